//! The distribution of the query's probability, from samples or from simplices.

use rayon::prelude::*;

use crate::diagnostics::mean;

/// Simplices are summed in chunks of this many, so that no sum depends on the thread count.
const CHUNK: usize = 1024;
/// A quantile of simplices is found to this many binary digits.
const QUANTILE_BITS: usize = 32;

/// A distribution on the numbers from 0 to 1.
#[derive(Clone, Debug)]
pub struct Distribution(Form);

#[derive(Clone, Debug)]
enum Form {
    /// In increasing order.
    Samples(Vec<f64>),
    /// Their volumes sum to 1.
    Simplices(Vec<Simplex>),
}

/// A simplex, on which the query's probability is a linear function.
#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    /// The function's value at each vertex.
    pub values: Vec<f64>,
    pub volume: f64,
}

impl Simplex {
    /// The share of the simplex on which the function is at most `x`, by Varsi's recurrence.
    ///
    /// Take a vertex below `x` and one above. The point where their edge crosses `x` splits the
    /// simplex in two, and in each part it replaces one of them. A vertex at `x` has no bearing on
    /// the share. So the share is a weighted mean of those without the one and without the other,
    /// and no difference of large terms is ever taken.
    fn share_below(&self, x: f64) -> f64 {
        let heights = self.values.iter().map(|value| value - x);
        let (below, above): (Vec<f64>, Vec<f64>) = heights.partition(|&height| height <= 0.0);

        // Entry `k` is the share for the vertices below so far and the first `k` above.
        let mut shares = vec![0.0; above.len() + 1];
        shares[0] = 1.0;
        for low in below {
            for (k, high) in above.iter().enumerate() {
                shares[k + 1] = (high * shares[k + 1] - low * shares[k]) / (high - low);
            }
        }
        shares[above.len()]
    }
}

impl Distribution {
    pub(crate) fn of_samples(mut samples: Vec<f64>) -> Self {
        debug_assert!(!samples.is_empty());

        samples.par_sort_unstable_by(f64::total_cmp);
        Self(Form::Samples(samples))
    }

    pub(crate) fn of_simplices(mut simplices: Vec<Simplex>) -> Self {
        let total: f64 = simplices.iter().map(|simplex| simplex.volume).sum();
        debug_assert!(total > 0.0);

        for simplex in &mut simplices {
            simplex.volume /= total;
        }
        Self(Form::Simplices(simplices))
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        match &self.0 {
            Form::Samples(samples) => mean(samples),
            Form::Simplices(simplices) => simplices
                .iter()
                .map(|simplex| simplex.volume * mean(&simplex.values))
                .sum(),
        }
    }

    /// The chance of a value of at most `x`.
    pub fn cumulative(&self, x: f64) -> f64 {
        match &self.0 {
            Form::Samples(samples) => {
                samples.partition_point(|&sample| sample <= x) as f64 / samples.len() as f64
            }
            Form::Simplices(simplices) => {
                let volume_below = |simplex: &Simplex| simplex.volume * simplex.share_below(x);
                let parts: Vec<f64> = simplices
                    .par_chunks(CHUNK)
                    .map(|chunk| chunk.iter().map(volume_below).sum())
                    .collect();
                parts.iter().sum::<f64>().min(1.0)
            }
        }
    }

    /// The least value whose cumulative chance reaches `level`.
    pub fn quantile(&self, level: f64) -> f64 {
        if let Form::Samples(samples) = &self.0 {
            let rank = (level * samples.len() as f64).ceil() as usize;
            return samples[rank.clamp(1, samples.len()) - 1];
        }

        let mut low = 0.0;
        let mut high = 1.0;
        for _ in 0..QUANTILE_BITS {
            let middle = f64::midpoint(low, high);
            if self.cumulative(middle) < level {
                low = middle;
            } else {
                high = middle;
            }
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_triangle_gives_the_triangular_distribution() {
        let triangle = Distribution::of_simplices(vec![Simplex {
            values: vec![1.0, 0.0, 0.25],
            volume: 3.0,
        }]);

        assert_near(triangle.mean(), 1.25 / 3.0, 1e-15);
        assert_near(triangle.cumulative(0.1), 0.1 * 0.1 / 0.25, 1e-15);
        assert_near(triangle.cumulative(0.7), 1.0 - 0.3 * 0.3 / 0.75, 1e-15);
        assert_near(triangle.quantile(0.04), 0.1, 1e-9);
    }

    #[test]
    fn a_quantile_of_samples_is_the_first_that_reaches_its_level() {
        let samples = Distribution::of_samples(vec![0.4, 0.1, 0.3, 0.2]);

        let quantiles = [0.0, 0.5, 0.51, 1.0].map(|level| samples.quantile(level));

        assert_eq!(quantiles, [0.1, 0.2, 0.3, 0.4]);
        assert_eq!(samples.cumulative(0.2), 0.5);
    }
}
