//! `pasp learn` and `pasp-learn`.

use std::path::PathBuf;

use pasp::{Bound, HeldOut, Id, Interpretations, LearnMethod, LearnOptions, Learned};

use crate::arguments::{BOUNDS, Reading, one_of};
use crate::context::Context;
use crate::exit::{Failure, LIMIT};
use crate::table::{self, number};
use crate::{files, plot};

const METHODS: &[(&str, LearnMethod)] = &[
    ("auto", LearnMethod::Auto),
    ("slsqp", LearnMethod::Slsqp),
    ("cobyla", LearnMethod::Cobyla),
    ("lbfgs", LearnMethod::Lbfgs),
    ("em", LearnMethod::Em),
    ("em-credal", LearnMethod::EmCredal),
    ("em-conditional", LearnMethod::EmConditional),
];
/// How many ids are listed in the table; the JSON has all.
const SHOWN_IDS: usize = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files of the program [default: the one that the data file names]
    #[arg(value_name = "FILE", required_unless_present = "interp")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// The interpretations, as JSON, JSON Lines, CSV, TSV or ProbLog evidence [default: those in the program]
    #[arg(short, long, value_name = "FILE")]
    interp: Option<PathBuf>,
    /// Which probability of an interpretation is its likelihood
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
    /// How the likelihood is maximized
    #[arg(long, default_value = "auto", value_parser = one_of(METHODS))]
    method: LearnMethod,
    /// The start value of parameters that the program gives none [default: 0.5]
    #[arg(long, value_name = "P")]
    init: Option<f64>,
    /// How many random starts to try as well [default: some with `auto`, else 0]
    #[arg(long, value_name = "N")]
    restarts: Option<usize>,
    /// The change in log-likelihood at which the search has converged [default: 1e-10 for each interpretation]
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
    /// Plot the log-likelihood by iteration
    #[arg(long, value_name = "FILE", value_parser = files::writable)]
    svg: Option<PathBuf>,
}

impl Arguments {
    pub fn run(mut self, context: &Context) -> Result<(), Failure> {
        let mut options = LearnOptions::default();
        options.data = self.interp.map(Interpretations::read).transpose()?;
        if let Some(data) = options.data.as_ref().filter(|_| self.files.is_empty()) {
            self.files.push(data.program()?);
        }
        let program = self.reading.read(&self.files, &context.monitor)?;
        (
            options.target,
            options.method,
            options.init,
            options.restarts,
        ) = (self.target, self.method, self.init, self.restarts);
        (options.tolerance, options.max_iterations, options.folds) =
            (self.tolerance, self.max_iterations, self.folds);
        options.settings = context.settings();
        let learned = program.learn(&options)?;
        context.report(&learned, &learned.warnings, || readable(&learned))?;
        self.output
            .iter()
            .try_for_each(|path| files::write_program(path, &program, &learned.program))?;
        self.svg
            .iter()
            .try_for_each(|path| plot::likelihood(path, &learned))?;
        if learned.stopped {
            Err(Failure::new(
                LIMIT,
                "stopped early, with the best parameters so far (while learning)",
            ))
        } else {
            Ok(())
        }
    }
}

fn ids(ids: &[Id]) -> String {
    let shown: Vec<String> = ids.iter().take(SHOWN_IDS).map(Id::to_string).collect();
    shown.join(", ")
        + &if ids.len() > SHOWN_IDS {
            format!(" and {} more", ids.len() - SHOWN_IDS)
        } else {
            String::new()
        }
}

fn score(held_out: &HeldOut) -> String {
    let without = if held_out.impossible.is_empty() {
        String::new()
    } else {
        format!(", without the impossible {}", ids(&held_out.impossible))
    };
    format!(
        "{} on {} interpretations{without}",
        number(held_out.log_likelihood, 8),
        held_out.interpretations
    )
}

fn readable(learned: &Learned) -> String {
    let ending = if learned.converged {
        "converged"
    } else {
        "not converged"
    };
    let mut fields = vec![
        (
            "log-likelihood".to_owned(),
            number(learned.log_likelihood, 8),
        ),
        (
            "interpretations".to_owned(),
            learned.interpretations.to_string(),
        ),
        (
            "iterations".to_owned(),
            format!("{} ({ending})", learned.iterations),
        ),
    ];
    fields.extend(
        (!learned.impossible.is_empty())
            .then(|| ("impossible, left out".to_owned(), ids(&learned.impossible))),
    );
    fields.extend(
        table::inconsistent(learned.inconsistent).map(|(name, value)| (name.to_owned(), value)),
    );
    fields.extend(
        learned
            .test
            .iter()
            .map(|test| ("test log-likelihood".to_owned(), score(test))),
    );
    fields.extend(
        learned
            .folds
            .iter()
            .zip(1..)
            .map(|(fold, number)| (format!("fold {number}"), score(fold))),
    );
    let total = learned
        .folds
        .iter()
        .map(|fold| fold.log_likelihood)
        .reduce(|total, fold| total + fold);
    fields.extend(total.map(|total| ("held-out log-likelihood".to_owned(), number(total, 8))));
    table::parameters(
        &learned.parameters,
        "(start value: the data says nothing about it)",
    ) + "\n"
        + &table::fields(fields)
}
