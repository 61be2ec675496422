//! The expected total reward of each world's worst or best answer set.
//!
//! This is second-level algebraic model counting with a min-plus inner level. Each rewarded literal
//! gets a flag, whose weight is its reward. Below the random variables of an X-first BDD stand the
//! combinations of flags that a world's answer sets have, and the cheapest of them is the worst
//! answer set. For the best one, the rewards are negated.
//!
//! Take `profit ; wreck :- storm.` with rewards of 4 and -10. Under `storm`, the combinations cost 4
//! and -10, so that world has -10 at worst and 4 at best.

use pasp_circuit::Circuit;
use pasp_circuit::semiring::{MinPlus, Semiring, Wide};
use pasp_program::Lit;

use super::enumerate::{Class, decision_trees};
use super::{Compiler, Context, Engine, Semantics, x_first};
use crate::formula::Sort;
use crate::translate::Translation;
use crate::{Bound, Error};

/// What an answer set earns if it satisfies a literal.
#[derive(Clone, Copy, Debug)]
pub struct Reward {
    /// The literal.
    pub literal: Lit,
    /// The amount, which may be negative.
    pub value: f64,
}

/// An expected total reward, as a weighted sum of roots.
#[derive(Debug)]
pub struct ExpectedReward {
    /// A decision diagram with values from 0 to 1. One root has the worlds that gain, and the other
    /// those that lose.
    pub circuit: Circuit,
    /// What the value 1 of each root is worth.
    pub weights: [f64; 2],
}

/// The parts of a total above and below 0. A world without answer sets has neither.
const PARTS: [fn(MinPlus) -> Wide; 2] = [
    |total| {
        Wide::from(if total == MinPlus::ZERO {
            0.0
        } else {
            total.0.max(0.0)
        })
    },
    |total| Wide::from((-total.0).max(0.0)),
];

impl Compiler<'_> {
    /// Whether all answer sets of a world are known to agree on `literal`.
    pub fn is_determined(&mut self, literal: Lit) -> bool {
        self.translation().is_determined(literal)
    }

    /// The positions of `literals`, in groups that vary independently among the answer sets of a
    /// world. So a world's worst total is the sum of its worst in each group.
    pub fn independent_groups(&mut self, literals: &[Lit]) -> Vec<Vec<usize>> {
        let options = self.context.options;
        match (options.semantics, options.engine) {
            // An average over the answer sets is a sum of averages.
            (Semantics::MaxEnt, _) => (0..literals.len()).map(|at| vec![at]).collect(),
            (_, Engine::Enumerate) => vec![(0..literals.len()).collect()],
            _ => self.translation().independent_groups(literals),
        }
    }

    /// The expected total of `rewards` in each world's worst answer set, or for the upper bound in
    /// its best. Only the answer sets that satisfy `evidence` count.
    pub fn expected_reward(
        &mut self,
        rewards: &[Reward],
        evidence: &[Lit],
        bound: Bound,
    ) -> Result<ExpectedReward, Error> {
        // Dividing by a power of two costs no digit.
        let size: f64 = rewards.iter().map(|reward| reward.value.abs()).sum();
        let mut unit = size.max(f64::MIN_POSITIVE).log2().ceil().exp2();
        if bound == Bound::Upper {
            unit = -unit;
        }
        let literals: Vec<Lit> = rewards.iter().map(|reward| reward.literal).collect();
        let costs: Vec<f64> = rewards.iter().map(|reward| reward.value / unit).collect();

        let context = &self.context.clone();
        let circuit = match context.options.engine {
            Engine::Enumerate => by_enumeration(context, &literals, &costs, evidence)?,
            _ => by_folding(context, self.translation(), &literals, &costs, evidence)?,
        };
        Ok(ExpectedReward {
            circuit,
            weights: [unit, -unit],
        })
    }
}

fn by_folding(
    context: &Context,
    translation: &mut Translation,
    literals: &[Lit],
    costs: &[f64],
    evidence: &[Lit],
) -> Result<Circuit, Error> {
    let (root, flags) = translation.flagged_literals(literals, evidence);
    let roots = [root; PARTS.len()];
    let (two_level, _) =
        x_first::of_formulas(context, &translation.formula, &roots, Sort::Flag, &flags)?;

    let weights = |variable: usize| {
        let cost = costs.get(variable - two_level.outer);
        [cost.copied().map_or(MinPlus::ONE, MinPlus), MinPlus::ONE]
    };
    Ok(two_level.fold(weights, &PARTS))
}

fn by_enumeration(
    context: &Context,
    literals: &[Lit],
    costs: &[f64],
    evidence: &[Lit],
) -> Result<Circuit, Error> {
    let asked = [literals, evidence].concat();
    let verdicts = |holds: &dyn Fn(Lit) -> bool| asked.iter().map(|&lit| holds(lit)).collect();
    let parts = |_: &[bool], classes: &[Class]| {
        let mut least = MinPlus::ZERO;
        for class in classes {
            let (earned, observed) = class.verdicts.split_at(literals.len());
            if !observed.contains(&false) {
                let paid = costs
                    .iter()
                    .zip(earned)
                    .filter(|&(_, &is_earned)| is_earned);
                least = least.plus(MinPlus(paid.map(|(cost, _)| cost).sum()));
            }
        }
        PARTS.map(|part| part(least)).to_vec()
    };
    decision_trees(context, &verdicts, &parts)
}
