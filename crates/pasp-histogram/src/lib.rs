//! How a query's probability is distributed over all the distributions that satisfy an interval-annotated program.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod center;
mod chains;
mod classes;
mod distribution;
mod exact;
mod fixpoint;
mod linear;
mod polytope;
mod walk;

use pasp_syntax::annotated::{Formula, Program};

pub use chains::Sampling;
pub use distribution::Distribution;
pub use walk::Walk;

use classes::Classes;
use polytope::Polytope;

/// Which distributions count as equally likely.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// Those over the worlds, as Broecheler, Simari and Subrahmanian define it.
    #[default]
    Worlds,
    /// Those over the classes of worlds that the fired statements and the query tell apart.
    Classes,
}

/// How to find the distribution.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The measure.
    pub measure: Measure,
    /// The number of bins whose errors decide when sampling stops.
    pub bins: usize,
    /// The random walk, or `None` for exact volumes.
    pub walk: Option<Walk>,
    /// How many samples to draw, instead of stopping by a convergence test.
    pub samples: Option<usize>,
    /// The seed of the chains.
    pub seed: u64,
    /// Asked now and then whether to stop.
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

/// The answer to a query.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The index of each statement that fired.
    pub fired: Vec<usize>,
    /// The tightest interval.
    pub interval: [f64; 2],
    /// How many classes of worlds there are.
    pub classes: usize,
    /// The distribution of the query's probability.
    pub distribution: Distribution,
    /// How well it was sampled, unless it is exact.
    pub sampling: Option<Sampling>,
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// No distribution satisfies the statements with these indices.
    #[error("the program is inconsistent")]
    Inconsistent(Vec<usize>),
    /// The problem is beyond a stated limit, or the linear solver failed.
    #[error("{0}")]
    TooLarge(String),
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
}

/// Answers `query`.
pub fn answer(program: &Program, query: &Formula, options: Options) -> Result<Answer, Error> {
    let fired = fixpoint::fired(program, options.stop)?;
    let heads: Vec<_> = fired
        .iter()
        .map(|&rule| &program.rules[rule].head)
        .collect();
    let classes = Classes::of(&heads, query, program.atoms.len())?;
    let unsolved = || {
        Error::TooLarge("the program is too close to inconsistent for the linear solver".to_owned())
    };
    let interval = linear::tightest(&classes)?.ok_or_else(unsolved)?;
    let (distribution, sampling) = if interval[1] - interval[0] < 1e-9 {
        (Distribution::of_samples(vec![interval[0]]), None)
    } else {
        let polytope = Polytope::of(&classes, options.measure)?.ok_or_else(unsolved)?;
        match options.walk {
            None => (exact::distribution(&polytope, options.stop)?, None),
            Some(walk) => {
                let (distribution, sampling) = chains::sample(polytope, walk, interval, options);
                (distribution, Some(sampling))
            }
        }
    };
    Ok(Answer {
        fired,
        interval,
        classes: classes.sizes.len(),
        distribution,
        sampling,
    })
}
