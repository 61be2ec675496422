//! The forward pass for values, and the backward pass for all derivatives at once.

use multiversion::multiversion;

use crate::semiring::{Semiring, Wide};
use crate::{Circuit, Leaf, Node, NodeId};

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
        self.roots.iter().map(|&root| evaluator.value(root)).collect()
    }

    /// The probability of each root, to full precision however small it is.
    pub fn probabilities(&self, weights: impl Fn(usize) -> [f64; 2]) -> Vec<Wide> {
        let quick = self.evaluate(&weights);
        if quick.iter().zip(&self.roots).all(|(&value, &root)| value >= Wide::NEEDED_BELOW || root == NodeId::ZERO) {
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
        Self { circuit, values, adjoints: Vec::new() }
    }

    /// Computes every value, where `weights` gives a variable's weights for true and for false.
    pub fn forward(&mut self, weights: impl Fn(usize) -> [S; 2]) {
        for (variable, pair) in self.values[2..self.circuit.first_constant()].chunks_exact_mut(2).enumerate() {
            pair.copy_from_slice(&weights(variable));
        }
        forward(&self.circuit.nodes, &mut self.values);
    }

    /// A value from the last forward pass.
    pub fn value(&self, id: NodeId) -> S {
        self.values[id.index()]
    }

    /// Differentiates the sum of the roots, each times `seed(index, value)`, at the last forward pass.
    pub fn backward(&mut self, mut seed: impl FnMut(usize, S) -> S) {
        // The pass itself clears the adjoints of the nodes.
        self.adjoints.resize(self.values.len(), S::ZERO);
        self.adjoints[..self.circuit.first_node()].fill(S::ZERO);
        for (index, root) in self.circuit.roots.iter().map(|root| root.index()).enumerate() {
            self.adjoints[root] = self.adjoints[root].plus(seed(index, self.values[root]));
        }
        backward(&self.circuit.nodes, &self.values, &mut self.adjoints);
    }

    /// The derivatives by a variable's weights for true and for false, from the last backward pass.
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

// Neither loop fuses a multiplication with an addition, so every processor gives the same digits.

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn forward<S: Semiring>(nodes: &[Node], values: &mut [S]) {
    let first = values.len() - nodes.len();
    for (at, node) in nodes.iter().enumerate() {
        let term = |side: usize| values[node.guards[side].index()].times(values[node.branches[side].index()]);
        values[first + at] = term(0).plus(term(1));
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn backward<S: Semiring>(nodes: &[Node], values: &[S], adjoints: &mut [S]) {
    let (first, adjoints) = (values.len() - nodes.len(), &mut adjoints[..values.len()]);
    for (at, node) in nodes.iter().enumerate().rev() {
        let adjoint = std::mem::replace(&mut adjoints[first + at], S::ZERO);
        for side in 0..2 {
            let (guard, branch) = (node.guards[side].index(), node.branches[side].index());
            adjoints[guard] = adjoints[guard].plus(adjoint.times(values[branch]));
            adjoints[branch] = adjoints[branch].plus(adjoint.times(values[guard]));
        }
    }
}
