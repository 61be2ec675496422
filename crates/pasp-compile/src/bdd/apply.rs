//! The bottom-up construction: each gate's BDD from those of its inputs, by Bryant's *apply*
//! (*Graph-Based Algorithms for Boolean Function Manipulation*, 1986).
//!
//! The invariant is that every gate before the current one has its BDD. For `(a and b) or c` it
//! builds `a`, `b`, `c`, then `a and b`, and then the root. A step can cost the product of its
//! operands' sizes even if the final BDD is small. In return it handles every kind of gate, and
//! many roots share their work.

use rustc_hash::FxHashMap;

use super::entrant::Progress;
use super::resumable::{Factor, Resumable};
use crate::algebra::Edge;
use crate::formula::{Gate, Region, Sort};
use crate::order::Order;
use crate::running_sum::{Weighted, running_sum};

/// The members of a fixpoint.
#[derive(Clone)]
struct Solution {
    /// Which were solved for.
    is_solved: Vec<bool>,
    bdds: Vec<Edge>,
}

/// A bottom-up construction that goes on for as long as it is given work.
#[derive(Clone)]
pub(super) struct Apply {
    order: Order,
    pub operations: Resumable,
    /// The level of each leaf.
    levels: FxHashMap<usize, u32>,
    /// The BDD of each gate that is done.
    bdds: FxHashMap<usize, Edge>,
    solutions: FxHashMap<usize, Solution>,
    /// The results of [`Apply::support`], which a quantifier needs at each attempt.
    supports: FxHashMap<(usize, Sort), Vec<u32>>,
    /// The position in the region that is next.
    next: usize,
    /// How many inputs the gates that are done have.
    finished_inputs: usize,
    /// The work that those gates took.
    finished_work: u64,
}

impl Apply {
    pub fn new(region: &Region, order: Order) -> Self {
        Self {
            levels: order.leaves.iter().copied().zip(0..).collect(),
            order,
            operations: Resumable::new(region.config()),
            bdds: FxHashMap::from_iter([(Edge::TRUE.node(), Edge::TRUE)]),
            solutions: FxHashMap::default(),
            supports: FxHashMap::default(),
            next: 0,
            finished_inputs: 0,
            finished_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.operations.manager.work
    }

    /// The inputs that are dealt with, and the work that it took to reach the current gate.
    pub fn progress(&self, region: &Region) -> Progress {
        let mut score = self.finished_inputs as f64;
        if let Some(&current) = region.cone.nodes.get(self.next) {
            score += self.operations.done * region.formula.inputs(current).len() as f64;
        }
        Progress {
            score,
            cost: self.finished_work,
        }
    }

    /// The BDDs of gates that are done.
    pub fn bdds_of(&self, edges: &[Edge]) -> Vec<Edge> {
        let bdd = |edge: &Edge| self.bdds[&edge.node()].negated_if(edge.is_negated());
        edges.iter().map(bdd).collect()
    }

    /// Turns to another region with no new leaves, keeping what is built.
    pub fn start_over(&mut self, region: &Region) {
        self.next = 0;
        for (fixpoint, wanted) in &region.wanted {
            let Some(solution) = self.solutions.get(fixpoint) else {
                continue;
            };
            let mut members = wanted.iter().zip(&solution.is_solved);
            if members.any(|(&is_wanted, &is_solved)| is_wanted && !is_solved) {
                self.bdds.remove(fixpoint);
            }
        }
    }

    /// Works until the total work is `limit`, and tells whether all of `region` is built.
    pub fn advance(&mut self, region: &Region, limit: u64) -> bool {
        self.operations.manager.limit = limit;
        while let Some(&node) = region.cone.nodes.get(self.next) {
            if !self.bdds.contains_key(&node) {
                let Some(bdd) = self.build_gate(region, node) else {
                    return false;
                };
                self.bdds.insert(node, bdd);
                self.finished_inputs += region.formula.inputs(node).len();
                self.finished_work = self.work();
            }
            self.next += 1;
        }
        true
    }

    /// The BDD of a gate, unless the work runs out.
    fn build_gate(&mut self, region: &Region, node: usize) -> Option<Edge> {
        if let Some(&level) = self.levels.get(&node) {
            return Some(self.operations.manager.variable(level));
        }

        let formula = region.formula;
        let inputs = self.bdds_of(formula.inputs(node));
        match formula.gate(node) {
            Gate::And => self
                .operations
                .attempt(|operations| operations.conjoin_all(inputs)),
            Gate::AtLeast(bound, weights) => {
                let items = Weighted::zip(inputs, formula.weights(weights));
                self.operations
                    .attempt(|operations| running_sum(operations, bound, items))
            }
            Gate::Exists(sort) => {
                let factor = |bdd: Edge| Factor {
                    bdd,
                    levels: self.support(region, bdd, sort),
                };
                let factors = inputs.into_iter().map(factor).collect();
                self.operations
                    .attempt(|operations| operations.exists(factors))
            }
            Gate::Fixpoint(system) => {
                let system = formula.system(system);
                let wanted = &region.wanted[&node];
                let order = self.order.members.entry(node);
                let order = order.or_insert_with(|| system.min_degree_order(wanted));
                let bdds = self.operations.attempt(|operations| {
                    system.solve(operations, &inputs, order, wanted, region.config())
                })?;

                let is_solved = wanted.clone();
                self.solutions.insert(node, Solution { is_solved, bdds });
                // Only its members have a value.
                Some(Edge::TRUE)
            }
            Gate::Member(member) => {
                let solution = &self.solutions[&formula.fixpoint_of(node)];
                debug_assert!(solution.is_solved[member as usize]);
                Some(solution.bdds[member as usize])
            }
            gate @ (Gate::True | Gate::Random(_) | Gate::Variable(..)) => {
                unreachable!("the order has every leaf, but lacks {gate:?}")
            }
        }
    }

    /// The levels of the variables of `sort` in a BDD, in increasing order.
    fn support(&mut self, region: &Region, bdd: Edge, sort: Sort) -> Vec<u32> {
        let key = (bdd.node(), sort);
        if let Some(levels) = self.supports.get(&key) {
            return levels.clone();
        }

        let manager = &self.operations.manager;
        let mut levels = Vec::new();
        for edge in manager.reachable(&[bdd]) {
            let level = manager.level(edge);
            let leaf = region.formula.gate(self.order.leaves[level as usize]);
            if matches!(leaf, Gate::Variable(own, _) if own == sort) {
                levels.push(level);
            }
        }
        levels.sort_unstable();
        levels.dedup();

        self.supports.insert(key, levels.clone());
        levels
    }
}
