//! A recursive-descent parser for clingo's language and the probabilistic statements around it.
//!
//! The dialects share one grammar, and a statement's form is often known only near its end:
//! `p(X)` may go on as `p(X)::a`, `p(X) : 0.5` or `p(X) : q(X)`. So the parser keeps the tokens of
//! the current statement, and can [attempt](Parser::attempt) one reading and go back. Where a text
//! has a meaning to clingo, that meaning wins in the ASP dialect.
//!
//! This file has the means of moving through tokens; the others have the grammar.

mod body;
mod directive;
mod dpasp;
mod head;
mod prolog;
mod task;
mod term;

use std::sync::Arc;

pub(crate) use head::term_annotation;
pub(crate) use prolog::parse_task_statement;

use crate::ast::{Comparison, GoalLiteral, Statement};
use crate::lexer::{Class, Lexer, Token};
use crate::prolog::Operators;
use crate::{Dialect, Fault, Limits, Result, Sources, Span, Term};

/// Parses a whole program.
pub(crate) fn parse_program(
    sources: &Sources,
    span: Span,
    dialect: Dialect,
    limits: Limits,
) -> Result<Vec<Statement>> {
    let mut parser = Parser::new(sources, span, dialect);
    parser.limits = limits;

    let mut statements = Vec::new();
    while parser.begin_statement() {
        let start = parser.peek().span;
        if let Some(kind) = parser.statement()? {
            let span = parser.since(start);
            statements.push(Statement { kind, span });
        }
    }
    Ok(statements)
}

/// Parses a query such as `a, not b`.
pub fn parse_conjunction(sources: &Sources, span: Span) -> Result<Vec<GoalLiteral>> {
    Parser::whole(sources, span, Parser::conjunction)
}

/// Parses arithmetic over probabilities.
pub fn parse_expression(sources: &Sources, span: Span) -> Result<Term> {
    Parser::whole(sources, span, Parser::expression)
}

/// Parses a constraint such as `a + b > 0.5`; a chain gives several.
pub fn parse_comparison(sources: &Sources, span: Span) -> Result<Vec<Comparison>> {
    Parser::whole(sources, span, Parser::comparisons)
}

pub(crate) struct Parser<'a> {
    lexer: Lexer<'a>,
    /// The text of the file, as far as it is to be read.
    text: &'a str,
    /// Those of the program, if it is Prolog-style.
    operators: Option<Arc<Operators>>,
    dialect: Dialect,
    limits: Limits,
    /// The tokens of the current statement, as far as they were looked at.
    tokens: Vec<Token<'a>>,
    progress: Progress,
    /// How many terms and groups enclose the next token.
    depth: usize,
}

/// How much of the current statement has been taken. Restoring it goes back.
#[derive(Clone, Copy, Default)]
struct Progress {
    tokens: usize,
    operators: usize,
}

/// The punctuation of a list.
#[derive(Clone, Copy)]
struct Brackets {
    open: &'static str,
    separator: &'static str,
    close: &'static str,
}

