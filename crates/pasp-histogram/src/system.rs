//! The annotations as linear equations over the probabilities of the classes.
//!
//! A formula's probability is the sum over the classes that satisfy it. Each end of an interval
//! that says something becomes an equation with a slack variable. For example, `a : [0.2, 0.7]`
//! has the classes `x` without `a` and `y` with it, and gives
//!
//! ```text
//! x + y = 1      y - s = 0.2      y + t = 0.7      x, y, s, t >= 0
//! ```

use crate::classes::{Class, Classes};
use crate::linear::{self, Column};
use crate::{Config, Error, Interval};

/// The ends of an interval are rounded to multiples of 1 over this, which hides the solver's error.
const RESOLUTION: f64 = 1e12;

/// How a formula's probability stands to a number.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Relation {
    Equal,
    AtLeast,
    AtMost,
}

impl Relation {
    /// The coefficient of the slack that makes it an equation.
    fn slack_coefficient(self) -> Option<f64> {
        match self {
            Self::Equal => None,
            Self::AtLeast => Some(-1.0),
            Self::AtMost => Some(1.0),
        }
    }
}

/// What one equation says.
struct Row {
    /// The index of the annotated formula, or `None` for all worlds.
    formula: Option<usize>,
    relation: Relation,
    total: f64,
}

impl Row {
    fn all(intervals: &[Interval]) -> Vec<Self> {
        let mut rows = vec![Self {
            formula: None,
            relation: Relation::Equal,
            total: 1.0,
        }];

        for (formula, &Interval { low, high }) in intervals.iter().enumerate() {
            debug_assert!(0.0 <= low && low <= high && high <= 1.0);
            let row = |relation, total| Self {
                formula: Some(formula),
                relation,
                total,
            };

            if low == high {
                rows.push(row(Relation::Equal, low));
                continue;
            }
            if low > 0.0 {
                rows.push(row(Relation::AtLeast, low));
            }
            if high < 1.0 {
                rows.push(row(Relation::AtMost, high));
            }
        }
        rows
    }

    fn coefficient(&self, class: &Class) -> f64 {
        f64::from(self.formula.is_none_or(|formula| class.truths[formula]))
    }
}

/// Equations over variables that are at least 0: first the classes, and then a slack for each
/// inequality. The first equation says that the classes sum to 1.
pub(crate) struct System {
    /// The coefficients, variable by variable.
    pub columns: Vec<Vec<f64>>,
    /// The right side of each equation.
    pub totals: Vec<f64>,
}

impl System {
    pub fn of(classes: &Classes) -> Self {
        let rows = Row::all(&classes.intervals);

        let mut columns = Vec::new();
        for class in &classes.classes {
            columns.push(rows.iter().map(|row| row.coefficient(class)).collect());
        }
        for (index, row) in rows.iter().enumerate() {
            if let Some(coefficient) = row.relation.slack_coefficient() {
                columns.push(linear::unit_column(rows.len(), index, coefficient));
            }
        }

        Self {
            columns,
            totals: rows.iter().map(|row| row.total).collect(),
        }
    }

    pub fn row_count(&self) -> usize {
        self.totals.len()
    }

    /// Whether `point` meets every equation to within `tolerance`.
    pub fn is_met_by(&self, point: &[f64], tolerance: f64) -> bool {
        self.totals.iter().enumerate().all(|(row, total)| {
            let terms = self.columns.iter().zip(point);
            let sum: f64 = terms.map(|(column, value)| column[row] * value).sum();
            (sum - total).abs() < tolerance
        })
    }
}

/// The least and greatest probability of the query, or `None` if the annotations contradict each
/// other.
pub(crate) fn tightest(classes: &Classes, config: &Config) -> Result<Option<Interval>, Error> {
    let system = System::of(classes);

    // The query's probability is a sum of classes, and of no slack.
    let mut query = vec![0.0; system.columns.len()];
    for (coefficient, class) in query.iter_mut().zip(&classes.classes) {
        *coefficient = f64::from(class.satisfies_query);
    }

    let Some(low) = extreme(&system, &query, -1.0, config)? else {
        return Ok(None);
    };
    let high = extreme(&system, &query, 1.0, config)?;
    Ok(high.map(|high| Interval { low, high }))
}

/// The query's probability at a solution that makes `sign` times it greatest.
fn extreme(
    system: &System,
    query: &[f64],
    sign: f64,
    config: &Config,
) -> Result<Option<f64>, Error> {
    let mut columns = Vec::with_capacity(query.len());
    for (coefficients, share) in system.columns.iter().zip(query) {
        columns.push(Column {
            coefficients,
            gain: sign * share,
        });
    }

    let Some(solution) = linear::maximize(&columns, &system.totals, config)? else {
        return Ok(None);
    };
    let steps = (linear::dot(&solution.values, query) * RESOLUTION).round();
    // Adding 0 turns -0 into 0.
    Ok(Some(steps.clamp(0.0, RESOLUTION) / RESOLUTION + 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Formula;
    use crate::testing::{A, annotated, classes};

    #[test]
    fn an_interval_becomes_two_equations_with_slacks() {
        let system = System::of(&classes(&[annotated(A, 0.2, 0.7)], &A, 1));

        let columns = [
            [1.0, 0.0, 0.0],
            [1.0, 1.0, 1.0],
            [0.0, -1.0, 0.0],
            [0.0, 0.0, 1.0],
        ];
        assert_eq!(system.columns, columns);
        assert_eq!(system.totals, [1.0, 0.2, 0.7]);
    }

    #[test]
    fn a_conjunction_has_the_frechet_bounds_with_and_without_pricing() {
        for (atoms, low) in [(2, 0.9), (10, 0.5)] {
            let parts = Vec::from_iter((0..atoms).map(Formula::Atom));
            let facts = parts.iter().map(|atom| annotated(atom.clone(), 0.95, 0.97));
            let classes = classes(&Vec::from_iter(facts), &Formula::And(parts), atoms);

            let interval = tightest(&classes, &Config::default());

            assert_eq!(interval, Ok(Some(Interval { low, high: 0.97 })));
        }
    }

    #[test]
    fn disjoint_intervals_of_one_formula_contradict_each_other() {
        let classes = classes(&[annotated(A, 0.0, 0.4), annotated(A, 0.5, 1.0)], &A, 1);

        assert_eq!(tightest(&classes, &Config::default()), Ok(None));
    }
}
