//! ProbLog's `evidence(a,true).` blocks between lines of dashes.

use super::{Data, Draft, Truth};
use crate::parser::Parser;
use crate::{Dialect, FileId, Result, Sources, Span};

impl Data {
    pub(super) fn add_blocks(&mut self, sources: &Sources, file: FileId) -> Result<()> {
        let mut block_start = 0;
        let mut line_start = 0;
        for line in sources.text(file).split_inclusive('\n') {
            if line.trim_start().starts_with("---") {
                self.add_block(sources, Span::new(file, block_start..line_start))?;
                block_start = line_start + line.len();
            }
            line_start += line.len();
        }
        self.add_block(sources, Span::new(file, block_start..line_start))
    }

    /// Adds one row, which is located at its first statement. An empty block is no row.
    fn add_block(&mut self, sources: &Sources, block: Span) -> Result<()> {
        let mut parser = Parser::new(sources, block, Dialect::Prolog);
        let mut draft = Draft::new();
        let mut first_statement = None;
        while parser.begin_statement() {
            let span = self.read_evidence(&mut parser, &mut draft)?;
            first_statement.get_or_insert(span);
        }

        if let Some(span) = first_statement {
            self.push(draft, span);
        }
        Ok(())
    }

    /// Reads one `evidence` fact into `draft`, and returns its span.
    fn read_evidence(&mut self, parser: &mut Parser, draft: &mut Draft) -> Result<Span> {
        let start = parser.peek().span;
        parser.expect("evidence")?;
        parser.expect("(")?;
        let literal = parser.goal_literal()?;
        let mut truth = Truth::Observed(true);
        if parser.eat(",") {
            let token = parser.advance();
            truth = Truth::parse(token.text, &literal.atom, token.span)?;
        }
        parser.expect(")")?;
        parser.full_stop()?;

        let span = parser.since(start);
        let atom = self.intern(&literal.atom, span)?;
        if let Truth::Observed(value) = truth {
            draft.observe(atom, Truth::Observed(value == literal.positive));
        }
        Ok(span)
    }
}
