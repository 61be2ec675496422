//! Random ground programs, and their answer sets by the definition, for the unit tests.

use pasp_program::{Atom, Lit, Name, Probability, Program, Rule, Threshold, Variable};
use rand::seq::IndexedRandom;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Question;

pub type Rng = Xoshiro256PlusPlus;
/// The true atoms, with one bit for each.
pub type Model = u32;

/// The variables are the atoms from 1 on, and the derived atoms follow.
pub const VARIABLES: usize = 4;
const DERIVED: usize = 6;

/// `PASP_TEST_FACTOR` multiplies their number.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("PASP_TEST_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::seed_from_u64)
}

/// A program without rules, whose variables have these places in their chains.
pub fn with_variables(places: &[usize]) -> Program {
    let mut program = Program::default();
    for &place in places {
        let atom = program.add_atom();
        program.variables.push(Variable {
            atom,
            probability: Probability::Fixed([0.5; 2]),
            place,
            name: Name::integer(0),
            span: Default::default(),
            statement: 0,
            mark: Default::default(),
        });
    }
    program
}

fn literals(count: usize, negation: f64, rng: &mut Rng) -> Vec<Lit> {
    let literal = |_| {
        let atom = Atom::at(rng.random_range(1..=VARIABLES + DERIVED));
        Lit::new(atom, !rng.random_bool(negation))
    };
    (0..count).map(literal).collect()
}

/// A program with rules of every kind.
pub fn program(rng: &mut Rng) -> Program {
    let mut program = with_variables(&[0; VARIABLES]);
    program.reserve(Atom::at(VARIABLES + DERIVED));
    let negation = *[0.0, 0.2, 0.5].choose(rng).unwrap();
    let variety = *[0.0, 0.2, 0.5].choose(rng).unwrap();

    for _ in 0..rng.random_range(3..14) {
        let is_special = rng.random_bool(variety);
        let heads = if is_special {
            rng.random_range(0..4)
        } else {
            1
        };
        let head = |_| Atom::at(VARIABLES + rng.random_range(1..=DERIVED));
        let head: Vec<Atom> = (0..heads).map(head).collect();

        // No grounder gives a weight rule several heads, and clasp can lose answer sets if one does.
        let is_weighted = heads < 2 && rng.random_bool(variety / 2.0);
        let length = rng.random_range(1..if is_weighted { 6 } else { 3 });
        let weights: Vec<i64> = (0..length).map(|_| rng.random_range(1..7)).collect();
        let bound = rng.random_range(0..10);
        program.add(Rule {
            is_choice: is_special && rng.random_bool(0.4),
            head: &head,
            body: &literals(length, negation, rng),
            threshold: is_weighted.then_some(Threshold {
                bound,
                weights: &weights,
            }),
        });
    }
    program
}

pub fn question(rng: &mut Rng) -> Question {
    Question {
        query: literals(rng.random_range(1..3), 0.3, rng),
        evidence: literals(rng.random_range(0..3), 0.3, rng).into(),
    }
}

fn has(model: Model, atom: Atom) -> bool {
    model >> atom.index() & 1 == 1
}

pub fn all_hold(literals: &[Lit], model: Model) -> bool {
    let holds = |lit: &Lit| has(model, lit.atom()) == lit.is_positive();
    literals.iter().all(holds)
}

/// The minimal models of their own reducts, where the variables are the bits of `world`.
pub fn answer_sets(program: &Program, world: u32) -> Vec<Model> {
    let mut models: Vec<Model> = (0..1 << DERIVED)
        .map(|derived| (derived << VARIABLES | world) << 1)
        .collect();
    let candidates = models.clone();

    models.retain(|&model| {
        let satisfies = |other: Model| program.rules().all(|rule| satisfies(other, rule, model));
        let mut smaller = candidates
            .iter()
            .filter(|&&other| other != model && other & !model == 0);
        satisfies(model) && !smaller.any(|&other| satisfies(other))
    });
    models
}

/// Whether `model` satisfies the reduct of `rule` by `assumed`.
fn satisfies(model: Model, rule: Rule, assumed: Model) -> bool {
    let holds = |lit: Lit| all_hold(&[lit], if lit.is_positive() { model } else { assumed });
    let applies = match rule.threshold {
        None => rule.body.iter().all(|&lit| holds(lit)),
        Some(Threshold { bound, weights }) => {
            let counted = rule
                .body
                .iter()
                .zip(weights)
                .filter(|(lit, _)| holds(**lit));
            counted.map(|(_, weight)| weight).sum::<i64>() >= bound
        }
    };

    let mut heads = rule.head.iter();
    match rule.is_choice {
        true => !applies || heads.all(|&head| has(model, head) || !has(assumed, head)),
        false => !applies || heads.any(|&head| has(model, head)),
    }
}
