//! The options that several commands share, and the parsers of their values.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pasp::{
    Construction, Dialect, Engine, GroundingMode, Logic, Monitor, Program, ReadOptions, Semantics,
    VariableOrder,
};

use crate::names::{DIALECTS, ENGINES, GROUNDINGS, SEMANTICS};

/// Parses one of `names` to its value.
pub fn one_of<T: Clone + Send + Sync + 'static>(
    names: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let find = move |chosen: String| {
        names
            .iter()
            .find(|(name, _)| *name == chosen)
            .map(|(_, value)| value.clone())
            .ok_or("unknown value")
    };
    PossibleValuesParser::new(names.iter().map(|(name, _)| *name)).try_map(find)
}

/// Parses the name of one of `values`.
fn named<T: Copy + Send + Sync + 'static>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find = move |chosen: String| {
        values
            .iter()
            .copied()
            .find(|&value| name(value) == chosen)
            .ok_or("unknown value")
    };
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(find)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a positive number of seconds";
    match text.parse() {
        Ok(seconds) if seconds > 0.0 => Duration::try_from_secs_f64(seconds).map_err(|_| EXPECTED),
        _ => Err(EXPECTED),
    }
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 512M or 4G";
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));

    let number: f64 = number.trim().parse().map_err(|_| EXPECTED)?;
    let unit: u64 = match unit {
        "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "" | "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        "T" | "TB" | "TIB" => 1 << 40,
        _ => return Err(EXPECTED),
    };
    match (number * unit as f64) as u64 {
        0 => Err(EXPECTED),
        size => Ok(size),
    }
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Report the time and size of each stage
    #[arg(long, global = true)]
    pub stats: bool,
    /// Stop after this long; a search then reports its best answer so far
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 512M or 4G; a bare number is in MiB [default: 90% of the machine's]
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<u64>,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Seed everything random
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How the program is compiled
    #[arg(long, global = true, default_value = "auto", value_parser = one_of(ENGINES))]
    pub engine: Engine,
    /// Order the variables of every BDD by this heuristic [default: all compete]
    #[arg(long, global = true, value_parser = named(VariableOrder::ALL, VariableOrder::name))]
    pub order: Option<VariableOrder>,
    /// Build every BDD in this way [default: all compete]
    #[arg(long, global = true, value_parser = named(Construction::ALL, Construction::name))]
    pub construction: Option<Construction>,
    /// How the program is grounded; `plain` takes no shortcut
    #[arg(long, global = true, default_value = "auto", value_parser = one_of(GROUNDINGS))]
    pub grounding: GroundingMode,
    /// How a world's mass goes to its answer sets [default: as in `#semantics`, else credal]
    #[arg(long, global = true, value_parser = one_of(SEMANTICS))]
    pub semantics: Option<Semantics>,
    /// Which models a world has [default: as in `#semantics`, else stable]
    #[arg(long, global = true, value_parser = named(Logic::ALL, Logic::name))]
    pub logic: Option<Logic>,
}

/// How a program's files are read.
#[derive(Args)]
pub struct Reading {
    /// Set a constant, overriding `#const`
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE")]
    constants: Vec<String>,
    /// Read all files in this dialect [default: prolog for .pl and .cpl, else asp]
    #[arg(long, value_parser = one_of(DIALECTS))]
    dialect: Option<Dialect>,
}

impl Reading {
    pub fn read(&self, files: &[PathBuf], monitor: &Monitor) -> Result<Program, pasp::Error> {
        let mut options = ReadOptions::default();
        options.dialect = self.dialect;
        options.constants = self.constants.clone();
        options.monitor = monitor.clone();
        Program::read(files, &options)
    }
}

/// The files of a program.
#[derive(Args)]
pub struct Input {
    /// The files of the program; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Input {
    pub fn read(&self, monitor: &Monitor) -> Result<Program, pasp::Error> {
        self.reading.read(&self.files, monitor)
    }
}

/// The files of a program, and what is done to it.
#[derive(Args)]
pub struct Intervened {
    #[command(flatten)]
    input: Input,
    /// Make an atom true, or with `not` false, whatever its rules say; repeatable
    #[arg(long = "do", value_name = "LITERAL", allow_hyphen_values = true)]
    interventions: Vec<String>,
}

impl Intervened {
    /// A number that stands among the files, and is none.
    pub fn stray_number(&self) -> Option<&str> {
        let missing = self.input.files.iter().filter(|file| !file.exists());
        let mut names = missing.filter_map(|file| file.to_str());
        names.find(|name| name.parse::<f64>().is_ok())
    }

    pub fn read(&self, monitor: &Monitor) -> Result<Program, pasp::Error> {
        let mut program = self.input.read(monitor)?;
        for conjunction in &self.interventions {
            program = program.intervene(conjunction)?;
        }
        Ok(program)
    }
}

/// What is asked of a program.
#[derive(Args)]
pub struct Asked {
    /// A conjunction such as 'a, not b'; repeatable [default: the program's queries]
    #[arg(short, long, allow_hyphen_values = true)]
    pub query: Vec<String>,
    /// A conjunction that is observed; repeatable
    #[arg(short, long, allow_hyphen_values = true)]
    pub evidence: Vec<String>,
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_have_binary_units() {
        for (text, size) in [
            ("512", 512 << 20),
            ("512M", 512 << 20),
            ("1.5GiB", 3 << 29),
            ("2 gb", 2 << 30),
            ("64k", 64 << 10),
            ("9B", 9),
        ] {
            assert_eq!(super::bytes(text), Ok(size));
        }
        assert!(
            ["", "0", "-1G", "lots", "1X"]
                .iter()
                .all(|text| super::bytes(text).is_err())
        );
    }
}
