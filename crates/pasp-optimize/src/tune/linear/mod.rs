//! Solves a linear program over a box, and proves the answer.
//!
//! HiGHS works to absolute tolerances, so it overlooks costs and violations that are small beside
//! others. Its answers are therefore checked in [`certificate`], and improved until they pass, by
//! iterative refinement (Gleixner, Steffy and Wolter, *Iterative Refinement for Linear
//! Programming*, 2016). Each round shifts the current point to the origin and replaces the costs by
//! the reduced costs. That is the same program, but only the errors are left in its numbers, and
//! they can be magnified until HiGHS sees them.

mod certificate;

use pasp_circuit::Range;
use pasp_solvers::linear::{Domain, Model, Relation, Settings, Solution};

use super::affine::Affine;
use crate::{Config, StopCondition};

/// The tightest tolerance that HiGHS takes.
const HIGHS_TOLERANCE: f64 = 1e-10;
/// No coefficient or cost that HiGHS gets is larger, so that it stays numerically stable.
const HIGHS_LARGEST: f64 = 1e6;

/// `excess >= 0`, or `excess = 0`.
pub(super) struct Row {
    pub excess: Affine,
    pub is_equality: bool,
}

impl Row {
    /// What the row is divided by for HiGHS, which drops tiny coefficients.
    fn scale(&self) -> f64 {
        let sizes = || self.excess.slopes.values().map(|slope| slope.abs());
        match (sizes().reduce(f64::min), sizes().reduce(f64::max)) {
            (Some(least), Some(most)) => (least.sqrt() * most.sqrt()).max(most / HIGHS_LARGEST),
            _ => 1.0,
        }
    }
}

/// Minimizes `objective` within `ranges`, subject to `rows`.
pub(super) struct Program<'a> {
    pub ranges: &'a [Range],
    pub objective: Affine,
    pub rows: Vec<Row>,
    pub config: &'a Config,
}

/// What is proven about a program.
#[derive(Debug)]
pub(super) enum Verdict {
    Optimal(Vec<f64>),
    /// This point meets the constraints, but may not be the best.
    Feasible(Vec<f64>),
    Infeasible,
    Unknown,
}

/// The current answer, and how much its errors are magnified.
struct Iterate {
    point: Vec<f64>,
    prices: Vec<f64>,
    primal_zoom: f64,
    dual_zoom: f64,
}

/// A feasible point with its duality gap.
struct Candidate {
    point: Vec<f64>,
    gap: f64,
}

