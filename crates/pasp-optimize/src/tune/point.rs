//! Values and exact gradients of expressions at one point.

use pasp_circuit::{Circuit, Evaluator, Leaf, NodeId};

use super::Expression;

/// A circuit, evaluated at some parameters.
pub(super) struct Point<'c> {
    circuit: &'c Circuit,
    evaluator: Evaluator<'c, f64>,
    pub parameters: Vec<f64>,
    /// The parameters that vary, which are the coordinates of gradients.
    free: &'c [usize],
    /// Scratch space: the derivative by each root.
    seeds: Vec<f64>,
    /// Scratch space: the derivative by each parameter.
    slopes: Vec<f64>,
}

impl<'c> Point<'c> {
    pub fn new(circuit: &'c Circuit, parameters: Vec<f64>, free: &'c [usize]) -> Self {
        let mut point = Self {
            circuit,
            evaluator: Evaluator::new(circuit),
            seeds: vec![0.0; circuit.roots().len()],
            slopes: vec![0.0; parameters.len()],
            parameters,
            free,
        };
        point.evaluate();
        point
    }

    fn evaluate(&mut self) {
        let parameters = &self.parameters;
        self.evaluator
            .forward(|at| [parameters[at], 1.0 - parameters[at]]);
    }

    /// The values of the free parameters.
    pub fn coordinates(&self) -> Vec<f64> {
        self.free.iter().map(|&at| self.parameters[at]).collect()
    }

    /// Sets the free parameters. This is cheap if they do not change.
    pub fn move_to(&mut self, coordinates: &[f64]) {
        debug_assert_eq!(coordinates.len(), self.free.len());

        let mut has_moved = false;
        for (&at, &coordinate) in self.free.iter().zip(coordinates) {
            has_moved |= self.parameters[at] != coordinate;
            self.parameters[at] = coordinate;
        }

        if has_moved {
            self.evaluate();
        }
    }

    pub fn value(&self, expression: &Expression) -> f64 {
        expression.value(&|id| self.evaluator.value(id))
    }

    /// Writes the gradient of `factor` times `expression`.
    pub fn gradient(&mut self, expression: &Expression, factor: f64, gradient: &mut [f64]) {
        self.seeds.fill(0.0);
        self.slopes.fill(0.0);

        let mut add = |id: NodeId, seed: f64| match self.circuit.leaf(id) {
            Some(Leaf::Literal(at, true)) => self.slopes[at] += seed,
            Some(Leaf::Literal(at, false)) => self.slopes[at] -= seed,
            Some(Leaf::Constant(_)) => {}
            None => {
                let root = self.circuit.roots().iter().position(|&root| root == id);
                self.seeds[root.expect("expressions use only leaves and roots")] += seed;
            }
        };
        expression.differentiate(factor, &|id| self.evaluator.value(id), &mut add);

        // An expression over parameters alone needs no backward pass.
        if self.seeds.iter().any(|&seed| seed != 0.0) {
            self.evaluator.backward(|root, _| self.seeds[root]);
            for &at in self.free {
                self.slopes[at] += self.evaluator.slope(at);
            }
        }

        for (slope, &at) in gradient.iter_mut().zip(self.free) {
            *slope = self.slopes[at];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cases, random_circuit};
    use crate::tune::Function;

    #[test]
    fn gradients_match_finite_differences() {
        for mut rng in cases(10) {
            let circuit = random_circuit(&mut rng, 3, 2);
            let [p, q] = [0, 1].map(|root| Expression::Probability(circuit.roots()[root]));
            let not_first = Expression::Probability(NodeId::literal(0, false));
            let quotient = p.clone().apply(Function::Sqrt).over(q.clone()).unwrap();
            let power = p.apply(Function::Exp).power(not_first);
            let expression = quotient.plus(-2.0, power.times(q.apply(Function::Log)));

            let start = vec![0.3, 0.5, 0.8];
            let mut point = Point::new(&circuit, start.clone(), &[0, 1, 2]);
            let value = point.value(&expression);
            let mut gradient = [0.0; 3];
            point.gradient(&expression, 1.0, &mut gradient);

            for (at, slope) in gradient.into_iter().enumerate() {
                let mut moved = start.clone();
                moved[at] += 1e-7;
                point.move_to(&moved);
                let difference = (point.value(&expression) - value) / 1e-7;
                assert!((slope - difference).abs() < 1e-4, "{slope} {difference}");
            }
        }
    }
}
