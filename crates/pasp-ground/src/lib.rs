//! The core language to a ground [`Program`](pasp_program::Program), through clingo, with every random choice left open.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod arithmetic;
mod assemble;
mod clingo;
mod emit;
mod grounder;
mod messages;
mod names;
mod padding;
mod prepare;
mod solver;

pub use grounder::{Scope, ground};
pub use solver::Solver;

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
