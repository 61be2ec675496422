//! The other systems: how each is given a case, and how its answer is read and compared.

use std::path::Path;

use clap::ValueEnum;

use crate::Result;
use crate::case::{Case, Generated, Source, Task, name_of};
use crate::results::Verdict;

/// Log-likelihoods that differ by less than this count as the same optimum.
const LIKELIHOOD_TOLERANCE: f64 = 1e-2;
/// ProbLog prints eight digits of a probability.
const RELATIVE_TOLERANCE: f64 = 1e-6;
const ABSOLUTE_TOLERANCE: f64 = 1e-12;

/// pyAgrum is a library, so its command is a Python interpreter, which gets this script.
const PYAGRUM_SCRIPT: &str = include_str!("../pyagrum_peer.py");

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    Pasta,
    Problog,
    Aspmc,
    Pyagrum,
}

/// Another system that is installed.
#[derive(Clone, Debug)]
pub struct Peer {
    kind: Kind,
    /// The command, to which the file and the task's arguments are added.
    words: Vec<String>,
}

impl std::str::FromStr for Peer {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str =
            "expected NAME=COMMAND, where NAME is pasta, problog, aspmc or pyagrum";

        let (name, command) = text.split_once('=').ok_or(EXPECTED)?;
        let kind = Kind::from_str(name, true).map_err(|_| EXPECTED)?;
        let words: Vec<String> = command.split_whitespace().map(str::to_owned).collect();
        if words.is_empty() {
            return Err(EXPECTED);
        }
        Ok(Self { kind, words })
    }
}

impl Peer {
    pub fn name(&self) -> String {
        name_of(&self.kind)
    }

    pub fn is_pyagrum(&self) -> bool {
        self.kind == Kind::Pyagrum
    }

    /// The command for `case`, whose files are written to `folder`, or `None` if the peer cannot do
    /// it. `query` is the first that pasp answered.
    pub fn command(&self, case: &Case, query: &str, folder: &Path) -> Result<Option<Vec<String>>> {
        if !self.can_read(case) {
            return Ok(None);
        }

        let command = |arguments: &[&str]| {
            let mut words = self.words.clone();
            words.extend(arguments.iter().map(ToString::to_string));
            Some(words)
        };
        let file = || self.program_file(case, folder);
        Ok(match (self.kind, case.task, &case.source) {
            (Kind::Pasta, Task::Query, _) => command(&[&file()?, &format!("--query={query}")]),
            (Kind::Pasta, Task::Learn, _) => command(&[&file()?, "--pl", "--upper"]),
            (Kind::Problog, Task::Query, _) => command(&[&file()?, "-k", "sdd"]),
            (Kind::Problog, Task::Learn, Source::Generated(Generated { program, .. })) => {
                let input = LfiInput::of(program);
                let model = write(folder, "model.pl", &input.model)?;
                let evidence = write(folder, "evidence.pl", &input.evidence)?;
                command(&["lfi", &model, &evidence, "-k", "sdd"])
            }
            (Kind::Aspmc, Task::Query, _) => command(&["-m", "problog", "-c", &file()?]),
            (Kind::Pyagrum, Task::Query, _) => {
                command(&[&write(folder, "pyagrum_peer.py", PYAGRUM_SCRIPT)?, &file()?])
            }
            _ => None,
        })
    }

    /// The command that samples `case` once the number of worlds is added, or `None` if the peer
    /// cannot do it.
    pub fn sampling_command(
        &self,
        case: &Case,
        query: &str,
        folder: &Path,
    ) -> Result<Option<Vec<String>>> {
        if !self.can_read(case) {
            return Ok(None);
        }

        let file = self.program_file(case, folder)?;
        let query = format!("--query={query}");
        let arguments = match self.kind {
            Kind::Pasta => [&file, &query, "--approximate", "--samples"],
            Kind::Problog => ["sample", &file, "--estimate", "-N"],
            Kind::Aspmc | Kind::Pyagrum => return Ok(None),
        };
        Ok(Some(
            [&self.words[..], &arguments.map(str::to_owned)].concat(),
        ))
    }

    /// PASTA has no probabilistic rules, and ProbLog and aspmc need one answer set in each world.
    /// Only ProbLog and pyAgrum are asked for all marginals, and none is given a file of rows.
    fn can_read(&self, case: &Case) -> bool {
        let Source::Generated(generated) = &case.source else {
            return true;
        };
        if generated.rows.is_some() {
            return false;
        }

        let is_probabilistic_rule = |line: &str| line.contains("::") && line.contains(":-");
        let is_open_query = |line: &str| line.starts_with("query(") && line.ends_with("_)).");
        let has_line = |test: fn(&str) -> bool| generated.program.lines().any(test);
        match self.kind {
            Kind::Pasta => !has_line(is_probabilistic_rule) && !has_line(is_open_query),
            Kind::Problog => case.is_stratified,
            Kind::Aspmc => case.is_stratified && !has_line(is_open_query),
            Kind::Pyagrum => generated.network.is_some(),
        }
    }

