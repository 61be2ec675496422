//! `#const` definitions and their overrides.

use rustc_hash::FxHashMap;

use crate::ast::{Definition, Kind, Priority};
use crate::{Document, Fault, Place, Result, Span, Term};

/// The value of each constant, with no other constant left in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants(FxHashMap<String, Term>);

/// A definition, and where it is written.
#[derive(Clone, Copy)]
struct Located<'a> {
    definition: &'a Definition,
    span: Span,
}

impl Constants {
    /// Resolves the definitions of `document`. They may refer to each other in any order.
    pub fn of(document: &Document) -> Result<Self> {
        let mut pending = effective_definitions(document)?;
        let mut constants = Self::default();
        while !pending.is_empty() {
            let Located { definition, span } = pending.remove(first_ready(&pending)?);
            let mut value = definition.value.clone();
            constants.apply(&mut value);

            // Each definition can double the size of the last.
            let limit = document.limits.constant_size;
            let mut size = 0;
            value.walk(&mut |_| size += 1);
            if !value.is_ground() || size > limit {
                let message = format!("a constant has no variables and at most {limit} parts");
                return Err(Fault::new(span, message));
            }
            constants.0.insert(definition.name.clone(), value);
        }
        Ok(constants)
    }

    /// Replaces the constants in a term.
    pub fn apply(&self, term: &mut Term) {
        if self.0.is_empty() {
            return;
        }
        term.rewrite(&mut |term| {
            if let Some(value) = term.as_name().and_then(|name| self.0.get(name)) {
                *term = value.clone();
            }
        });
    }

    /// Replaces the constants in the arguments of an atom. A constant is never its predicate.
    pub fn apply_to_atom(&self, atom: &mut Term) {
        if !self.0.is_empty() {
            atom.for_arguments(&mut |argument| self.apply(argument));
        }
    }

    /// Replaces the constants in a term that stands at `place`.
    pub fn apply_at(&self, place: Place, term: &mut Term) {
        match place {
            Place::Atom(_) => self.apply_to_atom(term),
            Place::Value => self.apply(term),
        }
    }
}

/// The definition of highest priority for each name.
///
/// As in clingo, two of the same priority are an error, unless a higher one came before them. The
/// caller's come first, and of those the last one counts.
fn effective_definitions(document: &Document) -> Result<Vec<Located<'_>>> {
    let of_caller = (document.overrides.iter()).map(|own| (&own.value, own.span));
    let of_program = (document.statements.iter()).filter_map(|statement| match &statement.kind {
        Kind::Const(definition) => Some((definition, statement.span)),
        _ => None,
    });

    let mut effective: Vec<Located> = Vec::new();
    for (definition, span) in of_caller.chain(of_program) {
        let name = &definition.name;
        let located = Located { definition, span };
        let Some(earlier) = effective
            .iter_mut()
            .find(|other| other.definition.name == *name)
        else {
            effective.push(located);
            continue;
        };

        let to_beat = earlier.definition.priority;
        if definition.priority > to_beat || definition.priority == Priority::Caller {
            *earlier = located;
        } else if definition.priority == to_beat {
            let message = format!("the constant `{name}` is defined twice");
            return Err(Fault::new(span, message));
        }
    }
    Ok(effective)
}

/// The index of the first definition that refers to none of `pending`.
fn first_ready(pending: &[Located]) -> Result<usize> {
    let is_pending = |term: &Term| {
        let name = term.as_name();
        name.is_some_and(|name| pending.iter().any(|other| other.definition.name == name))
    };
    let is_ready = |located: &Located| !located.definition.value.contains(&is_pending);

    pending.iter().position(is_ready).ok_or_else(|| {
        let Located { definition, span } = pending[0];
        let message = format!("the constant `{}` is defined in a circle", definition.name);
        Fault::new(span, message)
    })
}
