//! `#const` definitions and their overrides.

use rustc_hash::FxHashMap;

use crate::ast::Kind;
use crate::{Document, Fault, Result, Span, Term};

/// How many subterms a constant may have once the others in it are replaced.
const MAX_SIZE: usize = 10_000;

/// The value of each constant, with no other constant left in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants(FxHashMap<String, Term>);

impl Constants {
    pub fn of(document: &Document) -> Result<Self> {
        let mut pending: Vec<(&str, &Term, Span)> = Vec::new();
        for statement in &document.statements {
            let Kind::Const(name, value) = &statement.kind else {
                continue;
            };
            if pending.iter().any(|(other, ..)| other == name) {
                return Err(Fault::new(
                    statement.span,
                    format!("the constant `{name}` is defined twice"),
                ));
            }
            pending.push((name, value, statement.span));
        }
        for (name, value, span) in &document.overrides {
            pending.retain(|(other, ..)| other != name);
            pending.push((name, value, *span));
        }
        let mut constants = Self::default();
        while let Some(&(first, _, span)) = pending.first() {
            let waits = |term: &Term| {
                name_of(term).is_some_and(|name| pending.iter().any(|(other, ..)| *other == name))
            };
            let ready = pending
                .iter()
                .position(|(_, value, _)| !value.contains(&waits));
            let ready = ready.ok_or_else(|| {
                Fault::new(
                    span,
                    format!("the constant `{first}` is defined in a circle"),
                )
            })?;
            let (name, value, span) = pending.remove(ready);
            let (mut value, mut size) = (value.clone(), 0);
            constants.apply(&mut value);
            value.walk(&mut |_| size += 1);
            if !value.is_ground() || size > MAX_SIZE {
                return Err(Fault::new(
                    span,
                    format!("a constant has no variables and at most {MAX_SIZE} parts"),
                ));
            }
            constants.0.insert(name.to_owned(), value);
        }
        Ok(constants)
    }

    pub fn apply(&self, term: &mut Term) {
        if self.0.is_empty() {
            return;
        }
        term.rewrite(&mut |term| {
            if let Some(value) = name_of(term).and_then(|name| self.0.get(name)) {
                *term = value.clone();
            }
        });
    }
}

fn name_of(term: &Term) -> Option<&str> {
    match term {
        Term::Func(name, arguments) if arguments.is_empty() => Some(name),
        _ => None,
    }
}
