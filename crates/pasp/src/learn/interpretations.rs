//! Where the interpretations come from.

use std::path::{Path, PathBuf};

use pasp_syntax::ast::Kind;
use pasp_syntax::data::{Data, Spellings, named_program};
use pasp_syntax::{Document, Fault, FileId, Sources, Span, Vocabulary};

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

/// The rows of `given`, or else of the file under `#learn`, or else those of the program.
pub(super) fn read(
    task: &mut Task,
    document: &Document,
    vocabulary: &Vocabulary,
    given: Option<&Interpretations>,
) -> Result<Data, Fault> {
    let mut data = Data::default();
    data.add_statements(&document.statements)?;

    let directive = Directive::of(document)?;
    if let Some(directive) = &directive {
        directive.warn_of_options(task);
    }
    let file = match (given, &directive) {
        (Some(Interpretations { sources, file, .. }), _) => {
            Some(task.sources.add(sources.name(*file), sources.text(*file)))
        }
        (None, Some(directive)) => Some(directive.read(&mut task.sources)?),
        (None, None) => None,
    };

    if let Some(file) = file {
        // A program with no observations of its own may still split those of the file with #train
        // and #test.
        if let Some(row) = data.rows.first() {
            task.warn(Fault::new(
                row.span,
                "the interpretations of the program are replaced by those of the data file",
            ));
            data = Data::default();
        }

        data.is_for_dpasp = directive.is_some();
        data.add_file(&task.sources, file, &Spellings::new(document, vocabulary))?;
        if data.rows.is_empty() {
            let name = task.sources.name(file);
            return Err(Fault::unlocated(format!("{name} has no interpretations")));
        }
    }

    for warning in data.warnings.drain(..) {
        task.warn(warning);
    }
    Ok(data)
}

/// dPASP's `#learn "file", option = value.`
struct Directive<'d> {
    file: &'d str,
    options: &'d [String],
    span: Span,
}

impl<'d> Directive<'d> {
    fn of(document: &'d Document) -> Result<Option<Self>, Fault> {
        let mut found = None;
        for statement in &document.statements {
            let Kind::Learn { file, options } = &statement.kind else {
                continue;
            };
            let span = statement.span;
            if found
                .replace(Self {
                    file,
                    options,
                    span,
                })
                .is_some()
            {
                let fault = Fault::new(span, "this is the program's second `#learn`");
                return Err(fault.help("keep one, and put all rows into its file"));
            }
        }
        Ok(found)
    }

    fn warn_of_options(&self, task: &mut Task) {
        let Some(first) = self.options.first() else {
            return;
        };

        let names = Vec::from_iter(self.options.iter().map(|name| format!("`{name}`")));
        let message = format!("dPASP's options are ignored: {}", names.join(", "));
        let help = "the search runs until it converges; see `--method`, `--max-iterations` and \
                    `--pseudocount`";
        task.warn(Fault::new(self.span, message).on(&**first).help(help));
    }

    /// Adds the file to `sources`. Its path is relative to the file of the directive.
    fn read(&self, sources: &mut Sources) -> Result<FileId, Fault> {
        if self.file.contains("://") {
            let message = format!("`{}` is a URL, and pasp reads only local files", self.file);
            let help = "download it, and name that file here or with `--interp`";
            return Err(Fault::new(self.span, message).help(help));
        }

        let program = Path::new(sources.name(self.span.file));
        // With a folder before it, the name `-` is no standard input.
        let folder = program.parent().filter(|own| !own.as_os_str().is_empty());
        let path = match folder {
            None if self.file != "-" => PathBuf::from(self.file),
            _ => folder.unwrap_or(Path::new(".")).join(self.file),
        };
        sources.read(&path).map_err(|fault| {
            let help = "this path is relative to the program's file";
            fault.at(self.span).help(help)
        })
    }
}
