//! Expectation maximization, for several runs side by side in vector lanes.
//!
//! The probability of a row is a polynomial in each `p` and `1 - p` with no negative coefficient. So by Jensen's
//! inequality, setting `p` to its share of the expected counts never lowers the likelihood.

use rayon::prelude::*;

use crate::run::{Limits, Run};
use crate::{Likelihood, Model, inside};

/// Lanes pay most while a shard's values stay in the processor's cache; beyond this size, half as many are used.
const WIDE_LANES_NODES: usize = 1 << 18;

/// Which facts count toward the expected counts of a row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Counted {
    /// Those that the circuit looks at on its way to the row, which converges much faster.
    Relevant,
    /// All of them, each of the others with its present probability.
    All,
}

pub(crate) fn maximize(model: &Model, runs: &mut [Run], counted: Counted, limits: Limits) {
    let lanes = if model.node_count() <= WIDE_LANES_NODES * model.shards.len() {
        8
    } else {
        4
    };
    runs.par_chunks_mut(lanes)
        .for_each(|runs| match runs.len() {
            1 => side_by_side::<1>(model, runs, counted, limits),
            2..=4 => side_by_side::<4>(model, runs, counted, limits),
            _ => side_by_side::<8>(model, runs, counted, limits),
        });
}

fn side_by_side<const N: usize>(model: &Model, runs: &mut [Run], counted: Counted, limits: Limits) {
    // Spare lanes repeat the last run.
    let of_lane: [usize; N] = std::array::from_fn(|lane| lane.min(runs.len() - 1));
    let mut likelihood = Likelihood::new(model, of_lane.map(|run| runs[run].weights));
    let rows: [f64; N] = of_lane.map(|run| runs[run].weights.iter().sum());
    while !runs.iter().all(Run::is_over) {
        let totals = likelihood.evaluate(of_lane.map(|run| &runs[run].fit.parameters[..]));
        for (lane, run) in runs
            .iter_mut()
            .enumerate()
            .filter(|(_, run)| !run.is_over())
        {
            run.step(totals[lane], limits);
            if run.is_over() {
                continue;
            }
            for (index, parameter) in run.fit.parameters.iter_mut().enumerate() {
                let [by_yes, by_no] = likelihood.derivatives(lane, index);
                let (yes, no) = (*parameter * by_yes, (1.0 - *parameter) * by_no);
                let all = if counted == Counted::All {
                    rows[lane] * model.groundings[index] as f64
                } else {
                    yes + no
                };
                if yes + no > 0.0 {
                    *parameter = inside((yes + *parameter * (all - yes - no).max(0.0)) / all);
                }
            }
        }
    }
}
