//! The functions that `is` evaluates.
//!
//! ProbLog computes as Python does, and cplint as SWI-Prolog does. They differ on `/` between
//! integers, and on which way `//`, `rem`, `integer` and `round` go.

use std::cmp::Ordering;
use std::f64::consts;
use std::fmt;

use pasp_syntax::Number;

const UNDEFINED: &str = "is undefined";
const OVERFLOW: &str = "does not fit 64 bits";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Integer(i64),
    /// Never NaN.
    Float(f64),
}

/// A value, or what follows the operation in a message.
type Computed = Result<Value, &'static str>;

impl Value {
    fn float(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    pub fn compare(self, other: Self) -> Ordering {
        match (self, other) {
            (Self::Integer(own), Self::Integer(other)) => own.cmp(&other),
            _ => (self.float() + 0.0).total_cmp(&(other.float() + 0.0)),
        }
    }

    /// The shortest decimal that reads as this value.
    pub fn number(self) -> Number {
        Number::parse(&self.to_string()).unwrap_or(Number::float(self.float()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
        }
    }
}

pub(crate) fn is_function(name: &str, arity: usize) -> bool {
    let ones = [Value::Integer(1); 2];
    ones.get(..arity)
        .is_some_and(|operands| apply(name, operands, false).is_some())
}

/// The value of `name(operands)`, if there is such a function.
pub(super) fn apply(name: &str, operands: &[Value], is_cplint: bool) -> Option<Computed> {
    match *operands {
        [Value::Integer(left), Value::Integer(right)] => of_integers(name, left, right, is_cplint)
            .or_else(|| of_two(name, operands[0], operands[1])),
        [left, right] => of_two(name, left, right),
        [Value::Integer(value)] => {
            of_integer(name, value).or_else(|| of_float(name, value as f64, is_cplint))
        }
        [Value::Float(value)] => of_float(name, value, is_cplint),
        _ => constant(name).map(Ok),
    }
}

fn constant(name: &str) -> Option<Value> {
    Some(match name {
        "pi" => Value::Float(consts::PI),
        "e" => Value::Float(consts::E),
        "inf" | "infinite" => Value::Float(f64::INFINITY),
        "epsilon" => Value::Float(f64::EPSILON),
        "max_integer" => Value::Integer(i64::MAX),
        "min_integer" => Value::Integer(i64::MIN),
        _ => return None,
    })
}

fn integer(value: Option<i64>) -> Computed {
    value.map(Value::Integer).ok_or(OVERFLOW)
}

/// The result of a function of floats. It may be infinite only if one of its `operands` is.
fn float(value: f64, operands: &[f64]) -> Computed {
    let may_be_infinite = operands.iter().any(|operand| operand.is_infinite());
    if value.is_finite() || value.is_infinite() && may_be_infinite {
        Ok(Value::Float(value))
    } else {
        Err(UNDEFINED)
    }
}

/// A float without a fraction as an integer.
fn whole(value: f64) -> Computed {
    let fits = value >= i64::MIN as f64 && value < i64::MAX as f64;
    integer(fits.then_some(value as i64))
}

fn of_integer(name: &str, value: i64) -> Option<Computed> {
    Some(integer(match name {
        "-" => value.checked_neg(),
        "abs" => value.checked_abs(),
        "sign" => Some(value.signum()),
        "\\" => Some(!value),
        "succ" => value.checked_add(1),
        "+" | "integer" | "round" | "truncate" | "floor" | "ceiling" => Some(value),
        _ => return None,
    }))
}

fn of_float(name: &str, value: f64, is_cplint: bool) -> Option<Computed> {
    let sign = if value == 0.0 { 0.0 } else { value.signum() };
    let result = match name {
        "integer" | "round" if is_cplint => return Some(whole(value.round())),
        "round" => return Some(whole(value.round_ties_even())),
        "integer" | "truncate" => return Some(whole(value.trunc())),
        "floor" => return Some(whole(value.floor())),
        "ceiling" => return Some(whole(value.ceil())),
        "sign" if is_cplint => sign,
        "sign" => return Some(whole(sign)),
        "-" => -value,
        "+" | "float" => value,
        "abs" => value.abs(),
        "float_integer_part" => value.trunc(),
        "float_fractional_part" => value.fract(),
        "sqrt" => value.sqrt(),
        "exp" => value.exp(),
        "log" => value.ln(),
        "log2" => value.log2(),
        "log10" => value.log10(),
        "sin" => value.sin(),
        "cos" => value.cos(),
        "tan" => value.tan(),
        "asin" => value.asin(),
        "acos" => value.acos(),
        "atan" => value.atan(),
        "sinh" => value.sinh(),
        "cosh" => value.cosh(),
        "tanh" => value.tanh(),
        "asinh" => value.asinh(),
        "acosh" => value.acosh(),
        "atanh" => value.atanh(),
        _ => return None,
    };
    Some(float(result, &[value]))
}

fn of_integers(name: &str, left: i64, right: i64, is_cplint: bool) -> Option<Computed> {
    // The remainder that has the sign of the divisor.
    let modulo = || {
        let rest = left.wrapping_rem(right);
        if rest != 0 && (rest < 0) != (right < 0) {
            rest + right
        } else {
            rest
        }
    };
    Some(integer(match name {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" | "//" | "div" | "mod" | "rem" if right == 0 => return Some(Err(UNDEFINED)),
        "/" if is_cplint && modulo() == 0 => left.checked_div(right),
        "//" if is_cplint => left.checked_div(right),
        "rem" if is_cplint => Some(left.wrapping_rem(right)),
        "//" | "div" => left
            .checked_sub(modulo())
            .and_then(|own| own.checked_div(right)),
        "mod" | "rem" => Some(modulo()),
        "**" | "^" if right >= 0 => u32::try_from(right)
            .ok()
            .and_then(|own| left.checked_pow(own)),
        "<<" | ">>" if right < 0 => return Some(Err(UNDEFINED)),
        "<<" => i64::try_from(i128::from(left) << right.min(64)).ok(),
        ">>" => Some(left >> right.min(63)),
        "/\\" => Some(left & right),
        "\\/" => Some(left | right),
        "xor" => Some(left ^ right),
        "gcd" => i64::try_from(greatest_divisor(left.unsigned_abs(), right.unsigned_abs())).ok(),
        _ => return None,
    }))
}

fn greatest_divisor(mut left: u64, mut right: u64) -> u64 {
    while right != 0 {
        left %= right;
        std::mem::swap(&mut left, &mut right);
    }
    left
}

fn of_two(name: &str, first: Value, second: Value) -> Option<Computed> {
    let left = first.float();
    let right = second.float();
    let result = match name {
        "min" => {
            return Some(Ok(if second.compare(first).is_lt() {
                second
            } else {
                first
            }));
        }
        "max" => {
            return Some(Ok(if second.compare(first).is_gt() {
                second
            } else {
                first
            }));
        }
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left / right,
        "//" | "div" => (left / right).floor(),
        "mod" | "rem" => left - right * (left / right).floor(),
        "**" | "^" | "exp" => left.powf(right),
        "log" => right.ln() / left.ln(),
        "atan" | "atan2" => left.atan2(right),
        _ => return None,
    };
    Some(float(result, &[left, right]))
}

#[cfg(test)]
mod tests {
    use super::Value::{Float, Integer};
    use super::*;

    #[test]
    fn problog_and_cplint_divide_and_round_as_their_hosts_do() {
        for (name, operands, problog, cplint) in [
            ("/", &[Integer(4), Integer(2)][..], Float(2.0), Integer(2)),
            ("/", &[Integer(7), Integer(2)], Float(3.5), Float(3.5)),
            ("//", &[Integer(-7), Integer(2)], Integer(-4), Integer(-3)),
            ("mod", &[Integer(7), Integer(-2)], Integer(-1), Integer(-1)),
            ("rem", &[Integer(-7), Integer(2)], Integer(1), Integer(-1)),
            ("round", &[Float(2.5)], Integer(2), Integer(3)),
            ("integer", &[Float(2.7)], Integer(2), Integer(3)),
            ("**", &[Integer(2), Integer(-1)], Float(0.5), Float(0.5)),
        ] {
            assert_eq!(apply(name, operands, false), Some(Ok(problog)), "{name}");
            assert_eq!(apply(name, operands, true), Some(Ok(cplint)), "{name}");
        }
    }

    #[test]
    fn nothing_wraps_or_becomes_nan() {
        for (name, operands, why) in [
            ("//", &[Integer(i64::MIN), Integer(-1)][..], OVERFLOW),
            ("**", &[Integer(2), Integer(63)], OVERFLOW),
            ("<<", &[Integer(1), Integer(200)], OVERFLOW),
            ("floor", &[Float(1e19)], OVERFLOW),
            ("/", &[Float(1.0), Integer(0)], UNDEFINED),
            ("sqrt", &[Integer(-1)], UNDEFINED),
            ("log", &[Integer(0)], UNDEFINED),
        ] {
            assert_eq!(apply(name, operands, false), Some(Err(why)), "{name}");
        }
    }
}
