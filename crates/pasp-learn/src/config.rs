//! The tuning constants of learning.

/// The tuning constants of learning. Sizes of models are in circuit nodes.
#[derive(Clone, Debug)]
pub struct Config {
    /// The most iterations from one start, unless the options say. (Default: 10,000)
    pub max_iterations: usize,
    /// The tolerance for each unit of weight in the data, unless the options give a tolerance.
    /// (Default: 1e-10)
    pub relative_tolerance: f64,
    /// The tolerance of the paper's two kinds of EM, unless the options give one. (Default: 5e-4)
    pub paper_tolerance: f64,
    /// A later start replaces an earlier one only if it is better by this many tolerances, so that
    /// noise does not choose between equal optima. (Default: 1,000)
    pub winning_margin: f64,
    /// Where each parameter of a random start lies. (Default: 0.02 to 0.98)
    pub start_range: std::ops::Range<f64>,
    /// A converged parameter this close to 0 or 1 is set to it, if that does not lower the
    /// likelihood. The square of this distance is tried too. (Default: 1e-3)
    pub snap_distance: f64,

    /// A fit that leaves nothing over is preferred if it is worse by at most this many tolerances.
    /// (Default: 20)
    pub tie_margin: f64,
    /// A row cannot do without an outcome that is all but ruled out, if it still expects that
    /// outcome this often. (Default: 1e-3)
    pub indispensable_share: f64,
    /// How many searches may be spent on finding the disjunctions that can leave nothing over.
    /// (Default: 8)
    pub tie_rounds: usize,
    /// After each, those are given up whose leftover promises at least this share of the greatest
    /// gain. (Default: 1e-2)
    pub tie_gain_share: f64,
    /// The constants of standard errors and intervals.
    pub intervals: IntervalConfig,

    /// How many random starts the automatic method adds, by the first entry that fits. With the
    /// given start they fill the vector lanes. (Default: 31 below 2,000 nodes, 7 below 50,000, and
    /// 3 below 200,000)
    pub restarts: Vec<Restarts>,
    /// How many it adds at least for a factored model of incomplete rows. Equal start values make
    /// the states of a hidden variable alike, and no method leaves that saddle point. (Default: 1)
    pub factored_restarts: usize,
    /// How many iterations of EM the automatic method gives each start before it picks the
    /// finalists. (Default: 25)
    pub screening_iterations: usize,
    /// The same if there is only one start, and so nothing to pick. (Default: 2)
    pub warm_up_iterations: usize,
    /// How many starts the automatic method finishes on a small model. (Default: 3)
    pub finalists: usize,
    /// From this size on, it finishes only the best start. (Default: 10,000)
    pub single_finalist_nodes: usize,

    /// How many times an optimizer is started, each time from its best point, if it keeps giving up
    /// early. (Default: 5)
    pub optimizer_attempts: usize,
    /// The first step of an optimizer without gradients. (Default: 0.25)
    pub initial_step: f64,
    /// An optimizer has converged once no coordinate moves by more than this. (Default: 1e-10)
    pub step_tolerance: f64,
    /// How many gradients L-BFGS remembers. (Default: 30)
    pub lbfgs_memory: u32,

    /// A model up to this size is not worth waking another thread for. (Default: 20,000)
    pub serial_nodes: usize,
    /// EM uses 8 vector lanes for shards up to this size, whose values stay in the processor's
    /// cache, and 4 for larger ones. (Default: 2^18)
    pub wide_lanes_nodes: usize,
    /// Fewer rows than this make one shard. (Default: 256)
    pub single_shard_rows: usize,
    /// How many rows a shard should have. Rows share nodes only within a shard. (Default: 2,000)
    pub shard_rows: usize,
    /// The most shards of a model. (Default: 16)
    pub max_shards: usize,
    /// How many rows a shard of a credal model has. Each row takes backward passes over its whole
    /// shard. (Default: 16)
    pub credal_shard_rows: usize,
}

