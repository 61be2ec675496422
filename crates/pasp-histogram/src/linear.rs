//! The linear programs over the classes, through good_lp.

use std::collections::BTreeSet;

use good_lp::{Expression, ProblemVariables, ResolutionError, SolverModel, variable};

use crate::Error;
use crate::classes::Classes;

/// How many columns join the program in each round of pricing.
const BATCH: usize = 100;

/// Equations over variables that are at least 0: first the classes, and then a slack for each inequality.
#[derive(Clone)]
pub(crate) struct System {
    /// The coefficients, variable by variable.
    pub columns: Vec<Vec<f64>>,
    pub totals: Vec<f64>,
}

impl System {
    pub fn of(classes: &Classes) -> Self {
        // Each row is a formula, or all worlds, with its total and the sign of its slack.
        let mut rows = vec![(None, 1.0, 0.0)];
        for (formula, &[low, high]) in classes.intervals.iter().enumerate() {
            let sides = [
                (low == high, low, 0.0),
                (0.0 < low && low < high, low, -1.0),
                (low < high && high < 1.0, high, 1.0),
            ];
            rows.extend(
                sides
                    .into_iter()
                    .filter(|side| side.0)
                    .map(|(_, total, sign)| (Some(formula), total, sign)),
            );
        }
        let class = |truths: &Vec<bool>| {
            rows.iter()
                .map(|row| f64::from(row.0.is_none_or(|formula| truths[formula])))
                .collect()
        };
        let slack = |own: usize| {
            rows.iter()
                .enumerate()
                .map(|(at, row)| if at == own { row.2 } else { 0.0 })
                .collect()
        };
        let slacks = (0..rows.len()).filter(|&at| rows[at].2 != 0.0).map(slack);
        Self {
            columns: classes.truths.iter().map(class).chain(slacks).collect(),
            totals: rows.iter().map(|row| row.1).collect(),
        }
    }
}

/// A variable of a linear program, which is at least 0.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub coefficients: &'a [f64],
    pub gain: f64,
}

/// The value of each column and the price of each row.
pub(crate) struct Solved {
    pub values: Vec<f64>,
    pub prices: Vec<f64>,
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(left, right)| left * right)
        .sum()
}

/// Makes the total gain greatest while each row meets its total, or returns `None` if they cannot.
fn maximize(columns: &[Column], totals: &[f64]) -> Result<Option<Solved>, Error> {
    let mut variables = ProblemVariables::new();
    let handles = variables.add_vector(variable().min(0), columns.len());
    let sum = |factor: &dyn Fn(&Column) -> f64| {
        columns
            .iter()
            .zip(&handles)
            .filter(|(column, _)| factor(column) != 0.0)
            .map(|(column, &handle)| factor(column) * handle)
            .sum::<Expression>()
    };
    let problem = variables
        .maximise(sum(&|column| column.gain))
        .using(good_lp::highs);
    let mut problem = problem
        .set_option("presolve", "off")
        .set_option("primal_feasibility_tolerance", 1e-10)
        .set_option("dual_feasibility_tolerance", 1e-10);
    for (row, &total) in totals.iter().enumerate() {
        problem.add_constraint(sum(&|column| column.coefficients[row]).eq(total));
    }
    match problem.solve().map(|solution| solution.into_inner()) {
        Ok(solution) => Ok(Some(Solved {
            values: solution.columns().to_vec(),
            prices: solution.dual_rows().to_vec(),
        })),
        Err(ResolutionError::Infeasible) => Ok(None),
        Err(error) => Err(Error::TooLarge(format!(
            "the linear solver failed: {error}"
        ))),
    }
}

/// Like [`maximize`], for far more columns than rows: it starts from the last few, and prices the others in.
pub(crate) fn maximize_wide(columns: &[Column], totals: &[f64]) -> Result<Option<Solved>, Error> {
    let mut chosen: BTreeSet<usize> = (0..columns.len()).rev().take(2 * BATCH).collect();
    let mut solve = |weight: f64, extra: &[Vec<f64>]| loop {
        let own = chosen.iter().map(|&at| Column {
            gain: weight * columns[at].gain,
            ..columns[at]
        });
        let all: Vec<Column> = own
            .chain(extra.iter().map(|coefficients| Column {
                coefficients,
                gain: -1.0,
            }))
            .collect();
        let Some(Solved {
            values: found,
            prices,
        }) = maximize(&all, totals)?
        else {
            return Ok(None);
        };
        let profits = columns
            .iter()
            .map(|column| weight * column.gain - dot(column.coefficients, &prices));
        let mut offers: Vec<(f64, usize)> = profits
            .zip(0..)
            .filter(|(profit, at)| *profit > 1e-10 && !chosen.contains(at))
            .collect();
        if offers.is_empty() {
            let mut values = vec![0.0; columns.len()];
            chosen
                .iter()
                .zip(found)
                .for_each(|(&at, value)| values[at] = value);
            return Ok(Some(Solved { values, prices }));
        }
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        chosen.extend(offers.iter().take(BATCH).map(|offer| offer.1));
    };
    if columns.len() > 2 * BATCH {
        // First find columns that can meet the totals at all, by letting each row miss at a cost.
        let miss = |row: usize, sign: f64| {
            (0..totals.len())
                .map(|at| if at == row { sign } else { 0.0 })
                .collect()
        };
        solve(
            0.0,
            &(0..totals.len())
                .flat_map(|row| [miss(row, 1.0), miss(row, -1.0)])
                .collect::<Vec<_>>(),
        )?;
    }
    solve(1.0, &[])
}

/// The least and greatest probability of the query, or `None` if the annotations contradict each other.
pub(crate) fn tightest(classes: &Classes) -> Result<Option<[f64; 2]>, Error> {
    let system = System::of(classes);
    let satisfies = |at: usize| {
        f64::from(
            classes
                .truths
                .get(at)
                .is_some_and(|truths| truths[truths.len() - 1]),
        )
    };
    let extreme = |sign: f64| {
        let column = |(at, coefficients)| Column {
            coefficients,
            gain: sign * satisfies(at),
        };
        let values = maximize_wide(
            &system
                .columns
                .iter()
                .map(Vec::as_slice)
                .enumerate()
                .map(column)
                .collect::<Vec<_>>(),
            &system.totals,
        )?;
        let probability = |solved: Solved| {
            solved
                .values
                .iter()
                .enumerate()
                .map(|(at, value)| value * satisfies(at))
                .sum::<f64>()
        };
        // Twelve digits hide the solver's rounding.
        Ok(values.map(|values| (probability(values) * 1e12).round().clamp(0.0, 1e12) / 1e12 + 0.0))
    };
    Ok(extreme(-1.0)?.zip(extreme(1.0)?).map(Into::into))
}
