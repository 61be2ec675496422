//! Deterministic, decomposable circuits: how they are built, evaluated, differentiated and written.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod builder;
mod circuit;
pub mod conditional;
mod evaluate;
pub mod format;
pub mod properties;
mod range;
pub mod semiring;
mod smooth;
mod specialize;
mod trend;
mod two_level;
mod witness;

pub use builder::Builder;
pub use circuit::{Circuit, Leaf, Node, NodeId};
pub use evaluate::Evaluator;
pub use range::{Range, Ranges};
pub use specialize::Role;
pub use trend::{Shape, Trend};
pub use two_level::TwoLevel;
