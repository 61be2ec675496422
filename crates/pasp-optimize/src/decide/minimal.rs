//! All sets of decisions that meet the constraints and are minimal by inclusion.
//!
//! The decision search finds one set in a part of the space, which is then shrunk. Its supersets
//! are not minimal, and all other sets lack one of its members. So the rest of that part is split
//! by the first member that a set lacks (Lawler's partition): after `{a, b}`, into `not a` and
//! `a, not b`. Every minimal set is found in this way. Others may be found too, and are dropped once
//! a subset of theirs is.

use super::form::Corner;
use super::{Problem, search};
use crate::StopCondition;

/// Sets of decisions, each as the value of every decision.
#[derive(Debug)]
pub struct MinimalSets {
    /// None is a subset of another.
    pub sets: Vec<Vec<bool>>,
    /// Whether the search came to its end. If not, sets may be missing, and some may not be minimal.
    pub is_complete: bool,
}

fn is_subset(small: &[bool], large: &[bool]) -> bool {
    small.iter().zip(large).all(|(&own, &other)| other || !own)
}

impl Problem {
    /// The minimal sets of decisions that meet the constraints. The objective must be empty.
    pub fn minimal_sets(&self, until: StopCondition) -> MinimalSets {
        let mut sets: Vec<Vec<bool>> = Vec::new();
        let mut corner = Corner::new(&self.circuit);
        let mut pending = vec![vec![None; self.circuit.variable_count()]];
        let mut is_complete = true;

        while is_complete && let Some(mut partial) = pending.pop() {
            if !exclude_supersets(&mut partial, &sets) {
                continue;
            }
            let outcome = search::solve_within(self, None, partial.clone(), until);
            let Some(found) = outcome.best else {
                is_complete = outcome.open_bound.is_none();
                continue;
            };

            let set = self.shrunk(found.decisions, &partial, &mut corner);
            let first_part = pending.len();
            for member in 0..set.len() {
                if set[member] && partial[member].is_none() {
                    partial[member] = Some(false);
                    pending.push(partial.clone());
                    partial[member] = Some(true);
                }
            }
            // The parts that take least for granted go first, since their sets prune the others.
            pending[first_part..].reverse();

            if !sets.iter().any(|known| is_subset(known, &set)) {
                sets.retain(|known| !is_subset(&set, known));
                sets.push(set);
            }
            is_complete = pending.is_empty() || !(until.stop)();
        }
        MinimalSets { sets, is_complete }
    }

    /// `set` without those free members that it can spare one at a time.
    fn shrunk(
        &self,
        mut set: Vec<bool>,
        partial: &[Option<bool>],
        corner: &mut Corner,
    ) -> Vec<bool> {
        for member in 0..set.len() {
            if set[member] && partial[member].is_none() {
                set[member] = false;
                set[member] = self.judge(&set, corner).is_none();
            }
        }
        set
    }
}

/// Makes false each decision that would complete one of `sets`. Tells whether none is complete
/// already.
fn exclude_supersets(partial: &mut [Option<bool>], sets: &[Vec<bool>]) -> bool {
    for set in sets {
        let mut lacking = (0..set.len()).filter(|&at| set[at] && partial[at] != Some(true));
        match (lacking.next(), lacking.next()) {
            (None, _) => return false,
            (Some(last), None) => partial[last] = Some(false),
            _ => {}
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use pasp_circuit::{Shape, Trend};

    use super::*;
    use crate::Config;
    use crate::testing::{NEVER, assignments, cases, random_circuit};

    #[test]
    fn the_sets_are_those_that_listing_all_gives() {
        const COUNT: usize = 6;
        const THRESHOLD: f64 = 0.7;

        for mut rng in cases(200) {
            let circuit = random_circuit(&mut rng, COUNT, 1);
            let value =
                |set: &[bool]| circuit.evaluate(|at| [f64::from(set[at]), f64::from(!set[at])])[0];
            let feasible: Vec<Vec<bool>> = assignments(COUNT)
                .filter(|set| value(set) >= THRESHOLD)
                .collect();
            let mut wanted = feasible.clone();
            wanted.retain(|set| {
                !feasible
                    .iter()
                    .any(|other| other != set && is_subset(other, set))
            });

            let shape = Shape {
                trends: vec![Trend::BINATE; COUNT],
                is_coverage: false,
            };
            let mut problem =
                Problem::new(circuit.clone(), vec![shape], &Vec::new(), Config::default());
            problem.constrain(&vec![(0, 1.0)], Some(THRESHOLD), None);
            let mut found = problem.minimal_sets(NEVER);

            found.sets.sort();
            wanted.sort();
            assert!(found.is_complete);
            assert_eq!(found.sets, wanted);
        }
    }
}
