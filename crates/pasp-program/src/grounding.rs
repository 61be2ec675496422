//! What a grounder returns.

use pasp_syntax::core::Role;
use pasp_syntax::{Fault, Number, Span};

use crate::{Family, Lit, Name, Program};

/// A ground program and what it was asked.
#[derive(Debug, Default)]
pub struct Grounding {
    /// The program.
    pub program: Program,
    /// The instances of the mentions, in the order of the mentions and then of their atoms.
    pub mentioned: Vec<Mentioned>,
    /// The learnable parameters, in the order of their statements.
    pub families: Vec<Family>,
    /// What looked like a slip.
    pub warnings: Vec<Fault>,
}

/// One ground instance of a mention.
#[derive(Clone, Debug)]
pub struct Mentioned {
    /// What it is for.
    pub role: Role,
    /// Its literals. An atom that cannot be derived is [`Atom::FALSE`](crate::Atom::FALSE).
    pub literals: Vec<Lit>,
    /// The name of each literal's atom.
    pub names: Vec<Name>,
    /// The reward, if it is a number.
    pub value: Option<Number>,
    /// Where it is written.
    pub span: Span,
}

impl Grounding {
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
