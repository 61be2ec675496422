//! Numbers that stay exact while they can.
//!
//! So `1 - 0.999999999999` is `1e-12` to the last digit, and three heads of `1/3` leave nothing.

use std::cmp::Ordering;
use std::{fmt, ops};

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

/// A fraction of 128-bit integers, or a float once that overflows.
#[derive(Clone, Copy, Debug)]
pub struct Number(Form);

#[derive(Clone, Copy, Debug)]
enum Form {
    Exact(Ratio<i128>),
    Float(f64),
}

impl Number {
    /// 0.
    pub const ZERO: Self = Self::integer(0);
    /// 1.
    pub const ONE: Self = Self::integer(1);

    /// A whole number.
    pub const fn integer(value: i32) -> Self {
        Self(Form::Exact(Ratio::new_raw(value as i128, 1)))
    }

    /// An inexact number.
    pub fn float(value: f64) -> Self {
        Self(Form::Float(value))
    }

    /// Reads `0.25`, `.5`, `-1e-3` or `1/3`. Returns `None` also where a float would overflow or
    /// underflow.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some((numerator, denominator)) = text.split_once('/') {
            let quotient = Self::parse(numerator)? / Self::parse(denominator)?;
            return quotient.to_f64().is_finite().then_some(quotient);
        }

        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        if let Some(exact) = Self::from_decimal(digits, exponent) {
            return Some(exact);
        }

        let value: f64 = text.parse().ok()?;
        let is_truly_zero = value == 0.0 && !digits.contains(|c| ('1'..='9').contains(&c));
        (value.is_normal() || is_truly_zero).then_some(Self::float(value))
    }

    /// `digits` times ten to the `exponent`, if a fraction can hold that.
    fn from_decimal(digits: &str, exponent: &str) -> Option<Self> {
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let mantissa: i128 = [whole, fraction].concat().parse().ok()?;
        let places = i32::try_from(fraction.len()).ok()?;
        let shift = exponent.parse::<i32>().ok()?.checked_sub(places)?;

        let scale = 10i128.checked_pow(shift.unsigned_abs())?;
        if shift >= 0 {
            return Self::exact(mantissa.checked_mul(scale)?.into());
        }
        match narrow(Ratio::new_raw(mantissa, scale)) {
            Some(small) => Some(Self::widened(small.reduced())),
            None => Self::exact(Ratio::new(mantissa, scale)),
        }
    }

    /// The fraction, if it fits the machine's own integers, in which it is far quicker to reduce.
    fn small(self) -> Option<Ratio<i64>> {
        match self.0 {
            Form::Exact(ratio) => narrow(ratio),
            Form::Float(_) => None,
        }
    }

    fn widened(ratio: Ratio<i64>) -> Self {
        let (numerator, denominator) = ratio.into_raw();
        let wide = Ratio::new_raw(numerator.into(), denominator.into());
        Self(Form::Exact(wide))
    }

    /// Leaves out the one numerator that cannot be negated.
    fn exact(ratio: Ratio<i128>) -> Option<Self> {
        (*ratio.numer() != i128::MIN).then_some(Self(Form::Exact(ratio)))
    }

    /// A spelling that [`Number::parse`] reads back unchanged.
    pub fn lossless(self) -> String {
        match self.0 {
            Form::Exact(ratio) => ratio.to_string(),
            Form::Float(value) => format!("{value:e}"),
        }
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        if let Some(ratio) = self.small() {
            return *ratio.numer() as f64 / *ratio.denom() as f64;
        }
        match self.0 {
            Form::Exact(ratio) => *ratio.numer() as f64 / *ratio.denom() as f64,
            Form::Float(value) => value,
        }
    }

    /// The nearest float to `self / whole`.
    pub fn share_of(self, whole: Number) -> f64 {
        // A fraction need not be reduced if floats hold both of its parts exactly.
        let product = |a: i64, b: i64| {
            let product = a.checked_mul(b)?;
            (product.unsigned_abs() < 1 << f64::MANTISSA_DIGITS).then_some(product as f64)
        };
        if let (Some(part), Some(whole)) = (self.small(), whole.small())
            && let Some(numerator) = product(*part.numer(), *whole.denom())
            && let Some(denominator) = product(*part.denom(), *whole.numer())
        {
            return numerator / denominator;
        }
        (self / whole).to_f64()
    }

    /// The value, if it is a whole number that clingo can hold. It cannot hold `i32::MIN`: dividing
    /// that by -1 crashes it.
    pub fn to_i32(self) -> Option<i32> {
        let whole = match self.0 {
            Form::Exact(ratio) if ratio.is_integer() => i32::try_from(*ratio.numer()).ok()?,
            Form::Float(value) if f64::from(value as i32) == value => value as i32,
            _ => return None,
        };
        (whole != i32::MIN).then_some(whole)
    }

    /// The numerator and denominator, if both fit clingo's integers.
    pub fn fraction(self) -> Option<(i32, i32)> {
        let Form::Exact(ratio) = self.0 else {
            return None;
        };
        let numerator = i32::try_from(*ratio.numer()).ok()?;
        let denominator = i32::try_from(*ratio.denom()).ok()?;
        Some((numerator, denominator))
    }

    /// Whether the number lies in [0, 1].
    pub fn is_probability(self) -> bool {
        Self::ZERO <= self && self <= Self::ONE
    }
}

