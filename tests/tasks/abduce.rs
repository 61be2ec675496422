use pasp::{AbduceOptions, Bound, Logic, Program, Status};
use rand::Rng as _;

use super::oracle::{Case, DERIVED, Literal, Value, bound_of};
use super::{BOUNDS, ENGINES, assert_refused, is_beyond_the_tree};
use crate::support::{assert_exact, cases, with};

const ABDUCIBLES: usize = 4;

#[test]
fn explanations_are_those_of_enumeration() {
    for mut rng in cases(100) {
        let case = Case::random(&mut rng, ABDUCIBLES + 2);
        let text = case.text_with(|input, chance, atom| match input < ABDUCIBLES {
            true => format!("abducible {atom}."),
            false => format!("{chance}::{atom}."),
        });
        let program = Program::parse(&text).unwrap();
        let query = Literal(rng.random_range(0..DERIVED), Value::True);
        let threshold = rng.random_bool(0.5).then(|| rng.random_range(0.0..1.0));
        let worlds = Vec::from_iter(
            (0..1 << ABDUCIBLES).map(|set| case.given(ABDUCIBLES, set).worlds(Logic::Stable)),
        );
        let value = |set: usize, bound: Bound| bound_of(&worlds[set], bound, &[query]);

        for target in BOUNDS {
            let greatest = (0..worlds.len())
                .map(|set| value(set, target))
                .fold(1e-9, f64::max);
            let reaches = |set: usize| value(set, target) >= threshold.unwrap_or(greatest - 1e-12);
            let is_minimal =
                |&set: &usize| (0..set).all(|less| less & set != less || !reaches(less));
            let wanted: Vec<usize> = (0..worlds.len())
                .filter(|&set| reaches(set))
                .filter(is_minimal)
                .collect();

            for engine in ENGINES {
                let context = format!(
                    "{target:?} {engine:?} {threshold:?} {}\n{text}",
                    query.text()
                );
                let result = program.abduce(&with(|options: &mut AbduceOptions| {
                    options.query = Some(query.text());
                    options.threshold = threshold;
                    options.target = target;
                    options.settings.engine = engine;
                }));
                if is_beyond_the_tree(&result) {
                    continue;
                }

                let abduced = result.expect(&context);
                let mut sets = Vec::new();
                for explanation in &abduced.explanations {
                    let bit = |atom: &String| 1 << (atom[1..].parse::<usize>().unwrap() - DERIVED);
                    let set = explanation.atoms.iter().map(bit).sum();
                    assert_exact(explanation.lower, value(set, Bound::Lower), &context);
                    assert_exact(explanation.upper, value(set, Bound::Upper), &context);
                    sets.push(set);
                }
                assert!(
                    sets.is_sorted_by(|&a, &b| value(a, target) >= value(b, target) - 1e-9),
                    "{context}"
                );
                sets.sort_unstable();
                assert_eq!(sets, wanted, "{context}");
                assert_eq!(abduced.status == Status::Infeasible, wanted.is_empty());
            }
        }
    }
}

#[test]
fn useless_abducibles_cost_no_search() {
    let text = "abducible edge(X,Y) :- X = 1..9, Y = X+1..X+2.  abducible noise(1..40).
                at(1).  at(Y) :- at(X), edge(X,Y).  at(0) :- noise(_).  query(at(10)).";

    let abduced = Program::parse(text)
        .unwrap()
        .abduce(&AbduceOptions::default())
        .unwrap();

    // The paths of steps 1 and 2 are counted by a Fibonacci number.
    assert_eq!(abduced.explanations.len(), 55);
    assert_eq!(abduced.explanations[0].atoms.len(), 5);
}

#[test]
fn an_uncertain_constraint_takes_its_share() {
    let text = "abducible a(1..2).  q :- a(1), a(2).  0.1 :- a(X).  query(q).";

    let abduced = Program::parse(text)
        .unwrap()
        .abduce(&AbduceOptions::default())
        .unwrap();

    assert_exact(abduced.explanations[0].lower, 0.9, text);
    assert_exact(abduced.inconsistent, 0.1, text);
}

#[test]
fn to_other_tasks_an_abducible_is_false() {
    let program = Program::parse("abducible a.  0.3::b.  q :- a.  q :- b.").unwrap();

    assert_exact(program.probability("q").unwrap().upper, 0.3, "q");
}

#[test]
fn there_must_be_abducibles_and_one_query() {
    let abduce = |program: Program| program.abduce(&AbduceOptions::default());
    assert_refused("0.5::a. query(a).", abduce, 0, "nothing to assume");
    assert_refused("abducible a.", abduce, 0, "no query");
    assert_refused(
        "abducible a. b. query(a).\nquery(b).",
        abduce,
        2,
        "one query",
    );
    assert_refused(
        "abducible a. query(a).\n?::d. a :- d.",
        abduce,
        2,
        "a decision",
    );
}
