//! Small propositional programs, and their models by the definitions. It uses nothing of pasp but
//! the names of the logics and bounds.

use pasp::{Bound, Logic};
use rand::Rng as _;

use crate::generate::probability;
use crate::support::Rng;

/// The atoms below this number have rules. The others are inputs, which a world sets.
pub const DERIVED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    False,
    Undefined,
    True,
}

impl Value {
    pub fn of(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }

    fn negated(self) -> Self {
        match self {
            Self::Undefined => self,
            _ => Self::of(self == Self::False),
        }
    }
}

/// A value for each atom.
pub type Model = Vec<Value>;

/// The claim that an atom has a value.
#[derive(Clone, Copy, PartialEq)]
pub struct Literal(pub usize, pub Value);

impl Literal {
    pub fn holds(self, model: &Model) -> bool {
        model[self.0] == self.1
    }

    pub fn text(self) -> String {
        match self.1 {
            Value::True => format!("a{}", self.0),
            Value::False => format!("not a{}", self.0),
            Value::Undefined => format!("undef a{}", self.0),
        }
    }
}

#[derive(Clone)]
pub struct Rule {
    pub is_choice: bool,
    pub head: Vec<usize>,
    pub body: Vec<Literal>,
}

impl Rule {
    fn text(&self) -> String {
        let head: Vec<String> = self.head.iter().map(|atom| format!("a{atom}")).collect();
        let body: Vec<String> = self.body.iter().map(|literal| literal.text()).collect();
        match self.is_choice {
            true => format!("{{ {} }} :- {}.\n", head[0], body.join(", ")),
            false => format!("{} :- {}.\n", head.join(" ; "), body.join(", ")),
        }
    }

    /// The value of the body in `model`, with negation read in `assumed`.
    fn body_value(&self, model: &Model, assumed: &Model) -> Value {
        let value = |&Literal(atom, sign): &Literal| match sign {
            Value::True => model[atom],
            _ => assumed[atom].negated(),
        };
        self.body.iter().map(value).min().unwrap_or(Value::True)
    }

    fn is_satisfied(&self, model: &Model, assumed: &Model) -> bool {
        let head = self.head.iter().map(|&atom| model[atom]).max();
        head.is_none_or(|head| head >= self.body_value(model, assumed))
    }
}

/// A world's probability, and its models.
pub struct World {
    pub mass: f64,
    pub models: Vec<Model>,
}

#[derive(Clone)]
pub struct Case {
    pub rules: Vec<Rule>,
    /// The probability of each input.
    pub chances: Vec<f64>,
}

impl Case {
    pub fn random(rng: &mut Rng, inputs: usize) -> Self {
        let mut case = Self {
            rules: Vec::new(),
            chances: (0..inputs).map(|_| probability(rng)).collect(),
        };
        for _ in 0..rng.random_range(3..9) {
            let kind = rng.random_range(0..14);
            let heads = match kind {
                0 => 0,
                1 | 2 => 2,
                _ => 1,
            };
            let length = rng.random_range(1..3) + usize::from(kind == 0);
            case.rules.push(Rule {
                is_choice: kind == 3 || kind == 4,
                head: (0..heads).map(|_| rng.random_range(0..DERIVED)).collect(),
                body: (0..length).map(|_| case.literal(rng)).collect(),
            });
        }
        case
    }

    pub fn literal(&self, rng: &mut Rng) -> Literal {
        let atom = rng.random_range(0..DERIVED + self.chances.len());
        Literal(atom, Value::of(rng.random_bool(0.65)))
    }

    /// The program. `declare` makes the statement of an input, from its number, its probability and
    /// its atom.
    pub fn text_with(&self, declare: impl Fn(usize, f64, &str) -> String) -> String {
        let mut text: String = self.rules.iter().map(Rule::text).collect();
        for (input, &chance) in self.chances.iter().enumerate() {
            text += &declare(input, chance, &format!("a{}", DERIVED + input));
            text.push('\n');
        }
        text
    }

