//! Lower and upper probabilities of queries.

mod assumed;
mod estimate;
mod exact;
mod fallback;
mod inconsistency;
mod intervals;
mod question;
mod sensitivity;

use pasp_ground::Scope;
use pasp_program::Grounding;
use pasp_syntax::core::Role;
use pasp_syntax::{Fault, OpenMeans, Span};
use rustc_hash::FxHashSet;
use serde::Serialize;

pub use estimate::{Ending, Estimation, Precision};
pub use inconsistency::Inconsistency;
pub(crate) use inconsistency::Inconsistent;
pub(crate) use intervals::range;
pub(crate) use question::{Question, add_arguments, refuse_evidence};
pub use sensitivity::Sensitivity;

use crate::error::{Failure, require};
use crate::task::Task;
use crate::{Assumption, Diagnostic, Error, Program, Settings};

/// What to ask.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct QueryOptions {
    /// Conjunctions such as `a, not b`. With none, the program's own queries are answered.
    pub queries: Vec<String>,
    /// Conjunctions that are observed, besides the program's own evidence.
    pub evidence: Vec<String>,
    /// Gives the evidence that all queries share once, in [`Answers::evidence`], and not in each answer.
    pub evidence_once: bool,
    /// What to do about worlds without an answer set.
    pub inconsistent: Inconsistency,
    /// Answers in linear time under an assumption that is not checked.
    pub assume: Option<Assumption>,
    /// Adds the derivatives of each bound, in [`Answer::sensitivity`].
    pub sensitivity: bool,
    /// Estimates the answers from random worlds, and compiles nothing.
    ///
    /// ```
    /// let program = pasp::Program::parse("0.3::rain.  umbrella ; wet :- rain.  query(wet).")?;
    /// let mut options = pasp::QueryOptions::default();
    /// options.approximate = true;
    /// let [from, to] = program.query(&options)?.queries[0].upper_range.unwrap();
    /// assert!(from < 0.3 && 0.3 < to && to - from <= 0.01);
    /// # Ok::<(), pasp::Error>(())
    /// ```
    pub approximate: bool,
    /// While compiling takes long, one more thread makes an estimate. If the query then fails at a
    /// limit, [`Monitor::estimate`](crate::Monitor::estimate) has it.
    pub fallback: bool,
    /// How good either estimate must be.
    pub precision: Precision,
    /// What every task can be told.
    pub settings: Settings,
}

impl QueryOptions {
    fn check(&self) -> Result<(), Failure> {
        require(
            !(self.sensitivity && self.assume.is_some()),
            "`--sensitivity` needs a circuit, which `--assume` does not build",
        )?;
        require(
            !(self.sensitivity && self.approximate),
            "`--sensitivity` needs a circuit, which `--approximate` does not build",
        )?;
        require(
            !(self.approximate && self.assume.is_some()),
            "`--approximate` samples the program as it is, and takes no `--assume`",
        )?;
        self.precision.check()
    }
}

/// A ground program, and what is asked of it.
#[derive(Clone, Copy)]
struct Inquiry<'a> {
    grounding: &'a Grounding,
    questions: &'a [Question],
    options: &'a QueryOptions,
}

/// The probability of one query.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The query.
    pub query: String,
    /// What it is conditioned on; empty for nothing.
    pub evidence: String,
    /// Its lower probability.
    pub lower: f64,
    /// Its upper probability.
    pub upper: f64,
    /// False if these two are estimates.
    #[serde(skip_serializing_if = "is_true")]
    pub exact: bool,
    /// For an estimate, the confidence interval of the lower probability.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_range: Option<[f64; 2]>,
    /// For an estimate, the confidence interval of the upper probability.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper_range: Option<[f64; 2]>,
    /// With [`QueryOptions::sensitivity`], the derivatives by each probability, largest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<Vec<Sensitivity>>,
}

fn is_true(value: &bool) -> bool {
    *value
}

