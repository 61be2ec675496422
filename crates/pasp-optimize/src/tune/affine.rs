//! Decides from the circuit which expressions are linear in the parameters.
//!
//! Degrees do not tell, since the circuit of a linear function may hold products that cancel. With
//! `q :- s, a.  q :- not s, b.` and `0.3::s`, a BDD that tests `a` first computes
//!
//! ```text
//! a * (0.3 + 0.7 b) + (1 - a) * (0.7 b)  =  0.3 a + 0.7 b.
//! ```
//!
//! So each node is expanded to an affine function, from the leaves up. Products may cancel only up
//! to rounding, and what is left of them goes into a remainder, as in affine arithmetic. The
//! invariant is that a node differs from its affine function by at most the remainder, wherever the
//! parameters are in their ranges. A node with a larger remainder than rounding explains is not
//! linear, and neither is any node above it.

use std::collections::BTreeMap;

use pasp_circuit::{Circuit, Leaf, NodeId, Range};

use super::Expression;

/// `constant + sum of slope * parameter`, give or take `remainder`.
#[derive(Clone, Debug, Default)]
pub(super) struct Affine {
    pub constant: f64,
    /// The slope in each parameter that has one.
    pub slopes: BTreeMap<usize, f64>,
    pub remainder: f64,
}

impl Affine {
    fn constant(constant: f64) -> Self {
        Self {
            constant,
            ..Self::default()
        }
    }

    fn as_constant(&self) -> Option<f64> {
        (self.slopes.is_empty() && self.remainder == 0.0).then_some(self.constant)
    }

    pub fn value(&self, parameters: &[f64]) -> f64 {
        let terms = self
            .slopes
            .iter()
            .map(|(&at, slope)| slope * parameters[at]);
        self.constant + terms.sum::<f64>()
    }

    /// The most that the slopes can add or take away, since parameters lie between 0 and 1.
    fn swing(&self) -> f64 {
        self.slopes.values().map(|slope| slope.abs()).sum()
    }

    /// A bound on the absolute value.
    fn size(&self) -> f64 {
        self.constant.abs() + self.swing() + self.remainder
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.constant += factor * other.constant;
        self.remainder += factor.abs() * other.remainder;

        for (&at, slope) in &other.slopes {
            let sum = self.slopes.entry(at).or_default();
            *sum += factor * slope;
            if *sum == 0.0 {
                self.slopes.remove(&at);
            }
        }
    }

    /// The product, with all that is not linear in its remainder.
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        product.add(self.constant, other);
        product.add(other.constant, self);
        product.constant = self.constant * other.constant;
        product.remainder += (self.swing() + self.remainder) * (other.swing() + other.remainder);
        product
    }

    /// `yes * then + no * otherwise`, as `(yes + no) * otherwise + yes * (then - otherwise)`. That
    /// form shows the cancellation: the first factor is a constant, and so is the last one if the
    /// node is linear.
    fn decision([yes, no, then, otherwise]: [&Self; 4]) -> Self {
        if yes.as_constant().is_some() && no.as_constant().is_some() {
            let mut mixture = Self::default();
            mixture.add(yes.constant, then);
            mixture.add(no.constant, otherwise);
            return mixture;
        }

        let mut either = yes.clone();
        either.add(1.0, no);
        let mut difference = then.clone();
        difference.add(-1.0, otherwise);

        let mut result = either.times(otherwise);
        result.add(1.0, &yes.times(&difference));
        result
    }
}

/// The affine functions of the leaves and roots of a circuit.
pub(super) struct Linearity {
    /// By id. `None` stands for a function that is not linear.
    functions: Vec<Option<Affine>>,
}

impl Linearity {
    /// A remainder of up to the share `rounding` of a node's size is put down to rounding.
    pub fn of(circuit: &Circuit, ranges: &[Range], rounding: f64) -> Self {
        let leaves = circuit.leaves().map(|leaf| Some(of_leaf(leaf, ranges)));
        let mut functions: Vec<Option<Affine>> = leaves.collect();

        // A function is dropped after its last use, or a long sum would take quadratic memory.
        let mut last_use = vec![None; circuit.size()];
        for (id, node) in circuit.nodes() {
            for input in node.inputs() {
                if circuit.node(input).is_some() {
                    last_use[input.index()] = Some(id);
                }
            }
        }
        for root in circuit.roots() {
            last_use[root.index()] = None;
        }

        for (id, node) in circuit.nodes() {
            let function = match node.inputs().map(|input| functions[input.index()].as_ref()) {
                [Some(yes), Some(no), Some(then), Some(otherwise)] => {
                    Some(Affine::decision([yes, no, then, otherwise]))
                }
                _ => None,
            };
            functions.push(function.filter(|own| own.remainder <= rounding * own.size()));

            for input in node.inputs() {
                if last_use[input.index()] == Some(id) {
                    functions[input.index()] = None;
                }
            }
        }

        Self { functions }
    }

