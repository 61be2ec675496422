//! The distributions that satisfy the program, as a polytope with a density.
//!
//! **The density.** All distributions over the worlds are equally likely. The sum of `n` of their
//! coordinates is not uniform, though: it is more often middling than small. Over the classes, the
//! same measure is a Dirichlet density, in which a class of `n` worlds has the *shape* `n`. For
//! example, with no annotation `a & b` is one world against three, and so follows Beta(1, 3).
//!
//! **Flat polytopes.** Point annotations, and others that leave no room, force variables to 0. In
//! `a : [0.5, 0.5]. a & b : [0.5, 1].` those are the class of `a & ~b` and the slack. They are
//! removed, so that what is left has a point at which every variable is positive.

use crate::classes::Classes;
use crate::linear::{self, Column};
use crate::system::System;
use crate::{Config, Error, Measure};

/// Variables whose sum cannot pass this count as forced to 0.
const LEAST_MASS: f64 = 1e-9;
/// A variable with this much weight in a certificate counts as forced to 0. The weights have a mean
/// of at least 1, so some do.
const LEAST_WEIGHT: f64 = 1e-3;
/// The density of more worlds than this is too sharp for floats, and is widened to that of this
/// many. The standard deviation is then still below 1e-5.
const MAX_WORLDS: f64 = (1u64 << 34) as f64;

/// The solutions of a system, without the variables that are 0 in all of them.
pub(crate) struct Polytope {
    pub system: System,
    /// How many of the variables are classes; the rest are slacks.
    pub class_count: usize,
    /// The density is the product of each variable to the power of its shape less 1.
    pub shapes: Vec<f64>,
    /// The classes that satisfy the query.
    pub query: Vec<usize>,
    /// A point where every variable is positive.
    pub inside: Vec<f64>,
}

impl Polytope {
    /// The polytope of annotations that are known to have a solution.
    pub fn of(classes: &Classes, measure: Measure, config: &Config) -> Result<Self, Error> {
        let system = System::of(classes);
        let Interior { variables, point } = interior(&system, config)?;
        debug_assert!(point.iter().all(|&value| value > 0.0));

        let class_count = variables.partition_point(|&at| at < classes.classes.len());
        let kept = variables[..class_count].iter();
        let kept = Vec::from_iter(kept.map(|&at| &classes.classes[at]));

        let mut shapes = vec![1.0; variables.len()];
        if measure == Measure::Worlds {
            let worlds: f64 = kept.iter().map(|class| class.size).sum();
            let sharpness = (MAX_WORLDS / worlds).min(1.0);
            for (shape, class) in shapes.iter_mut().zip(&kept) {
                *shape = (class.size * sharpness).max(1.0);
            }
        }

        let columns = variables.iter().map(|&at| system.columns[at].clone());
        let query = (0..class_count).filter(|&at| kept[at].satisfies_query);
        Ok(Self {
            system: System {
                columns: columns.collect(),
                totals: system.totals,
            },
            class_count,
            shapes,
            query: query.collect(),
            inside: point,
        })
    }
}

/// The variables that can be positive, and a solution in which they all are.
struct Interior {
    variables: Vec<usize>,
    point: Vec<f64>,
}

/// Finds the interior by facial reduction.
///
/// One linear program tries to lift all variables at once, through an extra column that is the mean
/// of theirs. If it cannot, its prices are a certificate: they weigh the variables so that the sum
/// is 0 in every solution, with no weight negative. Those with positive weights are dropped.
fn interior(system: &System, config: &Config) -> Result<Interior, Error> {
    let mut variables = Vec::from_iter(0..system.columns.len());
    loop {
        let count = variables.len();
        let mean = mean_column(system, &variables);

        let mut columns = Vec::with_capacity(count + 1);
        for &variable in &variables {
            columns.push(Column {
                coefficients: &system.columns[variable],
                gain: 0.0,
            });
        }
        columns.push(Column {
            coefficients: &mean,
            gain: 1.0,
        });
        let solution = linear::maximize(&columns, &system.totals, config)?;
        let solution = solution.ok_or(Error::NearlyInconsistent)?;

        let (&lift, values) = solution.values.split_last().expect("the mean is a column");
        if lift > LEAST_MASS {
            let lifted = |value: &f64| value.max(0.0) + lift / count as f64;
            let point = values.iter().map(lifted).collect();
            return Ok(Interior { variables, point });
        }

        variables.retain(|&at| linear::dot(&system.columns[at], &solution.prices) < LEAST_WEIGHT);
        if variables.is_empty() || variables.len() == count {
            return Err(Error::NearlyInconsistent);
        }
    }
}

fn mean_column(system: &System, variables: &[usize]) -> Vec<f64> {
    let mean = |row: usize| {
        let sum: f64 = variables.iter().map(|&at| system.columns[at][row]).sum();
        sum / variables.len() as f64
    };
    (0..system.row_count()).map(mean).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{A, B, annotated, both, polytope};

    #[test]
    fn a_class_has_its_size_as_its_shape_and_a_slack_is_flat() {
        let polytope = polytope(&[annotated(A, 0.2, 1.0)], &both(A, B), 3);

        assert_eq!(polytope.shapes, [4.0, 2.0, 2.0, 1.0]);
        assert_eq!(polytope.query, [2]);
    }

    #[test]
    fn variables_that_are_forced_to_zero_are_removed() {
        let facts = [annotated(A, 0.5, 0.5), annotated(both(A, B), 0.5, 1.0)];

        let polytope = polytope(&facts, &B, 2);

        assert_eq!(polytope.class_count, 3);
        assert_eq!(polytope.inside.len(), 3);
        assert!(polytope.inside.iter().all(|&value| value > 0.0));
        assert!(polytope.system.is_met_by(&polytope.inside, 1e-9));
    }
}
