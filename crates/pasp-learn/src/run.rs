//! One search from one start, and the best that it has found.

use crate::objective::Value;

/// Room for a history of this many iterations is made at the start, so that iterating allocates
/// nothing.
const RESERVED_ITERATIONS: usize = 1 << 16;

/// Learned parameters.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The parameters.
    pub parameters: Vec<f64>,
    /// For each, whether the data bears on it.
    pub informed: Vec<bool>,
    /// Their log-likelihood.
    pub log_likelihood: f64,
    /// The same with the terms of the pseudocounts, which is what the search maximizes.
    pub(crate) score: f64,
    /// The log-likelihood at the start and after each iteration.
    pub history: Vec<f64>,
    /// Whether the search met its tolerance.
    pub converged: bool,
    /// Whether the caller stopped the search before it had finished all its starts.
    pub stopped: bool,
}

impl Fit {
    pub(crate) fn value(&self) -> Value {
        Value {
            score: self.score,
            log_likelihood: self.log_likelihood,
        }
    }

    pub(crate) fn set_value(&mut self, value: Value) {
        self.score = value.score;
        self.log_likelihood = value.log_likelihood;
    }

    /// Lets the last iteration end at `point`, which has `value`.
    pub(crate) fn end_at(&mut self, point: Vec<f64>, value: Value) {
        self.parameters = point;
        self.set_value(value);
        self.history.pop();
        self.history.push(value.log_likelihood);
    }

    /// Takes the result of a search that began where this one ended.
    pub(crate) fn continue_with(&mut self, mut rest: Fit) {
        self.history.pop();
        self.history.append(&mut rest.history);
        rest.history = std::mem::take(&mut self.history);
        *self = rest;
    }
}

/// When a run ends, and who follows it.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub tolerance: f64,
    pub iterations: usize,
    pub progress: &'a (dyn Fn(usize, f64) + Sync),
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

/// A search in progress.
pub(crate) struct Run<'a> {
    /// The weight of each row.
    pub weights: &'a [f64],
    /// For each parameter, whether the search may move it.
    pub is_free: Vec<bool>,
    pub fit: Fit,
}

impl<'a> Run<'a> {
    /// A run whose start has not been evaluated.
    pub fn new(weights: &'a [f64], start: Vec<f64>, informed: Vec<bool>, limits: Limits) -> Self {
        debug_assert_eq!(start.len(), informed.len());

        let is_free = informed.clone();
        let fit = Fit {
            parameters: start,
            informed,
            log_likelihood: Value::WORST.log_likelihood,
            score: Value::WORST.score,
            history: Vec::with_capacity(limits.iterations.min(RESERVED_ITERATIONS) + 1),
            converged: false,
            stopped: false,
        };
        Self {
            weights,
            is_free,
            fit,
        }
    }

    /// The index and the value of each parameter that the search may move.
    pub fn free_parameters(&mut self) -> impl Iterator<Item = (usize, &mut f64)> {
        let parameters = self.fit.parameters.iter_mut().enumerate();
        parameters.filter(|&(parameter, _)| self.is_free[parameter])
    }

    /// Counts an iteration that moved to a point with `value`.
    pub fn step(&mut self, value: Value, limits: Limits) {
        self.fit.converged = (value.score - self.fit.score).abs() <= limits.tolerance;
        self.fit.set_value(value);
        self.count_iteration(limits);
    }

    /// Counts an iteration that ended at the run's present log-likelihood.
    pub fn count_iteration(&mut self, limits: Limits) {
        let iteration = self.fit.history.len();
        self.fit.history.push(self.fit.log_likelihood);

        (limits.progress)(iteration, self.fit.log_likelihood);
        self.poll_stop(limits);
    }

    /// Marks the run as stopped if the caller asks for that, and it has not converged.
    pub fn poll_stop(&mut self, limits: Limits) {
        self.fit.stopped |= !self.fit.converged && (limits.stop)();
    }

    /// Whether it may not go on, even if it has not converged.
    pub fn is_cut_short(&self, limits: Limits) -> bool {
        self.fit.stopped || self.fit.history.len() > limits.iterations
    }

    pub fn is_over(&self, limits: Limits) -> bool {
        self.fit.converged || self.is_cut_short(limits)
    }
}

/// The result of the best run. A run must beat the best one before it by more than `margin`.
pub(crate) fn best_fit(runs: &[Run], margin: f64) -> Fit {
    let mut best = &runs[0].fit;
    for run in runs {
        if run.fit.score > best.score + margin {
            best = &run.fit;
        }
    }

    Fit {
        // Even if the best run converged, one that was stopped might have beaten it.
        stopped: runs.iter().any(|run| run.fit.stopped),
        ..best.clone()
    }
}
