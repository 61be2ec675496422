//! Every engine, variable order and construction against clingo's enumeration.

use pasp::{Assumption, Engine, Inconsistency, Program, QueryOptions, Semantics};
use pasp_circuit::properties::{is_decomposable, is_deterministic, is_outer_first, is_smooth};
use pasp_compile::{Bound, Compiled, Compiler, Config, Construction, Goal, Options, VariableOrder};
use pasp_ground::{GroundingMode, Scope};
use pasp_program::Probability;
use pasp_syntax::{Dialect, Document, OpenMeans, Vocabulary};
use rand::Rng as _;

use crate::generate::{edges, fits_a_cnf, ground_program, probability};
use crate::support::{Rng, asking, assert_exact, assert_same, cases, with};

/// Compares the answers of `engines` with those of enumeration, through the public interface.
fn compare(text: &str, engines: &[Engine], semantics: Semantics, inconsistent: Inconsistency) {
    let program = Program::parse(text).unwrap();
    let answers = |engine: Engine| {
        let mut options = QueryOptions::default();
        options.settings.engine = engine;
        options.settings.semantics = semantics;
        options.inconsistent = inconsistent;
        program.query(&options)
    };

    let wanted = answers(Engine::Enumerate);
    for &engine in engines {
        assert_same(&answers(engine), &wanted, &format!("{engine:?} on\n{text}"));
    }
}

fn compare_credal(text: &str, engines: &[Engine]) {
    compare(text, engines, Semantics::Credal, Inconsistency::Warn);
}

/// A ground program with goals for both bounds of all that it mentions, to give to the compiler.
struct Problem {
    text: String,
    program: pasp_program::Program,
    goals: Vec<Goal>,
}

impl Problem {
    fn new(text: &str) -> Self {
        let mut document = Document::default();
        document.add_text("test", text, Dialect::Asp).unwrap();
        let vocabulary = Vocabulary::of(&document);
        let core = pasp_syntax::lower(&document, &vocabulary, OpenMeans::Decision).unwrap();
        let grounding =
            pasp_ground::ground(core, Scope::Mentioned, GroundingMode::Auto, &|| false).unwrap();

        let mut goals = Vec::new();
        for mention in &grounding.mentioned {
            for bound in [Bound::Lower, Bound::Upper] {
                goals.push(Goal::new(bound, mention.literals.clone()));
            }
        }
        Self {
            text: text.to_owned(),
            program: grounding.program,
            goals,
        }
    }

    fn compiler(&self, engine: Engine) -> Compiler<'_> {
        let options = Options {
            engine,
            semantics: Semantics::Credal,
            wants_small: false,
            stop: &|| false,
        };
        Compiler::new(&self.program, options).unwrap()
    }

    fn compile(&self, engine: Engine, config: Config) -> Compiled {
        self.compiler(engine)
            .with_config(config)
            .compile(&self.goals)
            .unwrap()
    }

    fn probabilities(&self, compiled: &Compiled) -> Vec<f64> {
        compiled.circuit.evaluate(
            |variable| match self.program.variables[variable].probability {
                Probability::Fixed(weights) => weights,
                _ => panic!("the tests use fixed probabilities"),
            },
        )
    }

    /// Checks both engines that build BDDs against enumeration under each of `configs`. Returns
    /// the constructions that ran.
    fn compare(&self, configs: &[Config]) -> Vec<Construction> {
        let wanted = self.probabilities(&self.compile(Engine::Enumerate, Config::default()));
        let mut ran = Vec::new();
        for config in configs {
            for engine in [Engine::Diagram, Engine::XFirst] {
                let context = format!("{engine:?} with {config:?} on\n{}", self.text);
                let compiled = self.compile(engine, config.clone());
                for (got, &wanted) in self.probabilities(&compiled).into_iter().zip(&wanted) {
                    assert_exact(got, wanted, &context);
                }

                if let (Some(forced), Some(order)) = (config.order, compiled.order) {
                    assert_eq!(order, forced.name(), "{context}");
                }
                if let (Some(forced), Some(used)) = (config.construction, compiled.construction) {
                    assert!(used == forced || used == Construction::Apply, "{context}");
                    ran.push(used);
                }
            }
        }
        ran
    }
}

