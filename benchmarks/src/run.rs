//! Runs cases, and records each result as soon as it is there.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Result;
use crate::case::{Case, Source, Task, name_of};
use crate::peer::{Peer, verdict};
use crate::process::{Limits, Measured, measure};
use crate::results::{Locked, PASP, Row, Status, Verdict};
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
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// A peer that is installed, such as problog=problog, pasta=pastasolver or aspmc=aspmc;
    /// repeatable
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

/// One of several equal shares of the cases.
#[derive(Clone, Copy)]
struct Shard {
    /// From 1 to `count`.
    number: usize,
    count: usize,
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected I/N with I from 1 to N";

        let (number, count) = text.split_once('/').ok_or(EXPECTED)?;
        match (number.parse(), count.parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err(EXPECTED),
        }
    }
}

/// Runs each tool on each case for which the result file has no row yet.
pub fn run(arguments: &Arguments) -> Result<()> {
    let mut cases = match (&arguments.folder, arguments.suite) {
        (Some(folder), _) => suite::folder(folder, arguments.task)?,
        (None, Some(suite)) => suite.cases(arguments.seed)?,
        (None, None) => unreachable!("clap requires a folder or a suite"),
    };
    cases.retain(|case| case.name.contains(&arguments.only));

    let scratch = tempfile::tempdir()?;
    let rows = Locked::open(&arguments.results)?.rows;
    let mut runner = Runner {
        arguments,
        rows,
        scratch: scratch.path(),
    };

    let Shard { number, count } = arguments.shard;
    for case in cases.iter().skip(number - 1).step_by(count) {
        runner.run_case(case)?;
    }
    Ok(())
}

struct Runner<'a> {
    arguments: &'a Arguments,
    /// The results so far.
    rows: Vec<Row>,
    /// Where generated programs are written.
    scratch: &'a Path,
}

/// What a tool's output says. The fields are those of a [`Row`].
#[derive(Default)]
struct Answer {
    result: Vec<f64>,
    query: String,
    circuit_nodes: Option<u64>,
    verdict: Option<Verdict>,
}

impl Runner<'_> {
    fn run_case(&mut self, case: &Case) -> Result<()> {
        let words = self.pasp_command(case)?;
        self.run_tool(case, PASP, &words, |run| {
            pasp_answer(case.task, &run.output)
        })?;

        // pasp's row may be from an earlier run, so its answer is taken from there.
        let own = self.row(case, PASP).expect("pasp has run");
        let ours: Vec<f64> = own.result.split(' ').flat_map(str::parse).collect();
        let query = match &case.source {
            Source::Generated { query, .. } => query.clone(),
            Source::File(_) => own.query.clone(),
        };

        for peer in &self.arguments.peer {
            if let Some(words) = peer.command(case, &query, self.scratch)? {
                self.run_tool(case, &peer.name(), &words, |run| {
                    peer_answer(peer, case.task, &query, &ours, run)
                })?;
            }
        }
        Ok(())
    }

    fn row(&self, case: &Case, tool: &str) -> Option<&Row> {
        self.rows
            .iter()
            .find(|row| row.case == case.name && row.tool == tool)
    }

    fn pasp_command(&self, case: &Case) -> Result<Vec<String>> {
        let executable = self.arguments.pasp.clone().unwrap_or_else(find_pasp);
        let file = match &case.source {
            Source::File(path) => path.clone(),
            Source::Generated { .. } => {
                let path = self.scratch.join("case.lp");
                std::fs::write(&path, case.text())?;
                path
            }
        };

        let mut words = vec![
            executable.display().to_string(),
            name_of(&case.task),
            file.display().to_string(),
            "--json".to_owned(),
            "--stats".to_owned(),
        ];
        words.extend_from_slice(&case.arguments);
        words.extend_from_slice(&self.arguments.extra);
        Ok(words)
    }

    /// Runs `words` unless the result is there already. `read` finds the answer in the output.
    fn run_tool(
        &mut self,
        case: &Case,
        tool: &str,
        words: &[String],
        read: impl FnOnce(&Measured) -> Option<Answer>,
    ) -> Result<()> {
        if self.row(case, tool).is_some() {
            return Ok(());
        }

        let limits = Limits {
            seconds: self.arguments.timeout,
            mib: self.arguments.max_memory,
        };
        let run = if self.arguments.skip_larger && self.has_failed_smaller(case, tool) {
            Measured::SKIPPED
        } else {
            measure(words, limits)?
        };

        let answer = if run.status == Status::Ok {
            read(&run)
        } else {
            None
        };
        let row = new_row(case, tool, &run, answer);
        eprintln!(
            "{} {tool}: {:?}, {:.3} s {}",
            case.name, row.status, run.seconds, row.message
        );
        Locked::open(&self.arguments.results)?.append(&row)?;
        self.rows.push(row);
        Ok(())
    }

    /// Whether `tool` has reached a limit on a smaller case of the same family.
    fn has_failed_smaller(&self, case: &Case, tool: &str) -> bool {
        self.rows.iter().any(|row| {
            row.family == case.family
                && row.tool == tool
                && row.size < case.size
                && matches!(row.status, Status::Timeout | Status::Memory)
        })
    }
}

