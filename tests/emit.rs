//! Each emitted form is read back by code of its own here, and must give the query's probability.

use std::collections::HashMap;

use pasp::{Bound, Emit, EmitOptions, Emitted, Engine, Program};
use pasp_syntax::{Number, Sources, Term};

use crate::generate::{fits_a_cnf, ground_program};
use crate::support::{assert_near, cases};

const QUERY: &str = "a0, not a1";

/// The options for `form` of the upper bound of `query`.
fn options(form: Emit, query: &str) -> EmitOptions {
    let mut options = EmitOptions::default();
    options.emit = form;
    options.queries = vec![query.to_owned()];
    options
}

fn emit(program: &str, options: &EmitOptions) -> Emitted {
    Program::parse(program).unwrap().emit(options).unwrap()
}

fn emit_bound(program: &str, form: Emit, bound: Bound) -> Emitted {
    let mut options = options(form, QUERY);
    options.target = bound;
    emit(program, &options)
}

#[track_caller]
fn assert_warns(emitted: &Emitted, words: &str) {
    let warnings = &emitted.warnings;
    let is_there = warnings
        .iter()
        .any(|warning| warning.message.contains(words));
    assert!(is_there, "{words} is not in {warnings:?}");
}

/// The whole numbers among the words of a line.
fn numbers(line: &str) -> Vec<i64> {
    line.split(' ')
        .filter_map(|word| word.parse().ok())
        .collect()
}

/// A DIMACS file whose first variables have weights, and define the others.
struct Cnf {
    variables: usize,
    clauses: Vec<Vec<i64>>,
    weights: HashMap<i64, f64>,
}

impl Cnf {
    fn parse(text: &str) -> Self {
        let mut lines = text.lines();
        let header = numbers(lines.next().unwrap());
        assert_eq!(lines.next(), Some("c t wmc"));

        let mut clauses = Vec::new();
        let mut weights = HashMap::new();
        for line in lines {
            if let Some(rest) = line.strip_prefix("c p weight ") {
                let (literal, weight) = rest.strip_suffix(" 0").unwrap().split_once(' ').unwrap();
                weights.insert(literal.parse().unwrap(), weight.parse().unwrap());
            } else if !line.starts_with("c ") {
                let mut clause = numbers(line);
                assert_eq!(clause.pop(), Some(0), "{line}");
                clauses.push(clause);
            }
        }

        assert_eq!(clauses.len(), header[1] as usize);
        Self {
            variables: header[0] as usize,
            clauses,
            weights,
        }
    }

    /// The weighted model count, by trying each world.
    fn count(&self) -> f64 {
        let random = self.weights.len() as i64 / 2;
        let mut count = 0.0;
        for bits in 0..1 << random {
            let literal = |variable: i64| match bits >> (variable - 1) & 1 {
                1 => variable,
                _ => -variable,
            };
            let world: Vec<i64> = (1..=random).map(literal).collect();
            if self.has_model(&world) {
                count += world
                    .iter()
                    .map(|literal| self.weights[literal])
                    .product::<f64>();
            }
        }
        count
    }

    /// Unit propagation from the literals of a `world` must decide every other variable.
    fn has_model(&self, world: &[i64]) -> bool {
        let index = |literal: i64| literal.unsigned_abs() as usize - 1;
        let mut values = vec![None; self.variables];
        for &literal in world {
            values[index(literal)] = Some(literal);
        }

        // The gates are in order, so one pass decides them and the next ones check them.
        for clause in self.clauses.iter().cycle().take(3 * self.clauses.len()) {
            let mut open = clause.clone();
            open.retain(|&literal| values[index(literal)] != Some(-literal));
            match open[..] {
                [] => return false,
                [literal] => values[index(literal)] = Some(literal),
                _ => {}
            }
        }
        assert!(!values.contains(&None), "{:?}", self.clauses);
        true
    }
}

