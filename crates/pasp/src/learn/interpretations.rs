//! Where the interpretations come from.

use std::path::{Path, PathBuf};

use pasp_syntax::data::{Data, named_program};
use pasp_syntax::{Document, Fault, FileId, Sources, Vocabulary};

use crate::Error;
use crate::task::Task;

/// A data file in any of the formats: JSON, JSON Lines, CSV, TSV, or ProbLog's evidence blocks.
///
/// Its rows are checked when they are learned from, since a table's header is found by the program's predicates.
#[derive(Clone, Debug)]
pub struct Interpretations {
    sources: Sources,
    file: FileId,
    folder: PathBuf,
}

impl Interpretations {
    /// Takes the text of a data file.
    pub fn parse(text: &str) -> Self {
        let mut sources = Sources::default();
        Self {
            file: sources.add("<data>", text),
            sources,
            folder: PathBuf::new(),
        }
    }

    /// Reads a data file; `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, mut sources) = (path.as_ref(), Sources::default());
        let file = sources
            .read(path)
            .map_err(|fault| Error::Input(fault.locate(&sources)))?;
        Ok(Self {
            sources,
            file,
            folder: path.parent().unwrap_or(path).to_owned(),
        })
    }

    /// The program that a JSON file names under `program`.
    pub fn program(&self) -> Result<PathBuf, Error> {
        let unnamed = || {
            Fault::unlocated("there is no program").help(format!(
                "name its file, or give it under \"program\" in {}",
                self.sources.name(self.file)
            ))
        };
        let existing = |name: String| {
            let (path, span) = (self.folder.join(&name), self.sources.whole(self.file));
            if path.exists() {
                Ok(path)
            } else {
                Err(
                    Fault::new(span, format!("there is no file {}", path.display()))
                        .on(name)
                        .help("this path is relative to the data file"),
                )
            }
        };
        named_program(&self.sources, self.file)
            .and_then(|name| existing(name.ok_or_else(unnamed)?))
            .map_err(|fault| Error::Input(fault.locate(&self.sources)))
    }
}

/// The rows of `given`, or else those of the program.
pub(super) fn read(
    task: &mut Task,
    document: &Document,
    vocabulary: &Vocabulary,
    given: Option<&Interpretations>,
) -> Result<Data, Fault> {
    let mut data = Data::default();
    data.add_statements(&document.statements)?;
    if let Some(Interpretations { sources, file, .. }) = given {
        // A program with no observations of its own may still split those of the file with #train and #test.
        if let Some(row) = data.rows.first() {
            task.warn(Fault::new(
                row.span,
                "the interpretations of the program are replaced by those of the data file",
            ));
            data = Data::default();
        }
        let file = task.sources.add(sources.name(*file), sources.text(*file));
        data.add_file(&task.sources, file, vocabulary)?;
    }
    data.warnings
        .drain(..)
        .for_each(|warning| task.warn(warning));
    Ok(data)
}
