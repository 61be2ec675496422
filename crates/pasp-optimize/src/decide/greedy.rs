//! A good strategy to start from, by flipping one decision at a time.

use super::form::Corner;
use super::{Problem, Strategy};
use crate::StopCondition;

/// A flip that lowers the shortfall by less than this share of it makes no progress.
const LEAST_PROGRESS: f64 = 1e-9;

/// The best strategy that climbing from no decisions and from all of them finds, improved by swaps.
pub(super) fn strategy(problem: &Problem, until: StopCondition) -> Option<Strategy> {
    let count = problem.circuit.variable_count();
    let mut climber = Climber {
        problem,
        corner: Corner::new(&problem.circuit),
        until,
        effort: 0,
    };
    let beats = |other: &Strategy, best: &Strategy| {
        other.objective > best.objective + problem.objective.tolerance
    };

    let mut best = [false, true]
        .into_iter()
        .filter_map(|value| climber.climb(vec![value; count], None))
        .reduce(|best, other| if beats(&other, &best) { other } else { best })?;

    // A swap forces one flip, and lets the climb make up for it.
    let mut since_gain = 0;
    for decision in (0..count).cycle() {
        if since_gain == count || climber.effort > problem.config.swap_effort {
            break;
        }

        let mut decisions = best.decisions.clone();
        decisions[decision] = !decisions[decision];
        match climber.climb(decisions, Some(decision)) {
            Some(other) if beats(&other, &best) => {
                best = other;
                since_gain = 0;
            }
            _ => since_gain += 1,
        }
    }
    Some(best)
}

struct Climber<'a> {
    problem: &'a Problem,
    corner: Corner<'a>,
    until: StopCondition<'a>,
    /// How many circuit nodes have been visited.
    effort: usize,
}

/// By how much the constraints fail in all.
struct Shortfall {
    now: f64,
    after_flip: Vec<f64>,
}

impl Climber<'_> {
    /// Repairs `decisions` at the least cost, and then improves them, without touching `kept`.
    fn climb(&mut self, mut decisions: Vec<bool>, kept: Option<usize>) -> Option<Strategy> {
        loop {
            self.corner.move_to(&decisions);
            self.effort += self.problem.circuit.size();

            match self.best_flip(kept) {
                Some(flip) if !(self.until.stop)() => decisions[flip] = !decisions[flip],
                _ => return self.problem.judge(&decisions, &mut self.corner),
            }
        }
    }

    fn best_flip(&mut self, kept: Option<usize>) -> Option<usize> {
        let tolerance = self.problem.objective.tolerance;
        let gains = self.corner.flip_gains(&self.problem.objective);
        let shortfall = self.shortfall();

        let mut best = None;
        let mut best_merit = f64::NEG_INFINITY;
        for (flip, (&gain, &after)) in gains.iter().zip(&shortfall.after_flip).enumerate() {
            let merit = if shortfall.now == 0.0 && after == 0.0 && gain > tolerance {
                gain
            } else if after < shortfall.now * (1.0 - LEAST_PROGRESS) {
                // The tolerance makes the greater repair win among flips that cost nothing.
                (gain - tolerance) / (shortfall.now - after)
            } else {
                continue;
            };

            if Some(flip) != kept && merit >= best_merit {
                best = Some(flip);
                best_merit = merit;
            }
        }
        best
    }

    fn shortfall(&mut self) -> Shortfall {
        let mut shortfall = Shortfall {
            now: 0.0,
            after_flip: vec![0.0; self.problem.circuit.variable_count()],
        };

        for constraint in &self.problem.constraints {
            let missing = constraint.threshold() - self.corner.value(&constraint.form);
            shortfall.now += missing.max(0.0);

            let gains = self.corner.flip_gains(&constraint.form);
            for (after, gain) in shortfall.after_flip.iter_mut().zip(gains) {
                *after += (missing - gain).max(0.0);
            }
        }
        shortfall
    }
}
