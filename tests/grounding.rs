//! Goal-directed grounding against the whole ground program.

use pasp::{Emit, EmitOptions, Program};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::{edges, probability};
use crate::support::{Rng, asking, assert_same, cases, with};

fn ground(program: &Program, queries: &[&str]) -> String {
    let options = with(|options: &mut EmitOptions| {
        (options.emit, options.queries) = (Emit::Ground, asking(queries).queries)
    });
    program.emit(&options).unwrap().text
}

/// A safe rule over three derived predicates, with recursion, negation, arithmetic and aggregates.
fn rule(rng: &mut Rng) -> String {
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
    let [head, first, second, third] = [0, 1, 1, 1].map(|edges| {
        pick(&["p", "q", "r", "p", "q", "edge", "edge", "edge", "step"][..6 + 3 * edges])
    });
    let chain = format!(
        "{first}({}), {second}({})",
        pick(&["X,Z", "Z,X", "X,Z"]),
        pick(&["Z,Y", "Y,Z", "Z,Y"])
    );
    let extra = pick(&[
        "X != Y",
        "X < Y",
        "not T(Y,X)",
        "not T(X,_)",
        "W = (X+1)\\3, T(W,_)",
        "#count { V : T(X,V) } < 2",
        "T(1,Y)",
    ])
    .replace('T', third);
    match rng.random_range(0..16) {
        0..=2 => format!("{head}(X,Y) :- edge(X,Y)."),
        3 => format!("0.5::{head}(X,X) :- step(X,_), X > 1."),
        4 => format!(":- {first}(0,X), {second}(X,2), {third}(2,0)."),
        5 => format!("{head}(X,(Y+1)\\3) :- {chain}."),
        6..=9 => format!("{head}(X,Y) :- {chain}, {extra}."),
        _ => format!("{head}(X,Y) :- {chain}."),
    }
}

#[test]
fn narrowing_to_the_queries_changes_no_answer() {
    for mut rng in cases(400) {
        let rules: String = (0..rng.random_range(2..7))
            .map(|_| rule(&mut rng) + "\n")
            .collect();
        let text = format!(
            "{}step(0,1). step(1,2). step(2,2). p(X,Y) :- edge(X,Y).\n{rules}",
            edges(&mut rng, 3, 5, |rng| probability(rng).to_string())
        );
        let queries = [(); 2].map(|()| {
            format!(
                "{}({},{})",
                ["p", "q", "r"].choose(&mut rng).unwrap(),
                rng.random_range(0..3),
                rng.random_range(0..3)
            )
        });
        let (program, options) = (
            Program::parse(&text).unwrap(),
            asking(&[&queries[0], &queries[1]]),
        );
        let whole = Program::parse(&ground(&program, &[])).unwrap();
        assert_same(&program.query(&options), &whole.query(&options), &text);
    }
}

/// Clingo's table of symbols is not safe for threads by itself.
#[test]
fn programs_can_be_grounded_on_several_threads_at_once() {
    let answer = |name: usize| {
        Program::parse(&format!(
            "0.5::n{name}(0). n{name}(X+1) :- n{name}(X), X < 20000."
        ))
        .unwrap()
        .probability(&format!("n{name}(20000)"))
    };
    let answers = std::thread::scope(|scope| {
        [0, 1, 2, 3]
            .map(|name| scope.spawn(move || answer(name)))
            .map(|thread| thread.join().unwrap())
    });
    assert!(
        answers
            .iter()
            .all(|answer| answer.as_ref().unwrap().upper == 0.5)
    );
}

#[test]
fn a_query_does_not_ground_the_rest_of_a_closure() {
    for closure in ["edge(X,Z), path(Z,Y)", "path(X,Z), edge(Z,Y)"] {
        let program = Program::parse(&format!(
            "0.9::edge(X,X+1) :- X = 1..200. path(X,Y) :- edge(X,Y). path(X,Y) :- {closure}."
        ))
        .unwrap();
        let (narrow, whole) = (
            ground(&program, &["path(1,201)"]).lines().count(),
            ground(&program, &[]).lines().count(),
        );
        assert!(
            narrow < 1000 && whole > 20_000,
            "{narrow} and {whole} lines"
        );
    }
}
