//! The derivatives of `--sensitivity`, against finite differences of whole queries.

use pasp::{Engine, Error, Inconsistency, Program, QueryOptions, Semantics, Sensitivity};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::{Ground, probability};
use crate::support::{Rng, asking, assert_near, cases};

const STEP: f64 = 1e-6;

fn sensitivities(text: &str, mut options: QueryOptions) -> Vec<Sensitivity> {
    options.sensitivity = true;
    let mut answers = Program::parse(text).unwrap().query(&options).unwrap();
    answers.queries.remove(0).sensitivity.unwrap()
}

/// The name and the derivative of the upper bound in each entry.
#[track_caller]
fn assert_uppers(got: &[Sensitivity], wanted: &[(&str, f64)]) {
    assert_eq!(got.len(), wanted.len(), "{got:?}");
    for (entry, &(name, upper)) in got.iter().zip(wanted) {
        assert_eq!(entry.name, name, "{got:?}");
        assert_near(entry.upper, upper, 1e-12, name);
    }
}

/// Three facts on a line each, a disjunction of the other three on line 4, and then `rules`.
fn program(p: [f64; 6], condition: &str, rules: &str) -> Program {
    let facts = format!("{}::f0.\n{}::f1.\n{}::f2.\n", p[0], p[1], p[2]);
    let heads = format!("{}::f3; {}::f4; {}::f5", p[3], p[4], p[5]);
    Program::parse(&format!("{facts}{heads} :- {condition}.\n{rules}")).unwrap()
}

fn random_options(ground: &Ground, rng: &mut Rng) -> QueryOptions {
    let mut options = asking(&[&ground.conjunction(rng)]);
    if rng.random_bool(0.5) {
        options.evidence.push(ground.literal(rng));
    }
    if rng.random_bool(0.3) {
        options.inconsistent = Inconsistency::Normalize;
    }
    if rng.random_bool(0.2) {
        options.settings.semantics = Semantics::MaxEnt;
    }
    options
}

#[test]
fn derivatives_match_finite_differences() {
    let mut nonzero = 0;
    for mut rng in cases(80) {
        let rng = &mut rng;
        let ground = Ground::new(rng, 6);
        let rules = ground.rules(rng);
        let condition = ground.literal(rng);
        let options = random_options(&ground, rng);
        let mut p: [f64; 6] = std::array::from_fn(|_| probability(rng));
        for head in &mut p[3..] {
            *head /= 4.0;
        }

        let mut asked = options.clone();
        asked.sensitivity = true;
        asked.settings.engine = *[Engine::Auto, Engine::XFirst].choose(rng).unwrap();
        let entries = match program(p, &condition, &rules).query(&asked) {
            Err(Error::NoAnswer(_)) => continue,
            result => result.unwrap().queries.remove(0).sensitivity.unwrap(),
        };

        for index in 0..p.len() {
            let [above, below] = [STEP, -STEP].map(|step| {
                let mut moved = p;
                moved[index] += step;
                let answers = program(moved, &condition, &rules).query(&options);
                answers.unwrap().queries.remove(0)
            });
            let name = format!("f{index}");
            let entry = entries.iter().find(|entry| entry.name == name);
            let [lower, upper] = entry.map_or([0.0; 2], |entry| [entry.lower, entry.upper]);

            let context = format!("{name} in {p:?} if {condition}\n{rules}{options:?}");
            let slope = |above: f64, below: f64| (above - below) / (2.0 * STEP);
            assert_near(lower, slope(above.lower, below.lower), 1e-6, &context);
            assert_near(upper, slope(above.upper, below.upper), 1e-6, &context);
            if let Some(entry) = entry {
                assert_eq!(entry.line, index.min(3) + 1);
                assert_near(entry.probability, p[index], 1e-15, &context);
            }
            nonzero += usize::from(upper != 0.0);
        }
    }
    assert!(nonzero > 50, "only {nonzero} derivatives are not 0");
}

#[test]
fn twin_rules_keep_their_own_derivatives() {
    let text = "0.5::s(a). 0.1::s(b).\n0.2::s(a) :- s(b).\n0.2::s(b) :- s(a).";

    let entries = sensitivities(text, asking(&["s(b)"]));

    let wanted = [("s(b)", 0.9), ("s(b)", 0.45), ("s(a)", 0.18), ("s(a)", 0.0)];
    assert_uppers(&entries, &wanted);
    assert_eq!([entries[1].line, entries[3].line], [3, 2]);
}

#[test]
fn probabilities_of_0_and_1_have_derivatives_on_every_engine() {
    let text = "0::a. 1::b. 0.25::c; 0.75::d; 0::e. q :- a, d. q :- b, c.";
    for engine in [Engine::Auto, Engine::Tree, Engine::Diagram] {
        let mut options = asking(&["q"]);
        options.settings.engine = engine;

        let wanted = [("c", 1.0), ("a", 0.75), ("b", 0.25), ("d", 0.0)];
        assert_uppers(&sensitivities(text, options), &wanted);
    }
}

#[test]
fn a_head_that_is_all_but_never_reached_keeps_its_digits() {
    let text = "0.99999999999999::a; 0.000000000000001::b. 0.3::c. 0.6::d.
                q :- a, d. q :- b, c.";

    let mut entries = sensitivities(text, asking(&["q"]));

    entries.truncate(3);
    assert_uppers(&entries, &[("d", 1.0), ("a", 0.6), ("b", 0.3)]);
}

#[test]
fn the_instances_of_one_head_add_up() {
    // The probability is 1 - (1 - p)^3.
    let entries = sensitivities("n(1..3). 0.5::q :- n(X).", asking(&["q"]));

    assert_uppers(&entries, &[("q", 0.75)]);
}

#[test]
fn evidence_that_underflows_leaves_the_derivatives_whole() {
    let text = "0.3::a. 0.5::b. q :- a, b. 0.001::e(1..200). all :- e(X) : X = 1..200.";
    let mut options = asking(&["q"]);
    options.evidence.push("all".to_owned());

    let entries = sensitivities(text, options);

    assert_uppers(&entries[..2], &[("a", 0.5), ("b", 0.3)]);
    assert_near(entries[2].upper, 0.0, 1e-9, "the evidence is independent");
}

#[test]
fn an_interval_fact_is_refused_where_it_stands() {
    let mut options = asking(&["a"]);
    options.sensitivity = true;

    let result = Program::parse("\n[0.2,0.4]::a.").unwrap().query(&options);

    let Err(Error::Input(diagnostic)) = result else {
        panic!("{result:?}");
    };
    assert_eq!(diagnostic.location.unwrap().line, 2);
}
