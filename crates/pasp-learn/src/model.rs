//! The probability of each row as a function of the parameters.

use pasp_circuit::semiring::Wide;
use pasp_circuit::{Circuit, NodeId};
use rayon::prelude::*;

use crate::literal_weights;

/// The probability of each interpretation as a function of the parameters.
#[derive(Clone, Debug)]
pub struct Model {
    /// Circuits whose variables are the parameters. Their roots, one after another, are the rows of
    /// the data. They are evaluated in parallel and summed in order, so no result depends on the
    /// thread count.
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
        let roots = self.shards.iter().flat_map(Circuit::roots);
        roots.map(|&root| root == NodeId::ZERO)
    }

    /// The logarithm of each row's probability.
    pub fn log_probabilities(&self, parameters: &[f64]) -> Vec<f64> {
        let weights = |parameter: usize| literal_weights(parameters[parameter]);
        self.shards
            .par_iter()
            .flat_map_iter(|shard| shard.probabilities(weights))
            .map(Wide::ln)
            .collect()
    }

    pub(crate) fn parameter_count(&self) -> usize {
        self.groundings.len()
    }

    /// For each parameter, whether a row with some weight depends on it.
    pub(crate) fn informed(&self, mut weights: &[f64]) -> Vec<bool> {
        let mut informed = vec![false; self.parameter_count()];
        for shard in &self.shards {
            let shard_weights = take_rows(&mut weights, shard.roots().len());
            for parameter in weighted_support(shard, shard_weights) {
                informed[parameter] = true;
            }
        }
        informed
    }
}

/// Takes the weights of a shard's `rows` off the front of a weighting.
pub(crate) fn take_rows<'w>(weights: &mut &'w [f64], rows: usize) -> &'w [f64] {
    weights
        .split_off(..rows)
        .expect("a weighting has a weight for every row")
}

/// The variables that the rows with some weight depend on. Each row has equally many roots.
pub(crate) fn weighted_support(shard: &Circuit, weights: &[f64]) -> Vec<usize> {
    let mut roots = Vec::new();
    for (index, &root) in shard.roots().iter().enumerate() {
        let roots_per_row = shard.roots().len() / weights.len();
        if weights[index / roots_per_row] > 0.0 {
            roots.push(root);
        }
    }
    shard.support(&roots)
}
