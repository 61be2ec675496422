//! Runs several Markov chains until their answer is precise.
//!
//! The chains grow in rounds, each a third longer than the last, and are assessed after each. Their
//! number and the lengths of the rounds are fixed, so the result does not depend on the thread
//! count.

use rayon::prelude::*;

use crate::diagnostics::Bins;
use crate::polytope::Polytope;
use crate::walk::{Frame, Phase, Walk, Walker};
use crate::{Distribution, Interval, Options, Sampling};

/// How many samples each batch has in the first round.
const FIRST_BATCH: usize = 4;
/// The first of this many parts of a chain is left out, as it may remember the start.
const BURN_IN_PARTS: usize = 5;

/// A walk, and the query's probability at each of its samples.
struct Chain<'f> {
    walker: Walker<'f>,
    values: Vec<f64>,
}

impl Chain<'_> {
    fn tune(&mut self, samples: usize, stop: &dyn Fn() -> bool) {
        for _ in 0..samples {
            if stop() {
                return;
            }
            self.walker.sample(Phase::Tuning);
        }
    }

    /// Samples until there are `length` values after the burn-in. Even a stopped chain gets one.
    fn grow(&mut self, length: usize, stop: &dyn Fn() -> bool) {
        let burn_in = length / (BURN_IN_PARTS - 1);
        while self.values.len() < burn_in + length && (self.values.is_empty() || !stop()) {
            self.values.push(self.walker.sample(Phase::Sampling));
        }
    }
}

/// Samples the query's probability, whose tightest interval is `interval`.
pub(crate) fn sample(
    polytope: Polytope,
    walk: Walk,
    interval: Interval,
    options: Options,
) -> (Distribution, Sampling) {
    let config = options.config;
    let frame = Frame::new(polytope, config);
    let bins = Bins {
        interval,
        count: options.bins,
    };
    // The work of one sample in every chain.
    let cost = config.chains * frame.step_cost() * walk.steps_per_sample(&frame, config);
    let mut chains = tuned_chains(&frame, walk, cost, options);

    let mut length = match options.samples {
        Some(samples) => samples.div_ceil(config.chains),
        None => FIRST_BATCH * config.batches,
    };
    loop {
        chains
            .par_iter_mut()
            .for_each(|chain| chain.grow(length, options.stop));

        let kept = after_burn_in(&chains, length);
        let sampling = Sampling::of(&kept, bins, frame.dimension(), config);
        if is_enough(&sampling, length * cost, options) {
            return pool(&kept, sampling, interval, options.samples);
        }

        length += length / 3;
    }
}

fn tuned_chains<'f>(
    frame: &'f Frame,
    walk: Walk,
    cost: usize,
    options: Options<'f>,
) -> Vec<Chain<'f>> {
    let config = options.config;
    let first_seed = options.seed.wrapping_mul(config.chains as u64);

    let mut chains = Vec::with_capacity(config.chains);
    for index in 0..config.chains as u64 {
        chains.push(Chain {
            walker: Walker::new(frame, walk, first_seed.wrapping_add(index), config),
            values: Vec::new(),
        });
    }

    let allowed = &config.tuning_samples;
    let samples = (config.cheap_work / cost).clamp(*allowed.start(), *allowed.end());
    chains
        .par_iter_mut()
        .for_each(|chain| chain.tune(samples, options.stop));
    chains
}

/// The last `length` values of each chain. After a stop they are fewer, but equally many.
fn after_burn_in<'c>(chains: &'c [Chain], length: usize) -> Vec<&'c [f64]> {
    let lengths = chains.iter().map(|chain| chain.values.len());
    let end = lengths.min().expect("there is a chain");
    let start = end - length.min(end - end / BURN_IN_PARTS);

    let kept = chains.iter().map(|chain| &chain.values[start..end]);
    kept.collect()
}

/// Whether sampling ends with a round that has brought it to `work`.
fn is_enough(sampling: &Sampling, work: usize, options: Options) -> bool {
    let config = options.config;
    if options.samples.is_some() || work > config.max_work || (options.stop)() {
        return true;
    }

    sampling.converged && (work > config.cheap_work || sampling.is_as_fine_as(config.fine_error))
}

/// Joins the chains into one distribution, of no more samples than are `wanted`.
fn pool(
    chains: &[&[f64]],
    mut sampling: Sampling,
    interval: Interval,
    wanted: Option<usize>,
) -> (Distribution, Sampling) {
    let mut samples = chains.concat();
    if let Some(wanted) = wanted {
        samples.truncate(wanted);
    }
    // Rounding may carry a walk just past the ends.
    for value in &mut samples {
        *value = value.clamp(interval.low, interval.high);
    }

    sampling.samples = samples.len();
    sampling.effective = sampling.effective.min(samples.len() as f64);
    (Distribution::of_samples(samples), sampling)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{A, annotated, assert_near, polytope};
    use crate::{Config, Measure, Method};

    /// Samples `a` from `a : [0.2, 0.6]` over two atoms. Its density is `x * (1 - x)` there.
    fn sample_a(walk: Walk, stop: &(dyn Fn() -> bool + Sync)) -> (Distribution, Sampling) {
        let fact = annotated(A, 0.2, 0.6);
        let interval = fact.interval;
        let options = Options {
            measure: Measure::Worlds,
            method: Method::Sample(walk),
            bins: 4,
            samples: Some(40_001),
            seed: 0,
            config: &Config::default(),
            stop,
        };
        sample(polytope(&[fact], &A, 2), walk, interval, options)
    }

    #[test]
    fn every_walk_follows_a_truncated_beta_distribution() {
        let beta = |x: f64| 3.0 * x.powi(2) - 2.0 * x.powi(3);

        for walk in [Walk::Auto, Walk::HitAndRun, Walk::Ball] {
            let (distribution, sampling) = sample_a(walk, &|| false);

            assert_eq!(sampling.samples, 40_001);
            for x in [0.3, 0.4, 0.5] {
                let wanted = (beta(x) - beta(0.2)) / (beta(0.6) - beta(0.2));
                assert_near(distribution.cumulative(x), wanted, 0.02);
            }
        }
    }

    #[test]
    fn chains_that_are_stopped_at_once_have_one_sample_each() {
        let (_, sampling) = sample_a(Walk::Auto, &|| true);

        assert_eq!(sampling.samples, 4);
        assert!(!sampling.converged);
    }
}
