//! Second-level algebraic model counting (2AMC) on an X-first circuit.

use crate::semiring::{Semiring, Wide};
use crate::{Builder, Circuit, Evaluator, Leaf, NodeId};

/// A smooth circuit that decides all its outer variables before any inner one.
#[derive(Clone, Debug)]
pub struct TwoLevel {
    /// The circuit.
    pub circuit: Circuit,
    /// The variables below this number are the outer ones.
    pub outer: usize,
}

/// Takes a value of the inner level to the outer level.
type Transform<I> = fn(I) -> Wide;

impl TwoLevel {
    /// Evaluates the inner level in the semiring `I`, and leaves the outer level as a circuit for any outer semiring.
    ///
    /// The result has a root for each of `wanted`: the index of a root here, and a transform that takes zero to zero.
    pub fn fold<I: Semiring>(
        &self,
        inner_weights: impl Fn(usize) -> [I; 2],
        wanted: &[(usize, Transform<I>)],
    ) -> Circuit {
        let circuit = &self.circuit;
        let mut inner = Evaluator::new(circuit);
        inner.forward(|variable| {
            if variable < self.outer {
                [I::ZERO; 2]
            } else {
                inner_weights(variable)
            }
        });
        let is_outer_leaf = |id: NodeId| matches!(circuit.leaf(id), Some(Leaf::Literal(variable, _)) if variable < self.outer);
        let mut builder = Builder::new(self.outer);
        let roots = wanted.iter().map(|&(root, transform)| {
            let (root, mut folded) = (circuit.roots[root], vec![None; circuit.size()]);
            let used = circuit.cone(&[root]);
            let lookup = |builder: &mut Builder, folded: &mut [Option<NodeId>], id: NodeId| {
                *folded[id.index()]
                    .get_or_insert_with(|| builder.constant(transform(inner.value(id))))
            };
            for (id, node) in circuit
                .nodes()
                .filter(|&(id, node)| used[id.index()] && is_outer_leaf(node.conditions[0]))
            {
                let branches = node
                    .branches
                    .map(|branch| lookup(&mut builder, &mut folded, branch));
                folded[id.index()] = Some(if branches[0] == branches[1] {
                    branches[0]
                } else {
                    builder.decision(node.conditions, branches)
                });
            }
            lookup(&mut builder, &mut folded, root)
        });
        let roots = roots.collect();
        builder.finish(roots)
    }
}
