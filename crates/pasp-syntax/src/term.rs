//! Terms. An atom is a term too: a function, its classical negation, or a pool of those.

use crate::Number;

/// A term.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A whole number.
    Int(i32),
    /// A whole number that needs more than 32 bits. Only a Prolog-style program has these.
    Long(i64),
    /// Any other number. In a Prolog-style program it is a float, and may be whole.
    Real(Box<Number>),
    /// A string, without its quotes and escapes.
    Str(String),
    /// A variable; `_` is anonymous.
    Var(String),
    /// A constant or a function; a tuple has the empty name.
    Func(String, Vec<Term>),
    /// An operator on one term.
    Unary(UnaryOp, Box<Term>),
    /// An operator on two terms.
    Binary(BinaryOp, Box<Term>, Box<Term>),
    /// Alternatives: `(a;b)`, or `p(1;2)` as `p(1)` and `p(2)`.
    Pool(Vec<Term>),
    /// `#inf`.
    Infimum,
    /// `#sup`.
    Supremum,
    /// A function that pasp evaluates while grounding. Only lowering makes these.
    Call(String, Vec<Term>),
}

/// An operator on one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `-`, on numbers or as classical negation.
    Minus,
    /// `~`.
    BitNot,
    /// `|x|`.
    Abs,
    /// `\+`, inside `query`, `evidence` and `utility`, and before a head that inhibits its atom.
    Not,
}

/// An operator on two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`symbol` spells each")]
pub enum BinaryOp {
    Range,
    BitXor,
    BitOr,
    BitAnd,
    Add,
    Subtract,
    Multiply,
    Divide,
    WholeDivide,
    Remainder,
    Modulo,
    Power,
}

impl BinaryOp {
    /// How the operator is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Range => "..",
            Self::BitXor => "^",
            Self::BitOr => " ? ",
            Self::BitAnd => "&",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::WholeDivide => "//",
            Self::Remainder => "\\",
            Self::Modulo => " mod ",
            Self::Power => "**",
        }
    }

    /// Whether Prolog has an operator of the same spelling and meaning.
    pub fn is_prolog(self) -> bool {
        !matches!(
            self,
            Self::Range | Self::BitXor | Self::BitOr | Self::BitAnd | Self::Remainder
        )
    }

    /// Higher binds tighter. The order is that of clingo's grammar.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::Range => 1,
            Self::BitXor => 2,
            Self::BitOr => 3,
            Self::BitAnd => 4,
            Self::Add | Self::Subtract => 5,
            Self::Multiply | Self::Divide | Self::WholeDivide | Self::Remainder | Self::Modulo => 6,
            Self::Power => 7,
        }
    }
}

/// A predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its number of arguments.
    pub arity: usize,
    /// Whether it is classically negated.
    pub negated: bool,
}

impl Term {
    /// A function or, with no arguments, a constant.
    pub fn func(name: impl Into<String>, arguments: Vec<Term>) -> Self {
        Self::Func(name.into(), arguments)
    }

    /// A tuple.
    pub fn tuple(items: Vec<Term>) -> Self {
        Self::func("", items)
    }

