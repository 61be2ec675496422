//! `is`, and the comparisons of numbers.

use std::cmp::Ordering;

use pasp_syntax::{Joined, Number};

use super::functions::{Value, apply};
use super::{Call, Entry, Outcome, Problem};
use crate::terms::{Cell, Heap, Shape};

/// How deep an expression may nest. Its evaluation recurses.
const MOST_DEPTH: usize = 200_000;

pub(super) const ALL: &[Entry] = &[
    ("is", 2, is),
    ("=:=", 2, |call| Ok(call.order()?.is_eq())),
    ("=\\=", 2, |call| Ok(call.order()?.is_ne())),
    ("<", 2, |call| Ok(call.order()?.is_lt())),
    (">", 2, |call| Ok(call.order()?.is_gt())),
    ("=<", 2, |call| Ok(call.order()?.is_le())),
    (">=", 2, |call| Ok(call.order()?.is_ge())),
    ("succ", 2, succ),
    ("plus", 3, plus),
];

fn is(call: &mut Call) -> Outcome {
    let value = match call.value(call.argument(1), 0)? {
        Value::Float(value) if !call.is_cplint => Value::Float(without_noise(value)),
        value => value,
    };
    call.unify_value(0, value)
}

/// ProbLog rounds each float to 15 places, so that `0.1 + 0.2` is `0.3`. That is done here only where
/// it gives a shorter decimal that is very close, since it would cost a small number its digits.
fn without_noise(value: f64) -> f64 {
    const UNIT: f64 = 1e15;
    let units = (value * UNIT).round();
    let rounded = units / UNIT;
    let is_short = units.abs() < 2f64.powi(f64::MANTISSA_DIGITS as i32) && units % 1000.0 == 0.0;
    if is_short && (rounded - value).abs() <= 1e-11 * value.abs() {
        rounded
    } else {
        value
    }
}

fn succ(call: &mut Call) -> Outcome {
    match (call.optional_integer(0)?, call.optional_integer(1)?) {
        (Some(before), _) => {
            let after = call.apply("+", &[Value::Integer(before), Value::Integer(1)])?;
            Ok(before >= 0 && call.unify_value(1, after)?)
        }
        (_, Some(after)) => Ok(after > 0 && call.unify_integer(0, after - 1)?),
        _ => Err(Problem::Unbound),
    }
}

fn plus(call: &mut Call) -> Outcome {
    let (unknown, name, known) = match (call.is_bound(0), call.is_bound(1)) {
        (false, _) => (0, "-", [2, 1]),
        (_, false) => (1, "-", [2, 0]),
        _ => (2, "+", [0, 1]),
    };
    let [left, right] = known.map(|position| call.value(call.argument(position), 0));
    let value = call.apply(name, &[left?, right?])?;
    call.unify_value(unknown, value)
}

impl Call<'_> {
    fn unify_value(&mut self, position: usize, value: Value) -> Outcome {
        let id = match value {
            Value::Integer(value) => self.heap.store.integer(value),
            Value::Float(value) => self.heap.store.float(value),
        };
        self.unify(position, Cell::Ground(id))
    }

    fn order(&mut self) -> Outcome<Ordering> {
        let left = self.value(self.argument(0), 0)?;
        Ok(left.compare(self.value(self.argument(1), 0)?))
    }

    /// An end of the range of `between/3`.
    pub fn bound(&mut self, position: usize) -> Outcome<i64> {
        let term = self.argument(position);
        match self.value(term, 0)? {
            Value::Integer(value) => Ok(value),
            Value::Float(f64::INFINITY) if position == 1 => Ok(i64::MAX),
            Value::Float(_) => {
                let term = self.heap.spelled(term);
                let message = format!("`between/3` needs integers, and `{term}` is not one");
                Err(Problem::Undefined(message))
            }
        }
    }

    /// The value of an expression that stands `depth` levels within another.
    fn value(&mut self, term: Cell, depth: usize) -> Outcome<Value> {
        let functor = match self.heap.shape(term) {
            Shape::Integer(value) => return Ok(Value::Integer(value)),
            Shape::Float(value) => return Ok(Value::Float(value)),
            Shape::Variable(_) => return Err(Problem::Unbound),
            Shape::Text(_) => return Err(self.not_a_number(term)),
            Shape::Compound(functor) => functor,
        };
        if depth > MOST_DEPTH {
            return Err(Problem::Argument(format!(
                "gets more than {MOST_DEPTH} nested operations"
            )));
        }

        let mut operands = [Value::Integer(0); 2];
        let Some(operands) = operands.get_mut(..self.heap.store.arity(functor)) else {
            return Err(self.not_a_number(term));
        };
        for (position, operand) in operands.iter_mut().enumerate() {
            *operand = self.value(self.heap.argument(term, position), depth + 1)?;
        }
        let name = self.heap.store.name(functor);
        match apply(name, operands, self.is_cplint) {
            Some(result) => result.map_err(|why| undefined(name, operands, why)),
            None => Err(self.not_a_number(term)),
        }
    }

    fn apply(&self, name: &str, operands: &[Value]) -> Outcome<Value> {
        let result = apply(name, operands, self.is_cplint).expect("this is a function");
        result.map_err(|why| undefined(name, operands, why))
    }

    fn not_a_number(&mut self, term: Cell) -> Problem {
        let term = self.heap.spelled(term);
        Problem::Undefined(format!(
            "this arithmetic is undefined: `{term}` is not a number"
        ))
    }
}

fn undefined(name: &str, operands: &[Value], why: &str) -> Problem {
    let operation = match operands {
        [left, right] if !name.starts_with(char::is_alphabetic) => format!("{left} {name} {right}"),
        _ => format!("{name}({})", Joined(operands, ",")),
    };
    Problem::Undefined(format!("`{operation}` {why}"))
}

/// The value of a probability or a reward. Sums, products and quotients are exact, so that `1 - P`
/// keeps its digits and three heads of `1/3` leave nothing.
pub(crate) fn exact_value(heap: &mut Heap, term: Cell) -> Option<Number> {
    exact_within(heap, term, 0).filter(|value| value.to_f64().is_finite())
}

fn exact_within(heap: &mut Heap, term: Cell, depth: usize) -> Option<Number> {
    let functor = heap
        .functor(term)
        .filter(|&own| heap.store.arity(own) == 2 && depth < MOST_DEPTH);
    let operation: fn(Number, Number) -> Number = match functor.map(|own| &**heap.store.name(own)) {
        Some("+") => |left, right| left + right,
        Some("-") => |left, right| left - right,
        Some("*") => |left, right| left * right,
        Some("/") => |left, right| left / right,
        _ => {
            let mut call = Call {
                heap,
                goal: term,
                is_cplint: false,
            };
            return call.value(term, depth).ok().map(Value::number);
        }
    };
    let left = exact_within(heap, heap.argument(term, 0), depth + 1)?;
    let right = exact_within(heap, heap.argument(term, 1), depth + 1)?;
    Some(operation(left, right))
}
