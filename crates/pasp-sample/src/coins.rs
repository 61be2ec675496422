//! Tosses a biased coin in all lanes at once.
//!
//! Each lane tosses a fair coin until it shows heads. If that takes n tosses, which has the chance
//! 2^-n, the lane's result is the nth binary digit of the probability. Half of the remaining lanes
//! finish at each step, so about ten random bits serve each lane, however many digits there are.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::bits::{Bits, WORDS};

/// So many digits are nearly always needed, so it does not pay to ask earlier.
const DIGITS_BEFORE_A_LOOK: u32 = 10;
/// The digits between two later looks at whether all lanes have finished.
const DIGITS_PER_LOOK: u32 = 2;

/// One xoshiro256++ for each word. Their states lie side by side, so that a step is a few vector
/// instructions.
#[derive(Clone)]
pub(crate) struct Generator([Bits; 4]);

impl Generator {
    /// The generator of one batch. The batches of a seed take successive parts of one sequence as
    /// their states, so no two are alike.
    pub fn new(seed: u64, batch: u64) -> Self {
        /// What SplitMix64 adds to its state for each number.
        const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

        let start = SplitMix64::seed_from_u64(seed).next_u64();
        let skipped = batch.wrapping_mul(4 * WORDS as u64);
        let mut source =
            SplitMix64::seed_from_u64(start.wrapping_add(skipped.wrapping_mul(STRIDE)));

        let mut state = [Bits::NONE; 4];
        for word in state.iter_mut().flat_map(|bits| &mut bits.0) {
            *word = source.next_u64();
        }
        Self(state)
    }

    /// A fair toss in each lane.
    #[inline(always)]
    pub fn fair(&mut self) -> Bits {
        let [Bits(a), Bits(b), Bits(c), Bits(d)] = &mut self.0;
        let mut result = Bits::NONE;
        for word in 0..WORDS {
            let sum = a[word].wrapping_add(d[word]);
            result.0[word] = sum.rotate_left(23).wrapping_add(a[word]);

            let shifted = b[word] << 17;
            c[word] ^= a[word];
            d[word] ^= b[word];
            b[word] ^= c[word];
            a[word] ^= d[word];
            c[word] ^= shifted;
            d[word] = d[word].rotate_left(45);
        }
        result
    }

    /// One of the numbers below `end`, evenly up to 2^-64.
    pub fn below(&mut self, end: u64) -> u64 {
        ((u128::from(self.fair().0[0]) * u128::from(end)) >> 64) as u64
    }
}

/// A probability, to 64 binary digits.
#[derive(Clone, Copy)]
pub(crate) struct Coin {
    /// Those of the less likely side.
    digits: u64,
    /// The more likely side.
    usual: bool,
}

impl Coin {
    /// From the probabilities of true and of false.
    pub fn new([yes, no]: [f64; 2]) -> Self {
        Self {
            digits: (yes.min(no) * 2f64.powi(64)) as u64,
            usual: yes > no,
        }
    }

    #[inline(always)]
    pub fn toss(self, generator: &mut Generator) -> Bits {
        let mut digits = self.digits;
        let mut unusual = Bits::NONE;
        let mut unfinished = Bits::ALL;

        // The digits after the last 1 give the usual side.
        let mut steps = DIGITS_BEFORE_A_LOOK.min(64 - digits.trailing_zeros());
        loop {
            for _ in 0..steps {
                let heads = generator.fair();
                unusual |= unfinished & heads & Bits::splat(digits >> 63 == 1);
                unfinished &= !heads;
                digits <<= 1;
            }
            if digits == 0 || !unfinished.any() {
                return unusual ^ Bits::splat(self.usual);
            }
            steps = DIGITS_PER_LOOK;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rustc_hash::FxHashSet;

    use super::*;
    use crate::bits::LANES;

    #[test]
    fn each_word_follows_xoshiro() {
        let mut generator = Generator::new(7, 3);
        let state = generator.0.map(|bits| bits.0[5].to_le_bytes());
        let mut reference = Xoshiro256PlusPlus::from_seed(state.concat().try_into().unwrap());

        for _ in 0..100 {
            assert_eq!(generator.fair().0[5], reference.next_u64());
        }
    }

    #[test]
    fn seeds_and_batches_share_no_state() {
        let mut words = FxHashSet::default();
        for seed in 0..20 {
            for batch in 0..20 {
                words.extend(Generator::new(seed, batch).0.iter().flat_map(|bits| bits.0));
            }
        }

        assert_eq!(words.len(), 20 * 20 * 4 * WORDS);
    }

    #[test]
    fn a_coin_shows_its_probability() {
        const TOSSES: usize = 20_000;
        let mut generator = Generator::new(0, 0);

        for probability in [0.0, 1e-5, 0.001, 0.25, 0.3, 0.5, 0.7, 0.9999, 1.0] {
            let coin = Coin::new([probability, 1.0 - probability]);
            let heads: u64 = (0..TOSSES).map(|_| coin.toss(&mut generator).count()).sum();

            let mean = probability * (TOSSES * LANES) as f64;
            let deviation = (mean * (1.0 - probability)).sqrt();
            assert!(
                (heads as f64 - mean).abs() <= 4.0 * deviation,
                "{heads} heads, and not about {mean}"
            );
        }
    }
}
