//! An assignment that makes a root true.

use crate::semiring::{Semiring, Wide};
use crate::{Circuit, Evaluator, Leaf, NodeId};

/// The weight of the heaviest proof.
#[derive(Clone, Copy)]
struct Heaviest(Wide);

impl Semiring for Heaviest {
    const ZERO: Self = Self(Wide::ZERO);
    const ONE: Self = Self(Wide::ONE);

    fn plus(self, other: Self) -> Self {
        if self.0 >= other.0 { self } else { other }
    }

    fn times(self, other: Self) -> Self {
        Self(self.0.times(other.0))
    }

    fn constant(value: Wide) -> Self {
        Self(value)
    }
}

impl Circuit {
    /// The likeliest partial assignment that the circuit spells out for `root`, unless none has any weight.
    pub fn witness(
        &self,
        root: NodeId,
        weights: impl Fn(usize) -> [f64; 2],
    ) -> Option<Vec<(usize, bool)>> {
        let mut evaluator = Evaluator::new(self);
        evaluator.forward(|variable| weights(variable).map(|weight| Heaviest(weight.into())));
        let weight =
            |term: &[NodeId; 2]| evaluator.value(term[0]).times(evaluator.value(term[1])).0;
        let (mut assignment, mut pending) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            if let Some(node) = self.node(id) {
                pending.extend(node.terms().reduce(|first, second| {
                    if weight(&first) >= weight(&second) {
                        first
                    } else {
                        second
                    }
                })?);
            } else if let Some(Leaf::Literal(variable, value)) = self.leaf(id) {
                assignment.push((variable, value));
            }
        }
        assignment.sort_unstable();
        (evaluator.value(root).0 > Wide::ZERO).then_some(assignment)
    }
}
