//! Boolean formulas as a graph of shared gates, each after its inputs.

mod cone;
mod modules;
mod quantify;
mod shape;
mod simplify;

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) use cone::Cone;
pub(crate) use modules::Modules;

use crate::algebra::{Algebra, Edge};
use crate::recursion::System;

/// What a variable that is not random ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    /// The answer sets of a world.
    Guess = 1,
    /// The subsets of an answer set, in the check that it is minimal.
    Subset = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    True,
    /// The program's random variable with this index.
    Random(u32),
    /// A variable to be quantified, with a number of its own.
    Variable(Sort, u32),
    And,
    /// The true inputs' weights, at this index of [`Formula::weights`], reach the bound.
    AtLeast(i64, u32),
    /// For some values of the variables of this sort, all inputs hold.
    Exists(Sort),
    /// The least fixpoint of the system with this index. It is only ever the input of a `Member`.
    Fixpoint(u32),
    /// One member of a fixpoint.
    Member(u32),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    gate: Gate,
    /// Where its inputs end.
    end: u32,
    /// The sorts of its free variables, as bits.
    free: u8,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    nodes: Vec<Node>,
    inputs: Vec<Edge>,
    unique: HashTable<(u32, u32)>,
    weights: Vec<Arc<[i64]>>,
    weight_index: FxHashMap<Arc<[i64]>, u32>,
    systems: Vec<Arc<System>>,
    /// How many gates there may be before [`Algebra::is_exhausted`].
    pub limit: usize,
}

impl Default for Formula {
    fn default() -> Self {
        Self {
            nodes: vec![Node {
                gate: Gate::True,
                end: 0,
                free: 0,
            }],
            inputs: Vec::new(),
            unique: HashTable::new(),
            weights: Vec::new(),
            weight_index: FxHashMap::default(),
            systems: Vec::new(),
            limit: usize::MAX,
        }
    }
}

impl Formula {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn gate(&self, node: usize) -> Gate {
        self.nodes[node].gate
    }

    pub fn inputs(&self, node: usize) -> &[Edge] {
        &self.inputs[node
            .checked_sub(1)
            .map_or(0, |before| self.nodes[before].end) as usize
            ..self.nodes[node].end as usize]
    }

    pub fn weights(&self, index: u32) -> &[i64] {
        &self.weights[index as usize]
    }

    pub fn system(&self, index: u32) -> &Arc<System> {
        &self.systems[index as usize]
    }

    pub fn has_free(&self, node: usize, sort: Sort) -> bool {
        self.nodes[node].free & sort as u8 != 0
    }

    /// Whether the gate depends on random variables alone.
    pub fn is_closed(&self, node: usize) -> bool {
        self.nodes[node].free == 0
    }

    pub fn random(&mut self, variable: usize) -> Edge {
        self.intern(Gate::Random(variable as u32), &[])
    }

    pub fn fresh(&mut self, sort: Sort) -> Edge {
        self.intern(Gate::Variable(sort, self.len() as u32), &[])
    }

    /// The members of the least fixpoint of `system`.
    pub fn fixpoint(&mut self, system: System, inputs: &[Edge]) -> Vec<Edge> {
        let members = 0..system.members as u32;
        self.systems.push(Arc::new(system));
        let fixpoint = self.intern(Gate::Fixpoint(self.systems.len() as u32 - 1), inputs);
        members
            .map(|member| self.intern(Gate::Member(member), &[fixpoint]))
            .collect()
    }

    /// A formula with no gates yet, to which the gates of this one can be copied.
    pub fn blank(&self) -> Self {
        Self {
            weights: self.weights.clone(),
            weight_index: self.weight_index.clone(),
            systems: self.systems.clone(),
            ..Self::default()
        }
    }

    fn intern_weights(&mut self, weights: Arc<[i64]>) -> u32 {
        *self
            .weight_index
            .entry(weights)
            .or_insert_with_key(|weights| {
                self.weights.push(weights.clone());
                self.weights.len() as u32 - 1
            })
    }

    /// The gate exactly as given, shared with any equal one.
    fn intern(&mut self, gate: Gate, inputs: &[Edge]) -> Edge {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = FxBuildHasher.hash_one((gate, inputs)) as u32;
        let is_same = |&(other, node): &(u32, u32)| {
            other == hash
                && self.gate(node as usize) == gate
                && self.inputs(node as usize) == inputs
        };
        if let Some(&(_, node)) = self.unique.find(spread(hash), is_same) {
            return Edge::to(node as usize);
        }
        let inherited = inputs
            .iter()
            .fold(0, |free, input| free | self.nodes[input.node()].free);
        let free = match gate {
            Gate::Variable(sort, _) => sort as u8,
            Gate::Exists(sort) => inherited & !(sort as u8),
            _ => inherited,
        };
        self.inputs.extend(inputs);
        self.nodes.push(Node {
            gate,
            end: self.inputs.len() as u32,
            free,
        });
        self.unique.insert_unique(
            spread(hash),
            (hash, self.nodes.len() as u32 - 1),
            |&(hash, _)| spread(hash),
        );
        Edge::to(self.len() - 1)
    }
}

impl Algebra for Formula {
    fn both(&mut self, left: Edge, right: Edge) -> Edge {
        self.and(vec![left, right])
    }

    fn is_exhausted(&self) -> bool {
        self.len() > self.limit
    }
}
