//! Text to tokens.

use std::path::Path;

use crate::{FileId, Span};

/// How to read what Prolog and clingo spell alike but mean differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// A bare `;` in a body is "and", and `%*` opens a block comment.
    Asp,
    /// A bare `;` in a body is "or", and `_name` is a variable.
    Prolog,
}

impl Dialect {
    /// Prolog for `.pl` and `.cpl` files, ASP for all others.
    pub fn of(path: &Path) -> Self {
        let is = |wanted: &str| {
            path.extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
        };
        if is("pl") || is("cpl") {
            Self::Prolog
        } else {
            Self::Asp
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Name,
    Quoted,
    Variable,
    Number,
    Str,
    Directive,
    Symbol,
    /// Text that cannot be a token, and why.
    Broken(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

/// Symbols of several characters, each before its prefixes.
const SYMBOLS: [&str; 29] = [
    "?::", "\\==", "=:=", "=\\=", "=..", "@=<", "@>=", "-->", "::", ":-", ":~", "..", "\\+", "\\=",
    "==", "=<", "=>", "<=", ">=", "!=", "<>", "**", "//", "->", "?-", "@<", "@>", "&&", "||",
];

pub(crate) struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    dialect: Dialect,
    /// Inside PASTA's `#program('...').`, whose quotes are skipped like comments.
    wrapped: bool,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// What follows `pieces`, if `text` starts with them, with any spaces between.
fn after<'a>(text: &'a str, pieces: &[&str]) -> Option<&'a str> {
    pieces
        .iter()
        .try_fold(text, |rest, piece| rest.trim_start().strip_prefix(piece))
}

impl<'a> Lexer<'a> {
    /// A lexer for `text`, which ends where lexing ends, from byte `at`.
    pub fn new(text: &'a str, file: FileId, at: usize, dialect: Dialect) -> Self {
        Self {
            text,
            file,
            at,
            dialect,
            wrapped: false,
        }
    }

    pub fn next(&mut self) -> Token<'a> {
        let (class, length) = match self.skip_blanks() {
            Ok(()) => self.classify(&self.text[self.at..]),
            Err(why) => (Class::Broken(why), 2),
        };
        let range = self.at..self.at + length;
        self.at = if matches!(class, Class::Broken(_)) {
            self.text.len()
        } else {
            range.end
        };
        Token {
            class,
            text: &self.text[range.clone()],
            span: Span::new(self.file, range),
        }
    }

    fn skip_blanks(&mut self) -> Result<(), &'static str> {
        const UNCLOSED: &str = "this comment is never closed";
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            let remaining = match rest.as_bytes() {
                [b'%', b'*', ..] if self.dialect == Dialect::Asp => {
                    after_block_comment(rest).ok_or(UNCLOSED)?
                }
                [b'%', ..] => rest.split_once('\n').map_or("", |(_, rest)| rest),
                [b'/', b'*', ..] => rest[2..].split_once("*/").ok_or(UNCLOSED)?.1,
                [b'#' | b'\'', ..] => {
                    let quote: &[&str] = if self.wrapped {
                        &["'", ")", "."]
                    } else {
                        &["#program", "(", "'"]
                    };
                    let Some(remaining) = after(rest, quote) else {
                        return Ok(());
                    };
                    self.wrapped = !self.wrapped;
                    remaining
                }
                _ => return Ok(()),
            };
            self.at = self.text.len() - remaining.len();
        }
    }

    fn classify(&self, rest: &str) -> (Class, usize) {
        let Some(first) = rest.chars().next() else {
            return (Class::End, 0);
        };
        let digit_follows = rest[first.len_utf8()..].starts_with(|c: char| c.is_ascii_digit());
        match first {
            '0'..='9' => (Class::Number, number_length(rest)),
            '.' if digit_follows && !self.text[..self.at].ends_with(|c| is_word(c) || c == ')') => {
                (Class::Number, number_length(rest))
            }
            '"' => quoted(rest, Class::Str),
            '\'' => quoted(rest, Class::Quoted),
            '#' => {
                let length = rest[1..]
                    .find(|c| !is_word(c))
                    .map_or(rest.len(), |end| end + 1);
                (
                    Class::Directive,
                    if rest.starts_with("#sum+") { 5 } else { length },
                )
            }
            _ if is_word(first) => {
                let primes = self.dialect == Dialect::Asp;
                let word = &rest[..rest
                    .find(|c| !(is_word(c) || primes && c == '\''))
                    .unwrap_or(rest.len())];
                let stem = word.trim_start_matches('_');
                let variable = stem.is_empty()
                    || stem.starts_with(char::is_uppercase)
                    || first == '_' && !primes;
                (
                    if variable {
                        Class::Variable
                    } else {
                        Class::Name
                    },
                    word.len(),
                )
            }
            '(' | ')' | ',' => (Class::Symbol, 1),
            _ => {
                let long = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
                (
                    Class::Symbol,
                    long.map_or(first.len_utf8(), |symbol| symbol.len()),
                )
            }
        }
    }
}

/// What follows clingo's `%* ... *%`, which may nest.
fn after_block_comment(text: &str) -> Option<&str> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"%*" => (depth, at) = (depth + 1, at + 2),
            b"*%" if depth == 1 => return Some(&text[at + 2..]),
            b"*%" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let run = |from: usize, test: fn(&u8) -> bool| {
        from + bytes[from..].iter().take_while(|byte| test(byte)).count()
    };
    if let [b'0', b'x' | b'o' | b'b', digit, ..] = bytes
        && digit.is_ascii_hexdigit()
    {
        return run(2, u8::is_ascii_hexdigit);
    }
    let mut end = run(0, u8::is_ascii_digit);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = run(end + 1, u8::is_ascii_digit);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            run(end + 2, u8::is_ascii_digit)
        }
        _ => end,
    }
}

fn quoted(text: &str, class: Class) -> (Class, usize) {
    let (bytes, mut at) = (text.as_bytes(), 1);
    loop {
        match bytes[at.min(bytes.len())..] {
            [] | [b'\n' | 0, ..] | [b'\\', 0, ..] => {
                return (Class::Broken("this quote is not closed on its line"), 1);
            }
            [b'\\', ..] => at += 2,
            [b'\'', b'\'', ..] if class == Class::Quoted => at += 2,
            [byte, ..] if byte == bytes[0] => return (class, at + 1),
            _ => at += 1,
        }
    }
}

/// The content of a string or quoted atom.
pub(crate) fn unquote(text: &str) -> String {
    let mut characters = text[1..text.len() - 1].chars();
    let mut content = String::new();
    while let Some(c) = characters.next() {
        content.extend(match c {
            '\\' => characters
                .next()
                .map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
            '\'' if text.starts_with('\'') => characters.next(),
            _ => Some(c),
        });
    }
    content
}

/// Whether `name` reads back as the same constant without quotes.
pub(crate) fn is_bare_name(name: &str) -> bool {
    let token = Lexer::new(name, FileId::default(), 0, Dialect::Asp).next();
    token.class == Class::Name && token.text == name && name != "not"
}
