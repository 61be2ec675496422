//! Bounds on values and derivatives when each variable's probability may be anywhere in a range.

use crate::{Circuit, Leaf, NodeId};

/// The numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Range {
    /// The least.
    pub low: f64,
    /// The greatest.
    pub high: f64,
}

impl Range {
    /// One number.
    pub fn point(value: f64) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    /// The number halfway between the ends.
    pub fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    /// The range of this times `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        let (first, second) = (self.low * factor, self.high * factor);
        Self {
            low: first.min(second),
            high: first.max(second),
        }
    }

    /// The range of the sum.
    pub fn plus(self, other: Self) -> Self {
        Self {
            low: self.low + other.low,
            high: self.high + other.high,
        }
    }

    /// The range of the product with a range that is not negative.
    pub fn times(self, factor: Self) -> Self {
        Self {
            low: (self.low * factor.low).min(self.low * factor.high),
            high: (self.high * factor.low).max(self.high * factor.high),
        }
    }
}

/// The memory for bounding one circuit any number of times.
#[derive(Clone, Debug)]
pub struct Ranges<'c> {
    circuit: &'c Circuit,
    values: Vec<Range>,
    adjoints: Vec<Range>,
}

impl<'c> Ranges<'c> {
    /// Memory for `circuit`.
    pub fn new(circuit: &'c Circuit) -> Self {
        let constant = |leaf: Leaf| {
            Range::point(if let Leaf::Constant(value) = leaf {
                value.to_f64()
            } else {
                0.0
            })
        };
        let mut values: Vec<Range> = circuit.leaves().map(constant).collect();
        values.resize(circuit.size(), Range::default());
        Self {
            circuit,
            adjoints: values.clone(),
            values,
        }
    }

    /// Bounds every value. Each decision picks its own best and worst case, so the bounds are reached when the
    /// value is monotone in each variable, and when every range is a point.
    pub fn forward(&mut self, probability: impl Fn(usize) -> Range) {
        for (variable, pair) in self.values[2..self.circuit.first_constant()]
            .chunks_exact_mut(2)
            .enumerate()
        {
            let yes = probability(variable);
            pair.copy_from_slice(&[
                yes,
                Range {
                    low: 1.0 - yes.high,
                    high: 1.0 - yes.low,
                },
            ]);
        }
        for (id, node) in self.circuit.nodes() {
            let [yes, no, then, otherwise] = node.inputs().map(|input| self.values[input.index()]);
            let extremes = |then: f64, otherwise: f64| {
                (
                    yes.high * then + no.low * otherwise,
                    yes.low * then + no.high * otherwise,
                )
            };
            let (low, high) = (
                extremes(then.low, otherwise.low),
                extremes(then.high, otherwise.high),
            );
            self.values[id.index()] = Range {
                low: low.0.min(low.1),
                high: high.0.max(high.1),
            };
        }
    }

    /// A range from the last forward pass.
    pub fn value(&self, id: NodeId) -> Range {
        self.values[id.index()]
    }

    /// Bounds the derivatives of the sum of `terms`, each an id and its factor, at the last forward pass.
    pub fn backward(&mut self, terms: impl IntoIterator<Item = (NodeId, f64)>) {
        self.adjoints.fill(Range::default());
        let add = |adjoints: &mut [Range], id: NodeId, more: Range| {
            adjoints[id.index()] = adjoints[id.index()].plus(more)
        };
        terms
            .into_iter()
            .for_each(|(id, factor)| add(&mut self.adjoints, id, Range::point(factor)));
        for (id, node) in self.circuit.nodes().rev() {
            let adjoint = self.adjoints[id.index()];
            for [condition, branch] in node.terms() {
                add(
                    &mut self.adjoints,
                    condition,
                    adjoint.times(self.values[branch.index()]),
                );
                add(
                    &mut self.adjoints,
                    branch,
                    adjoint.times(self.values[condition.index()]),
                );
            }
        }
    }

    /// The range of the derivative by a variable's probability, from the last backward pass.
    pub fn slope(&self, variable: usize) -> Range {
        let [yes, no] = NodeId::literals(variable).map(|leaf| self.adjoints[leaf.index()]);
        yes.plus(no.scaled(-1.0))
    }
}
