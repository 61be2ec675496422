//! Runs the chosen method from each start, and keeps the best result.
//!
//! The likelihood can have several local maxima. EM climbs cheaply at first, and many starts share
//! one pass in vector lanes, but it is slow near the top, where L-BFGS is fast. So the automatic
//! method screens its starts with a few iterations of EM, and hands the best ones to L-BFGS.

use rayon::prelude::*;

use crate::em::{self, Counted};
use crate::optimizer::{self, Algorithm};
use crate::run::{Limits, Run, best_fit};
use crate::{AnyModel, Config, Fit, Likelihood, Method, Options};

/// Fits the model once for each of `weightings`, which give each row a weight, and 0 to the
/// impossible ones.
///
/// # Panics
///
/// If the method is [`Method::EmConditional`], which needs [`fit_credal`](crate::fit_credal).
pub fn fit(model: &AnyModel, weightings: &[Vec<f64>], start: &[f64], options: Options) -> Vec<Fit> {
    debug_assert_eq!(start.len(), model.groundings().len());

    let method = match (options.method, model) {
        // The likelihood has one maximum, and the first update reaches it.
        (Method::Auto, AnyModel::Factored(model)) if model.is_complete() => Method::Em,
        (method, _) => method,
    };
    let search = Search {
        model,
        start,
        method,
        limits: options.limits(default_tolerance(weightings, options)),
        config: options.config,
    };
    let affordable = options.config.restarts_for(model.node_count());
    let default_restarts = match (method, model) {
        (Method::Auto, AnyModel::Whole(_)) => affordable,
        (Method::Auto, AnyModel::Factored(_)) => affordable.max(options.config.factored_restarts),
        _ => 0,
    };
    let starts = options.starts(start, default_restarts);

    let mut runs = Vec::with_capacity(weightings.len() * starts.len());
    for weights in weightings {
        let informed = model.informed(weights);
        for point in &starts {
            let run = Run::new(weights, point.clone(), informed.clone(), search.limits);
            runs.push(run);
        }
    }

    // EM takes the runs of all weightings together, to fill its lanes.
    search.run_em(&mut runs, starts.len());
    runs.par_chunks_mut(starts.len())
        .map(|runs| search.finish(runs))
        .collect()
}

fn default_tolerance(weightings: &[Vec<f64>], options: Options) -> f64 {
    if options.method == Method::EmCredal {
        return options.config.paper_tolerance;
    }

    let total_weights = weightings.iter().map(|weights| weights.iter().sum());
    options.config.relative_tolerance * total_weights.fold(0.0, f64::max)
}

/// What all runs of one call have in common.
struct Search<'a> {
    model: &'a AnyModel,
    /// The given start.
    start: &'a [f64],
    method: Method,
    limits: Limits<'a>,
    config: &'a Config,
}

impl Search<'_> {
    /// Does as much EM as the method has, on runs from `start_count` starts for each weighting.
    fn run_em(&self, runs: &mut [Run], start_count: usize) {
        let mut limits = self.limits;
        let counted = match self.method {
            Method::Slsqp | Method::Cobyla | Method::Lbfgs => return,
            Method::Em => Counted::Relevant,
            Method::EmCredal => Counted::All,
            Method::Auto => {
                let screening = if start_count > 1 {
                    self.config.screening_iterations
                } else {
                    self.config.warm_up_iterations
                };
                limits.iterations = limits.iterations.min(screening);
                Counted::Relevant
            }
            Method::EmConditional => panic!("this method needs a credal model"),
        };

        em::maximize(self.model, runs, counted, limits, self.config);
    }

    /// Takes the runs on one weighting to their ends, and returns the best.
    fn finish(&self, runs: &mut [Run]) -> Fit {
        let was_stopped = runs.iter().any(|run| run.fit.stopped);
        let runs = self.finalists(runs);
        let informed = &runs[0].fit.informed;
        let free: Vec<usize> = (0..informed.len()).filter(|&at| informed[at]).collect();

        if let Some(algorithm) = self.algorithm()
            && !free.is_empty()
        {
            runs.par_iter_mut()
                .for_each(|run| self.run_optimizer(run, algorithm, &free));
        }

        // The margin tells optima apart. Runs that were stopped are still on their way to one.
        let margin = if runs.iter().any(|run| run.fit.stopped) {
            0.0
        } else {
            self.config.winning_margin * self.limits.tolerance
        };
        let mut fit = best_fit(runs, margin);
        fit.stopped |= was_stopped;
        if free.is_empty() {
            fit.converged = true;
            fit.stopped = false;
        }
        self.settle(&mut fit, runs[0].weights);
        fit
    }

    /// The runs that are worth finishing.
    fn finalists<'r, 'w>(&self, runs: &'r mut [Run<'w>]) -> &'r mut [Run<'w>] {
        if self.method != Method::Auto {
            return runs;
        }

        // The sort is stable, so the given start wins a tie.
        runs.sort_by(|a, b| b.fit.log_likelihood.total_cmp(&a.fit.log_likelihood));
        let count = if self.model.node_count() < self.config.single_finalist_nodes {
            runs.len().min(self.config.finalists)
        } else {
            1
        };
        &mut runs[..count]
    }

    /// The optimizer that the method ends with, if any.
    fn algorithm(&self) -> Option<Algorithm> {
        match self.method {
            Method::Auto | Method::Lbfgs => Some(Algorithm::Lbfgs),
            Method::Slsqp => Some(Algorithm::Slsqp),
            Method::Cobyla => Some(Algorithm::Cobyla),
            Method::Em | Method::EmCredal | Method::EmConditional => None,
        }
    }

    /// Continues `run` with an optimizer, and starts that afresh if it gives up while gaining.
    fn run_optimizer(&self, run: &mut Run, algorithm: Algorithm, free: &[usize]) {
        let limits = self.limits;

        // EM can meet the tolerance far from the top, so its verdict does not count.
        run.fit.converged = false;
        run.poll_stop(limits);

        for _ in 0..self.config.optimizer_attempts {
            if run.is_over(limits) {
                return;
            }

            let before = run.fit.log_likelihood;
            let met_tolerance =
                optimizer::maximize(self.model, run, algorithm, free, limits, self.config);
            let gained_nothing = run.fit.log_likelihood - before <= limits.tolerance;
            run.fit.converged = !run.is_cut_short(limits) && (met_tolerance || gained_nothing);
        }
    }

    /// Restores what the data says nothing about, and moves converged parameters onto the bounds
    /// that they approach.
    fn settle(&self, fit: &mut Fit, weights: &[f64]) {
        let mut likelihood = Likelihood::with_config(self.model, [weights], self.config);
        fit.restore_uninformed(self.start);
        [fit.log_likelihood] = likelihood.evaluate([&fit.parameters]);

        // The paper's EM must end where the paper's does.
        if fit.converged && self.method != Method::EmCredal {
            let distance = self.config.snap_distance;
            snap(fit, &mut likelihood, distance);
            // A small parameter that belongs inside spoils the first try for all the others.
            snap(fit, &mut likelihood, distance * distance);
        }

        fit.history.pop();
        fit.history.push(fit.log_likelihood);
    }
}

