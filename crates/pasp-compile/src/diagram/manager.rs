//! The node store and the recursive operations.
//!
//! The tables start at a few kilobytes and double as needed, and every operation can be stopped after a set amount
//! of work and tried again. That is what lets a program use thousands of tiny diagrams, and race variable orders.

use crate::algebra::Edge;

/// The level of the constants, below every variable.
const BOTTOM: u32 = u32::MAX;
const MAX_NODES: usize = (1 << 30) - 1;
const MAX_CACHE_BITS: u32 = 23;

/// A decision. `high` is never negated, which makes each function's edge unique.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    level: u32,
    high: Edge,
    low: Edge,
}

/// Two operands, the operation and the result. Operation 0 is conjunction, and the others also quantify.
type Entry = [u32; 4];

#[derive(Clone)]
pub(crate) struct Manager {
    nodes: Vec<Node>,
    /// Open addressing. A slot has a node's hash above its number, and is 0 if empty.
    slots: Vec<u64>,
    slot_bits: u32,
    cache: Vec<Entry>,
    cache_bits: u32,
    /// How many recursive steps were taken, and how many may be.
    pub work: u64,
    pub limit: u64,
}

/// Some levels to quantify.
pub(super) struct Quantifier<'a> {
    /// Tells this set from all others, and is not 0.
    pub id: u32,
    /// In increasing order.
    pub levels: &'a [u32],
}

fn hash(first: u32, second: u32, third: u32) -> u32 {
    let mixed = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29 ^ u64::from(third) << 7).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}

fn index(hash: u32, bits: u32) -> usize {
    (hash >> (32 - bits)) as usize
}

impl Manager {
    pub fn new() -> Self {
        let constant = Node {
            level: BOTTOM,
            high: Edge::TRUE,
            low: Edge::TRUE,
        };
        Self {
            nodes: vec![constant],
            slots: vec![0; 1 << 8],
            slot_bits: 8,
            cache: vec![[0; 4]; 1 << 7],
            cache_bits: 7,
            work: 0,
            limit: 0,
        }
    }

    /// How many nodes were ever made.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether the work ran out. Results are then meaningless until the limit is raised.
    pub fn is_exhausted(&self) -> bool {
        self.work > self.limit
    }

    /// Whether no more work can help.
    pub fn is_full(&self) -> bool {
        self.nodes.len() >= MAX_NODES
    }

    /// Frees all but the nodes. No operation may follow.
    pub fn freeze(&mut self) {
        (self.slots, self.cache) = (Vec::new(), Vec::new());
    }

