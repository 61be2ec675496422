//! The part of an intervention that must come before clingo.
//!
//! An atom that is made true becomes a fact. One that is made false leaves the heads of the ground
//! rules afterwards, in [`Grounding::intervene`](pasp_program::Grounding::intervene). But if clingo
//! found it to be a fact, it would have left it out of all bodies by then. So the rules that can
//! make facts are kept from deriving it: for `not p(2)`,
//!
//! ```text
//! p(1..3) :- q.      becomes      p(X) :- q, X = 1..3, p(X) != p(2).
//! ```

use pasp_syntax::ast::{Head, Literal, Relation};
use pasp_syntax::core::{Core, Effect, Role, Rule};
use pasp_syntax::{Fresh, Term};

pub(crate) fn prepare(core: &mut Core) {
    let mut facts = Vec::new();
    let mut removed = Vec::new();
    for rule in &core.rules {
        let Effect::Mention { index, atoms, .. } = &rule.effect else {
            continue;
        };
        let mention = &core.mentions[*index];
        if mention.role != Role::Intervention {
            continue;
        }

        if mention.signs[0] {
            facts.push(Rule {
                effect: Effect::Derive(Head::atom(atoms[0].clone())),
                ..rule.clone()
            });
        } else {
            removed.extend(atoms[0].alternatives().iter().cloned());
        }
    }

    for atom in &removed {
        for rule in &mut core.rules {
            exclude(rule, atom);
        }
    }
    core.rules.extend(facts);
}

/// Keeps `rule` from deriving `removed`, if its head is one atom.
fn exclude(rule: &mut Rule, removed: &Term) {
    let Effect::Derive(head) = &mut rule.effect else {
        return;
    };
    let Some(mut atom) = head.as_atom().cloned() else {
        return;
    };
    let is_other_value = atom.is_value() && removed.is_value() && atom != *removed;
    if atom.signature() != removed.signature() || is_other_value {
        return;
    }

    // An interval in the comparison would take its values apart from the one in the head.
    let ranges = Fresh::name_instances([&mut atom], &mut []);
    rule.body.extend(ranges);
    let guard = Literal::comparison(atom.clone(), Relation::Unequal, removed.clone());
    rule.body.push(guard);
    *head = Head::atom(atom);
}
