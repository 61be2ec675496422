//! Where this parser meets the [Prolog reader](crate::prolog).
//!
//! Tasks such as `#maximize`, options such as a query, and data files have their grammar here. For a
//! Prolog-style program the atoms and bodies in them are Prolog's, and are handed to its reader.

use std::sync::Arc;

use super::Parser;
use crate::ast::{Kind, Statement};
use crate::lexer::Class;
use crate::prolog::{Operators, Reader};
use crate::{Dialect, Result, Sources, Span};

/// The statement at the start of `span`, if it is one that states a task or data.
pub(crate) fn parse_task_statement(
    sources: &Sources,
    span: Span,
    operators: &Arc<Operators>,
) -> Option<Statement> {
    let mut parser = Parser::new(sources, span, Dialect::Prolog);
    parser.operators = Some(operators.clone());
    let first = parser.peek();
    let kind = parser.statement().ok()??;

    let is_task = match kind {
        Kind::Query { .. } | Kind::Optimize(_) | Kind::Sum(_) => true,
        Kind::Observation(_) | Kind::Train(_) | Kind::Test(_) => true,
        _ => first.text == "#learnable",
    };
    let span = parser.since(first.span);
    is_task.then_some(Statement { kind, span })
}

impl Parser<'_> {
    /// Takes what Prolog's `rule` reads from the next token on. Gives nothing, and takes nothing, if
    /// the program is not Prolog-style or the text has a pool.
    pub(super) fn in_prolog<T>(
        &mut self,
        rule: impl FnOnce(&mut Reader) -> Result<T>,
    ) -> Option<Result<T>> {
        let operators = self.operators.clone()?;
        let start = self.peek().span;
        let mut reader = Reader::new(self.text, start.file, start.range().start, operators);
        let read = rule(&mut reader);
        if reader.saw_pool {
            return None;
        }

        while read.is_ok()
            && self.peek().class != Class::End
            && self.peek().span.range().start < reader.end
        {
            self.advance();
        }
        Some(read)
    }
}
