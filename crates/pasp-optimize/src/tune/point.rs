//! Values and exact gradients of expressions at one point.

use pasp_circuit::{Circuit, Evaluator, Leaf, NodeId};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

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
        let mut point = Self {
            circuit,
            evaluator: Evaluator::new(circuit),
            values,
            free,
            seeds,
            slopes,
        };
        point.evaluate();
        point
    }

    fn evaluate(&mut self) {
        self.evaluator
            .forward(|variable| [self.values[variable], 1.0 - self.values[variable]]);
    }

    pub fn coordinates(&self) -> Vec<f64> {
        self.free
            .iter()
            .map(|&variable| self.values[variable])
            .collect()
    }

    pub fn move_to(&mut self, coordinates: &[f64]) {
        if self
            .free
            .iter()
            .zip(coordinates)
            .any(|(&variable, &coordinate)| self.values[variable] != coordinate)
        {
            self.free
                .iter()
                .zip(coordinates)
                .for_each(|(&variable, &coordinate)| self.values[variable] = coordinate);
            self.evaluate();
        }
    }

    pub fn value(&self, expression: &Expression) -> f64 {
        expression.value(&|id| self.evaluator.value(id))
    }

    /// Writes the gradient of `factor` times `expression`. One over parameters alone needs no backward pass.
    pub fn gradient(&mut self, expression: &Expression, factor: f64, gradient: &mut [f64]) {
        let Self {
            circuit,
            evaluator,
            seeds,
            slopes,
            ..
        } = self;
        seeds.fill(0.0);
        slopes.fill(0.0);
        let mut add = |id: NodeId, seed: f64| match circuit.leaf(id) {
            Some(Leaf::Literal(variable, value)) => {
                slopes[variable] += if value { seed } else { -seed }
            }
            Some(Leaf::Constant(_)) => {}
            None => circuit
                .roots()
                .iter()
                .position(|&root| root == id)
                .into_iter()
                .for_each(|root| seeds[root] += seed),
        };
        expression.differentiate(factor, &|id| evaluator.value(id), &mut add);
        if seeds.iter().any(|&seed| seed != 0.0) {
            evaluator.backward(|root, _| seeds[root]);
            self.free
                .iter()
                .for_each(|&variable| slopes[variable] += evaluator.slope(variable));
        }
        gradient
            .iter_mut()
            .zip(self.free)
            .for_each(|(slope, &variable)| *slope = slopes[variable]);
    }
}

/// For each leaf and root, its degree as a polynomial in the parameters, counted up to 2.
///
/// The circuit of a linear function may hold products that cancel. So a root counts as linear if it has the same
/// gradient at two arbitrary points.
pub(super) fn degrees(circuit: &Circuit) -> Vec<u8> {
    let mut degrees: Vec<u8> = circuit
        .leaves()
        .map(|leaf| u8::from(matches!(leaf, Leaf::Literal(..))))
        .collect();
    degrees.resize(circuit.size(), 2);
    let (all, mut rng) = (
        Vec::from_iter(0..circuit.variable_count()),
        Xoshiro256PlusPlus::seed_from_u64(0),
    );
    let mut points = [(); 2].map(|()| {
        Point::new(
            circuit,
            all.iter().map(|_| rng.random_range(0.1..0.9)).collect(),
            &all,
        )
    });
    for &root in circuit
        .roots()
        .iter()
        .filter(|&&root| circuit.node(root).is_some())
    {
        let [first, second] = points.each_mut().map(|point| {
            let mut slopes = vec![0.0; all.len()];
            point.gradient(&Expression::Probability(root), 1.0, &mut slopes);
            slopes
        });
        let steepest = first
            .iter()
            .fold(0.0, |most: f64, slope| most.max(slope.abs()));
        if first
            .iter()
            .zip(second)
            .all(|(first, second)| (first - second).abs() < 1e-12 * steepest)
        {
            degrees[root.index()] = 1;
        }
    }
    degrees
}
