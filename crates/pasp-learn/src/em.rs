//! Expectation maximization, for several runs side by side in vector lanes.
//!
//! The probability of a row is a polynomial in each `p` and `1 - p` with no negative coefficient.
//! Think of the term that produced the row as hidden. The expected number of factors `p` in that
//! term is `p` times the derivative of the row's logarithm by `p`, and likewise for `1 - p`. By
//! Jensen's inequality, setting `p` to its share of these counts never lowers the likelihood.
//!
//! For example, `q :- a. q :- b.` with `0.5::b` gives the row `q` the probability
//! `p + (1 - p) / 2`. At `p = 1/2` the terms are 1/2 and 1/4, so the next `p` is 2/3.
//!
//! Pseudocounts are added to the expected counts. A normalized likelihood is no such polynomial,
//! and takes the steps of [`scaling`](crate::scaling) instead.

use std::ops::AddAssign;

use rayon::prelude::*;

use crate::objective::{Objective, Scorer};
use crate::run::{Limits, Run};
use crate::scaling::Scaling;
use crate::{AnyModel, Config, Derivatives, inside};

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

    /// With as many more as make `occurrences`, which are true with the probability `present`.
    pub fn padded(self, present: f64, occurrences: f64) -> Self {
        let missed = (occurrences - self.when_true - self.when_false).max(0.0);
        Self {
            when_true: self.when_true + present * missed,
            when_false: self.when_false + (1.0 - present) * missed,
        }
    }

    /// The maximization step: the next value of a parameter whose value is `present`.
    ///
    /// Of `occurrences` facts in all, those that the counts miss are true with that probability.
    pub fn estimate(self, present: f64, occurrences: f64) -> f64 {
        if self.total() > 0.0 {
            inside(self.padded(present, occurrences).when_true / occurrences)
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
    objective: Objective,
    runs: &mut [Run],
    counted: Counted,
    limits: Limits,
    config: &Config,
) {
    let model = objective.model;
    let fits_cache = |shards: usize| model.node_count() <= config.wide_lanes_nodes * shards;
    let lanes = match model {
        AnyModel::Whole(whole) if fits_cache(whole.shards.len()) => 8,
        AnyModel::Whole(_) => 4,
        // Its lanes are taken by pieces.
        AnyModel::Factored(_) => 1,
    };

    runs.par_chunks_mut(lanes)
        .for_each(|runs| match runs.len() {
            1 => side_by_side::<1>(objective, runs, counted, limits, config),
            2..=4 => side_by_side::<4>(objective, runs, counted, limits, config),
            _ => side_by_side::<8>(objective, runs, counted, limits, config),
        });
}

/// Iterates at most `N` runs, each in a lane of its own.
fn side_by_side<const N: usize>(
    objective: Objective,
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
    let mut scorer = Scorer::new(objective, weights, config);
    let mut scalings = objective
        .consistent
        .map(|_| [(); N].map(|()| Scaling::default()));

    while !runs.iter().all(|run| run.is_over(limits)) {
        let points = run_of_lane.map(|run| &runs[run].fit.parameters[..]);
        let values = scorer.evaluate(points);

        for (lane, run) in runs.iter_mut().enumerate() {
            if run.is_over(limits) {
                continue;
            }
            let scaling = scalings.as_mut().map(|all| &mut all[lane]);
            if values[lane].score < run.fit.score
                && let Some(scaling) = scaling
            {
                scaling.retreat(run, values[lane], limits);
                continue;
            }

            // A run that ends keeps the parameters that its log-likelihood belongs to.
            run.step(values[lane], limits);
            if run.is_over(limits) {
                continue;
            }

            let occurrences = |parameter: usize, counts: Counts| match counted {
                Counted::Relevant => counts.total(),
                Counted::All => {
                    let groundings = objective.model.groundings()[parameter] as f64;
                    scorer.total_weights[lane] * groundings
                        + objective.pseudocounts(parameter).total()
                }
            };
            if let Some(scaling) = scaling {
                scaling.advance(run, |parameter, value| {
                    let counts = scorer.counts(lane, parameter, value);
                    let baseline = scorer.baseline(lane, parameter, value);
                    let total = occurrences(parameter, counts).max(baseline.total());
                    [counts, baseline].map(|own| own.padded(value, total))
                });
                continue;
            }
            for (parameter, value) in run.free_parameters() {
                let counts = scorer.counts(lane, parameter, *value);
                *value = counts.estimate(*value, occurrences(parameter, counts));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_near, fit, options, two_coins};
    use crate::{Config, Method, Options};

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
