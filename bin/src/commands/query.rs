//! `pasp query`.

use pasp::{Assumption, Inconsistency, QueryOptions};

use crate::arguments::{Asked, Input, one_of};
use crate::context::Context;
use crate::exit::Failure;
use crate::table;

const POLICIES: &[(&str, Inconsistency)] = &[
    ("warn", Inconsistency::Warn),
    ("error", Inconsistency::Error),
    ("normalize", Inconsistency::Normalize),
];
const ASSUMPTIONS: &[(&str, Assumption)] = &[
    ("ind-ind", Assumption::IndependentBodies),
    ("ind-exc", Assumption::ExclusiveBodies),
];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    asked: Asked,
    /// What to do about worlds without an answer set
    #[arg(long, default_value = "warn", value_parser = one_of(POLICIES))]
    inconsistent: Inconsistency,
    /// Answer in linear time, taking the bodies of an atom as independent or exclusive without checking
    #[arg(long, value_parser = one_of(ASSUMPTIONS))]
    assume: Option<Assumption>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let (program, mut options) = (self.input.read(&context.monitor)?, QueryOptions::default());
        (options.queries, options.evidence) = (self.asked.query, self.asked.evidence);
        (options.inconsistent, options.assume, options.settings) =
            (self.inconsistent, self.assume, context.settings());
        let answers = program.query(&options)?;
        context.report(&answers, &answers.warnings, || {
            let assumption = answers.assumption.map(|assumption| {
                format!("These rest on the unchecked assumption that {assumption}.\n")
            });
            table::answers(&answers.queries)
                + &table::fields(table::inconsistent(answers.inconsistent))
                + &assumption.unwrap_or_default()
        })
    }
}
