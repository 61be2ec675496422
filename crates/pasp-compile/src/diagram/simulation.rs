//! Builds diagrams by running the formula forward on all values of its leaves, one leaf at a time.
//!
//! A state has a bit for each conjunction that has seen some of its inputs: whether one of them was false. Equal
//! states are merged, so the work is linear in the length of a chain such as a Markov model or a pedigree, where
//! combining finished diagrams would copy the whole chain at each link.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Manager, Region};
use crate::algebra::Edge;
use crate::order::Order;

/// The states hold the values of all roots, so their number can double with each.
const MAX_ROOTS: usize = 8;
/// The bit that tells whether the leaf of the present level is false.
const LEAF: usize = 0;
/// The bit of the constant `true`, which is never set.
const TRUE: usize = 1;

/// Passes a finished gate on to those that use it, and clears its bit.
#[derive(Clone)]
struct Finish {
    bit: usize,
    /// The bit of each user, and whether it uses the gate negated.
    users: Vec<(usize, bool)>,
}

#[derive(Clone)]
pub(super) struct Simulation {
    /// For each level, the gates that its leaf finishes, in order.
    steps: Vec<Vec<Finish>>,
    /// For each root, the bit that ends up telling whether it is false.
    root_bits: Vec<usize>,
    words: usize,
    /// The states of the present level and those found for the next, one after another.
    states: Vec<u64>,
    next: Vec<u64>,
    index: HashTable<u32>,
    /// For each level, where each of its states leads if the leaf is true and if it is false.
    successors: Vec<Vec<[u32; 2]>>,
    work: u64,
}

fn is_set(state: &[u64], bit: usize) -> bool {
    state[bit / 64] >> (bit % 64) & 1 == 1
}

impl Simulation {
    /// Whether it pays to try a region that is all conjunctions.
    pub fn suits(region: &Region) -> bool {
        region.roots.len() <= MAX_ROOTS
    }

    pub fn new(region: &Region, order: &Order) -> Self {
        let (formula, cone) = (region.formula, &region.cone);
        // The roots count as conjunctions of one input that never finish.
        let count = cone.nodes.len();
        let (mut users, mut last) = (vec![Vec::new(); count], vec![0; count]);
        order
            .leaves
            .iter()
            .enumerate()
            .for_each(|(level, &leaf)| cone.find(leaf).into_iter().for_each(|at| last[at] = level));
        for at in (0..count).filter(|&at| cone.entered[at]) {
            for input in formula.inputs(cone.nodes[at]) {
                users[cone.at(input.node())].push((at, input.is_negated()));
                last[at] = last[at].max(last[cone.at(input.node())]);
            }
        }
        region
            .roots
            .iter()
            .zip(count..)
            .for_each(|(root, at)| users[cone.at(root.node())].push((at, root.is_negated())));

        let mut by_level: Vec<usize> = (0..count).collect();
        by_level.sort_by_key(|&at| last[at]);
        let (mut bits, mut free, mut width) =
            (vec![None; count + region.roots.len()], Vec::new(), TRUE + 1);
        let mut steps = vec![Vec::new(); order.leaves.len()];
        for at in by_level {
            let mut bit_of = |user: usize| {
                *bits[user].get_or_insert_with(|| {
                    width += usize::from(free.is_empty());
                    free.pop().unwrap_or(width - 1)
                })
            };
            let users = users[at]
                .iter()
                .map(|&(user, is_negated)| (bit_of(user), is_negated))
                .collect();
            free.extend(bits[at]);
            let bit = bits[at].unwrap_or(if region.is_leaf(at) { LEAF } else { TRUE });
            steps[last[at]].push(Finish { bit, users });
        }
        let (root_bits, words) = (
            bits[count..].iter().flatten().copied().collect(),
            width.div_ceil(64),
        );
        Self {
            steps,
            root_bits,
            words,
            states: vec![0; words],
            next: Vec::new(),
            index: HashTable::new(),
            successors: vec![Vec::new()],
            work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn is_full(&self) -> bool {
        self.index.len() > 1 << 30
    }

    /// The share of the levels that is done.
    pub fn progress(&self) -> f64 {
        (self.successors.len() - 1) as f64 / self.steps.len() as f64
    }

    /// Works until the total work is `limit`, and tells whether all levels are done.
    pub fn advance(&mut self, limit: u64) -> bool {
        while let Some(step) = self.steps.get(self.successors.len() - 1) {
            let level = self.successors.len() - 1;
            // In units of about one step on a diagram.
            let cost = 1
                + (self.words / 16
                    + step
                        .iter()
                        .map(|finish| 1 + finish.users.len())
                        .sum::<usize>()
                        / 32) as u64;
            while self.successors[level].len() < self.states.len() / self.words {
                if self.work >= limit {
                    return false;
                }
                self.work += cost;
                let state = self.successors[level].len();
                let pair = [true, false].map(|value| self.successor(level, state, value));
                self.successors[level].push(pair);
            }
            self.states = std::mem::take(&mut self.next);
            self.index.clear();
            self.successors.push(Vec::new());
        }
        true
    }

    fn successor(&mut self, level: usize, state: usize, value: bool) -> u32 {
        let (words, start) = (self.words, self.next.len());
        self.next
            .extend_from_slice(&self.states[state * words..][..words]);
        let (known, new) = self.next.split_at_mut(start);
        new[0] = new[0] & !(1 << LEAF) | u64::from(!value) << LEAF;
        for Finish { bit, users } in &self.steps[level] {
            let is_false = is_set(new, *bit);
            users.iter().for_each(|&(user, is_negated)| {
                new[user / 64] |= u64::from(is_false != is_negated) << (user % 64)
            });
            new[bit / 64] &= !(1 << (bit % 64));
        }
        new[0] &= !(1 << LEAF);
        let stored = |&number: &u32| &known[number as usize * words..][..words];
        let entry = self.index.entry(
            FxBuildHasher.hash_one(&*new),
            |number| stored(number) == new,
            |number| FxBuildHasher.hash_one(stored(number)),
        );
        let number = *entry.or_insert((start / words) as u32).get();
        self.next.truncate(self.index.len() * words);
        number
    }

    /// The diagrams of the roots, once all levels are done.
    pub fn diagrams(&self) -> (Manager, Vec<Edge>) {
        let mut manager = Manager::new();
        manager.work = self.work;
        let root = |&bit: &usize| {
            let ends: Vec<Edge> = self
                .states
                .chunks(self.words)
                .map(|state| Edge::constant(!is_set(state, bit)))
                .collect();
            let levels = self.successors[..self.steps.len()].iter().enumerate().rev();
            levels.fold(ends, |below, (level, pairs)| {
                pairs
                    .iter()
                    .map(|&[high, low]| {
                        manager.decision(level as u32, below[high as usize], below[low as usize])
                    })
                    .collect()
            })[0]
        };
        let roots = self.root_bits.iter().map(root).collect();
        (manager, roots)
    }
}
