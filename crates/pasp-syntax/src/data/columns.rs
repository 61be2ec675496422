//! What a column observes. Its heading is a cell of a table's header, or a key of JSON records.

use super::spellings::{Meaning, Spellings};
use super::values::alternatives;
use super::{Data, parse_atom};
use crate::{Fault, Result, Signature, Span, Spanned, Term};

/// How many skipped columns get a warning each. The others share one.
const SKIPPED_ONE_BY_ONE: usize = 5;
/// Other names for `weight`. They may as well be notes, so they only get a hint.
const COUNTS: [&str; 6] = ["count", "counts", "freq", "frequency", "n", "weights"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    /// The index of the atom whose truth is in the cells.
    Atom(u32),
    /// The index among the columns of values.
    Values(usize),
    Weight,
    Id,
    /// Notes, or anything else that the program does not have.
    Skipped,
}

impl Data {
    /// The column under `heading`, which stands somewhere in `span` and has this `meaning`.
    pub(super) fn add_column(
        &mut self,
        heading: &str,
        meaning: Meaning,
        span: Span,
    ) -> Result<Column> {
        match meaning {
            Meaning::Atom(atom) => self.intern(&atom, span).map(Column::Atom),
            Meaning::Stem(stem) => self
                .add_value_column(stem, heading, span)
                .map(Column::Values),
            Meaning::Nothing => Ok(Column::Skipped),
            Meaning::Ambiguous(words) => {
                let words = alternatives(&words);
                let message = format!("the heading `{heading}` could have {words}");
                let fault = Fault::new(span, message).on(heading);
                Err(fault.help("spell it as the program does"))
            }
        }
    }

    pub(super) fn warn_of_skipped(&mut self, headings: &[Spanned<String>], spellings: &Spellings) {
        let (first, others) = headings.split_at(headings.len().min(SKIPPED_ONE_BY_ONE));
        for Spanned { value, span } in first {
            self.warnings.push(self.skipping(value, *span, spellings));
        }

        if let Some(Spanned { value, span }) = others.first() {
            let names = Vec::from_iter(others.iter().map(|own| format!("`{}`", own.value)));
            let message = format!("these columns are skipped too: {}", names.join(", "));
            self.warnings.push(Fault::new(*span, message).on(&**value));
        }
    }

    /// The warning for a column that matches nothing.
    fn skipping(&self, heading: &str, span: Span, spellings: &Spellings) -> Fault {
        let message =
            format!("the program has nothing for the column `{heading}`, which is skipped");
        let fault = Fault::new(span, message).on(heading);

        let heading = heading.to_lowercase();
        if COUNTS.contains(&heading.as_str()) {
            return fault.help("if it says how often each row counts, call it `weight`");
        }

        let atom = parse_atom(&heading, None);
        let Some(written) = atom.as_ref().and_then(Term::signature) else {
            return fault;
        };
        match spellings.vocabulary.nearest(written) {
            // `Notes` is no misspelling of a `water` that has its column.
            Some(meant) if written.arity > 0 || !self.observes(meant) => {
                fault.help(format!("did you mean `{meant}`?"))
            }
            _ => fault,
        }
    }

    fn observes(&self, predicate: Signature) -> bool {
        let atoms = self.atoms.iter().map(|atom| &atom.value);
        let patterns = self.value_columns.iter().map(|column| &column.pattern);
        atoms
            .chain(patterns)
            .any(|atom| atom.signature() == Some(predicate))
    }
}
