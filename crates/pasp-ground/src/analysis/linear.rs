//! Terms as linear forms over their variables.

use pasp_syntax::{BinaryOp, Number, Term, UnaryOp};

use crate::arithmetic::function::Function;

/// A sum of variables, each with a coefficient other than 0, and a constant.
#[derive(Clone, Debug)]
pub(crate) struct Linear<'a> {
    pub coefficients: Vec<(&'a str, Number)>,
    pub constant: Number,
}

/// Which of a term's values is meant, where an interval or a pool gives it several.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extreme {
    Least,
    Greatest,
}

impl Extreme {
    fn opposite(self) -> Self {
        match self {
            Self::Least => Self::Greatest,
            Self::Greatest => Self::Least,
        }
    }
}

impl<'a> Linear<'a> {
    /// The form of a term that has one value.
    pub fn of(term: &'a Term) -> Option<Self> {
        if has_several_values(term) {
            return None;
        }
        Self::of_extreme(term, Extreme::Least)
    }

    /// The form of the least or the greatest value of `term`.
    pub fn of_extreme(term: &'a Term, extreme: Extreme) -> Option<Self> {
        if let Some(value) = computed_number(term) {
            return Some(Self::number(value));
        }
        match term {
            Term::Var(name) => Some(Self {
                coefficients: vec![(name, Number::ONE)],
                constant: Number::ZERO,
            }),
            Term::Pool(members) => {
                let values: Option<Vec<Number>> = members.iter().map(computed_number).collect();
                let better = |a: Number, b: Number| {
                    if (a < b) == (extreme == Extreme::Least) {
                        a
                    } else {
                        b
                    }
                };
                values?.into_iter().reduce(better).map(Self::number)
            }
            Term::Unary(UnaryOp::Minus, operand) => {
                Self::of_multiple(Number::integer(-1), operand, extreme)
            }
            Term::Binary(op, left, right) => match (op, extreme) {
                (BinaryOp::Range, Extreme::Least) => Self::of_extreme(left, extreme),
                (BinaryOp::Range, Extreme::Greatest) => Self::of_extreme(right, extreme),
                (BinaryOp::Add, _) => {
                    Some(Self::of_extreme(left, extreme)?.plus(Self::of_extreme(right, extreme)?))
                }
                (BinaryOp::Subtract, _) => {
                    let subtracted = Self::of_multiple(Number::integer(-1), right, extreme)?;
                    Some(Self::of_extreme(left, extreme)?.plus(subtracted))
                }
                (BinaryOp::Multiply, _) => match computed_number(left) {
                    Some(factor) => Self::of_multiple(factor, right, extreme),
                    None => Self::of_multiple(computed_number(right)?, left, extreme),
                },
                _ => None,
            },
            _ => None,
        }
    }

    /// The form of the least or the greatest value of `factor * term`.
    pub fn of_multiple(factor: Number, term: &'a Term, extreme: Extreme) -> Option<Self> {
        let extreme = if factor < Number::ZERO {
            extreme.opposite()
        } else {
            extreme
        };
        let mut form = Self::of_extreme(term, extreme)?;

        form.constant = form.constant * factor;
        for (_, coefficient) in &mut form.coefficients {
            *coefficient = *coefficient * factor;
        }
        form.drop_zeros();
        Some(form)
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.constant = self.constant + other.constant;
        for (variable, coefficient) in other.coefficients {
            match self
                .coefficients
                .iter_mut()
                .find(|(own, _)| *own == variable)
            {
                Some((_, own)) => *own = *own + coefficient,
                None => self.coefficients.push((variable, coefficient)),
            }
        }
        self.drop_zeros();
        self
    }

    fn number(constant: Number) -> Self {
        Self {
            coefficients: Vec::new(),
            constant,
        }
    }

    fn drop_zeros(&mut self) {
        self.coefficients
            .retain(|&(_, coefficient)| coefficient != Number::ZERO);
    }
}

/// Whether `term` has an interval or a pool.
pub(crate) fn has_several_values(term: &Term) -> bool {
    term.contains(&|term| matches!(term, Term::Pool(_) | Term::Binary(BinaryOp::Range, ..)))
}

/// The value of arithmetic on numbers, such as `7/2`.
fn computed_number(term: &Term) -> Option<Number> {
    let Some(function) = Function::of(term) else {
        return literal_number(term);
    };
    let operands: Option<Vec<Number>> = term.children().map(computed_number).collect();
    function.apply(&operands?).ok()
}

/// The value of a term that is a number as it stands.
pub(crate) fn literal_number(term: &Term) -> Option<Number> {
    match term {
        Term::Int(_) | Term::Real(_) => term.constant(),
        _ => None,
    }
}
