//! The texts of a run, and places in them.

use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::decode::{decode, normalize};
use crate::prolog::Operators;
use crate::{Fault, Result};

/// The size of the largest file. Even decoded, its offsets fit the 32 bits of a [`Span`].
const MAX_FILE_BYTES: usize = 1 << 30;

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
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        debug_assert!(range.start <= range.end);
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// The byte offsets.
    pub fn range(self) -> Range<usize> {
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

/// A value, and where it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spanned<T> {
    /// The value.
    pub value: T,
    /// Its text.
    pub span: Span,
}

#[derive(Debug)]
struct Source {
    name: String,
    /// The text, with `\n` line ends.
    text: String,
    had_crlf: bool,
}

/// Every text read so far: files, and arguments such as queries. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    texts: Vec<Arc<Source>>,
    /// Those of the program, if it is Prolog-style. The atoms in all other texts are then read as its
    /// own are.
    pub(crate) operators: Option<Arc<Operators>>,
}

impl Sources {
    /// From here on, atoms are read as those of an answer set program.
    pub fn forget_prolog(&mut self) {
        self.operators = None;
    }

    pub(crate) fn count(&self) -> usize {
        self.texts.len()
    }

    /// Adds a text under the name that messages will show.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text: String = text.into();
        let had_crlf = text.contains("\r\n");
        self.texts.push(Arc::new(Source {
            name: name.into(),
            text: normalize(text),
            had_crlf,
        }));
        FileId(self.texts.len() as u32 - 1)
    }

    /// Reads and decodes a file; `-` is standard input.
    pub fn read(&mut self, path: &Path) -> Result<FileId> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin {
            "<stdin>".to_owned()
        } else {
            path.display().to_string()
        };
        let refuse = |why: &str| Fault::unlocated(format!("cannot read {name}: {why}"));

        let bytes = if is_stdin {
            read_stdin()
        } else {
            std::fs::read(path)
        };
        let bytes = bytes.map_err(|error| refuse(&error.to_string()))?;
        if bytes.len() > MAX_FILE_BYTES {
            return Err(refuse("it is larger than 1 GiB"));
        }

        let text = decode(&bytes).map_err(refuse)?;
        Ok(self.add(name, text))
    }

    fn source(&self, file: FileId) -> &Source {
        &self.texts[file.0 as usize]
    }

    /// The name of a text.
    pub fn name(&self, file: FileId) -> &str {
        &self.source(file).name
    }

    /// A whole text.
    pub fn text(&self, file: FileId) -> &str {
        &self.source(file).text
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
        self.source(file).had_crlf
    }

    /// The first whole `word` inside `span`, or else `span`.
    pub fn narrow(&self, span: Span, word: &str) -> Span {
        let text = self.slice(span);
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        for (at, _) in text.match_indices(word) {
            let before = &text[..at];
            let after = &text[at + word.len()..];
            if !before.ends_with(in_word) && !after.starts_with(in_word) {
                let start = span.range().start + at;
                return Span::new(span.file, start..start + word.len());
            }
        }
        span
    }
}

fn read_stdin() -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}
