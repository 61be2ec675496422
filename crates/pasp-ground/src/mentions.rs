//! The ground instances of queries, evidence and rewards.

use pasp_program::{Atom, Lit, Mentioned, Name, Program};
use pasp_syntax::Fault;
use pasp_syntax::core::{Mention, Role};
use rustc_hash::FxHashMap;

use crate::clingo::Symbol;
use crate::decode::Decoder;
use crate::names::number;

/// The atoms `mention(index, atoms, value)` that clingo found possible.
#[derive(Default)]
pub(crate) struct MentionInstances {
    /// Each with its atom, unless clingo did not see it.
    instances: Vec<(Symbol, Option<Atom>)>,
    /// The bodies of each one's ground rules, without what clingo knew to be true.
    bodies: FxHashMap<Atom, Vec<Vec<Lit>>>,
}

impl MentionInstances {
    pub fn add_instance(&mut self, atom: Atom, symbol: Symbol) {
        self.instances.push((symbol, Some(atom)));
    }

    /// Adds an instance that has no body.
    pub fn add_certain(&mut self, symbol: Symbol) {
        self.instances.push((symbol, None));
    }

    pub fn add_body(&mut self, atom: Atom, body: Vec<Lit>) {
        self.bodies.entry(atom).or_default().push(body);
    }

    /// Looks up the atoms of each instance in `program`.
    pub fn resolve(
        mut self,
        mentions: &[Mention],
        program: &Program,
        decoder: &mut Decoder,
    ) -> Result<Vec<Mentioned>, Fault> {
        self.instances.sort_unstable();
        let mut names: Vec<Name> = Vec::new();
        for (symbol, _) in &self.instances {
            names.extend(decoder.names(symbol.arguments()[1].arguments()));
        }
        let mut atoms = program.atoms_named(&names).into_iter();
        let mut names = names.into_iter();

        let mut resolved = Vec::with_capacity(self.instances.len());
        for (symbol, atom) in &self.instances {
            let &[index, _, value] = symbol.arguments() else {
                unreachable!("the atom of a mention has three parts");
            };
            let mention = &mentions[index.index()];
            let literals = mention.signs.iter().zip(&mut atoms);
            let mentioned = Mentioned {
                role: mention.role,
                literals: literals
                    .map(|(&positive, atom)| Lit::new(atom, positive))
                    .collect(),
                names: names.by_ref().take(mention.signs.len()).collect(),
                undefined: mention.undefined.clone(),
                value: number(value),
                span: mention.span,
            };

            if let Some(atom) = atom
                && !matches!(mention.role, Role::Query(_) | Role::Listed(_))
            {
                require_certain(&mentioned, &self.bodies[atom], program)?;
            }
            resolved.push(mentioned);
        }
        Ok(resolved)
    }
}

/// Evidence and rewards are fixed before any world is drawn, so grounding must have settled one of
/// their `bodies`. The mentioned atom itself may stand there, to range over its instances.
fn require_certain(
    mentioned: &Mentioned,
    bodies: &[Vec<Lit>],
    program: &Program,
) -> Result<(), Fault> {
    let is_own = |atom: Atom| mentioned.literals.iter().any(|own| own.atom() == atom);
    let mut unsettled = None;
    for body in bodies {
        match body
            .iter()
            .map(|lit| lit.atom())
            .find(|&atom| !is_own(atom))
        {
            Some(atom) => unsettled = unsettled.or(program.name(atom)),
            None => return Ok(()),
        }
    }

    let message = |part: &str| {
        format!(
            "this body must hold or fail for certain, but {part} depends on a choice or on a cycle through negation"
        )
    };
    let term = unsettled.map(Name::term);
    let fault = match term.as_ref().and_then(|term| term.signature()) {
        Some(predicate) => {
            Fault::new(mentioned.span, message(&format!("`{predicate}`"))).on(predicate.name)
        }
        None => Fault::new(mentioned.span, message("a part of it")),
    };
    Err(fault.help("give the uncertain part a predicate of its own, and mention that"))
}
