//! A greedy layout that keeps few vertices open.
//!
//! Each open vertex *pulls* at its unplaced neighbours, the harder the fewer of them are left,
//! since placing the last one closes it. The next vertex is the one with the most pull, less a
//! *drag* for each neighbour that it would itself have to wait for.

use std::collections::BinaryHeap;

use rand::Rng as _;

use super::{Hypergraph, Rng};

/// The unit of scores: the pull of a vertex with one neighbour left.
const FULL_PULL: i64 = 1 << 20;

/// Where a layout starts.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// At the first root, with little drag.
    Root,
    /// At a random vertex, with a random drag.
    Random,
}

struct Greedy<'g> {
    graph: &'g Hypergraph<'g>,
    drag: i64,
    layout: Vec<usize>,
    is_placed: Vec<bool>,
    /// For each vertex, how many of its neighbours are not placed.
    left: Vec<usize>,
    /// For each vertex, the pull on it.
    pulls: Vec<i64>,
    /// Scores and their vertices. An entry stays when its score changes, and is skipped later.
    queue: BinaryHeap<(i64, usize)>,
}

impl Greedy<'_> {
    /// The pull of an open vertex with this many neighbours left.
    fn pull(&self, left: usize) -> i64 {
        if left > self.graph.config.greedy_pull_range {
            0
        } else {
            FULL_PULL / left.max(1) as i64
        }
    }

    fn score(&self, vertex: usize) -> i64 {
        let left = self.left[vertex];
        let waits = left.min(self.graph.config.greedy_pull_range) as i64;
        // A vertex with no neighbour left closes itself.
        let bonus = if left == 0 { FULL_PULL } else { 0 };
        self.pulls[vertex] - self.drag * waits + bonus
    }

    /// Places `start`, and then all that is connected to it.
    fn grow_from(&mut self, start: usize) {
        self.queue.push((self.score(start), start));
        while let Some((score, vertex)) = self.queue.pop() {
            if !self.is_placed[vertex] && score == self.score(vertex) {
                self.place(vertex);
            }
        }
    }

    fn place(&mut self, vertex: usize) {
        self.is_placed[vertex] = true;
        self.layout.push(vertex);
        let neighbours = &self.graph.neighbours[vertex];
        for &other in neighbours {
            self.left[other] -= 1;
        }

        for &other in neighbours {
            let left = self.left[other];
            if self.is_placed[other] && left <= self.graph.config.greedy_pull_range {
                self.pull_neighbours(other, self.pull(left) - self.pull(left + 1));
            }
        }
        self.pull_neighbours(vertex, self.pull(self.left[vertex]));
    }

    fn pull_neighbours(&mut self, source: usize, more: i64) {
        for &other in &self.graph.neighbours[source] {
            if !self.is_placed[other] {
                self.pulls[other] += more;
                self.queue.push((self.score(other), other));
            }
        }
    }
}

impl Hypergraph<'_> {
    pub(super) fn greedy(&self, start: Start, rng: &mut Rng) -> Vec<usize> {
        let drag = match start {
            Start::Root => FULL_PULL / 16,
            Start::Random => rng.random_range(0..FULL_PULL / 3),
        };
        // A little noise breaks the ties.
        let pulls = (0..self.len())
            .map(|_| rng.random_range(0..FULL_PULL / 64))
            .collect();
        let first = match start {
            Start::Root => self.roots[0],
            Start::Random => rng.random_range(0..self.len()),
        };

        let mut greedy = Greedy {
            graph: self,
            drag,
            layout: Vec::with_capacity(self.len()),
            is_placed: vec![false; self.len()],
            left: self.neighbours.iter().map(Vec::len).collect(),
            pulls,
            queue: BinaryHeap::new(),
        };
        greedy.grow_from(first);
        for vertex in 0..self.len() {
            if !greedy.is_placed[vertex] {
                greedy.grow_from(vertex);
            }
        }
        greedy.layout
    }
}
