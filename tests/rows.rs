//! Learning from rows that are cut into pieces, against the other engines and against closed forms.

use std::fmt::Write;

use pasp::{
    Bound, Engine, Error, Interpretations, LearnMethod, LearnOptions, Learned, Program, Semantics,
};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::Ground;
use crate::support::{Rng, assert_near, cases, with};

/// What was learned, and what the compiling stage says of itself.
struct Outcome {
    learned: Result<Learned, Error>,
    detail: String,
}

impl Outcome {
    fn is_factored(&self) -> bool {
        self.detail.contains("pieces")
    }
}

/// Learns from `rows`, which are conjunctions.
fn learn(program: &str, rows: &[Vec<String>], change: impl FnOnce(&mut LearnOptions)) -> Outcome {
    let mut data = String::new();
    for row in rows {
        let holding = Vec::from_iter(row.iter().filter(|own| !own.starts_with("not ")));
        let failing = Vec::from_iter(row.iter().filter_map(|own| own.strip_prefix("not ")));
        writeln!(data, r#"{{"true": {holding:?}, "false": {failing:?}}}"#).unwrap();
    }

    let mut options = with(change);
    options.data = Some(Interpretations::parse(&data));
    let learned = Program::parse(program).unwrap().learn(&options);
    let stages = options.settings.monitor.stages();
    let compiling = stages.into_iter().rfind(|stage| stage.name == "compiling");
    Outcome {
        learned,
        detail: compiling.unwrap().detail,
    }
}

/// Two updates of the paper's EM, which depend on every derivative and on no shape of a circuit.
fn two_updates(options: &mut LearnOptions, engine: Engine) {
    options.method = LearnMethod::EmCredal;
    options.max_iterations = Some(2);
    options.tolerance = Some(0.0);
    options.folds = Some(2);
    options.settings.engine = engine;
}

#[track_caller]
fn assert_same_fit(got: &Learned, wanted: &Learned, context: &str) {
    assert_eq!(got.impossible, wanted.impossible, "{context}");
    assert_near(got.log_likelihood, wanted.log_likelihood, 1e-8, context);
    for (got, wanted) in got.parameters.iter().zip(&wanted.parameters) {
        assert_near(got.probability, wanted.probability, 1e-9, context);
        assert!(wanted.informed || !got.informed, "{context}");
    }
    for (got, wanted) in got.folds.iter().zip(&wanted.folds) {
        assert_eq!(got.impossible, wanted.impossible, "{context}");
        // A parameter may be within 1e-12 of 1, where its complement has few digits.
        let tolerance = 1e-4 * (1.0 + wanted.log_likelihood.abs());
        assert_near(
            got.log_likelihood,
            wanted.log_likelihood,
            tolerance,
            context,
        );
    }
}

#[test]
fn programs_with_loops_constraints_and_open_atoms_agree_with_enumeration() {
    let mut factored = 0;
    let mut count = 0;
    for mut rng in cases(200) {
        let ground = Ground::new(&mut rng, 5);
        let text = ground.rules(&mut rng)
            + "t(_)::f0. t(0.3)::f1; t(_)::f2. 0.4::f3. n(1..2). t(_)::f4 :- n(X).\n";
        let row = |_| Vec::from_iter(ground.conjunction(&mut rng).split(", ").map(str::to_owned));
        let rows = Vec::from_iter((0..12).map(row));
        let settings = [
            (Bound::Upper, Semantics::Credal),
            (Bound::Upper, Semantics::Credal),
            (Bound::Lower, Semantics::Credal),
            (Bound::Upper, Semantics::MaxEnt),
        ];
        let &(target, semantics) = settings.choose(&mut rng).unwrap();
        let max_body_tuples = *[4, 128].choose(&mut rng).unwrap();
        let by = |engine: Engine| {
            learn(&text, &rows, |options| {
                two_updates(options, engine);
                options.target = target;
                options.settings.semantics = semantics;
                options.settings.compiler.tree_max_body_tuples = max_body_tuples;
                options.settings.compiler.rows_min_merged_templates = 2;
            })
        };

        count += 1;
        let got = by(Engine::Tree);
        if got.is_factored() {
            let wanted = by(Engine::Enumerate).learned.unwrap();
            let context = format!("{text}{rows:?} {target:?} {semantics:?}");
            assert_same_fit(&got.learned.unwrap(), &wanted, &context);
            factored += 1;
        }
    }
    assert!(3 * factored > count, "only {factored} of {count}");
}

/// A Bayesian network over `x(I,V)` with these numbers of values. Its rows are learnable, fixed,
/// certain, missing, or tied over the values of a parent.
fn network(rng: &mut Rng, sizes: &[usize]) -> String {
    let mut text = String::new();
    for (child, &size) in sizes.iter().enumerate() {
        let mut bodies = vec![String::from("sure")];
        let parents = Vec::from_iter(child.saturating_sub(3)..child);
        for &parent in parents.choose_multiple(rng, 2) {
            let values = if rng.random_bool(0.15) {
                vec![format!("V{parent}")]
            } else {
                Vec::from_iter((0..sizes[parent]).map(|value| value.to_string()))
            };
            let longer = |body: &String| {
                Vec::from_iter(
                    values
                        .iter()
                        .map(|own| format!("{body}, x({parent},{own})")),
                )
            };
            bodies = bodies.iter().flat_map(longer).collect();
        }

        for body in bodies {
            let heads = match rng.random_range(0..20) {
                0 => continue,
                1 => vec![format!("x({child},0)")],
                2..5 => Vec::from_iter((0..size).map(|value| format!("0.25::x({child},{value})"))),
                _ => {
                    let head = |value| format!("t(0.{})::x({child},{value})", 1 + value);
                    (0..size).map(head).collect()
                }
            };
            writeln!(text, "{} :- {body}.", heads.join("; ")).unwrap();
        }
    }
    text + "sure. t(_)::spare. x(0,0) :- spare, never.\n"
}

/// Observes a value of most variables, and of some only a value that they lack.
fn partial_row(rng: &mut Rng, sizes: &[usize]) -> Vec<String> {
    let mut row = vec![String::from("not spare")];
    for (variable, &size) in sizes.iter().enumerate() {
        for _ in 0..rng.random_range(0..3) / 2 {
            row.push(format!("not x({variable},{})", rng.random_range(0..size)));
        }
        if rng.random_bool(0.5) {
            row.push(format!("x({variable},{})", rng.random_range(0..size)));
        }
    }
    row
}

#[test]
fn networks_with_missing_values_agree_with_the_bdds() {
    for mut rng in cases(40) {
        let sizes = [(); 5].map(|()| rng.random_range(2..4));
        let text = network(&mut rng, &sizes);
        let rows = Vec::from_iter((0..30).map(|_| partial_row(&mut rng, &sizes)));

        let got = learn(&text, &rows, |options| two_updates(options, Engine::Tree));
        let wanted = learn(&text, &rows, |own| two_updates(own, Engine::Diagram));

        assert!(got.is_factored() && !wanted.is_factored());
        let [got, wanted] = [got, wanted].map(|outcome| outcome.learned.unwrap());
        assert_same_fit(&got, &wanted, &format!("{text}{rows:?}"));
        for (got, wanted) in got.parameters.iter().zip(&wanted.parameters) {
            assert_eq!(got.informed, wanted.informed, "{got:?}\n{text}{rows:?}");
        }
    }
}

#[test]
fn a_parameter_that_is_only_summed_out_is_not_informed() {
    let text = "t(0.2)::x(0); t(0.3)::x(1). t(0.4)::y :- x(1).";
    let rows = [vec!["x(0)".to_owned()], vec!["not x(0)".to_owned()]];
    // It is left out, but makes `y` part of the model.
    let impossible = vec!["y".to_owned(), "not y".to_owned()];

    let rows = [&rows[..], &[impossible]].concat();
    let outcome = learn(text, &rows, |own| own.settings.engine = Engine::Tree);

    let learned = outcome.learned.unwrap();
    let informed = Vec::from_iter(learned.parameters.iter().map(|own| own.informed));
    assert_eq!(informed, [true, false, false]);
    assert_near(learned.parameters[0].probability, 0.5, 1e-6, "");
    assert_eq!(learned.impossible.len(), 1);
}

/// How a chain says that its state is 1.
#[derive(Clone, Copy, Debug)]
enum Style {
    /// By negation, so that the rules of an atom plainly exclude each other.
    Tables,
    /// By an atom of its own, which hides that.
    Rules,
}

/// A chain of `steps` states, each with one of two signals. Its parameters are the chances of state
/// 0 at the start, of staying in 0, of going from 1 to 0, and of the signal in each state.
fn chain(steps: usize, style: Style) -> String {
    let is_one = match style {
        Style::Tables => "time(T), not state(T,0)",
        Style::Rules => "state(T,1)",
    };
    format!(
        "time(0..{}).
         t(0.6)::state(0,0).
         t(0.7)::state(T+1,0) :- state(T,0), time(T+1).
         t(0.2)::state(T+1,0) :- {is_one}, time(T+1).
         state(T,1) :- time(T), not state(T,0).
         t(0.9)::seen(T) :- state(T,0).
         t(0.4)::seen(T) :- {is_one}.",
        steps - 1
    )
}

const CHAIN_START: [f64; 5] = [0.6, 0.7, 0.2, 0.9, 0.4];

fn literal(atom: String, holds: bool) -> String {
    if holds { atom } else { format!("not {atom}") }
}

fn signal_row(signals: &[bool]) -> Vec<String> {
    let seen = |(time, &holds): (usize, &bool)| literal(format!("seen({time})"), holds);
    signals.iter().enumerate().map(seen).collect()
}

/// For each parameter of a chain, how often its facts are false and true.
type Counts = [[f64; 2]; 5];

#[test]
fn complete_rows_are_counted() {
    const STEPS: usize = 30;
    let mut rng = cases(1).next().unwrap();
    let mut counts = Counts::default();
    let mut rows = Vec::new();
    for _ in 0..50 {
        let mut row = Vec::new();
        let mut parameter = 0;
        for time in 0..STEPS {
            let state = usize::from(rng.random_bool(0.3));
            let is_seen = rng.random_bool(0.6);
            counts[parameter][1 - state] += 1.0;
            counts[3 + state][usize::from(is_seen)] += 1.0;
            parameter = 1 + state;

            row.push(literal(format!("state({time},0)"), state == 0));
            row.push(literal(format!("seen({time})"), is_seen));
        }
        rows.push(row);
    }

    let outcome = learn(&chain(STEPS, Style::Tables), &rows, |_| {});

    assert!(outcome.is_factored());
    let learned = outcome.learned.unwrap();
    assert!(learned.converged);
    assert_eq!(learned.iterations, 2);
    for (parameter, [fails, holds]) in learned.parameters.iter().zip(counts) {
        assert_near(parameter.probability, holds / (holds + fails), 1e-9, "");
    }
}

/// Adds the expected counts of a sequence by the scaled forward-backward algorithm, and returns its
/// log-likelihood.
fn forward_backward(signals: &[bool], counts: &mut Counts) -> f64 {
    let chance = |parameter: usize, holds: bool| match holds {
        true => CHAIN_START[parameter],
        false => 1.0 - CHAIN_START[parameter],
    };
    let emit = |time: usize, state: usize| chance(3 + state, signals[time]);
    let step = |from: usize, to: usize| chance(1 + from, to == 0);

    let mut forward: Vec<[f64; 2]> = Vec::new();
    let mut scales = Vec::new();
    for time in 0..signals.len() {
        let joint = [0, 1].map(|state| match forward.last() {
            Some(last) => (last[0] * step(0, state) + last[1] * step(1, state)) * emit(time, state),
            None => chance(0, state == 0) * emit(time, state),
        });
        scales.push(joint[0] + joint[1]);
        forward.push(joint.map(|own| own / scales[time]));
    }

    let mut backward = [1.0; 2];
    for time in (0..signals.len()).rev() {
        let mut earlier = [0.0; 2];
        for state in 0..2 {
            let posterior = forward[time][state] * backward[state];
            counts[3 + state][usize::from(signals[time])] += posterior;
            if time == 0 {
                counts[0][1 - state] += posterior;
                continue;
            }
            for from in 0..2 {
                let onward = step(from, state) * emit(time, state) * backward[state] / scales[time];
                counts[1 + from][1 - state] += forward[time - 1][from] * onward;
                earlier[from] += onward;
            }
        }
        backward = earlier;
    }
    scales.iter().map(|scale| scale.ln()).sum()
}

#[test]
fn one_update_on_a_hidden_chain_is_that_of_baum_and_welch_even_past_underflow() {
    for (steps, mut rng) in [40, 1200].into_iter().zip(cases(2)) {
        let mut counts = Counts::default();
        let mut wanted = 0.0;
        let mut rows = Vec::new();
        // The first rows are likely, so that underflow begins in a later batch.
        for noise in [
            0.01, 0.02, 0.03, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.9,
        ] {
            let signals = Vec::from_iter((0..steps).map(|_| !rng.random_bool(noise)));
            wanted += forward_backward(&signals, &mut counts);
            rows.push(signal_row(&signals));
        }

        for style in [Style::Tables, Style::Rules] {
            let outcome = learn(&chain(steps, style), &rows, |options| {
                options.method = LearnMethod::EmCredal;
                options.max_iterations = Some(1);
            });

            let context = format!("{steps} {style:?} {}", outcome.detail);
            assert!(outcome.detail.ends_with(" of 1 templates"), "{context}");
            let learned = outcome.learned.unwrap();
            assert_near(learned.history[0], wanted, 1e-8, &context);

            // This method also counts the facts that a row does not reach, by their chances.
            let groundings = [1, steps - 1, steps - 1, steps, steps];
            for (index, [fails, holds]) in counts.into_iter().enumerate() {
                let all = (rows.len() * groundings[index]) as f64;
                let share = (holds + CHAIN_START[index] * (all - holds - fails)) / all;
                assert_near(learned.parameters[index].probability, share, 1e-9, &context);
            }
        }
    }
}

#[test]
fn no_digit_depends_on_the_number_of_threads() {
    let mut rng = cases(1).next().unwrap();
    let row = |_| signal_row(&[(); 100].map(|()| rng.random_bool(0.7)));
    let rows = Vec::from_iter((0..200).map(row));

    let [one, three] = [1, 3].map(|threads| {
        let outcome = learn(&chain(100, Style::Tables), &rows, |options| {
            options.max_iterations = Some(5);
            options.settings.threads = Some(threads);
        });
        assert!(outcome.is_factored());
        outcome.learned.unwrap()
    });

    assert_eq!(one.history, three.history);
    assert_eq!(one.parameters, three.parameters);
}

#[test]
fn rows_that_need_too_much_work_are_left_to_the_bdds() {
    let rows = [signal_row(&[true; 20]), signal_row(&[false; 20])];

    let outcome = learn(&chain(20, Style::Tables), &rows, |options| {
        options.settings.compiler.rows_base_work = 0;
        options.settings.compiler.rows_work_per_factor = 0;
    });

    assert!(!outcome.is_factored());
    assert!(outcome.learned.unwrap().converged);
}
