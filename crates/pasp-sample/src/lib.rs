//! Estimates of lower and upper probabilities from random worlds, with confidence intervals.
//!
//! Every bound is the share of the worlds in which some *goals* hold in some answer set and others
//! in none. So the work for a world is to decide each goal, and that is done exactly:
//!
//! 1. `evidence` fixes the choices that the evidence implies.
//! 2. `plan` adds the goals to the program, and orders what they depend on.
//! 3. `block` draws 512 worlds at once, one in each bit, and decides their goals.
//! 4. `stream` does so on all threads, and adds up the blocks in a fixed order.
//! 5. `interval` turns the counts into intervals, which hold however the run stops.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod bits;
mod block;
mod coins;
mod config;
mod evidence;
mod interval;
mod plan;
mod sampler;
mod stream;
mod tally;
#[cfg(test)]
mod testing;

use std::sync::Arc;

use pasp_program::{Lit, Program};

pub use config::Config;
pub use interval::Estimate;
pub use sampler::{Bounds, Estimates, Sampler};

/// What to estimate.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// The program, which minimizes no atoms.
    pub program: &'a Program,
    /// The probabilities of true and false, for each of its variables.
    pub chances: &'a [[f64; 2]],
    /// The questions, which are all answered from the same worlds.
    pub questions: &'a [Question],
    /// Whether every question is conditioned on there being an answer set.
    pub normalizes: bool,
    /// Whether a world's mass is spread evenly over its answer sets, and not in any way.
    pub spreads_evenly: bool,
}

/// The probability of one conjunction given another.
#[derive(Clone, Debug)]
pub struct Question {
    /// What is asked.
    pub query: Vec<Lit>,
    /// What is observed. Questions with clones of one `Arc` share the work for it.
    pub evidence: Arc<[Lit]>,
}

/// When the estimates are good enough.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// How far each end of an interval may be from the estimate; in (0, 1).
    pub error: f64,
    /// The least chance that an interval holds its true value; in (0, 1).
    pub confidence: f64,
    /// The most worlds to draw. Without it, sampling gives up only on rare evidence.
    pub max_worlds: Option<u64>,
}

/// Why sampling cannot go on.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
    /// The evidence that all questions share holds in no answer set.
    #[error("the evidence is impossible")]
    ImpossibleEvidence,
    /// A world has more answer sets than this, and they would have to be counted.
    #[error("a world has more than {0} answer sets, which are too many to count")]
    TooManyAnswerSets(u64),
    /// Clingo failed, as when it runs out of memory.
    #[error("{0}")]
    Failed(String),
}

impl From<pasp_ground::Error> for Error {
    fn from(error: pasp_ground::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Asked now and then whether to give up.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);
