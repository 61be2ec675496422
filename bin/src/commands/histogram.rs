//! `pasp histogram`.

use std::path::PathBuf;

use pasp::{AnnotatedProgram, Bin, Histogram, HistogramOptions, Measure, Walk};

use crate::arguments::one_of;
use crate::context::Context;
use crate::exit::{Failure, LIMIT};
use crate::names::{MEASURES, WALKS};
use crate::table::{self, Fields, number};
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
    #[arg(long, default_value = "auto", value_parser = one_of(WALKS))]
    walk: Walk,
    /// Compute volumes instead of sampling, for at most 16 worlds
    #[arg(long, conflicts_with_all = ["samples", "walk"])]
    exact: bool,
    /// Whether distributions over worlds, or over classes of them, are equally likely
    #[arg(long, default_value = "worlds", value_parser = one_of(MEASURES))]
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
        let program = AnnotatedProgram::read(&self.files)?;

        let mut options = HistogramOptions::default();
        options.query = self.query;
        options.bins = self.bins;
        options.samples = self.samples;
        options.walk = self.walk;
        options.exact = self.exact;
        options.measure = self.measure;
        options.between = self.between.try_into().ok();
        options.settings = context.settings();
        let histogram = program.histogram(&options)?;

        context.report(&histogram, &histogram.warnings, || {
            bars(&histogram.bins) + "\n" + &summary(&histogram)
        })?;
        if let Some(path) = &self.svg {
            plot::save(path, plot::histogram(&histogram))?;
        }

        if histogram.sampling.is_some_and(|sampling| sampling.stopped) {
            let message = "stopped early, with the samples so far (while sampling)";
            return Err(Failure::new(LIMIT, message));
        }
        Ok(())
    }
}

/// A table with a bar for each bin.
fn bars(bins: &[Bin]) -> String {
    let tallest = bins.iter().map(|bin| bin.probability).fold(0.0, f64::max);
    // One decimal place more than it takes to tell the ends of a bin apart.
    let width = bins[0].to - bins[0].from;
    let places = (1.0 - width.log10()).ceil().clamp(3.0, 9.0) as usize;

    let mut rows = Vec::new();
    for bin in bins {
        let mut chance = format!("{:.4}", bin.probability);
        if let Some(error) = bin.error {
            chance += &format!(" ± {error:.4}");
        }
        rows.push(vec![
            format!("{:.places$}", bin.from),
            format!("{:.places$}", bin.to),
            chance,
            bar(bin.probability / tallest * BAR_LENGTH),
        ]);
    }
    table::table(&["from", "to", "chance"], rows)
}

/// A bar of `length` characters, to the nearest eighth.
fn bar(length: f64) -> String {
    const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

    let eighths = (length * 8.0).round() as usize;
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}

fn summary(histogram: &Histogram) -> String {
    let lower = number(histogram.lower, 8);
    let upper = number(histogram.upper, 8);
    let mut quantiles = Vec::new();
    for quantile in &histogram.quantiles {
        let percent = number(100.0 * quantile.level, 3);
        quantiles.push(format!("{percent}%: {:.3}", quantile.value));
    }

    let mut fields = Fields::default();
    fields.add("query", &histogram.query);
    fields.add("interval", format!("[{lower}, {upper}]"));
    fields.add("mean", format!("{:.4}", histogram.mean));
    fields.add("quantiles", quantiles.join("  "));
    if let Some(range) = &histogram.between {
        let chance = format!("{} and {}: {:.4}", range.from, range.to, range.probability);
        fields.add("between", chance);
    }
    if let Some(sampling) = &histogram.sampling {
        // Chains that have hardly begun have no finite R-hat, and report the largest float.
        let r_hat = if sampling.r_hat < 1e3 {
            format!("{:.3}", sampling.r_hat)
        } else {
            "over 1000".to_owned()
        };
        let samples = format!(
            "{} ({:.0} effective), R-hat {r_hat}",
            sampling.samples, sampling.effective_samples
        );
        fields.add("samples", samples);
    }

    for rule in &histogram.fired {
        fields.add("fired", rule);
    }
    for rule in &histogram.idle {
        fields.add("did not fire", rule);
    }
    fields.into_text()
}
