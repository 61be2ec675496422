//! The other systems: how each is given a case, and how its answer is read and compared.

use std::path::Path;

use clap::ValueEnum;

use crate::Result;
use crate::case::{Case, Source, Task, name_of};
use crate::results::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    Pasta,
    Problog,
    Aspmc,
}

#[derive(Clone, Debug)]
pub struct Peer {
    kind: Kind,
    /// The command, to which the file and the task's arguments are added.
    words: Vec<String>,
}

impl std::str::FromStr for Peer {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let expected = || "expected NAME=COMMAND, where NAME is pasta, problog or aspmc".to_owned();
        let (name, command) = text
            .split_once('=')
            .filter(|(_, command)| !command.trim().is_empty())
            .ok_or_else(expected)?;
        Ok(Self {
            kind: Kind::from_str(name, true).map_err(|_| expected())?,
            words: command.split_whitespace().map(str::to_owned).collect(),
        })
    }
}

/// The numbers among the words of a line.
fn numbers(line: &str) -> Vec<f64> {
    line.split(|c: char| c.is_whitespace() || c == ':')
        .filter_map(|word| word.parse().ok())
        .collect()
}

/// PASTA's learning statements as ProbLog's model and evidence files.
fn for_lfi(program: &str) -> [String; 2] {
    let (mut model, mut evidence, mut last) = (String::new(), String::new(), "");
    for line in program.lines() {
        match line
            .strip_suffix(").")
            .and_then(|line| line.strip_prefix('#')?.split_once('('))
        {
            None => model += &format!("{line}\n"),
            Some(("learnable", fact)) => model += &format!("t(0.5)::{fact}.\n"),
            Some((side @ ("positive" | "negative"), rest)) => {
                let (id, atom) = rest.split_once(',').unwrap_or_default();
                evidence += if std::mem::replace(&mut last, id) == id || evidence.is_empty() {
                    ""
                } else {
                    "---\n"
                };
                evidence += &format!("evidence({atom},{}).\n", side == "positive");
            }
            Some(_) => {}
        }
    }
    [model, evidence]
}

impl Peer {
    pub fn name(&self) -> String {
        name_of(&self.kind)
    }

    /// The command for `case`, whose files are written to `folder`, or `None` if the peer cannot do it.
    /// `query` is the first that pasp answered.
    pub fn command(&self, case: &Case, query: &str, folder: &Path) -> Result<Option<Vec<String>>> {
        let write = |name: &str, text: &str| {
            std::fs::write(folder.join(name), text)
                .map(|()| folder.join(name).display().to_string())
        };
        let file = |adapt: fn(&str) -> String| match &case.source {
            Source::Generated { program, .. } => write("peer.lp", &adapt(program)),
            Source::File(path) => Ok(path.display().to_string()),
        };
        // PASTA has no probabilistic rules, and its learner removes spaces but not tabs.
        let has_rules = matches!(&case.source, Source::Generated { program, .. } if program.lines().any(|line| line.contains("::") && line.contains(":-")));
        let for_pasta = |program: &str| program.replace("\\+ ", "not\t");
        let arguments: Vec<String> = match (self.kind, case.task, &case.source) {
            (Kind::Pasta, ..) if has_rules => return Ok(None),
            (Kind::Pasta, Task::Query, _) => vec![file(for_pasta)?, format!("--query={query}")],
            (Kind::Pasta, Task::Learn, _) => {
                vec![file(for_pasta)?, "--pl".into(), "--upper".into()]
            }
            _ if !case.is_stratified => return Ok(None),
            (Kind::Problog, Task::Query, _) => {
                vec![file(str::to_owned)?, "-k".into(), "sdd".into()]
            }
            (Kind::Problog, Task::Learn, Source::Generated { program, .. }) => {
                let [model, evidence] = for_lfi(program);
                vec![
                    "lfi".into(),
                    write("model.pl", &model)?,
                    write("evidence.pl", &evidence)?,
                    "-k".into(),
                    "sdd".into(),
                ]
            }
            (Kind::Aspmc, Task::Query, _) => vec![
                "-m".into(),
                "problog".into(),
                "-c".into(),
                file(str::to_owned)?,
            ],
            _ => return Ok(None),
        };
        Ok(Some([self.words.clone(), arguments].concat()))
    }

    /// The bounds of `query`, or the log-likelihood.
    pub fn result(&self, task: Task, query: &str, output: &str) -> Option<Vec<f64>> {
        let last_of = |line: &str| numbers(line).pop();
        let found: Vec<f64> = match (self.kind, task) {
            (Kind::Pasta, Task::Learn) => {
                // Its closing `LL` line is about the test set.
                return Some(vec![
                    output
                        .lines()
                        .rfind(|line| line.contains("ll1:"))
                        .and_then(last_of)?,
                ]);
            }
            (_, Task::Learn) => return Some(vec![*numbers(output.lines().last()?).first()?]),
            (Kind::Pasta, _) => output
                .lines()
                .filter(|line| line.contains("probability for the query"))
                .filter_map(last_of)
                .collect(),
            _ => output
                .lines()
                .filter(|line| {
                    line.trim_start_matches("[RESULT] aspmc:")
                        .replace(' ', "")
                        .starts_with(&format!("{query}:"))
                })
                .filter_map(last_of)
                .collect(),
        };
        Some(vec![*found.first()?, *found.last()?])
    }
}

/// Compares a peer's result to the start of ours. ProbLog prints eight digits.
pub fn verdict(task: Task, theirs: &[f64], ours: &[f64]) -> Option<Verdict> {
    let mut differences = theirs
        .iter()
        .zip(ours.get(..theirs.len())?)
        .map(|(theirs, ours)| (theirs - ours, ours.abs()));
    Some(match (task, differences.clone().next()?.0) {
        (Task::Learn, gain) if gain < -1e-2 => Verdict::Worse,
        (Task::Learn, gain) if gain <= 1e-2 => Verdict::Agrees,
        (Task::Query, _)
            if differences.all(|(difference, size)| difference.abs() <= 1e-6 * size + 1e-12) =>
        {
            Verdict::Agrees
        }
        _ => Verdict::Disagrees,
    })
}
