//! Histogram answers for interval-annotated programs.

mod lower;
mod report;

use std::path::Path;

use pasp_histogram::{Answer, Config, Method};
use pasp_syntax::{Fault, FileId, Sources, Span, annotated};

pub use report::{Bin, Histogram, Quantile, Sampling};

use crate::error::{Failure, require};
use crate::task::Task;
use crate::{Error, Measure, Settings, Walk};

const DEFAULT_BINS: usize = 20;
const MAX_BINS: usize = 10_000;
const MAX_SAMPLES: usize = 200_000_000;

/// A program of formulas annotated with intervals, such as `a & ~b : [0.2, 0.5].`
#[derive(Clone, Debug, Default)]
pub struct AnnotatedProgram {
    sources: Sources,
    program: annotated::Program,
}

/// What to ask of an annotated program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HistogramOptions {
    /// The formula.
    pub query: String,
    /// How many bins; by default 20.
    pub bins: Option<usize>,
    /// How many samples to draw; by default as many as a convergence test asks for.
    pub samples: Option<usize>,
    /// The random walk.
    pub walk: Walk,
    /// Whether to compute volumes instead of sampling, which works for small programs only.
    pub exact: bool,
    /// Which distributions count as equally likely.
    pub measure: Measure,
    /// Also finds the chance that the query's probability lies in this range.
    pub between: Option<[f64; 2]>,
    /// What every task can be told.
    pub settings: Settings,
}

impl HistogramOptions {
    fn bin_count(&self) -> usize {
        self.bins.unwrap_or(DEFAULT_BINS)
    }

    fn check(&self) -> Result<(), Failure> {
        require(
            (1..=MAX_BINS).contains(&self.bin_count()),
            format!("`--bins` must be from 1 to {MAX_BINS}"),
        )?;
        if let Some(samples) = self.samples {
            require(
                (1..=MAX_SAMPLES).contains(&samples),
                format!("`--samples` must be from 1 to {MAX_SAMPLES}"),
            )?;
        }
        if let Some([from, to]) = self.between {
            require(
                0.0 <= from && from <= to && to <= 1.0,
                "`--between` takes two probabilities, the lower first",
            )?;
        }
        Ok(())
    }
}

impl AnnotatedProgram {
    /// Reads a program from text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut program = Self::default();
        let file = program.sources.add("<text>", text);
        program.add_statements(file)?;
        Ok(program)
    }

    /// Reads files as one program; `-` is standard input.
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut program = Self::default();
        for path in paths {
            let file = program.sources.read(path.as_ref());
            let file = file.map_err(|fault| program.input_error(fault))?;
            program.add_statements(file)?;
        }
        Ok(program)
    }

    /// Answers a query.
    pub fn histogram(&self, options: &HistogramOptions) -> Result<Histogram, Error> {
        Task::run(&self.sources, &options.settings, |task| {
            options.check()?;
            let answer = self.answer(task, options)?;
            Ok(self.report(task, options, &answer))
        })
    }

    fn add_statements(&mut self, file: FileId) -> Result<(), Error> {
        let added = self.program.add(&self.sources, self.sources.whole(file));
        added.map_err(|fault| self.input_error(fault))
    }

    fn input_error(&self, fault: Fault) -> Error {
        Error::Input(fault.locate(&self.sources))
    }

    fn answer(&self, task: &mut Task, options: &HistogramOptions) -> Result<Answer, Failure> {
        // The query may add atoms, and so worlds.
        let mut program = self.program.clone();
        let span = task.argument("--query", &options.query);
        let query = program.query(&task.sources, span)?;
        for atom in &program.atoms[self.program.atoms.len()..] {
            task.warn(self.unknown_atom(atom, span));
        }

        let method = if options.exact {
            task.search_stage("computing volumes");
            Method::Exact
        } else {
            task.search_stage("sampling");
            Method::Sample(options.walk)
        };
        let search = pasp_histogram::Options {
            measure: options.measure,
            method,
            bins: options.bin_count(),
            samples: options.samples,
            seed: task.settings.seed,
            config: &Config::default(),
            stop: task.until.stop,
        };
        pasp_histogram::answer(&lower::program(&program), &lower::formula(&query), search)
            .map_err(|error| self.failure(error))
    }

    /// The warning for an atom that only the query has.
    fn unknown_atom(&self, atom: &str, query: Span) -> Fault {
        let message = format!("the program never mentions `{atom}`, so nothing constrains it");
        let warning = Fault::new(query, message).on(atom);

        match self.program.nearest_atom(atom) {
            Some(nearest) => warning.help(format!("did you mean `{nearest}`?")),
            None => warning,
        }
    }

    /// Says what went wrong in the user's terms.
    fn failure(&self, error: pasp_histogram::Error) -> Failure {
        use pasp_histogram::Error as Cause;

        const ADVICE: &str = "leave out `--exact` to sample";
        let reason = match &error {
            Cause::Stopped => return Failure::Stopped,
            Cause::Inconsistent(rules) => return Failure::NoAnswer(self.conflict(rules)),
            Cause::TooManyVertices(_) => {
                format!("{error}, or classes with `--measure classes`; {ADVICE}")
            }
            Cause::TooManySimplices(_) => format!("{error}; {ADVICE}"),
            Cause::TooManyAtoms(_)
            | Cause::TooManyClasses(_)
            | Cause::NearlyInconsistent
            | Cause::Solver(_) => error.to_string(),
        };
        Failure::Limit(reason)
    }

    /// Lists the statements that no distribution satisfies together.
    fn conflict(&self, rules: &[usize]) -> Fault {
        let mut message =
            String::from("the program is inconsistent: no distribution satisfies all of");

        for &rule in rules {
            let span = self.program.rules[rule].span;
            let location = Fault::new(span, "").locate(&self.sources).location;
            let at = location.expect("a fault with a span has a location");
            let text = self.sources.slice(span);
            message += &format!("\n  {}:{}:{}: {text}", at.file, at.line, at.column);
        }
        Fault::unlocated(message)
    }
}
