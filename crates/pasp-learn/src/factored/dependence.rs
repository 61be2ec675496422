//! Which pieces are zero, and which variables the others depend on.
//!
//! The circuits do not show either. A slot may hold a zero, and a variable may occur only as
//! `p * x + (1 - p) * x`. Nor do floats, which cannot tell a small number from a rounding error.
//! But both are questions of whether a polynomial is zero, so it is evaluated at a random point of
//! a large finite field. One of degree `d` that is not zero vanishes there with a probability of at
//! most `d / 2^61` (the Schwartz-Zippel lemma).

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_circuit::{Evaluator, Factored, Piece, Template};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

/// A Mersenne prime, so that a remainder takes no division.
const PRIME: u64 = (1 << 61) - 1;

/// A number below [`PRIME`].
#[derive(Clone, Copy, Debug, PartialEq)]
struct Residue(u64);

impl Residue {
    /// The remainder of a number below twice the prime.
    fn reduced(number: u64) -> Self {
        Self(number.min(number.wrapping_sub(PRIME)))
    }

    fn random(rng: &mut impl Rng) -> Self {
        Self(rng.random_range(0..PRIME))
    }

    /// One minus this.
    fn complement(self) -> Self {
        Self::reduced(PRIME + 1 - self.0)
    }
}

impl Semiring for Residue {
    const ZERO: Self = Self(0);
    const ONE: Self = Self(1);

    #[inline]
    fn plus(self, other: Self) -> Self {
        Self::reduced(self.0 + other.0)
    }

    #[inline]
    fn times(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self::reduced((product as u64 & PRIME) + (product >> 61) as u64)
    }

    fn constant(value: Wide) -> Self {
        debug_assert!(value == Wide::ZERO || value == Wide::ONE);
        Self(u64::from(value != Wide::ZERO))
    }
}

/// The cells at a random point, which is the same in every run.
struct Point<'f> {
    evaluator: Evaluator<'f, Residue>,
    cells: Vec<Residue>,
}

impl<'f> Point<'f> {
    fn new(factored: &'f Factored) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let variables = 0..factored.cells.variable_count();
        let chances = Vec::from_iter(variables.map(|_| Residue::random(&mut rng)));

        let mut evaluator = Evaluator::new(&factored.cells);
        evaluator.forward(|variable| [chances[variable], chances[variable].complement()]);
        let roots = factored.cells.roots().iter();
        let cells = roots.map(|&root| evaluator.value(root)).collect();
        Self { evaluator, cells }
    }

    /// The value of a piece, by an `evaluator` of its template.
    fn value(
        &self,
        template: &Template,
        piece: &Piece,
        evaluator: &mut Evaluator<Residue>,
    ) -> Residue {
        evaluator.forward(|leaf| [self.cells[piece.cell(template.slots[leaf])], Residue::ZERO]);
        evaluator.value(template.circuit.roots()[0])
    }

    /// Adds the derivatives by the cells of a random multiple of each piece with some weight.
    fn differentiate(&self, template: &Template, weights: &[f64], derivatives: &mut [Residue]) {
        let mut evaluator = Evaluator::new(&template.circuit);
        for piece in &template.pieces {
            if weights[piece.number as usize] == 0.0 {
                continue;
            }

            // Pieces such as `p` and `1 - p` must not cancel.
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(1 + u64::from(piece.number));
            self.value(template, piece, &mut evaluator);
            evaluator.backward(|_, _| Residue::random(&mut rng));

            for (leaf, &slot) in template.slots.iter().enumerate() {
                let [by_leaf, _] = evaluator.derivatives(leaf);
                let sum = &mut derivatives[piece.cell(slot)];
                *sum = sum.plus(by_leaf);
            }
        }
    }
}

/// For each piece, whether it is zero whatever the chances of the variables.
pub(super) fn impossible_pieces(factored: &Factored) -> Vec<bool> {
    let point = Point::new(factored);
    let zeros_of = |template: &Template| {
        let mut evaluator = Evaluator::new(&template.circuit);
        let mut zeros = Vec::new();
        for piece in &template.pieces {
            if point.value(template, piece, &mut evaluator) == Residue::ZERO {
                zeros.push(piece.number);
            }
        }
        zeros
    };
    let templates = factored.templates.par_iter();
    let zeros: Vec<u32> = templates.flat_map_iter(zeros_of).collect();

    let mut is_zero = vec![false; factored.piece_count];
    for piece in zeros {
        is_zero[piece as usize] = true;
    }
    is_zero
}

/// The variables that a piece with some weight depends on.
pub(super) fn support(factored: &Factored, weights: &[f64]) -> Vec<usize> {
    let mut point = Point::new(factored);
    let mut derivatives = vec![Residue::ZERO; point.cells.len()];
    for template in &factored.templates {
        point.differentiate(template, weights, &mut derivatives);
    }
    point.evaluator.backward(|cell, _| derivatives[cell]);

    let has_slope = |&variable: &usize| {
        let [by_true, by_false] = point.evaluator.derivatives(variable);
        by_true != by_false
    };
    let variables = 0..factored.cells.variable_count();
    variables.filter(has_slope).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residues_add_and_multiply_as_remainders_do() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut numbers = vec![0, 1, 2, PRIME - 2, PRIME - 1];
        numbers.extend((0..20).map(|_| Residue::random(&mut rng).0));

        for &a in &numbers {
            assert_eq!(Residue(a).plus(Residue(a).complement()), Residue::ONE);
            for &b in &numbers {
                let product = u128::from(a) * u128::from(b) % u128::from(PRIME);
                assert_eq!(Residue(a).times(Residue(b)).0, product as u64);
                assert_eq!(Residue(a).plus(Residue(b)).0, (a + b) % PRIME);
            }
        }
    }
}