/// Rounds all parameters within `distance` of 0 or 1, unless that lowers the likelihood.
fn snap(fit: &mut Fit, likelihood: &mut Likelihood<1>, distance: f64) {
    let mut snapped = fit.parameters.clone();
    for (parameter, &informed) in snapped.iter_mut().zip(&fit.informed) {
        if informed && parameter.min(1.0 - *parameter) < distance {
            *parameter = parameter.round();
        }
    }
    if snapped == fit.parameters {
        return;
    }

    let [total] = likelihood.evaluate([&snapped]);
    if total >= fit.log_likelihood {
        fit.parameters = snapped;
        fit.log_likelihood = total;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::testing::{assert_near, options, two_coins};

    const METHODS: [Method; 6] = [
        Method::Auto,
        Method::Slsqp,
        Method::Cobyla,
        Method::Lbfgs,
        Method::Em,
        Method::EmCredal,
    ];

    #[test]
    fn every_method_finds_the_maximum_of_each_weighting() {
        let config = Config::default();
        let weightings = [vec![3.0, 2.0], vec![1.0, 8.0]];

        for method in METHODS {
            let options = Options {
                tolerance: Some(1e-12),
                ..options(method, &config)
            };
            let fits = fit(&two_coins(), &weightings, &[0.5], options);

            for (fit, wanted) in fits.iter().zip([0.75, 0.2]) {
                assert!(fit.converged && !fit.stopped, "{method:?}");
                assert_near(fit.parameters[0], wanted, 1e-4);
            }
        }
    }

    #[test]
    fn a_maximum_on_a_bound_is_met_exactly() {
        let config = Config::default();
        let options = options(Method::Auto, &config);

        let fits = fit(&two_coins(), &[vec![1.0, 0.0]], &[0.5], options);

        assert_eq!(fits[0].parameters, [1.0]);
        assert_eq!(fits[0].log_likelihood, 0.0);
    }

    /// Fits on one thread from many starts, and stops after `allowed` iterations. Returns the fit,
    /// and the log-likelihood of each iteration of any run.
    fn stop_after(allowed: usize, method: Method) -> (Fit, Vec<f64>) {
        let config = Config::default();
        let heard = Mutex::new(Vec::new());
        let options = Options {
            restarts: Some(200),
            progress: &|_, total| heard.lock().unwrap().push(total),
            stop: &|| heard.lock().unwrap().len() >= allowed,
            ..options(method, &config)
        };

        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        let mut fits = pool
            .unwrap()
            .install(|| fit(&two_coins(), &[vec![1.0, 1.0]], &[0.1], options));
        (fits.remove(0), heard.into_inner().unwrap())
    }

    #[test]
    fn every_method_stops_within_one_pass_and_returns_its_best_so_far() {
        for method in METHODS {
            for allowed in [1, 3, 20, 100] {
                let (fit, heard) = stop_after(allowed, method);

                // One pass of EM serves eight runs.
                assert!(heard.len() < allowed + 8, "{method:?}: {}", heard.len());
                assert!(fit.stopped, "{method:?}");

                let p = fit.parameters[0];
                let best = heard.into_iter().fold(f64::NEG_INFINITY, f64::max);
                assert_near(fit.log_likelihood, (p * p * (1.0 - p)).ln(), 1e-12);
                assert_near(fit.log_likelihood, best, 1e-6);
            }
        }
    }

    #[test]
    fn a_search_that_is_stopped_at_once_returns_its_start() {
        for method in METHODS {
            let (fit, heard) = stop_after(0, method);

            assert!(heard.is_empty() && fit.stopped && !fit.converged);
            assert_eq!(fit.parameters, [0.1]);
            assert_eq!(fit.history, [fit.log_likelihood]);
            assert_near(fit.log_likelihood, 0.009f64.ln(), 1e-12);
        }
    }
}
