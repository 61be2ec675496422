//! Exact arithmetic while grounding.
//!
//! Clingo's own arithmetic wraps at 32 bits and has no decimals, so it gets none to do:
//!
//! 1. [`rewrite`] turns every operator into a call, and binds by calls and intervals what clingo
//!    would bind by solving. [`comparisons`] does the same for comparisons that clingo gets wrong,
//!    and [`heads`] moves the calls that clingo would misread.
//! 2. [`sites`] numbers the calls, and [`function`] evaluates them when clingo calls back. A call
//!    without a value drops its instance.
//! 3. [`audit`] then tells whether a dropped instance mattered, and whether a `#sum` wrapped.

pub(crate) mod audit;
mod comparisons;
pub(crate) mod function;
mod heads;
pub(crate) mod rewrite;
pub(crate) mod sites;