/// `ratio` in 64 bits, if it fits those with either sign.
fn narrow(ratio: Ratio<i128>) -> Option<Ratio<i64>> {
    let numerator = i64::try_from(*ratio.numer()).ok()?;
    let denominator = i64::try_from(*ratio.denom()).ok()?;
    (numerator != i64::MIN).then_some(Ratio::new_raw(numerator, denominator))
}

/// Defines an operator that is exact unless an operand is a float or the result does not fit.
macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl ops::$trait for Number {
            type Output = Number;

            fn $method(self, other: Number) -> Number {
                if let (Some(left), Some(right)) = (self.small(), other.small())
                    && let Some(small) = left.$checked(&right)
                {
                    return Number::widened(small);
                }

                let exact = match (self.0, other.0) {
                    (Form::Exact(left), Form::Exact(right)) => {
                        left.$checked(&right).and_then(Number::exact)
                    }
                    _ => None,
                };
                exact.unwrap_or_else(|| Number::float(self.to_f64().$method(other.to_f64())))
            }
        }
    };
}
operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);
operator!(Div, div, checked_div);

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        // Floats are quicker to compare than fractions, and nearly always decide.
        let order = self.to_f64().partial_cmp(&other.to_f64())?;
        match (self.0, other.0) {
            (Form::Exact(left), Form::Exact(right)) if order.is_eq() => Some(left.cmp(&right)),
            _ => Some(order),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(whole) = self.to_i32() {
            return write!(f, "{whole}");
        }
        if let Form::Exact(ratio) = self.0
            && let Some(decimal) = finite_decimal(ratio)
        {
            return f.write_str(&decimal);
        }
        write!(f, "{:?}", self.to_f64())
    }
}

/// All the digits of a fraction, if they end and fit 128 bits.
fn finite_decimal(ratio: Ratio<i128>) -> Option<String> {
    let most_places = i128::MAX.ilog10();
    let places = (1..=most_places).find(|&places| 10i128.pow(places) % ratio.denom() == 0)?;
    let unit = 10i128.pow(places);
    let digits = i128::checked_mul(*ratio.numer(), unit / ratio.denom())?;

    let sign = if digits < 0 { "-" } else { "" };
    let whole = (digits / unit).unsigned_abs();
    let fraction = (digits % unit).unsigned_abs();
    let width = places as usize;
    Some(format!("{sign}{whole}.{fraction:0width$}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn complements_keep_their_digits() {
        assert_eq!((Number::ONE - number("0.999999999999")).to_f64(), 1e-12);
        assert_eq!(number("0.1") + number("0.2") + number(".7"), Number::ONE);
    }

    #[test]
    fn fractions_stay_exact_past_64_bits() {
        let tiny = number("3e-18");
        assert_eq!(tiny * tiny / tiny, tiny);
        assert_eq!(number("9e18") + number("9e18"), number("18e18"));
        assert_eq!(number("0.1").share_of(number("0.3")), 1.0 / 3.0);
        assert_eq!(tiny.share_of(number("9e-18")), 1.0 / 3.0);
    }

    #[test]
    fn spellings_come_back() {
        for text in ["0.25", "-0.005", "3", "1e-300", "10000000000.0"] {
            assert_eq!(number(text).to_string(), text);
        }
        assert_eq!(number(&number("1/3").lossless()) * number("3"), Number::ONE);
    }

    #[test]
    fn numbers_out_of_range_are_refused() {
        for text in ["1e-400", "1e400", "1/0", "nan", ""] {
            assert!(Number::parse(text).is_none(), "{text}");
        }
    }
}
