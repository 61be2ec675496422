//! Circuits in deterministic, decomposable negation normal form (d-DNNF): how they are built,
//! evaluated, differentiated and written.
//!
//! *Decomposable* means that the factors of a product share no variable, and *deterministic* that
//! the terms of a sum never hold together (Darwiche and Marquis, *A Knowledge Compilation Map*,
//! 2002). So one pass that multiplies and adds the weights of the literals gives the weighted
//! model count, in any [semiring](semiring::Semiring).
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod builder;
mod circuit;
pub mod conditional;
mod evaluate;
mod factored;
pub mod format;
pub mod properties;
mod range;
pub mod semiring;
mod smooth;
mod specialize;
#[cfg(test)]
mod testing;
mod trend;
mod two_level;
mod witness;

pub use builder::Builder;
pub use circuit::{Circuit, Leaf, Node, NodeId};
pub use evaluate::Evaluator;
pub use factored::{Factored, Piece, Slot, Template};
pub use range::{Range, Ranges};
pub use specialize::Role;
pub use trend::{Shape, Trend};
pub use two_level::TwoLevel;
