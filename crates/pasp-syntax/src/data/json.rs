//! JSON and JSON Lines. Values are kept as slices of the file until they are used, so that errors have a place.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::{Data, Id, not_a_truth, truth, weight};
use crate::{Fault, FileId, Result, Sources, Span};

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
    fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(key))
            .map(|&(_, value)| value)
    }
}

#[derive(Clone, Copy)]
struct Json<'a> {
    text: &'a str,
    file: FileId,
}

impl<'a> Json<'a> {
    fn span(self, value: &RawValue) -> Span {
        let start = value.get().as_ptr() as usize - self.text.as_ptr() as usize;
        Span::new(self.file, start..start + value.get().len())
    }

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

    fn malformed(self, error: &serde_json::Error) -> Fault {
        let line: usize = self
            .text
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1))
            .map(str::len)
            .sum();
        let offset = (line + error.column().saturating_sub(1)).min(self.text.trim_end().len());
        let at = (0..=offset)
            .rfind(|&at| self.text.is_char_boundary(at))
            .unwrap_or(0);
        let message = error.to_string();
        Fault::new(
            Span::new(self.file, at..at),
            format!(
                "malformed JSON: {}",
                message.split(" at line ").next().unwrap_or(&message)
            ),
        )
    }
}

pub(super) fn program(sources: &Sources, file: FileId) -> Result<Option<String>> {
    let json = Json {
        text: sources.text(file),
        file,
    };
    let first = json
        .values()
        .next()
        .transpose()?
        .and_then(|value| json.read::<Members>(value, "").ok());
    let path = first
        .filter(|members| members.get("interpretations").is_some())
        .and_then(|members| members.get("program"));
    path.map_or(Ok(None), |path| {
        json.read(path, "the path of the program, as a string")
    })
}

impl Data {
    pub(super) fn add_json(&mut self, sources: &Sources, file: FileId) -> Result<()> {
        let json = Json {
            text: sources.text(file),
            file,
        };
        for value in json.values() {
            let value = value?;
            let list = if value.get().starts_with('[') {
                Some(value)
            } else {
                json.read::<Members>(value, "an object")?
                    .get("interpretations")
            };
            let rows = list.map_or(Ok(vec![value]), |list| {
                json.read(list, "a list of interpretations")
            })?;
            rows.into_iter()
                .try_for_each(|row| self.add_json_row(json, row))?;
        }
        Ok(())
    }

    fn add_json_row<'a>(&mut self, json: Json<'a>, row: &'a RawValue) -> Result<()> {
        let (mut id, mut literals, mut count) = (None, Vec::new(), 1.0);
        for (key, value) in json
            .read::<Members>(
                row,
                r#"an interpretation, such as {"true": ["a"], "false": ["b"]}"#,
            )?
            .0
        {
            let (span, text) = (json.span(value), value.get().trim_matches('"'));
            let is_truth = ["true", "false", "null"].contains(&value.get());
            match key.to_ascii_lowercase().as_str() {
                side @ ("true" | "false" | "positive" | "negative") if !is_truth => {
                    for atom in json.read::<Vec<&RawValue>>(value, "a list of atoms")? {
                        let name: String = json.read(atom, "an atom, as a string")?;
                        literals.push((
                            self.intern_text(&name, json.span(atom))?,
                            side == "true" || side == "positive",
                        ));
                    }
                }
                "true" | "false" | "id" if value.get() == "null" => {}
                "weight" if !is_truth || text == "null" => count = weight(text, span)?,
                "id" if !is_truth => {
                    id = Some(
                        json.read(value, "")
                            .map_or_else(|_| Id::parse(text), Id::Text),
                    )
                }
                _ if text.starts_with(['[', '{']) => {
                    let help =
                        "lists stand under `interpretations`, and atoms under `true` and `false`";
                    return Err(Fault::new(span, format!("unknown key `{key}`")).help(help));
                }
                _ => {
                    let observed = truth(text).ok_or_else(|| not_a_truth(&key, text, span))?;
                    let atom = self.intern_text(&key, json.span(row))?;
                    literals.extend(observed.map(|observed| (atom, observed)));
                }
            }
        }
        self.push(id, literals, count, json.span(row));
        Ok(())
    }
}
