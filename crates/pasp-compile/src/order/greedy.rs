//! A layout that keeps few vertices open: placed, but with a neighbour that is not.

use std::collections::BinaryHeap;

use rand::Rng as _;

use super::{Rng, Structure};

/// An open vertex pulls at its neighbours once at most this many are left.
const PULL_RANGE: usize = 24;
/// The pull of a vertex with one neighbour left.
const FULL_PULL: i64 = 1 << 20;

fn pull(left: usize) -> i64 {
    if left > PULL_RANGE {
        0
    } else {
        FULL_PULL / left.max(1) as i64
    }
}

impl Structure {
    /// Grows a layout from a root or from a random vertex, always by the vertex that does most to close others.
    pub(super) fn greedy(&self, from_root: bool, rng: &mut Rng) -> Vec<usize> {
        // How much a vertex is held back by each neighbour that it would have to wait for.
        let drag = if from_root {
            FULL_PULL / 16
        } else {
            rng.random_range(0..FULL_PULL / 3)
        };
        let mut left: Vec<usize> = self.neighbours.iter().map(Vec::len).collect();
        let mut pulls: Vec<i64> = (0..self.len())
            .map(|_| rng.random_range(0..FULL_PULL / 64))
            .collect();
        let score = |pull: i64, left: usize| {
            pull - drag * left.min(PULL_RANGE) as i64 + if left == 0 { FULL_PULL } else { 0 }
        };
        let (mut layout, mut is_placed) = (Vec::with_capacity(self.len()), vec![false; self.len()]);
        let start = if from_root {
            self.roots[0]
        } else {
            rng.random_range(0..self.len())
        };
        let (mut queue, mut starts) = (
            BinaryHeap::new(),
            std::iter::once(start).chain(0..self.len()),
        );
        while let Some((queued, vertex)) = queue.pop().or_else(|| {
            starts
                .next()
                .map(|vertex| (score(pulls[vertex], left[vertex]), vertex))
        }) {
            if is_placed[vertex] || queued != score(pulls[vertex], left[vertex]) {
                continue;
            }
            is_placed[vertex] = true;
            layout.push(vertex);
            self.neighbours[vertex]
                .iter()
                .for_each(|&other| left[other] -= 1);
            let open = self.neighbours[vertex]
                .iter()
                .filter(|&&other| is_placed[other] && left[other] <= PULL_RANGE);
            let changes = open.map(|&other| (other, pull(left[other]) - pull(left[other] + 1)));
            for (source, change) in changes.chain([(vertex, pull(left[vertex]))]) {
                for &other in self.neighbours[source]
                    .iter()
                    .filter(|&&other| !is_placed[other])
                {
                    pulls[other] += change;
                    queue.push((score(pulls[other], left[other]), other));
                }
            }
        }
        layout
    }
}
