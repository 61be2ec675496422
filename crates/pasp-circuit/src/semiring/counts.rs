//! The inner semiring of the credal semantics: a pair of counts of answer sets.

use super::{Semiring, Wide};

/// How many answer sets satisfy a goal, and how many do not.
///
/// The second count is not the total, so that "all of them satisfy it" is an exact test against
/// zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counts {
    /// Those that satisfy the goal.
    pub satisfying: Wide,
    /// The others.
    pub violating: Wide,
}

impl Counts {
    /// One answer set that violates the goal.
    pub const VIOLATION: Self = Self {
        satisfying: Wide::ZERO,
        violating: Wide::ONE,
    };

    /// All answer sets.
    pub fn total(self) -> Wide {
        self.satisfying.plus(self.violating)
    }
}

impl Semiring for Counts {
    const ZERO: Self = Self {
        satisfying: Wide::ZERO,
        violating: Wide::ZERO,
    };
    const ONE: Self = Self {
        satisfying: Wide::ONE,
        violating: Wide::ZERO,
    };

    fn plus(self, other: Self) -> Self {
        Self {
            satisfying: self.satisfying.plus(other.satisfying),
            violating: self.violating.plus(other.violating),
        }
    }

    fn times(self, other: Self) -> Self {
        // Two parts of an answer set violate the goal together if either does.
        let violating = self
            .satisfying
            .times(other.violating)
            .plus(self.violating.times(other.total()));
        Self {
            satisfying: self.satisfying.times(other.satisfying),
            violating,
        }
    }

    fn constant(value: Wide) -> Self {
        Self {
            satisfying: value,
            violating: Wide::ZERO,
        }
    }
}
