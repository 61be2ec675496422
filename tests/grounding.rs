//! Grounding, on programs with a known answer. `soundness/` compares it with clingo at random.

use pasp::{Emit, EmitOptions, Error, GroundingMode, Program};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::{edges, probability};
use crate::support::{Rng, asking, assert_exact, assert_same, cases, read_as};

const MODES: [GroundingMode; 2] = [GroundingMode::Auto, GroundingMode::Plain];

fn ask(file: &str, text: &str, mode: GroundingMode) -> Result<pasp::Answers, Error> {
    let mut options = asking(&["q"]);
    options.settings.grounding = mode;
    read_as(file, text)?.query(&options)
}

/// Each case is a program and the upper probability of `q`, which both modes must give.
#[track_caller]
fn check(file: &str, cases: &[(&str, f64)]) {
    for &(text, wanted) in cases {
        for mode in MODES {
            let answers = ask(file, text, mode).unwrap_or_else(|error| panic!("{mode:?}: {error}"));
            assert_exact(
                answers.queries[0].upper,
                wanted,
                &format!("{mode:?} on {text}"),
            );
        }
    }
}

/// Both modes must refuse each program at a place, with these `words`.
#[track_caller]
fn check_refused(file: &str, words: &str, texts: &[&str]) {
    for text in texts {
        for mode in MODES {
            match ask(file, text, mode) {
                Err(Error::Input(error))
                    if error.location.is_some() && error.message.contains(words) => {}
                other => panic!("{mode:?} on {text}: {other:?}"),
            }
        }
    }
}

#[test]
fn clingo_takes_no_hidden_atom_for_a_fact() {
    check(
        "a.lp",
        &[
            (
                "0.5::a. 0.25::b. m(1). n(2). p(X) :- m(X), a. p(X) :- n(X), b. q :- p(X).",
                0.625,
            ),
            (
                "0.5::a. 0.25::b. m(1). n(2). p(X) :- m(X), a. p(X) :- n(X), b. q :- not p(_).",
                0.375,
            ),
        ],
    );
}

#[test]
fn clingo_sees_every_cycle_through_an_aggregate_or_a_condition() {
    check(
        "a.lp",
        &[
            ("0.25::c. q :- r : s. s :- q, c. r :- s.", 1.0),
            (
                "0.25::c. q :- #count { 1 : q; 2 : r; 3 : c } != 1. r :- q. q :- r.",
                0.75,
            ),
        ],
    );
}

#[test]
fn comparisons_bind_as_in_clingo() {
    check(
        "a.lp",
        &[
            (
                "0.5::c. p(X) :- not X > 6, not X < 2. q :- c, #count { X : p(X) } = 5.",
                0.5,
            ),
            ("0.5::p(X) :- 9-2*X > 2, X > 0. q :- p(_).", 0.875),
            ("0.5::p(X,Y) :- X+Y <= 3, X > 0, Y > 0. q :- p(_,_).", 0.875),
            (
                "0.5::r(f(-3)). 0.5::r(f(-a)). q :- r(f(-X)), r(f(-Y)), X = 3, Y = a.",
                0.25,
            ),
            ("0.5::r(1..2). q :- X+1 = #count { Y : r(Y) }, X = 1.", 0.25),
            ("0.5::r(3). q :- r(_+1).", 0.5),
        ],
    );
}

#[test]
fn pools_heads_and_conditional_literals_bind_as_in_clingo() {
    check(
        "a.lp",
        &[
            ("0.5::p(X) :- 0 < X, X < 2**2. q :- p(_).", 0.875),
            ("0.5::p(X) :- Y = 1, 0 < X < (Y;Y+2). q :- p(_).", 0.75),
            ("p(7). 0.5::q :- p(X+(1;2)).", 0.75),
            ("0.5::c. p(X) ; X > 7 ; X < 5 :- c. q :- p(6).", 0.5),
            ("0.5::c. 0.25::p(1). q :- p(X+1) : c.", 0.625),
            (
                "0.5::p(0). t(1). q :- p(N-1), N = #count { T : t(T), T <= N }.",
                0.5,
            ),
        ],
    );
}

#[test]
fn arithmetic_merges_no_instances_of_an_element() {
    check(
        "a.lp",
        &[
            ("0.5::n(1;2). p(X+1) : n(X). q :- p(3).", 0.5),
            ("0.5::n(1;2). p(X*0.5) : n(X). q :- p(1).", 0.5),
            ("0.5::n(0). n(1). p(1/X) : n(X). q :- p(1).", 0.5),
            ("n(1). 0.5::n(2). p(1/(2-X)) : n(X). q :- p(1).", 0.5),
            ("0.5::n(1;2). q :- 2 { X/3 < 4 : n(X) }.", 0.25),
            ("0.5::n(1;2.5). q :- 2 { X < 4 : n(X) }.", 0.25),
        ],
    );
    check_refused(
        "a.lp",
        "conditional head",
        &["n(1). p(X+(1;2)) : n(X).", "n(1;2). p(X..3) : n(X)."],
    );
}

