//! Expectation maximization, for several runs side by side in vector lanes.
//!
//! The probability of a row is a polynomial in each `p` and `1 - p` with no negative coefficient.
//! Think of the term that produced the row as hidden. The expected number of factors `p` in that
//! term is `p` times the derivative of the row's logarithm by `p`, and likewise for `1 - p`. By
//! Jensen's inequality, setting `p` to its share of these counts never lowers the likelihood.
//!
//! For example, `q :- a. q :- b.` with `0.5::b` gives the row `q` the probability
//! `p + (1 - p) / 2`. At `p = 1/2` the terms are 1/2 and 1/4, so the next `p` is 2/3.

use std::ops::AddAssign;

use rayon::prelude::*;

use crate::run::{Limits, Run};
use crate::{AnyModel, Config, Derivatives, Likelihood, inside};

/// How often the facts of one parameter are expected to be true and false in the data.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub when_true: f64,
    pub when_false: f64,
}

impl Counts {
    pub fn total(self) -> f64 {
        self.when_true + self.when_false
    }

    /// The maximization step: the next value of a parameter whose value is `present`.
    ///
    /// Of `occurrences` facts in all, those that the counts miss are true with that probability.
    pub fn estimate(self, present: f64, occurrences: f64) -> f64 {
        if self.total() > 0.0 {
            let missed = (occurrences - self.when_true - self.when_false).max(0.0);
            inside((self.when_true + present * missed) / occurrences)
        } else {
            present
        }
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.when_true += other.when_true;
        self.when_false += other.when_false;
    }
}

/// The expectation step, for the facts that the circuit looks at on its way to each row.
pub(crate) fn expected_counts(parameter: f64, derivatives: Derivatives) -> Counts {
    Counts {
        when_true: parameter * derivatives.by_true,
        when_false: (1.0 - parameter) * derivatives.by_false,
    }
}

/// Which facts count toward the expected counts of a row.
#[derive(Clone, Copy)]
pub(crate) enum Counted {
    /// Those that the circuit looks at on its way to the row, which converges much faster.
    Relevant,
    /// All of them, each of the others with its present probability.
    All,
}

/// Iterates each of `runs` until it is over.
pub(crate) fn maximize(
    model: &AnyModel,
    runs: &mut [Run],
    counted: Counted,
    limits: Limits,
    config: &Config,
) {
    let fits_cache = |shards: usize| model.node_count() <= config.wide_lanes_nodes * shards;
    let lanes = match model {
        AnyModel::Whole(whole) if fits_cache(whole.shards.len()) => 8,
        AnyModel::Whole(_) => 4,
        // Its lanes are taken by pieces.
        AnyModel::Factored(_) => 1,
    };

    runs.par_chunks_mut(lanes)
        .for_each(|runs| match runs.len() {
            1 => side_by_side::<1>(model, runs, counted, limits, config),
            2..=4 => side_by_side::<4>(model, runs, counted, limits, config),
            _ => side_by_side::<8>(model, runs, counted, limits, config),
        });
}

/// Iterates at most `N` runs, each in a lane of its own.
fn side_by_side<const N: usize>(
    model: &AnyModel,
    runs: &mut [Run],
    counted: Counted,
    limits: Limits,
    config: &Config,
) {
    debug_assert!(runs.len() <= N);

    // There may be thousands of starts, so those that begin after a stop must cost nothing.
    for run in runs.iter_mut() {
        run.poll_stop(limits);
    }
    if runs.iter().all(|run| run.is_over(limits)) {
        return;
    }

    // Spare lanes repeat the last run.
    let run_of_lane: [usize; N] = std::array::from_fn(|lane| lane.min(runs.len() - 1));
    let weights = run_of_lane.map(|run| runs[run].weights);
    let total_weights: [f64; N] = weights.map(|weights| weights.iter().sum());
    let mut likelihood = Likelihood::with_config(model, weights, config);

    while !runs.iter().all(|run| run.is_over(limits)) {
        let points = run_of_lane.map(|run| &runs[run].fit.parameters[..]);
        let totals = likelihood.evaluate(points);

        for (lane, run) in runs.iter_mut().enumerate() {
            if !run.is_over(limits) {
                run.step(totals[lane], limits);
            }
            // A run that ends keeps the parameters that its log-likelihood belongs to.
            if run.is_over(limits) {
                continue;
            }

            for (index, parameter) in run.fit.parameters.iter_mut().enumerate() {
                let counts = expected_counts(*parameter, likelihood.derivatives(lane, index));
                let occurrences = match counted {
                    Counted::Relevant => counts.total(),
                    Counted::All => total_weights[lane] * model.groundings()[index] as f64,
                };
                *parameter = counts.estimate(*parameter, occurrences);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_near, options, two_coins};
    use crate::{Config, Method, Options, fit};

    /// The parameter after one update from 1/2, on three rows `a, b` and two rows `not a`.
    fn one_update(method: Method) -> f64 {
        let config = Config::default();
        let options = Options {
            max_iterations: Some(1),
            ..options(method, &config)
        };
        fit(&two_coins(), &[vec![3.0, 2.0]], &[0.5], options)[0].parameters[0]
    }

    #[test]
    fn on_the_relevant_facts_of_complete_data_one_update_is_counting() {
        assert_near(one_update(Method::Em), 6.0 / 8.0, 1e-15);
    }

    #[test]
    fn an_unobserved_fact_counts_with_its_present_probability() {
        assert_near(
            one_update(Method::EmCredal),
            (6.0 + 2.0 * 0.5) / 10.0,
            1e-15,
        );
    }
}
