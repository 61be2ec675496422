//! `pasp map`.

use pasp::{Bound, MapOptions, States, Status};

use crate::arguments::{Intervened, one_of};
use crate::context::Context;
use crate::exit::Failure;
use crate::names::BOUNDS;
use crate::table::{self, Fields, list, number};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Intervened,
    /// A conjunction that is observed; repeatable
    #[arg(
        short,
        long,
        visible_alias = "query",
        visible_short_alias = 'q',
        allow_hyphen_values = true
    )]
    evidence: Vec<String>,
    /// Give the K best states [default: 1]
    #[arg(long, value_name = "K")]
    top: Option<usize>,
    /// Which probability of a state counts
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = MapOptions::default();
        options.evidence = self.evidence;
        options.top = self.top;
        options.target = self.target;
        options.settings = context.settings();
        let states = program.map(&options)?;

        context.report(&states, &states.warnings, || readable(&states))
    }
}

fn readable(states: &States) -> String {
    let mut rows = Vec::new();
    for state in &states.states {
        rows.push(vec![
            number(state.probability, 10),
            number(state.log_probability, 10),
            list(&state.true_atoms),
        ]);
    }

    let mut fields = Fields::default();
    if states.status != Status::Optimal {
        fields.add_status(states.status);
        fields.add("bound", number(states.bound, 10));
        fields.add("logarithm of the bound", number(states.log_bound, 10));
    }
    fields.add_inconsistent(states.inconsistent);
    table::table(&["probability", "logarithm", "true"], rows) + &fields.into_text()
}
