//! The log-likelihood and its derivatives, from one forward and one backward pass.
//!
//! The log-likelihood is the sum of `weight * ln(probability)` over the rows. The forward pass
//! gives each row's probability. By the chain rule, a backward pass that starts from
//! `weight / probability` at each root then gives the derivative by every leaf (Darwiche, *A
//! Differential Approach to Inference in Bayesian Networks*, 2003).
//!
//! Both passes run on plain floats, for several points at once in vector lanes. A lane in which a
//! probability underflows is evaluated again with a wide exponent. A factored model has
//! [passes of its own](crate::factored).

use pasp_circuit::semiring::{Lanes, Semiring, Wide};
use pasp_circuit::{Circuit, Evaluator};
use rayon::prelude::*;

use crate::factored::Passes;
use crate::model::take_rows;
use crate::{AnyModel, Config, FactoredModel, Model, literal_weights};

/// The derivatives of the log-likelihood by a parameter `p`, and by `1 - p` taken as a variable of
/// its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Derivatives {
    /// By `p`.
    pub by_true: f64,
    /// By `1 - p`.
    pub by_false: f64,
}

impl Derivatives {
    /// The derivative by `p` when `1 - p` follows it.
    pub fn slope(self) -> f64 {
        self.by_true - self.by_false
    }
}

/// The memory for evaluating a model at `N` points at once, each with its own weights for the rows.
pub struct Likelihood<'m, const N: usize>(Form<'m, N>);

enum Form<'m, const N: usize> {
    Whole(Shards<'m, N>),
    /// Its lanes are taken by pieces, so the points are evaluated one after another.
    Factored(Box<[Passes<'m>; N]>),
}

impl<'m, const N: usize> Likelihood<'m, N> {
    /// Rows with weight 0 are left out.
    pub fn new(model: &'m Model, weights: [&'m [f64]; N]) -> Self {
        Self(Form::Whole(Shards::new(model, weights, &Config::default())))
    }

    pub(crate) fn with_config(
        model: &'m AnyModel,
        weights: [&'m [f64]; N],
        config: &Config,
    ) -> Self {
        Self(match model {
            AnyModel::Whole(model) => Form::Whole(Shards::new(model, weights, config)),
            AnyModel::Factored(model) => {
                let passes = |weights| Passes::new(model, &model.piece_weights(weights), config);
                Form::Factored(Box::new(weights.map(passes)))
            }
        })
    }

    /// With a weight for each piece, where others have one for each row.
    pub(crate) fn of_pieces(model: &'m FactoredModel, weights: &[f64], config: &Config) -> Self {
        let passes = |_| Passes::new(model, weights, config);
        Self(Form::Factored(Box::new(std::array::from_fn(passes))))
    }

    /// The log-likelihood at each point.
    pub fn evaluate(&mut self, points: [&[f64]; N]) -> [f64; N] {
        match &mut self.0 {
            Form::Whole(shards) => shards.evaluate(points),
            Form::Factored(all) => std::array::from_fn(|lane| all[lane].evaluate(points[lane])),
        }
    }

    /// The derivatives by `parameter` at the point that was last evaluated in `lane`.
    pub fn derivatives(&self, lane: usize, parameter: usize) -> Derivatives {
        match &self.0 {
            Form::Whole(shards) => shards.derivatives(lane, parameter),
            Form::Factored(all) => all[lane].derivatives[parameter],
        }
    }
}

/// The likelihood of a model whose rows are roots.
struct Shards<'m, const N: usize> {
    shards: Vec<Shard<'m, N>>,
    is_parallel: bool,
}

impl<'m, const N: usize> Shards<'m, N> {
    fn new(model: &'m Model, mut weights: [&'m [f64]; N], config: &Config) -> Self {
        let mut shards = Vec::with_capacity(model.shards.len());
        for circuit in &model.shards {
            let rows = circuit.roots().len();
            shards.push(Shard {
                circuit,
                weights: weights.each_mut().map(|rest| take_rows(rest, rows)),
                evaluator: Evaluator::new(circuit),
                wide: None,
                totals: [0.0; N],
                derivatives: vec![[Lanes::ZERO; 2]; model.parameter_count()],
            });
        }
        debug_assert!(weights.iter().all(|rest| rest.is_empty()));

        Self {
            shards,
            is_parallel: model.node_count() > config.serial_nodes,
        }
    }

    fn evaluate(&mut self, points: [&[f64]; N]) -> [f64; N] {
        if self.is_parallel {
            self.shards
                .par_iter_mut()
                .for_each(|shard| shard.evaluate(points));
        } else {
            for shard in &mut self.shards {
                shard.evaluate(points);
            }
        }

        let mut totals = [0.0; N];
        for shard in &self.shards {
            for (total, part) in totals.iter_mut().zip(shard.totals) {
                *total += part;
            }
        }
        totals
    }

    fn derivatives(&self, lane: usize, parameter: usize) -> Derivatives {
        let mut sum = Derivatives::default();
        for shard in &self.shards {
            let [Lanes(by_true), Lanes(by_false)] = &shard.derivatives[parameter];
            sum.by_true += by_true[lane];
            sum.by_false += by_false[lane];
        }
        sum
    }
}

