//! What a root of the circuit stands for.

use pasp_program::Lit;

/// One end of a credal probability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Bound {
    /// The worlds that have answer sets, all of which satisfy the event.
    Lower,
    /// The worlds where some answer set satisfies the event.
    #[default]
    Upper,
}

/// A set of worlds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// A bound of the event that all of `all` hold, and not all of `unless`.
    Event {
        /// Which bound.
        bound: Bound,
        /// Literals that must hold.
        all: Vec<Lit>,
        /// Literals that must not hold together.
        unless: Option<Vec<Lit>>,
    },
    /// The worlds without an answer set.
    Inconsistent,
    /// The worlds where the variable with this index is true, with or without an answer set.
    Variable(usize),
}

impl Goal {
    /// A bound of a conjunction.
    pub fn new(bound: Bound, all: Vec<Lit>) -> Self {
        Self::Event {
            bound,
            all,
            unless: None,
        }
    }

    /// Whether an answer set satisfies the event.
    pub(crate) fn is_satisfied(&self, holds: &dyn Fn(Lit) -> bool) -> bool {
        let Self::Event { all, unless, .. } = self else {
            return false;
        };
        let all_hold = |literals: &[Lit]| literals.iter().all(|&lit| holds(lit));
        all_hold(all) && !unless.as_deref().is_some_and(all_hold)
    }
}
