//! The user's terms as clingo can spell them.
//!
//! Everything that pasp makes up starts with `__p`. A user's name that starts so, or that clingo's
//! lexer would not take, is spelled in hexadecimal, so the two can never collide.

use std::borrow::Cow;

use pasp_syntax::{Number, Term};

use crate::Error;
use crate::clingo::{Symbol, Value};

const RESERVED: &str = "__p";
const ESCAPED_NAME: &str = "__px";
const ESCAPED_VARIABLE: &str = "__PX";
/// The function that wraps the spelling of a number that is not an integer.
const DECIMAL: &str = "__pr";
/// Starts the name of a helper predicate until it is encoded. No program can spell it.
const HELPER_MARK: char = '\0';
/// Starts the name of the [base](crate::shortcuts::closure) of a predicate until it is encoded.
const BASE_MARK: &str = "\0:";
const ESCAPED_BASE: &str = "__ps";

/// The kinds of helper predicates. Each is named by a letter and a number.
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
    /// An instance that an audit looks at.
    Witness,
}

impl Helper {
    const ALL: [Helper; 7] = [
        Self::Choice,
        Self::Outcome,
        Self::Demand,
        Self::Domain,
        Self::Mention,
        Self::Never,
        Self::Witness,
    ];

    /// An atom of the helper predicate with this `number`.
    pub fn atom(self, number: usize, arguments: Vec<Term>) -> Term {
        Term::func(format!("{HELPER_MARK}{}{number}", self.letter()), arguments)
    }

    /// Whether [`Helper::atom`] made `atom` for this kind.
    pub fn has(self, atom: &Term) -> bool {
        let Term::Func(name, _) = atom else {
            return false;
        };
        name.strip_prefix(HELPER_MARK)
            .is_some_and(|rest| rest.starts_with(self.letter()))
    }

    /// Clingo's name for the helper predicate with this `number`.
    pub fn spelling(self, number: usize) -> String {
        format!("{RESERVED}{}{number}", self.letter())
    }

    /// The kind and number of a helper atom.
    pub fn of(symbol: Symbol) -> Option<(Helper, usize)> {
        let Value::Function { name, .. } = symbol.value() else {
            return None;
        };
        let rest = name.strip_prefix(RESERVED)?;
        let helper = Self::ALL
            .into_iter()
            .find(|helper| rest.starts_with(helper.letter()))?;
        Some((helper, rest[1..].parse().ok()?))
    }

    fn letter(self) -> char {
        char::from(b'a' + self as u8)
    }
}

/// Makes `atom` one of the [base](crate::shortcuts::closure) of its predicate. Its name still decodes
/// to the user's, which a choice of it is known by.
pub(crate) fn move_to_base(atom: &mut Term) {
    let Term::Func(name, _) = atom else {
        unreachable!("only a plain atom has a base");
    };
    name.insert_str(0, BASE_MARK);
}

/// The name of a predicate as it was before any [`move_to_base`].
pub(crate) fn without_base(name: &str) -> &str {
    name.strip_prefix(BASE_MARK).unwrap_or(name)
}

/// Whether [`move_to_base`] made `atom`.
pub(crate) fn is_base_atom(atom: &Term) -> bool {
    matches!(atom, Term::Func(name, _) if name.starts_with(BASE_MARK))
}

/// Whether [`move_to_base`] made the atom of `symbol`.
pub(crate) fn is_base(symbol: Symbol) -> bool {
    matches!(symbol.value(), Value::Function { name, .. } if name.starts_with(ESCAPED_BASE))
}

/// Whether clingo's lexer takes `name` as one word whose `first` letter passes a test.
fn is_word(name: &str, first: fn(&u8) -> bool) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
    let stem = name.trim_start_matches('_');
    stem.as_bytes().first().is_some_and(first) && name.bytes().all(is_allowed)
}

/// Whether clingo gets another spelling of this name of a constant or a function.
pub(crate) fn is_respelled(name: &str) -> bool {
    let is_plain =
        is_word(name, u8::is_ascii_lowercase) && !name.starts_with(RESERVED) && name != "not";
    !is_plain && !name.is_empty()
}

fn escape(prefix: &str, name: &str) -> String {
    let mut escaped = prefix.to_owned();
    for byte in name.bytes() {
        escaped += &format!("{byte:02x}");
    }
    escaped
}

