//! The Cholesky factor of a symmetric matrix that may be singular.
//!
//! The coordinate with the greatest *residual*, which is the curvature that the earlier pivots
//! cannot make up for, is the next pivot. That ends when no residual is above its threshold. Each
//! remaining coordinate then stands for a *direction*: it grows by 1, and the pivots follow so as to
//! keep the quadratic form least. Its residual is the curvature along that direction.

use super::NoIntervals;

pub(super) struct Cholesky {
    /// The pivots in their order.
    pivots: Vec<usize>,
    /// The other coordinates, in ascending order.
    pub remaining: Vec<usize>,
    /// For each coordinate, its row of the factor, with an entry for each pivot up to itself.
    rows: Vec<Vec<f64>>,
}

/// What a matrix of information says of a linear function of the coordinates.
pub(super) struct Projection {
    /// Its variance while the remaining coordinates are fixed.
    pub variance: f64,
    /// Its change along the direction of each remaining coordinate.
    pub loadings: Vec<f64>,
}

impl Cholesky {
    /// A coordinate can be a pivot while its residual is above its threshold, which is positive.
    pub fn new(
        matrix: &[Vec<f64>],
        thresholds: &[f64],
        stop: &dyn Fn() -> bool,
    ) -> Result<Self, NoIntervals> {
        let mut factor = Self {
            pivots: Vec::new(),
            remaining: (0..matrix.len()).collect(),
            rows: vec![Vec::new(); matrix.len()],
        };
        let mut residuals = Vec::from_iter((0..matrix.len()).map(|own| matrix[own][own]));

        loop {
            let merit = |own: usize| residuals[own] / thresholds[own];
            let candidates = factor.remaining.iter().filter(|&&own| merit(own) > 1.0);
            let Some(&pivot) = candidates.max_by(|&&a, &&b| merit(a).total_cmp(&merit(b))) else {
                return Ok(factor);
            };
            if stop() {
                return Err(NoIntervals::Stopped);
            }

            factor.remaining.retain(|&own| own != pivot);
            factor.pivots.push(pivot);
            let diagonal = residuals[pivot].sqrt();
            for &other in &factor.remaining {
                let shared = dot(&factor.rows[other], &factor.rows[pivot]);
                let entry = (matrix[pivot][other] - shared) / diagonal;
                factor.rows[other].push(entry);
                residuals[other] -= entry * entry;
            }
            factor.rows[pivot].push(diagonal);
        }
    }

    /// What is left of the entry of `matrix` for two remaining coordinates.
    pub fn residual(&self, matrix: &[Vec<f64>], row: usize, column: usize) -> f64 {
        matrix[row][column] - dot(&self.rows[row], &self.rows[column])
    }

    /// Of the function with these `coefficients`.
    pub fn project(&self, coefficients: &[f64]) -> Projection {
        // Forward substitution, which leaves zeros up to the first pivot that the function has.
        let is_absent = |&&pivot: &&usize| coefficients[pivot] == 0.0;
        let first = self.pivots.iter().take_while(is_absent).count();
        let mut solution = Vec::with_capacity(self.pivots.len() - first);
        for (place, &pivot) in self.pivots.iter().enumerate().skip(first) {
            let row = &self.rows[pivot];
            solution.push((coefficients[pivot] - dot(&row[first..place], &solution)) / row[place]);
        }

        let loading = |&own: &usize| coefficients[own] - dot(&self.rows[own][first..], &solution);
        Projection {
            variance: dot(&solution, &solution),
            loadings: self.remaining.iter().map(loading).collect(),
        }
    }
}

/// With several sums side by side, which the compiler puts into vector lanes.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    const LANES: usize = 8;
    debug_assert_eq!(left.len(), right.len());
    let (left_chunks, left_rest) = left.as_chunks::<LANES>();
    let (right_chunks, right_rest) = right.as_chunks::<LANES>();

    let mut sums = [0.0; LANES];
    for (left, right) in left_chunks.iter().zip(right_chunks) {
        for lane in 0..LANES {
            sums[lane] += left[lane] * right[lane];
        }
    }
    let rest = left_rest.iter().zip(right_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    fn factor(matrix: &[Vec<f64>]) -> Cholesky {
        Cholesky::new(matrix, &vec![1e-9; matrix.len()], &|| false).unwrap()
    }

    #[test]
    fn the_steps_of_a_random_walk_add_their_variances() {
        // The information of the positions after 1 to 20 steps with variance 1.
        let entry = |row: usize, column: usize| match row.abs_diff(column) {
            0 if row == 19 => 1.0,
            0 => 2.0,
            1 => -1.0,
            _ => 0.0,
        };
        let row = |row| Vec::from_iter((0..20).map(|column| entry(row, column)));
        let factor = factor(&Vec::from_iter((0..20).map(row)));

        for from in 0..19 {
            let mut distance = [0.0; 20];
            distance[from] = -1.0;
            distance[19] = 1.0;
            assert_near(factor.project(&distance).variance, (19 - from) as f64, 1e-9);
        }
    }

    #[test]
    fn only_what_is_measured_has_no_loading() {
        // One measurement of `x + 2y`, and four of `z`.
        let matrix = [[1.0, 2.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 4.0]].map(Vec::from);
        let factor = factor(&matrix);

        assert_eq!(factor.remaining, [0]);
        assert_near(factor.residual(&matrix, 0, 0), 0.0, 1e-15);
        for (function, variance) in [([1.0, 2.0, 0.0], 1.0), ([0.0, 0.0, 1.0], 0.25)] {
            let projection = factor.project(&function);
            assert_near(projection.variance, variance, 1e-15);
            assert_near(projection.loadings[0], 0.0, 1e-15);
        }
        assert_near(factor.project(&[0.0, 1.0, 0.0]).loadings[0], -0.5, 1e-15);
    }
}
