//! A ground program and its goals to one circuit, with a root for each goal.
//!
//! The program is first [translated](translate) to a [formula](formula) over its random variables and some guesses.
//! Each engine then turns the formulas of the goals into a circuit in its own way.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod algebra;
mod assume;
mod cnf;
mod dependencies;
mod diagram;
mod engine;
mod formula;
mod goal;
mod order;
mod recursion;
mod translate;

pub use assume::{Assumption, assume};
pub use engine::{Compiled, Compiler, Engine, Options, Semantics};
pub use goal::{Bound, Goal};

/// Why a program was not compiled.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
    /// The engine cannot do what was asked.
    #[error("{0}")]
    Unsupported(String),
    /// The program or its circuit is too large.
    #[error("{0}")]
    Exhausted(String),
    /// Clingo or d4 failed.
    #[error("{0}")]
    Failed(String),
}

/// Asked now and then whether to give up.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);
