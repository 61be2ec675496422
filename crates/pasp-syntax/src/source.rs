//! The texts of a run, and places in them.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::decode::{decode, normalize};
use crate::{Fault, Result};

/// One text among the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FileId(u32);

/// A range of bytes in one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The text.
    pub file: FileId,
    start: u32,
    end: u32,
}

impl Span {
    /// The bytes `range` of `file`.
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// The byte offsets.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end.max(self.start),
            ..self
        }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span {
            start: self.end,
            ..self
        }
    }
}

#[derive(Debug)]
struct Source {
    name: String,
    text: String,
    had_crlf: bool,
}

/// Every text read so far: files, and arguments such as queries. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds a text under the name that messages will show.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text: String = text.into();
        let had_crlf = text.contains("\r\n");
        self.0.push(Arc::new(Source {
            name: name.into(),
            text: normalize(text),
            had_crlf,
        }));
        FileId(self.0.len() as u32 - 1)
    }

    /// Reads and decodes a file; `-` is standard input.
    pub fn read(&mut self, path: &Path) -> Result<FileId> {
        let (name, bytes) = if path == Path::new("-") {
            let mut bytes = Vec::new();
            (
                "<stdin>".to_owned(),
                std::io::stdin().read_to_end(&mut bytes).map(|_| bytes),
            )
        } else {
            (path.display().to_string(), std::fs::read(path))
        };
        let refuse =
            |why: &dyn std::fmt::Display| Fault::unlocated(format!("cannot read {name}: {why}"));
        let bytes = bytes.map_err(|error| refuse(&error))?;
        if bytes.len() > 1 << 30 {
            return Err(refuse(&"it is larger than 1 GiB"));
        }
        let text = decode(&bytes).map_err(|why| refuse(&why))?;
        Ok(self.add(name, text))
    }

    /// The name of a text.
    pub fn name(&self, file: FileId) -> &str {
        &self.0[file.0 as usize].name
    }

    /// A whole text.
    pub fn text(&self, file: FileId) -> &str {
        &self.0[file.0 as usize].text
    }

    /// The span of a whole text.
    pub fn whole(&self, file: FileId) -> Span {
        Span::new(file, 0..self.text(file).len())
    }

    /// The text under a span.
    pub fn slice(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// Whether the text had Windows line ends before they were normalized.
    pub(crate) fn had_crlf(&self, file: FileId) -> bool {
        self.0[file.0 as usize].had_crlf
    }

    /// The first whole `word` inside `span`, or else `span`.
    pub fn narrow(&self, span: Span, word: &str) -> Span {
        let text = self.slice(span);
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        let alone = |at: usize| {
            !text[..at].ends_with(in_word) && !text[at + word.len()..].starts_with(in_word)
        };
        match text.match_indices(word).find(|&(at, _)| alone(at)) {
            Some((at, _)) => Span::new(
                span.file,
                span.range().start + at..span.range().start + at + word.len(),
            ),
            None => span,
        }
    }
}
