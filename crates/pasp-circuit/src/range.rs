//! Interval arithmetic: bounds on values and derivatives when each variable's probability may be
//! anywhere in a range.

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
        let first = self.low * factor;
        let second = self.high * factor;
        Self {
            low: first.min(second),
            high: first.max(second),
        }
    }

    /// The range of 1 minus this.
    fn complement(self) -> Self {
        Self {
            low: 1.0 - self.high,
            high: 1.0 - self.low,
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
        let mut values = vec![Range::default(); circuit.size()];
        for (value, leaf) in values.iter_mut().zip(circuit.leaves()) {
            if let Leaf::Constant(constant) = leaf {
                *value = Range::point(constant.to_f64());
            }
        }

        Self {
            circuit,
            adjoints: values.clone(),
            values,
        }
    }

    /// Bounds every value. Each decision picks its own best and worst case, so in a decision
    /// diagram the bounds are reached when the value is monotone in each variable, and when every range is a point.
    pub fn forward(&mut self, probability: impl Fn(usize) -> Range) {
        let literals = &mut self.values[self.circuit.literal_indices()];
        for (variable, pair) in literals.chunks_exact_mut(2).enumerate() {
            let yes = probability(variable);
            pair.copy_from_slice(&[yes, yes.complement()]);
        }

        for (id, node) in self.circuit.nodes() {
            let [yes, no, then, otherwise] = node.inputs().map(|input| self.values[input.index()]);
            // One condition is at its highest when the other is at its lowest, and the value is
            // linear in between.
            let likely = |then: f64, otherwise: f64| yes.high * then + no.low * otherwise;
            let unlikely = |then: f64, otherwise: f64| yes.low * then + no.high * otherwise;
            let low = likely(then.low, otherwise.low).min(unlikely(then.low, otherwise.low));
            let high = likely(then.high, otherwise.high).max(unlikely(then.high, otherwise.high));

            // In a sum, each term would count at its highest. But every node is a probability.
            self.values[id.index()] = Range {
                low,
                high: high.min(low.max(1.0)),
            };
        }
    }

    /// A range from the last forward pass.
    pub fn value(&self, id: NodeId) -> Range {
        self.values[id.index()]
    }

    /// Bounds the derivatives of the sum of `terms`, each an id and its factor, at the last
    /// forward pass.
    pub fn backward(&mut self, terms: impl IntoIterator<Item = (NodeId, f64)>) {
        self.adjoints.fill(Range::default());
        for (id, factor) in terms {
            self.add_to_adjoint(id, Range::point(factor));
        }

        for (id, node) in self.circuit.nodes().rev() {
            let adjoint = self.adjoints[id.index()];
            for [condition, branch] in node.terms() {
                self.add_to_adjoint(condition, adjoint.times(self.value(branch)));
                self.add_to_adjoint(branch, adjoint.times(self.value(condition)));
            }
        }
    }

    #[inline]
    fn add_to_adjoint(&mut self, id: NodeId, more: Range) {
        let adjoint = &mut self.adjoints[id.index()];
        *adjoint = adjoint.plus(more);
    }

    /// The range of the derivative by a variable's probability, from the last backward pass.
    pub fn slope(&self, variable: usize) -> Range {
        let [yes, no] = NodeId::literals(variable).map(|leaf| self.adjoints[leaf.index()]);
        yes.plus(no.scaled(-1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{VARIABLES, examples};

    #[test]
    fn ranges_hold_the_value_and_the_slopes_and_shrink_to_them() {
        for example in examples() {
            let root = example.circuit.roots()[0];
            let mut ranges = Ranges::new(&example.circuit);
            for radius in [0.05, 0.0] {
                ranges.forward(|variable| Range {
                    low: example.chances[variable] - radius,
                    high: example.chances[variable] + radius,
                });
                ranges.backward([(root, 1.0)]);

                let check = |range: Range, value: f64| {
                    assert!(range.low - 1e-12 <= value && value <= range.high + 1e-12);
                    assert!(radius > 0.0 || range.high - range.low < 1e-12);
                };
                check(ranges.value(root), example.probability(example.chances));
                for variable in 0..VARIABLES {
                    check(ranges.slope(variable), example.slope(variable));
                }
            }
        }
    }
}
