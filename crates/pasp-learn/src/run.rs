//! One search from one start, and the best that it has found.

/// Follows the search from any thread.
pub trait Watch: Sync {
    /// Hears of each iteration, and returns false to stop with the best parameters so far.
    fn proceed(&self, iteration: usize, log_likelihood: f64) -> bool;
}

impl<F: Fn(usize, f64) -> bool + Sync> Watch for F {
    fn proceed(&self, iteration: usize, log_likelihood: f64) -> bool {
        self(iteration, log_likelihood)
    }
}

/// Learned parameters.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The parameters.
    pub parameters: Vec<f64>,
    /// For each, whether the data bears on it. The others have their start values.
    pub informed: Vec<bool>,
    /// Their log-likelihood.
    pub log_likelihood: f64,
    /// The log-likelihood at the start and after each iteration.
    pub history: Vec<f64>,
    /// Whether the search met its tolerance.
    pub converged: bool,
}

/// When a search ends.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub tolerance: f64,
    pub iterations: usize,
    pub watch: &'a dyn Watch,
}

/// A search in progress.
#[derive(Clone)]
pub(crate) struct Run<'a> {
    pub weights: &'a [f64],
    pub fit: Fit,
    /// Whether it may not go on, though it has not converged.
    pub is_cut: bool,
}

impl<'a> Run<'a> {
    pub fn new(weights: &'a [f64], parameters: Vec<f64>, limits: Limits) -> Self {
        let (informed, history) = (
            vec![true; parameters.len()],
            Vec::with_capacity(limits.iterations.min(1 << 16) + 1),
        );
        Self {
            weights,
            fit: Fit {
                parameters,
                informed,
                log_likelihood: f64::NEG_INFINITY,
                history,
                converged: false,
            },
            is_cut: false,
        }
    }

    /// Counts an iteration that ended at the run's present log-likelihood.
    pub fn count(&mut self, limits: Limits) {
        let Fit {
            history,
            log_likelihood,
            ..
        } = &mut self.fit;
        history.push(*log_likelihood);
        self.is_cut = !limits.watch.proceed(history.len() - 1, *log_likelihood)
            || history.len() > limits.iterations;
    }

    /// Counts an iteration that moved to a point with `log_likelihood`.
    pub fn step(&mut self, log_likelihood: f64, limits: Limits) {
        self.fit.converged = (log_likelihood - self.fit.log_likelihood).abs() <= limits.tolerance;
        self.fit.log_likelihood = log_likelihood;
        self.count(limits);
    }

    pub fn is_over(&self) -> bool {
        self.is_cut || self.fit.converged
    }
}
