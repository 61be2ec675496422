//! Circuits as text.

mod d4;
mod dot;
mod equation;
mod nnf;
mod text;

pub use d4::{MalformedNnf, read_d4};
pub use dot::dot;
pub use equation::equations;
pub use nnf::nnf;
pub use text::printable;
