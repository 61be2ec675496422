//! Lists of cases: the built-in suites, and a user's folder.

use std::path::Path;

use clap::ValueEnum;

use crate::Result;
use crate::case::{Case, Source, Task};
use crate::generate::{self, Family, Request};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Suite {
    /// The smallest case of each family, to check a setup
    Quick,
    /// Each family at the sizes where the peers go from quick to hopeless
    Papers,
    /// Each family at growing sizes, until no tool solves it within the limits
    Limits,
}

/// The endings of the files that count as programs.
const EXTENSIONS: [&str; 4] = ["lp", "pl", "plp", "cpl"];

/// One family at growing sizes.
struct Series {
    family: Family,
    interpretations: usize,
    /// Its sizes in the suite `papers`, if it is there.
    papers: &'static [usize],
    /// Its size in the suite `quick`, and its first in `limits`.
    smallest: usize,
    /// By how many percent the size grows in the suite `limits`. A step should about double the
    /// time, so that all solved sizes together cost about twice the last.
    growth: usize,
}

impl Series {
    /// The family's own task.
    const fn new(family: Family, smallest: usize, growth: usize) -> Self {
        Self {
            family,
            interpretations: 0,
            papers: &[],
            smallest,
            growth,
        }
    }

    const fn from_papers(family: Family, papers: &'static [usize], growth: usize) -> Self {
        Self {
            papers,
            ..Self::new(family, papers[0], growth)
        }
    }

    const fn learning(self, interpretations: usize) -> Self {
        Self {
            interpretations,
            ..self
        }
    }

    fn growing_sizes(&self) -> Vec<usize> {
        let next = |&size: &usize| {
            let step = size.checked_mul(self.growth)? / 100;
            size.checked_add(step.max(1))
        };
        std::iter::successors(Some(self.smallest), next)
            .take_while(|&size| size <= self.family.largest_size())
            .collect()
    }
}

/// Growths in percent: for a time that is linear in the size, one that is a low power of it, and
/// those that are exponential with a small and with a large base.
const LINEAR: usize = 100;
const POLYNOMIAL: usize = 50;
const STEEP: usize = 25;
const EXPONENTIAL: usize = 10;

const SERIES: &[Series] = &[
    Series::from_papers(Family::Coloring, &[3, 4, 5], STEEP).learning(20),
    Series::from_papers(Family::Path, &[6, 10, 15], LINEAR).learning(20),
    Series::from_papers(Family::Shop, &[4, 8, 12], LINEAR).learning(20),
    Series::from_papers(Family::Smoke, &[2, 3, 4], STEEP).learning(20),
    Series::from_papers(Family::SmokePlain, &[3, 4, 6], STEEP).learning(20),
    Series::from_papers(Family::Coloring, &[4, 5, 6, 7], EXPONENTIAL),
    Series::from_papers(Family::Path, &[10, 15, 100], LINEAR),
    Series::from_papers(Family::Shop, &[10, 15, 100], LINEAR),
    Series::from_papers(Family::Smoke, &[3, 4, 15], STEEP),
    Series::from_papers(Family::SmokePlain, &[4, 10, 15, 25], STEEP),
    Series::from_papers(Family::Lanes, &[4, 20, 60, 180], POLYNOMIAL),
    Series::from_papers(Family::Branches, &[2, 7, 11, 14], EXPONENTIAL),
    Series::from_papers(Family::Parachutes, &[5, 50, 500, 5000], LINEAR),
    Series::from_papers(Family::BloodType, &[2, 10, 100, 1000], LINEAR),
    Series::from_papers(Family::GrowingHead, &[4, 10, 14, 18], STEEP),
    Series::from_papers(Family::GrowingNegatedBody, &[4, 10, 20, 60], STEEP),
    Series::from_papers(Family::Complete, &[6, 9, 12], STEEP),
    Series::from_papers(Family::Network, &[20, 100, 400], LINEAR),
    Series::from_papers(Family::Viral, &[10, 20, 40], POLYNOMIAL),
    Series::from_papers(Family::Annotated, &[5, 10, 15], STEEP),
    Series::new(Family::BayesLong, 25, LINEAR),
    Series::new(Family::BayesWide, 4, STEEP),
    Series::new(Family::HiddenChain, 25, LINEAR),
    Series::new(Family::BayesLong, 5, LINEAR).learning(1000),
    Series::new(Family::BayesPartial, 5, LINEAR).learning(1000),
    Series::new(Family::HiddenChain, 5, LINEAR).learning(20),
    Series::new(Family::StackedReach, 10, LINEAR),
    Series::new(Family::StackedColoring, 10, LINEAR),
    Series::new(Family::StackedArguments, 5, LINEAR),
];

impl Suite {
    /// What to generate for each family, from small to large.
    pub fn requests(self, seed: u64) -> Vec<Vec<Request>> {
        let mut families = Vec::new();
        for series in SERIES {
            let sizes = match self {
                Self::Quick => vec![series.smallest],
                Self::Papers => series.papers.to_vec(),
                Self::Limits => series.growing_sizes(),
            };
            let request = |size| Request {
                family: series.family,
                size,
                interpretations: series.interpretations,
                graph: None,
                seed,
            };
            families.push(sizes.into_iter().map(request).collect());
        }
        families
    }

    /// All cases at once, which is too many for [`Suite::Limits`].
    pub fn cases(self, seed: u64) -> Result<Vec<Case>> {
        self.requests(seed)
            .iter()
            .flatten()
            .map(generate::case)
            .collect()
    }
}

/// The programs in a folder, by family and size.
pub fn folder(folder: &Path, task: Task) -> Result<Vec<Case>> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| format!("cannot read {}: {error}", folder.display()))?;

    let mut cases = Vec::new();
    for entry in entries {
        if let Some(case) = case_of_file(&entry?.path(), task) {
            cases.push(case);
        }
    }
    if cases.is_empty() {
        return Err(format!("{} has no .lp, .pl, .plp or .cpl file", folder.display()).into());
    }

    cases.sort_by(|a, b| (&a.family, a.size, &a.name).cmp(&(&b.family, b.size, &b.name)));
    Ok(cases)
}

/// `None` unless the file is a program. A name such as `grid-12.lp` has the family `grid` and the
/// size 12, and one without a number has the size 0.
fn case_of_file(path: &Path, task: Task) -> Option<Case> {
    if !EXTENSIONS.contains(&path.extension()?.to_str()?) {
        return None;
    }

    let stem = path.file_stem()?.to_string_lossy();
    let prefix = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    Some(Case {
        name: path.file_name()?.to_string_lossy().into_owned(),
        family: prefix.trim_end_matches(['-', '_']).to_owned(),
        size: stem[prefix.len()..].parse().unwrap_or(0),
        task,
        source: Source::File(path.to_owned()),
        arguments: Vec::new(),
        is_stratified: true,
    })
}
