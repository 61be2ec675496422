//! The Boolean operations that formulas and BDDs share.

use std::ops::Not;

/// A Boolean function in some [`Algebra`]: a node's number, and a bit that makes it a complement
/// edge. Node 0 is the constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Edge(pub u32);

impl Edge {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
    /// What an operation returns once its algebra [is exhausted](Algebra::is_exhausted). It means
    /// nothing, and whoever set the limit discards it.
    pub const ABANDONED: Self = Self::FALSE;

    pub fn to(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub fn constant(value: bool) -> Self {
        Self::TRUE.negated_if(!value)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// A position in a table with two entries for each node.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.node() == 0
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A representation of Boolean functions.
pub(crate) trait Algebra {
    fn conjoin(&mut self, left: Edge, right: Edge) -> Edge;

    fn disjoin(&mut self, left: Edge, right: Edge) -> Edge {
        !self.conjoin(!left, !right)
    }

    /// Whether work has stopped. Results are then meaningless, and long loops should end.
    fn is_exhausted(&self) -> bool;

    /// Hears how much of a long operation is done, from 0 to 1.
    fn report(&mut self, _done: f64) {}

    /// Items that come first in the variable order are best decided first.
    fn rank(&self, _edge: Edge) -> u32 {
        0
    }
}
