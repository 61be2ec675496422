//! The weights in the model's tables, laid out so that a row finds those that it needs at once.
//!
//! A *table* is a factor that only multiplies: it is determined, and supports no atom. A *slicing*
//! splits its scope into fixed and free variables. Each assignment to the fixed ones then has a
//! *slice*, with a *cell* for each assignment to the free ones.

use pasp_circuit::{Builder, Circuit, NodeId};
use rustc_hash::FxHashMap;

use super::observation::Observation;
use crate::tree::model::{Model, OutcomeCircuits};
use crate::tree::network::{Factor, Mark, Side, Test, Value, Var};

pub(super) fn is_table(factor: &Factor) -> bool {
    factor.side == Side::Determined && factor.derivation.is_none()
}

fn cell_number(index: usize) -> u32 {
    u32::try_from(index).expect("so many cells would not fit the memory")
}

/// A table, with some of its variables fixed.
pub(super) struct Slicing {
    fixed: Vec<Var>,
    pub free: Vec<Var>,
    /// For each position in a slice, the values of the free variables.
    pub assignments: Vec<Vec<Value>>,
    /// By the values of the fixed variables.
    slices: FxHashMap<Vec<Value>, Slice>,
}

#[derive(Default)]
struct Slice {
    /// Its tuples. Several may have one position.
    tuples: Vec<Tuple>,
    /// Its first cell, once a row has needed it.
    start: Option<u32>,
}

struct Tuple {
    position: usize,
    mark: Mark,
}

impl Slicing {
    fn new(table: &Factor, fixed: Vec<Var>) -> Self {
        let (fixed_places, free_places): (Vec<usize>, Vec<usize>) =
            (0..table.scope.len()).partition(|&place| fixed.contains(&table.scope[place]));
        let mut slicing = Self {
            fixed,
            free: Vec::from_iter(free_places.iter().map(|&place| table.scope[place])),
            assignments: Vec::new(),
            slices: FxHashMap::default(),
        };

        let mut positions = FxHashMap::default();
        for (values, mark) in table.tuples() {
            let part = |places: &[usize]| Vec::from_iter(places.iter().map(|&place| values[place]));
            let position = *positions
                .entry(part(&free_places))
                .or_insert_with_key(|assignment| {
                    slicing.assignments.push(assignment.clone());
                    slicing.assignments.len() - 1
                });

            let slice = slicing.slices.entry(part(&fixed_places)).or_default();
            slice.tuples.push(Tuple { position, mark });
        }
        slicing
    }
}

/// The slices that some row has needed.
pub(super) struct Cells<'m> {
    model: &'m Model,
    pub slicings: Vec<Slicing>,
    /// The slicing of each table with these variables fixed.
    numbers: FxHashMap<(u32, Vec<Var>), usize>,
    /// The slicing of each variable's indicators.
    indicator_numbers: FxHashMap<Var, usize>,
    /// The first cell of each slice of indicators.
    indicator_starts: FxHashMap<Vec<NodeId>, u32>,
    /// The circuit of each cell.
    pub roots: Vec<NodeId>,
    builder: Builder,
    outcomes: OutcomeCircuits,
    /// Room for the key of a slice.
    values: Vec<Value>,
}

impl<'m> Cells<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            slicings: Vec::new(),
            numbers: FxHashMap::default(),
            indicator_numbers: FxHashMap::default(),
            indicator_starts: FxHashMap::default(),
            roots: Vec::new(),
            builder: Builder::new(model.choices.variable_count()),
            outcomes: OutcomeCircuits::default(),
            values: Vec::new(),
        }
    }

    /// The number of the slicing of a table by the variables that `observation` fixes.
    pub fn slicing(&mut self, factor: u32, observation: &Observation) -> usize {
        let table = &self.model.factors[factor as usize];
        debug_assert!(is_table(table));
        let mut fixed = table.scope.clone();
        fixed.retain(|&variable| observation.is_fixed(variable));

        let entry = self.numbers.entry((factor, fixed));
        *entry.or_insert_with_key(|(_, fixed)| {
            self.slicings.push(Slicing::new(table, fixed.clone()));
            self.slicings.len() - 1
        })
    }

    /// The first cell of the slice that `observation` selects.
    pub fn slice(&mut self, slicing: usize, observation: &Observation) -> u32 {
        let slicing = &mut self.slicings[slicing];
        self.values.clear();
        for &variable in &slicing.fixed {
            self.values.push(observation.value(variable));
        }
        if let Some(slice) = slicing.slices.get(&self.values)
            && let Some(start) = slice.start
        {
            return start;
        }

        // Values that no tuple has get a slice of zeros.
        let slice = slicing.slices.entry(self.values.clone()).or_default();
        let start = self.roots.len();
        self.roots
            .resize(start + slicing.assignments.len(), NodeId::ZERO);
        for Tuple { position, mark } in std::mem::take(&mut slice.tuples) {
            let weight = match mark {
                Mark::Weight(outcome) => {
                    let choices = &self.model.choices;
                    self.outcomes.get(outcome, choices, &mut self.builder)
                }
                _ => NodeId::ONE,
            };
            let cell = &mut self.roots[start + position];
            *cell = self.builder.multiply_add(weight, NodeId::ONE, *cell);
        }

        *slice.start.insert(cell_number(start))
    }

    /// The number of the slicing of a table that has only `variable`, and gives each value a cell.
    pub fn indicators(&mut self, variable: Var) -> usize {
        *self.indicator_numbers.entry(variable).or_insert_with(|| {
            let values = 0..self.model.variables[variable].size as Value;
            self.slicings.push(Slicing {
                fixed: Vec::new(),
                free: vec![variable],
                assignments: values.map(|value| vec![value]).collect(),
                slices: FxHashMap::default(),
            });
            self.slicings.len() - 1
        })
    }

    /// The first cell of a slice for that table, with 1 for the values that pass `tests`, and 0 for
    /// the others.
    pub fn indicator_slice(&mut self, variable: Var, tests: &[Test]) -> u32 {
        let cell = |value: Value| {
            if tests.iter().all(|test| test.admits(variable, value)) {
                NodeId::ONE
            } else {
                NodeId::ZERO
            }
        };
        let values = 0..self.model.variables[variable].size as Value;

        let entry = self.indicator_starts.entry(values.map(cell).collect());
        *entry.or_insert_with_key(|cells| {
            let start = cell_number(self.roots.len());
            self.roots.extend(cells);
            start
        })
    }

    /// A circuit with a root for each cell.
    pub fn finish(self) -> Circuit {
        self.builder.finish(self.roots)
    }
}
