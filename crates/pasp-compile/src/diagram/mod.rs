//! Ordered binary decision diagrams for the parts of a formula that do not come apart.

mod build;
mod manager;
mod operations;
mod race;
mod region;

pub(crate) use manager::Manager;
pub(crate) use race::{Diagrams, Race};
pub(crate) use region::Region;
