//! The ground program: numbered atoms with their names, rules, and the random variables whose
//! values make a world. A grounder writes it and the compiler reads it; it knows neither.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod atom;
mod choices;
pub mod dependencies;
mod family;
mod grounding;
mod intervene;
mod name;
mod print;
mod program;
mod variable;

pub use atom::{Atom, Lit};
pub use choices::{Chain, ChoiceEncoder, ChoiceValues};
pub use family::{Family, Learnable};
pub use grounding::{Grounding, Mentioned};
pub use name::Name;
pub use program::{Program, Rule, Threshold};
pub use variable::{Instance, Probability, Variable};
