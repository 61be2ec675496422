//! What takes the place of EM's update when the likelihood is normalized.
//!
//! The slope of a normalized likelihood is the difference of two expected counts: those given the
//! rows, and the *baseline*, given only that there is an answer set. So the odds of each parameter
//! are multiplied by the ratio of the odds of those counts. For a parameter that no constraint
//! depends on, the baseline has the present odds, and this is the update of EM.
//!
//! The step points uphill, but all parameters together may overshoot. It is then halved, so that
//! the likelihood never falls. EM itself would count the worlds that were drawn and rejected as
//! missing data, and would all but stand still where most worlds are.

use crate::em::Counts;
use crate::inside;
use crate::objective::Value;
use crate::run::{Limits, Run};

/// The step that a run is trying.
#[derive(Default)]
pub(crate) struct Scaling {
    /// The best parameters so far.
    origin: Vec<f64>,
    /// What a whole step adds to the logarithm of the odds of each.
    shifts: Vec<f64>,
    /// How often the step is halved.
    halvings: i32,
}

impl Scaling {
    /// Steps on from the run's present point. `counts` gives those of a parameter with some value,
    /// and its baseline, with equal totals.
    pub fn advance(&mut self, run: &mut Run, counts: impl Fn(usize, f64) -> [Counts; 2]) {
        self.origin.clone_from(&run.fit.parameters);
        self.shifts.clear();
        self.shifts.resize(self.origin.len(), 0.0);
        for (parameter, value) in run.free_parameters() {
            let [given_rows, baseline] = counts(parameter, *value);
            if given_rows.total() > 0.0 {
                let log_odds = |counts: Counts| logit(inside(counts.when_true / counts.total()));
                self.shifts[parameter] = log_odds(given_rows) - log_odds(baseline);
            }
        }

        self.halvings = (self.halvings - 1).max(0);
        self.take_step(run);
    }

    /// Counts an iteration whose step led down to `value`, and tries a shorter one.
    pub fn retreat(&mut self, run: &mut Run, value: Value, limits: Limits) {
        run.fit.parameters.clone_from(&self.origin);
        self.halvings += 1;

        let is_too_short = self.halvings > f64::MANTISSA_DIGITS as i32;
        run.fit.converged = run.fit.score - value.score <= limits.tolerance || is_too_short;
        run.count_iteration(limits);
        if !run.is_over(limits) {
            self.take_step(run);
        }
    }

    fn take_step(&self, run: &mut Run) {
        let length = 0.5f64.powi(self.halvings);
        for (parameter, value) in run.free_parameters() {
            let log_odds = logit(self.origin[parameter]) + length * self.shifts[parameter];
            *value = inside(1.0 / (1.0 + (-log_odds).exp()));
        }
    }
}

fn logit(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}
