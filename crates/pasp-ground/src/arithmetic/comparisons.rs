//! Replaces the comparisons that clingo would get wrong by calls.
//!
//! Clingo orders a decimal as a function, and a quoted name by its escaped spelling. It also
//! propagates bounds through all the comparisons of a rule, in 32 bits and until nothing changes:
//! large bounds wrap, and `0 < X, X < Y, Y < X` counts to 2^31. A call is opaque to all of that.

use pasp_syntax::ast::{Aggregate, Element, Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{BinaryOp, Term};
use petgraph::graph::UnGraph;
use rustc_hash::FxHashMap;

use super::function::Function;
use crate::analysis::binding::{equation, is_order, links, written_links};
use crate::analysis::scopes::nested_parts;

/// No sum of two bounds below this can wrap.
const LARGE_BOUND: u32 = 1 << 29;

/// Whether clingo's propagation of bounds might wrap or not end on `rule`, whose arithmetic is
/// calls already. It needs a number to start from, and then a large one or a cycle of variables.
pub(super) fn may_derail_clingo(rule: &Rule) -> bool {
    let nested = nested_parts(rule);
    let elements = nested.iter().flat_map(|part| &part.elements);
    let local = elements.flat_map(Element::literals);
    let head = match &rule.effect {
        Effect::Derive(Head::Disjunction(literals)) => &literals[..],
        _ => &[],
    };

    let mut graph = UnGraph::<(), ()>::new_undirected();
    let mut nodes = FxHashMap::default();
    let mut greatest = None;
    for link in rule
        .body
        .iter()
        .chain(local)
        .chain(head)
        .flat_map(written_links)
    {
        let mut left = Vec::new();
        let mut right = Vec::new();
        for (side, variables) in [(link.left, &mut left), (link.right, &mut right)] {
            visit_outside_calls(side, &mut |term| match term {
                Term::Var(name) => {
                    variables.push(*nodes.entry(name).or_insert_with(|| graph.add_node(())))
                }
                Term::Int(value) => greatest = greatest.max(Some(value.unsigned_abs())),
                _ => {}
            });
        }
        for &from in &left {
            for &to in &right {
                graph.add_edge(from, to, ());
            }
        }
    }

    greatest.is_some_and(|greatest| {
        greatest >= LARGE_BOUND || petgraph::algo::is_cyclic_undirected(&graph)
    })
}

/// Visits the terms that clingo can read as numbers.
fn visit_outside_calls<'a>(term: &'a Term, visit: &mut impl FnMut(&'a Term)) {
    if matches!(term, Term::Pool(_) | Term::Binary(BinaryOp::Range, ..)) {
        for child in term.children() {
            visit_outside_calls(child, visit);
        }
    } else {
        visit(term);
    }
}

/// Replaces each comparison of `rule` that has `<`, `<=`, `>` or `>=`.
pub(super) fn replace_by_calls(rule: &mut Rule) {
    replace_in_body(&mut rule.body);
    match &mut rule.effect {
        Effect::Derive(Head::Aggregate(aggregate)) => replace_in_aggregate(aggregate),
        Effect::Derive(Head::Disjunction(literals)) => {
            for literal in literals {
                replace(literal);
            }
        }
        _ => {}
    }
}

fn replace_in_body(body: &mut Vec<Literal>) {
    // An equation within a chain may bind a variable, which a call cannot. So it stays beside it.
    let mut equations = Vec::new();
    for literal in body.iter_mut() {
        if has_order(literal) {
            for link in links(literal) {
                if link.relation == Relation::Equal {
                    equations.push(equation(link.left.clone(), link.right.clone()));
                }
            }
        }
        replace(literal);
    }
    body.extend(equations);
}

fn replace_in_aggregate(aggregate: &mut Aggregate) {
    for element in &mut aggregate.elements {
        if let Some(literal) = &mut element.literal {
            replace(literal);
        }
        replace_in_body(&mut element.condition);
    }
}

fn replace(literal: &mut Literal) {
    let is_ordering = has_order(literal);
    match literal {
        Literal::Conditional(inner, condition) => {
            replace(inner);
            replace_in_body(condition);
        }
        Literal::Aggregate(_, aggregate) => replace_in_aggregate(aggregate),
        Literal::Compare(sign, first, rest) if is_ordering => {
            let mut chain = vec![first.clone()];
            for next in rest {
                chain.extend([Term::Int(next.relation as i32), next.term.clone()]);
            }
            let wanted = i32::from(*sign != Sign::Not);
            *literal = equation(Function::Holds.call(chain), Term::Int(wanted));
        }
        _ => {}
    }
}

fn has_order(literal: &Literal) -> bool {
    written_links(literal)
        .iter()
        .any(|link| is_order(link.relation))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rule;

    #[test]
    fn only_cycles_and_large_bounds_derail_clingo() {
        for (text, derails) in [
            (":- p(X,Y), 0 < X, X < Y, Y < X.", true),
            (
                ":- p(X,Y,Z), 0 < X, X < Y, Y = Z, #count { 1 : Z < X } > 0.",
                true,
            ),
            (":- p(X), 0 < X < X.", true),
            (":- p(X), -2000000000 < X < 2000000000.", true),
            (":- p(X,Y), X < Y, Y < X.", false),
            (":- p(X,Y,Z), 0 < X < Y < Z < 100.", false),
        ] {
            assert_eq!(may_derail_clingo(&rule(text)), derails, "{text}");
        }
    }
}
