use pasp::{Bound, Engine, Error, Logic, MapOptions, Program, State, States, Status};
use rand::Rng as _;

use super::oracle::{Case, DERIVED, Literal, Value, bound_of};
use super::{BOUNDS, ENGINES, assert_refused, is_beyond_the_tree};
use crate::generate::probability;
use crate::support::{Rng, asking, assert_exact, cases, with};

const INPUTS: usize = 5;

fn best(text: &str, top: usize) -> States {
    let options = with(|options: &mut MapOptions| options.top = Some(top));
    Program::parse(text).unwrap().map(&options).unwrap()
}

/// A program, and the atoms that its states range over.
fn marked(case: &Case, rng: &mut Rng) -> (String, Vec<usize>) {
    let inputs = |count: usize| Vec::from_iter(DERIVED..DERIVED + count);
    match rng.random_range(0..3) {
        0 => (case.text(), inputs(INPUTS)),
        1 => {
            let mark = |input: usize| if input < 3 { "map " } else { "" };
            (
                case.text_with(|input, chance, atom| format!("{}{chance}::{atom}.", mark(input))),
                inputs(3),
            )
        }
        _ => {
            let atoms = rand::seq::index::sample(rng, DERIVED + INPUTS, 4).into_vec();
            let queries: String = atoms
                .iter()
                .map(|atom| format!("query(a{atom})."))
                .collect();
            (case.text() + &queries, atoms)
        }
    }
}

#[test]
fn the_best_states_are_those_of_enumeration() {
    for mut rng in cases(120) {
        let case = Case::random(&mut rng, INPUTS);
        let (text, atoms) = marked(&case, &mut rng);
        let program = Program::parse(&text).unwrap();
        let evidence = case.literal(&mut rng);
        let top = rng.random_range(1..4);
        let worlds = case.worlds(Logic::Stable);

        for target in BOUNDS {
            let value = |is_true: &dyn Fn(usize) -> bool| {
                let literal = |at: usize| Literal(atoms[at], Value::of(is_true(at)));
                let literals: Vec<Literal> =
                    (0..atoms.len()).map(literal).chain([evidence]).collect();
                bound_of(&worlds, target, &literals)
            };
            let all = (0..1 << atoms.len()).map(|bits| value(&|at| bits >> at & 1 == 1));
            let mut wanted: Vec<f64> = all.filter(|&value| value > 0.0).collect();
            wanted.sort_by(|left, right| right.total_cmp(left));
            wanted.truncate(top);

            for engine in ENGINES {
                let context = format!("{target:?} {engine:?} given {}\n{text}", evidence.text());
                let result = program.map(&with(|options: &mut MapOptions| {
                    options.evidence = vec![evidence.text()];
                    options.top = Some(top);
                    options.target = target;
                    options.settings.engine = engine;
                }));
                let states = match result {
                    _ if is_beyond_the_tree(&result) => continue,
                    Err(Error::NoAnswer(_)) => Vec::new(),
                    result => result.expect(&context).states,
                };

                assert_eq!(states.len(), wanted.len(), "{context}");
                for (state, &wanted) in states.iter().zip(&wanted) {
                    assert_exact(state.probability, wanted, &context);
                    let is_true = |at: usize| state.true_atoms.contains(&format!("a{}", atoms[at]));
                    assert_exact(value(&is_true), wanted, &context);
                }
            }
        }
    }
}

/// A Bayesian network whose variables `v(I,_)` have three values and two parents.
fn network(rng: &mut Rng, size: usize, mark: impl Fn(usize) -> &'static str) -> String {
    let mut text = String::new();
    for node in 0..size {
        let mut bodies = vec![String::new()];
        if node >= 2 {
            let [first, second] = [node - 1, rng.random_range(0..node - 1)];
            let body = |row: usize| format!(" :- v({first},{}), v({second},{})", row / 3, row % 3);
            bodies = (0..9).map(body).collect();
        }
        for body in bodies {
            let weights = [(); 3].map(|()| rng.random_range(0..9));
            let total = weights.iter().sum::<u32>() + 1;
            let [a, b, c] = weights;
            text += &format!(
                "{}{a}/{total}::v({node},0); {b}/{total}::v({node},1); {}/{total}::v({node},2){body}.\n",
                mark(node),
                c + 1
            );
        }
    }
    text
}

