//! Several files and their includes, read as one program.
//!
//! Program parts follow clingo. A file that is named directly starts in `base`. An included file
//! starts in the part of its `#include`, and after its end the including file goes on in `base`.
//! Of the other parts, only `#const` and `#include` have an effect.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Definition, GoalLiteral, Kind, Priority, Statement};
use crate::parser::{Parser, parse_conjunction, parse_program};
use crate::prolog::{self, Declarations};
use crate::{Dialect, Fault, FileId, Limits, Result, Sources, Span, Spanned, Term, cplint};

/// The statements of a program and the texts that they came from.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The texts.
    pub sources: Sources,
    /// The statements, with those of an included file in the place of its `#include`.
    pub statements: Vec<Statement>,
    /// The ground atoms that are made true, or with `not` false, whatever their rules say.
    pub interventions: Vec<Spanned<GoalLiteral>>,
    /// How large the statements may be.
    pub limits: Limits,
    /// The files that were named directly.
    pub(crate) roots: Vec<Root>,
    /// What its directives say, if the program is Prolog-style.
    pub(crate) prolog: Option<Declarations>,
    /// Each `#include` that was followed.
    pub(crate) includes: Vec<Inclusion>,
    /// The caller's definitions of constants.
    pub(crate) overrides: Vec<Spanned<Definition>>,
    /// What looked like a slip while reading.
    pub(crate) warnings: Vec<Fault>,
    dialects: FxHashMap<FileId, Dialect>,
    /// The files whose last line lies outside the part `base`.
    ending_outside_base: FxHashSet<FileId>,
    /// The text of each file, by its canonical path. It is kept for a second reading.
    texts: FxHashMap<PathBuf, FileId>,
}

/// A file that was named directly.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub file: FileId,
    pub dialect: Dialect,
    /// The dialect that the caller chose for all files.
    chosen: Option<Dialect>,
    folder: PathBuf,
}

/// An `#include`, and what it brought.
#[derive(Clone, Debug)]
pub(crate) struct Inclusion {
    pub directive: Span,
    /// `None` for a file that had been read before.
    pub file: Option<FileId>,
}

/// The program part that a statement lies in.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Base,
    Other,
}

/// What a file takes over from the place that names it.
#[derive(Clone, Copy)]
struct Inherited {
    /// The dialect that the caller chose for all files.
    dialect: Option<Dialect>,
    part: Part,
}

/// A file that a statement asks for.
struct Request {
    name: String,
    /// The paths that the name may stand for, in the order of the search.
    candidates: Vec<PathBuf>,
}

impl Document {
    /// Adds a file, or standard input for `-`. Without a `dialect`, the file's name decides.
    pub fn add_file(&mut self, path: &Path, dialect: Option<Dialect>) -> Result<()> {
        let Some(file) = self.unread_text(path)? else {
            return Ok(());
        };
        self.add_root(Root {
            file,
            dialect: dialect.unwrap_or(Dialect::of(path)),
            chosen: dialect,
            folder: path.parent().unwrap_or(path).to_owned(),
        })
    }

    /// Adds a text. Its includes are relative to the working folder.
    pub fn add_text(&mut self, name: &str, text: &str, dialect: Dialect) -> Result<()> {
        let file = self.sources.add(name, text);
        self.add_root(Root {
            file,
            dialect,
            chosen: None,
            folder: PathBuf::new(),
        })
    }

    pub(crate) fn read_root(&mut self, root: &Root) -> Result<()> {
        let inherited = Inherited {
            dialect: root.chosen,
            part: Part::Base,
        };
        self.add_statements(root.file, root.dialect, &root.folder, inherited)
    }

    /// A document with the same texts, of which none has been read, that is not Prolog-style.
    pub(crate) fn unread(&self) -> Self {
        let mut sources = self.sources.clone();
        sources.forget_prolog();
        Self {
            sources,
            limits: self.limits,
            roots: self.roots.clone(),
            overrides: self.overrides.clone(),
            texts: self.texts.clone(),
            ..Self::default()
        }
    }

    /// Overrides a constant, given as `name=term`. Messages call that text `origin`.
    pub fn define(&mut self, origin: &str, definition: &str) -> Result<()> {
        let file = self.sources.add(origin, definition);
        let span = self.sources.whole(file);
        let text = self.sources.text(file);
        let Some((name, value)) = text.split_once('=') else {
            return Err(Fault::new(span, "expected `name=value`"));
        };

        let value_span = Span::new(file, text.len() - value.len()..text.len());
        let definition = Definition {
            name: name.trim().to_owned(),
            value: Parser::whole(&self.sources, value_span, Parser::term)?,
            priority: Priority::Caller,
        };
        self.overrides.push(Spanned {
            value: definition,
            span,
        });
        Ok(())
    }

    /// Adds the interventions in a conjunction such as `a, not b`. Messages call that text `origin`.
    pub fn intervene(&mut self, origin: &str, conjunction: &str) -> Result<()> {
        let file = self.sources.add(origin, conjunction);
        self.add_interventions(self.sources.whole(file))
    }

    pub(crate) fn add_interventions(&mut self, span: Span) -> Result<()> {
        for literal in parse_conjunction(&self.sources, span)? {
            if literal.is_undefined || !literal.atom.is_ground() {
                let message = "an intervention makes an atom without variables true or false";
                return Err(Fault::new(span, message));
            }
            self.interventions.push(Spanned {
                value: literal,
                span,
            });
        }
        Ok(())
    }

    /// Whether any file is read in another dialect than `dialect`.
    pub fn differs_from(&self, dialect: Dialect) -> bool {
        self.dialects.values().any(|&own| own != dialect)
    }

