//! Interpretations, from a program's own statements or from a data file in any of the formats.

mod blocks;
mod embedded;
mod json;
mod table;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::parser::Parser;
use crate::{Fault, FileId, Result, Sources, Span, Term, Vocabulary};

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
        text.parse()
            .map_or_else(|_| Self::Text(text.to_owned()), Self::Number)
    }
}

impl std::fmt::Display for Id {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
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
    /// Indices into [`Data::atoms`], with the observed values.
    pub literals: Vec<(u32, bool)>,
    /// How many times it counts.
    pub weight: f64,
    /// Where it is written.
    pub span: Span,
}

/// A set of interpretations.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// The observed atoms, each with a place where it is written.
    pub atoms: Vec<(Term, Span)>,
    /// The interpretations.
    pub rows: Vec<Row>,
    /// The ids under `#train`, each with its place.
    pub train: Vec<(Id, Span)>,
    /// The ids under `#test`, each with its place.
    pub test: Vec<(Id, Span)>,
    /// What was skipped.
    pub warnings: Vec<Fault>,
    spellings: FxHashMap<String, u32>,
}

#[derive(PartialEq)]
enum Format {
    Json,
    Blocks,
    Statements,
    Table,
}

/// Tells the format by the content, since file names often mislead.
fn format_of(text: &str) -> Format {
    let starts = |prefixes: &[&str]| {
        text.lines().any(|line| {
            prefixes
                .iter()
                .any(|prefix| line.trim_start().starts_with(prefix))
        })
    };
    match text.trim_start().chars().next() {
        Some('{' | '[') => Format::Json,
        _ if starts(&["evidence(", "evidence ("]) => Format::Blocks,
        _ if starts(&["#positive", "#negative"]) => Format::Statements,
        _ => Format::Table,
    }
}

/// The program that a JSON file names.
pub fn named_program(sources: &Sources, file: FileId) -> Result<Option<String>> {
    if format_of(sources.text(file)) == Format::Json {
        json::program(sources, file)
    } else {
        Ok(None)
    }
}

impl Data {
    /// Adds the interpretations of a data file for the program with this `vocabulary`.
    pub fn add_file(
        &mut self,
        sources: &Sources,
        file: FileId,
        vocabulary: &Vocabulary,
    ) -> Result<()> {
        match format_of(sources.text(file)) {
            Format::Json => self.add_json(sources, file),
            Format::Blocks => self.add_blocks(sources, file),
            Format::Statements => self.add_statements(&crate::parser::parse_program(
                sources,
                sources.whole(file),
                crate::Dialect::Asp,
            )?),
            Format::Table => self.add_table(sources, file, vocabulary),
        }
    }

    /// The index of `atom`, which must stand for one ground atom.
    fn intern(&mut self, atom: &Term, span: Span) -> Result<u32> {
        let is_open = |term: &Term| {
            matches!(
                term,
                Term::Var(_) | Term::Pool(_) | Term::Binary(crate::BinaryOp::Range, ..)
            )
        };
        if atom.contains(&is_open) {
            let help = "an observation has no variables, intervals or pools; constants start with a lower-case letter";
            return Err(Fault::new(span, format!("`{atom}` is not one ground atom")).help(help));
        }
        Ok(*self.spellings.entry(atom.to_string()).or_insert_with(|| {
            self.atoms.push((atom.clone(), span));
            self.atoms.len() as u32 - 1
        }))
    }

    /// The index of the atom spelled `text`, somewhere in `span`.
    fn intern_text(&mut self, text: &str, span: Span) -> Result<u32> {
        if let Some(&index) = self.spellings.get(text) {
            return Ok(index);
        }
        let help = "an atom starts with a lower-case letter, as in `edge(1,2)`";
        let atom = parse_atom(text).ok_or_else(|| {
            Fault::new(span, format!("`{text}` is not an atom"))
                .on(text)
                .help(help)
        })?;
        let index = self.intern(&atom, span)?;
        self.spellings.insert(text.to_owned(), index);
        Ok(index)
    }

    fn push(&mut self, id: Option<Id>, literals: Vec<(u32, bool)>, weight: f64, span: Span) {
        let id = id.unwrap_or(Id::Number(self.rows.len() as i64 + 1));
        self.rows.push(Row {
            id,
            literals,
            weight,
            span,
        });
    }
}

fn parse_atom(text: &str) -> Option<Term> {
    let mut sources = Sources::default();
    let file = sources.add("", text);
    Parser::whole(&sources, sources.whole(file), Parser::atom).ok()
}

/// Reads a truth value; the inner `None` is "unobserved".
fn truth(text: &str) -> Option<Option<bool>> {
    match text.trim().to_ascii_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "true" | "t" | "yes" | "y" => Some(Some(true)),
        "0" | "0.0" | "0,0" | "false" | "f" | "no" | "n" => Some(Some(false)),
        "" | "?" | "na" | "n/a" | "#n/a" | "nan" | "null" | "none" => Some(None),
        _ => None,
    }
}

fn not_a_truth(atom: &str, value: &str, span: Span) -> Fault {
    let help = "write 1 or 0, true or false, yes or no; null, ? or NA is unobserved";
    Fault::new(span, format!("`{value}` is not a truth value for `{atom}`"))
        .on(value)
        .help(help)
}

fn weight(text: &str, span: Span) -> Result<f64> {
    let weight = text
        .parse()
        .ok()
        .filter(|weight: &f64| weight.is_finite() && *weight >= 0.0);
    let help = "a weight is a number of at least 0, with `.` as its decimal point";
    weight.ok_or_else(|| {
        Fault::new(span, format!("`{text}` is not a weight"))
            .on(text)
            .help(help)
    })
}
