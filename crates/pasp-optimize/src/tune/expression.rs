//! Arithmetic over probabilities, with its derivatives.

use pasp_circuit::NodeId;

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the function of that name")]
pub enum Function {
    Abs,
    Exp,
    Log,
    Sqrt,
}

impl Function {
    pub(super) fn value(self, x: f64) -> f64 {
        match self {
            Self::Abs => x.abs(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Sqrt => x.sqrt(),
        }
    }

    fn derivative(self, x: f64) -> f64 {
        match self {
            Self::Abs => x.signum(),
            Self::Exp => x.exp(),
            Self::Log => 1.0 / x,
            Self::Sqrt => 0.5 / x.sqrt(),
        }
    }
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
    Product(Box<Expression>, Box<Expression>),
    /// A base and its exponent.
    Power(Box<Expression>, Box<Expression>),
    /// A function's value.
    Apply(Function, Box<Expression>),
}

impl Expression {
    /// This plus `factor` times `other`.
    pub fn plus(self, factor: f64, other: Self) -> Self {
        let mut terms = match self {
            Self::Sum(terms) => terms,
            term => vec![(1.0, term)],
        };
        terms.push((factor, other));
        Self::Sum(terms)
    }

    /// This times `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        Self::Sum(vec![(factor, self)])
    }

    /// This times `other`.
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(factor), rest) | (rest, Self::Constant(factor)) => rest.scaled(factor),
            (left, right) => Self::Product(Box::new(left), Box::new(right)),
        }
    }

    /// This divided by `divisor`, unless that is the number 0.
    pub fn over(self, divisor: Self) -> Option<Self> {
        match divisor {
            Self::Constant(0.0) => None,
            Self::Constant(divisor) => Some(self.scaled(1.0 / divisor)),
            _ => Some(self.times(divisor.power(Self::Constant(-1.0)))),
        }
    }

    /// This raised to `exponent`.
    pub fn power(self, exponent: Self) -> Self {
        Self::Power(Box::new(self), Box::new(exponent))
    }

    /// The value of `function` at this.
    pub fn apply(self, function: Function) -> Self {
        Self::Apply(function, Box::new(self))
    }

    /// The value, given that of each probability.
    pub(super) fn value(&self, of: &impl Fn(NodeId) -> f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Probability(id) => of(*id),
            Self::Sum(terms) => terms
                .iter()
                .fold(0.0, |sum, (factor, term)| sum + factor * term.value(of)),
            Self::Product(left, right) => left.value(of) * right.value(of),
            Self::Power(base, exponent) => base.value(of).powf(exponent.value(of)),
            Self::Apply(function, inner) => function.value(inner.value(of)),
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
            Self::Sum(terms) => {
                for (factor, term) in terms {
                    term.differentiate(seed * factor, of, add);
                }
            }
            Self::Product(left, right) => {
                left.differentiate(seed * right.value(of), of, add);
                right.differentiate(seed * left.value(of), of, add);
            }
            Self::Power(base, exponent) => {
                let x = base.value(of);
                let y = exponent.value(of);
                base.differentiate(seed * y * x.powf(y - 1.0), of, add);
                exponent.differentiate(seed * x.powf(y) * x.ln(), of, add);
            }
            Self::Apply(function, inner) => {
                inner.differentiate(seed * function.derivative(inner.value(of)), of, add);
            }
        }
    }

    /// Adds the probabilities that occur to `ids`.
    pub(super) fn collect_probabilities(&self, ids: &mut Vec<NodeId>) {
        match self {
            Self::Constant(_) => {}
            Self::Probability(id) => ids.push(*id),
            Self::Sum(terms) => {
                for (_, term) in terms {
                    term.collect_probabilities(ids);
                }
            }
            Self::Product(left, right) | Self::Power(left, right) => {
                left.collect_probabilities(ids);
                right.collect_probabilities(ids);
            }
            Self::Apply(_, inner) => inner.collect_probabilities(ids),
        }
    }
}
