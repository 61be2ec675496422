//! Recognizes *total* components: those that have an answer set whatever holds below them.

use pasp_program::{Atom, Program};
use rustc_hash::FxHashSet;

use super::component::Component;
use crate::dependencies::Dependencies;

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
        dependencies.is_total(&self.members.atoms, |atom| self.members.position(atom))
    }
}
