//! An upper bound on the best state, from a circuit in which some sums have become maxima.
//!
//! **Invariant.** The bound of a node is at least its value times the weights of its variables, in
//! every state. A product keeps that since its factors share no variable, and a sum since no weight
//! is above 1. Terms of which each state leaves at most one may be replaced by the greatest. That is
//! known of terms that imply opposite literals, and of those without a constant under them, which
//! are Boolean functions whose sum is at most 1.
//!
//! In `0.6 x + 0.4 (not x)`, the terms imply opposite literals, and the bound is 0.6. In
//! `0.5 (0.6 x + 0.4 (not x)) + 0.5 (0.1 x + 0.9 (not x))` each half takes its own best value, and the
//! bound is 0.75 where the best state has 0.65. The *flows* show such a conflict: 0.4 of the bound
//! passes through `x`, and 0.6 through `not x`.

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_circuit::{Circuit, Leaf, NodeId};

use super::implied::{Implied, Term};
use crate::Config;

/// Two places in [`Relaxation::values`], whose values are multiplied.
type Product = [u32; 2];

const ZERO: u32 = 0;
const ONE: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Sum,
    Maximum,
}

/// How a flow passes through a sum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tracing {
    /// In proportion to the terms.
    AllTerms,
    /// Through the greatest alone. The flows then never disagree, and their state is possible.
    GreatestTerm,
}

struct Gate {
    operation: Operation,
    products: [Product; 2],
}

pub(super) struct Relaxation {
    /// Those of the circuit's leaves, and then those of the gates.
    values: Vec<Wide>,
    flows: Vec<f64>,
    gates: Vec<Gate>,
    root: usize,
}

impl Relaxation {
    pub fn new(circuit: &Circuit, config: &Config) -> Self {
        let constant = |leaf: Leaf| match leaf {
            Leaf::Constant(value) => value,
            Leaf::Literal(..) => Wide::ZERO,
        };
        let mut values: Vec<Wide> = circuit.leaves().map(constant).collect();
        let mut conversion = Conversion::new(circuit, config);
        conversion.add_nodes();

        values.resize(values.len() + conversion.gates.len(), Wide::ZERO);
        Self {
            flows: vec![0.0; values.len()],
            values,
            root: conversion.places[circuit.roots()[0].index()] as usize,
            gates: conversion.gates,
        }
    }

    fn product(&self, [left, right]: Product) -> Wide {
        self.values[left as usize].times(self.values[right as usize])
    }

    /// The bound, given the weights of true and false for each variable.
    pub fn bound(&mut self, weights: impl Iterator<Item = [f64; 2]>) -> Wide {
        for (variable, weights) in weights.enumerate() {
            for (literal, weight) in NodeId::literals(variable).into_iter().zip(weights) {
                self.values[literal.index()] = weight.into();
            }
        }

        let first_gate = self.values.len() - self.gates.len();
        for (at, gate) in self.gates.iter().enumerate() {
            let first = self.product(gate.products[0]);
            let second = self.product(gate.products[1]);
            self.values[first_gate + at] = match gate.operation {
                Operation::Sum => first.plus(second),
                Operation::Maximum if first >= second => first,
                Operation::Maximum => second,
            };
        }
        self.values[self.root]
    }

    /// Finds the flows of the last bound, which must not be 0.
    pub fn trace(&mut self, tracing: Tracing) {
        self.flows.fill(0.0);
        self.flows[self.root] = 1.0;

        let first_gate = self.values.len() - self.gates.len();
        for (at, gate) in self.gates.iter().enumerate().rev() {
            let flow = self.flows[first_gate + at];
            if flow == 0.0 {
                continue;
            }
            let products = gate.products.map(|product| self.product(product));
            let shares = match gate.operation {
                Operation::Sum if tracing == Tracing::AllTerms => {
                    products.map(|own| own.over(self.values[first_gate + at]).to_f64())
                }
                _ if products[0] >= products[1] => [1.0, 0.0],
                _ => [0.0, 1.0],
            };
            for (product, share) in gate.products.into_iter().zip(shares) {
                for factor in product {
                    self.flows[factor as usize] += flow * share;
                }
            }
        }
    }

    /// The share of the traced bound that comes from `variable` having `value`.
    pub fn flow(&self, variable: usize, value: bool) -> f64 {
        self.flows[NodeId::literal(variable, value).index()]
    }
}

