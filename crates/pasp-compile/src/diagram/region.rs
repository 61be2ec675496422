//! The part of a formula that goes into one set of diagrams.

use rustc_hash::FxHashMap;

use crate::algebra::Edge;
use crate::formula::{Cone, Formula, Gate};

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
        let mut wanted: FxHashMap<usize, Vec<bool>> = FxHashMap::default();
        for (&node, _) in cone
            .nodes
            .iter()
            .zip(&cone.entered)
            .filter(|&(_, &is_entered)| is_entered)
        {
            match formula.gate(node) {
                Gate::Fixpoint(system) => {
                    _ = wanted.insert(node, vec![false; formula.system(system).members])
                }
                Gate::Member(member) => {
                    _ = wanted
                        .entry(formula.inputs(node)[0].node())
                        .and_modify(|used| used[member as usize] = true)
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

    /// The region of some of the roots, with the same leaves.
    pub fn part(&self, roots: Vec<Edge>) -> Self {
        Self::new(self.formula, roots, &|node| {
            !self.cone.entered[self.cone.at(node)]
        })
    }

    /// Whether the gate at a position of the cone is a leaf.
    pub fn is_leaf(&self, at: usize) -> bool {
        !self.cone.entered[at] && self.formula.gate(self.cone.nodes[at]) != Gate::True
    }

    /// About `count` roots spread over all, and enough others that every leaf is under one.
    pub fn sample(&self, count: usize) -> Vec<Edge> {
        let stride = self.roots.len().div_ceil(count);
        let (mut sample, mut seen) = (Vec::new(), vec![false; self.cone.nodes.len()]);
        let spread = self.roots.iter().step_by(stride).map(|&root| (root, true));
        for (root, mut is_needed) in spread.chain(self.roots.iter().map(|&root| (root, false))) {
            let mut pending = vec![root];
            while let Some(at) = pending.pop().map(|edge| self.cone.at(edge.node())) {
                if !std::mem::replace(&mut seen[at], true) {
                    is_needed |= self.is_leaf(at);
                    pending.extend(
                        self.formula
                            .inputs(self.cone.nodes[at])
                            .iter()
                            .filter(|_| self.cone.entered[at]),
                    );
                }
            }
            sample.extend(is_needed.then_some(root));
        }
        sample
    }
}
