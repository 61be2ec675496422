//! The `x-first` engine: an sd-DNNF that decides the world first and then counts its answer sets.
//!
//! It is one BDD with the random variables above the guesses. Among the guesses is a *flag*, which
//! is true in the answer sets that satisfy the goal. The flag is the first inner variable.

use pasp_circuit::semiring::{Counts, Semiring};
use pasp_circuit::{Builder, TwoLevel};

use super::export::SmoothExport;
use super::transform::{Transform, brave, transform};
use super::{Compiled, Context, Engine};
use crate::algebra::Edge;
use crate::bdd::{Origin, Race};
use crate::formula::{Gate, Region, Sort};
use crate::translate::Translation;
use crate::{Error, Goal};

pub(super) fn compile(
    context: &Context,
    translation: &mut Translation,
    goals: &[Goal],
) -> Result<Compiled, Error> {
    let (two_level, origin) = two_level(context, translation, goals)?;

    let flag = two_level.outer;
    let weights = |variable: usize| {
        if variable == flag {
            [Counts::ONE, Counts::VIOLATION]
        } else {
            [Counts::ONE; 2]
        }
    };
    let transform_of = |goal: &Goal| match *goal {
        Goal::Event(ref event) => transform(event.bound, context.options.semantics),
        Goal::Inconsistent | Goal::Variable(_) => brave,
    };
    let transforms: Vec<Transform> = goals.iter().map(transform_of).collect();

    let circuit = two_level.fold(weights, &transforms);
    Ok(Compiled::new(circuit, Engine::XFirst, Some(origin)))
}

/// The circuit before its inner level is counted, and how its BDD came about.
pub(super) fn two_level(
    context: &Context,
    translation: &mut Translation,
    goals: &[Goal],
) -> Result<(TwoLevel, Origin), Error> {
    // The flag is a root too, so that it has a level even if no goal's formula mentions it.
    let flag = translation.formula.fresh(Sort::Guess);
    let mut roots = vec![flag];
    for goal in goals {
        roots.push(flagged(translation, goal, flag));
    }

    let race = Race {
        wants_small: context.options.wants_small,
        random_first: true,
        stop: context.options.stop,
        before_round: context.before_round,
    };
    let bdds = race.run(&Region::whole(&translation.formula, roots))?;

    let outer = context.program.variables.len();
    let mut count = outer + 1;
    let mut variables = Vec::with_capacity(bdds.leaves.len());
    for &leaf in &bdds.leaves {
        match translation.formula.gate(leaf) {
            Gate::Random(variable) => variables.push(variable as usize),
            _ if leaf == flag.node() => variables.push(outer),
            _ => {
                variables.push(count);
                count += 1;
            }
        }
    }

    let mut builder = Builder::new(count);
    let mut export = SmoothExport::new(&bdds.manager, &variables, &mut builder);
    let goal_roots = bdds.roots[1..]
        .iter()
        .map(|&root| export.root(root))
        .collect();
    let circuit = builder.finish(goal_roots);
    Ok((TwoLevel { circuit, outer }, bdds.origin))
}

/// The formula whose models are counted for `goal`.
fn flagged(translation: &mut Translation, goal: &Goal, flag: Edge) -> Edge {
    if let Goal::Event(event) = goal {
        let event = translation.event(event);
        return translation.flagged_answer_sets(event, flag);
    }

    // The other goals hold in worlds without answer sets too, which a count of answer sets would
    // miss. So their worlds get models of their own, all with the flag.
    let worlds = translation.worlds(goal);
    translation.formula.and(vec![worlds, flag])
}
