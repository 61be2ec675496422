//! Checks on written probabilities.

use crate::ast::Interval;
use crate::{Fault, Number, Result, Span};

/// By how much heads may sum past 1. Rounded ones, such as 0.6666667 and 0.3333334, do so.
const ROUNDING: f64 = 1e-6;

/// Checks that `values` are probabilities, and returns what their sum leaves of 1.
pub fn leftover(values: &[Number], span: Span) -> Result<Number> {
    let mut total = Number::ZERO;
    for &value in values {
        check_probability(value, span)?;
        total = total + value;
    }

    if total.to_f64() > 1.0 + ROUNDING {
        let message =
            format!("the probabilities of these heads sum to {total}, which is more than 1");
        let help = "at most one head is chosen; write separate statements for independent ones";
        return Err(Fault::new(span, message).help(help));
    }
    if total < Number::ONE {
        Ok(Number::ONE - total)
    } else {
        Ok(Number::ZERO)
    }
}

/// Checks that the ends of `range` are two probabilities in order.
pub(crate) fn check_range(range: Interval<Number>, span: Span) -> Result<()> {
    let Interval { low, high } = range;
    check_probability(low, span)?;
    check_probability(high, span)?;

    if low > high {
        let fault = Fault::new(span, format!("the range [{low}, {high}] is reversed"));
        return Err(fault.help(format!("write [{high}, {low}]")));
    }
    Ok(())
}

impl Interval<Number> {
    /// The nearest floats of both ends.
    pub(crate) fn to_f64(self) -> Interval<f64> {
        Interval {
            low: self.low.to_f64(),
            high: self.high.to_f64(),
        }
    }
}

fn check_probability(value: Number, span: Span) -> Result<()> {
    if value.is_probability() {
        return Ok(());
    }
    let message = format!("the probability {value} is not between 0 and 1");
    Err(Fault::new(span, message).on(value.to_string()))
}
