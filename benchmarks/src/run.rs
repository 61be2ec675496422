//! Runs cases, and records each result as soon as it is there.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Result;
use crate::case::{Case, Source, Task, name_of};
use crate::peer::{Peer, verdict};
use crate::process::{Limits, Measured, measure};
use crate::results::{self, PASP, Row, Status};
use crate::suite::{self, Suite};

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in suite
    #[arg(long, required_unless_present = "folder", conflicts_with = "folder")]
    suite: Option<Suite>,
    /// A folder of your own programs, which hold their queries
    #[arg(long)]
    folder: Option<PathBuf>,
    /// What to do with the programs of the folder
    #[arg(long, default_value = "query", requires = "folder")]
    task: Task,
    /// Run only the cases whose name contains this
    #[arg(long, value_name = "WORD", default_value = "")]
    only: String,
    /// The result file: CSV, or JSON Lines if it ends in .jsonl
    #[arg(long, value_name = "FILE")]
    pub results: PathBuf,
    /// The time limit of each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0)]
    timeout: f64,
    /// The memory limit of each run
    #[arg(long, value_name = "MIB", default_value_t = 8192.0)]
    max_memory: f64,
    /// Do not run a tool on the larger cases of a family once it has reached a limit
    #[arg(long)]
    skip_larger: bool,
    /// Run only the I-th of N equal shares of the cases, from 1/N to N/N
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: (usize, usize),
    /// A peer that is installed, such as problog=problog, pasta=pastasolver or aspmc=aspmc; repeatable
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<Peer>,
    /// The pasp executable [default: the one beside this program, or on PATH]
    #[arg(long, value_name = "FILE")]
    pasp: Option<PathBuf>,
    /// Seed the generated programs
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Draw scaling and cactus plots into this folder
    #[arg(long, value_name = "FOLDER")]
    pub plots: Option<PathBuf>,
    /// More arguments for pasp, after `--`
    #[arg(last = true)]
    extra: Vec<String>,
}

fn shard(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .ok_or("expected I/N with I from 1 to N")
}

struct Runner<'a> {
    arguments: &'a Arguments,
    rows: Vec<Row>,
    folder: &'a Path,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut cases = match (&arguments.folder, arguments.suite) {
        (Some(folder), _) => suite::folder(folder, arguments.task)?,
        (None, suite) => suite.unwrap_or(Suite::Quick).cases(arguments.seed)?,
    };
    cases.retain(|case| case.name.contains(&arguments.only));
    let (folder, (_, rows)) = (tempfile::tempdir()?, results::open(&arguments.results)?);
    let mut runner = Runner {
        arguments,
        rows,
        folder: folder.path(),
    };
    cases
        .iter()
        .skip(arguments.shard.0 - 1)
        .step_by(arguments.shard.1)
        .try_for_each(|case| runner.case(case))
}

fn joined(numbers: &[f64]) -> String {
    numbers
        .iter()
        .map(|number| format!("{number:?}"))
        .collect::<Vec<_>>()
        .join(" ")
}

