//! Lists and operators to text that the reader takes back.
//!
//! Only operators of symbols are written between their operands. One of letters, such as `mod`,
//! may as well be a function of an answer set program, and Prolog reads `mod(a,b)` too.

use std::fmt::{self, Formatter};

use super::operators::Priority;
use super::token::is_symbol;
use super::{ARGUMENT, LIST, NIL, Operators};
use crate::{Joined, Term};

/// Writes the function `name(arguments)` if it is a list or an operation.
pub(crate) fn write(f: &mut Formatter<'_>, name: &str, arguments: &[Term]) -> Option<fmt::Result> {
    match (name, arguments) {
        (NIL, []) => Some(f.write_str(NIL)),
        (LIST, [items @ .., tail]) if !items.is_empty() => Some(match tail.as_name() {
            Some(NIL) => write!(f, "[{}]", Joined(items, ",")),
            _ => write!(f, "[{}|{tail}]", Joined(items, ",")),
        }),
        _ => {
            let priority = priority(name, arguments)?;
            Some(write_operation(f, name, arguments, priority, ARGUMENT))
        }
    }
}

/// That of `name(arguments)`, if it is written as an operation.
fn priority(name: &str, arguments: &[Term]) -> Option<Priority> {
    if !name.starts_with(|c| is_symbol(c) || c == ',' || c == ';') {
        return None;
    }
    let uses = Operators::standard().uses(name);
    match arguments.len() {
        1 => uses.prefix,
        2 => uses.infix,
        _ => None,
    }
}

/// Writes an operation, in parentheses if its `priority` is more than `most`.
fn write_operation(
    f: &mut Formatter<'_>,
    name: &str,
    operands: &[Term],
    priority: Priority,
    most: u16,
) -> fmt::Result {
    let (last, before) = operands.split_last().expect("an operator has an operand");
    if priority.own > most {
        f.write_str("(")?;
    }
    if let [left] = before {
        write_operand(f, left, priority.left)?;
    }
    f.write_str(name)?;

    // Else `-(1)` would be a number, and `a= -b` one run of symbols.
    let is_number = matches!(
        first_leaf(last),
        Term::Int(_) | Term::Long(_) | Term::Real(_)
    );
    if starts_with_symbol(last) || before.is_empty() && (is_number || is_operation(last)) {
        f.write_str(" ")?;
    }
    write_operand(f, last, priority.right)?;

    if priority.own > most {
        f.write_str(")")?;
    }
    Ok(())
}

fn write_operand(f: &mut Formatter<'_>, term: &Term, most: u16) -> fmt::Result {
    match term.parts() {
        Some((name, operands)) => match priority(name, operands) {
            Some(priority) => write_operation(f, name, operands, priority, most),
            // In quotes, `is` or `mod` is not taken for the operator.
            None if operands.is_empty() && is_word_operator(name) => write!(f, "'{name}'"),
            None => write!(f, "{term}"),
        },
        None => write!(f, "{term}"),
    }
}

fn is_word_operator(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && Operators::standard().knows(name)
}

fn is_operation(term: &Term) -> bool {
    term.parts()
        .is_some_and(|(name, operands)| priority(name, operands).is_some())
}

/// The part of `term` that is written first, below all infix operators.
fn first_leaf(mut term: &Term) -> &Term {
    while let [left, _] = term.arguments()
        && is_operation(term)
    {
        term = left;
    }
    term
}

fn starts_with_symbol(term: &Term) -> bool {
    match first_leaf(term) {
        Term::Int(value) => *value < 0,
        Term::Long(value) => *value < 0,
        Term::Real(value) => value.to_f64() < 0.0,
        leaf => is_operation(leaf),
    }
}

#[cfg(test)]
mod tests {
    use crate::prolog::{CLAUSE, Operators, Reader};
    use crate::{FileId, Term};

    fn read(text: &str) -> Term {
        let operators = Operators::standard().clone();
        let mut reader = Reader::new(text, FileId::default(), 0, operators);
        let term = reader.term(CLAUSE).unwrap();
        assert_eq!(reader.end, text.len(), "{text}");
        term
    }

    #[test]
    fn terms_are_read_by_priority_and_come_back() {
        for (text, printed) in [
            ("(1-2)-(3-4)", "1-2-(3-4)"),
            ("a^(b^c)+(a^b)^c", "a^b^c+(a^b)^c"),
            ("-(1) - -1 - (-a)", "- 1- -1- -a"),
            ("-((a,b))", "- (a,b)"),
            (
                "f((a,b;c), \\+ x = y, X is 1 mod 2)",
                "f((a,b;c),\\+ x=y,is(X,mod(1,2)))",
            ),
            ("[a, 'B', \"s\", [] | T]", "[a,'B',\"s\",[]|T]"),
            (
                "[1.0, 1e10, 10000000000, 0'a, 0x10]",
                "[1.0,10000000000.0,10000000000,97,16]",
            ),
            ("op(+, - , mod) = (is)", "op('+','-',mod)='is'"),
            ("a:1/2", "a:1/2"),
        ] {
            let term = read(text);
            assert_eq!(term.to_string(), printed);
            assert_eq!(read(printed), term, "{text}");
        }
    }
}