/// The weighted model count of a circuit in c2d's format.
fn count_nnf(nnf: &Emitted) -> f64 {
    let mut lines = nnf.text.lines();
    let header = numbers(lines.next().unwrap());

    let mut values: Vec<f64> = Vec::new();
    for line in lines {
        let value_of = |&child: &i64| values[child as usize];
        let value = match (&line[..1], &numbers(line)[..]) {
            ("L", &[literal]) => {
                let [if_true, if_false] = nnf.weights[literal.unsigned_abs() as usize - 1].unwrap();
                if literal > 0 { if_true } else { if_false }
            }
            ("A", [_count, children @ ..]) => children.iter().map(value_of).product(),
            ("O", [_variable, _count, children @ ..]) => children.iter().map(value_of).sum(),
            _ => panic!("{line} is not a node"),
        };
        values.push(value);
    }

    assert_eq!(values.len(), header[0] as usize);
    *values.last().unwrap()
}

/// The value of each name in `equations`, from those of the `symbols`.
fn solve(equations: &Emitted, symbols: &[(&str, f64)]) -> HashMap<String, f64> {
    let mut values = HashMap::new();
    for &(symbol, value) in symbols {
        values.insert(symbol.to_owned(), value);
    }

    for line in equations.text.lines().filter(|line| !line.starts_with('#')) {
        let (name, expression) = line.split_once(" = ").unwrap();
        let mut sources = Sources::default();
        let file = sources.add("", expression);
        let mut term = pasp_syntax::parse_expression(&sources, sources.whole(file)).unwrap();

        term.rewrite(&mut |term| {
            if let Term::Func(symbol, _) = term {
                *term = Term::number(Number::float(values[symbol]));
            }
        });
        values.insert(name.to_owned(), term.constant().unwrap().to_f64());
    }
    values
}

#[test]
fn cnf_nnf_and_equations_give_the_probability() {
    for mut rng in cases(300) {
        let rules = ground_program(&mut rng);
        if !fits_a_cnf(&rules) {
            continue;
        }
        let program = format!("{rules}0.35::a0 :- f0.");
        let answer = Program::parse(&program)
            .unwrap()
            .probability(QUERY)
            .unwrap();

        let symbolic = program.replace("0.35::a0 :-", "t(_)::a0 :-");
        let equations = emit(&symbolic, &options(Emit::Equation, QUERY));
        let solved = solve(&equations, &[("p_a0", 0.35)]);
        assert_near(solved["lower"], answer.lower, 1e-12, &program);
        assert_near(solved["upper"], answer.upper, 1e-12, &program);

        for (bound, wanted) in [(Bound::Lower, answer.lower), (Bound::Upper, answer.upper)] {
            let cnf = Cnf::parse(&emit_bound(&program, Emit::Cnf, bound).text);
            let nnf = emit_bound(&program, Emit::Nnf, bound);
            assert_near(cnf.count(), wanted, 1e-12, &program);
            assert_near(count_nnf(&nnf), wanted, 1e-12, &program);
        }
    }
}

#[test]
fn learnable_facts_weigh_their_start_values() {
    let program = "0.1::z; t(0.2)::x; t(0.3)::y.  t(_)::w.  q :- y, w.";

    let cnf = emit(program, &options(Emit::Cnf, "q"));
    let nnf = emit(program, &options(Emit::Nnf, "q"));

    assert_near(Cnf::parse(&cnf.text).count(), 0.15, 1e-12, &cnf.text);
    assert_near(count_nnf(&nnf), 0.15, 1e-12, &nnf.text);
    assert_warns(&cnf, "`w` is learnable and has no value yet");
}

#[test]
fn a_missing_weight_is_pointed_out() {
    for (annotation, kind) in [
        ("[0.2,0.4]", "an interval fact"),
        ("optimizable", "optimizable"),
        ("?", "a decision"),
    ] {
        let program = format!("{annotation}::a. 0.5::b. q :- a, b.");

        let cnf = emit(&program, &options(Emit::Cnf, "q"));
        let nnf = emit(&program, &options(Emit::Nnf, "q"));

        assert!(
            cnf.text.contains("\nc 1 has no single weight"),
            "{}",
            cnf.text
        );
        assert_eq!(
            Cnf::parse(&cnf.text).weights,
            HashMap::from([(2, 0.5), (-2, 0.5)])
        );
        assert_eq!(nnf.weights, [None, Some([0.5, 0.5])]);
        for emitted in [cnf, nnf] {
            assert_warns(
                &emitted,
                &format!("`a` is {kind}, so it has no single weight"),
            );
        }
    }
}

