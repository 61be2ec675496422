//! Constructors that simplify as they build.

use rustc_hash::FxHashMap;

use super::{Formula, Gate, Sort};
use crate::algebra::Edge;

/// Simplification looks into an input only if that has at most this many inputs itself.
const PEEK: usize = 8;
/// A truth table is made for at most this many inputs, and this many gates above them.
const TABLE_INPUTS: usize = 10;
const TABLE_GATES: usize = 400;

impl Formula {
    pub fn and(&mut self, mut inputs: Vec<Edge>) -> Edge {
        inputs.retain(|&input| input != Edge::TRUE);
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.first() == Some(&Edge::FALSE) || inputs.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return Edge::FALSE;
        }
        if inputs.len() <= 1 {
            return inputs.pop().unwrap_or(Edge::TRUE);
        }
        // An input may assume its siblings: `a and not (a and b)` is `a and not b`.
        let has = |edge: Edge| inputs.binary_search(&edge).is_ok();
        let mut changes = Vec::new();
        for (at, input) in inputs
            .iter()
            .enumerate()
            .filter(|(_, input)| self.gate(input.node()) == Gate::And)
        {
            let inner = self.inputs(input.node());
            if inner.len() > PEEK {
                continue;
            }
            if inner.iter().any(|&edge| has(!edge)) {
                changes.push((at, vec![Edge::FALSE]));
            } else if input.is_negated() && inner.iter().any(|&edge| has(edge)) {
                changes.push((
                    at,
                    inner.iter().copied().filter(|&edge| !has(edge)).collect(),
                ));
            }
        }
        if changes.is_empty() {
            return self.intern(Gate::And, &inputs);
        }
        for (at, inner) in changes {
            inputs[at] = self.and(inner).negated_if(inputs[at].is_negated());
        }
        self.and(inputs)
    }

    pub fn or(&mut self, mut inputs: Vec<Edge>) -> Edge {
        inputs.iter_mut().for_each(|input| *input = !*input);
        !self.and(inputs)
    }

    pub fn same(&mut self, left: Edge, right: Edge) -> Edge {
        let sides = vec![self.and(vec![left, !right]), self.and(vec![!left, right])];
        !self.or(sides)
    }

    /// Whether the weights of the true `items` reach `bound`.
    pub fn at_least(&mut self, mut bound: i64, mut items: Vec<(Edge, i64)>) -> Edge {
        items.sort_unstable();
        let mut merged = Vec::with_capacity(items.len());
        for group in items.chunk_by(|a, b| a.0.node() == b.0.node()) {
            let total = |negated: bool| {
                group
                    .iter()
                    .filter(|item| item.0.is_negated() == negated)
                    .map(|item| item.1)
                    .sum::<i64>()
            };
            let (yes, no, edge) = (total(false), total(true), Edge::to(group[0].0.node()));
            bound -= if edge.is_constant() { yes } else { yes.min(no) };
            if !edge.is_constant() && yes != no {
                merged.push((edge.negated_if(no > yes), (yes - no).abs()));
            }
        }
        let (inputs, weights): (Vec<Edge>, Vec<i64>) = merged.into_iter().unzip();
        let (total, least) = (
            weights.iter().sum::<i64>(),
            weights.iter().copied().min().unwrap_or(0),
        );
        match bound {
            ..=0 => Edge::TRUE,
            _ if bound > total => Edge::FALSE,
            _ if bound <= least => self.or(inputs),
            _ if bound > total - least => self.and(inputs),
            _ => {
                let weights = self.intern_weights(weights.into());
                self.intern(Gate::AtLeast(bound, weights), &inputs)
            }
        }
    }

    /// The conjuncts of `edges`, looking through the conjunctions that have variables of `sort`.
    pub fn factors(&self, mut edges: Vec<Edge>, sort: Sort) -> Vec<Edge> {
        let (mut factors, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        while let Some(edge) = edges.pop() {
            if !seen.insert(edge) || edge == Edge::TRUE {
                continue;
            }
            if !edge.is_negated()
                && self.gate(edge.node()) == Gate::And
                && self.has_free(edge.node(), sort)
            {
                edges.extend(self.inputs(edge.node()));
            } else {
                factors.push(edge);
            }
        }
        factors.sort_unstable();
        factors
    }

    /// A gate for "some values of the variables of `sort` make all `inputs` true".
    pub fn exists(&mut self, sort: Sort, inputs: Vec<Edge>) -> Edge {
        let (inner, mut outer): (Vec<Edge>, Vec<Edge>) = self
            .factors(inputs, sort)
            .into_iter()
            .partition(|edge| self.has_free(edge.node(), sort));
        if !inner.is_empty() {
            outer.push(self.intern(Gate::Exists(sort), &inner));
        }
        self.and(outer)
    }

    /// `gate` over other `inputs`.
    pub fn rebuild(&mut self, gate: Gate, inputs: Vec<Edge>) -> Edge {
        match gate {
            Gate::True => Edge::TRUE,
            Gate::And => self.and(inputs),
            Gate::AtLeast(bound, weights) => self.at_least(
                bound,
                inputs
                    .into_iter()
                    .zip(self.weights(weights).iter().copied())
                    .collect(),
            ),
            Gate::Exists(sort) => self.exists(sort, inputs),
            Gate::Member(_)
                if self
                    .inputs(inputs[0].node())
                    .iter()
                    .all(|&input| input == Edge::FALSE) =>
            {
                Edge::FALSE
            }
            _ => self.intern(gate, &inputs),
        }
    }

    /// A constant if a truth table over the `given` gates shows that `edge` is one, and otherwise `edge`.
    pub fn settled(&self, edge: Edge, is_given: impl Fn(usize) -> bool) -> Edge {
        let is_leaf = |node: usize| is_given(node) || self.gate(node) != Gate::And;
        let mut budget = TABLE_GATES;
        let cone = self.cone_within(&[edge], |node| {
            budget = budget.saturating_sub(1);
            budget > 0 && !is_leaf(node)
        });
        let leaves: FxHashMap<usize, usize> = cone
            .nodes
            .iter()
            .copied()
            .filter(|&node| is_leaf(node))
            .zip(0..)
            .collect();
        if budget == 0 || leaves.len() > TABLE_INPUTS || edge.is_constant() {
            return edge;
        }
        let (mut words, mut can_hold, mut can_fail) = (vec![0u64; cone.nodes.len()], false, false);
        for block in 0..1usize << leaves.len().saturating_sub(6) {
            let word = |words: &[u64], edge: Edge| {
                if edge.is_negated() {
                    !words[cone.at(edge.node())]
                } else {
                    words[cone.at(edge.node())]
                }
            };
            for (at, node) in cone.nodes.iter().enumerate() {
                words[at] = match leaves.get(node) {
                    Some(leaf) => (0..64).fold(0, |word, row| {
                        word | ((block << 6 | row) as u64 >> leaf & 1) << row
                    }),
                    None => self
                        .inputs(*node)
                        .iter()
                        .fold(u64::MAX, |all, &input| all & word(&words, input)),
                };
            }
            can_hold |= word(&words, edge) != 0;
            can_fail |= word(&words, edge) != u64::MAX;
            if can_hold && can_fail {
                return edge;
            }
        }
        Edge::constant(can_hold)
    }
}
