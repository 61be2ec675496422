//! Depth-first branch and bound, straight on the circuit.
//!
//! The objective is treated as one more constraint: to beat the best strategy so far. So there is a
//! list of *requirements*, each a form that must reach a threshold.
//!
//! # The bound
//!
//! In each branch, a form that needs the circuit is replaced by linear functions. The invariant is
//! that each of them is at least the form at every completion of the branch. There are four kinds:
//!
//! - The *tangent* at the decisions taken so far, if the form is submodular: no decision adds more
//!   to a larger set than to a smaller one (Nemhauser, Wolsey and Fisher, *An analysis of
//!   approximations for maximizing submodular set functions I*, 1978).
//! - The *best case*, a constant for the circuit's part. If that is monotone, it is the value with
//!   every free decision at its better end. Otherwise interval arithmetic gives it.
//! - The best entries of the tables of its [`Clusters`], if it falls into independent parts.
//! - A [`Majorant`], if all rewards have one sign and the circuit is a decision diagram.
//!
//! A linear function is then maximized under each linear constraint, such as a budget, as a
//! fractional knapsack. If the maximum is below the threshold, the branch is pruned. Otherwise each
//! decision is fixed whose other value would bring it below, which is reduced-cost fixing.
//!
//! For example, let three decisions gain 6, 5 and 1 on their own, with diminishing returns, and let
//! the budget be 1. The tangent `6a + 5b + c` reaches 12. The budget's price is 5, and adding
//! `5 (1 - a - b - c)` gives `5 + a - 4c`, which reaches only 6. If the threshold is 4, then `c`
//! must be false, since with it the bound is 2.

use pasp_circuit::{Range, Ranges};

use super::clusters::Clusters;
use super::form::{Corner, Form, UNDECIDED};
use super::knapsack::{Affine, Partial, Pruned};
use super::majorant::Majorant;
use super::{Outcome, Problem, Strategy};
use crate::StopCondition;

/// The place of the objective among the requirements.
const OBJECTIVE: usize = 0;

/// `form >= threshold`.
#[derive(Clone, Copy)]
struct Requirement<'a> {
    form: &'a Form,
    threshold: f64,
}

/// A part of the search space.
#[derive(Clone)]
struct Branch {
    partial: Vec<Option<bool>>,
    /// The most that the objective can be in it.
    bound: f64,
    /// How much each decision is worth, which guides branching.
    worth: Vec<f64>,
}

impl Branch {
    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.partial.len()).filter(|&at| self.partial[at].is_none())
    }

    /// The strategy in which `fill` gives the value of each free decision.
    fn completed(&self, fill: impl Fn(usize) -> bool) -> Vec<bool> {
        let values = self.partial.iter().enumerate();
        values
            .map(|(at, value)| value.unwrap_or(fill(at)))
            .collect()
    }

    fn weightiest_free_decision(&self) -> Option<usize> {
        let weight = |decision: &usize| self.worth[*decision].abs();
        self.free()
            .max_by(|left, right| weight(left).total_cmp(&weight(right)))
    }
}

struct Search<'a> {
    problem: &'a Problem,
    requirements: Vec<Requirement<'a>>,
    best: Option<Strategy>,
    corner: Corner<'a>,
    ranges: Ranges<'a>,
    majorant: Majorant<'a>,
}

/// Searches for a better strategy than `start`. Even if it is stopped, it bounds the first branch.
pub(super) fn solve(problem: &Problem, start: Option<Strategy>, until: StopCondition) -> Outcome {
    solve_within(
        problem,
        start,
        vec![None; problem.circuit.variable_count()],
        until,
    )
}

