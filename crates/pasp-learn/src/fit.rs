//! Chooses the starts and the method, and keeps the best run.

use nlopt::Algorithm;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::em::Counted;
use crate::run::{Limits, Run};
use crate::{Fit, Likelihood, Model, Watch, em, inside, optimizer};

/// How many iterations of EM `auto` gives each start before it picks the best to finish.
const SCREENING: usize = 25;
/// The tolerance of the paper's methods.
pub(crate) const PAPER_TOLERANCE: f64 = 5e-4;
/// How many starts `auto` finishes on a model with fewer than this many nodes. On a larger one it finishes the best.
const FINALISTS: usize = 3;
const FINALIST_NODES: usize = 10_000;
/// How many times an optimizer that gave up early is started again from its best point.
const RETRIES: usize = 5;
/// A parameter this close to 0 or 1 is set to it, if that does not lower the likelihood.
const SNAP: f64 = 1e-3;

/// How the likelihood is maximized.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// EM from several starts, and L-BFGS from the best of them.
    #[default]
    Auto,
    /// Sequential quadratic programming. Its cost is cubic in the number of parameters.
    Slsqp,
    /// Linear approximations, without gradients.
    Cobyla,
    /// Limited-memory BFGS, for many parameters.
    Lbfgs,
    /// Expectation maximization, which never lowers the likelihood.
    Em,
    /// EM as in the experiments of Azzolini, Gentili and Riguzzi, whose published results it reproduces. Each
    /// conditional probability is a ratio within the chosen bound.
    EmCredal,
    /// The same paper's update as it is written, on credal conditionals. It may lower the likelihood.
    EmConditional,
}

/// How to search.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The method. `EmConditional` has [a function of its own](crate::fit_credal).
    pub method: Method,
    /// How many random starts to try besides the given one.
    pub restarts: Option<usize>,
    /// The change in log-likelihood at which a search has converged.
    pub tolerance: Option<f64>,
    /// The most iterations from one start.
    pub max_iterations: Option<usize>,
    /// The seed of the random starts.
    pub seed: u64,
    /// Follows the search.
    pub watch: &'a dyn Watch,
}

impl<'a> Options<'a> {
    pub(crate) fn limits(self, tolerance: f64) -> Limits<'a> {
        Limits {
            tolerance: self.tolerance.unwrap_or(tolerance),
            iterations: self.max_iterations.unwrap_or(10_000),
            watch: self.watch,
        }
    }

    /// The given start, and then the random ones.
    pub(crate) fn starts(self, start: &[f64], restarts: usize) -> Vec<Vec<f64>> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let random = (0..self.restarts.unwrap_or(restarts))
            .map(|_| start.iter().map(|_| rng.random_range(0.02..0.98)).collect());
        std::iter::once(start.iter().copied().map(inside).collect())
            .chain(random)
            .collect()
    }
}

/// Fits the model once for each of `weightings`, which give each row a weight, and 0 to the impossible ones.
pub fn fit(model: &Model, weightings: &[Vec<f64>], start: &[f64], options: Options) -> Vec<Fit> {
    let restarts = match (options.method, model.node_count()) {
        (Method::Auto, ..2_000) => 31,
        (Method::Auto, ..50_000) => 7,
        (Method::Auto, ..200_000) => 3,
        _ => 0,
    };
    let starts = options.starts(start, restarts);
    let heaviest = weightings
        .iter()
        .map(|weights| weights.iter().sum())
        .fold(0.0, f64::max);
    let limits = options.limits(if options.method == Method::EmCredal {
        PAPER_TOLERANCE
    } else {
        1e-10 * heaviest
    });
    let informed: Vec<Vec<bool>> = weightings
        .iter()
        .map(|weights| informed(model, weights))
        .collect();
    let runs = weightings
        .iter()
        .zip(&informed)
        .flat_map(|(weights, informed)| {
            starts.iter().map(move |point| {
                let mut run = Run::new(weights, point.clone(), limits);
                run.fit.informed.clone_from(informed);
                run
            })
        });
    let mut runs: Vec<Run> = runs.collect();
    match options.method {
        Method::Em => em::maximize(model, &mut runs, Counted::Relevant, limits),
        Method::EmCredal => em::maximize(model, &mut runs, Counted::All, limits),
        Method::Auto => {
            let screening = if starts.len() > 1 { SCREENING } else { 2 };
            em::maximize(
                model,
                &mut runs,
                Counted::Relevant,
                Limits {
                    iterations: limits.iterations.min(screening),
                    ..limits
                },
            );
        }
        _ => {}
    }
    runs.par_chunks_mut(starts.len())
        .map(|runs| finish(model, runs, start, options.method, limits))
        .collect()
}

