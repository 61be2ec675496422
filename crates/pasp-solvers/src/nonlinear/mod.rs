//! Local minimization with NLopt.
//!
//! One closure evaluates the objective and the constraints, so they can share mutable state. It
//! ends the search by returning `None`.
//!
//! ```
//! use pasp_solvers::nonlinear::{Algorithm, Ending, Search};
//!
//! let mut point = [0.0];
//! let ending = Search::new(Algorithm::Lbfgs).minimize(&mut point, |_, at, gradient| {
//!     if let Some(gradient) = gradient {
//!         gradient[0] = 2.0 * (at[0] - 3.0);
//!     }
//!     Some((at[0] - 3.0).powi(2))
//! });
//! assert_eq!(ending, Ending::Converged);
//! assert!((point[0] - 3.0).abs() < 1e-9);
//! ```

mod ffi;

pub use nlopt::Algorithm;

/// What a constraint asks of its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// It is at most 0.
    AtMostZero,
    /// It is 0.
    Zero,
}

/// The function that NLopt wants evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// The one to minimize.
    Objective,
    /// That of the constraint at this index of [`Search::constraints`].
    Constraint(usize),
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// A tolerance was met, or rounding errors prevent further progress.
    Converged,
    /// The evaluations were used up.
    Exhausted,
    /// The closure returned `None`.
    Stopped,
    /// A function was NaN, or NLopt proposed a point that is not finite.
    Undefined,
    /// NLopt gave up, or the algorithm does not take these settings.
    Failed,
}

/// The settings of a search. A tolerance of 0 is never met.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The least value of each coordinate.
    pub lower_bounds: Option<&'a [f64]>,
    /// The greatest value of each coordinate.
    pub upper_bounds: Option<&'a [f64]>,
    /// The constraints beside the bounds.
    pub constraints: &'a [Constraint],
    /// By how much a constraint may be missed.
    pub constraint_tolerance: f64,
    /// The search has converged when a step moves every coordinate by less than this.
    pub step_tolerance: f64,
    /// The search has converged when a step changes the objective by less than this.
    pub absolute_tolerance: f64,
    /// The search has converged when a step changes the objective by less than this share.
    pub relative_tolerance: f64,
    /// How often the objective may be evaluated.
    pub max_evaluations: Option<u32>,
    /// The length of the first step of an algorithm without derivatives.
    pub initial_step: Option<f64>,
    /// How many gradients a limited-memory algorithm remembers.
    pub remembered_gradients: Option<u32>,
}

impl Search<'_> {
    /// A search without bounds, constraints, tolerances or limits.
    pub fn new(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            lower_bounds: None,
            upper_bounds: None,
            constraints: &[],
            constraint_tolerance: 0.0,
            step_tolerance: 0.0,
            absolute_tolerance: 0.0,
            relative_tolerance: 0.0,
            max_evaluations: None,
            initial_step: None,
            remembered_gradients: None,
        }
    }

    /// Searches from `point`, and leaves there the point at which NLopt ended.
    ///
    /// `evaluate` gets a function, finite coordinates, and a buffer for the gradient if the
    /// algorithm needs it. Once it has returned `None` or NaN it is not called again, and `point`
    /// may end anywhere: a caller that wants the best point so far keeps it itself.
    pub fn minimize(
        &self,
        point: &mut [f64],
        mut evaluate: impl FnMut(Function, &[f64], Option<&mut [f64]>) -> Option<f64>,
    ) -> Ending {
        ffi::minimize(self, point, &mut |function, at, gradient| {
            if !at.iter().all(|coordinate| coordinate.is_finite()) {
                return Err(Ending::Undefined);
            }
            match evaluate(function, at, gradient) {
                None => Err(Ending::Stopped),
                Some(value) if value.is_nan() => Err(Ending::Undefined),
                Some(value) => Ok(value),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONSTRAINED: [Algorithm; 4] = [
        Algorithm::Slsqp,
        Algorithm::Mma,
        Algorithm::Ccsaq,
        Algorithm::Cobyla,
    ];

    fn in_the_unit_square(algorithm: Algorithm) -> Search<'static> {
        Search {
            lower_bounds: Some(&[0.0; 2]),
            upper_bounds: Some(&[1.0; 2]),
            constraints: &[Constraint::AtMostZero],
            constraint_tolerance: 1e-9,
            step_tolerance: 1e-9,
            ..Search::new(algorithm)
        }
    }

    /// Minimizes x² + y² subject to x + y ≥ `least`.
    fn bowl(least: f64, function: Function, at: &[f64], gradient: Option<&mut [f64]>) -> f64 {
        let (value, slopes) = match function {
            Function::Objective => (at[0] * at[0] + at[1] * at[1], [2.0 * at[0], 2.0 * at[1]]),
            Function::Constraint(_) => (least - at[0] - at[1], [-1.0, -1.0]),
        };
        if let Some(gradient) = gradient {
            gradient.copy_from_slice(&slopes);
        }
        value
    }

    #[test]
    fn finds_a_constrained_minimum() {
        for algorithm in CONSTRAINED {
            let mut point = [0.9, 0.7];
            let ending = in_the_unit_square(algorithm).minimize(&mut point, |f, at, gradient| {
                Some(bowl(1.0, f, at, gradient))
            });

            assert_eq!(ending, Ending::Converged, "{algorithm:?}");
            assert!(point.iter().all(|x| (x - 0.5).abs() < 1e-4), "{point:?}");
        }
    }

    #[test]
    fn stops_at_once_although_no_point_is_feasible() {
        let mut searches = CONSTRAINED.map(in_the_unit_square).to_vec();
        searches.push(Search::new(Algorithm::Lbfgs));

        for search in searches {
            let mut calls = 0;
            let ending = search.minimize(&mut [0.2, 0.1], |f, at, gradient| {
                calls += 1;
                (calls < 2).then(|| bowl(3.0, f, at, gradient))
            });
            assert_eq!((ending, calls), (Ending::Stopped, 2), "{search:?}");
        }
    }

    #[test]
    fn a_constraint_that_is_nan_ends_the_search() {
        for algorithm in CONSTRAINED {
            let ending = in_the_unit_square(algorithm)
                .minimize(&mut [0.2, 0.1], |f, at, slopes| {
                    Some(bowl(f64::NAN, f, at, slopes))
                });
            assert_eq!(ending, Ending::Undefined, "{algorithm:?}");
        }
    }

    #[test]
    fn an_algorithm_without_constraints_refuses_them() {
        let search = in_the_unit_square(Algorithm::Lbfgs);
        let ending = search.minimize(&mut [0.2, 0.1], |_, _, _| Some(0.0));
        assert_eq!(ending, Ending::Failed);
    }
}
