//! Takes three of clingo's own first steps, since later rewrites would hide from it what they need.
//! A fourth avoids a fault of clingo 5.6.
//!
//! | Written              | Normalized                        | Why                         |
//! |----------------------|-----------------------------------|-----------------------------|
//! | `q(X) ; X != 1.`     | `q(X) :- not X != 1.`             | The comparison binds `X`    |
//! | `:- p(X+(1;2)).`     | `:- p(X+1).  :- p(X+2).`          | Each copy can be solved     |
//! | `{ X/2 < 4 : p(X) }` | `{ (X,) = (X,) : p(X), X/2 < 4 }` | It counts the values of `X` |
//! | `not p(X) : n(X).`   | `:- #false : not p(X), n(X).`     | It would miss instances     |

use pasp_syntax::ast::{Aggregate, AggregateFunction, Head, Literal, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Term, distinct_variables};

use crate::analysis::binding::{Bindings, equation};
use crate::analysis::linear::has_several_values;

/// Normalizes `rules`, and keeps their order.
pub(crate) fn normalize(rules: &mut Vec<Rule>) {
    for rule in rules.iter_mut() {
        shift_comparisons(rule);
        shift_negated_conditionals(rule);
        if let Effect::Derive(Head::Aggregate(aggregate)) = &mut rule.effect {
            count_by_variables(aggregate);
        }
        for literal in &mut rule.body {
            if let Literal::Aggregate(_, aggregate) = literal {
                count_by_variables(aggregate);
            }
        }
    }

    if rules.iter().any(|rule| pooled_binder(rule).is_some()) {
        for rule in std::mem::take(rules) {
            add_unpooled(rule, rules);
        }
    }
}

/// Moves the comparisons of a head to the body.
fn shift_comparisons(rule: &mut Rule) {
    let Effect::Derive(Head::Disjunction(literals)) = &mut rule.effect else {
        return;
    };
    for mut literal in literals.extract_if(.., |literal| matches!(literal, Literal::Compare(..))) {
        if let Literal::Compare(sign, ..) = &mut literal {
            *sign = sign.negated();
        }
        rule.body.push(literal);
    }
}

/// Moves each `not p(X) : n(X)` of a head to the body, as the denial that any instance holds. It
/// derives nothing, so that is equivalent. In a head, clingo 5.6 can miss an instance that follows one
/// where `p(X)` is a fact.
fn shift_negated_conditionals(rule: &mut Rule) {
    let Effect::Derive(Head::Disjunction(literals)) = &mut rule.effect else {
        return;
    };
    let is_negated = |literal: &mut Literal| {
        let Literal::Conditional(own, _) = literal else {
            return false;
        };
        // The members of a pool must all hold in a head, but are alternatives in a condition.
        matches!(&**own, Literal::Atom(sign, atom) if *sign != Sign::Positive && !has_several_values(atom))
    };
    for mut literal in literals.extract_if(.., is_negated) {
        if let Literal::Conditional(own, condition) = &mut literal {
            condition.push(std::mem::replace(own, Literal::Bool(false)));
        }
        rule.body.push(literal);
    }
}

/// Clingo tells the instances of a counted comparison apart by the variables that it sees there,
/// and it sees none within a call. So the comparison joins the condition, and leaves its variables.
fn count_by_variables(aggregate: &mut Aggregate) {
    if aggregate.function != AggregateFunction::Cardinality {
        return;
    }
    for element in &mut aggregate.elements {
        let Some(literal @ Literal::Compare(..)) = &mut element.literal else {
            continue;
        };
        let terms = literal.global_terms();
        let variables = distinct_variables(terms.iter().copied());
        if !variables.is_empty() && !terms.into_iter().any(has_several_values) {
            let tuple = Term::tuple(variables);
            let comparison = std::mem::replace(literal, equation(tuple.clone(), tuple));
            element.condition.push(comparison);
        }
    }
}

/// The position of a body literal that has a pool, and a variable that is bound only by solving.
fn pooled_binder(rule: &Rule) -> Option<usize> {
    rule.body.iter().position(|literal| {
        let mut has_pool = false;
        if matches!(
            literal,
            Literal::Atom(Sign::Positive, _) | Literal::Compare(..)
        ) {
            literal.terms(&mut |_, term| has_pool |= term.contains(&is_pool));
        }
        has_pool && !is_bound(literal, &rule.body)
    })
}

fn is_bound(literal: &Literal, body: &[Literal]) -> bool {
    let bindings = Bindings::of(body);
    let mut variables = literal.global_terms().into_iter().flat_map(Term::variables);
    variables.all(|name| name == "_" || bindings.has(name))
}

/// Adds a copy of `rule` for each member of the pools that keep its variables from being bound.
fn add_unpooled(rule: Rule, rules: &mut Vec<Rule>) {
    let mut pending = vec![rule];
    while let Some(mut rule) = pending.pop() {
        let Some(position) = pooled_binder(&rule) else {
            rules.push(rule);
            continue;
        };

        let members = first_pool(&mut rule.body[position]).alternatives().to_vec();
        for member in members.into_iter().rev() {
            let mut copy = rule.clone();
            *first_pool(&mut copy.body[position]) = member;
            pending.push(copy);
        }
    }
}

fn first_pool(literal: &mut Literal) -> &mut Term {
    let mut terms = Vec::new();
    literal.terms_mut(&mut |_, term| terms.push(term));
    loop {
        let holder = terms.into_iter().find(|term| term.contains(&is_pool));
        match holder.expect("the literal has a pool") {
            pool @ Term::Pool(_) => return pool,
            term => terms = term.children_mut().collect(),
        }
    }
}

fn is_pool(term: &Term) -> bool {
    matches!(term, Term::Pool(_))
}

#[cfg(test)]
mod tests {
    use pasp_syntax::Conjunction;

    use super::*;
    use crate::testing::core;

    fn bodies(text: &str) -> Vec<String> {
        let mut rules = core(text).rules;
        normalize(&mut rules);
        let body = |rule: &Rule| Conjunction(&rule.body).to_string();
        rules.iter().map(body).collect()
    }

    #[test]
    fn a_pool_is_split_only_where_it_hides_a_binding() {
        assert_eq!(bodies(":- p(X+(1;2))."), ["p(X+1)", "p(X+2)"]);
        assert_eq!(bodies(":- q(X), p(X+(1;2)).").len(), 1);
        assert_eq!(bodies(":- X = (1;2), p(_,(3;4)).").len(), 1);
    }
}
