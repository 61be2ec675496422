//! Tokens to terms, by operator precedence.
//!
//! A chain of infix operators is kept on a stack of its own, so that only brackets and prefix
//! operators make the reader recurse.

use std::sync::Arc;

use super::operators::Priority;
use super::token::{Class, Token};
use super::{LIST, NIL, Operators, is_meta_argument};
use crate::lexer::unquote;
use crate::{Fault, FileId, Limits, Number, Result, Span, Term};

/// The greatest priority of any term.
pub(crate) const CLAUSE: u16 = 1200;
/// The greatest priority of a term that commas separate from others.
pub(crate) const ARGUMENT: u16 = 999;

pub(crate) struct Reader<'a> {
    /// The text of the file, as far as it is to be read.
    pub(super) text: &'a str,
    pub(super) file: FileId,
    pub(super) operators: Arc<Operators>,
    pub(super) limits: Limits,
    /// The token that has not been taken yet.
    pub(super) next: Token<'a>,
    /// Where the last token that was taken ends.
    pub end: usize,
    /// Whether an argument had the form of clingo's pool, `p(1;2)`.
    pub saw_pool: bool,
    /// How many brackets and prefix operators enclose the next token.
    depth: usize,
}

/// A term, and what the operators around it need to know.
pub(super) struct Operand {
    pub term: Term,
    priority: u16,
    /// How deep it nests.
    height: usize,
}

impl Operand {
    pub fn leaf(term: Term) -> Self {
        Self {
            term,
            priority: 0,
            height: 0,
        }
    }
}

/// Whether a comma is the operator, or ends the term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comma {
    Joins,
    Separates,
}

/// An infix operator that waits for its right operand.
struct Pending<'a> {
    left: Operand,
    name: &'a str,
    priority: Priority,
}

impl<'a> Reader<'a> {
    /// A reader of `text` from the offset `start` on.
    pub fn new(text: &'a str, file: FileId, start: usize, operators: Arc<Operators>) -> Self {
        Self {
            next: Token::after(text, start, &operators),
            text,
            file,
            operators,
            limits: Limits::default(),
            end: start,
            saw_pool: false,
            depth: 0,
        }
    }

    /// Goes on at `offset`.
    pub(super) fn seek(&mut self, offset: usize) {
        self.end = offset;
        self.next = Token::after(self.text, offset, &self.operators);
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.next;
        self.seek(token.end());
        token
    }

