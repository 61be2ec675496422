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

/// Each family with its number of interpretations and its sizes.
const PAPERS: [(Family, usize, &[usize]); 20] = [
    (Family::Coloring, 20, &[3, 4, 5]),
    (Family::Path, 20, &[6, 10, 15]),
    (Family::Shop, 20, &[4, 8, 12]),
    (Family::Smoke, 20, &[2, 3, 4]),
    (Family::SmokePlain, 20, &[3, 4, 6]),
    (Family::Coloring, 0, &[4, 5, 6, 7]),
    (Family::Path, 0, &[10, 15, 100]),
    (Family::Shop, 0, &[10, 15, 100]),
    (Family::Smoke, 0, &[3, 4, 15]),
    (Family::SmokePlain, 0, &[4, 10, 15, 25]),
    (Family::Lanes, 0, &[4, 20, 60, 180]),
    (Family::Branches, 0, &[2, 7, 11, 14]),
    (Family::Parachutes, 0, &[5, 50, 500, 5000]),
    (Family::BloodType, 0, &[2, 10, 100, 1000]),
    (Family::GrowingHead, 0, &[4, 10, 14, 18]),
    (Family::GrowingNegatedBody, 0, &[4, 10, 20, 60]),
    (Family::Complete, 0, &[6, 9, 12]),
    (Family::Network, 0, &[20, 100, 400]),
    (Family::Viral, 0, &[10, 20, 40]),
    (Family::Annotated, 0, &[5, 10, 15]),
];

impl Suite {
    pub fn cases(self, seed: u64) -> Result<Vec<Case>> {
        let count = if matches!(self, Self::Quick) {
            1
        } else {
            usize::MAX
        };
        let requests = PAPERS.iter().flat_map(|&(family, interpretations, sizes)| {
            sizes.iter().take(count).map(move |&size| Request {
                family,
                size,
                interpretations,
                graph: None,
                seed,
            })
        });
        requests.map(|request| generate::case(&request)).collect()
    }
}

/// The programs in a folder. A name such as `grid-12.lp` has the family `grid` and the size 12.
pub fn folder(folder: &Path, task: Task) -> Result<Vec<Case>> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    let mut cases = Vec::new();
    for entry in entries {
        let path = entry?.path();
        if !path.extension().is_some_and(|extension| {
            ["lp", "pl", "plp", "cpl"]
                .iter()
                .any(|known| extension == *known)
        }) {
            continue;
        }
        let [name, stem] = [path.file_name(), path.file_stem()]
            .map(|part| part.unwrap_or_default().to_string_lossy().into_owned());
        let prefix = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        let (family, size) = (
            prefix.trim_end_matches(['-', '_']).to_owned(),
            stem[prefix.len()..].parse().unwrap_or(0),
        );
        cases.push(Case {
            name,
            family,
            size,
            task,
            source: Source::File(path),
            arguments: Vec::new(),
            is_stratified: true,
        });
    }
    cases.sort_by(|a, b| (&a.family, a.size, &a.name).cmp(&(&b.family, b.size, &b.name)));
    if cases.is_empty() {
        Err(format!("{} has no .lp, .pl, .plp or .cpl file", folder.display()).into())
    } else {
        Ok(cases)
    }
}
