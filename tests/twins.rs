//! Twin rules with one coin, as `auto` has them, against the engines that keep both coins.

use std::fmt::Write;

use pasp::{Answers, Engine, Error, Program, QueryOptions, Semantics};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::support::{Rng, assert_exact, assert_same, cases};

/// Ways for `Y` to influence `X`.
const INFLUENCES: [&str; 6] = [
    "0.3::a(X) :- link(X,Y), a(Y).",
    "0.3::i(X,Y) :- link(X,Y). a(X) :- i(Y,X), a(Y).",
    "0.3::a(X) :- link(X,Y), a(Y). 0.3::a(X) :- link(X,Y), a(Y), X < Y.",
    "0.3::a(X) :- link(X,Y), a(Y), not seed(0), a(1).",
    "0.3::a(X) :- link(X,Y), link(X,Z), link(Y,Z), a(Y), a(Z), Y < Z.",
    "0.3::i(X,Y) ; 0.2::j(X,Y) :- link(X,Y). a(X) :- i(Y,X), a(Y). a(3) :- j(0,1).",
];

/// Each leaves the shortcut sound for some rules, and not for others.
const ADDITIONS: [&str; 12] = [
    "",
    "{ a(0) }.",
    "seed(1) ; seed(3).",
    "a(0) :- not a(3).",
    "a(2) :- 2 { a(0); a(1); a(3) }.",
    "0.5::a(0) :- a(1).",
    ":- a(0), not a(1).",
    "b(X) ; c(X) :- a(X). :- b(0), b(1). query(b(_)).",
    "0.5::i(7,7). evidence(i(0,1), false).",
    "0.5::i(7,7). a(3) :- i(1,0), not i(0,1).",
    "0.5::i(7,7). #query(a(0), i(1,0)).",
    "evidence(a(2)).",
];

fn program(rng: &mut Rng) -> String {
    let mut text = "0.4::seed(0..3). a(X) :- seed(X). link(X,Y) :- e(X,Y). link(X,Y) :- e(Y,X).
        e(0,1). query(a(_)). #query(a(0), not a(1)). #query(a(1), a(3) | not a(2)).\n"
        .to_owned();
    for [from, to] in [[0, 2], [0, 3], [1, 2], [1, 3], [2, 3]] {
        let annotation = ["", "", "0.5::"].choose(rng).unwrap();
        if rng.random_bool(0.7) {
            writeln!(text, "{annotation}e({from},{to}).").unwrap();
        }
    }
    text + INFLUENCES.choose(rng).unwrap() + ADDITIONS.choose(rng).unwrap()
}

fn answers(text: &str, engine: Engine, semantics: Semantics) -> Result<Answers, Error> {
    let mut options = QueryOptions::default();
    options.settings.engine = engine;
    options.settings.semantics = semantics;
    Program::parse(text).unwrap().query(&options)
}

#[test]
fn sharing_coins_changes_no_probability() {
    for mut rng in cases(200) {
        let text = program(&mut rng);
        let (engine, semantics) = if rng.random_bool(0.8) {
            (Engine::Diagram, Semantics::Credal)
        } else {
            (Engine::XFirst, Semantics::MaxEnt)
        };

        let wanted = answers(&text, engine, semantics);
        assert_same(&answers(&text, Engine::Auto, semantics), &wanted, &text);
    }
}

/// Each answer set has its own seed, and so tosses its own coin: both succeed with 1/4, not 1/2.
#[test]
fn twins_above_a_choice_keep_their_coins() {
    let text =
        "s(0) ; s(1). a(X) :- s(X). 0.5::a(0) :- a(1). 0.5::a(1) :- a(0). #query(a(0), a(1)).";
    let answer = &answers(text, Engine::Auto, Semantics::Credal)
        .unwrap()
        .queries[0];

    assert_exact(answer.lower, 0.25, text);
    assert_exact(answer.upper, 0.75, text);
}

#[test]
fn a_world_without_answer_sets_is_shown_with_both_coins() {
    let text = "0.5::a(0). 0.5::a(1). 0.9::i(0,1). 0.9::i(1,0).
        r(X) :- a(X). r(Y) :- r(X), i(X,Y). :- r(1), not a(1). query(r(0)).";
    let answers = answers(text, Engine::Auto, Semantics::Credal).unwrap();

    assert_exact(answers.inconsistent, 0.225, text);
    let message = &answers.warnings[0].message;
    assert!(
        message.contains("i(0,1)") && message.contains("i(1,0)"),
        "{message}"
    );
}
