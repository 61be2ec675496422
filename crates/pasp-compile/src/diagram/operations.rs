//! Operations made of many steps, which can be stopped and then taken up where they were.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::manager::{Manager, Quantifier};
use crate::algebra::{Algebra, Edge};

/// A manager that journals the steps of the current operation. An operation that is tried again takes the same
/// steps, so it gets their results from the journal.
#[derive(Clone)]
pub(super) struct Operations {
    pub manager: Manager,
    journal: Vec<Edge>,
    step: usize,
    /// How much of the current operation is done, from 0 to 1.
    pub done: f64,
    quantifiers: FxHashMap<Vec<u32>, u32>,
}

impl Operations {
    pub fn new() -> Self {
        Self {
            manager: Manager::new(),
            journal: Vec::new(),
            step: 0,
            done: 0.0,
            quantifiers: FxHashMap::default(),
        }
    }

    /// Runs `operation`, and returns its result unless the work ran out.
    pub fn attempt<T>(&mut self, operation: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.step = 0;
        let result = operation(self);
        if self.is_exhausted() {
            return None;
        }
        self.journal.clear();
        self.done = 0.0;
        Some(result)
    }

    fn step(&mut self, step: impl FnOnce(&mut Manager) -> Edge) -> Edge {
        self.step += 1;
        if let Some(&result) = self.journal.get(self.step - 1) {
            return result;
        }
        self.manager.work += 1;
        let result = if self.is_exhausted() {
            Edge::FALSE
        } else {
            step(&mut self.manager)
        };
        self.journal
            .extend((!self.is_exhausted()).then_some(result));
        result
    }

    /// The conjunction, from the bottom of the order up, which is linear for parts that do not interleave.
    pub fn all(&mut self, mut parts: Vec<Edge>) -> Edge {
        parts.sort_by_key(|&part| Reverse(self.rank(part)));
        parts
            .into_iter()
            .reduce(|all, part| self.both(all, part))
            .unwrap_or(Edge::TRUE)
    }

    /// Bucket elimination of some variables from a conjunction. Each factor comes with its levels to be quantified.
    pub fn exists(&mut self, factors: Vec<(Edge, Vec<u32>)>) -> Edge {
        let mut uses: FxHashMap<u32, usize> = FxHashMap::default();
        factors
            .iter()
            .flat_map(|(_, levels)| levels)
            .for_each(|&level| *uses.entry(level).or_default() += 1);
        // A factor waits in the bucket of its lowest variable, or of `None`.
        let mut buckets: BTreeMap<Option<u32>, Vec<(Edge, Vec<u32>)>> = BTreeMap::new();
        factors.into_iter().for_each(|factor| {
            buckets
                .entry(factor.1.last().copied())
                .or_default()
                .push(factor)
        });
        let total = uses.len() as f64;
        while let Some((lowest, mut bucket)) = buckets.pop_last().filter(|_| !self.is_exhausted()) {
            if lowest.is_none() {
                return self.all(bucket.into_iter().map(|(edge, _)| edge).collect());
            }
            self.done = 1.0 - uses.len() as f64 / total;
            let mut scope = BTreeSet::new();
            for level in bucket.iter().flat_map(|(_, levels)| levels) {
                uses.entry(*level)
                    .and_modify(|count| *count -= usize::from(!scope.insert(*level)));
            }
            let (quantified, kept): (Vec<u32>, Vec<u32>) =
                scope.into_iter().partition(|level| uses[level] == 1);
            quantified.iter().for_each(|level| _ = uses.remove(level));
            // The last factor is the one that earlier buckets left, and likely the largest.
            let last = bucket.pop().map_or(Edge::TRUE, |(edge, _)| edge);
            let rest = self.all(bucket.into_iter().map(|(edge, _)| edge).collect());
            let next = self.quantifiers.len() as u32 + 1;
            let id = *self.quantifiers.entry(quantified.clone()).or_insert(next);
            let result = self.step(|manager| {
                manager.and_exists(
                    rest,
                    last,
                    &Quantifier {
                        id,
                        levels: &quantified,
                    },
                )
            });
            buckets
                .entry(kept.last().copied())
                .or_default()
                .push((result, kept));
        }
        Edge::TRUE
    }
}

impl Algebra for Operations {
    fn both(&mut self, left: Edge, right: Edge) -> Edge {
        self.step(|manager| manager.and(left, right))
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
