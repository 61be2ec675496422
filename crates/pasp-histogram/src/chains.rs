//! Runs several chains until their answer is precise, and says how precise it is.
//!
//! Errors come from batch means: the spread between long stretches of the chains. The number of chains and the
//! lengths of the rounds are fixed, so the result does not depend on the thread count.

use rayon::prelude::*;

use crate::polytope::Polytope;
use crate::walk::{Frame, Walk, Walker};
use crate::{Distribution, Options};

const CHAINS: usize = 4;
const BATCHES: usize = 8;
/// The standard error of a bin that sampling aims for while that is cheap, and the one that it needs.
const FINE: f64 = 0.001;
const COARSE: f64 = 0.004;
/// The arithmetic up to which sampling is cheap, and at which it gives up.
const CHEAP_WORK: usize = 30_000_000;
const MAX_WORK: usize = 10_000_000_000;
/// With a smaller effective sample, the estimates of the errors cannot be trusted.
const LEAST_EFFECTIVE: f64 = 400.0;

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

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / (values.len().max(2) - 1) as f64
}

fn assess(chains: &[&[f64]], [low, high]: [f64; 2], bins: usize, dimension: usize) -> Sampling {
    let batches: Vec<&[f64]> = chains
        .iter()
        .flat_map(|chain| chain.chunks_exact((chain.len() / BATCHES).max(1)))
        .collect();
    let error = |means: Vec<f64>| (variance(&means) / means.len() as f64).sqrt();
    let shares = batches.iter().map(|batch| {
        let mut shares = vec![0.0; bins];
        batch.iter().for_each(|value| {
            shares[(((value - low) / (high - low) * bins as f64) as usize).min(bins - 1)] +=
                1.0 / batch.len() as f64
        });
        shares
    });
    let shares: Vec<Vec<f64>> = shares.collect();
    let errors: Vec<f64> = (0..bins)
        .map(|bin| error(shares.iter().map(|shares| shares[bin]).collect()))
        .collect();
    let all = chains.concat();
    let (spread, mean_error) = (
        variance(&all),
        error(batches.iter().map(|batch| mean(batch)).collect()),
    );
    let effective = (spread / mean_error.powi(2)).min(all.len() as f64);
    let within = mean(
        &chains
            .iter()
            .map(|chain| variance(chain))
            .collect::<Vec<_>>(),
    );
    let r_hat = (spread / within).sqrt().clamp(1.0, f64::MAX).max(1.0);
    // A peak far narrower than the range, and inside one bin, looks the same however well it is explored.
    let is_spike = spread.sqrt() < 1e-4 * (high - low) && errors.iter().all(|&error| error < 1e-12);
    let is_precise = errors.iter().all(|&error| error <= COARSE) && mean_error <= COARSE / 8.0;
    let disagree = r_hat > 1.05 && !is_spike;
    let converged = is_precise && !disagree && (is_spike || effective >= LEAST_EFFECTIVE);
    Sampling {
        samples: all.len(),
        effective,
        errors,
        r_hat,
        converged,
        disagree,
        dimension,
    }
}

pub(crate) fn sample(
    polytope: Polytope,
    walk: Walk,
    interval: [f64; 2],
    options: Options,
) -> (Distribution, Sampling) {
    let frame = Frame::new(polytope);
    let cost = CHAINS
        * frame.size()
        * if walk == Walk::Auto {
            1
        } else {
            frame.thinning()
        };
    let mut chains: Vec<(Walker, Vec<f64>)> = (0..CHAINS as u64)
        .map(|chain| {
            (
                Walker::new(
                    &frame,
                    walk,
                    options.seed.wrapping_mul(CHAINS as u64).wrapping_add(chain),
                ),
                Vec::new(),
            )
        })
        .collect();
    let mut length = options
        .samples
        .map_or(4 * BATCHES, |samples| samples.div_ceil(CHAINS));
    let tuning = (CHEAP_WORK / cost).clamp(4, 200);
    chains.par_iter_mut().for_each(|(walker, _)| {
        (0..tuning)
            .take_while(|_| !(options.stop)())
            .for_each(|_| _ = walker.sample(true))
    });
    loop {
        // The first fifth of each chain is left out, as it may remember the start.
        chains.par_iter_mut().for_each(|(walker, values)| {
            while values.len() < length + length / 4 && (values.is_empty() || !(options.stop)()) {
                values.push(walker.sample(false));
            }
        });
        let reached = chains
            .iter()
            .map(|(_, values)| values.len())
            .min()
            .unwrap_or(0);
        let kept: Vec<&[f64]> = chains
            .iter()
            .map(|(_, values)| &values[reached - length.min(reached - reached / 5)..reached])
            .collect();
        let sampling = assess(&kept, interval, options.bins, frame.dimension());
        let is_fine = length * cost > CHEAP_WORK
            || sampling.errors.iter().all(|&error| error <= FINE)
                && sampling.effective > 0.25 / FINE.powi(2);
        if options.samples.is_some()
            || sampling.converged && is_fine
            || length * cost > MAX_WORK
            || (options.stop)()
        {
            let mut samples = kept.concat();
            samples.truncate(options.samples.unwrap_or(usize::MAX));
            samples
                .iter_mut()
                .for_each(|value| *value = value.clamp(interval[0], interval[1]));
            let sampling = Sampling {
                samples: samples.len(),
                effective: sampling.effective.min(samples.len() as f64),
                ..sampling
            };
            return (Distribution::of_samples(samples), sampling);
        }
        length += length / 3;
    }
}
