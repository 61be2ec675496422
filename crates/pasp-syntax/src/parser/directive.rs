//! `#` directives, and the Prolog directives that wrap a cplint or ProbLog program.

use super::Parser;
use crate::ast::{Aim, Annotation, GoalLiteral, Kind};
use crate::lexer::{Class, unquote};
use crate::{Dialect, Fault, Result, Term};

/// Directives that are not constraints in any dialect.
const WRAPPERS: [&str; 10] = [
    "use_module",
    "use_rendering",
    "pita",
    "begin_lpad",
    "end_lpad",
    "begin_plp",
    "end_plp",
    "if",
    "endif",
    "set_pita",
];
/// Directives that an ASP program might mean as constraints.
const PROLOG_ONLY: [&str; 9] = [
    "else",
    "mc",
    "table",
    "dynamic",
    "discontiguous",
    "style_check",
    "set_prolog_flag",
    "consult",
    "ensure_loaded",
];

impl Parser<'_> {
    pub(super) fn sees_directive(&mut self) -> bool {
        const IN_HEADS: [&str; 9] = [
            "#true", "#false", "#count", "#sum", "#sum+", "#min", "#max", "#inf", "#sup",
        ];
        self.peek().class == Class::Directive && !IN_HEADS.contains(&self.peek().text)
    }

    pub(super) fn directive(&mut self) -> Result<Option<Kind>> {
        let token = self.advance();
        let refuse = |what: &str| Fault::new(token.span, format!("{what} are not supported"));
        let kind = match token.text {
            "#show" | "#project" | "#defined" | "#heuristic" => {
                if !self.sees(".") {
                    self.term()?;
                    if self.eat(":") && !self.sees(".") {
                        self.body()?;
                    }
                }
                self.full_stop()?;
                if token.text == "#heuristic" {
                    self.enclosed(["[", ",", "]"], |parser| {
                        parser.separated(&["@"], Self::term)
                    })?;
                }
                return Ok(None);
            }
            "#query" => return self.query().map(Some),
            "#external" => {
                let (atom, condition) = (self.atom()?, self.condition()?);
                self.full_stop()?;
                let value = self
                    .option(&["false", "true", "free", "release"])
                    .unwrap_or("false");
                return Ok(Some(Kind::External(Box::new((
                    atom,
                    condition,
                    value.to_owned(),
                )))));
            }
            "#const" => {
                let name = self.name()?;
                self.expect("=")?;
                let value = self.term()?;
                self.full_stop()?;
                self.option(&["default", "override"]);
                return Ok(Some(Kind::Const(name, value)));
            }
            "#include" if self.peek().class == Class::Str => {
                Kind::Include(unquote(self.advance().text))
            }
            "#include" => return Err(self.unexpected("a file name in double quotes")),
            "#program" => match self.atom()? {
                Term::Func(name, _) => Kind::Part(name),
                _ => {
                    return Err(Fault::new(
                        self.since(token.span),
                        "expected the name of a program part",
                    ));
                }
            },
            "#learnable" => {
                self.expect("(")?;
                let mut fact =
                    self.alternative_atom(Annotation::Learnable(None, Vec::new()), token.span)?;
                self.expect(")")?;
                fact.span = self.since(token.span);
                Kind::Annotated(vec![fact], Vec::new())
            }
            "#positive" | "#negative" => {
                self.expect("(")?;
                let id = self.term()?;
                self.expect(",")?;
                let literal = GoalLiteral {
                    atom: self.atom()?,
                    positive: token.text == "#positive",
                };
                self.expect(")")?;
                Kind::Observation(Box::new((id, literal)))
            }
            "#train" => Kind::Train(self.enclosed(["(", ",", ")"], Self::term)?),
            "#test" => Kind::Test(self.enclosed(["(", ",", ")"], Self::term)?),
            "#maximize" | "#maximise" | "#minimize" | "#minimise" => {
                if !self.statement_holds("=>") {
                    return Err(refuse("weak constraints")
                        .help("for decisions, write `#maximize { atom => reward :- body. }.`"));
                }
                let aim = if token.text.starts_with("#max") {
                    Aim::Maximize
                } else {
                    Aim::Minimize
                };
                Kind::Sum(Box::new((aim, self.rewards()?)))
            }
            "#script" | "#python" => return Err(refuse("scripts")),
            "#theory" => return Err(refuse("theory atoms")),
            "#edge" => return Err(refuse("acyclicity directives")),
            "#semantics" => {
                return Err(
                    refuse("`#semantics` directives").help("use the option `--semantics maxent`")
                );
            }
            "#learn" => {
                return Err(refuse("`#learn` directives").help("use `pasp learn --interp FILE`"));
            }
            unknown => {
                return Err(Fault::new(
                    token.span,
                    format!("unknown directive `{unknown}`"),
                ));
            }
        };
        self.full_stop()?;
        Ok(Some(kind))
    }

    fn name(&mut self) -> Result<String> {
        if self.peek().class == Class::Name {
            Ok(self.advance().text.to_owned())
        } else {
            Err(self.unexpected("a name"))
        }
    }

    /// `[value]` after a full stop, unless the bracket opens an interval fact.
    fn option(&mut self, values: &[&'static str]) -> Option<&'static str> {
        self.attempt(|parser| {
            let value = parser
                .eat("[")
                .then(|| values.iter().copied().find(|value| parser.eat(value)))??;
            parser.eat("]").then_some(value)
        })
    }

    /// dPASP's query, whose parentheses and full stop are optional.
    fn query(&mut self) -> Result<Kind> {
        let enclosed = self.eat("(");
        let query = self.conjunction()?;
        let evidence = if self.eat("|") {
            self.conjunction()?
        } else {
            Vec::new()
        };
        if enclosed {
            self.expect(")")?;
        }
        self.eat(".");
        Ok(Kind::Query(query, evidence))
    }

    pub(super) fn sees_prolog_directive(&mut self) -> bool {
        let name = self.ahead(1).text;
        WRAPPERS.contains(&name) || self.dialect == Dialect::Prolog && PROLOG_ONLY.contains(&name)
    }

    pub(super) fn prolog_directive(&mut self) -> Result<Option<Kind>> {
        let (name, argument) = (self.ahead(1).text, self.ahead(3));
        self.skip_statement()?;
        if !["use_module", "consult", "ensure_loaded"].contains(&name) || argument.text == "library"
        {
            return Ok(None);
        }
        let path = if matches!(argument.class, Class::Quoted | Class::Str) {
            unquote(argument.text)
        } else {
            argument.text.into()
        };
        Ok(Some(Kind::Include(if path.contains('.') {
            path
        } else {
            path + ".pl"
        })))
    }

    /// Skips to the full stop. A probability on the way means that the stop is missing and a fact would be lost.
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