fn unescape<'a>(prefix: &str, name: &'a str) -> Cow<'a, str> {
    let Some(digits) = name.strip_prefix(prefix) else {
        return name.into();
    };
    let byte = |at: usize| u8::from_str_radix(digits.get(2 * at..2 * at + 2)?, 16).ok();
    let bytes: Vec<u8> = (0..digits.len() / 2).filter_map(byte).collect();
    String::from_utf8_lossy(&bytes).into_owned().into()
}

fn encode_name(name: &str) -> Cow<'_, str> {
    if let Some(closure) = name.strip_prefix(BASE_MARK) {
        return escape(ESCAPED_BASE, closure).into();
    }
    match name.strip_prefix(HELPER_MARK) {
        Some(helper) => format!("{RESERVED}{helper}").into(),
        None if is_respelled(name) => escape(ESCAPED_NAME, name).into(),
        None => name.into(),
    }
}

/// The user's spelling of a constant or a function.
pub(crate) fn decode_name(name: &str) -> Cow<'_, str> {
    if name.starts_with(ESCAPED_BASE) {
        unescape(ESCAPED_BASE, name)
    } else {
        unescape(ESCAPED_NAME, name)
    }
}

/// Whether clingo may order a function with this name otherwise than the user's term. Escaped names
/// keep their order, and come before all others. That is right for `'Ann'`, but not for `'ann b'`.
pub(crate) fn is_out_of_order(name: &str) -> bool {
    name == DECIMAL || name.starts_with(ESCAPED_NAME) && &*decode_name(name) >= "_"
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
        Term::Var(name) => {
            let is_plain =
                is_word(name, u8::is_ascii_uppercase) && !name.starts_with(ESCAPED_VARIABLE);
            if !is_plain && name != "_" {
                *name = escape(ESCAPED_VARIABLE, name);
            }
        }
        Term::Real(value) => *term = Term::func(DECIMAL, vec![Term::Str(canonical(**value))]),
        _ => {}
    });
}

/// The spelling of a decimal. Clingo compares spellings, so the float that `sqrt(0.25)` gives must
/// be spelled as the fraction `0.5` is.
fn canonical(value: Number) -> String {
    Number::parse(&value.lossless()).unwrap_or(value).lossless()
}

/// Whether [`symbol`] can build the term.
pub(crate) fn is_symbol(term: &Term) -> bool {
    match term {
        Term::Int(_) | Term::Real(_) | Term::Str(_) => true,
        Term::Func(_, arguments) => arguments.iter().all(is_symbol),
        _ => false,
    }
}

/// The symbol of a term for which [`is_symbol`] holds.
pub(crate) fn symbol(term: &Term) -> Result<Symbol, Error> {
    match term {
        Term::Int(value) => Ok(Symbol::int(*value)),
        Term::Real(value) => number_symbol(**value),
        Term::Str(text) => Symbol::string(text),
        Term::Func(name, arguments) => {
            let arguments: Vec<Symbol> = arguments.iter().map(symbol).collect::<Result<_, _>>()?;
            Symbol::function(&encode_name(name), &arguments, true)
        }
        _ => unreachable!("`{term}` is not a symbol"),
    }
}

pub(crate) fn number_symbol(value: Number) -> Result<Symbol, Error> {
    match value.to_i32() {
        Some(whole) => Ok(Symbol::int(whole)),
        None => Symbol::function(DECIMAL, &[Symbol::string(&canonical(value))?], true),
    }
}

/// The number that `symbol` spells, if it is one.
pub(crate) fn number(symbol: Symbol) -> Option<Number> {
    match symbol.value() {
        Value::Int(value) => Some(Number::integer(value)),
        Value::Function {
            name: DECIMAL,
            arguments: [spelling],
            ..
        } => match spelling.value() {
            Value::Str(spelling) => Number::parse(spelling),
            _ => None,
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_and_none_is_taken_for_a_helper() {
        for name in [
            "plain", "Ann B", "été", "not", "__pa0", "__px41", "__pr", "1",
        ] {
            let encoded = encode_name(name);
            assert!(is_word(&encoded, u8::is_ascii_lowercase), "{encoded}");
            assert_eq!(decode_name(&encoded), name);
            assert_eq!(
                Helper::of(symbol(&Term::func(name, Vec::new())).unwrap()),
                None
            );
        }
    }

    #[test]
    fn equal_numbers_are_one_symbol() {
        let fraction = number_symbol(Number::parse("1/2").unwrap()).unwrap();
        assert_eq!(number_symbol(Number::float(0.5)).unwrap(), fraction);
    }
}
