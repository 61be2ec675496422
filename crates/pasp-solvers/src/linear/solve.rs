//! Hands a program to HiGHS, and reads its answer.

use std::time::Instant;

use highs::{HighsModelStatus, HighsSolutionStatus, RowProblem, Sense, SolvedModel};

use super::{Domain, Model, Relation, callbacks};

/// Is shown the value of each column.
type Observer<'a> = &'a (dyn Fn(&[f64]) + Sync);

/// How to solve. The tolerances are absolute and at least 1e-10. Their defaults are those of HiGHS.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// Whether HiGHS may simplify the program first.
    pub presolve: bool,
    /// By how much a row or a bound may be missed.
    pub primal_tolerance: f64,
    /// The greatest reduced cost that counts as 0.
    pub dual_tolerance: f64,
    /// By how much a mixed-integer solution may miss an integer or a row.
    pub integer_tolerance: f64,
    /// Asked now and then whether to settle for the best solution so far.
    pub stop: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// Is shown each better solution of a mixed-integer program as it is found.
    pub on_solution: Option<Observer<'a>>,
    /// When to stop at the latest. Some phases of HiGHS watch only the clock.
    pub deadline: Option<Instant>,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            presolve: true,
            primal_tolerance: 1e-7,
            dual_tolerance: 1e-7,
            integer_tolerance: 1e-6,
            stop: None,
            on_solution: None,
            deadline: None,
        }
    }
}

/// Why HiGHS ended. Its verdicts hold only within its tolerances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// No solution is better than the one found.
    Optimal,
    /// There is no solution.
    Infeasible,
    /// The stop condition or the deadline ended the search.
    Stopped,
}

/// A point that meets the constraints.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The value of each column.
    pub values: Vec<f64>,
    /// The dual value of each row: how fast the optimum grows with the row's bound. It has a
    /// meaning only at the optimum of a program without binary columns.
    pub prices: Vec<f64>,
}

/// What HiGHS found.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Why it ended.
    pub ending: Ending,
    /// The best solution. There is always one if the ending is [`Ending::Optimal`].
    pub solution: Option<Solution>,
    /// The most that the objective can be, which is infinite if nothing is known.
    pub bound: f64,
}

/// HiGHS refused the program, found it unbounded or ran into numerical trouble.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn of(status: impl std::fmt::Debug) -> Self {
        Self(format!("{status:?}"))
    }
}

impl Model {
    /// Maximizes the total gain, which must be bounded. There must be at least one column.
    pub fn maximize(&self, settings: &Settings) -> Result<Outcome, Error> {
        let problem = self.to_highs();
        let mut highs = problem.try_optimise(Sense::Maximise).map_err(Error::of)?;
        configure(&mut highs, settings);

        let solved = callbacks::solve(highs, settings).map_err(Error::of)?;
        self.read_outcome(&solved)
    }

    fn to_highs(&self) -> RowProblem {
        let mut problem = RowProblem::default();

        let mut handles = Vec::with_capacity(self.columns.len());
        for column in &self.columns {
            handles.push(match column.domain {
                Domain::Continuous { low, high } => problem.add_column(column.gain, low..=high),
                Domain::Binary => problem.add_integer_column(column.gain, 0.0..=1.0),
            });
        }

        for row in &self.rows {
            let high = match row.relation {
                Relation::AtLeast => f64::INFINITY,
                Relation::Equal => row.bound,
            };
            let terms = row.terms.iter();
            let terms = terms.map(|&(column, coefficient)| (handles[column], coefficient));
            problem.add_row(row.bound..=high, terms);
        }

        problem
    }

