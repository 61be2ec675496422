//! A ground program to formulas.
//!
//! By the splitting theorem (Lifschitz and Turner, *Splitting a Logic Program*, 1994), an answer
//! set can be built one strongly connected component at a time, from the bottom up. Each atom gets
//! a formula over the random variables and some *guesses*, and each guess may come with a *check*.
//! The invariant is that the answer sets of a world are the values of the atoms' formulas under the
//! guesses that pass all checks. A stratified normal program needs no guess.
//!
//! `component` makes the guesses and says when a check may be dropped. This file turns goals into
//! formulas.

mod component;
mod flags;
mod layer;
mod minimality;
mod preference;
mod totality;

use std::sync::Arc;

use pasp_program::{Atom, Lit, Program, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use totality::atoms_that_can_fail;

use crate::algebra::Edge;
use crate::dependencies::Dependencies;
use crate::formula::{Formula, Sort};
use crate::running_sum::Weighted;
use crate::{Bound, Config, Event, Goal};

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
    /// For each guess of a total component, its check, which matters only where the guess does.
    on_demand: FxHashMap<usize, Edge>,
    /// The formulas that were quantified, with the results.
    quantified: FxHashMap<Edge, Edge>,
}

/// A translation in progress.
struct Translator<'p> {
    dependencies: &'p Dependencies<'p>,
    encoding: Encoding,
    formula: Formula,
    values: Vec<Edge>,
    required: Vec<Edge>,
    on_demand: FxHashMap<usize, Edge>,
    /// The guess of whether a choice rule picks an atom.
    picks: FxHashMap<Atom, Edge>,
}

/// The body of `rule`, given the formula of each literal.
fn body(formula: &mut Formula, rule: Rule, literals: Vec<Edge>) -> Edge {
    match rule.threshold {
        Some(sum) => formula.at_least(sum.bound, Weighted::zip(literals, sum.weights)),
        None => formula.and(literals),
    }
}

/// The formulas of some literals, given the `values` of the atoms.
fn literals(values: &[Edge], literals: &[Lit]) -> Vec<Edge> {
    let value = |lit: &Lit| values[lit.atom().index()].negated_if(!lit.is_positive());
    literals.iter().map(value).collect()
}

impl Translator<'_> {
    /// The body of a rule whose atoms all have their formulas.
    fn finished_body(&mut self, rule: Rule) -> Edge {
        body(&mut self.formula, rule, literals(&self.values, rule.body))
    }

    fn pick(&mut self, atom: Atom) -> Edge {
        *self
            .picks
            .entry(atom)
            .or_insert_with(|| self.formula.fresh(Sort::Guess))
    }

    fn finish(mut self) -> Translation {
        // A pick makes no difference where no choice rule applies, or where another rule derives
        // the atom. Tying it to the atom leaves one value for each answer set.
        if self.encoding == Encoding::Counting {
            for (atom, pick) in self.picks {
                self.required
                    .push(self.formula.iff(pick, self.values[atom.index()]));
            }
        }

        Translation {
            required: self.formula.and(self.required),
            formula: self.formula,
            values: self.values,
            on_demand: self.on_demand,
            quantified: FxHashMap::default(),
        }
    }
}

impl Translation {
    pub fn new(program: &Program, encoding: Encoding, config: Arc<Config>) -> Self {
        let dependencies = Dependencies::of(program);
        let mut translator = Translator {
            dependencies: &dependencies,
            encoding,
            formula: Formula::new(config),
            // An atom without rules is false.
            values: vec![Edge::FALSE; program.atom_count()],
            required: Vec::new(),
            on_demand: FxHashMap::default(),
            picks: FxHashMap::default(),
        };

        for (index, variable) in program.variables.iter().enumerate() {
            translator.values[variable.atom.index()] = translator.formula.random(index);
        }
        for component in dependencies.components() {
            translator.translate_component(&component);
        }
        for constraint in program
            .rules()
            .filter(|rule| rule.head.is_empty() && !rule.is_choice)
        {
            let is_violated = translator.finished_body(constraint);
            translator.required.push(!is_violated);
        }

        let mut translation = translator.finish();
        translation.minimize(&program.minimized);
        translation
    }

    /// The closed formula of the worlds of `goal`.
    pub fn worlds(&mut self, goal: &Goal) -> Edge {
        match goal {
            Goal::Inconsistent => !self.brave(Edge::TRUE),
            Goal::Variable(variable) => self.formula.random(*variable),
            Goal::Event(own) => {
                let event = self.event(own);
                match own.bound {
                    Bound::Upper => self.brave(event),
                    Bound::Lower => self.cautious(event),
                }
            }
        }
    }

