//! How a query's probability is distributed over all the distributions that satisfy an
//! interval-annotated program.
//!
//! The task is that of Broecheler, *Using Histograms to Better Answer Queries to Probabilistic
//! Logic Programs* (2009). [`answer`] takes these steps, and each module explains its own:
//!
//! 1. `fixpoint` finds the rules that fire. Their heads are all that is known.
//! 2. `classes` merges the worlds that neither these heads nor the query tell apart.
//! 3. `system` writes the heads as linear equations over the probabilities of the classes, and
//!    `linear` solves the linear programs that give the query's tightest interval.
//! 4. `polytope` gives the solutions their density, and finds a point inside.
//! 5. Either `exact` splits the polytope into simplices, or `chains` samples it. The chains start
//!    at its `center`, take the steps of a `walk`, and run until `diagnostics` is content.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod center;
mod chains;
mod classes;
mod config;
mod diagnostics;
mod distribution;
mod exact;
mod fixpoint;
mod linear;
mod polytope;
mod program;
mod system;
#[cfg(test)]
mod testing;
mod walk;

pub use config::Config;
pub use diagnostics::Sampling;
pub use distribution::Distribution;
pub use program::{Annotated, Formula, Interval, Program, Rule};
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

/// How the distribution is found.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// From the volumes of simplices.
    Exact,
    /// From the samples of a random walk.
    Sample(Walk),
}

/// How to find the distribution.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The measure.
    pub measure: Measure,
    /// The method.
    pub method: Method,
    /// The number of bins whose errors decide when sampling stops.
    pub bins: usize,
    /// How many samples to draw, instead of stopping by a convergence test.
    pub samples: Option<usize>,
    /// The seed of the chains.
    pub seed: u64,
    /// The limits and tuning constants.
    pub config: &'a Config,
    /// Asked now and then whether to stop.
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

/// The answer to a query.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The index of each statement that fired.
    pub fired: Vec<usize>,
    /// The tightest interval.
    pub interval: Interval,
    /// How many classes of worlds there are.
    pub classes: usize,
    /// The distribution of the query's probability.
    pub distribution: Distribution,
    /// How well it was sampled, unless it is exact.
    pub sampling: Option<Sampling>,
}

/// Why there is no answer.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// No distribution satisfies the statements with these indices.
    #[error("the program is inconsistent")]
    Inconsistent(Vec<usize>),
    /// The program has more atoms than this limit.
    #[error("the program has more than {0} atoms")]
    TooManyAtoms(usize),
    /// There are more classes than this limit.
    #[error("the formulas split the worlds into more than {0} classes; use fewer statements")]
    TooManyClasses(usize),
    /// The exact algorithm would start from more worlds, or classes, than this limit.
    #[error("the exact algorithm takes at most {0} worlds")]
    TooManyVertices(usize),
    /// The exact algorithm would make more simplices than this limit.
    #[error("the exact algorithm takes at most {0} simplices")]
    TooManySimplices(usize),
    /// One linear program over the statements had a solution, and another had none.
    #[error("the program is too close to inconsistent for the linear solver")]
    NearlyInconsistent,
    /// The linear solver failed, for this reason.
    #[error("the linear solver failed: {0}")]
    Solver(String),
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
}

/// Answers `query`.
pub fn answer(program: &Program, query: &Formula, options: Options) -> Result<Answer, Error> {
    let config = options.config;
    let fired = fixpoint::fired(program, config, options.stop)?;
    let classes = Classes::of(&program.heads(&fired), query, program.atom_count, config)?;
    let interval = system::tightest(&classes, config)?.ok_or(Error::NearlyInconsistent)?;

    let (distribution, sampling) = if interval.is_point() {
        (Distribution::of_samples(vec![interval.low]), None)
    } else {
        let polytope = Polytope::of(&classes, options.measure, config)?;
        match options.method {
            Method::Exact => (exact::distribution(&polytope, config, options.stop)?, None),
            Method::Sample(walk) => {
                let (distribution, sampling) = chains::sample(polytope, walk, interval, options);
                (distribution, Some(sampling))
            }
        }
    };

    Ok(Answer {
        fired,
        interval,
        classes: classes.classes.len(),
        distribution,
        sampling,
    })
}
