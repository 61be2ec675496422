//! Head variables that neither the body nor a demand binds range over the constants of the program.

use pasp_syntax::ast::{Head, Literal, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{BinaryOp, Fault, Place, Term};
use rustc_hash::FxHashSet;

use super::binding::{links, open_variables};
use crate::names::Helper;

/// Whether a term makes values that the program does not spell.
pub(super) fn computes(term: &Term) -> bool {
    !term.is_ground() && !matches!(term, Term::Var(_))
}

/// The ground terms that stand as arguments or are compared, each once. An interval stands for its members.
pub(super) fn constants(rules: &mut [Rule]) -> Vec<Term> {
    let (mut constants, mut seen) = (Vec::new(), FxHashSet::default());
    let mut add = |term: &Term| {
        term.walk(&mut |term| {
            let is_constant = matches!(term, Term::Binary(BinaryOp::Range, ..)) && term.is_ground()
                || term.is_value();
            if is_constant && seen.insert(term.to_string()) {
                constants.push(term.clone());
            }
        });
    };
    for rule in rules {
        rule.terms_mut(&mut |place, atom| {
            atom.alternatives()
                .iter()
                .filter(|_| place != Place::Value)
                .flat_map(Term::arguments)
                .for_each(&mut add);
        });
        rule.body
            .iter()
            .flat_map(links)
            .flat_map(|(left, _, right)| [left, right])
            .for_each(&mut add);
    }
    constants
}

/// Binds the open variables to `constants`. Returns a warning if the program also computes values.
pub(super) fn close(rules: &mut Vec<Rule>, constants: Vec<Term>) -> Option<Fault> {
    let domain = |term: Term| Helper::Domain.atom(0, vec![term]);
    let (mut first, mut has_computed) = (None, false);
    for rule in rules.iter_mut() {
        has_computed |= rule
            .body
            .iter()
            .flat_map(links)
            .any(|(left, _, right)| computes(left) || computes(right))
            || rule
                .defined()
                .into_iter()
                .flat_map(Term::arguments)
                .any(computes);
        for variable in open_variables(rule)
            .into_iter()
            .map(str::to_owned)
            .collect::<Vec<_>>()
        {
            first.get_or_insert((
                rule.span,
                if variable.contains('#') {
                    "_".to_owned()
                } else {
                    variable.clone()
                },
            ));
            rule.body
                .push(Literal::Atom(Sign::Positive, domain(Term::Var(variable))));
            // Not every constant is a number.
            rule.strict = false;
        }
    }
    let (span, variable) = first?;
    let fact = |term: Term| Rule {
        effect: Effect::Derive(Head::atom(domain(term))),
        body: Vec::new(),
        span,
        strict: false,
    };
    rules.extend(constants.into_iter().map(fact));
    let warning = Fault::new(
        span,
        format!(
            "`{variable}` ranges over the constants that the program spells, not over values that it computes"
        ),
    );
    has_computed.then(|| {
        warning
            .on(variable)
            .help("bind it in the body to say which values it takes")
    })
}
