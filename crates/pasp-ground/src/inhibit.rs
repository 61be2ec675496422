//! Negated heads: an atom holds if some rule derives it, and none inhibits it.
//!
//! Both kinds of rules move to hidden predicates:
//!
//! ```text
//! 0.5::p(1) :- a.                  0.5::caused(1) :- a.
//! 0.4::\+p(X) :- b(X).             0.4::inhibited(X) :- b(X).
//!                                  p(X) :- caused(X), not inhibited(X).
//! ```

use pasp_syntax::ast::{Head, Literal, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Span, Term, UnaryOp};

use crate::names::move_to_base;

pub(crate) fn separate_inhibitors(rules: &mut Vec<Rule>) {
    let mut inhibited: Vec<(Term, Span)> = Vec::new();
    for rule in rules.iter() {
        let atoms = rule.defined().into_iter().filter_map(Term::inhibited);
        for atom in atoms.flat_map(Term::alternatives).map(most_general) {
            if inhibited.iter().all(|(own, _)| *own != atom) {
                inhibited.push((atom, rule.span));
            }
        }
    }
    if inhibited.is_empty() {
        return;
    }

    let has_inhibitor = |atom: &Term| {
        inhibited
            .iter()
            .any(|(own, _)| own.signature() == atom.signature())
    };
    for head in rules.iter_mut().flat_map(|rule| heads(&mut rule.effect)) {
        let is_inhibitor = head.inhibited().is_some();
        if let Some(atom) = head.inhibited() {
            *head = atom.clone();
        }
        let atoms = match head {
            Term::Pool(atoms) => atoms,
            atom => std::slice::from_mut(atom),
        };
        for atom in atoms.iter_mut().filter(|atom| has_inhibitor(atom)) {
            hide(atom, is_inhibitor);
        }
    }

    for (atom, span) in inhibited {
        let body = [(Sign::Positive, false), (Sign::Not, true)].map(|(sign, is_inhibitor)| {
            let mut hidden = atom.clone();
            hide(&mut hidden, is_inhibitor);
            Literal::Atom(sign, hidden)
        });
        rules.push(Rule {
            effect: Effect::Derive(Head::atom(atom)),
            body: body.into(),
            span,
            strict: false,
        });
    }
}

/// `atom` with a variable of its own for each argument.
fn most_general(atom: &Term) -> Term {
    let mut general = atom.clone();
    let mut count = 0;
    general.for_arguments(&mut |argument| {
        *argument = Term::Var(format!("A{count}"));
        count += 1;
    });
    general
}

/// Makes `atom` one of a hidden predicate: that of its inhibitors, or else that of its causes.
fn hide(atom: &mut Term, is_inhibitor: bool) {
    match atom {
        Term::Unary(UnaryOp::Minus, inner) => return hide(inner, is_inhibitor),
        Term::Func(name, _) if is_inhibitor => name.insert_str(0, "not "),
        _ => {}
    }
    move_to_base(atom);
}

/// The atoms that a rule with this `effect` can make true.
fn heads(effect: &mut Effect) -> Vec<&mut Term> {
    let literals: Vec<&mut Literal> = match effect {
        Effect::Derive(Head::Disjunction(literals)) => literals.iter_mut().collect(),
        Effect::Derive(Head::Aggregate(aggregate)) => {
            let elements = aggregate.elements.iter_mut();
            elements
                .filter_map(|element| element.literal.as_mut())
                .collect()
        }
        Effect::Choose(choice) => {
            return choice
                .outcomes
                .iter_mut()
                .map(|own| &mut own.atom)
                .collect();
        }
        Effect::External { atom, .. } => return vec![atom],
        Effect::Mention { .. } => return Vec::new(),
    };
    literals.into_iter().filter_map(positive_atom).collect()
}

fn positive_atom(literal: &mut Literal) -> Option<&mut Term> {
    match literal {
        Literal::Atom(Sign::Positive, atom) => Some(atom),
        Literal::Conditional(inner, _) => positive_atom(inner),
        _ => None,
    }
}
