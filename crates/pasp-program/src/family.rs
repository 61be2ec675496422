//! Learnable parameters, and how they give the probabilities of a statement's heads.
//!
//! A parameter is its head's share of what the fixed heads and the earlier learnable ones leave
//! (stick breaking). So any values in [0, 1] keep the heads on their simplex.

use crate::Instance;

/// The learnable heads of a statement, shared by some of its instances.
#[derive(Clone, Debug)]
pub struct Family {
    /// The instances that share the parameters.
    pub instance: Instance,
    /// What the fixed heads leave of 1.
    pub available: f64,
    /// The index of the first head's parameter; the others follow.
    pub first: usize,
    /// The heads.
    pub heads: Vec<Learnable>,
}

/// One learnable head.
#[derive(Clone, Copy, Debug)]
pub struct Learnable {
    /// Its index in the statement.
    pub head: usize,
    /// The probability that the program gives to start from.
    pub start: Option<f64>,
}

impl Family {
    /// The start value of each parameter. A head with no start value gets `default`, or an even
    /// share if it is one of several.
    pub fn start(&self, default: f64) -> Vec<f64> {
        let given: f64 = self.heads.iter().filter_map(|head| head.start).sum();
        let free = (self.available - given).max(0.0);
        let share = if self.heads.len() == 1 {
            default * free
        } else {
            // "None of the heads" takes a share too.
            let unset = self.heads.iter().filter(|head| head.start.is_none());
            free / (unset.count() as f64 + 1.0)
        };

        let mut rest = self.available;
        let mut parameters = Vec::with_capacity(self.heads.len());
        for head in &self.heads {
            let probability = head.start.unwrap_or(share);
            parameters.push(if rest > 0.0 {
                (probability / rest).min(1.0)
            } else {
                0.0
            });
            rest -= probability;
        }
        parameters
    }

    /// The probability of each head, given all `parameters`.
    pub fn probabilities(&self, parameters: &[f64]) -> Vec<f64> {
        let mut rest = self.available;
        let mut probabilities = Vec::with_capacity(self.heads.len());
        for parameter in &parameters[self.first..][..self.heads.len()] {
            probabilities.push(rest * parameter);
            rest *= 1.0 - parameter;
        }
        probabilities
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn start_values_give_back_the_written_probabilities() {
        let starts = [Some(0.25), None, None];
        let family = Family {
            instance: Instance {
                statement: 0,
                copy: None,
                binding: Default::default(),
            },
            available: 0.625,
            first: 0,
            heads: starts.map(|start| Learnable { head: 0, start }).into(),
        };

        let probabilities = family.probabilities(&family.start(0.5));

        for (got, wanted) in probabilities.into_iter().zip([0.25, 0.125, 0.125]) {
            assert!((got - wanted).abs() < 1e-15, "{got} is not {wanted}");
        }
    }
}
