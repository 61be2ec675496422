//! Cuts rows into pieces, and groups the pieces by their templates.
//!
//! Each step is done once for all rows that need it: components for each pattern of observed
//! variables, and slices for each new piece. A row of known pieces costs one look-up for each.

use pasp_circuit::Piece;
use pasp_program::Lit;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::cells::{Cells, is_table};
use super::observation::{Observation, Pattern};
use crate::tree::model::Model;
use crate::tree::network::{Test, Value, Var};

/// Factors that are connected by variables which are not fixed.
pub(super) struct Component {
    /// The slicings of its tables.
    pub slicings: Vec<usize>,
    /// Its other factors, of rules and constraints.
    pub rules: Vec<u32>,
    /// The fixed variables of all its factors.
    boundary: Vec<Var>,
    /// Those of its `rules`. Their values change more than weights, so they are part of a template.
    rule_boundary: Vec<Var>,
    /// The variables that have lost some values, and kept several.
    narrowed: Vec<Var>,
}

/// What tells a component from all others.
#[derive(Default, PartialEq, Eq, Hash)]
struct Outline {
    factors: Vec<u32>,
    boundary: Vec<Var>,
    narrowed: Vec<Var>,
}

/// A template that is yet to be compiled.
pub(super) struct Draft {
    pub component: usize,
    /// The slicings of the tables that it has after those of the component.
    pub indicators: Vec<usize>,
    /// What its pieces have observed, besides the slices that they select. The tests of one
    /// variable are neighbours.
    pub evidence: Vec<Test>,
    pub pieces: Vec<Piece>,
}

pub(super) struct Cutter<'m> {
    model: &'m Model,
    observation: Observation,
    pub cells: Cells<'m>,
    pub components: Vec<Component>,
    component_numbers: FxHashMap<Outline, usize>,
    /// The components of each pattern.
    cuts: FxHashMap<Pattern, Vec<usize>>,
    /// The first component that is one cell. Its template serves all such.
    single_cell: Option<usize>,
    pub drafts: Vec<Draft>,
    draft_numbers: FxHashMap<(usize, Vec<Test>), usize>,
    /// By the number of the component, followed by what was observed of it.
    pub piece_numbers: FxHashMap<Box<[u32]>, u32>,
    /// Room for such a key.
    key: Vec<u32>,
    /// The number of factors in all rows so far.
    pub factor_count: u64,
}

