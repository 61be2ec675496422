//! The `enumerate` engine: clingo counts the answer sets of each world, and the circuit is a
//! decision tree. It uses no translation, which makes it an oracle for the other engines.

use pasp_circuit::semiring::Counts;
use pasp_circuit::{Builder, NodeId};
use pasp_ground::Solver;
use pasp_program::Lit;

use super::transform::{indicator, transform};
use super::{Compiled, Context, Engine, Options};
use crate::{Error, Goal};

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

pub(super) fn compile(context: &Context, goals: &[Goal]) -> Result<Compiled, Error> {
    let count = context.program.variables.len();
    let most = context.config.enumerate_max_variables;
    if count > most {
        return Err(Error::Exhausted(format!(
            "the enumerate engine takes at most {most} random variables, and this program has \
             {count}"
        )));
    }

    let mut enumeration = Enumeration {
        solver: Solver::new(context.program, None).map_err(failed)?,
        builder: Builder::new(count),
        goals,
        options: context.options,
        world: vec![false; count],
    };
    let roots = enumeration.trees(0)?;
    Ok(Compiled::new(
        enumeration.builder.finish(roots),
        Engine::Enumerate,
        None,
    ))
}

impl Enumeration<'_> {
    /// A decision tree for each goal, over the variables from `variable` on.
    fn trees(&mut self, variable: usize) -> Result<Vec<NodeId>, Error> {
        if variable == self.world.len() {
            return self.leaves();
        }

        self.world[variable] = true;
        let if_true = self.trees(variable + 1)?;
        self.world[variable] = false;
        let if_false = self.trees(variable + 1)?;

        let mut trees = Vec::with_capacity(self.goals.len());
        for (then, otherwise) in if_true.into_iter().zip(if_false) {
            trees.push(if then == otherwise {
                then
            } else {
                self.builder
                    .decision(NodeId::literals(variable), [then, otherwise])
            });
        }
        Ok(trees)
    }

    /// For each goal, its share of the present world.
    fn leaves(&mut self) -> Result<Vec<NodeId>, Error> {
        let stop = self.options.stop;
        let mut total = 0u64;
        let mut satisfying = vec![0u64; self.goals.len()];
        let count = |holds: &dyn Fn(Lit) -> bool| {
            total += 1;
            for (count, goal) in satisfying.iter_mut().zip(self.goals) {
                *count += u64::from(goal.is_satisfied(holds));
            }
            !stop()
        };
        self.solver
            .answer_sets(&self.world, count)
            .map_err(failed)?;
        if stop() {
            return Err(Error::Stopped);
        }

        let mut leaves = Vec::with_capacity(self.goals.len());
        for (goal, satisfying) in self.goals.iter().zip(satisfying) {
            let share = match *goal {
                Goal::Inconsistent => indicator(total == 0),
                Goal::Variable(variable) => indicator(self.world[variable]),
                Goal::Event(ref event) => transform(event.bound, self.options.semantics)(Counts {
                    satisfying: (satisfying as f64).into(),
                    violating: ((total - satisfying) as f64).into(),
                }),
            };
            leaves.push(self.builder.constant(share));
        }
        Ok(leaves)
    }
}