#[test]
fn conditional_heads_lose_no_instance() {
    check(
        "a.lp",
        &[
            ("r(1). p(2). p(L) : r(L) ; r(X) :- p(X). q :- p(1).", 1.0),
            (
                "0.5::p(3). t(1). p(L) : t(L) ; p(2) :- #count { L : t(L) } = 1, p(Y). q :- p(2).",
                0.5,
            ),
            (
                "0.5::q. q :- p(L) : L = 2, q. p(1..3). p(L) : r(L) :- r(2) : q. { r(1) } :- z.",
                1.0,
            ),
            (
                "-p(3). t(1). -p(L) : t(L) ; q :- #count { L : t(L) } = 1, -p(Y).",
                1.0,
            ),
            (
                "0.5::p(3). t(1). p(Y\\2) ; p(2) :- #count { L : t(L) } = 1, p(Y). q :- p(2).",
                0.5,
            ),
            ("r(0). n(0;1). 0.25::r(1). not r(L) : n(L) ; q.", 0.25),
            ("n(0;1). 0.25::r(1). not not r(L) : n(L) ; q.", 0.75),
        ],
    );
}

#[test]
fn a_least_or_greatest_term_is_right_or_refused() {
    check(
        "a.lp",
        &[
            ("0.5::p('Z';a). q :- #min { X : p(X) } = a.", 0.25),
            (
                "0.5::p(1;2). w(1.5). q :- (X,0) = #max { (Y,0) : p(Y) }.",
                0.75,
            ),
        ],
    );
    check_refused(
        "a.lp",
        "orders terms",
        &[
            "p(0.5;2). q :- (2,0) = #min { (X,0) : p(X) }.",
            "p('z z';a). q :- #max { X : p(X) } > b.",
        ],
    );
}

#[test]
fn an_open_variable_takes_the_values_of_conditions_and_offsets() {
    check(
        "a.lp",
        &[
            ("0.5::p(_). q :- #count { X : p(X), X = 4..5 } = 2.", 0.25),
            ("0.5::p(_). n(3). q :- n(X+1), p(X).", 0.5),
        ],
    );
}

#[test]
fn clingo_does_not_derail_on_bounds() {
    check(
        "a.lp",
        &[
            ("0.5::p(1..2). q :- p(X), p(Y), X > 0, X < Y, Y < X.", 0.0),
            (
                "0.5::p(1..2). q :- p(X), X > 0, #count { Y : p(Y), X <= Y, Y < X } = 0.",
                0.75,
            ),
            ("0.5::p(1). q :- p(X), -2000000000 < X < 2000000000.", 0.5),
            (
                "0.5::p(2147483647). q :- p(X), 2147483646 <= X <= 2147483647.",
                0.5,
            ),
        ],
    );
}

#[test]
fn decimals_are_numbers_in_every_comparison() {
    check(
        "a.lp",
        &[
            ("0.5::p(X) :- 1 <= X <= 5, X < 2.5. q :- p(_).", 0.75),
            ("0.5::p(X) :- 0.5 < X < 3.5. q :- p(_).", 0.875),
            (
                "0.5::p(X) :- 1 <= X <= 5, Y = X*0.5, Y < 1.2. q :- p(_).",
                0.75,
            ),
            ("0.5::p(2.5). q :- 1 { p(X) : 1 <= X <= 3 }.", 0.5),
            ("0.5::p(2.5). q :- p(X+1), X = 1.5.", 0.5),
            ("0.5::p(f(2.5)). q :- p(X), X < f(3).", 0.5),
            ("0.5::q :- X is sqrt(0.25), X =:= 0.5.", 0.5),
            ("0.5::p('z z'). q :- p(X), X > a.", 0.5),
        ],
    );

    let program = Program::parse("0.5::small(X) :- X < 3.").unwrap();
    assert_eq!(program.probability("small(2.5)").unwrap().upper, 0.5);
}

