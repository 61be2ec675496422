//! Random programs that both grounders can read get the same answers from both.

use pasp::{Answers, Error, GroundingMode, Logic, Program, QueryOptions, Semantics};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::support::{Rng, asking, assert_same, cases, read_as};

/// Names and arities. Choices alone define the first few.
const PREDICATES: [(&str, usize); 7] = [
    ("f", 1),
    ("g", 2),
    ("a", 0),
    ("b", 0),
    ("p", 1),
    ("r", 1),
    ("s", 2),
];
const CHOSEN: usize = 2;
const VALUES: [&str; 3] = ["1", "2", "3"];

/// The goals of a body, from left to right, and the variables that they have bound.
#[derive(Default)]
struct Body {
    goals: Vec<String>,
    bound: Vec<&'static str>,
}

fn atom((name, arity): (&str, usize), mut argument: impl FnMut() -> &'static str) -> String {
    if arity == 0 {
        return name.to_owned();
    }
    let arguments: Vec<&str> = (0..arity).map(|_| argument()).collect();
    format!("{name}({})", arguments.join(","))
}

impl Body {
    /// A value, or a variable that has one.
    fn known(&self, rng: &mut Rng) -> &'static str {
        match self.bound.choose(rng) {
            Some(variable) if rng.random_bool(0.8) => variable,
            _ => VALUES.choose(rng).unwrap(),
        }
    }

    fn known_atom(&self, predicates: &[(&str, usize)], rng: &mut Rng) -> String {
        atom(*predicates.choose(rng).unwrap(), || self.known(rng))
    }

    fn add_call(&mut self, predicates: &[(&str, usize)], rng: &mut Rng) {
        let call = atom(*predicates.choose(rng).unwrap(), || {
            let argument = *["X", "X", "Y", "Y", "Z", "_", "1"].choose(rng).unwrap();
            if argument.starts_with(char::is_uppercase) {
                self.bound.push(argument);
            }
            argument
        });
        self.goals.push(call);
    }

    fn add_goal(&mut self, rng: &mut Rng) {
        let first = self.known_atom(&PREDICATES, rng);
        let second = self.known_atom(&PREDICATES, rng);
        let left = self.known(rng);
        let right = self.known(rng);
        let goal = match rng.random_range(0..12) {
            0 | 1 => format!("\\+ {first}"),
            2 => format!("({first} ; {second})"),
            3 => format!(
                "\\+ ({}, f({left}))",
                self.known_atom(&PREDICATES[..CHOSEN], rng)
            ),
            4 => format!("\\+ g({left},_)"),
            5 => format!("{left} {} {right}", ["<", "\\=", "=="].choose(rng).unwrap()),
            6 if !self.bound.contains(&"N") => {
                self.bound.push("N");
                format!("N is {left} mod 3 + 1")
            }
            _ => return self.add_call(&PREDICATES, rng),
        };
        self.goals.push(goal);
    }
}

fn rule(rng: &mut Rng) -> String {
    let mut body = Body::default();
    let kind = rng.random_range(0..16);
    // A headless clause is a constraint to Prolog only if it is uncertain.
    if kind == 0 {
        body.add_call(&PREDICATES[..CHOSEN], rng);
    }
    for _ in 0..rng.random_range(1..4) {
        body.add_goal(rng);
    }

    let first = body.known_atom(&PREDICATES[CHOSEN..], rng);
    let second = body.known_atom(&PREDICATES[CHOSEN..], rng);
    let head = match kind {
        0 => String::new(),
        1 | 2 => format!("0.6::{first}"),
        3 => format!("0.3::{first}; 0.5::{second}"),
        4 => format!("0.7::\\+{first}"),
        5 => return "s(X,Y) :- s(X,Z), s(Z,Y). s(X,Y) :- g(X,Y).".to_owned(),
        _ => first,
    };
    format!("{head} :- {}.", body.goals.join(", "))
}

fn program(rng: &mut Rng) -> String {
    let ground = Body::default();
    let mut lines = vec!["0.4::f(1). 0.2::g(1,2); 0.7::g(2,3).".to_owned()];
    for _ in 0..rng.random_range(1..5) {
        let chance = ["0.5::", "0.9::", ""].choose(rng).unwrap();
        lines.push(format!("{chance}{}.", ground.known_atom(&PREDICATES, rng)));
    }
    for _ in 0..rng.random_range(2..8) {
        lines.push(rule(rng));
    }
    lines.join("\n")
}

fn options(rng: &mut Rng) -> QueryOptions {
    let ground = Body::default();
    let mut options = asking(&[]);
    for _ in 0..rng.random_range(1..4) {
        options.queries.push(match rng.random_range(0..6) {
            0 => "p(X)".to_owned(),
            1 => "s(X,Y)".to_owned(),
            _ => ground.known_atom(&PREDICATES[CHOSEN..], rng),
        });
    }
    if rng.random_bool(0.2) {
        let atom = ground.known_atom(&PREDICATES, rng);
        options.evidence.push(format!("not {atom}"));
    }

    match rng.random_range(0..10) {
        0 => options.settings.semantics = Semantics::MaxEnt,
        1 => options.settings.logic = Some(Logic::Partial),
        2 => options.settings.logic = Some(Logic::LStable),
        3 => options.settings.grounding = GroundingMode::Plain,
        _ => {}
    }
    options
}

/// The answers that can hold. The grounders differ in which of the others an open query lists.
fn possible_answers(
    mut program: Program,
    intervention: Option<&str>,
    options: &QueryOptions,
) -> Result<Answers, Error> {
    if let Some(intervention) = intervention {
        program = program.intervene(intervention)?;
    }
    let mut answers = program.query(options)?;
    answers.queries.retain(|answer| answer.upper > 0.0);
    Ok(answers)
}

#[test]
fn both_grounders_give_the_same_answers() {
    let mut uncertain = 0;
    for mut rng in cases(600) {
        let text = program(&mut rng);
        let mut options = options(&mut rng);
        options.queries.push("f(1)".to_owned());
        let sign = ["", "not "].choose(&mut rng).unwrap();
        let intervention = sign.to_string() + &Body::default().known_atom(&PREDICATES, &mut rng);
        let intervention = rng.random_bool(0.2).then_some(intervention.as_str());

        // The list keeps the program from falling back on clingo.
        let as_prolog = read_as("a.pl", &format!("{text} list([]).")).unwrap();
        let got = possible_answers(as_prolog, intervention, &options);
        let wanted = possible_answers(Program::parse(&text).unwrap(), intervention, &options);

        let context = format!("{text}\n{intervention:?}\n{options:?}");
        assert_same(&got, &wanted, &context);
        if let (Ok(got), Ok(wanted)) = (got, wanted) {
            for (got, wanted) in got.queries.iter().zip(&wanted.queries) {
                assert_eq!(got.query, wanted.query, "{context}");
                uncertain += usize::from(got.query != "f(1)" && got.lower < 1.0);
            }
        }
    }
    assert!(uncertain > 200, "only {uncertain} answers were uncertain");
}
