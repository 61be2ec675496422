//! One strongly connected component: what is guessed in it, and how the guesses are checked.

use pasp_program::Atom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::positive::{Layer, Pass};
use super::{Encoding, Translator, body, literals};
use crate::algebra::Edge;
use crate::formula::Sort;

/// A component is solved for its guesses if it has at most this many, and this many atoms.
const SOLVED_GUESSES: usize = 4;
const SOLVED_ATOMS: usize = 64;

impl Translator<'_> {
    pub(super) fn component(&mut self, atoms: &[Atom]) {
        if self.dependencies.is_acyclic(atoms) {
            return self.acyclic(atoms[0]);
        }
        let members: FxHashMap<Atom, usize> = atoms.iter().copied().zip(0..).collect();
        let layers = self.layers(atoms, &members);
        let pass = self.pass(&members, &layers, Vec::new());
        if pass.guesses.is_empty() {
            return;
        }
        let is_total = self.always_has_answer_set(atoms, &members);
        let is_small = pass.guesses.len() <= SOLVED_GUESSES
            && atoms.len() <= SOLVED_ATOMS
            && !layers.iter().any(|layer| layer.has_head_cycle);
        let check = self.formula.and(pass.checks);
        if self.encoding == Encoding::Existence && is_small {
            let solvable = self.solve_guesses(&members, &layers, pass.guesses);
            self.checks.extend((!is_total).then_some(solvable));
        } else if self.encoding == Encoding::Existence && is_total {
            self.guards
                .extend(pass.guesses.iter().map(|(_, guess)| (guess.node(), check)));
        } else {
            self.checks.push(check);
        }
    }

    fn acyclic(&mut self, atom: Atom) {
        let (mut derived, mut offered) = (Vec::new(), Vec::new());
        for rule in self.dependencies.rules(atom) {
            let body = body(&mut self.formula, rule, literals(&self.values, rule.body));
            if rule.is_choice {
                offered.push(body)
            } else {
                derived.push(body)
            }
        }
        if !offered.is_empty() {
            let both = vec![self.formula.or(offered), self.pick(atom)];
            derived.push(self.formula.and(both));
        }
        // The atom of a random variable has its value already, and no rules.
        if !derived.is_empty() {
            self.values[atom.index()] = self.formula.or(derived);
        }
    }

    pub(super) fn pick(&mut self, atom: Atom) -> Edge {
        *self
            .picks
            .entry(atom)
            .or_insert_with(|| self.formula.fresh(Sort::Guess))
    }

    /// Replaces each guess by a formula that follows it where it can pass the check, and otherwise takes the other
    /// value: Boole's general solution of an equation. The only check left, which is returned, is that one exists.
    fn solve_guesses(
        &mut self,
        members: &FxHashMap<Atom, usize>,
        layers: &[Layer],
        mut guesses: Vec<(Atom, Edge)>,
    ) -> Edge {
        let outside = members
            .keys()
            .flat_map(|&atom| self.dependencies.rules(atom))
            .flat_map(|rule| rule.body);
        let given: FxHashSet<usize> = outside
            .filter(|lit| !members.contains_key(&lit.atom()))
            .map(|lit| self.values[lit.atom().index()].node())
            .collect();
        let is_given = |node: usize| given.contains(&node);
        let is_set = |row: usize, at: usize| row >> at & 1 == 1;

        // For each row of values of the guesses, when it passes the check and agrees with those solved so far.
        let mut rows = Vec::new();
        for row in 0..1usize << guesses.len() {
            let fixed = guesses
                .iter()
                .enumerate()
                .map(|(at, &(atom, _))| (atom, Edge::constant(is_set(row, at))));
            let Pass { checks, .. } = self.pass(members, layers, fixed.collect());
            let passes = self.formula.and(checks);
            rows.push(self.formula.settled(passes, is_given));
        }
        let solvable = self.formula.or(rows.clone());
        for (at, (_, guess)) in guesses.iter_mut().enumerate() {
            let [can_hold, can_fail] = [true, false].map(|value| {
                let can = self.formula.or((0..rows.len())
                    .filter(|&row| is_set(row, at) == value)
                    .map(|row| rows[row])
                    .collect());
                self.formula.settled(can, is_given)
            });
            let wants = self.formula.or(vec![*guess, !can_fail]);
            *guess = self.formula.and(vec![can_hold, wants]);
            for (row, passes) in rows.iter_mut().enumerate() {
                *passes = self
                    .formula
                    .and(vec![*passes, guess.negated_if(!is_set(row, at))]);
            }
        }
        self.pass(members, layers, guesses);
        self.formula.settled(solvable, is_given)
    }
}
