//! One benchmark: a program and what is asked of it.

use std::path::PathBuf;

/// The commands of pasp that can be timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Task {
    Query,
    Learn,
    Optimize,
    Decide,
    Histogram,
}

/// The files of a generated case.
#[derive(Clone, Debug)]
pub struct Generated {
    /// One statement to a line.
    pub program: String,
    /// The atom whose bounds are recorded.
    pub query: String,
    /// The same program as ground tables, if it is a Bayesian network with queries.
    pub network: Option<String>,
    /// Interpretations as JSON Lines, if they are not in the program.
    pub rows: Option<String>,
}

/// Where the program of a case comes from.
#[derive(Clone, Debug)]
pub enum Source {
    Generated(Generated),
    /// A user's own file, which every tool gets as it is.
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub struct Case {
    /// What identifies it in a result file.
    pub name: String,
    /// The cases of a family differ only in size, and share a plot.
    pub family: String,
    pub size: usize,
    pub task: Task,
    pub source: Source,
    /// More arguments for pasp.
    pub arguments: Vec<String>,
    /// Whether each world has one answer set, so that ProbLog and aspmc can run it.
    pub is_stratified: bool,
}

/// The name of an enum's value on the command line.
pub fn name_of(value: &impl clap::ValueEnum) -> String {
    let value = value.to_possible_value().expect("no value is hidden");
    value.get_name().to_owned()
}

impl Case {
    /// The interpretations that go into a file of their own.
    pub fn rows(&self) -> Option<&str> {
        match &self.source {
            Source::Generated(generated) => generated.rows.as_deref(),
            Source::File(_) => None,
        }
    }

    /// A generated program, under a comment that says how to run it.
    pub fn text(&self) -> String {
        let Source::Generated(Generated { program, rows, .. }) = &self.source else {
            unreachable!("a user's file is passed on by its path");
        };

        let mut command = format!("pasp {} FILE", name_of(&self.task));
        if rows.is_some() {
            command += " --interp ROWS";
        }
        for argument in &self.arguments {
            command += &format!(" '{argument}'");
        }
        format!("% {command}\n{program}")
    }
}