    pub fn worlds_of_each(&mut self, goals: &[Goal]) -> Vec<Edge> {
        goals.iter().map(|goal| self.worlds(goal)).collect()
    }

    /// The formula of an event, over the guesses too.
    pub fn event(&mut self, event: &Event) -> Edge {
        let mut parts = literals(&self.values, &event.evidence);
        let query = literals(&self.values, &event.query);
        if event.is_negated {
            parts.push(!self.formula.and(query));
        } else {
            parts.extend(query);
        }
        self.formula.and(parts)
    }

    /// A formula whose models are the answer sets, with `flag` true in those that satisfy `event`.
    ///
    /// The guesses that are independent of the event multiply both counts alike, and are
    /// quantified away.
    pub fn flagged_answer_sets(&mut self, event: Edge, flag: Edge) -> Edge {
        debug_assert!(self.on_demand.is_empty(), "counting needs every check");
        let link = self.formula.iff(flag, event);
        let mut factors = self.formula.factors(vec![self.required], Sort::Guess);
        factors.push(link);

        let mut parts = Vec::new();
        for group in self.formula.independent_groups(&factors) {
            let is_counted = group.contains(&link);
            let part = self.formula.and(group);
            parts.push(if is_counted {
                part
            } else {
                self.formula.for_some_guess(part, &mut self.quantified)
            });
        }
        self.formula.and(parts)
    }

    /// The worlds where some answer set satisfies `event`.
    fn brave(&mut self, event: Edge) -> Edge {
        let mut parts = vec![event, self.required];
        parts.extend(self.demanded_checks(&parts));
        let all = self.formula.and(parts);
        self.formula.for_some_guess(all, &mut self.quantified)
    }

    /// The worlds that have answer sets, all of which satisfy `event`.
    fn cautious(&mut self, event: Edge) -> Edge {
        // With no guess in the event, all answer sets agree on it.
        if self.formula.is_closed(event.node()) {
            return self.brave(event);
        }

        let is_consistent = self.brave(Edge::TRUE);
        let can_fail = self.brave(!event);
        self.formula.and(vec![is_consistent, !can_fail])
    }

    /// The factors of all checks that must pass for `values` to be those of an answer set.
    fn checks_for(&self, values: &[Edge]) -> Vec<Edge> {
        let mut checks = self.demanded_checks(&[values, &[self.required]].concat());
        checks.push(self.required);
        self.formula.factors(checks, Sort::Guess)
    }

    /// The checks on the guesses under `roots`, and on the guesses under those checks.
    fn demanded_checks(&self, roots: &[Edge]) -> Vec<Edge> {
        let mut checks = Vec::new();
        if self.on_demand.is_empty() {
            return checks;
        }

        let mut pending = roots.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(node) = pending.pop().map(Edge::node) {
            if !self.formula.has_free(node, Sort::Guess) || !seen.insert(node) {
                continue;
            }
            pending.extend(self.formula.inputs(node));
            if let Some(&check) = self.on_demand.get(&node) {
                checks.push(check);
                pending.push(check);
            }
        }
        checks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cycle of `length` rules `a :- not b.`, translated without solving for its guess.
    fn negative_cycle(length: usize) -> Translation {
        let mut program = Program::default();
        let atoms: Vec<Atom> = (0..length).map(|_| program.add_atom()).collect();
        for (at, &atom) in atoms.iter().enumerate() {
            program.add_normal(atom, &[Lit::new(atoms[(at + 1) % length], false)]);
        }

        let config = Config {
            solve_max_guesses: 0,
            ..Config::default()
        };
        Translation::new(&program, Encoding::Existence, Arc::new(config))
    }

    #[test]
    fn an_even_loop_is_checked_only_on_demand() {
        let mut translation = negative_cycle(4);
        assert_eq!(translation.required, Edge::TRUE);
        assert!(!translation.on_demand.is_empty());
        assert_eq!(translation.worlds(&Goal::Inconsistent), Edge::FALSE);
    }

    #[test]
    fn an_odd_loop_is_always_checked() {
        let translation = negative_cycle(3);
        assert_ne!(translation.required, Edge::TRUE);
        assert!(translation.on_demand.is_empty());
    }
}
