//! The least model of a component's reduct, one *layer* at a time.
//!
//! A layer is a strongly connected component of the positive dependencies. With its negated atoms
//! guessed it is a monotone program, whose least model is a fixpoint gate. A disjunction is
//! *shifted*: `a ; b.` becomes `a :- not b.  b :- not a.` That keeps the answer sets if no two
//! heads are in one layer (Ben-Eliyahu and Dechter, *Propositional Semantics for Disjunctive Logic
//! Programs*, 1994). A layer with such a *head cycle* goes to `minimality`.

use pasp_program::{Atom, Lit, Rule, Threshold};
use rustc_hash::FxHashMap;

use super::Translator;
use super::component::{AtomSet, Component};
use crate::algebra::Edge;
use crate::dependencies::{Dependencies, Graph, is_disjunction};
use crate::fixpoint::{Sum, Support, System, Term};
use crate::formula::Sort;
use crate::running_sum::Weighted;

/// Atoms that depend on each other through positive literals.
pub(super) struct Layer {
    pub members: AtomSet,
    /// Whether two heads of one disjunction are among them.
    pub has_head_cycle: bool,
}

impl Layer {
    /// The layers of a component, each after those that support it.
    pub fn all_of(component: &AtomSet, dependencies: &Dependencies) -> Vec<Self> {
        let mut graph = Graph::new(component.atoms.len());
        for (at, &atom) in component.atoms.iter().enumerate() {
            for lit in dependencies
                .body_literals(atom)
                .filter(|lit| lit.is_positive())
            {
                if let Some(supporter) = component.position(lit.atom()) {
                    graph.add_edge(at, supporter);
                }
            }
        }

        let layers = graph.components(|at| component.atoms[at]);
        layers
            .into_iter()
            .map(|atoms| Self::new(atoms, dependencies))
            .collect()
    }

    fn new(atoms: Vec<Atom>, dependencies: &Dependencies) -> Self {
        let members = AtomSet::new(atoms);
        let has_head_cycle = members.atoms.iter().any(|&atom| {
            let disjunctions = dependencies
                .rules(atom)
                .filter(|&rule| is_disjunction(rule));
            let mut heads = disjunctions.flat_map(|rule| rule.head);
            heads.any(|&other| other != atom && members.contains(other))
        });
        Self {
            members,
            has_head_cycle,
        }
    }

    /// The position of the atom of `lit`, if that is a positive literal on this layer.
    pub fn supporter(&self, lit: Lit) -> Option<usize> {
        if lit.is_positive() {
            self.members.position(lit.atom())
        } else {
            None
        }
    }
}

/// An atom that was needed before it was derived, and what stood in for it.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub atom: Atom,
    pub value: Edge,
}

/// One translation of a component.
pub(super) struct Derivation {
    pub guesses: Vec<Guess>,
    pub checks: Vec<Edge>,
    /// The atoms that are not derived yet, each with its guess if it has one.
    waiting: FxHashMap<Atom, Option<Edge>>,
}

/// The rules and the inputs of a fixpoint gate, as they are collected.
#[derive(Default)]
struct Reduct {
    rules: Vec<Support>,
    inputs: Vec<Edge>,
}

impl Reduct {
    /// The index of a new input.
    fn add_input(&mut self, edge: Edge) -> usize {
        self.inputs.push(edge);
        self.inputs.len() - 1
    }
}

