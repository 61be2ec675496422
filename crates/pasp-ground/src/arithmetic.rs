//! Arithmetic while grounding. Clingo's own wraps at 32 bits and has no decimals, so it calls these instead.

use std::cmp::Ordering;

use pasp_syntax::ast::Relation;
use pasp_syntax::{BinaryOp, Number, Term, UnaryOp};

use crate::clingo::{Symbol, Value};
use crate::names::{name_of, number, number_symbol};

/// Why an operation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// It divides by zero, or its operands are not numbers.
    Undefined,
    /// Its value is an integer past 32 bits.
    Overflow,
    /// A decimal stands where clingo needs an integer.
    Decimal,
}

/// The function that stands for an operator.
pub(crate) fn function_of(term: &Term) -> Option<&'static str> {
    Some(match term {
        Term::Unary(UnaryOp::Minus, _) => "negation",
        Term::Unary(UnaryOp::Abs, _) => "abs",
        Term::Unary(UnaryOp::BitNot, _) => "complement",
        Term::Binary(op, ..) => match op {
            BinaryOp::Range => return None,
            BinaryOp::BitXor => "xor",
            BinaryOp::BitOr => "or",
            BinaryOp::BitAnd => "and",
            BinaryOp::Add => "sum",
            BinaryOp::Subtract => "difference",
            BinaryOp::Multiply => "product",
            BinaryOp::Divide => "division",
            BinaryOp::WholeDivide => "truncated",
            BinaryOp::Remainder => "remainder",
            BinaryOp::Modulo => "modulo",
            BinaryOp::Power => "exponentiation",
        },
        _ => return None,
    })
}

/// Applies a function to numbers.
pub(crate) fn apply(function: &str, operands: &[Number]) -> Result<Number, Problem> {
    let whole = |at: usize| {
        operands
            .get(at)
            .and_then(|operand| operand.to_i32())
            .map(i64::from)
    };
    if let (Some(left), Some(right)) = (
        whole(0),
        if operands.len() == 1 {
            Some(0)
        } else {
            whole(1)
        },
    ) && let Some(result) = apply_whole(function, left, right)
    {
        return result?
            .try_into()
            .ok()
            .filter(|&value| value != i32::MIN)
            .map(Number::integer)
            .ok_or(Problem::Overflow);
    }
    let float = |apply: fn(f64) -> f64| Number::float(apply(operands[0].to_f64()));
    let value = match (function, operands) {
        ("sum", &[left, right]) => left + right,
        ("difference", &[left, right]) => left - right,
        ("product", &[left, right]) => left * right,
        ("division" | "quotient", &[left, right]) => left / right,
        ("exponentiation" | "power", &[left, right]) => {
            Number::float(left.to_f64().powf(right.to_f64()))
        }
        ("min", &[left, right]) => {
            if right < left {
                right
            } else {
                left
            }
        }
        ("max", &[left, right]) => {
            if right > left {
                right
            } else {
                left
            }
        }
        ("negation", &[value]) => Number::ZERO - value,
        ("abs", &[value]) => {
            if value < Number::ZERO {
                Number::ZERO - value
            } else {
                value
            }
        }
        ("float", &[value]) => value,
        ("sign", [_]) => float(|x| if x == 0.0 { 0.0 } else { x.signum() }),
        ("exp", [_]) => float(f64::exp),
        ("log", [_]) => float(f64::ln),
        ("sqrt", [_]) => float(f64::sqrt),
        ("floor", [_]) => float(f64::floor),
        ("ceiling", [_]) => float(f64::ceil),
        ("truncate", [_]) => float(f64::trunc),
        ("round" | "integer", [_]) => float(f64::round),
        _ => return Err(Problem::Undefined),
    };
    if value.to_f64().is_finite() {
        Ok(value)
    } else {
        Err(Problem::Undefined)
    }
}

/// The functions whose value on integers is an integer.
fn apply_whole(function: &str, left: i64, right: i64) -> Option<Result<i64, Problem>> {
    let defined = |value: Option<i64>| Some(value.ok_or(Problem::Undefined));
    Some(Ok(match function {
        "sum" => left + right,
        "difference" => left - right,
        "product" => left * right,
        "negation" => -left,
        "abs" => left.abs(),
        "complement" => !left,
        "xor" => left ^ right,
        "or" => left | right,
        "and" => left & right,
        "division" | "truncated" => return defined(left.checked_div(right)),
        "remainder" => return defined(left.checked_rem(right)),
        "modulo" => return defined(left.checked_rem(right).map(|rest| (rest + right) % right)),
        "exponentiation" | "power" if right >= 0 => {
            return Some(left.checked_pow(right as u32).ok_or(Problem::Overflow));
        }
        "exponentiation" => return defined((left != 0).then_some(0)),
        _ => return None,
    }))
}

/// Orders numbers by value and before all else, and constants by the user's spelling.
fn compare(left: Symbol, right: Symbol) -> Ordering {
    let is_lowest = |symbol: Symbol| matches!(symbol.value(), Value::Infimum);
    match (number(left), number(right)) {
        (Some(left), Some(right)) => left.partial_cmp(&right).unwrap_or(Ordering::Equal),
        (Some(_), None) if !is_lowest(right) => Ordering::Less,
        (None, Some(_)) if !is_lowest(left) => Ordering::Greater,
        _ => match (name_of(left).term(), name_of(right).term()) {
            (Term::Func(left, none), Term::Func(right, neither))
                if none.is_empty() && neither.is_empty() =>
            {
                left.cmp(&right)
            }
            _ => left.cmp(&right),
        },
    }
}

/// Whether a chain `term, relation, term, ...` holds.
fn holds(chain: &[Symbol]) -> bool {
    chain.windows(3).step_by(2).all(|link| {
        let is = |relation: Relation| link[1] == Symbol::int(relation as i32);
        match compare(link[0], link[2]) {
            Ordering::Less => is(Relation::Less) || is(Relation::AtMost) || is(Relation::Unequal),
            Ordering::Equal => is(Relation::Equal) || is(Relation::AtMost) || is(Relation::AtLeast),
            Ordering::Greater => {
                is(Relation::Greater) || is(Relation::AtLeast) || is(Relation::Unequal)
            }
        }
    })
}

/// Evaluates `@function(arguments)`.
pub(crate) fn call(function: &str, arguments: &[Symbol]) -> Result<Symbol, Problem> {
    let operands: Option<Vec<Number>> = arguments.iter().map(|&symbol| number(symbol)).collect();
    match (function, arguments, operands) {
        ("holds", chain, _) => Ok(Symbol::int(holds(chain).into())),
        ("compare", &[left, right], _) => Ok(Symbol::int(compare(left, right) as i32)),
        ("whole", _, Some(operands))
            if operands.iter().any(|operand| operand.to_i32().is_none()) =>
        {
            Err(Problem::Decimal)
        }
        ("whole", &[symbol], _) => Ok(symbol),
        (_, _, Some(operands)) => {
            number_symbol(apply(function, &operands)?).map_err(|_| Problem::Undefined)
        }
        ("negation", [symbol], None) => match symbol.value() {
            Value::Function {
                name,
                arguments,
                positive,
            } => Symbol::function(name, arguments, !positive).map_err(|_| Problem::Undefined),
            _ => Err(Problem::Undefined),
        },
        _ => Err(Problem::Undefined),
    }
}
