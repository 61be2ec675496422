//! Chooses Boolean decisions so that a weighted sum of probabilities is greatest while other such sums are bounded.

mod form;
mod greedy;
mod knapsack;
mod majorant;
mod mip;
mod search;

use pasp_circuit::{Circuit, Shape};

use crate::{Error, Status, StopCondition};
use form::Form;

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
    shapes: Vec<Shape>,
    objective: Form,
    /// Each must reach its threshold.
    constraints: Vec<(Form, f64)>,
}

/// The best strategy found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// How good it is known to be.
    pub status: Status,
    /// The value of each decision, and the objective as the circuit gives it. `None` if no strategy is feasible.
    pub best: Option<(Vec<bool>, f64)>,
    /// No strategy has a greater objective.
    pub bound: f64,
}

/// What a solver ends with.
struct Outcome {
    best: Option<Vec<bool>>,
    /// The most that the strategies which it has not ruled out can reach; `None` once it has ruled out all.
    open: Option<f64>,
}

impl Problem {
    /// Maximizes `objective` over the variables of `circuit`, whose roots have `shapes`. Every guard in the circuit
    /// must be a constant or a literal.
    pub fn new(circuit: Circuit, shapes: Vec<Shape>, objective: &Sum) -> Self {
        Self {
            objective: Form::new(&circuit, &shapes, objective, 1.0),
            circuit,
            shapes,
            constraints: Vec::new(),
        }
    }

    /// Requires `sum` to lie within the given bounds.
    pub fn constrain(&mut self, sum: &Sum, minimum: Option<f64>, maximum: Option<f64>) {
        for (bound, sign) in minimum
            .map(|bound| (bound, 1.0))
            .into_iter()
            .chain(maximum.map(|bound| (bound, -1.0)))
        {
            let form = Form::new(&self.circuit, &self.shapes, sum, sign);
            let threshold = sign * bound - form.tolerance;
            self.constraints.push((form, threshold));
        }
    }

    /// The circuit.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// The mixed-integer program in the LP format. Its first columns are the decisions.
    pub fn to_lp(&self) -> String {
        mip::model(self).to_string()
    }

    /// Finds the best strategy.
    pub fn solve(&self, solver: Solver, until: StopCondition) -> Result<Solution, Error> {
        let start = greedy::strategy(self, until);
        let Outcome { best, open } = match solver {
            Solver::Mip => mip::solve(self, start, until)?,
            Solver::Auto | Solver::Search => search::solve(self, start, until),
        };
        let best = best.and_then(|decisions| self.trimmed(decisions));
        let reached = best
            .as_ref()
            .map_or(f64::NEG_INFINITY, |(_, objective)| *objective);
        match (&best, open) {
            (None, Some(_)) => Err(Error::Stopped),
            (None, None) => Ok(Solution {
                status: Status::Infeasible,
                best,
                bound: reached,
            }),
            (_, Some(bound)) if bound > reached => Ok(Solution {
                status: Status::Feasible,
                best,
                bound,
            }),
            _ => Ok(Solution {
                status: Status::Optimal,
                best,
                bound: reached,
            }),
        }
    }

    /// A feasible strategy without the decisions that do nothing for it, and its objective.
    fn trimmed(&self, mut decisions: Vec<bool>) -> Option<(Vec<bool>, f64)> {
        let mut objective = self.objective_of(&decisions)?;
        for at in 0..decisions.len() {
            if std::mem::take(&mut decisions[at]) {
                match self
                    .objective_of(&decisions)
                    .filter(|&without| without >= objective)
                {
                    Some(without) => objective = without,
                    None => decisions[at] = true,
                }
            }
        }
        Some((decisions, objective))
    }

    /// The objective of a strategy, if it meets the constraints.
    fn objective_of(&self, decisions: &[bool]) -> Option<f64> {
        let mut corner = form::Corner::new(&self.circuit);
        corner.move_to(decisions);
        self.constraints
            .iter()
            .all(|(form, threshold)| corner.value(form) >= *threshold)
            .then(|| corner.value(&self.objective))
    }
}
