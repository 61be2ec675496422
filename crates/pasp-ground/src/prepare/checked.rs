//! Routes arithmetic through [`crate::arithmetic`], wherever clingo need not solve it for a variable.

use pasp_syntax::ast::{Aggregate, Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{BinaryOp, Fault, Number, Place, Term, UnaryOp};

use super::binding::Bound;
use crate::arithmetic::{Problem, apply, function_of};
use crate::messages;

pub(super) fn check_arithmetic(rules: &mut [Rule]) -> Result<(), Fault> {
    let has_decimals = rules.iter().any(has_decimals);
    for rule in rules {
        let mut checker = Checker {
            has_decimals,
            overflow: None,
        };
        let mut bound = Bound::default();
        bound.extend(&rule.body, false);
        rule.body
            .iter_mut()
            .for_each(|literal| checker.literal(literal, &bound));
        match &mut rule.effect {
            Effect::Derive(Head::Aggregate(aggregate)) => checker.aggregate(aggregate, &bound),
            Effect::Derive(Head::Disjunction(literals))
                if literals.len() > 1 || !matches!(literals[..], [Literal::Atom(..)]) =>
            {
                literals
                    .iter_mut()
                    .for_each(|literal| checker.literal(literal, &bound));
            }
            _ => {
                let body = std::mem::take(&mut rule.body);
                rule.terms_mut(&mut |place, term| checker.top(place, term, None));
                rule.body = body;
            }
        }
        if let Some(operation) = checker.overflow {
            return Err(messages::problem(
                Problem::Overflow,
                &format!("`{operation}`"),
                rule.span,
            ));
        }
    }
    Ok(())
}

/// Whether a rule can bind a variable to a number that is not an integer.
fn has_decimals(rule: &Rule) -> bool {
    let is_decimal =
        |term: &Term| term.contains(&|term| matches!(term, Term::Real(_) | Term::Call(..)));
    let mut found = rule.defined().into_iter().any(is_decimal);
    rule.tested()
        .into_iter()
        .for_each(|literal| literal.terms(&mut |_, term| found |= is_decimal(term)));
    found
}

/// Whether a term is a value, a variable, or a variable plus or minus a small number.
fn is_offset(term: &Term) -> bool {
    match term {
        Term::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right) => {
            matches!((&**left, &**right), (Term::Var(_), Term::Int(0..1000)))
        }
        _ => matches!(term, Term::Var(_)) || term.is_value(),
    }
}

struct Checker {
    has_decimals: bool,
    overflow: Option<Term>,
}

impl Checker {
    fn literal(&mut self, literal: &mut Literal, bound: &Bound) {
        match literal {
            Literal::Conditional(inner, condition) => {
                let bound = self.condition(condition, bound);
                self.literal(inner, &bound);
            }
            Literal::Aggregate(_, aggregate) => self.aggregate(aggregate, bound),
            // Clingo can match `p(T-1)` against a new atom, where with a call it would try every `T`.
            Literal::Atom(Sign::Positive, atom)
                if !self.has_decimals
                    && atom.arguments().iter().all(is_offset)
                    && !atom.arguments().is_empty() => {}
            _ => literal.terms_mut(&mut |place, term| self.top(place, term, Some(bound))),
        }
        // Clingo would order a decimal as a function.
        if let Literal::Compare(sign, first, rest) = literal
            && self.has_decimals
            && rest
                .iter()
                .any(|(relation, _)| !matches!(relation, Relation::Equal | Relation::Unequal))
            && bound.covers(first)
            && rest.iter().all(|(_, term)| bound.covers(term))
        {
            let links = rest
                .iter()
                .flat_map(|(relation, term)| [Term::Int(*relation as i32), term.clone()]);
            let holds = Term::Call(
                "holds".to_owned(),
                std::iter::once(first.clone()).chain(links).collect(),
            );
            *literal = Literal::Compare(
                Sign::Positive,
                holds,
                vec![(Relation::Equal, Term::Int((*sign != Sign::Not).into()))],
            );
        }
    }

    /// Checks a condition, and returns the variables that are bound under it.
    fn condition(&mut self, condition: &mut [Literal], outer: &Bound) -> Bound {
        let mut bound = outer.clone();
        bound.extend(condition, false);
        condition
            .iter_mut()
            .for_each(|literal| self.literal(literal, &bound));
        bound
    }

    fn aggregate(&mut self, aggregate: &mut Aggregate, bound: &Bound) {
        let left = aggregate
            .left
            .iter_mut()
            .map(|(term, relation)| (term, *relation));
        for (guard, relation) in left.chain(
            aggregate
                .right
                .iter_mut()
                .map(|(relation, term)| (term, *relation)),
        ) {
            self.term(guard, Some(bound));
            if relation != Relation::Equal || !matches!(guard, Term::Var(_)) {
                self.require_whole(guard);
            }
        }
        for element in &mut aggregate.elements {
            let bound = self.condition(&mut element.condition, bound);
            element
                .literal
                .iter_mut()
                .for_each(|literal| self.literal(literal, &bound));
            element
                .terms
                .iter_mut()
                .for_each(|term| self.term(term, None));
            element
                .terms
                .first_mut()
                .filter(|_| aggregate.function != "#count")
                .into_iter()
                .for_each(|weight| self.require_whole(weight));
        }
    }

    fn require_whole(&self, term: &mut Term) {
        if self.has_decimals && !matches!(term, Term::Int(_)) {
            *term = Term::Call("whole".to_owned(), vec![term.clone()]);
        }
    }

    fn top(&mut self, place: Place, term: &mut Term, bound: Option<&Bound>) {
        match place {
            Place::Atom(_) => term.for_arguments(&mut |argument| self.term(argument, bound)),
            Place::Value => self.term(term, bound),
        }
    }

    /// Folds what is constant, and calls out for the rest. A linear term stays if `bound` lacks its variable.
    fn term(&mut self, term: &mut Term, bound: Option<&Bound>) {
        term.rewrite(&mut |term| {
            // Clingo counts one past the end of an interval, and would never get there.
            if matches!(term, Term::Binary(BinaryOp::Range, _, end) if **end == Term::Int(i32::MAX))
            {
                self.overflow = Some(Term::binary(
                    BinaryOp::Add,
                    Term::Int(i32::MAX),
                    Term::Int(1),
                ));
            }
            let Some(function) = function_of(term) else {
                return;
            };
            let literal = |term: &Term| {
                if matches!(term, Term::Int(_) | Term::Real(_)) {
                    term.constant()
                } else {
                    None
                }
            };
            match term
                .children()
                .map(literal)
                .collect::<Option<Vec<Number>>>()
                .map(|operands| apply(function, &operands))
            {
                Some(Ok(value)) => return *term = Term::number(value),
                Some(Err(Problem::Overflow)) => self.overflow = Some(term.clone()),
                _ => {}
            }
            let is_linear = matches!(
                term,
                Term::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, ..)
                    | Term::Unary(UnaryOp::Minus, _)
            );
            if !(term.is_atom() || is_linear && bound.is_some_and(|bound| !bound.covers(term))) {
                let operands = term
                    .children_mut()
                    .map(|child| std::mem::replace(child, Term::Infimum))
                    .collect();
                *term = Term::Call(function.to_owned(), operands);
            }
        });
    }
}
