//! Estimates, against exact answers.

use std::time::Duration;

use pasp::{
    Answers, Ending, Engine, Error, Inconsistency, LimitKind, Logic, Program, QueryOptions,
    Semantics, Stage,
};
use rand::Rng as _;

use crate::generate::{edges, ground_program};
use crate::support::{Rng, asking, cases};

fn approximately(queries: &[&str]) -> QueryOptions {
    let mut options = asking(queries);
    options.approximate = true;
    options
}

fn answers(text: &str, options: &QueryOptions) -> Answers {
    Program::parse(text).unwrap().query(options).unwrap()
}

fn ending(answers: &Answers) -> Ending {
    answers.estimation.as_ref().unwrap().ending
}

fn holds(range: [f64; 2], value: f64) -> bool {
    range[0] - 1e-12 <= value && value <= range[1] + 1e-12
}

/// For each range, whether it holds the exact value.
fn hits(estimated: &Answers, exact: &Answers) -> Vec<bool> {
    let failures = estimated.estimation.as_ref().unwrap().inconsistent_range;
    let mut hits = vec![holds(failures, exact.inconsistent)];
    for (estimate, exact) in estimated.queries.iter().zip(&exact.queries) {
        hits.push(holds(estimate.lower_range.unwrap(), exact.lower));
        hits.push(holds(estimate.upper_range.unwrap(), exact.upper));
    }
    hits
}

/// Influence in a random network, which is far too wide to compile.
pub fn tangle() -> String {
    let rng = &mut cases(1).next().unwrap();
    let links = edges(rng, 120, 700, |_| "0.2".to_owned());
    links + "0.05::on(0..119). on(Y) :- on(X), edge(X,Y). query(on(0))."
}

fn random_options(rng: &mut Rng) -> QueryOptions {
    let mut options = QueryOptions::default();
    options.settings.threads = Some(1);
    options.settings.seed = rng.random();
    if rng.random_bool(0.3) {
        options.inconsistent = Inconsistency::Normalize;
    }
    if rng.random_bool(0.15) {
        options.settings.semantics = Semantics::MaxEnt;
    }
    if rng.random_bool(0.15) {
        options.settings.logic = Some(Logic::Partial);
    }
    options
}

#[test]
fn ranges_hold_the_exact_answers_of_random_programs() {
    let mut narrow = 0;
    for mut rng in cases(120) {
        let text = ground_program(&mut rng);
        let program = Program::parse(&text).unwrap();
        let mut options = random_options(&mut rng);
        let exact = program.query(&options);

        options.approximate = true;
        options.precision.confidence = 1.0 - 1e-7;
        options.precision.samples = Some(4000);
        let estimated = program.query(&options);

        let context = format!("{text}{options:?}\n{exact:?}\n{estimated:?}");
        match (&exact, &estimated) {
            (Ok(exact), Ok(estimated)) => {
                assert!(!hits(estimated, exact).contains(&false), "{context}");
                let [from, to] = estimated.queries[0].upper_range.unwrap();
                narrow += usize::from(from > 0.0 && to < 1.0 && to - from < 0.15);
            }
            (Err(Error::NoAnswer(_)), Err(Error::NoAnswer(_))) => {}
            (Err(Error::NoAnswer(_)), Ok(estimated)) => {
                let mut ranges = estimated.queries.iter().map(|own| own.upper_range);
                assert!(ranges.any(|range| range == Some([0.0, 1.0])), "{context}");
            }
            _ => panic!("{context}"),
        }
    }
    assert!(narrow > 30, "only {narrow} ranges say much");
}

#[test]
fn ranges_hold_under_interventions_logics_and_continuous_variables() {
    let barber = "0.3::resident. 0.6::day. shaves :- resident, not shaves.
                  open :- day, not closed. closed :- not open.";
    let heat = "t:gaussian(20,5). 0.4::wind. cold :- below(t,15). mild :- between(t,12,24).
                coat ; cap :- cold. coat :- wind, mild.";
    let lawn = "0.3::rain; 0.2::fog. 0.4::hose. grey :- rain. grey :- fog.
                umbrella ; wet :- rain. wet :- hose. 0.5::slip :- wet.";

    for (rules, queries, intervention) in [
        (
            barber,
            "#semantics partial. #query(undef shaves). #query(open | not shaves).",
            None,
        ),
        (
            barber,
            "#semantics partial, maxent. #query(undef open | undef shaves).",
            None,
        ),
        (lawn, "#semantics smproblog. #query(wet | grey).", None),
        (lawn, "#semantics maxent. #query(rain | slip).", None),
        (lawn, "#query(rain | slip). #query(umbrella).", Some("wet")),
        (lawn, "#query(slip | grey).", Some("not umbrella, not fog")),
        (heat, "#query(coat). #query(above(t,22) | coat).", None),
        (heat, "#query(coat | not mild).", None),
        (heat, "#query(mild | cold).", None),
    ] {
        let mut program = Program::parse(&format!("{rules}\n{queries}")).unwrap();
        if let Some(intervention) = intervention {
            program = program.intervene(intervention).unwrap();
        }
        let mut options = approximately(&[]);
        options.precision.error = 0.02;
        options.precision.confidence = 1.0 - 1e-5;

        let exact = program.query(&QueryOptions::default()).unwrap();
        let estimated = program.query(&options).unwrap();

        let context = format!("{queries}\n{exact:?}\n{estimated:?}");
        assert_eq!(ending(&estimated), Ending::Precise, "{context}");
        assert!(!hits(&estimated, &exact).contains(&false), "{context}");
    }
}

