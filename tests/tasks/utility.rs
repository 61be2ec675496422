use pasp::{Bound, DecideOptions, Decided, Engine, Error, Logic, Program, Semantics, Solver};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use super::oracle::{Case, DERIVED, Literal, Model, Value, bound_of, expectation};
use super::{BOUNDS, assert_refused, is_beyond_the_tree};
use crate::support::{assert_near, cases, with};

const DECISIONS: usize = 3;
const ROUTES: [(Solver, Engine); 5] = [
    (Solver::Search, Engine::Auto),
    (Solver::Mip, Engine::Auto),
    (Solver::Search, Engine::Tree),
    (Solver::Search, Engine::XFirst),
    (Solver::Search, Engine::Enumerate),
];

fn decide(text: &str) -> Decided {
    Program::parse(text)
        .unwrap()
        .decide(&DecideOptions::default())
        .unwrap()
}

#[test]
fn expected_utilities_are_those_of_enumeration() {
    for mut rng in cases(100) {
        let case = Case::random(&mut rng, DECISIONS + 3);
        let is_exclusive = rng.random_bool(0.3);
        let mut text = case.text_with(|input, chance, atom| match input {
            0 if is_exclusive => format!("?::{atom};"),
            _ if input < DECISIONS => format!("?::{atom}."),
            _ => format!("{chance}::{atom}."),
        });

        let derived = (0..DERIVED).map(|atom| Literal(atom, Value::of(atom % 3 > 0)));
        let decisions = (0..DECISIONS).map(|at| Literal(DERIVED + at, Value::True));
        let mut rewards = Vec::new();
        for literal in derived.chain(decisions) {
            let reward = *[-7.0, -0.1, 0.3, 2.0, 5.0].choose(&mut rng).unwrap();
            text += &format!("utility({}, {reward}).\n", literal.text());
            rewards.push((literal, reward));
        }
        let evidence = Vec::from_iter(rng.random_bool(0.4).then(|| case.literal(&mut rng)));
        let program = Program::parse(&text).unwrap();

        // None for a strategy that is not allowed, or under which the evidence is impossible.
        let value = |strategy: usize, bound: Bound| {
            let worlds = case.given(DECISIONS, strategy).worlds(Logic::Stable);
            let total = |model: &Model| {
                let is_observed = evidence.iter().all(|literal| literal.holds(model));
                let earned = rewards
                    .iter()
                    .filter(|(literal, _)| is_observed && literal.holds(model));
                earned.map(|(_, reward)| reward).sum()
            };
            let mass = if evidence.is_empty() {
                1.0
            } else {
                bound_of(&worlds, Bound::Upper, &evidence)
            };
            let is_allowed = !is_exclusive || (strategy & 3).count_ones() == 1;
            (is_allowed && mass > 0.0).then(|| expectation(&worlds, bound, total) / mass)
        };

        for target in BOUNDS {
            let wanted = (0..1 << DECISIONS)
                .filter_map(|strategy| value(strategy, target))
                .reduce(f64::max);
            for (solver, engine) in ROUTES {
                let observed: Vec<String> = evidence.iter().map(|literal| literal.text()).collect();
                let context =
                    format!("{target:?} {solver:?} {engine:?} given {observed:?}\n{text}");
                let result = program.decide(&with(|options: &mut DecideOptions| {
                    options.evidence = observed;
                    options.target = target;
                    options.solver = solver;
                    options.settings.engine = engine;
                }));
                let decided = match result {
                    _ if is_beyond_the_tree(&result) => continue,
                    Err(Error::Input(why)) if why.message.contains("may differ") => continue,
                    Err(Error::NoAnswer(_)) => None,
                    result => Some(result.expect(&context)).filter(|own| own.objective.is_some()),
                };

                assert_eq!(decided.is_some(), wanted.is_some(), "{context}");
                let Some(decided) = decided else { continue };
                assert_near(decided.objective.unwrap(), wanted.unwrap(), 1e-9, &context);
                let bit = |atom: &String| 1 << (atom[1..].parse::<usize>().unwrap() - DERIVED);
                let strategy = decided.decisions.iter().map(bit).sum();
                for (got, bound) in [decided.lower, decided.upper].into_iter().zip(BOUNDS) {
                    assert_near(
                        got.unwrap(),
                        value(strategy, bound).unwrap(),
                        1e-9,
                        &context,
                    );
                }
            }
        }
    }
}

#[test]
fn a_cautious_sailor_stays_ashore() {
    let text = "0.5::storm.  ?::sail.  profit ; wreck :- sail, storm.  profit :- sail, not storm.
                utility(profit,4).  utility(wreck,-10).";
    let program = Program::parse(text).unwrap();

    for (target, semantics, decisions, bounds) in [
        (Bound::Lower, Semantics::Credal, 0, [0.0, 0.0]),
        (Bound::Upper, Semantics::Credal, 1, [-3.0, 4.0]),
        (Bound::Lower, Semantics::MaxEnt, 1, [0.5, 0.5]),
    ] {
        let mut options = DecideOptions::default();
        options.target = target;
        options.settings.semantics = semantics;
        let decided = program.decide(&options).unwrap();

        assert_eq!(decided.decisions.len(), decisions);
        assert_eq!([decided.lower, decided.upper], bounds.map(Some));
    }
}

#[test]
fn bounded_sums_are_conditioned_too() {
    // Given `wet`, rain has the probability 1 without the hose, and 0.2 with it.
    let rules = "0.2::rain.  ?::hose.  wet :- rain.  wet :- hose.  evidence(wet).";

    let dry = decide(&format!(
        "{rules} {{ rain => 1 }} 0.5.  #minimize {{ hose => 3 }}."
    ));
    let rainy = decide(&format!(
        "{rules} 0.5 {{ rain => 1 }}.  #maximize {{ hose => 3. rain => 1 }}."
    ));

    assert_eq!((dry.objective, dry.decisions.len()), (Some(3.0), 1));
    assert_eq!((rainy.objective, rainy.decisions.len()), (Some(1.0), 0));
}

#[test]
fn each_instance_of_a_disjunction_takes_one_decision() {
    let decided = decide(
        "day(1..2).  ?::walk(D); ?::ride(D); ?::stay(D) :- day(D).
         utility(walk(1),-1).  utility(ride(_),-2).  utility(stay(1),-3).  utility(walk(2),-4).
         utility(stay(2),-5).",
    );

    assert_eq!(decided.decisions, ["walk(1)", "ride(2)"]);
    assert_eq!(decided.objective, Some(-3.0));
}

#[test]
fn evidence_that_a_world_leaves_open_is_refused() {
    let decide = |program: Program| program.decide(&DecideOptions::default());
    assert_refused(
        "?::d. a ; b :- d. utility(d,1).\nevidence(a).",
        decide,
        2,
        "may differ on `a`",
    );
    assert_refused(
        "b.\n?::d; 0.5::e. utility(d,1).",
        decide,
        2,
        "all be decisions",
    );
}
