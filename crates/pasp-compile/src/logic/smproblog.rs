//! The logic of smProbLog: a world without answer sets has one model, where all is undefined.
//!
//! A new atom, the *fallback*, is a free choice and is minimized. It turns off all that could leave
//! a world without answer sets. So it is true in just the worlds that had none, and there every
//! atom reads as undefined, whatever the remaining rules say of it.

use pasp_program::{Atom, Lit, Program, Rule};
use rustc_hash::FxHashMap;

use super::{Valuation, name_body};
use crate::translate::atoms_that_can_fail;

/// Returns the valuations of `atoms`, or none if every world has an answer set.
pub(super) fn add_fallback(
    program: &mut Program,
    atoms: impl Iterator<Item = Atom>,
) -> FxHashMap<Atom, Valuation> {
    let can_fail = atoms_that_can_fail(program);
    let is_risky =
        |rule: Rule| rule.head.is_empty() || rule.head.iter().any(|head| can_fail.contains(head));
    let mut valuations = FxHashMap::default();
    if !program.rules().any(is_risky) {
        return valuations;
    }

    let mut total = program.without_rules();
    let fallback = total.add_atom();
    let is_regular = Lit::new(fallback, false);
    total.minimized.push(fallback);
    total.add(Rule {
        is_choice: true,
        head: &[fallback],
        body: &[],
        threshold: None,
    });
    for rule in program.rules() {
        if !is_risky(rule) {
            total.add(rule);
            continue;
        }
        let mut body = match rule.threshold {
            Some(_) => vec![name_body(&mut total, rule)],
            None => rule.body.to_vec(),
        };
        body.push(is_regular);
        total.add(Rule {
            body: &body,
            threshold: None,
            ..rule
        });
    }

    for atom in atoms {
        valuations.entry(atom).or_insert_with(|| {
            let is_true = total.add_atom();
            let is_possible = total.add_atom();
            total.add_normal(is_true, &[Lit::new(atom, true), is_regular]);
            total.add_normal(is_possible, &[Lit::new(atom, true)]);
            total.add_normal(is_possible, &[!is_regular]);
            Valuation {
                is_true,
                is_possible,
                is_undefined: fallback,
            }
        });
    }
    *program = total;
    valuations
}
