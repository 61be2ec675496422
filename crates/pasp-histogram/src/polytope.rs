//! The distributions that satisfy the program, as a polytope with a density.
//!
//! Point annotations, and others that leave no room, make the polytope flat. The variables that they force to 0 are
//! removed, so that what is left has a point at which every variable is positive.

use crate::classes::Classes;
use crate::linear::{Column, Solved, System, dot, maximize_wide};
use crate::{Error, Measure};

/// Variables whose sum cannot pass this count as forced to 0.
const LEAST: f64 = 1e-9;
/// The density of more worlds than this is too sharp for floats, and is widened to that of this many. The standard
/// deviation is then still below 1e-5.
const MAX_WORLDS: f64 = (1u64 << 34) as f64;

pub(crate) struct Polytope {
    pub system: System,
    /// How many of the variables are classes; the rest are slacks.
    pub classes: usize,
    /// The density is the product of each variable to the power of its shape less 1. Merging n equally likely
    /// worlds gives their class the shape n.
    pub shapes: Vec<f64>,
    /// The classes that satisfy the query.
    pub query: Vec<usize>,
    /// A point where every variable is positive.
    pub inside: Vec<f64>,
}

impl Polytope {
    pub fn of(classes: &Classes, measure: Measure) -> Result<Option<Self>, Error> {
        let system = System::of(classes);
        let Some(inside) = interior(&system)? else {
            return Ok(None);
        };
        let kept: Vec<usize> = (0..inside.len()).filter(|&at| inside[at] > 0.0).collect();
        let count = kept.partition_point(|&at| at < classes.sizes.len());
        let sharpness = (MAX_WORLDS
            / kept[..count]
                .iter()
                .map(|&at| classes.sizes[at])
                .sum::<f64>())
        .min(1.0);
        let shape = |&at: &usize| {
            classes
                .sizes
                .get(at)
                .filter(|_| measure == Measure::Worlds)
                .map_or(1.0, |size| (size * sharpness).max(1.0))
        };
        Ok(Some(Self {
            classes: count,
            shapes: kept.iter().map(shape).collect(),
            query: (0..count)
                .filter(|&at| classes.truths[kept[at]].last() == Some(&true))
                .collect(),
            inside: kept.iter().map(|&at| inside[at]).collect(),
            system: System {
                columns: kept.iter().map(|&at| system.columns[at].clone()).collect(),
                totals: system.totals,
            },
        }))
    }
}

/// A solution in which every variable that can be positive is, by facial reduction.
///
/// One program tries to lift all variables at once. If it cannot, its prices give a sum of variables with positive
/// factors that is 0 in every solution, and those variables are dropped.
fn interior(system: &System) -> Result<Option<Vec<f64>>, Error> {
    let mut kept: Vec<usize> = (0..system.columns.len()).collect();
    loop {
        let count = kept.len() as f64;
        let mean: Vec<f64> = (0..system.totals.len())
            .map(|row| kept.iter().map(|&at| system.columns[at][row]).sum::<f64>() / count)
            .collect();
        let own = kept.iter().map(|&at| Column {
            coefficients: &system.columns[at],
            gain: 0.0,
        });
        let columns: Vec<Column> = own
            .chain([Column {
                coefficients: &mean,
                gain: 1.0,
            }])
            .collect();
        let Some(Solved { values, prices }) = maximize_wide(&columns, &system.totals)? else {
            return Ok(None);
        };
        let lift = values[kept.len()];
        if lift > LEAST {
            let mut inside = vec![0.0; system.columns.len()];
            kept.iter()
                .zip(values)
                .for_each(|(&at, value)| inside[at] = value.max(0.0) + lift / count);
            return Ok(Some(inside));
        }
        // The prices of the variables have a mean of at least 1.
        kept.retain(|&at| dot(&system.columns[at], &prices) < 1e-3);
        if kept.is_empty() || kept.len() as f64 == count {
            return Ok(None);
        }
    }
}
