//! Compiled models, against queries of the program with the same probabilities written into it.

use pasp::{Batch, CompileOptions, Engine, Error, LimitKind, Model, Monitor, Program, Semantics};
use rand::Rng as _;

use crate::generate::Ground;
use crate::support::{Rng, asking, assert_exact, assert_near, cases, with};

const ROWS: usize = 11;
const PARAMETERS: usize = 5;

fn compile(text: &str, observables: &[&str]) -> Model {
    let mut options = CompileOptions::default();
    options.observables = observables.iter().map(ToString::to_string).collect();
    Program::parse(text).unwrap().compile(&options).unwrap()
}

/// Random rules over two facts and a choice among three, with two queries and two observables.
struct Case {
    rules: String,
    queries: [String; 2],
    observables: [String; 2],
    semantics: Semantics,
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let ground = Ground::new(rng, PARAMETERS);
        Self {
            rules: ground.rules(rng),
            queries: [(); 2].map(|()| ground.conjunction(rng)),
            observables: [ground.atom(rng), "f3".to_owned()],
            semantics: if rng.random_bool(0.2) {
                Semantics::MaxEnt
            } else {
                Semantics::Credal
            },
        }
    }

    fn program(&self, weights: &[f64]) -> Program {
        let [a, b, c, d, e] = weights.try_into().unwrap();
        let choices = format!("{a}::f0. {b}::f1. {c}::f2; {d}::f3; {e}::f4.");
        Program::parse(&(choices + &self.rules)).unwrap()
    }

    /// None if the engine cannot compile it.
    fn model(&self, engine: Engine) -> Option<Model> {
        let mut options = CompileOptions::default();
        options.queries = self.queries.to_vec();
        options.observables = self.observables.to_vec();
        options.settings.engine = engine;
        options.settings.semantics = self.semantics;
        // Written probabilities of 0 and 1 must not close anything.
        match self.program(&[0.0, 1.0, 1.0, 0.0, 0.0]).compile(&options) {
            Err(Error::Input(why)) if why.message.starts_with("the tree engine") => None,
            model => Some(model.unwrap()),
        }
    }

    /// The lower and upper bound of each query, unless the evidence is impossible.
    fn bounds(&self, weights: &[f64], evidence: &[Option<bool>]) -> Option<Vec<[f64; 2]>> {
        let mut options = asking(&self.queries.each_ref().map(String::as_str));
        options.settings.semantics = self.semantics;
        for (atom, seen) in self.observables.iter().zip(evidence) {
            options
                .evidence
                .extend(seen.map(|value| format!("{}{atom}", if value { "" } else { "not " })));
        }
        let answers = self.program(weights).query(&options).ok()?;
        Some(
            answers
                .queries
                .iter()
                .map(|answer| [answer.lower, answer.upper])
                .collect(),
        )
    }
}

/// Multiples of 1/16, among them 0 and, for the facts, 1.
fn random_weights(rng: &mut Rng) -> [f64; PARAMETERS] {
    [16, 16, 6, 5, 5].map(|most| f64::from(rng.random_range(0..=most)) / 16.0)
}

fn random_evidence(rng: &mut Rng) -> [Option<bool>; 2] {
    [(); 2].map(|()| rng.random_bool(0.4).then(|| rng.random()))
}

