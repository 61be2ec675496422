//! BDDs as circuits. A BDD is a d-DNNF once its complement edges are spelled out: a node that is
//! reached both plain and negated becomes two decisions.

use pasp_circuit::{Builder, NodeId};
use rustc_hash::FxHashMap;

use crate::algebra::Edge;
use crate::bdd::{Bdds, Manager};

/// The circuits of the roots of `bdds`. `conditions` gives the circuits of a leaf and of its
/// negation.
pub(super) fn export(
    bdds: &Bdds,
    builder: &mut Builder,
    conditions: impl Fn(usize) -> [NodeId; 2],
) -> Vec<NodeId> {
    let levels = edges_by_level(bdds);
    let mut ids = vec![NodeId::ZERO; 2 * bdds.manager.len()];
    ids[Edge::TRUE.index()] = NodeId::ONE;

    // Going level by level makes the long runs of equal conditions that evaluation is fast on.
    for (level, edges) in levels.into_iter().enumerate().rev() {
        // The level of a quantified variable is empty, and its leaf has no circuit.
        if edges.is_empty() {
            continue;
        }
        let conditions = conditions(bdds.leaves[level]);
        for edge in edges {
            let branches = bdds.manager.cofactors(edge, level as u32);
            ids[edge.index()] = builder.decision(conditions, branches.map(|to| ids[to.index()]));
        }
    }
    bdds.roots.iter().map(|root| ids[root.index()]).collect()
}

/// For each level, the edges into it that the roots reach.
fn edges_by_level(bdds: &Bdds) -> Vec<Vec<Edge>> {
    let manager = &bdds.manager;
    let mut is_reached = vec![false; 2 * manager.len()];
    let mut reach = |levels: &mut [Vec<Edge>], edge: Edge| {
        if !edge.is_constant() && !is_reached[edge.index()] {
            is_reached[edge.index()] = true;
            levels[manager.level(edge) as usize].push(edge);
        }
    };

    let mut levels = vec![Vec::new(); bdds.leaves.len()];
    for &root in &bdds.roots {
        reach(&mut levels, root);
    }
    for level in 0..levels.len() {
        let edges = std::mem::take(&mut levels[level]);
        for &edge in &edges {
            for branch in manager.cofactors(edge, level as u32) {
                reach(&mut levels, branch);
            }
        }
        levels[level] = edges;
    }
    levels
}

/// Exports BDDs with a decision at every level of every path, which makes the circuit smooth.
pub(super) struct SmoothExport<'a> {
    manager: &'a Manager,
    /// The circuit's variable at each level, unless that level is empty.
    variables: &'a [Option<usize>],
    builder: &'a mut Builder,
    ids: FxHashMap<(Edge, u32), NodeId>,
}

impl<'a> SmoothExport<'a> {
    pub fn new(
        manager: &'a Manager,
        variables: &'a [Option<usize>],
        builder: &'a mut Builder,
    ) -> Self {
        Self {
            manager,
            variables,
            builder,
            ids: FxHashMap::default(),
        }
    }

    pub fn root(&mut self, root: Edge) -> NodeId {
        self.copy(root, 0)
    }

    /// The circuit of `edge` over the variables from `level` down.
    fn copy(&mut self, edge: Edge, level: u32) -> NodeId {
        if edge == Edge::FALSE {
            return NodeId::ZERO;
        }
        let Some(&variable) = self.variables.get(level as usize) else {
            debug_assert_eq!(edge, Edge::TRUE);
            return NodeId::ONE;
        };
        let Some(variable) = variable else {
            debug_assert!(edge.is_constant() || self.manager.level(edge) > level);
            return self.copy(edge, level + 1);
        };
        if let Some(&id) = self.ids.get(&(edge, level)) {
            return id;
        }

        let cofactors = self.manager.cofactors(edge, level);
        let branches = cofactors.map(|branch| self.copy(branch, level + 1));
        let id = self.builder.decision(NodeId::literals(variable), branches);
        self.ids.insert((edge, level), id);
        id
    }
}
