//! `pasp decide`.

use std::path::PathBuf;

use pasp::{Bound, DecideOptions, Decided, Solver, Status};

use crate::arguments::{Input, one_of};
use crate::context::Context;
use crate::exit::{Failure, NO_ANSWER};
use crate::files;
use crate::names::{BOUNDS, SOLVERS};
use crate::table::{Fields, list, number};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Take at most this many decisions
    #[arg(long, value_name = "K")]
    budget: Option<usize>,
    /// A conjunction that is observed; repeatable
    #[arg(short, long, allow_hyphen_values = true)]
    evidence: Vec<String>,
    /// Which probability of an atom counts, and which expected utility
    #[arg(long, default_value = "upper", value_parser = one_of(BOUNDS))]
    target: Bound,
    /// A mixed-integer program for HiGHS, or branch and bound on the circuit
    #[arg(long, default_value = "auto", value_parser = one_of(SOLVERS))]
    solver: Solver,
    /// Write the mixed-integer program in the LP format
    #[arg(long, value_name = "FILE", value_parser = files::writable)]
    write_model: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = DecideOptions::default();
        options.budget = self.budget;
        options.evidence = self.evidence;
        options.target = self.target;
        options.solver = self.solver;
        options.wants_model = self.write_model.is_some();
        options.settings = context.settings();
        let decided = program.decide(&options)?;

        context.report(&decided, &decided.warnings, || readable(&decided))?;
        if let Some(path) = &self.write_model {
            let model = decided.model.as_ref().expect("the model was asked for");
            files::write(path, model)?;
        }

        if decided.status == Status::Infeasible {
            let message = "the problem is infeasible: no decisions meet all the constraints";
            return Err(Failure::new(NO_ANSWER, message));
        }
        Ok(())
    }
}

fn readable(decided: &Decided) -> String {
    let mut fields = Fields::default();
    fields.add_status(decided.status);
    if let (Some(objective), Some(bound)) = (decided.objective, decided.bound) {
        fields.add("objective", number(objective, 10));
        fields.add("bound", number(bound, 10));
        if let (Some(lower), Some(upper)) = (decided.lower, decided.upper) {
            fields.add("lower utility", number(lower, 10));
            fields.add("upper utility", number(upper, 10));
        }
        fields.add("decisions", list(&decided.decisions));
    }
    fields.add_inconsistent(decided.inconsistent);
    fields.into_text()
}
