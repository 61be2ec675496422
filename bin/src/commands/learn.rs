//! `pasp learn` and `pasp-learn`.

use std::path::PathBuf;

use pasp::{
    Bound, HeldOut, Id, Inconsistency, Interpretations, LearnMethod, LearnOptions, Learned,
    Parameter,
};

use crate::arguments::{Reading, one_of};
use crate::context::Context;
use crate::exit::{Failure, LIMIT};
use crate::names::{BOUNDS, LEARN_METHODS, POLICIES};
use crate::table::{self, Fields, number};
use crate::{files, plot};

/// How many ids are listed in the table; the JSON has all.
const SHOWN_IDS: usize = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files of the program [default: the one that the data file names]
    #[arg(value_name = "FILE", required_unless_present = "interp")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// The interpretations, as JSON, JSON Lines, CSV, TSV or ProbLog evidence
    /// [default: the file under `#learn`, or those in the program]
    #[arg(short, long, value_name = "FILE")]
    interp: Option<PathBuf>,
    /// Which probability of an interpretation is its likelihood
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
    /// How the likelihood is maximized
    #[arg(long, default_value = "auto", value_parser = one_of(LEARN_METHODS))]
    method: LearnMethod,
    /// Add this to the count of every outcome, so that none gets probability 0
    #[arg(
        long,
        value_name = "C",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    pseudocount: f64,
    /// Add standard errors and 95% intervals, and say what the data cannot determine
    #[arg(long)]
    intervals: bool,
    /// What to do about worlds without an answer set; `normalize` conditions on there being one
    #[arg(long, default_value = "warn", value_parser = one_of(POLICIES))]
    inconsistent: Inconsistency,
    /// The start value of parameters that the program gives none [default: 0.5]
    #[arg(long, value_name = "P")]
    init: Option<f64>,
    /// How many random starts to try as well [default: some with `auto`, else 0]
    #[arg(long, value_name = "N")]
    restarts: Option<usize>,
    /// The change in log-likelihood at which the search has converged
    /// [default: 1e-10 for each interpretation]
    #[arg(long, value_name = "CHANGE")]
    tolerance: Option<f64>,
    /// The most iterations from one start [default: 10000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
    /// Also cross-validate with this many folds
    #[arg(long, value_name = "K")]
    folds: Option<usize>,
    /// Write the program with the learned probabilities
    #[arg(short, long, value_name = "FILE", value_parser = files::writable)]
    output: Option<PathBuf>,
    /// Plot the estimates, and the log-likelihood by iteration
    #[arg(long, value_name = "FILE", value_parser = files::writable)]
    svg: Option<PathBuf>,
}

impl Arguments {
    pub fn run(mut self, context: &Context) -> Result<(), Failure> {
        let mut options = LearnOptions::default();
        if let Some(path) = self.interp {
            let data = Interpretations::read(path)?;
            if self.files.is_empty() {
                self.files.push(data.program()?);
            }
            options.data = Some(data);
        }
        let program = self.reading.read(&self.files, &context.monitor)?;

        options.target = self.target;
        options.method = self.method;
        options.pseudocount = self.pseudocount;
        options.intervals = self.intervals;
        options.inconsistent = self.inconsistent;
        options.init = self.init;
        options.restarts = self.restarts;
        options.tolerance = self.tolerance;
        options.max_iterations = self.max_iterations;
        options.folds = self.folds;
        options.settings = context.settings();
        let learned = program.learn(&options)?;

        context.report(&learned, &learned.warnings, || {
            estimates(&learned.parameters) + "\n" + &summary(&learned)
        })?;
        if let Some(path) = &self.output {
            files::write_program(path, &program, &learned.program)?;
        }
        if let Some(path) = &self.svg {
            plot::save(path, plot::learned(&learned))?;
        }

        if learned.stopped {
            let message = "stopped early, with the best parameters so far (while learning)";
            return Err(Failure::new(LIMIT, message));
        }
        Ok(())
    }
}

fn estimates(parameters: &[Parameter]) -> String {
    let mut headings = vec!["parameter", "probability"];
    if parameters.iter().any(|own| own.uncertainty.is_some()) {
        headings.extend(["standard error", "95% interval"]);
    }
    headings.push("line");

    table::table(&headings, parameters.iter().map(estimate))
}

fn estimate(parameter: &Parameter) -> Vec<String> {
    let mut row = vec![parameter.label.clone(), number(parameter.probability, 6)];
    if let Some(uncertainty) = parameter.uncertainty {
        let [low, high] = uncertainty.interval;
        row.push(match uncertainty.standard_error {
            Some(error) => number(error, 3),
            None => "not identified".to_owned(),
        });

        // Both ends show three digits of the width, however narrow that is.
        let leading = (high / (high - low)).log10().clamp(0.0, 9.0);
        let digits = 3 + leading as usize;
        row.push(format!(
            "[{}, {}]",
            number(low, digits),
            number(high, digits)
        ));
    }

    row.push(parameter.line.to_string());
    if !parameter.informed {
        row.push("(the data says nothing about it)".to_owned());
    }
    row
}

fn summary(learned: &Learned) -> String {
    let ending = if learned.converged {
        "converged"
    } else {
        "not converged"
    };

    let mut fields = Fields::default();
    fields.add("log-likelihood", number(learned.log_likelihood, 8));
    fields.add("interpretations", learned.interpretations);
    fields.add("iterations", format!("{} ({ending})", learned.iterations));
    if !learned.impossible.is_empty() {
        fields.add("impossible, left out", list_ids(&learned.impossible));
    }
    fields.add_inconsistent(learned.inconsistent);

    if let Some(test) = &learned.test {
        fields.add("test log-likelihood", score(test));
    }
    for (fold, ordinal) in learned.folds.iter().zip(1..) {
        fields.add(&format!("fold {ordinal}"), score(fold));
    }
    if !learned.folds.is_empty() {
        let total = learned.folds.iter().map(|fold| fold.log_likelihood).sum();
        fields.add("held-out log-likelihood", number(total, 8));
    }
    fields.into_text()
}

fn score(held_out: &HeldOut) -> String {
    let log_likelihood = number(held_out.log_likelihood, 8);
    let mut text = format!(
        "{log_likelihood} on {} interpretations",
        held_out.interpretations
    );
    if !held_out.impossible.is_empty() {
        text += ", without the impossible ";
        text += &list_ids(&held_out.impossible);
    }
    text
}

fn list_ids(ids: &[Id]) -> String {
    let shown: Vec<String> = ids.iter().take(SHOWN_IDS).map(Id::to_string).collect();
    let mut text = shown.join(", ");
    if ids.len() > SHOWN_IDS {
        text += &format!(" and {} more", ids.len() - SHOWN_IDS);
    }
    text
}
