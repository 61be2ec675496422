//! Reading a program.

use std::path::Path;

use pasp_syntax::{Document, Fault};

use crate::error::Failure;
use crate::task::Task;
use crate::{Dialect, Error, Monitor, Settings};

/// A probabilistic answer set program that has been read but not grounded. It can be asked any
/// number of things.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) document: Document,
}

/// How files are read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The dialect of all files; by default each file's name decides.
    pub dialect: Option<Dialect>,
    /// Definitions such as `n=3`, which override `#const`.
    pub constants: Vec<String>,
    /// Follows the reading.
    pub monitor: Monitor,
}

impl Program {
    /// Reads a program from text, in the ASP dialect.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, &ReadOptions::default())
    }

    /// Reads a program from text, in the ASP dialect unless the `options` name another.
    pub fn parse_with(text: &str, options: &ReadOptions) -> Result<Self, Error> {
        let dialect = options.dialect.unwrap_or(Dialect::Asp);
        Self::build(options, |document| {
            document.add_text("<text>", text, dialect)
        })
    }

    /// Reads files as one program; `-` is standard input.
    pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Self, Error> {
        options.monitor.begin("parsing");
        let program = Self::build(options, |document| {
            for path in paths {
                document.add_file(path.as_ref(), options.dialect)?;
            }
            Ok(())
        })?;

        let count = program.document.statements.len();
        options
            .monitor
            .describe(count, format_args!("{count} statements"));
        Ok(program)
    }

    /// The program after an intervention such as `a, not b`: the rules and choices of `a` are
    /// replaced by a fact, and those of `b` are removed.
    ///
    /// ```
    /// let program = pasp::Program::parse("0.2::rain.  wet :- rain.  slippery :- wet.")?;
    /// let hosed = program.intervene("wet")?;
    /// assert_eq!(hosed.probability("slippery")?.upper, 1.0);
    /// assert_eq!(hosed.probability("rain")?.upper, 0.2);
    /// # Ok::<(), pasp::Error>(())
    /// ```
    pub fn intervene(mut self, conjunction: &str) -> Result<Self, Error> {
        let added = self.document.intervene("--do", conjunction);
        added.map_err(|fault| Error::Input(fault.locate(&self.document.sources)))?;
        Ok(self)
    }

    /// Whether the text that a task writes for this program would be read the same way under the
    /// name `path`.
    pub fn reads_alike_as(&self, path: &Path) -> bool {
        !self.document.differs_from(Dialect::of(path))
    }

    /// Runs the `work` of a task. A Prolog-style program that has no meaning from left to right gets
    /// a second try as an answer set program, whose rules have no order.
    pub(crate) fn run<T: Send>(
        &self,
        settings: &Settings,
        work: impl Fn(&Self, &mut Task) -> Result<T, Failure> + Sync,
    ) -> Result<T, Error> {
        Task::run(&self.document.sources, settings, |task| {
            let fault = match work(self, task) {
                Err(Failure::Unordered(fault)) => fault,
                result => return result,
            };
            let Some(document) = self.document.as_answer_set_program() else {
                return Err(Failure::Input(fault));
            };

            task.restart(fault.clone().help(
                "so the program is read as an answer set program: the order of goals does not \
                 matter, arguments are evaluated, and a free variable ranges over the constants",
            ));
            work(&Self { document }, task).map_err(|failure| match failure {
                Failure::Input(_) => Failure::Input(fault),
                other => other,
            })
        })
    }

    fn build(
        options: &ReadOptions,
        add: impl FnOnce(&mut Document) -> Result<(), Fault>,
    ) -> Result<Self, Error> {
        let fill = |document: &mut Document| {
            for definition in &options.constants {
                document.define("--const", definition)?;
            }
            add(document)
        };

        let mut document = Document::default();
        fill(&mut document).map_err(|fault| Error::Input(fault.locate(&document.sources)))?;
        Ok(Self { document })
    }
}
