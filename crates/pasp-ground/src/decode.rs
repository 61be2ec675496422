//! Clingo's symbols to the names of the ground program.

use std::sync::Arc;

use pasp_program::Name;
use pasp_syntax::Term;
use rustc_hash::FxHashMap;

use crate::Error;
use crate::clingo::{Symbol, Value};
use crate::names::{decode_name, is_symbol, number, symbol, without_base};

/// Turns symbols into names, whose equal parts share their memory.
#[derive(Default)]
pub(crate) struct Decoder {
    spellings: FxHashMap<&'static str, Arc<str>>,
    arguments: FxHashMap<Symbol, Name>,
}

/// An atom with gaps for those of its arguments that grounding computes.
pub(crate) struct Pattern {
    predicate: Arc<str>,
    negated: bool,
    arguments: Vec<Option<Name>>,
}

impl Decoder {
    /// The pattern of `atom`, with a gap for each argument that is no symbol.
    pub fn pattern(&mut self, atom: &Term) -> Result<Pattern, Error> {
        let mut arguments = Vec::new();
        for argument in atom.arguments() {
            arguments.push(if is_symbol(argument) {
                Some(self.argument(symbol(argument)?))
            } else {
                None
            });
        }
        let signature = atom.signature().expect("an outcome is one atom");
        Ok(Pattern {
            predicate: without_base(signature.name).into(),
            negated: signature.negated,
            arguments,
        })
    }

    /// The name of `pattern` with the `next` symbol in each of its gaps.
    pub fn fill(&mut self, pattern: &Pattern, mut next: impl FnMut() -> Symbol) -> Name {
        let mut arguments = Vec::with_capacity(pattern.arguments.len());
        for known in &pattern.arguments {
            arguments.push(known.clone().unwrap_or_else(|| self.argument(next())));
        }
        Name::function(pattern.predicate.clone(), &arguments, pattern.negated)
    }

    /// The term that `symbol` spells.
    pub fn name(&mut self, symbol: Symbol) -> Name {
        self.atom_name(symbol, 1)
    }

    /// The terms that `symbols` spell.
    pub fn names(&mut self, symbols: &[Symbol]) -> Vec<Name> {
        symbols.iter().map(|&symbol| self.name(symbol)).collect()
    }

    /// The name of an atom whose arguments are `stride` apart, with padding between them.
    pub fn atom_name(&mut self, symbol: Symbol, stride: usize) -> Name {
        if let Some(value) = number(symbol) {
            return Name::number(value);
        }
        match symbol.value() {
            Value::Infimum => Name::INFIMUM,
            Value::Supremum => Name::SUPREMUM,
            Value::Int(value) => Name::integer(value),
            Value::Str(text) => Name::text(text),
            Value::Function {
                name,
                arguments,
                positive,
            } => {
                let own = arguments.iter().step_by(stride);
                let arguments: Vec<Name> = own.map(|&argument| self.argument(argument)).collect();
                let spelling = self
                    .spellings
                    .entry(name)
                    .or_insert_with(|| decode_name(name).into());
                Name::function(spelling.clone(), &arguments, !positive)
            }
        }
    }

    fn argument(&mut self, symbol: Symbol) -> Name {
        if let Value::Int(value) = symbol.value() {
            return Name::integer(value);
        }
        if let Some(name) = self.arguments.get(&symbol) {
            return name.clone();
        }
        let name = self.name(symbol);
        self.arguments.insert(symbol, name.clone());
        name
    }
}
