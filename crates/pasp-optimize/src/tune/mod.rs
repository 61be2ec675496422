//! Chooses probabilities so that an objective is least while constraints hold.
//!
//! The task is that of Azzolini and Riguzzi, *Optimizing Probabilities in Probabilistic Logic
//! Programs*. If `affine` finds the problem linear, `linear` solves it and proves the answer.
//! Otherwise `starts` runs `local` searches, which prove nothing.

mod affine;
mod expression;
mod linear;
mod local;
mod point;
mod starts;

use pasp_circuit::{Circuit, Range};

pub use expression::{Expression, Function};

use crate::{Config, Error, Status, StopCondition};
use affine::{Affine, Linearity};
use linear::Verdict;
use point::Point;
use starts::Multistart;

/// The local optimizer, from NLopt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// SLSQP, or MMA for many parameters.
    #[default]
    Auto,
    /// Sequential quadratic programming.
    Slsqp,
    /// The method of moving asymptotes.
    Mma,
    /// Conservative convex separable quadratic approximations.
    Ccsaq,
    /// Linear approximations, without gradients.
    Cobyla,
}

/// An inequality or an equality between two expressions.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// The difference of the sides. It is divided by the size of a constant side that is below 1,
    /// so that tolerances suit tiny probabilities.
    excess: Expression,
    is_equality: bool,
}

impl Constraint {
    /// `large >= small`.
    pub fn at_least(large: Expression, small: Expression) -> Self {
        let unit = match (&large, &small) {
            (Expression::Constant(value), _) | (_, Expression::Constant(value))
                if *value != 0.0 =>
            {
                value.abs().min(1.0)
            }
            _ => 1.0,
        };

        Self {
            excess: large.plus(-1.0, small).scaled(1.0 / unit),
            is_equality: false,
        }
    }

    /// `left = right`.
    pub fn equal(left: Expression, right: Expression) -> Self {
        Self {
            is_equality: true,
            ..Self::at_least(left, right)
        }
    }

    /// By how much the constraint fails at `point`.
    fn violation(&self, point: &Point) -> f64 {
        let excess = point.value(&self.excess);
        if excess.is_nan() {
            f64::INFINITY
        } else if self.is_equality {
            excess.abs()
        } else {
            (-excess).max(0.0)
        }
    }
}

/// What to optimize.
#[derive(Clone, Debug)]
pub struct Problem {
    /// A circuit whose variables are the parameters.
    pub circuit: Circuit,
    /// The range of each parameter, between 0 and 1.
    pub ranges: Vec<Range>,
    /// What to make least.
    pub objective: Expression,
    /// What must hold.
    pub constraints: Vec<Constraint>,
}

/// How to search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The local optimizer.
    pub method: Method,
    /// How many starts to try besides the first; by default as many as are quick.
    pub restarts: Option<usize>,
    /// The seed of the starts.
    pub seed: u64,
    /// The tuning constants.
    pub config: Config,
}

/// The best point found, or the nearest to being feasible.
#[derive(Clone, Debug)]
pub struct Solution {
    /// How good it is known to be.
    pub status: Status,
    /// The parameters.
    pub parameters: Vec<f64>,
    /// For each, whether the objective or a constraint depends on it. The others are at the low
    /// end of their range.
    pub is_used: Vec<bool>,
    /// The index of each constraint that fails there.
    pub failing: Vec<usize>,
}

impl Problem {
    /// The value of `expression` at `parameters`.
    pub fn value(&self, expression: &Expression, parameters: &[f64]) -> f64 {
        self.point(parameters).value(expression)
    }

    /// Solves a linear problem exactly, and any other from many starts.
    pub fn solve(&self, options: &Options, until: StopCondition) -> Result<Solution, Error> {
        let config = &options.config;
        let linearity = Linearity::of(&self.circuit, &self.ranges, config.rounding);
        let (settled, free) = self.presolve(&linearity);

        let program = self.as_linear(&linearity, config);
        let verdict = program.map(|program| program.solve(settled.clone(), until));
        if let Some(Verdict::Optimal(parameters)) = &verdict
            && self.is_as_linear_as_assumed(&linearity, parameters, config)
        {
            return Ok(self.solution(Status::Optimal, parameters.clone(), Vec::new()));
        }

        // For an infeasible linear problem, this finds the nearest point to report.
        let multistart = Multistart {
            problem: self,
            free: &free,
            settled: &settled,
            options,
            until,
        };
        let found = multistart.solve();
        let failing = self.failing(&found, config);

        let objective = |parameters: &[f64]| self.value(&self.objective, parameters);
        match verdict {
            Some(Verdict::Feasible(parameters))
                if self.is_as_linear_as_assumed(&linearity, &parameters, config)
                    && (!failing.is_empty() || objective(&parameters) <= objective(&found)) =>
            {
                Ok(self.solution(Status::Feasible, parameters, Vec::new()))
            }
            _ if failing.is_empty() => Ok(self.solution(Status::Feasible, found, failing)),
            _ if (until.stop)() => Err(Error::Stopped),
            None | Some(Verdict::Infeasible) => {
                Ok(self.solution(Status::Infeasible, found, failing))
            }
            Some(_) => Err(Error::Solver(
                "the constraints are too badly scaled to tell whether they can hold".to_owned(),
            )),
        }
    }

