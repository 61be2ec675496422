//! Bodies, literals and aggregates.

use super::Parser;
use crate::ast::{Aggregate, Element, GoalLiteral, Literal, Relation, Sign};
use crate::lexer::Class;
use crate::{Dialect, Fault, Result, Term};

const FUNCTIONS: [&str; 5] = ["#count", "#sum", "#sum+", "#min", "#max"];

/// The position of a literal, which decides what it may be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Head,
    Body,
    Condition,
}

impl Parser<'_> {
    /// `:- body`, if there is one.
    pub(super) fn optional_body(&mut self) -> Result<Vec<Literal>> {
        if !self.eat_neck() || self.sees(".") {
            return Ok(Vec::new());
        }
        self.body()
    }

    /// Takes `:-`, or the `<-` of older ProbLog.
    pub fn eat_neck(&mut self) -> bool {
        self.eat_any(&[":-", "←"])
            || self
                .attempt(|parser| (parser.eat("<") && parser.eat("-")).then_some(()))
                .is_some()
    }

    pub(super) fn body(&mut self) -> Result<Vec<Literal>> {
        if self.dialect == Dialect::Asp {
            return self.separated(&[",", ";"], Self::body_literal);
        }
        let mut bodies = self.alternative_bodies()?;
        Ok(if bodies.len() == 1 {
            bodies.remove(0)
        } else {
            vec![Literal::Group(Sign::Positive, bodies)]
        })
    }

    fn alternative_bodies(&mut self) -> Result<Vec<Vec<Literal>>> {
        self.separated(&[";"], |parser| {
            parser.separated(&[","], Self::body_literal)
        })
    }

    fn body_literal(&mut self) -> Result<Literal> {
        let literal = self.literal(Position::Body)?;
        self.conditional(literal)
    }

    /// `literal`, with the condition that follows it if there is one.
    pub(super) fn conditional(&mut self, literal: Literal) -> Result<Literal> {
        if matches!(literal, Literal::Aggregate(..) | Literal::Group(..)) || !self.sees(":") {
            return Ok(literal);
        }
        Ok(Literal::Conditional(Box::new(literal), self.condition()?))
    }

    /// `: literals`, if there is a colon.
    pub(super) fn condition(&mut self) -> Result<Vec<Literal>> {
        if !self.eat(":") || [".", ";", "}", ")", ":-"].contains(&self.peek().text) {
            return Ok(Vec::new());
        }
        self.plain_literals()
    }

    pub(super) fn plain_literals(&mut self) -> Result<Vec<Literal>> {
        self.separated(&[","], |parser| parser.literal(Position::Condition))
    }

    fn sign(&mut self) -> Sign {
        let mut sign = Sign::Positive;
        while self.eat_any(&["not", "\\+"]) {
            sign = sign.negated();
        }
        sign
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        let text = self.peek().text;
        let &(_, relation) = Relation::SPELLINGS
            .iter()
            .find(|(spelling, _)| *spelling == text)?;
        self.advance();
        Some(relation)
    }

    fn sees_aggregate(&mut self) -> bool {
        self.sees("{") || FUNCTIONS.contains(&self.peek().text)
    }

    pub(super) fn literal(&mut self, position: Position) -> Result<Literal> {
        let sign = self.sign();
        let start = self.peek().span;
        if self.sees("#true") || self.sees("#false") {
            return Ok(Literal::Bool(
                (self.advance().text == "#true") != (sign == Sign::Not),
            ));
        }
        let aggregates = position != Position::Condition;
        if aggregates && self.sees_aggregate() {
            return Ok(Literal::Aggregate(sign, self.aggregate(None, position)?));
        }
        if position == Position::Body && self.sees_group() {
            self.expect("(")?;
            let bodies = self.nested(Self::alternative_bodies)?;
            self.expect(")")?;
            return Ok(match (sign, bodies.concat().as_slice()) {
                (Sign::Not, [Literal::Atom(Sign::Positive, atom)]) => {
                    Literal::Atom(sign, atom.clone())
                }
                _ => Literal::Group(sign, bodies),
            });
        }
        let first = self.term()?;
        // In a Prolog head, `a <- b` is a rule and not the comparison `a < -b`.
        let is_neck = position == Position::Head
            && first.is_atom()
            && self.sees("<")
            && self.ahead(1).text == "-";
        let mut relation = if is_neck { None } else { self.relation() };
        if aggregates && self.sees_aggregate() {
            let guard = (first, relation.unwrap_or(Relation::AtMost));
            return Ok(Literal::Aggregate(
                sign,
                self.aggregate(Some(guard), position)?,
            ));
        }
        let mut rest = Vec::new();
        while let Some(next) = relation {
            rest.push((next, self.term()?));
            relation = self.relation();
        }
        if !rest.is_empty() {
            return Ok(Literal::Compare(sign, first, rest));
        }
        if !first.is_atom()
            && self.peek().class == Class::Symbol
            && ["::", "=..", "["].contains(&self.peek().text)
        {
            return Err(self.unexpected("a comparison"));
        }
        Ok(Literal::Atom(sign, self.as_atom(first, start)?))
    }

    /// Whether a parenthesis opens a group of literals, and not a term that is compared.
    fn sees_group(&mut self) -> bool {
        if !self.sees("(") {
            return false;
        }
        let mut is_term = false;
        self.attempt(|parser| {
            is_term =
                parser.term().is_ok() && (parser.relation().is_some() || parser.sees_aggregate());
            None::<()>
        });
        !is_term
    }

    fn aggregate(
        &mut self,
        left: Option<(Term, Relation)>,
        position: Position,
    ) -> Result<Box<Aggregate>> {
        let start = self.peek().span;
        let function = FUNCTIONS
            .into_iter()
            .find(|function| self.eat(function))
            .unwrap_or("");
        let elements = self.enclosed(["{", ";", "}"], |parser| {
            let has_terms = !function.is_empty() && !parser.sees(":");
            let terms = if has_terms {
                parser.separated(&[","], Self::term)?
            } else {
                Vec::new()
            };
            if !function.is_empty() && position == Position::Head {
                parser.expect(":")?;
            }
            let has_literal = function.is_empty() || position == Position::Head;
            let literal = has_literal
                .then(|| parser.literal(Position::Condition))
                .transpose()?;
            Ok(Element {
                terms,
                literal,
                condition: parser.condition()?,
            })
        })?;
        let relation = self.relation();
        let next = self.peek();
        let has_bound = matches!(next.class, Class::Number | Class::Variable | Class::Name)
            || ["(", "-", "|"].contains(&next.text);
        let right = if relation.is_some() || has_bound {
            Some((relation.unwrap_or(Relation::AtMost), self.term()?))
        } else {
            None
        };
        let mut relations = left.iter().map(|guard| guard.1).chain(relation);
        if relations.any(|relation| relation as u8 > Relation::AtLeast as u8) {
            return Err(Fault::new(
                self.since(start),
                "an aggregate is compared with =, !=, <, <=, > or >=",
            ));
        }
        Ok(Box::new(Aggregate {
            function,
            left,
            elements,
            right,
        }))
    }

    pub fn goal_literal(&mut self) -> Result<GoalLiteral> {
        let positive = self.sign() != Sign::Not;
        Ok(GoalLiteral {
            atom: self.atom()?,
            positive,
        })
    }

    pub(super) fn conjunction(&mut self) -> Result<Vec<GoalLiteral>> {
        self.separated(&[","], Self::goal_literal)
    }
}
