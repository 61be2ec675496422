//! The circuit as a mixed-integer program.
//!
//! Every condition is a constant or a decision, so each node is either a linear combination of its
//! branches, or equal to the one that a binary column selects. A big-M encoding says the latter:
//! for `n = if d then x else y`, the rows `|n - x| <= M (1 - d)` and `|n - y| <= M d`, where each
//! `M` is the most that the branches can differ in that direction.
//!
//! A node's column holds its share of its greatest value, since HiGHS would lose tiny
//! probabilities. For the same reason, each row is scaled to make its largest coefficient 1.

use pasp_circuit::{Leaf, Node, NodeId, Ranges};
use pasp_solvers::linear::{Domain, Model, Relation};

use super::Problem;
use super::form::{Form, UNDECIDED};

/// Columns with their coefficients.
type Terms = Vec<(usize, f64)>;

/// The program, whose first columns are the decisions.
pub(super) fn encode(problem: &Problem) -> Model {
    let mut encoder = Encoder::with_leaves(problem);
    for (id, node) in problem.circuit.nodes() {
        encoder.add_node(id, node);
    }

    for (column, gain) in encoder.terms_of(&problem.objective) {
        encoder.model.columns[column].gain += gain;
    }
    for constraint in &problem.constraints {
        let terms = encoder.terms_of(&constraint.form);
        encoder.add_row(terms, Relation::AtLeast, constraint.threshold());
    }
    encoder.model
}

struct Encoder<'a> {
    problem: &'a Problem,
    model: Model,
    /// The column that is fixed at 1, and carries the constants.
    one: usize,
    /// The range of each id over all strategies.
    ranges: Ranges<'a>,
    /// The value of each id so far, in terms of columns.
    values: Vec<Terms>,
}

impl<'a> Encoder<'a> {
    fn with_leaves(problem: &'a Problem) -> Self {
        let circuit = &problem.circuit;
        let mut model = Model::default();
        for _ in 0..circuit.variable_count() {
            model.add_column(Domain::Binary, 0.0);
        }
        let one = model.add_column(up_to_one(1.0), 0.0);

        let mut ranges = Ranges::new(circuit);
        ranges.forward(|_| UNDECIDED);

        let values = circuit.leaves().map(|leaf| match leaf {
            Leaf::Constant(value) => vec![(one, value.to_f64())],
            Leaf::Literal(decision, true) => vec![(decision, 1.0)],
            Leaf::Literal(decision, false) => vec![(one, 1.0), (decision, -1.0)],
        });

        Self {
            problem,
            model,
            one,
            ranges,
            values: values.collect(),
        }
    }

    fn add_node(&mut self, id: NodeId, node: Node) {
        let range = self.ranges.value(id);
        let least_share = if range.high > 0.0 {
            range.low / range.high
        } else {
            0.0
        };
        let column = self.model.add_column(up_to_one(least_share), 0.0);
        self.values.push(vec![(column, range.high)]);

        let [then, otherwise] = node.branches;
        match self.problem.circuit.leaf(node.conditions[0]) {
            Some(Leaf::Literal(decision, value)) => {
                self.select(id, decision, value, then, otherwise);
                self.select(id, decision, !value, otherwise, then);
            }
            Some(Leaf::Constant(_)) => {
                let [yes, no] = node.conditions.map(|id| self.ranges.value(id).high);
                let terms = self.sum([(id, 1.0), (then, -yes), (otherwise, -no)]);
                self.add_row(terms, Relation::Equal, 0.0);
            }
            None => unreachable!("every condition is a constant or a literal"),
        }
    }

    /// Makes the node `id` equal to `branch` when `decision` has `value`. Otherwise it is `other`.
    fn select(&mut self, id: NodeId, decision: usize, value: bool, branch: NodeId, other: NodeId) {
        let unless = NodeId::literal(decision, !value);

        // Where the roots are monotone in the decision, one row holds whatever its value is.
        let mut above = 0.0;
        if self.can_lower_a_root(decision, value) {
            above = self.greatest_difference(other, branch);
        }
        let terms = self.sum([(branch, 1.0), (id, -1.0), (unless, above)]);
        self.add_row(terms, Relation::AtLeast, 0.0);

        let mut below = 0.0;
        if self.can_lower_a_root(decision, !value) {
            below = self.greatest_difference(branch, other);
        }
        let terms = self.sum([(branch, -1.0), (id, 1.0), (unless, below)]);
        self.add_row(terms, Relation::AtLeast, 0.0);
    }

    /// Whether turning `decision` to `value` can lower any root.
    fn can_lower_a_root(&self, decision: usize, value: bool) -> bool {
        let shapes = self.problem.shapes.iter();
        let mut trends = shapes.map(|shape| shape.trends[decision]);
        trends.any(|trend| if value { trend.falls } else { trend.rises })
    }

    fn greatest_difference(&self, above: NodeId, below: NodeId) -> f64 {
        (self.ranges.value(above).high - self.ranges.value(below).low).max(0.0)
    }

    /// A weighted sum of ids.
    fn sum(&self, parts: impl IntoIterator<Item = (NodeId, f64)>) -> Terms {
        let mut terms = Terms::new();
        for (id, factor) in parts {
            for &(column, coefficient) in &self.values[id.index()] {
                terms.push((column, factor * coefficient));
            }
        }
        terms
    }

    fn terms_of(&self, form: &Form) -> Terms {
        let roots = self.problem.circuit.roots().iter().copied();
        let mut terms = self.sum(roots.zip(form.rewards.iter().copied()));
        terms.extend(form.linear.slopes.iter().copied().enumerate());
        terms.push((self.one, form.linear.constant));
        terms
    }

    fn add_row(&mut self, terms: Terms, relation: Relation, bound: f64) {
        self.model.add_row(terms, relation, bound);

        let row = self.model.rows.last_mut().expect("a row was added");
        let sizes = row.terms.iter().map(|(_, coefficient)| coefficient.abs());
        if let Some(largest) = sizes.reduce(f64::max) {
            row.bound /= largest;
            for (_, coefficient) in &mut row.terms {
                *coefficient /= largest;
            }
        }
    }
}

fn up_to_one(low: f64) -> Domain {
    Domain::Continuous { low, high: 1.0 }
}
