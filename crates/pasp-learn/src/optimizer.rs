//! Maximizes the likelihood with NLopt, on exact gradients.

use nlopt::{Algorithm, FailState, Nlopt, SuccessState, Target};

use crate::run::{Limits, Run};
use crate::{Likelihood, MARGIN, Model, inside};

/// No mean negative log-likelihood is this low, so returning less makes NLopt stop.
const STOP_VALUE: f64 = -1.0;

/// What the optimizer's variables are.
#[derive(Clone, Copy)]
enum Coordinates {
    /// The parameters themselves, within their bounds.
    Box,
    /// Angles with `p = sin²`. There are no bounds, an optimum at 0 or 1 is an ordinary one, and the curvature
    /// varies far less, which suits L-BFGS.
    Angles,
}

impl Coordinates {
    fn of(self, parameter: f64) -> f64 {
        match self {
            Self::Box => parameter,
            // At 0 and 1 the gradient vanishes, and the search could not leave.
            Self::Angles => parameter.clamp(1e-4, 1.0 - 1e-4).sqrt().asin(),
        }
    }

    /// The unit of each of the `free` coordinates. The curvature along an angle grows with how often the data needs
    /// the parameter, so those units even it out.
    fn scales(
        self,
        likelihood: &mut Likelihood<1>,
        point: &[f64],
        free: &[usize],
        total_weight: f64,
    ) -> Vec<f64> {
        if let Self::Box = self {
            return vec![1.0; free.len()];
        }
        likelihood.evaluate([point]);
        let uses = |&index: &usize| {
            let [by_yes, by_no] = likelihood.derivatives(0, index);
            (point[index] * by_yes + (1.0 - point[index]) * by_no) / total_weight
        };
        free.iter()
            .map(uses)
            .map(|uses| uses.max(1e-6).powf(-0.5))
            .collect()
    }

    /// The parameter and its derivative.
    fn parameter(self, coordinate: f64) -> (f64, f64) {
        match self {
            Self::Box => (inside(coordinate), 1.0),
            Self::Angles => (inside(coordinate.sin().powi(2)), (2.0 * coordinate).sin()),
        }
    }
}

/// Continues `run`. Only the parameters in `free` go to the optimizer, whose cost grows quickly with their number.
pub(crate) fn maximize(
    model: &Model,
    run: &mut Run,
    algorithm: Algorithm,
    free: &[usize],
    limits: Limits,
) {
    let coordinates = if matches!(algorithm, Algorithm::Lbfgs) {
        Coordinates::Angles
    } else {
        Coordinates::Box
    };
    let total_weight: f64 = run.weights.iter().sum();
    let mut likelihood = Likelihood::new(model, [run.weights]);
    let scales = coordinates.scales(&mut likelihood, &run.fit.parameters, free, total_weight);
    let mut start: Vec<f64> = free
        .iter()
        .zip(&scales)
        .map(|(&index, scale)| coordinates.of(run.fit.parameters[index]) / scale)
        .collect();
    let state = (likelihood, run.fit.parameters.clone(), &mut *run);
    let objective =
        |at: &[f64],
         gradient: Option<&mut [f64]>,
         (likelihood, point, run): &mut (Likelihood<1>, Vec<f64>, &mut Run)| {
            if run.is_cut || at.iter().any(|coordinate| !coordinate.is_finite()) {
                gradient.into_iter().for_each(|gradient| gradient.fill(0.0));
                return 2.0 * STOP_VALUE;
            }
            let parameters = || {
                free.iter()
                    .zip(at)
                    .zip(&scales)
                    .map(|((&index, at), scale)| (index, coordinates.parameter(at * scale), scale))
            };
            parameters().for_each(|(index, (parameter, _), _)| point[index] = parameter);
            let [total] = likelihood.evaluate([point]);
            for (slope, (index, (_, derivative), scale)) in
                gradient.into_iter().flatten().zip(parameters())
            {
                let [by_yes, by_no] = likelihood.derivatives(0, index);
                *slope = (by_no - by_yes) * derivative * scale / total_weight;
            }
            if total > run.fit.log_likelihood {
                run.fit.log_likelihood = total;
                run.fit.parameters.copy_from_slice(point);
            }
            run.count(limits);
            -total / total_weight
        };
    let mut optimizer = Nlopt::new(algorithm, free.len(), objective, Target::Minimize, state);
    let configured = (|| {
        if let Coordinates::Box = coordinates {
            optimizer.set_lower_bound(MARGIN)?;
            optimizer.set_upper_bound(1.0 - MARGIN)?;
            optimizer.set_initial_step1(0.25)?;
        }
        optimizer.set_vector_storage(Some(30))?;
        optimizer.set_stopval(STOP_VALUE)?;
        optimizer.set_xtol_abs1(1e-10)?;
        optimizer.set_ftol_abs(limits.tolerance / total_weight)
    })();
    let outcome = configured.and_then(|_| {
        optimizer
            .optimize(&mut start)
            .map(|(state, _)| state)
            .map_err(|(state, _)| state)
    });
    drop(optimizer);
    run.fit.converged = !run.is_cut
        && matches!(
            outcome,
            Ok(SuccessState::Success | SuccessState::FtolReached | SuccessState::XtolReached)
                | Err(FailState::RoundoffLimited)
        );
}
