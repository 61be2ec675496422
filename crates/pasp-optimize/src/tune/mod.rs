//! Chooses probabilities so that an objective is least while constraints hold.

mod expression;
mod local;
mod point;

use pasp_circuit::{Circuit, Range};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

pub use expression::{Expression, Function};

use crate::linear::Model;
use crate::{Error, Status, StopCondition};
use local::Local;
use point::Point;

/// A constraint holds if it fails by no more than this, in its own unit.
const TOLERANCE: f64 = 1e-8;
/// Solvers aim this far inside an inequality, so that rounding does not leave them outside.
const MARGIN: f64 = 1e-10;
/// With more free parameters than this, `Auto` avoids SLSQP, whose cost is cubic.
const SLSQP_PARAMETERS: usize = 100;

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

/// `large >= small`, or `large = small`.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// `large - small`, divided by the size of a constant side so that tolerances suit tiny probabilities.
    excess: Expression,
    is_equality: bool,
}

impl Constraint {
    /// `large >= small`, or with `is_equality`, `large = small`.
    pub fn new(large: Expression, small: Expression, is_equality: bool) -> Self {
        let unit = [&large, &small].into_iter().find_map(|side| match side {
            Expression::Constant(value) if *value != 0.0 => Some(value.abs().min(1.0)),
            _ => None,
        });
        Self {
            excess: Expression::Sum(vec![(1.0 / unit.unwrap_or(1.0), large.plus(-1.0, small))]),
            is_equality,
        }
    }

    /// By how much the constraint fails, given its excess.
    fn violation(&self, excess: f64) -> f64 {
        match excess {
            _ if excess.is_nan() => f64::INFINITY,
            _ if self.is_equality => excess.abs(),
            _ => (-excess).max(0.0),
        }
    }
}

/// What to optimize.
#[derive(Clone, Debug)]
pub struct Problem {
    /// A circuit whose variables are the parameters.
    pub circuit: Circuit,
    /// The range of each parameter.
    pub ranges: Vec<Range>,
    /// What to make least.
    pub objective: Expression,
    /// What must hold.
    pub constraints: Vec<Constraint>,
}

/// How to search.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The local optimizer.
    pub method: Method,
    /// How many starts to try besides the first; by default as many as are quick.
    pub restarts: Option<usize>,
    /// The seed of the starts.
    pub seed: u64,
}

/// The best point found, or the nearest to being feasible.
#[derive(Clone, Debug)]
pub struct Solution {
    /// How good it is known to be.
    pub status: Status,
    /// The parameters.
    pub parameters: Vec<f64>,
    /// For each, whether the objective or a constraint depends on it. The others are at the low end of their range.
    pub is_used: Vec<bool>,
    /// The index of each constraint that fails there.
    pub failing: Vec<usize>,
}

