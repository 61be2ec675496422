//! An assignment that makes a root true: a max-product pass up, and a walk down its choices.

use crate::semiring::{MaxProduct, Semiring, Wide};
use crate::{Circuit, Evaluator, Leaf, NodeId};

impl Circuit {
    /// The likeliest partial assignment that the circuit spells out for `root`, unless none has
    /// any weight.
    pub fn witness(
        &self,
        root: NodeId,
        weights: impl Fn(usize) -> [f64; 2],
    ) -> Option<Vec<(usize, bool)>> {
        let mut evaluator = Evaluator::new(self);
        evaluator.forward(|variable| weights(variable).map(|weight| MaxProduct(weight.into())));
        if evaluator.value(root).0 == Wide::ZERO {
            return None;
        }

        let weight =
            |[left, right]: [NodeId; 2]| evaluator.value(left).times(evaluator.value(right)).0;
        let heavier = |first, second| {
            if weight(first) >= weight(second) {
                first
            } else {
                second
            }
        };
        let mut assignment = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if let Some(node) = self.node(id) {
                let heaviest = node.terms().reduce(heavier);
                pending.extend(heaviest.expect("a node with weight has a term"));
            } else if let Some(Leaf::Literal(variable, value)) = self.leaf(id) {
                assignment.push((variable, value));
            }
        }

        assignment.sort_unstable();
        Some(assignment)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{WORLDS, assert_close, examples, weight_of};

    #[test]
    fn the_witness_of_a_smooth_circuit_is_its_likeliest_model() {
        for example in examples() {
            let circuit = example.circuit.smoothed();
            let witness = circuit.witness(circuit.roots()[0], |variable| example.weights(variable));
            let models = (0..WORLDS).filter(|&world| example.holds(world));
            let best = models
                .map(|world| weight_of(world, example.chances))
                .reduce(f64::max);

            assert_eq!(witness.is_some(), best.is_some());
            if let Some((witness, best)) = witness.zip(best) {
                let bits = witness
                    .iter()
                    .map(|&(variable, value)| usize::from(value) << variable);
                let world = bits.sum();
                assert!(example.holds(world));
                assert_close(weight_of(world, example.chances), best);
            }
        }
    }
}
