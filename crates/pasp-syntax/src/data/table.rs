//! CSV and TSV with an atom or a variable for each column, as spreadsheets save them.
//!
//! Neither the separator nor the line of the header is known in advance. The header is the line
//! near the top that, under some separator, names the most predicates of the program.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::columns::Column;
use super::dictionary::number;
use super::heading::headings;
use super::records::{Record, records};
use super::spellings::{Meaning, Spellings};
use super::{Data, Draft, Id, Truth, is_missing, parse_weight};
use crate::{Fault, FileId, Result, Sources, Spanned};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// What dPASP writes for an atom that is not observed.
const DPASP_UNOBSERVED: &str = "2";

/// A record that is read as the header.
struct Header<'t> {
    /// The whole table.
    text: &'t str,
    separator: u8,
    /// How many records stand above it.
    position: usize,
    record: Record<'t>,
    headings: Vec<String>,
    /// See [`count_known`].
    known: usize,
}

impl Header<'_> {
    /// The records below it.
    fn rows(&self) -> impl Iterator<Item = Record<'_>> {
        let all = records(self.text, self.record.span.file, self.separator);
        // The header comes again where tables have been joined.
        all.skip(self.position)
            .filter(|record| !record.cells().eq(self.record.cells()))
    }

    /// Whether a cell of the column with this `index` passes `test`.
    fn has_cell(&self, index: usize, test: impl Fn(&str) -> bool) -> bool {
        self.rows()
            .any(|record| record.cells().nth(index).is_some_and(&test))
    }
}

impl Data {
    pub(super) fn add_table(
        &mut self,
        sources: &Sources,
        file: FileId,
        spellings: &Spellings,
    ) -> Result<()> {
        let text = sources.text(file);
        let Some(header) = self.find_header(text, file, spellings) else {
            return Ok(());
        };

        for record in records(text, file, header.separator).take(header.position) {
            // Excel's `sep=;` is no title.
            if !sources.slice(record.span).starts_with("sep=") {
                let message = "this line stands above the header, and is skipped";
                self.warnings.push(Fault::new(record.span, message));
            }
        }

        let columns = self.columns(&header, spellings)?;
        for record in header.rows() {
            self.add_record(&columns, &header.headings, &record)?;
        }
        Ok(())
    }

