//! Maximum-likelihood parameters for interpretations that are compiled to circuits.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod credal;
mod em;
mod fit;
mod likelihood;
mod optimizer;
mod run;

pub use credal::{CredalModel, fit_credal};
pub use fit::{Method, Options, fit};
pub use likelihood::{Likelihood, Model};
pub use run::{Fit, Watch};

/// Parameters stay this far from 0 and 1 while they are searched, so that no interpretation gets probability 0.
const MARGIN: f64 = 1e-12;

fn inside(parameter: f64) -> f64 {
    parameter.clamp(MARGIN, 1.0 - MARGIN)
}
