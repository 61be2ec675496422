//! The Boolean operations that formulas and diagrams share, and weighted sums built from them.

use std::collections::BTreeMap;
use std::ops::Not;

/// A Boolean function in some [`Algebra`]: a node's number and a bit that negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Edge(pub u32);

impl Edge {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn to(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub fn constant(value: bool) -> Self {
        Self::TRUE.negated_if(!value)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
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
    fn both(&mut self, left: Edge, right: Edge) -> Edge;

    /// Whether work has stopped. Results are then meaningless, and long loops should end.
    fn is_exhausted(&self) -> bool;

    /// Hears how much of a long operation is done, from 0 to 1.
    fn report(&mut self, _done: f64) {}

    /// Items that come first in the variable order are best decided first.
    fn rank(&self, _edge: Edge) -> u32 {
        0
    }

    fn either(&mut self, left: Edge, right: Edge) -> Edge {
        !self.both(!left, !right)
    }

    /// Whether the positive weights of the true `items` reach `bound`, as a running sum.
    fn running_sum(&mut self, bound: i64, mut items: Vec<(Edge, i64)>) -> Edge {
        items.sort_by_key(|&(item, _)| self.rank(item));
        // For each suffix of the items: ranges of bounds that are known to give the same function, by their start.
        let mut known: Vec<BTreeMap<i64, (i64, Edge)>> = Vec::with_capacity(items.len() + 1);
        let mut total: i64 = items.iter().map(|&(_, weight)| weight).sum();
        for weight in items.iter().map(|&(_, weight)| weight).chain([0]) {
            known.push(BTreeMap::from([
                (i64::MIN / 2, (0, Edge::TRUE)),
                (total + 1, (i64::MAX / 2, Edge::FALSE)),
            ]));
            total -= weight;
        }
        let find = |known: &BTreeMap<i64, (i64, Edge)>, bound: i64| {
            known
                .range(..=bound)
                .next_back()
                .map(|(&start, &(end, edge))| (start, end, edge))
                .filter(|range| bound <= range.1)
        };
        let mut pending = vec![(0, bound)];
        while let Some(&(at, bound)) = pending.last().filter(|_| !self.is_exhausted()) {
            if find(&known[at], bound).is_some() {
                pending.pop();
                continue;
            }
            let (item, weight) = items[at];
            match (
                find(&known[at + 1], bound - weight),
                find(&known[at + 1], bound),
            ) {
                (None, _) => pending.push((at + 1, bound - weight)),
                (_, None) => pending.push((at + 1, bound)),
                (Some(with), Some(without)) => {
                    let helped = self.both(item, with.2);
                    let edge = self.either(helped, without.2);
                    known[at].insert(
                        without.0.max(with.0 + weight),
                        (without.1.min(with.1 + weight), edge),
                    );
                }
            }
        }
        find(&known[0], bound).map_or(Edge::FALSE, |range| range.2)
    }
}