    /// The affine function of `expression`, if it is linear and its coefficients are finite.
    pub fn affine(&self, expression: &Expression) -> Option<Affine> {
        let constant = |part: &Expression| self.affine(part)?.as_constant();

        let function = match expression {
            Expression::Constant(value) => Affine::constant(*value),
            Expression::Probability(id) => self.functions[id.index()].clone()?,
            Expression::Sum(terms) => {
                let mut sum = Affine::default();
                for (factor, term) in terms {
                    sum.add(*factor, &self.affine(term)?);
                }
                sum
            }
            Expression::Product(left, right) => {
                let left = self.affine(left)?;
                let right = self.affine(right)?;
                if left.as_constant().is_none() && right.as_constant().is_none() {
                    return None;
                }
                left.times(&right)
            }
            Expression::Power(base, exponent) => {
                Affine::constant(constant(base)?.powf(constant(exponent)?))
            }
            Expression::Apply(function, inner) => {
                Affine::constant(function.value(constant(inner)?))
            }
        };

        function.size().is_finite().then_some(function)
    }

    /// Adds the linear terms of `factor * expression` to `linear`, and the probabilities in its
    /// other terms to `others`.
    pub fn split(
        &self,
        factor: f64,
        expression: &Expression,
        linear: &mut Affine,
        others: &mut Vec<NodeId>,
    ) {
        if let Expression::Sum(terms) = expression {
            for (inner, term) in terms {
                self.split(factor * inner, term, linear, others);
            }
        } else if let Some(function) = self.affine(expression) {
            linear.add(factor, &function);
        } else {
            expression.collect_probabilities(others);
        }
    }
}

fn of_leaf(leaf: Leaf, ranges: &[Range]) -> Affine {
    let (at, value) = match leaf {
        Leaf::Constant(value) => return Affine::constant(value.to_f64()),
        Leaf::Literal(at, value) => (at, value),
    };

    let mut parameter = Affine::default();
    if ranges[at].low == ranges[at].high {
        parameter.constant = ranges[at].low;
    } else {
        parameter.slopes.insert(at, 1.0);
    }

    if value {
        return parameter;
    }
    let mut complement = Affine::constant(1.0);
    complement.add(-1.0, &parameter);
    complement
}

#[cfg(test)]
mod tests {
    use pasp_circuit::Builder;

    use super::*;

    fn affine_of(builder: Builder, root: NodeId) -> Option<Affine> {
        let circuit = builder.finish(vec![root]);
        let unit = Range {
            low: 0.0,
            high: 1.0,
        };
        let linearity = Linearity::of(&circuit, &vec![unit; circuit.variable_count()], 1e-12);
        linearity.affine(&Expression::Probability(circuit.roots()[0]))
    }

    /// The BDD of the module's example, where `both` is the probability of `q` given `a` and `b`.
    fn example(both: f64) -> Option<Affine> {
        let mut builder = Builder::new(2);
        let [both, only_a, only_b] = [both, 0.3, 0.7].map(|p| builder.constant(p.into()));
        let with_a = builder.decision(NodeId::literals(1), [both, only_a]);
        let without_a = builder.decision(NodeId::literals(1), [only_b, NodeId::ZERO]);
        let root = builder.decision(NodeId::literals(0), [with_a, without_a]);
        affine_of(builder, root)
    }

    #[test]
    fn products_that_cancel_are_linear() {
        let function = example(1.0).unwrap();
        assert!((function.value(&[0.5, 0.1]) - 0.22).abs() < 1e-15);
        assert!(function.remainder < 1e-15);
    }

    #[test]
    fn a_small_product_is_refused_or_kept_in_the_remainder() {
        assert!(example(1.0 - 1e-9).is_none());
        assert!(example(1.0 - 1e-13).unwrap().remainder > 0.9e-13);
    }

    #[test]
    fn a_long_product_is_not_linear_although_it_is_flat_almost_everywhere() {
        let mut builder = Builder::new(61);
        let mut product = NodeId::ONE;
        for variable in 1..61 {
            product = builder.decision(NodeId::literals(variable), [product, NodeId::ZERO]);
        }
        let root = builder.decision(NodeId::literals(0), [NodeId::ONE, product]);
        assert!(affine_of(builder, root).is_none());
    }
}
