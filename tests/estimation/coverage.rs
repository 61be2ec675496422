//! Over many sampled data sets, about 95% of the intervals hold the true value.

use std::collections::BTreeMap;

use pasp::Inconsistency;
use rand::Rng as _;

use super::{ROUTES, learn};
use crate::support::{Rng, cases};

const DATA_SETS: u64 = 300;

/// A program, and a sampler for it that shares no code with pasp.
struct Experiment<const N: usize> {
    program: &'static str,
    truth: [f64; N],
    headings: &'static str,
    rows: usize,
    inconsistent: Inconsistency,
    /// Draws one row, unless its world has no answer set.
    draw: fn(&mut Rng, [f64; N]) -> Option<String>,
}

impl<const N: usize> Experiment<N> {
    fn table(&self, rng: &mut Rng) -> String {
        let drawn = std::iter::repeat_with(|| (self.draw)(rng, self.truth));
        let mut counts = BTreeMap::new();
        for row in drawn.flatten().take(self.rows) {
            *counts.entry(row).or_insert(0) += 1;
        }

        let lines = counts.iter().map(|(row, count)| format!("{row},{count}\n"));
        format!("{},weight\n{}", self.headings, String::from_iter(lines))
    }

    /// A share of 300 has a standard error of 1.3%, so no one parameter can be held to much more.
    #[track_caller]
    fn assert_covered(&self) {
        let mut hits = [0.0; N];
        let mut count = 0.0;
        for (mut rng, engine) in cases(DATA_SETS).zip(ROUTES.into_iter().cycle()) {
            let learned = learn(self.program, &self.table(&mut rng), engine, |options| {
                options.intervals = true;
                options.inconsistent = self.inconsistent;
                options.restarts = Some(0);
            });

            count += 1.0;
            for (index, parameter) in learned.parameters.iter().enumerate() {
                let [low, high] = parameter.uncertainty.unwrap().interval;
                hits[index] += f64::from((low..=high).contains(&self.truth[index]));
            }
        }

        let shares = hits.map(|hits| hits / count);
        let mean = shares.iter().sum::<f64>() / N as f64;
        println!("{shares:.3?}, mean {mean:.3}");
        assert!((0.93..0.97).contains(&mean));
        assert!(shares.iter().all(|share| (0.91..0.99).contains(share)));
    }
}

/// 1 or 0, or with the chance `hide`, nothing.
fn cell(rng: &mut Rng, holds: bool, hide: f64) -> String {
    match rng.random_bool(hide) {
        true => String::new(),
        false => u8::from(holds).to_string(),
    }
}

#[test]
fn of_a_noisy_or_with_hidden_causes() {
    let experiment = Experiment {
        program: "t(_)::x. t(_)::y. t(_)::h. t(_)::h :- x. t(_)::h :- y.",
        truth: [0.4, 0.6, 0.15, 0.7, 0.1],
        headings: "x,y,h",
        rows: 400,
        inconsistent: Inconsistency::Warn,
        draw: |rng, truth| {
            let [x, y, leak, by_x, by_y] = truth.map(|chance| rng.random_bool(chance));
            let h = leak || x && by_x || y && by_y;
            Some([x, y, h].map(|holds| cell(rng, holds, 0.25)).join(","))
        },
    };
    experiment.assert_covered();
}

#[test]
fn of_a_disjunction_with_a_rare_outcome_and_missing_values() {
    let experiment = Experiment {
        program: "t(_)::s(0); t(_)::s(1); t(_)::s(2). t(_)::w :- s(0). t(_)::w :- not s(0).",
        truth: [0.6, 0.37, 0.03, 0.1, 0.8],
        headings: "s,w",
        rows: 150,
        inconsistent: Inconsistency::Warn,
        draw: |rng, truth| {
            let spot: f64 = rng.random();
            let state = usize::from(spot > truth[0]) + usize::from(spot > truth[0] + truth[1]);
            let w = rng.random_bool(truth[3 + state.min(1)]);
            let shown = rng.random_bool(0.7).then(|| state.to_string());
            Some(format!(
                "{},{}",
                shown.unwrap_or_default(),
                cell(rng, w, 0.0)
            ))
        },
    };
    experiment.assert_covered();
}

#[test]
fn of_a_program_with_constraints() {
    let experiment = Experiment {
        program: "t(_)::a. t(_)::b. t(_)::c. :- a, b. :- b, not c.",
        truth: [0.5, 0.7, 0.4],
        headings: "a,b,c",
        rows: 300,
        inconsistent: Inconsistency::Normalize,
        draw: |rng, truth| {
            let [a, b, c] = truth.map(|chance| rng.random_bool(chance));
            let row = [a, b, c].map(|holds| cell(rng, holds, 0.1)).join(",");
            (!b || !a && c).then_some(row)
        },
    };
    experiment.assert_covered();
}
