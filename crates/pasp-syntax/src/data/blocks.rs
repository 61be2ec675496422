//! ProbLog's `evidence(a,true).` blocks between lines of dashes.

use super::{Data, not_a_truth, truth};
use crate::parser::Parser;
use crate::{Dialect, FileId, Result, Sources, Span};

impl Data {
    pub(super) fn add_blocks(&mut self, sources: &Sources, file: FileId) -> Result<()> {
        let (mut start, mut at) = (0, 0);
        for line in sources.text(file).split_inclusive('\n') {
            if line.trim_start().starts_with("---") {
                self.add_block(sources, Span::new(file, start..at))?;
                start = at + line.len();
            }
            at += line.len();
        }
        self.add_block(sources, Span::new(file, start..at))
    }

    fn add_block(&mut self, sources: &Sources, block: Span) -> Result<()> {
        let mut parser = Parser::new(sources, block, Dialect::Prolog);
        let (mut literals, mut first) = (Vec::new(), None);
        while parser.begin_statement() {
            let start = parser.peek().span;
            parser.expect("evidence")?;
            parser.expect("(")?;
            let literal = parser.goal_literal()?;
            let mut value = Some(true);
            if parser.eat(",") {
                let token = parser.advance();
                value = truth(token.text).ok_or_else(|| {
                    not_a_truth(&literal.atom.to_string(), token.text, token.span)
                })?;
            }
            parser.expect(")")?;
            parser.full_stop()?;
            let atom = self.intern(&literal.atom, parser.since(start))?;
            literals.extend(value.map(|value| (atom, value == literal.positive)));
            first.get_or_insert(parser.since(start));
        }
        if let Some(span) = first {
            self.push(None, literals, 1.0, span);
        }
        Ok(())
    }
}