#[test]
fn marginal_map_on_a_network_is_the_best_joint_query() {
    for mut rng in cases(12) {
        // The marked choices are the two roots, and the queries come to three more variables.
        let is_marked = rng.random();
        let nodes = if is_marked {
            vec![0, 1]
        } else {
            vec![0, 3, 5, 8]
        };
        let mut text = network(&mut rng, 12, |node| {
            if is_marked && node < 2 { "map " } else { "" }
        });
        if !is_marked {
            text.extend(nodes.iter().map(|node| format!("query(v({node},_)).")));
        }
        let program = Program::parse(&text).unwrap();

        let mut joints = vec!["v(11,2)".to_owned()];
        for node in nodes {
            let longer =
                |joint: String| (0..3).map(move |value| format!("{joint}, v({node},{value})"));
            joints = joints.into_iter().flat_map(longer).collect();
        }
        let answers = program.query(&asking(&Vec::from_iter(joints.iter().map(String::as_str))));
        let mut wanted: Vec<f64> = answers
            .unwrap()
            .queries
            .iter()
            .map(|answer| answer.upper)
            .collect();
        wanted.sort_by(|left, right| right.total_cmp(left));
        wanted.retain(|&value| value > 0.0);
        wanted.truncate(4);

        // Without any work for a constrained order, the search has to close the gap.
        for is_constrained in [true, false] {
            let mut options = MapOptions::default();
            options.evidence = vec!["v(11,2)".to_owned()];
            options.top = Some(4);
            options.settings.engine = Engine::Tree;
            if !is_constrained {
                options.settings.compiler.constrained_base_work = 0;
                options.settings.compiler.contest_head_start = 0;
            }
            let states = program.map(&options).unwrap().states;

            assert_eq!(states.len(), wanted.len(), "{text}");
            for (state, &wanted) in states.iter().zip(&wanted) {
                assert_exact(state.probability, wanted, &text);
            }
        }
    }
}

#[test]
fn a_disjunction_is_one_variable() {
    let states = best("0.3::k(1); 0.1::k(2); 0.4::k(3).  0.6::a.", 20).states;

    let summary =
        |state: &State| format!("{} {:.2}", state.true_atoms.join("+"), state.probability);
    let wanted = ["k(3)+a 0.24", "k(1)+a 0.18", "k(3) 0.16"];
    assert_eq!(Vec::from_iter(states[..3].iter().map(summary)), wanted);
    assert_eq!(states.len(), 8);
    assert_exact(
        states.iter().map(|state| state.probability).sum(),
        1.0,
        "all states",
    );
}

#[test]
fn choices_of_one_atom_are_told_apart_by_their_lines() {
    let states = best("0.9::b.\n0.8::a :- b.\n0.1::a.", 1).states;

    assert_eq!(states[0].true_atoms, ["b", "a (line 2)"]);
    assert_eq!(states[0].false_atoms, ["a (line 3)"]);
}

#[test]
fn the_logarithm_outlasts_the_float() {
    let states = best("0.6::coin(1..2000).", 1);

    assert_eq!(states.states[0].probability, 0.0);
    assert_exact(
        states.states[0].log_probability,
        2000.0 * 0.6f64.ln(),
        "the logarithm",
    );
}

#[test]
fn a_stopped_search_gives_its_best_state_and_a_bound() {
    // Each hidden case would have the marked facts its own way, so the bound stays loose.
    let mut rng = cases(1).next().unwrap();
    let mut text = "1/2::case(0); 1/2::case(1). map 0.5::x(1..200). bad :- miss(_).\n".to_owned();
    for at in 1..=200 {
        text += &format!(
            "{}::miss({at}) :- case(0), x({at}).\n",
            probability(&mut rng) / 50.0
        );
        text += &format!(
            "{}::miss({at}) :- case(1), not x({at}).\n",
            probability(&mut rng) / 50.0
        );
    }
    let mut options = MapOptions::default();
    options.evidence = vec!["not bad".to_owned()];
    options.top = Some(1_000_000);
    let monitor = options.settings.monitor.clone();

    let states = std::thread::scope(|scope| {
        let search = scope.spawn(|| Program::parse(&text).unwrap().map(&options));
        while !search.is_finished()
            && monitor
                .stages()
                .last()
                .is_none_or(|stage| stage.name != "maximizing")
        {
            std::thread::yield_now();
        }
        monitor.interrupt();
        search.join().unwrap().unwrap()
    });

    assert_eq!(states.status, Status::Feasible);
    assert!(states.log_bound >= states.states[0].log_probability);
    assert!(states.warnings[0].message.contains("stopped"));
}

#[test]
fn there_must_be_something_to_choose() {
    let map = |program: Program| {
        program.map(&with(|options: &mut MapOptions| {
            options.target = Bound::Upper
        }))
    };
    assert_refused("a :- not b.", map, 0, "nothing to choose");
    assert_refused("b.\nmap a :- b.", map, 2, "marks a probabilistic statement");
    assert_refused("b.\nmap [0.1,0.2]::a.", map, 2, "interval fact");
}
