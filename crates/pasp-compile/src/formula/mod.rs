//! Boolean formulas as a graph of hash-consed gates, each after its inputs.
//!
//! This is an and-inverter graph with three more kinds of gate: weighted sums, existential
//! quantifiers and least fixpoints. Negation is a bit of an [`Edge`], so every gate is monotone in
//! its inputs. A gate is *closed* if it depends on random variables alone.

mod cone;
mod modules;
mod quantify;
mod region;
mod shape;
mod simplify;
mod truth_table;

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) use cone::Cone;
pub(crate) use modules::Modules;
pub(crate) use region::Region;

use crate::Config;
use crate::algebra::{Algebra, Edge};
use crate::fixpoint::System;

/// What a variable that is not random ranges over. Each sort is a bit of [`Node::free`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    /// The answer sets of a world.
    Guess = 1,
    /// The subsets of an answer set, in the check that it is minimal.
    Subset = 2,
    /// The other answer sets of a world, in the check that none is preferred.
    Rival = 4,
    /// The values of some literals in an answer set. These are never quantified.
    Flag = 8,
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

/// An entry of the table that finds equal gates.
#[derive(Clone, Copy, Debug)]
struct Interned {
    hash: u32,
    node: u32,
}

/// Spreads a stored hash over the 64 bits that the table looks at.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    config: Arc<Config>,
    nodes: Vec<Node>,
    inputs: Vec<Edge>,
    unique: HashTable<Interned>,
    weights: Vec<Arc<[i64]>>,
    weight_index: FxHashMap<Arc<[i64]>, u32>,
    systems: Vec<Arc<System>>,
    /// How many gates there may be before [`Algebra::is_exhausted`].
    pub limit: usize,
}

#[cfg(test)]
impl Default for Formula {
    fn default() -> Self {
        Self::new(Arc::default())
    }
}

impl Formula {
    pub fn new(config: Arc<Config>) -> Self {
        Self {
            config,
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

    /// The settings for simplifying this formula and for compiling it.
    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn gate(&self, node: usize) -> Gate {
        self.nodes[node].gate
    }

    pub fn inputs(&self, node: usize) -> &[Edge] {
        let start = match node {
            0 => 0,
            _ => self.nodes[node - 1].end,
        };
        &self.inputs[start as usize..self.nodes[node].end as usize]
    }

    /// The fixpoint gate that a member gate reads.
    pub fn fixpoint_of(&self, member: usize) -> usize {
        debug_assert!(matches!(self.gate(member), Gate::Member(_)));
        self.inputs(member)[0].node()
    }

    pub fn weights(&self, index: u32) -> &[i64] {
        &self.weights[index as usize]
    }

    pub fn system(&self, index: u32) -> &System {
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

    /// A variable that differs from all others.
    pub fn fresh(&mut self, sort: Sort) -> Edge {
        self.intern(Gate::Variable(sort, self.len() as u32), &[])
    }

    /// The members of the least fixpoint of `system`.
    pub fn fixpoint(&mut self, system: System, inputs: &[Edge]) -> Vec<Edge> {
        // A gate without inputs would pass for a leaf.
        if system.rules.is_empty() {
            return vec![Edge::FALSE; system.members];
        }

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
            ..Self::new(self.config.clone())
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
        debug_assert!(inputs.iter().all(|input| input.node() < self.len()));
        let hash = FxBuildHasher.hash_one((gate, inputs)) as u32;
        let is_same = |other: &Interned| {
            let node = other.node as usize;
            other.hash == hash && self.gate(node) == gate && self.inputs(node) == inputs
        };
        if let Some(same) = self.unique.find(spread(hash), is_same) {
            return Edge::to(same.node as usize);
        }

        let mut free = 0;
        for input in inputs {
            free |= self.nodes[input.node()].free;
        }
        match gate {
            Gate::Variable(sort, _) => free |= sort as u8,
            Gate::Exists(sort) => free &= !(sort as u8),
            _ => {}
        }

        let node = self.len() as u32;
        self.inputs.extend(inputs);
        self.nodes.push(Node {
            gate,
            end: self.inputs.len() as u32,
            free,
        });
        let entry = Interned { hash, node };
        self.unique
            .insert_unique(spread(hash), entry, |other| spread(other.hash));
        Edge::to(node as usize)
    }
}

impl Algebra for Formula {
    fn conjoin(&mut self, left: Edge, right: Edge) -> Edge {
        self.and(vec![left, right])
    }

    fn is_exhausted(&self) -> bool {
        self.len() > self.limit
    }
}

/// Groups `edges` by a key, in the order in which the keys first appear.
fn group_by(edges: &[Edge], mut key: impl FnMut(Edge) -> usize) -> Vec<Vec<Edge>> {
    let mut groups: Vec<Vec<Edge>> = Vec::new();
    let mut positions = FxHashMap::default();
    for &edge in edges {
        let at = *positions.entry(key(edge)).or_insert(groups.len());
        if at == groups.len() {
            groups.push(Vec::new());
        }
        groups[at].push(edge);
    }
    groups
}
