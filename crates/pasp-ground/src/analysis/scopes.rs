//! The local scopes of a rule: its conditional literals, and the elements of its aggregates.
//!
//! A variable that occurs outside all of them is global. Any other belongs to each scope apart.

use pasp_syntax::Term;
use pasp_syntax::ast::{Aggregate, AggregateFunction, Element, Head, Literal};
use pasp_syntax::core::{Effect, Rule};

use super::binding::Bindings;

/// An aggregate of a rule, or a conditional literal as an aggregate of one element.
pub(crate) struct Nested {
    /// Its position in the body, unless it is in the head.
    pub position: Option<usize>,
    /// What it computes; `None` for a conditional literal.
    pub function: Option<AggregateFunction>,
    /// Its scopes. The condition of each has all that binds its variables.
    pub elements: Vec<Element>,
}

/// Copies of the parts of `rule` that have local scopes.
pub(crate) fn nested_parts(rule: &Rule) -> Vec<Nested> {
    let mut parts = Vec::new();
    for (position, literal) in rule.body.iter().enumerate() {
        parts.extend(nested(literal, Some(position)));
    }
    match &rule.effect {
        Effect::Derive(Head::Aggregate(aggregate)) => parts.push(of_aggregate(aggregate, None)),
        Effect::Derive(Head::Disjunction(literals)) => {
            parts.extend(literals.iter().filter_map(|literal| nested(literal, None)));
        }
        _ => {}
    }
    parts
}

fn nested(literal: &Literal, position: Option<usize>) -> Option<Nested> {
    match literal {
        Literal::Aggregate(_, aggregate) => Some(of_aggregate(aggregate, position)),
        Literal::Conditional(inner, condition) => Some(Nested {
            position,
            function: None,
            elements: vec![Element {
                terms: Vec::new(),
                literal: Some((**inner).clone()),
                condition: condition.clone(),
            }],
        }),
        _ => None,
    }
}

fn of_aggregate(aggregate: &Aggregate, position: Option<usize>) -> Nested {
    let mut elements = aggregate.elements.clone();
    if position.is_some() {
        // In a body, `{ p(X) : q }` counts the instances of `p(X), q`.
        for element in &mut elements {
            element.condition.extend(element.literal.take());
        }
    }
    Nested {
        position,
        function: Some(aggregate.function),
        elements,
    }
}

/// Visits every top-level term of an element, to change it.
pub(crate) fn element_terms_mut(element: &mut Element, visit: &mut dyn FnMut(&mut Term)) {
    for term in &mut element.terms {
        visit(term);
    }
    for literal in element.literal.iter_mut().chain(&mut element.condition) {
        literal.terms_mut(&mut |_, term| visit(term));
    }
}

/// The global variables of a safe rule, all of which its body has.
pub(crate) fn global_variables(rule: &Rule) -> Bindings {
    let mut variables = Bindings::default();
    for term in rule.body.iter().flat_map(Literal::global_terms) {
        variables.add_all(term);
    }
    variables
}
