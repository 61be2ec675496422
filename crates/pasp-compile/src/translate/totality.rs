//! Recognizes *total* components: those that have an answer set whatever holds below them.
//!
//! Two conditions are enough. A program without negation or constraints has a minimal model. And a
//! normal program with no cycle through an odd number of negations has an answer set (Fages,
//! *Consistency of Clark's Completion and Existence of Stable Models*, 1994).

use super::component::Component;
use crate::dependencies::{Dependencies, has_odd_cycle, is_disjunction};

impl Component {
    pub(super) fn is_total(&self, dependencies: &Dependencies) -> bool {
        let atoms = &self.members.atoms;
        let mut rules = atoms.iter().flat_map(|&atom| dependencies.rules(atom));
        if !rules.any(is_disjunction) {
            return !has_odd_cycle(atoms.len(), |at| {
                let literals = dependencies.body_literals(atoms[at]);
                literals
                    .filter_map(|lit| Some((self.members.position(lit.atom())?, lit.is_positive())))
            });
        }

        let mut literals = atoms
            .iter()
            .flat_map(|&atom| dependencies.body_literals(atom));
        literals.all(|lit| lit.is_positive() || !self.members.contains(lit.atom()))
    }
}
