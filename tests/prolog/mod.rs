//! The files of ProbLog and cplint, which are grounded from the queries down.

mod builtins;
mod meaning;
mod random;
mod refusals;
mod tasks;

use pasp::{Answers, Program};

use crate::support::{asking, assert_exact, read_as};

#[track_caller]
fn read(text: &str) -> Program {
    read_as("a.pl", text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[track_caller]
fn ask(text: &str, queries: &[&str]) -> Answers {
    let answers = read(text).query(&asking(queries));
    answers.unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// Each case is a program and the probability of `q`, which comes without a warning.
#[track_caller]
fn check(cases: &[(&str, f64)]) {
    for &(text, wanted) in cases {
        let answers = ask(text, &["q"]);
        assert_exact(answers.queries[0].lower, wanted, text);
        assert_exact(answers.queries[0].upper, wanted, text);
        assert_eq!(answers.warnings, [], "{text}");
    }
}
