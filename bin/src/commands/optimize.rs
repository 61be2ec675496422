//! `pasp optimize`.

use std::path::PathBuf;

use pasp::{Bound, Objective, OptimizeMethod, OptimizeOptions, Optimized, Status};

use crate::arguments::{Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, NO_ANSWER};
use crate::files;
use crate::names::{BOUNDS, OPTIMIZE_METHODS};
use crate::table::{self, Fields, number};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// A query to report at the optimum; repeatable
    #[arg(short, long, allow_hyphen_values = true)]
    query: Vec<String>,
    /// Arithmetic over probabilities to make least [default: the sum of the optimizable facts]
    #[arg(
        long,
        value_name = "EXPRESSION",
        allow_hyphen_values = true,
        conflicts_with = "maximize"
    )]
    minimize: Option<String>,
    /// Arithmetic over probabilities to make greatest
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    maximize: Option<String>,
    /// A constraint such as 'path(a,e) > 0.6'; repeatable
    #[arg(long, value_name = "CONSTRAINT", allow_hyphen_values = true)]
    subject_to: Vec<String>,
    /// Which probability a bare atom stands for
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
    /// The local optimizer
    #[arg(long, default_value = "auto", value_parser = one_of(OPTIMIZE_METHODS))]
    method: OptimizeMethod,
    /// How many more starts to try [default: as many as are quick]
    #[arg(long, value_name = "N")]
    restarts: Option<usize>,
    /// Write the program with the chosen probabilities
    #[arg(short, long, value_name = "FILE", value_parser = files::writable)]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = OptimizeOptions::default();
        options.objective = match self.minimize {
            Some(expression) => Some(Objective::Minimize(expression)),
            None => self.maximize.map(Objective::Maximize),
        };
        options.queries = self.query;
        options.constraints = self.subject_to;
        options.target = self.target;
        options.method = self.method;
        options.restarts = self.restarts;
        options.settings = context.settings();
        let optimized = program.optimize(&options)?;

        context.report(&optimized, &optimized.warnings, || readable(&optimized))?;
        if optimized.status == Status::Infeasible {
            // Each constraint that fails is an error of its own.
            let errors: Vec<String> = optimized.failing.iter().map(ToString::to_string).collect();
            return Err(Failure::new(NO_ANSWER, errors.join("\nerror: ")));
        }
        if let Some(path) = &self.output {
            files::write_program(path, &program, &optimized.program)?;
        }
        Ok(())
    }
}

fn readable(optimized: &Optimized) -> String {
    let mut tables = vec![table::parameters(&optimized.parameters, "(not used)")];
    if !optimized.queries.is_empty() {
        tables.push(table::answers(&optimized.queries));
    }

    let mut fields = Fields::default();
    fields.add_status(optimized.status);
    fields.add("objective", number(optimized.objective, 7));
    fields.add_inconsistent(optimized.inconsistent);
    tables.push(fields.into_text());

    tables.join("\n")
}
