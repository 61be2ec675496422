//! Variables that tell the ground instances of a statement apart.
//!
//! A probabilistic statement makes one choice for each ground instance, and an instance is known by
//! the values of the statement's variables. But `_`, intervals and pools make instances too, and
//! have no name. So they are given one:
//!
//! ```text
//! 0.5::p(1..3) :- q(_).      becomes      0.5::p(B) :- q(A), B = 1..3.
//! ```

use crate::ast::{Literal, Relation, Sign};
use crate::{BinaryOp, Term};

/// A supply of variables whose names no program can spell.
#[derive(Default)]
pub struct Fresh {
    used: usize,
}

impl Fresh {
    /// A new variable.
    pub fn variable(&mut self) -> Term {
        self.used += 1;
        Term::Var(format!("_#{}", self.used))
    }

    /// Gives a variable to each `_`, interval and pool that makes instances of a statement. Returns
    /// the literals that bind the intervals and pools.
    ///
    /// The names depend only on the statement, so a second call on a copy gives the same ones.
    pub fn name_instances<'a>(
        heads: impl IntoIterator<Item = &'a mut Term>,
        body: &mut [Literal],
    ) -> Vec<Literal> {
        let mut fresh = Self::default();
        fresh.name_in_body(body);

        let mut ranges = Vec::new();
        for atom in heads {
            fresh.name_anonymous(atom);
            atom.for_arguments(&mut |argument| fresh.name_ranges(argument, &mut ranges));
        }
        ranges
    }

    /// Gives each `_` a name of its own.
    pub fn name_anonymous(&mut self, term: &mut Term) {
        term.rewrite(&mut |term| {
            if matches!(term, Term::Var(name) if name == "_") {
                *term = self.variable();
            }
        });
    }

    /// Names each `_` that the body binds. Under a negation it means "any", and has no value.
    fn name_in_body(&mut self, body: &mut [Literal]) {
        for literal in body {
            match literal {
                Literal::Atom(Sign::Positive, _) | Literal::Compare(Sign::Positive, ..) => {
                    literal.terms_mut(&mut |_, term| self.name_anonymous(term));
                }
                Literal::Group(Sign::Positive, branches) => {
                    for branch in branches {
                        self.name_in_body(branch);
                    }
                }
                _ => {}
            }
        }
    }

    /// Replaces the intervals and pools in `term` by variables, and binds those in `ranges`.
    fn name_ranges(&mut self, term: &mut Term, ranges: &mut Vec<Literal>) {
        term.rewrite(&mut |term| {
            if matches!(term, Term::Binary(BinaryOp::Range, ..) | Term::Pool(_)) {
                let variable = self.variable();
                let range = std::mem::replace(term, variable.clone());
                ranges.push(Literal::comparison(variable, Relation::Equal, range));
            }
        });
    }
}

/// The values that one ground instance gives to some variables.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Binding {
    /// The variables.
    pub variables: Vec<Term>,
    /// The value of each.
    pub values: Vec<Term>,
}

impl Binding {
    /// Whether no variable has a value.
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    /// The value of `variable`, if it has one.
    pub(crate) fn value_of(&self, variable: &Term) -> Option<&Term> {
        debug_assert_eq!(self.variables.len(), self.values.len());
        let position = self.variables.iter().position(|other| other == variable)?;
        Some(&self.values[position])
    }

    /// Replaces the variables of `term` that have a value.
    pub fn substitute(&self, term: &mut Term) {
        term.rewrite(&mut |term| {
            if matches!(term, Term::Var(_))
                && let Some(value) = self.value_of(term)
            {
                *term = value.clone();
            }
        });
    }
}

/// The named variables of `terms`, each once, in the order of their names.
pub fn distinct_variables<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let mut names: Vec<&str> = Vec::new();
    for term in terms {
        term.walk(&mut |term| match term {
            Term::Var(name) if name != "_" => names.push(name),
            _ => {}
        });
    }
    names.sort_unstable();
    names.dedup();

    names
        .into_iter()
        .map(|name| Term::Var(name.to_owned()))
        .collect()
}
