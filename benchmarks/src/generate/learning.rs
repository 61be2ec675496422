//! The families of Azzolini, Gentili and Riguzzi (2024), and random interpretations for them.

use std::collections::BTreeSet;

use rand::Rng as _;
use rand::seq::{IndexedRandom, SliceRandom};

use super::graphs::preferential;
use super::{Edges, Model, Rng, probability};
use crate::case::Task;

const COLOURS: [&str; 3] = ["red", "green", "blue"];
/// The shop has this many items, of which the first few exclude each other.
const ITEMS: usize = 8;
const CONSTRAINED_ITEMS: usize = 4;

/// Whether a graph with uncertain edges is coloured validly.
pub fn coloring(nodes: usize, edges: &Edges) -> Model {
    let mut rules: String = (0..nodes).map(|node| format!("node({node}).\n")).collect();
    for (index, colour) in COLOURS.iter().enumerate() {
        let second = COLOURS[(index + 1) % 3];
        let third = COLOURS[(index + 2) % 3];
        rules += &format!("{colour}(X) :- node(X), \\+ {second}(X), \\+ {third}(X).\n");
        rules += &format!("clash :- edge(X,Y), {colour}(X), {colour}(Y).\n");
    }
    rules += "valid :- \\+ clash.\n";

    let mut observable: Vec<String> = (0..nodes)
        .map(|node| format!("{}({node})", COLOURS[node % 3]))
        .collect();
    observable.push("valid".to_owned());

    Model {
        facts: edge_atoms(edges),
        observable,
        is_stratified: false,
        ..Model::new(Task::Query, rules, "valid")
    }
}

/// Edges go up to three nodes forward, and those to the next node are always there.
pub fn path(edge_count: usize, rng: &mut Rng) -> Model {
    const RULES: &str = "used(X,Y) :- edge(X,Y), \\+ unused(X,Y).\n\
                         unused(X,Y) :- edge(X,Y), \\+ used(X,Y).\n\
                         path(X,Y) :- used(X,Y).\n\
                         path(X,Y) :- used(X,Z), path(Z,Y).\n";

    let last = edge_count.div_ceil(2);
    let mut shortcuts: Edges = (0..last)
        .flat_map(|from| [(from, from + 2), (from, from + 3)])
        .filter(|&(_, to)| to <= last)
        .collect();
    shortcuts.shuffle(rng);
    let steps = (0..last).map(|from| (from, from + 1));
    let edges: Edges = steps.chain(shortcuts).take(edge_count).collect();

    let mut observable = Vec::new();
    for from in 0..last {
        for to in from + 1..=last.min(from + 4) {
            observable.push(format!("path({from},{to})"));
        }
    }

    Model {
        facts: edge_atoms(&edges),
        observable,
        is_stratified: false,
        ..Model::new(Task::Query, RULES.to_owned(), &format!("path(0,{last})"))
    }
}

fn edge_atoms(edges: &Edges) -> Vec<String> {
    edges
        .iter()
        .map(|(from, to)| format!("edge({from},{to})"))
        .collect()
}

/// Everyone has one item on their list that no constraint mentions, so every world has an answer
/// set.
pub fn shop(people: usize, rng: &mut Rng) -> Model {
    let mut rules = "bought(I) :- picks(P,I).\n\
                     :- bought(0), bought(1).\n\
                     :- bought(2), bought(3).\n\
                     :- bought(0), bought(3).\n"
        .to_owned();

    let mut listed = BTreeSet::new();
    for person in 0..people {
        let constrained = person % CONSTRAINED_ITEMS;
        let free = rng.random_range(CONSTRAINED_ITEMS..ITEMS);
        for (item, other) in [(constrained, free), (free, constrained)] {
            rules += &format!(
                "picks({person},{item}) :- shops({person}), \\+ picks({person},{other}).\n"
            );
            listed.insert(item);
        }
    }

    Model {
        facts: (0..people)
            .map(|person| format!("shops({person})"))
            .collect(),
        observable: listed
            .iter()
            .map(|item| format!("bought({item})"))
            .collect(),
        is_stratified: false,
        ..Model::new(Task::Query, rules, "bought(0)")
    }
}

/// What is observed of the people in [`smoke`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Smoking,
    /// A world may leave open whether a smoker with asthma falls ill.
    Illness,
}

/// People in a random network, who influence their neighbours to smoke.
pub fn smoke(people: usize, outcome: Outcome, rng: &mut Rng) -> Model {
    let mut rules =
        "smokes(X) :- stress(X).\nsmokes(X) :- influences(Y,X), smokes(Y).\n".to_owned();
    for person in 0..people {
        rules += &format!("{}::stress({person}).\n", probability(rng, 5..=30));
    }
    if outcome == Outcome::Illness {
        rules += "0.2::predisposed.\n\
                  ill(X) :- smokes(X), asthma(X), \\+ spared(X).\n\
                  spared(X) :- smokes(X), asthma(X), predisposed, \\+ ill(X).\n";
        for person in 0..people {
            rules += &format!("{}::asthma({person}).\n", probability(rng, 30..=70));
        }
    }

    let mut facts = Vec::new();
    for (a, b) in preferential(people, rng) {
        facts.push(format!("influences({a},{b})"));
        facts.push(format!("influences({b},{a})"));
    }

    let observed = |person: usize| match outcome {
        Outcome::Smoking => format!("smokes({person})"),
        Outcome::Illness => format!("ill({person})"),
    };
    Model {
        facts,
        observable: (0..people).map(observed).collect(),
        is_stratified: outcome == Outcome::Smoking,
        ..Model::new(Task::Query, rules, &observed(people - 1))
    }
}

/// Makes the facts learnable, with interpretations that give random values to one to three atoms.
pub fn statements(model: &Model, count: usize, rng: &mut Rng) -> String {
    let mut text = String::new();
    for fact in &model.facts {
        text += &format!("#learnable({fact}).\n");
    }

    for id in 1..=count {
        let length = rng.random_range(1..=3);
        for atom in model.observable.choose_multiple(rng, length) {
            let sign = if rng.random() { "positive" } else { "negative" };
            text += &format!("#{sign}({id},{atom}).\n");
        }
    }

    let ids: Vec<String> = (1..=count).map(|id| id.to_string()).collect();
    text + &format!("#train({}).\n#test(1).\n", ids.join(","))
}
