//! Bad input gets a message with its place.

use pasp::{Error, Inconsistency, Program};

use crate::support::{asking, read_as};

/// The line and column of a message.
type Place = (usize, usize);

/// Each case is a program, the place of its error, and words from the message or its help.
#[track_caller]
fn check(file: &str, cases: &[(&str, Place, &str)]) {
    for &(text, place, words) in cases {
        let result = read_as(file, text).and_then(|program| program.probability("q"));
        let Err(Error::Input(diagnostic)) = result else {
            panic!("no error in {text}");
        };
        let Some(location) = &diagnostic.location else {
            panic!("no place in {diagnostic}");
        };
        assert_eq!((location.line, location.column), place, "{diagnostic}");

        let said = format!("{} {:?}", diagnostic.message, diagnostic.help);
        assert!(said.contains(words), "{diagnostic}");
    }
}

#[test]
fn slips_are_pointed_at() {
    check(
        "a.lp",
        &[
            ("0.5::a\n0.5::b.", (1, 7), "full stop"),
            ("q :- a", (1, 7), "full stop"),
            ("#show q/0\n0.5::q.", (1, 10), "full stop"),
            ("b.\n0.5:a.", (2, 4), "0.5::"),
            ("0,5::a.", (1, 2), "decimal point"),
            ("a:0,5.", (1, 4), "decimal point"),
            ("b. 1.5::a.", (1, 4), "1.5 is not between"),
            ("-0.1::a.", (1, 1), "not between"),
            ("0.7::a; 0.6::b.", (1, 1), "1.3"),
            ("0.7::a; b.", (1, 9), "no probability"),
            ("w(2).\nP::q :- w(P).", (2, 1), "2 is not between"),
            ("w(a).\nP::q :- w(P).", (2, 1), "not a probability"),
            ("1/0::q.", (1, 1), "undefined"),
            ("[0.7,0.2]::q.", (1, 1), "reversed"),
            ("b.\nq :- b, Größe > 1.", (2, 9), "unsafe variable `Größe`"),
            ("0.5::Rain.", (1, 6), "lower-case"),
            ("p(“a”).", (1, 3), "straight quote"),
            ("p(\"a).", (1, 3), "not closed"),
            ("a. /* b.", (1, 4), "never closed"),
            ("#include \"nowhere.lp\".", (1, 1), "nowhere.lp"),
            ("#const a = b. #const b = a.", (1, 1), "circle"),
            ("#const a = 1. #const a = 2.", (1, 15), "twice"),
            (
                "#const a = 1. [override] #const a = 2. [override]",
                (1, 26),
                "twice",
            ),
            ("#const a = 1. [overide]", (1, 15), "[override]"),
            ("#external q. [maybe]", (1, 1), "`free`"),
            ("if(1). :- if(X), q r.", (1, 19), "full stop"),
            (":- pita\n0.5::q.", (1, 8), "full stop"),
            (":- use_module(nowhere).", (1, 1), "nowhere.pl"),
            ("q : poisson(3).", (1, 5), "poisson/1"),
            ("?::q.", (1, 1), "pasp decide"),
            ("0.5::b(1). evidence(c(X)) :- b(X).", (1, 30), "for certain"),
        ],
    );
}

#[test]
fn what_is_unsupported_is_named() {
    check(
        "a.pl",
        &[
            ("#script (python)\n#end.", (1, 1), "scripts"),
            (":~ a. [1]", (1, 1), "weak constraints"),
            ("#minimize { 1 : a }.", (1, 1), "weak constraints"),
            ("q :- &diff { a } <= 1.", (1, 6), "theory atoms"),
            ("{a}. q :- p([1,2]).", (1, 13), "lists"),
            ("{a}. q :- a, !.", (1, 14), "cut"),
            ("{a}. q :- (a -> b ; c).", (1, 14), "->"),
            ("{a}. q :- findall(X, p(X), L).", (1, 11), "findall"),
            ("q :- assert(a).", (1, 6), "assert/1"),
            ("{n(1)}. q :- n(X), succ(X,Y).", (1, 20), "succ/2"),
            ("q(X):gaussian(X,0,1). q :- q(_).", (1, 1), "gaussian/3"),
            ("w(0.5). q :- #sum { X : w(X) } > 0.", (1, 9), "decimal"),
            ("p(a). q :- p(X), Y is X + 1.", (1, 20), "undefined"),
        ],
    );
}

#[test]
fn limits_are_refused_and_never_wrapped() {
    let deep = format!("p({}1{}).", "f(".repeat(100_000), ")".repeat(100_000));
    let long = format!("p({}1).", "1+".repeat(100_000));
    check(
        "a.lp",
        &[
            ("p(2147483648).", (1, 3), "32 bits"),
            ("p(2147483647+1).", (1, 1), "32 bits"),
            ("n(65536).\nq :- n(X), X*X = 0.", (2, 1), "32 bits"),
            (
                "n(-2147483647).\nq :- n(X), (X-1) / -1 < 0.",
                (2, 1),
                "32 bits",
            ),
            ("q :- X = -2147483648, X < 0.", (1, 11), "32 bits"),
            ("p(2147483646..2147483647).", (1, 1), "32 bits"),
            ("1e-400::q.", (1, 1), "float"),
            (&deep, (1, 403), "200 levels"),
            (&long, (1, 20004), "operators"),
        ],
    );
}

#[test]
fn misspelt_predicates_are_false_with_a_suggestion() {
    let program = Program::parse("0.5::edge(1). q :- egde(1).").unwrap();
    let answers = program.query(&asking(&["edg(1)"])).unwrap();

    assert_eq!(answers.queries[0].upper, 0.0);
    assert_eq!(answers.warnings.len(), 2);
    for warning in &answers.warnings {
        assert_eq!(warning.help.as_deref(), Some("did you mean `edge/1`?"));
    }
}

#[test]
fn a_world_without_answer_sets_is_shown() {
    let program = Program::parse("0.5::q. 0.2::a. 0.5::b. :- a, not b.").unwrap();
    let mut options = asking(&["q"]);

    let answers = program.query(&options).unwrap();
    assert_eq!(answers.inconsistent, 0.1);
    assert_eq!(answers.queries[0].upper, 0.45);
    assert!(
        answers.warnings[0].message.ends_with("a, not b"),
        "{}",
        answers.warnings[0]
    );

    options.inconsistent = Inconsistency::Error;
    assert!(matches!(program.query(&options), Err(Error::NoAnswer(_))));
}

#[test]
fn a_library_timeout_stops_an_endless_grounding() {
    let mut options = asking(&["q"]);
    options.settings.timeout = Some(std::time::Duration::from_millis(50));
    let program = Program::parse("0.5::n(0). n(X+1) :- n(X). q :- n(_).").unwrap();

    let error = program.query(&options).unwrap_err();
    assert!(
        matches!(
            error,
            Error::Limit {
                stage: "grounding",
                ..
            }
        ),
        "{error}"
    );
}
