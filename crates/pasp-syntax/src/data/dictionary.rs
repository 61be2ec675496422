//! The program's words, found by the ways in which a table spells them.

use rustc_hash::FxHashMap;

use crate::Number;

/// Spellings, each with what it stands for.
pub(super) struct Dictionary<T> {
    by_outline: FxHashMap<String, Vec<(String, T)>>,
}

impl<T> Default for Dictionary<T> {
    fn default() -> Self {
        let by_outline = FxHashMap::default();
        Self { by_outline }
    }
}

impl<T: PartialEq> Dictionary<T> {
    pub fn add(&mut self, spelling: &str, meaning: T) {
        let entries = self.by_outline.entry(outline(spelling)).or_default();
        let is_same = |(own, other): &(String, T)| own == spelling && *other == meaning;
        if !entries.iter().any(is_same) {
            entries.push((spelling.to_owned(), meaning));
        }
    }

    /// What `text` may stand for: the words that are spelled so, or else those that differ only in
    /// letter case, or else all with its outline.
    pub fn find(&self, text: &str) -> Vec<&T> {
        let Some(entries) = self.by_outline.get(&outline(text)) else {
            return Vec::new();
        };

        let lower_case = text.to_lowercase();
        let distance = |spelling: &str| (spelling != text, spelling.to_lowercase() != lower_case);
        let least = entries.iter().map(|(spelling, _)| distance(spelling)).min();

        let mut meanings = Vec::new();
        for (spelling, meaning) in entries {
            if Some(distance(spelling)) == least && !meanings.contains(&meaning) {
                meanings.push(meaning);
            }
        }
        meanings
    }
}

/// What the spellings of one word share. That is the value of a number. Of other words it is the
/// lower case, without the spaces, hyphens and underscores that stand beside a letter.
fn outline(text: &str) -> String {
    if let Some(number) = number(text) {
        // No word has upper case in its outline, so the date `1/2` stays apart from 0.5.
        return format!("N{}", number.lossless());
    }

    let characters = Vec::from_iter(text.to_lowercase().chars());
    let mut outline = String::with_capacity(text.len());
    for (at, &character) in characters.iter().enumerate() {
        let is_joint = matches!(character, ' ' | '\u{a0}' | '-' | '_')
            && (1..characters.len() - 1).contains(&at)
            && (characters[at - 1].is_alphabetic() || characters[at + 1].is_alphabetic());
        if !is_joint {
            outline.push(character);
        }
    }
    outline
}

/// A number as spreadsheets write it: `2`, `2.00`, `+2` or `2,0`. In `2,000` the comma could mean
/// either, so that is none.
pub(super) fn number(text: &str) -> Option<Number> {
    let text = text.replace('\u{2212}', "-");
    if text.contains('/') {
        return None;
    }

    match text.split_once(',') {
        Some((_, fraction)) if fraction.len() == 3 => None,
        Some((whole, fraction)) => Number::parse(&format!("{whole}.{fraction}")),
        None => Number::parse(&text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_spellings_win() {
        let mut dictionary = Dictionary::default();
        for word in [
            "veryHigh",
            "very_high",
            "low",
            "2",
            "-2",
            "12",
            "0.5",
            "2000",
        ] {
            dictionary.add(word, word);
        }

        for (text, wanted) in [
            ("very_high", &["very_high"][..]),
            ("VERYHIGH", &["veryHigh"]),
            ("Very high", &["veryHigh", "very_high"]),
            ("LOW", &["low"]),
            ("-low", &[]),
            ("2.00", &["2"]),
            ("02", &["2"]),
            ("\u{2212}2", &["-2"]),
            ("0,50", &["0.5"]),
            ("1/2", &[]),
            ("1-2", &[]),
            ("2,000", &[]),
            ("", &[]),
        ] {
            let found = Vec::from_iter(dictionary.find(text).into_iter().copied());
            assert_eq!(found, wanted, "{text}");
        }
    }

    #[test]
    fn a_word_with_a_slash_is_no_fraction() {
        let mut dictionary = Dictionary::default();
        dictionary.add("1/2", "date");
        dictionary.add("0.25", "number");

        assert_eq!(dictionary.find("1/2"), [&"date"]);
        assert!(dictionary.find("0.5").is_empty());
        assert!(dictionary.find("1/4").is_empty());
    }
}
