//! Estimated answers as text.

use pasp::{Answers, Estimation};

use crate::table::{self, Fields};

/// What follows the error of a limit if an estimate was printed.
pub const MARK: &str = "; the result is only an estimate";

/// The table of the answers, and then the `fields` and what the estimates rest on.
pub fn readable(answers: &Answers, estimation: &Estimation, mut fields: Fields) -> String {
    let mut rows = Vec::new();
    for answer in &answers.queries {
        rows.push(vec![
            table::question(answer),
            with_range(answer.lower, answer.lower_range.unwrap_or([0.0, 1.0])),
            with_range(answer.upper, answer.upper_range.unwrap_or([0.0, 1.0])),
        ]);
    }

    if estimation.inconsistent_range != [0.0; 2] {
        let mass = with_range(answers.inconsistent, estimation.inconsistent_range);
        fields.add("mass without answer sets", mass);
    }
    let worlds = match estimation.samples {
        1 => "1 world".to_owned(),
        count => format!("{count} worlds"),
    };
    let note = format!(
        "These are estimates from {worlds}. Each range holds its true value with {}% confidence.\n",
        table::number(100.0 * estimation.confidence, 14),
    );
    table::table(&["query", "lower", "upper"], rows) + &fields.into_text() + &note
}

/// The end of the line of progress, while a query with this `estimate` is compiling.
pub fn suggestion(estimate: &Answers) -> String {
    let mut text = "; try --approximate".to_owned();
    if let [answer] = &estimate.queries[..] {
        text += &format!(": {:.2} to {:.2}", answer.lower, answer.upper);
    }
    text
}

/// As `~0.391 [0.386, 0.396]`. The width of the range gets two digits, and its ends are rounded
/// outwards.
fn with_range(value: f64, [from, to]: [f64; 2]) -> String {
    let decimals = (1.0 - (to - from).log10().floor()).clamp(1.0, 15.0);
    let scale = 10f64.powf(decimals);
    let shown = |scaled: f64| table::number(scaled / scale, 15);
    format!(
        "~{} [{}, {}]",
        shown((value * scale).round()),
        shown((from * scale).floor()),
        shown((to * scale).ceil())
    )
}

#[cfg(test)]
mod tests {
    use super::with_range;

    #[test]
    fn a_range_is_rounded_outwards() {
        assert_eq!(
            with_range(0.39126, [0.38639, 0.39611]),
            "~0.3913 [0.3863, 0.3962]"
        );
        assert_eq!(with_range(0.0, [0.0, 4.21e-7]), "~0 [0, 4.3e-7]");
        assert_eq!(with_range(1.0, [0.0, 1.0]), "~1 [0, 1]");
    }
}
