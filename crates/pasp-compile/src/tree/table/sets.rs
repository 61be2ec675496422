//! Sets of assignments to the open variables of a separator.
//!
//! A world can have many answer sets, so a subtree leaves a *set* of ways in which they meet the
//! separator. Each way is a *row*: values, and a [state of support](super::support). A table lists
//! its rows once, and each set is a bit vector over that list.
//!
//! A set also has every row that one of its own dominates. That changes no answer, and makes equal
//! the sets that differ only in such rows.

use rustc_hash::FxHashMap;

use super::layout::Columns;
use super::matching::Matching;
use super::pool::Pool;
use super::support::{SupportJoin, Supports, dominates};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub values: u32,
    pub support: u32,
}

/// The sets of one table.
#[derive(Default)]
pub(super) struct Family {
    pub rows: Vec<Row>,
    pub supports: Supports,
    pub sets: Pool<u64>,
}

impl Family {
    /// The number of the set of the rows at these positions. All rows must be listed by now.
    pub fn intern(&mut self, positions: &[usize]) -> u32 {
        let mut bits = vec![0; self.words()];
        for &position in positions {
            insert(&mut bits, position);
        }
        self.sets.intern(&bits)
    }

    pub fn members(&self, set: u32) -> impl Iterator<Item = Row> + '_ {
        positions(self.sets.get(set)).map(|position| self.rows[position])
    }

    /// The length of a bit vector.
    fn words(&self) -> usize {
        self.rows.len().div_ceil(64)
    }
}

fn insert(bits: &mut [u64], position: usize) {
    bits[position / 64] |= 1 << (position % 64);
}

fn contains(bits: &[u64], position: usize) -> bool {
    bits[position / 64] >> (position % 64) & 1 == 1
}

fn positions(bits: &[u64]) -> impl Iterator<Item = usize> + '_ {
    bits.iter().enumerate().flat_map(|(word, &bits)| {
        let rests = std::iter::successors((bits != 0).then_some(bits), |rest| {
            Some(rest & (rest - 1)).filter(|&rest| rest != 0)
        });
        rests.map(move |rest| 64 * word + rest.trailing_zeros() as usize)
    })
}

/// Two rows that agree, and the row that they make.
struct Match {
    left: u32,
    right: u32,
    result: u32,
}

/// Combines the sets of two tables.
pub(super) struct SetJoin<'t> {
    left: &'t Family,
    right: &'t Family,
    matches: Vec<Match>,
    /// For each row of the result, the rows that it dominates, itself included.
    dominated: Vec<Vec<u32>>,
    /// For a right set: the bit vector that each left row makes with it, one after another.
    images: Vec<Option<Vec<u64>>>,
    bits: Vec<u64>,
    pub result: Family,
}

impl<'t> SetJoin<'t> {
    /// `matching` is that of the rows' values.
    pub fn new(
        left: (&Columns, &'t Family),
        right: (&Columns, &'t Family),
        result: &Columns,
        matching: &Matching,
    ) -> Self {
        let mut supports = SupportJoin::new(
            (left.0, &left.1.supports),
            (right.0, &right.1.supports),
            result,
        );
        let mut rows = Vec::new();
        let mut row_numbers = FxHashMap::default();
        let mut matches = Vec::new();
        for (lefts, rights) in matching.groups() {
            for own in lefts {
                for other in rights {
                    let states = [
                        left.1.rows[own.index as usize].support,
                        right.1.rows[other.index as usize].support,
                    ];
                    let Some(support) = supports.join(states[0], states[1]) else {
                        continue;
                    };
                    let row = Row {
                        values: own.part + other.part,
                        support,
                    };
                    let result = *row_numbers.entry(row).or_insert_with(|| {
                        rows.push(row);
                        rows.len() as u32 - 1
                    });
                    matches.push(Match {
                        left: own.index,
                        right: other.index,
                        result,
                    });
                }
            }
        }

        let result = Family {
            rows,
            supports: supports.result,
            sets: Pool::default(),
        };
        Self {
            left: left.1,
            right: right.1,
            matches,
            dominated: dominated_rows(&result),
            images: vec![None; right.1.sets.len()],
            bits: vec![0; result.words()],
            result,
        }
    }

    /// The set of all that a row of each makes. Returns also whether it is empty.
    pub fn join(&mut self, left: u32, right: u32) -> (u32, bool) {
        let words = self.bits.len();
        let image = self.images[right as usize].get_or_insert_with(|| {
            let set = self.right.sets.get(right);
            let mut image = vec![0; self.left.rows.len() * words];
            for own in self
                .matches
                .iter()
                .filter(|own| contains(set, own.right as usize))
            {
                for &row in &self.dominated[own.result as usize] {
                    insert(&mut image[own.left as usize * words..], row as usize);
                }
            }
            image
        });

        self.bits.fill(0);
        for row in positions(self.left.sets.get(left)) {
            for (own, more) in self.bits.iter_mut().zip(&image[row * words..]) {
                *own |= more;
            }
        }
        (
            self.result.sets.intern(&self.bits),
            self.bits.iter().all(|&word| word == 0),
        )
    }
}

fn dominated_rows(family: &Family) -> Vec<Vec<u32>> {
    let row = |position: u32| family.rows[position as usize];
    let state = |position: u32| family.supports.get(row(position).support);

    let mut order: Vec<u32> = (0..family.rows.len() as u32).collect();
    order.sort_unstable_by_key(|&position| row(position).values);
    let mut dominated = vec![Vec::new(); order.len()];
    for rivals in order.chunk_by(|&a, &b| row(a).values == row(b).values) {
        for &own in rivals {
            let is_dominated = |&other: &u32| other == own || dominates(state(own), state(other));
            dominated[own as usize] = rivals.iter().copied().filter(is_dominated).collect();
        }
    }
    dominated
}
