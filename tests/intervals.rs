//! Interval facts against all corners of their box.

use pasp::{Inconsistency, Program};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::Ground;
use crate::support::{asking, assert_exact, assert_near, cases};

#[test]
fn bounds_are_the_extremes_over_the_corners() {
    for mut rng in cases(250) {
        let ground = Ground::new(&mut rng, 4);
        let rules = ground.rules(&mut rng) + "0.3::f3.\n";
        let ranges = [(); 3].map(|()| {
            *[[0.1, 0.4], [0.3, 0.9], [0.0, 0.5], [0.6, 1.0], [0.0, 1.0]]
                .choose(&mut rng)
                .unwrap()
        });
        let mut options = asking(&[&ground.conjunction(&mut rng)]);
        options
            .evidence
            .extend(rng.random_bool(0.6).then(|| ground.literal(&mut rng)));
        options.inconsistent = if rng.random_bool(0.2) {
            Inconsistency::Normalize
        } else {
            Inconsistency::Warn
        };
        let with_facts = |annotation: &dyn Fn(usize) -> String| {
            (0..3).fold(rules.clone(), |text, fact| {
                format!("{text}{}::f{fact}.\n", annotation(fact))
            })
        };
        let answer = |text: &str| {
            Program::parse(text)
                .unwrap()
                .query(&options)
                .ok()
                .map(|answers| (answers.queries[0].lower, answers.queries[0].upper))
        };

        let corners = (0..8).filter_map(|corner: usize| {
            answer(&with_facts(&|fact| {
                ranges[fact][corner >> fact & 1].to_string()
            }))
        });
        let wanted =
            corners.reduce(|(lower, upper), corner| (lower.min(corner.0), upper.max(corner.1)));
        let text = with_facts(&|fact| format!("{:?}", ranges[fact]));
        let (got, context) = (
            answer(&text),
            format!("{text}{:?} given {:?}", options.queries, options.evidence),
        );
        assert_eq!(got.is_some(), wanted.is_some(), "{context}");
        for (got, wanted) in got.into_iter().zip(wanted) {
            assert_near(got.0, wanted.0, 1e-10, &context);
            assert_near(got.1, wanted.1, 1e-10, &context);
        }
    }
}

#[test]
fn hundreds_of_interval_facts_need_no_search_where_they_only_help() {
    let ladder = |annotation: &str| {
        let text = format!(
            "{annotation}::edge(X,X+D) :- X = 0..99, D = 1..3. path(0). path(Y) :- path(X), edge(X,Y)."
        );
        let mut options = asking(&["path(100)"]);
        options.evidence.push("not edge(0,1)".to_owned());
        Program::parse(&text)
            .unwrap()
            .query(&options)
            .unwrap()
            .queries
            .remove(0)
    };
    let boxed = ladder("[0.6,0.8]");
    assert_exact(boxed.lower, ladder("0.6").lower, "");
    assert_exact(boxed.upper, ladder("0.8").upper, "");
}
