//! What programs mean, in each dialect.

use pasp::{OptimizeOptions, Program, ReadOptions};

use crate::support::{Folder, asking, assert_exact, read_as, with};

/// Each case is a program and the upper probability of `q`.
#[track_caller]
fn check(file: &str, cases: &[(&str, f64)]) {
    for &(text, wanted) in cases {
        let answer = read_as(file, text)
            .and_then(|program| program.probability("q"))
            .unwrap_or_else(|error| panic!("{text}\n{error}"));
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
            ("a(1). b(1). 0.5::q :- (a(X) ; b(X)).", 0.5),
            ("a(1). b(1). 0.5::q :- (a(X) ; b(Y)).", 0.75),
            ("a(()). b. 0.5::q :- (a(X) ; b).", 0.75),
            ("0.5::q :- _ = 1..2.", 0.75),
            ("b(1..2). 0.5::q :- b(1..2).", 0.5),
            ("#const r = 1..2. a. 0.5::p(r) :- a. q :- p(1), p(2).", 0.25),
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
                "0.5::e(1,2). p(X,Y) :- e(X,Y). p(X,Y) :- p(X,Z), e(Z,Y).
                 0.5::p(2,3). 0.5::q :- p(1,2), not p(2,3).",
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
fn statistical_statements_count_the_atoms_that_they_choose() {
    check(
        "a.lp",
        &[
            (
                "#const n = 2. 0.5::b(1). (f(X,n) | b(X))[1, 1]. q :- f(1,2).",
                0.5,
            ),
            (
                "#const n = 2. 0.5::b(1). (f(X,n) | b(X))[0, 0]. q :- f(1,2).",
                0.0,
            ),
            ("0.5::b. (f(1;2) | b)[0.5, 0.5]. q :- f(1), not f(2).", 0.5),
            ("0.5::b. (f(1;2) | b)[0.5, 0.5]. q :- f(1), f(2).", 0.0),
            ("0.5::b. (f(1..2) | b)[0.5, 0.5]. q :- f(1), not f(2).", 0.5),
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
            ("P::q :- P = 1/2.", 0.5),
            ("w(4). P::q :- w(W), 1-1/W = P, W/3 = 1.", 0.75),
            ("0.5::q :- not between(1,3,2.5), not between(1,3,a).", 0.5),
            ("w(2.5). w(a). w(7). 0.5::q :- w(X), between(1,inf,X).", 0.5),
            ("0.5::q :- between(1,inf,X), X < 3.", 0.75),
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
fn a_colon_in_a_head_starts_a_condition_wherever_clingo_reads_one() {
    check(
        "a.lp",
        &[
            ("0.2::b. q : not b.", 0.8),
            ("0.2::b. c. q : not not b, c.", 0.2),
            ("0.2::b(1). q : not b(_) ; c.", 0.8),
            ("0.2::-b. q : -b.", 0.2),
            ("0.2::b. q : X < 2 :- b, X = 1.", 0.2),
            ("w(0.3). q : P :- w(P).", 0.3),
        ],
    );
}

#[test]
fn the_corners_of_the_clingo_grammar_are_read() {
    check(
        "a.lp",
        &[
            ("#!/usr/bin/env clingo\n0.5::q.", 0.5),
            ("0.5::q. %* a % b *% q.\n *%", 0.5),
            (
                "0.5::q :- (,) = (), ||-1|| = 1, |1-|-2|| = 1, 1?-2 = -1, _'X = 1.",
                0.5,
            ),
            (
                "0.5::q :- X = 2, -X**2 = 4, -2**2 = 4, 2**3**2 = 512, 1^2?3&4 = 3.",
                0.5,
            ),
            (
                "0.5::q :- #inf { } #sup, { } ~(-3), { } \"s\", { } is.",
                0.5,
            ),
            ("0.5::a. #infimum { q } :- a.", 0.5),
            ("0.5::q. {a}.1{b}.", 0.5),
            ("#const n = 0. 0.5::q. 0.5::a. n < -1 :- a.", 0.25),
        ],
    );
}

#[test]
fn clingo_directives_keep_their_meaning() {
    check(
        "a.lp",
        &[
            ("#const n = 1. #const n = 2. [override] 1/n::q.", 0.5),
            (
                "#const n = 2. [override] #const n = 1. [default] 1/n::q.",
                0.5,
            ),
            ("0.5::q. #program base(t). q.", 0.5),
            ("#program base(). 0.5::q.", 0.5),
            (
                "0.5::a. b. #external e : b; #count { 1 : b } > 0. [true] q :- a, e.",
                0.5,
            ),
            ("#const v = true. #external e. [v] 0.5::q :- e.", 0.5),
            (
                "v(1,true). v(2,false). #external e(N) : v(N,V). [V] 0.5::q :- e(N).",
                0.5,
            ),
        ],
    );
}

#[test]
fn no_predicate_name_is_reserved() {
    check(
        "a.lp",
        &[
            ("0.5::q. 0.5::if(1). :- if(X).", 0.25),
            ("0.5::q. :- pita. 0.5::pita.", 0.25),
            ("0.5::q. 0.5::use_module(a). :- use_module(a).", 0.25),
            ("0.5::q. 0.5::a. :- if = if, a.", 0.25),
            (
                "0.5::q. 0.5::prob_optimize(1). :- prob_optimize(1). prob_optimize.",
                0.25,
            ),
            (
                "decision. map(1). is. mod(2). 0.5::q :- decision, map(1), is, mod(2).",
                0.5,
            ),
            ("evidence(knife). 0.5::q :- evidence(X).", 0.5),
            ("0.5::q :- not normal(1).", 0.5),
        ],
    );
}

#[test]
fn cplint_wrappers_are_skipped_in_any_dialect() {
    let text = ":- use_module(library(pita)). :- use_module(library(lists), [member/2]).
                :- if(current_predicate(use_rendering/1)). :- use_rendering(c3). :- endif.
                :- if(\\+ a). :- pita. :- begin_lpad. q:0.5. :- end_lpad.";
    for file in ["a.lp", "a.pl"] {
        let answers = read_as(file, text).unwrap().query(&asking(&["q"])).unwrap();
        assert_eq!(answers.queries[0].upper, 0.5);
        assert_eq!(answers.warnings, []);
    }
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
            (
                "0.5::q :- X = 3, -9 is -X**2, -9 is -X^2, 9 is (-X)**2, 9 is -3**2.",
                0.5,
            ),
            ("0.5::q :- between(1,inf,5), \\+ between(1,inf,0).", 0.5),
            ("p('a\\tb'). 0.5::q :- \\+ p(atb).", 0.5),
            ("#const v = false. 0.5::a. evidence(a, v). q :- \\+ a.", 1.0),
            ("%* not a block\n0.5::q <- a. a.", 0.5),
            (
                ":- use_module(library(pita)).
                 :- if(current_predicate(use_rendering/1)). :- endif. :- pita.
                 q:0.5.",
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
    let text = "0.1::p(2). 0.2::p('B c'). n(7).
                query(p(_)). query(p(X)) :- n(X). #query(p(2) | not p(7))";
    let answers = Program::parse(text)
        .unwrap()
        .query(&asking(&[]))
        .unwrap()
        .queries;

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
fn a_negated_atom_does_not_narrow_an_open_query() {
    let program = Program::parse("0.5::p(1..2). 0.5::r(1).").unwrap();
    let answers = program.query(&asking(&["p(X), not r(X)"])).unwrap().queries;

    let uppers: Vec<f64> = answers.iter().map(|answer| answer.upper).collect();
    assert_eq!(uppers, [0.25, 0.5]);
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

/// The program that the files `roots` of `folder` make.
fn read_from(folder: &Folder, roots: &[&str]) -> Program {
    let paths: Vec<_> = roots.iter().map(|name| folder.path(name)).collect();
    Program::read(&paths, &ReadOptions::default()).unwrap()
}

#[test]
fn an_include_inherits_the_program_part_and_returns_to_base() {
    let inner = "0.5::p(1). #program base. 0.5::p(2). #program other. 0.5::p(3).";
    let main = "#program other. #include \"inner.lp\". q :- p(_).";
    let folder = Folder::with(&[("main.lp", main), ("inner.lp", inner)]);

    let answer = read_from(&folder, &["main.lp"]).probability("q").unwrap();
    assert_eq!(answer.upper, 0.5);
}

#[test]
fn an_include_is_looked_for_where_its_own_system_looks() {
    let folder = Folder::with(&[("facts.pl", "0.25::q.")]);
    for (name, text) in [
        ("inner/facts.pl", "0.75::q."),
        ("inner/main.lp", "#include \"facts.pl\"."),
        ("inner/main.pl", ":- consult(facts)."),
        ("inner/module.lp", ":- use_module(facts)."),
        ("inner/library.lp", "#include \"far.lp\"."),
        ("far/far.lp", "0.125::q."),
    ] {
        std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path(name), text).unwrap();
    }

    for (file, wanted, is_ambiguous) in [
        ("main.lp", "0.25", true),
        ("main.pl", "0.75", true),
        ("module.lp", "0.75", true),
        ("library.lp", "0.125", false),
    ] {
        let output = folder.run(&format!("CLINGOPATH=far pasp query inner/{file} --query q"));
        let table = String::from_utf8(output.stdout).unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(
            table.trim_end().ends_with(wanted),
            "{file}: {table}{messages}"
        );
        assert_eq!(messages.contains("this includes"), is_ambiguous, "{file}");
    }
}

#[test]
fn a_program_that_is_written_back_means_what_was_optimized() {
    let task = "prob_optimize(q, [], [q > 0.5], _). q :- h.";
    for rules in [
        "a(1..2). b. optimizable [0.2,0.3]::h :- (a(X) ; b).",
        "a(1..2). b. optimizable [0.2,0.3]::h :- (b ; a(X)).",
        "a :- 1 = 1.optimizable [0.6,0.7]::h.",
        "optimizable [0.6,0.7]::h. #program other. h.",
    ] {
        let folder = Folder::with(&[("rules.lp", rules), ("task.lp", task)]);
        let program = read_from(&folder, &["rules.lp", "task.lp"]);
        let optimum = program.optimize(&OptimizeOptions::default()).unwrap();

        let none_fires: f64 = optimum
            .parameters
            .iter()
            .map(|parameter| 1.0 - parameter.probability)
            .product();
        let again = Program::parse(&optimum.program)
            .unwrap()
            .probability("q")
            .unwrap();
        assert_exact(again.upper, 1.0 - none_fires, &optimum.program);
    }
}
