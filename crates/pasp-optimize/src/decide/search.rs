//! Depth-first branch and bound, straight on the circuit.
//!
//! The objective is one more constraint: to beat the best strategy so far. Each constraint that needs the circuit is
//! bounded above by linear functions, and each of those is weighed against the linear constraints, such as a budget.
//! That both prunes and fixes decisions.

use pasp_circuit::{Range, Ranges};

use super::form::{Affine, Corner, Form};
use super::knapsack::Partial;
use super::majorant::Majorant;
use super::{Outcome, Problem};
use crate::StopCondition;

/// A majorant takes a float for each node and free decision, and is skipped beyond this many.
const MAJORANT_FLOATS: usize = 1 << 24;

struct Search<'a> {
    problem: &'a Problem,
    /// The objective and then the constraints, each with its threshold.
    forms: Vec<(&'a Form, f64)>,
    best: Option<Vec<bool>>,
    corner: Corner<'a>,
    ranges: Ranges<'a>,
    majorant: Majorant<'a>,
}

/// A part of the search space.
#[derive(Clone)]
struct Branch {
    partial: Vec<Option<bool>>,
    /// The most that the objective can be in it.
    bound: f64,
    /// How much each decision is worth, which guides bounding and branching.
    worth: Vec<f64>,
}

pub(super) fn solve(problem: &Problem, start: Option<Vec<bool>>, until: StopCondition) -> Outcome {
    let (circuit, constraints) = (
        &problem.circuit,
        problem
            .constraints
            .iter()
            .map(|(form, threshold)| (form, *threshold)),
    );
    let forms = std::iter::once((&problem.objective, f64::NEG_INFINITY))
        .chain(constraints)
        .collect();
    let mut search = Search {
        problem,
        forms,
        best: None,
        corner: Corner::new(circuit),
        ranges: Ranges::new(circuit),
        majorant: Majorant::new(circuit),
    };
    start.iter().for_each(|decisions| search.offer(decisions));
    let count = circuit.variable_count();
    let mut pending = vec![Branch {
        partial: vec![None; count],
        bound: f64::INFINITY,
        worth: vec![0.0; count],
    }];
    while let Some(mut branch) = pending.pop() {
        if search.narrow(&mut branch).is_some() {
            let free = (0..count).filter(|&at| branch.partial[at].is_none());
            match free.max_by(|&a, &b| branch.worth[a].abs().total_cmp(&branch.worth[b].abs())) {
                None => search.offer(
                    &branch
                        .partial
                        .iter()
                        .map(|&value| value == Some(true))
                        .collect::<Vec<_>>(),
                ),
                Some(decision) => {
                    for value in [branch.worth[decision] <= 0.0, branch.worth[decision] > 0.0] {
                        branch.partial[decision] = Some(value);
                        pending.push(branch.clone());
                    }
                }
            }
        }
        if (until.stop)() {
            break;
        }
    }
    Outcome {
        best: search.best,
        open: pending.iter().map(|branch| branch.bound).reduce(f64::max),
    }
}

