//! The mass that a continuous distribution gives to a range.

use std::f64::consts::SQRT_2;

use pasp_syntax::continuous::Distribution;
use statrs::function::gamma::{gamma_lr, gamma_ur};

/// The masses on the two sides of a point. Each is computed by itself, so that a thin tail keeps
/// its digits.
struct Tails {
    below: f64,
    above: f64,
}

impl Tails {
    const ALL_ABOVE: Self = Self {
        below: 0.0,
        above: 1.0,
    };
    const ALL_BELOW: Self = Self {
        below: 1.0,
        above: 0.0,
    };

    fn at(point: f64, distribution: Distribution) -> Self {
        match distribution {
            Distribution::Gaussian { mean, deviation } => {
                let distance = (point - mean) / deviation / SQRT_2;
                Self {
                    below: libm::erfc(-distance) / 2.0,
                    above: libm::erfc(distance) / 2.0,
                }
            }
            Distribution::Exponential { .. } if point <= 0.0 => Self::ALL_ABOVE,
            Distribution::Exponential { rate } => Self {
                below: -(-rate * point).exp_m1(),
                above: (-rate * point).exp(),
            },
            Distribution::Gamma { rate, .. } if rate * point <= 0.0 => Self::ALL_ABOVE,
            Distribution::Gamma { rate, .. } if rate * point == f64::INFINITY => Self::ALL_BELOW,
            Distribution::Gamma { shape, rate } => Self {
                below: gamma_lr(shape, rate * point),
                above: gamma_ur(shape, rate * point),
            },
            Distribution::Uniform { start, width } => Self {
                below: ((point - start) / width).clamp(0.0, 1.0),
                above: ((start + width - point) / width).clamp(0.0, 1.0),
            },
        }
    }
}

/// The probability of a value from `low` to `high`, which may be infinite.
pub(crate) fn mass(distribution: Distribution, [low, high]: [f64; 2]) -> f64 {
    let start = Tails::at(low, distribution);
    let end = Tails::at(high, distribution);
    let mass = if end.below <= start.above {
        end.below - start.below
    } else {
        start.above - end.above
    };
    // A subnormal number has too few digits to be a probability.
    if mass < f64::MIN_POSITIVE { 0.0 } else { mass }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masses_match_closed_forms_far_into_the_tails() {
        const INFINITY: f64 = f64::INFINITY;
        let gaussian = Distribution::Gaussian {
            mean: 20.0,
            deviation: 5.0,
        };
        let exponential = Distribution::Exponential { rate: 2.0 };
        let gamma = Distribution::Gamma {
            shape: 2.0,
            rate: 0.5,
        };
        let uniform = Distribution::Uniform {
            start: -1.0,
            width: 8.0,
        };

        for (distribution, range, wanted) in [
            (gaussian, [-INFINITY, 15.0], 0.158_655_253_931_457_07),
            (gaussian, [70.0, INFINITY], 7.619_853_024_160_527e-24),
            (exponential, [-3.0, 1e-12], 2e-12),
            (exponential, [50.0, INFINITY], (-100f64).exp()),
            (gamma, [-INFINITY, 2.0], 1.0 - 2.0 / 1f64.exp()),
            (gamma, [200.0, INFINITY], 101.0 * (-100f64).exp()),
            (uniform, [5.0, 100.0], 0.25),
        ] {
            let got = mass(distribution, range);
            assert!((got / wanted - 1.0).abs() < 1e-11, "{got} is not {wanted}");
        }
    }
}
