//! Quantifies guesses away on the formula, as far as that is cheap. The rest is left to `Exists` gates.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Formula, Gate, Sort};
use crate::algebra::Edge;

/// How many times guesses are fixed in a row; fixing some can make others one-sided.
const ROUNDS: usize = 8;
/// How deep the quantifier is pushed into conjunctions and disjunctions.
const DEPTH: usize = 6;

impl Formula {
    /// A closed formula for "some guesses make `edge` true". `known` remembers earlier results.
    pub fn for_some_guess(&mut self, edge: Edge, known: &mut FxHashMap<Edge, Edge>) -> Edge {
        self.push_quantifier(edge, DEPTH, known, &mut None)
    }

    /// `effort` is how many more gates may be visited before the quantifier stays where it is.
    fn push_quantifier(
        &mut self,
        original: Edge,
        depth: usize,
        known: &mut FxHashMap<Edge, Edge>,
        effort: &mut Option<usize>,
    ) -> Edge {
        if self.is_closed(original.node()) {
            return original;
        }
        if let Some(&result) = known.get(&original) {
            return result;
        }
        let (edge, size) = self.fix_one_sided(original);
        let left = effort.unwrap_or(30 * size).saturating_sub(size);
        *effort = Some(left);
        let result = if self.is_closed(edge.node()) {
            edge
        } else if depth == 0 || left == 0 {
            self.exists(Sort::Guess, vec![edge])
        } else if edge.is_negated() && self.gate(edge.node()) == Gate::And {
            let branches = self.inputs(edge.node()).to_vec();
            let branches = branches
                .into_iter()
                .map(|branch| self.push_quantifier(!branch, depth - 1, known, effort))
                .collect();
            self.or(branches)
        } else {
            let groups = self.independent_groups(&self.factors(vec![edge], Sort::Guess));
            let is_split = groups.len() > 1;
            let parts = groups.into_iter().map(|group| {
                let part = self.and(group);
                if is_split {
                    self.push_quantifier(part, depth - 1, known, effort)
                } else {
                    self.exists(Sort::Guess, vec![part])
                }
            });
            let parts = parts.collect();
            self.and(parts)
        };
        known.insert(original, result);
        result
    }

    /// Gives its best value to each guess that can only help or only hinder. Also returns the gates visited.
    fn fix_one_sided(&mut self, mut edge: Edge) -> (Edge, usize) {
        let mut size = 0;
        for _ in 0..ROUNDS {
            let cone = self.open_cone(&[edge], Sort::Guess);
            let trends = self.trends(&cone, edge);
            size += cone.nodes.len();
            let best = |at: usize, gate: Gate| {
                let is_one_sided = matches!(gate, Gate::Variable(Sort::Guess, _))
                    && trends[at].rises != trends[at].falls;
                is_one_sided.then(|| Edge::constant(trends[at].rises))
            };
            let fixed = self.substitute(&cone, edge, best);
            if std::mem::replace(&mut edge, fixed) == fixed {
                break;
            }
        }
        (edge, size)
    }

    /// Splits `factors` into groups that share no guess.
    pub fn independent_groups(&self, factors: &[Edge]) -> Vec<Vec<Edge>> {
        let cone = self.open_cone(factors, Sort::Guess);
        let mut sets = UnionFind::new(cone.nodes.len());
        for (at, &node) in cone
            .nodes
            .iter()
            .enumerate()
            .filter(|&(at, _)| cone.entered[at])
        {
            for input in self
                .inputs(node)
                .iter()
                .filter(|input| self.has_free(input.node(), Sort::Guess))
            {
                sets.union(at, cone.at(input.node()));
            }
        }
        group_by(factors, |factor| sets.find_mut(cone.at(factor.node())))
    }
}

/// Groups `edges` by a key, in the order in which the keys first appear.
pub(super) fn group_by(edges: &[Edge], mut key: impl FnMut(Edge) -> usize) -> Vec<Vec<Edge>> {
    let (mut groups, mut index): (Vec<Vec<Edge>>, FxHashMap<usize, usize>) = Default::default();
    for &edge in edges {
        let at = *index.entry(key(edge)).or_insert(groups.len());
        groups.resize(groups.len().max(at + 1), Vec::new());
        groups[at].push(edge);
    }
    groups
}
