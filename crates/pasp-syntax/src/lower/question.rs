//! The statements that ask something, to mentions of atoms.
//!
//! ProbLog asks with facts and rules for `query/1`, `evidence/1`, `evidence/2` and `utility/2`. To
//! clingo these are names like any other, so a program that tests one of them in a body keeps it as
//! a predicate. Its statements are then questions only where they are about atoms of the program.

use super::Lowering;
use crate::ast::{Aim, GoalLiteral, Literal, Sign, Sum};
use crate::core::Role;
use crate::prolog::IS_TRUTH;
use crate::{Result, Term};

/// The value of a mention that needs none.
const NO_VALUE: Term = Term::Int(1);

impl Lowering<'_> {
    /// Lowers `head :- body.` as a question, and tells whether it was one.
    pub(super) fn question(&mut self, head: &Term, body: &[Literal]) -> Result<bool> {
        let Term::Func(name, arguments) = head else {
            return Ok(false);
        };
        let (role, mut literal, value) = match (name.as_str(), arguments.as_slice()) {
            ("query", [subject]) => (Role::Query(1), goal_literal(subject), &NO_VALUE),
            ("evidence", [subject] | [subject, _]) => {
                (Role::Evidence, goal_literal(subject), &NO_VALUE)
            }
            ("utility", [subject, value]) => (Role::Utility, goal_literal(subject), value),
            _ => return Ok(false),
        };

        if let (Role::Evidence, [_, truth]) = (role, arguments.as_slice()) {
            if self.is_prolog_style() && matches!(truth, Term::Var(_)) && !body.is_empty() {
                self.evidence_of_either_truth(literal, truth, body)?;
                return Ok(true);
            }
            let Some(truth) = self.truth(truth) else {
                let message = "the second argument of `evidence` is `true` or `false`";
                return self.malformed_question(head, message);
            };
            literal.positive = literal.positive == truth;
        }

        // In `query(X) :- wanted(X).` the body supplies the atoms.
        let is_supplied = matches!(literal.atom, Term::Var(_)) && !body.is_empty();
        if !is_supplied {
            if !literal.atom.alternatives().iter().all(Term::is_atom) {
                let message = format!("the first argument of `{name}` must be an atom");
                return self.malformed_question(head, &message);
            }
            if self.vocabulary.tests(head) && !self.vocabulary.defines(&literal.atom) {
                return Ok(false);
            }
        }

        self.mention(role, literal, value, body)?;
        Ok(true)
    }

    /// Lowers `evidence(literal, Truth) :- body.`
    fn evidence_of_either_truth(
        &mut self,
        mut literal: GoalLiteral,
        truth: &Term,
        body: &[Literal],
    ) -> Result<()> {
        for name in ["true", "false"] {
            let test = Term::func(IS_TRUTH, vec![truth.clone(), Term::func(name, Vec::new())]);
            let body = [body, &[Literal::Atom(Sign::Positive, test)]].concat();
            self.mention(Role::Evidence, literal.clone(), &NO_VALUE, &body)?;
            literal.positive = !literal.positive;
        }
        Ok(())
    }

    /// The value of `true`, `false`, or a constant that stands for one of them.
    fn truth(&self, term: &Term) -> Option<bool> {
        let spelled = |term: &Term| term.as_name()?.parse().ok();
        spelled(term).or_else(|| {
            let mut value = term.clone();
            self.core.constants.apply(&mut value);
            spelled(&value)
        })
    }

    /// A malformed question is an error, unless the program has its own use for the predicate.
    /// Only decisions need `utility/2`, so any program may have one of its own.
    fn malformed_question(&self, head: &Term, message: &str) -> Result<bool> {
        let is_utility = matches!(head, Term::Func(name, _) if name == "utility");
        if is_utility || self.vocabulary.tests(head) {
            Ok(false)
        } else {
            Err(self.fault(message))
        }
    }

    /// Lowers a weighted sum to a mention for each of its rewards.
    pub(super) fn sum(&mut self, sum: &Sum) -> Result<()> {
        let aim = match &sum.aim {
            Aim::Maximize => Aim::Maximize,
            Aim::Minimize => Aim::Minimize,
            Aim::Within { minimum, maximum } => Aim::Within {
                minimum: self.optional_number(minimum.as_ref(), "a bound")?,
                maximum: self.optional_number(maximum.as_ref(), "a bound")?,
            },
        };

        let role = Role::Reward(self.core.sums.len());
        self.core.sums.push((aim, self.span));
        for reward in &sum.rewards {
            self.mention(role, reward.literal.clone(), &reward.value, &reward.body)?;
        }
        Ok(())
    }

    fn mention(
        &mut self,
        role: Role,
        literal: GoalLiteral,
        value: &Term,
        body: &[Literal],
    ) -> Result<()> {
        let value = self.evaluated(value);
        let bodies = self.plain_bodies(body)?;
        self.core
            .mention_where(role, &[literal], value, bodies, self.span);
        Ok(())
    }
}

/// The `a` of `\+a`, as either reader gives it.
fn negated(term: &Term) -> Option<&Term> {
    match term.parts() {
        Some(("\\+" | "not", [inner])) => Some(inner),
        _ => term.inhibited(),
    }
}

/// Reads the term `a` or `\+a` as a literal.
fn goal_literal(mut term: &Term) -> GoalLiteral {
    let mut positive = true;
    while let Some(inner) = negated(term) {
        term = inner;
        positive = !positive;
    }
    GoalLiteral::new(term.clone(), positive)
}
