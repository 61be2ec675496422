//! CSV and TSV with an atom for each column, as spreadsheets save them.
//!
//! Neither the separator nor the line of the header is known in advance. The header is the line
//! near the top that, under some separator, names the most atoms of the program.

use std::cmp::Reverse;

use super::heading::{headings, trimmed};
use super::{Data, Draft, Id, Truth, parse_atom, parse_weight};
use crate::{Fault, FileId, Result, Sources, Span, Vocabulary};

const SEPARATORS: [u8; 4] = *b",;\t|";

/// A line of the table that has some content.
struct Record {
    raw_cells: csv::StringRecord,
    /// The text of its first line.
    span: Span,
}

impl Record {
    fn cells(&self) -> impl Iterator<Item = &str> {
        self.raw_cells.iter().map(trimmed)
    }
}

/// A record that is read as the header.
struct Header {
    separator: u8,
    /// How many records stand above it.
    position: usize,
    record: Record,
    headings: Vec<String>,
    /// How many of the headings are atoms of the program.
    known: usize,
}

enum Column {
    Atom(u32),
    Weight,
    Id,
    /// No heading: row numbers if it comes first, and otherwise it must be empty.
    Unnamed,
}

impl Data {
    pub(super) fn add_table(
        &mut self,
        sources: &Sources,
        file: FileId,
        vocabulary: &Vocabulary,
    ) -> Result<()> {
        let text = sources.text(file);
        let Some(header) = self.find_header(text, file, vocabulary) else {
            return Ok(());
        };
        let columns = self.columns(&header, vocabulary)?;

        for (position, record) in records(text, file, header.separator).enumerate() {
            if position < header.position {
                // Excel's `sep=;` is no title.
                if !sources.slice(record.span).starts_with("sep=") {
                    let message = "this line stands above the header, and is skipped";
                    self.warnings.push(Fault::new(record.span, message));
                }
                continue;
            }

            // The header comes again where tables have been joined.
            if !record.cells().eq(header.record.cells()) {
                self.add_record(&columns, &header.headings, &record)?;
            }
        }
        Ok(())
    }

    /// The best header, if the table has any content. Of equally good ones, the first and widest.
    fn find_header(&self, text: &str, file: FileId, vocabulary: &Vocabulary) -> Option<Header> {
        let mut candidates = Vec::new();
        for separator in SEPARATORS {
            let top = records(text, file, separator).take(self.limits.title_lines);
            for (position, record) in top.enumerate() {
                let headings = headings(&record.raw_cells, separator);
                let known = (headings.iter())
                    .filter(|heading| known_spelling(heading, vocabulary).is_some())
                    .count();
                candidates.push(Header {
                    separator,
                    position,
                    record,
                    headings,
                    known,
                });
            }
        }

        candidates.into_iter().min_by_key(|header| {
            (
                Reverse(header.known),
                header.position,
                Reverse(header.headings.len()),
            )
        })
    }

    fn columns(&mut self, header: &Header, vocabulary: &Vocabulary) -> Result<Vec<Column>> {
        let span = header.record.span;
        if header.known == 0 {
            let fault = Fault::new(span, "no heading of this table is an atom of the program");
            let help =
                "a table has an atom for each column, with commas, semicolons or tabs between them";
            return Err(fault.help(help));
        }

        let mut columns = Vec::new();
        for heading in &header.headings {
            // An atom of the program may be called `weight` or `id`.
            let spelling = known_spelling(heading, vocabulary);
            columns.push(match (spelling, heading.to_lowercase().as_str()) {
                (Some(spelling), _) => Column::Atom(self.intern_text(&spelling, span)?),
                (None, "") => Column::Unnamed,
                (None, "weight") => Column::Weight,
                (None, "id") => Column::Id,
                (None, _) => Column::Atom(self.intern_text(heading, span)?),
            });
        }

        // Spreadsheets pad their lines with empty cells.
        while matches!(columns.last(), Some(Column::Unnamed)) {
            columns.pop();
        }
        Ok(columns)
    }

    fn add_record(
        &mut self,
        columns: &[Column],
        headings: &[String],
        record: &Record,
    ) -> Result<()> {
        let span = record.span;
        let width = columns.len();
        let count = record.raw_cells.len();
        if count < width || record.cells().skip(width).any(|cell| !cell.is_empty()) {
            let message = format!("this row has {count} cells, and the header has {width}");
            return Err(Fault::new(span, message));
        }

        let mut draft = Draft::new();
        for (index, (column, cell)) in columns.iter().zip(record.cells()).enumerate() {
            match *column {
                Column::Weight if cell.is_empty() => {
                    let fault = Fault::new(span, "this row's weight is empty");
                    return Err(fault.help("write 1 to count it once"));
                }
                _ if cell.is_empty() => {}
                Column::Atom(atom) => {
                    draft.observe(atom, Truth::parse(cell, &headings[index], span)?)
                }
                Column::Weight => draft.weight = parse_weight(cell, span)?,
                Column::Unnamed if index > 0 => {
                    return Err(Fault::new(
                        span,
                        format!("column {} has no heading", index + 1),
                    ));
                }
                Column::Id | Column::Unnamed => draft.id = Some(Id::parse(cell)),
            }
        }

        self.push(draft, span);
        Ok(())
    }
}

/// The records of `text` that have any content.
fn records(text: &str, file: FileId, separator: u8) -> impl Iterator<Item = Record> {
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
        let span = Span::new(file, start..start + length);
        Record { raw_cells, span }
    });
    records.filter(|record| record.cells().any(|cell| !cell.is_empty()))
}

/// The spelling under which the program knows a heading: as it is, or in lower case.
fn known_spelling(heading: &str, vocabulary: &Vocabulary) -> Option<String> {
    let is_known = |text: &String| parse_atom(text).is_some_and(|atom| vocabulary.defines(&atom));
    [heading.to_owned(), heading.to_lowercase()]
        .into_iter()
        .find(is_known)
}
