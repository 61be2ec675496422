//! Builds a circuit from the leaves up.

use crate::semiring::{Semiring, Wide};
use crate::{Circuit, Leaf, Node, NodeId};

/// Marks the id of a constant until [`Builder::finish`] knows how many there are.
const CONSTANT: u32 = 1 << 31;

/// A circuit under construction. The caller keeps it deterministic and decomposable.
#[derive(Clone, Debug)]
pub struct Builder {
    variables: usize,
    constants: Vec<Wide>,
    nodes: Vec<Node>,
}

impl Builder {
    /// A builder for a circuit over this many variables.
    pub fn new(variables: usize) -> Self {
        Self {
            variables,
            constants: Vec::new(),
            nodes: Vec::new(),
        }
    }

    /// A number.
    pub fn constant(&mut self, value: Wide) -> NodeId {
        if value == Wide::ZERO {
            return NodeId::ZERO;
        }
        if value == Wide::ONE {
            return NodeId::ONE;
        }

        self.constants.push(value);
        NodeId(CONSTANT | (self.constants.len() as u32 - 1))
    }

    /// One of two `branches`, chosen by `conditions` that are each other's negation and share no
    /// variable with them.
    pub fn decision(&mut self, conditions: [NodeId; 2], branches: [NodeId; 2]) -> NodeId {
        let node = Node {
            conditions,
            branches,
        };
        let mut terms = node.terms();
        match (terms.next(), terms.next()) {
            (None, _) => NodeId::ZERO,
            (Some([NodeId::ONE, only] | [only, NodeId::ONE]), None) => only,
            _ => self.push(node),
        }
    }

    /// The conjunction of two parts that share no variable.
    pub fn product(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.decision([left, NodeId::ZERO], [right, NodeId::ZERO])
    }

    /// The disjunction of two parts that exclude each other.
    pub fn sum(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.decision([NodeId::ONE; 2], [left, right])
    }

    /// `left * right + sum`, where the factors share no variable and their product excludes `sum`.
    #[inline]
    pub fn multiply_add(&mut self, mut left: NodeId, mut right: NodeId, sum: NodeId) -> NodeId {
        if left == NodeId::ZERO || right == NodeId::ZERO {
            return sum;
        }
        let is_literal = |id: NodeId| (2..self.first_inner()).contains(&id.index());
        if is_literal(right) && !is_literal(left) || left == NodeId::ONE {
            std::mem::swap(&mut left, &mut right);
        }
        if sum == NodeId::ZERO {
            return self.product(left, right);
        }

        // The two cases of a variable make a decision, or nothing if they do not differ.
        if is_literal(left) {
            let opposite = NodeId(left.0 ^ 1);
            match self.factor_beside(opposite, sum) {
                Some(other) if other == right => return right,
                Some(other) => return self.decision([left, opposite], [right, other]),
                None => {}
            }
        }
        self.push(Node {
            conditions: [left, NodeId::ONE],
            branches: [right, sum],
        })
    }

    /// How many nodes there are so far, used or not.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Copies `circuit`, with each variable replaced by its `image`. Returns its roots.
    pub fn add_circuit(
        &mut self,
        circuit: &Circuit,
        image: impl Fn(usize) -> usize,
    ) -> Vec<NodeId> {
        let mut ids = Vec::with_capacity(circuit.size());
        for leaf in circuit.leaves() {
            ids.push(match leaf {
                Leaf::Literal(variable, value) => NodeId::literal(image(variable), value),
                Leaf::Constant(value) => self.constant(value),
            });
        }
        for node in &circuit.nodes {
            ids.push(self.push(node.map(|input| ids[input.index()])));
        }
        circuit.roots.iter().map(|root| ids[root.index()]).collect()
    }

    /// `x`, if `id` is `literal * x`.
    fn factor_beside(&self, literal: NodeId, id: NodeId) -> Option<NodeId> {
        if id == literal {
            return Some(NodeId::ONE);
        }
        let node = self
            .nodes
            .get(id.index().checked_sub(self.first_inner())?)?;
        (node.conditions == [literal, NodeId::ZERO]).then_some(node.branches[0])
    }

    #[inline]
    fn push(&mut self, node: Node) -> NodeId {
        let index = self.first_inner() + self.nodes.len();
        debug_assert!(
            index < CONSTANT as usize,
            "a node's id would read as a constant"
        );
        self.nodes.push(node);
        NodeId(index as u32)
    }

    /// The first id after 0, 1 and the literals.
    fn first_inner(&self) -> usize {
        NodeId::literal(self.variables, true).index()
    }

    /// The circuit of `roots`, without anything that they do not use.
    pub fn finish(mut self, mut roots: Vec<NodeId>) -> Circuit {
        let slots = Slots {
            first_constant: self.first_inner(),
            constants: self.constants.len(),
        };
        let ids = self.final_ids(slots, &roots);
        let final_id = |id: NodeId| NodeId(ids[slots.of(id)]);

        // The vectors are compacted in place, since a circuit can fill most of the memory.
        let mut is_used = ids[slots.first_constant..].iter().map(|&id| id != UNUSED);
        self.constants.retain(|_| is_used.next() == Some(true));
        self.nodes.retain(|_| is_used.next() == Some(true));
        for node in &mut self.nodes {
            *node = node.map(final_id);
        }
        for root in &mut roots {
            *root = final_id(*root);
        }

        let runs = self.nodes.chunk_by(|a, b| a.conditions == b.conditions);
        Circuit {
            runs: runs.map(|run| run.len() as u32).collect(),
            variables: self.variables,
            constants: self.constants,
            nodes: self.nodes,
            roots,
        }
    }

    /// For each slot, its id in the circuit of `roots`, or else [`UNUSED`]. All literals stay.
    fn final_ids(&self, slots: Slots, roots: &[NodeId]) -> Vec<u32> {
        const USED: u32 = 0;

        let first_node = slots.first_constant + slots.constants;
        let mut ids = vec![UNUSED; first_node + self.nodes.len()];
        ids[..slots.first_constant].fill(USED);
        for &root in roots {
            ids[slots.of(root)] = USED;
        }
        for (at, node) in self.nodes.iter().enumerate().rev() {
            if ids[first_node + at] == USED {
                for input in node.inputs() {
                    ids[slots.of(input)] = USED;
                }
            }
        }

        for (id, next) in ids.iter_mut().filter(|id| **id == USED).zip(0..) {
            *id = next;
        }
        ids
    }
}

/// Stands for the id of a constant or a node that no root uses.
const UNUSED: u32 = u32::MAX;

/// Numbers a builder's ids as a circuit does: the constants between the literals and the nodes.
#[derive(Clone, Copy)]
struct Slots {
    first_constant: usize,
    constants: usize,
}

impl Slots {
    fn of(self, id: NodeId) -> usize {
        if id.0 & CONSTANT != 0 {
            self.first_constant + (id.0 ^ CONSTANT) as usize
        } else if id.index() < self.first_constant {
            id.index()
        } else {
            id.index() + self.constants
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finishing_drops_what_no_root_uses() {
        let mut builder = Builder::new(2);
        let unused = builder.constant(0.125.into());
        builder.product(NodeId::literal(0, true), unused);
        let used = builder.constant(0.5.into());
        let root = builder.product(NodeId::literal(1, false), used);
        let circuit = builder.finish(vec![root]);

        assert_eq!(circuit.node_count(), 1);
        assert_eq!(circuit.constants, [Wide::from(0.5)]);
        assert_eq!(circuit.support(circuit.roots()), [1]);
        assert_eq!(circuit.evaluate(|_| [0.25, 0.75]), [0.375]);
    }
}
