//! One local search with NLopt. Its verdict is not trusted: every point that it visits is judged here.

use std::cell::RefCell;

use nlopt::{Algorithm, Nlopt, Target};

use super::point::Point;
use super::{Constraint, MARGIN, Method, Problem, TOLERANCE};
use crate::StopCondition;

/// How many Newton steps pull a point back onto its constraints.
const REPAIRS: usize = 30;
/// How many rounds the augmented Lagrangian gets, for methods that take no equalities.
const ROUNDS: usize = 12;
const EVALUATIONS: u32 = 3000;
/// Returning less than this makes NLopt stop.
const STOP_VALUE: f64 = -1e300;

/// A point and its merit.
pub(super) struct Visited {
    pub parameters: Vec<f64>,
    /// The worst violation of a constraint, or 0 if all hold.
    violation: f64,
    objective: f64,
}

impl Visited {
    pub fn beats(&self, other: &Self) -> bool {
        self.violation < other.violation
            || self.violation == other.violation && self.objective < other.objective
    }
}

pub(super) struct Local<'a> {
    problem: &'a Problem,
    point: RefCell<Point<'a>>,
    best: RefCell<Visited>,
    bounds: [Vec<f64>; 2],
    until: StopCondition<'a>,
}

/// A function of the point that writes its gradient to a buffer, if given one.
type Smooth<'f> = &'f dyn Fn(&mut Point, Option<&mut [f64]>) -> f64;

impl<'a> Local<'a> {
    pub fn new(
        problem: &'a Problem,
        start: Vec<f64>,
        free: &'a [usize],
        until: StopCondition<'a>,
    ) -> Self {
        let ranges = || free.iter().map(|&at| problem.ranges[at]);
        Self {
            problem,
            best: RefCell::new(Visited {
                parameters: start.clone(),
                violation: f64::INFINITY,
                objective: f64::INFINITY,
            }),
            point: RefCell::new(Point::new(&problem.circuit, start, free)),
            bounds: [
                ranges().map(|range| range.low).collect(),
                ranges().map(|range| range.high).collect(),
            ],
            until,
        }
    }

    /// The best point on a way down from the start.
    pub fn descend(self, method: Method) -> Visited {
        self.optimize(method);
        if self.best.borrow().violation > 0.0 {
            // Come as near as can be. If that is near enough, go on from there.
            self.minimize(
                Algorithm::Lbfgs,
                &|point, gradient| self.penalty(point, gradient, None),
                &[],
            );
            self.repair();
            if self.best.borrow().violation == 0.0 {
                self.optimize(method);
            }
        }
        self.best.into_inner()
    }

    fn optimize(&self, method: Method) {
        let algorithm = match method {
            Method::Auto | Method::Slsqp => Algorithm::Slsqp,
            Method::Mma => Algorithm::Mma,
            Method::Ccsaq => Algorithm::Ccsaq,
            Method::Cobyla => Algorithm::Cobyla,
        };
        let (objective, constraints) = (&self.problem.objective, &self.problem.constraints);
        // Tolerances inside NLopt are absolute, so the objective is brought to a size near 1.
        let size = self.point.borrow().value(objective).abs();
        let scale = if size.is_normal() && !(1e-2..1e3).contains(&size) {
            1.0 / size
        } else {
            1.0
        };
        let scaled = |point: &mut Point, gradient: Option<&mut [f64]>| {
            gradient
                .into_iter()
                .for_each(|gradient| point.gradient(objective, scale, gradient));
            scale * point.value(objective)
        };
        let equalities = constraints
            .iter()
            .filter(|constraint| constraint.is_equality)
            .count();
        if equalities == 0
            || matches!(method, Method::Slsqp | Method::Cobyla)
                && equalities <= self.bounds[0].len()
        {
            self.minimize(algorithm, &scaled, &constraints.iter().collect::<Vec<_>>());
        } else {
            self.with_multipliers(algorithm, &scaled);
        }
        self.repair();
    }

    /// Moves the equalities into the objective, as an augmented Lagrangian.
    fn with_multipliers(&self, algorithm: Algorithm, objective: Smooth) {
        let constraints = &self.problem.constraints;
        let inequalities: Vec<&Constraint> = constraints
            .iter()
            .filter(|constraint| !constraint.is_equality)
            .collect();
        let (mut shifts, mut weight) = (vec![0.0; constraints.len()], 10.0);
        for _ in 0..ROUNDS {
            let augmented = |point: &mut Point, mut gradient: Option<&mut [f64]>| {
                let mut extra = vec![0.0; gradient.as_ref().map_or(0, |gradient| gradient.len())];
                let total = objective(point, gradient.as_deref_mut())
                    + weight * self.penalty(point, Some(&mut extra), Some(&shifts));
                gradient
                    .into_iter()
                    .flatten()
                    .zip(extra)
                    .for_each(|(slope, extra)| *slope += weight * extra);
                total
            };
            self.minimize(algorithm, &augmented, &inequalities);
            let point = self.point.borrow();
            shifts
                .iter_mut()
                .zip(constraints)
                .for_each(|(shift, constraint)| {
                    *shift = (*shift + point.value(&constraint.excess)) / 2.0
                });
            weight *= 2.0;
        }
    }

