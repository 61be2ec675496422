//! Recognizes *total* components: those that have an answer set whatever holds below them.
//!
//! Two conditions are enough. A program without negation or constraints has a minimal model. And a
//! normal program with no cycle through an odd number of negations has an answer set (Fages,
//! *Consistency of Clark's Completion and Existence of Stable Models*, 1994).

use super::component::Component;
use crate::dependencies::{Dependencies, is_disjunction};

impl Component {
    pub(super) fn is_total(&self, dependencies: &Dependencies) -> bool {
        let atoms = &self.members.atoms;
        let mut rules = atoms.iter().flat_map(|&atom| dependencies.rules(atom));
        if !rules.any(is_disjunction) {
            return !self.has_odd_cycle(dependencies);
        }

        let mut literals = atoms
            .iter()
            .flat_map(|&atom| dependencies.body_literals(atom));
        literals.all(|lit| lit.is_positive() || !self.members.contains(lit.atom()))
    }

    /// There is no odd cycle exactly when the atoms split into two sides such that the negations,
    /// and only they, cross over. Any one atom reaches all others.
    fn has_odd_cycle(&self, dependencies: &Dependencies) -> bool {
        let mut sides = vec![None; self.members.atoms.len()];
        let mut pending = vec![(0, true)];
        while let Some((at, side)) = pending.pop() {
            match sides[at] {
                Some(earlier) if earlier == side => continue,
                Some(_) => return true,
                None => sides[at] = Some(side),
            }

            for lit in dependencies.body_literals(self.members.atoms[at]) {
                if let Some(next) = self.members.position(lit.atom()) {
                    pending.push((next, if lit.is_positive() { side } else { !side }));
                }
            }
        }
        false
    }
}
