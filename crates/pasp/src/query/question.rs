//! One ground query with its evidence: the goals that it needs, and its bounds from their
//! probabilities.

use std::sync::Arc;

use pasp_circuit::conditional;
use pasp_circuit::semiring::{Semiring, Wide};
use pasp_compile::{Bound, Event, Goal};
use pasp_program::{Grounding, Lit, Mentioned};
use pasp_syntax::core::{Core, Mention, Role};
use pasp_syntax::{Fault, Span, parse_conjunction};

use super::Answer;
use crate::task::Task;

pub(crate) struct Question {
    pub query: Vec<Lit>,
    /// Its own evidence, and then that of all queries.
    pub evidence: Arc<[Lit]>,
    pub query_text: String,
    own_evidence_text: String,
    pub shared_evidence_text: Arc<str>,
    pub span: Span,
    pub(super) evidence_span: Span,
}

/// Something for each bound of a probability.
#[derive(Clone, Copy)]
pub(super) struct Bounds<T> {
    pub lower: T,
    pub upper: T,
}

impl<T> Bounds<T> {
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Bounds<U> {
        Bounds {
            lower: change(self.lower),
            upper: change(self.upper),
        }
    }
}

/// Where the goals of a question stand among all goals, and so among the roots of the circuit.
#[derive(Clone, Copy)]
pub(super) struct Roots {
    /// The query and the evidence hold.
    pub with: Bounds<usize>,
    /// For a conditional probability: the evidence holds and the query does not.
    pub without: Option<Bounds<usize>>,
}

/// Adds the queries and evidence of the options. Those queries replace the program's own.
pub(crate) fn add_arguments(
    task: &mut Task,
    core: &mut Core,
    queries: &[String],
    evidence: &[String],
) -> Result<(), Fault> {
    if !queries.is_empty() {
        core.retain_mentions(|role| !matches!(role, Role::Query(_)));
    }
    for text in queries {
        let span = task.argument("--query", text);
        let literals = parse_conjunction(&task.sources, span)?;
        core.mention(Role::Query(literals.len()), &literals, span);
    }
    for text in evidence {
        let span = task.argument("--evidence", text);
        let literals = parse_conjunction(&task.sources, span)?;
        core.mention(Role::Evidence, &literals, span);
    }
    Ok(())
}

/// Fails if the program has evidence, which `task` would otherwise ignore.
pub(crate) fn refuse_evidence(core: &Core, task: &str) -> Result<(), Fault> {
    let has_evidence = |mention: &&Mention| match mention.role {
        Role::Query(length) => length < mention.signs.len(),
        role => role == Role::Evidence,
    };
    match core.mentioned().find(has_evidence) {
        Some(mention) => Err(Fault::new(
            mention.span,
            format!("`{task}` does not support evidence"),
        )),
        None => Ok(()),
    }
}

/// A conjunction as the user would write it.
fn spelled(mentioned: &Mentioned) -> Vec<String> {
    let spell = |(position, lit): (usize, &Lit)| {
        let sign = if lit.is_positive() { "" } else { "not " };
        let undef = if mentioned.undefined.contains(&position) {
            "undef "
        } else {
            ""
        };
        format!("{sign}{undef}{}", mentioned.names[position])
    };
    mentioned.literals.iter().enumerate().map(spell).collect()
}

/// The conjunction of a query's `own` evidence and the `shared` one.
pub(super) fn with_shared(own: &str, shared: &str) -> String {
    let separator = if own.is_empty() || shared.is_empty() {
        ""
    } else {
        ", "
    };
    format!("{own}{separator}{shared}")
}

