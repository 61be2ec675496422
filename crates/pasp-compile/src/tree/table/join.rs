//! Joins two tables, and sums out the variables that the result lacks.

use pasp_circuit::Builder;

use super::matching::Matching;
use super::pool::Memo;
use super::sets::SetJoin;
use super::support::SupportJoin;
use super::{Layout, State, Sums, Table};
use crate::tree::network::Worlds;
use crate::{Error, Stop};

/// How many pairs of entries pass between two looks at whether to stop.
const PAIRS_PER_POLL: usize = 1 << 16;

/// A join whose cost is known, and which has not begun.
pub(crate) struct Join<'t> {
    left: &'t Table,
    right: &'t Table,
    layout: Layout,
    entries: Matching,
    rows: Matching,
    /// How many pairs of entries agree.
    pub pairs: u64,
}

impl<'t> Join<'t> {
    pub fn new(mut left: &'t Table, mut right: &'t Table, layout: Layout) -> Self {
        // Each set on the right costs much more than one on the left. And the circuit is quickest to
        // evaluate where one entry of the left meets many in a row.
        let order = |table: &Table| {
            (
                std::cmp::Reverse(table.family.sets.len()),
                table.entries.len(),
            )
        };
        if order(left) > order(right) {
            std::mem::swap(&mut left, &mut right);
        }

        let entries = |table: &'t Table| {
            (
                &table.layout.determined,
                table.entries.iter().map(|entry| entry.state.values),
            )
        };
        let rows = |table: &'t Table| {
            (
                &table.layout.open,
                table.family.rows.iter().map(|row| row.values),
            )
        };
        let entries = Matching::new(entries(left), entries(right), &layout.determined);
        let rows = Matching::new(rows(left), rows(right), &layout.open);
        Self {
            left,
            right,
            pairs: entries.pair_count(),
            layout,
            entries,
            rows,
        }
    }

    /// The work of [`Join::run`], in units of one pair of entries that have only values.
    pub fn cost(&self) -> u64 {
        const SETUP: u64 = 100;
        const PER_HASHED_PAIR: u64 = 3;
        const PER_SUPPORT_JOIN: u64 = 8;

        let [left, right] = [self.left, self.right];
        let mut cost = SETUP + (left.entries.len() + right.entries.len()) as u64 + self.pairs;
        if self.has_one_state() {
            return cost;
        }

        let distinct =
            |count: fn(&Table) -> usize| self.pairs.min(count(left) as u64 * count(right) as u64);
        let row_pairs = self.rows.pair_count();
        let image_words = left.family.rows.len() as u64
            * row_pairs.min(self.layout.open.count().into()).div_ceil(64);
        cost += PER_HASHED_PAIR * self.pairs;
        cost += PER_SUPPORT_JOIN * (distinct(|table| table.supports.len()) + row_pairs);
        cost = cost.saturating_add(
            (right.family.sets.len() as u64).saturating_mul(row_pairs / 4 + image_words),
        );
        cost.saturating_add(
            distinct(|table| table.family.sets.len()).saturating_mul(2 + image_words / 16),
        )
    }

    pub fn run(self, worlds: Worlds, builder: &mut Builder, stop: Stop) -> Result<Table, Error> {
        let Self {
            left, right, pairs, ..
        } = self;
        let mut supports = SupportJoin::new(
            (&left.layout.determined, &left.supports),
            (&right.layout.determined, &right.supports),
            &self.layout.determined,
        );
        let mut sets = SetJoin::new(
            (&left.layout.open, &left.family),
            (&right.layout.open, &right.family),
            &self.layout.open,
            &self.rows,
        );

        let mut support_memo = Memo::new(left.supports.len(), right.supports.len(), pairs);
        let mut set_memo = Memo::new(left.family.sets.len(), right.family.sets.len(), pairs);
        let mut combine = |own: State, other: State| {
            let support = support_memo.get_or(own.support, other.support, || {
                supports.join(own.support, other.support)
            })?;
            let set = set_memo.get_or(own.set, other.set, || {
                let (set, is_empty) = sets.join(own.set, other.set);
                (!is_empty || worlds == Worlds::All).then_some(set)
            })?;
            Some(State {
                values: 0,
                support,
                set,
            })
        };

        let sums = if self.has_one_state() && pairs > 0 {
            let only = combine(left.entries[0].state, right.entries[0].state);
            self.add_pairs(
                Sums::new(Some(self.layout.determined.count()), pairs),
                |_, _| only,
                builder,
                stop,
            )?
        } else {
            self.add_pairs(Sums::new(None, pairs), combine, builder, stop)?
        };
        Ok(Table {
            layout: self.layout,
            entries: sums.entries,
            supports: supports.result,
            family: sets.result,
        })
    }

    /// Whether the entries of each table differ only in their values, as in a Bayesian network.
    fn has_one_state(&self) -> bool {
        let is_plain = |table: &Table| table.supports.len() <= 1 && table.family.sets.len() <= 1;
        is_plain(self.left)
            && is_plain(self.right)
            && self.left.family.rows.len() * self.right.family.rows.len() <= 1
    }

    /// Adds the product of each pair of entries that agree, unless `combine` finds their state dead.
    fn add_pairs(
        &self,
        mut sums: Sums,
        mut combine: impl FnMut(State, State) -> Option<State>,
        builder: &mut Builder,
        stop: Stop,
    ) -> Result<Sums, Error> {
        let mut since_poll = 0;
        for (lefts, rights) in self.entries.groups() {
            for left in lefts {
                let own = self.left.entries[left.index as usize];
                for right in rights {
                    let other = self.right.entries[right.index as usize];
                    if let Some(state) = combine(own.state, other.state) {
                        let state = State {
                            values: left.part + right.part,
                            ..state
                        };
                        sums.add(state, [own.circuit, other.circuit], builder);
                    }
                }

                since_poll += rights.len();
                if since_poll > PAIRS_PER_POLL {
                    since_poll = 0;
                    if stop() {
                        return Err(Error::Stopped);
                    }
                }
            }
        }
        Ok(sums)
    }
}
