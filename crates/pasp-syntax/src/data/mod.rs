//! Interpretations, from a program's own statements or from a data file in any of the formats.

mod blocks;
mod columns;
mod dictionary;
mod embedded;
mod heading;
mod json;
mod records;
mod spellings;
mod table;
mod values;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;

pub use spellings::Spellings;
pub use values::ValueColumn;

use crate::parser::{Parser, parse_program};
use crate::prolog::Operators;
use crate::{
    BinaryOp, Dialect, Fault, FileId, Limits, Number, Result, Sources, Span, Spanned, Term,
};

/// What an interpretation is called: its `id`, or else its position from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
pub enum Id {
    /// A number.
    Number(i64),
    /// Any other name.
    Text(String),
}

impl Id {
    fn parse(text: &str) -> Self {
        match text.parse() {
            Ok(number) => Self::Number(number),
            Err(_) => Self::Text(text.to_owned()),
        }
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// One partial interpretation.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its name.
    pub id: Id,
    /// What was observed.
    pub literals: Vec<RowLiteral>,
    /// What the columns of values have, as indices into the result of [`Data::match_cells`].
    pub cells: Vec<u32>,
    /// How many times it counts.
    pub weight: f64,
    /// Where it is written.
    pub span: Span,
}

/// The truth of one atom in one interpretation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowLiteral {
    /// An index into [`Data::atoms`].
    pub atom: u32,
    /// Whether the atom was true.
    pub value: bool,
}

/// A set of interpretations.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// The observed atoms, each with a place where it is written.
    pub atoms: Vec<Spanned<Term>>,
    /// The columns whose cells hold the last argument of an atom.
    pub value_columns: Vec<ValueColumn>,
    /// The interpretations.
    pub rows: Vec<Row>,
    /// The ids under `#train`, each with its place.
    pub train: Vec<Spanned<Id>>,
    /// The ids under `#test`, each with its place.
    pub test: Vec<Spanned<Id>>,
    /// What was skipped.
    pub warnings: Vec<Fault>,
    /// How large the files' parts may be.
    pub limits: Limits,
    /// Whether a table is one of dPASP's, in which 2 is unobserved.
    pub is_for_dpasp: bool,
    /// The index of the atom for each text that has stood for it.
    atom_indices: FxHashMap<String, u32>,
    /// The distinct cells of the columns of values.
    cells: Vec<values::Cell>,
    /// Those of the program, if it is Prolog-style.
    operators: Option<Arc<Operators>>,
}

/// A row while it is read.
struct Draft {
    id: Option<Id>,
    literals: Vec<RowLiteral>,
    cells: Vec<u32>,
    weight: f64,
}

impl Draft {
    /// A row without a name or observations, which counts once.
    fn new() -> Self {
        Self {
            id: None,
            literals: Vec::new(),
            cells: Vec::new(),
            weight: 1.0,
        }
    }

    fn observe(&mut self, atom: u32, truth: Truth) {
        match truth {
            Truth::Observed(value) => self.literals.push(RowLiteral { atom, value }),
            Truth::Unobserved => {}
        }
    }
}

/// What a file says of one atom in one row.
#[derive(Clone, Copy)]
enum Truth {
    Observed(bool),
    Unobserved,
}

impl Truth {
    /// What `word` says, if it is a truth value or a gap.
    fn of(word: &str) -> Option<Self> {
        if is_among(word, &["1", "true", "t", "yes", "y"]) {
            return Some(Self::Observed(true));
        }
        if is_among(word, &["0", "false", "f", "no", "n"]) {
            return Some(Self::Observed(false));
        }
        if is_missing(word) {
            return Some(Self::Unobserved);
        }

        let number = dictionary::number(word)?;
        let holds = number == Number::ONE;
        (holds || number == Number::ZERO).then_some(Self::Observed(holds))
    }

    /// Reads `text`, somewhere in `span`, as the value of `atom`.
    fn parse(text: &str, atom: &dyn fmt::Display, span: Span) -> Result<Self> {
        Self::of(text.trim()).ok_or_else(|| {
            let message = format!("`{text}` is not a truth value for `{atom}`");
            let help = "write 1 or 0, true or false, yes or no; null, ? or NA is unobserved";
            Fault::new(span, message).on(text).help(help)
        })
    }
}

