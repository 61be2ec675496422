//! Builds the diagram of each gate of a region under one variable order.

use rustc_hash::FxHashMap;

use super::Region;
use super::operations::Operations;
use crate::algebra::{Algebra, Edge};
use crate::formula::{Gate, Sort};
use crate::order::Order;

/// A build that goes on for as long as it is given work.
#[derive(Clone)]
pub(super) struct Build {
    order: Order,
    pub operations: Operations,
    levels: FxHashMap<usize, u32>,
    /// The diagram of each gate that is done.
    diagrams: FxHashMap<usize, Edge>,
    /// For each fixpoint, which members were solved for, and their diagrams.
    members: FxHashMap<usize, (Vec<bool>, Vec<Edge>)>,
    supports: FxHashMap<(usize, Sort), Vec<u32>>,
    /// The position in the cone that is next.
    next: usize,
    /// How many inputs the gates that are done have, and the work that they took.
    finished: (usize, u64),
}

impl Build {
    pub fn new(order: Order) -> Self {
        Self {
            levels: order.leaves.iter().copied().zip(0..).collect(),
            order,
            operations: Operations::new(),
            diagrams: FxHashMap::from_iter([(0, Edge::TRUE)]),
            members: FxHashMap::default(),
            supports: FxHashMap::default(),
            next: 0,
            finished: (0, 0),
        }
    }

    pub fn work(&self) -> u64 {
        self.operations.manager.work
    }

    /// How far the build has come, and the work that it took to reach its current gate.
    pub fn progress(&self, region: &Region) -> (f64, u64) {
        let current = region
            .cone
            .nodes
            .get(self.next)
            .map_or(0, |&node| region.formula.inputs(node).len());
        (
            self.finished.0 as f64 + self.operations.done * current as f64,
            self.finished.1,
        )
    }

    /// The diagram of a gate that is done.
    fn diagram(&self, edge: Edge) -> Edge {
        self.diagrams[&edge.node()].negated_if(edge.is_negated())
    }

    /// The diagrams of the roots, once all gates are done.
    pub fn roots(&self, region: &Region) -> Vec<Edge> {
        region
            .roots
            .iter()
            .map(|&root| self.diagram(root))
            .collect()
    }

    /// Turns to another region with no new leaves, keeping what is built.
    pub fn start_over(&mut self, region: &Region) {
        self.next = 0;
        for (fixpoint, wanted) in &region.wanted {
            if self.members.get(fixpoint).is_some_and(|(solved, _)| {
                wanted
                    .iter()
                    .zip(solved)
                    .any(|(wanted, solved)| wanted > solved)
            }) {
                self.diagrams.remove(fixpoint);
            }
        }
    }

    /// Works until the total work is `limit`, and tells whether all of `region` is built.
    pub fn advance(&mut self, region: &Region, limit: u64) -> bool {
        self.operations.manager.limit = limit;
        while let Some(&node) = region.cone.nodes.get(self.next) {
            if !self.diagrams.contains_key(&node) {
                let Some(diagram) = self.gate(region, node) else {
                    return false;
                };
                self.diagrams.insert(node, diagram);
                self.finished = (
                    self.finished.0 + region.formula.inputs(node).len(),
                    self.work(),
                );
            }
            self.next += 1;
        }
        true
    }

    fn gate(&mut self, region: &Region, node: usize) -> Option<Edge> {
        if let Some(&level) = self.levels.get(&node) {
            return Some(
                self.operations
                    .manager
                    .decision(level, Edge::TRUE, Edge::FALSE),
            );
        }
        let formula = region.formula;
        let inputs: Vec<Edge> = formula
            .inputs(node)
            .iter()
            .map(|&input| self.diagram(input))
            .collect();
        match formula.gate(node) {
            Gate::AtLeast(bound, weights) => {
                let items = inputs
                    .into_iter()
                    .zip(formula.weights(weights).iter().copied())
                    .collect();
                self.operations
                    .attempt(|operations| operations.running_sum(bound, items))
            }
            Gate::Exists(sort) => {
                let factors = inputs
                    .into_iter()
                    .map(|factor| (factor, self.support(region, factor, sort)))
                    .collect();
                self.operations
                    .attempt(|operations| operations.exists(factors))
            }
            Gate::Fixpoint(system) => {
                let (system, wanted) = (formula.system(system), &region.wanted[&node]);
                let order = self
                    .order
                    .members
                    .entry(node)
                    .or_insert_with(|| system.sparse_order(wanted));
                let members = self
                    .operations
                    .attempt(|operations| system.solve(operations, &inputs, order, wanted))?;
                self.members.insert(node, (wanted.clone(), members));
                Some(Edge::TRUE)
            }
            Gate::Member(member) => {
                Some(self.members[&formula.inputs(node)[0].node()].1[member as usize])
            }
            _ => self.operations.attempt(|operations| operations.all(inputs)),
        }
    }

    /// The levels of the variables of `sort` in a diagram, in increasing order.
    fn support(&mut self, region: &Region, diagram: Edge, sort: Sort) -> Vec<u32> {
        let manager = &self.operations.manager;
        let is_of_sort = |&level: &u32| matches!(region.formula.gate(self.order.leaves[level as usize]), Gate::Variable(own, _) if own == sort);
        let find = || {
            let mut levels: Vec<u32> = manager
                .reachable(&[diagram])
                .into_iter()
                .map(|edge| manager.level(edge))
                .filter(is_of_sort)
                .collect();
            levels.sort_unstable();
            levels.dedup();
            levels
        };
        self.supports
            .entry((diagram.node(), sort))
            .or_insert_with(find)
            .clone()
    }
}
