//! Terms, by precedence climbing.
//!
//! The precedences are clingo's, in which `-X**2` is `(-X)**2`. In the Prolog dialect, `^` is a
//! power too, and a power binds tighter than a minus sign that is not part of a number.

use super::{Brackets, Parser};
use crate::ast::Interval;
use crate::lexer::{Class, Token, unquote};
use crate::prolog::ARGUMENT;
use crate::{BinaryOp, Dialect, Fault, Number, Result, Span, Term, UnaryOp};

impl Parser<'_> {
    pub fn term(&mut self) -> Result<Term> {
        self.operation(0)
    }

    /// A term that can stand as an atom.
    pub fn atom(&mut self) -> Result<Term> {
        let start = self.peek().span;
        let term = match self.in_prolog(|reader| reader.term(ARGUMENT)) {
            Some(Ok(term)) => term,
            // What only clingo can read, such as an interval, sends the program to it.
            Some(Err(fault)) => self.operand().map_err(|_| fault)?,
            None => self.operand()?,
        };
        self.require_atom(term, start)
    }

    /// Checks that `term`, which was just read from `start` on, is an atom.
    pub(super) fn require_atom(&self, term: Term, start: Span) -> Result<Term> {
        if term.is_atom() {
            return Ok(term);
        }

        let help = match term {
            Term::Var(_) => {
                "this is a variable; atoms start with a lower-case letter or stand in 'quotes'"
            }
            _ => "an atom is a name with optional arguments, such as `edge(1,2)`",
        };
        Err(Fault::new(self.since(start), "expected an atom").help(help))
    }

    /// `[low, high]`.
    pub fn interval(&mut self) -> Result<Interval<Term>> {
        let start = self.peek().span;
        let ends = self.enclosed(Brackets::SQUARE, Self::term)?;
        let Ok([low, high]) = <[Term; 2]>::try_from(ends) else {
            let fault = Fault::new(self.since(start), "an interval has two ends");
            return Err(fault.help("write it as `[0.2, 0.7]`"));
        };
        Ok(Interval { low, high })
    }

    /// The operator that the next token is, if any.
    fn binary_operator(&mut self) -> Option<BinaryOp> {
        Some(match self.peek().text {
            ".." => BinaryOp::Range,
            "^" if self.dialect == Dialect::Prolog => BinaryOp::Power,
            "^" => BinaryOp::BitXor,
            "?" => BinaryOp::BitOr,
            "&" => BinaryOp::BitAnd,
            "+" => BinaryOp::Add,
            "-" => BinaryOp::Subtract,
            "*" => BinaryOp::Multiply,
            "/" => BinaryOp::Divide,
            "//" => BinaryOp::WholeDivide,
            "\\" | "rem" => BinaryOp::Remainder,
            "mod" => BinaryOp::Modulo,
            "**" => BinaryOp::Power,
            _ => return None,
        })
    }

    /// A term whose operators outside parentheses have at least the precedence `weakest`.
    fn operation(&mut self, weakest: u8) -> Result<Term> {
        let mut left = self.operand()?;
        while let Some(op) = self.binary_operator()
            && op.precedence() >= weakest
        {
            self.take_operator()?;

            // A power groups to the right, and all other operators to the left.
            let weakest_on_right = match op {
                BinaryOp::Power => op.precedence(),
                _ => op.precedence() + 1,
            };
            let right = self.nested(|parser| parser.operation(weakest_on_right))?;
            left = Term::binary(op, left, right);
        }
        Ok(left)
    }

    fn take_operator(&mut self) -> Result<()> {
        let span = self.advance().span;
        self.progress.operators += 1;

        let limit = self.limits.operators;
        if self.progress.operators > limit {
            let message = format!("this statement has more than {limit} operators");
            return Err(Fault::new(span, message));
        }
        Ok(())
    }

    /// A term without a binary operator outside its parentheses.
    pub(super) fn operand(&mut self) -> Result<Term> {
        let start = self.progress;
        let token = self.advance();
        match (token.class, token.text) {
            (Class::Number, _) => number(token),
            (Class::Variable, _) => self.variable(token),
            (Class::Str, _) => Ok(Term::Str(unquote(token.text))),
            (_, "not" | "\\+") => self.unary(UnaryOp::Not),
            (Class::Name, _) => self.function(token.text),
            (Class::Quoted, "''") => Err(Fault::new(token.span, "an atom cannot be empty")),
            (Class::Quoted, _) => self.function(&unquote(token.text)),
            (_, "#inf" | "#infimum") => Ok(Term::Infimum),
            (_, "#sup" | "#supremum") => Ok(Term::Supremum),
            (_, "-") => self.negative(),
            (_, "~") => self.unary(UnaryOp::BitNot),
            (_, "|") => self.absolute(),
            (_, "(") => self.arguments(""),
            _ => {
                self.progress = start;
                Err(self.unexpected("a term"))
            }
        }
    }

    fn variable(&mut self, token: Token) -> Result<Term> {
        if self.sees("(") {
            let fault = Fault::new(token.span, format!("`{}` is a variable", token.text));
            let help = "names of predicates and functions start with a lower-case letter";
            return Err(fault.help(help));
        }
        Ok(Term::Var(token.text.to_owned()))
    }

    /// What follows the operator `op`.
    fn unary(&mut self, op: UnaryOp) -> Result<Term> {
        let operand = self.nested(Self::operand)?;
        Ok(Term::Unary(op, Box::new(operand)))
    }

    /// What follows the first bar of `|X|`.
    fn absolute(&mut self) -> Result<Term> {
        let alternatives = self.nested(|parser| parser.separated(&[";"], Self::term))?;
        self.expect("|")?;
        Ok(Term::Unary(UnaryOp::Abs, Box::new(pool(alternatives))))
    }

    /// What follows a minus sign.
    fn negative(&mut self) -> Result<Term> {
        let operand = if self.peek().class == Class::Number {
            number(self.advance())?
        } else if self.dialect == Dialect::Prolog {
            self.nested(|parser| parser.operation(BinaryOp::Power.precedence()))?
        } else {
            self.nested(Self::operand)?
        };

        Ok(match operand {
            Term::Int(value) => Term::Int(-value),
            Term::Real(value) => Term::number(Number::ZERO - *value),
            // A pool of atoms stays one, so that `-p(1;2)` can be a head.
            Term::Pool(items) => Term::Pool(items.into_iter().map(minus).collect()),
            term => minus(term),
        })
    }

    /// A constant or function, whose name was just read.
    fn function(&mut self, name: &str) -> Result<Term> {
        if !self.eat("(") {
            return Ok(Term::func(name, Vec::new()));
        }
        self.arguments(name)
    }

    /// What follows `name(`, or a lone `(` if the name is empty.
    fn arguments(&mut self, name: &str) -> Result<Term> {
        let term = self.nested(|parser| parser.argument_lists(name))?;
        if !self.eat(")") {
            return Err(self.unexpected("`,` or `)`"));
        }
        Ok(term)
    }

    /// The alternatives between parentheses. Most terms have one, which needs no list.
    fn argument_lists(&mut self, name: &str) -> Result<Term> {
        let first = self.argument_list(name)?;
        if !self.eat(";") {
            return Ok(first);
        }
        let mut alternatives = self.separated(&[";"], |parser| parser.argument_list(name))?;
        alternatives.insert(0, first);
        Ok(Term::Pool(alternatives))
    }

    /// One alternative between parentheses: `(1)` is a number, `(1,)` a tuple, and `f(1,)` a slip.
    fn argument_list(&mut self, name: &str) -> Result<Term> {
        const ENDS: [&str; 2] = [")", ";"];
        let is_tuple = name.is_empty();
        if self.sees_any(&ENDS) || is_tuple && self.eat(",") {
            return Ok(Term::func(name, Vec::new()));
        }

        let first = self.term()?;
        if is_tuple && !self.sees(",") {
            return Ok(first);
        }

        // Most atoms have one or two arguments, and a program may have millions of them.
        let mut items = Vec::with_capacity(2);
        items.push(first);
        while self.eat(",") {
            if is_tuple && self.sees_any(&ENDS) {
                break;
            }
            items.push(self.term()?);
        }
        Ok(Term::func(name, items))
    }
}

