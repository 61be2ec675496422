//! `#` directives, and the Prolog directives that wrap a cplint or ProbLog program.

use super::{Brackets, Parser};
use crate::ast::{
    Aim, Annotation, Definition, External, GoalLiteral, Kind, Observation, Priority, Sum,
};
use crate::cplint::{self, LOADERS, PROLOG_DIRECTIVES, WRAPPERS};
use crate::lexer::{Class, Token, unquote};
use crate::{Dialect, Fault, Result, Span, Term};

/// The words with a `#` that start a rule, and not a directive.
const STARTS_OF_HEADS: [&str; 11] = [
    "#true",
    "#false",
    "#count",
    "#sum",
    "#sum+",
    "#min",
    "#max",
    "#inf",
    "#infimum",
    "#sup",
    "#supremum",
];

impl Parser<'_> {
    pub(super) fn sees_directive(&mut self) -> bool {
        self.peek().class == Class::Directive && !self.sees_any(&STARTS_OF_HEADS)
    }

    /// A directive with its full stop, or `None` for one that does not affect probabilities.
    pub(super) fn directive(&mut self) -> Result<Option<Kind>> {
        let keyword = self.advance();
        let kind = match keyword.text {
            // These read their own full stop, since it is optional or something follows it.
            "#show" | "#project" | "#defined" | "#heuristic" => {
                self.skip_solver_directive(keyword)?;
                return Ok(None);
            }
            "#query" | "#pr" => return self.query().map(Some),
            "#external" => return self.external().map(Some),
            "#const" => return self.constant().map(Some),

            "#include" => self.include()?,
            "#program" => self.part(keyword.span)?,
            "#semantics" => self.semantics()?,
            "#learn" => self.learn()?,
            "#inference" => self.inference()?,
            "#learnable" => self.learnable(keyword.span)?,
            "#positive" | "#negative" => self.observation(keyword)?,
            "#train" => Kind::Train(self.enclosed(Brackets::ROUND, Self::term)?),
            "#test" => Kind::Test(self.enclosed(Brackets::ROUND, Self::term)?),
            "#maximize" | "#maximise" => self.objective(Aim::Maximize, keyword.span)?,
            "#minimize" | "#minimise" => self.objective(Aim::Minimize, keyword.span)?,
            _ => return Err(unsupported(keyword)),
        };
        self.full_stop()?;
        Ok(Some(kind))
    }

    /// Reads a directive that only steers clingo's search or output, so that slips are still found.
    fn skip_solver_directive(&mut self, keyword: Token) -> Result<()> {
        if !self.sees(".") {
            self.term()?;
            self.directive_body()?;
        }
        self.full_stop()?;

        if keyword.text == "#heuristic" {
            self.enclosed(Brackets::SQUARE, |parser| {
                parser.separated(&["@"], Self::term)
            })?;
        }
        Ok(())
    }

    /// dPASP's query, whose parentheses and full stop are optional.
    fn query(&mut self) -> Result<Kind> {
        let is_enclosed = self.eat("(");
        let query = self.conjunction()?;
        let mut evidence = Vec::new();
        if self.eat("|") {
            evidence = self.conjunction()?;
        }

        if is_enclosed {
            self.expect(")")?;
        }
        self.eat(".");
        Ok(Kind::Query { query, evidence })
    }

    fn external(&mut self) -> Result<Kind> {
        let atom = self.atom()?;
        let body = self.directive_body()?;
        self.full_stop()?;

        let value = self.attempt(Self::bracketed_term);
        let value = value.unwrap_or_else(|| Term::func("false", Vec::new()));
        Ok(Kind::External(Box::new(External { atom, body, value })))
    }

    /// `[term]`. An interval fact that follows a directive has two terms, and is not taken for it.
    fn bracketed_term(&mut self) -> Option<Term> {
        self.expect("[").ok()?;
        let term = self.term().ok()?;
        self.expect("]").ok()?;
        Some(term)
    }

    fn constant(&mut self) -> Result<Kind> {
        if self.peek().class != Class::Name {
            return Err(self.unexpected("a name"));
        }
        let name = self.advance().text.to_owned();
        self.expect("=")?;
        let value = self.term()?;
        self.full_stop()?;

        let start = self.peek().span;
        let option = self
            .attempt(Self::bracketed_term)
            .map(|term| term.to_string());
        let priority = match option.as_deref() {
            None | Some("default") => Priority::Default,
            Some("override") => Priority::Override,
            Some(_) => {
                let message = "expected `[default]` or `[override]`";
                return Err(Fault::new(self.since(start), message));
            }
        };
        Ok(Kind::Const(Definition {
            name,
            value,
            priority,
        }))
    }

    fn include(&mut self) -> Result<Kind> {
        if self.peek().class != Class::Str {
            return Err(self.unexpected("a file name in double quotes"));
        }
        Ok(Kind::Include(unquote(self.advance().text)))
    }

    fn part(&mut self, start: Span) -> Result<Kind> {
        let name = self.atom()?;
        if !matches!(name, Term::Func(..)) {
            let message = "expected the name of a program part";
            return Err(Fault::new(self.since(start), message));
        }
        Ok(Kind::Part(name))
    }

    /// PASTA's `#learnable(a)`, which is `t(_)::a`.
    fn learnable(&mut self, start: Span) -> Result<Kind> {
        let annotation = Annotation::Learnable {
            start: None,
            per: Vec::new(),
        };
        self.expect("(")?;
        let mut fact = self.annotated_atom(annotation, start)?;
        self.expect(")")?;

        fact.span = self.since(start);
        Ok(Kind::Annotated {
            heads: vec![fact],
            body: Vec::new(),
            is_map: false,
        })
    }

    fn observation(&mut self, keyword: Token) -> Result<Kind> {
        self.expect("(")?;
        let id = self.term()?;
        self.expect(",")?;
        let atom = self.atom()?;
        self.expect(")")?;

        let positive = keyword.text == "#positive";
        let literal = GoalLiteral::new(atom, positive);
        Ok(Kind::Observation(Box::new(Observation { id, literal })))
    }

    /// SC-ProbLog's objective. Clingo's has the same keyword, but no `=>`.
    fn objective(&mut self, aim: Aim<Term>, keyword: Span) -> Result<Kind> {
        if !self.statement_holds("=>") {
            let fault = Fault::new(keyword, "weak constraints are not supported");
            return Err(fault.help("for decisions, write `#maximize { atom => reward :- body. }.`"));
        }
        let rewards = self.rewards()?;
        Ok(Kind::Sum(Box::new(Sum { aim, rewards })))
    }

    /// Whether the `:-` that comes next starts one of Prolog's directives. See [`cplint`].
    pub(super) fn sees_prolog_directive(&mut self) -> bool {
        let name = self.ahead(1).text;
        if self.dialect == Dialect::Prolog {
            return WRAPPERS.contains(&name) || PROLOG_DIRECTIVES.contains(&name);
        }

        // Arguments such as lists keep a wrapper from being parsed as a constraint.
        WRAPPERS.contains(&name)
            && !self.look_ahead(|parser| parser.optional_body().is_ok())
            && self.look_ahead(Self::skip_lone_call)
    }

    /// Skips `:- name(..)` whatever its arguments are, and tells whether a full stop follows.
    fn skip_lone_call(&mut self) -> bool {
        self.advance();
        self.advance();

        let mut open = 0;
        loop {
            let token = self.advance();
            match token.text {
                "(" => open += 1,
                ")" => open -= 1,
                _ if token.class == Class::End => return false,
                _ => {}
            }
            if open <= 0 {
                return token.text == ")" && self.sees(".");
            }
        }
    }

    /// Skips a Prolog directive, and gives the file that it reads, if any.
    pub(super) fn prolog_directive(&mut self) -> Result<Option<Kind>> {
        self.expect(":-")?;
        let name = self.advance().text;
        let first_argument = self.ahead(1);
        self.skip_statement()?;

        if !LOADERS.contains(&name) || first_argument.text == "library" {
            return Ok(None);
        }
        let file = match first_argument.class {
            Class::Quoted | Class::Str => unquote(first_argument.text),
            _ => first_argument.text.to_owned(),
        };
        Ok(Some(Kind::Consult(cplint::with_extension(&file))))
    }

    /// Skips to the full stop. A probability on the way means that the stop is missing, and that a
    /// fact would be lost.
    fn skip_statement(&mut self) -> Result<()> {
        while !self.eat(".") {
            if matches!(self.peek().class, Class::End | Class::Broken(_)) || self.sees("::") {
                return Err(self.unexpected("`.`"));
            }
            self.advance();
        }
        Ok(())
    }
}

/// The error for a directive that pasp does not have.
fn unsupported(keyword: Token) -> Fault {
    let refuse = |what: &str| Fault::new(keyword.span, format!("{what} are not supported"));
    match keyword.text {
        "#script" => refuse("scripts"),
        "#python" => refuse("Python blocks, and scripts of any kind,"),
        "#map" => refuse("`#map` directives")
            .help("mark the choices with `map`, as in `map 0.4::a.`, or ask for them as queries"),
        "#theory" => refuse("theory atoms"),
        "#edge" => refuse("acyclicity directives"),
        unknown => Fault::new(keyword.span, format!("unknown directive `{unknown}`")),
    }
}
