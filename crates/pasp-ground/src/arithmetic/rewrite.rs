//! Replaces the arithmetic of each rule by calls, and keeps bound what clingo would have bound.
//!
//! | Written                | Rewritten, where nothing else binds `X`                |
//! |------------------------|--------------------------------------------------------|
//! | `p(2*X+1)`             | `p(V), X = @solution(V,2,1), V = @sum(@product(2,X),1)` |
//! | `0 < X, 10-X > 5`      | `0 < X, @difference(10,X) > 5, X = 0..5`               |

use pasp_syntax::ast::{Aggregate, AggregateFunction, Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{BinaryOp, Fault, Number, Place, Term};

use super::function::{Function, Problem};
use super::{comparisons, heads};
use crate::analysis::binding::{Bindings, equation, is_assigned, is_constructor};
use crate::analysis::inequalities::{Interval, bounded_variables};
use crate::analysis::linear::{Linear, literal_number};
use crate::names::is_respelled;
use crate::open::open_variable;
use crate::{GroundingMode, messages};

/// Leaves no operator in `rules` but `..` and classical negation.
pub(crate) fn replace_by_calls(rules: &mut [Rule], mode: GroundingMode) -> Result<(), Fault> {
    if rules.iter().all(Rule::is_propositional) {
        return Ok(());
    }
    let has_decimals = rules.iter().any(|rule| has_value(rule, is_decimal));
    let has_foreign_order =
        has_decimals || rules.iter().any(|rule| has_value(rule, has_respelled_name));

    // Inverted offsets tell what is asked of an open variable, so there both modes must agree.
    let may_invert = mode == GroundingMode::Auto || rules.iter().any(has_open_variable);

    for rule in rules {
        if rule.is_propositional() {
            continue;
        }
        fold_constants(rule)?;

        let mut rewriter = Rewriter {
            has_decimals,
            has_foreign_order,
            inverts_offsets: may_invert && !has_decimals && !has_open_variable(rule),
            fresh: 0,
        };
        rewriter.rule(rule);
        heads::move_calls_to_conditions(rule)?;

        if has_foreign_order || comparisons::may_derail_clingo(rule) {
            comparisons::replace_by_calls(rule);
        }
    }
    Ok(())
}

fn has_open_variable(rule: &Rule) -> bool {
    let mut literals = rule.body.iter();
    literals.any(|literal| open_variable(literal).is_some())
}

/// Whether a term that can become the value of a variable has a part that passes `test`. A
/// probability or a reward cannot.
fn has_value(rule: &Rule, test: fn(&Term) -> bool) -> bool {
    let in_atom = |atom: &Term| {
        let mut arguments = atom.alternatives().iter().flat_map(Term::arguments);
        arguments.any(|argument| argument.contains(&test))
    };
    let mut found = false;
    let mut visit = |place: Place, term: &Term| {
        found |= match place {
            Place::Atom(_) => in_atom(term),
            Place::Value => term.contains(&test),
        };
    };

    for literal in &rule.body {
        literal.terms(&mut visit);
    }
    match &rule.effect {
        Effect::Derive(head) => {
            head.terms(&mut visit);
            found
        }
        Effect::Mention { atoms, .. } => found || atoms.iter().any(in_atom),
        _ => found || rule.defined().into_iter().any(in_atom),
    }
}

fn is_decimal(term: &Term) -> bool {
    match term {
        Term::Real(_) => true,
        Term::Call(name, _) => Function::named(name).makes_decimals(),
        _ => false,
    }
}

fn has_respelled_name(term: &Term) -> bool {
    matches!(term, Term::Func(name, _) if is_respelled(name))
}

/// Computes the operations on numbers. One without a value is left to grounding, unless it
/// overflows.
fn fold_constants(rule: &mut Rule) -> Result<(), Fault> {
    let mut overflow = None;
    let mut fold = |term: &mut Term| {
        let function = Function::of(term);
        if function.is_none() && !matches!(term, Term::Binary(BinaryOp::Range, ..)) {
            return;
        }
        let Some(operands) = term
            .children()
            .map(literal_number)
            .collect::<Option<Vec<Number>>>()
        else {
            return;
        };

        match function.map(|function| function.apply(&operands)) {
            Some(Ok(value)) => *term = Term::number(value),
            Some(Err(Problem::Overflow)) => overflow = Some(format!("`{term}`")),
            // Clingo subtracts the ends of an interval too.
            None if Function::Difference.apply(&operands) == Err(Problem::Overflow) => {
                overflow = Some(format!("the length of `{term}`"));
            }
            _ => {}
        }
    };
    rule.terms_mut(&mut |_, term| term.rewrite(&mut fold));

    match overflow {
        Some(operation) => Err(messages::problem(Problem::Overflow, &operation, rule.span)),
        None => Ok(()),
    }
}

/// Rewrites one rule.
struct Rewriter {
    /// Whether any variable of the program can be a decimal.
    has_decimals: bool,
    /// Whether any can be a term that clingo orders wrongly.
    has_foreign_order: bool,
    /// A shortcut: `p(T-1)` is solved for `T` even if something else binds that, so that clingo can
    /// start from a new atom of `p` and need not try every `T`. This is sound if no value is a
    /// decimal, since `T = V+1` then says just what `V = T-1` does, and if no variable is open,
    /// since it would seem to be bound.
    inverts_offsets: bool,
    /// How many variables were made.
    fresh: usize,
}

impl Rewriter {
    fn rule(&mut self, rule: &mut Rule) {
        let mut bindings = Bindings::default();
        self.bind(&mut rule.body, &[], &mut bindings);

        // Each local scope starts from what the global literals bind and bound.
        let comparisons: Vec<Literal> = rule
            .body
            .iter()
            .filter(|literal| matches!(literal, Literal::Compare(..)))
            .cloned()
            .collect();
        let outer = Outer {
            comparisons: &comparisons,
            bindings: &bindings,
        };
        for literal in &mut rule.body {
            self.nested(literal, &outer);
        }
        match &mut rule.effect {
            Effect::Derive(Head::Aggregate(aggregate)) => self.aggregate(aggregate, &outer),
            Effect::Derive(Head::Disjunction(literals)) => {
                for literal in literals {
                    self.nested(literal, &outer);
                }
            }
            _ => {}
        }

        let mut body = std::mem::take(&mut rule.body);
        rule.terms_mut(&mut |_, term| self.operators(term));
        for literal in &mut body {
            match literal {
                Literal::Conditional(inner, condition) if !self.has_decimals => {
                    self.conditional_operators(inner, condition, bindings.clone());
                }
                _ => literal.terms_mut(&mut |_, term| self.operators(term)),
            }
        }
        rule.body = body;
    }

    /// In `p(X+1) : c`, the atom itself may bind `X`, and no equation can stand beside it. So a
    /// linear term is left for clingo to solve, if its variable is not bound otherwise.
    fn conditional_operators(
        &self,
        inner: &mut Literal,
        condition: &mut [Literal],
        mut bindings: Bindings,
    ) {
        bindings.extend(condition);
        bindings.extend(std::slice::from_ref(inner));
        inner.terms_mut(&mut |_, term| self.operators_outside_patterns(term, &bindings));
        for literal in condition {
            literal.terms_mut(&mut |_, term| self.operators(term));
        }
    }

    fn operators_outside_patterns(&self, term: &mut Term, bindings: &Bindings) {
        if bindings.covers(term) || Linear::of(term).is_none() {
            for child in term.children_mut() {
                self.operators_outside_patterns(child, bindings);
            }
            self.operator(term);
        }
    }

    /// Binds the local variables of a literal.
    fn nested(&mut self, literal: &mut Literal, outer: &Outer) {
        match literal {
            Literal::Conditional(_, condition) => {
                self.bind(condition, outer.comparisons, &mut outer.bindings.clone());
            }
            Literal::Aggregate(_, aggregate) => {
                // In a body, the atom of `{ p(X) : q }` binds as a part of the condition does. So it
                // joins that for a moment, as its first literal.
                for element in &mut aggregate.elements {
                    element.condition.splice(0..0, element.literal.take());
                }
                self.aggregate(aggregate, outer);
                if aggregate.function == AggregateFunction::Cardinality {
                    for element in &mut aggregate.elements {
                        element.literal = Some(element.condition.remove(0));
                    }
                }
            }
            _ => {}
        }
    }

    fn aggregate(&mut self, aggregate: &mut Aggregate, outer: &Outer) {
        let function = aggregate.function;
        for guard in aggregate.guards_mut() {
            // An equation may have to bind, and needs no order.
            if guard.relation != Relation::Equal || guard.bound.is_ground() {
                self.require_weight(function, &mut guard.bound);
            }
        }

        for element in &mut aggregate.elements {
            self.bind(
                &mut element.condition,
                outer.comparisons,
                &mut outer.bindings.clone(),
            );
            if function != AggregateFunction::Count
                && let Some(weight) = element.terms.first_mut()
            {
                self.require_weight(function, weight);
            }
        }
    }

    /// Adds to `body` the literals that bind what clingo would bind by solving, and to `bindings`
    /// all that it then binds. The `outer` comparisons hold too.
    fn bind(&mut self, body: &mut Vec<Literal>, outer: &[Literal], bindings: &mut Bindings) {
        loop {
            bindings.extend(body);
            let mut added = self.solve_one_literal(body, bindings);
            if added.is_empty() {
                added.extend(range_of_one_variable(body, outer, bindings));
            }
            if added.is_empty() {
                break;
            }
            body.extend(added);
        }

        if self.inverts_offsets {
            let mut added = Vec::new();
            for literal in body.iter_mut() {
                if let Literal::Atom(Sign::Positive, atom @ Term::Func(..)) = literal {
                    for offset in atom.children_mut().filter(|argument| is_offset(argument)) {
                        self.solve(offset, &Bindings::default(), &mut added);
                    }
                }
            }
            body.extend(added);
        }
    }

    /// Finds the first literal that can be solved for an unbound variable. Returns its equations.
    fn solve_one_literal(&mut self, body: &mut [Literal], bindings: &Bindings) -> Vec<Literal> {
        let mut equations = Vec::new();
        for literal in body {
            // The global terms of a literal are the first that are visited.
            let patterns = bindings.pattern_positions(literal);
            let mut position = 0;
            literal.terms_mut(&mut |_, term| {
                if patterns.contains(&position) {
                    self.solve(term, bindings, &mut equations);
                }
                position += 1;
            });
            if !equations.is_empty() {
                break;
            }
        }
        equations
    }

    /// Replaces each part of `pattern` that is linear in one unbound variable by a new variable,
    /// and adds the `equations` that give each of the two from the other.
    fn solve(&mut self, pattern: &mut Term, bindings: &Bindings, equations: &mut Vec<Literal>) {
        if is_constructor(pattern) || matches!(pattern, Term::Pool(_)) {
            for child in pattern.children_mut() {
                self.solve(child, bindings, equations);
            }
            return;
        }
        if matches!(pattern, Term::Var(_)) || bindings.covers(pattern) {
            return;
        }

        pattern.rewrite(&mut |term| {
            if matches!(term, Term::Var(name) if name == "_") {
                *term = self.variable();
            }
        });
        let Some(form) = Linear::of(pattern) else {
            return;
        };
        let [(unknown, factor)] = form.coefficients[..] else {
            return;
        };
        if bindings.has(unknown) {
            return;
        }

        let value = self.variable();
        let operands = vec![
            value.clone(),
            Term::number(factor),
            Term::number(form.constant),
        ];
        equations.push(equation(
            Term::Var(unknown.to_owned()),
            Function::Solution.call(operands),
        ));
        equations.push(equation(value.clone(), std::mem::replace(pattern, value)));
    }

    /// Turns all operators of `term` into calls.
    fn operators(&self, term: &mut Term) {
        term.rewrite(&mut |term| self.operator(term));
    }

    /// Turns the operator of `term`, if it has one, into a call.
    fn operator(&self, term: &mut Term) {
        if let Term::Binary(BinaryOp::Range, start, end) = term {
            self.require_whole(start);
            if !matches!(**end, Term::Int(end) if end < i32::MAX) {
                **end = Function::IntervalEnd.call(vec![(**end).clone()]);
            }
        } else if let Some(function) = Function::of_operator(term)
            && !is_constructor(term)
        {
            let take = |child: &mut Term| std::mem::replace(child, Term::Infimum);
            *term = function.call(term.children_mut().map(take).collect());
        }
    }

    /// Refuses a value of `term` that clingo would add or order wrongly in an aggregate.
    fn require_weight(&self, function: AggregateFunction, term: &mut Term) {
        self.require_whole(term);
        let orders = matches!(function, AggregateFunction::Min | AggregateFunction::Max);
        if orders && self.has_foreign_order && !matches!(term, Term::Int(_)) {
            *term = Function::Ordered.call(vec![term.clone()]);
        }
    }

    fn require_whole(&self, term: &mut Term) {
        if self.has_decimals && !matches!(term, Term::Int(_)) {
            *term = Function::Whole.call(vec![term.clone()]);
        }
    }

    /// A variable that no program can spell.
    fn variable(&mut self) -> Term {
        self.fresh += 1;
        Term::Var(format!("V#{}", self.fresh))
    }
}

/// What the global literals of a rule give to its local scopes.
struct Outer<'a> {
    comparisons: &'a [Literal],
    bindings: &'a Bindings,
}

