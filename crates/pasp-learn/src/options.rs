//! What the caller chooses about a search.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::run::Limits;
use crate::{Config, inside};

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
    /// EM as in the experiments of Azzolini, Gentili and Riguzzi, whose published results it
    /// reproduces. Each conditional probability is a ratio within the chosen bound.
    EmCredal,
    /// The same paper's update as it is written, on credal conditionals. It may lower the
    /// likelihood.
    EmConditional,
}

impl Method {
    /// Whether it has the paper's tolerance, and ends where the paper's update does.
    pub(crate) fn is_from_the_paper(self) -> bool {
        matches!(self, Self::EmCredal | Self::EmConditional)
    }
}

/// How to search.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The method. `EmConditional` needs a [credal model](crate::Problem::credal), and does not
    /// normalize.
    pub method: Method,
    /// How many random starts to try besides the given one.
    pub restarts: Option<usize>,
    /// The change in log-likelihood at which a search has converged.
    pub tolerance: Option<f64>,
    /// The most iterations from one start.
    pub max_iterations: Option<usize>,
    /// The seed of the random starts.
    pub seed: u64,
    /// The tuning constants.
    pub config: &'a Config,
    /// Hears the number and the log-likelihood of each iteration, from any thread.
    pub progress: &'a (dyn Fn(usize, f64) + Sync),
    /// Asked around each iteration whether to stop with the best parameters so far.
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Options<'a> {
    /// When a run ends.
    pub(crate) fn limits(self, default_tolerance: f64) -> Limits<'a> {
        Limits {
            tolerance: self.tolerance.unwrap_or(default_tolerance),
            iterations: self.max_iterations.unwrap_or(self.config.max_iterations),
            progress: self.progress,
            stop: self.stop,
        }
    }

    /// The given start, and then the random ones.
    pub(crate) fn starts(self, given: &[f64], default_restarts: usize) -> Vec<Vec<f64>> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let range = &self.config.start_range;

        let mut starts = vec![given.iter().copied().map(inside).collect()];
        for _ in 0..self.restarts.unwrap_or(default_restarts) {
            let random = given.iter().map(|_| rng.random_range(range.clone()));
            starts.push(random.collect());
        }
        starts
    }
}