#[test]
fn a_fault_in_an_instance_that_the_body_rejects_is_none() {
    check(
        "a.pl",
        &[
            ("n(0). n(4). P::q :- n(X), X > 0, P is 1/X.", 0.25),
            ("n(0). n(4). ok(4). P::q :- n(X), P is 1/X, ok(X).", 0.25),
            (
                "n(1). n(5). P::q :- n(X), X-1 > 0, A is 1/(X-1), B is 2/(X-1), P is A+B.",
                0.75,
            ),
            (
                "n(a). n(4). num(4). 0.5::q :- n(X), num(X), Y is X+1, Y > 4.",
                0.5,
            ),
        ],
    );
    check(
        "a.lp",
        &[
            (
                "n(1..12). 0.5::f(0,1). f(N,G*N) :- f(N-1,G), n(N). q :- f(12,479001600).",
                0.5,
            ),
            (
                "n(3;100000). m(3). 0.5::q :- #count { X*X : n(X), m(X) } = 1.",
                0.5,
            ),
            ("n(6). 0.5::p(1;2147483647). q :- n(X), p(X-5).", 0.5),
            (
                "w(2;0.5). 0.5::q :- w(X), X > 1, #count { Y : Y = 1..X } = 2.",
                0.5,
            ),
            // Demand would square 100000 before it knows that `m` lacks it.
            (
                "0.5::m(2). m(X) :- m(Y), e(Y,X). e(2,3). r(X) :- Y = X*X, m(X), m(Y-1). \
                 r(X) :- r(Y), e(Y,X). q :- r(100000). q :- r(2).",
                0.5,
            ),
        ],
    );
}

#[test]
fn a_fault_in_an_instance_that_the_body_admits_is_an_error() {
    check_refused(
        "a.pl",
        "undefined",
        &[
            "n(0). n(4). P::q :- n(X), X >= 0, P is 1/X.",
            "n(0). 0.5::q :- n(X), A is 1/X, B is 2/X, A < B.",
            "n(0). 0.5::ok(0). q :- n(X), ok(X), 1/X > 0.",
        ],
    );
}

#[test]
fn nothing_wraps_at_32_bits() {
    check_refused(
        "a.lp",
        "32 bits",
        &[
            "p(2000000000;2000000001). q :- S = #sum { X : p(X) }.",
            "p(-2000000000;-2000000001). q :- #sum { X : p(X) } < -2147483647.",
            "n(1..3). q :- S = #sum { 1000000000,X : n(X) }.",
            "p(2147483647). q :- p(X-5).",
            "p(2147483647). q :- p(Y), Y = X-5.",
            "n(2147483647). p(N-1..N) :- n(N).",
            "n(100000). p(100000). q :- n(X), p(X*X/X).",
            "n(100000). q :- n(X), not p(X*X).",
            "n(100000). q :- #count { X*X : n(X) } = 1.",
            "p(1). q :- p(X), X = -2000000000..2000000000.",
        ],
    );
    check(
        "a.lp",
        &[(
            "p(a,2000000000;b,2000000001). 0.5::q :- p(K,_), S = #sum { X : p(K,X) }, S > 2000000000.",
            0.5,
        )],
    );
}

#[test]
fn demand_drops_no_odd_loop() {
    let computing = "0.25::q. n(1). m(Y) :- n(X), Y = X+1.";
    for rules in [
        "keen(_). 0.5::bad(2). p(X) :- bad(X), keen(X), not p(X).",
        "0.5::c. p(X) :- c, not p(X). r :- p(7), m(7).",
    ] {
        for mode in MODES {
            let answers = ask("a.lp", &format!("{computing} {rules}"), mode).unwrap();
            assert_eq!(answers.inconsistent, 0.5, "{mode:?} on {rules}");
        }
    }
}

#[test]
fn an_external_is_lost_only_to_a_rule_that_can_fire() {
    check(
        "a.lp",
        &[
            ("#external q. [true] f. q :- not f.", 1.0),
            (
                "#external q. [true] q :- r. r :- s. 0.5::r :- s. s :- 1 = 2.",
                1.0,
            ),
            ("#external q : r. [true] 0.5::r :- s. s :- 1 = 2.", 0.0),
            ("#external q. [true] 0.5::c. q :- c.", 0.5),
            ("#external q. [true] #external q. [release]", 0.0),
            ("#external q. [release] #external q. [true]", 0.0),
        ],
    );

    let answers = ask(
        "a.lp",
        "#external q. [free] 0.5::c. q :- c.",
        GroundingMode::Auto,
    )
    .unwrap();
    assert!(answers.warnings[0].message.contains("no effect"));

    let contested = "#external q. [true] #external q. [false]";
    let answers = ask("a.lp", contested, GroundingMode::Auto).unwrap();
    assert!(answers.warnings[0].message.contains("two values"));
}

#[test]
fn evidence_cannot_hang_on_a_cycle_through_negation() {
    check_refused(
        "a.lp",
        "for certain",
        &["0.5::q. a :- not b. b :- not a. evidence(q) :- a."],
    );
}

