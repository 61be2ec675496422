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
        let extension = path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("pl") || extension.eq_ignore_ascii_case("cpl") {
            Self::Prolog
        } else {
            Self::Asp
        }
    }
}

/// What kind of text a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// The name of a constant, function or predicate, or a keyword such as `not`.
    Name,
    /// Prolog's `'quoted atom'`.
    Quoted,
    Variable,
    Number,
    /// A string in double quotes.
    Str,
    /// A word that starts with `#`.
    Directive,
    /// An operator or punctuation.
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
///
/// `||` and `?-` are not among them, since clingo reads two tokens in `||X||` and in `1?-2`.
const SYMBOLS: [&str; 27] = [
    "?::", "\\==", "=:=", "=\\=", "=..", "@=<", "@>=", "-->", "::", ":-", ":~", "..", "\\+", "\\=",
    "==", "=<", "=>", "<=", ">=", "!=", "<>", "**", "//", "->", "@<", "@>", "&&",
];

const UNCLOSED_COMMENT: &str = "this comment is never closed";
const UNCLOSED_QUOTE: &str = "this quote is not closed on its line";

pub(crate) struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    dialect: Dialect,
    /// Inside PASTA's `#program('...').`, whose quotes are skipped like comments.
    wrapped: bool,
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

    /// The next token. After a broken one, and after the last, there is only [`Class::End`].
    pub fn next(&mut self) -> Token<'a> {
        let (class, length) = match self.skip_blanks() {
            Ok(()) => self.classify(&self.text[self.at..]),
            Err(why) => (Class::Broken(why), "/*".len()),
        };

        let range = self.at..self.at + length;
        self.at = match class {
            Class::Broken(_) => self.text.len(),
            _ => range.end,
        };
        Token {
            class,
            text: &self.text[range.clone()],
            span: Span::new(self.file, range),
        }
    }

    /// Skips spaces and comments. At a comment that is never closed, it stops and says so.
    fn skip_blanks(&mut self) -> Result<(), &'static str> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();

            let remaining = match rest.as_bytes() {
                [b'%', b'*', ..] if self.dialect == Dialect::Asp => {
                    after_block_comment(rest).ok_or(UNCLOSED_COMMENT)?
                }
                [b'%', ..] | [b'#', b'!', ..] => after_line(rest),
                [b'/', b'*', ..] => {
                    let (_, remaining) = rest[2..].split_once("*/").ok_or(UNCLOSED_COMMENT)?;
                    remaining
                }
                [b'#' | b'\'', ..] => match self.after_wrapping_quote(rest) {
                    Some(remaining) => remaining,
                    None => return Ok(()),
                },
                _ => return Ok(()),
            };
            self.at = self.text.len() - remaining.len();
        }
    }

    /// What follows the opening or the closing of `#program('...').`, if `rest` starts with it.
    fn after_wrapping_quote(&mut self, mut rest: &'a str) -> Option<&'a str> {
        let pieces = if self.wrapped {
            ["'", ")", "."]
        } else {
            ["#program", "(", "'"]
        };
        for piece in pieces {
            rest = rest.trim_start().strip_prefix(piece)?;
        }

        self.wrapped = !self.wrapped;
        Some(rest)
    }

    /// The class and the length in bytes of the token with which `rest` starts.
    fn classify(&self, rest: &str) -> (Class, usize) {
        let Some(first) = rest.chars().next() else {
            return (Class::End, 0);
        };
        match first {
            '0'..='9' => (Class::Number, number_length(rest)),
            '.' if self.starts_decimal(rest) => (Class::Number, number_length(rest)),
            '"' => quoted(rest, Class::Str),
            '\'' => quoted(rest, Class::Quoted),
            '#' if rest.starts_with("#sum+") => (Class::Directive, "#sum+".len()),
            '#' => (Class::Directive, 1 + run_length(&rest[1..], is_word)),
            _ if is_word(first) => self.word(rest),
            // The commonest symbols start no longer one, and need no search.
            '(' | ')' | ',' => (Class::Symbol, 1),
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Class::Symbol, symbol.len()),
                None => (Class::Symbol, first.len_utf8()),
            },
        }
    }

    /// Whether the point at the start of `rest` is that of `.5`, and not the stop in `{a}.1{b}.`
    fn starts_decimal(&self, rest: &str) -> bool {
        let can_end_statement = |c: char| is_word(c) || ")}\"|".contains(c);
        let digit_follows = rest[1..].starts_with(|c: char| c.is_ascii_digit());
        digit_follows && !self.text[..self.at].ends_with(can_end_statement)
    }

    /// A name or a variable. Clingo's may hold primes, and the first letter tells them apart.
    fn word(&self, rest: &str) -> (Class, usize) {
        let is_prolog = self.dialect == Dialect::Prolog;
        let length = run_length(rest, |c| is_word(c) || c == '\'' && !is_prolog);

        let stem = rest[..length].trim_start_matches(['_', '\'']);
        let is_variable = stem.is_empty()
            || stem.starts_with(char::is_uppercase)
            || is_prolog && rest.starts_with('_');
        if is_variable {
            (Class::Variable, length)
        } else {
            (Class::Name, length)
        }
    }
}

