//! The `enumerate` engine: clingo counts the answer sets of each world. It is the oracle for the others.

use pasp_circuit::semiring::Counts;
use pasp_circuit::{Builder, Circuit, NodeId};
use pasp_ground::Solver;
use pasp_program::Program;

use super::{Options, transform};
use crate::{Error, Goal};

const MAX_VARIABLES: usize = 24;

struct Enumeration<'a> {
    solver: Solver,
    builder: Builder,
    goals: &'a [Goal],
    options: Options<'a>,
    world: Vec<bool>,
}

fn failed(error: pasp_ground::Error) -> Error {
    Error::Failed(error.to_string())
}

pub(super) fn compile(
    program: &Program,
    goals: &[Goal],
    options: Options,
) -> Result<Circuit, Error> {
    let count = program.variables.len();
    if count > MAX_VARIABLES {
        return Err(Error::Exhausted(format!(
            "the enumerate engine takes at most {MAX_VARIABLES} random variables, and this program has {count}"
        )));
    }
    let solver = Solver::new(program, None).map_err(failed)?;
    let mut enumeration = Enumeration {
        solver,
        builder: Builder::new(count),
        goals,
        options,
        world: vec![false; count],
    };
    let roots = enumeration.worlds(0)?;
    Ok(enumeration.builder.finish(roots))
}

impl Enumeration<'_> {
    /// A decision tree for each goal, over the variables from `variable` on.
    fn worlds(&mut self, variable: usize) -> Result<Vec<NodeId>, Error> {
        if variable == self.world.len() {
            return self.world();
        }
        let mut branch = |value: bool| {
            self.world[variable] = value;
            self.worlds(variable + 1)
        };
        let branches = branch(true)?.into_iter().zip(branch(false)?);
        let decide = |(then, otherwise)| {
            if then == otherwise {
                then
            } else {
                self.builder
                    .decision(NodeId::literals(variable), [then, otherwise])
            }
        };
        Ok(branches.map(decide).collect())
    }

    fn world(&mut self) -> Result<Vec<NodeId>, Error> {
        let (mut satisfying, mut total, stop) =
            (vec![0u64; self.goals.len()], 0, self.options.stop);
        let count = |holds: &dyn Fn(pasp_program::Lit) -> bool| {
            total += 1;
            satisfying
                .iter_mut()
                .zip(self.goals)
                .for_each(|(count, goal)| *count += u64::from(goal.is_satisfied(holds)));
            !stop()
        };
        self.solver
            .answer_sets(&self.world, count)
            .map_err(failed)?;
        if stop() {
            return Err(Error::Stopped);
        }
        let share = |(goal, satisfying): (&Goal, u64)| {
            if let Goal::Variable(variable) = *goal {
                return if self.world[variable] {
                    NodeId::ONE
                } else {
                    NodeId::ZERO
                };
            }
            let counts = Counts {
                satisfying: (satisfying as f64).into(),
                violating: ((total - satisfying) as f64).into(),
            };
            self.builder
                .constant(transform(goal, self.options.semantics)(counts))
        };
        Ok(self.goals.iter().zip(satisfying).map(share).collect())
    }
}
