//! Walks over the atoms and terms of literals and heads.

use crate::Term;
use crate::ast::{Aggregate, Head, Literal, Sign};

/// Where a top-level term stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// As an atom.
    Atom(Sign),
    /// As a value: in a comparison, a guard or a tuple.
    Value,
}

/// Defines a walk twice from one body: over shared references and over mutable ones.
macro_rules! walks {
    ($name:ident, $iter:ident $(, $mutable:tt)?) => {
        impl Literal {
            /// Visits every top-level term, local ones included.
            pub fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(Place, &'a $($mutable)? Term)) {
                match self {
                    Self::Atom(sign, atom) => visit(Place::Atom(*sign), atom),
                    Self::Compare(_, first, rest) => {
                        visit(Place::Value, first);
                        rest.$iter().for_each(|(_, term)| visit(Place::Value, term));
                    }
                    Self::Bool(_) => {}
                    Self::Conditional(literal, condition) => {
                        literal.$name(visit);
                        condition.$iter().for_each(|literal| literal.$name(visit));
                    }
                    Self::Aggregate(_, aggregate) => aggregate.$name(visit),
                    Self::Group(_, bodies) => bodies.$iter().flatten().for_each(|literal| literal.$name(visit)),
                }
            }
        }

        impl Aggregate {
            fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(Place, &'a $($mutable)? Term)) {
                self.left.$iter().for_each(|(term, _)| visit(Place::Value, term));
                self.right.$iter().for_each(|(_, term)| visit(Place::Value, term));
                for element in self.elements.$iter() {
                    element.terms.$iter().for_each(|term| visit(Place::Value, term));
                    element.literal.$iter().chain(element.condition.$iter()).for_each(|literal| literal.$name(visit));
                }
            }
        }

        impl Head {
            /// Visits every top-level term, local ones included.
            pub fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(Place, &'a $($mutable)? Term)) {
                match self {
                    Self::Disjunction(literals) => literals.$iter().for_each(|literal| literal.$name(visit)),
                    Self::Aggregate(aggregate) => aggregate.$name(visit),
                }
            }
        }
    };
}
walks!(terms, iter);
walks!(terms_mut, iter_mut, mut);

impl Literal {
    /// The terms whose variables belong to the whole rule.
    pub fn global_terms(&self) -> Vec<&Term> {
        let mut terms = Vec::new();
        match self {
            Self::Atom(..) | Self::Compare(..) => self.terms(&mut |_, term| terms.push(term)),
            Self::Aggregate(_, aggregate) => {
                terms.extend(
                    aggregate
                        .left
                        .iter()
                        .map(|(term, _)| term)
                        .chain(aggregate.right.iter().map(|(_, term)| term)),
                );
            }
            _ => {}
        }
        terms
    }
}

impl Head {
    /// The head that is just `atom`.
    pub fn atom(atom: Term) -> Self {
        Self::Disjunction(vec![Literal::Atom(Sign::Positive, atom)])
    }

    /// The atom, if the head is just that.
    pub fn as_atom(&self) -> Option<&Term> {
        match self {
            Self::Disjunction(literals) => match literals.as_slice() {
                [Literal::Atom(Sign::Positive, atom)] => Some(atom),
                _ => None,
            },
            Self::Aggregate(_) => None,
        }
    }

    /// The literals of the head, each with its condition.
    pub fn parts(&self) -> Vec<(&Literal, &[Literal])> {
        match self {
            Self::Disjunction(literals) => literals
                .iter()
                .map(|literal| match literal {
                    Literal::Conditional(literal, condition) => (&**literal, &condition[..]),
                    _ => (literal, &[][..]),
                })
                .collect(),
            Self::Aggregate(aggregate) => aggregate
                .elements
                .iter()
                .filter_map(|element| Some((element.literal.as_ref()?, &element.condition[..])))
                .collect(),
        }
    }
}
