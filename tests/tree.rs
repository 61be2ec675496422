//! The tree engine against enumeration on small programs, and against the BDDs and closed forms on
//! programs that need a real decomposition.

use std::fmt::Write;

use pasp::{Answers, Engine, Error, Inconsistency, Program, QueryOptions, Semantics};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::{ground_program, probability};
use crate::support::{Rng, assert_exact, assert_same, cases};

fn options(engine: Engine) -> QueryOptions {
    let mut options = QueryOptions::default();
    options.settings.engine = engine;
    options
}

/// The answers, and what the compiling stage says of itself.
fn answers(text: &str, options: &QueryOptions) -> (Result<Answers, Error>, String) {
    let answers = Program::parse(text).unwrap().query(options);
    let stages = options.settings.monitor.stages();
    let compiling = stages.into_iter().rfind(|stage| stage.name == "compiling");
    (answers, compiling.unwrap().detail)
}

fn is_unsupported(answers: &Result<Answers, Error>) -> bool {
    matches!(answers, Err(Error::Input(error)) if error.message.contains("the tree engine"))
}

#[test]
fn small_programs_of_every_kind_agree_with_enumeration() {
    let mut compared = 0;
    let mut count = 0;
    for mut rng in cases(2000) {
        let text = ground_program(&mut rng);
        let mut options = options(Engine::Tree);
        // So that short bodies and sums are split up too.
        options.settings.compiler.tree_max_body_tuples = *[4, 128].choose(&mut rng).unwrap();
        if rng.random_bool(0.2) {
            options.inconsistent = Inconsistency::Normalize;
        }
        if rng.random_bool(0.1) {
            options.settings.semantics = Semantics::MaxEnt;
        }

        count += 1;
        let (got, _) = answers(&text, &options);
        if !is_unsupported(&got) {
            options.settings.engine = Engine::Enumerate;
            assert_same(&got, &answers(&text, &options).0, &text);
            compared += 1;
        }
    }
    assert!(
        4 * compared > 3 * count,
        "only {compared} of {count} programs are supported"
    );
}

/// The edges of a random partial 2-tree or 3-tree, each from the later node to the earlier.
fn narrow_graph(rng: &mut Rng, nodes: usize) -> Vec<[usize; 2]> {
    let width = rng.random_range(2..=3);
    let mut cliques: Vec<Vec<usize>> = vec![(0..width).collect()];
    let mut edges = vec![[1, 0]];
    for node in width..nodes {
        let clique = cliques.choose(rng).unwrap().clone();
        for place in 0..width {
            if place == 0 || rng.random_bool(0.6) {
                edges.push([node, clique[place]]);
            }
            cliques.push(clique.clone());
            cliques.last_mut().unwrap()[place] = node;
        }
    }
    edges
}

/// Rules over `node/1`, `e/2` and `seed/1` that define `a/1`.
const RULES_ON_GRAPHS: [&str; 12] = [
    // Acyclic, then symmetric, directed and nonlinear loops.
    "a(X) :- seed(X). a(X) :- e(X,Y), not a(Y).",
    "a(X) :- seed(X). a(X) :- a(Y), e(X,Y). a(X) :- a(Y), e(Y,X).",
    "a(X) :- seed(X). a(X) :- a(Y), e(X,Y). 0.5::a(X) :- a(Y), e(Y,X).",
    "a(X) :- seed(X). a(X) :- a(Y), a(Z), e(X,Y), e(X,Z), Y < Z. a(X) :- a(Y), e(Y,X).",
    // Many answer sets.
    "a(X) :- node(X), not b(X). b(X) :- a(Y), e(X,Y). b(X) :- a(Y), e(Y,X), not seed(X).",
    "a(X) ; b(X) ; c(X) :- node(X). :- e(X,Y), a(X), a(Y). :- e(X,Y), b(X), b(Y). :- c(X), not seed(X).",
    "1 { a(X); b(X) } 1 :- node(X). :- e(X,Y), a(X), a(Y). :- seed(X), b(X).",
    "{ a(X) } :- node(X), not seed(X). bad :- e(X,Y), not a(X), not a(Y). :- bad.",
    // A loop among open atoms, and one below them.
    "{ u(X,Y) } :- e(X,Y), X \\ 3 = 0. u(X,Y) :- e(X,Y), X \\ 3 > 0. a(X) :- seed(X). \
     a(X) :- a(Y), u(X,Y). a(X) :- a(Y), u(Y,X).",
    "r(X) :- seed(X). r(X) :- r(Y), e(X,Y). r(X) :- r(Y), e(Y,X). a(X) ; b(X) :- r(X), X \\ 2 = 0.",
    // Aggregates.
    "a(X) :- seed(X). a(X) :- node(X), #count { Y : e(X,Y), a(Y) } = 1.",
    "a(X) :- node(X), #sum { 2,Y : e(Y,X); -1,Y : e(X,Y); 3 : seed(X) } >= 2.",
];