pub(crate) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length in bytes of the longest start of `text` whose characters pass `test`.
pub(crate) fn run_length(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// What follows the first line.
fn after_line(text: &str) -> &str {
    match text.split_once('\n') {
        Some((_, rest)) => rest,
        None => "",
    }
}

/// What a lone `%` does inside a block comment.
#[derive(Clone, Copy, PartialEq)]
enum Percent {
    HidesLine,
    IsText,
}

/// What follows clingo's `%* ... *%`, which may nest.
///
/// To clingo, a `%` inside the comment hides the rest of its line, and with it any `*%`. Where that
/// leaves the comment open, as in `%* 50% *%`, clingo has no reading and the `%` is plain text.
fn after_block_comment(text: &str) -> Option<&str> {
    after_nested_comments(text, Percent::HidesLine)
        .or_else(|| after_nested_comments(text, Percent::IsText))
}

fn after_nested_comments(text: &str, percent: Percent) -> Option<&str> {
    let mut depth = 0;
    let mut rest = text;
    loop {
        rest = &rest[rest.find(['%', '*'])?..];
        if let Some(inside) = rest.strip_prefix("%*") {
            depth += 1;
            rest = inside;
        } else if let Some(outside) = rest.strip_prefix("*%") {
            depth -= 1;
            rest = outside;
        } else if rest.starts_with('%') && percent == Percent::HidesLine {
            rest = after_line(rest);
        } else {
            rest = &rest[1..];
        }

        if depth == 0 {
            return Some(rest);
        }
    }
}

/// The length of `0x1f`, `12`, `1.5`, `.5` or `1e-3` at the start of `text`.
pub(crate) fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    if let [b'0', b'x' | b'o' | b'b', digit, ..] = bytes
        && digit.is_ascii_hexdigit()
    {
        let prefix = "0x".len();
        return prefix + run_length(&text[prefix..], |c| c.is_ascii_hexdigit());
    }

    let end_of_digits = |from: usize| from + run_length(&text[from..], |c| c.is_ascii_digit());
    let mut end = end_of_digits(0);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = end_of_digits(end + ".".len());
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end_of_digits(end + "e".len()),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end_of_digits(end + "e+".len()),
        _ => end,
    }
}

/// The string or quoted atom with which `text` starts.
pub(crate) fn quoted(text: &str, class: Class) -> (Class, usize) {
    let bytes = text.as_bytes();
    let mark = bytes[0];
    let mut at = 1;
    loop {
        match bytes[at..] {
            // Clingo's strings end at a NUL, so none may hold one.
            [] | [b'\n' | 0, ..] | [b'\\'] | [b'\\', 0, ..] => {
                return (Class::Broken(UNCLOSED_QUOTE), 1);
            }
            [b'\\', ..] => at += 2,
            [b'\'', b'\'', ..] if class == Class::Quoted => at += 2,
            [byte, ..] if byte == mark => return (class, at + 1),
            _ => at += 1,
        }
    }
}

/// The content of a string or quoted atom.
pub(crate) fn unquote(text: &str) -> String {
    let mut characters = text[1..text.len() - 1].chars();
    let mut content = String::new();
    while let Some(character) = characters.next() {
        let is_escape = character == '\\' || character == '\'' && text.starts_with('\'');
        if !is_escape {
            content.push(character);
            continue;
        }

        match characters.next().expect("a token ends after its escapes") {
            'n' => content.push('\n'),
            't' => content.push('\t'),
            escaped => content.push(escaped),
        }
    }
    content
}

/// Whether `name` reads back as the same constant without quotes.
pub(crate) fn is_bare_name(name: &str) -> bool {
    let token = Lexer::new(name, FileId::default(), 0, Dialect::Asp).next();
    token.class == Class::Name && token.text == name && name != "not"
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tokens of `text`, with a space between them.
    fn tokens(text: &str) -> String {
        let mut lexer = Lexer::new(text, FileId::default(), 0, Dialect::Asp);
        let tokens = std::iter::repeat_with(|| lexer.next())
            .take_while(|token| token.class != Class::End)
            .map(|token| token.text);
        tokens.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_point_is_a_decimal_a_stop_or_an_interval() {
        assert_eq!(
            tokens("a. .5::b(1..2).1{c}.1e-3"),
            "a . .5 :: b ( 1 .. 2 ) . 1 { c } . 1e-3"
        );
    }

    #[test]
    fn comments_end_where_clingo_ends_them() {
        assert_eq!(tokens("#!/usr/bin/env clingo\na #! b\nc"), "a c");
        assert_eq!(tokens("%* a %* b *% c *% d"), "d");
        assert_eq!(tokens("%* a % b *% c\n *% d"), "d");
        assert_eq!(tokens("%* 50% *% a %* b *% c"), "a c");
    }

    #[test]
    fn escapes_are_resolved() {
        assert_eq!(unquote(r#""a\"\\\n'""#), "a\"\\\n'");
        assert_eq!(unquote(r"'It''s\t'"), "It's\t");
    }
}
