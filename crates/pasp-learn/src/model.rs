//! The probability of each row as a function of the parameters.

use pasp_circuit::semiring::Wide;
use pasp_circuit::{Circuit, NodeId};
use rayon::prelude::*;

use crate::{Config, FactoredModel, literal_weights};

/// The probability of each interpretation, in either form.
#[derive(Clone, Debug)]
pub enum AnyModel {
    /// Each row is a root.
    Whole(Model),
    /// Each row is a product of pieces.
    Factored(FactoredModel),
}

impl AnyModel {
    /// How many nodes one evaluation visits.
    pub fn node_count(&self) -> usize {
        match self {
            Self::Whole(model) => model.node_count(),
            Self::Factored(model) => model.node_count(),
        }
    }

    /// For each row, whether no parameters give it any probability.
    pub fn impossible(&self) -> Vec<bool> {
        match self {
            Self::Whole(model) => model.impossible().collect(),
            Self::Factored(model) => model.impossible(),
        }
    }

    /// The logarithm of each row's probability.
    pub fn log_probabilities(&self, parameters: &[f64], config: &Config) -> Vec<f64> {
        match self {
            Self::Whole(model) => model.log_probabilities(parameters),
            Self::Factored(model) => model.log_probabilities(parameters, config),
        }
    }

    /// For each parameter, how many ground facts share it.
    pub(crate) fn groundings(&self) -> &[usize] {
        match self {
            Self::Whole(model) => &model.groundings,
            Self::Factored(model) => &model.groundings,
        }
    }

    /// For each parameter, whether a row with some weight depends on it.
    pub(crate) fn informed(&self, weights: &[f64]) -> Vec<bool> {
        match self {
            Self::Whole(model) => model.informed(weights),
            Self::Factored(model) => model.informed(weights),
        }
    }
}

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