    /// Returns each parameter at the end that suits the linear terms of the objective, and the
    /// parameters that are still free, since other terms or the constraints depend on them.
    fn presolve(&self, linearity: &Linearity) -> (Vec<f64>, Vec<usize>) {
        let mut linear = Affine::default();
        let mut others = Vec::new();
        linearity.split(1.0, &self.objective, &mut linear, &mut others);
        for constraint in &self.constraints {
            constraint.excess.collect_probabilities(&mut others);
        }

        let mut settled: Vec<f64> = self.ranges.iter().map(|range| range.low).collect();
        for (&at, &slope) in &linear.slopes {
            if slope < 0.0 {
                settled[at] = self.ranges[at].high;
            }
        }

        let mut free = self.circuit.support(&others);
        free.retain(|&at| self.ranges[at].low < self.ranges[at].high);
        (settled, free)
    }

    fn as_linear<'a>(
        &'a self,
        linearity: &Linearity,
        config: &'a Config,
    ) -> Option<linear::Program<'a>> {
        let mut rows = Vec::new();
        for constraint in &self.constraints {
            rows.push(linear::Row {
                excess: linearity.affine(&constraint.excess)?,
                is_equality: constraint.is_equality,
            });
        }

        Some(linear::Program {
            ranges: &self.ranges,
            objective: linearity.affine(&self.objective)?,
            rows,
            config,
        })
    }

    /// Whether the constraints that are linear only up to a remainder hold on the circuit too.
    fn is_as_linear_as_assumed(
        &self,
        linearity: &Linearity,
        parameters: &[f64],
        config: &Config,
    ) -> bool {
        self.failing(parameters, config).into_iter().all(|index| {
            let excess = linearity.affine(&self.constraints[index].excess);
            excess.is_some_and(|excess| excess.remainder <= config.constraint_tolerance)
        })
    }

    fn point(&self, parameters: &[f64]) -> Point<'_> {
        Point::new(&self.circuit, parameters.to_vec(), &[])
    }

    /// The objective and the excess of each constraint.
    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let excesses = self.constraints.iter().map(|constraint| &constraint.excess);
        excesses.chain([&self.objective])
    }

    fn is_defined_at(&self, point: &Point) -> bool {
        self.expressions().all(|part| point.value(part).is_finite())
    }

    /// The constraints that fail at `parameters`, evaluated afresh.
    fn failing(&self, parameters: &[f64], config: &Config) -> Vec<usize> {
        let point = self.point(parameters);
        (0..self.constraints.len())
            .filter(|&at| self.constraints[at].violation(&point) > config.constraint_tolerance)
            .collect()
    }

    fn solution(&self, status: Status, parameters: Vec<f64>, failing: Vec<usize>) -> Solution {
        debug_assert_eq!(status == Status::Infeasible, !failing.is_empty());

        let mut ids = Vec::new();
        for expression in self.expressions() {
            expression.collect_probabilities(&mut ids);
        }
        let mut is_used = vec![false; parameters.len()];
        for at in self.circuit.support(&ids) {
            is_used[at] = true;
        }

        Solution {
            status,
            parameters,
            is_used,
            failing,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use pasp_circuit::{Builder, NodeId};

    use super::*;

    #[test]
    fn a_stop_ends_the_search_at_once_although_no_point_is_feasible() {
        let [a, b] = [0, 1].map(|at| Expression::Probability(NodeId::literal(at, true)));
        let range = Range {
            low: 0.1,
            high: 0.9,
        };
        let problem = Problem {
            circuit: Builder::new(2).finish(Vec::new()),
            ranges: vec![range; 2],
            objective: a.clone(),
            constraints: vec![Constraint::at_least(a.times(b), Expression::Constant(2.0))],
        };

        for method in [Method::Slsqp, Method::Mma, Method::Ccsaq, Method::Cobyla] {
            let polls = AtomicUsize::new(0);
            let until = StopCondition {
                stop: &|| polls.fetch_add(1, Ordering::Relaxed) >= 2,
                deadline: None,
            };
            let options = Options {
                method,
                restarts: Some(0),
                ..Options::default()
            };

            assert!(matches!(
                problem.solve(&options, until),
                Err(Error::Stopped)
            ));
            assert!(polls.into_inner() <= 5, "{method:?}");
        }
    }
}