#[test]
fn ranges_cover_as_often_as_the_confidence_says() {
    let text = "0.3::rain; 0.2::fog. 0.4::hose. 0.2::drought. :- rain, drought.
                umbrella ; wet :- rain. wet :- hose. grey :- rain. grey :- fog.
                #query(wet). #query(rain | wet). #query(wet | grey).";
    let program = Program::parse(text).unwrap();
    let exact = program.query(&QueryOptions::default()).unwrap();

    let mut runs = 0;
    let mut misses = [0; 7];
    for mut rng in cases(150) {
        let mut options = approximately(&[]);
        options.settings.seed = rng.random();
        options.settings.threads = Some(1);
        options.precision.error = 0.02;
        options.precision.confidence = 0.6;

        let estimated = program.query(&options).unwrap();

        assert_eq!(ending(&estimated), Ending::Precise);
        runs += 1;
        for (misses, is_hit) in misses.iter_mut().zip(hits(&estimated, &exact)) {
            *misses += usize::from(!is_hit);
        }
    }

    assert!(
        misses.iter().all(|&count| 10 * count <= 4 * runs),
        "{misses:?}"
    );
    assert!(misses.iter().sum::<usize>() > runs / 10, "{misses:?}");
}

#[test]
fn a_seed_repeats_on_any_number_of_threads() {
    // Graphs without a two-colouring go to the search, and with a head cycle to clasp.
    let rng = &mut cases(1).next().unwrap();
    let colouring = edges(rng, 8, 12, |_| "0.3".to_owned())
        + "red(X) ; blue(X) :- X = 0..7. :- edge(X,Y), X < Y, red(X), red(Y).
           :- edge(X,Y), X < Y, blue(X), blue(Y). #query(red(0), red(1)).";
    let with_a_cycle =
        format!("{colouring} a ; b :- red(0). a :- b. b :- a. :- a, blue(1), blue(2).");

    for text in [tangle(), colouring, with_a_cycle] {
        let run = |seed, threads| {
            let mut options = approximately(&[]);
            options.precision.error = 0.02;
            options.settings.seed = seed;
            options.settings.threads = Some(threads);
            format!("{:?}", answers(&text, &options))
        };

        assert_eq!(run(1, 1), run(1, 2));
        assert_eq!(run(1, 1), run(1, 7));
        assert_ne!(run(1, 1), run(2, 1));
    }
}

#[test]
fn a_query_that_is_never_hit_keeps_a_small_range() {
    let estimated = answers("1e-12::a.", &approximately(&["a"]));

    let [from, to] = estimated.queries[0].upper_range.unwrap();
    assert_eq!([estimated.queries[0].upper, from], [0.0; 2]);
    assert!(1e-12 < to && to <= 0.005, "{to}");
    assert!(!estimated.queries[0].exact);
}

#[test]
fn evidence_on_choices_may_be_as_rare_as_it_likes() {
    let text = "0.001::e(1..20). 0.999::f; 0.0002::g; 0.0006::h. 0.5::x. :- x, e(2).
                0.01::alarm :- e(1). all :- e(X) : X = 3..20.";
    let mut options = approximately(&["g"]);
    options.evidence.push("alarm, all, not f".to_owned());

    let estimated = answers(text, &options);

    assert_eq!(ending(&estimated), Ending::Precise);
    assert!(holds(estimated.queries[0].lower_range.unwrap(), 0.2));
    assert!(holds(
        estimated.estimation.unwrap().inconsistent_range,
        0.0005
    ));
}

#[test]
fn the_mass_without_answer_sets_is_not_conditioned() {
    let mut options = approximately(&["b"]);
    options.evidence.push("a".to_owned());

    let estimated = answers("0.1::a. 0.5::b. :- a, b.", &options);

    assert!(
        (estimated.inconsistent - 0.05).abs() < 0.005,
        "{estimated:?}"
    );
    assert!(estimated.warnings[0].message.ends_with("chooses: a, b"));
}

