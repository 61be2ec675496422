//! Builds a circuit from the leaves up.

use crate::semiring::{Semiring, Wide};
use crate::{Circuit, Node, NodeId};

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
        if value == Wide::ZERO || value == Wide::ONE {
            return NodeId(u32::from(value == Wide::ONE));
        }
        self.constants.push(value);
        NodeId(CONSTANT | (self.constants.len() as u32 - 1))
    }

    /// One of two `branches`, chosen by `conditions` that are each other's negation and share no variable with them.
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

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId((1 + 2 * self.variables + self.nodes.len()) as u32)
    }

    /// The circuit of `roots`, without anything that they do not use.
    pub fn finish(mut self, mut roots: Vec<NodeId>) -> Circuit {
        let (leaves, constants) = (2 + 2 * self.variables, self.constants.len());
        let slot = |id: NodeId| match id.index() {
            _ if id.0 & CONSTANT != 0 => leaves + (id.0 ^ CONSTANT) as usize,
            at if at < leaves => at,
            at => at + constants,
        };
        // First 1 for what is used, and then its new id.
        let mut ids = vec![0u32; leaves + constants + self.nodes.len()];
        ids[..leaves].fill(1);
        roots.iter().for_each(|&root| ids[slot(root)] = 1);
        for (at, node) in self.nodes.iter().enumerate().rev() {
            if ids[leaves + constants + at] == 1 {
                node.inputs().iter().for_each(|&input| ids[slot(input)] = 1);
            }
        }
        ids.iter_mut()
            .filter(|id| **id == 1)
            .zip(0..)
            .for_each(|(id, next)| *id = next);
        let mut is_used = ids[leaves..].iter().map(|&id| id != 0);
        self.constants.retain(|_| is_used.next() == Some(true));
        self.nodes.retain_mut(|node| {
            *node = node.map(|input| NodeId(ids[slot(input)]));
            is_used.next() == Some(true)
        });
        roots
            .iter_mut()
            .for_each(|root| *root = NodeId(ids[slot(*root)]));
        let runs = self
            .nodes
            .chunk_by(|a, b| a.conditions == b.conditions)
            .map(|run| run.len() as u32)
            .collect();
        Circuit {
            variables: self.variables,
            constants: self.constants,
            nodes: self.nodes,
            runs,
            roots,
        }
    }
}
