//! Ground terms, which name atoms.

use std::fmt;
use std::sync::Arc;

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
    Integer(i32),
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
        Self(Shape::Integer(value))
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
            Shape::Integer(value) => Term::Int(*value),
            Shape::Decimal(spelling) => {
                Term::number(Number::parse(spelling).expect("a lossless spelling reads back"))
            }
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
