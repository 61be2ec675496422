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
use crate::formula::{Formula, Gate, Region, Sort};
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
    let flag = translation.formula.fresh(Sort::Guess);
    let roots: Vec<Edge> = goals
        .iter()
        .map(|goal| flagged(translation, goal, flag))
        .collect();
    of_formulas(context, &translation.formula, &roots, Sort::Guess, &[flag])
}

/// The two-level circuit of `roots`, whose free variables are of the sort `inner`. The first of
/// those are the `flags`.
pub(super) fn of_formulas(
    context: &Context,
    formula: &Formula,
    roots: &[Edge],
    inner: Sort,
    flags: &[Edge],
) -> Result<(TwoLevel, Origin), Error> {
    let race = Race {
        wants_small: context.options.wants_small,
        lowest: match inner {
            // A quantified variable that is compared with a guess must stay near it.
            Sort::Guess => &[Sort::Guess, Sort::Subset, Sort::Rival],
            _ => &[inner],
        },
        stop: context.options.stop,
        before_round: context.before_round,
    };
    // A flag is a root too, so that it has a level even if no formula mentions it.
    let bdds = race.run(&Region::whole(formula, [flags, roots].concat()))?;

    let outer = context.program.variables.len();
    let mut count = outer + flags.len();
    let mut variables = Vec::with_capacity(bdds.leaves.len());
    for &leaf in &bdds.leaves {
        let flag = flags.iter().position(|flag| flag.node() == leaf);
        match (formula.gate(leaf), flag) {
            (Gate::Random(variable), _) => variables.push(Some(variable as usize)),
            (_, Some(position)) => variables.push(Some(outer + position)),
            // These are quantified.
            _ if !formula.has_free(leaf, inner) => variables.push(None),
            _ => {
                variables.push(Some(count));
                count += 1;
            }
        }
    }

    let mut builder = Builder::new(count);
    let mut export = SmoothExport::new(&bdds.manager, &variables, &mut builder);
    let goal_roots = bdds.roots[flags.len()..]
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
