//! Walks over the atoms and terms of literals and heads.

use crate::Term;
use crate::ast::{Aggregate, Comparand, Element, Guard, Head, Kind, Literal, Sign};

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
    ($name:ident $(, $mutable:tt)?) => {
        impl Literal {
            /// Visits every top-level term, local ones included.
            pub fn $name<'a>(
                &'a $($mutable)? self,
                visit: &mut dyn FnMut(Place, &'a $($mutable)? Term),
            ) {
                match self {
                    Self::Atom(sign, atom) => visit(Place::Atom(*sign), atom),
                    Self::Compare(_, first, rest) => {
                        visit(Place::Value, first);
                        for Comparand { term, .. } in rest {
                            visit(Place::Value, term);
                        }
                    }
                    Self::Bool(_) => {}
                    Self::Conditional(literal, condition) => {
                        literal.$name(visit);
                        for literal in condition {
                            literal.$name(visit);
                        }
                    }
                    Self::Aggregate(_, aggregate) => aggregate.$name(visit),
                    Self::Group(_, branches) => {
                        for branch in branches {
                            for literal in branch {
                                literal.$name(visit);
                            }
                        }
                    }
                }
            }
        }

        impl Aggregate {
            fn $name<'a>(
                &'a $($mutable)? self,
                visit: &mut dyn FnMut(Place, &'a $($mutable)? Term),
            ) {
                if let Some(Guard { bound, .. }) = &$($mutable)? self.left {
                    visit(Place::Value, bound);
                }
                if let Some(Guard { bound, .. }) = &$($mutable)? self.right {
                    visit(Place::Value, bound);
                }

                for Element { terms, literal, condition } in &$($mutable)? self.elements {
                    for term in terms {
                        visit(Place::Value, term);
                    }
                    if let Some(literal) = literal {
                        literal.$name(visit);
                    }
                    for literal in condition {
                        literal.$name(visit);
                    }
                }
            }
        }

        impl Head {
            /// Visits every top-level term, local ones included.
            pub fn $name<'a>(
                &'a $($mutable)? self,
                visit: &mut dyn FnMut(Place, &'a $($mutable)? Term),
            ) {
                match self {
                    Self::Disjunction(literals) => {
                        for literal in literals {
                            literal.$name(visit);
                        }
                    }
                    Self::Aggregate(aggregate) => aggregate.$name(visit),
                }
            }
        }
    };
}
walks!(terms);
walks!(terms_mut, mut);

impl Literal {
    /// The terms whose variables belong to the whole rule.
    pub fn global_terms(&self) -> Vec<&Term> {
        let mut terms = Vec::new();
        match self {
            Self::Atom(..) | Self::Compare(..) => self.terms(&mut |_, term| terms.push(term)),
            Self::Aggregate(_, aggregate) => {
                terms.extend(aggregate.guards().map(|guard| &guard.bound));
            }
            Self::Bool(_) | Self::Conditional(..) | Self::Group(..) => {}
        }
        terms
    }
}

impl Kind {
    /// The atoms that the statement can make true.
    pub(crate) fn head_atoms(&self) -> Vec<&Term> {
        match self {
            Self::Rule { head, .. } => head.atoms(),
            Self::Annotated { heads, .. } => heads.iter().map(|head| &head.atom).collect(),
            Self::Statistical(statistical) => vec![&statistical.atom],
            Self::External(external) => vec![&external.atom],
            _ => Vec::new(),
        }
    }
}

/// One literal of a head, with its condition.
pub(crate) struct HeadPart<'a> {
    pub literal: &'a Literal,
    pub condition: &'a [Literal],
}

impl Head {
    /// The head that is just `atom`.
    pub fn atom(atom: Term) -> Self {
        Self::Disjunction(vec![Literal::Atom(Sign::Positive, atom)])
    }

    /// Whether this is the head of a constraint.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Disjunction(literals) if literals.is_empty())
    }

    /// The atoms that the head can make true.
    pub fn atoms(&self) -> Vec<&Term> {
        let mut atoms = Vec::new();
        for part in self.parts() {
            if let Literal::Atom(Sign::Positive, atom) = part.literal {
                atoms.push(atom);
            }
        }
        atoms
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
    pub(crate) fn parts(&self) -> Vec<HeadPart<'_>> {
        match self {
            Self::Disjunction(literals) => literals
                .iter()
                .map(|literal| match literal {
                    Literal::Conditional(literal, condition) => HeadPart { literal, condition },
                    _ => HeadPart {
                        literal,
                        condition: &[],
                    },
                })
                .collect(),
            Self::Aggregate(aggregate) => aggregate
                .elements
                .iter()
                .filter_map(|element| {
                    Some(HeadPart {
                        literal: element.literal.as_ref()?,
                        condition: &element.condition,
                    })
                })
                .collect(),
        }
    }
}
