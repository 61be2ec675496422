//! The outcomes of one choice, and the parameters that give them their shares.
//!
//! A parameter is its head's part of what the earlier heads leave (stick breaking), which suits the
//! circuits and the optimizers. Ties and intervals are about the *shares*: one for each head, and a
//! last one for the *leftover*, that none of the heads is chosen. The shares sum to 1.

use std::ops::Range;

/// The learnable heads of a statement.
#[derive(Clone, Debug)]
pub struct Simplex {
    /// The parameter of each head.
    pub parameters: Range<usize>,
    /// What the statement's fixed heads leave of 1. A head's probability is its share of this.
    pub available: f64,
    /// Whether the statement has several heads, learnable or not.
    pub is_disjunction: bool,
}

impl Simplex {
    pub(crate) fn head_count(&self) -> usize {
        self.parameters.len()
    }

    /// The parameter that divides what is left between the last head and the leftover.
    pub(crate) fn last(&self) -> usize {
        self.parameters.end - 1
    }

    /// The share of each outcome at `point`.
    pub(crate) fn shares(&self, point: &[f64]) -> Vec<f64> {
        let mut rest = 1.0;
        let mut shares = Vec::with_capacity(self.head_count() + 1);
        for parameter in &point[self.parameters.clone()] {
            shares.push(rest * parameter);
            rest *= 1.0 - parameter;
        }
        shares.push(rest);
        shares
    }

    /// The share of the leftover at `point`.
    pub(crate) fn leftover(&self, point: &[f64]) -> f64 {
        let parameters = point[self.parameters.clone()].iter();
        parameters.map(|parameter| 1.0 - parameter).product()
    }

    /// Moves `point` so that the shares are in proportion to `masses`. Heads for which nothing is
    /// left would divide it evenly.
    pub(crate) fn set_shares(&self, masses: &[f64], point: &mut [f64]) {
        debug_assert_eq!(masses.len(), self.head_count() + 1);

        let mut rest = masses[self.head_count()];
        for (head, parameter) in self.parameters.clone().enumerate().rev() {
            rest += masses[head];
            point[parameter] = if rest > 0.0 {
                masses[head] / rest
            } else {
                1.0 / (self.head_count() - head) as f64
            };
        }
    }

    /// Gives the leftover to the heads, in proportion to their shares.
    pub(crate) fn close(&self, point: &mut [f64]) {
        let mut masses = self.shares(point);
        masses[self.head_count()] = 0.0;
        self.set_shares(&masses, point);
    }

    /// Turns the `slope` by each parameter into that by each share, as it takes from the leftover.
    /// No parameter but the last may be 1.
    pub(crate) fn share_slopes(
        &self,
        point: &[f64],
        slope: impl Fn(usize) -> f64,
        slopes: &mut [f64],
    ) {
        let mut rest = 1.0;
        for (head, parameter) in self.parameters.clone().enumerate() {
            slopes[head] = slope(parameter) / rest;
            rest *= 1.0 - point[parameter];
        }

        // So far, each head takes from all later outcomes, in proportion to their shares.
        let mut later = 0.0;
        slopes[self.head_count()] = 0.0;
        for (head, parameter) in self.parameters.clone().enumerate().rev() {
            let advantage = slopes[head];
            slopes[head] += later;
            later += point[parameter] * advantage;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    const THREE_HEADS: Simplex = Simplex {
        parameters: 1..4,
        available: 1.0,
        is_disjunction: true,
    };

    #[test]
    fn closing_keeps_the_proportions_of_the_heads() {
        for (masses, wanted) in [
            ([1.0, 0.0, 3.0, 4.0], [0.25, 0.0, 0.75, 0.0]),
            ([0.0, 0.0, 0.0, 1.0], [1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 0.0]),
        ] {
            let mut point = [0.5; 4];
            THREE_HEADS.set_shares(&masses, &mut point);
            THREE_HEADS.close(&mut point);

            for (got, wanted) in THREE_HEADS.shares(&point).into_iter().zip(wanted) {
                assert_near(got, wanted, 1e-15);
            }
        }
    }

    #[test]
    fn the_slopes_of_a_linear_function_are_its_coefficients() {
        let coefficients = [2.0, -3.0, 7.0, 0.0];
        let value = |point: &[f64]| -> f64 {
            let terms = THREE_HEADS.shares(point).into_iter().zip(coefficients);
            terms.map(|(share, factor)| share * factor).sum()
        };
        let point = [0.0, 0.2, 0.7, 0.4];
        // It is linear in each parameter too.
        let slope = |parameter: usize| {
            let mut moved = point;
            moved[parameter] += 1.0;
            value(&moved) - value(&point)
        };

        let mut slopes = [f64::NAN; 4];
        THREE_HEADS.share_slopes(&point, slope, &mut slopes);

        for (got, wanted) in slopes.into_iter().zip(coefficients) {
            assert_near(got, wanted, 1e-12);
        }
    }
}
