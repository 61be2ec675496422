//! Chooses Boolean decisions so that a weighted sum of probabilities is greatest while other such
//! sums are bounded.
//!
//! The task is that of Latour and others, *Combining Stochastic Constraint Optimization and
//! Probabilistic Programming*. A *strategy* is a value for each decision. `greedy` finds a good one
//! quickly. From there, `search` or `mip` finds the best one.

mod clusters;
mod encoding;
mod form;
mod greedy;
mod knapsack;
mod majorant;
mod minimal;
mod mip;
mod ratio;
mod search;

use pasp_circuit::{Circuit, Shape};

use crate::{Config, Error, Status, StopCondition};
use form::{Corner, Form};
pub use minimal::MinimalSets;

/// Roots of the circuit, by index, each with its reward.
pub type Sum = Vec<(usize, f64)>;

/// How the best decisions are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// `Search`, which has measured faster on every kind of problem tried.
    #[default]
    Auto,
    /// The circuit as a mixed-integer program, solved by HiGHS.
    Mip,
    /// Branch and bound on the circuit.
    Search,
}

/// A decision problem.
#[derive(Clone, Debug)]
pub struct Problem {
    circuit: Circuit,
    /// Whether the circuit has the form that majorants and the mixed-integer program need.
    is_diagram: bool,
    shapes: Vec<Shape>,
    objective: Form,
    constraints: Vec<Constraint>,
    config: Config,
}

/// `form >= minimum`.
#[derive(Clone, Debug)]
struct Constraint {
    form: Form,
    minimum: f64,
}

impl Constraint {
    /// A branch whose bound is below this has no feasible strategy, even allowing for rounding.
    fn threshold(&self) -> f64 {
        self.minimum - self.form.tolerance
    }
}

/// A strategy that meets the constraints.
#[derive(Clone, Debug)]
pub struct Strategy {
    /// The value of each decision.
    pub decisions: Vec<bool>,
    /// The objective as the circuit gives it.
    pub objective: f64,
    /// The sum of the absolute values of the objective's terms.
    magnitude: f64,
}

/// The best strategy found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// How good it is known to be.
    pub status: Status,
    /// The strategy, unless none is feasible.
    pub best: Option<Strategy>,
    /// No strategy has a greater objective.
    pub bound: f64,
}

/// What a solver ends with.
struct Outcome {
    best: Option<Strategy>,
    /// The most that a strategy can reach that it has not ruled out, if there is any.
    open_bound: Option<f64>,
}

impl Problem {
    /// Maximizes `objective` over the variables of `circuit`, whose roots have `shapes`. For the
    /// mixed-integer program, it must be a [decision diagram](Circuit::is_decision_diagram).
    pub fn new(circuit: Circuit, shapes: Vec<Shape>, objective: &Sum, config: Config) -> Self {
        debug_assert_eq!(shapes.len(), circuit.roots().len());

        Self {
            objective: Form::new(&circuit, &shapes, objective, &config),
            is_diagram: circuit.is_decision_diagram(),
            circuit,
            shapes,
            constraints: Vec::new(),
            config,
        }
    }

    /// Requires `sum` to lie within the given bounds.
    pub fn constrain(&mut self, sum: &Sum, minimum: Option<f64>, maximum: Option<f64>) {
        if let Some(minimum) = minimum {
            self.require_at_least(sum, minimum);
        }
        if let Some(maximum) = maximum {
            let negated = sum.iter().map(|&(root, reward)| (root, -reward)).collect();
            self.require_at_least(&negated, -maximum);
        }
    }

    fn require_at_least(&mut self, sum: &Sum, minimum: f64) {
        let form = Form::new(&self.circuit, &self.shapes, sum, &self.config);
        self.constraints.push(Constraint { form, minimum });
    }

    /// The circuit.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// The mixed-integer program in the LP format. Its first columns are the decisions.
    pub fn to_lp(&self) -> String {
        assert!(self.is_diagram, "only a diagram has a linear encoding");
        encoding::encode(self).to_string()
    }

    /// Finds the best strategy.
    pub fn solve(&self, solver: Solver, until: StopCondition) -> Result<Solution, Error> {
        let start = greedy::strategy(self, until);
        let outcome = match solver {
            Solver::Mip if self.is_diagram => mip::solve(self, start, until),
            _ => search::solve(self, start, until),
        };

        let Some(best) = outcome.best else {
            return match outcome.open_bound {
                Some(_) => Err(Error::Stopped),
                None => Ok(Solution {
                    status: Status::Infeasible,
                    best: None,
                    bound: f64::NEG_INFINITY,
                }),
            };
        };

        let best = self.trimmed(best);
        let (status, bound) = match outcome.open_bound {
            Some(bound) if bound > best.objective => (Status::Feasible, bound),
            _ => (Status::Optimal, best.objective),
        };
        Ok(Solution {
            status,
            best: Some(best),
            bound,
        })
    }

