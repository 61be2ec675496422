//! The middle of the polytope's mass, where the chains start.
//!
//! With many worlds the density is a narrow peak, which a walk from anywhere else would take very
//! long to find. The *weighted analytic center*, which maximizes the sum of `shape * ln(variable)`,
//! lies in it. For example, two classes of 1 and 3 worlds have the center (1/4, 3/4).
//!
//! For equations `A x = b`, the center is where, for some multipliers `y`, the *prices* `s = A' y`
//! make each `x * s` equal to its shape. As in a primal-dual interior point method, Newton's method
//! solves these conditions while `x` and `s` stay positive. With the steps of `x` and `s`
//! eliminated, what is left are the normal equations
//!
//! ```text
//! A diag(x / s) A' y = A (x + shape / s) - b
//! ```

use nalgebra::{Cholesky, DMatrix, DVector};

use crate::Config;
use crate::linear::dot;
use crate::polytope::Polytope;

/// The center is found once no value changes by more than this part of itself.
const STEP_TOLERANCE: f64 = 1e-6;
/// How far the center may miss an equation.
const EQUATION_TOLERANCE: f64 = 1e-7;
/// A step goes at most this part of the way to 0.
const STEP_TO_BOUNDARY: f64 = 0.9;
/// The diagonal of the normal equations is raised by this part of itself.
const RIDGE: f64 = 1e-14;

/// The center, or some point inside if rounding keeps Newton's method from it.
pub(crate) fn center(polytope: &Polytope, config: &Config) -> Vec<f64> {
    let shapes = &polytope.shapes;
    let mut point = polytope.inside.clone();
    let mut prices = Vec::from_iter(point.iter().zip(shapes).map(|(value, shape)| shape / value));

    let mut point_steps = vec![0.0; point.len()];
    let mut price_steps = vec![0.0; point.len()];
    for _ in 0..config.max_center_steps {
        let multipliers = multipliers(polytope, &point, &prices);
        for (at, column) in polytope.system.columns.iter().enumerate() {
            price_steps[at] = dot(column, multipliers.as_slice()) - prices[at];
            let next_price = prices[at] + price_steps[at];
            point_steps[at] = (shapes[at] - point[at] * next_price) / prices[at];
        }

        let point_change = advance(&mut point, &point_steps);
        let price_change = advance(&mut prices, &price_steps);
        if point_change.max(price_change) < STEP_TOLERANCE {
            break;
        }
    }

    if polytope.system.is_met_by(&point, EQUATION_TOLERANCE) {
        point
    } else {
        polytope.inside.clone()
    }
}

/// Sets up and solves the normal equations.
fn multipliers(polytope: &Polytope, point: &[f64], prices: &[f64]) -> DVector<f64> {
    let rows = polytope.system.row_count();
    let mut matrix = vec![0.0; rows * rows];
    let mut right = -DVector::from_column_slice(&polytope.system.totals);

    for (at, column) in polytope.system.columns.iter().enumerate() {
        for (row, &coefficient) in column.iter().enumerate() {
            if coefficient == 0.0 {
                continue;
            }

            right[row] += coefficient * (point[at] + polytope.shapes[at] / prices[at]);
            let weight = coefficient * point[at] / prices[at];
            for (entry, other) in matrix[row * rows..].iter_mut().zip(column) {
                *entry += weight * other;
            }
        }
    }

    solve_semidefinite(DMatrix::from_vec(rows, rows, matrix), &right)
}

/// One solution of a positive semidefinite system that has some.
///
/// Annotations may repeat or imply each other, and then a pivot is 0 up to rounding. The ridge
/// keeps it away from 0. If it is not positive even so, a huge pivot gives its unknown the value 0.
fn solve_semidefinite(mut matrix: DMatrix<f64>, right: &DVector<f64>) -> DVector<f64> {
    for row in 0..matrix.nrows() {
        matrix[(row, row)] *= 1.0 + RIDGE;
    }

    Cholesky::new_with_substitute(matrix, f64::MAX.sqrt())
        .expect("the substitute is a positive pivot")
        .solve(right)
}

/// Takes as much of `steps` as keeps `values` well above 0. Returns the greatest relative size of a
/// whole step.
fn advance(values: &mut [f64], steps: &[f64]) -> f64 {
    let mut greatest_fall: f64 = 0.0;
    let mut greatest_change: f64 = 0.0;
    for (value, step) in values.iter().zip(steps) {
        let change = step / value;
        greatest_fall = greatest_fall.max(-change);
        greatest_change = greatest_change.max(change.abs());
    }

    let length = if greatest_fall > STEP_TO_BOUNDARY {
        STEP_TO_BOUNDARY / greatest_fall
    } else {
        1.0
    };
    for (value, step) in values.iter_mut().zip(steps) {
        *value += length * step;
    }
    greatest_change
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Formula;
    use crate::testing::{A, B, C, annotated, assert_near, both, polytope};

    #[test]
    fn without_annotations_each_class_has_its_share_of_the_worlds() {
        for atoms in [2, 30] {
            let center = center(&polytope(&[], &both(A, B), atoms), &Config::default());

            assert_near(center[0], 0.75, 1e-9);
            assert_near(center[1], 0.25, 1e-9);
        }
    }

    #[test]
    fn dependent_and_empty_equations_change_nothing() {
        let facts = [
            annotated(A, 0.4, 0.4),
            annotated(A, 0.4, 0.4),
            annotated(Formula::Not(Box::new(A)), 0.6, 0.6),
            annotated(Formula::Atom(3), 0.0, 0.0),
        ];

        for atoms in [4, 30] {
            let polytope = polytope(&facts, &both(B, C), atoms);
            let center = center(&polytope, &Config::default());

            assert_eq!(center.len(), 4);
            for (got, wanted) in center.into_iter().zip([0.45, 0.15, 0.3, 0.1]) {
                assert_near(got, wanted, 1e-9);
            }
        }
    }
}
