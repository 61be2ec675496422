//! CSV and TSV with an atom for each column, as spreadsheets save them.

use super::{Data, Id, not_a_truth, parse_atom, truth, weight};
use crate::{Fault, FileId, Result, Sources, Span, Vocabulary};

/// How many lines of title may stand above the header.
const TITLE_LINES: usize = 20;

enum Column {
    Atom(u32),
    Weight,
    Id,
    /// No heading: row numbers if it comes first, and otherwise it must be empty.
    Unnamed,
}

/// The records that have any content, each with its text.
fn records(text: &str, file: FileId, separator: u8) -> impl Iterator<Item = (Vec<String>, Span)> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Valid UTF-8 in memory, with any number of fields, cannot fail to be read.
    reader.into_records().flatten().filter_map(move |record| {
        let rest = text
            .get(record.position()?.byte() as usize..)?
            .trim_start_matches('\n');
        let start = text.len() - rest.len();
        let cells: Vec<String> = record
            .iter()
            .map(|cell| cell.trim().trim_matches('\u{200b}').to_owned())
            .collect();
        let span = Span::new(file, start..start + rest.find('\n').unwrap_or(rest.len()));
        cells
            .iter()
            .any(|cell| !cell.is_empty())
            .then_some((cells, span))
    })
}

/// Joins the cells that an unquoted `edge(1,2)` was split into.
fn headings(cells: &[String]) -> Vec<String> {
    let mut headings: Vec<String> = Vec::new();
    for cell in cells {
        match headings.last_mut() {
            Some(last) if last.matches('(').count() > last.matches(')').count() => {
                *last = format!("{last},{cell}")
            }
            _ => headings.push(cell.clone()),
        }
    }
    // Quotes after a space are not quotes to a CSV reader.
    let unquoted = |heading: &String| {
        heading
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .map(str::to_owned)
    };
    headings
        .iter()
        .map(|heading| unquoted(heading).unwrap_or_else(|| heading.clone()))
        .collect()
}

/// The spelling under which the program knows a heading: as it is, or in lower case.
fn known_spelling(heading: &str, vocabulary: &Vocabulary) -> Option<String> {
    let is_known = |text: &String| {
        parse_atom(text)
            .is_some_and(|atom| atom.signature().is_some_and(|p| vocabulary.is_defined(p)))
    };
    [heading.to_owned(), heading.to_lowercase()]
        .into_iter()
        .find(is_known)
}

impl Data {
    pub(super) fn add_table(
        &mut self,
        sources: &Sources,
        file: FileId,
        vocabulary: &Vocabulary,
    ) -> Result<()> {
        let text = sources.text(file);
        // The header is the line that, under some separator, names the most atoms of the program.
        let known = |cells: &[String]| {
            headings(cells)
                .iter()
                .filter_map(|heading| known_spelling(heading, vocabulary))
                .count()
        };
        let candidates = b",;\t|".iter().flat_map(|&separator| {
            records(text, file, separator)
                .take(TITLE_LINES)
                .enumerate()
                .map(move |(line, (cells, _))| (separator, line, cells))
        });
        let best = candidates.min_by_key(|(_, line, cells)| {
            (
                std::cmp::Reverse(known(cells)),
                *line,
                std::cmp::Reverse(headings(cells).len()),
            )
        });
        let Some((separator, skipped, header)) = best else {
            return Ok(());
        };

        let mut records = records(text, file, separator);
        for (_, span) in records
            .by_ref()
            .take(skipped)
            .filter(|(_, span)| !sources.slice(*span).starts_with("sep="))
        {
            self.warnings.push(Fault::new(
                span,
                "this line stands above the header, and is skipped",
            ));
        }
        let span = records.next().map_or(sources.whole(file), |(_, span)| span);
        if known(&header) == 0 {
            let help =
                "a table has an atom for each column, with commas, semicolons or tabs between them";
            return Err(
                Fault::new(span, "no heading of this table is an atom of the program").help(help),
            );
        }
        let headings = headings(&header);
        let columns = headings
            .iter()
            .map(|heading| self.column(heading, span, vocabulary))
            .collect::<Result<Vec<_>>>()?;
        records
            .filter(|(cells, _)| *cells != header)
            .try_for_each(|(cells, span)| self.add_record(&columns, &headings, &cells, span))
    }

    fn column(&mut self, heading: &str, span: Span, vocabulary: &Vocabulary) -> Result<Column> {
        Ok(
            match (
                known_spelling(heading, vocabulary),
                heading.to_lowercase().as_str(),
            ) {
                (Some(spelling), _) => Column::Atom(self.intern_text(&spelling, span)?),
                (None, "") => Column::Unnamed,
                (None, "weight") => Column::Weight,
                (None, "id") => Column::Id,
                (None, _) => Column::Atom(self.intern_text(heading, span)?),
            },
        )
    }

    fn add_record(
        &mut self,
        columns: &[Column],
        headings: &[String],
        cells: &[String],
        span: Span,
    ) -> Result<()> {
        let needed = columns
            .iter()
            .rposition(|column| !matches!(column, Column::Unnamed))
            .map_or(0, |last| last + 1);
        if cells.len() < needed || cells[needed..].iter().any(|cell| !cell.is_empty()) {
            return Err(Fault::new(
                span,
                format!(
                    "this row has {} cells, and the header has {needed}",
                    cells.len()
                ),
            ));
        }
        let (mut id, mut literals, mut count) = (None, Vec::new(), 1.0);
        for (index, (column, cell)) in columns.iter().zip(cells).enumerate() {
            match *column {
                Column::Weight if cell.is_empty() => {
                    return Err(Fault::new(span, "this row's weight is empty")
                        .help("write 1 to count it once"));
                }
                _ if cell.is_empty() => {}
                Column::Atom(atom) => {
                    let observed =
                        truth(cell).ok_or_else(|| not_a_truth(&headings[index], cell, span))?;
                    literals.extend(observed.map(|observed| (atom, observed)));
                }
                Column::Weight => count = weight(cell, span)?,
                Column::Unnamed if index > 0 => {
                    return Err(Fault::new(
                        span,
                        format!("column {} has no heading", index + 1),
                    ));
                }
                Column::Id | Column::Unnamed => id = Some(Id::parse(cell)),
            }
        }
        self.push(id, literals, count, span);
        Ok(())
    }
}