    /// `strategy` without the decisions that do nothing for it.
    fn trimmed(&self, mut strategy: Strategy) -> Strategy {
        let mut corner = Corner::new(&self.circuit);
        for at in 0..strategy.decisions.len() {
            if !strategy.decisions[at] {
                continue;
            }

            let mut fewer = strategy.decisions.clone();
            fewer[at] = false;
            if let Some(without) = self.judge(&fewer, &mut corner)
                && without.objective >= strategy.objective
            {
                strategy = without;
            }
        }
        strategy
    }

    /// Evaluates `decisions`, and returns them if they meet the constraints. Rounding is allowed
    /// for only in the terms that count there, so a huge reward elsewhere cannot excuse a miss.
    fn judge(&self, decisions: &[bool], corner: &mut Corner) -> Option<Strategy> {
        corner.move_to(decisions);
        for constraint in &self.constraints {
            let total = corner.total(&constraint.form);
            if total.value < constraint.minimum - self.config.rounding * total.magnitude {
                return None;
            }
        }

        let total = corner.total(&self.objective);
        Some(Strategy {
            decisions: decisions.to_vec(),
            objective: total.value,
            magnitude: total.magnitude,
        })
    }
}

#[cfg(test)]
mod tests {
    use pasp_circuit::{Builder, NodeId, Trend};
    use rand::Rng as _;

    use super::*;
    use crate::testing::{NEVER, Rng, assignments, cases, random_circuit};

    const DECISIONS: usize = 5;

    /// Shapes that claim nothing.
    pub(super) fn any_shapes(circuit: &Circuit) -> Vec<Shape> {
        let trend = Trend {
            rises: true,
            falls: true,
        };
        let shape = Shape {
            trends: vec![trend; circuit.variable_count()],
            is_coverage: false,
        };
        vec![shape; circuit.roots().len()]
    }

    /// A circuit whose roots each depend on a few neighbouring decisions.
    fn clustered_circuit(rng: &mut Rng) -> Circuit {
        let mut builder = Builder::new(DECISIONS);
        let mut roots = Vec::new();
        while roots.len() < DECISIONS {
            let first = roots.len();
            let size = rng.random_range(1..=3).min(DECISIONS - first);
            roots.extend(builder.add_circuit(&random_circuit(rng, size, size), |at| first + at));
        }
        builder.finish(roots)
    }

    /// A problem whose rewards differ by up to this many `digits`.
    fn random_problem(rng: &mut Rng, digits: i32) -> Problem {
        let circuit = match rng.random_range(0..3) {
            0 => random_circuit(rng, DECISIONS, DECISIONS),
            1 => clustered_circuit(rng),
            _ => {
                let literals = (0..DECISIONS).map(|at| NodeId::literal(at, rng.random()));
                Builder::new(DECISIONS).finish(literals.collect())
            }
        };
        let mut sum = || -> Sum {
            let mut reward = || {
                let exponent = if rng.random_bool(0.3) { digits } else { 0 };
                rng.random_range(-1.0..1.0) * 10f64.powi(exponent)
            };
            (0..DECISIONS).map(|root| (root, reward())).collect()
        };

        let shapes = any_shapes(&circuit);
        let config = Config {
            max_cluster_decisions: 2,
            ..Config::default()
        };
        let mut problem = Problem::new(circuit, shapes, &sum(), config);
        problem.constrain(&sum(), Some(0.1), None);
        problem.constrain(&sum(), None, Some(0.3));
        problem
    }

    fn brute_force(problem: &Problem) -> Option<Strategy> {
        let mut corner = Corner::new(&problem.circuit);
        assignments(DECISIONS)
            .filter_map(|decisions| problem.judge(&decisions, &mut corner))
            .max_by(|left, right| left.objective.total_cmp(&right.objective))
    }

    #[test]
    fn both_solvers_match_brute_force_however_far_apart_the_rewards_are() {
        for digits in [0, 4, 8, 13, 20] {
            for mut rng in cases(45) {
                let problem = random_problem(&mut rng, digits);
                let wanted = brute_force(&problem);

                for solver in [Solver::Search, Solver::Mip] {
                    let solution = problem.solve(solver, NEVER).unwrap();
                    let context = format!("{solver:?} {digits} {solution:?} {wanted:?}");
                    let Some(wanted) = &wanted else {
                        assert_eq!(solution.status, Status::Infeasible, "{context}");
                        continue;
                    };

                    assert_eq!(solution.status, Status::Optimal, "{context}");
                    let loss = wanted.objective - solution.best.unwrap().objective;
                    assert!(loss <= 1e-8 * wanted.magnitude, "{context}");
                }
            }
        }
    }

    #[test]
    fn a_stopped_solver_keeps_its_start_and_gives_a_valid_bound() {
        let stopped = StopCondition {
            stop: &|| true,
            deadline: None,
        };

        for mut rng in cases(20) {
            let problem = random_problem(&mut rng, 0);
            let Some(start) = greedy::strategy(&problem, NEVER) else {
                continue;
            };
            let optimum = brute_force(&problem).unwrap().objective;

            for solve in [search::solve, mip::solve] {
                let outcome = solve(&problem, Some(start.clone()), stopped);
                let reached = outcome.best.unwrap().objective;
                assert!(reached >= start.objective);
                assert!(outcome.open_bound.unwrap_or(reached).max(reached) >= optimum - 1e-9);
            }
        }
    }
}
