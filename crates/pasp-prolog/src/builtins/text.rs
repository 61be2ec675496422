//! Atoms, strings and numbers as text.

use super::{Call, Entry, Outcome, Problem};
use crate::terms::{Cell, Id, Shape, Store};

pub(super) const ALL: &[Entry] = &[
    ("atom_codes", 2, |call| spell(call, Store::atom, code)),
    ("atom_chars", 2, |call| spell(call, Store::atom, character)),
    ("string_codes", 2, |call| spell(call, Store::text, code)),
    ("string_chars", 2, |call| {
        spell(call, Store::text, character)
    }),
    ("number_codes", 2, |call| spell_number(call, code)),
    ("number_chars", 2, |call| spell_number(call, character)),
    ("char_code", 2, char_code),
    ("atom_length", 2, length),
    ("string_length", 2, length),
    ("atom_number", 2, atom_number),
    ("atom_string", 2, atom_string),
    ("upcase_atom", 2, |call| change(call, str::to_uppercase)),
    ("downcase_atom", 2, |call| change(call, str::to_lowercase)),
    ("atomic_list_concat", 2, |call| join(call, "", 1)),
    ("atomic_list_concat", 3, join_or_split),
];

/// Makes a term of text.
type Make = fn(&mut Store, &str) -> Id;
/// Makes a term of one character.
type Piece = fn(&mut Store, char) -> Id;

fn code(store: &mut Store, character: char) -> Id {
    store.integer(u32::from(character).into())
}

fn character(store: &mut Store, character: char) -> Id {
    store.atom(character.encode_utf8(&mut [0; 4]))
}

fn number(store: &mut Store, text: &str) -> Option<Id> {
    if let Ok(value) = text.parse() {
        return Some(store.integer(value));
    }
    let value = text.parse().ok().filter(|own: &f64| own.is_finite())?;
    Some(store.float(value))
}

impl Call<'_> {
    /// The text of an argument that is an atom, a string or a number.
    pub(super) fn text(&mut self, position: usize) -> Outcome<String> {
        self.text_of(self.argument(position))
    }

    fn text_of(&mut self, term: Cell) -> Outcome<String> {
        let store = &self.heap.store;
        match self.heap.shape(term) {
            Shape::Integer(value) => Ok(value.to_string()),
            Shape::Float(value) => Ok(format!("{value:?}")),
            Shape::Text(text) => Ok(text.to_owned()),
            Shape::Compound(own) if store.arity(own) == 0 => Ok(store.name(own).to_string()),
            _ => Err(self.mismatch("an atom, a string or a number", term)),
        }
    }

    /// The character that a code or an atom of one letter stands for.
    fn character_of(&mut self, term: Cell) -> Outcome<char> {
        let character = match self.heap.shape(term) {
            Shape::Integer(code) => u32::try_from(code).ok().and_then(char::from_u32),
            _ => self.text_of(term)?.parse().ok(),
        };
        character.ok_or_else(|| self.mismatch("a character", term))
    }

    /// The text of an argument that is a list of characters, or a string.
    fn spelling(&mut self, position: usize) -> Outcome<String> {
        if let Shape::Text(text) = self.shape(position) {
            return Ok(text.to_owned());
        }
        let items = self.list(position)?.into_iter();
        items.map(|item| self.character_of(item)).collect()
    }

    fn unify_made(&mut self, position: usize, make: Make, text: &str) -> Outcome {
        let term = make(&mut self.heap.store, text);
        self.unify(position, Cell::Ground(term))
    }

    fn unify_number(&mut self, position: usize, text: &str) -> Outcome {
        match number(&mut self.heap.store, text) {
            Some(value) => self.unify(position, Cell::Ground(value)),
            None => Ok(false),
        }
    }

    /// Unifies the second argument with the characters of the first.
    fn unify_pieces(&mut self, piece: Piece) -> Outcome {
        let text = self.text(0)?;
        let pieces = text.chars().map(|own| piece(&mut self.heap.store, own));
        let pieces: Vec<Cell> = pieces.map(Cell::Ground).collect();
        self.unify_list(1, &pieces)
    }
}

fn spell(call: &mut Call, make: Make, piece: Piece) -> Outcome {
    if call.is_bound(0) {
        return call.unify_pieces(piece);
    }
    let text = call.spelling(1)?;
    call.unify_made(0, make, &text)
}

fn spell_number(call: &mut Call, piece: Piece) -> Outcome {
    if call.is_bound(0) {
        return call.unify_pieces(piece);
    }
    let text = call.spelling(1)?;
    if call.unify_number(0, text.trim_start())? {
        return Ok(true);
    }
    Err(Problem::Argument(format!(
        "needs a number, and `{text}` is not one"
    )))
}

fn char_code(call: &mut Call) -> Outcome {
    let (given, piece): (usize, Piece) = if call.is_bound(0) {
        (0, code)
    } else {
        (1, character)
    };
    let character = call.character_of(call.argument(given))?;
    let other = piece(&mut call.heap.store, character);
    call.unify(1 - given, Cell::Ground(other))
}

fn length(call: &mut Call) -> Outcome {
    let count = call.text(0)?.chars().count();
    call.unify_integer(1, count as i64)
}

fn atom_number(call: &mut Call) -> Outcome {
    if call.is_bound(0) {
        let text = call.text(0)?;
        return call.unify_number(1, &text);
    }
    let text = call.text(1)?;
    call.unify_made(0, Store::atom, &text)
}

fn atom_string(call: &mut Call) -> Outcome {
    if call.is_bound(0) {
        let text = call.text(0)?;
        return call.unify_made(1, Store::text, &text);
    }
    let text = call.text(1)?;
    call.unify_made(0, Store::atom, &text)
}

fn change(call: &mut Call, change: fn(&str) -> String) -> Outcome {
    let text = change(&call.text(0)?);
    call.unify_made(1, Store::atom, &text)
}

/// Unifies the argument at `result` with the items of the first, with `separator` between them.
fn join(call: &mut Call, separator: &str, result: usize) -> Outcome {
    let items = call.list(0)?.into_iter();
    let texts: Vec<String> = items
        .map(|item| call.text_of(item))
        .collect::<Outcome<_>>()?;
    call.unify_made(result, Store::atom, &texts.join(separator))
}

fn join_or_split(call: &mut Call) -> Outcome {
    let separator = call.text(1)?;
    if separator.is_empty() || call.heap.is_ground(call.argument(0)) {
        return join(call, &separator, 2);
    }
    let whole = call.text(2)?;
    let parts = whole
        .split(&separator)
        .map(|part| call.heap.store.atom(part));
    let parts: Vec<Cell> = parts.map(Cell::Ground).collect();
    call.unify_list(0, &parts)
}
