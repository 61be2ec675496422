//! Pseudocounts, ties and normalization, against closed forms.

use pasp::{
    Bound, Engine, Error, Inconsistency, Interpretations, LearnMethod, LearnOptions, Program,
};
use rand::Rng as _;

use super::{ROUTES, assert_all_near, has_warning, learn, probabilities};
use crate::generate::Ground;
use crate::support::{assert_near, cases, with};

const METHODS: [LearnMethod; 7] = [
    LearnMethod::Auto,
    LearnMethod::Slsqp,
    LearnMethod::Cobyla,
    LearnMethod::Lbfgs,
    LearnMethod::Em,
    LearnMethod::EmCredal,
    LearnMethod::EmConditional,
];

/// Checks that `methods` learn `wanted` on both routes, and a log-likelihood of the data alone.
#[track_caller]
fn assert_learned_by(
    methods: &[LearnMethod],
    [program, data]: [&str; 2],
    change: impl Fn(&mut LearnOptions),
    wanted: &[f64],
    log_likelihood: f64,
) {
    for engine in ROUTES {
        for &method in methods {
            let learned = learn(program, data, engine, |options| {
                options.method = method;
                options.tolerance = Some(1e-11);
                change(options);
            });

            let context = format!("{engine:?} {method:?} {program}");
            assert_all_near(&probabilities(&learned), wanted, 1e-4, &context);
            assert_near(learned.log_likelihood, log_likelihood, 1e-3, &context);
            assert_eq!(learned.history.last(), Some(&learned.log_likelihood));
            assert!(learned.converged, "{context}");
        }
    }
}

#[test]
fn pseudocounts_go_to_a_leftover_only_if_the_data_has_one() {
    let program = "t(_)::coin. t(0.9)::unseen.
                   t(_)::full(1); t(_)::full(2); t(_)::full(3).
                   0.5::part(0); t(_)::part(1); t(_)::part(2).";
    let data = "coin,full,part(0),part(1),part(2),weight\n1,1,0,1,0,3\n1,2,0,0,0,1\n";
    let wanted: [f64; 7] = [0.75, 0.5, 0.5, 0.3, 0.2, 0.25, 0.1];
    let first = wanted[0] * wanted[2] * wanted[5];
    let second = wanted[0] * wanted[3] * 0.15;

    assert_learned_by(
        &METHODS,
        [program, data],
        |options| options.pseudocount = 2.0,
        &wanted,
        3.0 * first.ln() + second.ln(),
    );
}

#[test]
fn held_out_rows_are_scored_with_the_smoothed_parameters() {
    let program = "t(_)::a; t(_)::b. #test(4).";
    let data = "a,b\n1,0\n1,0\n0,0\n0,1\n";

    for engine in ROUTES {
        let learned = learn(program, data, engine, |options| {
            options.pseudocount = 1.0;
            options.folds = Some(3);
        });

        let test = learned.test.unwrap().log_likelihood;
        assert_near(test, (1.0f64 / 6.0).ln(), 1e-5, "");
        // The fold without the third row keeps a pseudocount for that outcome.
        let total = learned.folds.iter().map(|fold| fold.log_likelihood).sum();
        assert_near(total, (0.4f64 * 0.4 * 0.2).ln(), 1e-5, "");
    }
}

#[test]
fn disjunctions_leave_over_only_what_fits_better() {
    // The first two need nothing, the third prefers a leftover, and the fourth cannot do without.
    let program = "t(_)::a(1); t(_)::a(2).
                   t(_)::b(1); t(_)::b(2). 0.2::q :- b(1). 0.6::q :- b(2).
                   t(_)::c(1); t(_)::c(2). 0.5::r :- c(1). 0.5::s :- c(2).
                   t(_)::d(1); t(_)::d(2).
                   t(0.1)::e(1); t(0.3)::e(2).";
    let data = "a(2),q,r,s,d(1),d(2),weight\n1,1,1,0,1,0,1\n0,1,0,1,0,1,2\n0,0,0,0,0,0,7\n";
    let wanted = [0.9, 0.1, 0.75, 0.25, 0.2, 0.4, 0.1, 0.2, 0.25, 0.75];
    let entropy = |shares: &[f64]| shares.iter().map(|own| 10.0 * own * own.ln()).sum::<f64>();

    assert_learned_by(
        &METHODS,
        [program, data],
        |_| {},
        &wanted,
        entropy(&[0.1, 0.9]) + entropy(&[0.3, 0.7]) + 2.0 * entropy(&[0.1, 0.2, 0.7]),
    );
}

#[test]
fn a_written_disjunction_that_leaves_nothing_over_sums_to_one() {
    let program = "t(_)::x(1); t(_)::x(2); t(_)::x(3); t(_)::x(4).";

    for mut rng in cases(20) {
        let row = |value| format!("{value},{}\n", rng.random_range(0..30));
        let data = String::from("x,weight\n") + &String::from_iter((1..=4).map(row));
        let learned = learn(program, &data, Engine::Tree, |_| {});

        let written = Program::parse(&learned.program).unwrap();
        let none = written.probability("not x(1), not x(2), not x(3), not x(4)");
        assert_eq!(none.unwrap().upper, 0.0, "{}", learned.program);
    }
}