    /// The token after the next one.
    pub(super) fn second(&self) -> Token<'a> {
        Token::after(self.text, self.next.end(), &self.operators)
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.next.text == text;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    /// From the offset `start` to the last token taken.
    pub(super) fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.end.max(start))
    }

    fn fault(&self, token: Token, message: impl Into<String>) -> Fault {
        Fault::new(Span::new(self.file, token.start..token.end()), message)
    }

    /// The error for the next token, where `wanted` should stand.
    pub(super) fn unexpected(&self, wanted: &str) -> Fault {
        match self.next.class {
            Class::Broken(why) => self.fault(self.next, why),
            Class::End => Fault::new(
                self.since(self.end),
                format!("expected {wanted}, found the end"),
            ),
            _ => {
                let found = crate::parser::visible(self.next.text);
                self.fault(self.next, format!("expected {wanted}, found `{found}`"))
            }
        }
    }

    /// A term whose priority is at most `most`.
    pub fn term(&mut self, most: u16) -> Result<Term> {
        Ok(self.operation(most, Comma::Joins)?.term)
    }

    pub(super) fn operation(&mut self, most: u16, comma: Comma) -> Result<Operand> {
        let first = self.operand(most, comma)?;
        self.operation_from(first, most, comma)
    }

    /// The term that starts with `first`, which has been read already.
    pub(super) fn operation_from(
        &mut self,
        first: Operand,
        most: u16,
        comma: Comma,
    ) -> Result<Operand> {
        let mut pending: Vec<Pending> = Vec::new();
        let mut last = first;
        while let Some((priority, is_infix)) = self.operator(most, comma) {
            while let Some(earlier) = pending.pop_if(|top| top.priority.right < priority.own) {
                last = self.applied(earlier.name, earlier.priority, [earlier.left, last])?;
            }
            if last.priority > priority.left {
                let message = format!("`{}` clashes with the operator before it", self.next.text);
                return Err(self.fault(self.next, message).help("add parentheses"));
            }

            let name = self.advance().text;
            if is_infix {
                pending.push(Pending {
                    left: last,
                    name,
                    priority,
                });
                last = self.operand(priority.right, comma)?;
            } else {
                last = self.applied(name, priority, [last])?;
            }
        }

        while let Some(earlier) = pending.pop() {
            last = self.applied(earlier.name, earlier.priority, [earlier.left, last])?;
        }
        Ok(last)
    }

    /// The priority of the next token, if it can follow an operand, and whether it is infix.
    fn operator(&self, most: u16, comma: Comma) -> Option<(Priority, bool)> {
        let is_comma = comma == Comma::Joins && self.next.text == ",";
        if self.next.class != Class::Name && !is_comma {
            return None;
        }
        let uses = self.operators.uses(self.next.text);
        let priority = uses.infix.or(uses.postfix)?;
        (priority.own <= most).then_some((priority, uses.infix.is_some()))
    }

    fn applied<const N: usize>(
        &self,
        name: &str,
        priority: Priority,
        operands: [Operand; N],
    ) -> Result<Operand> {
        let height = operands.iter().map(|operand| operand.height).max();
        let height = height.unwrap_or(0) + 1;
        if height > self.limits.operators {
            let limit = self.limits.operators;
            let message = format!("this statement has more than {limit} operators in a chain");
            return Err(self.fault(self.next, message));
        }
        Ok(Operand {
            term: Term::func(name, operands.map(|operand| operand.term).into()),
            priority: priority.own,
            height,
        })
    }

    /// A term without an infix operator at its top.
    fn operand(&mut self, most: u16, comma: Comma) -> Result<Operand> {
        let token = self.next;
        let term = match (token.class, token.text) {
            (Class::Number, _) => self.number(token, "")?,
            (Class::Variable, _) => Term::Var(token.text.to_owned()),
            (Class::Text, _) => Term::Str(unquote(token.text)),
            (Class::Name, "&") if self.second().class == Class::Name => {
                return Err(self.fault(token, "theory atoms are not supported"));
            }
            (Class::Name | Class::Quoted, _) => return self.named(most, comma),
            (_, "(") => return self.nested(Self::parenthesized),
            (_, "[") => return self.nested(Self::list),
            _ => return Err(self.unexpected("a term")),
        };
        self.advance();
        Ok(Operand::leaf(term))
    }

    fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Result<Operand>) -> Result<Operand> {
        if self.depth == self.limits.depth {
            let message = format!("this is nested more than {} levels deep", self.depth);
            return Err(self.fault(self.next, message));
        }

        self.depth += 1;
        let operand = rule(self);
        self.depth -= 1;
        operand
    }

    fn parenthesized(&mut self) -> Result<Operand> {
        self.advance();
        let inner = self.operation(CLAUSE, Comma::Joins)?;
        self.expect(")")?;
        Ok(Operand {
            priority: 0,
            ..inner
        })
    }

    /// An atom, a compound term, a negative number, or a prefix operator with its operand.
    fn named(&mut self, most: u16, comma: Comma) -> Result<Operand> {
        let token = self.advance();
        let name = match token.class {
            Class::Quoted => unquote(token.text),
            _ => token.text.to_owned(),
        };
        let is_adjacent = self.next.start == token.end();
        if self.next.text == "(" && is_adjacent {
            return self.nested(|reader| reader.compound(name));
        }
        if token.text == "-" && self.next.class == Class::Number && is_adjacent {
            let digits = self.advance();
            return Ok(Operand::leaf(self.number(digits, "-")?));
        }

        match self.operators.uses(token.text).prefix {
            Some(priority) if self.sees_operand() => self.nested(|reader| {
                // As in SWI-Prolog, `X = \+ a` needs no parentheses.
                let operand = reader.operation(priority.right.min(most), comma)?;
                let own = priority.own.min(most);
                reader.applied(&name, Priority { own, ..priority }, [operand])
            }),
            // ProbLog allows a space before the arguments.
            _ if self.next.text == "(" => self.nested(|reader| reader.compound(name)),
            _ => Ok(Operand::leaf(Term::Func(name, Vec::new()))),
        }
    }

    /// Whether a term starts at the next token, so that a name before it is a prefix operator.
    pub(super) fn sees_operand(&self) -> bool {
        match self.next.class {
            Class::Name => {
                let uses = self.operators.uses(self.next.text);
                let has_arguments = self.text[self.next.end()..].starts_with('(');
                uses.infix.is_none() || uses.prefix.is_some() || has_arguments
            }
            Class::Quoted | Class::Variable | Class::Number | Class::Text => true,
            _ => matches!(self.next.text, "(" | "["),
        }
    }

    /// The arguments of `name`, from the opening parenthesis on.
    fn compound(&mut self, name: String) -> Result<Operand> {
        self.advance();
        // Most atoms have one or two arguments, and a program may have millions of them.
        let mut arguments = Vec::with_capacity(2);
        let mut height = 0;
        let mut bare_disjunction = None;
        loop {
            let argument = self.operation(CLAUSE, Comma::Separates)?;
            if argument.priority > ARGUMENT && matches!(argument.term.parts(), Some((";", _))) {
                bare_disjunction = Some(arguments.len());
            }
            height = height.max(argument.height + 1);
            arguments.push(argument.term);
            if !self.eat(",") {
                break;
            }
        }
        if !self.eat(")") {
            return Err(self.unexpected("`,` or `)`"));
        }

        if let Some(position) = bare_disjunction {
            self.saw_pool |= !is_meta_argument(&name, arguments.len(), position);
        }
        // To ProbLog, `\+(a, b)` is the negation of a conjunction.
        if matches!(name.as_str(), "\\+" | "not") && arguments.len() > 1 {
            height += arguments.len();
            arguments = vec![self.conjunction(arguments)?];
        }
        Ok(Operand {
            term: Term::Func(name, arguments),
            priority: 0,
            height,
        })
    }

    /// `goals`, of which there is at least one, as one term.
    pub(super) fn conjunction(&self, goals: Vec<Term>) -> Result<Term> {
        if goals.len() > self.limits.operators {
            let message = format!("this group has more than {} goals", self.limits.operators);
            return Err(self.fault(self.next, message));
        }
        let join = |rest: Term, goal: Term| Term::func(",", vec![goal, rest]);
        let joined = goals.into_iter().rev().reduce(join);
        Ok(joined.expect("a conjunction has a goal"))
    }

    /// A list, from its opening bracket on.
    fn list(&mut self) -> Result<Operand> {
        self.advance();
        let mut tail = Operand::leaf(Term::func(NIL, Vec::new()));
        if self.eat("]") {
            return Ok(tail);
        }

        let mut items = Vec::new();
        let mut height = 0;
        while items.is_empty() || self.eat(",") {
            let item = self.operation(CLAUSE, Comma::Separates)?;
            height = height.max(item.height);
            items.push(item.term);
        }
        if self.eat("|") {
            tail = self.operation(CLAUSE, Comma::Separates)?;
        }
        if !self.eat("]") {
            return Err(self.unexpected("`,`, `|` or `]`"));
        }

        items.push(tail.term);
        Ok(Operand {
            term: Term::func(LIST, items),
            priority: 0,
            height: height.max(tail.height) + 1,
        })
    }

    /// The number that `token` spells, after `sign`.
    fn number(&self, token: Token, sign: &str) -> Result<Term> {
        let (digits, radix) = match token.text.split_at_checked(2) {
            Some(("0'", spelling)) => return self.character_code(token, spelling, sign),
            Some(("0x", digits)) => (digits, 16),
            Some(("0o", digits)) => (digits, 8),
            Some(("0b", digits)) => (digits, 2),
            _ => (token.text, 10),
        };
        let signed = match sign {
            "" => digits,
            _ => &format!("{sign}{digits}"),
        };

        if radix == 10 && digits.contains(['.', 'e', 'E']) {
            let value = Number::parse(signed)
                .ok_or_else(|| self.fault(token, "this number does not fit a 64-bit float"))?;
            return Ok(Term::Real(Box::new(value)));
        }
        i64::from_str_radix(signed, radix)
            .map(Term::integer)
            .map_err(|_| self.fault(token, "this is not an integer of 64 bits"))
    }

    fn character_code(&self, token: Token, spelling: &str, sign: &str) -> Result<Term> {
        let character = match spelling {
            "" | "'" | "\\" => None,
            _ => unquote(&format!("'{spelling}'")).chars().next(),
        };
        let character = character.ok_or_else(|| self.fault(token, "expected a character"))?;
        let code = character as i32;
        Ok(Term::Int(if sign.is_empty() { code } else { -code }))
    }
}
