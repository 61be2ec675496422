//! A model whose rows are [products of pieces](Factored).
//!
//! The logarithm of a row is the sum of those of its pieces. So the log-likelihood has one term for
//! each distinct piece, with the total weight of the rows that have it, and an iteration never
//! looks at a row.
//!
//! - [`passes`] finds the log-likelihood and its derivatives, in [`scaled`] floats where needed.
//! - [`dependence`] finds the pieces that are impossible, and the parameters that others depend on.

mod dependence;
mod passes;
mod scaled;

use pasp_circuit::{Circuit, Factored, Leaf, NodeId, Role};

pub(crate) use passes::Passes;

use crate::Config;

/// The probability of each interpretation as a product of functions of the parameters.
#[derive(Clone, Debug)]
pub struct FactoredModel {
    factored: Factored,
    /// The parameter or the fixed chances of each variable of the cells.
    roles: Vec<Role>,
    /// For each parameter, how many ground facts share it.
    pub(crate) groundings: Vec<usize>,
}

impl FactoredModel {
    /// `roles` gives each variable of the cells its parameter or its fixed chances, and
    /// `groundings` says how many variables each parameter has.
    pub fn new(factored: Factored, roles: Vec<Role>, groundings: Vec<usize>) -> Self {
        debug_assert_eq!(roles.len(), factored.cells.variable_count());
        Self {
            factored,
            roles,
            groundings,
        }
    }

    /// How many nodes one evaluation visits.
    pub(crate) fn node_count(&self) -> usize {
        let mut count = self.factored.cells.node_count();
        for template in &self.factored.templates {
            count += passes::cost(template, template.pieces.len());
        }
        count
    }

    /// Whether each row shows the outcome of every choice that it depends on. Its probability is
    /// then a product of literals.
    pub(crate) fn is_complete(&self) -> bool {
        let has_no_sum = |circuit: &Circuit| {
            let mut nodes = circuit.nodes();
            nodes.all(|(_, node)| node.terms().count() <= 1)
        };
        let mut templates = self.factored.templates.iter();
        has_no_sum(&self.factored.cells) && templates.all(|own| has_no_sum(&own.circuit))
    }

    /// For each row, whether no parameters give it any probability.
    pub(crate) fn impossible(&self) -> Vec<bool> {
        let is_zero = dependence::impossible_pieces(&self.factored);
        let is_impossible = |row: &Option<Vec<u32>>| match row {
            Some(pieces) => pieces.iter().any(|&piece| is_zero[piece as usize]),
            None => true,
        };
        self.factored.rows.iter().map(is_impossible).collect()
    }

    /// The logarithm of each row's probability.
    pub(crate) fn log_probabilities(&self, parameters: &[f64], config: &Config) -> Vec<f64> {
        let mut passes = Passes::new(self, &vec![1.0; self.factored.piece_count], config);
        passes.evaluate(parameters);

        let logarithms = passes.logarithms();
        let logarithm = |row: &Option<Vec<u32>>| match row {
            Some(pieces) => pieces.iter().map(|&piece| logarithms[piece as usize]).sum(),
            None => f64::NEG_INFINITY,
        };
        self.factored.rows.iter().map(logarithm).collect()
    }

    /// For each parameter, whether a row with some weight depends on it.
    pub(crate) fn informed(&self, weights: &[f64]) -> Vec<bool> {
        let mut informed = vec![false; self.groundings.len()];
        for variable in dependence::support(&self.factored, &self.piece_weights(weights)) {
            if let Role::Open(parameter) = self.roles[variable] {
                informed[parameter] = true;
            }
        }
        informed
    }

    /// Calls `visit` with the number of each piece, and the groups of the parameters in its cells.
    pub(crate) fn for_groups_of_pieces(
        &self,
        group_of: impl Fn(usize) -> usize,
        mut visit: impl FnMut(usize, &[usize]),
    ) {
        let cells = &self.factored.cells;
        let mut groups_of_node: Vec<Vec<usize>> = Vec::with_capacity(cells.size());
        for leaf in cells.leaves() {
            let parameter = match leaf {
                Leaf::Literal(variable, _) => self.roles[variable].open(),
                Leaf::Constant(_) => None,
            };
            groups_of_node.push(Vec::from_iter(parameter.map(&group_of)));
        }
        for (_, node) in cells.nodes() {
            groups_of_node.push(union(&groups_of_node, node.inputs()));
        }

        for template in &self.factored.templates {
            for piece in &template.pieces {
                let slots = template.slots.iter();
                let roots = slots.map(|&slot| cells.roots()[piece.cell(slot)]);
                visit(piece.number as usize, &union(&groups_of_node, roots));
            }
        }
    }

    /// For each piece, the total weight of the rows that have it.
    pub(crate) fn piece_weights(&self, weights: &[f64]) -> Vec<f64> {
        debug_assert_eq!(weights.len(), self.factored.rows.len());

        let mut totals = vec![0.0; self.factored.piece_count];
        for (row, weight) in self.factored.rows.iter().zip(weights) {
            for &piece in row.iter().flatten() {
                totals[piece as usize] += weight;
            }
        }
        totals
    }
}

/// The members of the `sets` of some `nodes`, each once.
fn union(sets: &[Vec<usize>], nodes: impl IntoIterator<Item = NodeId>) -> Vec<usize> {
    let mut members = Vec::new();
    for node in nodes {
        members.extend(&sets[node.index()]);
    }
    members.sort_unstable();
    members.dedup();
    members
}
