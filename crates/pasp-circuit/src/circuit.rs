//! The circuit: one flat array of nodes that all have the same form.

use crate::semiring::{Semiring, Wide};

/// A leaf or a node. Ids run through 0, 1, the literals, the constants and the nodes, each after
/// what it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    /// False, or 0.
    pub const ZERO: Self = Self(0);
    /// True, or 1.
    pub const ONE: Self = Self(1);
    /// The index of the first literal. Each variable has two, the true one first.
    pub(crate) const FIRST_LITERAL: usize = 2;

    /// The leaf where `variable` has `value`.
    pub fn literal(variable: usize, value: bool) -> Self {
        Self((Self::FIRST_LITERAL + 2 * variable + usize::from(!value)) as u32)
    }

    /// The leaves where `variable` is true and where it is false.
    pub fn literals(variable: usize) -> [Self; 2] {
        [true, false].map(|value| Self::literal(variable, value))
    }

    /// A position in a table of [`Circuit::size`] entries.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `conditions[0] * branches[0] + conditions[1] * branches[1]`.
///
/// In a decision the conditions are each other's negation. In a product the second term is zero.
/// In a sum of exclusive terms the second condition is one. One form for all three keeps branches
/// out of the evaluation loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The conditions.
    pub conditions: [NodeId; 2],
    /// What holds under each condition.
    pub branches: [NodeId; 2],
}

impl Node {
    /// The conditions and the branches.
    pub fn inputs(self) -> [NodeId; 4] {
        [
            self.conditions[0],
            self.conditions[1],
            self.branches[0],
            self.branches[1],
        ]
    }

    /// The products that are not zero.
    pub fn terms(self) -> impl Iterator<Item = [NodeId; 2]> {
        (0..2)
            .map(move |side| [self.conditions[side], self.branches[side]])
            .filter(|term| !term.contains(&NodeId::ZERO))
    }

    pub(crate) fn map(self, mut change: impl FnMut(NodeId) -> NodeId) -> Self {
        Self {
            conditions: self.conditions.map(&mut change),
            branches: self.branches.map(change),
        }
    }
}

/// What a leaf stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Leaf {
    /// A variable with a value.
    Literal(usize, bool),
    /// A number.
    Constant(Wide),
}

/// A d-DNNF circuit with any number of roots.
///
/// It is smooth up to weights that sum to one: a variable that a branch does not mention counts as
/// a factor 1. [`Circuit::smoothed`] makes that explicit, which gives an sd-DNNF.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub(crate) variables: usize,
    pub(crate) constants: Vec<Wide>,
    pub(crate) nodes: Vec<Node>,
    /// The length of each run of nodes with the same conditions.
    pub(crate) runs: Vec<u32>,
    pub(crate) roots: Vec<NodeId>,
}

impl Circuit {
    /// How many variables there are, used or not.
    pub fn variable_count(&self) -> usize {
        self.variables
    }

    /// How many nodes there are, without the leaves.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// How many leaves and nodes there are.
    pub fn size(&self) -> usize {
        self.first_node() + self.nodes.len()
    }

    /// The roots.
    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// The nodes, each after those that it uses.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, Node)> + '_ {
        self.nodes
            .iter()
            .enumerate()
            .map(|(at, &node)| (NodeId((self.first_node() + at) as u32), node))
    }

    /// The node with this id, unless it is a leaf.
    pub fn node(&self, id: NodeId) -> Option<Node> {
        id.index()
            .checked_sub(self.first_node())
            .map(|at| self.nodes[at])
    }

    /// The leaves in the order of their ids.
    pub fn leaves(&self) -> impl Iterator<Item = Leaf> + '_ {
        (0..self.first_node()).filter_map(|at| self.leaf(NodeId(at as u32)))
    }

    /// The leaf with this id, unless it is a node.
    pub fn leaf(&self, id: NodeId) -> Option<Leaf> {
        match id {
            NodeId::ZERO => Some(Leaf::Constant(Wide::ZERO)),
            NodeId::ONE => Some(Leaf::Constant(Wide::ONE)),
            _ if id.index() < self.first_constant() => {
                let literal = id.index() - NodeId::FIRST_LITERAL;
                Some(Leaf::Literal(literal / 2, literal.is_multiple_of(2)))
            }
            _ => {
                let constant = self.constants.get(id.index() - self.first_constant())?;
                Some(Leaf::Constant(*constant))
            }
        }
    }

    /// Whether the conditions of every node are constants or test one variable, so that no product
    /// has variables on both sides unless one is a literal.
    pub fn is_decision_diagram(&self) -> bool {
        self.nodes
            .iter()
            .all(|node| match node.conditions.map(|id| self.leaf(id)) {
                [Some(Leaf::Constant(_)), Some(Leaf::Constant(_))] => true,
                [Some(Leaf::Literal(variable, value)), _] => {
                    node.conditions[1] == NodeId::literal(variable, !value)
                        || node.conditions[1] == NodeId::ZERO && node.branches[1] == NodeId::ZERO
                }
                _ => false,
            })
    }

    /// For each id, whether one of `roots` uses it.
    pub fn cone(&self, roots: &[NodeId]) -> Vec<bool> {
        let mut used = vec![false; self.size()];
        for root in roots {
            used[root.index()] = true;
        }

        for (id, node) in self.nodes().rev() {
            if used[id.index()] {
                for input in node.inputs() {
                    used[input.index()] = true;
                }
            }
        }
        used
    }

    /// The variables that `roots` use.
    pub fn support(&self, roots: &[NodeId]) -> Vec<usize> {
        let used = self.cone(roots);
        let is_used = |&variable: &usize| {
            let [yes, no] = NodeId::literals(variable);
            used[yes.index()] || used[no.index()]
        };
        (0..self.variables).filter(is_used).collect()
    }

    /// The indices of the literals.
    pub(crate) fn literal_indices(&self) -> std::ops::Range<usize> {
        NodeId::FIRST_LITERAL..self.first_constant()
    }

    pub(crate) fn first_constant(&self) -> usize {
        NodeId::FIRST_LITERAL + 2 * self.variables
    }

    pub(crate) fn first_node(&self) -> usize {
        self.first_constant() + self.constants.len()
    }
}