/// The probabilities of all queries.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Answers {
    /// With [`QueryOptions::evidence_once`], the evidence that all queries share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<String>,
    /// The answers.
    pub queries: Vec<Answer>,
    /// The mass of the worlds without an answer set; with interval facts, the most that it can be.
    pub inconsistent: f64,
    /// How they were estimated, unless they are exact.
    #[serde(flatten)]
    pub estimation: Option<Estimation>,
    /// The unchecked assumption that the answers rest on, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumption: Option<&'static str>,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Answers {
    /// Completes the `queries`, which each have only their own evidence.
    fn new(task: &Task, inquiry: Inquiry, queries: Vec<Answer>, inconsistent: f64) -> Self {
        let Inquiry {
            questions, options, ..
        } = inquiry;
        let shared = questions
            .first()
            .map_or("", |question| &question.shared_evidence_text);
        let mut answers = Self {
            evidence: Some(shared.to_owned()),
            queries,
            inconsistent,
            estimation: None,
            assumption: options.assume.map(assumed::in_words),
            warnings: task.warnings(),
        };
        if !options.evidence_once {
            answers.repeat_evidence();
        }
        answers
    }

    /// Moves the shared [`evidence`](Self::evidence) into each answer.
    pub fn repeat_evidence(&mut self) {
        let Some(shared) = self.evidence.take() else {
            return;
        };
        for answer in &mut self.queries {
            answer.evidence = question::with_shared(&answer.evidence, &shared);
        }
    }
}

impl Program {
    /// The probability of one ground query, such as `a, not b`. For warnings and options, see
    /// [`Program::query`].
    pub fn probability(&self, query: &str) -> Result<Answer, Error> {
        let options = QueryOptions {
            queries: vec![query.to_owned()],
            ..QueryOptions::default()
        };
        match <[Answer; 1]>::try_from(self.query(&options)?.queries) {
            Ok([answer]) => Ok(answer),
            Err(_) => {
                let fault = Fault::unlocated(format!("`{query}` is not one ground query"));
                Err(Error::Input(fault.locate(&self.document.sources)))
            }
        }
    }

    /// Answers queries.
    ///
    /// ```
    /// let program = pasp::Program::parse("0.5::a. 0.5::b. c :- a. c :- b. query(a).")?;
    /// let mut options = pasp::QueryOptions::default();
    /// options.evidence.push("c".to_owned());
    /// assert_eq!(program.query(&options)?.queries[0].upper, 2.0 / 3.0);
    /// # Ok::<(), pasp::Error>(())
    /// ```
    pub fn query(&self, options: &QueryOptions) -> Result<Answers, Error> {
        self.run(&options.settings, |program, task| {
            task.settings.monitor.set_estimate(None);
            options.check()?;
            let (grounding, questions) =
                program.questions(task, &options.queries, &options.evidence)?;
            let inquiry = Inquiry {
                grounding: &grounding,
                questions: &questions,
                options,
            };

            match options.assume {
                Some(assumption) => {
                    let queries = assumed::answers(task, &grounding, &questions, assumption)?;
                    Ok(Answers::new(task, inquiry, queries, 0.0))
                }
                None if options.approximate => estimate::answers(task, inquiry),
                None if options.fallback => fallback::answers(task, inquiry),
                None => exact::answers(task, inquiry),
            }
        })
    }

    /// Grounds the program for `queries`, or else for its own.
    pub(crate) fn questions(
        &self,
        task: &mut Task,
        queries: &[String],
        evidence: &[String],
    ) -> Result<(Grounding, Vec<Question>), Failure> {
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        core.retain_mentions(|role| matches!(role, Role::Query(_) | Role::Evidence));
        add_arguments(task, &mut core, queries, evidence)?;
        let asked: Vec<Span> = core
            .mentioned()
            .filter(|mention| matches!(mention.role, Role::Query(_)))
            .map(|mention| mention.span)
            .collect();

        // An error in the program is more useful to hear of than a missing query.
        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        if asked.is_empty() {
            let help = "give one with `--query`, or write `query(atom).` in the program";
            return Err(Fault::unlocated("there is no query").help(help).into());
        }

        let questions = Question::all(&grounding);
        let answered: FxHashSet<Span> = questions.iter().map(|question| question.span).collect();
        for span in asked {
            if !answered.contains(&span) {
                task.warn(Fault::new(
                    span,
                    "this query has no instance that can be true",
                ));
            }
        }
        Ok((grounding, questions))
    }
}
