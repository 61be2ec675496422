//! The user's names as clingo can spell them, and back.
//!
//! Everything that pasp makes up starts with `__p`. A user's name that starts so, or that clingo's lexer would not
//! take, is spelled in hexadecimal, so the two can never collide.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::Arc;

use pasp_program::Name;
use pasp_syntax::{Number, Term};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::clingo::{Symbol, Value};

const RESERVED: &str = "__p";
const ESCAPED_NAME: &str = "__px";
const ESCAPED_VARIABLE: &str = "__PX";
/// The function that wraps the spelling of a number that is not an integer.
pub(crate) const REAL: &str = "__pr";

/// The kinds of helper predicates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Helper {
    /// The body of a probabilistic rule holds for an instance.
    Choice,
    /// Marks the rule that derives one outcome of a choice.
    Outcome,
    /// An instance of a predicate is needed.
    Demand,
    /// A constant of the program.
    Domain,
    /// An instance of a mention.
    Mention,
    /// Is never true.
    Never,
}

impl Helper {
    const ALL: [Helper; 6] = [
        Self::Choice,
        Self::Outcome,
        Self::Demand,
        Self::Domain,
        Self::Mention,
        Self::Never,
    ];

    /// An atom of the helper predicate with this `number`. Until it is encoded, a NUL marks its name.
    pub fn atom(self, number: usize, arguments: Vec<Term>) -> Term {
        Term::func(
            format!("\0{}{number}", char::from(b'a' + self as u8)),
            arguments,
        )
    }

    /// The kind and number of a helper atom.
    pub fn of(symbol: Symbol) -> Option<(Helper, usize)> {
        let Value::Function { name, .. } = symbol.value() else {
            return None;
        };
        let (letter, number) = name.strip_prefix(RESERVED)?.split_at_checked(1)?;
        Some((
            *Self::ALL.get(usize::from(letter.as_bytes()[0].checked_sub(b'a')?))?,
            number.parse().ok()?,
        ))
    }
}

fn is_plain(name: &str, first: fn(&u8) -> bool) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
    name.trim_start_matches('_')
        .as_bytes()
        .first()
        .is_some_and(first)
        && name.bytes().all(is_allowed)
}

fn escape(prefix: &str, name: &str) -> String {
    name.bytes().fold(prefix.to_owned(), |mut escaped, byte| {
        _ = write!(escaped, "{byte:02x}");
        escaped
    })
}

fn unescape<'a>(prefix: &str, name: &'a str) -> Cow<'a, str> {
    let Some(digits) = name.strip_prefix(prefix) else {
        return name.into();
    };
    let bytes = (0..digits.len() / 2)
        .filter_map(|at| u8::from_str_radix(digits.get(2 * at..2 * at + 2)?, 16).ok());
    String::from_utf8_lossy(&bytes.collect::<Vec<u8>>())
        .into_owned()
        .into()
}

fn encode_name(name: &str) -> Cow<'_, str> {
    match name.strip_prefix('\0') {
        Some(helper) => format!("{RESERVED}{helper}").into(),
        None if name.is_empty()
            || is_plain(name, u8::is_ascii_lowercase)
                && !name.starts_with(RESERVED)
                && name != "not" =>
        {
            name.into()
        }
        None => escape(ESCAPED_NAME, name).into(),
    }
}

/// The user's spelling of a variable in one of clingo's messages.
pub(crate) fn decode_variable(name: &str) -> Cow<'_, str> {
    unescape(ESCAPED_VARIABLE, name)
}

/// Respells `term` for clingo.
pub(crate) fn encode(term: &mut Term) {
    term.rewrite(&mut |term| match term {
        Term::Func(name, _) => {
            if let Cow::Owned(encoded) = encode_name(name) {
                *name = encoded;
            }
        }
        Term::Var(name)
            if name != "_"
                && (!is_plain(name, u8::is_ascii_uppercase)
                    || name.starts_with(ESCAPED_VARIABLE)) =>
        {
            *name = escape(ESCAPED_VARIABLE, name);
        }
        Term::Real(value) => *term = Term::func(REAL, vec![Term::Str(value.lossless())]),
        _ => {}
    });
}

/// Whether [`symbol`] can build the term.
pub(crate) fn is_symbol(term: &Term) -> bool {
    term.is_value() && !term.contains(&|term| matches!(term, Term::Infimum | Term::Supremum))
}

/// The symbol of a term for which [`is_symbol`] holds.
pub(crate) fn symbol(term: &Term) -> Result<Symbol, Error> {
    match term {
        Term::Int(value) => Ok(Symbol::int(*value)),
        Term::Real(value) => number_symbol(**value),
        Term::Str(text) => Symbol::string(text),
        Term::Func(name, arguments) => Symbol::function(
            &encode_name(name),
            &arguments
                .iter()
                .map(symbol)
                .collect::<Result<Vec<_>, _>>()?,
            true,
        ),
        _ => Err(Error::Clingo(format!("`{term}` is not a symbol"))),
    }
}

pub(crate) fn number_symbol(value: Number) -> Result<Symbol, Error> {
    value.to_i32().map_or_else(
        || Symbol::function(REAL, &[Symbol::string(&value.lossless())?], true),
        |whole| Ok(Symbol::int(whole)),
    )
}

pub(crate) fn number(symbol: Symbol) -> Option<Number> {
    match symbol.value() {
        Value::Int(value) => Some(Number::integer(value)),
        Value::Function {
            name: REAL,
            arguments: [spelling],
            positive,
        } => {
            let Value::Str(spelling) = spelling.value() else {
                return None;
            };
            Number::parse(spelling).map(|value| {
                if positive {
                    value
                } else {
                    Number::ZERO - value
                }
            })
        }
        _ => None,
    }
}

/// Turns symbols into names. Equal parts of names share their memory.
#[derive(Default)]
pub(crate) struct Decoder {
    spellings: FxHashMap<&'static str, Arc<str>>,
    arguments: FxHashMap<Symbol, Name>,
}

impl Decoder {
    /// The term that `symbol` spells.
    pub fn name(&mut self, symbol: Symbol) -> Name {
        self.name_from_every(1, symbol)
    }

    /// The terms that `symbols` spell.
    pub fn names(&mut self, symbols: &[Symbol]) -> Vec<Name> {
        symbols.iter().map(|&symbol| self.name(symbol)).collect()
    }

    /// The same as [`Decoder::name`], with only every `step`th argument.
    pub fn name_from_every(&mut self, step: usize, symbol: Symbol) -> Name {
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
                let arguments: Vec<Name> = arguments
                    .iter()
                    .step_by(step)
                    .map(|&argument| self.argument(argument))
                    .collect();
                let spelling = self
                    .spellings
                    .entry(name)
                    .or_insert_with(|| unescape(ESCAPED_NAME, name).into());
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

/// The term that one symbol spells.
pub(crate) fn name_of(symbol: Symbol) -> Name {
    Decoder::default().name(symbol)
}
