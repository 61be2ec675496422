//! The log-likelihood and its derivatives, from one forward and one backward pass.

use pasp_circuit::semiring::{Lanes, Semiring, Wide};
use pasp_circuit::{Circuit, Evaluator, NodeId};
use rayon::prelude::*;

/// A model with fewer nodes is not worth waking another thread for.
const PARALLEL_NODES: usize = 20_000;

/// The probability of each interpretation as a function of the parameters.
#[derive(Clone, Debug)]
pub struct Model {
    /// Circuits whose variables are the parameters. Their roots, one after another, are the rows of the data.
    /// They are evaluated in parallel and summed in order, so no result depends on the thread count.
    pub shards: Vec<Circuit>,
    /// For each parameter, how many ground facts share it.
    pub groundings: Vec<usize>,
}

impl Model {
    /// How many nodes the circuits have.
    pub fn node_count(&self) -> usize {
        self.shards.iter().map(Circuit::node_count).sum()
    }

    /// For each row, whether no parameters give it any probability.
    pub fn impossible(&self) -> impl Iterator<Item = bool> + '_ {
        self.shards
            .iter()
            .flat_map(Circuit::roots)
            .map(|&root| root == NodeId::ZERO)
    }

    /// The logarithm of each row's probability.
    pub fn log_probabilities(&self, parameters: &[f64]) -> Vec<f64> {
        let weights = |parameter: usize| [parameters[parameter], 1.0 - parameters[parameter]];
        self.shards
            .par_iter()
            .flat_map_iter(|shard| shard.probabilities(weights))
            .map(Wide::ln)
            .collect()
    }
}

/// The memory for evaluating a model at `N` points at once, each with its own weights for the rows.
pub struct Likelihood<'m, const N: usize> {
    shards: Vec<Shard<'m, N>>,
    is_parallel: bool,
}

struct Shard<'m, const N: usize> {
    circuit: &'m Circuit,
    weights: [&'m [f64]; N],
    evaluator: Evaluator<'m, Lanes<N>>,
    /// Made when a probability first underflows.
    wide: Option<Evaluator<'m, Wide>>,
    total: [f64; N],
    derivatives: Vec<[Lanes<N>; 2]>,
}

impl<'m, const N: usize> Likelihood<'m, N> {
    /// Rows with weight 0 are left out.
    pub fn new(model: &'m Model, mut weights: [&'m [f64]; N]) -> Self {
        let shard = |circuit: &'m Circuit| Shard {
            circuit,
            weights: weights
                .each_mut()
                .map(|rest| rest.split_off(..circuit.roots().len()).unwrap_or_default()),
            evaluator: Evaluator::new(circuit),
            wide: None,
            total: [0.0; N],
            derivatives: vec![[Lanes::ZERO; 2]; model.groundings.len()],
        };
        Self {
            shards: model.shards.iter().map(shard).collect(),
            is_parallel: model.node_count() > PARALLEL_NODES,
        }
    }

    /// The log-likelihood at each point.
    pub fn evaluate(&mut self, points: [&[f64]; N]) -> [f64; N] {
        if self.is_parallel {
            self.shards
                .par_iter_mut()
                .for_each(|shard| shard.evaluate(points));
        } else {
            self.shards
                .iter_mut()
                .for_each(|shard| shard.evaluate(points));
        }
        std::array::from_fn(|lane| {
            self.shards
                .iter()
                .fold(0.0, |sum, shard| sum + shard.total[lane])
        })
    }

    /// The derivatives at the last point of `lane`, by a parameter `p` and by `1 - p` taken as a variable of its own.
    ///
    /// Their difference is the gradient. Times `p` and `1 - p`, they are the expected counts of EM.
    pub fn derivatives(&self, lane: usize, parameter: usize) -> [f64; 2] {
        [0, 1].map(|side| {
            self.shards
                .iter()
                .map(|shard| shard.derivatives[parameter][side].0[lane])
                .sum()
        })
    }
}

impl<const N: usize> Shard<'_, N> {
    fn evaluate(&mut self, points: [&[f64]; N]) {
        let (weights, total, mut underflows) = (self.weights, &mut self.total, [false; N]);
        *total = [0.0; N];
        self.evaluator.forward(|parameter| {
            [
                Lanes(points.map(|point| point[parameter])),
                Lanes(points.map(|point| 1.0 - point[parameter])),
            ]
        });
        self.evaluator.backward(|row, Lanes(probabilities)| {
            Lanes(std::array::from_fn(|lane| {
                let (weight, probability) = (weights[lane][row], probabilities[lane]);
                underflows[lane] |= weight > 0.0 && probability < Wide::NEEDED_BELOW;
                if weight == 0.0 || underflows[lane] {
                    return 0.0;
                }
                total[lane] += weight * probability.ln();
                weight / probability
            }))
        });
        self.derivatives
            .iter_mut()
            .enumerate()
            .for_each(|(parameter, pair)| *pair = self.evaluator.derivatives(parameter));
        (0..N)
            .filter(|&lane| underflows[lane])
            .for_each(|lane| self.evaluate_wide(lane, points[lane]));
    }

    fn evaluate_wide(&mut self, lane: usize, point: &[f64]) {
        let (wide, mut total) = (
            self.wide
                .get_or_insert_with(|| Evaluator::new(self.circuit)),
            0.0,
        );
        wide.forward(|parameter| [point[parameter], 1.0 - point[parameter]].map(Wide::from));
        wide.backward(|row, probability| {
            let weight = self.weights[lane][row];
            total += if weight > 0.0 {
                weight * probability.ln()
            } else {
                0.0
            };
            if probability == Wide::ZERO {
                Wide::ZERO
            } else {
                Wide::from(weight).over(probability)
            }
        });
        self.total[lane] = total;
        for (parameter, pair) in self.derivatives.iter_mut().enumerate() {
            [pair[0].0[lane], pair[1].0[lane]] = wide.derivatives(parameter).map(Wide::to_f64);
        }
    }
}
