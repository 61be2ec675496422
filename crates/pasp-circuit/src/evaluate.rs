//! The forward pass for values, and the backward pass for all derivatives at once.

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
        if quick
            .iter()
            .zip(&self.roots)
            .all(|(&value, &root)| value >= Wide::NEEDED_BELOW || root == NodeId::ZERO)
        {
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
        for (variable, pair) in self.values[2..self.circuit.first_constant()]
            .chunks_exact_mut(2)
            .enumerate()
        {
            pair.copy_from_slice(&weights(variable));
        }
        forward(self.circuit, &mut self.values);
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
        for (index, root) in self
            .circuit
            .roots
            .iter()
            .map(|root| root.index())
            .enumerate()
        {
            self.adjoints[root] = self.adjoints[root].plus(seed(index, self.values[root]));
        }
        backward(self.circuit, &self.values, &mut self.adjoints);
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

// Both loops go run by run and keep the conditions in registers. Neither fuses a multiplication with an addition, so
// every processor gives the same digits.

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn forward<S: Semiring>(circuit: &Circuit, values: &mut [S]) {
    let (mut at, mut rest) = (circuit.first_node(), &circuit.nodes[..]);
    for &length in &circuit.runs {
        let run;
        (run, rest) = rest.split_at(length as usize);
        let (yes, no) = (
            values[run[0].conditions[0].index()],
            values[run[0].conditions[1].index()],
        );
        for node in run {
            values[at] = yes
                .times(values[node.branches[0].index()])
                .plus(no.times(values[node.branches[1].index()]));
            at += 1;
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn backward<S: Semiring>(circuit: &Circuit, values: &[S], adjoints: &mut [S]) {
    let (mut at, mut rest, adjoints) = (
        values.len(),
        &circuit.nodes[..],
        &mut adjoints[..values.len()],
    );
    for &length in circuit.runs.iter().rev() {
        let run;
        (rest, run) = rest.split_at(rest.len() - length as usize);
        let (first, second) = (run[0].conditions[0].index(), run[0].conditions[1].index());
        let (yes, no, mut by_yes, mut by_no) = (values[first], values[second], S::ZERO, S::ZERO);
        // Nobody asks for the derivative by a constant, which saves reading the branches' values.
        let is_constant = [first, second].iter().all(|condition| {
            *condition < 2 || (circuit.first_constant()..circuit.first_node()).contains(condition)
        });
        for node in run.iter().rev() {
            at -= 1;
            let adjoint = std::mem::replace(&mut adjoints[at], S::ZERO);
            let (then, otherwise) = (node.branches[0].index(), node.branches[1].index());
            adjoints[then] = adjoints[then].plus(adjoint.times(yes));
            adjoints[otherwise] = adjoints[otherwise].plus(adjoint.times(no));
            if !is_constant {
                (by_yes, by_no) = (
                    by_yes.plus(adjoint.times(values[then])),
                    by_no.plus(adjoint.times(values[otherwise])),
                );
            }
        }
        adjoints[first] = adjoints[first].plus(by_yes);
        adjoints[second] = adjoints[second].plus(by_no);
    }
}