/// A program on a narrow graph, whose predicates end in `suffix`.
fn program_on_a_graph(rng: &mut Rng, rules: &str, suffix: &str) -> String {
    let nodes = rng.random_range(8..16);
    let mut text = format!("node(0..{}). {rules}\n", nodes - 1);
    for [from, to] in narrow_graph(rng, nodes) {
        writeln!(text, "{}::e({from},{to}).", probability(rng)).unwrap();
    }
    for _ in 0..3 {
        writeln!(
            text,
            "{}::seed({}).",
            probability(rng),
            rng.random_range(0..nodes)
        )
        .unwrap();
    }

    let mut atom = || format!("a({})", rng.random_range(0..nodes));
    writeln!(
        text,
        "query(a(_)). #query({}, not {} | {}).",
        atom(),
        atom(),
        atom()
    )
    .unwrap();
    if rng.random_bool(0.4) {
        writeln!(
            text,
            "evidence(a({}), {}).",
            rng.random_range(0..nodes),
            rng.random_bool(0.5)
        )
        .unwrap();
    }

    for predicate in [
        "node(", "seed(", " a(", "(a(", ":a(", "b(", "c(", " e(", ":e(", "r(", "u(",
    ] {
        text = text.replace(
            predicate,
            &format!("{}{suffix}(", &predicate[..predicate.len() - 1]),
        );
    }
    text.replace("bad", &format!("bad{suffix}"))
}

#[test]
fn programs_on_narrow_graphs_agree_with_the_bdds() {
    for (mut rng, rules) in cases(120).zip(RULES_ON_GRAPHS.iter().cycle()) {
        let text = program_on_a_graph(&mut rng, rules, "");
        let (wanted, _) = answers(&text, &options(Engine::Diagram));
        assert_same(&answers(&text, &options(Engine::Tree)).0, &wanted, &text);
    }
}

#[test]
fn independent_parts_compiled_apart_agree_with_the_whole_on_any_number_of_threads() {
    for mut rng in cases(30) {
        let mut text = String::new();
        for suffix in ["1", "2", "3"] {
            let rules = RULES_ON_GRAPHS.choose(&mut rng).unwrap();
            text += &program_on_a_graph(&mut rng, rules, suffix);
        }
        let apart = |threads: usize| {
            let mut options = options(Engine::Auto);
            options.settings.compiler.part_min_rules = 10;
            options.settings.threads = Some(threads);
            answers(&text, &options).0
        };

        assert_same(
            &apart(1),
            &answers(&text, &options(Engine::Diagram)).0,
            &text,
        );
        assert_eq!(
            apart(1).ok().map(|own| own.queries),
            apart(3).ok().map(|own| own.queries)
        );
    }
}

