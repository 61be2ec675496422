//! Learning: its gradients, its methods, and what it reports.

use pasp::{
    Bound, Id, Interpretations, LearnMethod, LearnOptions, Learned, Program, SampleOptions,
};
use pasp_circuit::{Builder, NodeId};
use pasp_learn::{Likelihood, Model};
use rand::Rng as _;

use crate::generate::Ground;
use crate::support::{Rng, assert_exact, assert_near, cases, with};

const MAXIMIZERS: [LearnMethod; 5] = [
    LearnMethod::Auto,
    LearnMethod::Slsqp,
    LearnMethod::Cobyla,
    LearnMethod::Lbfgs,
    LearnMethod::Em,
];

/// Learns from `data`, or from the program's own interpretations if that is empty.
fn learn(program: &str, data: &str, change: impl FnOnce(&mut LearnOptions)) -> Learned {
    let mut options = with(change);
    if !data.is_empty() {
        options.data = Some(Interpretations::parse(data));
    }

    let learned = Program::parse(program).unwrap().learn(&options);
    learned.unwrap_or_else(|error| panic!("{error}\n{program}"))
}

#[track_caller]
fn assert_learned(learned: &Learned, wanted: &[f64], tolerance: f64) {
    let context = format!("{learned:?}");

    assert_eq!(learned.parameters.len(), wanted.len());
    for (parameter, &wanted) in learned.parameters.iter().zip(wanted) {
        assert_near(parameter.probability, wanted, tolerance, &context);
    }
}

const PARAMETERS: usize = 4;

/// A random decision diagram with three rows. Its parameters repeat, as they do when groundings
/// share them, and its probabilities shrink quickly with `depth`.
fn random_model(rng: &mut Rng, depth: usize) -> Model {
    let mut builder = Builder::new(PARAMETERS);
    let tiny = builder.constant(1e-3.into());

    let mut layer = [NodeId::ONE; 3];
    for _ in 0..depth {
        let literals = NodeId::literals(rng.random_range(0..PARAMETERS));
        let below = layer;
        for node in &mut layer {
            let rare = builder.product(tiny, below[rng.random_range(0..3)]);
            let branches = if rng.random() {
                [rare, NodeId::ZERO]
            } else {
                [below[rng.random_range(0..3)], rare]
            };
            *node = builder.decision(literals, branches);
        }
    }

    Model {
        shards: vec![builder.finish(layer.into())],
        groundings: vec![depth; PARAMETERS],
    }
}

#[test]
fn gradients_match_finite_differences_in_every_lane_and_past_underflow() {
    const STEP: f64 = 1e-6;
    let weights = &[1.0, 2.5, 0.0][..];

    for (index, mut rng) in cases(20).enumerate() {
        let underflows = index % 2 == 1;
        let model = random_model(&mut rng, if underflows { 600 } else { 8 });
        let points = [(); 4].map(|()| [(); PARAMETERS].map(|()| rng.random_range(0.1..0.9)));
        let mut lanes = Likelihood::new(&model, [weights; 4]);
        let mut single = Likelihood::new(&model, [weights]);

        let totals = lanes.evaluate(points.each_ref().map(|point| &point[..]));
        assert_eq!(totals[0] < -800.0, underflows);

        for (lane, point) in points.into_iter().enumerate() {
            assert_eq!(single.evaluate([&point]), [totals[lane]]);

            for parameter in 0..PARAMETERS {
                let [below, above] = [-STEP, STEP].map(|step| {
                    let mut moved = point;
                    moved[parameter] += step;
                    single.evaluate([&moved])[0]
                });
                let wanted = (above - below) / (2.0 * STEP);

                let got = lanes.derivatives(lane, parameter).slope();
                assert_near(got, wanted, 1e-5 * (1.0 + wanted.abs()), "");
            }
        }
    }
}

/// Writes conjunctions as interpretations, whose ids count from 0.
fn as_interpretations(rows: &[String]) -> String {
    let mut text = String::new();
    for (id, row) in rows.iter().enumerate() {
        for literal in row.split(", ") {
            text += &match literal.strip_prefix("not ") {
                Some(atom) => format!("#negative({id},{atom}).\n"),
                None => format!("#positive({id},{literal}).\n"),
            };
        }
    }
    text
}

/// The log-likelihood of `rows` by querying the learned program.
fn queried_log_likelihood(learned: &Learned, rows: &[String], target: Bound) -> f64 {
    let program = Program::parse(&learned.program).unwrap();

    let mut total = 0.0;
    for (id, row) in (0..).zip(rows) {
        if learned.impossible.contains(&Id::Number(id)) {
            continue;
        }

        let answer = program.probability(row).unwrap();
        total += match target {
            Bound::Upper => answer.upper.ln(),
            _ => answer.lower.ln(),
        };
    }
    total
}

#[test]
fn em_never_lowers_the_likelihood_and_reports_that_of_its_program() {
    for mut rng in cases(150) {
        let ground = Ground::new(&mut rng, 5);
        let rows: Vec<String> = (0..5).map(|_| ground.conjunction(&mut rng)).collect();
        let text = ground.rules(&mut rng)
            + "t(_)::f0. t(0.3)::f1; t(_)::f2. 0.4::f3. n(1..2). t(_)::f4 :- n(X).\n"
            + &as_interpretations(&rows);
        let target = if rng.random() {
            Bound::Upper
        } else {
            Bound::Lower
        };

        let methods = [LearnMethod::Em, LearnMethod::EmCredal, LearnMethod::Auto];
        let [em, em_credal, auto] = methods.map(|method| {
            learn(&text, "", |options| {
                options.method = method;
                options.target = target;
            })
        });

        for Learned { history, .. } in [&em, &em_credal, &auto] {
            let never_falls = history.is_sorted_by(|before, after| *after >= before - 1e-9);
            assert!(never_falls, "{history:?}\n{text}");
        }

        let gain = auto.log_likelihood - em.log_likelihood;
        assert!(gain >= -1e-4, "{gain}\n{text}");

        let queried = queried_log_likelihood(&auto, &rows, target);
        assert_near(queried, auto.log_likelihood, 1e-8, &auto.program);
    }
}