impl Program<'_> {
    /// Solves the program, starting from a point of the box.
    pub fn solve(&self, start: Vec<f64>, until: StopCondition) -> Verdict {
        let settings = Settings {
            primal_tolerance: HIGHS_TOLERANCE,
            dual_tolerance: HIGHS_TOLERANCE,
            stop: Some(until.stop),
            deadline: until.deadline,
            ..Settings::default()
        };
        let costs = self.objective.slopes.values().map(|slope| slope.abs());
        let mut iterate = Iterate {
            point: start,
            prices: vec![0.0; self.rows.len()],
            primal_zoom: 1.0,
            dual_zoom: 1.0 / costs.reduce(f64::max).unwrap_or(1.0),
        };

        let mut best = self.candidate(&iterate);
        for _ in 0..self.config.refinements {
            let is_exact = |best: &Candidate| best.gap <= self.config.rounding;
            if best.as_ref().is_some_and(is_exact) || (until.stop)() {
                break;
            }

            let model = self.correction(&iterate);
            if let Some(solution) = solution_of(&model, &settings) {
                self.step(&mut iterate, &solution);
                iterate.prices = self.corrected(&iterate.prices, &solution, iterate.dual_zoom);
            } else if let Some(solution) = solution_of(&elastic(model), &settings) {
                self.step(&mut iterate, &solution);
                let prices = self.corrected(&vec![0.0; self.rows.len()], &solution, 1.0);
                if best.is_none() && self.is_refuted_by(&prices, &iterate.point) {
                    return Verdict::Infeasible;
                }
            } else {
                break;
            }

            let Some(candidate) = self.candidate(&iterate) else {
                iterate.primal_zoom = (iterate.primal_zoom * self.config.zoom).min(1e10);
                continue;
            };
            iterate.dual_zoom *= self.config.zoom;
            if best.as_ref().is_none_or(|best| candidate.gap < best.gap) {
                best = Some(candidate);
            }
        }

        match best {
            Some(best) if best.gap <= self.config.max_duality_gap => Verdict::Optimal(best.point),
            Some(best) => Verdict::Feasible(best.point),
            None if self.has_impossible_row(&iterate.point) => Verdict::Infeasible,
            None => Verdict::Unknown,
        }
    }

    /// Whether one constraint fails in the whole box, which needs no solver to see.
    fn has_impossible_row(&self, point: &[f64]) -> bool {
        (0..self.rows.len()).any(|row| {
            let mut prices = vec![0.0; self.rows.len()];
            let residual = self.residual(row, point);
            prices[row] = -residual;
            residual != 0.0 && self.is_refuted_by(&prices, point)
        })
    }

    /// The current point if it is feasible, without the solver's rounding if that does no harm.
    fn candidate(&self, iterate: &Iterate) -> Option<Candidate> {
        let judge = |point: Vec<f64>| {
            let gap = self.duality_gap(&point, &iterate.prices);
            self.is_feasible(&point).then_some(Candidate { point, gap })
        };

        let values = iterate.point.iter().zip(self.ranges);
        let rounded = values.map(|(&value, &range)| to_fourteen_digits(value, range));
        match judge(rounded.collect()) {
            Some(rounded) if rounded.gap <= self.config.rounding => Some(rounded),
            _ => judge(iterate.point.clone()),
        }
    }

    /// The program for the magnified step from the current point. Its first columns are the
    /// parameters. Each inequality has a slack column, which carries the price of its row.
    fn correction(&self, iterate: &Iterate) -> Model {
        let zoom = iterate.primal_zoom;
        let gain = |cost: f64| (-cost * iterate.dual_zoom).clamp(-HIGHS_LARGEST, HIGHS_LARGEST);
        let mut model = Model::default();

        let costs = self.reduced_costs(&self.objective, &iterate.prices);
        for ((range, value), cost) in self.ranges.iter().zip(&iterate.point).zip(costs) {
            let domain = Domain::Continuous {
                low: zoom * (range.low - value),
                high: zoom * (range.high - value),
            };
            let is_noise = cost.value.abs() <= cost.noise;
            model.add_column(domain, if is_noise { 0.0 } else { gain(cost.value) });
        }

        for (index, row) in self.rows.iter().enumerate() {
            let scale = row.scale();
            let slopes = row.excess.slopes.iter();
            let mut terms: Vec<_> = slopes.map(|(&at, slope)| (at, slope / scale)).collect();

            if !row.is_equality {
                let slack = row.excess.value(&iterate.point).max(0.0);
                let domain = Domain::Continuous {
                    low: -zoom * slack / scale,
                    high: f64::INFINITY,
                };
                let column = model.add_column(domain, gain(iterate.prices[index] * scale));
                terms.push((column, -1.0));
            }

            let residual = self.residual(index, &iterate.point);
            model.add_row(terms, Relation::Equal, -zoom * residual / scale);
        }

        model
    }

    /// Moves by the solution of a correction, and exactly onto a bound if it ends at one.
    fn step(&self, iterate: &mut Iterate, solution: &Solution) {
        let zoom = iterate.primal_zoom;
        let moves = self.ranges.iter().zip(&solution.values);
        for (value, (range, &step)) in iterate.point.iter_mut().zip(moves) {
            *value = if step <= zoom * (range.low - *value) {
                range.low
            } else if step >= zoom * (range.high - *value) {
                range.high
            } else {
                (*value + step / zoom).clamp(range.low, range.high)
            };
        }
    }

    /// Adds the prices of a correction, whose costs were magnified by `zoom`, to `prices`.
    fn corrected(&self, prices: &[f64], solution: &Solution, zoom: f64) -> Vec<f64> {
        let mut prices = prices.to_vec();
        for ((price, row), change) in prices.iter_mut().zip(&self.rows).zip(&solution.prices) {
            // HiGHS maximizes the negated objective.
            *price -= change / (zoom * row.scale());
            if !row.is_equality {
                *price = price.max(0.0);
            }
        }
        prices
    }
}

/// A failure of HiGHS is no error here: it only leaves the program without a proof.
fn solution_of(model: &Model, settings: &Settings) -> Option<Solution> {
    let solution = model.maximize(settings).ok()?.solution?;
    let mut numbers = solution.values.iter().chain(&solution.prices);
    numbers.all(|number| number.is_finite()).then_some(solution)
}

/// The program that lets each row of `model` miss, and minimizes the total miss.
fn elastic(mut model: Model) -> Model {
    for column in &mut model.columns {
        column.gain = 0.0;
    }

    for row in 0..model.rows.len() {
        for sign in [1.0, -1.0] {
            let miss = model.add_column(Domain::NON_NEGATIVE, -1.0);
            model.rows[row].terms.push((miss, sign));
        }
    }
    model
}

