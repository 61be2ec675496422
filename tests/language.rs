//! What programs mean, in each dialect.

use pasp::{Program, ReadOptions};

use crate::support::{Folder, asking, assert_exact, read_as, with};

/// Each case is a program and the upper probability of `q`.
#[track_caller]
fn check(file: &str, cases: &[(&str, f64)]) {
    for &(text, wanted) in cases {
        let answer = read_as(file, text)
            .and_then(|program| program.probability("q"))
            .unwrap_or_else(|error| panic!("{error}"));
        assert_exact(answer.upper, wanted, text);
    }
}

#[test]
fn choices_are_made_once_for_each_instance() {
    check(
        "a.lp",
        &[
            ("0.5::q. 0.5::q.", 0.75),
            ("0.5::p(1). 0.5::p(2). q :- p(X).", 0.75),
            ("0.5::p(1,a). 0.5::p(1,b). r(X) :- p(X,Y). q :- r(1).", 0.75),
            (
                "0.5::p(1). 0.5::p(2). p(3) :- p(1). q :- p(X), X > 1.",
                0.75,
            ),
            ("0.5::p(1..3). q :- p(_).", 0.875),
            ("0.5::p(1;2,3). q :- p(1), p(2,3).", 0.25),
            ("0.5::p((1;2),a). q :- p(1,a), p(2,a).", 0.25),
            ("b(1..2). 0.5::q :- b(_).", 0.75),
            ("b(1..2). 0.5::q :- b(X).", 0.75),
            ("b(1..2). 0.5::q :- not c(_), #count { X : b(X) } > 1.", 0.5),
            ("a. b. 0.5::q :- (a ; b).", 0.5),
            ("0.2::a; 0.3::b. q :- not a, not b.", 0.5),
            ("a:0.2 ; b:0.3. q :- b.", 0.3),
            (
                "n(1..2). 0.5::a(X); 0.5::b(X) :- n(X). q :- a(1), b(2).",
                0.25,
            ),
            ("0.5::q; 0.25::q.", 0.75),
            (
                "0.5::a. 0.5::b :- not a, c, not d. c. 0.5::q :- b. 0.5::q :- d.",
                0.125,
            ),
            (
                "0.5::e(1,2). p(X,Y) :- e(X,Y). p(X,Y) :- p(X,Z), e(Z,Y). 0.5::p(2,3). 0.5::q :- p(1,2), not p(2,3).",
                0.125,
            ),
            ("0.5::p(X+1) :- X = 1..2. q :- p(3), not p(1).", 0.5),
            ("0.4::-p. 0.5::p. q :- p.", 0.3),
            (
                "0.4::b(1..3). (f(X) | b(X))[0, 1/2]. q :- f(1).",
                0.4 * 0.64,
            ),
        ],
    );
}

#[test]
fn numbers_keep_their_precision() {
    check(
        "a.lp",
        &[
            ("0.999999999999::a. q :- not a.", 1e-12),
            ("1/3::a; 1/3::b; 1/3::c. q :- not a, not b, not c.", 0.0),
            ("0.5::a; 0.499999999999::b. q :- not a, not b.", 1e-12),
            ("1e-150::a. 1e-150::b. q :- a, b.", 1e-300),
            ("1e-20::a(1..2). q :- a(_).", 2e-20),
            ("#const n = 4. 1/n::q.", 0.25),
            ("w(4). P::q :- w(W), P is 1/W.", 0.25),
            ("w(0.5). 1-P*P::q :- w(P).", 0.75),
            ("w(0.25). w(2). 0.5::q :- w(X), X < 1.", 0.5),
            ("w(-0.5). 0.5::q :- w(X), -X = 0.5, X < 0.", 0.5),
            (
                "0.5::q :- 7/2 = 3, -7\\2 = -1, 2**3 = 8, |2-5| = 3, X = -2147483647, X < 0.",
                0.5,
            ),
        ],
    );
}

#[test]
fn clingo_keeps_its_meaning() {
    check(
        "a.lp",
        &[
            ("0.5::a. 0.5::b. q :- a; b.", 0.25),
            ("0.5::--b(1;2). q :- b(1), --b(2).", 0.25),
            ("0.5::a. %* 0.5::q. %* nested *% *% q :- a.", 0.5),
            (
                "0.5::a. #external e. #external t. [true] #external f. [free] q :- a, not e, t, f.",
                0.5,
            ),
            (
                "0.5::a. #program later. q. #program base. q :- a. #show q/0. #defined z/1.",
                0.5,
            ),
            ("0.5::p(1..3). q :- N = #count { X : p(X) }, N = 2.", 0.375),
            ("0.5::r(3). p(X) :- r(X+1). q :- p(2).", 0.5),
            ("0.5::r(3). p(X) :- r(Y), Y = 2*X+1. q :- p(1).", 0.5),
            ("0.5::p(X) :- 1 <= X <= 3. q :- p(2).", 0.5),
            ("0.5::p(1..2). q :- p(X) : X = 1..2.", 0.25),
            ("0.5::p(1..2). 1 { s(X) : p(X) } 1. q :- s(1).", 0.5),
            (
                "0.5::p(a,(1,\"s\")). q :- p(X,(_,S)), X = a, S = \"s\".",
                0.5,
            ),
            ("#const a = 1. 0.5::a. 0.5::p(a). q :- a, p(1).", 0.25),
            ("0.5::a'. q :- a', X' = 1, X' > 0.", 0.5),
            (
                "0.5::__pc0. 0.5::__pq0(1). 0.5::b :- __pc0. q :- b, __pq0(__PX41).",
                0.125,
            ),
            ("query(1). 0.5::q :- query(X).", 0.5),
        ],
    );
}

