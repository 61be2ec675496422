//! Copies each *filter*, a factor between one open and one determined variable, into the other
//! factors of the open one.
//!
//! `in(X) :- arg(X), not out(X).` says that `in(X)` needs `arg(X)`. Left where it is, that is learned
//! only when `X` is eliminated. Until then the sets would also follow what an absent argument could
//! attack, and differ in it. An open factor only forbids, so a copy of it changes nothing.

use super::{Factor, Network, Side, Value, Var};

/// The most tuples that a factor may grow to.
const MAX_TUPLES: usize = 1 << 10;

/// The pairs of values that an open and a determined variable may have.
#[derive(Clone)]
struct Filter {
    determined: Var,
    allowed: Vec<[Value; 2]>,
}

impl Network {
    pub(super) fn spread_filters(&mut self) {
        let mut filters: Vec<Option<Filter>> = vec![None; self.variables.len()];
        for factor in self
            .factors
            .iter()
            .filter(|factor| factor.side == Side::Open)
        {
            let &[first, second] = &factor.scope[..] else {
                continue;
            };
            let [open, determined] =
                match [first, second].map(|variable| self.variables[variable].side) {
                    [Side::Open, Side::Determined] => [0, 1],
                    [Side::Determined, Side::Open] => [1, 0],
                    _ => continue,
                };
            if factor.derivation.is_none() {
                filters[factor.scope[open]].get_or_insert_with(|| Filter {
                    determined: factor.scope[determined],
                    allowed: factor
                        .tuples()
                        .map(|(values, _)| [values[open], values[determined]])
                        .collect(),
                });
            }
        }

        for factor in &mut self.factors {
            for place in 0..factor.scope.len() {
                if let Some(filter) = &filters[factor.scope[place]]
                    && factor.marks.len() * self.variables[filter.determined].size <= MAX_TUPLES
                {
                    filter.apply(factor, place);
                }
            }
        }
    }
}

impl Filter {
    /// Restricts `factor`, which has the open variable at `place`.
    fn apply(&self, factor: &mut Factor, place: usize) {
        if let Some(other) = factor
            .scope
            .iter()
            .position(|&variable| variable == self.determined)
        {
            factor.retain(|values| self.allowed.contains(&[values[place], values[other]]));
            return;
        }

        let mut wider = Factor::new(
            [&factor.scope[..], &[self.determined]].concat(),
            factor.side,
        );
        for (values, mark) in factor.tuples() {
            for &[_, determined] in self
                .allowed
                .iter()
                .filter(|[open, _]| *open == values[place])
            {
                wider.push(&[values, &[determined]].concat(), mark);
            }
        }
        wider.derivation = factor.derivation.take();
        *factor = wider;
    }
}
