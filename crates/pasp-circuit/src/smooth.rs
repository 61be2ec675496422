//! Makes smoothness explicit, for tools that count models.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::{Builder, Circuit, Leaf, NodeId};

impl Circuit {
    /// The variables under each id.
    pub(crate) fn scopes(&self) -> Vec<BTreeSet<usize>> {
        let own = |leaf: Leaf| {
            if let Leaf::Literal(variable, _) = leaf {
                BTreeSet::from([variable])
            } else {
                BTreeSet::new()
            }
        };
        let mut scopes: Vec<BTreeSet<usize>> = self.leaves().map(own).collect();
        for node in &self.nodes {
            scopes.push(
                node.inputs()
                    .iter()
                    .flat_map(|input| &scopes[input.index()])
                    .copied()
                    .collect(),
            );
        }
        scopes
    }

    /// An equivalent circuit in which the two terms of each node have the same variables, and each root has all.
    pub fn smoothed(&self) -> Circuit {
        let (scopes, mut builder) = (self.scopes(), Builder::new(self.variables));
        let mut padded: FxHashMap<(usize, NodeId), NodeId> = FxHashMap::default();
        let mut pad = |builder: &mut Builder, id: NodeId, missing: Vec<usize>| {
            missing.into_iter().fold(id, |id, variable| {
                *padded
                    .entry((variable, id))
                    .or_insert_with(|| builder.decision(NodeId::literals(variable), [id; 2]))
            })
        };
        let copy = |leaf: Leaf| match leaf {
            Leaf::Literal(variable, value) => NodeId::literal(variable, value),
            Leaf::Constant(value) => builder.constant(value),
        };
        let mut ids: Vec<NodeId> = self.leaves().map(copy).collect();
        for (id, node) in self.nodes() {
            let branches = [0, 1].map(|side| {
                let lacks = |variable: &usize| {
                    [node.conditions[side], node.branches[side]]
                        .iter()
                        .all(|part| !scopes[part.index()].contains(variable))
                };
                pad(
                    &mut builder,
                    ids[node.branches[side].index()],
                    scopes[id.index()].iter().copied().filter(lacks).collect(),
                )
            });
            ids.push(builder.decision(
                node.conditions.map(|condition| ids[condition.index()]),
                branches,
            ));
        }
        let missing = |root: &NodeId| {
            (0..self.variables)
                .filter(|variable| !scopes[root.index()].contains(variable))
                .collect()
        };
        let roots = self
            .roots
            .iter()
            .map(|root| pad(&mut builder, ids[root.index()], missing(root)))
            .collect();
        builder.finish(roots)
    }
}
