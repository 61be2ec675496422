//! Statements of every dialect to the [core](crate::core).

mod body;
mod choice;
mod constants;
mod statistical;
mod vocabulary;

pub use choice::{Fresh, distinct_variables};
pub(crate) use constants::Constants;
pub use vocabulary::Vocabulary;

use crate::ast::{Aim, GoalLiteral, Head, Kind, Literal, Statement};
use crate::core::{Core, Effect, Role, Rule};
use crate::{Dialect, Document, Fault, Place, Result, Span, Term, UnaryOp};

/// What `?::` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMeans {
    /// A decision, as in DT-ProbLog.
    Decision,
    /// A learnable probability, as in dPASP.
    Learnable,
}

/// The state of lowering, with the place of the current statement.
struct Lowering<'a> {
    core: Core,
    vocabulary: &'a Vocabulary<'a>,
    open: OpenMeans,
    dialect: Dialect,
    span: Span,
}

/// Lowers a document, whose predicates are in `vocabulary`.
pub fn lower(document: &Document, vocabulary: &Vocabulary, open: OpenMeans) -> Result<Core> {
    let core = Core {
        constants: Constants::of(document)?,
        ..Core::default()
    };
    let mut lowering = Lowering {
        core,
        vocabulary,
        open,
        dialect: Dialect::Asp,
        span: Span::default(),
    };
    for (index, statement) in document.statements.iter().enumerate() {
        (lowering.span, lowering.dialect) =
            (statement.span, document.dialects[&statement.span.file]);
        lowering.statement(index, statement)?;
    }
    let mut core = lowering.core;
    core.warnings = vocabulary.check_undefined(&core.rules)?;
    Ok(core)
}

