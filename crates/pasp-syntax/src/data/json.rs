//! JSON and JSON Lines.
//!
//! Values are kept as slices of the file until they are used, so that errors have a place.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::columns::Column;
use super::heading::trimmed;
use super::spellings::Spellings;
use super::{Data, Draft, Id, Truth, parse_weight};
use crate::{Fault, FileId, Result, Sources, Span, Spanned};

/// The members of an object, with any repeated keys.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'a> Members<'a> {
    /// The first value under `key`, in any case.
    fn get(&self, key: &str) -> Option<&'a RawValue> {
        let &(_, value) = self
            .0
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(key))?;
        Some(value)
    }
}

/// The file that raw values are slices of.
#[derive(Clone, Copy)]
struct Json<'a> {
    text: &'a str,
    file: FileId,
}

impl<'a> Json<'a> {
    fn new(sources: &'a Sources, file: FileId) -> Self {
        let text = sources.text(file);
        Self { text, file }
    }

    /// Where a value of this file stands.
    fn span(self, value: &RawValue) -> Span {
        let start = value.get().as_ptr() as usize - self.text.as_ptr() as usize;
        debug_assert!(start + value.get().len() <= self.text.len());
        Span::new(self.file, start..start + value.get().len())
    }

    /// Reads a value as the type that `wanted` describes.
    fn read<T: Deserialize<'a>>(self, value: &'a RawValue, wanted: &str) -> Result<T> {
        serde_json::from_str(value.get())
            .map_err(|_| Fault::new(self.span(value), format!("expected {wanted}")))
    }

    /// The values at the top: one for JSON, one a line for JSON Lines.
    fn values(self) -> impl Iterator<Item = Result<&'a RawValue>> {
        serde_json::Deserializer::from_str(self.text)
            .into_iter()
            .map(move |value| value.map_err(|error| self.malformed(&error)))
    }

    /// The interpretations in a value at the top: a list, an object with a list, or just one.
    fn rows(self, value: &'a RawValue) -> Result<Vec<&'a RawValue>> {
        let mut list = value;
        if !value.get().starts_with('[') {
            match self
                .read::<Members>(value, "an object")?
                .get("interpretations")
            {
                Some(inner) => list = inner,
                None => return Ok(vec![value]),
            }
        }
        self.read(list, "a list of interpretations")
    }

    /// Turns serde's line and column, which count from 1, into a span.
    fn malformed(self, error: &serde_json::Error) -> Fault {
        let lines_before = self
            .text
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let line_start: usize = lines_before.map(str::len).sum();
        let offset = line_start + error.column().saturating_sub(1);

        // An error at the end of the file is shown after the last text, not on an empty line.
        let mut at = offset.min(self.text.trim_end().len());
        while !self.text.is_char_boundary(at) {
            at -= 1;
        }

        let message = error.to_string();
        let why = match message.split_once(" at line ") {
            Some((why, _)) => why,
            None => &message,
        };
        Fault::new(
            Span::new(self.file, at..at),
            format!("malformed JSON: {why}"),
        )
    }
}

/// The path under `program`, in an object that also has `interpretations`. In any other object,
/// `program` would be an atom.
pub(super) fn program(sources: &Sources, file: FileId) -> Result<Option<String>> {
    let json = Json::new(sources, file);
    let Some(first) = json.values().next() else {
        return Ok(None);
    };
    let Ok(members) = serde_json::from_str::<Members>(first?.get()) else {
        return Ok(None);
    };

    match (members.get("interpretations"), members.get("program")) {
        (Some(_), Some(path)) => json.read(path, "the path of the program, as a string"),
        _ => Ok(None),
    }
}

/// The keys that have been met, which are the headings of a table with an object for each row.
struct Keys<'s, 'p> {
    spellings: &'s Spellings<'p>,
    columns: FxHashMap<String, Column>,
    skipped: Vec<Spanned<String>>,
}

impl Keys<'_, '_> {
    /// The column of `data` for `key`, which stands somewhere in `span`.
    fn column(&mut self, key: &str, span: Span, data: &mut Data) -> Result<Column> {
        if let Some(&known) = self.columns.get(key) {
            return Ok(known);
        }

        let column = data.add_column(key, self.spellings.meaning(key), span)?;
        if column == Column::Skipped {
            let value = key.to_owned();
            self.skipped.push(Spanned { value, span });
        }
        self.columns.insert(key.to_owned(), column);
        Ok(column)
    }
}

impl Data {
    pub(super) fn add_json(
        &mut self,
        sources: &Sources,
        file: FileId,
        spellings: &Spellings,
    ) -> Result<()> {
        let json = Json::new(sources, file);
        let mut keys = Keys {
            spellings,
            columns: FxHashMap::default(),
            skipped: Vec::new(),
        };
        for value in json.values() {
            for row in json.rows(value?)? {
                self.add_json_row(json, row, &mut keys)?;
            }
        }

        self.warn_of_skipped(&keys.skipped, spellings);
        Ok(())
    }

    fn add_json_row<'a>(
        &mut self,
        json: Json<'a>,
        row: &'a RawValue,
        keys: &mut Keys,
    ) -> Result<()> {
        let wanted = r#"an interpretation, such as {"true": ["a"], "false": ["b"]}"#;
        let Members(members) = json.read(row, wanted)?;

        let mut draft = Draft::new();
        for (key, value) in members {
            let span = json.span(value);
            let text = value.get().trim_matches('"');

            // A key such as `weight` or `positive` is an atom where its value is a truth value.
            let is_null = value.get() == "null";
            let is_boolean = matches!(value.get(), "true" | "false");
            let is_truth = is_null || is_boolean;
            match key.to_ascii_lowercase().as_str() {
                "true" | "false" | "id" if is_null => {}
                "true" | "positive" if !is_truth => {
                    self.observe_list(json, value, Truth::Observed(true), &mut draft)?;
                }
                "false" | "negative" if !is_truth => {
                    self.observe_list(json, value, Truth::Observed(false), &mut draft)?;
                }
                "weight" if !is_boolean => draft.weight = parse_weight(text, span)?,
                "id" if !is_boolean => draft.id = Some(id(value)),
                _ if text.starts_with(['[', '{']) => {
                    let help =
                        "lists stand under `interpretations`, and atoms under `true` and `false`";
                    return Err(Fault::new(span, format!("unknown key `{key}`")).help(help));
                }
                _ => match keys.column(&key, json.span(row), self)? {
                    Column::Atom(atom) => draft.observe(atom, Truth::parse(text, &key, span)?),
                    Column::Values(column) if !is_null => {
                        let string: Option<String> = serde_json::from_str(value.get()).ok();
                        let cell = string.as_deref().map_or(text, trimmed);
                        self.observe_value(column, cell, || span, &mut draft);
                    }
                    _ => {}
                },
            }
        }

        self.push(draft, json.span(row));
        Ok(())
    }

    /// Gives `truth` to each atom in `list`.
    fn observe_list<'a>(
        &mut self,
        json: Json<'a>,
        list: &'a RawValue,
        truth: Truth,
        draft: &mut Draft,
    ) -> Result<()> {
        for atom in json.read::<Vec<&RawValue>>(list, "a list of atoms")? {
            let name: String = json.read(atom, "an atom, as a string")?;
            draft.observe(self.intern_text(&name, json.span(atom))?, truth);
        }
        Ok(())
    }
}

/// A string stays one, even if it spells a number.
fn id(value: &RawValue) -> Id {
    match serde_json::from_str(value.get()) {
        Ok(text) => Id::Text(text),
        Err(_) => Id::parse(value.get()),
    }
}
