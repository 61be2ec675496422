//! Operations made of many BDD operations, which can be stopped and then taken up where they were.
//!
//! An operation that is tried again makes the same calls in the same order. So a journal of their
//! results lets it run through the finished part for free, and the algorithms need no state of
//! their own.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::manager::{Manager, Quantifier};
use crate::Config;
use crate::algebra::{Algebra, Edge};

/// A manager that journals the calls of the current operation.
#[derive(Clone)]
pub(super) struct Resumable {
    pub manager: Manager,
    journal: Vec<Edge>,
    /// How many calls this attempt has made.
    calls: usize,
    /// How much of the current operation is done, from 0 to 1.
    pub done: f64,
    /// The id of each set of levels that was ever quantified.
    quantifiers: FxHashMap<Vec<u32>, u32>,
}

/// A conjunct under a quantifier.
pub(super) struct Factor {
    pub bdd: Edge,
    /// Its levels that are to be quantified, in increasing order.
    pub levels: Vec<u32>,
}

/// Each factor waits in the bucket of its lowest quantified level, or else of `None`.
#[derive(Default)]
struct Buckets(BTreeMap<Option<u32>, Vec<Factor>>);

impl Buckets {
    fn add(&mut self, factor: Factor) {
        self.0
            .entry(factor.levels.last().copied())
            .or_default()
            .push(factor);
    }
}

impl Resumable {
    pub fn new(config: &Config) -> Self {
        Self {
            manager: Manager::new(config),
            journal: Vec::new(),
            calls: 0,
            done: 0.0,
            quantifiers: FxHashMap::default(),
        }
    }

    /// Runs `operation`, and returns its result unless the work ran out. In that case the next
    /// attempt must be at the same operation.
    pub fn attempt<T>(&mut self, operation: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.calls = 0;
        let result = operation(self);
        if self.is_exhausted() {
            return None;
        }

        self.journal.clear();
        self.done = 0.0;
        Some(result)
    }

    fn journaled(&mut self, call: impl FnOnce(&mut Manager) -> Edge) -> Edge {
        let earlier = self.journal.get(self.calls).copied();
        self.calls += 1;
        if let Some(result) = earlier {
            return result;
        }

        // Even a trivial call is a step, so that a long run of them can be stopped.
        self.manager.work += 1;
        if self.is_exhausted() {
            return Edge::ABANDONED;
        }
        let result = call(&mut self.manager);
        if !self.is_exhausted() {
            self.journal.push(result);
        }
        result
    }

    /// The conjunction, from the bottom of the order up, which is linear for parts that do not
    /// interleave.
    pub fn conjoin_all(&mut self, mut parts: Vec<Edge>) -> Edge {
        parts.sort_by_key(|&part| Reverse(self.rank(part)));
        let all = parts
            .into_iter()
            .reduce(|all, part| self.conjoin(all, part));
        all.unwrap_or(Edge::TRUE)
    }

    /// Quantifies a conjunction by bucket elimination, from the lowest level up. A level is
    /// quantified as soon as only one factor has it.
    pub fn exists(&mut self, factors: Vec<Factor>) -> Edge {
        // For each level that is not yet quantified, how many factors have it.
        let mut uses: FxHashMap<u32, usize> = FxHashMap::default();
        let mut buckets = Buckets::default();
        for factor in factors {
            for &level in &factor.levels {
                *uses.entry(level).or_default() += 1;
            }
            buckets.add(factor);
        }

        let total = uses.len() as f64;
        loop {
            if self.is_exhausted() {
                return Edge::ABANDONED;
            }
            let (lowest, bucket) = buckets.0.pop_last().expect("a quantifier has a factor");
            let bdds = bucket.iter().map(|factor| factor.bdd).collect();
            if lowest.is_none() {
                return self.conjoin_all(bdds);
            }
            self.done = 1.0 - uses.len() as f64 / total;

            // The factors of the bucket become one, which uses each of their levels once.
            let mut scope = BTreeSet::new();
            for &level in bucket.iter().flat_map(|factor| &factor.levels) {
                if !scope.insert(level) {
                    *uses.get_mut(&level).expect("a factor's level is counted") -= 1;
                }
            }
            let (quantified, levels): (Vec<u32>, Vec<u32>) =
                scope.into_iter().partition(|level| uses[level] == 1);
            for level in &quantified {
                uses.remove(level);
            }

            let bdd = self.relational_product(bdds, &quantified);
            buckets.add(Factor { bdd, levels });
        }
    }

    fn relational_product(&mut self, mut bdds: Vec<Edge>, levels: &[u32]) -> Edge {
        // The last factor is the one that earlier buckets left, and likely the largest.
        let last = bdds.pop().expect("no bucket is empty");
        let rest = self.conjoin_all(bdds);

        let next_id = self.quantifiers.len() as u32 + 1;
        let id = *self.quantifiers.entry(levels.to_vec()).or_insert(next_id);
        self.journaled(|manager| manager.and_exists(rest, last, &Quantifier { id, levels }))
    }
}

impl Algebra for Resumable {
    fn conjoin(&mut self, left: Edge, right: Edge) -> Edge {
        self.journaled(|manager| manager.and(left, right))
    }

    fn is_exhausted(&self) -> bool {
        self.manager.is_exhausted()
    }

    fn report(&mut self, done: f64) {
        self.done = done;
    }

    fn rank(&self, edge: Edge) -> u32 {
        self.manager.level(edge)
    }
}
