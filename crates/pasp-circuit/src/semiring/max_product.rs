//! The max-product (Viterbi) semiring.

use super::{Semiring, Wide};

/// The weight of the heaviest model.
#[derive(Clone, Copy)]
pub(crate) struct MaxProduct(pub Wide);

impl Semiring for MaxProduct {
    const ZERO: Self = Self(Wide::ZERO);
    const ONE: Self = Self(Wide::ONE);

    fn plus(self, other: Self) -> Self {
        if self.0 >= other.0 { self } else { other }
    }

    fn times(self, other: Self) -> Self {
        Self(self.0.times(other.0))
    }

    fn constant(value: Wide) -> Self {
        Self(value)
    }
}
