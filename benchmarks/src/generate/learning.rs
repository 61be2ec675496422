//! The families of Azzolini, Gentili and Riguzzi (2024), and random interpretations for them.

use rand::Rng as _;
use rand::seq::{IndexedRandom, SliceRandom};

use super::graphs::{complete, preferential};
use super::{Model, Rng, probability};

const COLOURS: [&str; 3] = ["red", "green", "blue"];
const ITEMS: usize = 8;

pub fn coloring(nodes: usize) -> Model {
    let mut rules: String = (0..nodes).map(|node| format!("node({node}).\n")).collect();
    for (at, colour) in COLOURS.iter().enumerate() {
        rules += &format!(
            "{colour}(X) :- node(X), \\+ {}(X), \\+ {}(X).\n",
            COLOURS[(at + 1) % 3],
            COLOURS[(at + 2) % 3]
        );
        rules += &format!("clash :- edge(X,Y), {colour}(X), {colour}(Y).\n");
    }
    let observable = (0..nodes)
        .map(|node| format!("{}({node})", COLOURS[node % 3]))
        .chain(["valid".to_owned()])
        .collect();
    let facts = complete(nodes)
        .iter()
        .map(|(from, to)| format!("edge({from},{to})"))
        .collect();
    Model {
        rules: rules + "valid :- \\+ clash.\n",
        facts,
        query: "valid".to_owned(),
        observable,
        branches: true,
    }
}

/// Edges go up to three nodes forward, and those to the next node are always there.
pub fn path(count: usize, rng: &mut Rng) -> Model {
    let last = count.div_ceil(2);
    let mut edges: Vec<(usize, usize)> = (0..last)
        .flat_map(|from| [(from, from + 2), (from, from + 3)])
        .filter(|edge| edge.1 <= last)
        .collect();
    edges.shuffle(rng);
    edges.splice(0..0, (0..last).map(|from| (from, from + 1)));
    let rules = "used(X,Y) :- edge(X,Y), \\+ unused(X,Y).\nunused(X,Y) :- edge(X,Y), \\+ used(X,Y).\npath(X,Y) :- used(X,Y).\npath(X,Y) :- used(X,Z), path(Z,Y).\n";
    Model {
        rules: rules.to_owned(),
        facts: edges
            .iter()
            .take(count)
            .map(|(from, to)| format!("edge({from},{to})"))
            .collect(),
        query: format!("path(0,{last})"),
        observable: (0..last)
            .flat_map(|from| {
                (from + 1..=last.min(from + 4)).map(move |to| format!("path({from},{to})"))
            })
            .collect(),
        branches: true,
    }
}

/// Everyone has one item on their list that no constraint mentions, so every world has an answer set.
pub fn shop(people: usize, rng: &mut Rng) -> Model {
    let mut rules =
        "bought(I) :- picks(P,I).\n:- bought(0), bought(1).\n:- bought(2), bought(3).\n:- bought(0), bought(3).\n"
            .to_owned();
    for person in 0..people {
        let (first, second) = (person % 4, rng.random_range(4..ITEMS));
        rules +=
            &format!("picks({person},{first}) :- shops({person}), \\+ picks({person},{second}).\n");
        rules +=
            &format!("picks({person},{second}) :- shops({person}), \\+ picks({person},{first}).\n");
    }
    let observable = (0..ITEMS)
        .filter(|item| rules.contains(&format!(",{item}) :-")))
        .map(|item| format!("bought({item})"))
        .collect();
    Model {
        rules,
        facts: (0..people)
            .map(|person| format!("shops({person})"))
            .collect(),
        query: "bought(0)".to_owned(),
        observable,
        branches: true,
    }
}

pub fn smoke(people: usize, has_illness: bool, rng: &mut Rng) -> Model {
    let mut rules =
        "smokes(X) :- stress(X).\nsmokes(X) :- influences(Y,X), smokes(Y).\n".to_owned();
    (0..people)
        .for_each(|person| rules += &format!("{}::stress({person}).\n", probability(rng, 5, 30)));
    if has_illness {
        rules += "0.2::predisposed.\nill(X) :- smokes(X), asthma(X), \\+ spared(X).\nspared(X) :- smokes(X), asthma(X), predisposed, \\+ ill(X).\n";
        (0..people).for_each(|person| {
            rules += &format!("{}::asthma({person}).\n", probability(rng, 30, 70))
        });
    }
    let facts = preferential(people, rng)
        .into_iter()
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .map(|(from, to)| format!("influences({from},{to})"))
        .collect();
    let observable: Vec<String> = (0..people)
        .map(|person| format!("{}({person})", if has_illness { "ill" } else { "smokes" }))
        .collect();
    Model {
        rules,
        facts,
        query: observable[people - 1].clone(),
        observable,
        branches: has_illness,
    }
}

/// Makes the facts learnable, with interpretations that give random values to one to three atoms.
pub fn statements(model: &Model, count: usize, rng: &mut Rng) -> String {
    let mut text: String = model
        .facts
        .iter()
        .map(|fact| format!("#learnable({fact}).\n"))
        .collect();
    for id in 1..=count {
        let length = rng.random_range(1..=3);
        for atom in model.observable.choose_multiple(rng, length) {
            text += &format!(
                "#{}({id},{atom}).\n",
                if rng.random() { "positive" } else { "negative" }
            );
        }
    }
    let ids = (1..=count)
        .map(|id| id.to_string())
        .collect::<Vec<_>>()
        .join(",");
    text + &format!("#train({ids}).\n#test(1).\n")
}
