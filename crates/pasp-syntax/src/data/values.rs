//! Columns of values: under the heading `sky`, the cell `sun` means `sky(sun)`.
//!
//! Only grounding knows which values the program has. So the reader keeps each distinct cell as it
//! is written, and the cells are matched once the program is ground.

use rustc_hash::FxHashMap;

use super::dictionary::Dictionary;
use super::{Data, Draft, is_missing};
use crate::{Fault, Result, Sources, Span, Term, UnaryOp};

/// How many values an error lists.
const SHOWN_VALUES: usize = 20;

/// A column of values.
#[derive(Clone, Debug)]
pub struct ValueColumn {
    /// Its atom, whose last argument is a variable.
    pub pattern: Term,
    /// Where its heading is.
    pub span: Span,
    heading: String,
    /// The index of each text among the cells of all columns.
    cells: FxHashMap<String, u32>,
}

/// A text of one column, where it first stands.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    column: usize,
    text: String,
    span: Span,
}

impl Data {
    /// Adds a column for the atoms that begin as `stem` does, and returns its index.
    pub(super) fn add_value_column(
        &mut self,
        stem: Term,
        heading: &str,
        span: Span,
    ) -> Result<usize> {
        super::require_ground(&stem, span)?;

        self.value_columns.push(ValueColumn {
            pattern: with_argument(stem, Term::Var("Value".to_owned())),
            span,
            heading: heading.to_owned(),
            cells: FxHashMap::default(),
        });
        Ok(self.value_columns.len() - 1)
    }

    /// Adds to `draft` that `column` has `text`, whose place is asked for if it is new.
    pub(super) fn observe_value(
        &mut self,
        column: usize,
        text: &str,
        span: impl FnOnce() -> Span,
        draft: &mut Draft,
    ) {
        let known = &mut self.value_columns[column].cells;
        let cell = known.get(text).copied().unwrap_or_else(|| {
            let cell = self.cells.len() as u32;
            known.insert(text.to_owned(), cell);
            self.cells.push(Cell {
                column,
                text: text.to_owned(),
                span: span(),
            });
            cell
        });
        draft.cells.push(cell);
    }

    /// What each of the [cells](super::Row::cells) observes, if anything. `instances` has the ground
    /// atoms of each column's pattern, each with what stands for it in the result.
    pub fn match_cells<T: Copy>(
        &self,
        instances: &[Vec<(Term, T)>],
        sources: &Sources,
    ) -> Result<Vec<Option<T>>> {
        let columns = Vec::from_iter(instances.iter().map(|own| Values::of(own)));

        let mut observed = Vec::with_capacity(self.cells.len());
        for cell in &self.cells {
            let values = &columns[cell.column];
            observed.push(match values.find(&cell.text)[..] {
                [value] => Some(instances[cell.column][value].1),
                // As a value, `none` more likely means that none of the heads holds.
                [] if is_missing(&cell.text) && !cell.text.eq_ignore_ascii_case("none") => None,
                ref rivals => return Err(self.mismatch(cell, values, rivals, sources)),
            });
        }
        Ok(observed)
    }

    /// Says that `cell` is none of the `values`, or as much one of the `rivals` as the others.
    fn mismatch(&self, cell: &Cell, values: &Values, rivals: &[usize], sources: &Sources) -> Fault {
        let before = &sources.text(cell.span.file)[..cell.span.range().start];
        let row = 1 + before.matches('\n').count();
        let heading = &self.value_columns[cell.column].heading;
        let place = format!("`{}` in row {row}, column `{heading}`,", cell.text);

        let message = if !rivals.is_empty() {
            let rivals = Vec::from_iter(rivals.iter().map(|&rival| values.terms[rival]));
            format!("{place} could be {}", alternatives(&rivals))
        } else if values.terms.is_empty() {
            format!("{place} is no value of the program, which derives none for that column")
        } else {
            let choices = alternatives(&values.terms);
            format!("{place} is no value of the program, which has {choices}")
        };
        Fault::new(cell.span, message).help("an empty cell, ? or NA is unobserved")
    }
}

/// The last arguments of some atoms.
struct Values<'t> {
    terms: Vec<&'t Term>,
    /// The index of each, as the program spells it.
    spelled: FxHashMap<String, usize>,
    /// The same, without the quotes of strings.
    words: Dictionary<usize>,
}

impl<'t> Values<'t> {
    fn of<T>(instances: &'t [(Term, T)]) -> Self {
        let mut values = Self {
            terms: Vec::new(),
            spelled: FxHashMap::default(),
            words: Dictionary::default(),
        };

        for (index, (atom, _)) in instances.iter().enumerate() {
            let term = atom.arguments().last().expect("a pattern has an argument");
            let spelling = term.to_string();
            match term {
                Term::Str(word) => values.words.add(word, index),
                _ => values.words.add(spelling.trim_matches('\''), index),
            }
            values.spelled.insert(spelling, index);
            values.terms.push(term);
        }
        values
    }

    /// The indices of those that `text` may stand for.
    fn find(&self, text: &str) -> Vec<usize> {
        match self.spelled.get(text) {
            Some(&index) => vec![index],
            None => {
                let word = text.trim_matches(['"', '\'']);
                self.words.find(word).into_iter().copied().collect()
            }
        }
    }
}

fn with_argument(atom: Term, argument: Term) -> Term {
    match atom {
        Term::Func(name, mut arguments) => {
            arguments.push(argument);
            Term::Func(name, arguments)
        }
        Term::Unary(UnaryOp::Minus, atom) => {
            Term::Unary(UnaryOp::Minus, Box::new(with_argument(*atom, argument)))
        }
        _ => unreachable!("a stem is one atom"),
    }
}

/// One or more `words` as "`a`, `b` or `c`".
pub(super) fn alternatives(words: &[impl ToString]) -> String {
    let quoted = words.iter().map(|word| format!("`{}`", word.to_string()));
    let mut shown = Vec::from_iter(quoted.take(SHOWN_VALUES));
    if words.len() > SHOWN_VALUES {
        shown.push(format!("{} more", words.len() - SHOWN_VALUES));
    }

    match shown.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => shown.concat(),
    }
}