    /// The dialect in which a file was read.
    pub(crate) fn dialect(&self, file: FileId) -> Dialect {
        self.dialects[&file]
    }

    /// Whether text that is appended to a file would lie outside the part `base`.
    pub(crate) fn ends_outside_base(&self, file: FileId) -> bool {
        self.ending_outside_base.contains(&file)
    }

    /// The text of a file, unless its statements have been read before.
    fn unread_text(&mut self, path: &Path) -> Result<Option<FileId>> {
        let Ok(canonical) = path.canonicalize() else {
            return self.sources.read(path).map(Some);
        };
        let file = match self.texts.get(&canonical) {
            Some(&file) => file,
            None => self.sources.read(path)?,
        };
        self.texts.insert(canonical, file);
        Ok((!self.dialects.contains_key(&file)).then_some(file))
    }

    /// Reads a file, unless it has been read before.
    fn load(&mut self, path: &Path, inherited: Inherited) -> Result<Option<FileId>> {
        let Some(file) = self.unread_text(path)? else {
            return Ok(None);
        };
        let dialect = inherited.dialect.unwrap_or(Dialect::of(path));
        let folder = path.parent().unwrap_or(path);
        self.add_statements(file, dialect, folder, inherited)?;
        Ok(Some(file))
    }

    fn add_statements(
        &mut self,
        file: FileId,
        dialect: Dialect,
        folder: &Path,
        inherited: Inherited,
    ) -> Result<()> {
        self.dialects.insert(file, dialect);

        let mut part = inherited.part;
        for statement in self.parse(file, dialect)? {
            if let Some(request) = Request::of(&statement.kind, folder) {
                let path = self.find(&request, statement.span)?;
                let included = self.load(&path, Inherited { part, ..inherited })?;
                self.includes.push(Inclusion {
                    directive: statement.span,
                    file: included,
                });
                if included.is_some() {
                    part = Part::Base;
                }
            } else if let Kind::Part(name) = &statement.kind {
                let is_base = *name == Term::func("base", Vec::new());
                part = if is_base { Part::Base } else { Part::Other };
            } else if part == Part::Base || matches!(statement.kind, Kind::Const(_)) {
                self.statements.push(statement);
            }
        }

        if part == Part::Other {
            self.ending_outside_base.insert(file);
        }
        Ok(())
    }

    fn parse(&mut self, file: FileId, dialect: Dialect) -> Result<Vec<Statement>> {
        let text = self.sources.whole(file);
        let (Some(declarations), Some(operators)) = (&mut self.prolog, &self.sources.operators)
        else {
            let mut statements = parse_program(&self.sources, text, dialect, self.limits)?;
            self.recognize_consults(&mut statements);
            return Ok(statements);
        };

        let mut operators = operators.clone();
        let statements = match dialect {
            Dialect::Prolog => prolog::read_file(
                &self.sources,
                file,
                self.limits,
                &mut operators,
                declarations,
            ),
            _ => Err(Fault::new(
                text,
                "a Prolog-style program consults only .pl and .cpl files",
            )),
        };
        declarations.is_doubtful |= statements.is_err();
        self.sources.operators = Some(operators);
        statements
    }

    /// Takes the constraint `:- use_module(file).` for Prolog's directive, unless this file or an
    /// earlier one defines the predicate.
    fn recognize_consults(&self, statements: &mut [Statement]) {
        for index in 0..statements.len() {
            let Kind::Rule { head, body } = &statements[index].kind else {
                continue;
            };
            let Some(wrapper) = cplint::wrapper(head, body) else {
                continue;
            };
            let Some(name) = cplint::loaded_file(wrapper) else {
                continue;
            };

            let is_defined = (self.statements.iter().chain(&*statements))
                .flat_map(|statement| statement.kind.head_atoms())
                .flat_map(Term::alternatives)
                .any(|atom| atom.signature() == wrapper.signature());
            if !is_defined {
                statements[index].kind = Kind::Consult(name);
            }
        }
    }

    /// The first candidate that exists. If a later one is another file, the user is told.
    fn find(&mut self, request: &Request, directive: Span) -> Result<PathBuf> {
        let name = &request.name;
        if name.ends_with(".py") {
            let message = format!("`{name}` is a Python module, and those are not supported");
            return Err(Fault::new(directive, message).help("define its predicates by clauses"));
        }

        let mut existing = request.candidates.iter().filter(|path| path.is_file());
        let Some(found) = existing.next() else {
            let message = format!("there is no file `{name}` to include");
            return Err(Fault::new(directive, message));
        };

        let canonical = found.canonicalize().ok();
        if let Some(hidden) = existing.find(|path| path.canonicalize().ok() != canonical) {
            let message = format!(
                "this includes `{}`, and not `{}`",
                Path::new(".").join(found).display(),
                hidden.display()
            );
            let help = "rename one of the files, or write a longer path";
            self.warnings
                .push(Fault::new(directive, message).help(help));
        }
        Ok(found.clone())
    }
}

impl Request {
    /// What a statement of a file in `folder` asks to be read, if anything.
    fn of(kind: &Kind, folder: &Path) -> Option<Self> {
        let (name, candidates) = match kind {
            // Clingo looks in the working folder first, and Prolog beside the file.
            Kind::Include(name) => {
                let mut candidates = vec![PathBuf::from(name), folder.join(name)];
                if let Some(folders) = std::env::var_os("CLINGOPATH") {
                    candidates.extend(std::env::split_paths(&folders).map(|path| path.join(name)));
                }
                (name, candidates)
            }
            Kind::Consult(name) => (name, vec![folder.join(name), PathBuf::from(name)]),
            _ => return None,
        };
        Some(Self {
            name: name.clone(),
            candidates,
        })
    }
}
