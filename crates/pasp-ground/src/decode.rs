//! Clingo's symbols to the names of the ground program.

use std::sync::Arc;

use pasp_program::Name;
use rustc_hash::FxHashMap;

use crate::clingo::{Symbol, Value};
use crate::names::{decode_name, number};

/// Turns symbols into names, whose equal parts share their memory.
#[derive(Default)]
pub(crate) struct Decoder {
    spellings: FxHashMap<&'static str, Arc<str>>,
    arguments: FxHashMap<Symbol, Name>,
}

impl Decoder {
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
