//! Works around a fault in clingo 5.6, whose joins take quadratic time.
//!
//! Clingo indexes a body atom by the values of its bound variables, but the last of those values never reaches the low
//! bits of the hash. With one bound variable, all keys collide. So every argument of an atom is followed by a 0, and
//! a variable that joins atoms is followed by a twin that matches that 0. The twin is then always the last value.

use pasp_syntax::ast::{Aggregate, Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Place, Term};

use crate::Error;
use crate::clingo::{Symbol, Value};

/// Pads the arguments of an atom, or of each atom in a pool. `joins` tells which variables get a twin.
fn pad_with(atom: &mut Term, joins: &dyn Fn(&str) -> bool) {
    let Term::Func(_, arguments) = atom else {
        return atom.children_mut().for_each(|inner| pad_with(inner, joins));
    };
    let pad = |argument: &Term| match argument {
        Term::Var(name) if joins(name) => Term::Var(format!("{name}#twin")),
        _ => Term::Int(0),
    };
    *arguments = std::mem::take(arguments)
        .into_iter()
        .flat_map(|argument| [pad(&argument), argument].into_iter().rev())
        .collect();
}

/// Pads an atom that is not matched against others.
pub(crate) fn pad(atom: &mut Term) {
    pad_with(atom, &never);
}

/// Pads the atoms of a rule's body, and of its head if that is an ordinary one.
pub(crate) fn pad_rule(rule: &mut Rule) {
    // A twin must be bound whenever its variable is, so the variable may be bound by nothing but a plain argument.
    let (mut plain, mut other) = (Vec::new(), Vec::new());
    for literal in rule.tested() {
        literal.terms(&mut |place, term| {
            if let Place::Atom(Sign::Positive) = place {
                for argument in term.alternatives().iter().flat_map(Term::arguments) {
                    let is_plain =
                        matches!(argument, Term::Var(_)) && !matches!(term, Term::Pool(_));
                    if is_plain { &mut plain } else { &mut other }
                        .extend(argument.variables().into_iter().map(str::to_owned));
                }
            }
        });
        assigned(literal, &mut other);
    }
    let joins = |name: &str| {
        name != "_"
            && plain.iter().filter(|own| *own == name).count() > 1
            && other.iter().all(|own| own != name)
    };
    rule.body
        .iter_mut()
        .for_each(|literal| pad_literal(literal, &joins));
    match &mut rule.effect {
        Effect::Derive(Head::Disjunction(literals)) => {
            for literal in literals {
                if let Literal::Atom(_, atom) = literal {
                    pad(atom)
                } else {
                    pad_literal(literal, &joins)
                }
            }
        }
        Effect::Derive(Head::Aggregate(aggregate)) => pad_elements(aggregate, &joins),
        Effect::External(atom, _) => pad(atom),
        Effect::Choose(_) | Effect::Mention(..) => {}
    }
}

/// Adds the variables that an equation in `literal` may bind.
fn assigned(literal: &Literal, names: &mut Vec<String>) {
    let mut add = |term: &Term| names.extend(term.variables().into_iter().map(str::to_owned));
    match literal {
        Literal::Compare(_, first, rest)
            if rest
                .iter()
                .any(|(relation, _)| *relation == Relation::Equal) =>
        {
            std::iter::once(first)
                .chain(rest.iter().map(|(_, term)| term))
                .filter(|term| !matches!(term, Term::Call(..)))
                .for_each(add);
        }
        Literal::Conditional(_, condition) => {
            condition.iter().for_each(|inner| assigned(inner, names))
        }
        Literal::Aggregate(_, aggregate) => {
            literal.global_terms().into_iter().for_each(&mut add);
            aggregate
                .elements
                .iter()
                .flat_map(|element| &element.condition)
                .for_each(|inner| assigned(inner, names));
        }
        _ => {}
    }
}

fn pad_literal(literal: &mut Literal, joins: &dyn Fn(&str) -> bool) {
    match literal {
        Literal::Atom(Sign::Positive, atom) => pad_with(atom, joins),
        Literal::Atom(_, atom) => pad(atom),
        Literal::Conditional(inner, condition) => {
            pad_literal(inner, &never);
            condition
                .iter_mut()
                .for_each(|inner| pad_literal(inner, joins));
        }
        Literal::Aggregate(_, aggregate) => pad_elements(aggregate, joins),
        _ => {}
    }
}

fn pad_elements(aggregate: &mut Aggregate, joins: &dyn Fn(&str) -> bool) {
    for element in &mut aggregate.elements {
        element
            .literal
            .iter_mut()
            .for_each(|literal| pad_literal(literal, &never));
        element
            .condition
            .iter_mut()
            .for_each(|literal| pad_literal(literal, joins));
    }
}

fn never(_: &str) -> bool {
    false
}

/// The symbol of the atom that is written `name`.
pub(crate) fn padded(name: Symbol) -> Result<Symbol, Error> {
    let Value::Function {
        name,
        arguments,
        positive,
    } = name.value()
    else {
        return Ok(name);
    };
    Symbol::function(
        name,
        &arguments
            .iter()
            .flat_map(|&argument| [argument, Symbol::int(0)])
            .collect::<Vec<_>>(),
        positive,
    )
}