    /// The best header, if the table has any content. Of equally good ones, the first and widest.
    fn find_header<'t>(
        &self,
        text: &'t str,
        file: FileId,
        spellings: &Spellings,
    ) -> Option<Header<'t>> {
        let mut candidates = Vec::new();
        for separator in SEPARATORS {
            let top = records(text, file, separator).take(self.limits.title_lines);
            for (position, record) in top.enumerate() {
                let headings = headings(&record.raw_cells, separator);
                candidates.push(Header {
                    text,
                    separator,
                    position,
                    record,
                    known: count_known(&headings, spellings),
                    headings,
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

    fn columns(&mut self, header: &Header, spellings: &Spellings) -> Result<Vec<Column>> {
        if header.known == 0 {
            let message = "no heading of this table is an atom of the program";
            let help = "a table has an atom or a predicate for each column, with commas, \
                        semicolons or tabs between them";
            return Err(Fault::new(header.record.span, message).help(help));
        }

        // Spreadsheets pad their lines with empty cells.
        let last_named = header.headings.iter().rposition(|own| !own.is_empty());
        let mut columns = Vec::new();
        for index in 0..last_named.map_or(0, |last| last + 1) {
            columns.push(self.column(header, index, spellings)?);
        }

        let skipped = self.skipped_headings(&columns, header);
        self.warn_of_skipped(&skipped, spellings);
        Ok(columns)
    }

    fn column(&mut self, header: &Header, index: usize, spellings: &Spellings) -> Result<Column> {
        let heading = &header.headings[index];
        let span = header.record.span;
        let special = match heading.to_lowercase().as_str() {
            "weight" => Some(Column::Weight),
            "id" => Some(Column::Id),
            // Pandas and R write their row names so.
            "" if index == 0 => Some(Column::Id),
            _ => None,
        };
        let is_word = |cell: &str| number(cell).is_none() && !is_missing(cell);

        // An atom of the program may be called `weight` or `id`.
        match (spellings.meaning(heading), special) {
            (Meaning::Nothing, Some(special)) => Ok(special),
            (Meaning::Stem(stem), Some(special))
                if special == Column::Id || !header.has_cell(index, is_word) =>
            {
                let message =
                    format!("this column gives each row its {stem}, and not a value of `{stem}/1`");
                let help = format!("for values, write the heading `{stem}()`");
                self.warnings
                    .push(Fault::new(span, message).on(&**heading).help(help));
                Ok(special)
            }
            (meaning, _) => self.add_column(heading, meaning, span),
        }
    }

    /// The headings of the skipped columns. One that has cells but no heading gets a warning here.
    fn skipped_headings(&mut self, columns: &[Column], header: &Header) -> Vec<Spanned<String>> {
        let span = header.record.span;
        let mut skipped = Vec::new();
        for (index, heading) in header.headings[..columns.len()].iter().enumerate() {
            if columns[index] != Column::Skipped {
                continue;
            }

            if !heading.is_empty() {
                let value = heading.clone();
                skipped.push(Spanned { value, span });
            } else if header.has_cell(index, |cell| !cell.is_empty()) {
                let message = format!("column {} has no heading, and is skipped", index + 1);
                self.warnings.push(Fault::new(span, message));
            }
        }
        skipped
    }

    fn add_record(
        &mut self,
        columns: &[Column],
        headings: &[String],
        record: &Record,
    ) -> Result<()> {
        check_shape(columns, record)?;

        let mut draft = Draft::new();
        for (index, (&column, cell)) in columns.iter().zip(record.cells()).enumerate() {
            let span = || record.cell_span(index);
            match column {
                Column::Weight if cell.is_empty() => {
                    let fault = Fault::new(span(), "this row's weight is empty");
                    return Err(fault.help("write 1 to count it once"));
                }
                _ if cell.is_empty() => {}
                Column::Atom(_) if self.is_for_dpasp && cell == DPASP_UNOBSERVED => {}
                Column::Atom(atom) => {
                    let truth = Truth::parse(cell, &headings[index], record.span);
                    draft.observe(atom, truth.map_err(|fault| fault.at(span()))?);
                }
                Column::Values(column) => self.observe_value(column, cell, span, &mut draft),
                Column::Weight => {
                    let weight = parse_weight(cell, record.span);
                    draft.weight = weight.map_err(|fault| fault.at(span()))?;
                }
                Column::Id => draft.id = Some(Id::parse(cell)),
                Column::Skipped => {}
            }
        }

        self.push(draft, record.span);
        Ok(())
    }
}

/// How many distinct `headings` stand for something in the program. Those that could be truth values
/// count as one, since a program may have `t/1` and `f/1`, and a row `T,F`.
fn count_known(headings: &[String], spellings: &Spellings) -> usize {
    let mut known = FxHashSet::default();
    for heading in headings {
        if !matches!(spellings.meaning(heading), Meaning::Nothing) {
            known.insert(Truth::of(heading).is_none().then_some(heading));
        }
    }
    known.len()
}

/// Checks that `record` has a cell for each column. It may end before the last notes.
fn check_shape(columns: &[Column], record: &Record) -> Result<()> {
    if let Some(span) = record.open_quote() {
        return Err(Fault::new(span, "this quote is never closed"));
    }

    let width = columns.len();
    let count = record.raw_cells.len();
    let mut absent = columns.iter().skip(count);
    if absent.any(|&column| column != Column::Skipped)
        || record.cells().skip(width).any(|cell| !cell.is_empty())
    {
        let message = format!("this row has {count} cells, and the header has {width}");
        return Err(Fault::new(record.span, message));
    }
    Ok(())
}
