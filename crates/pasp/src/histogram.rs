//! Histogram answers for interval-annotated programs.

use std::path::Path;

use pasp_syntax::{Fault, FileId, Sources, annotated};
use serde::Serialize;

use crate::error::{Failure, require};
use crate::task::Task;
use crate::{Diagnostic, Error, Measure, Settings, Walk};

const MAX_BINS: usize = 10_000;
const MAX_SAMPLES: usize = 200_000_000;
/// How many steps the cumulative curve has.
const CURVE_STEPS: usize = 200;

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

/// The chance that the query's probability lies in a range.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bin {
    /// The low end.
    pub from: f64,
    /// The high end.
    pub to: f64,
    /// The chance.
    pub probability: f64,
    /// Its standard error, for a bin that is sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
}

/// A point of the cumulative distribution.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quantile {
    /// The chance that the query's probability is at most `value`.
    pub level: f64,
    /// A probability of the query.
    pub value: f64,
}

/// How well a histogram was sampled.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sampling {
    /// How many samples were kept.
    pub samples: usize,
    /// How many independent samples would give the mean as precisely.
    pub effective_samples: f64,
    /// Near 1 when the chains agree.
    pub r_hat: f64,
    /// Whether the errors are small, and can be trusted.
    pub converged: bool,
    /// Whether a timeout or an interruption ended the sampling.
    pub stopped: bool,
}

