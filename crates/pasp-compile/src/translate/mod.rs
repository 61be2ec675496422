//! A ground program to formulas.
//!
//! Components are translated from the bottom up. Each atom gets a formula over the random variables and some
//! guesses. The answer sets of a world are the values of those formulas under the guesses that pass all checks.

mod component;
mod positive;
mod totality;

use pasp_program::{Atom, Lit, Program, Rule, Threshold};
use rustc_hash::FxHashMap;

use crate::algebra::Edge;
use crate::dependencies::Dependencies;
use crate::formula::{Formula, Sort};
use crate::{Bound, Goal};

/// How guesses relate to answer sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Several guesses may give the same answer set, which saves most checks.
    Existence,
    /// One to one, so that answer sets can be counted.
    Counting,
}

/// The formulas of a program.
#[derive(Clone, Debug)]
pub(crate) struct Translation {
    pub formula: Formula,
    /// The formula of each atom.
    values: Vec<Edge>,
    /// The checks that can leave a world without answer sets, and all checks when counting.
    required: Edge,
    /// The check on each guess of a component that always has an answer set. It matters only where the guess does.
    guards: FxHashMap<usize, Edge>,
    quantified: FxHashMap<Edge, Edge>,
}

struct Translator<'p> {
    dependencies: Dependencies<'p>,
    encoding: Encoding,
    formula: Formula,
    values: Vec<Edge>,
    checks: Vec<Edge>,
    guards: FxHashMap<usize, Edge>,
    /// The guess of whether a choice rule picks an atom.
    picks: FxHashMap<Atom, Edge>,
}

/// The body of `rule`, given the formula of each literal.
fn body(formula: &mut Formula, rule: Rule, literals: Vec<Edge>) -> Edge {
    match rule.threshold {
        Some(Threshold { bound, weights }) => formula.at_least(
            bound,
            literals.into_iter().zip(weights.iter().copied()).collect(),
        ),
        None => formula.and(literals),
    }
}

fn literals(values: &[Edge], literals: &[Lit]) -> Vec<Edge> {
    literals
        .iter()
        .map(|lit| values[lit.atom().index()].negated_if(!lit.is_positive()))
        .collect()
}

impl Translation {
    pub fn new(program: &Program, encoding: Encoding) -> Self {
        let mut translator = Translator {
            dependencies: Dependencies::of(program),
            encoding,
            formula: Formula::default(),
            values: vec![Edge::FALSE; program.atom_count()],
            checks: Vec::new(),
            guards: FxHashMap::default(),
            picks: FxHashMap::default(),
        };
        for (index, variable) in program.variables.iter().enumerate() {
            translator.values[variable.atom.index()] = translator.formula.random(index);
        }
        for component in translator.dependencies.components() {
            translator.component(&component);
        }
        let Translator {
            mut formula,
            values,
            mut checks,
            guards,
            picks,
            ..
        } = translator;
        for rule in program
            .rules()
            .filter(|rule| rule.head.is_empty() && !rule.is_choice)
        {
            checks.push(!body(&mut formula, rule, literals(&values, rule.body)));
        }
        if encoding == Encoding::Counting {
            checks.extend(
                picks
                    .into_iter()
                    .map(|(atom, pick)| formula.same(pick, values[atom.index()])),
            );
        }
        Self {
            required: formula.and(checks),
            formula,
            values,
            guards,
            quantified: FxHashMap::default(),
        }
    }

    /// The closed formula of the worlds of `goal`.
    pub fn worlds(&mut self, goal: &Goal) -> Edge {
        let event = self.event(goal);
        match goal {
            Goal::Inconsistent => !self.possible(Edge::TRUE),
            Goal::Variable(variable) => self.formula.random(*variable),
            Goal::Event {
                bound: Bound::Upper,
                ..
            } => self.possible(event),
            // With no guess in the event, all answer sets agree on it.
            _ if self.formula.is_closed(event.node()) => self.possible(event),
            _ => {
                let both = vec![self.possible(Edge::TRUE), !self.possible(!event)];
                self.formula.and(both)
            }
        }
    }

    /// A formula whose models are the answer sets, with `flag` true in those that satisfy the event of `goal`.
    ///
    /// The guesses that are independent of the event multiply both counts alike, and are quantified away.
    pub fn flagged_answer_sets(&mut self, goal: &Goal, flag: Edge) -> Edge {
        let event = self.event(goal);
        let link = self.formula.same(flag, event);
        let groups = self.formula.independent_groups(
            &[
                self.formula.factors(vec![self.required], Sort::Guess),
                vec![link],
            ]
            .concat(),
        );
        let parts = groups.into_iter().map(|group| {
            let is_counted = group.contains(&link);
            let part = self.formula.and(group);
            if is_counted {
                part
            } else {
                self.formula.for_some_guess(part, &mut self.quantified)
            }
        });
        let parts = parts.collect();
        self.formula.and(parts)
    }

    fn event(&mut self, goal: &Goal) -> Edge {
        let Goal::Event { all, unless, .. } = goal else {
            return Edge::FALSE;
        };
        let mut parts = literals(&self.values, all);
        parts.extend(
            unless
                .as_ref()
                .map(|unless| !self.formula.and(literals(&self.values, unless))),
        );
        self.formula.and(parts)
    }

    /// The worlds where some answer set satisfies `event`.
    fn possible(&mut self, event: Edge) -> Edge {
        let mut parts = vec![event, self.required];
        let (mut pending, mut seen) = (
            if self.guards.is_empty() {
                Vec::new()
            } else {
                parts.clone()
            },
            rustc_hash::FxHashSet::default(),
        );
        while let Some(node) = pending.pop().map(Edge::node) {
            if self.formula.has_free(node, Sort::Guess) && seen.insert(node) {
                parts.extend(self.guards.get(&node));
                pending.extend(
                    self.formula
                        .inputs(node)
                        .iter()
                        .chain(self.guards.get(&node)),
                );
            }
        }
        let all = self.formula.and(parts);
        self.formula.for_some_guess(all, &mut self.quantified)
    }
}