impl Lowering<'_> {
    fn statement(&mut self, index: usize, statement: &Statement) -> Result<()> {
        match &statement.kind {
            Kind::Rule(head, body) => self.rule(head, body)?,
            Kind::Annotated(heads, body) => self.annotated(index, heads, body)?,
            Kind::Statistical(parts) => self.statistical(&parts.0, &parts.1, &parts.2)?,
            Kind::Query(query, evidence) => self.core.mention(
                Role::Query(query.len()),
                &[&query[..], evidence].concat(),
                self.span,
            ),
            Kind::External(parts) => {
                for body in self.bodies(&parts.1)? {
                    self.push(Effect::External(parts.0.clone(), parts.2.clone()), body)?;
                }
            }
            Kind::Optimize(task) => self.core.optimizations.push(((**task).clone(), self.span)),
            Kind::Sum(parts) => {
                let bound = |term: &Option<Term>| {
                    term.as_ref()
                        .map(|term| self.number(term, "a bound").map(|n| n.to_f64()))
                        .transpose()
                };
                let aim = match &parts.0 {
                    Aim::Maximize => Aim::Maximize,
                    Aim::Minimize => Aim::Minimize,
                    Aim::Within(low, high) => Aim::Within(bound(low)?, bound(high)?),
                };
                for reward in &parts.1 {
                    self.mention(
                        Role::Reward(self.core.sums.len()),
                        reward.literal.clone(),
                        &reward.value,
                        &reward.body,
                    )?;
                }
                self.core.sums.push((aim, self.span));
            }
            Kind::Observation(_)
            | Kind::Train(_)
            | Kind::Test(_)
            | Kind::Const(..)
            | Kind::Include(_)
            | Kind::Part(_) => {}
        }
        Ok(())
    }

    fn rule(&mut self, head: &Head, body: &[Literal]) -> Result<()> {
        let Some(atoms) = head.as_atom().map(Term::alternatives) else {
            let mut head = head.clone();
            self.conditions_in_head(&mut head)?;
            return self
                .bodies(body)?
                .into_iter()
                .try_for_each(|body| self.push(Effect::Derive(head.clone()), body));
        };
        for atom in atoms {
            // A program may also use these names as predicates of its own.
            if self.question(atom, body)?
                && !atom
                    .signature()
                    .is_some_and(|predicate| self.vocabulary.is_tested(predicate))
            {
                continue;
            }
            self.bodies(body)?
                .into_iter()
                .try_for_each(|body| self.push(Effect::Derive(Head::atom(atom.clone())), body))?;
        }
        Ok(())
    }

    /// Lowers `query/1`, `evidence/1`, `evidence/2` or `utility/2`, and tells whether `head` was one.
    fn question(&mut self, head: &Term, body: &[Literal]) -> Result<bool> {
        let Term::Func(name, arguments) = head else {
            return Ok(false);
        };
        let is = |term: &Term, value: &str| *term == Term::func(value, Vec::new());
        let one = Term::Int(1);
        let (role, mut positive, value) = match (name.as_str(), arguments.as_slice()) {
            ("query", [_]) => (Role::Query(1), true, &one),
            ("evidence", [_]) => (Role::Evidence, true, &one),
            ("evidence", [_, truth]) if is(truth, "true") || is(truth, "false") => {
                (Role::Evidence, is(truth, "true"), &one)
            }
            ("evidence", [_, _]) => {
                return self.misused(
                    head,
                    "the second argument of `evidence` is `true` or `false`",
                );
            }
            ("utility", [_, value]) => (Role::Utility, true, value),
            _ => return Ok(false),
        };
        let mut atom = &arguments[0];
        while let Term::Unary(UnaryOp::Not, inner) = atom {
            (atom, positive) = (inner, !positive);
        }
        if !atom.alternatives().iter().all(Term::is_atom)
            && (body.is_empty() || !matches!(atom, Term::Var(_)))
        {
            return self.misused(
                head,
                &format!("the first argument of `{name}` must be an atom"),
            );
        }
        self.mention(
            role,
            GoalLiteral {
                atom: atom.clone(),
                positive,
            },
            value,
            body,
        )?;
        Ok(true)
    }

    /// A malformed question is an error, unless the program has its own use for the predicate.
    fn misused(&self, head: &Term, message: &str) -> Result<bool> {
        let is_own = head.signature().is_some_and(|predicate| {
            predicate.name == "utility" || self.vocabulary.is_tested(predicate)
        });
        if is_own {
            Ok(false)
        } else {
            Err(Fault::new(self.span, message))
        }
    }

    fn mention(
        &mut self,
        role: Role,
        mut literal: GoalLiteral,
        value: &Term,
        body: &[Literal],
    ) -> Result<()> {
        literal
            .atom
            .for_arguments(&mut |term| self.core.constants.apply(term));
        let (value, bodies) = (self.evaluated(value), self.bodies(body)?);
        self.core
            .mention_where(role, vec![literal], value, bodies, self.span);
        Ok(())
    }

    /// The value of a term that must be a plain number.
    fn number(&self, term: &Term, what: &str) -> Result<crate::Number> {
        let value = self.evaluated(term).constant();
        value.ok_or_else(|| {
            Fault::new(
                self.span,
                format!("{what} must be a number, and `{term}` is not one"),
            )
        })
    }

    /// Adds a rule whose body is already lowered.
    fn push(&mut self, effect: Effect, body: Vec<Literal>) -> Result<()> {
        let mut rule = Rule {
            effect,
            body: Vec::new(),
            span: self.span,
            strict: self.dialect == Dialect::Prolog,
        };
        rule.terms_mut(&mut |place, term| self.substitute(place, term));
        rule.body = body;
        let mut misplaced = false;
        rule.terms_mut(&mut |_, term| {
            misplaced |= term.contains(&|term| matches!(term, Term::Unary(UnaryOp::Not, _)))
        });
        if misplaced {
            return Err(Fault::new(self.span, "negation cannot stand inside a term"));
        }
        self.core.rules.push(rule);
        Ok(())
    }

    /// Replaces constants, which never stand for predicates.
    fn substitute(&self, place: Place, term: &mut Term) {
        match place {
            Place::Atom(_) => {
                term.for_arguments(&mut |argument| self.core.constants.apply(argument))
            }
            Place::Value => self.core.constants.apply(term),
        }
    }
}
