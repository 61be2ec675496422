//! Learned parameters that can be reported: their labels, pseudocounts, ties, normalization and
//! intervals. Everything is tried on rows that are cut into pieces, and on whole ones.

mod coverage;
mod intervals;
mod objectives;

use pasp::{Engine, Interpretations, LearnOptions, Learned, Program};

use crate::support::{assert_near, with};

/// The engines that take the two routes.
const ROUTES: [Engine; 2] = [Engine::Tree, Engine::Diagram];

/// Learns with `engine`, and checks that it took its route.
fn learn(
    program: &str,
    data: &str,
    engine: Engine,
    change: impl FnOnce(&mut LearnOptions),
) -> Learned {
    let mut options = with(change);
    options.data = Some(Interpretations::parse(data));
    options.settings.engine = engine;
    options.settings.threads = Some(1);

    let learned = Program::parse(program).unwrap().learn(&options);
    let learned = learned.unwrap_or_else(|error| panic!("{error}\n{program}"));

    let stages = options.settings.monitor.stages();
    let is_factored = stages.iter().any(|stage| stage.detail.contains("pieces"));
    assert_eq!(is_factored, engine == Engine::Tree, "{program}");
    learned
}

fn probabilities(learned: &Learned) -> Vec<f64> {
    let parameters = learned.parameters.iter();
    parameters.map(|own| own.probability).collect()
}

#[track_caller]
fn assert_all_near(got: &[f64], wanted: &[f64], tolerance: f64, context: &str) {
    let context = format!("{got:?} is not {wanted:?}\n{context}");

    assert_eq!(got.len(), wanted.len(), "{context}");
    for (&got, &wanted) in got.iter().zip(wanted) {
        assert_near(got, wanted, tolerance, &context);
    }
}

fn has_warning(learned: &Learned, words: &str) -> bool {
    let mut warnings = learned.warnings.iter();
    warnings.any(|warning| warning.message.contains(words))
}

#[test]
fn labels_tell_all_parameters_apart_in_the_order_of_the_program() {
    let program = "n(1..2). 0.5::x.
        t(_,N)::h :- x,   % by instance
                     n(N).
        t(_)::h :- not x.
        t(_)::a;
        t(_)::b; t(_)::b.
        t(_)::a.";

    let learned = learn(program, "h,a\n1,1\n", Engine::Diagram, |_| {});

    let parameters = learned.parameters.iter();
    let found = Vec::from_iter(parameters.map(|own| (&*own.name, &*own.label, own.line)));
    let wanted = [
        ("h", "h :- x, n(1)", 2),
        ("h", "h :- x, n(2)", 2),
        ("h", "h :- not x", 4),
        ("a", "a (line 5)", 5),
        ("b", "b (no. 1)", 6),
        ("b", "b (no. 2)", 6),
        ("a", "a (line 7)", 7),
    ];
    assert_eq!(found, wanted);
}
