//! What a grounder returns.

use pasp_syntax::core::Role;
use pasp_syntax::{Fault, Number, Span};

use rustc_hash::FxHashMap;

use crate::{Atom, Family, Lit, Name, Program};

/// A ground program and what it was asked.
#[derive(Debug, Default)]
pub struct Grounding {
    /// The program.
    pub program: Program,
    /// The instances of the mentions, in the order of the mentions and then of their atoms.
    pub mentioned: Vec<Mentioned>,
    /// The learnable parameters, in the order of their statements.
    pub families: Vec<Family>,
    /// Under a three-valued logic: for each mentioned atom, the one that holds unless it is false.
    pub possible: FxHashMap<Atom, Atom>,
    /// What looked like a slip.
    pub warnings: Vec<Fault>,
}

/// One ground instance of a mention.
#[derive(Clone, Debug)]
pub struct Mentioned {
    /// What it is for.
    pub role: Role,
    /// Its literals. An atom that cannot be derived is [`Atom::FALSE`].
    pub literals: Vec<Lit>,
    /// The name of each literal's atom.
    pub names: Vec<Name>,
    /// The positions of the literals that say `undef`.
    pub undefined: Vec<usize>,
    /// The reward, if it is a number.
    pub value: Option<Number>,
    /// Where it is written.
    pub span: Span,
}

impl Grounding {
    /// The literal which says that a mentioned atom is true, or that it is false. An undefined atom
    /// is neither.
    pub fn literal(&self, atom: Atom, value: bool) -> Lit {
        match self.possible.get(&atom) {
            Some(&possible) if !value => Lit::new(possible, false),
            _ => Lit::new(atom, value),
        }
    }

    /// Each learnable parameter's family, and its place among that family's heads.
    pub fn parameters(&self) -> Vec<(&Family, usize)> {
        let mut parameters = Vec::new();
        for family in &self.families {
            parameters.extend((0..family.heads.len()).map(|place| (family, place)));
        }
        parameters.sort_by_key(|(family, _)| family.first);
        parameters
    }
}
