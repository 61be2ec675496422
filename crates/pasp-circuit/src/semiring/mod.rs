//! The number systems that a circuit is evaluated in.

mod counts;
mod lanes;
mod wide;

pub use counts::Counts;
pub use lanes::Lanes;
pub use wide::Wide;

/// A commutative semiring.
pub trait Semiring: Copy {
    /// The identity of `plus`, which `times` absorbs.
    const ZERO: Self;
    /// The identity of `times`.
    const ONE: Self;

    /// The sum.
    fn plus(self, other: Self) -> Self;
    /// The product.
    fn times(self, other: Self) -> Self;
    /// The value of a constant leaf.
    fn constant(value: Wide) -> Self;
}

impl Semiring for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    fn constant(value: Wide) -> Self {
        value.to_f64()
    }
}
