//! Linear and mixed-integer programs, solved by HiGHS through good_lp or written in the LP format.

use std::fmt;
use std::time::Instant;

use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use highs::{HighsModelStatus, HighsSolutionStatus};
use pasp_circuit::Range;

use crate::Error;

/// Columns with their coefficients.
pub(crate) type Terms = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub range: Range,
    pub is_binary: bool,
}

/// Maximizes `objective` subject to each row's sum being at least its bound, or equal to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub columns: Vec<Column>,
    pub objective: Terms,
    rows: Vec<(Terms, f64, bool)>,
}

pub(crate) struct Outcome {
    /// The best values found.
    pub values: Option<Vec<f64>>,
    /// Whether they are the best, or there are none.
    pub is_proven: bool,
    /// For a mixed-integer program, the most that the objective can be.
    pub bound: f64,
}

/// Sums the coefficients of each column.
fn merged(mut terms: Terms) -> Terms {
    terms.sort_by_key(|term| term.0);
    terms
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|term| term.1).sum()))
        .filter(|term| term.1 != 0.0)
        .collect()
}

/// HiGHS drops tiny coefficients, so each sum is scaled to make its largest 1.
fn scale(terms: &Terms) -> f64 {
    terms
        .iter()
        .map(|term| term.1.abs())
        .reduce(f64::max)
        .unwrap_or(1.0)
}

impl Model {
    pub fn add_column(&mut self, range: Range, is_binary: bool) -> usize {
        self.columns.push(Column { range, is_binary });
        self.columns.len() - 1
    }

    pub fn add_row(&mut self, terms: Terms, bound: f64, is_equality: bool) {
        let terms = merged(terms);
        let scale = scale(&terms);
        self.rows.push((
            terms
                .into_iter()
                .map(|(column, factor)| (column, factor / scale))
                .collect(),
            bound / scale,
            is_equality,
        ));
    }

    pub fn solve(&self, deadline: Option<Instant>) -> Result<Outcome, Error> {
        let mut variables = ProblemVariables::new();
        let define = |column: &Column| {
            if column.is_binary {
                variable().binary()
            } else {
                variable().min(column.range.low).max(column.range.high)
            }
        };
        let columns: Vec<_> = self
            .columns
            .iter()
            .map(|column| variables.add(define(column)))
            .collect();
        let sum = |terms: &Terms| {
            terms
                .iter()
                .map(|&(column, factor)| factor * columns[column])
                .sum::<Expression>()
        };
        let objective = merged(self.objective.clone());
        let scale = scale(&objective);
        let mut problem = variables
            .maximise(sum(&objective) / scale)
            .using(good_lp::highs);
        for (terms, bound, is_equality) in &self.rows {
            problem.add_constraint(if *is_equality {
                sum(terms).eq(*bound)
            } else {
                sum(terms).geq(*bound)
            });
        }
        let mut model = problem
            .try_into_inner()
            .map_err(|error| Error::Solver(error.to_string()))?;
        let seconds = deadline.map_or(f64::INFINITY, |deadline| {
            deadline
                .saturating_duration_since(Instant::now())
                .as_secs_f64()
        });
        let options = [
            ("mip_rel_gap", 0.0),
            ("mip_abs_gap", 0.0),
            ("mip_feasibility_tolerance", 1e-8),
            ("primal_feasibility_tolerance", 1e-9),
            ("time_limit", seconds),
        ];
        options
            .into_iter()
            .for_each(|(name, value)| model.set_option(name, value));
        let solved = model
            .try_solve()
            .map_err(|status| Error::Solver(format!("{status:?}")))?;
        let is_proven = match solved.status() {
            HighsModelStatus::Optimal
            | HighsModelStatus::Infeasible
            | HighsModelStatus::UnboundedOrInfeasible => true,
            HighsModelStatus::ReachedTimeLimit => false,
            status => return Err(Error::Solver(format!("{status:?}"))),
        };
        let values = (solved.primal_solution_status() == HighsSolutionStatus::Feasible)
            .then(|| solved.get_solution().columns().to_vec());
        Ok(Outcome {
            values,
            is_proven,
            bound: scale
                * solved
                    .double_info_value(c"mip_dual_bound")
                    .unwrap_or(f64::INFINITY),
        })
    }
}

/// The LP format, with the columns named `x0`, `x1` and so on.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sum = |f: &mut fmt::Formatter<'_>, terms: &Terms| {
            if terms.is_empty() {
                f.write_str(" 0 x0")?;
            }
            // Some readers limit the length of a line.
            terms
                .iter()
                .enumerate()
                .try_for_each(|(at, (column, factor))| {
                    write!(
                        f,
                        "{} {} {:?} x{column}",
                        if at % 6 == 5 { "\n  " } else { "" },
                        if *factor < 0.0 { '-' } else { '+' },
                        factor.abs()
                    )
                })
        };
        f.write_str("Maximize\n objective:")?;
        sum(f, &merged(self.objective.clone()))?;
        f.write_str("\nSubject To\n")?;
        for (index, (terms, bound, is_equality)) in self.rows.iter().enumerate() {
            write!(f, " r{index}:")?;
            sum(f, terms)?;
            writeln!(f, " {} {bound:?}", if *is_equality { "=" } else { ">=" })?;
        }
        let columns = |is_binary: bool| {
            self.columns
                .iter()
                .enumerate()
                .filter(move |(_, column)| column.is_binary == is_binary)
        };
        f.write_str("Bounds\n")?;
        columns(false).try_for_each(|(index, Column { range, .. })| {
            writeln!(f, " {:?} <= x{index} <= {:?}", range.low, range.high)
        })?;
        f.write_str("Binary\n")?;
        columns(true).try_for_each(|(index, _)| writeln!(f, " x{index}"))?;
        f.write_str("End\n")
    }
}
