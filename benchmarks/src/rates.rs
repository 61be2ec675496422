//! How many worlds each tool samples in a second.
//!
//! A tool draws one world, and then ever more, until that takes some seconds longer. The rate is the
//! quotient of the two differences, so start-up and grounding do not count. Each tool has one thread,
//! and its time is that of the processor, which other load changes least.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::answer::pasp_marginals;
use crate::case::{Case, Source, Task};
use crate::generate::{self, Family, Request};
use crate::peer::{Peer, write};
use crate::process::{Limits, Measured, measure};
use crate::report::{line, status_name, three_digits};
use crate::results::{PASP, Status};
use crate::run::find_pasp;

/// Those with one answer set in each world come first.
const CASES: [(Family, usize); 10] = [
    (Family::SmokePlain, 300),
    (Family::SmokePlain, 5000),
    (Family::Lanes, 20),
    (Family::StackedReach, 100),
    (Family::BloodType, 10),
    (Family::Smoke, 300),
    (Family::Path, 60),
    (Family::Shop, 100),
    (Family::StackedColoring, 30),
    (Family::Coloring, 10),
];

/// The number of worlds grows by a factor between these two from run to run.
const GROWTH: [f64; 2] = [1.5, 30.0];
/// No tool draws more worlds than this in a run, even if they seem to take no time.
const MAX_WORLDS: u64 = 1 << 40;
/// The chance that an estimate is wrongly flagged.
const FALSE_ALARM: f64 = 1e-4;

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only the cases whose name contains this
    #[arg(long, value_name = "WORD", default_value = "")]
    only: String,
    /// Let each tool sample for at least this long
    #[arg(long, value_name = "SECONDS", default_value_t = 2.0)]
    seconds: f64,
    /// The time limit of each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0)]
    timeout: f64,
    /// The memory limit of each run
    #[arg(long, value_name = "MIB", default_value_t = 8192.0)]
    max_memory: f64,
    /// A peer that is installed: pasta=pastasolver or problog=problog; repeatable
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<Peer>,
    /// The pasp executable [default: the one beside this program, or on PATH]
    #[arg(long, value_name = "FILE")]
    pasp: Option<PathBuf>,
}

/// The worlds per second of each tool on each case.
pub struct Table {
    /// As Markdown.
    pub text: String,
    /// Whether the estimate of some peer is too far from pasp's.
    pub has_disagreement: bool,
}

/// What the last run of a tool gave.
struct Rate {
    worlds: u64,
    per_second: f64,
    bounds: Vec<f64>,
}

impl Rate {
    /// How far its bounds can be from the true ones, by Hoeffding's inequality.
    fn error(&self) -> f64 {
        ((4.0 / FALSE_ALARM).ln() / (2.0 * self.worlds as f64)).sqrt()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let mut pairs = self.bounds.iter().zip(&other.bounds);
        pairs.all(|(own, theirs)| (own - theirs).abs() <= self.error() + other.error())
    }
}

/// A rate, or why there is none.
type Outcome = std::result::Result<Rate, Status>;

pub fn run(arguments: &Arguments) -> Result<Table> {
    let mut tools = vec![PASP.to_owned()];
    tools.extend(arguments.peer.iter().map(Peer::name));
    let mut table = Table {
        text: format!("| case | {} | pasp / best peer |\n", tools.join(" | ")),
        has_disagreement: false,
    };
    table.text += &format!("|---|{}\n", "--:|".repeat(tools.len() + 1));

    let scratch = tempfile::tempdir()?;
    for (family, size) in CASES {
        let case = generate::case(&Request {
            family,
            size,
            interpretations: 0,
            graph: None,
            seed: 0,
        })?;
        if case.name.contains(&arguments.only) {
            arguments.add_row(&case, scratch.path(), &mut table)?;
        }
    }
    Ok(table)
}

