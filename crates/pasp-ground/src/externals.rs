//! External atoms to facts and choices.

use std::collections::BTreeMap;

use pasp_program::{Atom, Lit, Program, Rule};
use pasp_syntax::Fault;

use crate::clingo::ExternalValue;

/// Adds a fact for each true external atom, and a choice for each free one. As in clingo, an atom
/// that a rule can derive is not external. Returns warnings about declarations without effect.
pub(crate) fn add_externals(
    program: &mut Program,
    declarations: &[(Atom, ExternalValue)],
) -> Vec<Fault> {
    if declarations.is_empty() {
        return Vec::new();
    }
    let mut is_derived = vec![false; program.atom_count()];
    for rule in program.rules().filter(|&rule| !is_void(rule)) {
        for head in rule.head {
            is_derived[head.index()] = true;
        }
    }

    // A release is final. Else the last value counts, in the order in which clingo happens to ground.
    let mut values = BTreeMap::new();
    let mut contested = None;
    for &(atom, value) in declarations {
        let known = values.entry(atom).or_insert(value);
        if *known == ExternalValue::Release || *known == value {
            continue;
        }
        *known = value;
        if value != ExternalValue::Release {
            contested.get_or_insert(atom);
        }
    }

    let mut overruled = None;
    for (atom, value) in values {
        if matches!(value, ExternalValue::False | ExternalValue::Release) {
            continue;
        }
        if is_derived[atom.index()] {
            overruled.get_or_insert(atom);
            continue;
        }
        program.add(Rule {
            is_choice: value == ExternalValue::Free,
            head: &[atom],
            body: &[],
            threshold: None,
        });
    }

    let mut warnings = Vec::new();
    if let Some(name) = overruled.and_then(|atom| program.name(atom)) {
        let message =
            format!("a rule can derive `{name}`, so its `#external` declaration has no effect");
        let help = "give the external atom a predicate of its own";
        warnings.push(Fault::unlocated(message).help(help));
    }
    if let Some(name) = contested.and_then(|atom| program.name(atom)) {
        let message = format!("`{name}` is external with two values, and either may count");
        warnings.push(Fault::unlocated(message).help("declare it once"));
    }
    warnings
}

/// Whether a rule needs its own head or contradicts itself, for which clingo's solver drops it.
fn is_void(rule: Rule) -> bool {
    let needs = |lit: Lit| rule.threshold.is_none() && rule.body.contains(&lit);
    rule.head.iter().any(|&head| needs(Lit::new(head, true)))
        || rule.body.iter().any(|&lit| needs(!lit))
}
