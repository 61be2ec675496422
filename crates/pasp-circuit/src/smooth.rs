//! Turns a d-DNNF into a smooth one (sd-DNNF), for tools that count models.
//!
//! A term that lacks a variable `x` of its node is multiplied by `x + not x`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::{Builder, Circuit, Leaf, NodeId};

/// A builder that shares the factors which it adds.
struct Padder {
    builder: Builder,
    /// For a variable and an id, that id times `variable + not variable`.
    padded: FxHashMap<(usize, NodeId), NodeId>,
}

impl Padder {
    fn pad(&mut self, mut id: NodeId, missing: impl Iterator<Item = usize>) -> NodeId {
        for variable in missing {
            let decide = || self.builder.decision(NodeId::literals(variable), [id; 2]);
            id = *self.padded.entry((variable, id)).or_insert_with(decide);
        }
        id
    }
}

impl Circuit {
    /// The variables under each id.
    pub(crate) fn scopes(&self) -> Vec<BTreeSet<usize>> {
        let mut scopes = Vec::with_capacity(self.size());
        for leaf in self.leaves() {
            scopes.push(match leaf {
                Leaf::Literal(variable, _) => BTreeSet::from([variable]),
                Leaf::Constant(_) => BTreeSet::new(),
            });
        }

        for node in &self.nodes {
            let inputs = node.inputs();
            let variables = inputs.iter().flat_map(|input| &scopes[input.index()]);
            scopes.push(variables.copied().collect());
        }
        scopes
    }

    /// An equivalent circuit in which the two terms of each node have the same variables, and each
    /// root has all.
    pub fn smoothed(&self) -> Circuit {
        let scopes = self.scopes();
        let lacks = |id: NodeId, variable: usize| !scopes[id.index()].contains(&variable);
        let mut padder = Padder {
            builder: Builder::new(self.variables),
            padded: FxHashMap::default(),
        };

        let mut ids = Vec::with_capacity(self.size());
        for leaf in self.leaves() {
            ids.push(match leaf {
                Leaf::Literal(variable, value) => NodeId::literal(variable, value),
                Leaf::Constant(value) => padder.builder.constant(value),
            });
        }

        for (id, node) in self.nodes() {
            let mut copy = node.map(|input| ids[input.index()]);
            for (side, branch) in copy.branches.iter_mut().enumerate() {
                let missing = scopes[id.index()].iter().copied().filter(|&variable| {
                    lacks(node.conditions[side], variable) && lacks(node.branches[side], variable)
                });
                *branch = padder.pad(*branch, missing);
            }
            ids.push(padder.builder.decision(copy.conditions, copy.branches));
        }

        let mut roots = Vec::with_capacity(self.roots.len());
        for &root in &self.roots {
            let missing = (0..self.variables).filter(|&variable| lacks(root, variable));
            roots.push(padder.pad(ids[root.index()], missing));
        }
        padder.builder.finish(roots)
    }
}

#[cfg(test)]
mod tests {
    use crate::properties::is_smooth;
    use crate::testing::{WORLDS, examples};

    #[test]
    fn a_smoothed_circuit_counts_the_models() {
        for example in examples() {
            let smooth = example.circuit.smoothed();
            let models = (0..WORLDS).filter(|&world| example.holds(world)).count();

            assert!(is_smooth(&smooth));
            assert_eq!(smooth.evaluate(|_| [1.0, 1.0]), [models as f64]);
        }
    }
}
