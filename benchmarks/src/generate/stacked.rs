//! Programs on stacked triangles: planar graphs of any size with treewidth 3.

use rand::Rng as _;

use super::{Edges, Model, Rng, probability};
use crate::case::Task;

/// Starts with a triangle, and puts each further node into a random face, joined to its corners.
pub fn triangles(nodes: usize, rng: &mut Rng) -> Edges {
    let mut edges = vec![(0, 1), (0, 2), (1, 2)];
    edges.retain(|&(_, to)| to < nodes);

    let mut faces = vec![[0, 1, 2]];
    for node in 3..nodes {
        let [a, b, c] = faces.swap_remove(rng.random_range(0..faces.len()));
        edges.extend([(a, node), (b, node), (c, node)]);
        faces.extend([[a, b, node], [a, c, node], [b, c, node]]);
    }
    edges
}

/// Whether the first node reaches the last. Edges go both ways, so the program has positive loops.
pub fn reachability(nodes: usize, rng: &mut Rng) -> Model {
    let mut rules = "reach(0).\n\
                     reach(Y) :- reach(X), edge(X,Y).\n\
                     reach(X) :- reach(Y), edge(X,Y).\n"
        .to_owned();
    for (a, b) in triangles(nodes, rng) {
        rules += &format!("{}::edge({a},{b}).\n", probability(rng, 10..=50));
    }
    Model::new(Task::Query, rules, &format!("reach({})", nodes - 1))
}

/// Uncertain arguments, of which neighbours may attack each other. The answer sets are the stable
/// extensions, and each world has some since attacks are mutual. Asks about every argument.
pub fn arguments(nodes: usize, rng: &mut Rng) -> Model {
    let mut rules = "accepted(X) :- argument(X), \\+ defeated(X).\n\
                     defeated(X) :- conflict(X,Y), accepted(Y).\n\
                     defeated(Y) :- conflict(X,Y), accepted(X).\n"
        .to_owned();
    for (a, b) in triangles(nodes, rng) {
        rules += &format!("{}::conflict({a},{b}).\n", probability(rng, 10..=50));
    }
    for node in 0..nodes {
        rules += &format!("{}::argument({node}).\n", probability(rng, 30..=90));
    }
    rules += "query(accepted(_)).\n";

    Model {
        has_queries: true,
        is_stratified: false,
        ..Model::new(Task::Query, rules, "accepted(0)")
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_earlier_neighbours_of_a_node_are_a_triangle() {
        let edges = triangles(30, &mut Rng::seed_from_u64(0));

        for node in 3..30 {
            let earlier = edges.iter().filter(|edge| edge.1 == node);
            let corners: Vec<usize> = earlier.map(|edge| edge.0).collect();
            let [a, b, c] = corners[..] else {
                panic!("{node} is joined to {corners:?}");
            };
            assert!(
                [(a, b), (a, c), (b, c)]
                    .iter()
                    .all(|side| edges.contains(side))
            );
        }
    }
}
