//! The literals that each node of a circuit implies: it is 0 unless all of them hold.
//!
//! A product implies those of either factor, and a sum those of all its terms. Any of them may be
//! left out, which keeps the lists short.

use std::ops::Range;

use pasp_circuit::{Circuit, Leaf, NodeId};

/// Two factors.
pub(super) type Term = [NodeId; 2];

pub(super) struct Implied {
    /// The lists of all ids. Each has the literals that came last first.
    literals: Vec<NodeId>,
    lists: Vec<Range<u32>>,
    max_length: usize,
    /// For each literal, a count that is 0 between uses.
    counts: Vec<u32>,
}

impl Implied {
    /// The lists of the leaves, and room for `capacity` literals in those of the nodes.
    pub fn of_leaves(circuit: &Circuit, capacity: usize) -> Self {
        let mut implied = Self {
            literals: Vec::new(),
            lists: vec![0..0; circuit.size()],
            max_length: (capacity / circuit.node_count().max(1)).max(1),
            counts: vec![0; circuit.leaves().count()],
        };
        for variable in 0..circuit.variable_count() {
            for literal in NodeId::literals(variable) {
                implied.record(literal, vec![literal]);
            }
        }
        implied
    }

    fn record(&mut self, id: NodeId, mut literals: Vec<NodeId>) {
        literals.truncate(self.max_length);
        let start = self.literals.len() as u32;
        self.literals.extend(literals);
        self.lists[id.index()] = start..self.literals.len() as u32;
    }

    /// The literals of both factors, which share no variable.
    fn of_term<'a>(
        literals: &'a [NodeId],
        lists: &'a [Range<u32>],
        term: Term,
    ) -> impl Iterator<Item = NodeId> + 'a {
        term.into_iter().flat_map(|factor| {
            let list = &lists[factor.index()];
            literals[list.start as usize..list.end as usize]
                .iter()
                .copied()
        })
    }

    pub fn implies(&self, term: Term, literal: NodeId) -> bool {
        Self::of_term(&self.literals, &self.lists, term).any(|own| own == literal)
    }

    /// Calls `read` with the literals that any of `terms` implies, and how many imply each.
    fn with_counts<T>(&mut self, terms: &[Term], read: impl FnOnce(&[NodeId], &[u32]) -> T) -> T {
        let mut seen = Vec::new();
        for &term in terms {
            for literal in Self::of_term(&self.literals, &self.lists, term) {
                if self.counts[literal.index()] == 0 {
                    seen.push(literal);
                }
                self.counts[literal.index()] += 1;
            }
        }

        let result = read(&seen, &self.counts);
        for literal in seen {
            self.counts[literal.index()] = 0;
        }
        result
    }

    /// Records the literals of the node `id`, which is the sum of `terms`.
    pub fn add_sum(&mut self, id: NodeId, terms: &[Term]) {
        let common = self.with_counts(terms, |seen, counts| {
            let is_common = |literal: &NodeId| counts[literal.index()] as usize == terms.len();
            seen.iter().copied().filter(is_common).collect()
        });
        self.record(id, common);
    }

    /// The variable that most of `terms` fix, among those that they fix in both ways.
    pub fn separating_variable(&mut self, terms: &[Term], circuit: &Circuit) -> Option<usize> {
        self.with_counts(terms, |seen, counts| {
            let coverage = |&literal: &NodeId| {
                let Some(Leaf::Literal(variable, true)) = circuit.leaf(literal) else {
                    return None;
                };
                let [if_true, if_false] = NodeId::literals(variable).map(|id| counts[id.index()]);
                (if_false > 0).then_some((if_true + if_false, variable))
            };
            let (_, variable) = seen.iter().filter_map(coverage).max()?;
            Some(variable)
        })
    }
}
