//! `pasp-bench`: generates benchmark programs, runs pasp and its peers on them, and reports the results.

mod case;
mod generate;
mod peer;
mod plot;
mod process;
mod report;
mod results;
mod run;
mod suite;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use generate::{Family, Request};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Generate benchmark programs, run pasp and its peers on them, and report the results.
#[derive(Parser)]
#[command(name = "pasp-bench", version)]
enum Command {
    /// Print one program; its first line is the command that runs it
    #[command(
        after_help = "Example:\n  pasp-bench generate smoke 6 --interpretations 20 > smoke.lp"
    )]
    Generate {
        /// The family
        family: Family,
        /// Its size: nodes, people, edges, depth or statements
        size: usize,
        /// Make it a learning task with this many interpretations (coloring, path, shop, smoke, smoke-plain)
        #[arg(long, value_name = "N", default_value_t = 0)]
        interpretations: usize,
        /// An edge list or Matrix Market file, of which the first SIZE edges are used, or all for 0 (network, viral)
        #[arg(long, value_name = "FILE")]
        graph: Option<PathBuf>,
        /// Seed the probabilities and the structure
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Run a suite or a folder of programs, adding to the results that are already there
    #[command(
        after_help = "Example:\n  pasp-bench run --suite papers --results results.csv --peer problog=problog --plots plots"
    )]
    Run(run::Arguments),
    /// Compare the tools in result files, such as those of several shards
    #[command(after_help = "Example:\n  pasp-bench report shard-*.csv --plots plots")]
    Report {
        /// The result files
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Draw scaling and cactus plots into this folder
        #[arg(long, value_name = "FOLDER")]
        plots: Option<PathBuf>,
    },
}

/// Writes to standard output. A reader that has seen enough and gone is no error.
fn print(text: &str) -> Result<()> {
    match std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Tells whether the tools agree.
fn execute(command: Command) -> Result<bool> {
    let (files, plots) = match command {
        Command::Generate {
            family,
            size,
            interpretations,
            graph,
            seed,
        } => {
            let graph = graph.map(|path| generate::read_graph(&path)).transpose()?;
            print(
                &generate::case(&Request {
                    family,
                    size,
                    interpretations,
                    graph,
                    seed,
                })?
                .text(),
            )?;
            return Ok(true);
        }
        Command::Run(arguments) => {
            run::run(&arguments)?;
            (vec![arguments.results], arguments.plots)
        }
        Command::Report { files, plots } => (files, plots),
    };
    let rows = files
        .iter()
        .map(|file| results::read(file))
        .collect::<Result<Vec<_>>>()?
        .concat();
    let (table, agree) = report::table(&rows);
    print(&table)?;
    plots
        .iter()
        .try_for_each(|folder| plot::draw_all(folder, &rows))?;
    Ok(agree)
}

fn main() -> ExitCode {
    match execute(Command::parse()) {
        Ok(agree) => ExitCode::from(u8::from(!agree)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