    /// The path of the program in this peer's spelling.
    fn program_file(&self, case: &Case, folder: &Path) -> Result<String> {
        match &case.source {
            Source::File(path) => Ok(path.display().to_string()),
            // PASTA's learner removes spaces, but not tabs.
            Source::Generated(generated) if self.kind == Kind::Pasta => write(
                folder,
                "peer.lp",
                &generated.program.replace("\\+ ", "not\t"),
            ),
            Source::Generated(generated) => {
                let text = generated.network.as_ref().unwrap_or(&generated.program);
                write(folder, "peer.lp", text)
            }
        }
    }

    /// The bounds of `query`, or the log-likelihood.
    pub fn result(&self, task: Task, query: &str, output: &str) -> Option<Vec<f64>> {
        if task == Task::Learn {
            return Some(vec![self.log_likelihood(output)?]);
        }

        let answers = output.lines().filter(|line| self.is_answer(line, query));
        let bounds: Vec<f64> = answers.filter_map(|line| numbers(line).pop()).collect();
        // A single probability is both bounds.
        Some(vec![*bounds.first()?, *bounds.last()?])
    }

    fn log_likelihood(&self, output: &str) -> Option<f64> {
        if self.kind == Kind::Pasta {
            // Its closing `LL` line is about the test set.
            numbers(output.lines().rfind(|line| line.contains("ll1:"))?).pop()
        } else {
            numbers(output.lines().last()?).first().copied()
        }
    }

    fn is_answer(&self, line: &str, query: &str) -> bool {
        if self.kind == Kind::Pasta {
            return line.contains("probability for the query");
        }
        let line = line.trim_start_matches("[RESULT] aspmc:").replace(' ', "");
        line.starts_with(&format!("{query}:"))
    }
}

/// Writes a file, and returns its path.
pub fn write(folder: &Path, name: &str, text: &str) -> Result<String> {
    let path = folder.join(name);
    std::fs::write(&path, text)?;
    Ok(path.display().to_string())
}

/// The numbers among the words of a line.
fn numbers(line: &str) -> Vec<f64> {
    line.split(|c: char| c.is_whitespace() || c == ':')
        .filter_map(|word| word.parse().ok())
        .collect()
}

/// The two files of ProbLog's learning from interpretations.
#[derive(Default)]
struct LfiInput {
    model: String,
    evidence: String,
}

impl LfiInput {
    /// Translates a generated program with PASTA's learning statements.
    fn of(program: &str) -> Self {
        let mut input = Self::default();
        let mut current_id = None;
        for line in program.lines() {
            match directive(line) {
                None => input.model += &format!("{line}\n"),
                Some(("learnable", fact)) => input.model += &format!("t(0.5)::{fact}.\n"),
                Some((sign @ ("positive" | "negative"), arguments)) => {
                    let (id, atom) = arguments.split_once(',').expect("an id and an atom");
                    if current_id.is_some_and(|current| current != id) {
                        input.evidence += "---\n";
                    }
                    current_id = Some(id);
                    input.evidence += &format!("evidence({atom},{}).\n", sign == "positive");
                }
                // ProbLog trains on all interpretations.
                Some(_) => {}
            }
        }
        input
    }
}

/// The name and the arguments in a line such as `#learnable(a).`.
fn directive(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix('#')?.strip_suffix(").")?.split_once('(')
}

/// Compares a peer's result to the start of ours. There is no verdict if pasp has no result.
pub fn verdict(task: Task, theirs: &[f64], ours: &[f64]) -> Option<Verdict> {
    let ours = ours.get(..theirs.len())?;
    let gain = theirs.first()? - ours[0];
    let is_same = |(&theirs, &ours): (&f64, &f64)| is_close(theirs, ours);

    Some(match task {
        Task::Learn if gain < -LIKELIHOOD_TOLERANCE => Verdict::Worse,
        Task::Learn if gain <= LIKELIHOOD_TOLERANCE => Verdict::Agrees,
        Task::Query if theirs.iter().zip(ours).all(is_same) => Verdict::Agrees,
        _ => Verdict::Disagrees,
    })
}

/// Whether two probabilities are the same, up to the digits that tools print.
pub fn is_close(theirs: f64, ours: f64) -> bool {
    (theirs - ours).abs() <= RELATIVE_TOLERANCE * ours.abs() + ABSOLUTE_TOLERANCE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpretations_become_blocks_of_evidence() {
        let input = LfiInput::of(
            "q :- a.\n#learnable(a).\n\
             #positive(1,q).\n#negative(1,e(1,2)).\n#negative(2,q).\n#train(1,2).\n",
        );

        assert_eq!(input.model, "q :- a.\nt(0.5)::a.\n");
        assert_eq!(
            input.evidence,
            "evidence(q,true).\nevidence(e(1,2),false).\n---\nevidence(q,false).\n"
        );
    }

    #[test]
    fn a_better_likelihood_than_ours_is_a_disagreement() {
        let learned = |theirs| verdict(Task::Learn, &[theirs], &[-5.0]);

        assert_eq!(learned(-6.0), Some(Verdict::Worse));
        assert_eq!(learned(-5.001), Some(Verdict::Agrees));
        assert_eq!(learned(-4.0), Some(Verdict::Disagrees));
        assert_eq!(verdict(Task::Learn, &[-5.0], &[]), None);
    }
}
