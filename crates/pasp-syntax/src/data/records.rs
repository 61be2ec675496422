//! The lines of a table, and the places of their cells.

use super::heading::trimmed;
use crate::{FileId, Span};

/// A line of the table that has some content.
pub(super) struct Record<'t> {
    pub raw_cells: csv::StringRecord,
    /// The text of its first line.
    pub span: Span,
    /// The text from there to the end of the file.
    rest: &'t str,
    separator: u8,
}

/// The records of `text` that have any content.
pub(super) fn records(text: &str, file: FileId, separator: u8) -> impl Iterator<Item = Record<'_>> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());

    let records = reader.into_records().map(move |raw_cells| {
        let raw_cells = raw_cells.expect("text in memory with any number of cells can be read");
        let position = raw_cells.position().expect("the reader counts bytes");

        // The reader counts the empty lines before a record as its own.
        let rest = text[position.byte() as usize..].trim_start_matches('\n');
        let start = text.len() - rest.len();
        let length = rest.find('\n').unwrap_or(rest.len());
        Record {
            raw_cells,
            span: Span::new(file, start..start + length),
            rest,
            separator,
        }
    });
    records.filter(|record| record.cells().any(|cell| !cell.is_empty()))
}

impl Record<'_> {
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.raw_cells.iter().map(trimmed)
    }

    /// The text of the cell with this `index`, with any quotes.
    pub fn cell_span(&self, index: usize) -> Span {
        let mut start = 0;
        for _ in 0..index {
            start = (start + self.cell_length(start) + 1).min(self.rest.len());
        }

        let offset = self.span.range().start + start;
        Span::new(self.span.file, offset..offset + self.cell_length(start))
    }

    /// Whether a quote opens a cell and never closes, so that the cell takes in all later lines.
    pub fn open_quote(&self) -> Option<Span> {
        let last = self.raw_cells.len() - 1;
        if !self.raw_cells[last].contains('\n') {
            return None;
        }

        let span = self.cell_span(last);
        let cell = &self.rest[span.range().start - self.span.range().start..];
        quoted_length(cell.as_bytes()).is_none().then_some(span)
    }

    fn cell_length(&self, start: usize) -> usize {
        let bytes = &self.rest.as_bytes()[start..];
        let quoted = quoted_length(bytes).unwrap_or(bytes.len());
        let is_inside = |&&byte: &&u8| byte != self.separator && byte != b'\n';
        quoted + bytes[quoted..].iter().take_while(is_inside).count()
    }
}

/// The length of the quoted text that `bytes` start with, which may be 0. None if it has no end.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    // A doubled quote reads as two quoted texts in a row.
    let mut length = 0;
    while bytes.get(length) == Some(&b'"') {
        length += 2 + bytes[length + 1..].iter().position(|&byte| byte == b'"')?;
    }
    Some(length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_found_past_quoted_separators_and_lines() {
        let text = "h\n\n\"a,\"\"b\"\"\nc\",5\" é,,z\nnext\n";
        let record = records(text, FileId::default(), b',').nth(1).unwrap();

        let cells = [0, 1, 2, 3].map(|index| &text[record.cell_span(index).range()]);

        assert_eq!(cells, ["\"a,\"\"b\"\"\nc\"", "5\" é", "", "z"]);
        assert!(record.open_quote().is_none());
    }
}
