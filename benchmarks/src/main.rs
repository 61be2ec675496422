//! `pasp-bench`: generates benchmark programs, runs pasp and its peers on them, and reports the
//! results.

mod answer;
mod case;
mod generate;
mod peer;
mod plot;
mod process;
mod rates;
mod report;
mod results;
mod run;
mod suite;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use generate::{Family, Request};
use results::Verdict;

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// The exit status when a peer's answer differs from pasp's.
const DISAGREEMENT: u8 = 1;
/// The exit status when the input or the usage is bad.
const BAD_INPUT: u8 = 2;

/// Generate benchmark programs, run pasp and its peers on them, and report the results.
#[derive(Parser)]
#[command(name = "pasp-bench", version)]
enum Command {
    /// Print one program; its first line is the command that runs it
    #[command(
        after_help = "Example:\n  pasp-bench generate smoke 6 --interpretations 20 > smoke.lp"
    )]
    Generate(GenerateArguments),
    /// Run a suite or a folder of programs, adding to the results that are already there
    #[command(
        after_help = "Example:\n  pasp-bench run --suite papers --results results.csv \
                      --peer problog=problog --plots plots"
    )]
    Run(run::Arguments),
    /// Measure how many worlds pasp and its peers sample in a second
    #[command(after_help = "Example:\n  pasp-bench sample --peer problog=problog")]
    Sample(rates::Arguments),
    /// Compare the tools in result files, such as those of several shards
    #[command(after_help = "Example:\n  pasp-bench report shard-*.csv --plots plots")]
    Report {
        /// The result files
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Add a table of the largest size that each tool solves in each family
        #[arg(long)]
        limits: bool,
        /// Draw scaling and cactus plots into this folder
        #[arg(long, value_name = "FOLDER")]
        plots: Option<PathBuf>,
    },
}

#[derive(clap::Args)]
struct GenerateArguments {
    /// The family
    family: Family,
    /// Its size: nodes, people, edges, depth, statements, variables, width or steps
    size: usize,
    /// Make it a learning task with this many interpretations (coloring, path, shop, smoke,
    /// smoke-plain, stacked-coloring, bayes-long, bayes-partial, bayes-wide, hidden-chain)
    #[arg(long, value_name = "N", default_value_t = 0)]
    interpretations: usize,
    /// Where to write the interpretations, as JSON Lines (bayes-long, bayes-partial, bayes-wide,
    /// hidden-chain)
    #[arg(long, value_name = "FILE")]
    rows: Option<PathBuf>,
    /// An edge list or Matrix Market file, of which the first SIZE edges are used, or all for 0
    /// (network, viral)
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// Seed the probabilities and the structure
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

/// Which tables a report has.
#[derive(PartialEq, Eq)]
enum Tables {
    Times,
    TimesAndLimits,
}

impl Tables {
    fn with_limits_if(is_wanted: bool) -> Self {
        if is_wanted {
            Self::TimesAndLimits
        } else {
            Self::Times
        }
    }
}

fn main() -> ExitCode {
    execute(Command::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(BAD_INPUT)
    })
}

fn execute(command: Command) -> Result<ExitCode> {
    match command {
        Command::Generate(arguments) => print_program(arguments),
        Command::Run(arguments) => {
            run::run(&arguments)?;
            let tables = Tables::with_limits_if(arguments.seeks_limits());
            print_report(&[arguments.results], tables, arguments.plots)
        }
        Command::Sample(arguments) => {
            let table = rates::run(&arguments)?;
            print(&table.text)?;
            Ok(exit_status(table.has_disagreement))
        }
        Command::Report {
            files,
            limits,
            plots,
        } => print_report(&files, Tables::with_limits_if(limits), plots),
    }
}

fn print_program(arguments: GenerateArguments) -> Result<ExitCode> {
    let graph = arguments.graph.as_deref().map(generate::read_graph);
    let case = generate::case(&Request {
        family: arguments.family,
        size: arguments.size,
        interpretations: arguments.interpretations,
        graph: graph.transpose()?,
        seed: arguments.seed,
    })?;

    match (case.rows(), &arguments.rows) {
        (Some(rows), Some(path)) => std::fs::write(path, rows)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?,
        (Some(_), None) => return Err("the interpretations need a file: give --rows".into()),
        (None, Some(_)) => return Err("this case has no interpretations for --rows".into()),
        (None, None) => {}
    }
    print(&case.text())?;
    Ok(ExitCode::SUCCESS)
}

fn print_report(files: &[PathBuf], tables: Tables, plots: Option<PathBuf>) -> Result<ExitCode> {
    let mut rows = Vec::new();
    for file in files {
        rows.extend(results::read(file)?);
    }

    print(&report::table(&rows))?;
    if let Some(table) = report::inference_table(&rows) {
        print(&format!("\n{table}"))?;
    }
    if tables == Tables::TimesAndLimits {
        print(&format!("\n{}", report::limits_table(&rows)))?;
    }
    if let Some(folder) = plots {
        plot::draw_all(&folder, &rows)?;
    }

    let disagrees = |row: &results::Row| row.verdict == Some(Verdict::Disagrees);
    Ok(exit_status(rows.iter().any(disagrees)))
}

fn exit_status(has_disagreement: bool) -> ExitCode {
    if has_disagreement {
        ExitCode::from(DISAGREEMENT)
    } else {
        ExitCode::SUCCESS
    }
}

/// Writes to standard output. A reader that has seen enough and gone is no error.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
