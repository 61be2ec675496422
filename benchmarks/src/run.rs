//! Runs cases, and records each result as soon as it is there.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::answer::{Answer, Marginal, pasp_marginals};
use crate::case::{Case, Source, Task, name_of};
use crate::generate::{self, Request};
use crate::peer::{Peer, write};
use crate::process::{Limits, Measured, measure};
use crate::results::{Locked, PASP, Row, Status};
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
    /// Run only the cases whose name contains this; in the suite `limits`, the families
    #[arg(long, value_name = "WORD", default_value = "")]
    only: String,
    /// Run only the cases up to this size
    #[arg(long, value_name = "SIZE")]
    max_size: Option<usize>,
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
    /// A peer that is installed, such as problog=problog, pasta=pastasolver, aspmc=aspmc or
    /// pyagrum=python3; repeatable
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

impl Arguments {
    /// Whether each family grows until the tools fail.
    pub fn seeks_limits(&self) -> bool {
        self.suite == Some(Suite::Limits)
    }

    fn allows_size(&self, size: usize) -> bool {
        self.max_size.is_none_or(|largest| size <= largest)
    }

    fn limits(&self) -> Limits {
        Limits {
            seconds: self.timeout,
            mib: self.max_memory,
        }
    }

    /// The chosen cases of all shards.
    fn cases(&self) -> Result<Vec<Case>> {
        let mut cases = match (&self.folder, self.suite) {
            (Some(folder), _) => suite::folder(folder, self.task)?,
            (None, Some(suite)) => suite.cases(self.seed)?,
            (None, None) => unreachable!("clap requires a folder or a suite"),
        };
        cases.retain(|case| case.name.contains(&self.only) && self.allows_size(case.size));
        Ok(cases)
    }

    /// The chosen families of all shards, in the suite `limits`.
    fn growing_families(&self) -> Vec<Vec<Request>> {
        let mut families = Suite::Limits.requests(self.seed);
        families.retain(|requests| requests[0].family_name().contains(&self.only));
        for requests in &mut families {
            requests.retain(|request| self.allows_size(request.size));
        }
        families
    }
}

/// One of several equal shares of the cases.
#[derive(Clone, Copy)]
struct Shard {
    /// From 1 to `count`.
    number: usize,
    count: usize,
}

impl Shard {
    fn share<T>(self, items: Vec<T>) -> impl Iterator<Item = T> {
        items.into_iter().skip(self.number - 1).step_by(self.count)
    }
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
    let scratch = tempfile::tempdir()?;
    if arguments.seeks_limits() {
        let mut runner = Runner::new(arguments, scratch.path())?;
        for requests in arguments.shard.share(arguments.growing_families()) {
            runner.grow(&requests)?;
        }
    } else {
        let cases = arguments.cases()?;
        let mut runner = Runner::new(arguments, scratch.path())?;
        for case in arguments.shard.share(cases) {
            runner.run_case(&case)?;
        }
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

impl<'a> Runner<'a> {
    fn new(arguments: &'a Arguments, scratch: &'a Path) -> Result<Self> {
        let rows = Locked::open(&arguments.results)?.rows;
        Ok(Self {
            arguments,
            rows,
            scratch,
        })
    }

    /// Runs ever larger cases of a family, up to the first that no tool solves.
    fn grow(&mut self, requests: &[Request]) -> Result<()> {
        for request in requests {
            let case = generate::case(request)?;
            self.run_case(&case)?;

            let is_solution = |row: &Row| row.case == case.name && row.status == Status::Ok;
            if !self.rows.iter().any(is_solution) {
                break;
            }
        }
        Ok(())
    }

    fn run_case(&mut self, case: &Case) -> Result<()> {
        let pasp = self.pasp_command(case)?;
        let mut own_output = None;
        self.run_tool(case, PASP, &pasp, |run| {
            own_output = Some(run.output.clone());
            Answer::of_pasp(case, &run.output)
        })?;

        // pasp's row may be from an earlier run, so its answer is taken from there.
        let own = self.row(case, PASP).expect("pasp has run");
        let ours: Vec<f64> = own.result.split(' ').flat_map(str::parse).collect();
        let query = match &case.source {
            Source::Generated(generated) => generated.query.clone(),
            Source::File(_) => own.query.clone(),
        };

        for peer in &self.arguments.peer {
            let tool = peer.name();
            if self.row(case, &tool).is_some() {
                continue;
            }
            let Some(words) = peer.command(case, &query, self.scratch)? else {
                continue;
            };

            if peer.is_pyagrum() {
                let marginals = self.own_marginals(case, &pasp, own_output.as_deref())?;
                self.run_tool(case, &tool, &words, |run| {
                    Answer::of_pyagrum(&query, marginals.as_deref(), &run.output)
                })?;
            } else {
                self.run_tool(case, &tool, &words, |run| {
                    Answer::of_peer(peer, case.task, &query, &ours, run)
                })?;
            }
        }
        Ok(())
    }

    /// All of pasp's answers, if it solves the case. A row does not hold them, so without the
    /// `output` of this run the command `pasp` runs again.
    fn own_marginals(
        &self,
        case: &Case,
        pasp: &[String],
        output: Option<&str>,
    ) -> Result<Option<Vec<Marginal>>> {
        let is_solved = self
            .row(case, PASP)
            .is_some_and(|row| row.status == Status::Ok);
        Ok(match output {
            Some(output) => pasp_marginals(output),
            None if is_solved => pasp_marginals(&measure(pasp, self.arguments.limits())?.output),
            None => None,
        })
    }

    fn row(&self, case: &Case, tool: &str) -> Option<&Row> {
        self.rows
            .iter()
            .find(|row| row.case == case.name && row.tool == tool)
    }

    fn pasp_command(&self, case: &Case) -> Result<Vec<String>> {
        let executable = self.arguments.pasp.clone().unwrap_or_else(find_pasp);
        let file = match &case.source {
            Source::File(path) => path.display().to_string(),
            Source::Generated(_) => write(self.scratch, "case.lp", &case.text())?,
        };

        let mut words = vec![
            executable.display().to_string(),
            name_of(&case.task),
            file,
            "--json".to_owned(),
            "--stats".to_owned(),
        ];
        if let Some(rows) = case.rows() {
            words.push(format!(
                "--interp={}",
                write(self.scratch, "rows.jsonl", rows)?
            ));
        }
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

        let run = if self.is_hopeless(case, tool) {
            Measured::SKIPPED
        } else {
            measure(words, self.arguments.limits())?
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

    /// Whether to skip `tool`, since it has failed on a smaller case of the same family.
    fn is_hopeless(&self, case: &Case, tool: &str) -> bool {
        let seeks_limits = self.arguments.seeks_limits();
        let ends_family = |status| match status {
            Status::Timeout | Status::Memory => seeks_limits || self.arguments.skip_larger,
            Status::Error => seeks_limits,
            Status::Ok | Status::Skipped => false,
        };
        self.rows.iter().any(|row| {
            row.family == case.family
                && row.tool == tool
                && row.size < case.size
                && ends_family(row.status)
        })
    }
}

/// The pasp beside this program, or else the one on `PATH`.
pub fn find_pasp() -> PathBuf {
    match std::env::current_exe().map(|own| own.with_file_name(PASP)) {
        Ok(beside) if beside.is_file() => beside,
        _ => PASP.into(),
    }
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
        inference_seconds: answer
            .inference_seconds
            .map(|seconds| (seconds * 1e7).round() / 1e7),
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
