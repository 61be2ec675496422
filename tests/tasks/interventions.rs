use pasp::{Bound, Logic, Program};
use rand::Rng as _;

use super::assert_refused;
use super::oracle::{Case, DERIVED, Literal, Rule, Value, bound_of};
use crate::support::{assert_exact, cases};

#[test]
fn an_intervention_is_an_edit_of_the_rules() {
    for mut rng in cases(150) {
        let mut case = Case::random(&mut rng, 3);
        let atom = rng.random_range(0..DERIVED);
        let fact = Rule {
            is_choice: false,
            head: vec![atom],
            body: Vec::new(),
        };
        if rng.random_bool(0.3) {
            case.rules.push(fact.clone());
        }

        let is_made_true = rng.random();
        let mut edited = case.clone();
        if is_made_true {
            edited.rules.push(fact);
        } else {
            edited
                .rules
                .retain(|rule| rule.head.is_empty() || rule.head.iter().any(|&own| own != atom));
            for rule in &mut edited.rules {
                rule.head.retain(|&own| own != atom);
            }
        }

        let intervention = Literal(atom, Value::of(is_made_true)).text();
        let program = Program::parse(&case.text())
            .unwrap()
            .intervene(&intervention)
            .unwrap();
        let worlds = edited.worlds(Logic::Stable);
        for query in (0..DERIVED).map(|atom| Literal(atom, Value::True)) {
            let answer = program.probability(&query.text()).unwrap();
            let context = format!("{} after {intervention}\n{}", query.text(), case.text());
            assert_exact(
                answer.lower,
                bound_of(&worlds, Bound::Lower, &[query]),
                &context,
            );
            assert_exact(
                answer.upper,
                bound_of(&worlds, Bound::Upper, &[query]),
                &context,
            );
        }
    }
}

#[test]
fn one_instance_is_changed_and_the_others_stay() {
    let closure =
        "0.5::e(1,2). 0.5::e(2,3). 0.5::e(3,4). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z).";
    for (text, intervention, query, wanted) in [
        (
            "n(1..3). 0.5::c(X) :- n(X). q :- c(_).",
            "not n(2)",
            "q",
            0.75,
        ),
        (
            "n(1;2;3). 0.5::c(X) :- n(X). q :- c(_).",
            "not n(2), not n(3)",
            "q",
            0.5,
        ),
        (
            "n(1..3). 0.5::c(X) :- n(X). q :- c(_).",
            "n(4)",
            "q",
            0.9375,
        ),
        (
            "m(1..2). n(X+1) :- m(X). 0.5::c(X) :- n(X). q :- c(_).",
            "not n(3)",
            "q",
            0.5,
        ),
        ("d(1). n(X) : d(X). q :- n(1).", "not n(1)", "q", 0.0),
        ("0.2::k(1); 0.8::k(2).", "k(1)", "k(1), k(2)", 0.8),
        ("0.2::k(1); 0.8::k(2).", "not k(1)", "k(2)", 0.8),
        ("#external a. [true] q :- a.", "not a", "q", 0.0),
        (closure, "not p(1,3)", "p(1,4)", 0.125),
        (closure, "p(2,4)", "p(1,4)", 0.5),
    ] {
        let program = Program::parse(text)
            .unwrap()
            .intervene(intervention)
            .unwrap();
        assert_exact(program.probability(query).unwrap().upper, wanted, text);
    }
}

#[test]
fn an_intervention_is_ground_and_consistent() {
    for (intervention, words) in [
        ("p(X)", "without variables"),
        ("a, not a", "both true and false"),
    ] {
        let ask = |program: Program| program.intervene(intervention)?.probability("a");
        assert_refused("0.5::a. p(1).", ask, 1, words);
    }
}
