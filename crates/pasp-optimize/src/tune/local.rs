//! One local search with NLopt. Its verdict is not trusted: each point it visits is judged here.

use pasp_solvers::nonlinear::{self, Algorithm, Ending, Function, Search};

use super::point::Point;
use super::{Constraint, Problem};
use crate::{Config, StopCondition};

/// Stands in for an infinite slope, such as that of a square root at 0.
const STEEP: f64 = 1e6;

/// A point and its merit.
pub(super) struct Visited {
    pub parameters: Vec<f64>,
    pub merit: Merit,
}

/// Less is better, and the violation counts first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Merit {
    /// The worst violation of a constraint, or 0 if all hold.
    violation: f64,
    objective: f64,
}

/// What one run of NLopt minimizes.
#[derive(Clone, Copy)]
enum Target<'a> {
    /// The objective times `scale`, under all constraints.
    Objective { scale: f64 },
    /// The objective times `scale` plus `weight` times the penalty of the equalities, under the
    /// inequalities. Each equality is shifted by its multiplier over the weight.
    AugmentedLagrangian {
        scale: f64,
        weight: f64,
        shifts: &'a [f64],
    },
    /// The penalty of all constraints, under none.
    Violation,
}

impl Target<'_> {
    /// Whether NLopt itself is to enforce `constraint`.
    fn enforces(self, constraint: &Constraint) -> bool {
        match self {
            Self::Objective { .. } => true,
            Self::AugmentedLagrangian { .. } => !constraint.is_equality,
            Self::Violation => false,
        }
    }
}

/// The box in which the free parameters may move.
#[derive(Clone)]
struct Bounds {
    low: Vec<f64>,
    high: Vec<f64>,
}

impl Bounds {
    fn contain(&self, coordinates: &[f64]) -> bool {
        let mut values = coordinates.iter().enumerate();
        values.all(|(at, value)| (self.low[at]..=self.high[at]).contains(value))
    }

    /// The part that is within the share `radius` of each side's length from `centre`.
    fn around(&self, centre: &[f64], radius: f64) -> Self {
        let mut near = self.clone();
        for (at, value) in centre.iter().enumerate() {
            let reach = radius * (self.high[at] - self.low[at]);
            near.low[at] = self.low[at].max(value - reach);
            near.high[at] = self.high[at].min(value + reach);
        }
        near
    }
}

pub(super) struct Local<'a> {
    problem: &'a Problem,
    free: &'a [usize],
    bounds: Bounds,
    point: Point<'a>,
    best: Visited,
    config: &'a Config,
    until: StopCondition<'a>,
}

impl<'a> Local<'a> {
    pub fn new(
        problem: &'a Problem,
        start: Point<'a>,
        free: &'a [usize],
        config: &'a Config,
        until: StopCondition<'a>,
    ) -> Self {
        Self {
            problem,
            free,
            bounds: Bounds {
                low: free.iter().map(|&at| problem.ranges[at].low).collect(),
                high: free.iter().map(|&at| problem.ranges[at].high).collect(),
            },
            best: Visited {
                parameters: start.parameters.clone(),
                merit: Merit {
                    violation: f64::INFINITY,
                    objective: f64::INFINITY,
                },
            },
            point: start,
            config,
            until,
        }
    }

    /// The best point on a way down from the start.
    pub fn descend(mut self, algorithm: Algorithm) -> Visited {
        self.visit(&self.point.coordinates());
        self.optimize(algorithm);

        // Come as near to the constraints as can be. If that is near enough, go on from there.
        if self.best.merit.violation > 0.0 && !(self.until.stop)() {
            self.minimize(Algorithm::Lbfgs, Target::Violation);
            self.repair();
            if self.best.merit.violation == 0.0 {
                self.optimize(algorithm);
            }
        }

        self.best
    }

    /// Tolerances inside NLopt are absolute, so the objective is brought to a size near 1.
    fn objective_scale(&self) -> f64 {
        let size = self.point.value(&self.problem.objective).abs();
        let needs_scaling = size.is_normal() && !(1e-2..1e3).contains(&size);
        if needs_scaling { 1.0 / size } else { 1.0 }
    }

    fn optimize(&mut self, algorithm: Algorithm) {
        let scale = self.objective_scale();
        let constraints = self.problem.constraints.iter();
        let equalities = constraints.filter(|one| one.is_equality).count();
        let max_equalities = match algorithm {
            Algorithm::Slsqp | Algorithm::Cobyla => self.free.len(),
            _ => 0,
        };

        if equalities <= max_equalities {
            self.minimize(algorithm, Target::Objective { scale });
        } else {
            self.minimize_with_multipliers(algorithm, scale);
        }
        self.repair();
    }

