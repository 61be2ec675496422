//! The passes over a model's circuit, for as many rows at once as a vector has lanes.
//!
//! A row in which floats may have underflowed is done again by itself, in [`Wide`] numbers.

use std::ops::Range;

use pasp_circuit::semiring::{Lanes, Semiring, Wide};
use pasp_circuit::{Evaluator, NodeId};

use super::bounds::{Seed, Share};
use super::choices::{by_outcomes, set_certain, set_chances};
use super::{Batch, Model};

/// The evidence of the row with this index is impossible.
pub(super) struct Impossible(pub usize);

/// One row, as the circuit sees it.
#[derive(Clone)]
struct Row {
    /// The weights of each variable.
    chances: Vec<[f64; 2]>,
    has_evidence: bool,
    /// The value of each root.
    values: Vec<Wide>,
    /// Whether those needed wide numbers.
    is_wide: bool,
    /// The derivative by each root.
    seeds: Vec<Seed>,
}

/// The memory of one thread.
pub(super) struct Passes<'a, const N: usize> {
    model: &'a Model,
    batch: &'a Batch<'a>,
    rows: [Row; N],
    lanes: Evaluator<'a, Lanes<N>>,
    wide: Option<Evaluator<'a, Wide>>,
}

impl<'a, const N: usize> Passes<'a, N> {
    pub fn new(model: &'a Model, batch: &'a Batch<'a>) -> Self {
        let circuit = &model.circuit;
        Self {
            model,
            batch,
            rows: std::array::from_fn(|_| Row {
                chances: vec![[0.0, 1.0]; circuit.variable_count()],
                has_evidence: false,
                values: vec![Wide::ZERO; circuit.roots().len()],
                is_wide: false,
                seeds: Vec::new(),
            }),
            lanes: Evaluator::new(circuit),
            wide: None,
        }
    }

    /// Evaluates at most `N` `rows` of the batch, each in the lane of its position among them.
    pub fn forward(&mut self, rows: Range<usize>) -> Result<(), Impossible> {
        for (lane, index) in rows.clone().enumerate() {
            self.load(lane, index);
        }
        let chances = |variable: usize, side: usize| {
            Lanes(self.rows.each_ref().map(|row| row.chances[variable][side]))
        };
        self.lanes
            .forward(|variable| [chances(variable, 0), chances(variable, 1)]);

        let roots = self.model.circuit.roots();
        for (lane, index) in rows.enumerate() {
            let row = &mut self.rows[lane];
            for (value, &root) in row.values.iter_mut().zip(roots) {
                *value = self.lanes.value(root).0[lane].into();
            }

            let shares = || {
                self.model
                    .roots
                    .iter()
                    .map(|query| query.shares(row.has_evidence))
            };
            let is_false = |root: usize| roots[root] == NodeId::ZERO;
            let is_imprecise =
                |share: Share| share.is_imprecise(&row.values, is_false, self.batch.logarithms);
            row.is_wide = shares().flatten().any(is_imprecise);
            if row.is_wide {
                let wide = wide_forward(&mut self.wide, self.model, &row.chances);
                for (value, &root) in row.values.iter_mut().zip(roots) {
                    *value = wide.value(root);
                }
            }

            if !shares().all(|pair| Share::is_possible(pair, &row.values)) {
                return Err(Impossible(index));
            }
        }
        Ok(())
    }

    fn load(&mut self, lane: usize, index: usize) {
        let row = &mut self.rows[lane];
        let weights = self.batch.weights_of(index, self.model);
        let (of_choices, of_observables) = row.chances.split_at_mut(weights.len());
        for choice in &self.model.choices {
            set_chances(&weights[choice.clone()], &mut of_choices[choice.clone()]);
        }

        let evidence = self.batch.evidence_of(index, self.model);
        row.has_evidence = evidence.iter().any(Option::is_some);
        for (chances, &seen) in of_observables.chunks_exact_mut(2).zip(evidence) {
            set_certain(seen.map_or(2, |value| usize::from(!value)), chances);
        }
    }