/// The pasp beside this program, or else the one on `PATH`.
fn find_pasp() -> PathBuf {
    match std::env::current_exe().map(|own| own.with_file_name(PASP)) {
        Ok(beside) if beside.is_file() => beside,
        _ => PASP.into(),
    }
}

fn pasp_answer(task: Task, output: &str) -> Option<Answer> {
    let json: Value = serde_json::from_str(output).ok()?;

    let mut numbers = Vec::new();
    if task == Task::Query {
        for query in json["queries"].as_array()? {
            numbers.extend([&query["lower"], &query["upper"]]);
        }
    }
    numbers.extend([&json["log_likelihood"], &json["objective"], &json["mean"]]);

    let stages = json["stats"].as_array()?;
    let compiling = stages.iter().find(|stage| stage["name"] == "compiling");
    let first_query = json["queries"][0]["query"].as_str();
    Some(Answer {
        result: numbers.into_iter().filter_map(Value::as_f64).collect(),
        query: first_query.unwrap_or_default().to_owned(),
        circuit_nodes: compiling.and_then(|stage| stage["size"].as_u64()),
        verdict: None,
    })
}

fn peer_answer(
    peer: &Peer,
    task: Task,
    query: &str,
    ours: &[f64],
    run: &Measured,
) -> Option<Answer> {
    // aspmc logs its answers to standard error.
    let result = peer.result(task, query, &format!("{}\n{}", run.errors, run.output))?;
    Some(Answer {
        verdict: verdict(task, &result, ours),
        result,
        ..Answer::default()
    })
}

fn new_row(case: &Case, tool: &str, run: &Measured, answer: Option<Answer>) -> Row {
    let status = match run.status {
        Status::Ok if answer.is_none() => Status::Error,
        status => status,
    };
    let message = match status {
        Status::Error => error_message(run),
        _ => String::new(),
    };
    let answer = answer.unwrap_or_default();
    let numbers: Vec<String> = answer
        .result
        .iter()
        .map(|number| format!("{number:?}"))
        .collect();

    Row {
        case: case.name.clone(),
        family: case.family.clone(),
        size: case.size,
        tool: tool.to_owned(),
        status,
        seconds: (run.seconds * 1e5).round() / 1e5,
        peak_mib: run.peak_mib.round(),
        circuit_nodes: answer.circuit_nodes,
        query: answer.query,
        result: numbers.join(" "),
        verdict: answer.verdict,
        message,
    }
}

/// The last line that speaks of an error, or else the last of all.
fn error_message(run: &Measured) -> String {
    const MAX_LENGTH: usize = 200;

    let mut lines = run.output.lines().chain(run.errors.lines());
    let line = lines
        .clone()
        .rfind(|line| line.to_lowercase().contains("error"))
        .or(lines.next_back())
        .unwrap_or("no answer in the output");
    line.chars()
        .filter(|c| !c.is_control())
        .take(MAX_LENGTH)
        .collect()
}
