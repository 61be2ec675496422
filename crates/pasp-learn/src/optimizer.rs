//! Maximizes the likelihood with a general optimizer, on exact gradients.
//!
//! The optimizer minimizes the negative score for each unit of weight, whose size does not
//! grow with the data. Each evaluation counts as an iteration, and the run keeps the best point.

pub(crate) use pasp_solvers::nonlinear::Algorithm;
use pasp_solvers::nonlinear::{Ending, Search};

use crate::objective::{Objective, Scorer, Value};
use crate::run::{Limits, Run};
use crate::{Config, MARGIN, inside};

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

/// The score as the optimizer sees it.
struct Landscape<'m> {
    scorer: Scorer<'m, 1>,
    coordinates: Coordinates,
    variables: Vec<Variable>,
    /// With the greatest pseudocount, since there may be no row.
    total_weight: f64,
    /// All parameters, as they were last evaluated.
    point: Vec<f64>,
}

impl<'m> Landscape<'m> {
    fn new(
        objective: Objective<'m>,
        run: &Run<'m>,
        coordinates: Coordinates,
        free: &[usize],
        config: &Config,
    ) -> Self {
        let pseudocounts = objective.pseudocounts.into_iter().flatten();
        let pseudocount = pseudocounts
            .map(|counts| counts.total())
            .fold(0.0, f64::max);
        let unscaled = |&parameter: &usize| Variable {
            parameter,
            scale: 1.0,
        };
        let mut landscape = Self {
            scorer: Scorer::new(objective, [run.weights], config),
            coordinates,
            variables: free.iter().map(unscaled).collect(),
            total_weight: run.weights.iter().sum::<f64>() + pseudocount,
            point: run.fit.parameters.clone(),
        };

        if coordinates == Coordinates::Angles {
            landscape.even_out_curvature();
        }
        landscape
    }

    /// The curvature along an angle is about proportional to how often the data needs its
    /// parameter. So each is measured in units of 1 over the root of that.
    fn even_out_curvature(&mut self) {
        self.scorer.evaluate([&self.point]);

        for Variable { parameter, scale } in &mut self.variables {
            let value = self.point[*parameter];
            let counts = self.scorer.counts(0, *parameter, value);
            let baseline = self.scorer.baseline(0, *parameter, value);
            let uses = counts.total().max(baseline.total());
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

    /// Moves to `values`, and evaluates them.
    fn move_to(&mut self, values: &[f64]) -> Value {
        for (variable, value) in self.variables.iter().zip(values) {
            self.point[variable.parameter] = self.coordinates.parameter(value * variable.scale);
        }

        self.scorer.value_at(&self.point)
    }

    /// The gradient of what is minimized, at the `values` that were last moved to.
    fn write_gradient(&self, values: &[f64], gradient: &mut [f64]) {
        for (index, &Variable { parameter, scale }) in self.variables.iter().enumerate() {
            let slope = self.scorer.slope(0, parameter, self.point[parameter]);
            let derivative = self.coordinates.derivative(values[index] * scale);
            gradient[index] = -slope * derivative * scale / self.total_weight;
        }
    }
}

/// Continues `run`, and returns whether the optimizer met its tolerance.
///
/// Only the parameters in `free` go to the optimizer, whose cost grows quickly with their number.
pub(crate) fn maximize(
    objective: Objective,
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
    let mut landscape = Landscape::new(objective, run, coordinates, free, config);

    let lower_bounds = vec![MARGIN; free.len()];
    let upper_bounds = vec![1.0 - MARGIN; free.len()];
    let mut search = Search {
        step_tolerance: config.step_tolerance,
        absolute_tolerance: limits.tolerance / landscape.total_weight,
        remembered_gradients: Some(config.lbfgs_memory),
        ..Search::new(algorithm)
    };
    if coordinates == Coordinates::Box {
        search.lower_bounds = Some(&lower_bounds);
        search.upper_bounds = Some(&upper_bounds);
        search.initial_step = Some(config.initial_step);
    }

    let ending = search.minimize(&mut landscape.values(), |_, values, gradient| {
        let value = landscape.move_to(values);
        if value.score > run.fit.score {
            run.fit.set_value(value);
            run.fit.parameters.copy_from_slice(&landscape.point);
        }

        run.count_iteration(limits);
        if run.is_cut_short(limits) {
            return None;
        }

        if let Some(gradient) = gradient {
            landscape.write_gradient(values, gradient);
        }
        Some(-value.score / landscape.total_weight)
    });
    ending == Ending::Converged
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Method;
    use crate::em::Counts;
    use crate::testing::{assert_near, options, two_coins};

    #[test]
    fn the_gradient_is_that_of_the_objective_in_both_coordinates() {
        let model = two_coins();
        let objective = Objective {
            model: &model,
            consistent: None,
            pseudocounts: Some(&[Counts {
                when_true: 1.0,
                when_false: 4.0,
            }]),
        };
        let config = Config::default();
        let limits = options(Method::Lbfgs, &config).limits(0.0);
        let run = Run::new(&[3.0, 2.0], vec![0.3], vec![true], limits);

        for coordinates in [Coordinates::Box, Coordinates::Angles] {
            let mut landscape = Landscape::new(objective, &run, coordinates, &[0], &config);
            let value = landscape.values()[0];
            let rise =
                landscape.move_to(&[value + 1e-6]).score - landscape.move_to(&[value - 1e-6]).score;

            let mut gradient = [0.0];
            landscape.move_to(&[value]);
            landscape.write_gradient(&[value], &mut gradient);

            assert_near(landscape.point[0], 0.3, 1e-15);
            assert_near(gradient[0], -rise / 2e-6 / 10.0, 1e-7);
        }
    }
}