impl Search<'_> {
    /// Takes `decisions` as the best strategy, if they are.
    fn offer(&mut self, decisions: &[bool]) {
        self.corner.move_to(decisions);
        if self
            .forms
            .iter()
            .all(|(form, threshold)| self.corner.value(form) >= *threshold)
        {
            let objective = &self.problem.objective;
            let is_whole = objective.is_linear
                && objective
                    .linear
                    .slopes
                    .iter()
                    .all(|slope| slope.fract() == 0.0);
            let step = if is_whole {
                (1.0 - objective.tolerance).max(objective.tolerance)
            } else {
                objective.tolerance
            };
            (self.forms[0].1, self.best) = (
                self.corner.value(objective) + step,
                Some(decisions.to_vec()),
            );
        }
    }

    /// Fixes what can be fixed. Returns `None` if no strategy in the branch is feasible and better.
    fn narrow(&mut self, branch: &mut Branch) -> Option<()> {
        let guide = self
            .forms
            .iter()
            .position(|(form, _)| !form.is_linear)
            .unwrap_or(0);
        for _ in 0..2 {
            for index in 0..self.forms.len() {
                if self.forms[index].0.is_linear {
                    self.weigh(index, &self.forms[index].0.linear, branch)?;
                }
            }
        }
        for index in 0..self.forms.len() {
            let form = self.forms[index].0;
            let worth = if form.is_linear {
                form.linear.slopes.clone()
            } else {
                self.bound(index, branch)?
            };
            if index == guide {
                branch.worth = worth;
            }
        }
        Some(())
    }

    /// Bounds a form that needs the circuit. Returns what each decision is worth to it.
    fn bound(&mut self, index: usize, branch: &mut Branch) -> Option<Vec<f64>> {
        let form = self.forms[index].0;
        if form.is_submodular {
            // No decision adds more to a larger set than it adds to those already taken.
            let taken: Vec<bool> = branch
                .partial
                .iter()
                .map(|&value| value == Some(true))
                .collect();
            let tangent = self.tangent(form, &taken);
            self.weigh(index, &tangent, branch)?;
            if self.forms.iter().filter(|(form, _)| form.is_linear).count() == 0 {
                self.bound_by_best_case(index, branch)?;
            }
            return Some(tangent.slopes);
        }
        let worth = self.bound_by_best_case(index, branch)?;
        let mut ranked: Vec<usize> = (0..worth.len())
            .filter(|&at| branch.partial[at].is_none())
            .collect();
        let sign = if form.rewards.iter().all(|&reward| reward >= 0.0) {
            1.0
        } else {
            -1.0
        };
        let has_one_sign = form.rewards.iter().all(|&reward| sign * reward >= 0.0);
        if !has_one_sign
            || ranked.is_empty()
            || ranked.len() * self.problem.circuit.size() > MAJORANT_FLOATS
        {
            return Some(worth);
        }
        ranked.sort_by(|&a, &b| worth[a].abs().total_cmp(&worth[b].abs()));
        let base: Vec<bool> = branch
            .partial
            .iter()
            .zip(&worth)
            .map(|(value, &worth)| value.unwrap_or(worth > 0.0))
            .collect();
        let majorant = self
            .majorant
            .at(form, sign, &base, &ranked, &branch.partial);
        self.weigh(index, &majorant, branch)?;
        Some(worth)
    }

    /// The linear function that agrees with `form` at `decisions` and after any one flip.
    fn tangent(&mut self, form: &Form, decisions: &[bool]) -> Affine {
        self.corner.move_to(decisions);
        let (mut tangent, slopes) = (form.linear.clone(), self.corner.circuit_slopes(form));
        tangent.constant += self.corner.circuit_value(form)
            - slopes
                .iter()
                .zip(decisions)
                .filter(|(_, taken)| **taken)
                .map(|(slope, _)| slope)
                .sum::<f64>();
        tangent
            .slopes
            .iter_mut()
            .zip(slopes)
            .for_each(|(own, slope)| *own += slope);
        tangent
    }

    /// Bounds a form by letting every free decision take its best value. Returns what each is worth there.
    fn bound_by_best_case(&mut self, index: usize, branch: &mut Branch) -> Option<Vec<f64>> {
        let (form, threshold) = self.forms[index];
        let best: Vec<bool> = branch
            .partial
            .iter()
            .zip(&form.trends)
            .map(|(value, trend)| value.unwrap_or(trend.rises))
            .collect();
        let tangent = self.tangent(form, &best);
        let is_monotone = branch
            .partial
            .iter()
            .zip(&form.trends)
            .all(|(value, trend)| value.is_some() || !(trend.rises && trend.falls));
        let most = if is_monotone {
            self.corner.circuit_value(form)
        } else {
            self.optimistic(form, &branch.partial)
        };
        let flat = Affine {
            constant: form.linear.constant + most,
            slopes: form.linear.slopes.clone(),
        };
        let spare = flat.greatest(&branch.partial) - threshold;
        self.weigh(index, &flat, branch)?;
        // Where the form is monotone, giving up a decision loses at least what it loses at the best case.
        for (at, value) in branch
            .partial
            .iter_mut()
            .enumerate()
            .filter(|(_, value)| is_monotone && value.is_none())
        {
            if (tangent.slopes[at] - form.linear.slopes[at]).abs() > spare {
                *value = Some(best[at]);
            }
        }
        Some(tangent.slopes)
    }

    /// The most that the circuit's part can be if each node could pick its own decisions.
    fn optimistic(&mut self, form: &Form, partial: &Partial) -> f64 {
        self.ranges.forward(|at| {
            partial[at].map_or(
                Range {
                    low: 0.0,
                    high: 1.0,
                },
                |value| Range::point(value.into()),
            )
        });
        form.rewards
            .iter()
            .zip(self.problem.circuit.roots())
            .map(|(&reward, &root)| self.ranges.value(root).scaled(reward).high)
            .sum()
    }

    /// Uses a linear function that is nowhere below a form, alone and against each other linear form.
    fn weigh(&self, index: usize, above: &Affine, branch: &mut Branch) -> Option<()> {
        let threshold = self.forms[index].1;
        let mut bound = above.propagate(threshold, &mut branch.partial)?;
        for (_, (limit, least)) in self
            .forms
            .iter()
            .enumerate()
            .filter(|&(other, (form, least))| other != index && form.is_linear && least.is_finite())
        {
            bound = bound.min(
                above
                    .priced(&limit.linear, *least, &branch.partial)
                    .propagate(threshold, &mut branch.partial)?,
            );
        }
        if index == 0 {
            branch.bound = branch.bound.min(bound);
        }
        Some(())
    }
}
