//! The forward pass for values, and the backward pass for all derivatives at once.
//!
//! The forward pass is algebraic model counting (Kimmig, Van den Broeck and De Raedt, 2017). The
//! backward pass is reverse-mode differentiation: the *adjoint* of a node is the derivative of the
//! result by that node's value (Darwiche, *A Differential Approach to Inference in Bayesian
//! Networks*, 2003).

use multiversion::multiversion;

use crate::semiring::{Semiring, Wide};
use crate::{Circuit, Leaf, NodeId};

/// The memory for evaluating one circuit any number of times without allocating.
#[derive(Clone, Debug)]
pub struct Evaluator<'c, S> {
    circuit: &'c Circuit,
    values: Vec<S>,
    adjoints: Vec<S>,
}

impl Circuit {
    /// The value of each root, where `weights` gives a variable's weights for true and for false.
    pub fn evaluate<S: Semiring>(&self, weights: impl Fn(usize) -> [S; 2]) -> Vec<S> {
        let mut evaluator = Evaluator::new(self);
        evaluator.forward(weights);
        self.roots
            .iter()
            .map(|&root| evaluator.value(root))
            .collect()
    }

    /// The probability of each root, to full precision however small it is.
    pub fn probabilities(&self, weights: impl Fn(usize) -> [f64; 2]) -> Vec<Wide> {
        let quick = self.evaluate(&weights);
        let is_precise =
            |(&value, &root): (&f64, &NodeId)| value >= Wide::NEEDED_BELOW || root == NodeId::ZERO;
        if quick.iter().zip(&self.roots).all(is_precise) {
            return quick.into_iter().map(Wide::from).collect();
        }

        self.evaluate(|variable| weights(variable).map(Wide::from))
    }
}

impl<'c, S: Semiring> Evaluator<'c, S> {
    /// An evaluator for `circuit`.
    pub fn new(circuit: &'c Circuit) -> Self {
        let mut values = vec![S::ZERO; circuit.size()];
        for (value, leaf) in values.iter_mut().zip(circuit.leaves()) {
            if let Leaf::Constant(constant) = leaf {
                *value = S::constant(constant);
            }
        }
        Self {
            circuit,
            values,
            adjoints: Vec::new(),
        }
    }

    /// Computes every value, where `weights` gives a variable's weights for true and for false.
    pub fn forward(&mut self, weights: impl Fn(usize) -> [S; 2]) {
        let literals = &mut self.values[self.circuit.literal_indices()];
        for (variable, pair) in literals.chunks_exact_mut(2).enumerate() {
            pair.copy_from_slice(&weights(variable));
        }
        forward(self.circuit, &mut self.values);
    }

    /// A value from the last forward pass.
    pub fn value(&self, id: NodeId) -> S {
        self.values[id.index()]
    }

    /// Differentiates the sum of the roots, each times `seed(index, value)`, at the last forward
    /// pass.
    pub fn backward(&mut self, mut seed: impl FnMut(usize, S) -> S) {
        // The pass itself clears the adjoints of the nodes.
        self.adjoints.resize(self.values.len(), S::ZERO);
        self.adjoints[..self.circuit.first_node()].fill(S::ZERO);

        for (index, root) in self.circuit.roots.iter().enumerate() {
            let root = root.index();
            self.adjoints[root] = self.adjoints[root].plus(seed(index, self.values[root]));
        }
        backward(self.circuit, &self.values, &mut self.adjoints);
    }

    /// The derivatives by a variable's weights for true and for false, from the last backward
    /// pass.
    pub fn derivatives(&self, variable: usize) -> [S; 2] {
        NodeId::literals(variable).map(|leaf| self.adjoints[leaf.index()])
    }
}

impl Evaluator<'_, f64> {
    /// The derivative by a variable's probability, from the last backward pass.
    pub fn slope(&self, variable: usize) -> f64 {
        let [yes, no] = self.derivatives(variable);
        yes - no
    }
}

