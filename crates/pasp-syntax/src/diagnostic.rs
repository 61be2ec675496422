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

    /// Looks up the line and column.
    pub fn locate(self, sources: &Sources) -> Diagnostic {
        let narrowed = |span: Span| {
            self.word
                .as_ref()
                .map_or(span, |word| sources.narrow(span, word))
        };
        let location = self
            .span
            .map(|span| Box::new(Location::of(narrowed(span), sources)));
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
    excerpt: String,
    marker: String,
}

impl Location {
    /// How many characters of a long line are shown on each side.
    const CONTEXT: usize = 100;

    fn of(span: Span, sources: &Sources) -> Self {
        let (before, rest) = sources.text(span.file).split_at(span.range().start);
        let left = before.rsplit('\n').next().unwrap_or_default();
        let right = rest.split('\n').next().unwrap_or_default();
        let column = left.chars().count();
        let shown = left
            .chars()
            .skip(column.saturating_sub(Self::CONTEXT))
            .chain(right.chars().take(Self::CONTEXT));
        let marked = right[..span.range().len().min(right.len())].chars().count();
        Self {
            file: sources.name(span.file).to_owned(),
            line: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: column + 1,
            excerpt: shown
                .map(|c| if c.is_control() { ' ' } else { c })
                .collect(),
            marker: " ".repeat(column.min(Self::CONTEXT))
                + &"^".repeat(marked.clamp(1, Self::CONTEXT)),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.message)?;
        let mut gutter = " ".to_owned();
        if let Some(Location {
            file,
            line,
            column,
            excerpt,
            marker,
        }) = self.location.as_deref()
        {
            gutter = " ".repeat(line.to_string().len());
            write!(
                f,
                "\n{gutter}--> {file}:{line}:{column}\n{gutter} |\n{line} | {excerpt}\n{gutter} | {marker}"
            )?;
        }
        self.help
            .iter()
            .try_for_each(|help| write!(f, "\n{gutter} = help: {help}"))
    }
}

impl std::error::Error for Diagnostic {}
