//! Standard errors, intervals and flat directions, against closed forms.

use pasp::{Engine, Inconsistency, LearnMethod, Learned, Uncertainty};

use super::{ROUTES, assert_all_near, has_warning, learn};
use crate::support::assert_near;

const Z: f64 = 1.959_963_984_540_054;

fn with_intervals(program: &str, data: &str, engine: Engine) -> Learned {
    learn(program, data, engine, |options| options.intervals = true)
}

fn uncertainties(learned: &Learned) -> Vec<Uncertainty> {
    let parameters = learned.parameters.iter();
    parameters.map(|own| own.uncertainty.unwrap()).collect()
}

fn standard_errors(learned: &Learned) -> Vec<f64> {
    let all = uncertainties(learned).into_iter();
    all.map(|own| own.standard_error.unwrap()).collect()
}

fn wilson(count: f64, trials: f64) -> [f64; 2] {
    let radius = Z * (count * (trials - count) / trials + Z * Z / 4.0).sqrt();
    [-radius, radius].map(|side| (count + Z * Z / 2.0 + side) / (trials + Z * Z))
}

#[test]
fn counts_get_wilsons_intervals_also_at_the_bounds() {
    let program = "t(_)::x(1); t(_)::x(2); t(_)::x(3); t(_)::x(4).
                   t(_)::y(1); t(_)::y(2) :- x(1).
                   0.5::z(1); t(_)::z(2); t(_)::z(3).";
    let data = "x,y,z,weight\n1,1,2,12\n2,,3,1\n2,,1,7\n4,,1,80\n";
    // Each with its count, its trials, and the probability that it is a share of.
    let counted = [
        (12.0, 100.0, 1.0),
        (8.0, 100.0, 1.0),
        (0.0, 100.0, 1.0),
        (80.0, 100.0, 1.0),
        (12.0, 12.0, 1.0),
        (0.0, 12.0, 1.0),
        (12.0, 13.0, 0.5),
        (1.0, 13.0, 0.5),
    ];

    for (engine, pseudocount) in ROUTES
        .into_iter()
        .zip([0.0, 0.5])
        .chain(ROUTES.into_iter().zip([0.5, 0.0]))
    {
        let learned = learn(program, data, engine, |options| {
            options.intervals = true;
            options.pseudocount = pseudocount;
        });

        let context = format!("{engine:?} {:#?}", learned.parameters);
        assert!(
            learned.parameters.iter().all(|own| own.informed),
            "{context}"
        );
        for (got, (count, trials, whole)) in uncertainties(&learned).into_iter().zip(counted) {
            let wanted = wilson(count, trials).map(|end| whole * end);
            assert_all_near(&got.interval, &wanted, 1e-5, &context);

            let variance: f64 = count * (trials - count) / trials.powi(3);
            let error = match variance > 0.0 {
                true => whole * variance.sqrt(),
                false => (wanted[1] - wanted[0]) / Z,
            };
            assert_near(got.standard_error.unwrap(), error, 1e-5, &context);
        }
    }
}

#[test]
fn a_hidden_cause_has_the_errors_of_the_delta_method() {
    // The rates 0.2 without `x` and 0.6 with it give `cause = 1 - (1 - 0.6) / (1 - 0.2)`.
    let program = "0.5::x. t(_)::h. t(_)::h :- x.";
    let data = "x,h,weight\n0,1,40\n0,0,160\n1,1,180\n1,0,120\n";
    let without: f64 = 0.2 * 0.8 / 200.0;
    let with: f64 = 0.6 * 0.4 / 300.0;
    let cause = with / 0.8f64.powi(2) + without * (0.4 / 0.8f64.powi(2)).powi(2);

    let [tree, diagram] = ROUTES.map(|engine| with_intervals(program, data, engine));

    let wanted = [without.sqrt(), cause.sqrt()];
    assert_all_near(&standard_errors(&tree), &wanted, 1e-7, "");
    assert_all_near(&standard_errors(&diagram), &wanted, 1e-7, "");
    for (tree, diagram) in uncertainties(&tree)
        .into_iter()
        .zip(uncertainties(&diagram))
    {
        assert_all_near(&tree.interval, &diagram.interval, 1e-6, "");
    }
}

#[test]
fn the_interval_of_a_cause_that_may_be_absent_reaches_zero() {
    let program = "0.5::x. t(_)::h. t(_)::h :- x.";

    for engine in ROUTES {
        for hits in [94, 100, 104] {
            let data = format!(
                "x,h,weight\n0,1,100\n0,0,100\n1,1,{hits}\n1,0,{}\n",
                200 - hits
            );
            let learned = with_intervals(program, &data, engine);

            let context = format!("{engine:?} {:#?}", learned.parameters);
            let [low, high] = uncertainties(&learned)[1].interval;
            assert_eq!(low, 0.0, "{context}");
            assert!((0.1..0.3).contains(&high), "{context}");
            // If the cause were known to be absent, this would be 0.025.
            assert!(standard_errors(&learned)[0] > 0.028, "{context}");
        }
    }
}

