//! Optimization on a compiled circuit: of probabilities under constraints ([`tune`]), of decisions
//! ([`decide`]), of the values of random choices ([`map`]), and over interval facts ([`interval`]).
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod config;
pub mod decide;
pub mod interval;
pub mod map;
#[cfg(test)]
mod testing;
pub mod tune;

use std::time::Instant;

pub use config::Config;

/// How good an answer is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It is proven to be the best.
    Optimal,
    /// It meets the constraints, but is a local optimum or the best when the search was stopped.
    Feasible,
    /// Nothing was found that meets the constraints.
    Infeasible,
}

/// When to settle for the best answer so far.
#[derive(Clone, Copy)]
pub struct StopCondition<'a> {
    /// Asked now and then whether to stop.
    pub stop: &'a (dyn Fn() -> bool + Sync),
    /// When `stop` will turn true at the latest, for solvers that cannot ask.
    pub deadline: Option<Instant>,
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The search was stopped before it found any.
    #[error("stopped")]
    Stopped,
    /// The linear solver failed.
    #[error("HiGHS failed: {0}")]
    Solver(String),
}
