//! Layouts that follow the direction of the gates.

use std::cmp::Reverse;

use super::Structure;

impl Structure {
    /// A depth-first walk from the roots that visits the inputs of a vertex by increasing `key`. Returns the
    /// vertices in the order of entry and of exit.
    fn walk<K: Ord>(&self, key: impl Fn(usize) -> K) -> [Vec<usize>; 2] {
        let (mut entered, mut left, mut seen) = (Vec::new(), Vec::new(), vec![false; self.len()]);
        let mut pending: Vec<(usize, bool)> = (0..self.len())
            .chain(self.roots.iter().rev().copied())
            .map(|vertex| (vertex, false))
            .collect();
        while let Some((vertex, is_exit)) = pending.pop() {
            if is_exit {
                left.push(vertex);
            } else if !std::mem::replace(&mut seen[vertex], true) {
                entered.push(vertex);
                pending.push((vertex, true));
                let start = pending.len();
                pending.extend(self.below[vertex].iter().map(|&input| (input, false)));
                pending[start..].sort_by_key(|&(input, _)| Reverse(key(input)));
            }
        }
        [entered, left]
    }

    /// The length of the longest way down from each vertex, leaving out the ways round a cycle.
    fn heights(&self) -> Vec<usize> {
        let mut heights = vec![0; self.len()];
        let [_, left] = self.walk(|_| ());
        for vertex in left {
            heights[vertex] = self.below[vertex]
                .iter()
                .map(|&input| heights[input] + 1)
                .max()
                .unwrap_or(0);
        }
        heights
    }

    /// Each vertex when it is first reached, shallow inputs first.
    pub(super) fn depth_first(&self) -> Vec<usize> {
        let heights = self.heights();
        let [entered, _] = self.walk(|vertex| heights[vertex]);
        entered
    }

    /// Each vertex after all that it reads, deep inputs first.
    pub(super) fn inputs_first(&self) -> Vec<usize> {
        let heights = self.heights();
        let [_, left] = self.walk(|vertex| Reverse(heights[vertex]));
        left
    }

    /// Each vertex as soon after all that it reads as can be.
    pub(super) fn bottom_up(&self) -> Vec<usize> {
        let mut layout = self.inputs_first();
        let mut ready = self.places(&layout);
        for &vertex in &layout {
            ready[vertex] = self.below[vertex]
                .iter()
                .map(|&input| ready[input])
                .max()
                .map_or(ready[vertex], |last| last + 1);
        }
        layout.sort_by_key(|&vertex| ready[vertex]);
        layout
    }

    /// Each vertex after all that read it, finishing one branch before the next.
    pub(super) fn topological(&self) -> Vec<usize> {
        self.inputs_first().into_iter().rev().collect()
    }

    /// Each vertex after all that read it, level by level.
    pub(super) fn top_down(&self) -> Vec<usize> {
        let (mut layout, mut depths) = (self.topological(), vec![0; self.len()]);
        let places = self.places(&layout);
        for &vertex in &layout {
            for &input in self.below[vertex]
                .iter()
                .filter(|&&input| places[input] > places[vertex])
            {
                depths[input] = depths[input].max(depths[vertex] + 1);
            }
        }
        layout.sort_by_key(|&vertex| depths[vertex]);
        layout
    }
}
