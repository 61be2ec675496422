//! Credal conditioning (Fagin and Halpern, 1991).
//!
//! Given evidence `e`, the lower probability of `q` is `L(q,e) / (L(q,e) + U(not q,e))`, and the
//! upper one is `U(q,e) / (U(q,e) + L(not q,e))`.

use crate::semiring::{Semiring, Wide};

/// The lower probability of `q` given `e`, from `L(q,e)` and `U(not q,e)`.
///
/// If both are 0, no answer set with `e` lacks `q`, and it is 1.
pub fn lower(lower_with: Wide, upper_without: Wide) -> Wide {
    share(lower_with, upper_without).unwrap_or(Wide::ONE)
}

/// The upper probability of `q` given `e`, from `U(q,e)` and `L(not q,e)`.
///
/// If both are 0, no answer set with `e` has `q`, and it is 0.
pub fn upper(upper_with: Wide, lower_without: Wide) -> Wide {
    share(upper_with, lower_without).unwrap_or(Wide::ZERO)
}

fn share(own: Wide, rival: Wide) -> Option<Wide> {
    let total = own.plus(rival);
    (total != Wide::ZERO).then(|| own.over(total))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bound_is_its_share_of_the_evidence() {
        assert_eq!(lower(0.125.into(), 0.375.into()).to_f64(), 0.25);
        assert_eq!(upper(0.375.into(), 0.125.into()).to_f64(), 0.75);
    }

    #[test]
    fn without_any_mass_the_bounds_are_what_the_answer_sets_agree_on() {
        assert_eq!(lower(Wide::ZERO, Wide::ZERO), Wide::ONE);
        assert_eq!(upper(Wide::ZERO, Wide::ZERO), Wide::ZERO);
    }
}