/// Whether a term is a variable plus or minus an integer.
fn is_offset(term: &Term) -> bool {
    let Term::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right) = term else {
        return false;
    };
    matches!((&**left, &**right), (Term::Var(_), Term::Int(_)))
}

/// `X = low..high`, for an unbound variable of `body` that comparisons hold between two numbers.
fn range_of_one_variable(
    body: &[Literal],
    outer: &[Literal],
    bindings: &Bindings,
) -> Option<Literal> {
    let is_bound = |literal: &Literal| {
        literal
            .global_terms()
            .iter()
            .all(|term| bindings.covers(term))
    };
    let mut comparisons = body
        .iter()
        .filter(|literal| matches!(literal, Literal::Compare(..)));
    if comparisons.all(is_bound) {
        return None;
    }

    // In `1 <= X <= 5, Y = X * 0.5`, only `X` is an integer.
    let (variable, Interval { low, high }) = bounded_variables(body.iter().chain(outer))
        .into_iter()
        .filter(|&(variable, _)| variable != "_" && !bindings.has(variable))
        .min_by_key(|&(variable, _)| is_assigned(variable, body))?;

    // The casts saturate, and an interval that ends at the greatest integer is refused later.
    let [low, high] = [low, high].map(|end| Term::Int((end as i32).max(-i32::MAX)));
    Some(equation(
        Term::Var(variable.to_owned()),
        Term::binary(BinaryOp::Range, low, high),
    ))
}

