//! Readable tables and numbers.

use pasp::{Answer, Parameter};

/// Left-aligned columns under `headings`, if there are any.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let headings = (!headings.is_empty())
        .then(|| headings.iter().map(|&heading| heading.to_owned()).collect());
    let rows: Vec<Vec<String>> = headings.into_iter().chain(rows).collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(|column| width(column).min(200))
        .collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

/// Names with their values, one on each line.
pub fn fields(fields: impl IntoIterator<Item = (impl ToString, String)>) -> String {
    table(
        &[],
        fields
            .into_iter()
            .map(|(name, value)| vec![name.to_string(), value]),
    )
}

/// `value` to `digits` significant digits, without trailing zeros.
pub fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn answers(answers: &[Answer]) -> String {
    let row = |answer: &Answer| {
        let given = if answer.evidence.is_empty() {
            ""
        } else {
            " | "
        };
        vec![
            format!("{}{given}{}", answer.query, answer.evidence),
            number(answer.lower, 10),
            number(answer.upper, 10),
        ]
    };
    table(&["query", "lower", "upper"], answers.iter().map(row))
}

/// `unused` marks a parameter that nothing bears on.
pub fn parameters(parameters: &[Parameter], unused: &str) -> String {
    let row = |parameter: &Parameter| {
        vec![
            parameter.name.clone(),
            number(parameter.probability, 6),
            if parameter.informed { "" } else { unused }.to_owned(),
        ]
    };
    table(&["parameter", "probability"], parameters.iter().map(row))
}

/// The line on the worlds without an answer set, if they have any mass.
pub fn inconsistent(mass: f64) -> Option<(&'static str, String)> {
    (mass > 0.0).then(|| ("mass without answer sets", number(mass, 10)))
}

pub fn status(status: pasp::Status) -> (&'static str, String) {
    ("status", format!("{status:?}").to_lowercase())
}
