//! Arithmetic over probabilities, with its derivatives.

use pasp_circuit::NodeId;
use pasp_syntax::{BinaryOp, Term, UnaryOp};

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the function of that name")]
pub enum Function {
    Abs,
    Exp,
    Log,
    Sqrt,
}

/// An expression over the roots of a circuit.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A number.
    Constant(f64),
    /// The value of a root or a leaf.
    Probability(NodeId),
    /// A sum, with a factor for each term.
    Sum(Vec<(f64, Expression)>),
    /// A product.
    Product(Box<[Expression; 2]>),
    /// A base and its exponent.
    Power(Box<[Expression; 2]>),
    /// A function's value.
    Apply(Function, Box<Expression>),
}

impl Expression {
    /// Reads arithmetic, in which `probability` resolves each atom. The error is the part that has no meaning here.
    pub fn of<'t>(
        term: &'t Term,
        probability: &mut impl FnMut(&'t Term) -> Option<NodeId>,
    ) -> Result<Self, &'t Term> {
        if let Some(value) = term.constant() {
            return Ok(Self::Constant(value.to_f64()));
        }
        let function = term
            .signature()
            .filter(|signature| signature.arity == 1 && !signature.negated)
            .and_then(|signature| match signature.name {
                "abs" => Some(Function::Abs),
                "exp" => Some(Function::Exp),
                "log" => Some(Function::Log),
                "sqrt" => Some(Function::Sqrt),
                _ => None,
            });
        if let Some(id) = term.signature().and_then(|_| probability(term)) {
            return Ok(Self::Probability(id));
        }
        let mut of = |term: &'t Term| Self::of(term, probability);
        Ok(match (term, function) {
            (_, Some(function)) => Self::Apply(function, Box::new(of(&term.arguments()[0])?)),
            (Term::Unary(UnaryOp::Abs, inner), _) => {
                Self::Apply(Function::Abs, Box::new(of(inner)?))
            }
            (Term::Unary(UnaryOp::Minus, inner), _) => Self::Sum(vec![(-1.0, of(inner)?)]),
            (Term::Binary(op, left, right), _) => match (op, of(left)?, of(right)?) {
                (BinaryOp::Add, left, right) => left.plus(1.0, right),
                (BinaryOp::Subtract, left, right) => left.plus(-1.0, right),
                (BinaryOp::Multiply, Self::Constant(factor), other)
                | (BinaryOp::Multiply, other, Self::Constant(factor)) => {
                    Self::Sum(vec![(factor, other)])
                }
                (BinaryOp::Multiply, left, right) => Self::Product(Box::new([left, right])),
                (BinaryOp::Divide, _, Self::Constant(0.0)) => return Err(term),
                (BinaryOp::Divide, left, Self::Constant(divisor)) => {
                    Self::Sum(vec![(1.0 / divisor, left)])
                }
                (BinaryOp::Divide, left, right) => Self::Product(Box::new([
                    left,
                    Self::Power(Box::new([right, Self::Constant(-1.0)])),
                ])),
                (BinaryOp::Power, left, right) => Self::Power(Box::new([left, right])),
                _ => return Err(term),
            },
            _ => return Err(term),
        })
    }

    /// This plus `factor` times `other`.
    pub fn plus(self, factor: f64, other: Self) -> Self {
        let mut terms = if let Self::Sum(terms) = self {
            terms
        } else {
            vec![(1.0, self)]
        };
        terms.push((factor, other));
        Self::Sum(terms)
    }

    /// The value, given that of each probability.
    pub(super) fn value(&self, of: &impl Fn(NodeId) -> f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Probability(id) => of(*id),
            Self::Sum(terms) => terms
                .iter()
                .fold(0.0, |sum, (factor, term)| sum + factor * term.value(of)),
            Self::Product(parts) => parts[0].value(of) * parts[1].value(of),
            Self::Power(parts) => parts[0].value(of).powf(parts[1].value(of)),
            Self::Apply(function, inner) => function.at(inner.value(of)).0,
        }
    }

    /// Tells `add` the derivative of `seed` times this by each use of a probability.
    pub(super) fn differentiate(
        &self,
        seed: f64,
        of: &impl Fn(NodeId) -> f64,
        add: &mut impl FnMut(NodeId, f64),
    ) {
        match self {
            Self::Constant(_) => {}
            Self::Probability(id) => add(*id, seed),
            Self::Sum(terms) => terms
                .iter()
                .for_each(|(factor, term)| term.differentiate(seed * factor, of, add)),
            Self::Product(parts) => (0..2).for_each(|side| {
                parts[side].differentiate(seed * parts[1 - side].value(of), of, add)
            }),
            Self::Power(parts) => {
                let (base, exponent) = (parts[0].value(of), parts[1].value(of));
                parts[0].differentiate(seed * exponent * base.powf(exponent - 1.0), of, add);
                parts[1].differentiate(seed * base.powf(exponent) * base.ln(), of, add);
            }
            Self::Apply(function, inner) => {
                inner.differentiate(seed * function.at(inner.value(of)).1, of, add)
            }
        }
    }

    /// The degree as a polynomial, given that of each id; 2 stands for anything that is not linear.
    pub(super) fn degree(&self, degrees: &[u8]) -> u8 {
        match self {
            Self::Constant(_) => 0,
            Self::Probability(id) => degrees[id.index()],
            Self::Sum(terms) => terms
                .iter()
                .map(|(_, term)| term.degree(degrees))
                .max()
                .unwrap_or(0),
            Self::Product(parts) => (parts[0].degree(degrees) + parts[1].degree(degrees)).min(2),
            Self::Power(parts) => 2 * parts.iter().any(|part| part.degree(degrees) > 0) as u8,
            Self::Apply(_, inner) => 2 * inner.degree(degrees).min(1),
        }
    }

    /// Adds the probabilities that occur to `ids`; with `degrees`, only those in terms that are not linear.
    pub(super) fn collect(&self, degrees: Option<&[u8]>, ids: &mut Vec<NodeId>) {
        match self {
            _ if degrees.is_some_and(|degrees| self.degree(degrees) <= 1) => {}
            Self::Sum(terms) => terms
                .iter()
                .for_each(|(_, term)| term.collect(degrees, ids)),
            _ => self.differentiate(1.0, &|_| 0.5, &mut |id, _| ids.push(id)),
        }
    }
}

impl Function {
    /// The value and the derivative.
    fn at(self, x: f64) -> (f64, f64) {
        match self {
            Self::Abs => (x.abs(), x.signum()),
            Self::Exp => (x.exp(), x.exp()),
            Self::Log => (x.ln(), 1.0 / x),
            Self::Sqrt => (x.sqrt(), 0.5 / x.sqrt()),
        }
    }
}
