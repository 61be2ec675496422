//! Answers that are estimated from random worlds.

use std::time::{Duration, Instant};

use pasp_compile::Stop;
use pasp_sample::{Bounds, Config, Error, Estimates, Problem, Sampler, Target};
use pasp_syntax::Fault;
use serde::Serialize;

use super::intervals::refuse_ranges;
use super::{Answers, Inconsistency, Inquiry, Question, exact, inconsistency};
use crate::Semantics;
use crate::error::{Failure, require};
use crate::task::Task;
use crate::variables::Variables;

/// Between two reports, sampling runs at least this many times as long as the first took to make.
const SAMPLING_PER_REPORT: u32 = 10;

/// How good an estimate must be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Precision {
    /// How far each end of a range may be from its estimate; by default 0.005.
    pub error: f64,
    /// The least chance that a range holds its true value; by default 0.99.
    pub confidence: f64,
    /// The most worlds to draw. With this, sampling does not give up earlier on rare evidence.
    pub samples: Option<u64>,
}

impl Default for Precision {
    fn default() -> Self {
        Self {
            error: 0.005,
            confidence: 0.99,
            samples: None,
        }
    }
}

impl Precision {
    pub(super) fn check(&self) -> Result<(), Failure> {
        let is_inside = |value: f64| 0.0 < value && value < 1.0;
        require(
            is_inside(self.error),
            "the error of `--approximate` must be above 0 and below 1, such as 0.01",
        )?;
        require(
            is_inside(self.confidence),
            "`--confidence` must be above 0 and below 1, such as 0.95",
        )?;
        require(self.samples != Some(0), "`--samples` must be at least 1")
    }
}

/// How answers were estimated.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimation {
    /// The confidence interval of [`Answers::inconsistent`].
    pub inconsistent_range: [f64; 2],
    /// How many worlds were drawn.
    pub samples: u64,
    /// The least chance that a range holds its true value.
    pub confidence: f64,
    /// Why there are no more samples. The ranges hold whatever the reason.
    pub ending: Ending,
}

/// Why sampling has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// Every range is within the error.
    Precise,
    /// [`Precision::samples`] were drawn.
    Samples,
    /// Too few worlds bear on some bound. A warning names it.
    RareEvidence,
    /// It was stopped, or is still running.
    Unfinished,
}

pub(super) fn answers(task: &mut Task, inquiry: Inquiry) -> Result<Answers, Failure> {
    check(inquiry)?;
    task.search_stage("sampling");
    let mut run = Run::new(task.clone(), inquiry)?;
    run.sample(task.until.stop, || false)?;
    run.answers(&run.sampler.estimates())
}

/// Fails for a program that cannot be estimated.
pub(super) fn check(inquiry: Inquiry) -> Result<(), Failure> {
    require(
        inquiry.grounding.program.minimized.is_empty(),
        "`--approximate` cannot pick the least undefined models that this `--logic` asks for; \
         use `stable` or `partial`, or exact inference",
    )?;
    Ok(refuse_ranges(inquiry.grounding, "`--approximate`")?)
}

/// The sampling for one inquiry, which keeps the task's monitor up to date.
pub(super) struct Run<'a> {
    /// Its own copy, since another thread may be compiling.
    task: Task<'a>,
    inquiry: Inquiry<'a>,
    sampler: Sampler,
}

impl<'a> Run<'a> {
    pub fn new(mut task: Task<'a>, inquiry: Inquiry<'a>) -> Result<Self, Failure> {
        let Inquiry {
            grounding, options, ..
        } = inquiry;
        let variables = Variables::new(&mut task, grounding, |_| false)?;
        let chances: Vec<[f64; 2]> = (0..grounding.program.variables.len())
            .map(|variable| variables.fixed_chances(variable))
            .collect();
        let plain = |question: &Question| pasp_sample::Question {
            query: question.query.clone(),
            evidence: question.evidence.clone(),
        };

        let problem = Problem {
            program: &grounding.program,
            chances: &chances,
            questions: &inquiry.questions.iter().map(plain).collect::<Vec<_>>(),
            normalizes: options.inconsistent == Inconsistency::Normalize,
            spreads_evenly: task.semantics == Semantics::MaxEnt,
        };
        let target = Target {
            error: options.precision.error,
            confidence: options.precision.confidence,
            max_worlds: options.precision.samples,
        };
        let sampler = Sampler::new(problem, target, task.settings.seed, &Config::default())
            .map_err(|error| failure(error, &task, inquiry))?;
        Ok(Self {
            task,
            inquiry,
            sampler,
        })
    }

    /// Samples until it is done or has to `stop`. If it is told to `pause`, it can go on later.
    pub fn sample(&mut self, stop: Stop, pause: impl Fn() -> bool) -> Result<(), Failure> {
        let mut next_report = Instant::now();
        while !self.sampler.is_done() && !pause() {
            match self.sampler.advance(stop) {
                Err(Error::Stopped) => break,
                result => result.map_err(|error| failure(error, &self.task, self.inquiry))?,
            }
            if Instant::now() >= next_report && !self.sampler.is_done() {
                let spent = self.report()?;
                next_report = Instant::now() + SAMPLING_PER_REPORT * spent;
            }
        }
        self.report().map(drop)
    }

