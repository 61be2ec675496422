//! What a root of the circuit stands for.

use std::sync::Arc;

use pasp_program::{Atom, Lit};
use rustc_hash::FxHashMap;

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

impl Bound {
    /// The other end.
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

/// A set of worlds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// A bound of an event.
    Event(Event),
    /// The worlds without an answer set.
    Inconsistent,
    /// The worlds where the variable with this index is true, with or without an answer set.
    Variable(usize),
}

/// A bound of the event that the evidence holds, and that the query holds or else does not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    /// Which bound.
    pub bound: Bound,
    /// Literals that must hold. Goals with clones of one `Arc` share the work for it.
    pub evidence: Arc<[Lit]>,
    /// A conjunction.
    pub query: Vec<Lit>,
    /// Whether the query must fail.
    pub is_negated: bool,
}

impl Goal {
    /// A bound of a conjunction.
    pub fn new(bound: Bound, query: Vec<Lit>) -> Self {
        Self::Event(Event {
            bound,
            evidence: Arc::default(),
            query,
            is_negated: false,
        })
    }

    /// Whether an answer set satisfies the event.
    pub(crate) fn is_satisfied(&self, holds: &dyn Fn(Lit) -> bool) -> bool {
        let Self::Event(event) = self else {
            return false;
        };
        let all_hold = |literals: &[Lit]| literals.iter().all(|&lit| holds(lit));
        all_hold(&event.evidence) && all_hold(&event.query) != event.is_negated
    }
}

/// The events among `goals` with their positions, in groups that share their evidence.
pub(crate) fn events_by_evidence(goals: &[Goal]) -> Vec<Vec<(usize, &Event)>> {
    let mut groups: Vec<Vec<(usize, &Event)>> = Vec::new();
    let mut group_of = FxHashMap::default();
    for (position, goal) in goals.iter().enumerate() {
        let Goal::Event(event) = goal else { continue };
        // Evidence can be long, and is shared by its address.
        let address = (!event.evidence.is_empty()).then_some(Arc::as_ptr(&event.evidence));
        let group = *group_of.entry(address).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push((position, event));
    }
    groups
}

/// The atoms that the events among `goals` test.
pub(crate) fn mentioned_atoms(goals: &[Goal]) -> Vec<Atom> {
    let mut atoms = Vec::new();
    for events in events_by_evidence(goals) {
        let (_, first) = events[0];
        let queries = events.iter().flat_map(|(_, event)| &event.query);
        atoms.extend(first.evidence.iter().chain(queries).map(|lit| lit.atom()));
    }
    atoms
}
