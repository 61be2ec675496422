//! What terms, goals and choices mean.

use super::{ask, check};
use crate::support::{Folder, assert_exact, read_as};

#[test]
fn terms_are_data() {
    check(&[
        ("0.5::score(2-1). q :- score(3-2).", 0.0),
        ("0.5::score(2-1). q :- score(A-B), A > B.", 0.5),
        ("0.5::score(2-1). 0.5::q :- score(2-1).", 0.25),
        ("0.5::q :- 1+2 = X+Y, X < Y.", 0.5),
        ("0.5::p(1.0). q :- p(1).", 0.0),
        ("0.5::p('abc'). q :- p(abc).", 0.5),
        ("0.5::p(10000000000). q :- X is 10**10, p(X).", 0.5),
        (
            ":- op(700, xfx, likes). 0.5::a likes b. q :- _ likes b.",
            0.5,
        ),
        ("P::q :- P = 1/2.", 0.5),
        ("P::p(P). q :- p(1/4), p(0.25).", 0.0625),
    ]);
}

#[test]
fn goals_see_the_bindings_made_so_far() {
    check(&[
        ("0.5::p(k). q :- X == k, p(X).", 0.0),
        ("0.5::p(k). q :- X \\== k, p(X).", 0.5),
        ("0.5::p(j). q :- X \\= k, p(X).", 0.0),
        ("0.5::p(1). n(2). q :- \\+ p(X), n(X).", 0.5),
        ("0.5::p(1). n(2). q :- n(X), \\+ p(X).", 1.0),
        // An answer of `r(_)` is not the atom `r(2)`.
        (
            "0.5::p(1). r(X) :- \\+ p(X), X = 2. q :- r(2), \\+ r(_).",
            0.5,
        ),
    ]);
}

#[test]
fn recursion_ends_on_cycles_and_on_the_left() {
    let edges = "0.5::e(a,b). 0.5::e(b,a). 0.5::e(b,c). p(X,Y) :- e(X,Y). q :- p(a,a), p(a,c).";
    for step in ["p(X,Z), e(Z,Y)", "e(X,Z), p(Z,Y)", "p(X,Z), p(Z,Y)"] {
        check(&[(&format!("{edges} p(X,Y) :- {step}."), 0.125)]);
    }
}

#[test]
fn cycles_through_negation_keep_their_answer_sets() {
    let even = ask("0.4::c. a :- c, \\+ b. b :- \\+ a.", &["a"]);
    assert_eq!((even.queries[0].lower, even.queries[0].upper), (0.0, 0.4));

    for (rule, inconsistent) in [
        ("a(X) :- c(X), \\+ a(X).", 0.5),
        ("0.5::a(X) :- c(X), \\+ a(X).", 0.25),
        ("a(X) :- ( c(X), \\+ a(X) ; X = 2 ).", 0.5),
    ] {
        let unasked = ask(&format!("0.5::q. 0.5::c(1). {rule}"), &["q"]);
        assert_eq!(unasked.inconsistent, inconsistent, "{rule}");
        assert_eq!(unasked.queries[0].upper, 0.5 * (1.0 - inconsistent));
    }
}

#[test]
fn a_headless_clause_is_a_constraint_only_if_it_is_uncertain() {
    check(&[("0.5::q. setup. :- setup. :- writeln(hello).", 0.5)]);
    assert_eq!(ask("0.5::q. 0.2::a. :- a.", &["q"]).inconsistent, 0.2);
}

#[test]
fn negated_heads_inhibit_in_every_dialect() {
    for (text, wanted) in [
        ("0.8::q. 0.5::frost. \\+q :- frost.", 0.4),
        ("0.8::q. 0.25::\\+q.", 0.6),
        (
            "0.5::p(1). p(2). b(1). 0.5::\\+p(X) :- b(X). q :- p(1), p(2).",
            0.25,
        ),
        ("q. 0.2::\\+q; 0.3::other.", 0.8),
    ] {
        for file in ["a.pl", "a.lp"] {
            let answer = read_as(file, text).unwrap().probability("q").unwrap();
            assert_exact(answer.lower, wanted, text);
            assert_exact(answer.upper, wanted, text);
        }
    }
}

#[test]
fn findall_over_uncertain_goals_has_a_list_for_each_world() {
    let coins = "0.5::c(1). 0.4::c(2). 0.1::c(3).";
    for (body, wanted) in [
        ("findall(X, c(X), [1,3])", 0.03),
        ("findall(X, c(X), [3,1])", 0.0),
        ("findall(X, c(X), [])", 0.27),
        ("all(X, c(X), _)", 0.73),
        ("findall(X, c(X), L), sum_list(L, 3)", 0.21),
        ("findall(x, (c(1) ; c(1)), L), length(L, 2)", 0.5),
        ("all(x, (c(1) ; c(2)), [x])", 0.7),
        ("aggregate_all(count, c(_), 3)", 0.02),
        ("forall(member(X, [1,2]), c(X))", 0.2),
    ] {
        check(&[(&format!("{coins} q :- {body}."), wanted)]);
    }

    let count = "0.5::c(X) :- between(1,40,X). q :- findall(x, c(_), L), length(L, 1).";
    check(&[(count, 40.0 * 0.5f64.powi(40))]);
}

