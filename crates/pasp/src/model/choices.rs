//! The probabilities of a choice's outcomes, and the chances of the variables of its chain.
//!
//! Variable `i` has the chance `p[i] / reach[i]`, where the *reach* is what the earlier outcomes
//! leave. Any root is linear in `p`, and its derivative by `p[i]` is what outcome `i` gives it beyond
//! "none of the outcomes". That follows from the derivatives by the variables, divided by their
//! reaches, as long as no reach is all but 0.

/// By how much outcomes may sum past 1, as those of a softmax in 32-bit floats do.
pub(super) const ROUNDING: f64 = 1e-5;
/// Below this reach, a derivative by way of the chain has too few digits.
const MIN_REACH: f64 = 1e-9;

/// Sets the chances of true and false. Outcomes that sum past 1 count as shares of their sum.
pub(super) fn set_chances(probabilities: &[f64], chances: &mut [[f64; 2]]) {
    // Going backwards, the reach is a sum, and a tiny one keeps its digits.
    let mut later = (1.0 - probabilities.iter().sum::<f64>()).max(0.0);
    if let ([probability], [only]) = (probabilities, &mut *chances) {
        *only = [probability.min(1.0), later];
        return;
    }

    for (&probability, chances) in probabilities.iter().zip(chances).rev() {
        let reach = probability + later;
        *chances = if reach > 0.0 {
            [probability / reach, later / reach]
        } else {
            [0.0, 1.0]
        };
        later = reach;
    }
}

/// Sets the chances that make `outcome` certain, or none of the outcomes if it is past the last.
pub(crate) fn set_certain(outcome: usize, chances: &mut [[f64; 2]]) {
    for (place, chances) in chances.iter_mut().enumerate() {
        *chances = [f64::from(place == outcome), f64::from(place != outcome)];
    }
}

/// Turns the derivatives by the variables into those by the outcomes. Fails, and leaves `slopes`
/// spoilt, if a reach is too small for that.
#[must_use]
pub(crate) fn by_outcomes(chances: &[[f64; 2]], slopes: &mut [f64]) -> Option<()> {
    let mut reach = 1.0;
    for (slope, [_, otherwise]) in slopes.iter_mut().zip(chances) {
        if reach < MIN_REACH {
            return None;
        }
        *slope /= reach;
        reach *= otherwise;
    }

    // Each slope is now what its outcome gives beyond the average of the later ones.
    let mut average = 0.0;
    for (slope, [chance, _]) in slopes.iter_mut().zip(chances).rev() {
        let beyond_later = *slope;
        *slope += average;
        average += chance * beyond_later;
    }
    Some(())
}
