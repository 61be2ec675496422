//! The commands, each with its arguments and the way that it shows its result.

mod abduce;
mod compile;
mod decide;
mod histogram;
pub mod learn;
mod map;
mod optimize;
mod query;
mod sample;

use crate::context::Context;
use crate::exit::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Compute the lower and upper probability of queries
    #[command(after_help = example(
        "pasp query model.lp --query 'path(1,4)' --evidence 'edge(2,4)'"
    ))]
    Query(query::Arguments),
    /// Find the most probable states of choices or atoms, given evidence
    #[command(after_help = example("pasp map model.lp --evidence 'path(1,4)' --top 3"))]
    Map(map::Arguments),
    /// Find the least sets of abducibles that explain a query
    #[command(after_help = example("pasp abduce model.lp --query 'path(1,4)' --threshold 0.5"))]
    Abduce(abduce::Arguments),
    /// Learn parameters from interpretations
    #[command(after_help = example("pasp learn model.lp --interp data.csv --output learned.lp"))]
    Learn(learn::Arguments),
    /// Draw interpretations from a program, as JSON
    #[command(after_help = example(
        "pasp sample model.lp --count 1000 --observe smokes --hide 0.2 > data.json"
    ))]
    Sample(sample::Arguments),
    /// Choose the probabilities of optimizable facts under constraints
    #[command(after_help = example(
        "pasp optimize network.pl --minimize 'link(a,b) + link(b,c)' \
         --subject-to 'path(a,c) > 0.8'"
    ))]
    Optimize(optimize::Arguments),
    /// Choose decisions under stochastic constraints
    #[command(after_help = example("pasp decide campaign.pl --budget 2"))]
    Decide(decide::Arguments),
    /// Show how a query's probability is distributed, for an interval-annotated program
    #[command(after_help = example(
        "pasp histogram harvest.plp --query 'rain & ~frost' --svg answer.svg"
    ))]
    Histogram(histogram::Arguments),
    /// Print a program's equations, circuit, CNF or ground form
    #[command(after_help = example("pasp compile model.lp --query 'path(1,4)' --emit equation"))]
    Compile(compile::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = example("source <(pasp completions bash)"))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The end of a command's help.
fn example(line: &str) -> String {
    format!("Example:\n  {line}")
}

impl Command {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        match self {
            Self::Query(arguments) => arguments.run(context),
            Self::Map(arguments) => arguments.run(context),
            Self::Abduce(arguments) => arguments.run(context),
            Self::Learn(arguments) => arguments.run(context),
            Self::Sample(arguments) => arguments.run(context),
            Self::Optimize(arguments) => arguments.run(context),
            Self::Decide(arguments) => arguments.run(context),
            Self::Histogram(arguments) => arguments.run(context),
            Self::Compile(arguments) => arguments.run(context),
            Self::Completions { shell } => crate::context::print(&crate::completions(shell)),
        }
    }
}
