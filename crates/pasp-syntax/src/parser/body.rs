//! Bodies, literals and aggregates.

use super::{Brackets, Parser};
use crate::ast::{
    Aggregate, AggregateFunction, Comparand, Element, GoalLiteral, Guard, Literal, Relation, Sign,
};
use crate::lexer::Class;
use crate::{Dialect, Fault, Result};

/// The spellings of default negation.
pub(super) const NOT: [&str; 2] = ["not", "\\+"];

/// The position of a literal, which decides what it may be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    /// An aggregate may stand here, with a literal in each element.
    Head,
    /// An aggregate or a group may stand here.
    Body,
    /// Only atoms and comparisons stand here.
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

    /// The `: body` of a directive, if there is one.
    pub(super) fn directive_body(&mut self) -> Result<Vec<Literal>> {
        if !self.eat(":") || self.sees(".") {
            return Ok(Vec::new());
        }
        self.body()
    }

    /// Takes `:-`, or the `<-` of older ProbLog.
    pub fn eat_neck(&mut self) -> bool {
        self.eat_any(&[":-", "←"]) || self.eat_pair("<", "-")
    }

    fn body(&mut self) -> Result<Vec<Literal>> {
        if self.operators.is_some() {
            let goals = self.in_prolog(|reader| reader.body());
            return goals.unwrap_or_else(|| Err(self.unexpected("a body without pools")));
        }
        if self.dialect == Dialect::Asp {
            return self.separated(&[",", ";"], Self::body_literal);
        }

        let mut branches = self.branches()?;
        if branches.len() == 1 {
            Ok(branches.remove(0))
        } else {
            Ok(vec![Literal::Group(Sign::Positive, branches)])
        }
    }

    /// Prolog's `a, b ; c`.
    fn branches(&mut self) -> Result<Vec<Vec<Literal>>> {
        self.separated(&[";"], |parser| {
            parser.separated(&[","], Self::body_literal)
        })
    }

    fn body_literal(&mut self) -> Result<Literal> {
        self.conditional_literal(Position::Body)
    }

    /// A literal, with the condition that follows it if there is one.
    pub(super) fn conditional_literal(&mut self, position: Position) -> Result<Literal> {
        let literal = self.literal(position)?;
        if matches!(literal, Literal::Aggregate(..) | Literal::Group(..)) || !self.sees(":") {
            return Ok(literal);
        }
        Ok(Literal::Conditional(Box::new(literal), self.condition()?))
    }

    /// `: literals`, if there is a colon.
    fn condition(&mut self) -> Result<Vec<Literal>> {
        if !self.eat(":") || self.sees_any(&[".", ";", "}", ")", ":-"]) {
            return Ok(Vec::new());
        }
        self.plain_literals()
    }

    /// Atoms and comparisons, with commas between them.
    pub(super) fn plain_literals(&mut self) -> Result<Vec<Literal>> {
        self.separated(&[","], |parser| parser.literal(Position::Condition))
    }

    fn sign(&mut self) -> Sign {
        let mut sign = Sign::Positive;
        while self.eat_any(&NOT) {
            sign = sign.negated();
        }
        sign
    }

    /// Takes a relation, if one comes next.
    pub(super) fn relation(&mut self) -> Option<Relation> {
        let relation = Relation::parse(self.peek().text)?;
        self.advance();
        Some(relation)
    }

    fn literal(&mut self, position: Position) -> Result<Literal> {
        let sign = self.sign();
        if self.sees_any(&["#true", "#false"]) {
            let value = self.advance().text == "#true";
            return Ok(Literal::Bool(sign.apply(value)));
        }
        if position != Position::Condition && self.sees_aggregate() {
            return Ok(Literal::Aggregate(sign, self.aggregate(None, position)?));
        }
        if position == Position::Body && self.sees_group() {
            return self.group(sign);
        }
        self.literal_from_term(sign, position)
    }

    /// A literal that starts with a term: an atom, a comparison, or an aggregate with a left guard.
    fn literal_from_term(&mut self, sign: Sign, position: Position) -> Result<Literal> {
        let start = self.peek().span;
        let first = self.term()?;
        if position == Position::Head && first.is_atom() && self.sees_arrow() {
            return Ok(Literal::Atom(sign, first));
        }

        let mut next_relation = self.relation();
        if position != Position::Condition && self.sees_aggregate() {
            let left = Guard {
                relation: next_relation.unwrap_or(Relation::AtMost),
                bound: first,
            };
            return Ok(Literal::Aggregate(
                sign,
                self.aggregate(Some(left), position)?,
            ));
        }

        let mut rest = Vec::new();
        while let Some(relation) = next_relation {
            let term = self.term()?;
            rest.push(Comparand { relation, term });
            next_relation = self.relation();
        }
        if !rest.is_empty() {
            return Ok(Literal::Compare(sign, first, rest));
        }

        // These tokens have messages that say more than "expected an atom".
        if !first.is_atom() && self.sees_any(&["::", "=..", "["]) {
            return Err(self.unexpected("a comparison"));
        }
        Ok(Literal::Atom(sign, self.require_atom(first, start)?))
    }

    /// Whether a head goes on with the `<-` of `a <- b.`, and not with the comparison in `n < -1.`
    /// or `n < -m :- b.`
    fn sees_arrow(&mut self) -> bool {
        if !self.sees_pair("<", "-") {
            return false;
        }
        let ends_with_number = self.ahead(2).class == Class::Number && self.ahead(3).text == ".";
        !ends_with_number && !self.statement_holds(":-")
    }

    /// Whether a parenthesis opens a group of literals, and not a term that is compared.
    fn sees_group(&mut self) -> bool {
        self.sees("(")
            && !self.look_ahead(|parser| {
                parser.term().is_ok() && (parser.relation().is_some() || parser.sees_aggregate())
            })
    }

    /// `(a, b ; c)`. Prolog's `not(a)` is just `not a`.
    fn group(&mut self, sign: Sign) -> Result<Literal> {
        self.expect("(")?;
        let branches = self.nested(Self::branches)?;
        self.expect(")")?;

        if sign != Sign::Positive
            && let [branch] = branches.as_slice()
            && let [Literal::Atom(Sign::Positive, atom)] = branch.as_slice()
        {
            return Ok(Literal::Atom(sign, atom.clone()));
        }
        Ok(Literal::Group(sign, branches))
    }

    fn sees_aggregate(&mut self) -> bool {
        self.sees("{") || self.sees_any(&AggregateFunction::NAMED.map(AggregateFunction::keyword))
    }

    /// An aggregate from its function or its brace on.
    fn aggregate(&mut self, left: Option<Guard>, position: Position) -> Result<Box<Aggregate>> {
        let start = self.peek().span;
        let function = self.aggregate_function();
        let elements =
            self.enclosed(Brackets::CURLY, |parser| parser.element(function, position))?;
        let right = self.right_guard()?;

        if !left
            .iter()
            .chain(&right)
            .all(|guard| guard.relation.is_clingo())
        {
            let message = "an aggregate is compared with =, !=, <, <=, > or >=";
            return Err(Fault::new(self.since(start), message));
        }
        Ok(Box::new(Aggregate {
            function,
            left,
            elements,
            right,
        }))
    }

    /// Takes the keyword before an aggregate's braces, if there is one.
    fn aggregate_function(&mut self) -> AggregateFunction {
        for function in AggregateFunction::NAMED {
            if self.eat(function.keyword()) {
                return function;
            }
        }
        AggregateFunction::Cardinality
    }

    /// `literal : condition` in plain braces. After a function it is `terms : condition` in a body,
    /// and `terms : literal : condition` in a head.
    fn element(&mut self, function: AggregateFunction, position: Position) -> Result<Element> {
        let has_tuple = function != AggregateFunction::Cardinality;
        let mut terms = Vec::new();
        if has_tuple && !self.sees(":") {
            terms = self.separated(&[","], Self::term)?;
        }

        let mut literal = None;
        if !has_tuple || position == Position::Head {
            if has_tuple {
                self.expect(":")?;
            }
            literal = Some(self.literal(Position::Condition)?);
        }

        Ok(Element {
            terms,
            literal,
            condition: self.condition()?,
        })
    }

    /// The guard after the braces, if there is one. A bound without a relation is an upper one.
    fn right_guard(&mut self) -> Result<Option<Guard>> {
        // Here `is` can only be a constant.
        if !self.sees("is")
            && let Some(relation) = self.relation()
        {
            let bound = self.term()?;
            return Ok(Some(Guard { relation, bound }));
        }

        let starts_term = match self.peek().class {
            Class::Number | Class::Variable | Class::Name | Class::Str => true,
            Class::Directive => self.sees_any(&["#inf", "#infimum", "#sup", "#supremum"]),
            _ => self.sees_any(&["(", "-", "~", "|"]),
        };
        if !starts_term {
            return Ok(None);
        }
        Ok(Some(Guard {
            relation: Relation::AtMost,
            bound: self.term()?,
        }))
    }

    /// An atom or its negation.
    pub fn goal_literal(&mut self) -> Result<GoalLiteral> {
        let positive = self.sign() != Sign::Not;
        Ok(GoalLiteral::new(self.atom()?, positive))
    }

    /// The literals of a query or of evidence, which may say `undef`.
    pub(super) fn conjunction(&mut self) -> Result<Vec<GoalLiteral>> {
        self.separated(&[","], |parser| {
            let positive = parser.sign() != Sign::Not;
            let atom_follows = matches!(parser.ahead(1).class, Class::Name | Class::Quoted)
                || parser.ahead(1).text == "-";
            let is_undefined = atom_follows && parser.eat("undef");
            Ok(GoalLiteral {
                atom: parser.atom()?,
                positive,
                is_undefined,
            })
        })
    }
}
