//! Takes the calls out of the atoms of conditional heads.
//!
//! Clingo makes one disjunct of `q(X+1) : n(X)` for each value of the variables that the atom
//! shares with the condition. It sees none within a call, and would lose instances. So the call
//! moves to the condition:
//!
//! ```text
//! q(V) : n(X), V = @sum(X,1)  :-  (@sum(X,1),) != 0 : n(X).
//! ```
//!
//! The new body literal holds wherever the call has a value. Where it has none, the rule is dropped,
//! as it is for any undefined atom in a head.
//!
//! Clingo overlooks the variables within an interval or a pool in the same way. Those stand for a
//! conjunction, which no condition can express, so such a head is refused.

use pasp_syntax::ast::{Head, Literal, Relation};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{BinaryOp, Fault, Span, Term};

use crate::analysis::binding::{Bindings, equation};
use crate::analysis::linear::has_several_values;
use crate::analysis::scopes::global_variables;

/// Moves each call that has a local variable from an atom of the head to its condition.
pub(super) fn move_calls_to_conditions(rule: &mut Rule) -> Result<(), Fault> {
    let globals = global_variables(rule);
    let Effect::Derive(Head::Disjunction(literals)) = &mut rule.effect else {
        return Ok(());
    };

    for literal in literals {
        let Literal::Conditional(inner, condition) = literal else {
            continue;
        };
        let Literal::Atom(_, atom) = &mut **inner else {
            continue;
        };
        if shows_local_variables(atom, &globals) {
            continue;
        }

        let mut calls = Vec::new();
        take_calls(atom, &globals, &mut calls);
        if !shows_local_variables(atom, &globals) {
            return Err(unsupported(rule.span));
        }

        let values = Term::tuple(calls.clone());
        let is_defined = Literal::comparison(values, Relation::Unequal, Term::Int(0));
        let check = Literal::Conditional(Box::new(is_defined), condition.clone());
        rule.body.push(check);
        for (position, call) in calls.into_iter().enumerate() {
            condition.push(equation(result(position), call));
        }
    }
    Ok(())
}

/// Whether clingo sees each local variable of `atom`, in all the atoms that it stands for.
fn shows_local_variables(atom: &Term, globals: &Bindings) -> bool {
    let mut shown = globals.clone();
    shown.add_matched(atom);
    let mut variables = atom.variables().into_iter();
    variables.all(|name| name == "_" || shown.has(name))
}

/// Replaces each outermost call of `term` that has a local variable and one value by a variable.
fn take_calls(term: &mut Term, globals: &Bindings, calls: &mut Vec<Term>) {
    match term {
        Term::Pool(_) | Term::Binary(BinaryOp::Range, ..) => {}
        Term::Call(..) if !globals.covers(term) && !has_several_values(term) => {
            calls.push(std::mem::replace(term, result(calls.len())));
        }
        _ => {
            for child in term.children_mut() {
                take_calls(child, globals, calls);
            }
        }
    }
}

fn result(position: usize) -> Term {
    Term::Var(format!("Result#{position}"))
}

fn unsupported(span: Span) -> Fault {
    let message = "in a conditional head, a variable cannot stand only in an interval or a pool";
    Fault::new(span, message).help("choose an atom of a new predicate, and derive these from it")
}
