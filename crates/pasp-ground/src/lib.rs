//! The core language to a ground [`Program`](pasp_program::Program), through clingo, with every
//! random choice left open.
//!
//! The *plain* grounding defines the answer: each rule goes to clingo whole, and no atom that a
//! choice decides is ever a fact. Only what clingo lacks is added on the way:
//!
//! - [`continuous`] cuts each continuous variable into one choice;
//! - [`interventions`] makes atoms true or false whatever their rules say;
//! - [`inhibit`] gives negated heads their meaning;
//! - [`normalize`] spells out what clingo could not find after the other steps;
//! - [`open`] gives values to head variables that the body does not bind;
//! - [`arithmetic`] computes with decimals, and refuses what passes 32 bits.
//!
//! The [`shortcuts`] give the same answers sooner. Each says when it is sound, and stands back
//! otherwise. [`analysis`] finds out what they need to know.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod analysis;
mod arithmetic;
mod assemble;
mod clingo;
mod continuous;
mod decode;
mod distribution;
mod emit;
mod externals;
mod grounder;
mod inhibit;
mod interventions;
mod mentions;
mod messages;
mod names;
mod normalize;
mod open;
mod record;
mod shortcuts;
mod solver;
#[cfg(test)]
mod testing;

pub use grounder::ground;
pub use solver::{Effort, Searcher, Solver};

/// How much of a program to ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All of it.
    Everything,
    /// What the mentioned atoms and the existence of answer sets depend on; perhaps more.
    Mentioned,
}

/// How a program is grounded. Both modes give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroundingMode {
    /// With every shortcut that is sound for the program, such as leaving out what no query needs.
    #[default]
    Auto,
    /// With no shortcut: every rule goes to clingo.
    Plain,
}

/// Why grounding or solving failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The program is at fault.
    #[error("the program cannot be grounded: {0:?}")]
    Input(pasp_syntax::Fault),
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
    /// Clingo failed, as when it runs out of memory.
    #[error("clingo failed: {0}")]
    Clingo(String),
}

impl From<pasp_syntax::Fault> for Error {
    fn from(fault: pasp_syntax::Fault) -> Self {
        Self::Input(fault)
    }
}
