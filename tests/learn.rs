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

fn learn(program: &str, data: &str, change: impl FnOnce(&mut LearnOptions)) -> Learned {
    let mut options = with(change);
    options.data = (!data.is_empty()).then(|| Interpretations::parse(data));
    Program::parse(program)
        .unwrap()
        .learn(&options)
        .unwrap_or_else(|error| panic!("{error}\n{program}"))
}

fn probabilities(learned: &Learned) -> Vec<f64> {
    learned
        .parameters
        .iter()
        .map(|parameter| parameter.probability)
        .collect()
}

#[track_caller]
fn assert_learned(learned: &Learned, wanted: &[f64], tolerance: f64) {
    assert_eq!(learned.parameters.len(), wanted.len());
    probabilities(learned)
        .iter()
        .zip(wanted)
        .for_each(|(&got, &wanted)| assert_near(got, wanted, tolerance, &format!("{learned:?}")));
}

/// A random decision diagram in which parameters repeat, as they do when groundings share them.
fn random_model(rng: &mut Rng, depth: usize) -> Model {
    let (mut builder, mut layer) = (Builder::new(4), [NodeId::ONE; 3]);
    let tiny = builder.constant(1e-3.into());
    for _ in 0..depth {
        let guards = NodeId::literals(rng.random_range(0..4));
        layer = [(); 3].map(|()| {
            let rare = builder.product(tiny, layer[rng.random_range(0..3)]);
            builder.decision(
                guards,
                if rng.random() {
                    [rare, NodeId::ZERO]
                } else {
                    [layer[rng.random_range(0..3)], rare]
                },
            )
        });
    }
    Model {
        shards: vec![builder.finish(layer.into())],
        groundings: vec![depth; 4],
    }
}

#[test]
fn gradients_match_finite_differences_in_every_lane_and_past_underflow() {
    for (index, mut rng) in cases(20).enumerate() {
        let (model, weights) = (
            random_model(&mut rng, if index % 2 == 0 { 8 } else { 600 }),
            [1.0, 2.5, 0.0],
        );
        let points = [(); 4].map(|()| [(); 4].map(|()| rng.random_range(0.1..0.9)));
        let (mut lanes, mut single) = (
            Likelihood::new(&model, [&weights[..]; 4]),
            Likelihood::new(&model, [&weights[..]]),
        );
        let totals = lanes.evaluate(points.each_ref().map(|point| &point[..]));
        assert_eq!(totals[0] < -800.0, index % 2 == 1);
        for (lane, parameter) in
            (0..4).flat_map(|lane| (0..4).map(move |parameter| (lane, parameter)))
        {
            let [below, at, above] = [-1e-6, 0.0, 1e-6].map(|step| {
                let mut point = points[lane];
                point[parameter] += step;
                single.evaluate([&point])[0]
            });
            let ([by_yes, by_no], slope) =
                (lanes.derivatives(lane, parameter), (above - below) / 2e-6);
            assert_eq!(at, totals[lane]);
            assert_near(by_yes - by_no, slope, 1e-5 * (1.0 + slope.abs()), "");
        }
    }
}

#[test]
fn em_never_lowers_the_likelihood_and_reports_that_of_its_program() {
    for mut rng in cases(150) {
        let ground = Ground::new(&mut rng, 5);
        let rows: Vec<String> = (0..5).map(|_| ground.conjunction(&mut rng)).collect();
        let mut text = ground.rules(&mut rng)
            + "t(_)::f0. t(0.3)::f1; t(_)::f2. 0.4::f3. n(1..2). t(_)::f4 :- n(X).\n";
        for (id, literal) in rows
            .iter()
            .enumerate()
            .flat_map(|(id, row)| row.split(", ").map(move |literal| (id, literal)))
        {
            text += &literal
                .strip_prefix("not ")
                .map_or(format!("#positive({id},{literal}).\n"), |atom| {
                    format!("#negative({id},{atom}).\n")
                });
        }
        let target = if rng.random() {
            Bound::Upper
        } else {
            Bound::Lower
        };
        let [em, _, auto] =
            [LearnMethod::Em, LearnMethod::EmCredal, LearnMethod::Auto].map(|method| {
                let learned = learn(&text, "", |options| {
                    (options.method, options.target) = (method, target)
                });
                assert!(
                    learned
                        .history
                        .windows(2)
                        .all(|pair| pair[1] >= pair[0] - 1e-9),
                    "{:?}\n{text}",
                    learned.history
                );
                learned
            });
        assert!(
            auto.log_likelihood >= em.log_likelihood - 1e-4,
            "{} and {}\n{text}",
            auto.log_likelihood,
            em.log_likelihood
        );
        let written = Program::parse(&auto.program).unwrap();
        let possible = rows
            .iter()
            .zip(0..)
            .filter(|(_, id)| !auto.impossible.contains(&Id::Number(*id)));
        let answers = possible.map(|(row, _)| written.probability(row).unwrap());
        assert_near(
            answers
                .map(|answer| {
                    if target == Bound::Upper {
                        answer.upper
                    } else {
                        answer.lower
                    }
                    .ln()
                })
                .sum(),
            auto.log_likelihood,
            1e-8,
            &auto.program,
        );
    }
}

#[test]
fn every_maximizer_finds_the_closed_form() {
    let data = "a,b,c,weight\n1,0,1,2\n0,1,1,3\n0,1,0,1\n0,0,0,4\n";
    for method in MAXIMIZERS {
        let learned = learn(
            "t(_)::a; t(_)::b. t(0.9)::d. 0.5::e. c :- d, e. c :- d, not e.",
            data,
            |options| options.method = method,
        );
        assert_learned(&learned, &[0.2, 0.4, 0.5], 1e-3);
        assert!(learned.converged, "{method:?}");
    }
}

