//! Each emitted form is read back by code of its own here, and must give the query's probability.

use std::collections::HashMap;

use pasp::{Bound, Emit, EmitOptions, Program};
use pasp_syntax::{Sources, Term};

use crate::generate::{fits_a_cnf, ground_program};
use crate::support::{assert_near, cases, with};

fn emitted(program: &Program, emit: Emit, target: Bound) -> String {
    program
        .emit(&with(|options: &mut EmitOptions| {
            (options.emit, options.target, options.queries) =
                (emit, target, vec!["a0, not a1".to_owned()])
        }))
        .unwrap()
        .text
}

fn numbers(line: &str) -> Vec<i64> {
    line.split(' ')
        .filter_map(|word| word.parse().ok())
        .collect()
}

fn weights(cnf: &str) -> HashMap<i64, f64> {
    let pair = |line: &str| {
        line.split_once(' ').map(|(literal, rest)| {
            (
                literal.parse().unwrap(),
                rest.trim_end_matches(" 0").parse().unwrap(),
            )
        })
    };
    cnf.lines()
        .filter_map(|line| pair(line.strip_prefix("c p weight ")?))
        .collect()
}

/// Counts by trying each world, in which unit propagation must decide every other variable.
fn count_cnf(cnf: &str) -> f64 {
    let (weights, variables) = (
        weights(cnf),
        numbers(cnf.lines().next().unwrap())[0] as usize,
    );
    let clauses: Vec<Vec<i64>> = cnf
        .lines()
        .skip(1)
        .filter(|line| !line.starts_with('c'))
        .map(|line| {
            numbers(line)
                .into_iter()
                .filter(|&literal| literal != 0)
                .collect()
        })
        .collect();
    let mass = |world: usize| {
        let mut values: Vec<i64> = (0..variables)
            .map(|at| {
                if at < weights.len() / 2 {
                    (world >> at & 1) as i64 * 2 - 1
                } else {
                    0
                }
            })
            .collect();
        for clause in clauses.iter().cycle().take(3 * clauses.len()) {
            let open: Vec<i64> = clause
                .iter()
                .copied()
                .filter(|literal| values[literal.unsigned_abs() as usize - 1] != -literal.signum())
                .collect();
            match open[..] {
                [] => return 0.0,
                [literal] => values[literal.unsigned_abs() as usize - 1] = literal.signum(),
                _ => {}
            }
        }
        assert!(!values.contains(&0), "{cnf}");
        values
            .iter()
            .zip(1..)
            .filter_map(|(sign, variable)| weights.get(&(sign * variable)))
            .product()
    };
    (0..1 << (weights.len() / 2)).map(mass).sum()
}

fn count_nnf(nnf: &str, weights: &HashMap<i64, f64>) -> f64 {
    let mut values: Vec<f64> = Vec::new();
    for line in nnf.lines().skip(1) {
        let numbers = numbers(line);
        values.push(match &line[..1] {
            "L" => weights[&numbers[0]],
            "A" => numbers[1..]
                .iter()
                .map(|&child| values[child as usize])
                .product(),
            _ => numbers[2..]
                .iter()
                .map(|&child| values[child as usize])
                .sum(),
        });
    }
    assert_eq!(
        numbers(nnf.lines().next().unwrap())[0] as usize,
        values.len()
    );
    values[values.len() - 1]
}

fn solve_equations(equations: &str, mut values: HashMap<String, f64>) -> HashMap<String, f64> {
    for (name, expression) in equations
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split_once(" = ").unwrap())
    {
        let mut sources = Sources::default();
        let file = sources.add("", expression);
        let mut term = pasp_syntax::parse_expression(&sources, sources.whole(file)).unwrap();
        term.rewrite(&mut |term| {
            if let Term::Func(symbol, _) = term {
                *term = Term::number(pasp_syntax::Number::float(values[symbol]));
            }
        });
        values.insert(name.to_owned(), term.constant().unwrap().to_f64());
    }
    values
}

#[test]
fn cnf_nnf_and_equations_give_the_probability() {
    for text in cases(300)
        .map(|mut rng| ground_program(&mut rng))
        .filter(|text| fits_a_cnf(text))
    {
        let text = text + "0.35::a0 :- f0.";
        let program = Program::parse(&text).unwrap();
        let answer = program.probability("a0, not a1").unwrap();
        let symbolic = Program::parse(&text.replace("0.35::a0 :-", "t(_)::a0 :-")).unwrap();
        let solved = solve_equations(
            &emitted(&symbolic, Emit::Equation, Bound::Upper),
            HashMap::from([("p_a0".to_owned(), 0.35)]),
        );
        for (bound, name, wanted) in [
            (Bound::Lower, "lower", answer.lower),
            (Bound::Upper, "upper", answer.upper),
        ] {
            let cnf = emitted(&program, Emit::Cnf, bound);
            assert_near(count_cnf(&cnf), wanted, 1e-12, &text);
            assert_near(
                count_nnf(&emitted(&program, Emit::Nnf, bound), &weights(&cnf)),
                wanted,
                1e-12,
                &text,
            );
            assert_near(solved[name], wanted, 1e-12, &text);
        }
    }
}

#[test]
fn equations_are_in_the_probabilities_of_heads() {
    let program =
        Program::parse("0.1::z; t(_)::x; t(_)::y.  a0 :- y.  a0 :- z.  a1 :- a1.").unwrap();
    let values = HashMap::from([("p_x".to_owned(), 0.2), ("p_y".to_owned(), 0.3)]);
    assert_near(
        solve_equations(&emitted(&program, Emit::Equation, Bound::Upper), values)["upper"],
        0.4,
        1e-12,
        "",
    );
}

#[test]
fn large_equations_share_their_parts() {
    let program =
        Program::parse("t(_,X,D)::edge(X,X+D) :- X = 0..39, D = 1..2. on(0). on(Y) :- on(X), edge(X,Y). a0 :- on(40).")
            .unwrap();
    let text = emitted(&program, Emit::Equation, Bound::Upper);
    assert!(text.contains("\nt2 = ") && text.len() < 30_000, "{text}");
}

#[test]
fn drawings_quote_their_labels() {
    let program = Program::parse(r#"0.5::said("hi"). 0.5::b. a0 :- said(_), b."#).unwrap();
    assert!(emitted(&program, Emit::Dot, Bound::Upper).contains(r#"label="said(\"hi\")""#));
}