    /// Half the sum of the squared violations; with `shifts`, of the shifted equalities alone.
    fn penalty(
        &self,
        point: &mut Point,
        gradient: Option<&mut [f64]>,
        shifts: Option<&[f64]>,
    ) -> f64 {
        let gradient = gradient.unwrap_or_default();
        let (mut total, mut part) = (0.0, vec![0.0; gradient.len()]);
        gradient.fill(0.0);
        for (at, constraint) in self
            .problem
            .constraints
            .iter()
            .enumerate()
            .filter(|(_, constraint)| constraint.is_equality || shifts.is_none())
        {
            let excess = point.value(&constraint.excess) + shifts.map_or(0.0, |shifts| shifts[at]);
            let miss = if constraint.is_equality {
                excess
            } else {
                (excess - MARGIN).min(0.0)
            };
            total += miss * miss / 2.0;
            point.gradient(&constraint.excess, miss, &mut part);
            gradient
                .iter_mut()
                .zip(&part)
                .for_each(|(slope, part)| *slope += part);
        }
        total
    }

    /// Moves to `coordinates`, and remembers them if they are the best yet.
    fn visit(&self, coordinates: &[f64]) -> std::cell::RefMut<'_, Point<'a>> {
        let mut point = self.point.borrow_mut();
        point.move_to(coordinates);
        let violations = self
            .problem
            .constraints
            .iter()
            .map(|constraint| constraint.violation(point.value(&constraint.excess)));
        let (worst, objective) = (
            violations.fold(0.0, f64::max),
            point.value(&self.problem.objective),
        );
        let is_inside = coordinates
            .iter()
            .enumerate()
            .all(|(at, value)| (self.bounds[0][at]..=self.bounds[1][at]).contains(value));
        // A point that only the tolerance lets through pays for it, so that one on the constraint is preferred.
        let (violation, price) = if worst <= TOLERANCE {
            (0.0, 1e3 * worst * objective.abs())
        } else {
            (worst, 0.0)
        };
        let visited = Visited {
            parameters: Vec::new(),
            violation,
            objective: objective + price,
        };
        if is_inside && objective.is_finite() && visited.beats(&self.best.borrow()) {
            *self.best.borrow_mut() = Visited {
                parameters: point.values.clone(),
                ..visited
            };
        }
        point
    }

    fn minimize(&self, algorithm: Algorithm, objective: Smooth, constraints: &[&Constraint]) {
        let mut coordinates = self.point.borrow().coordinates();
        let watched = |at: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
            let value = objective(&mut self.visit(at), gradient);
            if value.is_nan() || (self.until.stop)() {
                2.0 * STOP_VALUE
            } else {
                value
            }
        };
        let mut optimizer = Nlopt::new(algorithm, coordinates.len(), watched, Target::Minimize, ());
        let configured = (|| {
            for constraint in constraints {
                let shortfall = |at: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
                    let mut point = self.point.borrow_mut();
                    point.move_to(at);
                    gradient
                        .into_iter()
                        .for_each(|gradient| point.gradient(&constraint.excess, -1.0, gradient));
                    -point.value(&constraint.excess)
                        + if constraint.is_equality { 0.0 } else { MARGIN }
                };
                if constraint.is_equality {
                    optimizer.add_equality_constraint(shortfall, (), TOLERANCE)
                } else {
                    optimizer.add_inequality_constraint(shortfall, (), TOLERANCE)
                }?;
            }
            optimizer.set_lower_bounds(&self.bounds[0])?;
            optimizer.set_upper_bounds(&self.bounds[1])?;
            optimizer.set_stopval(STOP_VALUE)?;
            optimizer.set_maxeval(EVALUATIONS)?;
            optimizer.set_xtol_abs1(1e-9)?;
            optimizer.set_ftol_rel(1e-12)
        })();
        if configured.is_ok() {
            _ = optimizer.optimize(&mut coordinates);
        }
        if coordinates.iter().all(|value| value.is_finite()) {
            self.visit(&coordinates);
        }
    }

    /// Takes Newton steps on the worst constraint, since solvers tend to end just outside.
    fn repair(&self) {
        let mut coordinates = self.point.borrow().coordinates();
        let mut slopes = vec![0.0; coordinates.len()];
        for _ in 0..REPAIRS {
            let mut point = self.visit(&coordinates);
            let misses = self
                .problem
                .constraints
                .iter()
                .map(|constraint| (constraint, point.value(&constraint.excess)));
            let worst = misses.max_by(|a, b| a.0.violation(a.1).total_cmp(&b.0.violation(b.1)));
            let Some((constraint, excess)) =
                worst.filter(|(constraint, excess)| constraint.violation(*excess) > 1e-15)
            else {
                return;
            };
            let need = if constraint.is_equality {
                -excess
            } else {
                MARGIN - excess
            };
            point.gradient(&constraint.excess, need.signum(), &mut slopes);
            for (at, slope) in slopes.iter_mut().enumerate() {
                if coordinates[at] == self.bounds[usize::from(*slope > 0.0)][at] {
                    *slope = 0.0;
                }
            }
            let step = need.abs() / slopes.iter().map(|slope| slope * slope).sum::<f64>();
            if !step.is_finite() {
                return;
            }
            (0..slopes.len()).for_each(|at| {
                coordinates[at] = (coordinates[at] + step * slopes[at])
                    .clamp(self.bounds[0][at], self.bounds[1][at])
            });
        }
    }
}
