//! Short slices, each kept once and known by its number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(super) struct Pool<T> {
    items: Vec<T>,
    /// Where each slice ends in `items`.
    ends: Vec<usize>,
    numbers: HashTable<u32>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            ends: Vec::new(),
            numbers: HashTable::new(),
        }
    }
}

impl<T: Copy + Eq + Hash> Pool<T> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, number: u32) -> &[T] {
        slice(&self.items, &self.ends, number)
    }

    /// The number of `wanted`, which is added if it is new.
    pub fn intern(&mut self, wanted: &[T]) -> u32 {
        let hash = FxBuildHasher.hash_one(wanted);
        if let Some(&number) = self
            .numbers
            .find(hash, |&number| self.get(number) == wanted)
        {
            return number;
        }

        let number = self.ends.len() as u32;
        self.items.extend_from_slice(wanted);
        self.ends.push(self.items.len());
        let rehash = |&number: &u32| FxBuildHasher.hash_one(slice(&self.items, &self.ends, number));
        self.numbers.insert_unique(hash, number, rehash);
        number
    }
}

fn slice<'a, T>(items: &'a [T], ends: &[usize], number: u32) -> &'a [T] {
    let number = number as usize;
    let start = if number == 0 { 0 } else { ends[number - 1] };
    &items[start..ends[number]]
}

/// Remembers a function of two numbers, if there are few enough pairs.
pub(super) struct Memo {
    columns: usize,
    /// Empty if nothing is remembered.
    results: Vec<u32>,
}

impl Memo {
    const UNKNOWN: u32 = u32::MAX;
    const NONE: u32 = u32::MAX - 1;

    /// A memo for about `calls` calls.
    pub fn new(rows: usize, columns: usize, calls: u64) -> Self {
        let is_worthwhile = (rows * columns) as u64 <= 2 * calls.min(1 << 24);
        Self {
            columns,
            results: vec![Self::UNKNOWN; if is_worthwhile { rows * columns } else { 0 }],
        }
    }

    #[inline]
    pub fn get_or(
        &mut self,
        row: u32,
        column: u32,
        compute: impl FnOnce() -> Option<u32>,
    ) -> Option<u32> {
        let Some(result) = self
            .results
            .get_mut(row as usize * self.columns + column as usize)
        else {
            return compute();
        };
        if *result == Self::UNKNOWN {
            *result = compute().unwrap_or(Self::NONE);
        }
        (*result != Self::NONE).then_some(*result)
    }
}
