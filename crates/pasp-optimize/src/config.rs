//! The tolerances and effort limits of all optimizers.

use std::time::Duration;

/// Tuning constants.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// Differences below this share of a sum's terms are taken for rounding.
    pub rounding: f64,

    /// A constraint on probabilities holds if it fails by no more than this, in its own unit.
    pub constraint_tolerance: f64,
    /// Local searches aim this far inside an inequality, so that rounding leaves them inside.
    pub margin: f64,
    /// With more free parameters than this, the default method avoids SLSQP, whose cost is cubic.
    pub max_slsqp_parameters: usize,
    /// By default there are as many restarts as can each take one step within this much work.
    pub restart_effort: usize,
    /// The fewest restarts by default.
    pub min_restarts: usize,
    /// The most restarts by default.
    pub max_restarts: usize,
    /// How many other points are tried when the problem is undefined at a start.
    pub redraws: usize,
    /// How often one run of NLopt may evaluate the objective.
    pub max_evaluations: u32,
    /// A run of NLopt ends when a step moves every parameter by less than this.
    pub step_tolerance: f64,
    /// How many runs in a smaller box may follow one that met an undefined point.
    pub retreats: usize,
    /// How many Newton steps pull a point back onto its constraints.
    pub repairs: usize,
    /// How many rounds the augmented Lagrangian gets, for methods that take no equalities.
    pub multiplier_rounds: usize,

    /// A linear constraint holds if it fails by no more than this share of its terms.
    pub linear_tolerance: f64,
    /// A linear program is solved if its duality gap is at most this share of the costs in play.
    pub max_duality_gap: f64,
    /// How often HiGHS may be asked to correct its solution of a linear program.
    pub refinements: usize,
    /// By how much each of those rounds magnifies the errors that remain.
    pub zoom: f64,

    /// How many circuit nodes the search for better swaps of decisions may visit in all.
    pub swap_effort: usize,
    /// A majorant takes a float for each node and free decision, and is skipped beyond this many.
    pub max_majorant_floats: usize,
    /// The most decisions of a cluster whose values are listed in a table.
    pub max_cluster_decisions: usize,
    /// How many circuit nodes may be visited to fill those tables.
    pub cluster_effort: usize,
    /// No strategy beats an optimal one by more than this share of its terms.
    pub max_strategy_gap: f64,
    /// HiGHS's verdict on a mixed-integer program counts only if the coefficients of each row, and
    /// of the objective, are within this factor of each other.
    pub max_mip_spread: f64,
    /// How long to wait for HiGHS once it has been asked to stop.
    pub mip_grace: Duration,

    /// How many implied literals the nodes of a circuit may have in all, in MAP inference. Without
    /// those that are left out, its bound is weaker.
    pub max_implied_literals: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            rounding: 1e-12,

            constraint_tolerance: 1e-8,
            margin: 1e-10,
            max_slsqp_parameters: 100,
            restart_effort: 4_000_000,
            min_restarts: 3,
            max_restarts: 63,
            redraws: 200,
            max_evaluations: 3000,
            step_tolerance: 1e-9,
            retreats: 40,
            repairs: 30,
            multiplier_rounds: 12,

            linear_tolerance: 1e-14,
            max_duality_gap: 1e-9,
            refinements: 8,
            zoom: 1e5,

            swap_effort: 30_000_000,
            max_majorant_floats: 1 << 24,
            max_cluster_decisions: 10,
            cluster_effort: 1 << 24,
            max_strategy_gap: 1e-8,
            max_mip_spread: 1e5,
            mip_grace: Duration::from_millis(200),

            max_implied_literals: 1 << 26,
        }
    }
}
