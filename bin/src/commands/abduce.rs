//! `pasp abduce`.

use pasp::{AbduceOptions, Abduced, Bound, Status};

use crate::arguments::{Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, NO_ANSWER};
use crate::names::BOUNDS;
use crate::table::{self, Fields, list, number};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The conjunction to explain, such as 'a, not b' [default: the program's query]
    #[arg(short, long, allow_hyphen_values = true)]
    query: Option<String>,
    /// The probability that an explanation must reach [default: the greatest that any does]
    #[arg(long, value_name = "P")]
    threshold: Option<f64>,
    /// Which probability of the query counts
    #[arg(long, default_value = "lower", value_parser = one_of(BOUNDS))]
    target: Bound,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = AbduceOptions::default();
        options.query = self.query;
        options.threshold = self.threshold;
        options.target = self.target;
        options.settings = context.settings();
        let abduced = program.abduce(&options)?;

        context.report(&abduced, &abduced.warnings, || readable(&abduced))?;
        if abduced.status == Status::Infeasible {
            let bound = if self.target == Bound::Lower {
                "lower"
            } else {
                "upper"
            };
            let reach = match self.threshold {
                Some(threshold) => format!("of at least {threshold}"),
                None => "above 0".to_owned(),
            };
            let message = format!(
                "no set of abducibles brings the {bound} probability of the query to a value {reach}"
            );
            return Err(Failure::new(NO_ANSWER, message));
        }
        Ok(())
    }
}

fn readable(abduced: &Abduced) -> String {
    if abduced.explanations.is_empty() {
        return String::new();
    }

    let mut rows = Vec::new();
    for explanation in &abduced.explanations {
        rows.push(vec![
            number(explanation.lower, 10),
            number(explanation.upper, 10),
            list(&explanation.atoms),
        ]);
    }

    let mut fields = Fields::default();
    if abduced.status != Status::Optimal {
        fields.add_status(abduced.status);
    }
    fields.add_inconsistent(abduced.inconsistent);
    table::table(&["lower", "upper", "explanation"], rows) + &fields.into_text()
}
