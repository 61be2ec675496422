//! `pasp query`.

use pasp::{Answers, Assumption, Ending, Error, Inconsistency, QueryOptions};

use crate::arguments::{Asked, Intervened, one_of};
use crate::context::{Context, Printer};
use crate::estimate;
use crate::exit::{BAD_INPUT, Failure, LIMIT};
use crate::names::{ASSUMPTIONS, POLICIES};
use crate::table::{self, Fields};

/// The table repeats shared evidence of at most this many bytes in each row.
const SHORT_EVIDENCE: usize = 60;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Intervened,
    #[command(flatten)]
    asked: Asked,
    /// Give the evidence that all queries share once, and not in each answer
    #[arg(long)]
    evidence_once: bool,
    /// What to do about worlds without an answer set
    #[arg(long, default_value = "warn", value_parser = one_of(POLICIES))]
    inconsistent: Inconsistency,
    /// Answer in linear time, taking the bodies of an atom as independent or exclusive without
    /// checking
    #[arg(long, value_parser = one_of(ASSUMPTIONS))]
    assume: Option<Assumption>,
    /// Add the derivative of each bound by each probability, largest first
    #[arg(long)]
    sensitivity: bool,
    /// Sample worlds until each bound is known to within ERROR, and compile nothing [default: 0.005]
    #[arg(long, value_name = "ERROR", require_equals = true)]
    approximate: Option<Option<f64>>,
    /// The least chance that the range of an estimate holds the true value [default: 0.99]
    #[arg(long, value_name = "LEVEL", allow_negative_numbers = true)]
    confidence: Option<f64>,
    /// Sample at most this many worlds, and do not give up earlier on rare evidence
    #[arg(long, value_name = "N")]
    samples: Option<u64>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        if self.approximate == Some(None)
            && let Some(number) = self.input.stray_number()
        {
            let message = format!("the error needs an equals sign: `--approximate={number}`");
            return Err(Failure::new(BAD_INPUT, message));
        }
        let program = self.input.read(&context.monitor)?;

        let mut options = QueryOptions::default();
        options.queries = self.asked.query;
        options.evidence = self.asked.evidence;
        options.inconsistent = self.inconsistent;
        options.assume = self.assume;
        options.sensitivity = self.sensitivity;
        options.approximate = self.approximate.is_some();
        options.fallback = true;
        let precision = &mut options.precision;
        precision.error = self.approximate.flatten().unwrap_or(precision.error);
        precision.confidence = self.confidence.unwrap_or(precision.confidence);
        precision.samples = self.samples;
        options.settings = context.settings();
        options.evidence_once = self.evidence_once || !context.wants_json();

        let show = move |printer: &Printer, answers| show(printer, answers, self.evidence_once);
        context.rescue_estimate(show);
        let answers = match (program.query(&options), context.monitor.estimate()) {
            (Err(error @ Error::Limit { .. }), Some(estimate)) => {
                show(&context.conclude(), Answers::clone(&estimate))?;
                return Err(Failure::new(LIMIT, format!("{error}{}", estimate::MARK)));
            }
            (result, _) => result?,
        };

        let ending = answers
            .estimation
            .as_ref()
            .map(|estimation| estimation.ending);
        show(&context.conclude(), answers)?;
        let cause = match ending {
            Some(Ending::RareEvidence) => "sampling gave up",
            Some(Ending::Unfinished) => "sampling was stopped",
            _ => return Ok(()),
        };
        Err(Failure::new(
            LIMIT,
            format!("{cause}, so the ranges are wider than was asked"),
        ))
    }
}

/// Prints `answers`, with short shared evidence in each row unless it is wanted only once.
fn show(printer: &Printer, mut answers: Answers, evidence_once: bool) -> Result<(), Failure> {
    let is_short = answers
        .evidence
        .as_ref()
        .is_some_and(|shared| shared.len() <= SHORT_EVIDENCE);
    if is_short && !evidence_once {
        answers.repeat_evidence();
    }

    printer.report(&answers, &answers.warnings, || readable(&answers))
}

fn readable(answers: &Answers) -> String {
    let mut fields = Fields::default();
    if let Some(shared) = answers
        .evidence
        .as_ref()
        .filter(|shared| !shared.is_empty())
    {
        fields.add("evidence", shared);
    }
    if let Some(estimation) = &answers.estimation {
        return estimate::readable(answers, estimation, fields);
    }
    fields.add_inconsistent(answers.inconsistent);

    let mut text = table::answers(&answers.queries) + &fields.into_text();
    if let Some(assumption) = answers.assumption {
        text += &format!("These rest on the unchecked assumption that {assumption}.\n");
    }
    for answer in &answers.queries {
        text += &table::sensitivity(answer);
    }
    text
}
