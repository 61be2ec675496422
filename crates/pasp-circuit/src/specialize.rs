//! Folds the variables whose probabilities are known into constants.

use crate::semiring::{Semiring, Wide};
use crate::{Builder, Circuit, Leaf, NodeId};

/// What becomes of a variable when a circuit is specialized.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// It stays a variable, with this number.
    Open(usize),
    /// It has these probabilities of being true and false.
    Fixed([f64; 2]),
}

impl Role {
    /// The number of a variable that stays open.
    pub fn open(self) -> Option<usize> {
        match self {
            Self::Open(number) => Some(number),
            Self::Fixed(_) => None,
        }
    }
}

impl Circuit {
    /// The same roots over `count` open variables. `role` gives each variable's new number, or its fixed weights.
    ///
    /// A root that is 0 for all weights of the open variables becomes [`NodeId::ZERO`].
    pub fn specialize(&self, count: usize, role: impl Fn(usize) -> Role) -> Circuit {
        let mut builder = Builder::new(count);
        // What each id became. A constant gets an id only once an open node uses it.
        let mut parts: Vec<Result<NodeId, u32>> = Vec::with_capacity(self.size());
        let mut constants: Vec<(Wide, Option<NodeId>)> = Vec::new();
        let constant = |constants: &mut Vec<_>, value: Wide| {
            constants.push((value, None));
            Err(constants.len() as u32 - 1)
        };
        for leaf in self.leaves() {
            parts.push(match leaf {
                Leaf::Constant(value) => constant(&mut constants, value),
                Leaf::Literal(variable, value) => match role(variable) {
                    Role::Open(open) => Ok(NodeId::literal(open, value)),
                    Role::Fixed(weights) => {
                        constant(&mut constants, weights[usize::from(!value)].into())
                    }
                },
            });
        }
        let id_of = |builder: &mut Builder,
                     constants: &mut [(Wide, Option<NodeId>)],
                     part: Result<NodeId, u32>| {
            part.unwrap_or_else(|at| {
                let (value, id) = &mut constants[at as usize];
                *id.get_or_insert_with(|| builder.constant(*value))
            })
        };
        for &node in &self.nodes {
            let part = match node.inputs().map(|input| parts[input.index()]) {
                [Err(yes), Err(no), Err(then), Err(otherwise)] => {
                    let term = |condition: u32, branch: u32| {
                        constants[condition as usize]
                            .0
                            .times(constants[branch as usize].0)
                    };
                    let value = term(yes, then).plus(term(no, otherwise));
                    constant(&mut constants, value)
                }
                _ => {
                    let node =
                        node.map(|input| id_of(&mut builder, &mut constants, parts[input.index()]));
                    Ok(builder.decision(node.conditions, node.branches))
                }
            };
            parts.push(part);
        }
        let roots = self
            .roots
            .iter()
            .map(|root| id_of(&mut builder, &mut constants, parts[root.index()]))
            .collect();
        builder.finish(roots)
    }
}