impl Translator<'_> {
    /// Sets the formulas of a component's atoms. One that is needed early stands as `guesses`
    /// says, or else as a new guess.
    pub(super) fn derive(&mut self, component: &Component, guesses: Vec<Guess>) -> Derivation {
        let atoms = component.members.atoms.iter();
        let mut waiting: FxHashMap<Atom, Option<Edge>> = atoms.map(|&atom| (atom, None)).collect();
        for guess in &guesses {
            waiting.insert(guess.atom, Some(guess.value));
        }
        let mut derivation = Derivation {
            guesses,
            checks: Vec::new(),
            waiting,
        };

        for layer in &component.layers {
            let model = if layer.has_head_cycle {
                self.minimal_model(layer, &mut derivation)
            } else {
                self.least_model(layer, &mut derivation)
            };

            for (&atom, derived) in layer.members.atoms.iter().zip(model) {
                let guess = derivation
                    .waiting
                    .remove(&atom)
                    .expect("an atom is in one layer");
                if let Some(guess) = guess {
                    derivation.checks.push(self.formula.iff(guess, derived));
                }
                // Where the check holds the two are equal, and the guess is the simpler.
                self.values[atom.index()] = guess.unwrap_or(derived);
            }
        }
        derivation
    }

    /// The formula of a literal in the answer set that is being guessed.
    pub(super) fn assumed(&mut self, lit: Lit, derivation: &mut Derivation) -> Edge {
        let atom = lit.atom();
        let value = match derivation.waiting.get(&atom) {
            None => self.values[atom.index()],
            Some(&Some(guess)) => guess,
            Some(None) => {
                let value = self.formula.fresh(Sort::Guess);
                derivation.waiting.insert(atom, Some(value));
                derivation.guesses.push(Guess { atom, value });
                value
            }
        };
        value.negated_if(!lit.is_positive())
    }

    /// What `rule` needs besides its body to derive `atom`: its pick, or that no head outside the
    /// layer holds.
    pub(super) fn side_conditions(
        &mut self,
        rule: Rule,
        atom: Atom,
        layer: &Layer,
        derivation: &mut Derivation,
    ) -> Vec<Edge> {
        if rule.is_choice {
            return vec![self.pick(atom)];
        }
        let outside = rule
            .head
            .iter()
            .filter(|&&head| !layer.members.contains(head));
        outside
            .map(|&head| self.assumed(Lit::new(head, false), derivation))
            .collect()
    }

    fn least_model(&mut self, layer: &Layer, derivation: &mut Derivation) -> Vec<Edge> {
        let mut reduct = Reduct::default();
        for (head, &atom) in layer.members.atoms.iter().enumerate() {
            for rule in self.dependencies.rules(atom) {
                self.add_rule(&mut reduct, rule, head, layer, derivation);
            }
        }

        let Reduct { rules, inputs } = reduct;
        let members = layer.members.atoms.len();
        if members == 1 {
            // No rule that is left needs its own head, so there is no loop.
            let conditions = rules.iter().map(|rule| inputs[rule.condition]).collect();
            return vec![self.formula.or(conditions)];
        }
        self.formula.fixpoint(System { members, rules }, &inputs)
    }

    /// Adds `rule` as a support for the member `head` of `layer`.
    fn add_rule(
        &mut self,
        reduct: &mut Reduct,
        rule: Rule,
        head: usize,
        layer: &Layer,
        derivation: &mut Derivation,
    ) {
        let atom = layer.members.atoms[head];
        let mut conditions = self.side_conditions(rule, atom, layer, derivation);
        let mut members = Vec::new();
        let mut given = Vec::new();
        for (at, &lit) in rule.body.iter().enumerate() {
            let weight = rule.threshold.map_or(1, |threshold| threshold.weights[at]);
            match layer.supporter(lit) {
                // An atom is still false when it is first derived, so it adds nothing to its sum.
                Some(index) if index == head && rule.threshold.is_some() => {}
                Some(index) => members.push(Term { index, weight }),
                None => {
                    let edge = self.assumed(lit, derivation);
                    given.push(Weighted { edge, weight });
                }
            }
        }

        let mut sum = None;
        match rule.threshold {
            None => {
                conditions.extend(given.iter().map(|item| item.edge));
                members.dedup_by_key(|member| member.index);
            }
            Some(Threshold { bound, .. }) if members.is_empty() => {
                conditions.push(self.formula.at_least(bound, given));
            }
            Some(Threshold { bound, .. }) => {
                let term = |Weighted { edge, weight }| Term {
                    index: reduct.add_input(edge),
                    weight,
                };
                let inputs = given.into_iter().map(term).collect();
                sum = Some(Sum { bound, inputs });
            }
        }

        // A rule that needs its own head derives nothing.
        if members.iter().all(|member| member.index != head) {
            let condition = reduct.add_input(self.formula.and(conditions));
            reduct.rules.push(Support {
                head,
                condition,
                members,
                sum,
            });
        }
    }
}
