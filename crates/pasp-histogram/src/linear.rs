//! Linear programs with few rows and very many columns, by column generation.
//!
//! A program has a column for each class, but an optimum needs no more columns than there are rows.
//! So the solver sees only some. Its *prices* for the rows say what each other column would gain
//! beyond its cost. The most profitable ones join, until none is left, and then the optimum is that
//! of the whole program.

use std::collections::BTreeSet;

use pasp_solvers::linear::{Domain, Ending, Model, Relation, Settings, Solution};

use crate::{Config, Error};

/// By how much a row may be missed, and the greatest profit that counts as none.
const TOLERANCE: f64 = 1e-10;

/// A variable of a linear program, which is at least 0.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    /// Its coefficient in each row.
    pub coefficients: &'a [f64],
    /// Its coefficient in the objective.
    pub gain: f64,
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    debug_assert_eq!(left.len(), right.len());
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The coefficients of a variable that occurs in one row only.
pub(crate) fn unit_column(row_count: usize, row: usize, coefficient: f64) -> Vec<f64> {
    let mut coefficients = vec![0.0; row_count];
    coefficients[row] = coefficient;
    coefficients
}

/// Makes the total gain greatest while each row meets its total, or returns `None` if they cannot.
///
/// The solver starts from the last columns, so slacks belong there.
pub(crate) fn maximize(
    columns: &[Column],
    totals: &[f64],
    config: &Config,
) -> Result<Option<Solution>, Error> {
    let batch = config.pricing_batch;
    let mut generation = Generation {
        totals,
        batch,
        chosen: (0..columns.len()).rev().take(2 * batch).collect(),
    };

    if generation.chosen.len() < columns.len() {
        generation.choose_feasible(columns)?;
    }
    generation.maximize(columns, &[])
}

/// The columns that the solver sees.
struct Generation<'a> {
    totals: &'a [f64],
    /// How many columns join in each round.
    batch: usize,
    chosen: BTreeSet<usize>,
}

impl Generation<'_> {
    /// Chooses columns that can meet the totals, if any can, by letting each row miss at a cost.
    fn choose_feasible(&mut self, columns: &[Column]) -> Result<(), Error> {
        let row_count = self.totals.len();
        let mut misses = Vec::with_capacity(2 * row_count);
        for row in 0..row_count {
            misses.push(unit_column(row_count, row, 1.0));
            misses.push(unit_column(row_count, row, -1.0));
        }

        let artificial = misses.iter().map(|coefficients| Column {
            coefficients,
            gain: -1.0,
        });
        let free = columns.iter().map(|&column| Column {
            gain: 0.0,
            ..column
        });
        self.maximize(&Vec::from_iter(free), &Vec::from_iter(artificial))?;
        Ok(())
    }

    /// Maximizes over `columns`, and over `artificial` ones whose values are not returned.
    fn maximize(
        &mut self,
        columns: &[Column],
        artificial: &[Column],
    ) -> Result<Option<Solution>, Error> {
        loop {
            let chosen = self.chosen.iter().map(|&index| &columns[index]);
            let visible = Vec::from_iter(chosen.chain(artificial).copied());
            let Some(solution) = solve(&visible, self.totals)? else {
                return Ok(None);
            };

            let profitable = self.most_profitable(columns, &solution.prices);
            if profitable.is_empty() {
                let mut values = vec![0.0; columns.len()];
                for (&index, &value) in self.chosen.iter().zip(&solution.values) {
                    values[index] = value;
                }
                return Ok(Some(Solution { values, ..solution }));
            }
            self.chosen.extend(profitable);
        }
    }

    /// The next batch of columns, which gain more than they cost at `prices`.
    fn most_profitable(&self, columns: &[Column], prices: &[f64]) -> Vec<usize> {
        let profit = |column: &Column| column.gain - dot(column.coefficients, prices);
        let profits = Vec::from_iter(columns.iter().map(profit));

        let is_offer = |index: &usize| profits[*index] > TOLERANCE && !self.chosen.contains(index);
        let mut offers = Vec::from_iter((0..columns.len()).filter(is_offer));
        offers.sort_by(|&a, &b| profits[b].total_cmp(&profits[a]));
        offers.truncate(self.batch);
        offers
    }
}

/// Hands all of `columns` to the solver.
fn solve(columns: &[Column], totals: &[f64]) -> Result<Option<Solution>, Error> {
    let mut model = Model::default();
    for column in columns {
        model.add_column(Domain::NON_NEGATIVE, column.gain);
    }
    for (row, &total) in totals.iter().enumerate() {
        let coefficients = columns.iter().map(|column| column.coefficients[row]);
        model.add_row(coefficients.enumerate(), Relation::Equal, total);
    }

    let settings = Settings {
        presolve: false,
        primal_tolerance: TOLERANCE,
        dual_tolerance: TOLERANCE,
        ..Settings::default()
    };
    let outcome = model
        .maximize(&settings)
        .map_err(|error| Error::Solver(error.to_string()))?;

    match outcome.ending {
        Ending::Optimal => Ok(Some(outcome.solution.expect("an optimum is a solution"))),
        Ending::Infeasible => Ok(None),
        Ending::Stopped => Err(Error::Stopped),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    /// Mixes the points 0, 0.001, .. 1 to have the given mean and the least mean square.
    fn tightest_mixture(mean: f64) -> Option<Solution> {
        let points = (0..=1000).map(|step| [1.0, f64::from(step) / 1000.0]);
        let points = Vec::from_iter(points);
        let columns = points.iter().map(|coefficients| Column {
            coefficients,
            gain: -coefficients[1].powi(2),
        });

        maximize(&Vec::from_iter(columns), &[1.0, mean], &Config::default()).unwrap()
    }

    #[test]
    fn pricing_finds_an_optimum_far_from_the_first_columns() {
        let solution = tightest_mixture(0.25025).unwrap();

        assert_near(solution.values[250], 0.75, 1e-9);
        assert_near(solution.values[251], 0.25, 1e-9);
        assert_near(solution.prices[1], -(0.250 + 0.251), 1e-9);
    }

    #[test]
    fn totals_that_no_columns_can_meet_have_no_solution() {
        assert!(tightest_mixture(1.5).is_none());
    }
}