#[test]
fn credal_engines_agree_with_enumeration() {
    for mut rng in cases(1000) {
        let policy = if rng.random_bool(0.2) {
            Inconsistency::Normalize
        } else {
            Inconsistency::Warn
        };
        let text = ground_program(&mut rng);
        compare(
            &text,
            &[Engine::Diagram, Engine::XFirst],
            Semantics::Credal,
            policy,
        );
    }
}

#[test]
fn maxent_agrees_with_enumeration() {
    for mut rng in cases(400) {
        let text = ground_program(&mut rng);
        compare(
            &text,
            &[Engine::Auto],
            Semantics::MaxEnt,
            Inconsistency::Warn,
        );
    }
}

#[test]
#[ignore = "needs pasp-d4; scripts/install-d4 runs it"]
fn real_d4_agrees_with_enumeration() {
    for mut rng in cases(250) {
        let text = ground_program(&mut rng);
        if fits_a_cnf(&text) {
            compare_credal(&text, &[Engine::D4]);
        }
    }
}

#[test]
fn every_forced_order_and_construction_agrees_with_enumeration() {
    let mut configs = Vec::new();
    for &order in VariableOrder::ALL {
        for &construction in Construction::ALL {
            configs.push(with(|config: &mut Config| {
                config.order = Some(order);
                config.construction = Some(construction);
            }));
        }
    }

    let mut ran = Vec::new();
    for mut rng in cases(80) {
        let mut problem = Problem::new(&ground_program(&mut rng));
        problem.goals.push(Goal::Inconsistent);
        ran.extend(problem.compare(&configs));
    }

    // A construction that always fell back would agree too.
    for construction in Construction::ALL {
        let count = ran.iter().filter(|&used| used == construction).count();
        assert!(count > 100, "{construction:?} ran {count} times");
    }
}

#[test]
fn races_without_a_head_start_or_shortcuts_agree_with_enumeration() {
    let hurried = with(|config: &mut Config| {
        config.race_head_start = 0;
        config.race_head_start_per_gate = 0;
        config.race_sample_roots = 0;
        config.poll_min_steps = 0;
    });
    let mut configs = vec![hurried.clone(); 4];
    configs[1].order = Some(VariableOrder::Narrow);
    configs[2].construction = Some(Construction::Shannon);
    configs[3].construction = Some(Construction::Frontier);
    configs.push(with(|config: &mut Config| {
        config.solve_max_guesses = 0;
        config.loop_kept_rows = 0;
        config.simplify_max_inputs = 0;
        config.unate_rounds = 0;
        config.miniscope_depth = 0;
        config.case_split_copies = 0;
        config.hyperedge_max_gates = 0;
    }));

    for mut rng in cases(150) {
        Problem::new(&ground_program(&mut rng)).compare(&configs);
    }
}

#[test]
fn cyclic_graphs_agree_with_enumeration() {
    let closures = [
        "path(X,Y) :- path(X,Z), link(Z,Y).",
        "path(X,Y) :- link(X,Z), path(Z,Y).",
        "path(X,Y) :- path(X,Z), path(Z,Y).",
    ];
    let links = [
        "link(X,Y) :- edge(X,Y).",
        "link(X,Y) :- edge(X,Y). link(X,Y) :- edge(Y,X).",
        "link(X,Y) ; cut(X,Y) :- edge(X,Y), X < 2. link(X,Y) :- edge(X,Y), X > 1.",
    ];

    for (index, mut rng) in cases(45).enumerate() {
        let facts = edges(&mut rng, 5, 9, |rng| probability(rng).to_string());
        let closure = closures[index % 3];
        let link = links[index / 3 % 3];
        let text = format!(
            "{facts} {closure} {link} path(X,Y) :- link(X,Y).
             query(path(0,_)). #query(path(0,1), not path(2,3))."
        );
        compare_credal(&text, &[Engine::Diagram, Engine::XFirst]);
    }
}

