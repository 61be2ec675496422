//! Text to Prolog's tokens.

use super::Operators;
use crate::lexer::{self, is_word, number_length, run_length};

/// What kind of text a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// An atom without quotes: `abc`, `=..`, `!` or `;`.
    Name,
    /// An atom in single quotes.
    Quoted,
    Variable,
    Number,
    /// A string in double quotes.
    Text,
    /// A bracket, a comma, a bar, or a character that Prolog has no use for.
    Punctuation,
    /// The full stop that ends a clause.
    Stop,
    /// Text that cannot be a token, and why.
    Broken(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    /// Its offset in the file.
    pub start: usize,
}

impl<'a> Token<'a> {
    /// The first token of `text` from the offset `from` on.
    pub fn after(text: &'a str, from: usize, operators: &Operators) -> Self {
        let rest = without_blanks(&text[from..]);
        let start = text.len() - rest.len();
        let (class, length) = classify(&text[..start], rest, operators);
        Self {
            class,
            text: &rest[..length],
            start,
        }
    }

    pub fn end(self) -> usize {
        self.start + self.text.len()
    }
}

/// `text` without the spaces and the closed comments at its start.
fn without_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end_of_comment = match text.as_bytes() {
            [b'%', ..] | [b'#', b'!', ..] => Some(text.find('\n').unwrap_or(text.len())),
            [b'/', b'*', ..] => text[2..].find("*/").map(|at| at + "/**/".len()),
            _ => None,
        };
        match end_of_comment {
            Some(end) => text = &text[end..],
            None => return text,
        }
    }
}

/// The class and the length in bytes of the token with which `rest` starts.
fn classify(before: &str, rest: &str, operators: &Operators) -> (Class, usize) {
    let Some(first) = rest.chars().next() else {
        return (Class::End, 0);
    };
    match first {
        '(' | ')' | ',' => (Class::Punctuation, 1),
        '0' if rest.starts_with("0'") => (Class::Number, character_length(rest)),
        '0'..='9' => (Class::Number, number_length(rest)),
        '.' if starts_decimal(before, rest) => (Class::Number, number_length(rest)),
        '"' => quoted(rest, lexer::Class::Str, Class::Text),
        '\'' => quoted(rest, lexer::Class::Quoted, Class::Quoted),
        '!' | ';' => (Class::Name, 1),
        '/' if rest.starts_with("/*") => (Class::Broken("this comment is never closed"), 2),
        _ if first == '_' || first.is_uppercase() => (Class::Variable, run_length(rest, is_word)),
        _ if is_word(first) => (Class::Name, run_length(rest, is_word)),
        _ if is_symbol(first) => symbol(rest, operators),
        _ => (Class::Punctuation, first.len_utf8()),
    }
}

fn quoted(rest: &str, kind: lexer::Class, class: Class) -> (Class, usize) {
    match lexer::quoted(rest, kind) {
        (lexer::Class::Broken(why), length) => (Class::Broken(why), length),
        (_, length) => (class, length),
    }
}

/// Whether the point at the start of `rest` is that of `.5`, and not the stop in `a.1::b.`
fn starts_decimal(before: &str, rest: &str) -> bool {
    let can_end_clause = |c: char| is_word(c) || ")]'\"!".contains(c);
    rest[1..].starts_with(|c: char| c.is_ascii_digit()) && !before.ends_with(can_end_clause)
}

/// The length of a character code such as `0'a`, `0'\n` or `0'''`.
fn character_length(rest: &str) -> usize {
    let spelling = &rest["0'".len()..];
    let count = if spelling.starts_with('\\') || spelling.starts_with("''") {
        2
    } else {
        1
    };
    let length: usize = spelling.chars().take(count).map(char::len_utf8).sum();
    "0'".len() + length
}

pub(super) fn is_symbol(c: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(c)
}

/// A run of symbols. To ISO Prolog it is always one name, but ProbLog reads `a:-\+b` and `X=-1`
/// as they are meant. So a run that is no operator is split after the longest that starts it.
fn symbol(rest: &str, operators: &Operators) -> (Class, usize) {
    let run = &rest[..run_length(rest, is_symbol)];
    let run = &run[..run.find("/*").unwrap_or(run.len())];
    if run == "." {
        return (Class::Stop, 1);
    }

    let stands_alone = rest[run.len()..].starts_with([',', ')', ']', '|']);
    let longest = (1..=run.len()).rfind(|&length| operators.knows(&run[..length]));
    match longest {
        Some(length) if !stands_alone => (Class::Name, length),
        None if run.starts_with('.') && !run.starts_with("..") => (Class::Stop, 1),
        _ => (Class::Name, run.len()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_symbols_are_split_into_operators() {
        let text = "?::a:-\\+b,X=-1,Y=..[0'a,<=>]./* c */.5::d.% e";
        let next = |from: usize| {
            let token = Token::after(text, from, Operators::standard());
            (token.class != Class::End).then_some(token)
        };

        let tokens = std::iter::successors(next(0), |token| next(token.end()));

        let spellings: Vec<&str> = tokens.map(|token| token.text).collect();
        assert_eq!(
            spellings.join(" "),
            "? :: a :- \\+ b , X = - 1 , Y =.. [ 0'a , <=> ] . .5 :: d ."
        );
    }
}