/// The tuning constants of standard errors and intervals.
#[derive(Clone, Debug)]
pub struct IntervalConfig {
    /// The tolerance, for each unit of weight, of the search that goes on to the very maximum. Only
    /// there does a curved ridge have no curvature. (Default: 1e-14)
    pub relative_tolerance: f64,
    /// The most iterations of that search. (Default: 2,000)
    pub max_iterations: usize,
    /// The step of a central difference, for each root of the share. (Default: 1e-5)
    pub central_step: f64,
    /// That of a difference away from 0. (Default: 1e-6)
    pub forward_step: f64,
    /// A share below this counts as 0. (Default: 1e-7)
    pub least_share: f64,
    /// A direction is flat if other parameters can make up for all but this part of its curvature.
    /// (Default: 1e-5)
    pub flat_share: f64,
    /// It is also flat with a curvature below this, for each unit of weight, which is rounding
    /// error. (Default: 1e-8)
    pub rounding: f64,
    /// It is also flat with a curvature below this, which no probability can feel. (Default: 1e-3)
    pub least_curvature: f64,
    /// A head is not identified if a flat direction moves it by this many standard errors.
    /// (Default: 0.1)
    pub flat_movement: f64,
    /// An outcome at 0 adds to the variance of a head only if it adds at least this part.
    /// (Default: 0.1)
    pub notable_variance: f64,
    /// The most outcomes that depend on each other. The memory is quadratic in them, and the time
    /// cubic. (Default: 8,000)
    pub max_block: usize,
    /// How many combinations of heads are tested for their form. (Default: 20)
    pub named_combinations: usize,
    /// The most heads of such a combination. (Default: 12)
    pub named_heads: usize,
}

impl Default for IntervalConfig {
    fn default() -> Self {
        Self {
            relative_tolerance: 1e-14,
            max_iterations: 2000,
            central_step: 1e-5,
            forward_step: 1e-6,
            least_share: 1e-7,
            flat_share: 1e-5,
            rounding: 1e-8,
            least_curvature: 1e-3,
            flat_movement: 0.1,
            notable_variance: 0.1,
            max_block: 8000,
            named_combinations: 20,
            named_heads: 12,
        }
    }
}

/// How many random starts a model of some size can afford.
#[derive(Clone, Copy, Debug)]
pub struct Restarts {
    /// The model must be smaller than this.
    pub below_nodes: usize,
    /// The number of starts.
    pub count: usize,
}

impl Default for Config {
    fn default() -> Self {
        let restarts = [(2_000, 31), (50_000, 7), (200_000, 3)]
            .map(|(below_nodes, count)| Restarts { below_nodes, count });

        Self {
            max_iterations: 10_000,
            relative_tolerance: 1e-10,
            paper_tolerance: 5e-4,
            winning_margin: 1e3,
            start_range: 0.02..0.98,
            snap_distance: 1e-3,

            tie_margin: 20.0,
            indispensable_share: 1e-3,
            tie_rounds: 8,
            tie_gain_share: 1e-2,
            intervals: IntervalConfig::default(),

            restarts: restarts.into(),
            factored_restarts: 1,
            screening_iterations: 25,
            warm_up_iterations: 2,
            finalists: 3,
            single_finalist_nodes: 10_000,

            optimizer_attempts: 5,
            initial_step: 0.25,
            step_tolerance: 1e-10,
            lbfgs_memory: 30,

            serial_nodes: 20_000,
            wide_lanes_nodes: 1 << 18,
            single_shard_rows: 256,
            shard_rows: 2000,
            max_shards: 16,
            credal_shard_rows: 16,
        }
    }
}

impl Config {
    /// How many of `rows` go into each shard of a model.
    ///
    /// This depends on the data alone, so that no result depends on the thread count.
    pub fn rows_per_shard(&self, rows: usize) -> usize {
        if rows < self.single_shard_rows {
            return rows;
        }

        // An even number of shards keeps two threads equally busy.
        let shards = rows.div_ceil(self.shard_rows).next_multiple_of(2);
        rows.div_ceil(shards.min(self.max_shards))
    }

    /// How many random starts the automatic method adds for a model of `nodes`.
    pub(crate) fn restarts_for(&self, nodes: usize) -> usize {
        let fitting = self.restarts.iter().find(|step| nodes < step.below_nodes);
        fitting.map_or(0, |step| step.count)
    }
}
