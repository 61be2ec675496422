//! What has no exact answer is an error, and never false.

use pasp::{Error, LimitKind};

use super::read;
use crate::support::{Folder, read_as};

#[test]
fn errors_name_their_cause_and_line() {
    for (second_line, words) in [
        ("q :- assertz(b).", "assertz/1"),
        (
            ":- begin_lpad. q :- b(_). :- end_lpad. fill :- assert(b(1)). :- fill.",
            "`b/1` needs `assert`",
        ),
        ("q :- clause(a, _).", "clause/2"),
        ("q :- subquery(a, _).", "subquery/2"),
        (":- csv_load('b.csv', b).", "csv_load/2"),
        (":- use_module('b.py').", "Python module"),
        (
            ":- use_module(library(string)). q :- join(a,b,_).",
            "library(string)",
        ),
        ("x(X):gaussian(X,0,1). q :- x(_).", "gaussian/3"),
        ("q --> [a].", "grammar rules"),
        ("q :- a, !. q.", "only in some worlds"),
        ("q :- ( a -> fail ; true ).", "only in some worlds"),
        ("q :- findall(x, q, []).", "itself"),
        ("q :- X = f(X).", "holds it"),
        ("q :- call(_).", "unbound"),
        ("q :- length([], N), _ is 1/N.", "undefined"),
        ("q :- length([], _), _ is 2**63.", "64 bits"),
        ("q :- between(1,3,2.5).", "needs an integer"),
        ("q :- \\+ between(1,3,2.5).", "needs an integer"),
        ("P::q :- member(P, [1.5]).", "not between"),
        ("0.5::p([_]). q :- p(_).", "unbound variable"),
    ] {
        let text = format!("0.5::a.\n{second_line}");
        let result = read_as("a.pl", &text).and_then(|program| program.probability("q"));
        let Err(Error::Input(diagnostic)) = result else {
            panic!("{text}\n{result:?}");
        };
        assert!(diagnostic.message.contains(words), "{diagnostic}");
        assert_eq!(diagnostic.location.unwrap().line, 2, "{text}");
    }
}

#[test]
fn an_endless_derivation_names_the_predicate_that_grows() {
    for (text, words) in [
        ("q :- up(0). up(N) :- M is N+1, up(M).", "`up/1`"),
        (
            "0.5::c(X) :- between(1,17,X). q :- findall(X, c(X), _).",
            "`findall` in `q/0`",
        ),
    ] {
        let Err(Error::Limit { kind, reason, .. }) = read(text).probability("q") else {
            panic!("no limit in {text}");
        };
        assert_eq!(kind, LimitKind::Size);
        assert!(reason.contains(words), "{reason}");
    }
}

#[test]
fn the_command_names_it_at_the_memory_limit_too() {
    let folder = Folder::with(&[("a.pl", "q :- up(0). up(N) :- M is N+1, up(M).")]);
    let output = folder.run("pasp query a.pl --query q --max-memory 100");

    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(3), "{messages}");
    assert!(messages.contains("`up/1`"), "{messages}");
}