/// The same among the completions of `partial`.
pub(super) fn solve_within(
    problem: &Problem,
    start: Option<Strategy>,
    partial: Vec<Option<bool>>,
    until: StopCondition,
) -> Outcome {
    let mut search = Search::new(problem);
    if let Some(start) = start {
        search.accept(start);
    }

    let count = problem.circuit.variable_count();
    let mut pending = vec![Branch {
        partial,
        bound: f64::INFINITY,
        worth: vec![0.0; count],
    }];
    while let Some(branch) = pending.pop() {
        search.expand(branch, &mut pending);
        if (until.stop)() {
            break;
        }
    }

    Outcome {
        best: search.best,
        open_bound: pending.iter().map(|branch| branch.bound).reduce(f64::max),
    }
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem) -> Self {
        let mut requirements = vec![Requirement {
            form: &problem.objective,
            threshold: f64::NEG_INFINITY,
        }];
        for constraint in &problem.constraints {
            requirements.push(Requirement {
                form: &constraint.form,
                threshold: constraint.threshold(),
            });
        }

        Self {
            problem,
            requirements,
            best: None,
            corner: Corner::new(&problem.circuit),
            ranges: Ranges::new(&problem.circuit),
            majorant: Majorant::new(&problem.circuit),
        }
    }

    /// Prunes `branch`, splits it in two, or takes its only strategy.
    fn expand(&mut self, mut branch: Branch, pending: &mut Vec<Branch>) {
        if self.narrow(&mut branch).is_err() {
            return;
        }

        let Some(decision) = branch.weightiest_free_decision() else {
            self.offer(&branch.completed(|_| false));
            return;
        };

        // The more promising value goes on top.
        let promising = branch.worth[decision] > 0.0;
        for value in [!promising, promising] {
            branch.partial[decision] = Some(value);
            pending.push(branch.clone());
        }
    }

    /// Takes `decisions` as the best strategy, if they are.
    fn offer(&mut self, decisions: &[bool]) {
        let Some(strategy) = self.problem.judge(decisions, &mut self.corner) else {
            return;
        };

        let is_better = |best: &Strategy| strategy.objective > best.objective;
        let threshold = self.requirements[OBJECTIVE].threshold;
        if strategy.objective >= threshold && self.best.as_ref().is_none_or(is_better) {
            self.accept(strategy);
        }
    }

    fn accept(&mut self, strategy: Strategy) {
        self.requirements[OBJECTIVE].threshold = self.threshold_to_beat(&strategy);
        self.best = Some(strategy);
    }

    /// What the bound of a branch must reach for it to be searched for a better strategy.
    fn threshold_to_beat(&self, best: &Strategy) -> f64 {
        let form = &self.problem.objective;
        if best.objective >= form.ceiling {
            return f64::INFINITY;
        }

        // A step above the best value keeps ties from being searched. But bounds are rounded in
        // proportion to all rewards, and that may dwarf the ones that this strategy earns. The
        // step then shrinks, and in the end turns negative, so that nothing better is pruned.
        let in_play = best.magnitude.max(form.least_term);
        let bound_error = 4.0 * f64::EPSILON * form.size;
        let affordable = self.problem.config.max_strategy_gap * in_play - bound_error;
        let step = form.tolerance.min(affordable);

        // With whole rewards on the decisions alone, a better strategy is better by 1.
        let mut slopes = form.linear.slopes.iter();
        if form.is_linear && slopes.all(|slope| slope.fract() == 0.0) {
            best.objective + step.max(1.0 - form.tolerance)
        } else {
            best.objective + step
        }
    }

    /// Fixes the decisions that can be fixed, and updates the bound and the worth of each.
    fn narrow(&mut self, branch: &mut Branch) -> Result<(), Pruned> {
        // Linear forms are cheap, and what one fixes may let an earlier one fix more.
        for _ in 0..2 {
            for (index, requirement) in self.requirements.iter().enumerate() {
                if requirement.form.is_linear {
                    self.propagate(index, &requirement.form.linear, branch)?;
                }
            }
        }

        // The first form that needs the circuit guides the branching, or else the objective.
        let mut guide = None;
        for index in 0..self.requirements.len() {
            if !self.requirements[index].form.is_linear {
                let worth = self.bound(index, branch)?;
                guide.get_or_insert(worth);
            }
        }
        branch.worth = guide.unwrap_or_else(|| self.problem.objective.linear.slopes.clone());
        Ok(())
    }

    /// Bounds a form that needs the circuit. Returns what each decision is worth to it.
    fn bound(&mut self, index: usize, branch: &mut Branch) -> Result<Vec<f64>, Pruned> {
        let form = self.requirements[index].form;
        if let Some(clusters) = &form.clusters {
            self.bound_by_clusters(index, clusters, branch)?;
        }
        if !form.is_submodular {
            let worth = self.bound_by_best_case(index, branch)?;
            self.bound_by_majorant(index, &worth, branch)?;
            return Ok(worth);
        }

        self.corner.move_to(&branch.completed(|_| false));
        let tangent = self.corner.tangent(form);
        self.propagate(index, &tangent, branch)?;

        // Without a budget, the tangent counts every decision in full and is weak.
        if !self.requirements.iter().any(|other| other.form.is_linear) {
            self.bound_by_best_case(index, branch)?;
        }
        Ok(tangent.slopes)
    }

    fn bound_by_clusters(
        &mut self,
        index: usize,
        clusters: &Clusters,
        branch: &mut Branch,
    ) -> Result<(), Pruned> {
        let mut bound = clusters.bound(self.requirements[index].form, &branch.partial);
        if clusters.other_rewards.iter().any(|&reward| reward != 0.0) {
            bound.constant += self.interval_bound(&clusters.other_rewards, &branch.partial);
        }
        self.propagate(index, &bound, branch)
    }

    /// Lets every free decision take its best value. Returns what each is worth there.
    fn bound_by_best_case(
        &mut self,
        index: usize,
        branch: &mut Branch,
    ) -> Result<Vec<f64>, Pruned> {
        let Requirement { form, threshold } = self.requirements[index];
        let best_case = branch.completed(|at| form.trends[at].rises);
        self.corner.move_to(&best_case);
        let tangent = self.corner.tangent(form);

        let is_unate = |at: usize| !(form.trends[at].rises && form.trends[at].falls);
        let is_monotone = branch.free().all(is_unate);
        let mut flat = form.linear.clone();
        flat.constant += if is_monotone {
            self.corner.circuit_value(form)
        } else {
            self.interval_bound(&form.rewards, &branch.partial)
        };

        let spare = flat.greatest(&branch.partial) - threshold;
        self.propagate(index, &flat, branch)?;

        // Giving up a decision leaves at most the best case without it.
        if is_monotone {
            for (at, value) in branch.partial.iter_mut().enumerate() {
                let loss = (tangent.slopes[at] - form.linear.slopes[at]).abs();
                if value.is_none() && loss > spare {
                    *value = Some(best_case[at]);
                }
            }
        }
        Ok(tangent.slopes)
    }

    /// The most that the roots times their `rewards` can be if each node could pick its own decisions.
    fn interval_bound(&mut self, rewards: &[f64], partial: &Partial) -> f64 {
        self.ranges.forward(|at| match partial[at] {
            Some(value) => Range::point(value.into()),
            None => UNDECIDED,
        });

        let terms = rewards.iter().zip(self.problem.circuit.roots());
        terms
            .map(|(&reward, &root)| self.ranges.value(root).scaled(reward).high)
            .sum()
    }

    /// Uses a majorant at the strategy that `worth` suggests, if there is one and it is affordable.
    fn bound_by_majorant(
        &mut self,
        index: usize,
        worth: &[f64],
        branch: &mut Branch,
    ) -> Result<(), Pruned> {
        let form = self.requirements[index].form;
        let sign = if form.rewards.iter().all(|&reward| reward >= 0.0) {
            1.0
        } else if form.rewards.iter().all(|&reward| reward <= 0.0) {
            -1.0
        } else {
            return Ok(());
        };

        let mut ranked: Vec<usize> = branch.free().collect();
        let floats = ranked.len() * self.problem.circuit.size();
        if !self.problem.is_diagram
            || ranked.is_empty()
            || floats > self.problem.config.max_majorant_floats
        {
            return Ok(());
        }

        // A budget gives up the decisions of least worth, so their losses matter most.
        ranked.sort_by(|&left, &right| worth[left].abs().total_cmp(&worth[right].abs()));
        let base = branch.completed(|at| worth[at] > 0.0);
        let majorant = self.majorant.at(form, sign, &base, &ranked);
        self.propagate(index, &majorant, branch)
    }

    /// Uses a linear function that is nowhere below a form: alone, and under each linear form.
    fn propagate(&self, index: usize, above: &Affine, branch: &mut Branch) -> Result<(), Pruned> {
        let threshold = self.requirements[index].threshold;
        let mut bound = above.propagate(threshold, &mut branch.partial)?;

        for (other, limit) in self.requirements.iter().enumerate() {
            if other != index && limit.form.is_linear && limit.threshold.is_finite() {
                let priced = above.priced(&limit.form.linear, limit.threshold, &branch.partial);
                bound = bound.min(priced.propagate(threshold, &mut branch.partial)?);
            }
        }

        if index == OBJECTIVE {
            branch.bound = branch.bound.min(bound);
        }
        Ok(())
    }
}