/// Reachability from node 0, with a random edge from each node to each later one.
struct DenseGraph {
    text: String,
    /// For each set of nodes, as bits, the probability that just those are reached.
    reached: Vec<f64>,
}

impl DenseGraph {
    const NODES: usize = 12;

    fn new(rng: &mut Rng) -> Self {
        let mut text = "path(X,Y) :- edge(X,Y). path(X,Y) :- edge(X,Z), path(Z,Y).\n".to_owned();
        let mut reached = vec![0.0; 1 << Self::NODES];
        reached[1] = 1.0;

        for from in 0..Self::NODES {
            for to in from + 1..Self::NODES {
                let chance = probability(rng) / 2.0;
                text += &format!("{chance}::edge({from},{to}).\n");
                for set in 0..reached.len() {
                    if set >> from & 1 == 1 && set >> to & 1 == 0 {
                        reached[set | 1 << to] += reached[set] * chance;
                        reached[set] *= 1.0 - chance;
                    }
                }
            }
        }
        Self { text, reached }
    }

    fn reaches(&self, node: usize) -> f64 {
        let sets = (0..self.reached.len()).filter(|set| set >> node & 1 == 1);
        sets.map(|set| self.reached[set]).sum()
    }
}

#[test]
fn raced_diagrams_match_a_dynamic_program_on_any_number_of_threads() {
    for mut rng in cases(3) {
        let graph = DenseGraph::new(&mut rng);
        let program = Program::parse(&graph.text).unwrap();
        let [one, four] = [1, 4].map(|threads| {
            let mut options = asking(&["path(0,5)", "not path(0,11)"]);
            options.settings.threads = Some(threads);
            program.query(&options).unwrap().queries
        });

        assert_exact(one[0].upper, graph.reaches(5), &graph.text);
        assert_exact(one[1].lower, 1.0 - graph.reaches(11), &graph.text);
        assert_eq!(one, four);
    }
}

#[test]
fn shannon_expansion_wins_on_a_dense_graph() {
    let graph = DenseGraph::new(&mut cases(1).next().unwrap());
    let problem = Problem::new(&format!("{} #query(path(0,11)).", graph.text));
    let compiled = problem.compile(Engine::Diagram, Config::default());

    assert_eq!(compiled.construction, Some(Construction::Shannon));
    assert_exact(
        problem.probabilities(&compiled)[0],
        graph.reaches(11),
        &graph.text,
    );
}

/// For each state of a hidden Markov model, the probability of each next state.
const MOVES: [[f64; 3]; 3] = [[0.7, 0.2, 0.1], [0.1, 0.7, 0.2], [0.2, 0.2, 0.6]];
/// For each state, the probability of the observation.
const SHOWS: [f64; 3] = [0.9, 0.5, 0.1];

/// 150 steps of the model, with the observation at every third.
fn hidden_markov_model() -> String {
    let mut text = "t(1..150). s(0,0).
        evidence(o(T),true) :- t(T), T\\3 = 0.
        evidence(o(T),false) :- t(T), T\\3 > 0.\n"
        .to_owned();
    for (from, [a, b, c]) in MOVES.iter().enumerate() {
        text += &format!("{a}::s(T,0); {b}::s(T,1); {c}::s(T,2) :- t(T), s(T-1,{from}).\n");
        text += &format!("{}::o(T) :- t(T), s(T,{from}).\n", SHOWS[from]);
    }
    text
}

/// For each last state of the model, its joint probability with the observations.
fn forward_algorithm() -> [f64; 3] {
    let mut belief = [1.0, 0.0, 0.0];
    for time in 1..=150 {
        belief = std::array::from_fn(|to| {
            let arrives: f64 = (0..3).map(|from| belief[from] * MOVES[from][to]).sum();
            let seen = if time % 3 == 0 {
                SHOWS[to]
            } else {
                1.0 - SHOWS[to]
            };
            seen * arrives
        });
    }
    belief
}

