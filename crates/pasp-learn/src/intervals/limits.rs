//! The ends of an interval.
//!
//! Wilson's interval for a proportion holds each `p` that is within 1.96 standard errors of the
//! estimate, by the standard error *at `p`*. It stays within [0, 1], is not empty at 0, and keeps
//! its coverage for small counts. That suits a head that is counted. But the variance of a hidden
//! head does not vanish at 0, and its interval must be able to reach 0.
//!
//! So the variance at `p` is taken as `constant + p (1 - p) / trials`, and the data says how it
//! splits. The slope of a binomial log-likelihood at `p` is `(estimate - p) / variance`. The slope
//! after one long move thus gives the variance at a second point. Complete data gets exactly
//! Wilson's interval, and a well hidden head the estimate plus or minus 1.96 standard errors.

use super::Precision;
use super::information::Excursion;

/// The normal distribution has 95% of its mass within this many standard deviations.
const Z: f64 = 1.959_963_984_540_054;

/// What is known of a head inside its bounds.
pub(super) struct Spread {
    pub share: f64,
    pub variance: f64,
    /// The curvature along the excursion, at its start.
    pub own_curvature: f64,
    pub excursion: Option<Excursion>,
}

impl Spread {
    pub fn precision(&self) -> Precision {
        let share = self.share;
        let counted = self.counted_variance();
        let inverse_trials = if counted > 0.0 {
            counted / binomial(share)
        } else {
            0.0
        };

        // The roots of `(p - share)² = Z² * (constant + p (1 - p) / trials)`.
        let constant = self.variance - counted;
        let pull = Z * Z * inverse_trials;
        let centre = (share + pull / 2.0) / (1.0 + pull);
        let square = pull * (binomial(share) + pull / 4.0) + (1.0 + pull) * Z * Z * constant;
        let radius = square.sqrt() / (1.0 + pull);

        Precision {
            standard_error: Some(self.variance.sqrt()),
            interval: [centre - radius, centre + radius],
        }
    }

    /// The part of the variance that is in proportion to `p (1 - p)`.
    fn counted_variance(&self) -> f64 {
        let Some(Excursion { share, slope }) = self.excursion else {
            return 0.0;
        };
        let here = 1.0 / self.own_curvature;
        let there = (self.share - share) / slope;
        if !(here > 0.0 && there > 0.0) {
            return 0.0;
        }

        let part = (1.0 - there / here) / (1.0 - binomial(share) / binomial(self.share));
        (part.clamp(0.0, 1.0) * here).min(self.variance)
    }
}

fn binomial(share: f64) -> f64 {
    share * (1.0 - share)
}

/// How the log-likelihood falls as an outcome grows from 0.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    /// Minus its slope. For an outcome that was never seen, this is the number of trials.
    descent: f64,
    /// The curvature beyond that which such trials have.
    excess: f64,
}

impl Bound {
    pub fn new(descent: f64, curvature: f64) -> Self {
        Self {
            descent,
            excess: (curvature - descent).max(0.0),
        }
    }

    /// The upper end of the outcome's interval, where its share times the descent there is `Z²`.
    pub fn reach(self) -> f64 {
        let linear = self.descent + Z * Z * self.firmness();
        let reach = 2.0 * Z * Z / (linear + (linear * linear + 4.0 * Z * Z * self.excess).sqrt());
        reach.min(1.0)
    }

    /// That of an exponential distribution if there is only a slope, and of a normal one if there is
    /// only a curvature.
    pub fn variance(self) -> f64 {
        1.0 / (self.descent.powi(2) + self.excess)
    }

    /// From 1 if there is only a slope, to 0 if there is only a curvature.
    pub fn firmness(self) -> f64 {
        if self.excess > 0.0 {
            self.descent.powi(2) * self.variance()
        } else {
            1.0
        }
    }
}

impl Precision {
    /// That of a head which is not identified.
    pub(super) const UNKNOWN: Self = Self {
        standard_error: None,
        interval: [0.0, 1.0],
    };

    /// That of a head at 0, or else at 1, whose interval has the width `reach`. The curvature
    /// gives no standard error there, so it is taken from that width.
    pub(super) fn at_bound(share: f64, reach: f64, is_at_one: bool) -> Self {
        let interval = if is_at_one {
            [share - reach, 1.0]
        } else {
            [0.0, share + reach]
        };
        Self {
            standard_error: Some(reach / Z),
            interval,
        }
    }
}

/// Makes each interval of the `heads` of one simplex hold its estimate in `shares`, and leave the
/// others their least. Then turns shares into probabilities.
pub(super) fn fit_to_simplex(heads: &mut [Precision], shares: &[f64], available: f64) {
    for (head, &share) in heads.iter_mut().zip(shares) {
        head.interval[0] = head.interval[0].clamp(0.0, share);
    }

    let taken: f64 = heads.iter().map(|head| head.interval[0]).sum();
    for (head, &share) in heads.iter_mut().zip(shares) {
        let [low, high] = head.interval;
        let high = high.min(1.0 - (taken - low)).clamp(share, 1.0);
        head.interval = [low * available, high * available];
        head.standard_error = head.standard_error.map(|error| error * available);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_parabola_gets_the_same_distance_on_both_sides() {
        let spread = Spread {
            share: 0.2,
            variance: 0.01,
            own_curvature: 100.0,
            excursion: Some(Excursion {
                share: 0.1,
                slope: 10.0,
            }),
        };

        let [low, high] = spread.precision().interval;

        assert_near(low, 0.2 - 0.196, 1e-4);
        assert_near(high, 0.2 + 0.196, 1e-4);
        assert_near(Bound::new(0.0, 100.0).reach(), 0.196, 1e-4);
    }

    #[test]
    fn an_unidentified_head_gets_what_the_others_leave() {
        let known = Precision {
            standard_error: Some(0.1),
            interval: [0.5, 0.9],
        };
        let mut heads = [known, Precision::UNKNOWN];

        fit_to_simplex(&mut heads, &[0.75, 0.25, 0.0], 0.5);

        assert_eq!(heads.map(|head| head.interval), [[0.25, 0.45], [0.0, 0.25]]);
    }
}
