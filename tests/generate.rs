//! Random programs.

use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::support::Rng;

/// Ground rules over the atoms `a0..` and the facts `f0..`.
pub struct Ground {
    pub atoms: usize,
    pub facts: usize,
    /// How often an atom in a body is negated.
    negation: f64,
    /// How often a rule is more than a normal one.
    variety: f64,
}

fn one_of<T: Copy>(items: &[T], rng: &mut Rng) -> T {
    *items.choose(rng).unwrap()
}

impl Ground {
    pub fn new(rng: &mut Rng, facts: usize) -> Self {
        Self {
            negation: one_of(&[0.0, 0.1, 0.3, 0.6], rng),
            variety: one_of(&[0.0, 0.2, 0.6], rng),
            atoms: rng.random_range(2..10),
            facts,
        }
    }

    pub fn atom(&self, rng: &mut Rng) -> String {
        format!("a{}", rng.random_range(0..self.atoms))
    }

    fn fact(&self, rng: &mut Rng) -> String {
        format!("f{}", rng.random_range(0..self.facts))
    }

    pub fn literal(&self, rng: &mut Rng) -> String {
        let is_fact = rng.random_bool(0.4);
        let is_negated = rng.random_bool(if is_fact { 0.25 } else { self.negation });
        let atom = if is_fact {
            self.fact(rng)
        } else {
            self.atom(rng)
        };
        if is_negated {
            format!("not {atom}")
        } else {
            atom
        }
    }

    pub fn conjunction(&self, rng: &mut Rng) -> String {
        let count = rng.random_range(1..3);
        let literals: Vec<String> = (0..count).map(|_| self.literal(rng)).collect();
        literals.join(", ")
    }

    fn body(&self, rng: &mut Rng) -> String {
        if !rng.random_bool(self.variety / 2.0) {
            return self.conjunction(rng);
        }

        let mut elements = Vec::new();
        for at in 0..rng.random_range(2..6) {
            let weight = rng.random_range(-3..5);
            elements.push(format!("{weight},{at} : {}", self.literal(rng)));
        }
        match rng.random_range(0..8) {
            0 => format!("{} : {}", self.literal(rng), self.literal(rng)),
            1 => format!("not not {}", self.atom(rng)),
            _ => {
                let function = one_of(&["#sum", "#sum", "#count", "#max"], rng);
                let relation = one_of(&[">=", ">=", "<=", "=", "!="], rng);
                let guard = rng.random_range(0..4);
                format!(
                    "{function} {{ {} }} {relation} {guard}",
                    elements.join("; ")
                )
            }
        }
    }

    fn rule(&self, rng: &mut Rng) -> String {
        let [a, b, c] = std::array::from_fn(|_| self.atom(rng));
        let body = self.body(rng);
        let normal = format!("{a} :- {body}.");
        if !rng.random_bool(self.variety) {
            return normal;
        }

        match rng.random_range(0..10) {
            0 => format!(":- {body}, {}.", self.literal(rng)),
            1 => format!("{{ {a} }} :- {body}."),
            2 => format!("1 {{ {a}; {b}; {c} }} 2 :- {body}."),
            3 | 4 => format!("{a} ; {b} :- {body}."),
            5 => format!("{a} ; {b} ; {c} :- {body}."),
            6 => format!("{a} :- {body}, not {b}. {b} :- {body}, not {a}."),
            7 => format!("{a} :- {b}. {b} :- {a}, {body}."),
            _ => normal,
        }
    }

    /// The rules, without the facts.
    pub fn rules(&self, rng: &mut Rng) -> String {
        let count = rng.random_range(2..3 * self.atoms);
        (0..count).map(|_| self.rule(rng) + "\n").collect()
    }

    /// A query, sometimes with evidence.
    fn query(&self, rng: &mut Rng) -> String {
        let mut evidence = String::new();
        if rng.random_bool(0.2) {
            evidence = format!(" | {}", self.literal(rng));
        }
        format!("#query({}{evidence}).\n", self.conjunction(rng))
    }
}

/// A multiple of 0.05, and neither 0 nor 1.
pub fn probability(rng: &mut Rng) -> f64 {
    f64::from(rng.random_range(1..20)) / 20.0
}

/// A ground program with every construct of ASP, and some queries.
pub fn ground_program(rng: &mut Rng) -> String {
    let facts = rng.random_range(1..6);
    let ground = Ground::new(rng, facts);
    let mut text = ground.rules(rng);

    for fact in 0..facts {
        text += &format!("{}::f{fact}.\n", probability(rng));
    }
    if rng.random_bool(0.3) {
        let first = ground.atom(rng);
        let second = ground.atom(rng);
        text += &format!("0.25::{first}; 0.5::{second} :- {}.\n", ground.literal(rng));
    }

    for _ in 0..rng.random_range(1..4) {
        text += &ground.query(rng);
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
    let mut text = String::new();
    for _ in 0..count {
        let annotation = annotate(rng);
        let from = rng.random_range(0..nodes);
        let to = rng.random_range(0..nodes);
        text += &format!("{annotation}::edge({from},{to}).\n");
    }
    text
}
