//! Readable tables and numbers.

use pasp::{Answer, Parameter, Status};

/// A longer cell sticks out of its column, so that it does not widen every row.
const MAX_COLUMN_WIDTH: usize = 200;
/// How many derivatives of a query are shown.
const SHOWN_DERIVATIVES: usize = 20;

/// Left-aligned columns under `headings`, if there are any.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut lines: Vec<Vec<String>> = Vec::new();
    if !headings.is_empty() {
        lines.push(headings.iter().map(ToString::to_string).collect());
    }
    lines.extend(rows);

    let widths = column_widths(&lines);
    let mut text = String::new();
    for cells in &lines {
        let mut line = String::new();
        for (cell, width) in cells.iter().zip(&widths) {
            line += &format!("{cell:width$}  ");
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

fn column_widths(rows: &[Vec<String>]) -> Vec<usize> {
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().clamp(*width, MAX_COLUMN_WIDTH);
        }
    }
    widths
}

/// Names with their values, one on each line.
#[derive(Default)]
pub struct Fields {
    rows: Vec<Vec<String>>,
}

impl Fields {
    pub fn add(&mut self, name: &str, value: impl ToString) {
        self.rows.push(vec![name.to_owned(), value.to_string()]);
    }

    pub fn add_status(&mut self, status: Status) {
        self.add("status", format!("{status:?}").to_lowercase());
    }

    /// Adds the line on the worlds without an answer set, if they have any mass.
    pub fn add_inconsistent(&mut self, mass: f64) {
        if mass > 0.0 {
            self.add("mass without answer sets", number(mass, 10));
        }
    }

    pub fn into_text(self) -> String {
        table(&[], self.rows)
    }
}

/// Some names on one line.
pub fn list(names: &[String]) -> String {
    if names.is_empty() {
        "(none)".to_owned()
    } else {
        names.join(", ")
    }
}

/// `value` to `digits` significant digits, without trailing zeros.
pub fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1)
        .parse()
        .expect("a printed float reads back");

    if rounded == 0.0 {
        // Negative zero too.
        "0".to_owned()
    } else if (1e-5..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The bounds of each query.
pub fn answers(answers: &[Answer]) -> String {
    let mut rows = Vec::new();
    for answer in answers {
        rows.push(vec![
            question(answer),
            number(answer.lower, 10),
            number(answer.upper, 10),
        ]);
    }
    table(&["query", "lower", "upper"], rows)
}

/// The query of an answer, with its evidence.
pub fn question(answer: &Answer) -> String {
    match answer.evidence.as_str() {
        "" => answer.query.clone(),
        evidence => format!("{} | {evidence}", answer.query),
    }
}

/// The largest derivatives of an answer as a paragraph, if it has any.
pub fn sensitivity(answer: &Answer) -> String {
    let Some(entries) = &answer.sensitivity else {
        return String::new();
    };

    let mut rows = Vec::new();
    for entry in entries.iter().take(SHOWN_DERIVATIVES) {
        rows.push(vec![
            entry.name.clone(),
            entry.line.to_string(),
            number(entry.probability, 6),
            number(entry.lower, 6),
            number(entry.upper, 6),
        ]);
    }
    let hidden = entries.len() - rows.len();

    let mut text = format!("\nderivatives of {}\n", question(answer));
    text += &table(&["by", "line", "probability", "lower", "upper"], rows);
    if hidden > 0 {
        text += &format!("and {hidden} more, which `--json` lists\n");
    }
    text
}

/// The probability of each parameter. `unused` marks one that nothing bears on.
pub fn parameters(parameters: &[Parameter], unused: &str) -> String {
    let mut rows = Vec::new();
    for parameter in parameters {
        let mut row = vec![parameter.name.clone(), number(parameter.probability, 6)];
        if !parameter.informed {
            row.push(unused.to_owned());
        }
        rows.push(row);
    }
    table(&["parameter", "probability"], rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        assert_eq!(number(0.1 + 0.2, 10), "0.3");
        assert_eq!(number(-1234.5678, 6), "-1234.57");
        assert_eq!(number(1.23456e-9, 3), "1.23e-9");
        assert_eq!(number(-0.0, 3), "0");
        assert_eq!(number(f64::NEG_INFINITY, 3), "-inf");
    }

    #[test]
    fn columns_are_as_wide_as_their_characters() {
        let rows = [vec!["größe".to_owned(), "1".to_owned(), "note".to_owned()]];

        assert_eq!(table(&["a", "bc"], rows), "a      bc\ngröße  1   note\n");
    }
}
