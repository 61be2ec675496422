//! A good strategy to start from, by flipping one decision at a time.

use super::Problem;
use super::form::{Corner, Form};
use crate::StopCondition;

/// How many circuit nodes the search for better swaps may visit in all.
const EFFORT: usize = 30_000_000;

struct Climb<'a> {
    problem: &'a Problem,
    corner: Corner<'a>,
    until: StopCondition<'a>,
    spent: usize,
}

/// The best strategy that climbing from no decisions and from all of them finds, improved by swaps.
pub(super) fn strategy(problem: &Problem, until: StopCondition) -> Option<Vec<bool>> {
    let count = problem.circuit.variable_count();
    let mut climb = Climb {
        problem,
        corner: Corner::new(&problem.circuit),
        until,
        spent: 0,
    };
    let starts = [false, true]
        .into_iter()
        .filter_map(|value| climb.from(vec![value; count], None));
    let mut best = starts.reduce(|best, other| {
        if other.1 > best.1 + problem.objective.tolerance {
            other
        } else {
            best
        }
    })?;
    let mut since_gain = 0;
    for decision in (0..count).cycle() {
        if since_gain == count || climb.spent > EFFORT {
            break;
        }
        let mut decisions = best.0.clone();
        decisions[decision] ^= true;
        match climb
            .from(decisions, Some(decision))
            .filter(|other| other.1 > best.1 + problem.objective.tolerance)
        {
            Some(better) => (best, since_gain) = (better, 0),
            None => since_gain += 1,
        }
    }
    Some(best.0)
}

impl Climb<'_> {
    /// The value of `form`, and its change under each flip.
    fn changes(&mut self, form: &Form) -> (f64, Vec<f64>) {
        let mut changes = self.corner.circuit_slopes(form);
        for ((change, slope), &taken) in changes
            .iter_mut()
            .zip(&form.linear.slopes)
            .zip(&self.corner.decisions)
        {
            *change = if taken {
                -*change - slope
            } else {
                *change + slope
            };
        }
        (self.corner.value(form), changes)
    }

    /// Repairs `decisions` at the least cost, and then improves them, without touching `kept`.
    fn from(&mut self, mut decisions: Vec<bool>, kept: Option<usize>) -> Option<(Vec<bool>, f64)> {
        let problem = self.problem;
        loop {
            self.corner.move_to(&decisions);
            self.spent += problem.circuit.size();
            let (objective, gains) = self.changes(&problem.objective);
            let (mut shortfall, mut after) = (0.0, vec![0.0; decisions.len()]);
            for (form, threshold) in &problem.constraints {
                let (value, changes) = self.changes(form);
                shortfall += (threshold - value).max(0.0);
                after
                    .iter_mut()
                    .zip(changes)
                    .for_each(|(after, change)| *after += (threshold - value - change).max(0.0));
            }
            let merit = |flip: usize| match shortfall {
                0.0 => (after[flip] == 0.0 && gains[flip] > problem.objective.tolerance)
                    .then_some(gains[flip]),
                _ => (after[flip] < shortfall * (1.0 - 1e-9)).then(|| {
                    (gains[flip] - problem.objective.tolerance) / (shortfall - after[flip])
                }),
            };
            let flips = (0..decisions.len())
                .filter(|&flip| Some(flip) != kept)
                .filter_map(|flip| Some((flip, merit(flip)?)));
            match flips
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|_| !(self.until.stop)())
            {
                Some((flip, _)) => decisions[flip] ^= true,
                None => return (shortfall == 0.0).then_some((decisions, objective)),
            }
        }
    }
}
