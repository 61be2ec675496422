//! Reduced ordered binary decision diagrams (BDDs) for a [region](crate::formula::Region).
//!
//! `manager` is the BDD package. `apply`, `shannon` and `frontier` are the three
//! [constructions](Construction). An `entrant` pairs one of them with a variable order, and `race`
//! runs entrants against each other.

mod apply;
mod construction;
mod entrant;
mod frontier;
mod manager;
mod race;
mod resumable;
mod shannon;

pub use construction::Construction;
pub(crate) use manager::Manager;
pub(crate) use race::{Race, Winner};

use crate::VariableOrder;
use crate::algebra::Edge;

/// The BDDs of a region's roots.
pub(crate) struct Bdds {
    pub manager: Manager,
    /// The leaf of the region at each level.
    pub leaves: Vec<usize>,
    pub roots: Vec<Edge>,
    pub origin: Origin,
}

/// How some BDDs came about.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub order: VariableOrder,
    pub construction: Construction,
    /// The steps that it took.
    pub work: u64,
}
