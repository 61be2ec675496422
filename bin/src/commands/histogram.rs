//! `pasp histogram`.

use std::path::PathBuf;

use pasp::{AnnotatedProgram, Bin, Histogram, HistogramOptions, Measure, Walk};

use crate::arguments::one_of;
use crate::context::Context;
use crate::exit::{Failure, LIMIT};
use crate::table::{self, number};
use crate::{files, plot};

/// The length of the tallest bar, in characters.
const BAR_LENGTH: f64 = 40.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files of the program; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A formula over & | ~
    #[arg(short, long, value_name = "FORMULA")]
    query: String,
    /// How many bins [default: 20]
    #[arg(long, value_name = "K")]
    bins: Option<usize>,
    /// Draw this many samples [default: until a convergence test passes]
    #[arg(long, value_name = "N")]
    samples: Option<usize>,
    /// The random walk
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Walk::Auto), ("hit-and-run", Walk::HitAndRun), ("ball", Walk::Ball)]))]
    walk: Walk,
    /// Compute volumes instead of sampling, for at most 16 worlds
    #[arg(long, conflicts_with_all = ["samples", "walk"])]
    exact: bool,
    /// Whether distributions over worlds, or over classes of them, are equally likely
    #[arg(long, default_value = "worlds", value_parser = one_of(&[("worlds", Measure::Worlds), ("classes", Measure::Classes)]))]
    measure: Measure,
    /// Also give the chance that the probability lies from A to B
    #[arg(long, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set)]
    between: Vec<f64>,
    /// Draw the histogram
    #[arg(long, value_name = "FILE", value_parser = files::writable)]
    svg: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let (program, mut options) = (
            AnnotatedProgram::read(&self.files)?,
            HistogramOptions::default(),
        );
        (options.query, options.bins, options.samples, options.walk) =
            (self.query, self.bins, self.samples, self.walk);
        (options.exact, options.measure, options.between) =
            (self.exact, self.measure, self.between.try_into().ok());
        options.settings = context.settings();
        let histogram = program.histogram(&options)?;
        context.report(&histogram, &histogram.warnings, || {
            bars(&histogram.bins) + "\n" + &summary(&histogram)
        })?;
        self.svg
            .iter()
            .try_for_each(|path| plot::histogram(path, &histogram))?;
        let is_stopped = histogram.sampling.is_some_and(|sampling| sampling.stopped);
        if is_stopped {
            Err(Failure::new(
                LIMIT,
                "stopped early, with the samples so far (while sampling)",
            ))
        } else {
            Ok(())
        }
    }
}

fn bars(bins: &[Bin]) -> String {
    let tallest = bins.iter().map(|bin| bin.probability).fold(0.0, f64::max);
    let places = (1.0 - (bins[0].to - bins[0].from).log10())
        .ceil()
        .clamp(3.0, 9.0) as usize;
    let row = |bin: &Bin| {
        let eighths = (bin.probability / tallest * BAR_LENGTH * 8.0).round() as usize;
        let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        let error = bin
            .error
            .map(|error| format!(" ± {error:.4}"))
            .unwrap_or_default();
        vec![
            format!("{:.places$}", bin.from),
            format!("{:.places$}", bin.to),
            format!("{:.4}{error}", bin.probability),
            bar,
        ]
    };
    table::table(&["from", "to", "chance"], bins.iter().map(row))
}

fn summary(histogram: &Histogram) -> String {
    let quantiles: Vec<String> = histogram
        .quantiles
        .iter()
        .map(|quantile| {
            format!(
                "{}%: {:.3}",
                number(100.0 * quantile.level, 3),
                quantile.value
            )
        })
        .collect();
    let mut fields = vec![
        ("query", histogram.query.clone()),
        (
            "interval",
            format!(
                "[{}, {}]",
                number(histogram.lower, 8),
                number(histogram.upper, 8)
            ),
        ),
        ("mean", format!("{:.4}", histogram.mean)),
        ("quantiles", quantiles.join("  ")),
    ];
    fields.extend(histogram.between.iter().map(|range| {
        (
            "between",
            format!("{} and {}: {:.4}", range.from, range.to, range.probability),
        )
    }));
    fields.extend(histogram.sampling.iter().map(|sampling| {
        (
            "samples",
            format!(
                "{} ({:.0} effective), R-hat {:.3}",
                sampling.samples, sampling.effective_samples, sampling.r_hat
            ),
        )
    }));
    fields.extend(histogram.fired.iter().map(|rule| ("fired", rule.clone())));
    fields.extend(
        histogram
            .idle
            .iter()
            .map(|rule| ("did not fire", rule.clone())),
    );
    table::fields(fields)
}
