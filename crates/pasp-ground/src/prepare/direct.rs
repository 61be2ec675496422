//! Picks out the rules that need no grounding.
//!
//! Clingo takes time quadratic in the number of its statements. So ground rules over uncertain atoms go straight into
//! the ground program, and clingo is only told that their heads may hold.

use pasp_syntax::Term;
use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{Effect, Rule, Weight};
use rustc_hash::FxHashSet;

use super::predicates::Predicates;
use crate::names::is_symbol;

/// Takes out of `rules` those whose atoms are all symbols, with one head or a choice.
pub(super) fn extract(rules: &mut Vec<Rule>, predicates: &Predicates) -> Vec<Rule> {
    // The rules that one body with a disjunction was split into share their choice.
    let origin_of = |rule: &Rule| {
        if let Effect::Choose(choice) = &rule.effect {
            Some((choice.statement, choice.copy))
        } else {
            None
        }
    };
    let origins: Vec<(usize, usize)> = rules.iter().filter_map(origin_of).collect();
    let split: FxHashSet<(usize, usize)> = origins
        .windows(2)
        .filter(|pair| pair[0] == pair[1])
        .map(|pair| pair[0])
        .collect();

    // Clingo adds the constraint between `p` and `-p` only for atoms that it has parsed.
    let is_head = |atom: &Term| {
        is_symbol(atom)
            && atom
                .signature()
                .map(|predicate| predicates.get(predicate))
                .is_some_and(|about| about.is_uncertain && !about.has_twin)
    };
    let is_direct = |rule: &mut Rule| {
        let has_ground_head = match &rule.effect {
            Effect::Derive(head) => !rule.body.is_empty() && head.as_atom().is_some_and(is_head),
            Effect::Choose(choice) => {
                let is_known = |(atom, weight): &(Term, Weight)| {
                    is_head(atom)
                        && !matches!(weight, Weight::Given(term) if term.constant().is_none())
                };
                choice.per.is_empty()
                    && choice.outcomes.iter().all(is_known)
                    && !split.contains(&(choice.statement, choice.copy))
            }
            _ => false,
        };
        has_ground_head
            && rule
                .body
                .iter()
                .all(|literal| matches!(literal, Literal::Atom(Sign::Positive | Sign::Not, atom) if is_symbol(atom)))
    };
    rules.extract_if(.., is_direct).collect()
}
