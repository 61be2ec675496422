//! Runs the chosen method from each start, and keeps the best result.
//!
//! The likelihood can have several local maxima. EM climbs cheaply at first, and many starts share
//! one pass in vector lanes, but it is slow near the top, where L-BFGS is fast. So the automatic
//! method screens its starts with a few iterations of EM, and hands the best ones to L-BFGS.

use rayon::prelude::*;

use crate::em::{self, Counted, Counts};
use crate::objective::{Objective, Scorer};
use crate::optimizer::{self, Algorithm};
use crate::run::{Limits, Run, best_fit};
use crate::{AnyModel, Config, CredalModel, Fit, Method, Options, Problem, credal, inside};

/// What all runs have in common.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub objective: Objective<'a>,
    pub method: Method,
    pub limits: Limits<'a>,
    pub config: &'a Config,
    credal: Option<&'a CredalModel>,
    /// The given start.
    start: &'a [f64],
    options: Options<'a>,
}

impl<'a> Search<'a> {
    /// A search without pseudocounts, whose tolerance suits `weightings`.
    pub fn new(
        problem: &Problem<'a>,
        weightings: &[impl AsRef<[f64]>],
        options: Options<'a>,
    ) -> Self {
        let method = match (options.method, problem.model) {
            // The likelihood has one maximum, and the first update reaches it.
            (Method::Auto, AnyModel::Factored(model))
                if model.is_complete() && problem.consistent.is_none() =>
            {
                Method::Em
            }
            (method, _) => method,
        };

        let total_weights = weightings.iter().map(|own| own.as_ref().iter().sum());
        let default_tolerance = if method.is_from_the_paper() {
            options.config.paper_tolerance
        } else {
            options.config.relative_tolerance * total_weights.fold(0.0, f64::max)
        };

        Self {
            objective: problem.likelihood(),
            limits: options.limits(default_tolerance),
            config: options.config,
            credal: problem.credal.filter(|_| method == Method::EmConditional),
            start: problem.start,
            method,
            options,
        }
    }

    /// The same search with these pseudocounts for the parameters.
    pub fn smoothed(mut self, pseudocounts: &'a [Counts]) -> Self {
        self.objective.pseudocounts = Some(pseudocounts);
        self
    }

    /// The best fit from all starts, for each of `weightings`.
    pub fn run(&self, weightings: &[Vec<f64>]) -> Vec<Fit> {
        let starts = self.options.starts(self.start, self.default_restarts());

        let mut runs = Vec::with_capacity(weightings.len() * starts.len());
        for weights in weightings {
            let informed = match self.credal {
                Some(credal) => credal.informed(weights, self.start.len()),
                None => self.objective.informed(weights),
            };
            for point in &starts {
                runs.push(self.new_run(weights, point.clone(), informed.clone()));
            }
        }

        // EM takes the runs of all weightings together, to fill its lanes.
        self.run_em(&mut runs, starts.len());
        runs.par_chunks_mut(starts.len())
            .map(|runs| self.finish(runs, self.start))
            .collect()
    }

    /// Searches on from `point`, with the `weights` that gave `fit`. The `pinned` parameters stay.
    pub fn resume(&self, fit: &Fit, point: &[f64], weights: &[f64], pinned: &[usize]) -> Fit {
        let start = point.iter().copied().map(inside).collect();
        let mut run = self.new_run(weights, start, fit.informed.clone());
        for &parameter in pinned {
            run.is_free[parameter] = false;
        }

        let runs = std::slice::from_mut(&mut run);
        self.run_em(runs, 1);
        self.finish(runs, point)
    }

    /// Whether the score depends on a parameter.
    pub fn is_free(&self, fit: &Fit, parameter: usize) -> bool {
        fit.informed[parameter] || self.objective.pseudocounts(parameter).total() > 0.0
    }

    /// By how much the results of two searches may differ, and count as equally good.
    pub fn tie_margin(&self, total_weight: f64) -> f64 {
        let usual = self.config.relative_tolerance * total_weight;
        self.config.tie_margin * usual.max(self.limits.tolerance)
    }

    fn default_restarts(&self) -> usize {
        let model = self.objective.model;
        let affordable = self.config.restarts_for(model.node_count());
        match (self.method, model) {
            (Method::Auto, AnyModel::Whole(_)) => affordable,
            (Method::Auto, AnyModel::Factored(_)) => affordable.max(self.config.factored_restarts),
            _ => 0,
        }
    }

