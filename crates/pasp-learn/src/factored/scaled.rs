//! Vector lanes of floats that each carry their own scale, so that none underflows.
//!
//! The forward algorithm rescales its message at each step. A circuit has no steps, so here every
//! sum is rescaled. Unlike [`Wide`], this takes no branch, and all lanes go through the same
//! instructions. Scales are powers of two, so the digits are those of plain floats.

use std::array::from_fn;

use pasp_circuit::semiring::{Semiring, Wide};

/// The bits of a float below its exponent.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// What those of the exponent say for `2^0`.
const BIAS: i64 = 1023;
/// The exponent of 0. It is below any other, and far enough from the end to be added to itself.
const LEAST: i64 = i64::MIN / 8;

/// `N` numbers of at least 0, each `mantissa * 2^exponent`.
///
/// A sum has a mantissa of 0, or from 1 up to 2. A product is not rescaled, since every node of a
/// circuit is a sum of products.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaled<const N: usize> {
    mantissas: [f64; N],
    exponents: [i64; N],
}

/// `2^exponent` for an exponent of at most [`BIAS`], and 0 below the normal floats.
#[inline(always)]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS).max(0) as u64) << FRACTION_BITS)
}

impl<const N: usize> Scaled<N> {
    /// Moves the exponent of each of `values`, which are 0 or normal floats, into `exponents`.
    #[inline(always)]
    fn rescaled(values: [f64; N], exponents: [i64; N]) -> Self {
        let mut scaled = Self::ZERO;
        for lane in 0..N {
            let bits = values[lane].to_bits();
            let mantissa = f64::from_bits(bits & ((1 << FRACTION_BITS) - 1) | 1f64.to_bits());
            let exponent = exponents[lane] + (bits >> FRACTION_BITS) as i64 - BIAS;

            scaled.mantissas[lane] = if bits == 0 { 0.0 } else { mantissa };
            scaled.exponents[lane] = if bits == 0 { LEAST } else { exponent };
        }
        scaled
    }

    /// Finite floats of at least 0.
    pub fn new(values: [f64; N]) -> Self {
        let shifts = values.map(|value| if value.is_subnormal() { BIAS } else { 0 });
        Self::rescaled(
            from_fn(|lane| values[lane].abs() * power_of_two(shifts[lane])),
            shifts.map(|shift| -shift),
        )
    }

    /// Single numbers side by side.
    #[inline]
    pub fn of_lanes(lanes: [Scaled<1>; N]) -> Self {
        Self {
            mantissas: from_fn(|lane| lanes[lane].mantissas[0]),
            exponents: from_fn(|lane| lanes[lane].exponents[0]),
        }
    }

    /// The floats. One that is too small to be normal may become 0.
    #[inline]
    pub fn to_floats(self) -> [f64; N] {
        from_fn(|lane| self.mantissas[lane] * power_of_two(self.exponents[lane].min(BIAS)))
    }

    /// The natural logarithms.
    pub fn logarithms(self) -> [f64; N] {
        let ln_2 = std::f64::consts::LN_2;
        from_fn(|lane| self.mantissas[lane].ln() + self.exponents[lane] as f64 * ln_2)
    }

    /// Each of `dividends` over this, and 0 where this is 0.
    pub fn dividing(self, dividends: [f64; N]) -> Self {
        let dividends = Self::new(dividends);
        let quotients = from_fn(|lane| match self.mantissas[lane] {
            0.0 => 0.0,
            divisor => dividends.mantissas[lane] / divisor,
        });
        let exponents = from_fn(|lane| dividends.exponents[lane] - self.exponents[lane]);
        Self::rescaled(quotients, exponents)
    }
}

impl<const N: usize> Semiring for Scaled<N> {
    const ZERO: Self = Self {
        mantissas: [0.0; N],
        exponents: [LEAST; N],
    };
    const ONE: Self = Self {
        mantissas: [1.0; N],
        exponents: [0; N],
    };

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let mut sums = [0.0; N];
        let mut exponents = [0; N];
        for lane in 0..N {
            let exponent = self.exponents[lane].max(other.exponents[lane]);
            let own = self.mantissas[lane] * power_of_two(self.exponents[lane] - exponent);
            let more = other.mantissas[lane] * power_of_two(other.exponents[lane] - exponent);
            sums[lane] = own + more;
            exponents[lane] = exponent;
        }
        Self::rescaled(sums, exponents)
    }

    #[inline(always)]
    fn times(mut self, other: Self) -> Self {
        for lane in 0..N {
            self.mantissas[lane] *= other.mantissas[lane];
            self.exponents[lane] += other.exponents[lane];
        }
        self
    }

    fn constant(value: Wide) -> Self {
        Self::new([value.to_f64(); N])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn the_digits_are_those_of_floats() {
        let values = [0.0, 1e-100, 0.3, 1.0, 7e20];
        for a in values {
            for b in values {
                let got = Scaled::new([a]).times(Scaled::new([b]));
                let got = got.plus(Scaled::new([b]));
                assert_eq!(got.to_floats(), [a * b + b]);
                assert_eq!(Scaled::new([b]).dividing([0.0]).to_floats(), [0.0]);
            }
        }
    }

    #[test]
    fn each_lane_leaves_the_range_of_floats_on_its_own() {
        let bases = [1e-310, 0.1, 1.0, 0.0];
        let mut power = Scaled::ONE;
        for _ in 0..5000 {
            power = power.times(Scaled::new(bases)).plus(Scaled::ZERO);
        }

        let logarithms = power.logarithms();
        for lane in 0..3 {
            assert_near(logarithms[lane], 5000.0 * bases[lane].ln(), 1e-8);
        }
        assert_eq!(logarithms[3], f64::NEG_INFINITY);

        let back = power.dividing([3.0; 4]).times(power).to_floats();
        for (got, wanted) in back.into_iter().zip([3.0, 3.0, 3.0, 0.0]) {
            assert_near(got, wanted, 1e-15);
        }
    }
}