/// Turns the nodes of a circuit into gates.
struct Conversion<'c> {
    circuit: &'c Circuit,
    implied: Implied,
    gates: Vec<Gate>,
    leaf_count: usize,
    /// Where the value of each id is.
    places: Vec<u32>,
    /// For each id, whether no constant but 0 and 1 is under it.
    is_boolean: Vec<bool>,
    /// For each id, whether it is only a part of one longer sum.
    is_partial_sum: Vec<bool>,
}

impl<'c> Conversion<'c> {
    fn new(circuit: &'c Circuit, config: &Config) -> Self {
        let is_boolean_leaf = |leaf: Leaf| match leaf {
            Leaf::Constant(value) => value == Wide::ZERO || value == Wide::ONE,
            Leaf::Literal(..) => true,
        };
        let mut is_boolean: Vec<bool> = circuit.leaves().map(is_boolean_leaf).collect();
        let leaf_count = is_boolean.len();

        let mut uses = vec![0u32; circuit.size()];
        let mut is_partial_sum = vec![false; circuit.size()];
        for (id, node) in circuit.nodes() {
            is_boolean.push(
                node.terms()
                    .flatten()
                    .all(|factor| is_boolean[factor.index()]),
            );
            for term in node.terms() {
                for (factor, other) in [(term[0], term[1]), (term[1], term[0])] {
                    let at = factor.index();
                    uses[at] += 1;
                    is_partial_sum[at] = uses[at] == 1
                        && other == NodeId::ONE
                        && at >= leaf_count
                        && is_boolean[at] == is_boolean[id.index()];
                }
            }
        }

        Self {
            circuit,
            implied: Implied::of_leaves(circuit, config.max_implied_literals),
            gates: Vec::new(),
            leaf_count,
            places: (0..circuit.size() as u32).collect(),
            is_boolean,
            is_partial_sum,
        }
    }

    fn add_nodes(&mut self) {
        let circuit = self.circuit;
        let has_sums = !self.is_boolean[circuit.roots()[0].index()];
        for (id, _) in circuit.nodes() {
            if self.is_partial_sum[id.index()] {
                continue;
            }
            let terms = self.all_terms(id);
            if has_sums {
                self.implied.add_sum(id, &terms);
            }

            let product = if self.is_boolean[id.index()] {
                self.fold(Operation::Maximum, &terms)
            } else {
                self.separate(terms)
            };
            let [place, _] = match product {
                [_, ONE] => product,
                _ => self.add_gate(Operation::Maximum, [product, [ZERO; 2]]),
            };
            self.places[id.index()] = place;
        }
    }

    /// The terms of a node, with those of its partial sums.
    fn all_terms(&self, id: NodeId) -> Vec<Term> {
        let mut terms = Vec::new();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            for term in self.circuit.node(id).expect("a sum is a node").terms() {
                match term
                    .into_iter()
                    .find(|factor| self.is_partial_sum[factor.index()])
                {
                    Some(part) => pending.push(part),
                    None => terms.push(term),
                }
            }
        }
        terms
    }

    /// The bound of a sum, with a maximum wherever a variable tells its terms apart.
    fn separate(&mut self, terms: Vec<Term>) -> Product {
        let Some(variable) = self.implied.separating_variable(&terms, self.circuit) else {
            return self.fold(Operation::Sum, &terms);
        };

        let mut rest = terms;
        let cases = NodeId::literals(variable).map(|literal| {
            let implies = |term: &mut Term| self.implied.implies(*term, literal);
            let case = rest.extract_if(.., implies).collect();
            self.separate(case)
        });
        let greater = self.add_gate(Operation::Maximum, cases);
        if rest.is_empty() {
            return greater;
        }
        let rest = self.separate(rest);
        self.add_gate(Operation::Sum, [greater, rest])
    }

    fn fold(&mut self, operation: Operation, terms: &[Term]) -> Product {
        let mut result = None;
        for term in terms {
            let product = term.map(|factor| self.places[factor.index()]);
            result = Some(match result {
                Some(earlier) => self.add_gate(operation, [earlier, product]),
                None => product,
            });
        }
        result.expect("a node has a term")
    }

    fn add_gate(&mut self, operation: Operation, products: [Product; 2]) -> Product {
        self.gates.push(Gate {
            operation,
            products,
        });
        [(self.leaf_count + self.gates.len() - 1) as u32, ONE]
    }
}
