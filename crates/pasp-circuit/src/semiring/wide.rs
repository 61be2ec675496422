//! Floats whose exponent does not run out.

use super::Semiring;

/// `2^512`.
const STEP: f64 = f64::from_bits((1023 + 512) << 52);
/// `2^256`.
const LIMIT: f64 = f64::from_bits((1023 + 256) << 52);

/// A finite number of at least 0, with the precision of `f64` and no overflow or underflow.
///
/// It is `mantissa * 2^(512 * scale)`, with the mantissa from `2^-256` up to `2^256`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Wide {
    scale: i64,
    mantissa: f64,
}

impl Wide {
    /// A probability below this may have lost digits to underflow in `f64`.
    pub const NEEDED_BELOW: f64 = 1e-280;

    #[inline]
    fn normalized(mantissa: f64, scale: i64) -> Self {
        if mantissa >= LIMIT {
            Self {
                mantissa: mantissa / STEP,
                scale: scale + 1,
            }
        } else if mantissa >= 1.0 / LIMIT {
            Self { mantissa, scale }
        } else if mantissa > 0.0 {
            Self {
                mantissa: mantissa * STEP,
                scale: scale - 1,
            }
        } else {
            Self::ZERO
        }
    }

    /// The nearest float, which may be 0 or infinite.
    pub fn to_f64(self) -> f64 {
        // Three steps take any mantissa out of the range of floats.
        let step = if self.scale < 0 { 1.0 / STEP } else { STEP };
        (0..self.scale.unsigned_abs().min(3)).fold(self.mantissa, |value, _| value * step)
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        self.mantissa.ln() + self.scale as f64 * 512.0 * std::f64::consts::LN_2
    }

    /// The quotient by a number that is not 0.
    pub fn over(self, other: Self) -> Self {
        Self::normalized(self.mantissa / other.mantissa, self.scale - other.scale)
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        // The smallest and the largest floats are two steps away from a mantissa.
        let once = Self::normalized(value, 0);
        Self::normalized(once.mantissa, once.scale)
    }
}

impl Semiring for Wide {
    // The scale is below any other, and far enough from the end to be added to itself.
    const ZERO: Self = Self {
        mantissa: 0.0,
        scale: i64::MIN / 4,
    };
    const ONE: Self = Self {
        mantissa: 1.0,
        scale: 0,
    };

    #[inline]
    fn plus(self, other: Self) -> Self {
        let (large, small) = if self.scale >= other.scale {
            (self, other)
        } else {
            (other, self)
        };
        match large.scale - small.scale {
            0 => Self::normalized(large.mantissa + small.mantissa, large.scale),
            1 => Self::normalized(large.mantissa + small.mantissa / STEP, large.scale),
            // The smaller one is below the last digit of the larger.
            _ => large,
        }
    }

    #[inline]
    fn times(self, other: Self) -> Self {
        Self::normalized(self.mantissa * other.mantissa, self.scale + other.scale)
    }

    fn constant(value: Wide) -> Self {
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_leave_the_range_of_floats_and_come_back() {
        let power = |base: f64| (0..5000).fold(Wide::ONE, |product, _| product.times(base.into()));
        assert!((power(0.1).ln() / (5000.0 * 0.1f64.ln()) - 1.0).abs() < 1e-14);
        assert_eq!(power(0.1).to_f64(), 0.0);
        assert_eq!(power(10.0).to_f64(), f64::INFINITY);
        assert!((power(0.1).plus(power(0.1)).times(power(10.0)).to_f64() - 2.0).abs() < 1e-11);
        assert!(Wide::ZERO < power(0.1) && power(0.1) < power(0.2));
    }

    #[test]
    fn floats_are_kept_exactly() {
        for value in [0.0, 5e-324, 1e-300, 1e-77, 0.3, 1e77, f64::MAX] {
            assert_eq!(Wide::from(value).to_f64(), value);
        }
    }
}