#[test]
fn a_joint_probability_is_called_so() {
    let program = "0.5::a. 0.25::b. q :- a. evidence(b).";
    let words = "`q` jointly with the evidence `b`";

    let cnf = emit(program, &options(Emit::Cnf, "q"));
    let nnf = emit(program, &options(Emit::Nnf, "q"));

    assert_eq!(Cnf::parse(&cnf.text).count(), 0.125);
    assert_eq!(count_nnf(&nnf), 0.125);
    assert!(cnf.text.contains(words), "{}", cnf.text);
    assert_warns(&cnf, words);
    assert_warns(&nnf, words);
}

#[test]
fn an_inner_level_is_pointed_out() {
    let mut options = options(Emit::Nnf, "q");
    options.settings.engine = Engine::XFirst;

    let nnf = emit("0.5::a. { q } :- a.", &options);

    assert_warns(&nnf, "inner level");
    assert_eq!(nnf.weights.len(), nnf.variables.len());
}

#[test]
fn equations_are_in_the_probabilities_of_heads() {
    let program = "0.1::z; t(_)::x; t(_)::y.  a0 :- y.  a0 :- z.  a1 :- a1.";

    let equations = emit(program, &options(Emit::Equation, QUERY));

    let solved = solve(&equations, &[("p_x", 0.2), ("p_y", 0.3)]);
    assert_near(solved["upper"], 0.4, 1e-12, &equations.text);
}

#[test]
fn equations_give_the_conditional() {
    for (rules, wanted) in [
        ("0.5::b. e :- a. e :- b. q :- a.", 0.4),
        // No world forces the evidence, so one quotient would be 0/0.
        ("{ e } :- a. q :- e.", 1.0),
        ("{ e } :- a. q :- not e.", 0.0),
    ] {
        let program = format!("t(_)::a. {rules} evidence(e).");

        let equations = emit(&program, &options(Emit::Equation, "q"));

        let solved = solve(&equations, &[("p_a", 0.25)]);
        assert_near(solved["lower"], wanted, 1e-12, &equations.text);
        assert_near(solved["upper"], wanted, 1e-12, &equations.text);
    }
}

#[test]
fn large_equations_share_their_parts() {
    let program = "t(_,X,D)::edge(X,X+D) :- X = 0..39, D = 1..2.
                   on(0). on(Y) :- on(X), edge(X,Y). a0 :- on(40).";

    let text = emit(program, &options(Emit::Equation, QUERY)).text;

    assert!(text.contains("\nt2 = ") && text.len() < 30_000, "{text}");
}

#[test]
fn names_cannot_set_the_encoding_of_python() {
    let program = r#"t(_)::a("coding: none"). t(_)::b("coding=none"). q :- a(_), b(_)."#;

    for query in ["q", r#"a("coding: none")"#] {
        let text = emit(program, &options(Emit::Equation, query)).text;

        assert!(
            !text.contains("coding:") && !text.contains("coding="),
            "{text}"
        );
    }
}

#[test]
fn names_stay_on_their_lines() {
    let breaks = "\u{b}\u{c}\u{1c}\u{85}\u{2028}\u{2029}";
    let atom = format!("a(\"x\\n1 0{breaks}\")");

    for form in [Emit::Equation, Emit::Cnf, Emit::Dot] {
        let text = emit(&format!("t(0.5)::{atom}."), &options(form, &atom)).text;

        assert!(!text.contains(|c| breaks.contains(c)), "{text}");
        assert!(!text.contains("\n1 0\\"), "{text}");
    }
}

#[test]
fn similar_names_get_their_own_symbols() {
    let program = r#"t(_)::a("é"). t(_)::a("ü"). q :- a("é"), not a("ü")."#;

    let equations = emit(program, &options(Emit::Equation, "q"));

    assert_eq!(
        solve(&equations, &[("p_a", 0.5), ("p_a_", 0.25)])["upper"],
        0.375
    );
}

#[test]
fn drawings_quote_their_labels() {
    let program = r#"0.5::said("hi"). 0.5::b("&lt;"). a0 :- said(_), b(_)."#;

    let text = emit(program, &options(Emit::Dot, QUERY)).text;

    assert!(text.contains(r#"label="said(\"hi\")""#), "{text}");
    assert!(text.contains(r#"label="b(\"&amp;lt;\")""#), "{text}");
}