/// One circuit's part of the log-likelihood.
struct Shard<'m, const N: usize> {
    circuit: &'m Circuit,
    /// For each lane, the weight of each of this shard's rows.
    weights: [&'m [f64]; N],
    evaluator: Evaluator<'m, Lanes<N>>,
    /// Made when a probability first underflows.
    wide: Option<Evaluator<'m, Wide>>,
    /// The log-likelihood in each lane.
    totals: [f64; N],
    /// For each parameter, the derivatives by its true and its false literal.
    derivatives: Vec<[Lanes<N>; 2]>,
}

impl<const N: usize> Shard<'_, N> {
    fn evaluate(&mut self, points: [&[f64]; N]) {
        self.evaluator.forward(|parameter| {
            let when_true = points.map(|point| point[parameter]);
            let when_false = when_true.map(|probability| 1.0 - probability);
            [Lanes(when_true), Lanes(when_false)]
        });

        let weights = self.weights;
        let mut totals = [0.0; N];
        let mut underflows = [false; N];
        self.evaluator.backward(|row, Lanes(probabilities)| {
            let mut seeds = [0.0; N];
            for (lane, probability) in probabilities.into_iter().enumerate() {
                let weight = weights[lane][row];
                underflows[lane] |= weight > 0.0 && probability < Wide::NEEDED_BELOW;
                if weight != 0.0 && !underflows[lane] {
                    totals[lane] += weight * probability.ln();
                    seeds[lane] = weight / probability;
                }
            }
            Lanes(seeds)
        });

        self.totals = totals;
        for (parameter, pair) in self.derivatives.iter_mut().enumerate() {
            *pair = self.evaluator.derivatives(parameter);
        }

        for (lane, point) in points.into_iter().enumerate() {
            if underflows[lane] {
                self.evaluate_wide(lane, point);
            }
        }
    }

    /// Replaces the results of one lane by those of passes that cannot underflow.
    fn evaluate_wide(&mut self, lane: usize, point: &[f64]) {
        let wide = self
            .wide
            .get_or_insert_with(|| Evaluator::new(self.circuit));
        wide.forward(|parameter| literal_weights(point[parameter]).map(Wide::from));

        let mut total = 0.0;
        wide.backward(|row, probability| {
            let weight = self.weights[lane][row];
            if weight > 0.0 {
                total += weight * probability.ln();
            }

            // A parameter at exactly 0 or 1 can rule a row out. The row then has no derivative.
            if probability == Wide::ZERO {
                Wide::ZERO
            } else {
                Wide::from(weight).over(probability)
            }
        });

        self.totals[lane] = total;
        for (parameter, pair) in self.derivatives.iter_mut().enumerate() {
            for (Lanes(lanes), derivative) in pair.iter_mut().zip(wide.derivatives(parameter)) {
                lanes[lane] = derivative.to_f64();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use pasp_circuit::{Builder, NodeId};

    use super::*;
    use crate::testing::{assert_near, two_coins};

    #[test]
    fn each_lane_has_its_own_point_and_weights() {
        let model = two_coins();
        let weights = [[3.0, 1.0], [0.0, 2.0]];
        let points = [0.25, 0.5];
        let mut likelihood =
            Likelihood::with_config(&model, [&weights[0], &weights[1]], &Config::default());

        let totals = likelihood.evaluate([&points[..1], &points[1..]]);

        for (lane, [both, tails]) in weights.into_iter().enumerate() {
            let p: f64 = points[lane];
            let derivatives = likelihood.derivatives(lane, 0);
            let wanted = both * (p * p).ln() + tails * (1.0 - p).ln();
            assert_near(totals[lane], wanted, 1e-12);
            assert_near(derivatives.by_true, 2.0 * both / p, 1e-12);
            assert_near(derivatives.by_false, tails / (1.0 - p), 1e-12);
        }
    }

    #[test]
    fn a_probability_below_the_least_float_keeps_its_logarithm() {
        let mut builder = Builder::new(1);
        let mut all_heads = NodeId::ONE;
        for _ in 0..2000 {
            all_heads = builder.product(all_heads, NodeId::literal(0, true));
        }
        let model = Model {
            shards: vec![builder.finish(vec![all_heads])],
            groundings: vec![2000],
        };
        let mut likelihood = Likelihood::new(&model, [&[1.0]]);

        let [total] = likelihood.evaluate([&[0.5]]);

        assert_near(total, 2000.0 * 0.5f64.ln(), 1e-9);
        assert_near(likelihood.derivatives(0, 0).slope(), 4000.0, 1e-9);
    }
}
