//! The functions that clingo calls in place of its own arithmetic.

use std::cmp::Ordering;

use pasp_syntax::ast::Relation;
use pasp_syntax::{BinaryOp, Number, Term, UnaryOp};

use crate::clingo::{Symbol, Value};
use crate::names::{decode_name, is_out_of_order, number, number_symbol};

/// Why an operation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// It divides by zero, or its operands are not numbers.
    Undefined,
    /// Its value is an integer past 32 bits.
    Overflow,
    /// A decimal stands where clingo needs an integer.
    Decimal,
    /// A term that clingo orders wrongly stands in a `#min` or a `#max`.
    Misordered,
    /// An equation has no solution, which is no fault.
    Unsolvable,
}

/// Declares [`Function`] with the name that each has in a [`Term::Call`] and in messages.
macro_rules! functions {
    ($($(#[$comment:meta])* $variant:ident = $name:literal,)*) => {
        /// An operation on ground terms.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Function {
            $($(#[$comment])* $variant,)*
        }

        impl Function {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The function of a call that lowering or [`Function::call`] made.
            pub fn named(name: &str) -> Self {
                match name {
                    $($name => Self::$variant,)*
                    _ => unreachable!("nothing makes a call of `{name}`"),
                }
            }
        }
    };
}

functions! {
    Sum = "sum",
    Difference = "difference",
    Product = "product",
    /// Clingo's `/`, which truncates between integers.
    Division = "division",
    /// Prolog's `/`, which does not.
    Quotient = "quotient",
    /// `//`.
    Truncated = "truncated",
    Remainder = "remainder",
    Modulo = "modulo",
    /// Clingo's `**`, which gives 0 for a negative exponent.
    Exponentiation = "exponentiation",
    /// Prolog's `**`.
    Power = "power",
    Negation = "negation",
    Abs = "abs",
    Complement = "complement",
    Xor = "xor",
    Or = "or",
    And = "and",
    Min = "min",
    Max = "max",
    Sign = "sign",
    Exp = "exp",
    Log = "log",
    Sqrt = "sqrt",
    Floor = "floor",
    Ceiling = "ceiling",
    Round = "round",
    Integer = "integer",
    Truncate = "truncate",
    Float = "float",
    /// -1, 0 or 1, as two terms are ordered.
    Compare = "compare",
    /// 1 if a chain `term, relation, term, ...` holds, and else 0.
    Holds = "holds",
    /// Its argument, unless that is a decimal.
    Whole = "whole",
    /// The same for the end of an interval, which clingo counts one past.
    IntervalEnd = "successor",
    /// Its argument if that is an integer, and else one that is less than any that a program has.
    IntegerOrLeast = "integer_or_least",
    /// Its argument, if clingo orders that rightly among other terms.
    Ordered = "ordered",
    /// Of `value, factor, offset`: the `X` for which `factor * X + offset` is `value`.
    Solution = "solution",
}

impl Function {
    /// The function of a call or an operator.
    pub fn of(term: &Term) -> Option<Self> {
        match term {
            Term::Call(name, _) => Some(Self::named(name)),
            _ => Self::of_operator(term),
        }
    }

    /// The function that stands for the operator of `term`.
    pub fn of_operator(term: &Term) -> Option<Self> {
        Some(match term {
            Term::Unary(UnaryOp::Minus, _) => Self::Negation,
            Term::Unary(UnaryOp::Abs, _) => Self::Abs,
            Term::Unary(UnaryOp::BitNot, _) => Self::Complement,
            Term::Binary(op, ..) => match op {
                BinaryOp::Range => return None,
                BinaryOp::BitXor => Self::Xor,
                BinaryOp::BitOr => Self::Or,
                BinaryOp::BitAnd => Self::And,
                BinaryOp::Add => Self::Sum,
                BinaryOp::Subtract => Self::Difference,
                BinaryOp::Multiply => Self::Product,
                BinaryOp::Divide => Self::Division,
                BinaryOp::WholeDivide => Self::Truncated,
                BinaryOp::Remainder => Self::Remainder,
                BinaryOp::Modulo => Self::Modulo,
                BinaryOp::Power => Self::Exponentiation,
            },
            _ => return None,
        })
    }

    /// The term that calls this function.
    pub fn call(self, arguments: Vec<Term>) -> Term {
        Term::Call(self.name().to_owned(), arguments)
    }

    /// Whether it can give a decimal for integers.
    pub fn makes_decimals(self) -> bool {
        matches!(
            self,
            Self::Quotient | Self::Power | Self::Exp | Self::Log | Self::Sqrt
        )
    }

    /// Its value for any ground terms.
    pub fn evaluate(self, arguments: &[Symbol]) -> Result<Symbol, Problem> {
        match (self, arguments) {
            (Self::Holds, chain) => return Ok(Symbol::int(holds(chain).into())),
            (Self::Compare, &[left, right]) => return Ok(Symbol::int(compare(left, right) as i32)),
            (Self::Ordered, &[symbol]) if is_misordered(symbol) => return Err(Problem::Misordered),
            (Self::Ordered, &[symbol]) => return Ok(symbol),
            (Self::IntegerOrLeast, &[symbol]) => {
                let is_integer = matches!(symbol.value(), Value::Int(_));
                return Ok(if is_integer {
                    symbol
                } else {
                    Symbol::int(i32::MIN)
                });
            }
            _ => {}
        }

        let operands: Option<Vec<Number>> =
            arguments.iter().map(|&symbol| number(symbol)).collect();
        if let Some(operands) = operands {
            return number_symbol(self.apply(&operands)?).map_err(|_| Problem::Undefined);
        }

        let zero = Symbol::int(0);
        match (self, arguments) {
            // Clingo itself says what becomes of a term that is no number.
            (Self::Whole | Self::IntervalEnd, &[symbol]) => Ok(symbol),
            (Self::Negation, &[symbol]) => negated(symbol).ok_or(Problem::Undefined),
            (Self::Solution, &[value, factor, offset]) if offset == zero => match factor.value() {
                Value::Int(1) => Ok(value),
                Value::Int(-1) => negated(value).ok_or(Problem::Unsolvable),
                _ => Err(Problem::Unsolvable),
            },
            (Self::Solution, _) => Err(Problem::Unsolvable),
            _ => Err(Problem::Undefined),
        }
    }

    /// Its value for numbers.
    pub fn apply(self, operands: &[Number]) -> Result<Number, Problem> {
        let mut integers = [0; 3];
        for (integer, operand) in integers.iter_mut().zip(operands) {
            match operand.to_i32() {
                Some(value) => *integer = i64::from(value),
                None => return self.apply_to_decimals(operands),
            }
        }

        let Some(value) = self.apply_to_integers(integers) else {
            return self.apply_to_decimals(operands);
        };
        // Dividing `i32::MIN` by -1 would crash clingo, so it is out of range too.
        match i32::try_from(value?) {
            Ok(value) if value != i32::MIN => Ok(Number::integer(value)),
            _ => Err(Problem::Overflow),
        }
    }

    /// Its value, if that is an integer for integers. Operands that it lacks are 0.
    fn apply_to_integers(self, [a, b, c]: [i64; 3]) -> Option<Result<i64, Problem>> {
        Some(match self {
            Self::Sum => Ok(a + b),
            Self::Difference => Ok(a - b),
            Self::Product => Ok(a * b),
            Self::Negation => Ok(-a),
            Self::Abs => Ok(a.abs()),
            Self::Complement => Ok(!a),
            Self::Xor => Ok(a ^ b),
            Self::Or => Ok(a | b),
            Self::And => Ok(a & b),
            Self::Division | Self::Truncated | Self::Remainder | Self::Modulo if b == 0 => {
                Err(Problem::Undefined)
            }
            Self::Division | Self::Truncated => Ok(a / b),
            Self::Remainder => Ok(a % b),
            Self::Modulo => Ok((a % b + b) % b),
            Self::Exponentiation | Self::Power if b >= 0 => {
                a.checked_pow(b as u32).ok_or(Problem::Overflow)
            }
            Self::Exponentiation if a == 0 => Err(Problem::Undefined),
            Self::Exponentiation => Ok(0),
            Self::IntervalEnd if a == i64::from(i32::MAX) => Err(Problem::Overflow),
            Self::Whole | Self::IntervalEnd => Ok(a),
            Self::Solution if (a - c) % b == 0 => Ok((a - c) / b),
            Self::Solution => Err(Problem::Unsolvable),
            _ => return None,
        })
    }

    fn apply_to_decimals(self, operands: &[Number]) -> Result<Number, Problem> {
        let float = |apply: fn(f64) -> f64| Number::float(apply(operands[0].to_f64()));
        let value = match (self, operands) {
            (Self::Sum, &[a, b]) => a + b,
            (Self::Difference, &[a, b]) => a - b,
            (Self::Product, &[a, b]) => a * b,
            (Self::Division | Self::Quotient, &[a, b]) => a / b,
            (Self::Exponentiation | Self::Power, &[a, b]) => {
                Number::float(a.to_f64().powf(b.to_f64()))
            }
            (Self::Min, &[a, b]) if b < a => b,
            (Self::Max, &[a, b]) if b > a => b,
            (Self::Min | Self::Max, &[a, _]) => a,
            (Self::Negation, &[a]) => Number::ZERO - a,
            (Self::Abs, &[a]) if a < Number::ZERO => Number::ZERO - a,
            (Self::Abs | Self::Float, &[a]) => a,
            (Self::Sign, &[a]) if a == Number::ZERO => a,
            (Self::Sign, _) => float(f64::signum),
            (Self::Exp, _) => float(f64::exp),
            (Self::Log, _) => float(f64::ln),
            (Self::Sqrt, _) => float(f64::sqrt),
            (Self::Floor, _) => float(f64::floor),
            (Self::Ceiling, _) => float(f64::ceil),
            (Self::Truncate, _) => float(f64::trunc),
            (Self::Round | Self::Integer, _) => float(f64::round),
            (Self::Solution, &[value, factor, offset]) => (value - offset) / factor,
            (Self::Whole | Self::IntervalEnd, _) => return Err(Problem::Decimal),
            _ => return Err(Problem::Undefined),
        };

        if value.to_f64().is_finite() {
            Ok(value)
        } else {
            Err(Problem::Undefined)
        }
    }
}

/// The classical negation of a function.
fn negated(symbol: Symbol) -> Option<Symbol> {
    match symbol.value() {
        Value::Function {
            name,
            arguments,
            positive,
        } => Symbol::function(name, arguments, !positive).ok(),
        _ => None,
    }
}

/// Clingo's order of terms, with decimals among the integers and names as the user spells them.
fn compare(left: Symbol, right: Symbol) -> Ordering {
    // To compare a decimal with a term that is no number, any integer can stand for it.
    match (number(left), number(right)) {
        (Some(a), Some(b)) => return a.partial_cmp(&b).expect("every number is finite"),
        (Some(_), None) => return Symbol::int(0).cmp(&right),
        (None, Some(_)) => return left.cmp(&Symbol::int(0)),
        (None, None) => {}
    }

    match (left.value(), right.value()) {
        (
            Value::Function {
                name,
                arguments,
                positive,
            },
            Value::Function {
                name: other_name,
                arguments: others,
                positive: other_positive,
            },
        ) if positive == other_positive && arguments.len() == others.len() => {
            let by_argument = arguments.iter().zip(others).map(|(&a, &b)| compare(a, b));
            by_argument.fold(
                decode_name(name).cmp(&decode_name(other_name)),
                Ordering::then,
            )
        }
        _ => left.cmp(&right),
    }
}

/// Whether `symbol` holds a decimal or a name whose spelling for clingo is out of order.
fn is_misordered(symbol: Symbol) -> bool {
    match symbol.value() {
        Value::Function {
            name, arguments, ..
        } => is_out_of_order(name) || arguments.iter().copied().any(is_misordered),
        _ => false,
    }
}

/// Whether a chain `term, relation, term, ...` holds, in which each relation is its number.
fn holds(chain: &[Symbol]) -> bool {
    chain.windows(3).step_by(2).all(|link| {
        let satisfied = match compare(link[0], link[2]) {
            Ordering::Less => [Relation::Less, Relation::AtMost, Relation::Unequal],
            Ordering::Equal => [Relation::Equal, Relation::AtMost, Relation::AtLeast],
            Ordering::Greater => [Relation::Greater, Relation::AtLeast, Relation::Unequal],
        };
        satisfied
            .iter()
            .any(|&relation| link[1] == Symbol::int(relation as i32))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::names::symbol;

    fn apply(function: Function, operands: &[&str]) -> Result<String, Problem> {
        let operands: Vec<Number> = operands
            .iter()
            .map(|text| Number::parse(text).unwrap())
            .collect();
        function.apply(&operands).map(|value| value.to_string())
    }

    #[test]
    fn divisions_differ_as_in_their_languages() {
        assert_eq!(apply(Function::Division, &["-7", "2"]).unwrap(), "-3");
        assert_eq!(apply(Function::Quotient, &["-7", "2"]).unwrap(), "-3.5");
        assert_eq!(apply(Function::Remainder, &["-7", "2"]).unwrap(), "-1");
        assert_eq!(apply(Function::Modulo, &["-7", "2"]).unwrap(), "1");
        assert_eq!(
            apply(Function::Quotient, &["1", "0"]),
            Err(Problem::Undefined)
        );
    }

    #[test]
    fn nothing_wraps() {
        assert_eq!(
            apply(Function::Sum, &["2147483647", "1"]),
            Err(Problem::Overflow)
        );
        assert_eq!(
            apply(Function::Difference, &["-2147483647", "1"]),
            Err(Problem::Overflow)
        );
        assert_eq!(
            apply(Function::Exponentiation, &["2", "64"]),
            Err(Problem::Overflow)
        );
        assert_eq!(
            apply(Function::Solution, &["2147483647", "1", "-5"]),
            Err(Problem::Overflow)
        );
    }

    #[test]
    fn an_equation_over_integers_has_an_integer_solution_or_none() {
        assert_eq!(apply(Function::Solution, &["7", "2", "1"]).unwrap(), "3");
        assert_eq!(
            apply(Function::Solution, &["6", "2", "1"]),
            Err(Problem::Unsolvable)
        );
        assert_eq!(
            apply(Function::Solution, &["2.5", "1", "1"]).unwrap(),
            "1.5"
        );
    }

    #[test]
    fn decimals_are_ordered_by_value_at_any_depth() {
        let decimal = Term::number(Number::parse("2.5").unwrap());
        let inside = |term: &Term| Term::func("f", vec![term.clone()]);
        let ascending = [
            Term::Int(2),
            decimal.clone(),
            Term::Int(3),
            Term::func("a", Vec::new()),
            inside(&decimal),
            inside(&Term::Int(3)),
        ];

        for pair in ascending.windows(2) {
            let order = compare(symbol(&pair[0]).unwrap(), symbol(&pair[1]).unwrap());
            assert_eq!(order, Ordering::Less, "{} < {}", pair[0], pair[1]);
        }
    }
}