    /// Moves the equalities into the objective, by the augmented Lagrangian method.
    fn minimize_with_multipliers(&mut self, algorithm: Algorithm, scale: f64) {
        let constraints = &self.problem.constraints;
        let mut shifts = vec![0.0; constraints.len()];
        let mut weight = 10.0;

        for _ in 0..self.config.multiplier_rounds {
            let target = Target::AugmentedLagrangian {
                scale,
                weight,
                shifts: &shifts,
            };
            self.minimize(algorithm, target);

            // The weight doubles, so the shifts that stand for the new multipliers are halved.
            for (shift, constraint) in shifts.iter_mut().zip(constraints) {
                *shift = (*shift + self.point.value(&constraint.excess)) / 2.0;
            }
            weight *= 2.0;
        }
    }

    /// Minimizes `target` from the current point.
    ///
    /// NLopt cannot go on from a point where a function is undefined, such as the logarithm of a
    /// negative number. The search then retreats to the best point, and goes on in a trust region:
    /// a box around that point, which shrinks with each further undefined point.
    fn minimize(&mut self, algorithm: Algorithm, mut target: Target) {
        let mut region = self.bounds.clone();
        let mut radius = 1.0;

        for _ in 0..=self.config.retreats {
            let start = self.point.coordinates();
            match self.run(algorithm, target, &region) {
                Ending::Stopped => return,
                Ending::Undefined if self.best.merit.violation.is_infinite() => return,
                Ending::Undefined => {
                    let best = self.free.iter().map(|&at| self.best.parameters[at]);
                    self.point.move_to(&best.collect::<Vec<_>>());
                    radius /= 4.0;
                }
                _ if radius == 1.0 => return,
                _ => {
                    // A run that ends well inside its region was not held back by it.
                    let inner = self.bounds.around(&start, radius / 2.0);
                    if inner.contain(&self.point.coordinates()) {
                        return;
                    }
                    radius *= 2.0;
                }
            }

            region = self.bounds.around(&self.point.coordinates(), radius);
            if let Target::Objective { scale } = &mut target {
                *scale = self.objective_scale();
            }
        }
    }

    /// Runs NLopt once, and moves to where it converged.
    fn run(&mut self, algorithm: Algorithm, target: Target, region: &Bounds) -> Ending {
        let constraints = self.problem.constraints.iter();
        let enforced: Vec<&Constraint> = constraints.filter(|one| target.enforces(one)).collect();
        let kinds = enforced.iter().map(|constraint| {
            if constraint.is_equality {
                nonlinear::Constraint::Zero
            } else {
                nonlinear::Constraint::AtMostZero
            }
        });
        let search = Search {
            lower_bounds: Some(&region.low),
            upper_bounds: Some(&region.high),
            constraints: &kinds.collect::<Vec<_>>(),
            constraint_tolerance: self.config.constraint_tolerance,
            step_tolerance: self.config.step_tolerance,
            relative_tolerance: self.config.rounding,
            max_evaluations: Some(self.config.max_evaluations),
            ..Search::new(algorithm)
        };

        let mut coordinates = self.point.coordinates();
        let ending = search.minimize(&mut coordinates, |function, at, gradient| {
            if (self.until.stop)() {
                return None;
            }

            let gradient = gradient.unwrap_or_default();
            let value = match function {
                Function::Objective => self.evaluate(target, at, gradient),
                Function::Constraint(index) => self.shortfall(enforced[index], at, gradient),
            };
            make_finite(gradient);
            Some(if value.is_finite() { value } else { f64::NAN })
        });

        let is_cut_short = matches!(ending, Ending::Stopped | Ending::Undefined);
        if !is_cut_short && coordinates.iter().all(|value| value.is_finite()) {
            self.visit(&coordinates);
        }
        ending
    }

    /// The value of `target`. Here and below, `gradient` is empty if it is not wanted.
    fn evaluate(&mut self, target: Target, at: &[f64], gradient: &mut [f64]) -> f64 {
        self.visit(at);

        match target {
            Target::Objective { scale } => self.scaled_objective(scale, gradient),
            Target::Violation => self.penalty(target, gradient),
            Target::AugmentedLagrangian { scale, weight, .. } => {
                let mut extra = vec![0.0; gradient.len()];
                let objective = self.scaled_objective(scale, gradient);
                let penalty = self.penalty(target, &mut extra);
                for (slope, extra) in gradient.iter_mut().zip(extra) {
                    *slope += weight * extra;
                }
                objective + weight * penalty
            }
        }
    }