#[test]
fn every_maximizer_finds_the_closed_form() {
    let text = "t(_)::a; t(_)::b. t(0.9)::d. 0.5::e. c :- d, e. c :- d, not e.";
    let data = "a,b,c,weight\n1,0,1,2\n0,1,1,3\n0,1,0,1\n0,0,0,4\n";

    for method in MAXIMIZERS {
        let learned = learn(text, data, |options| options.method = method);

        assert_learned(&learned, &[0.2, 0.4, 0.5], 1e-3);
        assert!(learned.converged, "{method:?}");
    }
}

#[test]
fn the_two_readings_of_the_papers_update_differ() {
    // The upper probability of q is p + (1 - p) / 2, and the lower one is p.
    let text = "t(0.5)::a. 0.5::b. q :- a. { q } :- b. #positive(1,q).";

    for (method, wanted) in [
        (LearnMethod::EmCredal, 0.5 / 0.75),
        (LearnMethod::EmConditional, 1.0 / (1.0 + 0.25 / 0.75)),
    ] {
        let learned = learn(text, "", |options| {
            options.method = method;
            options.max_iterations = Some(1);
        });

        assert_exact(learned.parameters[0].probability, wanted, "");
    }
}

#[test]
fn known_parameters_come_back_from_samples_on_any_number_of_threads() {
    let rules = "n(1..5). on(X) :- seed(X). on(X+1) :- on(X), pass(X), n(X+1).";
    let truth = format!("0.2::seed(X) :- n(X). 0.7::pass(X) :- n(X). 0.3::red; 0.5::blue. {rules}");
    let model =
        format!("t(_)::seed(X) :- n(X). t(_)::pass(X) :- n(X). t(_)::red; t(_)::blue. {rules}");

    let sampling = with(|options: &mut SampleOptions| {
        options.count = Some(6000);
        options.observe = ["on", "red", "blue/0"].map(str::to_owned).into();
        options.hide = 0.25;
    });
    let sampled = Program::parse(&truth).unwrap().sample(&sampling).unwrap();
    let data = serde_json::to_string(&sampled).unwrap();

    let [one, three] = [1, 3].map(|threads| {
        learn(&model, &data, |options| {
            options.settings.threads = Some(threads);
        })
    });

    assert_learned(&one, &[0.2, 0.7, 0.3, 0.5], 0.03);
    assert_eq!(one.parameters, three.parameters);
    assert_eq!(one.history, three.history);
}

#[test]
fn unexplained_rows_and_uninformed_parameters_are_marked() {
    let text = "t(_)::a. t(0.3)::idle. t(_)::never :- b, a. b :- not a.";
    let data = r#"[
        {"true": ["a"], "id": "x"},
        {"true": ["b", "a"], "id": "y"},
        {"true": ["a"], "false": ["a"]},
        {"false": ["a"]}
    ]"#;

    let learned = learn(text, data, |options| options.init = Some(0.1));

    let unexplained = [Id::Text("y".to_owned()), Id::Number(3)];
    assert_eq!(learned.impossible, unexplained);
    assert_exact(learned.log_likelihood, 0.25f64.ln(), "");

    let others = learned.parameters[1..].iter();
    let others = others.map(|parameter| (parameter.probability, parameter.informed));
    assert_eq!(Vec::from_iter(others), [(0.3, false), (0.1, false)]);

    let mut messages = learned.warnings.iter().map(|warning| &warning.message);
    assert!(messages.any(|message| message.contains("3 has `a` both true and false")));
}

#[test]
fn held_out_rows_are_scored_and_not_learned_from() {
    let text = "t(_)::a. #positive(1,a). #positive(2,a). #negative(3,a). #negative(4,a).
                #train(1..3). #test(4).";

    let learned = learn(text, "", |options| options.folds = Some(3));

    let test = learned.test.unwrap();
    assert_near(test.log_likelihood, (1.0f64 / 3.0).ln(), 1e-6, "");

    let total = learned.folds.iter().map(|fold| fold.log_likelihood).sum();
    assert_near(total, 2.0 * 0.5f64.ln(), 1e-6, "");

    // Without the third row, `a` is certain.
    let impossible = learned.folds.iter().flat_map(|fold| &fold.impossible);
    assert_eq!(Vec::from_iter(impossible), [&Id::Number(3)]);
}

#[test]
fn the_written_program_keeps_its_layout() {
    let text = "% coins\r\n\
                #learnable( a ).   % first\r\n\
                n(1..2).\r\n\
                t(_,X)::b(X) :- n(X).\r\n\
                0.25?::c.\r\n";
    let written = "% coins\r\n\
                   0.5::a.   % first\r\n\
                   n(1..2).\r\n\
                   1::b(1) :- n(1).\r\n\
                   0::b(2) :- n(2).\r\n\
                   0.25::c.\r\n";

    let learned = learn(text, "a,b(1),b(2)\n1,1,0\n0,1,0\n", |_| {});

    let names = learned.parameters.iter().map(|parameter| &parameter.name);
    assert_eq!(Vec::from_iter(names), ["a", "b(1)", "b(2)", "c"]);
    assert_eq!(learned.program, written);
}
