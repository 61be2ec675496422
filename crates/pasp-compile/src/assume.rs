//! Probabilities in linear time, under assumptions that are not checked.

use pasp_program::{Atom, Lit, Program, Rule};

use crate::Error;
use crate::dependencies::Dependencies;

/// What is taken for granted about the bodies of an atom's rules. The literals of a body are taken
/// as independent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assumption {
    /// They are independent: PITA(IND,IND).
    IndependentBodies,
    /// They exclude each other: PITA(IND,EXC).
    ExclusiveBodies,
}

/// The probabilities of an event and of its negation. Keeping both avoids the cancellation in
/// `1 - p`.
#[derive(Clone, Copy)]
struct Chances {
    holds: f64,
    fails: f64,
}

impl Chances {
    const NEVER: Self = Self {
        holds: 0.0,
        fails: 1.0,
    };

    fn negated(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
        }
    }

    /// The conjunction of independent events.
    fn and(self, other: Self) -> Self {
        Self {
            holds: self.holds * other.holds,
            fails: self.fails + self.holds * other.fails,
        }
    }

    fn or(self, other: Self, assumption: Assumption) -> Self {
        match assumption {
            Assumption::IndependentBodies => self.negated().and(other.negated()).negated(),
            // The first body needs no subtraction.
            Assumption::ExclusiveBodies if self.holds == 0.0 => other,
            Assumption::ExclusiveBodies => Self {
                holds: self.holds + other.holds,
                fails: (self.fails - other.holds).max(0.0),
            },
        }
    }
}

fn conjunction(chances: &[Chances], literals: &[Lit]) -> Chances {
    let mut all = Chances::NEVER.negated();
    for lit in literals {
        let atom = chances[lit.atom().index()];
        all = all.and(if lit.is_positive() {
            atom
        } else {
            atom.negated()
        });
    }
    all
}

/// The probability of each of `queries`, where `weights` has each variable's probabilities of
/// being true and false.
pub fn assume(
    program: &Program,
    assumption: Assumption,
    weights: &[[f64; 2]],
    queries: &[Vec<Lit>],
) -> Result<Vec<f64>, Error> {
    if !program.rules().all(is_normal) {
        return Err(refusal(
            "a choice, a disjunction, an aggregate or a constraint",
        ));
    }

    let mut chances = vec![Chances::NEVER; program.atom_count()];
    for (variable, &[holds, fails]) in program.variables.iter().zip(weights) {
        chances[variable.atom.index()] = Chances { holds, fails };
    }

    let dependencies = Dependencies::of(program);
    for component in dependencies.components() {
        if !dependencies.is_acyclic(&component) {
            return Err(refusal(&describe_cycle(program, &component)));
        }
        let atom = component[0];
        for rule in dependencies.rules(atom) {
            let body = conjunction(&chances, rule.body);
            chances[atom.index()] = chances[atom.index()].or(body, assumption);
        }
    }

    let probability = |query: &Vec<Lit>| conjunction(&chances, query).holds;
    Ok(queries.iter().map(probability).collect())
}

fn is_normal(rule: Rule) -> bool {
    !rule.is_choice && rule.head.len() == 1 && rule.threshold.is_none()
}

fn describe_cycle(program: &Program, component: &[Atom]) -> String {
    match component.iter().find_map(|&atom| program.name(atom)) {
        Some(name) => format!("a cycle through `{name}`"),
        None => "a cycle".to_owned(),
    }
}

fn refusal(obstacle: &str) -> Error {
    Error::Unsupported(format!(
        "an assumption about bodies needs normal rules without cycles, and this program has \
         {obstacle}; leave the assumption out"
    ))
}