#[test]
fn a_hidden_markov_model_matches_the_forward_algorithm() {
    let program = Program::parse(&hidden_markov_model()).unwrap();
    let answer = program.probability("s(150,1)").unwrap();

    let belief = forward_algorithm();
    assert_exact(answer.lower, belief[1] / belief.iter().sum::<f64>(), "");
}

#[test]
fn the_frontier_method_wins_on_a_hidden_markov_model() {
    let mut problem = Problem::new(&hidden_markov_model());
    let mut observations = Vec::new();
    for goal in &problem.goals {
        if let Goal::Event(event) = goal {
            observations.extend(&event.query);
        }
    }
    problem.goals = vec![Goal::new(Bound::Upper, observations)];
    let compiled = problem.compile(Engine::Diagram, Config::default());

    assert_eq!(compiled.construction, Some(Construction::Frontier));
    assert_exact(
        problem.probabilities(&compiled)[0],
        forward_algorithm().iter().sum(),
        "",
    );
}

#[test]
fn a_positive_loop_is_built_by_apply_whatever_is_forced() {
    let problem = Problem::new(
        "0.5::a. 0.5::b. 0.5::x. 0.5::y.  p :- a. p :- x, q.  q :- b. q :- y, p.  #query(p).",
    );
    for &construction in Construction::ALL {
        let config = with(|config: &mut Config| config.construction = Some(construction));
        let compiled = problem.compile(Engine::Diagram, config);

        assert_eq!(compiled.construction, Some(Construction::Apply));
        assert_eq!(problem.probabilities(&compiled), [0.625; 2]);
    }
}

#[test]
fn circuits_have_their_properties() {
    for mut rng in cases(200) {
        let text = ground_program(&mut rng);
        let problem = Problem::new(&text);

        let two_level = problem
            .compiler(Engine::XFirst)
            .two_level(&problem.goals)
            .unwrap();
        assert!(is_outer_first(&two_level), "{text}");

        let smoothed = problem
            .compile(Engine::Diagram, Config::default())
            .circuit
            .smoothed();
        // The tree engine refuses some programs.
        let by_tree = problem.compiler(Engine::Tree).compile(&problem.goals);
        let by_tree = by_tree.ok().map(|compiled| compiled.circuit.smoothed());

        for circuit in [&two_level.circuit, &smoothed].into_iter().chain(&by_tree) {
            assert!(is_smooth(circuit), "{text}");
            assert!(is_deterministic(circuit), "{text}");
            assert!(is_decomposable(circuit), "{text}");
        }
    }
}

#[test]
fn counts_of_answer_sets_do_not_overflow() {
    let program = Program::parse("0.5::on. { pick(1..3000) } :- on. any :- pick(_).").unwrap();
    let mut options = asking(&["pick(1), any", "any"]);
    options.settings.engine = Engine::XFirst;
    assert_eq!(program.query(&options).unwrap().queries[1].lower, 0.0);

    options.settings.semantics = Semantics::MaxEnt;
    assert_exact(program.query(&options).unwrap().queries[0].lower, 0.25, "");
}

#[test]
fn exclusive_cases_that_share_facts_are_exact() {
    let text = "0.3::s. 0.6::t. 0.2::a. 0.7::b. 0.4::c.
        q :- s, a, b.  q :- not s, t, b, c.  q :- not s, not t, a.
        query(q). query(not q).";
    compare_credal(text, &[Engine::Diagram]);
}

#[test]
fn assumptions_combine_bodies_as_they_say() {
    let program = Program::parse("0.5::a. 0.25::b. q :- a. q :- b.").unwrap();
    let cyclic = Program::parse("0.5::a. q :- a. q :- r. r :- q.").unwrap();
    for (assumption, wanted) in [
        (Assumption::IndependentBodies, 0.625),
        (Assumption::ExclusiveBodies, 0.75),
    ] {
        let mut options = asking(&["q"]);
        options.assume = Some(assumption);
        let answers = program.query(&options).unwrap();
        assert_eq!(answers.queries[0].upper, wanted);
        assert!(answers.assumption.is_some());

        let refusal = cyclic.query(&options).unwrap_err();
        assert!(refusal.to_string().contains("a cycle through"), "{refusal}");
    }
}