    /// Gives the monitor the answers so far, and tells how long that took.
    fn report(&self) -> Result<Duration, Failure> {
        let start = Instant::now();
        let estimates = self.sampler.estimates();
        if estimates.worlds > 0 {
            // A failure withdraws the earlier answers.
            let monitor = &self.task.settings.monitor;
            let answers = self
                .answers(&estimates)
                .inspect_err(|_| monitor.set_estimate(None))?;
            monitor.set_estimate(Some(answers));
        }
        if self.inquiry.options.approximate {
            self.describe(&estimates);
        }
        Ok(start.elapsed())
    }

    fn describe(&self, estimates: &Estimates) {
        let Estimates { worlds, solved, .. } = *estimates;
        let bounds = estimates.bounds.iter();
        let ranges = bounds.flat_map(|own| [own.lower.range, own.upper.range]);
        let [from, to] = ranges
            .max_by(|[a, b], [c, d]| (b - a).total_cmp(&(d - c)))
            .unwrap_or(estimates.inconsistent.range);

        let detail =
            format!("{worlds} worlds ({solved} by clasp), widest range [{from:.5}, {to:.5}]");
        self.task
            .describe(worlds as usize, format_args!("{detail}"));
    }

    fn answers(&self, estimates: &Estimates) -> Result<Answers, Failure> {
        if estimates.worlds == 0 {
            return Err(Failure::Stopped);
        }
        let inquiry = self.inquiry;
        let mut task = self.task.clone();
        let inconsistent = estimates.inconsistent;
        if let Some(world) = &estimates.inconsistent_world {
            let description =
                inconsistency::describe_drawn(inquiry.grounding, world, inconsistent.value);
            inquiry.options.inconsistent.apply(&mut task, description)?;
        }

        let mut queries = Vec::with_capacity(inquiry.questions.len());
        for (question, bounds) in inquiry.questions.iter().zip(&estimates.bounds) {
            let mut answer = question.answer([bounds.lower.value, bounds.upper.value]);
            answer.exact = false;
            answer.lower_range = Some(bounds.lower.range);
            answer.upper_range = Some(bounds.upper.range);
            queries.push(answer);

            if let Some(warning) = starvation(question, bounds, estimates.worlds) {
                task.warn(warning);
            }
        }

        let mut answers = Answers::new(&task, inquiry, queries, inconsistent.value);
        answers.estimation = Some(Estimation {
            inconsistent_range: inconsistent.range,
            samples: estimates.worlds,
            confidence: inquiry.options.precision.confidence,
            ending: self.ending(estimates),
        });
        Ok(answers)
    }

    fn ending(&self, estimates: &Estimates) -> Ending {
        let is_precise = |own: &Bounds| own.lower.is_precise && own.upper.is_precise;
        if estimates.inconsistent.is_precise
            && estimates.bounds.iter().all(is_precise)
            && self.sampler.is_done()
        {
            Ending::Precise
        } else if !self.sampler.is_done() {
            Ending::Unfinished
        } else if self.inquiry.options.precision.samples.is_some() {
            Ending::Samples
        } else {
            Ending::RareEvidence
        }
    }
}

/// Says why the ranges of a question are wide, if few of the `worlds` bear on them.
fn starvation(question: &Question, bounds: &Bounds, worlds: u64) -> Option<Fault> {
    let starved = match [bounds.lower, bounds.upper].map(|bound| bound.is_starved) {
        [false, false] => return None,
        [true, false] => "the lower bound",
        [false, true] => "the upper bound",
        [true, true] => "the bounds",
    };
    let trials =
        [bounds.lower, bounds.upper].map(|bound| if bound.is_starved { bound.trials } else { 0 });
    let trials = trials[0].max(trials[1]);

    // One bound alone is starved where the evidence is common, but seldom holds in all answer sets.
    let cause = if question.evidence.is_empty() {
        "answer sets are too rare"
    } else if bounds.lower.is_starved && bounds.upper.is_starved {
        "the evidence is too rare"
    } else {
        "the evidence is too rarely certain"
    };
    let message = format!(
        "{cause} to reach the error: {trials} of {worlds} worlds bear on {starved} of `{}`",
        question.query_text
    );
    let help = "`--samples` draws more worlds, and exact inference needs none";
    Some(Fault::new(question.evidence_span, message).help(help))
}

fn failure(error: Error, task: &Task, inquiry: Inquiry) -> Failure {
    match error {
        Error::Stopped => Failure::Stopped,
        Error::ImpossibleEvidence => {
            exact::with_likely_cause(task, inquiry.questions[0].impossible_evidence())
        }
        Error::TooManyAnswerSets(_) => {
            let message =
                format!("`--approximate` cannot estimate `--semantics maxent` here: {error}");
            Failure::Input(Fault::unlocated(message))
        }
        Error::Failed(reason) => Failure::Resource(reason),
    }
}
