//! Constructors that simplify as they build.

use rustc_hash::FxHashSet;

use super::{Formula, Gate, Sort};
use crate::algebra::Edge;
use crate::running_sum::Weighted;

impl Formula {
    pub fn and(&mut self, mut inputs: Vec<Edge>) -> Edge {
        inputs.retain(|&input| input != Edge::TRUE);
        inputs.sort_unstable();
        inputs.dedup();

        // Sorting puts `false` first, and each edge next to its negation.
        let has_opposites = inputs.windows(2).any(|pair| pair[0] == !pair[1]);
        match inputs[..] {
            [] => return Edge::TRUE,
            [only] => return only,
            [first, ..] if first == Edge::FALSE || has_opposites => return Edge::FALSE,
            _ => {}
        }

        let mut changes = Vec::new();
        for (at, &input) in inputs.iter().enumerate() {
            if let Some(conjuncts) = self.given_siblings(input, &inputs) {
                changes.push((at, conjuncts));
            }
        }
        if changes.is_empty() {
            return self.intern(Gate::And, &inputs);
        }

        for (at, conjuncts) in changes {
            inputs[at] = self.and(conjuncts).negated_if(inputs[at].is_negated());
        }
        self.and(inputs)
    }

    /// Simpler conjuncts for the gate of `input`, if it may assume its sorted `siblings`. So
    /// `a and not (a and b)` becomes `a and not b`.
    #[inline]
    fn given_siblings(&self, input: Edge, siblings: &[Edge]) -> Option<Vec<Edge>> {
        if self.gate(input.node()) != Gate::And {
            return None;
        }
        let conjuncts = self.inputs(input.node());
        if conjuncts.len() > self.config.simplify_max_inputs {
            return None;
        }

        let is_given = |edge: Edge| siblings.binary_search(&edge).is_ok();
        if conjuncts.iter().any(|&edge| is_given(!edge)) {
            Some(vec![Edge::FALSE])
        } else if input.is_negated() && conjuncts.iter().any(|&edge| is_given(edge)) {
            Some(
                conjuncts
                    .iter()
                    .copied()
                    .filter(|&edge| !is_given(edge))
                    .collect(),
            )
        } else {
            None
        }
    }

    pub fn or(&mut self, mut inputs: Vec<Edge>) -> Edge {
        for input in &mut inputs {
            *input = !*input;
        }
        !self.and(inputs)
    }

    pub fn iff(&mut self, left: Edge, right: Edge) -> Edge {
        let sides = vec![self.and(vec![left, !right]), self.and(vec![!left, right])];
        !self.or(sides)
    }

    /// Whether the weights of the true `items` reach `bound`.
    pub fn at_least(&mut self, mut bound: i64, mut items: Vec<Weighted>) -> Edge {
        // Each gate is left with one item. What it adds whether true or false comes off the bound.
        items.sort_unstable();
        let mut inputs = Vec::with_capacity(items.len());
        let mut weights = Vec::with_capacity(items.len());
        for group in items.chunk_by(|a, b| a.edge.node() == b.edge.node()) {
            let weight_of = |edge: Edge| -> i64 {
                let own = group.iter().filter(|item| item.edge == edge);
                own.map(|item| item.weight).sum()
            };
            let edge = Edge::to(group[0].edge.node());
            let if_true = weight_of(edge);
            let if_false = weight_of(!edge);
            if edge == Edge::TRUE {
                bound -= if_true;
                continue;
            }

            bound -= if_true.min(if_false);
            if if_true != if_false {
                inputs.push(edge.negated_if(if_false > if_true));
                weights.push((if_true - if_false).abs());
            }
        }

        let total: i64 = weights.iter().sum();
        if bound <= 0 {
            Edge::TRUE
        } else if bound > total {
            Edge::FALSE
        } else if weights.iter().all(|&weight| weight >= bound) {
            self.or(inputs)
        } else if weights.iter().all(|&weight| total - weight < bound) {
            self.and(inputs)
        } else {
            let weights = self.intern_weights(weights.into());
            self.intern(Gate::AtLeast(bound, weights), &inputs)
        }
    }

    /// The conjuncts of `edges`, looking through the conjunctions that have variables of `sort`.
    pub fn factors(&self, mut edges: Vec<Edge>, sort: Sort) -> Vec<Edge> {
        let mut factors = Vec::new();
        let mut seen = FxHashSet::default();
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
            Gate::AtLeast(bound, weights) => {
                self.at_least(bound, Weighted::zip(inputs, self.weights(weights)))
            }
            Gate::Exists(sort) => self.exists(sort, inputs),
            Gate::Member(_) if self.derives_nothing(inputs[0].node()) => Edge::FALSE,
            _ => self.intern(gate, &inputs),
        }
    }

    /// Whether the conditions of all rules of a fixpoint gate are false.
    fn derives_nothing(&self, fixpoint: usize) -> bool {
        self.inputs(fixpoint)
            .iter()
            .all(|&input| input == Edge::FALSE)
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::testing::{Pool, Table, cases, table_of, threshold_table};

    #[test]
    fn simplified_gates_keep_their_meaning() {
        for mut rng in cases(300) {
            let mut pool = Pool::of_conjunctions(&mut rng);
            // Picking twice brings in equal and opposite edges.
            let mut edges = [pool.pick(2, &mut rng), pool.pick(2, &mut rng)].concat();
            edges.push(Edge::constant(rng.random_bool(0.8)));
            let formula = &mut pool.formula;
            let tables: Vec<Table> = edges.iter().map(|&edge| table_of(formula, edge)).collect();

            let all = formula.and(edges.clone());
            let wanted = tables.iter().fold(Table::MAX, |all, table| all & table);
            assert_eq!(table_of(formula, all), wanted);

            let same = formula.iff(edges[0], edges[2]);
            assert_eq!(table_of(formula, same), !(tables[0] ^ tables[2]));

            let weights: Vec<i64> = edges.iter().map(|_| rng.random_range(1..5)).collect();
            let bound = rng.random_range(0..14);
            let sum = formula.at_least(bound, Weighted::zip(edges, &weights));
            let wanted = threshold_table(bound, tables.into_iter().zip(weights).collect());
            assert_eq!(table_of(formula, sum), wanted);
        }
    }
}
