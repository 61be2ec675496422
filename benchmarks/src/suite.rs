//! Lists of cases: the built-in suites, and a user's folder.

use std::path::Path;

use clap::ValueEnum;

use crate::Result;
use crate::case::{Case, Source, Task};
use crate::generate::{self, Family, Request};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Suite {
    /// The smallest case of each family, to check a setup
    Quick,
    /// Each family at the sizes where the peers go from quick to hopeless
    Papers,
}

/// The endings of the files that count as programs.
const EXTENSIONS: [&str; 4] = ["lp", "pl", "plp", "cpl"];

/// One family at growing sizes.
struct Series {
    family: Family,
    interpretations: usize,
    sizes: &'static [usize],
}

impl Series {
    /// The family's own task.
    const fn plain(family: Family, sizes: &'static [usize]) -> Self {
        Self {
            family,
            interpretations: 0,
            sizes,
        }
    }

    const fn learning(family: Family, sizes: &'static [usize]) -> Self {
        Self {
            family,
            interpretations: 20,
            sizes,
        }
    }
}

const PAPERS: &[Series] = &[
    Series::learning(Family::Coloring, &[3, 4, 5]),
    Series::learning(Family::Path, &[6, 10, 15]),
    Series::learning(Family::Shop, &[4, 8, 12]),
    Series::learning(Family::Smoke, &[2, 3, 4]),
    Series::learning(Family::SmokePlain, &[3, 4, 6]),
    Series::plain(Family::Coloring, &[4, 5, 6, 7]),
    Series::plain(Family::Path, &[10, 15, 100]),
    Series::plain(Family::Shop, &[10, 15, 100]),
    Series::plain(Family::Smoke, &[3, 4, 15]),
    Series::plain(Family::SmokePlain, &[4, 10, 15, 25]),
    Series::plain(Family::Lanes, &[4, 20, 60, 180]),
    Series::plain(Family::Branches, &[2, 7, 11, 14]),
    Series::plain(Family::Parachutes, &[5, 50, 500, 5000]),
    Series::plain(Family::BloodType, &[2, 10, 100, 1000]),
    Series::plain(Family::GrowingHead, &[4, 10, 14, 18]),
    Series::plain(Family::GrowingNegatedBody, &[4, 10, 20, 60]),
    Series::plain(Family::Complete, &[6, 9, 12]),
    Series::plain(Family::Network, &[20, 100, 400]),
    Series::plain(Family::Viral, &[10, 20, 40]),
    Series::plain(Family::Annotated, &[5, 10, 15]),
];

impl Suite {
    pub fn cases(self, seed: u64) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for series in PAPERS {
            let sizes = match self {
                Self::Quick => &series.sizes[..1],
                Self::Papers => series.sizes,
            };
            for &size in sizes {
                cases.push(generate::case(&Request {
                    family: series.family,
                    size,
                    interpretations: series.interpretations,
                    graph: None,
                    seed,
                })?);
            }
        }
        Ok(cases)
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
