//! Histograms against closed forms, and the walks against the exact algorithm.

use pasp::{AnnotatedProgram, Error, Histogram, HistogramOptions, Measure, Walk};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::support::{Rng, assert_near, cases, with};

const WALKS: [Walk; 3] = [Walk::Auto, Walk::HitAndRun, Walk::Ball];

/// Options for four bins, from the samples of `walk`.
fn sampled(query: &str, walk: Walk) -> HistogramOptions {
    with(|options: &mut HistogramOptions| {
        options.query = query.to_owned();
        options.bins = Some(4);
        options.walk = walk;
    })
}

/// Options for four bins, from volumes.
fn exact(query: &str) -> HistogramOptions {
    let mut options = sampled(query, Walk::default());
    options.exact = true;
    options
}

fn histogram(text: &str, options: &HistogramOptions) -> Result<Histogram, Error> {
    AnnotatedProgram::parse(text)?.histogram(options)
}

fn error_message(text: &str, options: &HistogramOptions) -> String {
    histogram(text, options).unwrap_err().to_string()
}

#[test]
fn an_unconstrained_formula_has_a_beta_distribution() {
    let mut methods = Vec::from(WALKS.map(|walk| sampled("a & b", walk)));
    methods.push(exact("a & b"));

    // One world of four gives Beta(1, 3), and one class of three gives Beta(1, 2).
    for (measure, power) in [(Measure::Worlds, 3), (Measure::Classes, 2)] {
        let above = |x: f64| (1.0 - x).powi(power);

        for options in &mut methods {
            options.measure = measure;
            options.between = Some([0.1, 0.6]);
            let tolerance = if options.exact { 1e-9 } else { 0.01 };
            let context = format!("{options:?}");

            let got = histogram("a : [0, 1]. ", options).unwrap();

            for bin in got.bins.iter().chain(&got.between) {
                let wanted = above(bin.from) - above(bin.to);
                assert_near(bin.probability, wanted, tolerance, &context);
            }
            assert_near(got.mean, 1.0 / f64::from(power + 1), tolerance, &context);
            assert_near(above(got.quantiles[1].value), 0.75, tolerance, &context);
        }
    }
}

fn random_literal(rng: &mut Rng) -> String {
    let sign = ["", "~"].choose(rng).unwrap();
    let atom = ["a", "b", "c"].choose(rng).unwrap();
    format!("{sign}{atom}")
}

fn random_formula(rng: &mut Rng) -> String {
    let left = random_literal(rng);
    let right = random_literal(rng);
    let connective = ["&", "|"].choose(rng).unwrap();
    format!("{left} {connective} {right}")
}

/// Up to three facts, whose intervals often meet in a point.
fn random_facts(rng: &mut Rng) -> String {
    const INTERVALS: [&str; 6] = [
        "[0.2, 0.6]",
        "[0.5, 0.5]",
        "[0.4, 1]",
        "[0, 0.5]",
        "[0.5, 0.9]",
        "[1, 1]",
    ];

    let mut text = String::new();
    for _ in 0..rng.random_range(1..4) {
        let formula = random_formula(rng);
        let interval = INTERVALS.choose(rng).unwrap();
        text += &format!("{formula} : {interval}.\n");
    }
    text
}

#[test]
fn walks_agree_with_exact_volumes_on_flat_polytopes_too() {
    let mut compared = 0;

    for mut rng in cases(30) {
        let text = random_facts(&mut rng);
        let query = random_formula(&mut rng);
        let wanted = match histogram(&text, &exact(&query)) {
            Err(Error::NoAnswer(_)) => continue,
            other => other.unwrap(),
        };
        compared += 1;

        for walk in WALKS {
            let context = format!("{walk:?} on {query} in\n{text}");
            let mut options = sampled(&query, walk);
            options.samples = Some(40_000);

            let got = histogram(&text, &options).unwrap();

            assert_near(got.mean, wanted.mean, 0.01, &context);
            for (got, wanted) in got.bins.iter().zip(&wanted.bins) {
                // An interval that is a point is not sampled, and has no error.
                let tolerance = 0.002 + 6.0 * got.error.unwrap_or(0.0);
                assert_near(got.probability, wanted.probability, tolerance, &context);
            }
        }
    }

    assert!(compared > 15);
}

#[test]
fn rules_fire_once_their_bodies_are_entailed() {
    let text = "a : [0.7, 0.8].
                c : [0.1, 0.2] :- b or a : [0.9, 1].
                b : [0.9, 0.95] ← a : [0.6, 0.9].
                ¬c : [0, 0.1] :- a : [0.75, 1].";

    let got = histogram(text, &sampled("c ∧ b", Walk::Auto)).unwrap();

    assert_eq!([got.lower, got.upper], [0.0, 0.2]);
    assert_eq!(got.fired.len(), 2);
    assert_eq!(got.idle.len(), 1);
}

#[test]
fn a_smallest_conflict_is_named() {
    let text = "a : [0.6, 1].\nb : [0.6, 1].\na & b : [0, 0.1].\nc : [0, 0.2].\nc & a : [0.3, 1].";

    let message = error_message(text, &exact("a"));

    let conflict = "all of\n  <text>:4:1: c : [0, 0.2].\n  <text>:5:1: c & a : [0.3, 1].";
    assert!(message.ends_with(conflict), "{message}");
}

#[test]
fn many_atoms_press_the_distribution_against_its_constraints() {
    // With 2^30 worlds, nearly all distributions are close to the one of greatest entropy, in which
    // the pairs are independent.
    let mut text = String::new();
    for pair in 0..15 {
        let interval = if pair < 2 { "0.4, 0.6" } else { "0.1, 0.9" };
        text += &format!("x{pair} & y{pair} : [{interval}].\n");
    }

    let got = histogram(&text, &sampled("x2 & y2 & x3", Walk::Auto)).unwrap();

    assert_eq!([got.lower, got.upper], [0.0, 0.9]);
    assert!(got.sampling.unwrap().converged);
    assert_near(got.mean, 0.125, 1e-4, "");
}

#[test]
fn too_many_classes_or_worlds_are_refused() {
    let independent =
        |count: usize| String::from_iter((0..count).map(|atom| format!("a{atom} : [0.2, 0.7].")));

    let classes = error_message(&independent(40), &sampled("a0", Walk::Auto));
    let worlds = error_message(&independent(5), &exact("a0"));

    assert!(classes.contains("100000 classes"), "{classes}");
    assert!(worlds.contains("at most 16 worlds"), "{worlds}");
}

#[test]
fn samples_repeat_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let mut options = sampled("a | b", Walk::Auto);
        options.settings.threads = Some(threads);
        histogram("a : [0.2, 0.7].", &options).unwrap()
    });

    assert_eq!(one.bins, three.bins);
}
