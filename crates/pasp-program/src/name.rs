//! Ground terms, which name atoms.

use std::fmt;
use std::sync::Arc;

use pasp_syntax::prolog::LIST;
use pasp_syntax::{Number, Term, UnaryOp};

/// A ground term, such as the name of an atom. Clones share their parts.
///
/// Names are ordered as clingo orders terms, with decimals after the integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(Shape);

/// The order of the variants, and of the fields in them, is the order of names.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Shape {
    Infimum,
    /// Only an answer of a Prolog-style program has these.
    Variable(u32),
    Integer(i64),
    /// A spelling that reads back as the same number.
    Decimal(Arc<str>),
    Constant {
        negated: bool,
        name: Arc<str>,
    },
    Text(Arc<str>),
    Function {
        negated: bool,
        arity: u32,
        name: Arc<str>,
        arguments: Arc<[Name]>,
    },
    Supremum,
}

impl Name {
    /// `#inf`.
    pub const INFIMUM: Self = Self(Shape::Infimum);
    /// `#sup`.
    pub const SUPREMUM: Self = Self(Shape::Supremum);

    /// A whole number.
    pub fn integer(value: i32) -> Self {
        Self::long(value.into())
    }

    /// A whole number of up to 64 bits.
    pub fn long(value: i64) -> Self {
        Self(Shape::Integer(value))
    }

    /// One of Prolog's floats, which is no integer even where it is whole.
    pub fn float(value: f64) -> Self {
        Self(Shape::Decimal(format!("{value:?}").into()))
    }

    /// A variable, numbered from 0.
    pub fn variable(number: u32) -> Self {
        Self(Shape::Variable(number))
    }

    /// Any number.
    pub fn number(value: Number) -> Self {
        match value.to_i32() {
            Some(whole) => Self::integer(whole),
            None => Self(Shape::Decimal(value.lossless().into())),
        }
    }

    /// A string.
    pub fn text(text: &str) -> Self {
        Self(Shape::Text(text.into()))
    }

    /// A constant, a function or, with an empty `name`, a tuple. It may be classically `negated`.
    pub fn function(name: Arc<str>, arguments: &[Name], negated: bool) -> Self {
        if arguments.is_empty() {
            return Self(Shape::Constant { negated, name });
        }
        Self(Shape::Function {
            negated,
            arity: arguments.len() as u32,
            name,
            arguments: arguments.into(),
        })
    }

    /// The name and the arity of a constant or a function.
    pub fn predicate(&self) -> Option<(&str, usize)> {
        match &self.0 {
            Shape::Constant { name, .. } => Some((name, 0)),
            Shape::Function {
                name, arguments, ..
            } => Some((name, arguments.len())),
            _ => None,
        }
    }

    /// The two parts of a list that is not empty.
    fn first_and_rest(&self) -> Option<&[Name; 2]> {
        match &self.0 {
            Shape::Function {
                name, arguments, ..
            } if &**name == LIST => (**arguments).try_into().ok(),
            _ => None,
        }
    }

    /// A list as a term, in which it is one function of all its items and its tail.
    fn list(&self) -> Term {
        let mut parts = Vec::new();
        let mut tail = self;
        while let Some([first, rest]) = tail.first_and_rest() {
            parts.push(first.term());
            tail = rest;
        }
        parts.push(tail.term());
        Term::func(LIST, parts)
    }

    /// The term as the user would write it.
    pub fn term(&self) -> Term {
        let signed = |term: Term, negated: bool| {
            if negated {
                Term::Unary(UnaryOp::Minus, Box::new(term))
            } else {
                term
            }
        };

        match &self.0 {
            Shape::Infimum => Term::Infimum,
            Shape::Supremum => Term::Supremum,
            Shape::Variable(number) => Term::Var(format!("X{}", number + 1)),
            Shape::Integer(value) => Term::integer(*value),
            Shape::Decimal(spelling) => {
                // Only a float can be infinite, or too small for the digits of a number.
                let as_float = || Number::float(spelling.parse().expect("this is a float"));
                Term::Real(Box::new(Number::parse(spelling).unwrap_or_else(as_float)))
            }
            Shape::Function { .. } if self.first_and_rest().is_some() => self.list(),
            Shape::Text(text) => Term::Str(text.to_string()),
            Shape::Constant { negated, name } => signed(Term::func(&**name, Vec::new()), *negated),
            Shape::Function {
                negated,
                name,
                arguments,
                ..
            } => {
                let arguments = arguments.iter().map(Name::term).collect();
                signed(Term::func(&**name, arguments), *negated)
            }
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_as_in_clingo() {
        let function = |name: &str, arguments: &[i32]| {
            let arguments: Vec<Name> = arguments.iter().copied().map(Name::integer).collect();
            Name::function(name.into(), &arguments, false)
        };
        let mut names = [
            function("a", &[1, 1]),
            function("p", &[10]),
            Name::SUPREMUM,
            function("p", &[9]),
            Name::text("a"),
            Name::function("a".into(), &[], true),
            function("z", &[]),
            Name::integer(7),
            Name::INFIMUM,
        ];

        names.sort();

        let spelled = names.map(|name| name.to_string()).join(" ");
        assert_eq!(spelled, "#inf 7 z -a \"a\" p(9) p(10) a(1,1) #sup");
    }
}
