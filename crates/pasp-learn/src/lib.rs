//! Maximum-likelihood parameters for interpretations that are compiled to circuits.
//!
//! Each distinct interpretation is a *row* of the data, and a root of a circuit whose variables are
//! the parameters. In a [`FactoredModel`] it is a product of pieces that rows share. A *weighting*
//! says how often each row counts. Cross-validation fits several weightings of one model.
//!
//! A [`Problem`] adds pseudocounts and normalization to a model. [`Problem::fit`] finds the
//! parameters, and [`Problem::intervals`] says how sure they are.
//!
//! # The paper
//!
//! The task and the methods are those of Azzolini, Gentili and Riguzzi, *Symbolic Parameter
//! Learning in Probabilistic Answer Set Programming* (2024).
//!
//! | In the paper | Here |
//! |---|---|
//! | Equation 1: the lower and upper probability | A circuit's root, from `pasp-compile` |
//! | Equation 2: the credal conditional | [`pasp_circuit::conditional`] |
//! | Section 2.2: the interpretation query | A row, from `Examples` in the `pasp` crate |
//! | Section 3.1: the symbolic equation of a query | A root of a [`Model`] |
//! | Equation 3: the log-likelihood | [`Likelihood::evaluate`] |
//! | Definition 1: the learning task | [`Problem::fit`] |
//! | Algorithm 1: constrained optimization | `optimizer::maximize` |
//! | Algorithm 2: EM | `credal::iterate`, and `em::maximize` |
//! | Equation 4: the expected counts | `credal::Shard::expect`, and `em::expected_counts` |
//! | Equation 5: the update | `credal::update`, and `em::Counts::estimate` |
//!
//! No equation is extracted and simplified: the circuit is the equation, and one backward pass
//! gives its gradient.
//!
//! Equation 4 has two readings. As written, `P(a | I)` is the credal conditional of equation 2.
//! That is [`Method::EmConditional`], which may lower the likelihood. The paper's tables follow
//! from a ratio within the chosen bound, such as `U(a,I) / U(I)`. That is [`Method::EmCredal`], a
//! true EM on that bound.
//!
//! Where the paper's figures disagree with its definitions, the definitions hold:
//!
//! - A world without an answer set counts toward neither bound, though the transformation in
//!   section 2.1 would count it toward the lower one.
//! - Interpretations that hold in no world are left out, as in the EM column of table 2. Some shop
//!   entries of that table are above the true maximum.
//! - The second equation of example 4 is not the probability of its query.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod config;
mod credal;
mod em;
mod factored;
mod intervals;
mod likelihood;
mod model;
mod objective;
mod optimizer;
mod options;
mod problem;
mod run;
mod scaling;
mod search;
mod simplex;
#[cfg(test)]
mod testing;
mod ties;

pub use config::{Config, IntervalConfig, Restarts};
pub use credal::{CredalModel, Target};
pub use factored::FactoredModel;
pub use intervals::{Combination, Form, Intervals, NoIntervals, Precision};
pub use likelihood::{Derivatives, Likelihood};
pub use model::{AnyModel, Model};
pub use options::{Method, Options};
pub use problem::Problem;
pub use run::Fit;
pub use simplex::Simplex;

/// Parameters stay this far from 0 and 1 while they are searched, so that no interpretation gets
/// probability 0.
const MARGIN: f64 = 1e-12;

/// The nearest value that a search may give a parameter.
fn inside(parameter: f64) -> f64 {
    parameter.clamp(MARGIN, 1.0 - MARGIN)
}

/// The weights of a fact's two literals, in the order that circuits take them.
fn literal_weights(probability: f64) -> [f64; 2] {
    [probability, 1.0 - probability]
}
