//! Terms to text, with the parentheses that both dialects need to read them back.

use std::fmt::{self, Display, Formatter};

use super::Joined;
use crate::lexer::is_bare_name;
use crate::{BinaryOp, Signature, Term, UnaryOp, prolog};

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(f),
            Self::Long(value) => value.fmt(f),
            Self::Real(value) if value.to_i32().is_some() => write!(f, "{value}.0"),
            Self::Real(value) => value.fmt(f),
            Self::Str(text) => write_quoted(f, text, '"'),
            Self::Var(name) => f.write_str(name),
            Self::Infimum => f.write_str("#inf"),
            Self::Supremum => f.write_str("#sup"),
            Self::Call(name, arguments) => write!(f, "@{name}({})", Joined(arguments, ",")),
            Self::Func(name, arguments) => prolog::print::write(f, name, arguments)
                .unwrap_or_else(|| write_function(f, name, arguments)),
            Self::Pool(atoms) if self.is_atom() => write_pool_of_atoms(f, atoms),
            Self::Pool(items) => write!(f, "({})", Joined(items, ";")),
            Self::Unary(op, operand) => write_unary(f, *op, operand),
            Self::Binary(op, left, right) => write_binary(f, *op, left, right),
        }
    }
}

impl Display for Signature<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_predicate(f, *self)?;
        write!(f, "/{}", self.arity)
    }
}

fn write_function(f: &mut Formatter<'_>, name: &str, arguments: &[Term]) -> fmt::Result {
    match (name, arguments) {
        ("", [only]) => write!(f, "({only},)"),
        ("", _) => write!(f, "({})", Joined(arguments, ",")),
        (_, []) => write_name(f, name),
        _ => {
            write_name(f, name)?;
            write!(f, "({})", Joined(arguments, ","))
        }
    }
}

/// Writes `p(1;2)`. Clingo would not take `(p(1);p(2))` for an atom.
fn write_pool_of_atoms(f: &mut Formatter<'_>, atoms: &[Term]) -> fmt::Result {
    let predicate = atoms[0].signature().expect("an atom has a predicate");
    write_predicate(f, predicate)?;

    let lists: Vec<_> = atoms
        .iter()
        .map(|atom| Joined(atom.arguments(), ","))
        .collect();
    write!(f, "({})", Joined(&lists, ";"))
}

fn write_unary(f: &mut Formatter<'_>, op: UnaryOp, operand: &Term) -> fmt::Result {
    let symbol = match op {
        UnaryOp::Abs => return write!(f, "|({operand})|"),
        UnaryOp::Minus => "-",
        UnaryOp::BitNot => "~",
        UnaryOp::Not => "\\+",
    };
    match operand {
        Term::Binary(..) => write!(f, "{symbol}({operand})"),
        _ => write!(f, "{symbol}{operand}"),
    }
}

fn write_binary(f: &mut Formatter<'_>, op: BinaryOp, left: &Term, right: &Term) -> fmt::Result {
    match left {
        // A power groups to the right, and the dialects differ on `-X**2`.
        Term::Binary(..) | Term::Unary(..) if op == BinaryOp::Power => write!(f, "({left})")?,
        Term::Binary(inner, ..) if inner.precedence() < op.precedence() => write!(f, "({left})")?,
        _ => left.fmt(f)?,
    }
    f.write_str(op.symbol())?;
    match right {
        Term::Binary(inner, ..) if inner.precedence() <= op.precedence() => write!(f, "({right})"),
        _ => right.fmt(f),
    }
}

/// Writes the sign and the name of a predicate.
fn write_predicate(f: &mut Formatter<'_>, predicate: Signature) -> fmt::Result {
    if predicate.negated {
        f.write_str("-")?;
    }
    write_name(f, predicate.name)
}

fn write_name(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    if is_bare_name(name) {
        f.write_str(name)
    } else {
        write_quoted(f, name, '\'')
    }
}

fn write_quoted(f: &mut Formatter<'_>, text: &str, mark: char) -> fmt::Result {
    let escaped = text
        .replace('\\', "\\\\")
        .replace('\n', "\\n")
        .replace(mark, &format!("\\{mark}"));
    write!(f, "{mark}{escaped}{mark}")
}

#[cfg(test)]
mod tests {
    use crate::parser::Parser;
    use crate::{Dialect, Sources};

    fn reprinted(text: &str, dialect: Dialect) -> String {
        let mut sources = Sources::default();
        let file = sources.add("", text);
        let mut parser = Parser::new(&sources, sources.whole(file), dialect);
        parser.term().unwrap().to_string()
    }

    #[test]
    fn parentheses_show_how_operators_group() {
        for (text, printed) in [
            ("(1-2)-(3-4)", "1-2-(3-4)"),
            ("(1+2)*3+(4*5)", "(1+2)*3+4*5"),
            ("2**3**4", "2**(3**4)"),
            ("(2**3)**4", "(2**3)**4"),
            ("1..(2^(3?(4&5)))", "1..2^3 ? 4&5"),
            ("((1),(2,),(,))", "(1,(2,),())"),
            ("-p(1;2,3)", "-p(1;2,3)"),
        ] {
            assert_eq!(reprinted(text, Dialect::Asp), printed);
        }
    }

    #[test]
    fn the_dialects_differ_on_the_sign_of_a_power() {
        assert_eq!(reprinted("-X**2", Dialect::Asp), "(-X)**2");
        assert_eq!(reprinted("-X**2", Dialect::Prolog), "-(X**2)");
    }
}
