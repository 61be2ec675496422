//! Terms, by precedence climbing.

use super::{MAX_OPERATORS, Parser};
use crate::lexer::{Class, Token, unquote};
use crate::{BinaryOp, Dialect, Fault, Number, Result, Term, UnaryOp};

impl Parser<'_> {
    pub fn term(&mut self) -> Result<Term> {
        self.operation(0)
    }

    /// A term that can stand as an atom.
    pub fn atom(&mut self) -> Result<Term> {
        let start = self.peek().span;
        let term = self.operand()?;
        self.as_atom(term, start)
    }

    pub(super) fn as_atom(&self, term: Term, start: crate::Span) -> Result<Term> {
        let fault = |help: &str| Fault::new(self.since(start), "expected an atom").help(help);
        match term {
            _ if term.is_atom() => Ok(term),
            Term::Var(_) => Err(fault(
                "this is a variable; atoms start with a lower-case letter or stand in 'quotes'",
            )),
            _ => Err(fault(
                "an atom is a name with optional arguments, such as `edge(1,2)`",
            )),
        }
    }

    /// `[low, high]`.
    pub fn interval(&mut self) -> Result<[Term; 2]> {
        let start = self.peek().span;
        let ends = self.enclosed(["[", ",", "]"], Self::term)?;
        ends.try_into().map_err(|_| {
            Fault::new(self.since(start), "an interval has two ends")
                .help("write it as `[0.2, 0.7]`")
        })
    }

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

    fn operation(&mut self, weakest: u8) -> Result<Term> {
        let mut left = self.operand()?;
        while let Some(op) = self
            .binary_operator()
            .filter(|op| op.precedence() >= weakest)
        {
            let span = self.advance().span;
            self.operators += 1;
            if self.operators > MAX_OPERATORS {
                return Err(Fault::new(
                    span,
                    format!("this statement has more than {MAX_OPERATORS} operators"),
                ));
            }
            let right = self.nested(|parser| {
                parser.operation(op.precedence() + u8::from(op != BinaryOp::Power))
            })?;
            left = Term::binary(op, left, right);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Term> {
        let token = self.peek();
        let rule: fn(&mut Self, Token) -> Result<Term> = match (token.class, token.text) {
            (Class::Number, _) => |_, token| number(token, false),
            (Class::Variable, _) => |parser, token| {
                if parser.sees("(") {
                    let help = "names of predicates and functions start with a lower-case letter";
                    return Err(
                        Fault::new(token.span, format!("`{}` is a variable", token.text))
                            .help(help),
                    );
                }
                Ok(Term::Var(token.text.to_owned()))
            },
            (Class::Str, _) => |_, token| Ok(Term::Str(unquote(token.text))),
            (_, "not" | "\\+") => |parser, _| parser.unary(UnaryOp::Not),
            (Class::Name, _) => |parser, token| parser.function(token.text.to_owned(), token),
            (Class::Quoted, "''") => {
                |_, token| Err(Fault::new(token.span, "an atom cannot be empty"))
            }
            (Class::Quoted, _) => |parser, token| parser.function(unquote(token.text), token),
            (_, "#inf" | "#infimum") => |_, _| Ok(Term::Infimum),
            (_, "#sup" | "#supremum") => |_, _| Ok(Term::Supremum),
            (_, "-") => |parser, _| parser.negative(),
            (_, "~") => |parser, _| parser.unary(UnaryOp::BitNot),
            (_, "|") => |parser, _| {
                let inner = parser.nested(|parser| parser.separated(&[";"], Self::term))?;
                parser.expect("|")?;
                Ok(Term::Unary(UnaryOp::Abs, Box::new(pool(inner))))
            },
            (_, "(") => |parser, _| parser.arguments(""),
            _ => return Err(self.unexpected("a term")),
        };
        self.advance();
        rule(self, token)
    }

    fn unary(&mut self, op: UnaryOp) -> Result<Term> {
        Ok(Term::Unary(op, Box::new(self.nested(Self::operand)?)))
    }

    fn negative(&mut self) -> Result<Term> {
        if self.peek().class == Class::Number {
            return number(self.advance(), true);
        }
        let minus = |term: Term| match term {
            Term::Unary(UnaryOp::Minus, inner) if matches!(*inner, Term::Func(..)) => *inner,
            term => Term::Unary(UnaryOp::Minus, Box::new(term)),
        };
        Ok(match self.nested(Self::operand)? {
            Term::Pool(items) => Term::Pool(items.into_iter().map(minus).collect()),
            Term::Int(value) => Term::Int(-value),
            Term::Real(value) => Term::number(Number::ZERO - *value),
            term => minus(term),
        })
    }

    fn function(&mut self, name: String, token: Token) -> Result<Term> {
        if !self.eat("(") {
            return Ok(Term::Func(name, Vec::new()));
        }
        if self.dialect == Dialect::Prolog
            && ["findall", "bagof", "setof", "aggregate_all"].contains(&token.text)
        {
            let help = "use an aggregate, such as `N = #count { X : p(X) }`";
            return Err(Fault::new(token.span, format!("`{name}` is not supported")).help(help));
        }
        self.arguments(&name)
    }

    /// What follows `name(`. With no name, one term without a comma is just that term.
    fn arguments(&mut self, name: &str) -> Result<Term> {
        let alternative = |parser: &mut Self| {
            let (mut items, mut comma) = (Vec::with_capacity(2), false);
            while !parser.sees(")") && !parser.sees(";") && (items.is_empty() || comma) {
                items.push(parser.term()?);
                comma = parser.eat(",");
            }
            match items.len() {
                _ if comma && !name.is_empty() => Err(parser.unexpected("a term")),
                1 if name.is_empty() && !comma => Ok(items.remove(0)),
                _ => Ok(Term::func(name, items)),
            }
        };
        let alternatives = self.nested(|parser| parser.separated(&[";"], alternative))?;
        if self.eat(")") {
            Ok(pool(alternatives))
        } else {
            Err(self.unexpected("`,` or `)`"))
        }
    }
}

fn pool(mut items: Vec<Term>) -> Term {
    if items.len() == 1 {
        items.remove(0)
    } else {
        Term::Pool(items)
    }
}

fn number(token: Token, negative: bool) -> Result<Term> {
    let (digits, radix) = match token.text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        Some(("0b", digits)) => (digits, 2),
        _ => (token.text, 10),
    };
    if radix == 10 && digits.contains(['.', 'e', 'E']) {
        let value = Number::parse(digits)
            .ok_or_else(|| Fault::new(token.span, "this number does not fit a 64-bit float"))?;
        return Ok(Term::number(if negative {
            Number::ZERO - value
        } else {
            value
        }));
    }
    i32::from_str_radix(digits, radix).map(|value| Term::Int(if negative { -value } else { value })).map_err(|_| {
        Fault::new(token.span, "this is not an integer of 32 bits").help(
            "integers range from -2147483647 to 2147483647; quote a long identifier, or write a large number as `1e10`",
        )
    })
}
