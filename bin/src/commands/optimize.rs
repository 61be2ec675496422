//! `pasp optimize`.

use std::path::PathBuf;

use pasp::{Bound, Objective, OptimizeMethod, OptimizeOptions, Status};

use crate::arguments::{BOUNDS, Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, NO_ANSWER};
use crate::{files, table};

const METHODS: &[(&str, OptimizeMethod)] = &[
    ("auto", OptimizeMethod::Auto),
    ("slsqp", OptimizeMethod::Slsqp),
    ("mma", OptimizeMethod::Mma),
    ("ccsaq", OptimizeMethod::Ccsaq),
    ("cobyla", OptimizeMethod::Cobyla),
];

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
    #[arg(long, default_value = "auto", value_parser = one_of(METHODS))]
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
        let (program, mut options) = (
            self.input.read(&context.monitor)?,
            OptimizeOptions::default(),
        );
        options.objective = self
            .minimize
            .map(Objective::Minimize)
            .or(self.maximize.map(Objective::Maximize));
        (options.queries, options.constraints, options.target) =
            (self.query, self.subject_to, self.target);
        (options.method, options.restarts, options.settings) =
            (self.method, self.restarts, context.settings());
        let optimized = program.optimize(&options)?;
        context.report(&optimized, &optimized.warnings, || {
            let fields = [
                table::status(optimized.status),
                ("objective", table::number(optimized.objective, 7)),
            ];
            let mut parts = vec![table::parameters(&optimized.parameters, "(not used)")];
            parts.extend(
                (!optimized.queries.is_empty()).then(|| table::answers(&optimized.queries)),
            );
            parts.push(table::fields(
                fields
                    .into_iter()
                    .chain(table::inconsistent(optimized.inconsistent)),
            ));
            parts.join("\n")
        })?;
        if optimized.status == Status::Infeasible {
            return Err(Failure::new(
                NO_ANSWER,
                optimized
                    .failing
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
                    .join("\nerror: "),
            ));
        }
        self.output
            .iter()
            .try_for_each(|path| files::write_program(path, &program, &optimized.program))
    }
}
