//! Ways to the answers of the plain grounding that take less time.
//!
//! Clingo decides much from the rules that it sees: which predicates hold only facts, and whether an
//! aggregate is recursive. A shortcut that hides or adds rules changes both, so each module states
//! the condition under which it is sound. One more shortcut, for offsets such as `p(T-1)`, is in
//! [`crate::arithmetic::rewrite`].

pub(crate) mod closure;
pub(crate) mod demand;
pub(crate) mod direct;
pub(crate) mod padding;
