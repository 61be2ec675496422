//! Layouts that follow the direction of the gates. [`VariableOrder`](super::VariableOrder)
//! describes each.

use std::cmp::Reverse;

use super::Hypergraph;

/// The vertices in the order in which a depth-first walk enters them, and in which it leaves them.
#[derive(Default)]
struct Walk {
    preorder: Vec<usize>,
    postorder: Vec<usize>,
}

enum Visit {
    Enter(usize),
    Exit(usize),
}

impl Hypergraph<'_> {
    /// A depth-first walk from the roots that visits the inputs of a vertex by increasing `key`.
    fn walk<K: Ord>(&self, key: impl Fn(usize) -> K) -> Walk {
        // The roots are on top of the stack. Below them are all vertices, since no root need reach
        // every member of a fixpoint.
        let starts = (0..self.len()).chain(self.roots.iter().rev().copied());
        let mut pending: Vec<Visit> = starts.map(Visit::Enter).collect();

        let mut walk = Walk::default();
        let mut seen = vec![false; self.len()];
        let mut inputs = Vec::new();
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Exit(vertex) => walk.postorder.push(vertex),
                Visit::Enter(vertex) if seen[vertex] => {}
                Visit::Enter(vertex) => {
                    seen[vertex] = true;
                    walk.preorder.push(vertex);
                    pending.push(Visit::Exit(vertex));

                    inputs.clone_from(&self.below[vertex]);
                    inputs.sort_by_key(|&input| Reverse(key(input)));
                    pending.extend(inputs.iter().copied().map(Visit::Enter));
                }
            }
        }
        walk
    }

    /// The length of the longest way down from each vertex, leaving out the ways round a cycle.
    fn heights(&self) -> Vec<usize> {
        let mut heights = vec![0; self.len()];
        for vertex in self.walk(|_| ()).postorder {
            let ways = self.below[vertex].iter().map(|&input| heights[input] + 1);
            heights[vertex] = ways.fold(0, usize::max);
        }
        heights
    }

    pub(super) fn depth_first(&self) -> Vec<usize> {
        let heights = self.heights();
        self.walk(|vertex| heights[vertex]).preorder
    }

    pub(super) fn inputs_first(&self) -> Vec<usize> {
        let heights = self.heights();
        self.walk(|vertex| Reverse(heights[vertex])).postorder
    }

    pub(super) fn bottom_up(&self) -> Vec<usize> {
        let mut layout = self.inputs_first();
        // A vertex without inputs keeps its place, and any other moves up behind its last input.
        let mut ready = self.places(&layout);
        for &vertex in &layout {
            if let Some(last) = self.below[vertex].iter().map(|&input| ready[input]).max() {
                ready[vertex] = last + 1;
            }
        }

        layout.sort_by_key(|&vertex| ready[vertex]);
        layout
    }

    pub(super) fn topological(&self) -> Vec<usize> {
        let mut layout = self.inputs_first();
        layout.reverse();
        layout
    }

    pub(super) fn top_down(&self) -> Vec<usize> {
        let mut layout = self.topological();
        let places = self.places(&layout);
        let mut depths = vec![0; self.len()];
        for &vertex in &layout {
            for &input in &self.below[vertex] {
                // An input that comes earlier closes a cycle.
                if places[input] > places[vertex] {
                    depths[input] = depths[input].max(depths[vertex] + 1);
                }
            }
        }

        layout.sort_by_key(|&vertex| depths[vertex]);
        layout
    }
}
