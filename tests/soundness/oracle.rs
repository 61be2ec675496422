//! The credal semantics by its definition: every world, and every answer set of each.

use std::collections::BTreeSet;

use crate::clingo::{AnswerSet, answer_sets};
use crate::generate::Case;

pub struct Worlds(Vec<World>);

struct World {
    probability: f64,
    answer_sets: Vec<AnswerSet>,
}

/// Whether a conjunction such as `a, not p(1,2)` holds.
fn holds(conjunction: &str, answer_set: &AnswerSet) -> bool {
    conjunction
        .split(", ")
        .all(|literal| match literal.strip_prefix("not ") {
            Some(atom) => !answer_set.contains(atom),
            None => answer_set.contains(literal),
        })
}

impl Worlds {
    pub fn of(case: &Case) -> Self {
        let mut programs = vec![(1.0, case.for_clingo.clone())];
        for outcomes in &case.choices {
            let mut extended = Vec::new();
            for (probability, text) in &programs {
                for (chance, fact) in outcomes {
                    extended.push((probability * chance, format!("{text}{fact}\n")));
                }
            }
            programs = extended;
        }

        let world = |(probability, text): (f64, String)| World {
            probability,
            answer_sets: answer_sets(&text),
        };
        Self(programs.into_iter().map(world).collect())
    }

    pub fn inconsistent(&self) -> f64 {
        let empty = self.0.iter().filter(|world| world.answer_sets.is_empty());
        empty.map(|world| world.probability).sum()
    }

    pub fn is_possible(&self, conjunction: &str) -> bool {
        self.bounds(conjunction, None)[1] > 0.0
    }

    pub fn is_uncertain_about(&self, case: &Case) -> bool {
        let is_uncertain = |query: &String| {
            let [lower, upper] = self.bounds(query, None);
            upper > 0.0 && lower < 1.0 - 1e-9
        };
        self.ground_queries(case).iter().any(is_uncertain)
    }

    /// The queries, with each one such as `p(_)` replaced by its instances that can be true.
    pub fn ground_queries(&self, case: &Case) -> BTreeSet<String> {
        let mut ground = BTreeSet::new();
        for query in &case.queries {
            match query.strip_suffix("_)") {
                Some(start) => {
                    let atoms = self.0.iter().flat_map(|world| &world.answer_sets).flatten();
                    ground.extend(atoms.filter(|atom| atom.starts_with(start)).cloned());
                }
                None => _ = ground.insert(query.clone()),
            }
        }
        ground
    }

    /// The lower and the upper probability.
    pub fn bounds(&self, query: &str, evidence: Option<&str>) -> [f64; 2] {
        let [lower, upper] = self.joint_bounds(query, true, evidence);
        if evidence.is_none() {
            return [lower, upper];
        }
        let [lower_without, upper_without] = self.joint_bounds(query, false, evidence);
        [
            if upper_without == 0.0 {
                1.0
            } else {
                lower / (lower + upper_without)
            },
            if upper == 0.0 {
                0.0
            } else {
                upper / (upper + lower_without)
            },
        ]
    }

    /// The probability if the answer sets of a world are equally likely.
    pub fn even_share(&self, query: &str, evidence: Option<&str>) -> f64 {
        let with = self.mass(query, true, evidence, |share| share);
        match evidence {
            Some(_) => with / (with + self.mass(query, false, evidence, |share| share)),
            None => with,
        }
    }

    fn joint_bounds(&self, query: &str, value: bool, evidence: Option<&str>) -> [f64; 2] {
        [f64::floor, f64::ceil].map(|credit| self.mass(query, value, evidence, credit))
    }

    /// Each world counts by the `credit` for the share of its answer sets in which the evidence
    /// holds and the query has this `value`.
    fn mass(
        &self,
        query: &str,
        value: bool,
        evidence: Option<&str>,
        credit: fn(f64) -> f64,
    ) -> f64 {
        let counts = |answer_set: &&AnswerSet| {
            holds(query, answer_set) == value
                && evidence.is_none_or(|evidence| holds(evidence, answer_set))
        };

        let mut total = 0.0;
        for world in self.0.iter().filter(|world| !world.answer_sets.is_empty()) {
            let share = world.answer_sets.iter().filter(counts).count() as f64
                / world.answer_sets.len() as f64;
            total += world.probability * credit(share);
        }
        total
    }
}
