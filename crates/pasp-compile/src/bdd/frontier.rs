//! The frontier method: runs the formula forward on all values of its leaves, one leaf at a time.
//!
//! The *frontier* is the set of conjunctions that have seen some of their inputs but not all. A
//! *state* has a bit for each: whether one of those inputs was false. The invariant is that the
//! state after some leaves determines the roots for any values of the later ones. So assignments
//! with equal states merge, and the states of each level are nodes of the BDD, which a pass back up
//! reduces. Knuth counts paths in this way (*The Art of Computer Programming*, section 7.1.4).
//!
//! For `(a and b) or c` in the order `a, b, c`:
//!
//! ```text
//! after a:  2 states   has `a and b` seen a false input?
//! after b:  2 states   that gate is finished; has the disjunction seen a true input?
//! after c:  2 states   the value of the root
//! ```
//!
//! The work is linear in the length of a chain such as a Markov model or a pedigree, where
//! combining finished BDDs would copy the whole chain at each link.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Manager;
use super::entrant::Progress;
use super::manager::MAX_NODES;
use crate::Config;
use crate::algebra::Edge;
use crate::formula::Region;
use crate::order::Order;

/// The bit that tells whether the leaf of the present level is false.
const LEAF: usize = 0;
/// The bit of the constant `true`, which is never set.
const TRUE: usize = 1;
/// The bits from here on are for the frontier.
const FIRST_FREE_BIT: usize = 2;

fn is_set(state: &[u64], bit: usize) -> bool {
    state[bit / 64] >> (bit % 64) & 1 == 1
}

fn set_if(state: &mut [u64], bit: usize, condition: bool) {
    state[bit / 64] |= u64::from(condition) << (bit % 64);
}

fn clear(state: &mut [u64], bit: usize) {
    state[bit / 64] &= !(1 << (bit % 64));
}

/// A conjunction that has some gate as an input.
#[derive(Clone, Copy)]
struct User {
    /// Its position while the schedule is made, and its bit in the schedule.
    index: usize,
    is_negated: bool,
}

/// Passes a finished gate on to those that use it, and clears its bit.
#[derive(Clone)]
struct Finish {
    bit: usize,
    users: Vec<User>,
}

/// Hands out bits as a compiler does registers: a gate has one while it is on the frontier.
struct Bits {
    of_gate: Vec<Option<usize>>,
    free: Vec<usize>,
    count: usize,
}

impl Bits {
    fn claim(&mut self, at: usize) -> usize {
        *self.of_gate[at].get_or_insert_with(|| {
            self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            })
        })
    }
}

/// What happens to a state at each level.
#[derive(Clone)]
struct Schedule {
    /// For each level, the gates that its leaf finishes, inputs first.
    levels: Vec<Vec<Finish>>,
    /// For each root, the bit that ends up telling whether it is false.
    root_bits: Vec<usize>,
    /// The length of a state.
    words: usize,
}

impl Schedule {
    fn new(region: &Region, order: &Order) -> Self {
        let users = users(region);
        let last_levels = last_levels(region, order);
        // The sort is stable, so a gate still comes after its inputs.
        let mut by_level: Vec<usize> = (0..region.len()).collect();
        by_level.sort_by_key(|&at| last_levels[at]);

        let mut bits = Bits {
            of_gate: vec![None; region.len() + region.roots.len()],
            free: Vec::new(),
            count: FIRST_FREE_BIT,
        };
        let mut levels = vec![Vec::new(); order.leaves.len()];
        for at in by_level {
            let mut users = users[at].clone();
            for user in &mut users {
                user.index = bits.claim(user.index);
            }

            let bit = match bits.of_gate[at] {
                Some(bit) => {
                    bits.free.push(bit);
                    bit
                }
                None if region.is_leaf(at) => LEAF,
                None => TRUE,
            };
            levels[last_levels[at]].push(Finish { bit, users });
        }

        let roots = bits.of_gate[region.len()..].iter();
        Self {
            levels,
            root_bits: roots
                .map(|bit| bit.expect("every root's gate finishes"))
                .collect(),
            words: bits.count.div_ceil(64),
        }
    }

    /// The work for one state at a level, in units of about one step on a BDD.
    fn cost(&self, level: usize) -> u64 {
        let updates: usize = self.levels[level]
            .iter()
            .map(|gate| 1 + gate.users.len())
            .sum();
        (1 + self.words / 16 + updates / 32) as u64
    }
}

/// The users of each gate. Each root counts as a conjunction of one input that never finishes, at
/// a position after the region's own.
fn users(region: &Region) -> Vec<Vec<User>> {
    let mut users = vec![Vec::new(); region.len()];
    let mut add = |input: Edge, index: usize| {
        let is_negated = input.is_negated();
        users[region.position(input)].push(User { index, is_negated });
    };

    for at in 0..region.len() {
        for &input in region.inputs(at) {
            add(input, at);
        }
    }
    for (&root, at) in region.roots.iter().zip(region.len()..) {
        add(root, at);
    }
    users
}

