//! Names and numbers as the formats can hold them.

use crate::semiring::{Semiring, Wide};

/// `text` with an escape such as `\u{c}` for each character that a comment or a label cannot hold:
/// the control characters, all else that some reader takes for the end of a line, and what XML
/// forbids.
pub fn printable(text: &str) -> String {
    let mut printable = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}') {
            printable.extend(c.escape_unicode());
        } else {
            printable.push(c);
        }
    }
    printable
}

/// The scientific notation of a `value` that is too small for a float, and would be printed as 0.
pub(super) fn below_floats(value: Wide) -> Option<String> {
    if value == Wide::ZERO || value.to_f64() >= f64::MIN_POSITIVE {
        return None;
    }

    // The logarithm spends some of its digits on the exponent, so the mantissa gets only ten.
    let logarithm = value.ln() / std::f64::consts::LN_10;
    let exponent = logarithm.floor();
    let mantissa = 10f64.powf(logarithm - exponent);
    Some(format!("{mantissa:.9}e{exponent}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_could_end_a_line_is_escaped() {
        assert_eq!(printable("größe(\"a b\")"), "größe(\"a b\")");
        assert_eq!(printable("a\rb\u{85}\u{2028}"), r"a\u{d}b\u{85}\u{2028}");
    }

    #[test]
    fn a_tiny_constant_is_not_zero() {
        let tiny = Wide::from(5e-200).times(Wide::from(5e-201));

        assert_eq!(below_floats(tiny).unwrap(), "2.500000000e-400");
        assert_eq!(below_floats(Wide::from(1e-300)), None);
        assert_eq!(below_floats(Wide::ZERO), None);
    }
}
