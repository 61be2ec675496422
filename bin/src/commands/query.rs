//! `pasp query`.

use pasp::{Answers, Assumption, Inconsistency, QueryOptions};

use crate::arguments::{Asked, Intervened, one_of};
use crate::context::Context;
use crate::exit::Failure;
use crate::table::{self, Fields};

pub(super) const POLICIES: &[(&str, Inconsistency)] = &[
    ("warn", Inconsistency::Warn),
    ("error", Inconsistency::Error),
    ("normalize", Inconsistency::Normalize),
];
const ASSUMPTIONS: &[(&str, Assumption)] = &[
    ("ind-ind", Assumption::IndependentBodies),
    ("ind-exc", Assumption::ExclusiveBodies),
];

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
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = QueryOptions::default();
        options.queries = self.asked.query;
        options.evidence = self.asked.evidence;
        options.inconsistent = self.inconsistent;
        options.assume = self.assume;
        options.sensitivity = self.sensitivity;
        options.settings = context.settings();
        options.evidence_once = self.evidence_once || !context.wants_json();
        let mut answers = program.query(&options)?;

        let is_short = answers
            .evidence
            .as_ref()
            .is_some_and(|shared| shared.len() <= SHORT_EVIDENCE);
        if is_short && !self.evidence_once {
            answers.repeat_evidence();
        }

        context.report(&answers, &answers.warnings, || readable(&answers))
    }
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