#[test]
fn normalizing_has_the_errors_of_the_odds() {
    // The odds of each fact are its count over that of neither.
    let program = "t(_)::a. t(_)::b. :- a, b.";
    let data = "a,b,weight\n1,0,20\n0,1,30\n0,0,50\n";
    let wanted = [20.0f64, 30.0].map(|count| (count * 50.0 / (count + 50.0).powi(3)).sqrt());

    for engine in ROUTES {
        let learned = learn(program, data, engine, |options| {
            options.intervals = true;
            options.inconsistent = Inconsistency::Normalize;
        });

        assert_all_near(&standard_errors(&learned), &wanted, 1e-7, "");
    }
}

#[test]
fn flat_directions_are_named_and_leave_the_other_parameters_alone() {
    let independent = "t(_)::a. t(_)::b. t(_)::c.";
    let exclusive = "t(_)::a; t(_)::b. t(_)::c.";

    for (facts, rules, words) in [
        (independent, "q :- a, b.", "the product of `a` and `b` is"),
        (
            independent,
            "q :- a, not b.",
            "the product of `a` and 1 - `b` is",
        ),
        (
            independent,
            "q :- a. q :- b.",
            "at least one of `a` and `b` holds",
        ),
        (
            independent,
            "0.5::x. q :- a, x. q :- b, not x.",
            "the sum of `a` and `b` is",
        ),
        (exclusive, "q :- a. q :- b.", "the sum of `a` and `b` is"),
        (
            exclusive,
            "0.1::q :- a. 0.7::q :- b.",
            "combinations of `a` and `b` are",
        ),
    ] {
        for engine in ROUTES {
            // The paper's EM ends far from the ridge's top, and pseudocounts beside it.
            for (method, pseudocount) in [(LearnMethod::EmCredal, 0.0), (LearnMethod::Auto, 1.0)] {
                let program = format!("{facts} {rules}");
                let data = "q,c,weight\n1,1,30\n0,0,70\n";
                let learned = learn(&program, data, engine, |options| {
                    options.intervals = true;
                    options.method = method;
                    options.pseudocount = pseudocount;
                });

                let context = format!("{engine:?} {method:?} {program} {learned:#?}");
                let all = uncertainties(&learned);
                let identified = Vec::from_iter(all.iter().map(|own| own.identified));
                assert_eq!(identified, [false, false, true], "{context}");
                assert_eq!((all[0].standard_error, all[0].interval), (None, [0.0, 1.0]));
                assert_all_near(&all[2].interval, &wilson(30.0, 100.0), 1e-6, &context);
                assert!(has_warning(&learned, words), "{context}");
            }
        }
    }
}

#[test]
fn flat_directions_are_found_at_the_bounds() {
    for (program, data, wanted) in [
        (
            "t(_)::a. t(_)::b. q :- a, b.",
            "q,weight\n0,50\n",
            [false, false],
        ),
        (
            "t(_)::a. t(_)::b. q :- a, b.",
            "q,weight\n1,50\n",
            [true, true],
        ),
        (
            "t(1)::a. t(_)::b. q :- a, b.",
            "q,weight\n1,5\n0,5\n",
            [false, false],
        ),
        (
            "t(_)::a. t(_)::b. q :- a, b.",
            "q,weight\n1,1\n0,9999\n",
            [false, false],
        ),
        ("t(_)::a; t(_)::b.", "a,weight\n1,30\n0,10\n", [true, false]),
        (
            "t(_)::a. t(_)::b :- a.",
            "a,b,weight\n0,0,40\n",
            [true, false],
        ),
    ] {
        for engine in ROUTES {
            let learned = with_intervals(program, data, engine);

            let identified = uncertainties(&learned)
                .into_iter()
                .map(|own| own.identified);
            assert_eq!(
                Vec::from_iter(identified),
                wanted,
                "{engine:?} {program} {data}"
            );
        }
    }
}

#[test]
fn a_search_that_ends_short_of_a_maximum_is_pointed_out() {
    // Equal start values make the two hidden states alike.
    let program = "0.5::s. t(_)::x(1..3) :- s. t(_)::x(1..3) :- not s.";
    let data = "x(1),x(2),x(3),weight\n1,1,1,50\n0,0,0,50\n";

    for engine in ROUTES {
        let stuck = learn(program, data, engine, |options| {
            options.intervals = true;
            options.method = LearnMethod::Em;
        });
        let early = learn("t(0.01)::x(1..3).", data, engine, |options| {
            options.intervals = true;
            options.max_iterations = Some(0);
            options.restarts = Some(0);
        });

        assert!(has_warning(&stuck, "saddle point"), "{stuck:#?}");
        assert!(has_warning(&early, "above that of these estimates"));
        assert_near(
            uncertainties(&early)[0].interval[1],
            wilson(150.0, 300.0)[1],
            1e-6,
            "",
        );
    }
}
