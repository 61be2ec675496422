//! The number systems that a circuit is evaluated in.
//!
//! To add one, implement [`Semiring`] for a type, here or in any other crate, and give
//! [`Circuit::evaluate`](crate::Circuit::evaluate) weights of that type. Unless the two weights of
//! each variable add up to `ONE`, evaluate the [smoothed](crate::Circuit::smoothed) circuit.
//!
//! ```
//! use pasp_circuit::semiring::{Semiring, Wide};
//! use pasp_circuit::{Builder, NodeId};
//!
//! /// The tropical semiring: the cost of the cheapest model.
//! #[derive(Clone, Copy)]
//! struct Cost(f64);
//!
//! impl Semiring for Cost {
//!     const ZERO: Self = Cost(f64::INFINITY);
//!     const ONE: Self = Cost(0.0);
//!
//!     fn plus(self, other: Self) -> Self {
//!         Cost(self.0.min(other.0))
//!     }
//!
//!     fn times(self, other: Self) -> Self {
//!         Cost(self.0 + other.0)
//!     }
//!
//!     fn constant(value: Wide) -> Self {
//!         Cost(-value.ln())
//!     }
//! }
//!
//! let mut builder = Builder::new(2);
//! let a_or_b = builder.decision(NodeId::literals(0), [NodeId::ONE, NodeId::literal(1, true)]);
//! let circuit = builder.finish(vec![a_or_b]);
//!
//! let prices = [5.0, 3.0];
//! let costs = circuit.evaluate(|variable| [Cost(prices[variable]), Cost::ONE]);
//! assert_eq!(costs[0].0, 3.0);
//! ```

mod counts;
mod lanes;
mod max_product;
mod min_plus;
mod wide;

pub use counts::Counts;
pub use lanes::Lanes;
pub(crate) use max_product::MaxProduct;
pub use min_plus::MinPlus;
pub use wide::Wide;

/// A commutative semiring.
pub trait Semiring: Copy {
    /// The identity of `plus`, which absorbs in `times`.
    const ZERO: Self;
    /// The identity of `times`.
    const ONE: Self;

    /// The sum.
    fn plus(self, other: Self) -> Self;
    /// The product.
    fn times(self, other: Self) -> Self;
    /// The value of a constant leaf.
    fn constant(value: Wide) -> Self;
}

impl Semiring for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    fn constant(value: Wide) -> Self {
        value.to_f64()
    }
}
