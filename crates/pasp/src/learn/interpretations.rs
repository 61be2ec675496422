//! Where the interpretations come from.

use std::path::{Path, PathBuf};

use pasp_syntax::data::{Data, named_program};
use pasp_syntax::{Document, Fault, FileId, Sources, Vocabulary};

use crate::Error;
use crate::task::Task;

/// A data file in any of the formats: JSON, JSON Lines, CSV, TSV, or ProbLog's evidence blocks.
///
/// Its rows are checked when they are learned from, since a table's header is found by the
/// program's predicates.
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
        let path = path.as_ref();
        let mut sources = Sources::default();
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
        self.find_program()
            .map_err(|fault| Error::Input(fault.locate(&self.sources)))
    }

    fn find_program(&self) -> Result<PathBuf, Fault> {
        let Some(name) = named_program(&self.sources, self.file)? else {
            let file = self.sources.name(self.file);
            let help = format!("name its file, or give it under \"program\" in {file}");
            return Err(Fault::unlocated("there is no program").help(help));
        };

        let path = self.folder.join(&name);
        if !path.exists() {
            let message = format!("there is no file {}", path.display());
            return Err(Fault::new(self.sources.whole(self.file), message)
                .on(name)
                .help("this path is relative to the data file"));
        }
        Ok(path)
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
        // A program with no observations of its own may still split those of the file with #train
        // and #test.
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

    for warning in data.warnings.drain(..) {
        task.warn(warning);
    }
    Ok(data)
}
