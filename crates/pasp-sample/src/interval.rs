//! Intervals for the chance of a hit that hold at all numbers of trials at once.
//!
//! An ordinary interval is valid only if the number of trials was fixed beforehand. But sampling
//! ends when the interval is narrow, or when the time is up. So this is a *confidence sequence*
//! (Robbins, *Statistical Methods Related to the Law of the Iterated Logarithm*, 1970).
//!
//! If the chance is `p`, the likelihood of any rival hypothesis over that of `p` is a martingale
//! with mean 1. By Ville's inequality it ever reaches `1/a` with a chance of at most `a`. A value
//! `p` is *ruled out* if one of three rivals is that far ahead, and their risks `a` add up to the
//! one that the caller accepts:
//!
//! - `p + error` and `p - error`. These are the quickest to narrow the interval to `error`.
//! - A mixture of all chances, by Jeffreys' prior. It is good at every other width.
//!
//! Below the share of hits, each rival's lead grows as `p` falls. So bisection finds the lower end,
//! and the upper end is the same for the misses.

use std::f64::consts::PI;

use statrs::function::beta::ln_beta;

use crate::Target;
use crate::tally::Count;

/// The part of the risk that goes to the mixture.
const MIXTURE_RISK: f64 = 0.2;
const BISECTIONS: usize = 40;

/// An estimate of one probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The share of hits.
    pub value: f64,
    /// The confidence interval, which holds the value.
    pub range: [f64; 2],
    /// How many worlds bore on it.
    pub trials: u64,
    /// Whether the interval is as narrow as was asked.
    pub is_precise: bool,
    /// Whether it is not, and few of the worlds bore on it.
    pub is_starved: bool,
}

/// The confidence sequence of a target.
#[derive(Clone, Copy)]
pub(crate) struct Sequence {
    error: f64,
    /// The logarithm of the lead that rules a value out, for the mixture and for the other rivals.
    mixture_lead: f64,
    neighbour_lead: f64,
}

impl Sequence {
    pub fn new(target: Target) -> Self {
        let risk = 1.0 - target.confidence;
        Self {
            error: target.error,
            mixture_lead: -(risk * MIXTURE_RISK).ln(),
            neighbour_lead: -(risk * (1.0 - MIXTURE_RISK) / 2.0).ln(),
        }
    }

    /// Whether both ends of the interval are within the error of the share of hits.
    pub fn is_precise(self, count: Count) -> bool {
        let is_near = |count: Count| {
            let end = count.share() - self.error;
            end <= 0.0 || self.rules_out(count, log_mixture(count), end)
        };
        count.trials > 0 && is_near(count) && is_near(count.misses())
    }

    /// The estimate, whose value is `otherwise` if there was no trial.
    pub fn estimate(self, count: Count, otherwise: f64) -> Estimate {
        let (value, range) = match count.trials {
            0 => (otherwise, [0.0, 1.0]),
            _ => (
                count.share(),
                [self.lower_end(count), 1.0 - self.lower_end(count.misses())],
            ),
        };
        Estimate {
            value,
            range,
            trials: count.trials,
            is_precise: self.is_precise(count),
            is_starved: false,
        }
    }

    fn lower_end(self, count: Count) -> f64 {
        if count.hits == 0 {
            return 0.0;
        }

        let mixture = log_mixture(count);
        let mut outside = 0.0;
        let mut inside = count.share();
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(outside, inside);
            if self.rules_out(count, mixture, middle) {
                outside = middle;
            } else {
                inside = middle;
            }
        }
        outside
    }

    /// Whether a `chance` below the share of hits is ruled out, given the [`log_mixture`].
    fn rules_out(self, count: Count, mixture: f64, chance: f64) -> bool {
        let own = log_likelihood(count, chance);
        let neighbour = log_likelihood(count, (chance + self.error).min(1.0));
        neighbour - own >= self.neighbour_lead || mixture - own >= self.mixture_lead
    }
}

fn log_likelihood(count: Count, chance: f64) -> f64 {
    // What never happened may well be impossible.
    let times = |events: u64, log: f64| {
        if events == 0 {
            0.0
        } else {
            events as f64 * log
        }
    };
    times(count.hits, chance.ln()) + times(count.misses().hits, (-chance).ln_1p())
}

/// The log-likelihood of the mixture.
fn log_mixture(count: Count) -> f64 {
    ln_beta(count.hits as f64 + 0.5, count.misses().hits as f64 + 0.5) - PI.ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sequence(error: f64, confidence: f64) -> Sequence {
        Sequence::new(Target {
            error,
            confidence,
            max_worlds: None,
        })
    }

    /// The exact chance that the interval misses `chance` after any of the first `trials`.
    fn risk_of_ever_missing(sequence: Sequence, chance: f64, trials: u64) -> f64 {
        // The mass of the runs with each number of hits that have not missed yet.
        let mut runs = vec![1.0];
        let mut risk = 0.0;
        for trials in 1..=trials {
            runs.push(0.0);
            for hits in (0..runs.len()).rev() {
                let by_a_hit = hits
                    .checked_sub(1)
                    .map_or(0.0, |fewer| runs[fewer] * chance);
                runs[hits] = runs[hits] * (1.0 - chance) + by_a_hit;
            }
            for (hits, mass) in (0..).zip(&mut runs).filter(|(_, mass)| **mass > 1e-12) {
                let [from, to] = sequence.estimate(Count { hits, trials }, 0.0).range;
                if !(from..=to).contains(&chance) {
                    risk += std::mem::take(mass);
                }
            }
        }
        risk
    }

    #[test]
    fn the_risk_over_all_looks_is_within_the_confidence() {
        for chance in [0.01, 0.3, 0.5, 0.9] {
            let risk = risk_of_ever_missing(sequence(0.15, 0.9), chance, 250);

            assert!(risk <= 0.1, "the risk at {chance} is {risk}");
            assert!(risk > 0.01, "the risk at {chance} is only {risk}");
        }
    }

    #[test]
    fn an_estimate_is_precise_just_when_its_range_is_narrow() {
        let sequence = sequence(0.1, 0.95);
        for trials in [1, 20, 60, 150, 300] {
            for hits in 0..=trials {
                let estimate = sequence.estimate(Count { hits, trials }, 0.0);

                let [from, to] = estimate.range;
                assert!(from <= estimate.value && estimate.value <= to);
                let reach = (estimate.value - from).max(to - estimate.value);
                assert_eq!(estimate.is_precise, reach <= 0.1 + 1e-9, "{estimate:?}");
            }
        }
    }

    #[test]
    fn no_hit_leaves_a_small_chance() {
        let count = Count {
            hits: 0,
            trials: 1_000_000,
        };

        let [from, to] = sequence(0.005, 0.99).estimate(count, 1.0).range;

        // Even for a fixed number of trials, ln(100) / trials could not be ruled out.
        assert_eq!(from, 0.0);
        assert!((4.6e-6..6e-6).contains(&to), "{to}");
    }
}
