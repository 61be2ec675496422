//! The BDD package: a unique table, a computed table and complement edges, as in Brace, Rudell
//! and Bryant, *Efficient Implementation of a BDD Package* (1990).
//!
//! The invariant is canonicity: two edges are equal exactly when their functions are. Nothing is
//! garbage collected. The tables start at a few kilobytes and double as needed, and every
//! operation can be stopped after a set amount of work and tried again. That is what lets a
//! program use thousands of tiny BDDs, and race variable orders.

use rustc_hash::FxHashSet;

use crate::Config;
use crate::algebra::Edge;

/// The level of the constants, below every variable.
const BOTTOM: u32 = u32::MAX;
/// An edge has 31 bits for its node. Stopping at half leaves room for the operation under way.
pub(super) const MAX_NODES: usize = (1 << 30) - 1;
const FIRST_SLOT_BITS: u32 = 8;
const FIRST_CACHE_BITS: u32 = 7;
/// The operation that quantifies nothing. Any other is the id of a [`Quantifier`].
const AND: u32 = 0;

/// A decision. `high` is never negated, which makes each function's edge unique.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    level: u32,
    high: Edge,
    low: Edge,
}

// The slots and the cache entries are plain numbers with 0 for "empty", so that a new table is
// zeroed memory, which the system hands over untouched.

/// An entry of the unique table: a node's hash above its number.
type Slot = u64;
/// An entry of the computed table: two operands, the operation and the result. An empty one would
/// be the conjunction of two constants, which is never looked up.
type CacheEntry = [u32; 4];

const EMPTY: Slot = 0;

fn slot_of(hash: u32, node: usize) -> Slot {
    u64::from(hash) << 32 | node as u64
}

fn hash_in(slot: Slot) -> u32 {
    (slot >> 32) as u32
}

fn node_in(slot: Slot) -> usize {
    slot as u32 as usize
}

fn hash(first: u32, second: u32, third: u32) -> u32 {
    let mixed = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29 ^ u64::from(third) << 7).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}

/// The home of a hash in a table of `2^bits` entries. Taking the high bits keeps the entries in
/// their order when the table doubles.
fn index(hash: u32, bits: u32) -> usize {
    (hash >> (32 - bits)) as usize
}

/// BDDs that share their nodes. Variables are named by their levels, with 0 at the top.
#[derive(Clone)]
pub(crate) struct Manager {
    nodes: Vec<Node>,
    /// The unique table, with linear probing.
    slots: Vec<Slot>,
    slot_bits: u32,
    /// The computed table. A new entry overwrites the one in its place.
    cache: Vec<CacheEntry>,
    cache_bits: u32,
    max_cache_bits: u32,
    /// How many recursive steps were taken.
    pub work: u64,
    /// How many may be.
    pub limit: u64,
}

/// Some levels to quantify.
pub(super) struct Quantifier<'a> {
    /// Tells this set from all others, and is not 0.
    pub id: u32,
    /// In increasing order.
    pub levels: &'a [u32],
}

