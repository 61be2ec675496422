//! The `enumerate` engine: clingo lists the answer sets of each world, and the circuit is a
//! decision tree. It uses no translation, which makes it an oracle for the other engines.

use std::collections::BTreeMap;

use pasp_circuit::semiring::{Counts, Wide};
use pasp_circuit::{Builder, Circuit, NodeId};
use pasp_ground::Solver;
use pasp_program::{Atom, Lit};

use super::transform::{indicator, transform};
use super::{Compiled, Context, Engine};
use crate::{Error, Goal};

/// Tells which literals an answer set satisfies.
type AnswerSet<'a> = &'a dyn Fn(Lit) -> bool;

/// Gives the value of each root in a world, from the classes of its answer sets.
type Values<'a> = &'a dyn Fn(&[bool], &[Class]) -> Vec<Wide>;

/// The answer sets of a world that give the same verdicts.
pub(super) struct Class {
    pub verdicts: Vec<bool>,
    pub count: u64,
}

struct Enumeration<'a> {
    context: &'a Context<'a>,
    solver: Solver,
    builder: Builder,
    world: Vec<bool>,
    verdicts: &'a dyn Fn(AnswerSet) -> Vec<bool>,
    values: Values<'a>,
}

fn failed(error: pasp_ground::Error) -> Error {
    Error::Failed(error.to_string())
}

pub(super) fn compile(context: &Context, goals: &[Goal]) -> Result<Compiled, Error> {
    let verdicts = |holds: AnswerSet| goals.iter().map(|goal| goal.is_satisfied(holds)).collect();
    let shares = |world: &[bool], classes: &[Class]| {
        let share = |(position, goal): (usize, &Goal)| {
            let count = |verdict: bool| {
                let matching = classes
                    .iter()
                    .filter(|class| class.verdicts[position] == verdict);
                Wide::from(matching.map(|class| class.count).sum::<u64>() as f64)
            };
            match goal {
                Goal::Inconsistent => indicator(classes.is_empty()),
                Goal::Variable(variable) => indicator(world[*variable]),
                Goal::Event(event) => transform(event.bound, context.options.semantics)(Counts {
                    satisfying: count(true),
                    violating: count(false),
                }),
            }
        };
        goals.iter().enumerate().map(share).collect()
    };

    let circuit = decision_trees(context, &verdicts, &shares)?;
    Ok(Compiled::new(circuit, Engine::Enumerate, None))
}

/// A circuit whose roots have the `values` of each world. Those follow from the world and from the
/// `verdicts` on its answer sets.
pub(super) fn decision_trees(
    context: &Context,
    verdicts: &dyn Fn(AnswerSet) -> Vec<bool>,
    values: Values,
) -> Result<Circuit, Error> {
    let count = context.program.variables.len();
    let most = context.config.enumerate_max_variables;
    if count > most {
        return Err(Error::Exhausted(format!(
            "the enumerate engine takes at most {most} random variables, and this program has \
             {count}"
        )));
    }

    let mut enumeration = Enumeration {
        context,
        solver: Solver::new(context.program, None).map_err(failed)?,
        builder: Builder::new(count),
        world: vec![false; count],
        verdicts,
        values,
    };
    let roots = enumeration.trees(0)?;
    Ok(enumeration.builder.finish(roots))
}

impl Enumeration<'_> {
    /// A decision tree for each root, over the variables from `variable` on.
    fn trees(&mut self, variable: usize) -> Result<Vec<NodeId>, Error> {
        if variable == self.world.len() {
            let classes = self.classes()?;
            let values = (self.values)(&self.world, &classes).into_iter();
            return Ok(values.map(|value| self.builder.constant(value)).collect());
        }

        self.world[variable] = true;
        let if_true = self.trees(variable + 1)?;
        self.world[variable] = false;
        let if_false = self.trees(variable + 1)?;

        let mut trees = Vec::with_capacity(if_true.len());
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

    /// The answer sets of the present world in which the minimized atoms are minimal.
    fn classes(&mut self) -> Result<Vec<Class>, Error> {
        let stop = self.context.options.stop;
        let mut by_minimized: BTreeMap<Vec<Atom>, BTreeMap<Vec<bool>, u64>> = BTreeMap::new();
        let record = |holds: AnswerSet| {
            let mut minimized = self.context.program.minimized.clone();
            minimized.retain(|&atom| holds(Lit::new(atom, true)));
            let counts = by_minimized.entry(minimized).or_default();
            *counts.entry((self.verdicts)(holds)).or_default() += 1;
            !stop()
        };
        self.solver
            .answer_sets(&self.world, record)
            .map_err(failed)?;
        if stop() {
            return Err(Error::Stopped);
        }

        let mut classes = Vec::new();
        for (atoms, counts) in &by_minimized {
            let is_less =
                |other: &Vec<Atom>| other != atoms && other.iter().all(|atom| atoms.contains(atom));
            if !by_minimized.keys().any(is_less) {
                classes.extend(counts.iter().map(|(verdicts, &count)| Class {
                    verdicts: verdicts.clone(),
                    count,
                }));
            }
        }
        Ok(classes)
    }
}