impl Problem {
    /// The value of each of `expressions` at `parameters`.
    pub fn values<'e>(
        &self,
        parameters: &[f64],
        expressions: impl IntoIterator<Item = &'e Expression>,
    ) -> Vec<f64> {
        let point = Point::new(&self.circuit, parameters.to_vec(), &[]);
        expressions
            .into_iter()
            .map(|expression| point.value(expression))
            .collect()
    }

    /// Solves a linear problem exactly, and any other from many starts.
    pub fn solve(&self, options: Options, until: StopCondition) -> Result<Solution, Error> {
        let (degrees, all) = (
            point::degrees(&self.circuit),
            Vec::from_iter(0..self.ranges.len()),
        );
        let mut middle = Point::new(
            &self.circuit,
            self.ranges.iter().map(|range| range.middle()).collect(),
            &all,
        );
        let mut slopes = vec![0.0; all.len()];
        middle.gradient(&self.objective, 1.0, &mut slopes);

        // A parameter that only a linear term of the objective has goes straight to its best end.
        let mut ids = Vec::new();
        self.objective.collect(Some(&degrees), &mut ids);
        self.constraints
            .iter()
            .for_each(|constraint| constraint.excess.collect(None, &mut ids));
        let free: Vec<usize> = self
            .circuit
            .support(&ids)
            .into_iter()
            .filter(|&at| self.ranges[at].low < self.ranges[at].high)
            .collect();
        let ends: Vec<f64> = self
            .ranges
            .iter()
            .zip(&slopes)
            .map(|(range, &slope)| if slope < 0.0 { range.high } else { range.low })
            .collect();
        if free.is_empty() {
            return Ok(self.checked(ends, Status::Optimal));
        }
        let is_linear = self
            .constraints
            .iter()
            .map(|constraint| &constraint.excess)
            .chain([&self.objective])
            .all(|part| part.degree(&degrees) <= 1);
        if is_linear && let Some(values) = self.solve_linear(&mut middle, &slopes, until)? {
            let solution = self.checked(values, Status::Optimal);
            if solution.failing.is_empty() {
                return Ok(solution);
            }
        }
        let solution = self.checked(
            self.solve_from_starts(&ends, &free, options, until),
            Status::Feasible,
        );
        if solution.status == Status::Infeasible && (until.stop)() {
            Err(Error::Stopped)
        } else {
            Ok(solution)
        }
    }

    /// Evaluates the constraints afresh at `parameters`.
    fn checked(&self, parameters: Vec<f64>, status: Status) -> Solution {
        let excesses = self.values(
            &parameters,
            self.constraints.iter().map(|constraint| &constraint.excess),
        );
        let failing: Vec<usize> = (0..excesses.len())
            .filter(|&at| self.constraints[at].violation(excesses[at]) > TOLERANCE)
            .collect();
        let (mut ids, mut is_used) = (Vec::new(), vec![false; parameters.len()]);
        self.constraints
            .iter()
            .map(|constraint| &constraint.excess)
            .chain([&self.objective])
            .for_each(|part| part.collect(None, &mut ids));
        self.circuit
            .support(&ids)
            .into_iter()
            .for_each(|at| is_used[at] = true);
        Solution {
            is_used,
            status: if failing.is_empty() {
                status
            } else {
                Status::Infeasible
            },
            parameters,
            failing,
        }
    }

    fn solve_linear(
        &self,
        middle: &mut Point,
        slopes: &[f64],
        until: StopCondition,
    ) -> Result<Option<Vec<f64>>, Error> {
        let mut model = Model::default();
        self.ranges
            .iter()
            .for_each(|&range| _ = model.add_column(range, false));
        model.objective = slopes.iter().map(|slope| -slope).enumerate().collect();
        for constraint in &self.constraints {
            let mut slopes = vec![0.0; self.ranges.len()];
            middle.gradient(&constraint.excess, 1.0, &mut slopes);
            let at_middle: f64 = slopes
                .iter()
                .zip(&middle.values)
                .map(|(slope, value)| slope * value)
                .sum();
            model.add_row(
                slopes.into_iter().enumerate().collect(),
                at_middle - middle.value(&constraint.excess),
                constraint.is_equality,
            );
        }
        let outcome = model.solve(until.deadline)?;
        // Fourteen digits hide the solver's rounding.
        let rounded = |value: f64| format!("{value:.13e}").parse().unwrap_or(value);
        let clamp = |values: Vec<f64>| {
            values
                .iter()
                .zip(&self.ranges)
                .map(|(&value, range)| rounded(value).clamp(range.low, range.high))
                .collect()
        };
        Ok(outcome.values.filter(|_| outcome.is_proven).map(clamp))
    }

    fn solve_from_starts(
        &self,
        ends: &[f64],
        free: &[usize],
        options: Options,
        until: StopCondition,
    ) -> Vec<f64> {
        let method = match options.method {
            Method::Auto if free.len() > SLSQP_PARAMETERS => Method::Mma,
            Method::Auto => Method::Slsqp,
            method => method,
        };
        let is_cubic = matches!(method, Method::Slsqp | Method::Cobyla);
        let step = 4 * self.circuit.node_count()
            + if is_cubic {
                free.len().pow(3)
            } else {
                400 * free.len()
            };
        let restarts = options.restarts.unwrap_or((4_000_000 / step).clamp(3, 63));
        let run = |index: usize| {
            let mut rng =
                Xoshiro256PlusPlus::seed_from_u64(options.seed.wrapping_add(index as u64));
            // Optima tend to have most parameters at one end, so random starts lean to either.
            let lean = rng.random_range(-1.5f64..1.5).exp();
            let mut share = || {
                [0.5, 1.0]
                    .get(index)
                    .copied()
                    .unwrap_or_else(|| rng.random::<f64>().powf(lean))
            };
            let mut start = ends.to_vec();
            free.iter().for_each(|&at| {
                start[at] =
                    self.ranges[at].low + share() * (self.ranges[at].high - self.ranges[at].low)
            });
            Local::new(self, start, free, until).descend(method)
        };
        let runs: Vec<_> = (0..=restarts)
            .into_par_iter()
            .filter(|&index| index == 0 || !(until.stop)())
            .map(run)
            .collect();
        runs.into_iter()
            .reduce(|best, run| if run.beats(&best) { run } else { best })
            .map_or_else(|| ends.to_vec(), |best| best.parameters)
    }
}