#[test]
fn normalizing_recovers_the_odds_even_where_almost_no_world_has_an_answer_set() {
    // At most one of 40 facts holds, and all 41 outcomes are equally frequent.
    let program = "t(_)::f(1..40). t(_)::free. any :- before(41).
                   before(X+1) :- f(X). before(X+1) :- before(X), X <= 40. :- f(X), before(X).";
    let data = "any,free,weight\n1,1,40\n0,0,1\n";
    let share: f64 = 40.0 / 41.0;

    assert_learned_by(
        &METHODS[..6],
        [program, data],
        |options| {
            options.inconsistent = Inconsistency::Normalize;
            options.init = Some(0.8);
        },
        &[0.5, share],
        2.0 * (40.0 * share.ln() + (1.0 - share).ln()),
    );
}

#[test]
fn normalizing_goes_together_with_pseudocounts() {
    // The score `4 ln(1 - p) - 4 ln(1 - p / 2) + ln p + ln(1 - p)` has its maximum at a root of
    // `2p² - 9p + 2`.
    let p = (9.0 - 65f64.sqrt()) / 4.0;

    assert_learned_by(
        &METHODS[..6],
        ["t(_)::a. 0.5::b. :- a, b.", "a,weight\n0,4\n"],
        |options| {
            options.inconsistent = Inconsistency::Normalize;
            options.pseudocount = 1.0;
        },
        &[p],
        4.0 * ((1.0 - p) / (1.0 - p / 2.0)).ln(),
    );
}

#[test]
fn normalized_em_never_falls_and_reports_the_conditional_likelihood_of_its_program() {
    let mut lossy = 0;
    for mut rng in cases(60) {
        let ground = Ground::new(&mut rng, 5);
        let rows = Vec::from_iter((0..4).map(|_| ground.conjunction(&mut rng)));
        let text = ground.rules(&mut rng)
            + "t(_)::f0. t(0.3)::f1; t(_)::f2. 0.4::f3. n(1..2). t(_)::f4 :- n(X). :- f0, f3.\n";
        let target = [Bound::Upper, Bound::Lower][rng.random_range(0..2)];
        let options = with(|options: &mut LearnOptions| {
            options.data = Some(Interpretations::parse(&as_json(&rows)));
            options.inconsistent = Inconsistency::Normalize;
            options.method = LearnMethod::Em;
            options.max_iterations = Some(8);
            options.target = target;
            options.settings.compiler.rows_min_variables = rng.random_range(0..14);
        });

        let learned = Program::parse(&text).unwrap().learn(&options).unwrap();

        let never_falls = learned.history.is_sorted_by(|a, b| *b >= a - 1e-8);
        assert!(never_falls, "{:?}\n{text}", learned.history);
        // The mass of the other worlds must have some digits left.
        if learned.inconsistent > 0.999 {
            continue;
        }
        lossy += usize::from(learned.inconsistent > 0.01);

        let written = Program::parse(&learned.program).unwrap();
        let mut wanted = 0.0;
        for row in &rows {
            let answer = written.probability(row).unwrap();
            let bound = if target == Bound::Upper {
                answer.upper
            } else {
                answer.lower
            };
            if bound > 0.0 {
                wanted += (bound / (1.0 - learned.inconsistent)).ln();
            }
        }
        assert_near(learned.log_likelihood, wanted, 1e-6, &learned.program);
    }
    assert!(lossy >= 20, "{lossy}");
}

/// Conjunctions as JSON Lines.
fn as_json(rows: &[String]) -> String {
    let mut data = String::new();
    for row in rows {
        let holding = Vec::from_iter(row.split(", ").filter(|own| !own.starts_with("not ")));
        let failing = Vec::from_iter(row.split(", ").filter_map(|own| own.strip_prefix("not ")));
        data += &format!("{{\"true\": {holding:?}, \"false\": {failing:?}}}\n");
    }
    data
}

#[test]
fn a_loss_of_mass_is_a_warning_an_error_or_divided_out() {
    let program = Program::parse("t(_)::a. 0.5::b. :- a, b. #test(5).").unwrap();
    let by = |inconsistent: Inconsistency| {
        program.learn(&with(|options: &mut LearnOptions| {
            options.data = Some(Interpretations::parse("a\n1\n0\n0\n0\n1\n"));
            options.inconsistent = inconsistent;
        }))
    };

    assert!(has_warning(
        &by(Inconsistency::Warn).unwrap(),
        "loses 12.5% of its mass"
    ));
    assert!(matches!(by(Inconsistency::Error), Err(Error::NoAnswer(_))));

    let normalized = by(Inconsistency::Normalize).unwrap();
    assert!(normalized.warnings.is_empty());
    assert_near(normalized.inconsistent, 0.2, 1e-5, "");
    assert_near(
        normalized.test.unwrap().log_likelihood,
        0.25f64.ln(),
        1e-5,
        "",
    );
}
