//! The middle of the polytope's mass, where the chains start.
//!
//! With many worlds the density is a narrow peak, which a walk from anywhere else would take very long to find. The
//! point that maximizes the sum of `shape * ln(variable)` lies in it, and a primal-dual Newton method finds that.

use crate::linear::dot;
use crate::polytope::Polytope;

const MAX_STEPS: usize = 300;

pub(crate) fn center(polytope: &Polytope) -> Vec<f64> {
    let (columns, totals, shapes) = (
        &polytope.system.columns,
        &polytope.system.totals,
        &polytope.shapes,
    );
    let mut point = polytope.inside.clone();
    // At the center, each variable times its price is its shape.
    let mut prices: Vec<f64> = point
        .iter()
        .zip(shapes)
        .map(|(value, shape)| shape / value)
        .collect();
    for _ in 0..MAX_STEPS {
        let mut matrix = vec![vec![0.0; totals.len()]; totals.len()];
        let mut right: Vec<f64> = totals.iter().map(|total| -total).collect();
        for (at, column) in columns.iter().enumerate() {
            for (row, &factor) in column
                .iter()
                .enumerate()
                .filter(|(_, factor)| **factor != 0.0)
            {
                right[row] += factor * (point[at] + shapes[at] / prices[at]);
                let weight = factor * point[at] / prices[at];
                matrix[row]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(entry, other)| *entry += weight * other);
            }
        }
        let multipliers = solve(matrix, right);
        let price_steps: Vec<f64> = columns
            .iter()
            .zip(&prices)
            .map(|(column, price)| dot(column, &multipliers) - price)
            .collect();
        let steps: Vec<f64> = (0..point.len())
            .map(|at| (shapes[at] - point[at] * (prices[at] + price_steps[at])) / prices[at])
            .collect();
        let change = advance(&mut point, &steps).max(advance(&mut prices, &price_steps));
        if change < 1e-6 || change.is_nan() {
            break;
        }
    }
    let misses = |row: usize| {
        (columns
            .iter()
            .zip(&point)
            .map(|(column, value)| column[row] * value)
            .sum::<f64>()
            - totals[row])
            .abs()
    };
    if (0..totals.len()).all(|row| misses(row) < 1e-7) {
        point
    } else {
        polytope.inside.clone()
    }
}

/// Takes as much of `steps` as keeps `values` well above 0. Returns the greatest relative size of a step.
fn advance(values: &mut [f64], steps: &[f64]) -> f64 {
    let shares = || values.iter().zip(steps).map(|(value, step)| step / value);
    let (fall, change) = (
        shares().fold(0.0, |fall: f64, share| fall.max(-share)),
        shares().fold(0.0, |most: f64, share| most.max(share.abs())),
    );
    let length = (0.9 / fall).min(1.0);
    values
        .iter_mut()
        .zip(steps)
        .for_each(|(value, step)| *value += length * step);
    change
}

/// Solves a positive semidefinite system. A row that depends on earlier ones gets 0.
fn solve(mut matrix: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
    let diagonal: Vec<f64> = (0..right.len()).map(|row| matrix[row][row]).collect();
    let mut pivots = Vec::new();
    for pivot in 0..right.len() {
        if matrix[pivot][pivot] <= 1e-13 * diagonal[pivot] {
            continue;
        }
        let (above, below) = matrix.split_at_mut(pivot + 1);
        for (offset, row) in below.iter_mut().enumerate() {
            let factor = row[pivot] / above[pivot][pivot];
            row.iter_mut()
                .zip(&above[pivot])
                .for_each(|(entry, other)| *entry -= factor * other);
            right[pivot + 1 + offset] -= factor * right[pivot];
        }
        pivots.push(pivot);
    }
    let mut solution = vec![0.0; right.len()];
    for pivot in pivots.into_iter().rev() {
        solution[pivot] = (right[pivot] - dot(&matrix[pivot], &solution)) / matrix[pivot][pivot];
    }
    solution
}
