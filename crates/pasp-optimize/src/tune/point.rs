//! Values and exact gradients of expressions at one point.

use pasp_circuit::{Circuit, Evaluator, Leaf, NodeId};

use super::Expression;

pub(super) struct Point<'c> {
    circuit: &'c Circuit,
    evaluator: Evaluator<'c, f64>,
    /// All parameters.
    pub values: Vec<f64>,
    /// The parameters that vary, which are the coordinates of gradients.
    free: &'c [usize],
    seeds: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'c> Point<'c> {
    pub fn new(circuit: &'c Circuit, values: Vec<f64>, free: &'c [usize]) -> Self {
        let (seeds, slopes) = (vec![0.0; circuit.roots().len()], vec![0.0; values.len()]);
        let mut point = Self { circuit, evaluator: Evaluator::new(circuit), values, free, seeds, slopes };
        point.evaluate();
        point
    }

    fn evaluate(&mut self) {
        self.evaluator.forward(|variable| [self.values[variable], 1.0 - self.values[variable]]);
    }

    pub fn coordinates(&self) -> Vec<f64> {
        self.free.iter().map(|&variable| self.values[variable]).collect()
    }

    pub fn move_to(&mut self, coordinates: &[f64]) {
        if self.free.iter().zip(coordinates).any(|(&variable, &coordinate)| self.values[variable] != coordinate) {
            self.free.iter().zip(coordinates).for_each(|(&variable, &coordinate)| self.values[variable] = coordinate);
            self.evaluate();
        }
    }

    pub fn value(&self, expression: &Expression) -> f64 {
        expression.value(&|id| self.evaluator.value(id))
    }

    /// Writes the gradient of `factor` times `expression`. One over parameters alone needs no backward pass.
    pub fn gradient(&mut self, expression: &Expression, factor: f64, gradient: &mut [f64]) {
        let Self { circuit, evaluator, seeds, slopes, .. } = self;
        seeds.fill(0.0);
        slopes.fill(0.0);
        let mut add = |id: NodeId, seed: f64| match circuit.leaf(id) {
            Some(Leaf::Literal(variable, value)) => slopes[variable] += if value { seed } else { -seed },
            Some(Leaf::Constant(_)) => {}
            None => {
                circuit.roots().iter().position(|&root| root == id).into_iter().for_each(|root| seeds[root] += seed)
            }
        };
        expression.differentiate(factor, &|id| evaluator.value(id), &mut add);
        if seeds.iter().any(|&seed| seed != 0.0) {
            evaluator.backward(|root, _| seeds[root]);
            self.free.iter().for_each(|&variable| slopes[variable] += evaluator.slope(variable));
        }
        gradient.iter_mut().zip(self.free).for_each(|(slope, &variable)| *slope = slopes[variable]);
    }
}
