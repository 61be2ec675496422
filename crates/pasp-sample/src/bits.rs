//! A truth value in each world of a block.

use std::array;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Not};

pub(crate) const WORDS: usize = 8;
/// The worlds in a block. Each has one *lane*: the same bit of every [`Bits`].
pub(crate) const LANES: usize = 64 * WORDS;

/// A set of lanes, which fills one cache line and the widest vector register.
///
/// Its operations are always inlined, so that they take the instructions of their caller's version.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(crate) struct Bits(pub [u64; WORDS]);

impl Bits {
    pub const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    /// All lanes or none.
    #[inline(always)]
    pub fn splat(value: bool) -> Self {
        Self([u64::from(value).wrapping_neg(); WORDS])
    }

    /// The lanes before `end`.
    pub fn first(end: usize) -> Self {
        Self(array::from_fn(|word| match end.saturating_sub(64 * word) {
            count @ 0..64 => (1 << count) - 1,
            _ => u64::MAX,
        }))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let mut union = 0;
        for word in self.0 {
            union |= word;
        }
        union != 0
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        let mut count = 0;
        for word in self.0 {
            count += u64::from(word.count_ones());
        }
        count
    }

    /// The lanes of `inside` that are in this set, and those of `outside` that are not.
    #[inline(always)]
    pub fn select(self, inside: Self, outside: Self) -> Self {
        self & inside | !self & outside
    }

    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn set(&mut self, lane: usize, value: bool) {
        let word = &mut self.0[lane / 64];
        *word = *word & !(1 << (lane % 64)) | u64::from(value) << (lane % 64);
    }

    /// Its lanes, in order.
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        (0..LANES).filter(move |&lane| self.has(lane))
    }
}

macro_rules! word_by_word {
    ($operator:ident, $method:ident) => {
        impl $operator for Bits {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for word in 0..WORDS {
                    self.0[word] = self.0[word].$method(other.0[word]);
                }
                self
            }
        }
    };
}

word_by_word!(BitAnd, bitand);
word_by_word!(BitOr, bitor);
word_by_word!(BitXor, bitxor);

impl Not for Bits {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

impl BitAndAssign for Bits {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl BitOrAssign for Bits {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_lanes_end_anywhere() {
        for end in [0, 1, 63, 64, 65, 500, LANES] {
            assert!(Bits::first(end).lanes().eq(0..end));
            assert_eq!(Bits::first(end).count(), end as u64);
        }
    }
}
