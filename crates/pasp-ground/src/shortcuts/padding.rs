//! Works around a fault in clingo 5.6, whose joins take quadratic time.
//!
//! Clingo indexes a body atom by the values of its bound variables, but the last of those values
//! never reaches the low bits of the hash. With one bound variable, all keys collide. So every
//! argument of an atom is followed by a 0, and a variable that joins atoms is followed by a *twin*
//! that matches that 0: `e(X,Y), e(Y,Z)` becomes `e(X,0,Y,T), e(Y,T,Z,0)`. The twin is then always
//! the last value.
//!
//! **Always sound.** Padding renames atoms one to one. A twin stands only in positive atoms, which
//! bind it, and can be nothing but 0.

use pasp_syntax::ast::{Aggregate, Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Place, Term};

use crate::analysis::binding::written_links;
use crate::clingo::{Symbol, Value};
use crate::{Error, GroundingMode};

/// How far apart the arguments of an atom are.
pub(crate) fn stride(mode: GroundingMode) -> usize {
    match mode {
        GroundingMode::Auto => 2,
        GroundingMode::Plain => 1,
    }
}

/// Pads an atom that is not matched against others.
pub(crate) fn pad(atom: &mut Term) {
    pad_atom(atom, &[]);
}

/// Pads the atoms of a rule's body, and of its head if that is an ordinary one.
pub(crate) fn pad_rule(rule: &mut Rule) {
    let joining = joining_variables(rule);
    for literal in &mut rule.body {
        pad_literal(literal, &joining);
    }

    match &mut rule.effect {
        Effect::Derive(Head::Disjunction(literals)) => {
            for literal in literals {
                match literal {
                    Literal::Atom(_, atom) => pad(atom),
                    _ => pad_literal(literal, &joining),
                }
            }
        }
        Effect::Derive(Head::Aggregate(aggregate)) => pad_elements(aggregate, &joining),
        Effect::External { atom, .. } => pad(atom),
        // Their atoms stand as terms within a helper atom.
        Effect::Choose(_) | Effect::Mention { .. } => {}
    }
}

/// The padded form of a ground atom.
pub(crate) fn padded(atom: Symbol) -> Result<Symbol, Error> {
    let Value::Function {
        name,
        arguments,
        positive,
    } = atom.value()
    else {
        unreachable!("an atom is a function");
    };
    let arguments: Vec<Symbol> = arguments
        .iter()
        .flat_map(|&argument| [argument, Symbol::int(0)])
        .collect();
    Symbol::function(name, &arguments, positive)
}

/// The variables that get a twin. A twin helps only if it is bound whenever its variable is, so
/// these stand as whole arguments of several positive atoms, and nothing else can bind them.
fn joining_variables(rule: &Rule) -> Vec<String> {
    let mut arguments = Vec::new();
    let mut otherwise_bound = Vec::new();
    for literal in rule.tested() {
        literal.terms(&mut |place, atom| {
            if place != Place::Atom(Sign::Positive) {
                return;
            }
            for argument in atom.alternatives().iter().flat_map(Term::arguments) {
                match argument {
                    Term::Var(name) if !matches!(atom, Term::Pool(_)) => {
                        arguments.push(name.as_str())
                    }
                    _ => otherwise_bound.extend(argument.variables()),
                }
            }
        });
        add_assigned(literal, &mut otherwise_bound);
    }

    let joins = |&&name: &&&str| {
        let uses = arguments.iter().filter(|&&own| own == name).count();
        name != "_" && uses > 1 && !otherwise_bound.contains(&name)
    };
    arguments
        .iter()
        .filter(joins)
        .map(|&name| name.to_owned())
        .collect()
}

/// Adds the variables that an equation in `literal` may bind.
fn add_assigned<'a>(literal: &'a Literal, variables: &mut Vec<&'a str>) {
    let is_equation = written_links(literal)
        .iter()
        .any(|link| link.relation == Relation::Equal);
    if is_equation || matches!(literal, Literal::Aggregate(..)) {
        for term in literal.global_terms() {
            if !matches!(term, Term::Call(..)) {
                variables.extend(term.variables());
            }
        }
    }

    let conditions: Vec<&Literal> = match literal {
        Literal::Conditional(_, condition) => condition.iter().collect(),
        Literal::Aggregate(_, aggregate) => aggregate
            .elements
            .iter()
            .flat_map(|element| &element.condition)
            .collect(),
        _ => Vec::new(),
    };
    for inner in conditions {
        add_assigned(inner, variables);
    }
}

fn pad_literal(literal: &mut Literal, joining: &[String]) {
    match literal {
        Literal::Atom(Sign::Positive, atom) => pad_atom(atom, joining),
        Literal::Atom(_, atom) => pad(atom),
        Literal::Conditional(inner, condition) => {
            pad_literal(inner, &[]);
            for literal in condition {
                pad_literal(literal, joining);
            }
        }
        Literal::Aggregate(_, aggregate) => pad_elements(aggregate, joining),
        _ => {}
    }
}

fn pad_elements(aggregate: &mut Aggregate, joining: &[String]) {
    for element in &mut aggregate.elements {
        if let Some(literal) = &mut element.literal {
            pad_literal(literal, &[]);
        }
        for literal in &mut element.condition {
            pad_literal(literal, joining);
        }
    }
}

/// Pads the arguments of an atom, or of each atom in a pool.
fn pad_atom(atom: &mut Term, joining: &[String]) {
    let Term::Func(_, arguments) = atom else {
        for inner in atom.children_mut() {
            pad_atom(inner, joining);
        }
        return;
    };

    let mut padded = Vec::with_capacity(2 * arguments.len());
    for argument in arguments.drain(..) {
        let padding = match &argument {
            Term::Var(name) if joining.contains(name) => Term::Var(format!("{name}#twin")),
            _ => Term::Int(0),
        };
        padded.extend([argument, padding]);
    }
    *arguments = padded;
}

#[cfg(test)]
mod tests {
    use pasp_syntax::Joined;

    use super::*;
    use crate::testing::rule;

    #[test]
    fn only_a_joining_variable_gets_a_twin() {
        let mut rule = rule(":- e(X,Y), e(Y,Z), e(Z,1), Z = X, not e(Y,X).");
        pad_rule(&mut rule);
        assert_eq!(
            Joined(&rule.body, ", ").to_string(),
            "e(X,0,Y,Y#twin), e(Y,Y#twin,Z,0), e(Z,0,1,0), Z = X, not e(Y,0,X,0)"
        );
    }
}
