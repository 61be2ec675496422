//! Random programs.

use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::support::Rng;

/// Ground rules over the atoms `a0..` and the facts `f0..`.
pub struct Ground {
    pub atoms: usize,
    pub facts: usize,
    negation: f64,
    /// How often a rule is more than a normal one.
    variety: f64,
}

impl Ground {
    pub fn new(rng: &mut Rng, facts: usize) -> Self {
        let (negation, variety) = (
            *[0.0, 0.1, 0.3, 0.6].choose(rng).unwrap(),
            *[0.0, 0.2, 0.6].choose(rng).unwrap(),
        );
        Self {
            atoms: rng.random_range(2..10),
            facts,
            negation,
            variety,
        }
    }

    pub fn atom(&self, rng: &mut Rng) -> String {
        format!("a{}", rng.random_range(0..self.atoms))
    }

    pub fn literal(&self, rng: &mut Rng) -> String {
        match rng.random_bool(0.4) {
            true => format!(
                "{}f{}",
                if rng.random_bool(0.25) { "not " } else { "" },
                rng.random_range(0..self.facts)
            ),
            false if rng.random_bool(self.negation) => format!("not {}", self.atom(rng)),
            false => self.atom(rng),
        }
    }

    pub fn conjunction(&self, rng: &mut Rng) -> String {
        (0..rng.random_range(1..3))
            .map(|_| self.literal(rng))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn body(&self, rng: &mut Rng) -> String {
        if !rng.random_bool(self.variety / 2.0) {
            return self.conjunction(rng);
        }
        let elements: Vec<String> = (0..rng.random_range(2..6))
            .map(|at| format!("{},{at} : {}", rng.random_range(-3..5), self.literal(rng)))
            .collect();
        match rng.random_range(0..8) {
            0 => format!("{} : {}", self.literal(rng), self.literal(rng)),
            1 => format!("not not {}", self.atom(rng)),
            _ => {
                let (function, relation) = (
                    ["#sum", "#sum", "#count", "#max"].choose(rng).unwrap(),
                    [">=", ">=", "<=", "=", "!="].choose(rng).unwrap(),
                );
                format!(
                    "{function} {{ {} }} {relation} {}",
                    elements.join("; "),
                    rng.random_range(0..4)
                )
            }
        }
    }

    fn rule(&self, rng: &mut Rng) -> String {
        let ([a, b, c], body) = ([(); 3].map(|()| self.atom(rng)), self.body(rng));
        match if rng.random_bool(self.variety) {
            rng.random_range(0..10)
        } else {
            10
        } {
            0 => format!(":- {body}, {}.", self.literal(rng)),
            1 => format!("{{ {a} }} :- {body}."),
            2 => format!("1 {{ {a}; {b}; {c} }} 2 :- {body}."),
            3 | 4 => format!("{a} ; {b} :- {body}."),
            5 => format!("{a} ; {b} ; {c} :- {body}."),
            6 => format!("{a} :- {body}, not {b}. {b} :- {body}, not {a}."),
            7 => format!("{a} :- {b}. {b} :- {a}, {body}."),
            _ => format!("{a} :- {body}."),
        }
    }

    /// The rules, without the facts.
    pub fn rules(&self, rng: &mut Rng) -> String {
        (0..rng.random_range(2..3 * self.atoms))
            .map(|_| self.rule(rng) + "\n")
            .collect()
    }
}

pub fn probability(rng: &mut Rng) -> f64 {
    f64::from(rng.random_range(1..20)) / 20.0
}

/// A ground program with every construct of ASP, and some queries.
pub fn ground_program(rng: &mut Rng) -> String {
    let facts = rng.random_range(1..6);
    let ground = Ground::new(rng, facts);
    let mut text = ground.rules(rng);
    (0..facts).for_each(|fact| text += &format!("{}::f{fact}.\n", probability(rng)));
    if rng.random_bool(0.3) {
        text += &format!(
            "0.25::{}; 0.5::{} :- {}.\n",
            ground.atom(rng),
            ground.atom(rng),
            ground.literal(rng)
        );
    }
    for _ in 0..rng.random_range(1..4) {
        let evidence = if rng.random_bool(0.2) {
            format!(" | {}", ground.literal(rng))
        } else {
            String::new()
        };
        text += &format!("#query({}{evidence}).\n", ground.conjunction(rng));
    }
    text
}

/// Whether a program is small enough for its guesses to be expanded in a CNF.
pub fn fits_a_cnf(text: &str) -> bool {
    text.len() < 400
}

/// Random edges among `nodes`, each after the annotation that `annotate` gives.
pub fn edges(
    rng: &mut Rng,
    nodes: usize,
    count: usize,
    mut annotate: impl FnMut(&mut Rng) -> String,
) -> String {
    (0..count)
        .map(|_| {
            format!(
                "{}::edge({},{}).\n",
                annotate(rng),
                rng.random_range(0..nodes),
                rng.random_range(0..nodes)
            )
        })
        .collect()
}