// Both loops go run by run and keep the conditions in registers. Neither fuses a multiplication
// with an addition, so every processor gives the same digits.

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn forward<S: Semiring>(circuit: &Circuit, values: &mut [S]) {
    let mut at = circuit.first_node();
    let mut rest = &circuit.nodes[..];
    for &length in &circuit.runs {
        let (run, later) = rest.split_at(length as usize);
        rest = later;

        let yes = values[run[0].conditions[0].index()];
        let no = values[run[0].conditions[1].index()];
        for node in run {
            let then = values[node.branches[0].index()];
            let otherwise = values[node.branches[1].index()];
            values[at] = yes.times(then).plus(no.times(otherwise));
            at += 1;
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn backward<S: Semiring>(circuit: &Circuit, values: &[S], adjoints: &mut [S]) {
    // With equal lengths, one bounds check serves both slices.
    let adjoints = &mut adjoints[..values.len()];
    let literals = circuit.literal_indices();
    let is_constant = |index: usize| index < circuit.first_node() && !literals.contains(&index);

    let mut at = values.len();
    let mut rest = &circuit.nodes[..];
    for &length in circuit.runs.iter().rev() {
        let (earlier, run) = rest.split_at(rest.len() - length as usize);
        rest = earlier;

        let first = run[0].conditions[0].index();
        let second = run[0].conditions[1].index();
        let yes = values[first];
        let no = values[second];
        // Nobody asks for the derivative by a constant, which saves reading the branches' values.
        let has_constant_conditions = is_constant(first) && is_constant(second);

        let mut by_yes = S::ZERO;
        let mut by_no = S::ZERO;
        for node in run.iter().rev() {
            at -= 1;
            let adjoint = std::mem::replace(&mut adjoints[at], S::ZERO);
            let then = node.branches[0].index();
            let otherwise = node.branches[1].index();
            adjoints[then] = adjoints[then].plus(adjoint.times(yes));
            adjoints[otherwise] = adjoints[otherwise].plus(adjoint.times(no));
            if !has_constant_conditions {
                by_yes = by_yes.plus(adjoint.times(values[then]));
                by_no = by_no.plus(adjoint.times(values[otherwise]));
            }
        }

        adjoints[first] = adjoints[first].plus(by_yes);
        adjoints[second] = adjoints[second].plus(by_no);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;
    use crate::semiring::Lanes;
    use crate::testing::{VARIABLES, assert_close, examples};

    #[test]
    fn values_and_slopes_match_the_truth_table() {
        for example in examples() {
            let root = example.circuit.roots()[0];
            let mut evaluator = Evaluator::new(&example.circuit);
            // The second round finds any adjoint that the first left behind.
            for _ in 0..2 {
                evaluator.forward(|variable| example.weights(variable));
                evaluator.backward(|_, _| 1.0);

                assert_close(evaluator.value(root), example.probability(example.chances));
                for variable in 0..VARIABLES {
                    assert_close(evaluator.slope(variable), example.slope(variable));
                }
            }
        }
    }

    #[test]
    fn each_lane_is_an_evaluation_of_its_own() {
        for example in examples() {
            let weights = |variable| example.weights(variable).map(|weight| Lanes([weight, 0.5]));
            let Lanes([own, uniform]) = example.circuit.evaluate(weights)[0];

            assert_close(own, example.probability(example.chances));
            assert_close(uniform, example.probability([0.5; VARIABLES]));
        }
    }

    #[test]
    fn a_probability_does_not_underflow() {
        let mut builder = Builder::new(2);
        let root = builder.product(NodeId::literal(0, true), NodeId::literal(1, true));
        let probabilities = builder.finish(vec![root]).probabilities(|_| [1e-200, 1.0]);

        assert_close(probabilities[0].ln(), -400.0 * 10f64.ln());
    }
}