/// Arguments that attack each other both ways, with definitions above them. Half of the programs
/// have one more statement, which may forbid the shortcut.
fn mutual_attacks(rng: &mut Rng) -> String {
    const FORMS: [&str; 2] = [
        "in(X) :- arg(X), not out(X). out(Y) :- in(X), hit(X,Y), arg(Y).",
        "in(X) :- arg(X), X < 4, not out(X), not in((X+2)\\4). in(4) :- arg(4), not out(4). \
         out(Y) :- in(X), hit(X,Y).",
    ];
    const SPOILERS: [&str; 6] = [
        "0.5::hit(0,1).",
        "0.5::hit(2,2).",
        ":- in(0), in(3).",
        "odd :- in(1), not odd.",
        "0.5::out(4).",
        "0.5::in(2).",
    ];
    let mut text = format!(
        "{} hit(X,Y) :- e(X,Y). hit(X,Y) :- e(Y,X).\n",
        FORMS.choose(rng).unwrap()
    );
    text += "0.5::arg(0;2). arg(1;3). { arg(4) }. up(X) :- in(X), not out(X+1). up(X) :- out(X), not in(0).\n";
    for [from, to] in narrow_graph(rng, 5).into_iter().take(6) {
        writeln!(text, "{}::e({from},{to}).", probability(rng)).unwrap();
    }
    if rng.random_bool(0.5) {
        text += SPOILERS.choose(rng).unwrap();
    }

    let mut literal = || {
        let sign = ["", "not "].choose(rng).unwrap();
        format!(
            "{sign}{}({})",
            ["in", "out", "up"].choose(rng).unwrap(),
            rng.random_range(0..5)
        )
    };
    write!(
        text,
        "query(in(_)). #query({}, {}). #query({} | {}).",
        literal(),
        literal(),
        literal(),
        literal()
    )
    .unwrap();
    text
}

#[test]
fn relaxing_mutual_attacks_changes_no_bound() {
    for mut rng in cases(100) {
        let text = mutual_attacks(&mut rng);
        let mut relaxing = options(Engine::Auto);
        relaxing.settings.compiler.symmetric_min_atoms = 2;
        assert_same(
            &answers(&text, &relaxing).0,
            &answers(&text, &options(Engine::Enumerate)).0,
            &text,
        );
    }
}

/// The graph is one wide component, in which argument 5 has four rivals.
#[test]
fn an_argument_among_rivals_is_certain_only_if_it_meets_none() {
    let text = "0.5::arg(0..210). query(in(5)).
        0.25::e(X,Y) :- X = 0..210, Y = (X+1)\\211.
        0.25::e(X,Y) :- X = 0..210, Y = (X*17+1)\\211, X != Y.
        hit(X,Y) :- e(X,Y). hit(X,Y) :- e(Y,X). in(X) :- arg(X), not out(X). out(Y) :- in(X), hit(X,Y).";
    let answer = &answers(text, &options(Engine::Auto)).0.unwrap().queries[0];
    assert_exact(answer.lower, 0.5 * 0.875f64.powi(4), text);
    assert_exact(answer.upper, 0.5, text);
}

/// A Bayesian network, in which variable `i` is the atoms `v<i>(value)`.
struct Network {
    sizes: Vec<usize>,
    parents: Vec<Vec<usize>>,
    /// For each variable and each assignment to its parents, the first changing fastest, the chances
    /// of its values in eighths.
    tables: Vec<Vec<Vec<u32>>>,
}

/// The digits of `number`, the lowest first.
fn digits(mut number: usize, sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut digits = Vec::new();
    for size in sizes {
        digits.push(number % size);
        number /= size;
    }
    digits
}

impl Network {
    fn random(rng: &mut Rng) -> Self {
        let sizes: Vec<usize> = (0..8).map(|_| rng.random_range(2..5)).collect();
        let mut network = Self {
            sizes,
            parents: Vec::new(),
            tables: Vec::new(),
        };
        for (child, &size) in network.sizes.iter().enumerate() {
            let parents: Vec<usize> = (child.saturating_sub(4)..child)
                .filter(|_| rng.random_bool(0.5))
                .collect();
            let rows: usize = parents
                .iter()
                .map(|&parent| network.sizes[parent])
                .product();
            // Few large draws make zeros and deterministic rows.
            let draws = *[1, 2, 8].choose(rng).unwrap();
            let mut table = vec![vec![0; size]; rows];
            for row in &mut table {
                for _ in 0..draws {
                    row[rng.random_range(0..size)] += 8 / draws;
                }
            }
            network.parents.push(parents);
            network.tables.push(table);
        }
        network
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (child, parents) in self.parents.iter().enumerate() {
            for (number, row) in self.tables[child].iter().enumerate() {
                let values = digits(number, parents.iter().map(|&parent| self.sizes[parent]));
                let body = parents
                    .iter()
                    .zip(values)
                    .map(|(parent, value)| format!("v{parent}({value})"));
                let heads = row
                    .iter()
                    .enumerate()
                    .map(|(value, chance)| format!("{chance}/8::v{child}({value})"));
                writeln!(
                    text,
                    "{} :- {}.",
                    Vec::from_iter(heads).join("; "),
                    Vec::from_iter(body).join(", ")
                )
                .unwrap();
            }
            writeln!(text, "query(v{child}(0..{})).", self.sizes[child] - 1).unwrap();
        }
        text
    }

