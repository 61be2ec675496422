//! One strongly connected component: what is guessed in it, and how the guesses are checked.
//!
//! An atom that is negated before it is derived is guessed, and its check is that the derivation
//! gives the guess back. For `a :- x, not b.  b :- not a.`, the first rule guesses `g` for `b`.
//! Then `a` is `x and not g`, and the check is `g iff not a`.
//!
//! # Why checks may be dropped
//!
//! A component is *total* if it has an answer set whatever holds below it, and whatever its choice
//! rules pick. Some values of its guesses then always pass its check. If nothing else in a formula
//! mentions those guesses, "for some guesses" of the check is simply true. So the check is added
//! only to the formulas that reach one of its guesses. Above, a query about `x` needs no check.
//!
//! A small component goes further, and is *solved*: each guess `g` is replaced by a formula that is
//! `g` where that value can pass the check, and the other value where it cannot. Every guess then
//! passes, and every passing value is still reached. This is Boole's general solution of an
//! equation. Above, `g` becomes `g or not x`. The only check left is that a solution exists, and
//! a total component needs not even that.
//!
//! Both shortcuts let several guesses stand for one answer set, so counting uses neither.

use pasp_program::Atom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layer::{Guess, Layer};
use super::{Encoding, Translator};
use crate::algebra::Edge;
use crate::dependencies::Dependencies;

/// Some atoms, each with its position.
pub(super) struct AtomSet {
    pub atoms: Vec<Atom>,
    positions: FxHashMap<Atom, usize>,
}

impl AtomSet {
    pub fn new(atoms: Vec<Atom>) -> Self {
        let positions = atoms.iter().copied().zip(0..).collect();
        Self { atoms, positions }
    }

    pub fn position(&self, atom: Atom) -> Option<usize> {
        self.positions.get(&atom).copied()
    }

    pub fn contains(&self, atom: Atom) -> bool {
        self.positions.contains_key(&atom)
    }
}

/// Atoms that depend on each other.
pub(super) struct Component {
    pub members: AtomSet,
    /// Each comes after those that support it.
    pub layers: Vec<Layer>,
}

impl Component {
    pub fn new(atoms: &[Atom], dependencies: &Dependencies) -> Self {
        let members = AtomSet::new(atoms.to_vec());
        let layers = Layer::all_of(&members, dependencies);
        Self { members, layers }
    }
}

/// Whether a row of a truth table makes the guess at a position true.
fn is_set(row: usize, at: usize) -> bool {
    row >> at & 1 == 1
}

impl Translator<'_> {
    /// Gives the atoms of a component their formulas, and records its check.
    pub(super) fn translate_component(&mut self, atoms: &[Atom]) {
        if self.dependencies.is_acyclic(atoms) {
            return self.complete(atoms[0]);
        }
        let component = Component::new(atoms, self.dependencies);
        let derivation = self.derive(&component, Vec::new());
        if derivation.guesses.is_empty() {
            return;
        }

        let check = self.formula.and(derivation.checks);
        if self.encoding == Encoding::Counting {
            return self.required.push(check);
        }

        let config = self.formula.config();
        let is_small = derivation.guesses.len() <= config.solve_max_guesses
            && atoms.len() <= config.solve_max_atoms
            && !component.layers.iter().any(|layer| layer.has_head_cycle);
        let is_total = component.is_total(self.dependencies);
        if is_small {
            let is_solvable = self.solve(&component, derivation.guesses);
            if !is_total {
                self.required.push(is_solvable);
            }
        } else if is_total {
            for guess in derivation.guesses {
                self.on_demand.insert(guess.value.node(), check);
            }
        } else {
            self.required.push(check);
        }
    }

    /// Clark's completion, for an atom on no cycle: it holds if one of its rules derives it.
    fn complete(&mut self, atom: Atom) {
        let mut derived = Vec::new();
        let mut offered = Vec::new();
        for rule in self.dependencies.rules(atom) {
            let body = self.finished_body(rule);
            if rule.is_choice {
                offered.push(body);
            } else {
                derived.push(body);
            }
        }

        if !offered.is_empty() {
            let is_offered = self.formula.or(offered);
            let is_picked = self.pick(atom);
            derived.push(self.formula.and(vec![is_offered, is_picked]));
        }
        // The atom of a random variable has its value already, and no rules.
        if !derived.is_empty() {
            self.values[atom.index()] = self.formula.or(derived);
        }
    }

    /// Translates a component again with guesses that pass its check whenever any do. Returns when
    /// that is.
    fn solve(&mut self, component: &Component, mut guesses: Vec<Guess>) -> Edge {
        let given = self.inputs_of(component);
        let is_given = |node: usize| given.contains(&node);

        // For each row of values of the guesses: when it passes the check, and agrees with the
        // guesses that are solved so far.
        let mut rows = Vec::new();
        for row in 0..1usize << guesses.len() {
            let mut fixed = guesses.clone();
            for (at, guess) in fixed.iter_mut().enumerate() {
                guess.value = Edge::constant(is_set(row, at));
            }
            let checks = self.derive(component, fixed).checks;
            let passes = self.formula.and(checks);
            rows.push(self.formula.fold_constant(passes, is_given));
        }
        let is_solvable = self.formula.or(rows.clone());

        for (at, guess) in guesses.iter_mut().enumerate() {
            let [can_hold, can_fail] = [true, false].map(|value| {
                let matching = (0..rows.len()).filter(|&row| is_set(row, at) == value);
                let can = self.formula.or(matching.map(|row| rows[row]).collect());
                self.formula.fold_constant(can, is_given)
            });
            let is_wanted = self.formula.or(vec![guess.value, !can_fail]);
            guess.value = self.formula.and(vec![can_hold, is_wanted]);

            for (row, passes) in rows.iter_mut().enumerate() {
                let agrees = guess.value.negated_if(!is_set(row, at));
                *passes = self.formula.and(vec![*passes, agrees]);
            }
        }

        self.derive(component, guesses);
        self.formula.fold_constant(is_solvable, is_given)
    }

    /// The gates of the atoms below a component that its rules read.
    fn inputs_of(&self, component: &Component) -> FxHashSet<usize> {
        let mut gates = FxHashSet::default();
        for &atom in &component.members.atoms {
            for lit in self.dependencies.body_literals(atom) {
                if !component.members.contains(lit.atom()) {
                    gates.insert(self.values[lit.atom().index()].node());
                }
            }
        }
        gates
    }
}
