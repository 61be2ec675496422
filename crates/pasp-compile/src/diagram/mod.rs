//! Ordered binary decision diagrams for the parts of a formula that do not come apart.

mod build;
mod entrant;
mod manager;
mod operations;
mod race;
mod region;
mod simulation;
mod sweep;

pub(crate) use entrant::Diagrams;
pub(crate) use manager::Manager;
pub(crate) use race::{Race, Winner};
pub(crate) use region::Region;