    /// `left op right`.
    pub fn binary(op: BinaryOp, left: Term, right: Term) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }

    /// A number, as an integer where it is one.
    pub fn number(value: Number) -> Self {
        match value.to_i32() {
            Some(whole) => Self::Int(whole),
            None => Self::Real(Box::new(value)),
        }
    }

    /// A whole number.
    pub fn integer(value: i64) -> Self {
        i32::try_from(value).map_or(Self::Long(value), Self::Int)
    }

    /// The name and the arguments of a constant or a function.
    pub fn parts(&self) -> Option<(&str, &[Term])> {
        match self {
            Self::Func(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The atom that this head inhibits, if it is negated.
    pub fn inhibited(&self) -> Option<&Term> {
        match self {
            Self::Unary(UnaryOp::Not, atom) => Some(atom),
            _ => None,
        }
    }

    /// The name, if the term is just a name.
    pub(crate) fn as_name(&self) -> Option<&str> {
        match self {
            Self::Func(name, arguments) if arguments.is_empty() => Some(name),
            _ => None,
        }
    }

    /// The direct subterms.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        let (first, rest): (Option<&Term>, &[Term]) = match self {
            Self::Func(_, items) | Self::Call(_, items) | Self::Pool(items) => (None, items),
            Self::Unary(_, operand) => (Some(operand), &[]),
            Self::Binary(_, left, right) => (Some(left), std::slice::from_ref(right)),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// The direct subterms, to change.
    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let (first, rest): (Option<&mut Term>, &mut [Term]) = match self {
            Self::Func(_, items) | Self::Call(_, items) | Self::Pool(items) => (None, items),
            Self::Unary(_, operand) => (Some(operand), &mut []),
            Self::Binary(_, left, right) => (Some(left), std::slice::from_mut(right)),
            _ => (None, &mut []),
        };
        first.into_iter().chain(rest)
    }

    /// Visits this term and then all its subterms.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    /// Changes all subterms and then this term.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Term)) {
        for child in self.children_mut() {
            child.rewrite(change);
        }
        change(self);
    }

    /// Whether this term or a subterm passes `test`.
    pub fn contains(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || self.children().any(|child| child.contains(test))
    }

    /// Whether there is no variable.
    pub fn is_ground(&self) -> bool {
        !self.contains(&|term| matches!(term, Self::Var(_)))
    }

    /// Whether the term is its own value: no variable, operator, interval or pool.
    pub fn is_value(&self) -> bool {
        !self.contains(&|term| {
            matches!(
                term,
                Self::Var(_) | Self::Unary(..) | Self::Binary(..) | Self::Pool(_) | Self::Call(..)
            )
        })
    }

    /// The variables from left to right, with repeats.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |term| {
            if let Self::Var(name) = term {
                names.push(name.as_str());
            }
        });
        names
    }

    /// The value of arithmetic over literal numbers, with `/` as true division.
    pub fn constant(&self) -> Option<Number> {
        let value = match self {
            Self::Int(value) => Number::integer(*value),
            Self::Long(value) => Number::parse(&value.to_string())?,
            Self::Real(value) => **value,
            Self::Unary(UnaryOp::Minus, operand) => Number::ZERO - operand.constant()?,
            Self::Binary(BinaryOp::Add, left, right) => left.constant()? + right.constant()?,
            Self::Binary(BinaryOp::Subtract, left, right) => left.constant()? - right.constant()?,
            Self::Binary(BinaryOp::Multiply, left, right) => left.constant()? * right.constant()?,
            Self::Binary(BinaryOp::Divide, left, right) => left.constant()? / right.constant()?,
            _ => return None,
        };
        value.to_f64().is_finite().then_some(value)
    }

    /// The predicate, if this is one atom.
    pub fn signature(&self) -> Option<Signature<'_>> {
        match self {
            Self::Func(name, arguments) if !name.is_empty() => Some(Signature {
                name,
                arity: arguments.len(),
                negated: false,
            }),
            Self::Unary(UnaryOp::Minus, atom) => {
                let mut signature = atom.signature()?;
                signature.negated = !signature.negated;
                Some(signature)
            }
            _ => None,
        }
    }

    /// The arguments of one atom.
    pub fn arguments(&self) -> &[Term] {
        match self {
            Self::Func(_, arguments) => arguments,
            Self::Unary(UnaryOp::Minus, atom) => atom.arguments(),
            _ => &[],
        }
    }

    /// Changes each argument of an atom, or of each atom in a pool.
    pub fn for_arguments(&mut self, change: &mut impl FnMut(&mut Term)) {
        match self {
            Self::Func(_, arguments) => {
                for argument in arguments {
                    change(argument);
                }
            }
            _ => {
                for atom in self.children_mut() {
                    atom.for_arguments(change);
                }
            }
        }
    }

    /// The atoms of a pool, or else the term itself.
    pub fn alternatives(&self) -> &[Term] {
        if let Self::Pool(items) = self {
            items
        } else {
            std::slice::from_ref(self)
        }
    }

    /// Whether the term can stand as an atom. The atoms of a pool may differ only in their
    /// arguments, as those of `p(1;2,3)` do.
    pub fn is_atom(&self) -> bool {
        let atoms = self.alternatives();
        let Some(first) = atoms[0].signature() else {
            return false;
        };
        let is_alike =
            |other: Signature| other.name == first.name && other.negated == first.negated;
        atoms
            .iter()
            .all(|atom| atom.signature().is_some_and(is_alike))
    }
}