#[test]
fn each_row_is_a_query_of_the_program_with_its_numbers() {
    for mut rng in cases(25) {
        let case = Case::random(&mut rng);
        let mut weights = Vec::new();
        let mut evidence = Vec::new();
        let mut wanted = Vec::new();
        for _ in 0..ROWS {
            let row = random_weights(&mut rng);
            let seen = random_evidence(&mut rng);
            if let Some(bounds) = case.bounds(&row, &seen) {
                weights.extend(row);
                evidence.extend(seen);
                wanted.extend(bounds);
            }
        }

        for model in [Engine::Auto, Engine::Tree]
            .into_iter()
            .filter_map(|engine| case.model(engine))
        {
            let mut batch = Batch::new(weights.len() / PARAMETERS, &weights);
            batch.evidence = &evidence;
            let plain = model.evaluate(&batch).unwrap();
            batch.logarithms = true;
            let logarithms = model.evaluate(&batch).unwrap();

            assert_eq!(plain.lower.len(), wanted.len());
            for (at, &[lower, upper]) in wanted.iter().enumerate() {
                assert_exact(plain.lower[at], lower, &case.rules);
                assert_exact(plain.upper[at], upper, &case.rules);
                assert_exact(logarithms.lower[at].exp(), lower, &case.rules);
                assert_exact(logarithms.upper[at].exp(), upper, &case.rules);
            }
        }
    }
}

#[test]
fn gradients_are_difference_quotients() {
    const STEP: f64 = 1e-6;

    for mut rng in cases(60) {
        let case = Case::random(&mut rng);
        let model = case.model(Engine::Auto).unwrap();
        let weights: Vec<f64> = (0..ROWS * PARAMETERS)
            .map(|_| rng.random_range(0.1..0.3))
            .collect();
        let evidence = random_evidence(&mut rng);
        let factors =
            [(); 2].map(|()| Vec::from_iter((0..2 * ROWS).map(|_| rng.random_range(-1.0..1.0))));
        let mut batch = Batch::new(ROWS, &weights);
        batch.evidence = &evidence;
        batch.logarithms = rng.random();
        let Ok(gradient) = model.gradient(&batch, &factors[0], &factors[1]) else {
            assert!(case.bounds(&weights[..PARAMETERS], &evidence).is_none());
            continue;
        };

        for (at, slope) in gradient.into_iter().enumerate() {
            let total = |step: f64| -> f64 {
                let mut moved = weights.clone();
                moved[at] += step;
                let mut batch = batch;
                batch.weights = &moved;
                let bounds = model.evaluate(&batch).unwrap();
                let terms = bounds
                    .lower
                    .iter()
                    .chain(&bounds.upper)
                    .zip(factors.iter().flatten());
                terms
                    .map(|(bound, factor)| bound * factor)
                    .filter(|term| term.is_finite())
                    .sum()
            };
            assert_near(
                slope,
                (total(STEP) - total(-STEP)) / (2.0 * STEP),
                1e-6,
                &case.rules,
            );
        }
    }
}

#[test]
fn a_saturated_choice_keeps_its_exact_gradient() {
    let model = compile(
        "0.1::k(1); 0.1::k(2); 0.1::k(3).  0.5::q :- k(2).  q :- k(3).  query(q).",
        &[],
    );

    let certain = model.gradient(&Batch::new(1, &[1.0, 0.0, 0.0, 0.5]), &[0.0], &[1.0]);
    let mut nearly = Batch::new(1, &[1.0, 2e-40, 1e-40, 0.5]);
    nearly.logarithms = true;
    let nearly = model.gradient(&nearly, &[0.0], &[1.0]).unwrap();

    assert_eq!(certain.unwrap(), [0.0, 0.5, 1.0, 0.0]);
    for (got, wanted) in nearly.into_iter().zip([0.0, 0.25e40, 0.5e40, 1.0]) {
        assert_exact(got, wanted, "a nearly certain outcome");
    }
}

#[test]
fn logarithms_and_conditionals_outlast_underflow() {
    let model = compile(
        "0.5::c(1..400).  all :- c(X) : X = 2..400.  query(all).  query(c(1)).",
        &["all"],
    );
    let weights = [0.01; 400];
    let mut batch = Batch::new(2, &weights);
    batch.evidence = &[None, Some(true)];
    batch.logarithms = true;

    let bounds = model.evaluate(&batch).unwrap();
    let gradient = model
        .gradient(&batch, &[1.0, 0.0, 0.0, -1.0], &[0.0; 4])
        .unwrap();

    for (got, wanted) in bounds.upper.into_iter().zip([399.0, 1.0, 0.0, 1.0]) {
        assert_exact(got, wanted * 0.01f64.ln(), "a logarithm");
    }
    for (at, wanted) in [(0, 0.0), (399, 100.0), (400, -100.0), (799, 0.0)] {
        assert_near(gradient[at], wanted, 1e-8, "a derivative");
    }
}

