//! The three-valued logics, as changes to a ground program.
//!
//! The models of a world become the answer sets of another program, one to one. Each atom stands
//! for being true, and new atoms for being undefined or not false. Where a logic prefers some
//! models to others, [`Program::minimized`] says so. Every task then runs as it does on answer sets.

mod partial;
mod smproblog;

use pasp_program::{Atom, Grounding, Lit, Program, Rule};
use pasp_syntax::ast::Logic;
use rustc_hash::FxHashMap;

/// The atoms that tell the value of one atom in a model.
#[derive(Clone, Copy)]
struct Valuation {
    is_true: Atom,
    /// It is true or undefined.
    is_possible: Atom,
    is_undefined: Atom,
}

impl Valuation {
    fn two_valued(atom: Atom) -> Self {
        Self {
            is_true: atom,
            is_possible: atom,
            is_undefined: Atom::FALSE,
        }
    }
}

/// Changes `grounding`, with its mentions, to have the models of `logic` as its answer sets.
pub fn apply_logic(grounding: &mut Grounding, logic: Logic) {
    let mentioned = grounding.mentioned.iter().flat_map(|own| &own.literals);
    let atoms = mentioned.map(|lit| lit.atom());
    let valuations: FxHashMap<Atom, Valuation> = match logic {
        Logic::Partial => partial::unfold(&mut grounding.program, atoms, false),
        Logic::LStable => partial::unfold(&mut grounding.program, atoms, true),
        Logic::SmProbLog => smproblog::add_fallback(&mut grounding.program, atoms),
        _ => FxHashMap::default(),
    };

    for mentioned in &mut grounding.mentioned {
        for (position, lit) in mentioned.literals.iter_mut().enumerate() {
            let known = valuations.get(&lit.atom()).copied();
            let valuation = known.unwrap_or(Valuation::two_valued(lit.atom()));
            let atom = match lit.is_positive() {
                _ if mentioned.undefined.contains(&position) => valuation.is_undefined,
                true => valuation.is_true,
                false => valuation.is_possible,
            };
            *lit = Lit::new(atom, lit.is_positive());
        }
    }

    let pairs = valuations
        .values()
        .map(|own| (own.is_true, own.is_possible));
    grounding.possible = pairs.collect();
}

/// A new atom that holds with the body of `rule`.
fn name_body(program: &mut Program, rule: Rule) -> Lit {
    let atom = program.add_atom();
    program.add(Rule {
        is_choice: false,
        head: &[atom],
        ..rule
    });
    Lit::new(atom, true)
}