/// For each gate, the level of the last leaf under it.
fn last_levels(region: &Region, order: &Order) -> Vec<usize> {
    let mut last = vec![0; region.len()];
    for (level, &leaf) in order.leaves.iter().enumerate() {
        // The order may have been made for a larger region.
        if let Some(at) = region.cone.find(leaf) {
            last[at] = level;
        }
    }

    for at in 0..region.len() {
        for &input in region.inputs(at) {
            last[at] = last[at].max(last[region.position(input)]);
        }
    }
    last
}

/// A run of the frontier method that goes on for as long as it is given work.
#[derive(Clone)]
pub(super) struct Frontier {
    schedule: Schedule,
    /// The present level.
    level: usize,
    /// The states of the present level, one after another.
    states: Vec<u64>,
    /// Those found so far for the next level, and a table of their numbers.
    next: Vec<u64>,
    next_numbers: HashTable<u32>,
    /// For each level, where each of its states leads if the leaf is true and if it is false.
    successors: Vec<Vec<[u32; 2]>>,
    work: u64,
}

impl Frontier {
    pub fn new(region: &Region, order: &Order) -> Self {
        debug_assert!(region.has_only_conjunctions());
        let schedule = Schedule::new(region, order);
        Self {
            level: 0,
            states: vec![0; schedule.words],
            next: Vec::new(),
            next_numbers: HashTable::new(),
            successors: vec![Vec::new(); schedule.levels.len()],
            work: 0,
            schedule,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn is_full(&self) -> bool {
        self.next_numbers.len() > MAX_NODES
    }

    /// The share of the levels that is done, and the work so far.
    pub fn progress(&self) -> Progress {
        Progress {
            score: self.level as f64 / self.successors.len() as f64,
            cost: self.work,
        }
    }

    /// Works until the total work is `limit`, and tells whether all levels are done.
    pub fn advance(&mut self, limit: u64) -> bool {
        while self.level < self.successors.len() {
            let cost = self.schedule.cost(self.level);
            let state_count = self.states.len() / self.schedule.words;
            for state in self.successors[self.level].len()..state_count {
                if self.work >= limit {
                    return false;
                }
                self.work += cost;
                let pair = [true, false].map(|value| self.successor(state, value));
                self.successors[self.level].push(pair);
            }

            self.states = std::mem::take(&mut self.next);
            self.next_numbers.clear();
            self.level += 1;
        }
        true
    }

    /// The number of the state that follows `state` if the present leaf has `value`.
    fn successor(&mut self, state: usize, value: bool) -> u32 {
        // The new state is made at the end of the list, and taken off again if it is known.
        let words = self.schedule.words;
        let start = self.next.len();
        self.next
            .extend_from_slice(&self.states[state * words..][..words]);
        let (known, new) = self.next.split_at_mut(start);

        set_if(new, LEAF, !value);
        for Finish { bit, users } in &self.schedule.levels[self.level] {
            let is_false = is_set(new, *bit);
            for user in users {
                set_if(new, user.index, is_false != user.is_negated);
            }
            clear(new, *bit);
        }
        // A leaf that the region does not use has no `Finish` to clear its bit.
        clear(new, LEAF);

        let stored = |&number: &u32| &known[number as usize * words..][..words];
        let entry = self.next_numbers.entry(
            FxBuildHasher.hash_one(&*new),
            |number| stored(number) == new,
            |number| FxBuildHasher.hash_one(stored(number)),
        );
        let number = *entry.or_insert((start / words) as u32).get();
        self.next.truncate(self.next_numbers.len() * words);
        number
    }

    /// A manager and the BDDs of the roots in it, once all levels are done.
    pub fn bdds(&self, config: &Config) -> (Manager, Vec<Edge>) {
        debug_assert_eq!(self.level, self.successors.len());
        let mut manager = Manager::new(config);
        let mut roots = Vec::new();
        for &bit in &self.schedule.root_bits {
            let ends = self.states.chunks(self.schedule.words);
            let mut below: Vec<Edge> = ends.map(|end| Edge::constant(!is_set(end, bit))).collect();
            for (level, pairs) in self.successors.iter().enumerate().rev() {
                let decide = |&[high, low]: &[u32; 2]| {
                    manager.decision(level as u32, below[high as usize], below[low as usize])
                };
                below = pairs.iter().map(decide).collect();
            }
            // The top level has one state.
            roots.push(below[0]);
        }
        (manager, roots)
    }
}