    /// Every assignment with its probability.
    fn joint(&self) -> Vec<(Vec<usize>, f64)> {
        let chance = |values: &[usize], child: usize| {
            let row = self.parents[child]
                .iter()
                .rev()
                .fold(0, |row, &parent| row * self.sizes[parent] + values[parent]);
            f64::from(self.tables[child][row][values[child]]) / 8.0
        };
        let weighted = |number: usize| {
            let values = digits(number, self.sizes.iter().copied());
            let probability = (0..values.len())
                .map(|child| chance(&values, child))
                .product();
            (values, probability)
        };
        (0..self.sizes.iter().product()).map(weighted).collect()
    }
}

#[test]
fn all_marginals_of_a_bayesian_network_match_its_joint_table() {
    for mut rng in cases(60) {
        let network = Network::random(&mut rng);
        let mut joint = network.joint();
        let (observed, _) = joint
            .choose_weighted(&mut rng, |(_, probability)| *probability)
            .unwrap()
            .clone();
        joint.retain(|(values, _)| values[7] == observed[7] && values[3] == observed[3]);
        let text = format!(
            "{} evidence(v7({})). evidence(v3({})).",
            network.text(),
            observed[7],
            observed[3]
        );

        let (answers, detail) = answers(&text, &options(Engine::Auto));

        let total: f64 = joint.iter().map(|(_, probability)| probability).sum();
        let mut answers = answers.unwrap().queries.into_iter();
        for (variable, &size) in network.sizes.iter().enumerate() {
            for value in 0..size {
                let with = joint.iter().filter(|(values, _)| values[variable] == value);
                let wanted = with.map(|(_, probability)| probability).sum::<f64>() / total;
                let answer = answers.next().unwrap();
                assert_exact(answer.lower, wanted, &text);
                assert_exact(answer.upper, wanted, &text);
            }
        }
        // Each variable has at most the four before it as parents, however many values those have.
        let width: usize = detail
            .rsplit_once("engine tree, width ")
            .unwrap()
            .1
            .parse()
            .unwrap();
        assert!(width <= 4, "{detail} on\n{text}");
    }
}

#[test]
fn all_marginals_of_a_chain_take_a_circuit_linear_in_its_length() {
    let nodes = |steps: usize| {
        let text = format!(
            "t(1..{steps}). 0.5::s(0,a); 0.5::s(0,b). query(s(_,_)). evidence(o(T)) :- t(T).
             0.9::s(T,a); 0.1::s(T,b) :- t(T), s(T-1,a).  0.2::s(T,a); 0.8::s(T,b) :- t(T), s(T-1,b).
             0.3::o(T) :- t(T), s(T,a).  0.6::o(T) :- t(T), s(T,b)."
        );
        let (_, detail) = answers(&text, &options(Engine::Auto));
        assert!(detail.ends_with("engine tree, width 1"), "{detail}");
        detail.split(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert!(nodes(2000) < 11 * nodes(200));
}

#[test]
fn what_the_tree_engine_cannot_do_is_refused_by_it_and_answered_by_auto() {
    for rules in [
        "a ; b :- c. a :- b. b :- a.",
        "a :- 2 { b; c; d }. b :- a. d :- c.",
    ] {
        let text =
            format!("0.25::c. {rules} query(a). query(b). query(c). query(not a). query(not b).");
        assert!(
            is_unsupported(&answers(&text, &options(Engine::Tree)).0),
            "{text}"
        );
        assert_eq!(
            answers(&text, &options(Engine::Auto)).0.unwrap().queries[0].lower,
            0.25
        );
    }
}