impl Brackets {
    const ROUND: Self = Self {
        open: "(",
        separator: ",",
        close: ")",
    };
    const SQUARE: Self = Self {
        open: "[",
        separator: ",",
        close: "]",
    };
    const CURLY: Self = Self {
        open: "{",
        separator: ";",
        close: "}",
    };
}

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, span: Span, dialect: Dialect) -> Self {
        let range = span.range();
        let text = &sources.text(span.file)[..range.end];
        Self {
            lexer: Lexer::new(text, span.file, range.start, dialect),
            text,
            operators: sources.operators.clone(),
            dialect,
            limits: Limits::default(),
            tokens: Vec::new(),
            progress: Progress::default(),
            depth: 0,
        }
    }

    /// Parses all of `span` with `rule`, allowing a full stop at the end.
    pub fn whole<T>(
        sources: &'a Sources,
        span: Span,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut parser = Self::new(sources, span, Dialect::Asp);
        let parsed = rule(&mut parser)?;

        parser.eat(".");
        if parser.peek().class != Class::End {
            return Err(parser.unexpected("nothing more"));
        }
        Ok(parsed)
    }

    /// Forgets the last statement's tokens, and tells whether another follows.
    pub fn begin_statement(&mut self) -> bool {
        self.tokens.drain(..self.progress.tokens);
        self.progress = Progress::default();
        self.peek().class != Class::End
    }

    /// The token that comes `distance` after the next one.
    fn ahead(&mut self, distance: usize) -> Token<'a> {
        let index = self.progress.tokens + distance;
        while self.tokens.len() <= index {
            self.tokens.push(self.lexer.next());
        }
        self.tokens[index]
    }

    /// The next token, which is not taken.
    pub fn peek(&mut self) -> Token<'a> {
        self.ahead(0)
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.progress.tokens += 1;
        token
    }

    /// Whether the next token is `text`.
    pub fn sees(&mut self, text: &str) -> bool {
        self.peek().text == text
    }

    /// Whether the next token is one of `texts`.
    pub fn sees_any(&mut self, texts: &[&str]) -> bool {
        texts.contains(&self.peek().text)
    }

    /// Whether the next two tokens are `first` and `second`.
    fn sees_pair(&mut self, first: &str, second: &str) -> bool {
        self.sees(first) && self.ahead(1).text == second
    }

    /// Takes the next token if it is `text`, and tells whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    /// Takes the next token if it is one of `texts`, and tells whether it was.
    pub fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.sees_any(texts);
        if found {
            self.progress.tokens += 1;
        }
        found
    }

    /// Takes the next two tokens if they are `first` and `second`, and tells whether they were.
    pub fn eat_pair(&mut self, first: &str, second: &str) -> bool {
        let found = self.sees_pair(first, second);
        if found {
            self.progress.tokens += 2;
        }
        found
    }

    /// Takes the next token, which must be `text`.
    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        match self.tokens[..self.progress.tokens].last() {
            Some(last) => start.to(last.span),
            None => start,
        }
    }

    /// Takes the full stop that ends a statement.
    pub fn full_stop(&mut self) -> Result<()> {
        if self.eat(".") {
            return Ok(());
        }

        // If another statement seems to follow, the slip is where this one ends.
        let starts_statement = !matches!(self.peek().class, Class::Symbol | Class::Broken(_))
            || self.sees_any(&[":-", "{", "?::"]);
        if !starts_statement {
            return Err(self.unexpected("`.`"));
        }
        let end = self.since(self.tokens[0].span).after();
        let fault = Fault::new(end, "this statement does not end with a full stop");
        Err(fault.help("add `.` here, or `,` if it goes on"))
    }

    /// The error for the next token, where `wanted` should stand.
    pub fn unexpected(&mut self, wanted: &str) -> Fault {
        let token = self.peek();
        let prolog = |what: &str| {
            Fault::new(
                token.span,
                format!("{what} not supported in an answer set program"),
            )
            .help(
                "a program is Prolog only if all its files end in .pl or .cpl, and have none of \
                 clingo's syntax, such as braces, `..` or `!=`",
            )
        };
        let found = |what: &str| Fault::new(token.span, format!("expected {wanted}, found {what}"));

        match (token.class, token.text) {
            (Class::Broken(why), _) => Fault::new(token.span, why),
            (Class::End, _) => found("the end").at(self.since(token.span).after()),
            (_, "[") => prolog("Prolog lists are"),
            (_, "!") => prolog("the cut is"),
            (_, "->" | "=..") => prolog(&format!("`{}` is", token.text)),
            (_, "-->") => Fault::new(token.span, "grammar rules are not supported"),
            (_, "@") => Fault::new(token.span, "script functions are not supported"),
            (_, "&") => Fault::new(token.span, "theory atoms are not supported"),
            (_, "‘" | "’" | "“" | "”") => {
                found("a typographic quote").help("use a straight quote: ' or \"")
            }
            (_, "::") => found("`::`").help(
                "probabilities go before head atoms; is the full stop before this one missing?",
            ),
            (_, text) => found(&format!("`{}`", visible(text))),
        }
    }

    /// Runs `rule` one level deeper.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == self.limits.depth {
            let message = format!("this is nested more than {} levels deep", self.depth);
            return Err(Fault::new(self.peek().span, message));
        }

        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    /// One or more of `item`, with any of `separators` between them.
    pub fn separated<T>(
        &mut self,
        separators: &[&str],
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat_any(separators) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of `item` between `brackets`.
    fn enclosed<T>(
        &mut self,
        brackets: Brackets,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(brackets.open)?;
        if self.eat(brackets.close) {
            return Ok(Vec::new());
        }

        let items = self.separated(&[brackets.separator], item)?;
        self.expect(brackets.close)?;
        Ok(items)
    }

    /// Runs `rule`, and goes back to where it began unless it finds something.
    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.progress;
        let found = rule(self);
        if found.is_none() {
            self.progress = start;
        }
        found
    }

    /// Runs `test`, and goes back to where it began.
    fn look_ahead(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.progress;
        let passed = test(self);
        self.progress = start;
        passed
    }

    /// Whether `text` comes before the next full stop.
    fn statement_holds(&mut self, text: &str) -> bool {
        (0..)
            .map(|distance| self.ahead(distance))
            .take_while(|token| token.text != "." && token.class != Class::End)
            .any(|token| token.text == text)
    }
}

/// `text` with its invisible characters escaped.
pub(crate) fn visible(text: &str) -> String {
    let escaped = text.escape_debug().to_string();
    escaped.replace("\\\\", "\\").replace("\\'", "'")
}
