//! Checks answers to a linear program by weak duality, without trusting the solver.
//!
//! Give each constraint `g(x) >= 0` a price `y >= 0`, and each `g(x) = 0` any price. At a feasible
//! point the objective `f` is then at least the Lagrangian `f - sum of y g`, whose minimum over the
//! box is read off its slopes, the reduced costs. This holds for any prices, however inaccurate.
//!
//! For example, minimize `a + 3 b` subject to `a + b - 1.5 >= 0` in the unit square. At the price 3
//! the Lagrangian is `4.5 - 2 a`, which is at least 2.5. So `a = 1, b = 0.5` is optimal.

use super::{Affine, Program};

/// The relative error of a short sum of products.
const NOISE: f64 = 2.0 * f64::EPSILON;

/// A slope of the Lagrangian.
#[derive(Clone, Copy, Default)]
pub(super) struct ReducedCost {
    pub value: f64,
    /// How far rounding may have moved it.
    pub noise: f64,
}

impl ReducedCost {
    fn add(&mut self, term: f64) {
        self.value += term;
        self.noise += NOISE * term.abs();
    }
}

/// The sum of the absolute values of the terms of `function`.
fn magnitude(function: &Affine, point: &[f64]) -> f64 {
    let terms = function.slopes.iter().map(|(&at, slope)| slope * point[at]);
    function.constant.abs() + terms.map(f64::abs).sum::<f64>()
}

impl Program<'_> {
    /// By how much `point` misses a constraint, with its sign, or 0 if that is only rounding.
    pub(super) fn residual(&self, row: usize, point: &[f64]) -> f64 {
        let row = &self.rows[row];
        let excess = row.excess.value(point);

        let mut size = magnitude(&row.excess, point);
        if row.excess.constant == 0.0 {
            // All terms may vanish, so the least slope sets the unit.
            let slopes = row.excess.slopes.values().map(|slope| slope.abs());
            size += slopes.reduce(f64::min).unwrap_or(0.0);
        }

        let is_slack = !row.is_equality && excess >= 0.0;
        if is_slack || excess.abs() <= self.config.linear_tolerance * size {
            0.0
        } else {
            excess
        }
    }

    pub(super) fn is_feasible(&self, point: &[f64]) -> bool {
        (0..self.rows.len()).all(|row| self.residual(row, point) == 0.0)
    }

    /// The slopes of `objective - sum of price * excess`.
    pub(super) fn reduced_costs(&self, objective: &Affine, prices: &[f64]) -> Vec<ReducedCost> {
        let mut costs = vec![ReducedCost::default(); self.ranges.len()];
        for (&at, &slope) in &objective.slopes {
            costs[at].add(slope);
        }

        for (row, &price) in self.rows.iter().zip(prices) {
            debug_assert!(row.is_equality || price >= 0.0);
            for (&at, slope) in &row.excess.slopes {
                costs[at].add(-price * slope);
            }
        }
        costs
    }

    /// The most that the Lagrangian can fall from `point` within the box.
    fn descent(&self, objective: &Affine, prices: &[f64], point: &[f64]) -> f64 {
        let mut total = 0.0;
        for (at, cost) in self.reduced_costs(objective, prices).iter().enumerate() {
            let downwards = (cost.noise + cost.value) * (point[at] - self.ranges[at].low);
            let upwards = (cost.noise - cost.value) * (self.ranges[at].high - point[at]);
            total += downwards.max(upwards);
        }
        total
    }

    /// By how much a feasible point can beat `point`, as a share of the costs in play: those that
    /// the constraints force on it, or else the least cost that a parameter can have.
    pub(super) fn duality_gap(&self, point: &[f64], prices: &[f64]) -> f64 {
        let mut gap = self.descent(&self.objective, prices, point) + 2.0 * self.objective.remainder;
        for (row, price) in self.rows.iter().zip(prices) {
            let doubt = row.excess.remainder + NOISE * magnitude(&row.excess, point);
            gap += price.abs() * (row.excess.value(point).abs() + doubt);
        }
        if gap == 0.0 {
            return 0.0;
        }

        let mut forced = 0.0;
        let mut least: Option<f64> = None;
        for (&at, &slope) in &self.objective.slopes {
            let range = self.ranges[at];
            let cheapest = if slope < 0.0 { range.high } else { range.low };
            forced += slope * (point[at] - cheapest);

            let cost = slope.abs() * (range.high - range.low);
            least = Some(least.map_or(cost, |least| least.min(cost)));
        }
        least.map_or(f64::INFINITY, |least| gap / least.max(forced))
    }

    /// Whether the sum of the constraints, weighted by `prices`, fails in the whole box. Such
    /// prices exist for every infeasible program, by Farkas' lemma. `point` is any in the box.
    pub(super) fn is_refuted_by(&self, prices: &[f64], point: &[f64]) -> bool {
        let mut greatest = self.descent(&Affine::default(), prices, point);
        for (row, price) in self.rows.iter().zip(prices) {
            let doubt = row.excess.remainder + NOISE * magnitude(&row.excess, point);
            greatest += price * row.excess.value(point) + price.abs() * doubt;
        }
        greatest < 0.0
    }
}
