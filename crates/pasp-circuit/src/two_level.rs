//! Second-level algebraic model counting (2AMC) on an X-first circuit.
//!
//! 2AMC sums over the inner variables in one semiring, passes each sum through a *transform*, and
//! sums the results over the outer variables in another (Kiesel, Totis and Kimmig, *Efficient
//! Knowledge Compilation Beyond Weighted Model Counting*, 2022). In an X-first circuit the inner
//! sums are the values of the nodes just below the last outer decisions.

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
    /// Evaluates the inner level in the semiring `I`, and leaves the outer level as a circuit for
    /// any outer semiring. Each root has one of `transforms`, which must take zero to zero.
    pub fn fold<I: Semiring>(
        &self,
        inner_weights: impl Fn(usize) -> [I; 2],
        transforms: &[Transform<I>],
    ) -> Circuit {
        debug_assert_eq!(transforms.len(), self.circuit.roots.len());
        let mut inner = Evaluator::new(&self.circuit);
        // The values of the outer nodes are never read.
        inner.forward(|variable| {
            if variable < self.outer {
                [I::ZERO; 2]
            } else {
                inner_weights(variable)
            }
        });

        let mut builder = Builder::new(self.outer);
        let mut roots = Vec::with_capacity(transforms.len());
        for (&root, transform) in self.circuit.roots.iter().zip(transforms) {
            roots.push(self.copy_outer(root, &mut builder, |id| transform(inner.value(id))));
        }
        builder.finish(roots)
    }

    /// Copies the outer decisions under `root`, with the constant `value_of` each inner node.
    fn copy_outer(
        &self,
        root: NodeId,
        builder: &mut Builder,
        value_of: impl Fn(NodeId) -> Wide,
    ) -> NodeId {
        let used = self.circuit.cone(&[root]);
        let mut copies = vec![None; self.circuit.size()];
        let copy_of = |builder: &mut Builder, copies: &mut [Option<NodeId>], id: NodeId| {
            *copies[id.index()].get_or_insert_with(|| builder.constant(value_of(id)))
        };

        for (id, node) in self.circuit.nodes() {
            if !used[id.index()] || !self.is_outer_literal(node.conditions[0]) {
                continue;
            }
            let [then, otherwise] = node.branches.map(|id| copy_of(builder, &mut copies, id));
            copies[id.index()] = Some(if then == otherwise {
                then
            } else {
                builder.decision(node.conditions, [then, otherwise])
            });
        }
        copy_of(builder, &mut copies, root)
    }

    fn is_outer_literal(&self, id: NodeId) -> bool {
        matches!(self.circuit.leaf(id), Some(Leaf::Literal(variable, _)) if variable < self.outer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::semiring::Counts;

    #[test]
    fn the_transform_sees_the_inner_counts_of_each_outer_assignment() {
        // Variable 0 is outer. If it is true, variable 1 has either value, and otherwise is true.
        let mut builder = Builder::new(2);
        let free = builder.decision(NodeId::literals(1), [NodeId::ONE; 2]);
        let root = builder.decision(NodeId::literals(0), [free, NodeId::literal(1, true)]);
        let two_level = TwoLevel {
            circuit: builder.finish(vec![root; 2]),
            outer: 1,
        };

        let folded = two_level.fold(
            |_| [Counts::ONE, Counts::VIOLATION],
            &[Counts::total, |counts| counts.violating],
        );
        assert_eq!(folded.evaluate(|_| [0.25, 0.75]), [1.25, 0.25]);
    }
}