    pub fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge.node()].level
    }

    /// The function with the variable at `level` true and false. No variable of `edge` may be above `level`.
    #[inline]
    pub fn cofactors(&self, edge: Edge, level: u32) -> [Edge; 2] {
        let node = self.nodes[edge.node()];
        if node.level == level {
            [node.high, node.low].map(|branch| branch.negated_if(edge.is_negated()))
        } else {
            [edge; 2]
        }
    }

    /// The decision nodes under `roots`.
    pub fn reachable(&self, roots: &[Edge]) -> Vec<Edge> {
        let (mut found, mut seen, mut pending) =
            (Vec::new(), rustc_hash::FxHashSet::default(), roots.to_vec());
        while let Some(edge) = pending.pop() {
            if !edge.is_constant() && seen.insert(edge.node() as u32) {
                found.push(edge);
                pending.extend(self.cofactors(edge, self.level(edge)));
            }
        }
        found
    }

    #[inline]
    pub fn decision(&mut self, level: u32, high: Edge, low: Edge) -> Edge {
        if high == low {
            return high;
        }
        let negated = high.is_negated();
        let node = Node {
            level,
            high: high.negated_if(negated),
            low: low.negated_if(negated),
        };
        let hash = hash(node.high.0, node.low.0, level);
        let mut at = index(hash, self.slot_bits);
        while self.slots[at] != 0 {
            let (other, number) = (
                (self.slots[at] >> 32) as u32,
                self.slots[at] as u32 as usize,
            );
            if other == hash && self.nodes[number] == node {
                return Edge::to(number).negated_if(negated);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = u64::from(hash) << 32 | self.nodes.len() as u64;
        self.nodes.push(node);
        if self.nodes.len() * 8 > self.slots.len() * 5 {
            self.grow();
        }
        Edge::to(self.nodes.len() - 1).negated_if(negated)
    }

    #[cold]
    fn grow(&mut self) {
        self.slot_bits += 1;
        for slot in std::mem::replace(&mut self.slots, vec![0; 1 << self.slot_bits])
            .into_iter()
            .filter(|&slot| slot != 0)
        {
            let mut at = index((slot >> 32) as u32, self.slot_bits);
            while self.slots[at] != 0 {
                at = (at + 1) & (self.slots.len() - 1);
            }
            self.slots[at] = slot;
        }
    }

    /// The cache follows the work and not the nodes: an operation can need many entries and make no node.
    #[cold]
    fn grow_cache(&mut self) {
        self.cache_bits += 1;
        for entry in std::mem::replace(&mut self.cache, vec![[0; 4]; 1 << self.cache_bits]) {
            self.cache[index(hash(entry[0], entry[1], entry[2]), self.cache_bits)] = entry;
        }
    }

    /// The cached result of an operation, or else `compute` at the top level of its operands.
    #[inline(always)]
    fn cached(
        &mut self,
        [left, right]: [Edge; 2],
        operation: u32,
        compute: impl FnOnce(&mut Self, u32) -> Edge,
    ) -> Edge {
        let hash = hash(left.0, right.0, operation);
        let entry = self.cache[index(hash, self.cache_bits)];
        if entry[..3] == [left.0, right.0, operation] {
            return Edge(entry[3]);
        }
        self.work += 1;
        if self.is_exhausted() {
            return Edge::FALSE;
        }
        if self.work >> self.cache_bits > 1 && self.cache_bits < MAX_CACHE_BITS {
            self.grow_cache();
        }
        let result = compute(self, self.level(left).min(self.level(right)));
        if !self.is_exhausted() {
            self.cache[index(hash, self.cache_bits)] = [left.0, right.0, operation, result.0];
        }
        result
    }

    pub fn and(&mut self, first: Edge, second: Edge) -> Edge {
        let (left, right) = (first.min(second), first.max(second));
        if left == Edge::TRUE || left == right {
            return right;
        }
        if left == Edge::FALSE || left == !right {
            return Edge::FALSE;
        }
        self.cached([left, right], 0, |manager, level| {
            let (lefts, rights) = (
                manager.cofactors(left, level),
                manager.cofactors(right, level),
            );
            let (high, low) = (
                manager.and(lefts[0], rights[0]),
                manager.and(lefts[1], rights[1]),
            );
            if manager.is_exhausted() {
                Edge::FALSE
            } else {
                manager.decision(level, high, low)
            }
        })
    }

    /// `high` where `condition` holds, and `low` elsewhere.
    pub fn choose(&mut self, condition: Edge, [high, low]: [Edge; 2]) -> Edge {
        match (high, low) {
            (Edge::TRUE, _) => !self.and(!condition, !low),
            (_, Edge::TRUE) => !self.and(condition, !high),
            _ => {
                let (then, otherwise) = (self.and(condition, high), self.and(!condition, low));
                !self.and(!then, !otherwise)
            }
        }
    }

    /// Whether some values of the quantified variables make both operands true.
    pub(super) fn and_exists(
        &mut self,
        first: Edge,
        second: Edge,
        quantifier: &Quantifier,
    ) -> Edge {
        let (left, right) = if first == second {
            (Edge::TRUE, first)
        } else {
            (first.min(second), first.max(second))
        };
        let is_below = quantifier
            .levels
            .last()
            .is_none_or(|&last| self.level(left).min(self.level(right)) > last);
        if is_below || left == Edge::FALSE || left == !right {
            return self.and(left, right);
        }
        self.cached([left, right], quantifier.id, |manager, level| {
            let (lefts, rights) = (
                manager.cofactors(left, level),
                manager.cofactors(right, level),
            );
            let is_quantified = quantifier.levels.binary_search(&level).is_ok();
            let high = manager.and_exists(lefts[0], rights[0], quantifier);
            if is_quantified && high == Edge::TRUE {
                return high;
            }
            let low = manager.and_exists(lefts[1], rights[1], quantifier);
            match manager.is_exhausted() {
                true => Edge::FALSE,
                false if is_quantified => !manager.and(!high, !low),
                false => manager.decision(level, high, low),
            }
        })
    }
}