#[test]
fn parameters_are_all_outcomes_in_the_order_of_the_program() {
    let text = "0.3::z.  0.5::d(I,0); 0.25::d(I,1) :- I = 1..2.\n0.9::z :- d(1,0).  0.1::unused.  query(z).";

    let model = compile(text, &["d(2,_)"]);

    let wanted = [
        "z (line 1)",
        "d(1,0)",
        "d(1,1)",
        "d(2,0)",
        "d(2,1)",
        "z (line 2)",
        "unused",
    ];
    assert_eq!(model.parameters(), wanted);
    assert_eq!(model.probabilities(), [0.3, 0.5, 0.25, 0.5, 0.25, 0.9, 0.1]);
    assert_eq!(model.choices(), [0..1, 1..3, 3..5, 5..6, 6..7]);
    assert_eq!(model.observables(), ["d(2,0)", "d(2,1)"]);
}

#[test]
fn threads_share_a_model_and_a_large_batch() {
    let model = compile("0.5::a. 0.5::b. q :- a, b. query(q).", &[]);
    let rows = 300_001;
    let weights: Vec<f64> = (0..rows)
        .flat_map(|row| [row as f64 / rows as f64, 0.5])
        .collect();

    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let upper = model.evaluate(&Batch::new(rows, &weights)).unwrap().upper;
                assert!(
                    upper
                        .iter()
                        .zip(weights.chunks(2))
                        .all(|(&got, row)| got == row[0] / 2.0)
                );
                assert_eq!(upper.len(), rows);
            });
        }
    });
}

#[test]
fn bad_rows_are_named() {
    let model = compile("0.2::a; 0.3::b. query(a).", &["b"]);

    for (weights, words) in [
        (&[0.5, 0.5, 0.5][..], "needs 2 weights"),
        (&[0.5, 0.5, 0.1, f64::NAN], "row 1, the weight NaN of `b`"),
        (&[-0.1, 0.5], "row 0, the weight -0.1 of `a`"),
        (
            &[0.5, 0.5, 0.75, 0.5],
            "row 1, the outcomes from `a` to `b` sum to 1.25",
        ),
        (&[0.5, 0.5, 0.5, 0.0], "row 1, the evidence is impossible"),
    ] {
        let mut batch = Batch::new(2, weights);
        batch.evidence = &[Some(true)];
        let error = model.evaluate(&batch).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_call_ends_at_an_interrupt_or_its_memory_budget() {
    let kind = |error: Error| match error {
        Error::Limit { kind, .. } => kind,
        _ => panic!("{error}"),
    };
    let model = compile("0.5::a. query(a).", &[]);
    let monitor = Monitor::default();
    monitor.interrupt();

    let mut interrupted = Batch::new(1, &[0.5]);
    interrupted.monitor = Some(&monitor);
    let mut large = Batch::new(1 << 20, &[0.5]);
    large.max_memory = Some(1 << 20);
    let endless = Program::parse("n(0). n(X+1) :- n(X). 0.5::a(X) :- n(X). query(a(_)).").unwrap();
    let within_budget =
        with(|options: &mut CompileOptions| options.settings.max_memory = Some(30 << 20));

    assert_eq!(
        kind(model.evaluate(&interrupted).unwrap_err()),
        LimitKind::Interrupted
    );
    assert_eq!(kind(model.evaluate(&large).unwrap_err()), LimitKind::Memory);
    assert_eq!(
        kind(endless.compile(&within_budget).unwrap_err()),
        LimitKind::Memory
    );
}
