//! A recursive-descent parser for clingo's language and the probabilistic statements around it.

mod body;
mod directive;
mod head;
mod task;
mod term;

use crate::ast::{Comparison, GoalLiteral, Statement};
use crate::lexer::{Class, Lexer, Token};
use crate::{Dialect, Fault, Result, Sources, Span, Term};

/// How deep terms and groups may nest.
const MAX_DEPTH: usize = 200;
/// How many operators one statement may hold; a chain of them nests too.
const MAX_OPERATORS: usize = 10_000;

pub(crate) struct Parser<'a> {
    lexer: Lexer<'a>,
    dialect: Dialect,
    /// The tokens of the current statement, as far as they were looked at.
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
    operators: usize,
}

/// Parses a whole program.
pub(crate) fn parse_program(
    sources: &Sources,
    span: Span,
    dialect: Dialect,
) -> Result<Vec<Statement>> {
    let mut parser = Parser::new(sources, span, dialect);
    let mut statements = Vec::new();
    while parser.begin_statement() {
        let start = parser.peek().span;
        if let Some(kind) = parser.statement()? {
            statements.push(Statement {
                kind,
                span: parser.since(start),
            });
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

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, span: Span, dialect: Dialect) -> Self {
        let lexer = Lexer::new(
            &sources.text(span.file)[..span.range().end],
            span.file,
            span.range().start,
            dialect,
        );
        Self {
            lexer,
            dialect,
            tokens: Vec::new(),
            at: 0,
            depth: 0,
            operators: 0,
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
        if parser.peek().class == Class::End {
            Ok(parsed)
        } else {
            Err(parser.unexpected("nothing more"))
        }
    }

    /// Forgets the last statement's tokens, and tells whether another follows.
    pub fn begin_statement(&mut self) -> bool {
        self.tokens.drain(..self.at);
        (self.at, self.operators) = (0, 0);
        self.peek().class != Class::End
    }

    fn ahead(&mut self, distance: usize) -> Token<'a> {
        while self.tokens.len() <= self.at + distance {
            self.tokens.push(self.lexer.next());
        }
        self.tokens[self.at + distance]
    }

    pub fn peek(&mut self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += 1;
        token
    }

    pub fn sees(&mut self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    pub fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = texts.contains(&self.peek().text);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        self.at
            .checked_sub(1)
            .map_or(start, |last| start.to(self.tokens[last].span))
    }

    pub fn full_stop(&mut self) -> Result<()> {
        if self.eat(".") {
            return Ok(());
        }
        let next = self.peek();
        let starts_statement = !matches!(next.class, Class::Symbol | Class::Broken(_))
            || [":-", "{", "?::"].contains(&next.text);
        if !starts_statement {
            return Err(self.unexpected("`.`"));
        }
        let end = self.since(self.tokens[0].span).after();
        Err(
            Fault::new(end, "this statement does not end with a full stop")
                .help("add `.` here, or `,` if it goes on"),
        )
    }

    /// The error for the next token, where `wanted` should stand.
    pub fn unexpected(&mut self, wanted: &str) -> Fault {
        let token = self.peek();
        let prolog = |what: &str| {
            Fault::new(token.span, format!("{what} not supported"))
                .help("pasp grounds the whole program; state this with facts, rules and aggregates")
        };
        let plain =
            |found: &str| Fault::new(token.span, format!("expected {wanted}, found {found}"));
        match (token.class, token.text) {
            (Class::Broken(why), _) => Fault::new(token.span, why),
            (Class::End, _) => plain("the end").at(self.since(token.span).after()),
            (_, "[") => prolog("Prolog lists are"),
            (_, "!") => prolog("the cut is"),
            (_, "->" | "-->" | "=..") => prolog(&format!("`{}` is", token.text)),
            (_, "@") => Fault::new(token.span, "script functions are not supported"),
            (_, "&") => Fault::new(token.span, "theory atoms are not supported"),
            (_, "‘" | "’" | "“" | "”") => {
                plain("a typographic quote").help("use a straight quote: ' or \"")
            }
            (_, "::") => plain("`::`").help(
                "probabilities go before head atoms; is the full stop before this one missing?",
            ),
            (_, text) => plain(&format!(
                "`{}`",
                text.escape_debug()
                    .to_string()
                    .replace("\\\\", "\\")
                    .replace("\\'", "'")
            )),
        }
    }

    /// Runs `rule` one level deeper.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Fault::new(
                self.peek().span,
                format!("this is nested more than {MAX_DEPTH} levels deep"),
            ));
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

    /// Any number of `item` between `open` and `close`.
    fn enclosed<T>(
        &mut self,
        [open, separator, close]: [&str; 3],
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        let items = if self.sees(close) {
            Vec::new()
        } else {
            self.separated(&[separator], item)?
        };
        self.expect(close)?;
        Ok(items)
    }

    /// Runs `rule`, and goes back to where it began unless it finds something.
    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = (self.at, self.operators);
        let found = rule(self);
        if found.is_none() {
            (self.at, self.operators) = start;
        }
        found
    }

    /// Whether `text` comes before the next full stop.
    fn statement_holds(&mut self, text: &str) -> bool {
        (0..)
            .map(|distance| self.ahead(distance))
            .take_while(|t| t.text != "." && t.class != Class::End)
            .any(|t| t.text == text)
    }
}
