//! Ground choices as independent Boolean variables.
//!
//! A choice among n outcomes is a chain of n variables: an outcome is chosen when its variable is the first true
//! one. So any values in [0, 1] for the variables keep the outcomes on their simplex.

use std::fmt;

use pasp_syntax::core::{Choice, Weight, leftover};
use pasp_syntax::{Fault, Number, Span, Term};
use rustc_hash::FxHashMap;

use crate::clingo::Symbol;
use crate::{Atom, Lit, Name, Program};

/// One independent Boolean variable.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The atom that is true when the variable is.
    pub atom: Atom,
    /// How likely it is.
    pub law: Law,
    /// The atom that it chooses.
    pub name: Name,
    /// The statement that it comes from.
    pub span: Span,
    /// The index of that statement, by which variables are ordered.
    pub(crate) statement: usize,
}

/// How likely a variable is.
#[derive(Clone, Debug)]
pub enum Law {
    /// The probabilities of true and of false, each computed without cancellation.
    Fixed([f64; 2]),
    /// Unknown within a range.
    Interval(f64, f64),
    /// The learnable parameter with this index, and its start value.
    Learnable(usize, f64),
    /// To be optimized within a range.
    Optimizable(f64, f64, Box<Instance>),
    /// To be decided.
    Decision,
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed([probability, _]) => write!(f, "{probability:?}"),
            Self::Interval(low, high) => write!(f, "[{low:?},{high:?}]"),
            Self::Learnable(_, start) => write!(f, "t({start:?})"),
            Self::Optimizable(low, high, _) => write!(f, "optimizable [{low:?},{high:?}]"),
            Self::Decision => f.write_str("?"),
        }
    }
}

/// Some ground instances of a statement.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The index of the statement in the document.
    pub statement: usize,
    /// The one atom of a pool in the head, or else all.
    pub copy: Option<usize>,
    /// The values of variables.
    pub binding: Vec<(Term, Term)>,
}

/// The learnable heads of a statement, shared by some of its instances.
#[derive(Clone, Debug)]
pub struct Family {
    /// The instances that share the parameters.
    pub instance: Instance,
    /// What the fixed heads leave of 1.
    pub available: f64,
    /// The index of the first head's parameter; the others follow.
    pub first: usize,
    /// The heads.
    pub heads: Vec<Learnable>,
}

/// One learnable head.
#[derive(Clone, Copy, Debug)]
pub struct Learnable {
    /// Its index in the statement.
    pub head: usize,
    /// The probability that the program gives to start from.
    pub start: Option<f64>,
}

impl Family {
    /// The start value of each parameter. A head with no start value gets `default`, or an even share if it is
    /// one of several.
    pub fn start(&self, default: f64) -> Vec<f64> {
        let given: f64 = self.heads.iter().filter_map(|head| head.start).sum();
        let unset = self
            .heads
            .iter()
            .filter(|head| head.start.is_none())
            .count() as f64;
        let free = (self.available - given).max(0.0);
        let share = if self.heads.len() == 1 {
            default * free
        } else {
            free / (unset + 1.0)
        };
        let mut rest = self.available;
        let conditional = |head: &Learnable| {
            let probability = head.start.unwrap_or(share);
            let parameter = if rest > 0.0 {
                (probability / rest).min(1.0)
            } else {
                0.0
            };
            rest -= probability;
            parameter
        };
        self.heads.iter().map(conditional).collect()
    }

    /// The probability of each head, given all `parameters`.
    pub fn probabilities(&self, parameters: &[f64]) -> Vec<f64> {
        let mut rest = self.available;
        let probability = |&parameter: &f64| {
            let own = rest * parameter;
            rest *= 1.0 - parameter;
            own
        };
        parameters[self.first..][..self.heads.len()]
            .iter()
            .map(probability)
            .collect()
    }
}

/// The values in one ground instance of a [`Choice`].
pub(crate) struct Values<'a> {
    pub key: &'a [Symbol],
    pub per: &'static [Symbol],
    /// 0 for an outcome whose probability is not given.
    pub probabilities: &'a [Number],
    pub atoms: &'a [Symbol],
}

/// Makes the variables and families of a program.
#[derive(Default)]
pub(crate) struct Chains {
    pub families: Vec<Family>,
    family_of: FxHashMap<(usize, &'static [Symbol]), usize>,
}

fn binding(variables: &[Term], values: &[Symbol]) -> Vec<(Term, Term)> {
    variables
        .iter()
        .cloned()
        .zip(values.iter().map(|&value| Name(value).term()))
        .collect()
}

impl Chains {
    /// Adds the variables of one instance. Returns for each outcome the literals under which it is chosen.
    pub fn add(
        &mut self,
        program: &mut Program,
        choice: &Choice,
        values: &Values,
        span: Span,
    ) -> Result<Vec<Vec<Lit>>, Fault> {
        let left = leftover(values.probabilities, span)?;
        let is_given = |&at: &usize| matches!(choice.outcomes[at].1, Weight::Given(_));
        let (given, others): (Vec<usize>, Vec<usize>) =
            (0..choice.outcomes.len()).partition(is_given);
        let mut laws = Vec::with_capacity(choice.outcomes.len());
        let mut later = left;
        for &at in given.iter().rev() {
            let (own, total) = (values.probabilities[at], values.probabilities[at] + later);
            let chances = if total == Number::ZERO {
                [0.0, 1.0]
            } else {
                [own, later].map(|part| (part / total).to_f64())
            };
            laws.push((at, Law::Fixed(chances)));
            later = total;
        }
        laws.reverse();
        for (rank, &at) in others.iter().enumerate() {
            let law = match choice.outcomes[at].1 {
                Weight::Interval(low, high) => Law::Interval(low, high),
                Weight::Optimizable(low, high) => {
                    let instance = Instance {
                        statement: choice.statement,
                        copy: Some(choice.copy),
                        binding: binding(&choice.key, values.key),
                    };
                    Law::Optimizable(low, high, Box::new(instance))
                }
                Weight::Decision => Law::Decision,
                _ => {
                    let family = self.family(choice, values.per, left.to_f64());
                    Law::Learnable(family.first + rank, family.start(0.5)[rank])
                }
            };
            laws.push((at, law));
        }
        let (mut conditions, mut passed) = (vec![Vec::new(); laws.len()], Vec::new());
        for (at, law) in laws {
            let atom = program.add_atom();
            program.variables.push(Variable {
                atom,
                law,
                name: Name(values.atoms[at]),
                span,
                statement: choice.statement,
            });
            conditions[at] = passed
                .iter()
                .copied()
                .chain([Lit::new(atom, true)])
                .collect();
            passed.push(Lit::new(atom, false));
        }
        Ok(conditions)
    }

    /// The family of the instances of `choice` with these `per` values.
    pub fn family(&mut self, choice: &Choice, per: &'static [Symbol], available: f64) -> &Family {
        let index = *self
            .family_of
            .entry((choice.statement, per))
            .or_insert(self.families.len());
        if index == self.families.len() {
            let heads =
                choice.outcomes.iter().enumerate().filter_map(
                    |(head, (_, weight))| match *weight {
                        Weight::Learnable(start) => Some(Learnable { head, start }),
                        _ => None,
                    },
                );
            let instance = Instance {
                statement: choice.statement,
                copy: None,
                binding: binding(&choice.per, per),
            };
            let first = self
                .families
                .last()
                .map_or(0, |last| last.first + last.heads.len());
            self.families.push(Family {
                instance,
                available,
                first,
                heads: heads.collect(),
            });
        }
        &self.families[index]
    }
}
