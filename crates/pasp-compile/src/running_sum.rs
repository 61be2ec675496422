//! A pseudo-Boolean constraint `w1 x1 + ... + wn xn >= k` as conjunctions and disjunctions.
//!
//! Let `S(i, k)` say that the items from `i` on reach `k`. The weights are positive, so
//!
//! ```text
//! S(i, k) = (xi and S(i+1, k - wi)) or S(i+1, k)
//! ```
//!
//! Many bounds give the same function, and those always form an interval. The invariant is that
//! each function is stored once with its whole interval, so the work follows the size of the
//! constraint's BDD and not that of the weights (Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell
//! and Mayer-Eichberger, *A New Look at BDDs for Pseudo-Boolean Constraints*, 2012).
//!
//! For `2a + 3b >= 3`: `S(b, k)` is `b` for all `k` from 1 to 3. Both `S(b, 3 - 2)` and `S(b, 3)`
//! fall in that interval, so the result is `(a and b) or b`.

use std::collections::BTreeMap;

use crate::algebra::{Algebra, Edge};

/// A term of a sum: `weight` counts if `edge` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Weighted {
    pub edge: Edge,
    pub weight: i64,
}

impl Weighted {
    pub fn zip(edges: Vec<Edge>, weights: &[i64]) -> Vec<Self> {
        debug_assert_eq!(edges.len(), weights.len());
        let pairs = edges.into_iter().zip(weights);
        pairs.map(|(edge, &weight)| Self { edge, weight }).collect()
    }
}

/// The function that all bounds from `least` to `greatest` give.
#[derive(Clone, Copy)]
struct Interval {
    least: i64,
    greatest: i64,
    function: Edge,
}

/// The known intervals of one suffix of the items, by their least bound.
struct Suffix(BTreeMap<i64, Interval>);

impl Suffix {
    /// Items whose weights add up to `total` always reach 0, and never more than `total`.
    fn new(total: i64) -> Self {
        // Halving the infinite ends leaves room to add weights to them.
        let mut suffix = Self(BTreeMap::new());
        suffix.insert(Interval {
            least: i64::MIN / 2,
            greatest: 0,
            function: Edge::TRUE,
        });
        suffix.insert(Interval {
            least: total + 1,
            greatest: i64::MAX / 2,
            function: Edge::FALSE,
        });
        suffix
    }

    fn insert(&mut self, interval: Interval) {
        self.0.insert(interval.least, interval);
    }

    fn find(&self, bound: i64) -> Option<Interval> {
        let (_, &interval) = self.0.range(..=bound).next_back()?;
        (bound <= interval.greatest).then_some(interval)
    }
}

/// Whether the positive weights of the true `items` reach `bound`.
pub(crate) fn running_sum(
    algebra: &mut impl Algebra,
    bound: i64,
    mut items: Vec<Weighted>,
) -> Edge {
    debug_assert!(items.iter().all(|item| item.weight > 0));
    items.sort_by_key(|item| algebra.rank(item.edge));

    let mut total: i64 = items.iter().map(|item| item.weight).sum();
    let mut suffixes = vec![Suffix::new(total)];
    for item in &items {
        total -= item.weight;
        suffixes.push(Suffix::new(total));
    }

    // The recursion keeps its own stack, since it goes as deep as there are items.
    let mut pending = vec![(0, bound)];
    while let Some(&(at, bound)) = pending.last() {
        if algebra.is_exhausted() {
            return Edge::ABANDONED;
        }
        if suffixes[at].find(bound).is_some() {
            pending.pop();
            continue;
        }

        let Weighted { edge, weight } = items[at];
        let Some(with) = suffixes[at + 1].find(bound - weight) else {
            pending.push((at + 1, bound - weight));
            continue;
        };
        let Some(without) = suffixes[at + 1].find(bound) else {
            pending.push((at + 1, bound));
            continue;
        };

        let helped = algebra.conjoin(edge, with.function);
        suffixes[at].insert(Interval {
            least: without.least.max(with.least + weight),
            greatest: without.greatest.min(with.greatest + weight),
            function: algebra.disjoin(helped, without.function),
        });
    }

    let whole = suffixes[0].find(bound);
    whole
        .expect("the stack empties once the whole sum is known")
        .function
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::formula::Formula;
    use crate::testing::{Pool, cases, table_of, threshold_table};

    #[test]
    fn sums_match_their_truth_tables() {
        for mut rng in cases(200) {
            let mut pool = Pool::of_conjunctions(&mut rng);
            let edges = pool.pick(6, &mut rng);
            let weights: Vec<i64> = edges.iter().map(|_| rng.random_range(1..9)).collect();
            let bound = rng.random_range(-1..30);
            let formula = &mut pool.formula;

            let tables = edges.iter().map(|&edge| table_of(formula, edge));
            let wanted = threshold_table(bound, tables.zip(weights.clone()).collect());
            let sum = running_sum(formula, bound, Weighted::zip(edges, &weights));
            assert_eq!(table_of(formula, sum), wanted);
        }
    }

    #[test]
    fn large_weights_make_no_more_gates_than_small_ones() {
        let gates = |weight: fn(usize) -> i64| {
            let mut formula = Formula::default();
            let edges = (0..20).map(|variable| formula.random(variable)).collect();
            let weights: Vec<i64> = (0..20).map(weight).collect();
            running_sum(&mut formula, 10 * weight(0), Weighted::zip(edges, &weights));
            formula.len()
        };
        assert_eq!(gates(|item| 1_000_000 + item as i64), gates(|_| 1));
    }
}
