//! The bounds of a query from the values of its roots, and their derivatives by those.

use pasp_circuit::conditional;
use pasp_circuit::semiring::{Semiring, Wide};

use crate::Bound;

/// Where the goals of a query start among the roots. They are the lower and the upper bound with the
/// query, and then, if it can have evidence, those without it.
#[derive(Clone, Copy, Debug)]
pub(super) struct QueryRoots {
    pub first: usize,
    /// Whether it is conditional even in a row that observes nothing.
    pub is_always_conditional: bool,
}

/// One bound of one query in one row: `own`, or else `own / (own + rival)`.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub bound: Bound,
    pub own: usize,
    pub rival: Option<usize>,
}

/// The derivative by a root, as a signed factor times a size that cannot overflow.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub factor: f64,
    pub size: Wide,
}

impl Seed {
    pub const ZERO: Self = Self {
        factor: 0.0,
        size: Wide::ZERO,
    };

    /// Its product with `value`.
    pub fn times(self, value: Wide) -> f64 {
        self.factor * self.size.times(value).to_f64()
    }
}

impl QueryRoots {
    /// The lower and the upper bound.
    pub fn shares(self, row_has_evidence: bool) -> [Share; 2] {
        let [lower_with, upper_with, lower_without, upper_without] =
            std::array::from_fn(|at| self.first + at);
        let is_conditional = self.is_always_conditional || row_has_evidence;
        [
            Share {
                bound: Bound::Lower,
                own: lower_with,
                rival: is_conditional.then_some(upper_without),
            },
            Share {
                bound: Bound::Upper,
                own: upper_with,
                rival: is_conditional.then_some(lower_without),
            },
        ]
    }
}

impl Share {
    /// Whether some answer set satisfies the evidence of a query with these shares.
    pub fn is_possible([lower, upper]: [Self; 2], values: &[Wide]) -> bool {
        lower
            .rival
            .is_none_or(|without| values[upper.own].plus(values[without]) != Wide::ZERO)
    }

    /// Whether underflow in the `values` of the roots may have cost it digits. `is_false` tells the
    /// roots that are 0 whatever the weights.
    pub fn is_imprecise(
        self,
        values: &[Wide],
        is_false: impl Fn(usize) -> bool,
        is_logarithm: bool,
    ) -> bool {
        /// Dividing by less than this can bring a number that has underflowed back into sight.
        const SMALL_DIVISOR: f64 = 1e-20;

        let is_doubtful =
            |root: usize| values[root].to_f64() < Wide::NEEDED_BELOW && !is_false(root);
        match self.rival {
            Some(rival) if values[self.own].plus(values[rival]).to_f64() < SMALL_DIVISOR => {
                is_doubtful(self.own) || is_doubtful(rival)
            }
            _ => is_logarithm && is_doubtful(self.own),
        }
    }

    pub fn value(self, values: &[Wide], is_logarithm: bool) -> f64 {
        let own = values[self.own];
        let value = match (self.rival, self.bound) {
            (None, _) => own,
            (Some(rival), Bound::Lower) => conditional::lower(own, values[rival]),
            (Some(rival), _) => conditional::upper(own, values[rival]),
        };
        // Rounding can leave a sum of probabilities a hair above 1.
        if is_logarithm {
            value.ln().min(0.0)
        } else {
            value.to_f64().min(1.0)
        }
    }

    /// Sets the derivatives of `factor` times its value by its roots. Where the value is 0 / 0 or
    /// the logarithm of 0, they are left at 0.
    pub fn set_seeds(self, factor: f64, values: &[Wide], is_logarithm: bool, seeds: &mut [Seed]) {
        let own = values[self.own];
        if factor == 0.0 || is_logarithm && own == Wide::ZERO {
            return;
        }

        let Some(rival) = self.rival else {
            let size = if is_logarithm {
                Wide::ONE.over(own)
            } else {
                Wide::ONE
            };
            seeds[self.own] = Seed { factor, size };
            return;
        };
        let total = own.plus(values[rival]);
        if total != Wide::ZERO {
            let divisor = total.times(if is_logarithm { own } else { total });
            seeds[self.own] = Seed {
                factor,
                size: values[rival].over(divisor),
            };
            seeds[rival] = Seed {
                factor: -factor,
                size: own.over(divisor),
            };
        }
    }
}
