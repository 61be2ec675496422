//! Graphs of regular or random shapes, and reachability in them.

use std::ops::RangeInclusive;

use rand::seq::IndexedRandom;

use super::{Edges, Model, Rng, probability};
use crate::case::Task;

/// The ends of the paths in `lanes`, `branches` and `parachutes`. The other nodes count from 2.
const SOURCE: usize = 0;
const TARGET: usize = 1;

/// An edge from each node to each later one.
pub fn complete(nodes: usize) -> Edges {
    (0..nodes)
        .flat_map(|from| (from + 1..nodes).map(move |to| (from, to)))
        .collect()
}

/// Preferential attachment: each new node links to two earlier ones, which it picks in proportion
/// to their degree. Edges go from old to new.
pub fn preferential(nodes: usize, rng: &mut Rng) -> Edges {
    let mut edges = vec![(0, 1)];
    // Each node is here once for each of its edges.
    let mut ends = vec![0, 1];
    for node in 2..nodes {
        let mut pick = || *ends.choose(rng).expect("there is a first edge");
        let first = pick();
        let mut second = pick();
        while second == first {
            second = pick();
        }

        edges.extend([(first, node), (second, node)]);
        ends.extend([first, second, node, node]);
    }
    edges
}

/// `count` disjoint paths of `count` edges each.
pub fn lanes(count: usize) -> Edges {
    let mut edges = Vec::new();
    let mut next_node = 2;
    for _ in 0..count {
        let mut previous = SOURCE;
        for _ in 1..count {
            edges.push((previous, next_node));
            previous = next_node;
            next_node += 1;
        }
        edges.push((previous, TARGET));
    }
    edges
}

/// A binary tree below the source, whose leaves lead to the target.
pub fn branches(depth: usize) -> Edges {
    // Nodes are numbered as in a heap, except for the root.
    let leaves = 1 << depth..2 << depth;
    let mut edges = Vec::new();
    for child in 2..leaves.end {
        let parent = if child < 4 { SOURCE } else { child / 2 };
        edges.push((parent, child));
    }
    edges.extend(leaves.map(|leaf| (leaf, TARGET)));
    edges
}

/// A chain of `count` nodes, each with an edge from the source and one to the target.
pub fn parachutes(count: usize) -> Edges {
    let chain = 2..count + 2;
    let mut edges = Vec::new();
    for node in chain.clone() {
        edges.extend([(SOURCE, node), (node, TARGET)]);
        if chain.contains(&(node + 1)) {
            edges.push((node, node + 1));
        }
    }
    edges
}

/// Whether the source reaches the target, over edges with probabilities in a range of `percent`.
pub fn reachability(edges: &Edges, percent: RangeInclusive<u32>, rng: &mut Rng) -> Model {
    let mut rules = "path(X,Y) :- edge(X,Y).\npath(X,Y) :- edge(X,Z), path(Z,Y).\n".to_owned();
    for (from, to) in edges {
        rules += &format!(
            "{}::edge({from},{to}).\n",
            probability(rng, percent.clone())
        );
    }
    Model::new(Task::Query, rules, &format!("path({SOURCE},{TARGET})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_have_their_edges() {
        assert_eq!(lanes(2), [(0, 2), (2, 1), (0, 3), (3, 1)]);
        assert_eq!(branches(1), [(0, 2), (0, 3), (2, 1), (3, 1)]);
        assert_eq!(parachutes(2), [(0, 2), (2, 1), (2, 3), (0, 3), (3, 1)]);
    }
}
