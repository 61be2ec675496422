//! The part of a formula that is compiled in one piece.

use rustc_hash::FxHashMap;

use super::{Cone, Formula, Gate};
use crate::Config;
use crate::algebra::Edge;

/// The gates from some roots down to the leaves: variables, and modules that stand as variables.
pub(crate) struct Region<'f> {
    pub formula: &'f Formula,
    pub roots: Vec<Edge>,
    pub cone: Cone,
    /// For each fixpoint gate, which of its members are used.
    pub wanted: FxHashMap<usize, Vec<bool>>,
}

impl<'f> Region<'f> {
    pub fn new(formula: &'f Formula, roots: Vec<Edge>, is_leaf: &dyn Fn(usize) -> bool) -> Self {
        let cone = formula.cone_within(&roots, |node| {
            !formula.inputs(node).is_empty() && !is_leaf(node)
        });

        let mut wanted = FxHashMap::default();
        for node in cone.inner().map(|at| cone.nodes[at]) {
            match formula.gate(node) {
                Gate::Fixpoint(system) => {
                    wanted.insert(node, vec![false; formula.system(system).members]);
                }
                Gate::Member(member) => {
                    let members = wanted.get_mut(&formula.fixpoint_of(node));
                    members.expect("a fixpoint is never a leaf")[member as usize] = true;
                }
                _ => {}
            }
        }

        Self {
            formula,
            roots,
            cone,
            wanted,
        }
    }

    /// The region that goes all the way down to the variables.
    pub fn whole(formula: &'f Formula, roots: Vec<Edge>) -> Self {
        Self::new(formula, roots, &|_| false)
    }

    /// The region of some of the roots, with the same leaves.
    pub fn part(&self, roots: Vec<Edge>) -> Self {
        Self::new(self.formula, roots, &|node| {
            !self.cone.entered[self.cone.at(node)]
        })
    }

    pub fn config(&self) -> &'f Config {
        self.formula.config()
    }

    /// The number of gates and leaves. Their *positions* are those in the cone.
    pub fn len(&self) -> usize {
        self.cone.nodes.len()
    }

    /// The position of the gate of `edge`.
    pub fn position(&self, edge: Edge) -> usize {
        self.cone.at(edge.node())
    }

    pub fn gate(&self, at: usize) -> Gate {
        self.formula.gate(self.cone.nodes[at])
    }

    /// The inputs of the gate at a position. A leaf has none.
    pub fn inputs(&self, at: usize) -> &'f [Edge] {
        self.cone.inputs(self.formula, at)
    }

    pub fn is_leaf(&self, at: usize) -> bool {
        !self.cone.entered[at] && self.gate(at) != Gate::True
    }

    pub fn has_only_conjunctions(&self) -> bool {
        self.cone.inner().all(|at| self.gate(at) == Gate::And)
    }

    /// About `count` roots spread over all, and enough others that every leaf is under one.
    pub fn sample(&self, count: usize) -> Vec<Edge> {
        let mut seen = vec![false; self.len()];
        let mut sample = Vec::new();
        for &root in self.roots.iter().step_by(self.roots.len().div_ceil(count)) {
            self.reaches_new_leaf(root, &mut seen);
            sample.push(root);
        }

        for &root in &self.roots {
            if self.reaches_new_leaf(root, &mut seen) {
                sample.push(root);
            }
        }
        sample
    }

    /// Marks all under `root` as seen, and tells whether a leaf was not yet.
    fn reaches_new_leaf(&self, root: Edge, seen: &mut [bool]) -> bool {
        let mut has_new_leaf = false;
        let mut pending = vec![root];
        while let Some(edge) = pending.pop() {
            let at = self.position(edge);
            if !seen[at] {
                seen[at] = true;
                has_new_leaf |= self.is_leaf(at);
                pending.extend(self.inputs(at));
            }
        }
        has_new_leaf
    }
}
