//! The most that one linear function can reach while another stays above its threshold, with decisions relaxed.

use super::form::Affine;

/// The decisions made so far.
pub(super) type Partial = [Option<bool>];

impl Affine {
    /// The greatest value over the completions of `partial`.
    pub fn greatest(&self, partial: &Partial) -> f64 {
        self.slopes
            .iter()
            .zip(partial)
            .fold(self.constant, |sum, (&slope, value)| match value {
                Some(true) => sum + slope,
                Some(false) => sum,
                None => sum + slope.max(0.0),
            })
    }

    /// This function plus the multiple of `limit - threshold` that makes its greatest value least. Where the limit
    /// holds, the result is at least this function: it is the Lagrangian of the fractional knapsack.
    pub fn priced(&self, limit: &Affine, threshold: f64, partial: &Partial) -> Affine {
        let free = (0..partial.len()).filter(|&at| partial[at].is_none());
        let mut conflicts: Vec<(f64, f64)> = free
            .filter(|&at| self.slopes[at] * limit.slopes[at] < 0.0)
            .map(|at| (-self.slopes[at] / limit.slopes[at], limit.slopes[at].abs()))
            .collect();
        conflicts.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // From the choices that suit the limit best, take the most valuable others while there is room.
        let mut room = limit.greatest(partial) - threshold;
        let marginal = conflicts.into_iter().find(|(_, cost)| {
            room -= cost;
            room < 0.0
        });
        let price = marginal.map_or(0.0, |(price, _)| price);
        Affine {
            constant: self.constant + price * (limit.constant - threshold),
            slopes: self
                .slopes
                .iter()
                .zip(&limit.slopes)
                .map(|(own, other)| own + price * other)
                .collect(),
        }
    }

    /// Fixes each decision whose other value would keep this function below `threshold`. Returns the greatest
    /// value, or `None` if it is below the threshold.
    pub fn propagate(&self, threshold: f64, partial: &mut Partial) -> Option<f64> {
        let greatest = Some(self.greatest(partial)).filter(|&greatest| greatest >= threshold)?;
        for (value, &slope) in partial
            .iter_mut()
            .zip(&self.slopes)
            .filter(|(value, _)| value.is_none())
        {
            if greatest - slope.abs() < threshold {
                *value = Some(slope > 0.0);
            }
        }
        Some(greatest)
    }
}