    /// The lower and the upper bound of each query in one lane.
    pub fn bounds(&self, lane: usize) -> impl Iterator<Item = [f64; 2]> {
        let row = &self.rows[lane];
        let value = |share: Share| share.value(&row.values, self.batch.logarithms);
        self.model
            .roots
            .iter()
            .map(move |query| query.shares(row.has_evidence).map(value))
    }

    /// Differentiates the bounds of the first `count` lanes, each times the `factors` of its lane
    /// and its query.
    pub fn backward(&mut self, count: usize, factors: impl Fn(usize, usize) -> [f64; 2]) {
        for (lane, row) in self.rows.iter_mut().enumerate() {
            row.seeds.clear();
            row.seeds.resize(row.values.len(), Seed::ZERO);
            for (query, roots) in self.model.roots.iter().enumerate().filter(|_| lane < count) {
                for (share, factor) in roots
                    .shares(row.has_evidence)
                    .into_iter()
                    .zip(factors(lane, query))
                {
                    share.set_seeds(factor, &row.values, self.batch.logarithms, &mut row.seeds);
                }
            }
        }

        let seed = |row: &Row, root: usize| match row.seeds[root] {
            seed if row.is_wide || seed.factor == 0.0 => 0.0,
            seed => seed.times(Wide::ONE),
        };
        self.lanes
            .backward(|root, _| Lanes(self.rows.each_ref().map(|row| seed(row, root))));
    }

    /// Sets the derivative by each parameter in one lane.
    pub fn gradient(&mut self, lane: usize, slopes: &mut [f64]) {
        if self.rows[lane].is_wide {
            self.wide_slopes(lane, slopes);
        } else {
            for (variable, slope) in slopes.iter_mut().enumerate() {
                let [if_true, if_false] = self.lanes.derivatives(variable);
                *slope = if_true.0[lane] - if_false.0[lane];
            }
        }

        for choice in &self.model.choices {
            let slopes = &mut slopes[choice.clone()];
            if by_outcomes(&self.rows[lane].chances[choice.clone()], slopes).is_none() {
                self.try_each_outcome(lane, choice.clone(), slopes);
            }
        }
    }

    /// The derivatives by the variables. Wide numbers have no sign, so each sign takes a pass.
    fn wide_slopes(&mut self, lane: usize, slopes: &mut [f64]) {
        let row = &self.rows[lane];
        let wide = wide_forward(&mut self.wide, self.model, &row.chances);
        slopes.fill(0.0);
        for sign in [1.0, -1.0] {
            wide.backward(|root, _| {
                let Seed { factor, size } = row.seeds[root];
                size.times((sign * factor).max(0.0).into())
            });
            for (variable, slope) in slopes.iter_mut().enumerate() {
                let [if_true, if_false] = wide.derivatives(variable);
                *slope += sign * (if_true.to_f64() - if_false.to_f64());
            }
        }
    }

    /// The derivatives by the outcomes of one choice, from making each of them certain in turn.
    fn try_each_outcome(&mut self, lane: usize, choice: Range<usize>, slopes: &mut [f64]) {
        let row = &self.rows[lane];
        let mut chances = row.chances.clone();
        let mut total_with = |outcome: usize| -> f64 {
            set_certain(outcome, &mut chances[choice.clone()]);
            let wide = wide_forward(&mut self.wide, self.model, &chances);
            let terms = row.seeds.iter().zip(self.model.circuit.roots());
            terms
                .map(|(seed, &root)| seed.times(wide.value(root)))
                .sum()
        };

        let with_none = total_with(choice.len());
        for (outcome, slope) in slopes.iter_mut().enumerate() {
            *slope = total_with(outcome) - with_none;
        }
    }
}

/// A forward pass in wide numbers, with an evaluator that is made when it is first needed.
fn wide_forward<'e, 'a>(
    evaluator: &'e mut Option<Evaluator<'a, Wide>>,
    model: &'a Model,
    chances: &[[f64; 2]],
) -> &'e mut Evaluator<'a, Wide> {
    let evaluator = evaluator.get_or_insert_with(|| Evaluator::new(&model.circuit));
    evaluator.forward(|variable| chances[variable].map(Wide::from));
    evaluator
}
