//! The independent Boolean variables whose values make a world.

use std::fmt;

use pasp_syntax::core::Mark;
use pasp_syntax::{Binding, Span};

use crate::{Atom, Name};

/// One independent Boolean variable.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The atom that is true when the variable is.
    pub atom: Atom,
    /// How likely it is.
    pub probability: Probability,
    /// Its place in the chain of its choice, from 0. The variables of a chain are neighbours, and a
    /// body tests them only as `not x0, .., not x(n-1), xn`.
    pub place: usize,
    /// The atom that it chooses.
    pub name: Name,
    /// The statement that it comes from.
    pub span: Span,
    /// The index of that statement, by which variables are ordered.
    pub statement: usize,
    /// The task that its choice is meant for.
    pub mark: Mark,
}

/// How likely a variable is.
#[derive(Clone, Debug)]
pub enum Probability {
    /// The probabilities of true and of false, each computed without cancellation.
    Fixed([f64; 2]),
    /// Unknown within a range.
    Interval {
        /// The least probability.
        low: f64,
        /// The greatest probability.
        high: f64,
    },
    /// To be learned.
    Learnable {
        /// The index of the parameter, which several variables may share.
        parameter: usize,
        /// The value to start from.
        start: f64,
    },
    /// To be optimized within a range.
    Optimizable {
        /// The least probability.
        low: f64,
        /// The greatest probability.
        high: f64,
        /// Where to write the probability that is chosen.
        instance: Box<Instance>,
    },
    /// To be decided.
    Decision,
}

/// What stands before `::`.
impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed([probability, _]) => write!(f, "{probability:?}"),
            Self::Interval { low, high } => write!(f, "[{low:?},{high:?}]"),
            Self::Learnable { start, .. } => write!(f, "t({start:?})"),
            Self::Optimizable { low, high, .. } => write!(f, "optimizable [{low:?},{high:?}]"),
            Self::Decision => f.write_str("?"),
        }
    }
}

/// Some ground instances of a statement.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The index of the statement in the document.
    pub statement: usize,
    /// The one atom of a pool in the head, or else all.
    pub copy: Option<usize>,
    /// The values of its variables.
    pub binding: Binding,
}
