//! The derivative of each bound by each probability.
//!
//! A conditional bound is `x / (x + y)` for two roots of the circuit, and any other bound is one
//! root. So a query has at most four roots, and one backward pass with a vector lane for each gives
//! its derivatives by all variables.
//!
//! A variable is not a written probability, though. In `0.2::a; 0.4::b.` the variable of `b` has
//! 0.5, its share of what `a` leaves. Raising one head takes from "none of the heads", and
//! [`by_outcomes`] finds that derivative from those by the variables.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::ops::Range;

use pasp_circuit::semiring::{Lanes, Semiring, Wide};
use pasp_circuit::{Circuit, Evaluator};
use pasp_program::{Probability, Program};
use pasp_syntax::{Lines, Sources};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::question::{Bounds, Roots};
use crate::model::{by_outcomes, set_certain};
use crate::variables::Variables;

/// With a greater seed, the values that it multiplies may have underflowed in `f64`.
const MAX_FLOAT_SEED: f64 = 1e100;
/// A difference below this share of its terms is rounding, and counts as 0.
const ROUNDING: f64 = 1e-14;

/// How the bounds of a query respond to one probability.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The atom that the probability stands before.
    pub name: String,
    /// The line of its statement, from 1.
    pub line: usize,
    /// The probability.
    pub probability: f64,
    /// The derivative of the lower bound.
    pub lower: f64,
    /// The derivative of the upper bound.
    pub upper: f64,
}

impl Sensitivity {
    fn magnitude(&self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }
}

/// `program` as it must be compiled for its derivatives. A compiler may leave out the worlds of
/// probability 0, but the derivatives depend on them.
pub(super) fn with_all_worlds(program: &Program) -> Cow<'_, Program> {
    let mut result = Cow::Borrowed(program);
    for (index, variable) in program.variables.iter().enumerate() {
        if matches!(variable.probability, Probability::Fixed(chances) if chances.contains(&0.0)) {
            result.to_mut().variables[index].probability = Probability::Fixed([0.5; 2]);
        }
    }
    result
}

/// A root, and the magnitude of a bound's derivative by it.
#[derive(Clone, Copy)]
struct Seed {
    root: usize,
    weight: Wide,
}

/// The seeds of the bound `own / (own + rival)`, or of `own` alone. The first raises it, and the
/// second lowers it.
fn seeds(own: usize, rival: Option<usize>, values: &[Wide]) -> [Seed; 2] {
    let seed = |root, weight| Seed { root, weight };
    let Some(rival) = rival else {
        return [seed(own, Wide::ONE), seed(own, Wide::ZERO)];
    };

    let total = values[own].plus(values[rival]);
    if total == Wide::ZERO {
        // The bound is then 0 or 1 by convention.
        return [seed(own, Wide::ZERO); 2];
    }
    let square = total.times(total);
    [
        seed(own, values[rival].over(square)),
        seed(rival, values[own].over(square)),
    ]
}

/// Differentiates the queries of one circuit.
pub(super) struct Differentiator<'a> {
    circuit: &'a Circuit,
    program: &'a Program,
    /// The probabilities of true and false, for each variable.
    chances: Vec<[f64; 2]>,
    evaluator: Evaluator<'a, Lanes<4>>,
    /// Made for the first query whose evidence is too unlikely for floats.
    wide_evaluator: Option<Evaluator<'a, Wide>>,
    /// The list that every query gets, with its derivatives still 0.
    entries: Vec<Sensitivity>,
    /// The entry that each variable adds to, if any.
    entry_of: Vec<Option<usize>>,
}

impl<'a> Differentiator<'a> {
    /// No variable may be open.
    pub fn new(
        circuit: &'a Circuit,
        program: &'a Program,
        variables: &Variables,
        sources: &Sources,
    ) -> Self {
        let chances: Vec<[f64; 2]> = (0..program.variables.len())
            .map(|variable| variables.fixed_chances(variable))
            .collect();
        let mut evaluator = Evaluator::new(circuit);
        evaluator.forward(|variable| chances[variable].map(|chance| Lanes([chance; 4])));

        let mut differentiator = Self {
            circuit,
            program,
            chances,
            evaluator,
            wide_evaluator: None,
            entries: Vec::new(),
            entry_of: Vec::new(),
        };
        differentiator.list_entries(sources);
        differentiator
    }

    /// The derivatives of a question, largest first, given the `values` of all roots.
    pub fn sensitivities(&mut self, roots: Roots, values: &[Wide]) -> Vec<Sensitivity> {
        let Roots { with, without } = roots;
        let lower = seeds(with.lower, without.map(|roots| roots.upper), values);
        let upper = seeds(with.upper, without.map(|roots| roots.lower), values);
        let seeds = [lower[0], lower[1], upper[0], upper[1]];

        let mut slopes = self.slopes(seeds);
        for chain in chains(self.program).filter(|chain| chain.len() > 1) {
            self.turn_to_heads(chain, seeds, &mut slopes);
        }

        let mut entries = self.entries.clone();
        for (slope, entry) in slopes.into_iter().zip(&self.entry_of) {
            if let Some(entry) = *entry {
                entries[entry].lower += slope.lower;
                entries[entry].upper += slope.upper;
            }
        }
        entries.sort_by(|a, b| b.magnitude().total_cmp(&a.magnitude()));
        entries
    }

