//! Statements back to text, in a form that this parser reads. Clingo reads it too, once it is
//! lowered.

mod statement;
mod term;

use std::fmt::{self, Display, Formatter};

use crate::Term;
use crate::ast::{
    Aggregate, AggregateFunction, Comparand, Element, GoalLiteral, Guard, Head, Literal, Relation,
    Sign,
};

/// Displays items with a separator between them.
pub struct Joined<'a, T>(pub &'a [T], pub &'a str);

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(items, separator) = self;
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                f.write_str(separator)?;
            }
            write!(f, "{item}")?;
        }
        Ok(())
    }
}

/// Displays the literals of a body.
pub struct Conjunction<'a>(pub &'a [Literal]);

impl Display for Conjunction<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for literal in self.0 {
            write!(f, "{separator}{literal}")?;
            // After a condition, a comma would continue it.
            separator = match literal {
                Literal::Conditional(..) => "; ",
                _ => ", ",
            };
        }
        Ok(())
    }
}

/// Displays ` :- body`, or nothing for an empty one.
pub struct Body<'a>(pub &'a [Literal]);

impl Display for Body<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return Ok(());
        }
        write!(f, " :- {}", Conjunction(self.0))
    }
}

impl Display for Sign {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Positive => "",
            Self::Not => "not ",
            Self::NotNot => "not not ",
        })
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

/// A term at the start of a literal, where its own `\+` would be read as the literal's.
fn leading(term: &Term) -> String {
    let text = term.to_string();
    if text.starts_with("\\+") {
        format!("({text})")
    } else {
        text
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(sign, atom) => write!(f, "{sign}{atom}"),
            Self::Compare(sign, first, rest) => {
                write!(f, "{sign}{}", leading(first))?;
                for Comparand { relation, term } in rest {
                    write!(f, " {relation} {term}")?;
                }
                Ok(())
            }
            Self::Bool(value) => write!(f, "#{value}"),
            Self::Conditional(literal, condition) => {
                write!(f, "{literal} : {}", Joined(condition, ", "))
            }
            Self::Aggregate(sign, aggregate) => write!(f, "{sign}{aggregate}"),
            Self::Group(sign, branches) => {
                let branches: Vec<_> = branches.iter().map(|branch| Joined(branch, ", ")).collect();
                write!(f, "{sign}({})", Joined(&branches, " ; "))
            }
        }
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(Guard { relation, bound }) = &self.left {
            write!(f, "{} {relation} ", leading(bound))?;
        }

        write!(f, "{}{{ ", self.function.keyword())?;
        for (index, element) in self.elements.iter().enumerate() {
            if index > 0 {
                f.write_str("; ")?;
            }
            self.write_element(f, element)?;
        }
        f.write_str(" }")?;

        if let Some(Guard { relation, bound }) = &self.right {
            write!(f, " {relation} {bound}")?;
        }
        Ok(())
    }
}

impl Aggregate {
    fn write_element(&self, f: &mut Formatter<'_>, element: &Element) -> fmt::Result {
        write!(f, "{}", Joined(&element.terms, ","))?;
        match &element.literal {
            Some(literal) if self.function == AggregateFunction::Cardinality => {
                write!(f, "{literal}")?
            }
            Some(literal) => write!(f, " : {literal}")?,
            None => {}
        }

        // The empty tuple is an element too, and only the colon shows it.
        let is_blank = element.terms.is_empty() && element.literal.is_none();
        if is_blank || !element.condition.is_empty() {
            write!(f, " : {}", Joined(&element.condition, ", "))?;
        }
        Ok(())
    }
}

impl Display for Head {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Disjunction(literals) => Joined(literals, "; ").fmt(f),
            Self::Aggregate(aggregate) => aggregate.fmt(f),
        }
    }
}

impl Display for GoalLiteral {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sign = if self.positive {
            Sign::Positive
        } else {
            Sign::Not
        };
        let undef = if self.is_undefined { "undef " } else { "" };
        write!(f, "{sign}{undef}{}", self.atom)
    }
}