/// Whether `text` says that nothing was observed.
fn is_missing(text: &str) -> bool {
    is_among(
        text,
        &["", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"],
    )
}

fn is_among(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

#[derive(PartialEq)]
enum Format {
    /// JSON or JSON Lines.
    Json,
    /// ProbLog's blocks of evidence.
    Blocks,
    /// PASTA's directives.
    Statements,
    /// CSV or TSV.
    Table,
}

impl Format {
    /// Tells the format by the content, since file names often mislead.
    fn of(text: &str) -> Self {
        let has_line = |start: &str| {
            text.lines()
                .any(|line| line.trim_start().starts_with(start))
        };
        if text.trim_start().starts_with(['{', '[']) {
            Self::Json
        } else if has_line("evidence(") || has_line("evidence (") {
            Self::Blocks
        } else if has_line("#positive") || has_line("#negative") {
            Self::Statements
        } else {
            Self::Table
        }
    }
}

/// The program that a JSON file names.
pub fn named_program(sources: &Sources, file: FileId) -> Result<Option<String>> {
    match Format::of(sources.text(file)) {
        Format::Json => json::program(sources, file),
        _ => Ok(None),
    }
}

impl Data {
    /// Adds the interpretations of a data file for the program with these `spellings`.
    pub fn add_file(
        &mut self,
        sources: &Sources,
        file: FileId,
        spellings: &Spellings,
    ) -> Result<()> {
        self.operators = sources.operators.clone();
        match Format::of(sources.text(file)) {
            Format::Json => self.add_json(sources, file, spellings),
            Format::Blocks => self.add_blocks(sources, file),
            Format::Table => self.add_table(sources, file, spellings),
            Format::Statements => {
                let statements =
                    parse_program(sources, sources.whole(file), Dialect::Asp, self.limits)?;
                self.add_statements(&statements)
            }
        }
    }

    /// The index of `atom`, which must stand for one ground atom.
    fn intern(&mut self, atom: &Term, span: Span) -> Result<u32> {
        require_ground(atom, span)?;

        let next = self.atoms.len() as u32;
        let index = *self.atom_indices.entry(atom.to_string()).or_insert(next);
        if index == next {
            self.atoms.push(Spanned {
                value: atom.clone(),
                span,
            });
        }
        Ok(index)
    }

    /// The index of the atom spelled `text`, somewhere in `span`. Each spelling is parsed once.
    fn intern_text(&mut self, text: &str, span: Span) -> Result<u32> {
        if let Some(&index) = self.atom_indices.get(text) {
            return Ok(index);
        }

        let Some(atom) = parse_atom(text, self.operators.as_ref()) else {
            let help = "an atom starts with a lower-case letter, as in `edge(1,2)`";
            return Err(Fault::new(span, format!("`{text}` is not an atom"))
                .on(text)
                .help(help));
        };
        let index = self.intern(&atom, span)?;
        self.atom_indices.insert(text.to_owned(), index);
        Ok(index)
    }

    /// Adds a row. Without an id, it is called by its position.
    fn push(&mut self, draft: Draft, span: Span) {
        let position = self.rows.len() as i64 + 1;
        self.rows.push(Row {
            id: draft.id.unwrap_or(Id::Number(position)),
            literals: draft.literals,
            cells: draft.cells,
            weight: draft.weight,
            span,
        });
    }
}

fn require_ground(atom: &Term, span: Span) -> Result<()> {
    let is_open = |term: &Term| {
        matches!(
            term,
            Term::Var(_) | Term::Pool(_) | Term::Binary(BinaryOp::Range, ..)
        )
    };
    if atom.contains(&is_open) {
        let help = "an observation has no variables, intervals or pools; constants start with \
                        a lower-case letter";
        return Err(Fault::new(span, format!("`{atom}` is not one ground atom")).help(help));
    }
    Ok(())
}

/// `text` as an atom of a program with these Prolog `operators`, or else of an answer set program.
fn parse_atom(text: &str, operators: Option<&Arc<Operators>>) -> Option<Term> {
    let mut sources = Sources::default();
    sources.operators = operators.cloned();
    let file = sources.add("", text);
    Parser::whole(&sources, sources.whole(file), Parser::atom).ok()
}

/// Reads `text`, somewhere in `span`, as the number of times that a row counts.
fn parse_weight(text: &str, span: Span) -> Result<f64> {
    let as_in_spreadsheets = || dictionary::number(text).map(Number::to_f64);
    match text.parse().ok().or_else(as_in_spreadsheets) {
        Some(weight) if weight.is_finite() && weight >= 0.0 => Ok(weight),
        _ => {
            let help = "a weight is a number of at least 0, such as 1200 or 0.5";
            Err(Fault::new(span, format!("`{text}` is not a weight"))
                .on(text)
                .help(help))
        }
    }
}
