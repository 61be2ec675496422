//! `pasp compile`.

use pasp::{Bound, Emit, EmitOptions, Emitted};

use crate::arguments::{Asked, Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, say};
use crate::names::{BOUNDS, FORMS};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    asked: Asked,
    /// What to print
    #[arg(long, default_value = "equation", value_parser = one_of(FORMS))]
    emit: Emit,
    /// The bound that `nnf` and `cnf` hold
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = EmitOptions::default();
        options.queries = self.asked.query;
        options.evidence = self.asked.evidence;
        options.emit = self.emit;
        options.target = self.target;
        options.settings = context.settings();
        let emitted = program.emit(&options)?;

        context.report(&emitted, &emitted.warnings, || {
            list_variables(&emitted);
            emitted.text.clone()
        })
    }
}

/// Tells on standard error what the format has no place for.
fn list_variables(emitted: &Emitted) {
    for (name, number) in emitted.variables.iter().zip(1..) {
        say(format_args!("variable {number} is {name}"));
    }
    for (weights, number) in emitted.weights.iter().zip(1..) {
        if let Some([if_true, if_false]) = weights {
            say(format_args!(
                "literal {number} weighs {if_true:?}, and -{number} weighs {if_false:?}"
            ));
        }
    }
}
