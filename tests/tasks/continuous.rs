use pasp::{Engine, Program};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use super::assert_refused;
use crate::support::{Rng, asking, assert_exact, assert_near, cases};

/// A test of a variable, with constants that are multiples of a half.
struct Test {
    variable: usize,
    name: &'static str,
    low: f64,
    high: f64,
    is_negated: bool,
}

impl Test {
    fn random(rng: &mut Rng) -> Self {
        let low = f64::from(rng.random_range(-3..6)) / 2.0;
        Self {
            variable: rng.random_range(0..2),
            name: ["below", "above", "between", "outside"]
                .choose(rng)
                .unwrap(),
            low,
            high: low + f64::from(rng.random_range(0..5)) / 2.0,
            is_negated: rng.random_bool(0.2),
        }
    }

    fn text(&self) -> String {
        let Self {
            variable,
            name,
            low,
            high,
            ..
        } = self;
        let sign = if self.is_negated { "not " } else { "" };
        match *name {
            "below" | "above" => format!("{sign}{name}(x({variable}),{low})"),
            _ => format!("{sign}{name}(x({variable}),{low},{high})"),
        }
    }

    fn holds(&self, values: [f64; 2]) -> bool {
        let value = values[self.variable];
        let passes = match self.name {
            "below" => value < self.low,
            "above" => value > self.low,
            "between" => self.low < value && value < self.high,
            _ => value < self.low || value > self.high,
        };
        passes != self.is_negated
    }
}

#[test]
fn tests_of_uniform_variables_count_the_cells_of_a_grid() {
    for mut rng in cases(60) {
        let bodies: Vec<[Test; 2]> = (0..3)
            .map(|_| [(); 2].map(|()| Test::random(&mut rng)))
            .collect();
        let mut text = "x(0..1):uniform(-1,4).\n".to_owned();
        for (body, head) in bodies.iter().zip(["q", "q", "q ; r"]) {
            text += &format!("{head} :- {}, {}.\n", body[0].text(), body[1].text());
        }

        let middle = |cell: i32| -0.75 + f64::from(cell) / 2.0;
        let share = |bodies: &[[Test; 2]]| {
            let points = (0..64).map(|cell| [middle(cell / 8), middle(cell % 8)]);
            let fires = |&point: &[f64; 2]| {
                bodies
                    .iter()
                    .any(|body| body.iter().all(|test| test.holds(point)))
            };
            points.filter(fires).count() as f64 / 64.0
        };
        for engine in [Engine::Auto, Engine::Tree, Engine::Enumerate] {
            let mut options = asking(&["q"]);
            options.settings.engine = engine;
            let answers = Program::parse(&text).unwrap().query(&options).unwrap();

            assert_near(answers.queries[0].lower, share(&bodies[..2]), 1e-11, &text);
            assert_near(answers.queries[0].upper, share(&bodies), 1e-11, &text);
        }
    }
}

#[test]
fn tests_stand_wherever_atoms_do() {
    let each = "n(1..3). t(X):exponential(2) :- n(X).";
    let tail = (-2f64).exp();
    for (text, query, wanted) in [
        (
            "x:gaussian(20,5).".to_owned(),
            "above(x,70)",
            7.619_853_024_160_527e-24,
        ),
        ("#const c = 1. x:gamma(1,2).".to_owned(), "above(x,c)", tail),
        ("x:exponential(4). q :- above(x,1/2).".to_owned(), "q", tail),
        (
            format!("{each} q :- #count {{ X : above(t(X),1) }} = 3."),
            "q",
            tail.powi(3),
        ),
        (
            format!("{each} q :- between(V,0,1), between(1,2,N), V = t(N)."),
            "not q",
            tail.powi(2),
        ),
        (format!("{each} 0.5::q :- above(t(1),1)."), "q", tail / 2.0),
    ] {
        let answer = Program::parse(&text).unwrap().probability(query).unwrap();
        assert_exact(answer.upper, wanted, &text);
    }
}

#[test]
fn rounding_leaves_no_value_outside_all_pieces() {
    let text = "x:gaussian(0,1).  q :- between(x,0.1,0.7).  :- not below(x,0.3), not above(x,0.3).";

    let answers = Program::parse(text)
        .unwrap()
        .query(&asking(&["q"]))
        .unwrap();

    assert_eq!(answers.inconsistent, 0.0);
}

#[test]
fn a_program_may_have_its_own_use_for_these_names() {
    let program =
        Program::parse("0.5::gamma(1,2). x : gamma(1,2). below(a,b). q :- x, below(a,_).");

    assert_exact(program.unwrap().probability("q").unwrap().upper, 0.5, "q");
}

#[test]
fn wrong_declarations_and_tests_are_located() {
    for (second_line, words) in [
        ("y:gaussian(0,-1).", "Deviation must be positive"),
        ("y:uniform(3,0).", "Width must be positive"),
        ("y:exponential(1,2).", "written `exponential(Rate)`"),
        ("y:gamma(a,1).", "must be a number"),
        ("x:gamma(1,1).", "a distribution already"),
        ("q :- below(y,1).", "`y` is not a continuous variable"),
        ("n(1). q :- below(x,N), n(N).", "`N` is not one"),
        ("q :- between(x,2,1).", "reversed"),
        ("above(a,b).", "cannot be defined"),
    ] {
        let text = format!("x:gaussian(0,1).\n{second_line}");
        assert_refused(&text, |program| program.probability("q"), 2, words);
    }
}