#[test]
fn evidence_that_is_never_seen_says_so() {
    let mut options = approximately(&["a"]);
    options.evidence.push("e".to_owned());
    options.precision.samples = Some(10_000);

    let estimated = answers("1e-9::a. 1e-9::b. e :- a. e :- b.", &options);

    let answer = &estimated.queries[0];
    assert_eq!([answer.lower, answer.upper], [0.0, 1.0]);
    assert_eq!(
        [answer.lower_range, answer.upper_range],
        [Some([0.0, 1.0]); 2]
    );
    assert_eq!(ending(&estimated), Ending::Samples);
    let warning = &estimated.warnings[0].message;
    assert!(warning.contains("evidence is too rare"), "{warning}");
    assert!(warning.contains("0 of 10000 worlds"), "{warning}");
}

#[test]
fn a_problem_without_an_answer_is_an_error() {
    let mut impossible = approximately(&["a"]);
    impossible.evidence.push("a, not b".to_owned());
    let mut strict = approximately(&["a"]);
    strict.inconsistent = Inconsistency::Error;

    for (text, options) in [("0.5::a. b :- a.", impossible), ("0.5::a. :- a.", strict)] {
        let result = Program::parse(text).unwrap().query(&options);

        assert!(matches!(result, Err(Error::NoAnswer(_))), "{result:?}");
    }
}

#[test]
fn a_stop_leaves_the_estimate_so_far() {
    let mut options = approximately(&["a"]);
    options.precision.error = 1e-9;
    let monitor = options.settings.monitor.clone();
    let interrupter = std::thread::spawn(move || {
        while monitor.estimate().is_none() {
            std::thread::yield_now();
        }
        monitor.interrupt();
    });

    let estimated = answers("0.3::a.", &options);

    interrupter.join().unwrap();
    assert_eq!(ending(&estimated), Ending::Unfinished);
    assert!((estimated.queries[0].upper - 0.3).abs() < 0.02);
}

#[test]
fn a_limit_of_size_leaves_the_estimate_that_sampling_gives() {
    let program = Program::parse("0.02::p(1..30). q :- p(_).").unwrap();
    let mut options = asking(&["q"]);
    options.settings.engine = Engine::Enumerate;
    options.fallback = true;

    let result = program.query(&options);

    assert!(matches!(
        result,
        Err(Error::Limit {
            kind: LimitKind::Size,
            ..
        })
    ));
    let estimate = options.settings.monitor.estimate().unwrap();
    options.approximate = true;
    assert_eq!(estimate.queries, program.query(&options).unwrap().queries);
}

#[test]
fn a_query_that_abandons_compiling_finishes_its_estimate() {
    let mut options = asking(&[]);
    options.fallback = true;
    let monitor = options.settings.monitor.clone();
    let watcher = std::thread::spawn(move || {
        while !monitor.abandon_compiling("no room") {
            std::thread::sleep(Duration::from_millis(1));
        }
    });

    let error = Program::parse(&tangle())
        .unwrap()
        .query(&options)
        .unwrap_err();

    watcher.join().unwrap();
    assert_eq!(error.to_string(), "no room (while compiling)");
    let estimate = options.settings.monitor.estimate().unwrap();
    assert_eq!(ending(&estimate), Ending::Precise);
}

#[test]
fn the_monitor_shows_the_width_or_the_widest_range() {
    for (approximate, words) in [(false, "(very wide)"), (true, "widest range [0.")] {
        let mut options = asking(&[]);
        options.approximate = approximate;
        options.precision.error = 1e-9;
        options.settings.timeout = Some(Duration::from_secs(120));
        let monitor = options.settings.monitor.clone();
        let query = std::thread::spawn(move || Program::parse(&tangle())?.query(&options));

        let shows_them = |stage: &Stage| stage.detail.contains(words);
        while !monitor.stages().iter().any(shows_them) {
            assert!(!query.is_finished(), "{:?}", monitor.stages());
            std::thread::sleep(Duration::from_millis(1));
        }

        monitor.interrupt();
        assert_eq!(query.join().unwrap().is_ok(), approximate);
    }
}

#[test]
fn an_exact_answer_leaves_no_estimate() {
    let mut options = asking(&["a"]);
    options.fallback = true;

    let exact = answers("0.3::a.", &options);

    assert!(exact.queries[0].exact && exact.estimation.is_none());
    assert!(options.settings.monitor.estimate().is_none());
    assert!(!options.settings.monitor.abandon_compiling("too late"));
}
