//! Existential quantification of the guesses, as far as that is cheap on the formula itself.
//!
//! Two rules apply. A guess in which the formula is *unate* takes its better value, as a pure
//! literal does in SAT. And *miniscoping* moves the quantifier into the branches of a disjunction,
//! and into conjuncts that share no guess, where more guesses may be unate. So
//! `exists g. (g and a) or (not g and b)` becomes `a or b`. The rest is left to `Exists` gates.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Formula, Gate, Sort, group_by};
use crate::algebra::Edge;

/// One quantifier on its way down a formula.
struct Miniscoping<'a> {
    formula: &'a mut Formula,
    known: &'a mut FxHashMap<Edge, Edge>,
    /// How many more gates may be visited. The size of the first cone sets it.
    effort: Option<usize>,
}

/// A formula whose unate guesses are fixed.
struct Fixed {
    edge: Edge,
    visited_gates: usize,
}

impl Miniscoping<'_> {
    /// Quantifies `original`, going at most `depth` gates into it.
    fn push(&mut self, original: Edge, depth: usize) -> Edge {
        if self.formula.is_closed(original.node()) {
            return original;
        }
        if let Some(&result) = self.known.get(&original) {
            return result;
        }

        let Fixed {
            edge,
            visited_gates,
        } = self.formula.fix_unate_guesses(original);
        let allowed = self
            .formula
            .config
            .miniscope_effort
            .saturating_mul(visited_gates);
        let effort = self.effort.get_or_insert(allowed);
        *effort = effort.saturating_sub(visited_gates);

        let result = if self.formula.is_closed(edge.node()) {
            edge
        } else if depth == 0 || *effort == 0 {
            self.formula.exists(Sort::Guess, vec![edge])
        } else if edge.is_negated() && self.formula.gate(edge.node()) == Gate::And {
            self.push_into_disjunction(edge, depth - 1)
        } else {
            self.push_into_conjunction(edge, depth - 1)
        };
        self.known.insert(original, result);
        result
    }

    fn push_into_disjunction(&mut self, edge: Edge, depth: usize) -> Edge {
        let mut branches = self.formula.inputs(edge.node()).to_vec();
        for branch in &mut branches {
            *branch = self.push(!*branch, depth);
        }
        self.formula.or(branches)
    }

    fn push_into_conjunction(&mut self, edge: Edge, depth: usize) -> Edge {
        let factors = self.formula.factors(vec![edge], Sort::Guess);
        let groups = self.formula.independent_groups(&factors);
        let is_split = groups.len() > 1;

        let mut parts = Vec::with_capacity(groups.len());
        for group in groups {
            let part = self.formula.and(group);
            parts.push(if is_split {
                self.push(part, depth)
            } else {
                self.formula.exists(Sort::Guess, vec![part])
            });
        }
        self.formula.and(parts)
    }
}

impl Formula {
    /// A closed formula for "some guesses make `edge` true". `known` remembers earlier results.
    pub fn for_some_guess(&mut self, edge: Edge, known: &mut FxHashMap<Edge, Edge>) -> Edge {
        let depth = self.config.miniscope_depth;
        let mut miniscoping = Miniscoping {
            formula: self,
            known,
            effort: None,
        };
        let result = miniscoping.push(edge, depth);
        debug_assert!(self.is_closed(result.node()));
        result
    }

    /// Gives each unate guess its better value. That can make others unate, so it takes rounds.
    fn fix_unate_guesses(&mut self, mut edge: Edge) -> Fixed {
        let mut visited_gates = 0;
        for _ in 0..self.config.unate_rounds {
            let cone = self.open_cone(&[edge], Sort::Guess);
            let trends = self.trends(&cone, edge);
            visited_gates += cone.nodes.len();

            let fixed = self.substitute(&cone, edge, |at, gate| {
                let is_guess = matches!(gate, Gate::Variable(Sort::Guess, _));
                let is_unate = trends[at].rises != trends[at].falls;
                (is_guess && is_unate).then_some(Edge::constant(trends[at].rises))
            });
            if fixed == edge {
                break;
            }
            edge = fixed;
        }
        Fixed {
            edge,
            visited_gates,
        }
    }

    /// Splits `factors` into groups that share no guess.
    pub fn independent_groups(&self, factors: &[Edge]) -> Vec<Vec<Edge>> {
        let cone = self.open_cone(factors, Sort::Guess);
        let mut sets = UnionFind::new(cone.nodes.len());
        for at in cone.inner() {
            for input in cone.inputs(self, at) {
                if self.has_free(input.node(), Sort::Guess) {
                    sets.union(at, cone.at(input.node()));
                }
            }
        }
        group_by(factors, |factor| sets.find_mut(cone.at(factor.node())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Pool, cases, some_guess_table, table_of};

    #[test]
    fn quantified_formulas_match_their_truth_tables() {
        for mut rng in cases(200) {
            let mut pool = Pool::of_all_gates(&mut rng);
            let mut known = FxHashMap::default();
            for edge in pool.top(6).into_iter().flat_map(|edge| [edge, !edge]) {
                let wanted = some_guess_table(table_of(&pool.formula, edge));
                let closed = pool.formula.for_some_guess(edge, &mut known);
                assert_eq!(table_of(&pool.formula, closed), wanted);
            }
        }
    }

    #[test]
    fn a_guess_that_is_unate_in_each_branch_leaves_no_quantifier() {
        let mut formula = Formula::default();
        let a = formula.random(0);
        let b = formula.random(1);
        let guess = formula.fresh(Sort::Guess);
        let branches = vec![formula.and(vec![guess, a]), formula.and(vec![!guess, b])];
        let choice = formula.or(branches);

        let closed = formula.for_some_guess(choice, &mut FxHashMap::default());
        assert_eq!(closed, formula.or(vec![a, b]));
    }
}
