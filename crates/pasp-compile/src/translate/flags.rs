//! Formulas for the values that several literals take together in the answer sets of a world.

use pasp_program::Lit;
use rustc_hash::FxHashMap;

use super::{Translation, literals};
use crate::algebra::Edge;
use crate::formula::Sort;

impl Translation {
    /// Whether the formula of `literal` has no guess.
    pub fn is_determined(&self, literal: Lit) -> bool {
        let value = self.values[literal.atom().index()];
        self.formula.is_closed(value.node())
    }

    /// The positions of `asked`, in groups that share no guess, not even through a check.
    pub fn independent_groups(&self, asked: &[Lit]) -> Vec<Vec<usize>> {
        let values = literals(&self.values, asked);
        let factors = [&values[..], &self.checks_for(&values)].concat();
        let mut group_of = FxHashMap::default();
        for (group, members) in self
            .formula
            .independent_groups(&factors)
            .into_iter()
            .enumerate()
        {
            group_of.extend(members.into_iter().map(|member| (member, group)));
        }

        let mut groups = vec![Vec::new(); factors.len()];
        let mut determined = Vec::new();
        for (position, value) in values.iter().enumerate() {
            if self.formula.is_closed(value.node()) {
                determined.push(vec![position]);
            } else {
                groups[group_of[value]].push(position);
            }
        }
        groups.retain(|group| !group.is_empty());
        [determined, groups].concat()
    }

    /// A new flag for each of `asked`, and the formula which says that some answer set satisfies
    /// `evidence` and just the literals whose flags are true.
    pub fn flagged_literals(&mut self, asked: &[Lit], evidence: &[Lit]) -> (Edge, Vec<Edge>) {
        let values = literals(&self.values, asked);
        let mut factors = literals(&self.values, evidence);
        factors.extend(self.checks_for(&[&values[..], &factors].concat()));

        let mut flags = Vec::with_capacity(values.len());
        for value in values {
            let flag = self.formula.fresh(Sort::Flag);
            factors.push(self.formula.iff(flag, value));
            flags.push(flag);
        }

        let mut parts = Vec::new();
        for group in self.formula.independent_groups(&factors) {
            let part = self.formula.and(group);
            parts.push(if self.formula.has_free(part.node(), Sort::Flag) {
                self.formula.exists(Sort::Guess, vec![part])
            } else {
                self.formula.for_some_guess(part, &mut self.quantified)
            });
        }
        (self.formula.and(parts), flags)
    }
}
