//! Messages about the input, with the line that they are about.

use std::fmt;

use crate::{Sources, Span};

/// Something wrong with the input, before it is located in the [`Sources`].
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    message: String,
    span: Option<Span>,
    word: Option<Box<str>>,
    help: Option<String>,
}

impl Fault {
    /// A fault at `span`.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self::unlocated(message).at(span)
    }

    /// A fault with no place in a text.
    pub fn unlocated(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
            word: None,
            help: None,
        }
    }

    /// Moves the fault to `span`.
    pub fn at(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    /// Points at `word`, if the span holds it.
    pub fn on(mut self, word: impl Into<Box<str>>) -> Self {
        self.word = Some(word.into());
        self
    }

    /// Says what to change.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn span(&self) -> Option<Span> {
        self.span
    }

    /// Looks up the line and column.
    pub fn locate(self, sources: &Sources) -> Diagnostic {
        let location = self.span.map(|mut span| {
            if let Some(word) = &self.word {
                span = sources.narrow(span, word);
            }
            Box::new(Location::of(span, sources))
        });
        Diagnostic {
            message: self.message,
            location,
            help: self.help,
        }
    }
}

/// A message about the input. It displays as rustc's do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where it is.
    pub location: Option<Box<Location>>,
    /// What to change.
    pub help: Option<String>,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The line, or as much of it as is shown.
    excerpt: String,
    /// The carets that go under the excerpt.
    marker: String,
}

impl Location {
    /// How many characters of a long line are shown on each side.
    const CONTEXT: usize = 100;

    fn of(span: Span, sources: &Sources) -> Self {
        let (before, rest) = sources.text(span.file).split_at(span.range().start);
        let left = before.rsplit_once('\n').map_or(before, |(_, left)| left);
        let right = rest.split_once('\n').map_or(rest, |(right, _)| right);
        let indent = left.chars().count();

        // A tab becomes one space, so that the carets stay under what they mark.
        let shown_left = left.chars().skip(indent.saturating_sub(Self::CONTEXT));
        let shown = shown_left.chain(right.chars().take(Self::CONTEXT));
        let excerpt = shown
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();

        let marked = &right[..span.range().len().min(right.len())];
        let carets = "^".repeat(marked.chars().count().clamp(1, Self::CONTEXT));
        let marker = " ".repeat(indent.min(Self::CONTEXT)) + &carets;

        Self {
            file: sources.name(span.file).to_owned(),
            line: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: indent + 1,
            excerpt,
            marker,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;

        let mut gutter = " ".to_owned();
        if let Some(location) = &self.location {
            let line = location.line.to_string();
            gutter = " ".repeat(line.len());
            write!(
                f,
                "\n{gutter}--> {}:{line}:{}",
                location.file, location.column
            )?;
            write!(f, "\n{gutter} |")?;
            write!(f, "\n{line} | {}", location.excerpt)?;
            write!(f, "\n{gutter} | {}", location.marker)?;
        }

        if let Some(help) = &self.help {
            write!(f, "\n{gutter} = help: {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}
