//! Recognizes small tautologies and contradictions by their truth tables, 64 rows at a time.

use rustc_hash::FxHashMap;

use super::{Formula, Gate};
use crate::algebra::Edge;

/// A word holds the rows of this many inputs.
const INPUTS_PER_WORD: usize = 6;

/// The values of one input in a block of 64 rows.
fn column(input: usize, block: usize) -> u64 {
    let mut word = 0;
    for bit in 0..u64::BITS as usize {
        let row = block << INPUTS_PER_WORD | bit;
        word |= (row as u64 >> input & 1) << bit;
    }
    word
}

impl Formula {
    /// A constant if a truth table shows that `edge` is one, and otherwise `edge`. The table's
    /// inputs are the gates that are given, and those that are no conjunctions.
    pub fn fold_constant(&self, edge: Edge, is_given: impl Fn(usize) -> bool) -> Edge {
        let is_input = |node: usize| is_given(node) || self.gate(node) != Gate::And;
        let mut budget = self.config.truth_table_max_gates;
        let cone = self.cone_within(&[edge], |node| {
            budget = budget.saturating_sub(1);
            budget > 0 && !is_input(node)
        });
        let inputs = cone.nodes.iter().copied().filter(|&node| is_input(node));
        let inputs: FxHashMap<usize, usize> = inputs.zip(0..).collect();
        if budget == 0 || inputs.len() > self.config.truth_table_max_inputs || edge.is_constant() {
            return edge;
        }

        let word_of = |words: &[u64], edge: Edge| {
            let word = words[cone.at(edge.node())];
            if edge.is_negated() { !word } else { word }
        };
        let mut words = vec![0u64; cone.nodes.len()];
        let mut can_hold = false;
        let mut can_fail = false;
        for block in 0..1usize << inputs.len().saturating_sub(INPUTS_PER_WORD) {
            for (at, &node) in cone.nodes.iter().enumerate() {
                words[at] = match inputs.get(&node) {
                    Some(&input) => column(input, block),
                    None => {
                        let conjuncts = self.inputs(node).iter();
                        conjuncts.fold(u64::MAX, |all, &conjunct| all & word_of(&words, conjunct))
                    }
                };
            }

            can_hold |= word_of(&words, edge) != 0;
            can_fail |= word_of(&words, edge) != u64::MAX;
            if can_hold && can_fail {
                return edge;
            }
        }
        Edge::constant(can_hold)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Pool, Table, cases, table_of};

    #[test]
    fn exactly_the_constant_functions_are_folded() {
        for mut rng in cases(100) {
            let Pool { formula, edges } = Pool::of_conjunctions(&mut rng);
            for edge in edges {
                let wanted = match table_of(&formula, edge) {
                    0 => Edge::FALSE,
                    Table::MAX => Edge::TRUE,
                    _ => edge,
                };
                assert_eq!(formula.fold_constant(edge, |_| false), wanted);
            }
        }
    }
}
