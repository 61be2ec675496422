//! Recognizes components that have an answer set whatever holds below them.

use pasp_program::Atom;
use rustc_hash::FxHashMap;

use super::Translator;
use crate::dependencies::is_disjunction;

impl Translator<'_> {
    /// True for a component with no negation inside it, and for a normal one with no cycle through an odd number
    /// of negations.
    pub(super) fn always_has_answer_set(
        &self,
        atoms: &[Atom],
        members: &FxHashMap<Atom, usize>,
    ) -> bool {
        let inner = |atom: Atom| {
            self.dependencies
                .rules(atom)
                .flat_map(|rule| rule.body)
                .filter(|lit| members.contains_key(&lit.atom()))
        };
        if atoms
            .iter()
            .flat_map(|&atom| self.dependencies.rules(atom))
            .any(is_disjunction)
        {
            return atoms
                .iter()
                .flat_map(|&atom| inner(atom))
                .all(|lit| lit.is_positive());
        }
        // There is no odd cycle exactly when the atoms split into two sides that only negations cross.
        let mut sides = vec![None; atoms.len()];
        let mut pending = vec![(atoms[0], true)];
        while let Some((atom, side)) = pending.pop() {
            match sides[members[&atom]].replace(side) {
                Some(earlier) if earlier != side => return false,
                Some(_) => {}
                None => {
                    pending.extend(inner(atom).map(|lit| (lit.atom(), side == lit.is_positive())))
                }
            }
        }
        true
    }
}