    /// The derivatives of both bounds by each variable.
    fn slopes(&mut self, seeds: [Seed; 4]) -> Vec<Bounds<f64>> {
        let weight_of = |seed: Seed, root: usize| match root == seed.root {
            true => seed.weight,
            false => Wide::ZERO,
        };

        if seeds
            .iter()
            .all(|seed| seed.weight.to_f64() <= MAX_FLOAT_SEED)
        {
            self.evaluator
                .backward(|root, _| Lanes(seeds.map(|seed| weight_of(seed, root).to_f64())));
            return (0..self.chances.len())
                .map(|variable| slope(self.evaluator.derivatives(variable)))
                .collect();
        }

        // Wide numbers have no lanes, so each seed takes a pass.
        let evaluator = self.wide_evaluator.get_or_insert_with(|| {
            let mut evaluator = Evaluator::new(self.circuit);
            evaluator.forward(|variable| self.chances[variable].map(Wide::from));
            evaluator
        });
        let mut derivatives = vec![[Lanes([0.0; 4]); 2]; self.chances.len()];
        for (lane, seed) in seeds.into_iter().enumerate() {
            evaluator.backward(|root, _| weight_of(seed, root));
            for (variable, [yes, no]) in derivatives.iter_mut().enumerate() {
                [yes.0[lane], no.0[lane]] = evaluator.derivatives(variable).map(Wide::to_f64);
            }
        }
        derivatives.into_iter().map(slope).collect()
    }

    /// Turns the `slopes` by the variables of one chain into those by the probabilities of its heads.
    fn turn_to_heads(&self, mut chain: Range<usize>, seeds: [Seed; 4], slopes: &mut [Bounds<f64>]) {
        // The heads after one that leaves nothing have no entry.
        if let Some(last) = chain.clone().find(|&index| self.chances[index][1] == 0.0) {
            chain.end = last + 1;
        }
        let chances = &self.chances[chain.clone()];
        let slopes = &mut slopes[chain.clone()];

        let lower = by_heads(chances, slopes.iter().map(|slope| slope.lower));
        let upper = by_heads(chances, slopes.iter().map(|slope| slope.upper));
        let (Some(lower), Some(upper)) = (lower, upper) else {
            return self.try_each_head(chain, seeds, slopes);
        };
        for (slope, (lower, upper)) in slopes.iter_mut().zip(lower.into_iter().zip(upper)) {
            *slope = Bounds { lower, upper };
        }
    }

    /// The derivatives by the heads of one chain, from making each of them certain in turn.
    fn try_each_head(&self, chain: Range<usize>, seeds: [Seed; 4], slopes: &mut [Bounds<f64>]) {
        let mut chances = self.chances.clone();
        let mut given = |head: usize| {
            set_certain(head, &mut chances[chain.clone()]);
            let values = self.circuit.probabilities(|variable| chances[variable]);
            Lanes(seeds.map(|seed| values[seed.root].times(seed.weight).to_f64()))
        };

        let with_none = given(chain.len());
        for (head, own) in slopes.iter_mut().enumerate() {
            *own = slope([given(head), with_none]);
        }
    }

    /// Makes an entry for each ground head. Instances of a rule that differ only in their bodies
    /// share theirs.
    fn list_entries(&mut self, sources: &Sources) {
        let mut lines = Lines::new(sources);
        let mut known = FxHashMap::default();
        for chain in chains(self.program) {
            let is_exhaustive = self.chances[chain.clone()].iter().any(|[_, no]| *no == 0.0);
            let mut rest = 1.0;
            for index in chain {
                let variable = &self.program.variables[index];
                let [yes, no] = self.chances[index];
                let probability = rest * yes;
                rest *= no;

                // Such a head can neither fall nor rise.
                if probability == 0.0 && is_exhaustive {
                    self.entry_of.push(None);
                    continue;
                }
                let head = (variable.statement, variable.place, &variable.name);
                let entry = match known.entry((head, probability.to_bits())) {
                    Entry::Occupied(entry) => *entry.get(),
                    Entry::Vacant(entry) => {
                        self.entries.push(Sensitivity {
                            name: variable.name.to_string(),
                            line: lines.of(variable.span),
                            probability: as_written(probability),
                            lower: 0.0,
                            upper: 0.0,
                        });
                        *entry.insert(self.entries.len() - 1)
                    }
                };
                self.entry_of.push(Some(entry));
            }
        }
    }
}

/// The variables of each choice.
fn chains(program: &Program) -> impl Iterator<Item = Range<usize>> {
    let chains = program.variables.chunk_by(|_, next| next.place > 0);
    chains.scan(0, |end, chain| {
        *end += chain.len();
        Some(*end - chain.len()..*end)
    })
}

/// The derivatives of both bounds by a change from one thing to another, given what each of the two
/// gives the four seeds.
fn slope([Lanes(to), Lanes(from)]: [Lanes<4>; 2]) -> Bounds<f64> {
    Bounds {
        lower: difference(to[0] + from[1], from[0] + to[1]),
        upper: difference(to[2] + from[3], from[2] + to[3]),
    }
}

/// As [`by_outcomes`], for the derivatives of one bound, and with 0 for what is only rounding.
fn by_heads(chances: &[[f64; 2]], slopes: impl Iterator<Item = f64>) -> Option<Vec<f64>> {
    let mut slopes: Vec<f64> = slopes.collect();
    by_outcomes(chances, &mut slopes)?;

    // Each is a sum, of which one term is the average of the later ones.
    let mut average = 0.0;
    for (slope, [yes, no]) in slopes.iter_mut().zip(chances).rev() {
        if slope.abs() <= ROUNDING * average {
            *slope = 0.0;
        }
        average = yes * slope.abs() + no * average;
    }
    Some(slopes)
}

fn difference(a: f64, b: f64) -> f64 {
    if (a - b).abs() <= ROUNDING * a.abs() {
        0.0
    } else {
        a - b
    }
}

/// A product of shares, without the digits that rounding has added to it.
fn as_written(probability: f64) -> f64 {
    let digits = format!("{probability:.13e}");
    digits.parse().expect("a float reads back")
}
