//! Lower and upper probabilities of queries.

mod inconsistency;
mod intervals;
mod question;

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_program::{Grounding, Probability};
use pasp_syntax::core::Role;
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

pub use inconsistency::Inconsistency;
pub(crate) use inconsistency::Inconsistent;
pub(crate) use intervals::range;
pub(crate) use question::{Question, add_arguments, refuse_evidence};

use crate::error::{Failure, require};
use crate::task::Task;
use crate::variables::Variables;
use crate::{Assumption, Diagnostic, Error, Program, Settings};

/// What to ask.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct QueryOptions {
    /// Conjunctions such as `a, not b`. With none, the program's own queries are answered.
    pub queries: Vec<String>,
    /// Conjunctions that are observed, besides the program's own evidence.
    pub evidence: Vec<String>,
    /// What to do about worlds without an answer set.
    pub inconsistent: Inconsistency,
    /// Answers in linear time under an assumption that is not checked.
    pub assume: Option<Assumption>,
    /// What every task can be told.
    pub settings: Settings,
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
}

/// The probabilities of all queries.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Answers {
    /// The answers.
    pub queries: Vec<Answer>,
    /// The mass of the worlds without an answer set; with interval facts, the most that it can be.
    pub inconsistent: f64,
    /// The unchecked assumption that the answers rest on, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumption: Option<&'static str>,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// The probability of one ground query, such as `a, not b`. For warnings and options, see [`Program::query`].
    pub fn probability(&self, query: &str) -> Result<Answer, Error> {
        let answers = self.query(&QueryOptions {
            queries: vec![query.to_owned()],
            ..QueryOptions::default()
        })?;
        let not_one = || {
            Error::Input(
                Fault::unlocated(format!("`{query}` is not one ground query"))
                    .locate(&self.document.sources),
            )
        };
        <[Answer; 1]>::try_from(answers.queries)
            .map(|[answer]| answer)
            .map_err(|_| not_one())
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
        Task::run(&self.document.sources, &options.settings, |task| {
            let (grounding, questions) =
                self.questions(task, &options.queries, &options.evidence)?;
            let (queries, inconsistent) = match options.assume {
                Some(assumption) => (assumed(task, &grounding, &questions, assumption)?, 0.0),
                None => exact(task, &grounding, &questions, options.inconsistent)?,
            };
            let assumption = options.assume.map(|assumption| match assumption {
                Assumption::ExclusiveBodies => {
                    "the literals of a body are independent, and the bodies of an atom exclude each other"
                }
                _ => "the literals of a body are independent, and so are the bodies of an atom",
            });
            Ok(Answers {
                queries,
                inconsistent,
                assumption,
                warnings: task.warnings(),
            })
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
        let asked: Vec<_> = core
            .mentioned()
            .filter(|mention| matches!(mention.role, Role::Query(_)))
            .map(|mention| mention.span)
            .collect();
        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        if asked.is_empty() {
            return Err(Fault::unlocated("there is no query")
                .help("give one with `--query`, or write `query(atom).` in the program")
                .into());
        }
        let questions = Question::all(&grounding);
        let answered: rustc_hash::FxHashSet<_> =
            questions.iter().map(|question| question.span).collect();
        asked
            .into_iter()
            .filter(|span| !answered.contains(span))
            .for_each(|span| {
                task.warn(Fault::new(
                    span,
                    "this query has no instance that can be true",
                ))
            });
        Ok((grounding, questions))
    }
}

fn assumed(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
    assumption: Assumption,
) -> Result<Vec<Answer>, Failure> {
    require(
        questions
            .iter()
            .all(|question| question.evidence.is_empty()),
        "`--assume` would take the evidence as independent of the query; leave one of them out",
    )?;
    let variables = Variables::new(task, grounding, |_| false)?;
    task.stage("evaluating");
    let weights: Vec<[f64; 2]> = (0..grounding.program.variables.len())
        .map(|variable| variables.chances(variable, |_| 0.0))
        .collect();
    let queries: Vec<_> = questions
        .iter()
        .map(|question| question.query.clone())
        .collect();
    let values = pasp_compile::assume(&grounding.program, assumption, &weights, &queries)?;
    if values.iter().any(|&value| value > 1.0 + 1e-9) {
        task.warn(Fault::unlocated(
            "a probability is above 1, so the assumption does not hold for this program",
        ));
    }
    Ok(questions
        .iter()
        .zip(values)
        .map(|(question, value)| question.answer([value; 2]))
        .collect())
}

fn exact(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
    policy: Inconsistency,
) -> Result<(Vec<Answer>, f64), Failure> {
    let variables = Variables::new(task, grounding, |probability| {
        matches!(
            probability,
            Probability::Interval { .. } | Probability::Optimizable { .. }
        )
    })?;
    // To normalize is to condition on there being an answer set.
    let goals_of: Vec<Vec<Goal>> = questions
        .iter()
        .map(|question| question.goals(policy == Inconsistency::Normalize))
        .collect();
    let goals = [vec![Goal::Inconsistent], goals_of.concat()].concat();
    let mut compiler = task.compiler(&grounding.program, false)?;
    let circuit = task.compile(&mut compiler, &goals)?;

    task.stage("evaluating");
    let mut boxed = (!variables.open.is_empty()).then(|| {
        intervals::Boxed::new(
            grounding,
            &variables,
            &circuit,
            compiler,
            &goals,
            task.until.stop,
        )
    });
    let middle = |variable: usize| {
        variables.chances(variable, |number| {
            range(grounding, variables.open[number]).middle()
        })
    };
    let values = circuit.probabilities(middle);
    let inconsistent = boxed
        .as_mut()
        .map_or(Ok(values[0].to_f64()), |boxed| boxed.greatest(0))?;
    if values[0] != Wide::ZERO {
        let message = inconsistency::describe(grounding, &circuit, inconsistent, middle);
        match policy {
            Inconsistency::Warn => task.warn(message.help(
                "they count toward neither bound; `--inconsistent normalize` divides by the rest",
            )),
            Inconsistency::Error => return Err(Failure::NoAnswer(message)),
            Inconsistency::Normalize => {}
        }
    }
    let (mut answers, mut first) = (Vec::new(), 1);
    for (question, goals) in questions.iter().zip(&goals_of) {
        // The middle of the box gives weight to every world that any corner does.
        let at_middle = question
            .bounds(&values[first..first + goals.len()])
            .map_err(|fault| with_likely_cause(task, fault))?;
        if at_middle
            .iter()
            .any(|&bound| bound != Wide::ZERO && bound.to_f64() < f64::MIN_POSITIVE)
        {
            let [lower, upper] = at_middle.map(Wide::ln);
            task.warn(Fault::new(
                question.span,
                format!(
                    "this is too small for a 64-bit float; the natural logarithms of its bounds are {lower} and {upper}"
                ),
            ));
        }
        let bounds = boxed
            .as_mut()
            .map_or(Ok(at_middle.map(Wide::to_f64)), |boxed| {
                boxed.bounds(first, goals.len())
            })?;
        answers.push(question.answer(bounds.map(|bound| bound.min(1.0))));
        first += goals.len();
    }
    Ok((answers, inconsistent.min(1.0)))
}

/// An error takes the warnings with it, though one of them, such as a misspelt predicate, may be its cause.
fn with_likely_cause(task: &Task, fault: Fault) -> Failure {
    let cause = task.warnings().into_iter().next().map(|warning| {
        [Some(warning.message), warning.help]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("; ")
    });
    Failure::NoAnswer(cause.into_iter().fold(fault, Fault::help))
}