#[cfg(test)]
mod tests {
    use pasp_syntax::Joined;

    use super::*;
    use crate::testing::rule;

    fn rewritten(text: &str, mode: GroundingMode) -> String {
        let mut rules = [rule(text)];
        replace_by_calls(&mut rules, mode).unwrap();
        Joined(&rules[0].body, ", ").to_string()
    }

    #[test]
    fn what_clingo_solves_for_stays_bound() {
        assert_eq!(
            rewritten(":- p(2*X+1).", GroundingMode::Plain),
            "p(V#1), X = @solution(V#1,2,1), V#1 = @sum(@product(2,X),1)"
        );
        assert_eq!(
            rewritten(":- 0 < X, 10-X > 2+3.", GroundingMode::Plain),
            "0 < X, @difference(10,X) > 5, X = 0..5"
        );
    }

    #[test]
    fn offsets_are_inverted_only_as_a_shortcut() {
        let text = ":- t(T), p(T-1).";
        assert_eq!(
            rewritten(text, GroundingMode::Plain),
            "t(T), p(@difference(T,1))"
        );
        assert_eq!(
            rewritten(text, GroundingMode::Auto),
            "t(T), p(V#1), T = @solution(V#1,1,-1), V#1 = @difference(T,1)"
        );
    }
}
