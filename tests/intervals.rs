//! Interval facts against all corners of their box.

use pasp::{Answer, Engine, Inconsistency, Program, QueryOptions};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::{Ground, edges};
use crate::support::{asking, assert_exact, assert_near, cases};

const RANGES: [[f64; 2]; 5] = [[0.1, 0.4], [0.3, 0.9], [0.0, 0.5], [0.6, 1.0], [0.0, 1.0]];

/// The answer to the first query, if there is one.
fn answer(text: &str, options: &QueryOptions) -> Option<Answer> {
    let mut answers = Program::parse(text).unwrap().query(options).ok()?;
    Some(answers.queries.remove(0))
}

/// `rules` with the facts `f0` to `f2`.
fn with_facts(rules: &str, annotation: impl Fn(usize) -> String) -> String {
    let mut text = rules.to_owned();
    for fact in 0..3 {
        text += &format!("{}::f{fact}.\n", annotation(fact));
    }
    text
}

#[test]
fn bounds_are_the_extremes_over_the_corners() {
    for mut rng in cases(250) {
        let ground = Ground::new(&mut rng, 4);
        let rules = ground.rules(&mut rng) + "0.3::f3.\n";
        let ranges = [(); 3].map(|()| *RANGES.choose(&mut rng).unwrap());

        let mut options = asking(&[&ground.conjunction(&mut rng)]);
        if rng.random_bool(0.6) {
            options.evidence.push(ground.literal(&mut rng));
        }
        options.inconsistent = if rng.random_bool(0.2) {
            Inconsistency::Normalize
        } else {
            Inconsistency::Warn
        };

        let corners: Vec<Answer> = (0..8usize)
            .map(|corner| with_facts(&rules, |fact| ranges[fact][corner >> fact & 1].to_string()))
            .filter_map(|text| answer(&text, &options))
            .collect();
        let text = with_facts(&rules, |fact| format!("{:?}", ranges[fact]));
        let got = answer(&text, &options);

        let context = format!("{text}{:?} given {:?}", options.queries, options.evidence);
        assert_eq!(got.is_none(), corners.is_empty(), "{context}");
        if let Some(got) = got {
            let least = corners.iter().map(|one| one.lower).fold(1.0, f64::min);
            let greatest = corners.iter().map(|one| one.upper).fold(0.0, f64::max);
            assert_near(got.lower, least, 1e-10, &context);
            assert_near(got.upper, greatest, 1e-10, &context);
        }
    }
}

#[test]
fn circuits_of_the_tree_engine_give_the_same_extremes() {
    for mut rng in cases(30) {
        let mut text = edges(&mut rng, 6, 9, |rng| {
            format!("{:?}", RANGES.choose(rng).unwrap())
        });
        text += "0.5::on(0). 0.5::on(3). { on(Y) } :- on(X), edge(X,Y), Y < 2.
            on(Y) :- on(X), edge(X,Y), Y >= 2. odd :- on(4), not on(5).";

        let mut options = asking(&["odd"]);
        options.evidence.push("not on(2)".to_owned());
        options.settings.engine = Engine::Diagram;
        let wanted = answer(&text, &options).unwrap();
        options.settings.engine = Engine::Tree;
        let got = answer(&text, &options).unwrap();

        assert_near(got.lower, wanted.lower, 1e-10, &text);
        assert_near(got.upper, wanted.upper, 1e-10, &text);
    }
}

#[test]
fn hundreds_of_interval_facts_need_no_search_where_they_only_help() {
    let mut options = asking(&["path(100)"]);
    options.evidence.push("not edge(0,1)".to_owned());
    let ladder = |annotation: &str| {
        let text = format!(
            "{annotation}::edge(X,X+D) :- X = 0..99, D = 1..3.
             path(0). path(Y) :- path(X), edge(X,Y)."
        );
        answer(&text, &options).unwrap()
    };

    let boxed = ladder("[0.6,0.8]");
    assert_exact(boxed.lower, ladder("0.6").lower, "");
    assert_exact(boxed.upper, ladder("0.8").upper, "");
}