/// How a query's probability is distributed over all distributions that satisfy the program.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Histogram {
    /// The query.
    pub query: String,
    /// Its least probability.
    pub lower: f64,
    /// Its greatest probability.
    pub upper: f64,
    /// Its mean probability.
    pub mean: f64,
    /// Bins of equal width from `lower` to `upper`; one if those are equal.
    pub bins: Vec<Bin>,
    /// The quantiles at 5, 25, 50, 75 and 95 percent.
    pub quantiles: Vec<Quantile>,
    /// The range that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub between: Option<Bin>,
    /// The rules whose bodies are entailed.
    pub fired: Vec<String>,
    /// The rules whose bodies are not, and which therefore say nothing.
    pub idle: Vec<String>,
    /// How many classes of worlds the program and the query tell apart.
    pub classes: usize,
    /// How well it was sampled, unless it is exact.
    #[serde(flatten)]
    pub sampling: Option<Sampling>,
    /// The cumulative distribution, at even steps from `lower` to `upper`.
    #[serde(skip)]
    pub curve: Vec<Quantile>,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl AnnotatedProgram {
    /// Reads a program from text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::default().with(|sources| Ok(sources.add("<text>", text)))
    }

    /// Reads files as one program; `-` is standard input.
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        paths.iter().try_fold(Self::default(), |program, path| {
            program.with(|sources| sources.read(path.as_ref()))
        })
    }

    fn with(
        mut self,
        add: impl FnOnce(&mut Sources) -> Result<FileId, Fault>,
    ) -> Result<Self, Error> {
        let added = add(&mut self.sources)
            .and_then(|file| self.program.add(&self.sources, self.sources.whole(file)));
        added.map_err(|fault| Error::Input(fault.locate(&self.sources)))?;
        Ok(self)
    }

    /// Answers a query.
    pub fn histogram(&self, options: &HistogramOptions) -> Result<Histogram, Error> {
        Task::run(&self.sources, &options.settings, |task| {
            let count = options.bins.unwrap_or(20);
            require(
                (1..=MAX_BINS).contains(&count),
                format!("`--bins` must be from 1 to {MAX_BINS}"),
            )?;
            require(
                options
                    .samples
                    .is_none_or(|samples| (1..=MAX_SAMPLES).contains(&samples)),
                format!("`--samples` must be from 1 to {MAX_SAMPLES}"),
            )?;
            require(
                options
                    .between
                    .is_none_or(|[from, to]| 0.0 <= from && from <= to && to <= 1.0),
                "`--between` takes two probabilities, the lower first",
            )?;
            let answer = self.answer(task, options, count)?;
            Ok(self.report(task, options, &answer, count))
        })
    }

    fn answer(
        &self,
        task: &mut Task,
        options: &HistogramOptions,
        bins: usize,
    ) -> Result<pasp_histogram::Answer, Failure> {
        let (span, mut program) = (
            task.argument("--query", &options.query),
            self.program.clone(),
        );
        let query = program.query(&task.sources, span)?;
        for atom in &program.atoms[self.program.atoms.len()..] {
            let warning = Fault::new(
                span,
                format!("the program never mentions `{atom}`, so nothing constrains it"),
            )
            .on(atom.as_str());
            task.warn(
                self.program
                    .nearest_atom(atom)
                    .into_iter()
                    .fold(warning, |warning, nearest| {
                        warning.help(format!("did you mean `{nearest}`?"))
                    }),
            );
        }
        task.search_stage(if options.exact {
            "computing volumes"
        } else {
            "sampling"
        });
        let HistogramOptions {
            measure, samples, ..
        } = *options;
        let search = pasp_histogram::Options {
            measure,
            bins,
            walk: (!options.exact).then_some(options.walk),
            samples,
            seed: task.settings.seed,
            stop: task.until.stop,
        };
        pasp_histogram::answer(&program, &query, search).map_err(|error| match error {
            pasp_histogram::Error::Stopped => Failure::Stopped,
            pasp_histogram::Error::TooLarge(reason) => Failure::Limit(reason),
            pasp_histogram::Error::Inconsistent(rules) => {
                let listed = rules.iter().map(|&rule| {
                    let span = program.rules[rule].span;
                    let place = Fault::new(span, "")
                        .locate(&task.sources)
                        .location
                        .map(|at| format!("{}:{}:{}", at.file, at.line, at.column));
                    format!(
                        "\n  {}: {}",
                        place.unwrap_or_default(),
                        task.sources.slice(span)
                    )
                });
                Failure::NoAnswer(Fault::unlocated(format!(
                    "the program is inconsistent: no distribution satisfies all of{}",
                    listed.collect::<String>()
                )))
            }
        })
    }

    fn report(
        &self,
        task: &mut Task,
        options: &HistogramOptions,
        answer: &pasp_histogram::Answer,
        count: usize,
    ) -> Histogram {
        let ([lower, upper], distribution) = (answer.interval, &answer.distribution);
        let is_point = upper - lower < 1e-9;
        let steps = |count: usize| {
            (0..=count).map(move |step| {
                if step == count {
                    upper
                } else {
                    lower + (upper - lower) * step as f64 / count as f64
                }
            })
        };
        let edges: Vec<f64> = steps(if is_point { 1 } else { count }).collect();
        let levels: Vec<f64> = [0.0]
            .into_iter()
            .chain(
                edges[1..edges.len() - 1]
                    .iter()
                    .map(|&edge| distribution.cumulative(edge)),
            )
            .chain([1.0])
            .collect();
        let error = |bin: usize| {
            answer
                .sampling
                .as_ref()
                .map(|sampling| sampling.errors[bin])
        };
        let bin = |at: usize| Bin {
            from: edges[at],
            to: edges[at + 1],
            probability: (levels[at + 1] - levels[at]).max(0.0),
            error: error(at),
        };
        let between = |[from, to]: [f64; 2]| Bin {
            from,
            to,
            probability: (distribution.cumulative(to) - distribution.cumulative(from.next_down()))
                .max(0.0),
            error: None,
        };
        let rules = |has_fired: bool| {
            let rules = self.program.rules.iter().enumerate().filter(|(at, rule)| {
                !rule.body.is_empty() && answer.fired.contains(at) == has_fired
            });
            rules
                .map(|(_, rule)| self.sources.slice(rule.span).to_owned())
                .collect()
        };
        let sampling = answer.sampling.as_ref().map(|sampling| {
            task.describe(
                sampling.samples,
                format_args!(
                    "{} samples in {} dimensions",
                    sampling.samples, sampling.dimension
                ),
            );
            if sampling.disagree {
                task.warn(
                    Fault::unlocated(format!(
                        "the chains disagree (R-hat is {:.3}), so the histogram may be off",
                        sampling.r_hat
                    ))
                    .help("draw more samples, or use `--walk auto`"),
                );
            } else if !sampling.converged && options.samples.is_none() {
                task.warn(Fault::unlocated(
                    "sampling ended before it converged; see each bin's error",
                ));
            }
            let stopped = task.is_stopped()
                && (!sampling.converged
                    || options
                        .samples
                        .is_some_and(|wanted| sampling.samples < wanted));
            Sampling {
                samples: sampling.samples,
                effective_samples: sampling.effective,
                r_hat: sampling.r_hat,
                converged: sampling.converged,
                stopped,
            }
        });
        Histogram {
            query: options.query.clone(),
            lower,
            upper,
            mean: distribution.mean(),
            bins: (0..edges.len() - 1).map(bin).collect(),
            quantiles: [0.05, 0.25, 0.5, 0.75, 0.95]
                .map(|level| Quantile {
                    level,
                    value: distribution.quantile(level),
                })
                .into(),
            between: options.between.map(between),
            fired: rules(true),
            idle: rules(false),
            classes: answer.classes,
            sampling,
            curve: steps(CURVE_STEPS)
                .map(|value| Quantile {
                    level: distribution.cumulative(value),
                    value,
                })
                .collect(),
            warnings: task.warnings(),
        }
    }
}