#[test]
fn the_two_readings_of_the_papers_update_differ() {
    // The upper probability of q is p + (1 - p) / 2, and the lower one is p.
    let text = "t(0.5)::a. 0.5::b. q :- a. { q } :- b. #positive(1,q).";
    let step = |method| {
        probabilities(&learn(text, "", |options| {
            (options.method, options.max_iterations) = (method, Some(1))
        }))[0]
    };
    assert_exact(step(LearnMethod::EmCredal), 0.5 / 0.75, "");
    assert_exact(
        step(LearnMethod::EmConditional),
        1.0 / (1.0 + 0.25 / 0.75),
        "",
    );
}

#[test]
fn known_parameters_come_back_from_samples_on_any_number_of_threads() {
    let rules = "n(1..5). on(X) :- seed(X). on(X+1) :- on(X), pass(X), n(X+1).";
    let truth = Program::parse(&format!(
        "0.2::seed(X) :- n(X). 0.7::pass(X) :- n(X). 0.3::red; 0.5::blue. {rules}"
    ))
    .unwrap();
    let observe = ["on", "red", "blue/0"].map(str::to_owned).into();
    let sampled = truth
        .sample(&with(|options: &mut SampleOptions| {
            (options.count, options.observe, options.hide) = (Some(6000), observe, 0.25)
        }))
        .unwrap();
    let (model, data) = (
        format!("t(_)::seed(X) :- n(X). t(_)::pass(X) :- n(X). t(_)::red; t(_)::blue. {rules}"),
        serde_json::to_string(&sampled).unwrap(),
    );
    let [one, three] = [1, 3].map(|threads| {
        learn(&model, &data, |options| {
            options.settings.threads = Some(threads)
        })
    });
    assert_learned(&one, &[0.2, 0.7, 0.3, 0.5], 0.03);
    assert_eq!(
        (one.parameters, one.history),
        (three.parameters, three.history)
    );
}

#[test]
fn unexplained_rows_and_uninformed_parameters_are_marked() {
    let data = r#"[{"true": ["a"], "id": "x"}, {"true": ["b", "a"], "id": "y"}, {"true": ["a"], "false": ["a"]}, {"false": ["a"]}]"#;
    let learned = learn(
        "t(_)::a. t(0.3)::idle. t(_)::never :- b, a. b :- not a.",
        data,
        |options| options.init = Some(0.1),
    );
    assert_eq!(
        learned.impossible,
        [Id::Text("y".to_owned()), Id::Number(3)]
    );
    assert_eq!(
        learned
            .parameters
            .iter()
            .map(|parameter| (parameter.probability, parameter.informed))
            .skip(1)
            .collect::<Vec<_>>(),
        [(0.3, false), (0.1, false)]
    );
    assert_exact(learned.log_likelihood, 0.25f64.ln(), "");
    assert!(
        learned
            .warnings
            .iter()
            .any(|warning| warning.message.contains("3 has `a` both true and false"))
    );
}

#[test]
fn held_out_rows_are_scored_and_not_learned_from() {
    let text = "t(_)::a. #positive(1,a). #positive(2,a). #negative(3,a). #negative(4,a). #train(1..3). #test(4).";
    let learned = learn(text, "", |options| options.folds = Some(3));
    assert_near(
        learned.test.unwrap().log_likelihood,
        (1.0f64 / 3.0).ln(),
        1e-6,
        "",
    );
    assert_near(
        learned.folds.iter().map(|fold| fold.log_likelihood).sum(),
        2.0 * 0.5f64.ln(),
        1e-6,
        "",
    );
    assert_eq!(
        learned
            .folds
            .iter()
            .flat_map(|fold| &fold.impossible)
            .collect::<Vec<_>>(),
        [&Id::Number(3)]
    );
}

#[test]
fn the_written_program_keeps_its_layout() {
    let text = "% coins\r\n#learnable( a ).   % first\r\nn(1..2).\r\nt(_,X)::b(X) :- n(X).\r\n0.25?::c.\r\n";
    let learned = learn(text, "a,b(1),b(2)\n1,1,0\n0,1,0\n", |_| {});
    assert_eq!(
        learned
            .parameters
            .iter()
            .map(|parameter| &parameter.name[..])
            .collect::<Vec<_>>(),
        ["a", "b(1)", "b(2)", "c"]
    );
    assert_eq!(
        learned.program,
        "% coins\r\n0.5::a.   % first\r\nn(1..2).\r\n1::b(1) :- n(1).\r\n0::b(2) :- n(2).\r\n0.25::c.\r\n"
    );
}

#[test]
fn a_stopped_search_returns_its_best_so_far() {
    let mut builder = Builder::new(1);
    let root = builder.product(NodeId::literal(0, true), NodeId::literal(0, true));
    let model = Model {
        shards: vec![builder.finish(vec![root, NodeId::literal(0, false)])],
        groundings: vec![2],
    };
    for method in MAXIMIZERS {
        let options = pasp_learn::Options {
            method,
            restarts: None,
            tolerance: None,
            max_iterations: None,
            seed: 0,
            watch: &|_, _| false,
        };
        let fit = pasp_learn::fit(&model, &[vec![1.0, 1.0]], &[0.1], options).remove(0);
        assert!(!fit.converged && fit.history.len() <= 2, "{fit:?}");
        assert_exact(
            fit.log_likelihood,
            (fit.parameters[0].powi(2) * (1.0 - fit.parameters[0])).ln(),
            "",
        );
    }
}
