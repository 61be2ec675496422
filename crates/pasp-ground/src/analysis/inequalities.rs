//! The variables that comparisons alone hold between two numbers, as in `1 <= X, 10-X > 5`.
//!
//! Clingo 5.6 lets such a variable range over the integers between its bounds. This finds the same
//! variables by the same method, bounds propagation over the linear comparisons. Since other
//! variables may be decimals, it reads `<` as `<=`. The ranges are therefore wide enough but not
//! tight, and the comparisons must still be tested.

use std::collections::BTreeMap;

use pasp_syntax::ast::{Literal, Relation};
use pasp_syntax::{Number, Term};

use super::binding::links;
use super::linear::{Extreme, Linear};

/// More than the rounding error of a bound, and less than the step between two integers.
const SLACK: f64 = 1e-3;

/// The numbers that a variable can be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    const EVERYTHING: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };
}

/// The variables with two finite bounds, each with the integers that lie between those.
pub(crate) fn bounded_variables<'a>(
    body: impl IntoIterator<Item = &'a Literal>,
) -> BTreeMap<&'a str, Interval> {
    let inequalities: Vec<Linear> = body.into_iter().flat_map(non_negative_forms).collect();
    let mut intervals = BTreeMap::new();
    for form in &inequalities {
        for &(variable, _) in &form.coefficients {
            intervals.insert(variable, Interval::EVERYTHING);
        }
    }

    // Each round makes another bound finite, until no round can. Later rounds would only tighten
    // them, and for `0 < X, X+1 <= Y, Y <= X` without end.
    for _ in 0..2 * intervals.len() {
        for form in &inequalities {
            tighten(&mut intervals, form);
        }
    }

    intervals.retain(|_, interval| interval.low.is_finite() && interval.high.is_finite());
    for interval in intervals.values_mut() {
        interval.low = (interval.low - SLACK).ceil();
        interval.high = (interval.high + SLACK).floor();
    }
    intervals
}

/// Linear forms that are at least 0 whenever `literal` holds.
fn non_negative_forms(literal: &Literal) -> Vec<Linear<'_>> {
    let mut forms = Vec::new();
    for link in links(literal) {
        if matches!(
            link.relation,
            Relation::Less | Relation::AtMost | Relation::Equal
        ) {
            forms.extend(difference(link.right, link.left));
        }
        if matches!(
            link.relation,
            Relation::Greater | Relation::AtLeast | Relation::Equal
        ) {
            forms.extend(difference(link.left, link.right));
        }
    }
    forms
}

/// The greatest value of `larger - smaller`.
fn difference<'a>(larger: &'a Term, smaller: &'a Term) -> Option<Linear<'a>> {
    let subtracted = Linear::of_multiple(Number::integer(-1), smaller, Extreme::Greatest)?;
    Some(Linear::of_extreme(larger, Extreme::Greatest)?.plus(subtracted))
}

/// Narrows each variable of `form` to the values for which the others can make it non-negative.
fn tighten<'a>(intervals: &mut BTreeMap<&'a str, Interval>, form: &Linear<'a>) {
    for &(variable, coefficient) in &form.coefficients {
        let mut greatest_rest = form.constant.to_f64();
        for &(other, factor) in &form.coefficients {
            if other != variable {
                let Interval { low, high } = intervals[other];
                greatest_rest += f64::max(factor.to_f64() * low, factor.to_f64() * high);
            }
        }

        let limit = -greatest_rest / coefficient.to_f64();
        let interval = intervals.entry(variable).or_insert(Interval::EVERYTHING);
        if coefficient > Number::ZERO {
            interval.low = interval.low.max(limit);
        } else {
            interval.high = interval.high.min(limit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rule;

    fn ranges(text: &str) -> String {
        let rule = rule(text);
        let ranges: Vec<String> = bounded_variables(&rule.body)
            .into_iter()
            .map(|(name, Interval { low, high })| format!("{name}={}..{}", low as i32, high as i32))
            .collect();
        ranges.join(" ")
    }

    #[test]
    fn bounds_pass_through_linear_comparisons() {
        assert_eq!(ranges(":- 10-X >= 5, X >= 1."), "X=1..5");
        assert_eq!(ranges(":- not X > 3, not X < 1."), "X=1..3");
        assert_eq!(ranges(":- 2**0 <= X <= 7/2."), "X=1..3");
        assert_eq!(ranges(":- 0.5 < X < 2.5."), "X=1..2");
        assert_eq!(ranges(":- X+2*Y <= 6, X >= 0, Y >= 1."), "X=0..4 Y=1..3");
        assert_eq!(ranges(":- Y = (2;4), 1..2 <= X <= Y."), "X=1..4 Y=2..4");
    }

    #[test]
    fn one_bound_is_not_enough() {
        assert_eq!(ranges(":- X > 0, X+1 < Y, Y < X."), "");
        assert_eq!(ranges(":- n(N), 1 <= X <= N."), "");
        assert_eq!(ranges(":- not 1 <= X <= 3."), "");
    }
}
