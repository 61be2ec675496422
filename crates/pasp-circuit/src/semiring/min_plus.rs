//! The min-plus (tropical) semiring.

use super::{Semiring, Wide};

/// The cost of the cheapest model, or infinity if there is none. With the costs negated, it is the
/// max-plus semiring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MinPlus(pub f64);

impl Semiring for MinPlus {
    const ZERO: Self = Self(f64::INFINITY);
    const ONE: Self = Self(0.0);

    fn plus(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    fn times(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    /// A constant costs nothing, unless it is false.
    fn constant(value: Wide) -> Self {
        if value == Wide::ZERO {
            Self::ZERO
        } else {
            Self::ONE
        }
    }
}