impl Arguments {
    fn add_row(&self, case: &Case, scratch: &Path, table: &mut Table) -> Result<()> {
        let Source::Generated(generated) = &case.source else {
            unreachable!("the cases are generated");
        };
        let query = &generated.query;

        let own = self.own_rate(case, scratch)?;
        let mut cells = vec![case.name.clone(), cell(&own)];
        let own = own.ok();

        let mut best: Option<f64> = None;
        for peer in &self.peer {
            let Some(command) = peer.sampling_command(case, query, scratch)? else {
                cells.push(String::new());
                continue;
            };
            let outcome =
                self.rate(&command, |run| peer.result(Task::Query, query, &run.output))?;

            let mut text = cell(&outcome);
            if let (Some(own), Ok(theirs)) = (&own, outcome) {
                best = Some(theirs.per_second.max(best.unwrap_or(0.0)));
                if !theirs.agrees_with(own) {
                    text += " **DISAGREES**";
                    table.has_disagreement = true;
                }
            }
            cells.push(text);
        }

        let ratio = own.zip(best).map(|(own, best)| own.per_second / best);
        cells.push(ratio.map(rounded).unwrap_or_default());
        eprintln!("{}", cells.join(" "));
        table.text += &line(&cells);
        Ok(())
    }

    fn own_rate(&self, case: &Case, scratch: &Path) -> Result<Outcome> {
        let executable = self.pasp.clone().unwrap_or_else(find_pasp);
        let command = [
            &executable.display().to_string(),
            "query",
            &write(scratch, "case.lp", &case.text())?,
            "--json",
            "--threads=1",
            "--approximate=1e-12",
            "--samples",
        ];

        self.rate(&command.map(str::to_owned), |run| {
            let marginals = pasp_marginals(&run.output)?;
            Some(marginals.first()?.bounds().to_vec())
        })
    }

    /// Runs `command` with a number of worlds as one more argument. `read` finds the bounds.
    fn rate(
        &self,
        command: &[String],
        read: impl Fn(&Measured) -> Option<Vec<f64>>,
    ) -> Result<Outcome> {
        let limits = Limits {
            seconds: self.timeout,
            mib: self.max_memory,
        };

        let mut worlds = 1;
        let mut start_up = None;
        while worlds <= MAX_WORLDS {
            let run = measure(&[command, &[worlds.to_string()]].concat(), limits)?;
            if run.status != Status::Ok {
                return Ok(Err(run.status));
            }

            // The noise of a long start-up must not pass for sampling.
            let start_up = *start_up.get_or_insert(run.processor_seconds);
            let wanted = self.seconds.max(start_up);
            let spent = run.processor_seconds - start_up;
            if worlds > 1 && spent >= wanted {
                let rate = |bounds| Rate {
                    worlds,
                    per_second: (worlds - 1) as f64 / spent,
                    bounds,
                };
                return Ok(read(&run).map(rate).ok_or(Status::Error));
            }

            let growth = (1.2 * wanted / spent.max(1e-9)).clamp(GROWTH[0], GROWTH[1]);
            worlds = (worlds as f64 * growth).ceil() as u64;
        }
        Ok(Err(Status::Error))
    }
}

fn cell(outcome: &Outcome) -> String {
    match outcome {
        Ok(rate) => rounded(rate.per_second),
        Err(status) => status_name(*status),
    }
}

/// To three digits, with commas between the thousands.
fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.2e}").parse().expect("a float reads back");
    let mut text = three_digits(value);
    if value >= 1000.0 {
        for position in (1..text.len() - 2).rev().step_by(3) {
            text.insert(position, ',');
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_has_three_digits() {
        assert_eq!(
            [3.21789, 999.7, 12_345.0, 123_456_789.0].map(rounded),
            ["3.22", "1,000", "12,300", "123,000,000"]
        );
    }

    #[test]
    fn more_worlds_must_agree_more_closely() {
        let rate = |worlds, upper| Rate {
            worlds,
            per_second: 1.0,
            bounds: vec![0.1, upper],
        };
        let own = rate(1_000_000, 0.4);

        assert!(rate(100, 0.5).agrees_with(&own));
        assert!(!rate(10_000, 0.5).agrees_with(&own));
    }
}
