//! Tasks written in the program: `prob_optimize/4` and the sums of SC-ProbLog.

use super::{Brackets, Parser};
use crate::ast::{Aim, Comparison, Kind, Optimization, Relation, Reward, Sum};
use crate::{Dialect, Fault, Result, Term};

impl Parser<'_> {
    /// Arithmetic over probabilities. In any dialect, `^` is a power and `-a^2` is `-(a^2)`.
    pub(super) fn expression(&mut self) -> Result<Term> {
        let dialect = std::mem::replace(&mut self.dialect, Dialect::Prolog);
        let expression = self.term();
        self.dialect = dialect;
        expression
    }

    /// Whether the task `prob_optimize/4` comes next. Its lists tell it from an atom of clingo's.
    pub(super) fn sees_optimization(&mut self) -> bool {
        self.sees("prob_optimize") && (self.dialect == Dialect::Prolog || self.statement_holds("["))
    }

    /// `prob_optimize(query, [objective], [constraints], _)`.
    pub(super) fn optimization(&mut self) -> Result<Kind> {
        self.expect("prob_optimize")?;
        self.expect("(")?;
        let query = self.atom()?;
        self.expect(",")?;
        let objective = self.enclosed(Brackets::SQUARE, Self::expression)?;
        self.expect(",")?;
        let constraints = self.enclosed(Brackets::SQUARE, Self::comparisons)?.concat();
        self.expect(",")?;
        // Prolog would bind this argument to the result.
        self.term()?;
        self.expect(")")?;

        Ok(Kind::Optimize(Box::new(Optimization {
            query,
            objective,
            constraints,
        })))
    }

    /// A comparison of expressions. The chain `a < b < c` gives `a < b` and `b < c`.
    pub(super) fn comparisons(&mut self) -> Result<Vec<Comparison>> {
        let mut left_start = self.peek().span;
        let mut left = self.expression()?;
        let mut chain = Vec::new();
        while let Some(relation) = self.relation() {
            let relation = match relation {
                Relation::Equal | Relation::SameNumber => Relation::Equal,
                _ if relation.is_order() => relation,
                _ => {
                    let message = "a constraint uses =, <, <=, > or >=";
                    return Err(Fault::new(self.since(left_start), message));
                }
            };

            let right_start = self.peek().span;
            let right = self.expression()?;
            chain.push(Comparison {
                left,
                relation,
                right: right.clone(),
                span: self.since(left_start),
            });
            left = right;
            left_start = right_start;
        }

        if chain.is_empty() {
            return Err(self.unexpected("a comparison such as `> 0.5`"));
        }
        Ok(chain)
    }

    /// `minimum { rewards } maximum`.
    pub(super) fn bounded_sum(&mut self) -> Result<Kind> {
        let start = self.peek().span;
        let minimum = self.term_unless("{")?;
        let rewards = self.rewards()?;
        let maximum = self.term_unless(".")?;

        if minimum.is_none() && maximum.is_none() {
            let help = "put a minimum before the braces or a maximum after them";
            return Err(Fault::new(self.since(start), "this sum has no bound").help(help));
        }
        let aim = Aim::Within { minimum, maximum };
        Ok(Kind::Sum(Box::new(Sum { aim, rewards })))
    }

    /// A term, or nothing if `next` comes already.
    fn term_unless(&mut self, next: &str) -> Result<Option<Term>> {
        if self.sees(next) {
            return Ok(None);
        }
        self.term().map(Some)
    }

    /// `{ literal => value :- body. ... }`, with full stops or semicolons between the rewards.
    pub(super) fn rewards(&mut self) -> Result<Vec<Reward>> {
        self.expect("{")?;
        let mut rewards = Vec::new();
        while !self.eat("}") {
            let literal = self.goal_literal()?;
            self.expect("=>")?;
            let value = self.term()?;
            let body = self.optional_body()?;
            rewards.push(Reward {
                literal,
                value,
                body,
            });

            if !self.sees("}") && !self.eat(";") {
                self.full_stop()?;
            }
        }
        Ok(rewards)
    }
}
