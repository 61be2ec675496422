//! Rewrites of the rules before clingo sees them.

mod binding;
mod checked;
mod demand;
mod direct;
mod domain;
mod predicates;

use pasp_syntax::core::{Core, Effect, Role, Rule};
use pasp_syntax::{Fault, Fresh, Place};

use crate::Scope;
use predicates::Predicates;

pub(crate) struct Prepared {
    /// The rules for clingo.
    pub rules: Vec<Rule>,
    /// The rules that are ground already.
    pub direct: Vec<Rule>,
}

/// Makes every rule of `core` safe and its arithmetic checked, and narrows the rules to what `scope` needs.
pub(crate) fn prepare(core: &mut Core, scope: Scope) -> Result<Prepared, Fault> {
    let mut rules = std::mem::take(&mut core.rules);
    for rule in &mut rules {
        // `keen(_).` is `keen(X).`
        if let Effect::Derive(head) = &mut rule.effect
            && head.as_atom().is_some()
        {
            let mut fresh = Fresh::default();
            head.terms_mut(&mut |_, atom| fresh.name_anonymous(atom));
        }
    }
    let predicates = Predicates::of(&rules);
    check_certain_bodies(core, &rules, &predicates)?;
    let has_open = predicates.any_open();
    let plan = demand::Plan::new(&rules, &predicates, scope);
    let constants = if has_open {
        domain::constants(&mut rules)
    } else {
        Vec::new()
    };
    let mut rules = plan.apply(rules);
    if has_open {
        core.warnings.extend(domain::close(&mut rules, constants));
    }
    checked::check_arithmetic(&mut rules)?;
    Ok(Prepared {
        direct: direct::extract(&mut rules, &predicates),
        rules,
    })
}

/// Evidence and rewards are fixed before any world is drawn, so their bodies cannot depend on one.
fn check_certain_bodies(core: &Core, rules: &[Rule], predicates: &Predicates) -> Result<(), Fault> {
    for rule in rules {
        let Effect::Mention(index, atoms, _) = &rule.effect else {
            continue;
        };
        if matches!(core.mentions[*index].role, Role::Query(_) | Role::Listed(_)) {
            continue;
        }
        let mut uncertain = None;
        for literal in &rule.body {
            literal.terms(&mut |place, atom| {
                let predicate = atom
                    .signature()
                    .filter(|_| place != Place::Value && !atoms.contains(atom));
                uncertain = uncertain
                    .or(predicate.filter(|&predicate| predicates.get(predicate).is_uncertain));
            });
        }
        if let Some(predicate) = uncertain {
            let fault = Fault::new(
                rule.span,
                format!(
                    "this body must hold or fail for certain, but `{predicate}` depends on a choice"
                ),
            );
            return Err(fault
                .on(predicate.name)
                .help("give the uncertain part a predicate of its own, and mention that"));
        }
    }
    Ok(())
}