/// `-term`, where two classical negations cancel.
fn minus(term: Term) -> Term {
    match term {
        Term::Unary(UnaryOp::Minus, inner) if matches!(*inner, Term::Func(..)) => *inner,
        term => Term::Unary(UnaryOp::Minus, Box::new(term)),
    }
}

/// The pool of `alternatives`, or the only one.
fn pool(mut alternatives: Vec<Term>) -> Term {
    if alternatives.len() == 1 {
        alternatives.remove(0)
    } else {
        Term::Pool(alternatives)
    }
}

fn number(token: Token) -> Result<Term> {
    let (digits, radix) = match token.text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        Some(("0b", digits)) => (digits, 2),
        _ => (token.text, 10),
    };

    if radix == 10 && digits.contains(['.', 'e', 'E']) {
        return match Number::parse(digits) {
            Some(value) => Ok(Term::number(value)),
            None => Err(Fault::new(
                token.span,
                "this number does not fit a 64-bit float",
            )),
        };
    }

    let Ok(value) = i32::from_str_radix(digits, radix) else {
        let help = "integers range from -2147483647 to 2147483647; quote a long identifier, or \
                    write a large number as `1e10`";
        return Err(Fault::new(token.span, "this is not an integer of 32 bits").help(help));
    };
    Ok(Term::Int(value))
}
