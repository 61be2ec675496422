//! What a histogram reports.

use pasp_histogram::{Answer, Distribution, Interval};
use pasp_syntax::Fault;
use serde::Serialize;

use super::{AnnotatedProgram, HistogramOptions};
use crate::Diagnostic;
use crate::task::Task;

/// How many steps the cumulative curve has.
const CURVE_STEPS: usize = 200;
const QUANTILE_LEVELS: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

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
    pub(super) fn report(
        &self,
        task: &mut Task,
        options: &HistogramOptions,
        answer: &Answer,
    ) -> Histogram {
        let distribution = &answer.distribution;
        let sampling = answer.sampling.as_ref();
        let sampling = sampling.map(|sampling| report_sampling(task, options, sampling));

        let mut fired = Vec::new();
        let mut idle = Vec::new();
        for (index, rule) in self.program.rules.iter().enumerate() {
            // Facts always hold, and are not listed.
            if rule.body.is_empty() {
                continue;
            }

            let text = self.sources.slice(rule.span).to_owned();
            if answer.fired.contains(&index) {
                fired.push(text);
            } else {
                idle.push(text);
            }
        }

        let quantiles = QUANTILE_LEVELS.map(|level| Quantile {
            level,
            value: distribution.quantile(level),
        });
        let curve = even_steps(answer.interval, CURVE_STEPS).map(|value| Quantile {
            level: distribution.cumulative(value),
            value,
        });

        Histogram {
            query: options.query.clone(),
            lower: answer.interval.low,
            upper: answer.interval.high,
            mean: distribution.mean(),
            bins: bins(answer, options.bin_count()),
            quantiles: quantiles.into(),
            between: options.between.map(|range| between(distribution, range)),
            fired,
            idle,
            classes: answer.classes,
            sampling,
            curve: curve.collect(),
            warnings: task.warnings(),
        }
    }
}

/// Both ends of `interval` exactly, and the points that split it into `count` equal parts.
fn even_steps(interval: Interval, count: usize) -> impl Iterator<Item = f64> {
    (0..count)
        .map(move |step| interval.low + interval.width() * step as f64 / count as f64)
        .chain([interval.high])
}

fn bins(answer: &Answer, count: usize) -> Vec<Bin> {
    let count = if answer.interval.is_point() { 1 } else { count };
    let edges = Vec::from_iter(even_steps(answer.interval, count));

    // The outer bins take whatever lies on the ends, so the chances sum to 1.
    let mut levels = vec![0.0];
    for &edge in &edges[1..count] {
        levels.push(answer.distribution.cumulative(edge));
    }
    levels.push(1.0);

    let sampling = answer.sampling.as_ref();
    let bin = |index: usize| Bin {
        from: edges[index],
        to: edges[index + 1],
        probability: (levels[index + 1] - levels[index]).max(0.0),
        error: sampling.map(|sampling| sampling.errors[index]),
    };
    (0..count).map(bin).collect()
}

/// The chance of a range, with both its ends.
fn between(distribution: &Distribution, [from, to]: [f64; 2]) -> Bin {
    let below = distribution.cumulative(from.next_down());
    Bin {
        from,
        to,
        probability: (distribution.cumulative(to) - below).max(0.0),
        error: None,
    }
}

/// Records how the sampling went, with a warning if it went badly.
fn report_sampling(
    task: &mut Task,
    options: &HistogramOptions,
    sampling: &pasp_histogram::Sampling,
) -> Sampling {
    let pasp_histogram::Sampling {
        samples,
        dimension,
        r_hat,
        converged,
        ..
    } = *sampling;
    task.describe(
        samples,
        format_args!("{samples} samples in {dimension} dimensions"),
    );

    if sampling.disagree {
        // Chains that never moved have no finite R-hat.
        let shown = if r_hat > 1000.0 {
            "over 1000".to_owned()
        } else {
            format!("{r_hat:.3}")
        };
        let message =
            format!("the chains disagree (R-hat is {shown}), so the histogram may be off");
        task.warn(Fault::unlocated(message).help("draw more samples, or use `--walk auto`"));
    } else if !converged && options.samples.is_none() {
        task.warn(Fault::unlocated(
            "sampling ended before it converged; see each bin's error",
        ));
    }

    let lacks_samples = options.samples.is_some_and(|wanted| samples < wanted);
    Sampling {
        samples,
        effective_samples: sampling.effective,
        r_hat,
        converged,
        stopped: task.is_stopped() && (!converged || lacks_samples),
    }
}
