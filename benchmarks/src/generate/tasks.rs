//! The families for optimizing, deciding and histograms.

use std::collections::BTreeSet;

use rand::Rng as _;
use rand::seq::index;

use super::{Edges, Model, Rng, probability};
use crate::case::Task;

/// The cheapest probabilities for half the edges with which a far node is reached. Edges are
/// directed from the lower number to the higher.
pub fn optimization(edges: &Edges, rng: &mut Rng) -> Model {
    let edges: BTreeSet<(usize, usize)> = edges
        .iter()
        .map(|&(a, b)| (a.min(b), a.max(b)))
        .filter(|(from, to)| from != to)
        .collect();

    let mut rules = "path(X,X).\npath(X,Y) :- path(X,Z), edge(Z,Y).\n".to_owned();
    let mut reached = BTreeSet::from([0]);
    for (from, to) in edges {
        // The first edge that reaches a node can always be tuned, so the constraint can be met.
        let is_first = reached.contains(&from) && reached.insert(to);
        let is_optimizable = is_first || rng.random_bool(0.4);
        let annotation = if is_optimizable { "optimizable" } else { "0.5" };
        rules += &format!("{annotation}::edge({from},{to}).\n");
    }

    let farthest = reached.last().expect("the source is reached");
    let query = format!("path(0,{farthest})");
    Model {
        arguments: vec![format!("--subject-to={query} > 0.8")],
        ..Model::new(Task::Optimize, rules, &query)
    }
}

/// The most expected buyers from marketing to a quarter of the people.
pub fn viral(edges: &Edges, rng: &mut Rng) -> Model {
    let people: BTreeSet<usize> = edges.iter().flat_map(|&(a, b)| [a, b]).collect();

    let mut rules = "?::marketed(P) :- person(P).\n\
                     0.3::buys(P) :- marketed(P).\n\
                     buys(P) :- trusts(P,Q), buys(Q).\n\
                     #maximize { buys(P) => 1 :- person(P). }.\n"
        .to_owned();
    for person in &people {
        rules += &format!("person({person}).\n");
    }
    for (a, b) in edges {
        rules += &format!("{}::trusts({b},{a}).\n", probability(rng, 10..=50));
    }

    Model {
        arguments: vec![format!("--budget={}", people.len().div_ceil(4))],
        ..Model::new(Task::Decide, rules, "")
    }
}

/// Formulas over about as many atoms, with intervals around their probabilities under one hidden
/// distribution, so that the program is consistent.
pub fn annotated(statements: usize, rng: &mut Rng) -> Model {
    let atoms = (statements * 4 / 5).max(3);
    let chances: Vec<f64> = (0..atoms).map(|_| probability(rng, 30..=70)).collect();

    let mut rules = String::new();
    for _ in 0..statements {
        rules += &annotated_formula(&chances, rng);
    }

    Model {
        arguments: vec!["--query=a0 & ~a1".to_owned()],
        ..Model::new(Task::Histogram, rules, "")
    }
}

/// A random conjunction, or the clause that is its negation, over independent atoms that have these
/// `chances`.
fn annotated_formula(chances: &[f64], rng: &mut Rng) -> String {
    const HALF_WIDTH: f64 = 0.06;

    let length = rng.random_range(2..=3);
    let mut conjuncts = Vec::new();
    let mut disjuncts = Vec::new();
    let mut chance_of_all = 1.0;
    for atom in index::sample(rng, chances.len(), length) {
        if rng.random() {
            conjuncts.push(format!("a{atom}"));
            disjuncts.push(format!("~a{atom}"));
            chance_of_all *= chances[atom];
        } else {
            conjuncts.push(format!("~a{atom}"));
            disjuncts.push(format!("a{atom}"));
            chance_of_all *= 1.0 - chances[atom];
        }
    }

    let statement = |formula: String, chance: f64| {
        let low = (chance - HALF_WIDTH).max(0.0);
        let high = (chance + HALF_WIDTH).min(1.0);
        format!("{formula} : [{low:.2}, {high:.2}].\n")
    };
    if rng.random() {
        statement(disjuncts.join(" | "), 1.0 - chance_of_all)
    } else {
        statement(conjuncts.join(" & "), chance_of_all)
    }
}
