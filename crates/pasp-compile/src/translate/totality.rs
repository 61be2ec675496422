//! Recognizes *total* components: those that have an answer set whatever holds below them.
//!
//! Two conditions are enough. A program without negation or constraints has a minimal model. And a
//! normal program with no cycle through an odd number of negations has an answer set (Fages,
//! *Consistency of Clark's Completion and Existence of Stable Models*, 1994).

use pasp_program::{Atom, Program};
use rustc_hash::FxHashSet;

use super::component::Component;
use crate::dependencies::{Dependencies, has_odd_cycle, is_disjunction};

/// The atoms of the components that are not known to be total.
pub(crate) fn atoms_that_can_fail(program: &Program) -> FxHashSet<Atom> {
    let dependencies = Dependencies::of(program);
    let mut components = dependencies.components();
    components.retain(|atoms| {
        !dependencies.is_acyclic(atoms)
            && !Component::new(atoms, &dependencies).is_total(&dependencies)
    });
    components.into_iter().flatten().collect()
}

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
