//! What a search maximizes: the log-likelihood, with two optional terms.
//!
//! ```text
//!   sum of weight * ln(probability of the row)
//! - total weight * ln(probability that there is an answer set)     to normalize
//! + sum of pseudocount * ln(probability of the outcome)            to smooth
//! ```
//!
//! The first two lines are the log-likelihood that is reported, and all three are the *score*.

use crate::em::{Counts, expected_counts};
use crate::{AnyModel, Config, Likelihood};

/// The terms of the score.
#[derive(Clone, Copy)]
pub(crate) struct Objective<'a> {
    pub model: &'a AnyModel,
    /// See [`Problem::consistent`](crate::Problem::consistent).
    pub consistent: Option<&'a AnyModel>,
    /// Those of each parameter, if there are any.
    pub pseudocounts: Option<&'a [Counts]>,
}

/// The objective at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub score: f64,
    pub log_likelihood: f64,
}

impl Value {
    /// That of a point which explains nothing, or has not been evaluated.
    pub const WORST: Self = Self {
        score: f64::NEG_INFINITY,
        log_likelihood: f64::NEG_INFINITY,
    };
}

impl Objective<'_> {
    pub fn pseudocounts(&self, parameter: usize) -> Counts {
        self.pseudocounts
            .map_or(Counts::default(), |all| all[parameter])
    }

    /// The value at `point`, given the log-likelihood there.
    pub fn value(&self, point: &[f64], log_likelihood: f64) -> Value {
        let mut score = log_likelihood;
        for (counts, parameter) in self.pseudocounts.into_iter().flatten().zip(point) {
            if counts.when_true > 0.0 {
                score += counts.when_true * parameter.ln();
            }
            if counts.when_false > 0.0 {
                score += counts.when_false * (1.0 - parameter).ln();
            }
        }
        Value {
            score,
            log_likelihood,
        }
    }

    /// For each parameter, whether the log-likelihood under these `weights` depends on it.
    pub fn informed(&self, weights: &[f64]) -> Vec<bool> {
        let mut informed = self.model.informed(weights);
        if let Some(consistent) = self.consistent
            && weights.iter().any(|&weight| weight > 0.0)
        {
            for (own, other) in informed.iter_mut().zip(consistent.informed(&[1.0])) {
                *own |= other;
            }
        }
        informed
    }
}

/// The memory for evaluating an objective at `N` points at once, each with its own weights.
pub(crate) struct Scorer<'a, const N: usize> {
    objective: Objective<'a>,
    rows: Likelihood<'a, N>,
    consistent: Option<Likelihood<'a, N>>,
    pub total_weights: [f64; N],
}

impl<'a, const N: usize> Scorer<'a, N> {
    pub fn new(objective: Objective<'a>, weights: [&'a [f64]; N], config: &Config) -> Self {
        let rows = Likelihood::with_config(objective.model, weights, config);
        let total_weights = weights.map(|weights| weights.iter().sum());
        Self::of_rows(objective, rows, total_weights, config)
    }

    /// With `rows` in the place of the objective's own.
    pub fn of_rows(
        objective: Objective<'a>,
        rows: Likelihood<'a, N>,
        total_weights: [f64; N],
        config: &Config,
    ) -> Self {
        let once = |model| Likelihood::with_config(model, [&[1.0]; N], config);
        Self {
            objective,
            rows,
            consistent: objective.consistent.map(once),
            total_weights,
        }
    }

    pub fn evaluate(&mut self, points: [&[f64]; N]) -> [Value; N] {
        let totals = self.rows.evaluate(points);
        let divisors = match &mut self.consistent {
            Some(consistent) => consistent.evaluate(points),
            None => [0.0; N],
        };

        std::array::from_fn(|lane| {
            let total_weight = self.total_weights[lane];
            if total_weight == 0.0 {
                self.objective.value(points[lane], 0.0)
            } else if divisors[lane].is_finite() {
                let log_likelihood = totals[lane] - total_weight * divisors[lane];
                self.objective.value(points[lane], log_likelihood)
            } else {
                Value::WORST
            }
        })
    }

    // These are about the point that was last evaluated in `lane`, where `parameter` has `value`.

    /// The expected counts given the rows, with the pseudocounts.
    pub fn counts(&self, lane: usize, parameter: usize, value: f64) -> Counts {
        let mut counts = expected_counts(value, self.rows.derivatives(lane, parameter));
        counts += self.objective.pseudocounts(parameter);
        counts
    }

    /// The expected counts of as many rows that say only that there is an answer set, if the
    /// likelihood is normalized.
    pub fn baseline(&self, lane: usize, parameter: usize, value: f64) -> Counts {
        let Some(consistent) = &self.consistent else {
            return Counts::default();
        };

        let once = expected_counts(value, consistent.derivatives(lane, parameter));
        Counts {
            when_true: self.total_weights[lane] * once.when_true,
            when_false: self.total_weights[lane] * once.when_false,
        }
    }

    /// The derivative of the score.
    pub fn slope(&self, lane: usize, parameter: usize, value: f64) -> f64 {
        let mut slope = self.rows.derivatives(lane, parameter).slope();
        if let Some(consistent) = &self.consistent {
            slope -= self.total_weights[lane] * consistent.derivatives(lane, parameter).slope();
        }

        let pseudocounts = self.objective.pseudocounts(parameter);
        if pseudocounts.when_true > 0.0 {
            slope += pseudocounts.when_true / value;
        }
        if pseudocounts.when_false > 0.0 {
            slope -= pseudocounts.when_false / (1.0 - value);
        }
        slope
    }
}

impl Scorer<'_, 1> {
    pub fn value_at(&mut self, point: &[f64]) -> Value {
        let [value] = self.evaluate([point]);
        value
    }
}
