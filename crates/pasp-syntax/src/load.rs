//! Several files and their includes, read as one program.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::ast::{Kind, Statement};
use crate::parser::{Parser, parse_program};
use crate::{Dialect, Fault, FileId, Result, Sources, Span, Term};

/// The statements of a program and the texts that they came from.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The texts.
    pub sources: Sources,
    /// The statements, with those of an included file in the place of its `#include`.
    pub statements: Vec<Statement>,
    /// The files that were named directly.
    pub(crate) roots: Vec<FileId>,
    /// Each `#include` and what it brought, which is nothing for a file already read.
    pub(crate) includes: Vec<(Span, Option<FileId>)>,
    /// Constants that override `#const`.
    pub(crate) overrides: Vec<(String, Term, Span)>,
    pub(crate) dialects: FxHashMap<FileId, Dialect>,
    seen: Vec<PathBuf>,
}

impl Document {
    /// Adds a file, or standard input for `-`. Without a `dialect`, the file's name decides.
    pub fn add_file(&mut self, path: &Path, dialect: Option<Dialect>) -> Result<()> {
        let file = self.load(path, dialect)?;
        self.roots.extend(file);
        Ok(())
    }

    /// Adds a text. Its includes are relative to the working folder.
    pub fn add_text(&mut self, name: &str, text: &str, dialect: Dialect) -> Result<()> {
        let file = self.sources.add(name, text);
        self.roots.push(file);
        self.parse(file, Path::new(""), dialect, None)
    }

    /// Overrides a constant, given as `name=term`.
    pub fn define(&mut self, definition: &str) -> Result<()> {
        let file = self.sources.add("--const", definition);
        let (span, text) = (self.sources.whole(file), self.sources.text(file));
        let (name, _) = text
            .split_once('=')
            .ok_or_else(|| Fault::new(span, "expected `name=value`"))?;
        let value = Parser::whole(
            &self.sources,
            Span::new(file, name.len() + 1..text.len()),
            Parser::term,
        )?;
        self.overrides.push((name.trim().to_owned(), value, span));
        Ok(())
    }

    /// Whether any file is read in another dialect than `dialect`.
    pub fn differs_from(&self, dialect: Dialect) -> bool {
        self.dialects.values().any(|&own| own != dialect)
    }

    fn load(&mut self, path: &Path, forced: Option<Dialect>) -> Result<Option<FileId>> {
        if let Ok(canonical) = path.canonicalize() {
            if self.seen.contains(&canonical) {
                return Ok(None);
            }
            self.seen.push(canonical);
        }
        let file = self.sources.read(path)?;
        self.parse(
            file,
            path.parent().unwrap_or(path),
            forced.unwrap_or(Dialect::of(path)),
            forced,
        )?;
        Ok(Some(file))
    }

    fn parse(
        &mut self,
        file: FileId,
        folder: &Path,
        dialect: Dialect,
        forced: Option<Dialect>,
    ) -> Result<()> {
        self.dialects.insert(file, dialect);
        let mut in_base = true;
        for statement in parse_program(&self.sources, self.sources.whole(file), dialect)? {
            match &statement.kind {
                Kind::Part(name) => in_base = name == "base",
                Kind::Const(..) => self.statements.push(statement),
                _ if !in_base => {}
                Kind::Include(name) => {
                    let path = [folder.join(name), PathBuf::from(name)]
                        .into_iter()
                        .find(|path| path.is_file());
                    let path = path.ok_or_else(|| {
                        Fault::new(
                            statement.span,
                            format!("there is no file `{name}` to include"),
                        )
                    })?;
                    let included = self.load(&path, forced)?;
                    self.includes.push((statement.span, included));
                }
                _ => self.statements.push(statement),
            }
        }
        Ok(())
    }
}
