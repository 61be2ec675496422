//! One ground query with its evidence: the goals that it needs, and its bounds from their probabilities.

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_compile::{Bound, Goal};
use pasp_program::{Grounding, Lit, Mentioned};
use pasp_syntax::core::{Core, Role};
use pasp_syntax::{Fault, Span, parse_conjunction};

use super::Answer;
use crate::task::Task;

pub(crate) struct Question {
    pub query: Vec<Lit>,
    pub evidence: Vec<Lit>,
    pub query_text: String,
    pub evidence_text: String,
    pub span: Span,
    evidence_span: Span,
}

/// Adds the queries and evidence of the command line. Its queries replace those of the program.
pub(crate) fn add_arguments(
    task: &mut Task,
    core: &mut Core,
    queries: &[String],
    evidence: &[String],
) -> Result<(), Fault> {
    core.retain_mentions(|role| queries.is_empty() || !matches!(role, Role::Query(_)));
    for (option, text) in queries
        .iter()
        .map(|text| ("--query", text))
        .chain(evidence.iter().map(|text| ("--evidence", text)))
    {
        let span = task.argument(option, text);
        let literals = parse_conjunction(&task.sources, span)?;
        core.mention(
            if option == "--query" {
                Role::Query(literals.len())
            } else {
                Role::Evidence
            },
            &literals,
            span,
        );
    }
    Ok(())
}

/// Fails if the program has evidence, which `task` would otherwise ignore.
pub(crate) fn refuse_evidence(core: &Core, task: &str) -> Result<(), Fault> {
    let evidence = core.mentioned().find(|mention| {
        matches!(mention.role, Role::Query(count) if count < mention.signs.len())
            || mention.role == Role::Evidence
    });
    evidence.map_or(Ok(()), |mention| {
        Err(Fault::new(
            mention.span,
            format!("`{task}` does not support evidence"),
        ))
    })
}

fn spelled(mentioned: &Mentioned) -> impl Iterator<Item = (Lit, String)> + '_ {
    mentioned
        .literals
        .iter()
        .zip(&mentioned.names)
        .map(|(&lit, name)| {
            (
                lit,
                format!("{}{name}", if lit.is_positive() { "" } else { "not " }),
            )
        })
}

impl Question {
    /// The queries of a grounding, each with all the evidence.
    pub fn all(grounding: &Grounding) -> Vec<Self> {
        let observed: Vec<&Mentioned> = grounding
            .mentioned
            .iter()
            .filter(|mentioned| mentioned.role == Role::Evidence)
            .collect();
        let shared: Vec<(Lit, String)> = observed.iter().copied().flat_map(spelled).collect();
        let question = |mentioned: &Mentioned| {
            let Role::Query(count) = mentioned.role else {
                return None;
            };
            let (query, query_text): (Vec<Lit>, Vec<String>) =
                spelled(mentioned).take(count).unzip();
            let (evidence, evidence_text): (Vec<Lit>, Vec<String>) = spelled(mentioned)
                .skip(count)
                .chain(shared.iter().cloned())
                .unzip();
            let evidence_span = observed
                .first()
                .filter(|_| count == mentioned.literals.len())
                .map_or(mentioned.span, |first| first.span);
            Some(Self {
                query,
                evidence,
                query_text: query_text.join(", "),
                evidence_text: evidence_text.join(", "),
                span: mentioned.span,
                evidence_span,
            })
        };
        grounding.mentioned.iter().filter_map(question).collect()
    }

    /// The lower and upper bound of the query with its evidence. For a conditional, those of its negation follow.
    pub fn goals(&self, is_conditional: bool) -> Vec<Goal> {
        let both = [Bound::Lower, Bound::Upper];
        let holds = both.map(|bound| Goal::new(bound, [&self.query[..], &self.evidence].concat()));
        let fails = both.map(|bound| Goal::Event {
            bound,
            all: self.evidence.clone(),
            unless: Some(self.query.clone()),
        });
        if is_conditional || !self.evidence.is_empty() {
            [holds, fails].concat()
        } else {
            holds.into()
        }
    }

    /// The lower and upper probability, given those of the [goals](Self::goals).
    pub fn bounds(&self, values: &[Wide]) -> Result<[Wide; 2], Fault> {
        let &[lower, upper, lower_of_not, upper_of_not] = values else {
            return Ok([values[0], values[1]]);
        };
        if upper.plus(upper_of_not) == Wide::ZERO {
            return Err(match self.evidence_text.as_str() {
                "" => Fault::unlocated(
                    "no world has an answer set, so there is no mass to normalize by",
                ),
                text => Fault::new(
                    self.evidence_span,
                    format!("the evidence `{text}` is impossible: no answer set satisfies it"),
                ),
            });
        }
        let share = |own: Wide, rival: Wide, otherwise: Wide| {
            if own.plus(rival) == Wide::ZERO {
                otherwise
            } else {
                own.over(own.plus(rival))
            }
        };
        Ok([
            share(lower, upper_of_not, Wide::ONE),
            share(upper, lower_of_not, Wide::ZERO),
        ])
    }

    pub fn answer(&self, [lower, upper]: [f64; 2]) -> Answer {
        Answer {
            query: self.query_text.clone(),
            evidence: self.evidence_text.clone(),
            lower,
            upper,
        }
    }
}