    fn new_run<'w>(&self, weights: &'w [f64], start: Vec<f64>, informed: Vec<bool>) -> Run<'w> {
        let mut run = Run::new(weights, start, informed, self.limits);
        for (parameter, is_free) in run.is_free.iter_mut().enumerate() {
            *is_free = self.is_free(&run.fit, parameter);
        }
        run
    }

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
            Method::EmConditional => {
                let model = self.credal.expect("this method comes with a credal model");
                for runs in runs.chunks_mut(start_count) {
                    credal::maximize(model, self.objective, runs, limits);
                }
                return;
            }
        };

        em::maximize(self.objective, runs, counted, limits, self.config);
    }

    /// Takes the runs on one weighting to their ends, and returns the best. The parameters that are
    /// not free get their values in `given`.
    fn finish(&self, runs: &mut [Run], given: &[f64]) -> Fit {
        let was_stopped = runs.iter().any(|run| run.fit.stopped);
        let runs = self.finalists(runs);
        let is_free = &runs[0].is_free;
        let free: Vec<usize> = (0..is_free.len()).filter(|&at| is_free[at]).collect();

        if let Some(algorithm) = self.algorithm()
            && !free.is_empty()
        {
            runs.par_iter_mut()
                .for_each(|run| self.run_optimizer(run, algorithm, &free));
        }

        // The margin tells optima apart. Runs that were stopped are still on their way to one, and
        // the conditional update seeks none.
        let is_unfinished = runs.iter().any(|run| run.fit.stopped);
        let margin = if is_unfinished || self.method == Method::EmConditional {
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

        let mut point = given.to_vec();
        for &parameter in &free {
            point[parameter] = fit.parameters[parameter];
        }
        self.settle(&mut fit, point, &free, runs[0].weights);
        fit
    }

    /// The runs that are worth finishing.
    fn finalists<'r, 'w>(&self, runs: &'r mut [Run<'w>]) -> &'r mut [Run<'w>] {
        if self.method != Method::Auto {
            return runs;
        }

        // The given start wins a tie, so that rounding does not pick a random point of a ridge.
        let least = runs[0].fit.score + self.limits.tolerance;
        let is_tie = runs.iter().all(|run| run.fit.score <= least);
        runs[usize::from(is_tie)..].sort_by(|a, b| b.fit.score.total_cmp(&a.fit.score));

        let count = if self.objective.model.node_count() < self.config.single_finalist_nodes {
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

            let before = run.fit.score;
            let met_tolerance =
                optimizer::maximize(self.objective, run, algorithm, free, limits, self.config);
            let gained_nothing = run.fit.score - before <= limits.tolerance;
            run.fit.converged = !run.is_cut_short(limits) && (met_tolerance || gained_nothing);
        }
    }

    /// Ends `fit` at `point`, with converged parameters moved onto the bounds that they approach.
    fn settle(&self, fit: &mut Fit, point: Vec<f64>, free: &[usize], weights: &[f64]) {
        let mut scorer = Scorer::new(self.objective, [weights], self.config);
        let value = scorer.value_at(&point);
        fit.end_at(point, value);

        // The paper's EM must end where the paper's does.
        if fit.converged && !self.method.is_from_the_paper() {
            let distance = self.config.snap_distance;
            self.snap(fit, &mut scorer, free, distance);
            // A small parameter that belongs inside spoils the first try for all the others.
            self.snap(fit, &mut scorer, free, distance * distance);
        }
    }

    /// Rounds the `free` parameters within `distance` of 0 or 1, unless that lowers the score.
    fn snap(&self, fit: &mut Fit, scorer: &mut Scorer<1>, free: &[usize], distance: f64) {
        let mut snapped = fit.parameters.clone();
        for &parameter in free {
            let pseudocounts = self.objective.pseudocounts(parameter);
            let value = &mut snapped[parameter];
            if *value < distance && pseudocounts.when_true == 0.0 {
                *value = 0.0;
            } else if 1.0 - *value < distance && pseudocounts.when_false == 0.0 {
                *value = 1.0;
            }
        }
        if snapped == fit.parameters {
            return;
        }

        let value = scorer.value_at(&snapped);
        if value.score >= fit.score {
            fit.end_at(snapped, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::testing::{assert_near, fit, options, two_coins};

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