impl Manager {
    /// A manager whose limit allows no work yet.
    pub fn new(config: &Config) -> Self {
        let constant = Node {
            level: BOTTOM,
            high: Edge::TRUE,
            low: Edge::TRUE,
        };
        Self {
            nodes: vec![constant],
            slots: vec![EMPTY; 1 << FIRST_SLOT_BITS],
            slot_bits: FIRST_SLOT_BITS,
            cache: vec![CacheEntry::default(); 1 << FIRST_CACHE_BITS],
            cache_bits: FIRST_CACHE_BITS,
            max_cache_bits: config.bdd_cache_bits,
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
        self.slots = Vec::new();
        self.cache = Vec::new();
    }

    /// The level of the top variable.
    pub fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge.node()].level
    }

    /// The function with the variable at `level` true and false. No variable of `edge` may be
    /// above `level`.
    #[inline]
    pub fn cofactors(&self, edge: Edge, level: u32) -> [Edge; 2] {
        let node = self.nodes[edge.node()];
        debug_assert!(node.level >= level);
        if node.level == level {
            [node.high, node.low].map(|branch| branch.negated_if(edge.is_negated()))
        } else {
            [edge; 2]
        }
    }

    /// An edge to each decision node under `roots`.
    pub fn reachable(&self, roots: &[Edge]) -> Vec<Edge> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(edge) = pending.pop() {
            if !edge.is_constant() && seen.insert(edge.node() as u32) {
                found.push(edge);
                pending.extend(self.cofactors(edge, self.level(edge)));
            }
        }
        found
    }

    pub fn variable(&mut self, level: u32) -> Edge {
        self.decision(level, Edge::TRUE, Edge::FALSE)
    }

    /// `high` if the variable at `level` is true, and otherwise `low`. Both must lie below it.
    #[inline]
    pub fn decision(&mut self, level: u32, high: Edge, low: Edge) -> Edge {
        debug_assert!(level < self.level(high) && level < self.level(low));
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
        while self.slots[at] != EMPTY {
            let slot = self.slots[at];
            if hash_in(slot) == hash && self.nodes[node_in(slot)] == node {
                return Edge::to(node_in(slot)).negated_if(negated);
            }
            at = self.next_slot(at);
        }

        let number = self.nodes.len();
        self.slots[at] = slot_of(hash, number);
        self.nodes.push(node);
        // Linear probing slows down beyond a load of 5/8.
        if self.nodes.len() * 8 > self.slots.len() * 5 {
            self.grow_slots();
        }
        Edge::to(number).negated_if(negated)
    }

    #[inline]
    fn next_slot(&self, at: usize) -> usize {
        (at + 1) & (self.slots.len() - 1)
    }

    #[cold]
    fn grow_slots(&mut self) {
        self.slot_bits += 1;
        let old = std::mem::replace(&mut self.slots, vec![EMPTY; 1 << self.slot_bits]);
        for slot in old.into_iter().filter(|&slot| slot != EMPTY) {
            let mut at = index(hash_in(slot), self.slot_bits);
            while self.slots[at] != EMPTY {
                at = self.next_slot(at);
            }
            self.slots[at] = slot;
        }
    }

    #[cold]
    fn grow_cache(&mut self) {
        self.cache_bits += 1;
        let larger = vec![CacheEntry::default(); 1 << self.cache_bits];
        for entry in std::mem::replace(&mut self.cache, larger) {
            let [left, right, operation, _] = entry;
            self.cache[index(hash(left, right, operation), self.cache_bits)] = entry;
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
        let [key @ .., known] = self.cache[index(hash, self.cache_bits)];
        if key == [left.0, right.0, operation] {
            return Edge(known);
        }

        self.work += 1;
        if self.is_exhausted() {
            return Edge::ABANDONED;
        }
        // The cache follows the work and not the nodes: an operation can need many entries and
        // make no node.
        if self.work >> self.cache_bits > 1 && self.cache_bits < self.max_cache_bits {
            self.grow_cache();
        }

        let result = compute(self, self.level(left).min(self.level(right)));
        if !self.is_exhausted() {
            self.cache[index(hash, self.cache_bits)] = [left.0, right.0, operation, result.0];
        }
        result
    }

    pub fn and(&mut self, first: Edge, second: Edge) -> Edge {
        // In this order a constant is on the left, and both orders share a cache entry.
        let left = first.min(second);
        let right = first.max(second);
        if left == Edge::TRUE || left == right {
            return right;
        }
        if left == Edge::FALSE || left == !right {
            return Edge::FALSE;
        }

        self.cached([left, right], AND, |manager, level| {
            let [left_high, left_low] = manager.cofactors(left, level);
            let [right_high, right_low] = manager.cofactors(right, level);
            let high = manager.and(left_high, right_high);
            let low = manager.and(left_low, right_low);
            if manager.is_exhausted() {
                Edge::ABANDONED
            } else {
                manager.decision(level, high, low)
            }
        })
    }

    #[inline]
    fn or(&mut self, first: Edge, second: Edge) -> Edge {
        !self.and(!first, !second)
    }

    /// `high` where `condition` holds, and `low` elsewhere.
    pub fn if_then_else(&mut self, condition: Edge, high: Edge, low: Edge) -> Edge {
        match (high, low) {
            (Edge::TRUE, _) => self.or(condition, low),
            (_, Edge::TRUE) => self.or(!condition, high),
            _ => {
                let then = self.and(condition, high);
                let otherwise = self.and(!condition, low);
                self.or(then, otherwise)
            }
        }
    }

    /// The relational product: whether some values of the quantified variables make both operands
    /// true. It never builds their whole conjunction.
    pub(super) fn and_exists(
        &mut self,
        first: Edge,
        second: Edge,
        quantifier: &Quantifier,
    ) -> Edge {
        debug_assert_ne!(quantifier.id, AND);
        let left = if first == second {
            Edge::TRUE
        } else {
            first.min(second)
        };
        let right = first.max(second);
        let top = self.level(left).min(self.level(right));
        let is_below = quantifier.levels.last().is_none_or(|&last| top > last);
        if is_below || left == Edge::FALSE || left == !right {
            return self.and(left, right);
        }

        self.cached([left, right], quantifier.id, |manager, level| {
            let [left_high, left_low] = manager.cofactors(left, level);
            let [right_high, right_low] = manager.cofactors(right, level);
            let is_quantified = quantifier.levels.binary_search(&level).is_ok();

            let high = manager.and_exists(left_high, right_high, quantifier);
            if is_quantified && high == Edge::TRUE {
                return high;
            }
            let low = manager.and_exists(left_low, right_low, quantifier);

            if manager.is_exhausted() {
                Edge::ABANDONED
            } else if is_quantified {
                manager.or(high, low)
            } else {
                manager.decision(level, high, low)
            }
        })
    }

    /// The truth table of `root`, where each level has one of `variables`.
    #[cfg(test)]
    pub fn table(&self, root: Edge, variables: &[usize]) -> crate::testing::Table {
        crate::testing::tabulate(|row| {
            let mut edge = root;
            for (variable, level) in variables.iter().zip(0..) {
                let [high, low] = self.cofactors(edge, level);
                edge = if row >> variable & 1 == 1 { high } else { low };
            }
            edge == Edge::TRUE
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::testing::{Table, VARIABLES, cases, exists_table};

    /// The BDD of `table` from `level` down, where `row` has the values above.
    fn from_table(manager: &mut Manager, table: Table, level: u32, row: usize) -> Edge {
        if level as usize == VARIABLES {
            return Edge::constant(table >> row & 1 == 1);
        }
        let high = from_table(manager, table, level + 1, row | 1 << level);
        let low = from_table(manager, table, level + 1, row);
        manager.decision(level, high, low)
    }

    /// Tries `operation` again and again, with a few more steps each time.
    fn in_steps(manager: &mut Manager, operation: impl Fn(&mut Manager) -> Edge) -> Edge {
        loop {
            manager.limit = manager.work + 30;
            let result = operation(manager);
            if !manager.is_exhausted() {
                return result;
            }
        }
    }

    #[test]
    fn interrupted_operations_give_the_one_edge_of_their_truth_table() {
        // One manager for all cases, so that its tables grow.
        let manager = &mut Manager::new(&Config::default());
        let variables: Vec<usize> = (0..VARIABLES).collect();
        for (mut rng, id) in cases(200).zip(1..) {
            let [p, q, r]: [Table; 3] = rng.random();
            let [a, b, c] = [p, q, r].map(|table| from_table(manager, table, 0, 0));
            assert_eq!(manager.table(a, &variables), p);

            let and = in_steps(manager, |manager| manager.and(a, !b));
            assert_eq!(and, from_table(manager, p & !q, 0, 0));

            let choice = in_steps(manager, |manager| manager.if_then_else(a, b, c));
            assert_eq!(choice, from_table(manager, p & q | !p & r, 0, 0));

            let levels: Vec<u32> = (0..VARIABLES as u32)
                .filter(|_| rng.random_bool(0.3))
                .collect();
            let quantifier = Quantifier {
                id,
                levels: &levels,
            };
            let product = in_steps(manager, |manager| manager.and_exists(a, b, &quantifier));
            let wanted = levels
                .iter()
                .map(|&level| level as usize)
                .fold(p & q, exists_table);
            assert_eq!(product, from_table(manager, wanted, 0, 0));
        }
    }

    #[test]
    fn parity_takes_one_node_for_each_variable() {
        let mut manager = Manager::new(&Config::default());
        manager.limit = u64::MAX;
        let mut parity = Edge::FALSE;
        for level in 0..50 {
            let variable = manager.variable(level);
            parity = manager.if_then_else(variable, !parity, parity);
        }
        assert_eq!(manager.reachable(&[parity]).len(), 50);
    }
}
