//! `pasp compile`.

use pasp::{Bound, Emit, EmitOptions};

use crate::arguments::{Asked, BOUNDS, Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, say};

const FORMS: &[(&str, Emit)] = &[
    ("equation", Emit::Equation),
    ("nnf", Emit::Nnf),
    ("dot", Emit::Dot),
    ("cnf", Emit::Cnf),
    ("ground", Emit::Ground),
];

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
        let (program, mut options) = (self.input.read(&context.monitor)?, EmitOptions::default());
        (options.queries, options.evidence) = (self.asked.query, self.asked.evidence);
        (options.emit, options.target, options.settings) =
            (self.emit, self.target, context.settings());
        let emitted = program.emit(&options)?;
        context.report(&emitted, &emitted.warnings, || {
            emitted
                .variables
                .iter()
                .zip(1..)
                .for_each(|(name, number)| say(format_args!("variable {number} is {name}")));
            emitted.text.clone()
        })
    }
}
