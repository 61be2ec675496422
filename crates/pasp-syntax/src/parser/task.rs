//! Tasks written in the program: `prob_optimize/4` and the sums of SC-ProbLog.

use super::Parser;
use crate::ast::{Aim, Comparison, Kind, Optimization, Relation, Reward};
use crate::{Dialect, Fault, Result, Term};

impl Parser<'_> {
    /// Arithmetic over probabilities, in which `^` is a power in any dialect.
    pub(super) fn expression(&mut self) -> Result<Term> {
        let dialect = std::mem::replace(&mut self.dialect, Dialect::Prolog);
        let expression = self.term();
        self.dialect = dialect;
        expression
    }

    pub(super) fn optimization(&mut self) -> Result<Kind> {
        self.expect("prob_optimize")?;
        self.expect("(")?;
        let query = self.atom()?;
        self.expect(",")?;
        let objective = self.enclosed(["[", ",", "]"], Self::expression)?;
        self.expect(",")?;
        let constraints = self.enclosed(["[", ",", "]"], Self::comparisons)?.concat();
        self.expect(",")?;
        self.term()?;
        self.expect(")")?;
        Ok(Kind::Optimize(Box::new(Optimization {
            query,
            objective,
            constraints,
        })))
    }

    pub(super) fn comparisons(&mut self) -> Result<Vec<Comparison>> {
        let mut start = self.peek().span;
        let mut left = self.expression()?;
        let mut chain = Vec::new();
        while let Some(relation) = self.relation() {
            let relation = match relation {
                Relation::SameNumber => Relation::Equal,
                Relation::Equal
                | Relation::Less
                | Relation::AtMost
                | Relation::Greater
                | Relation::AtLeast => relation,
                _ => {
                    return Err(Fault::new(
                        self.since(start),
                        "a constraint uses =, <, <=, > or >=",
                    ));
                }
            };
            let right_start = self.peek().span;
            let right = self.expression()?;
            chain.push(Comparison {
                left,
                relation,
                right: right.clone(),
                span: self.since(start),
            });
            (left, start) = (right, right_start);
        }
        if chain.is_empty() {
            Err(self.unexpected("a comparison such as `> 0.5`"))
        } else {
            Ok(chain)
        }
    }

    /// `minimum { rewards } maximum`.
    pub(super) fn bounded_sum(&mut self) -> Result<Kind> {
        let start = self.peek().span;
        let minimum = if self.sees("{") {
            None
        } else {
            Some(self.term()?)
        };
        let rewards = self.rewards()?;
        let maximum = if self.sees(".") {
            None
        } else {
            Some(self.term()?)
        };
        if minimum.is_none() && maximum.is_none() {
            let help = "put a minimum before the braces or a maximum after them";
            return Err(Fault::new(self.since(start), "this sum has no bound").help(help));
        }
        Ok(Kind::Sum(Box::new((
            Aim::Within(minimum, maximum),
            rewards,
        ))))
    }

    pub(super) fn rewards(&mut self) -> Result<Vec<Reward>> {
        self.expect("{")?;
        let mut rewards = Vec::new();
        while !self.eat("}") {
            let literal = self.goal_literal()?;
            self.expect("=>")?;
            rewards.push(Reward {
                literal,
                value: self.term()?,
                body: self.optional_body()?,
            });
            if !self.sees("}") && !self.eat(";") {
                self.full_stop()?;
            }
        }
        Ok(rewards)
    }
}