#[test]
fn prolog_habits_work() {
    check(
        "a.pl",
        &[
            ("0.5::a. 0.5::b. q :- a ; b.", 0.75),
            ("0.5::a. 0.5::b. q :- \\+ (a, b).", 0.75),
            ("0.5::a. 0.5::b. q :- not(a ; b), true.", 0.25),
            ("0.5::p(1). 0.5::p(2). q :- \\+ p(X).", 0.25),
            ("0.5::p(1,a). n(1). q :- n(X), \\+ p(X,_y).", 0.5),
            (
                "0.5::p(X) :- between(1,3,X). q :- p(X), p(Y), X \\= Y, X + Y =:= 3.",
                0.25,
            ),
            (
                "0.5::q :- X is 7/2, X > 3.4, 3 is 7//2, 1 is -5 mod 2, 8 is 2^3, 2 is max(1,2).",
                0.5,
            ),
            (
                "0.5::p('Ann B'). 0.5::p('abc'). 0.5::p('1'). q :- p('Ann B'), p(abc), \\+ p(1).",
                0.25,
            ),
            (
                "0.5::été(Année) :- Année = 1. q :- été(1), 'Zoe' @< ann, ann @< 'b c'.",
                0.5,
            ),
            ("%* not a block\n0.5::q <- a. a.", 0.5),
            (
                ":- use_module(library(pita)).\n:- if(current_predicate(use_rendering/1)).\n:- endif.\n:- pita.\nq:0.5.",
                0.5,
            ),
            (
                "0.5::a. 0.5::b. c :- a ; b. evidence(c). evidence(b, false). q :- a.",
                1.0,
            ),
        ],
    );
}

#[test]
fn unbound_head_variables_take_the_values_that_are_asked_for() {
    check(
        "a.pl",
        &[
            ("0.2::keen(_). n(1). n(2). q :- n(X), keen(X).", 0.36),
            ("0.2::keen(_). n(a). n(b). q :- keen(_).", 0.36),
            (
                "0.2::keen(_). n(1). q :- n(X), Y is X + 5, keen(f(Y)).",
                0.2,
            ),
            (
                "0.5::e(a,b). p(X,X). p(X,Y) :- p(X,Z), e(Z,Y). q :- p(a,b).",
                0.5,
            ),
            (
                "0.5::rain(0). 0.9::rain(T) :- T > 0, S is T - 1, rain(S). q :- rain(3).",
                0.5 * 0.729,
            ),
            (
                "0.5::up(0). up(T) :- T > 0, S is T - 1, \\+ up(S). q :- up(5), \\+ up(0).",
                0.5,
            ),
            ("0.5::h(T); 0.5::t(T). q :- between(1,3,X), h(X).", 0.875),
        ],
    );
}

#[test]
fn open_queries_stand_for_their_instances() {
    let program = Program::parse(
        "0.1::p(2). 0.2::p('B c'). n(7). query(p(_)). query(p(X)) :- n(X). #query(p(2) | not p(7))",
    )
    .unwrap();
    let answers = program.query(&asking(&[])).unwrap().queries;
    let rows: Vec<_> = answers
        .iter()
        .map(|answer| {
            (
                answer.query.as_str(),
                answer.evidence.as_str(),
                answer.upper,
            )
        })
        .collect();
    assert_eq!(
        rows,
        [
            ("p(2)", "", 0.1),
            ("p('B c')", "", 0.2),
            ("p(7)", "", 0.0),
            ("p(2)", "not p(7)", 0.1)
        ]
    );
}

#[test]
fn files_include_each_other_once_and_constants_are_overridden() {
    let folder = Folder::with(&[
        ("main.lp", "#include \"facts.lp\". #const n = 1. q :- p(_)."),
        ("facts.lp", "#include \"main.lp\". 0.5::p(1..n)."),
    ]);
    let options = with(|options: &mut ReadOptions| options.constants.push("n=2".to_owned()));
    let program =
        Program::read(&[folder.path("main.lp"), folder.path("facts.lp")], &options).unwrap();
    assert_eq!(program.probability("q").unwrap().upper, 0.75);
}
