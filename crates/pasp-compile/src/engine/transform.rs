//! The semantics, as transforms of second-level algebraic model counting: from a world's counts of
//! answer sets to the share of its mass that a goal gets.

use pasp_circuit::semiring::{Counts, Semiring, Wide};

use crate::{Bound, Semantics};

pub(super) type Transform = fn(Counts) -> Wide;

/// The transform for one bound of an event.
pub(super) fn transform(bound: Bound, semantics: Semantics) -> Transform {
    match (semantics, bound) {
        (Semantics::Credal, Bound::Upper) => brave,
        (Semantics::Credal, Bound::Lower) => cautious,
        (Semantics::MaxEnt, _) => proportion,
    }
}

pub(super) fn indicator(holds: bool) -> Wide {
    if holds { Wide::ONE } else { Wide::ZERO }
}

pub(super) fn brave(counts: Counts) -> Wide {
    indicator(counts.satisfying != Wide::ZERO)
}

fn cautious(counts: Counts) -> Wide {
    indicator(counts.satisfying != Wide::ZERO && counts.violating == Wide::ZERO)
}

fn proportion(counts: Counts) -> Wide {
    if counts == Counts::ZERO {
        Wide::ZERO
    } else {
        counts.satisfying.over(counts.total())
    }
}