    pub fn text(&self) -> String {
        self.text_with(|_, chance, atom| format!("{chance}::{atom}."))
    }

    /// The case with its first `count` inputs set to the bits of `values`.
    pub fn given(&self, count: usize, values: usize) -> Self {
        let mut case = self.clone();
        for input in 0..count {
            case.chances[input] = (values >> input & 1) as f64;
        }
        case
    }

    /// The worlds that have a probability.
    pub fn worlds(&self, logic: Logic) -> Vec<World> {
        let mut worlds = Vec::new();
        for bits in 0..1 << self.chances.len() {
            let mut mass = 1.0;
            let mut inputs = Vec::new();
            for (input, chance) in self.chances.iter().enumerate() {
                let holds = bits >> input & 1 == 1;
                mass *= if holds { *chance } else { 1.0 - chance };
                inputs.push(Value::of(holds));
            }
            if mass > 0.0 {
                let models = self.models(&inputs, logic);
                worlds.push(World { mass, models });
            }
        }
        worlds
    }

    fn models(&self, inputs: &[Value], logic: Logic) -> Vec<Model> {
        let values: &[Value] = match logic {
            Logic::Partial | Logic::LStable => &[Value::False, Value::Undefined, Value::True],
            _ => &[Value::False, Value::True],
        };
        let mut candidates = vec![inputs.to_vec()];
        for _ in 0..DERIVED {
            let longer = |rest: Model| {
                values
                    .iter()
                    .map(move |&value| [&[value], &rest[..]].concat())
            };
            candidates = candidates.into_iter().flat_map(longer).collect();
        }

        let mut models = candidates.clone();
        models.retain(|model| self.is_stable(model, &candidates));
        if logic == Logic::LStable {
            let all = models.clone();
            models.retain(|model| !all.iter().any(|other| is_less_undefined(other, model)));
        }
        if logic == Logic::SmProbLog && models.is_empty() {
            models.push(vec![Value::Undefined; DERIVED + inputs.len()]);
        }
        models
    }

    /// Whether `model` is a minimal model of its reduct, and makes no constraint's body true. A
    /// choice rule counts if the model satisfies it.
    fn is_stable(&self, model: &Model, candidates: &[Model]) -> bool {
        let counts = |rule: &&Rule| !rule.is_choice || rule.is_satisfied(model, model);
        let satisfies = |other: &Model| {
            self.rules
                .iter()
                .filter(counts)
                .all(|rule| rule.is_satisfied(other, model))
        };
        let is_less =
            |other: &&Model| *other != model && other.iter().zip(model).all(|(a, b)| a <= b);
        let is_violated =
            |rule: &Rule| rule.head.is_empty() && rule.body_value(model, model) == Value::True;

        satisfies(model)
            && !self.rules.iter().any(is_violated)
            && !candidates.iter().filter(is_less).any(satisfies)
    }
}

fn is_less_undefined(model: &Model, other: &Model) -> bool {
    let is_within = |small: &Model, large: &Model| {
        small
            .iter()
            .zip(large)
            .all(|(&a, &b)| a != Value::Undefined || b == a)
    };
    is_within(model, other) && !is_within(other, model)
}

/// The expectation of `value` in the worst or the best model of each world that has one.
pub fn expectation(worlds: &[World], bound: Bound, value: impl Fn(&Model) -> f64) -> f64 {
    let extreme = if bound == Bound::Lower {
        f64::min
    } else {
        f64::max
    };
    let share = |world: &World| Some(world.mass * world.models.iter().map(&value).reduce(extreme)?);
    worlds.iter().filter_map(share).sum::<f64>() + 0.0
}

/// A bound of a conjunction.
pub fn bound_of(worlds: &[World], bound: Bound, literals: &[Literal]) -> f64 {
    let holds = |model: &Model| literals.iter().all(|literal| literal.holds(model));
    expectation(worlds, bound, |model| holds(model).into())
}
