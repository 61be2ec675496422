//! Linear functions of the decisions, and the most that one can reach while another stays above a
//! threshold: the bound of the fractional knapsack.

/// The decisions made so far.
pub(super) type Partial = [Option<bool>];

/// No completion of the decisions made so far is feasible and better than the best strategy.
#[derive(Debug, PartialEq)]
pub(super) struct Pruned;

/// `constant + sum of slopes[i] * decision[i]`.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    pub constant: f64,
    pub slopes: Vec<f64>,
}

/// A free decision whose one value suits the function, and whose other suits the limit.
struct Item {
    /// What the function gains for each unit that the limit loses.
    density: f64,
    /// What the limit loses.
    weight: f64,
}

impl Affine {
    /// The greatest value over the completions of `partial`.
    pub fn greatest(&self, partial: &Partial) -> f64 {
        let mut sum = self.constant;
        for (&slope, value) in self.slopes.iter().zip(partial) {
            match value {
                Some(true) => sum += slope,
                Some(false) => {}
                None => sum += slope.max(0.0),
            }
        }
        sum
    }

    /// This function plus the multiple of `limit - threshold` that makes its greatest value least.
    /// Where the limit holds, the result is at least this function: it is its Lagrangian.
    pub fn priced(&self, limit: &Self, threshold: f64, partial: &Partial) -> Self {
        let price = self.price(limit, threshold, partial);
        debug_assert!(price >= 0.0);

        let slopes = self.slopes.iter().zip(&limit.slopes);
        Self {
            constant: self.constant + price * (limit.constant - threshold),
            slopes: slopes.map(|(own, other)| own + price * other).collect(),
        }
    }

    /// The density of the first item that does not fit, when the densest are packed first.
    fn price(&self, limit: &Self, threshold: f64, partial: &Partial) -> f64 {
        let mut items = Vec::new();
        for (at, value) in partial.iter().enumerate() {
            if value.is_none() && self.slopes[at] * limit.slopes[at] < 0.0 {
                items.push(Item {
                    density: -self.slopes[at] / limit.slopes[at],
                    weight: limit.slopes[at].abs(),
                });
            }
        }
        items.sort_unstable_by(|left, right| right.density.total_cmp(&left.density));

        let mut room = limit.greatest(partial) - threshold;
        for item in items {
            room -= item.weight;
            if room < 0.0 {
                return item.density;
            }
        }
        0.0
    }

    /// Fixes each decision whose other value would keep this function below `threshold`. Returns
    /// the greatest value, unless that is below the threshold too.
    pub fn propagate(&self, threshold: f64, partial: &mut Partial) -> Result<f64, Pruned> {
        let greatest = self.greatest(partial);
        if greatest < threshold {
            return Err(Pruned);
        }

        for (value, &slope) in partial.iter_mut().zip(&self.slopes) {
            if value.is_none() && greatest - slope.abs() < threshold {
                *value = Some(slope > 0.0);
            }
        }
        Ok(greatest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of the module `search`.
    #[test]
    fn a_budget_bounds_the_gains_and_fixes_decisions() {
        let gains = Affine {
            constant: 0.0,
            slopes: vec![6.0, 5.0, 1.0],
        };
        let budget = Affine {
            constant: 0.0,
            slopes: vec![-1.0; 3],
        };
        let mut partial = [None; 3];

        let priced = gains.priced(&budget, -1.0, &partial);
        assert_eq!(priced.propagate(6.5, &mut partial), Err(Pruned));
        assert_eq!(priced.propagate(4.0, &mut partial), Ok(6.0));
        assert_eq!(partial, [None, None, Some(false)]);
    }
}
