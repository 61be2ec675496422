//! Maximizes the likelihood with a general optimizer, on exact gradients.
//!
//! The optimizer minimizes the negative log-likelihood for each unit of weight, whose size does not
//! grow with the data. Each evaluation counts as an iteration, and the run keeps the best point.

pub(crate) use pasp_solvers::nonlinear::Algorithm;
use pasp_solvers::nonlinear::{Ending, Search};

use crate::em::expected_counts;
use crate::run::{Limits, Run};
use crate::{AnyModel, Config, Likelihood, MARGIN, inside};

/// The gradient by an angle vanishes at 0 and 1, and a search could not leave them. So it starts
/// this far inside.
const ANGLE_MARGIN: f64 = 1e-4;
/// A parameter that each row needs less often than this is scaled as if it were needed this often.
const LEAST_USES: f64 = 1e-6;

/// What the optimizer's variables are.
#[derive(Clone, Copy, PartialEq)]
enum Coordinates {
    /// The parameters themselves, within their bounds.
    Box,
    /// Angles with `p = sin²`. There are no bounds, an optimum at 0 or 1 is an ordinary one, and
    /// the curvature varies far less, which suits L-BFGS.
    Angles,
}

impl Coordinates {
    fn coordinate(self, parameter: f64) -> f64 {
        match self {
            Self::Box => parameter,
            Self::Angles => {
                let parameter = parameter.clamp(ANGLE_MARGIN, 1.0 - ANGLE_MARGIN);
                parameter.sqrt().asin()
            }
        }
    }

    fn parameter(self, coordinate: f64) -> f64 {
        match self {
            Self::Box => inside(coordinate),
            Self::Angles => inside(coordinate.sin().powi(2)),
        }
    }

    /// The derivative of the parameter by its coordinate.
    fn derivative(self, coordinate: f64) -> f64 {
        match self {
            Self::Box => 1.0,
            Self::Angles => (2.0 * coordinate).sin(),
        }
    }
}

/// One of the optimizer's variables.
struct Variable {
    /// The index of its parameter.
    parameter: usize,
    /// The coordinate is the variable times this.
    scale: f64,
}

/// The log-likelihood as the optimizer sees it.
struct Objective<'m> {
    likelihood: Likelihood<'m, 1>,
    coordinates: Coordinates,
    variables: Vec<Variable>,
    total_weight: f64,
    /// All parameters, as they were last evaluated.
    point: Vec<f64>,
}

impl<'m> Objective<'m> {
    fn new(
        model: &'m AnyModel,
        run: &Run<'m>,
        coordinates: Coordinates,
        free: &[usize],
        config: &Config,
    ) -> Self {
        let unscaled = |&parameter: &usize| Variable {
            parameter,
            scale: 1.0,
        };
        let mut objective = Self {
            likelihood: Likelihood::with_config(model, [run.weights], config),
            coordinates,
            variables: free.iter().map(unscaled).collect(),
            total_weight: run.weights.iter().sum(),
            point: run.fit.parameters.clone(),
        };

        if coordinates == Coordinates::Angles {
            objective.even_out_curvature();
        }
        objective
    }

    /// The curvature along an angle is about proportional to how often the data needs its
    /// parameter. So each is measured in units of 1 over the root of that.
    fn even_out_curvature(&mut self) {
        self.likelihood.evaluate([&self.point]);

        for Variable { parameter, scale } in &mut self.variables {
            let derivatives = self.likelihood.derivatives(0, *parameter);
            let uses = expected_counts(self.point[*parameter], derivatives).total();
            *scale = (uses / self.total_weight).max(LEAST_USES).powf(-0.5);
        }
    }

    /// The optimizer's variables at the present point.
    fn values(&self) -> Vec<f64> {
        let value = |variable: &Variable| {
            self.coordinates.coordinate(self.point[variable.parameter]) / variable.scale
        };
        self.variables.iter().map(value).collect()
    }

    /// Moves to `values`, and returns the log-likelihood there.
    fn move_to(&mut self, values: &[f64]) -> f64 {
        for (variable, value) in self.variables.iter().zip(values) {
            self.point[variable.parameter] = self.coordinates.parameter(value * variable.scale);
        }

        let [total] = self.likelihood.evaluate([&self.point]);
        total
    }

    /// The gradient of what is minimized, at the `values` that were last moved to.
    fn write_gradient(&self, values: &[f64], gradient: &mut [f64]) {
        for (index, &Variable { parameter, scale }) in self.variables.iter().enumerate() {
            let slope = self.likelihood.derivatives(0, parameter).slope();
            let derivative = self.coordinates.derivative(values[index] * scale);
            gradient[index] = -slope * derivative * scale / self.total_weight;
        }
    }
}

/// Continues `run`, and returns whether the optimizer met its tolerance.
///
/// Only the parameters in `free` go to the optimizer, whose cost grows quickly with their number.
pub(crate) fn maximize(
    model: &AnyModel,
    run: &mut Run,
    algorithm: Algorithm,
    free: &[usize],
    limits: Limits,
    config: &Config,
) -> bool {
    let coordinates = match algorithm {
        Algorithm::Lbfgs => Coordinates::Angles,
        _ => Coordinates::Box,
    };
    let mut objective = Objective::new(model, run, coordinates, free, config);

    let lower_bounds = vec![MARGIN; free.len()];
    let upper_bounds = vec![1.0 - MARGIN; free.len()];
    let mut search = Search {
        step_tolerance: config.step_tolerance,
        absolute_tolerance: limits.tolerance / objective.total_weight,
        remembered_gradients: Some(config.lbfgs_memory),
        ..Search::new(algorithm)
    };
    if coordinates == Coordinates::Box {
        search.lower_bounds = Some(&lower_bounds);
        search.upper_bounds = Some(&upper_bounds);
        search.initial_step = Some(config.initial_step);
    }

    let ending = search.minimize(&mut objective.values(), |_, values, gradient| {
        let total = objective.move_to(values);
        if total > run.fit.log_likelihood {
            run.fit.log_likelihood = total;
            run.fit.parameters.copy_from_slice(&objective.point);
        }

        run.count_iteration(limits);
        if run.is_cut_short(limits) {
            return None;
        }

        if let Some(gradient) = gradient {
            objective.write_gradient(values, gradient);
        }
        Some(-total / objective.total_weight)
    });
    ending == Ending::Converged
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Method;
    use crate::testing::{assert_near, options, two_coins};

    #[test]
    fn the_gradient_is_that_of_the_objective_in_both_coordinates() {
        let model = two_coins();
        let config = Config::default();
        let limits = options(Method::Lbfgs, &config).limits(0.0);
        let run = Run::new(&[3.0, 2.0], vec![0.3], vec![true], limits);

        for coordinates in [Coordinates::Box, Coordinates::Angles] {
            let mut objective = Objective::new(&model, &run, coordinates, &[0], &config);
            let value = objective.values()[0];
            let rise = objective.move_to(&[value + 1e-6]) - objective.move_to(&[value - 1e-6]);

            let mut gradient = [0.0];
            objective.move_to(&[value]);
            objective.write_gradient(&[value], &mut gradient);

            assert_near(objective.point[0], 0.3, 1e-15);
            assert_near(gradient[0], -rise / 2e-6 / 5.0, 1e-7);
        }
    }
}