impl Runner<'_> {
    fn row(&self, case: &Case, tool: &str) -> Option<&Row> {
        self.rows
            .iter()
            .find(|row| row.case == case.name && row.tool == tool)
    }

    fn case(&mut self, case: &Case) -> Result<()> {
        let words = self.pasp_command(case)?;
        self.record(case, PASP, &words, |row, output, _| {
            let json: Value = serde_json::from_str(output).ok()?;
            let bounds = json["queries"]
                .as_array()
                .filter(|_| case.task == Task::Query)
                .into_iter()
                .flatten()
                .flat_map(|query| [&query["lower"], &query["upper"]]);
            row.result = joined(
                &bounds
                    .chain(["log_likelihood", "objective", "mean"].map(|key| &json[key]))
                    .filter_map(Value::as_f64)
                    .collect::<Vec<_>>(),
            );
            row.circuit_nodes = json["stats"]
                .as_array()?
                .iter()
                .find(|stage| stage["name"] == "compiling")
                .and_then(|stage| stage["size"].as_u64());
            row.query = json["queries"][0]["query"]
                .as_str()
                .unwrap_or_default()
                .to_owned();
            Some(())
        })?;
        let (ours, query) = self
            .row(case, PASP)
            .map(|row| {
                (
                    row.result
                        .split(' ')
                        .filter_map(|word| word.parse().ok())
                        .collect::<Vec<f64>>(),
                    row.query.clone(),
                )
            })
            .unwrap_or_default();
        let query = if let Source::Generated { query, .. } = &case.source {
            query
        } else {
            &query
        };
        for peer in &self.arguments.peer {
            let Some(words) = peer.command(case, query, self.folder)? else {
                continue;
            };
            self.record(case, &peer.name(), &words, |row, output, errors| {
                // aspmc logs its answers to standard error.
                let theirs = peer.result(case.task, query, &format!("{errors}\n{output}"))?;
                (row.result, row.verdict) = (joined(&theirs), verdict(case.task, &theirs, &ours));
                Some(())
            })?;
        }
        Ok(())
    }

    fn pasp_command(&self, case: &Case) -> Result<Vec<String>> {
        let beside = std::env::current_exe()
            .ok()
            .map(|path| path.with_file_name(PASP))
            .filter(|path| path.is_file());
        let executable = self
            .arguments
            .pasp
            .clone()
            .or(beside)
            .unwrap_or_else(|| PASP.into());
        let file = if let Source::File(path) = &case.source {
            path.clone()
        } else {
            self.folder.join("case.lp")
        };
        if let Source::Generated { .. } = case.source {
            std::fs::write(&file, case.text())?;
        }
        let words = [
            executable.display().to_string(),
            name_of(&case.task),
            file.display().to_string(),
            "--json".into(),
            "--stats".into(),
        ];
        Ok([&words[..], &case.arguments, &self.arguments.extra].concat())
    }

    /// Runs `words` unless the result is there already. `read` fills in the row from the standard output and error.
    fn record(
        &mut self,
        case: &Case,
        tool: &str,
        words: &[String],
        read: impl FnOnce(&mut Row, &str, &str) -> Option<()>,
    ) -> Result<()> {
        if self.row(case, tool).is_some() {
            return Ok(());
        }
        let is_out = |row: &Row| {
            row.family == case.family
                && row.tool == tool
                && row.size < case.size
                && matches!(row.status, Status::Timeout | Status::Memory)
        };
        let Measured {
            status,
            seconds,
            mib,
            output,
            errors,
        } = match self.arguments.skip_larger && self.rows.iter().any(is_out) {
            true => Measured {
                status: Status::Skipped,
                seconds: 0.0,
                mib: 0.0,
                output: String::new(),
                errors: String::new(),
            },
            false => measure(
                words,
                Limits {
                    seconds: self.arguments.timeout,
                    mib: self.arguments.max_memory,
                },
            )?,
        };
        let mut row = Row {
            case: case.name.clone(),
            family: case.family.clone(),
            size: case.size,
            tool: tool.to_owned(),
            status,
            seconds: (seconds * 1e5).round() / 1e5,
            peak_mib: mib.round(),
            circuit_nodes: None,
            query: String::new(),
            result: String::new(),
            verdict: None,
            message: String::new(),
        };
        if status == Status::Ok && read(&mut row, &output, &errors).is_none()
            || status == Status::Error
        {
            let lines = || output.lines().chain(errors.lines());
            let line = lines()
                .rfind(|line| line.to_lowercase().contains("error"))
                .or(lines().next_back())
                .unwrap_or("no answer in the output");
            (row.status, row.message) = (
                Status::Error,
                line.chars().filter(|c| !c.is_control()).take(200).collect(),
            );
        }
        eprintln!(
            "{} {tool}: {:?}, {seconds:.3} s {}",
            case.name, row.status, row.message
        );
        results::append(&self.arguments.results, &row)?;
        self.rows.push(row);
        Ok(())
    }
}