#[test]
fn a_cut_commits_to_what_is_certain() {
    check(&[
        (
            "m(X,Y,X) :- X >= Y, !. m(_,Y,Y). 0.5::c(_). q :- m(3,2,M), c(M).",
            0.5,
        ),
        ("n(1). n(2). 0.5::c(_). q :- n(X), !, c(X).", 0.5),
        ("0.3::a. 0.6::b. q :- ( 1 > 2 -> a ; b ).", 0.6),
        (
            "n(0). n(X) :- n(Y), X is Y+1. 0.5::q :- n(X), X > 3, !.",
            0.5,
        ),
        ("0.3::r(1,a). r(2,b). q :- cut(r(b)).", 1.0),
        ("0.3::r(1,a). r(2,b). q :- cut(r(X)), X = b.", 0.7),
    ]);
}

#[test]
fn a_definition_overrides_the_library_for_the_program_alone() {
    check(&[
        ("0.5::member(ann, club). q :- member(ann, club).", 0.5),
        ("member(_,_) :- fail. 0.5::q :- memberchk(1, [1]).", 0.5),
        ("0.5::length(rod, 3). q :- length(rod, _).", 0.5),
    ]);
}

#[test]
fn draws_from_a_list_are_choices() {
    check(&[
        ("q :- select_uniform(id, [a,b,c,d], c, _).", 0.25),
        ("q :- select_weighted(id, [1,3], [a,b], b, [a]).", 0.75),
        ("d(X):uniform(X,[1,2,3,4]). q :- d(X), X > 1.", 0.75),
        ("d(X):uniform(X,[1,2]). q :- d(1), d(2).", 0.0),
        ("d(X):discrete(X,[a:0.2,b:0.8]). q :- d(b).", 0.8),
    ]);
}

#[test]
fn the_host_of_a_cplint_file_counts_where_the_model_calls_it() {
    let text = ":- use_module(library(pita)). :- pita.
                :- begin_lpad. :- action a/0.
                a:0.5. q:0.5 :- a, db(twice(2,X)), X = 4, 2 is 4/2.
                :- end_lpad.
                twice(X,Y) :- Y is 2*X.
                chart(C) :- prob(q,P), C = c3{data: P}.";
    check(&[(text, 0.25)]);
}

#[test]
fn files_consult_each_other() {
    let folder = Folder::with(&[
        ("main.pl", ":- [facts]. q :- p([_|_])."),
        ("facts.pl", ":- consult(main). 0.25::p([a])."),
    ]);
    let program = pasp::Program::read(&[folder.path("main.pl")], &Default::default()).unwrap();
    assert_eq!(program.probability("q").unwrap().upper, 0.25);
}

#[test]
fn deep_recursion_needs_no_stack() {
    check(&[(
        "total([], 0). total([X|Xs], S) :- total(Xs, T), S is T + X.
         0.5::q :- numlist(1, 100000, L), total(L, 5000050000), reverse(L, [100000|_]).",
        0.5,
    )]);
}

#[test]
fn what_only_clingo_can_mean_goes_to_clingo() {
    check(&[
        ("0.5::p(1..2). q :- p(3-1).", 0.5),
        ("0.5::p(1;2). q :- p(2).", 0.5),
        ("x:uniform(0,4). q :- below(x,1).", 0.25),
    ]);

    for (text, wanted, words) in [
        (
            "0.2::k(_). n(a). n(b). q :- k(_).",
            0.36,
            "answer set program",
        ),
        ("0.5::p(1). n(0). q :- n(T), p(T+1).", 0.0, "--dialect asp"),
        ("0.5::q. do(q).", 0.5, "--do"),
        (
            ":- begin_lpad. q:0.5. evidence(q). :- end_lpad.",
            1.0,
            "plain clause",
        ),
    ] {
        let answers = ask(text, &["q"]);
        assert_exact(answers.queries[0].upper, wanted, text);
        assert!(answers.warnings[0].to_string().contains(words), "{text}");
    }
}

#[test]
fn instances_with_the_values_of_clingo_keep_their_meaning() {
    for text in [
        "link(a,1.0).\n0.3::q :- link(a,1).",
        "link(a,1.0). e(A,W) :- link(A,W).\n0.3::q :- e(a,1).",
        "n(2).\n0.3::q :- n(2), 1 is 2/2, 1 > 0.",
        "n(2). h(H) :- n(N), H is N/2.\n0.3::q :- h(1).",
        "n(2). q :- p(3).\n0.3::p(2+1) :- n(2).",
        "n(3). q :- p(2).\n0.3::p(3-1) :- n(3).",
        "on(2). q :- on(3).\n0.3::on(3) :- on(3-1).",
        "n(2).\n0.3::q :- n(2), 3 = 2+1.",
    ] {
        let answers = ask(text, &["q"]);
        assert_exact(answers.queries[0].upper, 0.3, text);
        assert_eq!(answers.warnings[0].location.as_ref().unwrap().line, 2);
    }

    check(&[
        ("w(1.0). w(1). day(1). 0.3::q :- day(1), w(1).", 0.3),
        ("0.3::q :- 1+2 = 3.", 0.0),
        (
            "n(1). n(2). 0.3::e(1-2) :- n(1), n(2). q :- e(X), compound(X).",
            0.3,
        ),
    ]);
}