    fn read_outcome(&self, solved: &SolvedModel) -> Result<Outcome, Error> {
        use HighsModelStatus as Status;

        let ending = match solved.status() {
            Status::Optimal => Ending::Optimal,
            // The caller promises that the program is bounded.
            Status::Infeasible | Status::UnboundedOrInfeasible => Ending::Infeasible,
            Status::ReachedTimeLimit | Status::ReachedInterrupt => Ending::Stopped,
            status => return Err(Error::of(status)),
        };

        let is_feasible = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
        let solution = if is_feasible || ending == Ending::Optimal {
            let found = solved.get_solution();
            Some(Solution {
                values: found.columns().to_vec(),
                prices: found.dual_rows().to_vec(),
            })
        } else {
            None
        };

        let mut domains = self.columns.iter().map(|column| column.domain);
        let is_mixed_integer = domains.any(|domain| domain == Domain::Binary);
        let bound = match ending {
            Ending::Infeasible => f64::NEG_INFINITY,
            _ if is_mixed_integer => solved
                .double_info_value(c"mip_dual_bound")
                .map_err(Error::of)?,
            Ending::Optimal => solved.objective_value(),
            Ending::Stopped => f64::INFINITY,
        };

        Ok(Outcome {
            ending,
            solution,
            bound,
        })
    }
}

fn configure(highs: &mut highs::Model, settings: &Settings) {
    if !settings.presolve {
        highs.set_option("presolve", "off");
    }
    highs.set_option("primal_feasibility_tolerance", settings.primal_tolerance);
    highs.set_option("dual_feasibility_tolerance", settings.dual_tolerance);
    highs.set_option("mip_feasibility_tolerance", settings.integer_tolerance);

    // By default HiGHS calls a solution optimal when it is within 0.01% of the bound.
    highs.set_option("mip_rel_gap", 0.0);
    highs.set_option("mip_abs_gap", 0.0);

    if let Some(deadline) = settings.deadline {
        let remaining = deadline.saturating_duration_since(Instant::now());
        highs.set_option("time_limit", remaining.as_secs_f64());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twelve items, of which the weights 20 to 31 and a capacity of 100 allow at most four.
    fn knapsack() -> Model {
        let mut model = Model::default();
        let mut weights = Vec::new();
        for weight in (20..32).map(f64::from) {
            let item = model.add_column(Domain::Binary, weight + 1.0);
            weights.push((item, -weight));
        }
        model.add_row(weights, Relation::AtLeast, -100.0);
        model
    }

    #[test]
    fn solves_a_knapsack_and_shows_its_solutions() {
        let last_shown = std::sync::Mutex::new(Vec::new());
        let settings = Settings {
            stop: Some(&|| false),
            on_solution: Some(&|values| *last_shown.lock().unwrap() = values.to_vec()),
            ..Settings::default()
        };
        let outcome = knapsack().maximize(&settings).unwrap();

        assert_eq!(outcome.ending, Ending::Optimal);
        assert!((outcome.bound - 104.0).abs() < 1e-6);
        assert_eq!(
            *last_shown.lock().unwrap(),
            outcome.solution.unwrap().values
        );
    }

    #[test]
    fn stops_when_asked_and_keeps_a_valid_bound() {
        let settings = Settings {
            stop: Some(&|| true),
            presolve: false,
            ..Settings::default()
        };
        let outcome = knapsack().maximize(&settings).unwrap();

        assert_eq!(outcome.ending, Ending::Stopped);
        assert!(outcome.bound >= 104.0);
    }

    #[test]
    fn a_binding_lower_bound_has_a_negative_price() {
        let mut model = Model::default();
        let x = model.add_column(Domain::NON_NEGATIVE, -3.0);
        model.add_row([(x, 2.0)], Relation::AtLeast, 1.0);
        let outcome = model.maximize(&Settings::default()).unwrap();

        assert_eq!(outcome.bound, -1.5);
        assert_eq!(outcome.solution.unwrap().prices, [-1.5]);
    }

    #[test]
    fn reports_infeasibility() {
        let mut model = Model::default();
        let x = model.add_column(Domain::NON_NEGATIVE, 0.0);
        model.add_row([(x, 1.0)], Relation::Equal, -1.0);
        let outcome = model.maximize(&Settings::default()).unwrap();

        assert_eq!(outcome.ending, Ending::Infeasible);
        assert!(outcome.solution.is_none());
    }
}
