//! The line numbers of many spans.

use crate::{Sources, Span};

/// Finds the lines of spans, in linear time in all if they come in the order of the text.
pub struct Lines<'a> {
    sources: &'a Sources,
    last: Span,
    /// How many lines end before `last`.
    breaks: usize,
}

impl<'a> Lines<'a> {
    /// For spans in `sources`.
    pub fn new(sources: &'a Sources) -> Self {
        Self {
            sources,
            last: Span::default(),
            breaks: 0,
        }
    }

    /// The line on which `span` starts, from 1.
    pub fn of(&mut self, span: Span) -> usize {
        let mut from = self.last.range().start;
        if span.file != self.last.file || span.range().start < from {
            from = 0;
            self.breaks = 0;
        }

        let passed = &self.sources.text(span.file)[from..span.range().start];
        self.breaks += passed.bytes().filter(|&byte| byte == b'\n').count();
        self.last = span;
        self.breaks + 1
    }
}
