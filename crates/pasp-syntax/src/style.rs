//! Which of the two readers a program gets.
//!
//! A program is *Prolog-style* if all its files are in the Prolog dialect, and Prolog's reader takes
//! them. Any other is an answer set program as a whole. The first is tried first.

use crate::load::Root;
use crate::prolog::{Declarations, Operators, clingo_instance};
use crate::{Dialect, Document, Fault, Result};

impl Document {
    /// Adds the statements of a file that was named directly.
    pub(crate) fn add_root(&mut self, root: Root) -> Result<()> {
        if self.roots.is_empty() && root.dialect == Dialect::Prolog {
            self.prolog = Some(Declarations::default());
            self.sources.operators = Some(Operators::standard().clone());
        }
        self.roots.push(root.clone());

        let mut as_prolog = Ok(());
        if self.prolog.is_none() || root.dialect == Dialect::Prolog {
            as_prolog = self.read_root(&root);
        }
        let Some(declarations) = &mut self.prolog else {
            return as_prolog;
        };
        let is_doubtful = std::mem::take(&mut declarations.is_doubtful);
        // A task writes its program as one file.
        let is_whole = !is_doubtful && self.roots.len() == 1 && self.includes.is_empty();
        let instance = is_whole
            .then(|| clingo_instance(&self.statements))
            .flatten();
        if root.dialect == Dialect::Prolog && !is_doubtful && instance.is_none() {
            return as_prolog;
        }

        let mut other = self.unread();
        let Err(fault) = other.read_all() else {
            *self = other;
            self.warnings.extend(instance);
            return Ok(());
        };
        other.sources.operators = self.sources.operators.take();
        self.sources = other.sources;
        match as_prolog {
            Err(own) => Err(likelier(own, fault)),
            Ok(()) if root.dialect == Dialect::Prolog => Ok(()),
            Ok(()) => Err(fault),
        }
    }

    /// Whether the program was read as Prolog reads it.
    pub fn is_prolog_style(&self) -> bool {
        self.prolog.is_some()
    }

    /// Whether `text`, which was made of this answer set program, has lost all that made it one.
    pub(crate) fn would_become_prolog(&self, text: &str) -> bool {
        if self.is_prolog_style() || self.differs_from(Dialect::Prolog) {
            return false;
        }
        let mut again = Self::default();
        again.add_text("", text, Dialect::Prolog).is_ok() && again.is_prolog_style()
    }

    /// The same texts as an answer set program, if they can be read so.
    pub fn as_answer_set_program(&self) -> Option<Self> {
        let mut other = self.unread();
        other.read_all().ok()?;

        let mut spans = Vec::from_iter(self.interventions.iter().map(|own| own.span));
        spans.dedup();
        for span in spans {
            other.add_interventions(span).ok()?;
        }
        (other.sources.count() == self.sources.count()).then_some(other)
    }

    fn read_all(&mut self) -> Result<()> {
        for root in self.roots.clone() {
            self.read_root(&root)?;
        }
        Ok(())
    }
}

/// Of the faults that the two readers found, that of the one which came further.
fn likelier(as_prolog: Fault, as_clingo: Fault) -> Fault {
    match (as_prolog.span(), as_clingo.span()) {
        (Some(own), Some(other)) if own.file != other.file => as_prolog,
        (Some(own), Some(other)) if own.range().start > other.range().start => as_prolog,
        _ => as_clingo,
    }
}