fn to_fourteen_digits(value: f64, range: Range) -> f64 {
    if value == range.low || value == range.high {
        return value;
    }
    let rounded: f64 = format!("{value:.13e}")
        .parse()
        .expect("a float was written");
    rounded.clamp(range.low, range.high)
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::testing::{NEVER, Rng, cases};

    const UNIT: Range = Range {
        low: 0.0,
        high: 1.0,
    };

    /// `constant + slopes . x` in whole numbers, so that vertices can be found exactly.
    #[derive(Clone, Copy, Debug)]
    struct Plane {
        constant: i128,
        slopes: [i128; 3],
    }

    /// A point in homogeneous coordinates.
    struct Vertex {
        numerators: [i128; 3],
        denominator: i128,
    }

    impl Plane {
        /// The sizes of its slopes differ by up to this many `digits`.
        fn random(rng: &mut Rng, digits: u32) -> Self {
            let slopes = [(); 3]
                .map(|()| rng.random_range(-9..=9) * 10i128.pow(rng.random_range(0..=digits)));
            let offset = slopes
                .iter()
                .map(|slope| slope * rng.random_range(0..=4) / 4);
            Self {
                constant: -offset.sum::<i128>(),
                slopes,
            }
        }

        fn affine(self) -> Affine {
            let slopes = self.slopes.iter().map(|&slope| slope as f64).enumerate();
            Affine {
                constant: self.constant as f64,
                slopes: slopes.filter(|&(_, slope)| slope != 0.0).collect(),
                remainder: 0.0,
            }
        }

        /// The value at `vertex`, times its denominator.
        fn at(self, vertex: &Vertex) -> i128 {
            let terms = (0..3).map(|at| self.slopes[at] * vertex.numerators[at]);
            self.constant * vertex.denominator + terms.sum::<i128>()
        }
    }

    /// Where three planes are 0, by Cramer's rule.
    fn intersection(planes: [Plane; 3]) -> Option<Vertex> {
        let determinant = |[a, b, c]: [[i128; 3]; 3]| -> i128 {
            let minor = |j: usize, k: usize| b[j] * c[k] - b[k] * c[j];
            a[0] * minor(1, 2) - a[1] * minor(0, 2) + a[2] * minor(0, 1)
        };
        let denominator = determinant(planes.map(|plane| plane.slopes));
        let numerators = [0, 1, 2].map(|column| {
            let matrix = planes.map(|mut plane| {
                plane.slopes[column] = -plane.constant;
                plane.slopes
            });
            determinant(matrix) * denominator.signum()
        });
        (denominator != 0).then_some(Vertex {
            numerators,
            denominator: denominator.abs(),
        })
    }

    /// The least value of `objective` at a vertex of the unit cube cut by `rows`.
    fn exact_minimum(objective: Plane, rows: &[Plane]) -> Option<f64> {
        let mut planes = rows.to_vec();
        for axis in 0..3 {
            for (constant, sign) in [(0, 1), (1, -1)] {
                let mut slopes = [0; 3];
                slopes[axis] = sign;
                planes.push(Plane { constant, slopes });
            }
        }

        let mut values = Vec::new();
        for i in 0..planes.len() {
            for j in 0..i {
                for k in 0..j {
                    if let Some(vertex) = intersection([planes[i], planes[j], planes[k]])
                        && planes.iter().all(|plane| plane.at(&vertex) >= 0)
                    {
                        values.push(objective.at(&vertex) as f64 / vertex.denominator as f64);
                    }
                }
            }
        }
        values.into_iter().reduce(f64::min)
    }

    /// Checks random programs, and returns how many of them were left without a proof.
    fn unproven(count: u64, cost_digits: u32, row_digits: u32) -> usize {
        let mut unproven = 0;
        for mut rng in cases(count) {
            let objective = Plane {
                constant: 0,
                ..Plane::random(&mut rng, cost_digits)
            };
            let rows = [(); 3].map(|()| Plane::random(&mut rng, row_digits));
            let program = Program {
                ranges: &[UNIT; 3],
                objective: objective.affine(),
                rows: Vec::from(rows.map(|row| Row {
                    excess: row.affine(),
                    is_equality: false,
                })),
                config: &Config::default(),
            };

            let verdict = program.solve(vec![0.0; 3], NEVER);
            let wanted = exact_minimum(objective, &rows);
            let context = format!("{objective:?} {rows:?}: {verdict:?}, wanted {wanted:?}");
            match &verdict {
                Verdict::Optimal(point) => {
                    let error = program.objective.value(point) - wanted.expect(&context);
                    let slopes = program.objective.slopes.iter();
                    let size: f64 = slopes.map(|(&at, slope)| slope.abs() * point[at]).sum();
                    assert!(error.abs() <= 1e-8 * size.max(1.0), "{context}");
                }
                Verdict::Infeasible => assert!(wanted.is_none(), "{context}"),
                Verdict::Feasible(_) | Verdict::Unknown => unproven += 1,
            }
        }
        unproven
    }

    #[test]
    fn proves_the_optimum_however_far_apart_the_costs_are() {
        assert_eq!(unproven(150, 0, 0), 0);
        assert!(unproven(150, 18, 0) <= 3);
    }

    #[test]
    fn claims_nothing_false_when_the_constraints_are_badly_scaled() {
        assert!(unproven(300, 8, 7) <= 15);
    }
}