impl Question {
    /// The queries of a grounding, each with all the evidence.
    pub fn all(grounding: &Grounding) -> Vec<Self> {
        let is_evidence = |mentioned: &&Mentioned| mentioned.role == Role::Evidence;
        let mut shared = Vec::new();
        let mut shared_texts = Vec::new();
        let mut shared_span = None;
        for observed in grounding.mentioned.iter().filter(is_evidence) {
            shared.extend(&observed.literals);
            shared_texts.extend(spelled(observed));
            shared_span.get_or_insert(observed.span);
        }

        let shared: Arc<[Lit]> = shared.into();
        let shared_text: Arc<str> = shared_texts.join(", ").into();

        let mut questions = Vec::new();
        for mentioned in &grounding.mentioned {
            let Role::Query(length) = mentioned.role else {
                continue;
            };
            let (query, own_evidence) = mentioned.literals.split_at(length);
            let texts = spelled(mentioned);
            questions.push(Self {
                query: query.to_vec(),
                evidence: match own_evidence {
                    [] => shared.clone(),
                    _ => [own_evidence, &shared].concat().into(),
                },
                query_text: texts[..length].join(", "),
                own_evidence_text: texts[length..].join(", "),
                shared_evidence_text: shared_text.clone(),
                span: mentioned.span,
                evidence_span: match shared_span {
                    Some(span) if own_evidence.is_empty() => span,
                    _ => mentioned.span,
                },
            });
        }
        questions
    }

    /// The lower and upper bound of the query with its evidence. For a conditional, those of its
    /// negation follow.
    pub fn goals(&self, is_conditional: bool) -> Vec<Goal> {
        let mut goals = Vec::new();
        self.add_goals(is_conditional, &mut goals);
        goals
    }

    /// Adds the [goals](Self::goals) to others, and tells where they stand.
    pub(super) fn add_goals(&self, is_conditional: bool, goals: &mut Vec<Goal>) -> Roots {
        let mut add = |is_negated: bool| {
            let bounds = Bounds {
                lower: Bound::Lower,
                upper: Bound::Upper,
            };
            bounds.map(|bound| {
                goals.push(Goal::Event(Event {
                    bound,
                    evidence: self.evidence.clone(),
                    query: self.query.clone(),
                    is_negated,
                }));
                goals.len() - 1
            })
        };

        let with = add(false);
        let without = (is_conditional || !self.evidence.is_empty()).then(|| add(true));
        Roots { with, without }
    }

    /// The lower and upper probability, given the `values` of all roots.
    pub(super) fn bounds(&self, roots: Roots, values: &[Wide]) -> Result<Bounds<Wide>, Fault> {
        let with = roots.with.map(|root| values[root]);
        let Some(without) = roots.without else {
            return Ok(with);
        };
        let without = without.map(|root| values[root]);

        if with.upper.plus(without.upper) == Wide::ZERO {
            return Err(self.impossible_evidence());
        }
        Ok(Bounds {
            lower: conditional::lower(with.lower, without.upper),
            upper: conditional::upper(with.upper, without.lower),
        })
    }

    /// All its evidence.
    pub fn evidence_text(&self) -> String {
        with_shared(&self.own_evidence_text, &self.shared_evidence_text)
    }

    /// The query, with any evidence of its own.
    pub fn text(&self) -> String {
        match self.own_evidence_text.as_str() {
            "" => self.query_text.clone(),
            own => format!("{} | {own}", self.query_text),
        }
    }

    /// Its answer, which has only its own evidence.
    pub fn answer(&self, [lower, upper]: [f64; 2]) -> Answer {
        Answer {
            query: self.query_text.clone(),
            evidence: self.own_evidence_text.clone(),
            lower,
            upper,
            exact: true,
            lower_range: None,
            upper_range: None,
            sensitivity: None,
        }
    }

    pub(super) fn impossible_evidence(&self) -> Fault {
        if self.evidence.is_empty() {
            return Fault::unlocated(
                "no world has an answer set, so there is no mass to normalize by",
            );
        }
        let message = format!(
            "the evidence `{}` is impossible: no answer set satisfies it",
            self.evidence_text()
        );
        Fault::new(self.evidence_span, message)
    }
}
