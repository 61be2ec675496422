//! Ground atoms and literals, as numbers.

use std::ops::Not;

/// A ground atom, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(u32);

impl Atom {
    /// An atom that no rule derives.
    pub const FALSE: Atom = Atom(0);

    /// The atom at a position.
    pub fn at(index: usize) -> Self {
        debug_assert!(index < 1 << 31, "a literal needs one bit for its sign");
        Self(index as u32)
    }

    /// A position in a table of [`Program::atom_count`](crate::Program::atom_count) entries.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An atom or its default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    /// `atom` if `positive`, else `not atom`.
    pub fn new(atom: Atom, positive: bool) -> Self {
        Self(atom.0 << 1 | u32::from(!positive))
    }

    /// The atom.
    pub fn atom(self) -> Atom {
        Atom(self.0 >> 1)
    }

    /// Whether there is no `not`.
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Self;

    /// The literal that holds in just the answer sets where this one fails.
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
