//! `pasp decide`.

use std::path::PathBuf;

use pasp::{Bound, DecideOptions, Solver, Status};

use crate::arguments::{BOUNDS, Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, NO_ANSWER};
use crate::{files, table};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Take at most this many decisions
    #[arg(long, value_name = "K")]
    budget: Option<usize>,
    /// Which probability of an atom counts
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
    /// A mixed-integer program for HiGHS, or branch and bound on the circuit
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Solver::Auto), ("mip", Solver::Mip), ("search", Solver::Search)]))]
    solver: Solver,
    /// Write the mixed-integer program in the LP format
    #[arg(long, value_name = "FILE", value_parser = files::writable)]
    write_model: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let (program, mut options) = (self.input.read(&context.monitor)?, DecideOptions::default());
        (options.budget, options.target, options.solver) = (self.budget, self.target, self.solver);
        (options.wants_model, options.settings) = (self.write_model.is_some(), context.settings());
        let decided = program.decide(&options)?;
        context.report(&decided, &decided.warnings, || {
            let mut fields = vec![table::status(decided.status)];
            if let (Some(objective), Some(bound)) = (decided.objective, decided.bound) {
                fields.extend([
                    ("objective", table::number(objective, 10)),
                    ("bound", table::number(bound, 10)),
                ]);
                fields.push((
                    "decisions",
                    if decided.decisions.is_empty() {
                        "(none)".to_owned()
                    } else {
                        decided.decisions.join(", ")
                    },
                ));
            }
            table::fields(
                fields
                    .into_iter()
                    .chain(table::inconsistent(decided.inconsistent)),
            )
        })?;
        self.write_model
            .iter()
            .zip(&decided.model)
            .try_for_each(|(path, model)| files::write(path, model))?;
        if decided.status == Status::Infeasible {
            Err(Failure::new(
                NO_ANSWER,
                "the problem is infeasible: no decisions meet all the constraints",
            ))
        } else {
            Ok(())
        }
    }
}