impl<'m> Cutter<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            observation: Observation::new(model),
            cells: Cells::new(model),
            components: Vec::new(),
            component_numbers: FxHashMap::default(),
            cuts: FxHashMap::default(),
            single_cell: None,
            drafts: Vec::new(),
            draft_numbers: FxHashMap::default(),
            piece_numbers: FxHashMap::default(),
            key: Vec::new(),
            factor_count: 0,
        }
    }

    /// The numbers of the pieces of `row`, unless it contradicts itself.
    pub fn pieces(&mut self, row: &[Lit]) -> Option<Vec<u32>> {
        self.observation.read(row, self.model)?;

        let components = match self.cuts.get(&self.observation.pattern) {
            Some(known) => known.clone(),
            None => self.cut(),
        };
        let pieces = components.into_iter().map(|number| self.piece(number));
        Some(pieces.collect())
    }

    /// Finds the components of the pattern in hand.
    fn cut(&mut self) -> Vec<usize> {
        let mut components = Vec::new();
        for outline in self.outlines() {
            let number = match self.component_numbers.get(&outline) {
                Some(&number) => number,
                None => self.add_component(outline),
            };
            components.push(number);
        }

        let pattern = self.observation.pattern.clone();
        self.cuts.insert(pattern, components.clone());
        components
    }

    fn outlines(&self) -> Vec<Outline> {
        let Pattern { fixed, narrowed } = &self.observation.pattern;
        // What no observed variable depends on sums to one.
        let observed = fixed.iter().chain(narrowed);
        let cone = self.model.cone(observed.map(|&own| Test::equals(own, 0)));

        let mut connected = UnionFind::<usize>::new(cone.len());
        let mut first_users = FxHashMap::default();
        for (at, &factor) in cone.iter().enumerate() {
            for variable in self.model.factors[factor as usize].variables() {
                if !self.observation.is_fixed(variable) {
                    connected.union(at, *first_users.entry(variable).or_insert(at));
                }
            }
        }

        let labels = connected.into_labeling();
        let mut outlines = Vec::from_iter(cone.iter().map(|_| Outline::default()));
        for (&factor, &label) in cone.iter().zip(&labels) {
            outlines[label].factors.push(factor);
        }
        for variable in narrowed {
            let label = labels[first_users[variable]];
            outlines[label].narrowed.push(*variable);
        }

        outlines.retain(|outline| !outline.factors.is_empty());
        for outline in &mut outlines {
            outline.boundary = self.fixed_variables(&outline.factors);
        }
        outlines
    }

    /// The fixed variables of `factors`, in ascending order.
    fn fixed_variables(&self, factors: &[u32]) -> Vec<Var> {
        let mut variables = Vec::new();
        for &factor in factors {
            variables.extend(&self.model.factors[factor as usize].scope);
        }
        variables.retain(|&variable| self.observation.is_fixed(variable));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn add_component(&mut self, outline: Outline) -> usize {
        let mut slicings = Vec::new();
        let mut rules = Vec::new();
        for &factor in &outline.factors {
            if is_table(&self.model.factors[factor as usize]) {
                slicings.push(self.cells.slicing(factor, &self.observation));
            } else {
                rules.push(factor);
            }
        }

        let number = self.components.len();
        self.components.push(Component {
            rule_boundary: self.fixed_variables(&rules),
            slicings,
            rules,
            boundary: outline.boundary.clone(),
            narrowed: outline.narrowed.clone(),
        });
        self.component_numbers.insert(outline, number);
        number
    }

    /// The number of the piece that the row in hand makes of a component.
    fn piece(&mut self, component: usize) -> u32 {
        let own = &self.components[component];
        self.factor_count += (own.slicings.len() + own.rules.len()) as u64;

        self.key.clear();
        self.key.push(component as u32);
        for &variable in &own.boundary {
            self.key.push(self.observation.value(variable));
        }
        for &variable in &own.narrowed {
            let excluded = self.observation.excluded(variable);
            self.key.push(excluded.len() as Value);
            self.key.extend(excluded);
        }
        if let Some(&number) = self.piece_numbers.get(&self.key[..]) {
            return number;
        }

        let number = self.piece_numbers.len() as u32;
        self.piece_numbers.insert(self.key[..].into(), number);
        let slice = |&slicing: &usize| self.cells.slice(slicing, &self.observation);
        let slices = own.slicings.iter().map(slice).collect();
        self.draft(component).pieces.push(Piece { number, slices });
        number
    }

    /// The template that the row in hand needs for a component.
    fn draft(&mut self, mut component: usize) -> &mut Draft {
        let own = &self.components[component];
        if let ([slicing], []) = (&own.slicings[..], &own.rules[..])
            && let [values] = &self.cells.slicings[*slicing].assignments[..]
            && values.is_empty()
        {
            component = *self.single_cell.get_or_insert(component);
        }

        let mut evidence = Vec::new();
        for &variable in &own.rule_boundary {
            evidence.push(Test::equals(variable, self.observation.value(variable)));
        }
        for &variable in &own.narrowed {
            let excluded = self.observation.excluded(variable).iter();
            evidence.extend(excluded.map(|&value| !Test::equals(variable, value)));
        }

        let entry = self.draft_numbers.entry((component, evidence));
        let number = *entry.or_insert_with_key(|(_, evidence)| {
            self.drafts.push(Draft {
                component,
                indicators: Vec::new(),
                evidence: evidence.clone(),
                pieces: Vec::new(),
            });
            self.drafts.len() - 1
        });
        &mut self.drafts[number]
    }
}
