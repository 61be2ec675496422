//! Histograms against closed forms, and the walks against the exact algorithm.

use pasp::{AnnotatedProgram, Error, Histogram, HistogramOptions, Measure, Walk};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::support::{Rng, assert_near, cases, with};

const WALKS: [Walk; 3] = [Walk::Auto, Walk::HitAndRun, Walk::Ball];

/// Without a `walk`, the answer is exact.
fn histogram(
    text: &str,
    query: &str,
    walk: Option<Walk>,
    change: impl FnOnce(&mut HistogramOptions),
) -> Result<Histogram, Error> {
    let mut options = with(|options: &mut HistogramOptions| {
        (options.query, options.bins) = (query.to_owned(), Some(4))
    });
    (options.exact, options.walk) = (walk.is_none(), walk.unwrap_or_default());
    change(&mut options);
    AnnotatedProgram::parse(text)?.histogram(&options)
}

#[test]
fn an_unconstrained_formula_has_a_beta_distribution() {
    // One world of four gives Beta(1, 3), and one class of three gives Beta(1, 2).
    for (measure, power) in [(Measure::Worlds, 3), (Measure::Classes, 2)] {
        for walk in WALKS.map(Some).into_iter().chain([None]) {
            let got = histogram("a : [0, 1]. ", "a & b", walk, |options| {
                (options.measure, options.between) = (measure, Some([0.1, 0.6]))
            })
            .unwrap();
            let (above, tolerance) = (
                |x: f64| (1.0 - x).powi(power),
                if walk.is_none() { 1e-9 } else { 0.01 },
            );
            got.bins.iter().chain(&got.between).for_each(|bin| {
                assert_near(
                    bin.probability,
                    above(bin.from) - above(bin.to),
                    tolerance,
                    &format!("{walk:?}"),
                )
            });
            assert_near(got.mean, 1.0 / f64::from(power + 1), tolerance, "");
            assert_near(above(got.quantiles[1].value), 0.75, tolerance, "");
        }
    }
}

fn formula(rng: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| {
        format!(
            "{}{}",
            ["", "~"].choose(rng).unwrap(),
            ["a", "b", "c"].choose(rng).unwrap()
        )
    });
    format!("{a} {} {b}", ["&", "|"].choose(rng).unwrap())
}

#[test]
fn walks_agree_with_exact_volumes_on_flat_polytopes_too() {
    let mut compared = 0;
    for mut rng in cases(30) {
        let interval = |rng: &mut Rng| {
            *[
                "[0.2, 0.6]",
                "[0.5, 0.5]",
                "[0.4, 1]",
                "[0, 0.5]",
                "[0.5, 0.9]",
                "[1, 1]",
            ]
            .choose(rng)
            .unwrap()
        };
        let text: String = (0..rng.random_range(1..4))
            .map(|_| format!("{} : {}.\n", formula(&mut rng), interval(&mut rng)))
            .collect();
        let query = formula(&mut rng);
        let exact = match histogram(&text, &query, None, |_| {}) {
            Err(Error::NoAnswer(_)) => continue,
            other => other.unwrap(),
        };
        compared += 1;
        for walk in WALKS {
            let (sampled, context) = (
                histogram(&text, &query, Some(walk), |options| {
                    options.samples = Some(40_000)
                })
                .unwrap(),
                format!("{walk:?} on {query} in\n{text}"),
            );
            assert_near(sampled.mean, exact.mean, 0.01, &context);
            sampled
                .bins
                .iter()
                .zip(&exact.bins)
                .for_each(|(got, wanted)| {
                    assert_near(
                        got.probability,
                        wanted.probability,
                        0.002 + 6.0 * got.error.unwrap_or(0.0),
                        &context,
                    )
                });
        }
    }
    assert!(compared > 15);
}

#[test]
fn rules_fire_once_their_bodies_are_entailed() {
    let text = "a : [0.7, 0.8]. c : [0.1, 0.2] :- b or a : [0.9, 1]. b : [0.9, 0.95] ← a : [0.6, 0.9]. ¬c : [0, 0.1] :- a : [0.75, 1].";
    let got = histogram(text, "c ∧ b", Some(Walk::Auto), |_| {}).unwrap();
    assert_eq!(
        (got.lower, got.upper, got.fired.len(), got.idle.len()),
        (0.0, 0.2, 2, 1)
    );
}

#[test]
fn a_smallest_conflict_is_named() {
    let text = "a : [0.6, 1].\nb : [0.6, 1].\na & b : [0, 0.1].\nc : [0, 0.2].\nc & a : [0.3, 1].";
    let message = histogram(text, "a", None, |_| {}).unwrap_err().to_string();
    assert!(
        message.ends_with("all of\n  <text>:4:1: c : [0, 0.2].\n  <text>:5:1: c & a : [0.3, 1]."),
        "{message}"
    );
}

#[test]
fn many_atoms_press_the_distribution_against_its_constraints() {
    // With 2^30 worlds, nearly all distributions are close to the one of greatest entropy: pairs are independent.
    let text: String = (0..15)
        .map(|at| {
            format!(
                "x{at} & y{at} : [{}].\n",
                if at < 2 { "0.4, 0.6" } else { "0.1, 0.9" }
            )
        })
        .collect();
    let got = histogram(&text, "x2 & y2 & x3", Some(Walk::Auto), |_| {}).unwrap();
    assert_eq!(
        (got.lower, got.upper, got.sampling.unwrap().converged),
        (0.0, 0.9, true)
    );
    assert_near(got.mean, 0.125, 1e-4, "");
}

#[test]
fn too_many_classes_or_worlds_are_refused() {
    let independent = |count: usize| {
        (0..count)
            .map(|at| format!("a{at} : [0.2, 0.7]."))
            .collect::<String>()
    };
    assert!(
        histogram(&independent(40), "a0", Some(Walk::Auto), |_| {})
            .unwrap_err()
            .to_string()
            .contains("100000 classes")
    );
    assert!(
        histogram(&independent(5), "a0", None, |_| {})
            .unwrap_err()
            .to_string()
            .contains("at most 16 worlds")
    );
}

#[test]
fn samples_repeat_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        histogram("a : [0.2, 0.7].", "a | b", Some(Walk::Auto), |options| {
            options.settings.threads = Some(threads)
        })
        .unwrap()
    });
    assert_eq!(one.bins, three.bins);
}
