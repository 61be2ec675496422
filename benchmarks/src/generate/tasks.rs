//! The families for optimizing, deciding and histograms.

use std::collections::BTreeSet;

use rand::Rng as _;
use rand::seq::index;

use super::{Edges, Model, Rng, probability};
use crate::case::Task;

type Generated = (Task, Model, Vec<String>);

/// The cheapest probabilities for half the edges with which a far node is reached. Edges are directed from the
/// lower number to the higher.
pub fn optimization(edges: &Edges, rng: &mut Rng) -> Generated {
    let edges: BTreeSet<(usize, usize)> = edges
        .iter()
        .map(|&(a, b)| (a.min(b), a.max(b)))
        .filter(|(a, b)| a != b)
        .collect();
    let (mut rules, mut reached) = (
        "path(X,X).\npath(X,Y) :- path(X,Z), edge(Z,Y).\n".to_owned(),
        BTreeSet::from([0]),
    );
    for &(from, to) in &edges {
        // A node's first edge from the source's side can always be tuned, so that the constraint can be met.
        let is_first = reached.contains(&from) && reached.insert(to);
        rules += &format!(
            "{}::edge({from},{to}).\n",
            if is_first || rng.random_bool(0.4) {
                "optimizable"
            } else {
                "0.5"
            }
        );
    }
    let query = format!("path(0,{})", reached.last().copied().unwrap_or(0));
    let arguments = vec![format!("--subject-to={query} > 0.8")];
    (
        Task::Optimize,
        Model {
            rules,
            query,
            ..Model::default()
        },
        arguments,
    )
}

/// The most expected buyers from marketing to a quarter of the people.
pub fn viral(edges: &Edges, rng: &mut Rng) -> Generated {
    let people: BTreeSet<usize> = edges.iter().flat_map(|&(a, b)| [a, b]).collect();
    let mut rules = "?::marketed(P) :- person(P).\n0.3::buys(P) :- marketed(P).\nbuys(P) :- trusts(P,Q), buys(Q).\n#maximize { buys(P) => 1 :- person(P). }.\n".to_owned();
    people
        .iter()
        .for_each(|person| rules += &format!("person({person}).\n"));
    edges
        .iter()
        .for_each(|(a, b)| rules += &format!("{}::trusts({b},{a}).\n", probability(rng, 10, 50)));
    (
        Task::Decide,
        Model {
            rules,
            ..Model::default()
        },
        vec![format!("--budget={}", people.len().div_ceil(4))],
    )
}

/// Formulas over about as many atoms, with intervals around their probabilities under one hidden distribution, so
/// that the program is consistent.
pub fn annotated(statements: usize, rng: &mut Rng) -> Generated {
    let chances: Vec<f64> = (0..(statements * 4 / 5).max(3))
        .map(|_| probability(rng, 30, 70))
        .collect();
    let statement = |_| {
        let length = rng.random_range(2..=3);
        let literals: Vec<(usize, bool)> = index::sample(rng, chances.len(), length)
            .into_iter()
            .map(|atom| (atom, rng.random()))
            .collect();
        let all: f64 = literals
            .iter()
            .map(|&(atom, positive)| {
                if positive {
                    chances[atom]
                } else {
                    1.0 - chances[atom]
                }
            })
            .product();
        let is_clause: bool = rng.random();
        let spelled: Vec<String> = literals
            .iter()
            .map(|&(atom, positive)| {
                format!("{}a{atom}", if positive == is_clause { "~" } else { "" })
            })
            .collect();
        let middle = if is_clause { 1.0 - all } else { all };
        format!(
            "{} : [{:.2}, {:.2}].\n",
            spelled.join(if is_clause { " | " } else { " & " }),
            (middle - 0.06).max(0.0),
            (middle + 0.06).min(1.0)
        )
    };
    (
        Task::Histogram,
        Model {
            rules: (0..statements).map(statement).collect(),
            ..Model::default()
        },
        vec!["--query=a0 & ~a1".to_owned()],
    )
}
