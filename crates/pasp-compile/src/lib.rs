//! Knowledge compilation: a ground program and its goals to one d-DNNF circuit, with a root for
//! each goal.
//!
//! There are two routes, and an `engine` takes either or lets them compete.
//!
//! - `tree` passes tables along a tree decomposition of the program.
//! - `translate` turns the program into a `formula` over its random variables and some guesses.
//!   From that come binary decision diagrams (`bdd`), in the variable orders that `order` proposes.
//!
//! `fixpoint` and `running_sum` reduce positive loops and weight rules to conjunctions, in a
//! formula or in a BDD alike. `logic` reduces three-valued models to answer sets.
//! `docs/compilation.md` has the overview.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod algebra;
mod assume;
mod bdd;
mod cnf;
mod config;
mod engine;
mod fixpoint;
mod formula;
mod goal;
mod logic;
mod order;
mod running_sum;
mod symmetric;
#[cfg(test)]
mod testing;
mod translate;
mod tree;
mod twins;

use pasp_program::dependencies;

pub use assume::{Assumption, assume};
pub use bdd::Construction;
pub use config::Config;
pub use engine::{Compiled, Compiler, Engine, ExpectedReward, Options, Reward, Semantics};
pub use goal::{Bound, Event, Goal};
pub use logic::apply_logic;
pub use order::VariableOrder;
pub use twins::{Replacement, SharedCoins, share_coins};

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
