//! The command line: arguments, printing, progress and limits. All logic is in the `pasp` crate.
//!
//! The hidden items are shared with the Python package, and are no interface for others.

mod allocator;
mod arguments;
mod commands;
mod context;
mod estimate;
mod exit;
mod files;
#[doc(hidden)]
pub mod names;
#[doc(hidden)]
pub mod plot;
mod table;
mod watchdog;

use std::env::args_os;
use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::Common;
use commands::{Command, learn};
use context::Context;
#[doc(hidden)]
pub use watchdog::spare_memory;

/// Exact inference, learning and optimization for probabilistic answer set programs.
#[derive(Parser)]
#[command(
    name = "pasp",
    version,
    propagate_version = true,
    after_help = "Exit status: 0 answered, 1 no answer exists, 2 bad input, 3 a limit was reached."
)]
struct Pasp {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

/// Learn parameters from interpretations; the same as `pasp learn`.
#[derive(Parser)]
#[command(
    name = "pasp-learn",
    version,
    after_help = "Example:\n  pasp-learn --interp data.json --output learned.lp"
)]
struct PaspLearn {
    #[command(flatten)]
    learn: learn::Arguments,
    #[command(flatten)]
    common: Common,
}

/// Runs `pasp`.
pub fn pasp() -> ExitCode {
    run_pasp(args_os()).into()
}

/// Runs `pasp-learn`.
pub fn pasp_learn() -> ExitCode {
    run_pasp_learn(args_os()).into()
}

/// Runs `pasp` as the rest of this process, and gives its exit status.
#[doc(hidden)]
pub fn run_pasp(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Pasp { command, common } = Pasp::parse_from(arguments);
    run(command, common)
}

/// Runs `pasp-learn` as the rest of this process, and gives its exit status.
#[doc(hidden)]
pub fn run_pasp_learn(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let PaspLearn { learn, common } = PaspLearn::parse_from(arguments);
    run(Command::Learn(learn), common)
}

fn run(command: Command, common: Common) -> u8 {
    allocator::exit_when_exhausted();
    let context = Context::start(common);
    let result = command.run(&context);
    context.finish(result)
}

/// The completion script of both commands.
fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Pasp::command(), "pasp", &mut script);
    // A script for zsh completes only the command that its first line names.
    if shell != clap_complete::Shell::Zsh {
        clap_complete::generate(shell, &mut PaspLearn::command(), "pasp-learn", &mut script);
    }
    String::from_utf8_lossy(&script).into_owned()
}
