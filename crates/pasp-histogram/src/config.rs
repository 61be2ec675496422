//! The limits and tuning constants of histograms.

/// The limits and tuning constants of histograms. Work is in arithmetic operations, roughly.
#[derive(Clone, Debug)]
pub struct Config {
    /// The most classes of worlds. (Default: 100,000)
    pub max_classes: usize,
    /// The most kinds of partial world on the way to the classes. (Default: 400,000)
    pub max_partial_worlds: usize,
    /// How many sets of statements are tried in search of a smaller conflict. (Default: 3,000)
    pub conflict_trials: usize,
    /// How many columns join a linear program in each round of pricing. (Default: 100)
    pub pricing_batch: usize,

    /// The most worlds, or classes under that measure, that can have a probability in the exact
    /// algorithm. (Default: 16)
    pub max_vertices: usize,
    /// The most simplices of the exact algorithm. (Default: 200,000)
    pub max_simplices: usize,

    /// The most Newton steps toward the polytope's center. (Default: 300)
    pub max_center_steps: usize,
    /// How many chains are sampled. (Default: 4)
    pub chains: usize,
    /// Into how many batches each chain is split to estimate errors. (Default: 8)
    pub batches: usize,
    /// How many samples of each chain serve to tune it. Within this range, as many as are cheap.
    /// (Default: 4 to 200)
    pub tuning_samples: std::ops::RangeInclusive<usize>,
    /// The standard error of a bin that sampling needs. (Default: 0.004)
    pub needed_error: f64,
    /// The standard error of a bin that sampling aims for while that is cheap. (Default: 0.001)
    pub fine_error: f64,
    /// The work up to which sampling is cheap. (Default: 3e7)
    pub cheap_work: usize,
    /// The work at which sampling gives up. (Default: 1e10)
    pub max_work: usize,
    /// With a smaller effective sample, the errors cannot be trusted. (Default: 400)
    pub min_effective_samples: f64,
    /// Above this potential scale reduction, the chains disagree. (Default: 1.05)
    pub max_r_hat: f64,

    /// The longest step of the default walk along an axis, in standard deviations. (Default: 3)
    pub axis_reach: f64,
    /// The most steps of a classic walk between two samples. (Default: 16)
    pub max_thinning: usize,
    /// After this many rejected points, hit-and-run's chord has shrunk to nothing. (Default: 200)
    pub max_shrinks: usize,
    /// The share of accepted proposals that the ball's radius is tuned to. (Default: 0.3)
    pub ball_acceptance: f64,
    /// How quickly the logarithm of that radius adapts. (Default: 0.1)
    pub ball_adaptation: f64,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            max_classes: 100_000,
            max_partial_worlds: 400_000,
            conflict_trials: 3000,
            pricing_batch: 100,

            max_vertices: 16,
            max_simplices: 200_000,

            max_center_steps: 300,
            chains: 4,
            batches: 8,
            tuning_samples: 4..=200,
            needed_error: 0.004,
            fine_error: 0.001,
            cheap_work: 30_000_000,
            max_work: 10_000_000_000,
            min_effective_samples: 400.0,
            max_r_hat: 1.05,

            axis_reach: 3.0,
            max_thinning: 16,
            max_shrinks: 200,
            ball_acceptance: 0.3,
            ball_adaptation: 0.1,
        }
    }
}
