//! How precise the samples of several chains are.
//!
//! Successive samples are correlated, so their own spread says little about the error of a mean.
//! Errors come from *batch means* instead: long stretches of a chain are nearly independent, and
//! the spread between their means gives the standard error. The effective sample size is the number
//! of independent samples with that error.
//!
//! Chains that have not mixed vary less within themselves than all together. The square root of
//! the ratio of these variances is the potential scale reduction, R-hat (Gelman and Rubin, 1992).

use crate::{Config, Interval};

/// A distribution whose standard deviation is less than this part of the interval may be a spike.
const SPIKE_WIDTH: f64 = 1e-4;
/// A bin with a smaller error has the same share in every batch.
const NO_ERROR: f64 = 1e-12;
/// The mean must be this many times as precise as a bin.
const MEAN_PRECISION: f64 = 8.0;

/// How well a distribution was sampled.
#[derive(Clone, Debug)]
pub struct Sampling {
    /// How many samples were kept.
    pub samples: usize,
    /// How many independent samples would give the mean as precisely.
    pub effective: f64,
    /// The standard error of each bin.
    pub errors: Vec<f64>,
    /// The potential scale reduction of Gelman and Rubin, which is near 1 when the chains agree.
    pub r_hat: f64,
    /// Whether the errors are small, and can be trusted.
    pub converged: bool,
    /// Whether the chains disagree by enough to show in the bins.
    pub disagree: bool,
    /// The dimension of the polytope.
    pub dimension: usize,
}

/// Bins of equal width.
#[derive(Clone, Copy)]
pub(crate) struct Bins {
    pub interval: Interval,
    pub count: usize,
}

impl Bins {
    /// The share of `values` in each bin.
    fn shares(self, values: &[f64]) -> Vec<f64> {
        let mut shares = vec![0.0; self.count];
        for value in values {
            let position = (value - self.interval.low) / self.interval.width();
            let bin = ((position * self.count as f64) as usize).min(self.count - 1);
            shares[bin] += 1.0 / values.len() as f64;
        }
        shares
    }

    /// The standard error of each bin's share.
    fn errors(self, batches: &[&[f64]]) -> Vec<f64> {
        let shares = Vec::from_iter(batches.iter().map(|batch| self.shares(batch)));
        (0..self.count)
            .map(|bin| standard_error(shares.iter().map(|of_batch| of_batch[bin])))
            .collect()
    }
}

impl Sampling {
    /// Assesses chains of equal length.
    pub(crate) fn of(chains: &[&[f64]], bins: Bins, dimension: usize, config: &Config) -> Self {
        let mut batches = Vec::new();
        for chain in chains {
            batches.extend(chain.chunks_exact((chain.len() / config.batches).max(1)));
        }
        let errors = bins.errors(&batches);
        let mean_error = standard_error(batches.iter().map(|batch| mean(batch)));

        let all = chains.concat();
        let spread = variance(&all);
        let effective = (spread / mean_error.powi(2)).min(all.len() as f64);
        let r_hat = r_hat(chains, spread);

        // A peak far narrower than the interval, and inside one bin, looks the same however well it
        // is explored.
        let is_spike = spread.sqrt() < SPIKE_WIDTH * bins.interval.width()
            && errors.iter().all(|&error| error < NO_ERROR);
        let is_precise = errors.iter().all(|&error| error <= config.needed_error)
            && mean_error <= config.needed_error / MEAN_PRECISION;
        let is_trusted = is_spike || effective >= config.min_effective_samples;
        let disagree = r_hat > config.max_r_hat && !is_spike;

        Self {
            samples: all.len(),
            effective,
            errors,
            r_hat,
            converged: is_precise && is_trusted && !disagree,
            disagree,
            dimension,
        }
    }

    /// Whether the share of any range, and not only of a bin, has at most this standard error.
    pub(crate) fn is_as_fine_as(&self, error: f64) -> bool {
        // The variance of a share is at most 1/4.
        self.errors.iter().all(|&own| own <= error) && self.effective > 0.25 / error.powi(2)
    }
}

/// The potential scale reduction of chains whose variance, all together, is `spread`.
fn r_hat(chains: &[&[f64]], spread: f64) -> f64 {
    let variances = Vec::from_iter(chains.iter().map(|chain| variance(chain)));
    let ratio = (spread / mean(&variances)).sqrt();

    // Chains that never moved give 0 / 0 if they agree, and infinity if not.
    if ratio.is_nan() {
        1.0
    } else {
        ratio.clamp(1.0, f64::MAX)
    }
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample variance, or 0 for a single value.
fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    squares / (values.len().max(2) - 1) as f64
}

/// The standard error of the mean of independent values.
fn standard_error(values: impl Iterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    (variance(&values) / values.len() as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    fn assess(chains: &[&[f64]]) -> Sampling {
        let interval = Interval {
            low: 0.0,
            high: 1.0,
        };
        Sampling::of(chains, Bins { interval, count: 2 }, 1, &Config::default())
    }

    #[test]
    fn long_stretches_of_equal_samples_count_once() {
        // Sixteen batches, half of them in each bin.
        let chain = [[0.25; 100], [0.75; 100]].concat().repeat(4);

        let sampling = assess(&[&chain, &chain]);

        assert_near(sampling.errors[0], 0.5 / 15f64.sqrt(), 1e-12);
        assert_near(sampling.effective, 15.0 * 1600.0 / 1599.0, 1e-9);
        assert!(!sampling.converged && !sampling.disagree);
    }

    #[test]
    fn chains_in_different_places_disagree() {
        let sampling = assess(&[&[0.1, 0.3], &[0.7, 0.9]]);

        assert_near(sampling.r_hat, (0.4f64 / 3.0 / 0.02).sqrt(), 1e-12);
        assert!(sampling.disagree);
    }

    #[test]
    fn a_spike_has_converged() {
        let sampling = assess(&[&[0.25; 32], &[0.25; 32]]);

        assert_eq!(sampling.r_hat, 1.0);
        assert!(sampling.converged);
    }
}
