//! Thin layers over the numerical solvers: [`linear`] over HiGHS and [`nonlinear`] over NLopt.
//!
//! Both can be stopped from outside. Neither scales a problem or checks an answer, since only the
//! caller knows what accuracy it needs.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

pub mod linear;
pub mod nonlinear;