    fn scaled_objective(&mut self, scale: f64, gradient: &mut [f64]) -> f64 {
        let objective = &self.problem.objective;
        if !gradient.is_empty() {
            self.point.gradient(objective, scale, gradient);
        }
        scale * self.point.value(objective)
    }

    /// Half the sum of the squared violations of the constraints that NLopt does not enforce.
    fn penalty(&mut self, target: Target, gradient: &mut [f64]) -> f64 {
        let mut total = 0.0;
        let mut part = vec![0.0; gradient.len()];
        gradient.fill(0.0);

        for (index, constraint) in self.problem.constraints.iter().enumerate() {
            if target.enforces(constraint) {
                continue;
            }

            let mut miss = self.point.value(&constraint.excess) - self.aim(constraint);
            if let Target::AugmentedLagrangian { shifts, .. } = target {
                miss += shifts[index];
            }
            if !constraint.is_equality && miss > 0.0 {
                continue;
            }

            total += miss * miss / 2.0;
            self.point.gradient(&constraint.excess, miss, &mut part);
            for (slope, part) in gradient.iter_mut().zip(&part) {
                *slope += part;
            }
        }
        total
    }

    /// The excess that a binding constraint should have.
    fn aim(&self, constraint: &Constraint) -> f64 {
        if constraint.is_equality {
            0.0
        } else {
            self.config.margin
        }
    }

    /// A constraint as NLopt wants it: positive where it fails.
    fn shortfall(&mut self, constraint: &Constraint, at: &[f64], gradient: &mut [f64]) -> f64 {
        self.point.move_to(at);
        if !gradient.is_empty() {
            self.point.gradient(&constraint.excess, -1.0, gradient);
        }
        self.aim(constraint) - self.point.value(&constraint.excess)
    }

    /// Moves to `coordinates`, and remembers them if they are the best yet.
    fn visit(&mut self, coordinates: &[f64]) {
        self.point.move_to(coordinates);
        let objective = self.point.value(&self.problem.objective);
        if !objective.is_finite() || !self.bounds.contain(coordinates) {
            return;
        }

        let constraints = self.problem.constraints.iter();
        let violations = constraints.map(|constraint| constraint.violation(&self.point));
        let violation = violations.fold(0.0, f64::max);
        let merit = if violation <= self.config.constraint_tolerance {
            // A point that only the tolerance lets through pays for it, so that one on the
            // constraint is preferred.
            Merit {
                violation: 0.0,
                objective: objective + 1e3 * violation * objective.abs(),
            }
        } else {
            Merit {
                violation,
                objective,
            }
        };

        if merit < self.best.merit {
            self.best.parameters.clone_from(&self.point.parameters);
            self.best.merit = merit;
        }
    }

    /// Takes Newton steps on the worst constraint, since solvers tend to end just outside.
    fn repair(&mut self) {
        let mut coordinates = self.point.coordinates();
        let mut slopes = vec![0.0; coordinates.len()];

        for _ in 0..self.config.repairs {
            self.visit(&coordinates);
            let constraints = self.problem.constraints.iter();
            let worst = constraints
                .map(|constraint| (constraint, constraint.violation(&self.point)))
                .max_by(|(_, left), (_, right)| left.total_cmp(right));
            let Some((constraint, 1e-15..)) = worst else {
                return;
            };

            // The direction that helps, without the coordinates that a bound stops.
            let need = self.aim(constraint) - self.point.value(&constraint.excess);
            self.point
                .gradient(&constraint.excess, need.signum(), &mut slopes);
            let Bounds { low, high } = &self.bounds;
            for (at, slope) in slopes.iter_mut().enumerate() {
                let bound = if *slope > 0.0 { high[at] } else { low[at] };
                if coordinates[at] == bound {
                    *slope = 0.0;
                }
            }

            let step = need.abs() / slopes.iter().map(|slope| slope * slope).sum::<f64>();
            if !step.is_finite() || step == 0.0 {
                return;
            }
            for (at, coordinate) in coordinates.iter_mut().enumerate() {
                *coordinate = (*coordinate + step * slopes[at]).clamp(low[at], high[at]);
            }
        }
    }
}

/// NLopt's subproblems need finite slopes.
fn make_finite(gradient: &mut [f64]) {
    for slope in gradient {
        if slope.is_nan() {
            *slope = 0.0;
        } else if slope.is_infinite() {
            *slope = STEEP.copysign(*slope);
        }
    }
}