/// The parameters that a row with some weight depends on.
fn informed(model: &Model, mut weights: &[f64]) -> Vec<bool> {
    let mut informed = vec![false; model.groundings.len()];
    for shard in &model.shards {
        let rows = shard
            .roots()
            .iter()
            .zip(weights.split_off(..shard.roots().len()).unwrap_or_default());
        let roots: Vec<_> = rows
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(&root, _)| root)
            .collect();
        shard
            .support(&roots)
            .into_iter()
            .for_each(|parameter| informed[parameter] = true);
    }
    informed
}

/// Takes the runs on one weighting to their ends, and returns the best.
fn finish(
    model: &Model,
    mut runs: &mut [Run],
    start: &[f64],
    method: Method,
    limits: Limits,
) -> Fit {
    let free: Vec<usize> = (0..model.groundings.len())
        .filter(|&parameter| runs[0].fit.informed[parameter])
        .collect();
    let algorithm = match method {
        Method::Auto | Method::Lbfgs => Some(Algorithm::Lbfgs),
        Method::Slsqp => Some(Algorithm::Slsqp),
        Method::Cobyla => Some(Algorithm::Cobyla),
        Method::Em | Method::EmCredal | Method::EmConditional => None,
    };
    if method == Method::Auto {
        // The sort is stable, so the given start wins a tie.
        runs.sort_by(|a, b| b.fit.log_likelihood.total_cmp(&a.fit.log_likelihood));
        let count = if model.node_count() < FINALIST_NODES {
            runs.len().min(FINALISTS)
        } else {
            1
        };
        runs = &mut runs[..count];
    }
    if let Some(algorithm) = algorithm.filter(|_| !free.is_empty()) {
        runs.par_iter_mut().for_each(|run| {
            run.is_cut = run.fit.history.len() > limits.iterations;
            for _ in 0..RETRIES {
                let before = run.fit.log_likelihood;
                optimizer::maximize(model, run, algorithm, &free, limits);
                run.fit.converged |=
                    !run.is_cut && run.fit.log_likelihood - before <= limits.tolerance;
                if run.is_over() {
                    break;
                }
            }
        });
    }
    let best = best(runs, 1e3 * limits.tolerance);
    let mut fit = best.fit.clone();
    fit.converged |= free.is_empty();
    settle(
        model,
        best.weights,
        &mut fit,
        start,
        method != Method::EmCredal,
    );
    fit
}

/// The first run that no other beats by more than `margin`.
pub(crate) fn best<'r, 'a>(runs: &'r [Run<'a>], margin: f64) -> &'r Run<'a> {
    runs.iter().fold(&runs[0], |best, run| {
        if run.fit.log_likelihood > best.fit.log_likelihood + margin {
            run
        } else {
            best
        }
    })
}

/// Restores what the data says nothing about, and moves converged parameters onto the bounds that they approach.
fn settle(model: &Model, weights: &[f64], fit: &mut Fit, start: &[f64], may_snap: bool) {
    let mut likelihood = Likelihood::new(model, [weights]);
    fit.parameters
        .iter_mut()
        .zip(start)
        .zip(&fit.informed)
        .filter(|(_, informed)| !**informed)
        .for_each(|((parameter, &start), _)| *parameter = start);
    [fit.log_likelihood] = likelihood.evaluate([&fit.parameters]);
    for reach in [SNAP, SNAP * SNAP]
        .into_iter()
        .filter(|_| may_snap && fit.converged)
    {
        let snap = |(&parameter, &informed): (&f64, &bool)| {
            if informed && parameter.min(1.0 - parameter) < reach {
                parameter.round()
            } else {
                parameter
            }
        };
        let snapped: Vec<f64> = fit.parameters.iter().zip(&fit.informed).map(snap).collect();
        if snapped != fit.parameters
            && let [total] = likelihood.evaluate([&snapped])
            && total >= fit.log_likelihood
        {
            (fit.parameters, fit.log_likelihood) = (snapped, total);
        }
    }
    fit.history.pop();
    fit.history.push(fit.log_likelihood);
}