/// A safe rule over three derived predicates, with recursion, negation, arithmetic and aggregates.
fn rule(rng: &mut Rng) -> String {
    const HEADS: [&str; 6] = ["p", "q", "r", "p", "q", "edge"];
    const TESTED: [&str; 9] = ["p", "q", "r", "p", "q", "edge", "edge", "edge", "step"];
    const TESTS: [&str; 7] = [
        "X != Y",
        "X < Y",
        "not T(Y,X)",
        "not T(X,_)",
        "W = (X+1)\\3, T(W,_)",
        "#count { V : T(X,V) } < 2",
        "T(1,Y)",
    ];
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();

    let head = pick(&HEADS);
    let [first, second, third] = [(); 3].map(|()| pick(&TESTED));
    let left = pick(&["X,Z", "Z,X", "X,Z"]);
    let right = pick(&["Z,Y", "Y,Z", "Z,Y"]);
    let chain = format!("{first}({left}), {second}({right})");
    let test = pick(&TESTS).replace('T', third);

    match rng.random_range(0..16) {
        0..=2 => format!("{head}(X,Y) :- edge(X,Y)."),
        3 => format!("0.5::{head}(X,X) :- step(X,_), X > 1."),
        4 => format!(":- {first}(0,X), {second}(X,2), {third}(2,0)."),
        5 => format!("{head}(X,(Y+1)\\3) :- {chain}."),
        6..=9 => format!("{head}(X,Y) :- {chain}, {test}."),
        _ => format!("{head}(X,Y) :- {chain}."),
    }
}

/// The text of the ground program for `queries`, or with none the whole of it.
fn ground(program: &Program, queries: &[&str]) -> String {
    let mut options = EmitOptions::default();
    options.emit = Emit::Ground;
    options.queries = asking(queries).queries;
    program.emit(&options).unwrap().text
}

#[test]
fn narrowing_to_the_queries_changes_no_answer() {
    for mut rng in cases(400) {
        let rules: String = (0..rng.random_range(2..7))
            .map(|_| rule(&mut rng) + "\n")
            .collect();
        let facts = edges(&mut rng, 3, 5, |rng| probability(rng).to_string());
        let text = format!("{facts}step(0,1). step(1,2). step(2,2). p(X,Y) :- edge(X,Y).\n{rules}");
        let queries = [(); 2].map(|()| {
            let predicate = ["p", "q", "r"].choose(&mut rng).unwrap();
            format!(
                "{predicate}({},{})",
                rng.random_range(0..3),
                rng.random_range(0..3)
            )
        });
        let program = Program::parse(&text).unwrap();
        let mut options = asking(&[&queries[0], &queries[1]]);
        let narrowed = program.query(&options);

        let printed = Program::parse(&ground(&program, &[])).unwrap();
        assert_same(&narrowed, &printed.query(&options), &text);
        options.settings.grounding = GroundingMode::Plain;
        assert_same(&narrowed, &program.query(&options), &text);
    }
}

#[test]
fn a_query_does_not_ground_the_rest_of_a_closure() {
    for closure in [
        "edge(X,Z), path(Z,Y)",
        "path(X,Z), edge(Z,Y)",
        "path(X,Z), path(Z,Y)",
    ] {
        let text = format!(
            "0.9::edge(X,X+1) :- X = 1..200. path(X,Y) :- edge(X,Y). path(X,Y) :- {closure}."
        );
        let program = Program::parse(&text).unwrap();

        let narrow = ground(&program, &["path(1,201)"]).lines().count();
        let whole = ground(&program, &[]).lines().count();
        assert!(
            narrow <= 1000 && whole > 20_000,
            "{narrow} and {whole} lines"
        );
    }
}

#[test]
fn the_choices_of_a_doubled_closure_keep_their_names() {
    let closure = "'Trusts'(A,C) :- 'Trusts'(A,B), 'Trusts'(B,C).";
    let facts = "0.5::'Trusts'(1,2). 0.5::'Trusts'(2,X) :- X = 3. 0.5::'Trusts'(1,3).";
    check(
        "a.pl",
        &[(&format!("{closure} {facts} q :- 'Trusts'(1,3)."), 0.625)],
    );

    let text =
        format!("{closure} ?::'Trusts'(1,2). ?::'Trusts'(2,3..4). utility('Trusts'(1,3),1).");
    let costs = "utility('Trusts'(2,4),-1).";
    let program = read_as("a.pl", &format!("{text} {costs}")).unwrap();
    let strategy = program.decide(&Default::default()).unwrap();
    assert_eq!(strategy.decisions, ["'Trusts'(1,2)", "'Trusts'(2,3)"]);
}

/// Clingo's table of symbols is not safe for threads by itself.
#[test]
fn programs_can_be_grounded_on_several_threads_at_once() {
    let answer = |name: usize| {
        let text = format!("0.5::n{name}(0). n{name}(X+1) :- n{name}(X), X < 20000.");
        Program::parse(&text)
            .unwrap()
            .probability(&format!("n{name}(20000)"))
    };
    std::thread::scope(|scope| {
        for thread in [0, 1, 2, 3].map(|name| scope.spawn(move || answer(name))) {
            assert_eq!(thread.join().unwrap().unwrap().upper, 0.5);
        }
    });
}
