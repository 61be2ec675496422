//! The cells of a table's header, to the headings that were meant.
//!
//! People write `edge(1,2)` in a CSV header without quotes, and a CSV reader splits it. So cells
//! are joined again for as long as a parenthesis or a quote of the atom is open. The program's own
//! lexer decides that, and it counts no parenthesis inside a string, as in `n("(")`.

use crate::lexer::{Class, Lexer};
use crate::{Dialect, FileId};

/// How a heading ends so far.
enum Ending {
    Complete,
    InParentheses,
    InString,
}

/// The headings of a header whose cells had `separator` between them.
pub(super) fn headings(cells: &csv::StringRecord, separator: u8) -> Vec<String> {
    let mut headings = Vec::new();
    let mut cells = cells.iter();
    while let Some(first) = cells.next() {
        let mut heading = first.to_owned();
        loop {
            let joint = match ending(trimmed(&heading)) {
                Ending::Complete => break,
                // A spreadsheet that has split `edge(1,2)` saves it with its own separator.
                Ending::InParentheses => ',',
                Ending::InString => char::from(separator),
            };
            let Some(next) = cells.next() else { break };
            heading.push(joint);
            heading.push_str(next);
        }
        headings.push(unquoted(trimmed(&heading)));
    }
    headings
}

/// A cell without the spaces around it, visible or not.
pub(super) fn trimmed(cell: &str) -> &str {
    const ZERO_WIDTH_SPACE: char = '\u{200b}';
    cell.trim().trim_matches(ZERO_WIDTH_SPACE)
}

fn ending(heading: &str) -> Ending {
    // Quotes after a space are not quotes to a CSV reader, which leaves them in the cell.
    if heading.starts_with('"') {
        let is_closed = heading.matches('"').count().is_multiple_of(2);
        return if is_closed {
            Ending::Complete
        } else {
            Ending::InString
        };
    }

    let mut lexer = Lexer::new(heading, FileId::default(), 0, Dialect::Asp);
    let mut open = 0;
    loop {
        let token = lexer.next();
        match (token.class, token.text) {
            (_, "(") => open += 1,
            (_, ")") => open -= 1,
            (Class::Broken(_), _) if open > 0 => return Ending::InString,
            (Class::End, _) if open > 0 => return Ending::InParentheses,
            (Class::End, _) => return Ending::Complete,
            _ => {}
        }
    }
}

/// Takes away the CSV quotes that the reader left.
fn unquoted(heading: &str) -> String {
    match heading
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(inner) => inner.replace("\"\"", "\""),
        None => heading.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str, separator: u8) -> Vec<String> {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .from_reader(line.as_bytes());
        headings(reader.headers().unwrap(), separator)
    }

    #[test]
    fn parentheses_in_strings_are_not_counted() {
        assert_eq!(read(r#""n(""("")",b"#, b','), [r#"n("(")"#, "b"]);
        assert_eq!(
            read(r#"n(")",1),n('('),b'"#, b','),
            [r#"n(")",1)"#, "n('(')", "b'"]
        );
        assert_eq!(
            read(r#"b, "n(""("",1)", c"#, b','),
            ["b", r#"n("(",1)"#, "c"]
        );
    }

    #[test]
    fn a_split_string_comes_back_as_it_was() {
        assert_eq!(read(r#"n("a, b"),c"#, b','), [r#"n("a, b")"#, "c"]);
        assert_eq!(read(r#"n("a;b");e(1;2)"#, b';'), [r#"n("a;b")"#, "e(1,2)"]);
    }
}
