//! Keeps only the answer sets whose [minimized](pasp_program::Program::minimized) atoms are minimal
//! by inclusion.
//!
//! The check is that no *rival* exists: no second set of guesses that passes all checks, and makes
//! a proper subset of those atoms true. Parts that share no guess are minimal each by itself, so
//! each gets a quantifier of its own.

use pasp_program::Atom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Translation;
use crate::algebra::Edge;
use crate::formula::{Formula, Sort};

impl Translation {
    pub(super) fn minimize(&mut self, atoms: &[Atom]) {
        // What a world fixes is the same in all rivals.
        let values = atoms.iter().map(|atom| self.values[atom.index()]);
        let open: Vec<Edge> = values
            .filter(|edge| !self.formula.is_closed(edge.node()))
            .collect();
        if open.is_empty() {
            return;
        }

        let checks = self.checks_for(&open);
        let is_check: FxHashSet<Edge> = checks.iter().copied().collect();
        let is_minimized: FxHashSet<Edge> = open.iter().copied().collect();

        let mut required = vec![self.required];
        for part in self.formula.independent_groups(&[checks, open].concat()) {
            let among = |set: &FxHashSet<Edge>| -> Vec<Edge> {
                part.iter()
                    .copied()
                    .filter(|edge| set.contains(edge))
                    .collect()
            };
            let minimized = among(&is_minimized);
            if !minimized.is_empty() {
                required.push(!has_rival(&mut self.formula, &among(&is_check), &minimized));
            }
        }
        self.required = self.formula.and(required);
    }
}

/// The formula for "other guesses pass `checks` with a proper subset of `minimized`".
fn has_rival(formula: &mut Formula, checks: &[Edge], minimized: &[Edge]) -> Edge {
    let cone = formula.open_cone(&[checks, minimized].concat(), Sort::Guess);
    let guesses: Vec<usize> = formula.variables(&cone, Sort::Guess).collect();
    let mut rivals = FxHashMap::default();
    for guess in guesses {
        rivals.insert(cone.at(guess), formula.fresh(Sort::Rival));
    }
    let images = formula.substitute_all(&cone, |at, _| rivals.get(&at).copied());

    let mut conditions = cone.images(&images, checks);
    let mut dropped = Vec::with_capacity(minimized.len());
    for &own in minimized {
        let other = cone.image(&images, own);
        conditions.push(formula.or(vec![own, !other]));
        dropped.push(formula.and(vec![own, !other]));
    }
    conditions.push(formula.or(dropped));
    formula.exists(Sort::Rival, conditions)
}
