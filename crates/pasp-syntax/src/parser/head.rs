//! Statements, told apart by how they begin, and the heads of rules.

use super::Parser;
use super::body::Position;
use crate::ast::{Alternative, Annotation, Head, Kind, Literal, Sign};
use crate::lexer::Class;
use crate::{Dialect, Fault, Result, Span, Term};

impl Parser<'_> {
    /// The next statement, or `None` for one that does not affect probabilities.
    pub(super) fn statement(&mut self) -> Result<Option<Kind>> {
        let (first, second) = (self.peek(), self.ahead(1));
        let word_follows = matches!(second.class, Class::Name | Class::Quoted | Class::Number);
        let kind = match first.text {
            _ if self.sees_directive() => return self.directive(),
            ":-" if self.sees_prolog_directive() => return self.prolog_directive(),
            ":~" => return Err(Fault::new(first.span, "weak constraints are not supported")),
            "abducible" | "map" if word_follows => {
                return Err(Fault::new(
                    first.span,
                    format!("PASTA's `{}` task is not supported", first.text),
                ));
            }
            "?-" | ":-" if second.text == "prob_optimize" => {
                self.advance();
                self.optimization()?
            }
            "prob_optimize" => self.optimization()?,
            "?-" => {
                self.advance();
                Kind::Query(self.conjunction()?, Vec::new())
            }
            "(" if self.statement_holds("[") && !self.statement_holds("::") => {
                self.statistical()?
            }
            ":-" => Kind::Rule(Head::Disjunction(Vec::new()), self.optional_body()?),
            "decision" if word_follows => {
                self.advance();
                let decision = self.alternative_atom(Annotation::Decision, first.span)?;
                Kind::Annotated(vec![decision], self.optional_body()?)
            }
            _ if self.statement_holds("=>") => self.bounded_sum()?,
            _ => self.rule()?,
        };
        self.full_stop()?;
        Ok(Some(kind))
    }

    fn rule(&mut self) -> Result<Kind> {
        if let Some(first) = self.alternative()? {
            let mut alternatives = vec![first];
            while self.eat(";") {
                let span = self.peek().span;
                let missing = || {
                    Fault::new(span, "this head has no probability")
                        .help("give one to every head of the disjunction")
                };
                alternatives.push(self.alternative()?.ok_or_else(missing)?);
            }
            return Ok(Kind::Annotated(alternatives, self.optional_body()?));
        }
        let start = self.peek().span;
        let mut literals = self.separated(&[";", "|", ","], |parser| {
            let literal = parser.literal(Position::Head)?;
            parser.conditional(literal)
        })?;
        let head = match literals.as_mut_slice() {
            [Literal::Aggregate(Sign::Positive, aggregate)] => Head::Aggregate(aggregate.clone()),
            all if all
                .iter()
                .any(|literal| matches!(literal, Literal::Aggregate(..))) =>
            {
                return Err(Fault::new(
                    self.since(start),
                    "a choice or aggregate must be the whole head",
                ));
            }
            _ => Head::Disjunction(literals),
        };
        Ok(Kind::Rule(head, self.optional_body()?))
    }

    /// An annotated atom in either spelling, if one comes next.
    fn alternative(&mut self) -> Result<Option<Alternative>> {
        let start = self.peek().span;
        if let Some(annotation) = self.annotation()? {
            if self.sees("\\+") || self.sees("not") {
                return Err(Fault::new(
                    self.peek().span,
                    "negated probabilistic heads are not supported",
                ));
            }
            return self.alternative_atom(annotation, start).map(Some);
        }
        let lpad = self.attempt(|parser| {
            let atom = parser.atom().ok()?;
            let atom_span = parser.since(start);
            let probability = parser.eat(":").then(|| parser.term().ok())??;
            let is_condition = parser.dialect == Dialect::Asp && probability.is_atom()
                || parser.relation().is_some();
            let annotation = term_annotation(probability);
            (!is_condition).then(|| Alternative {
                annotation,
                atom,
                span: parser.since(start),
                atom_span,
            })
        });
        if lpad.is_some() && self.sees(",") && self.ahead(1).class == Class::Number {
            return Err(decimal_comma(self.peek().span));
        }
        Ok(lpad)
    }

    pub(super) fn alternative_atom(
        &mut self,
        annotation: Annotation,
        start: Span,
    ) -> Result<Alternative> {
        let atom_start = self.peek().span;
        let atom = self.atom()?;
        Ok(Alternative {
            annotation,
            atom,
            span: self.since(start),
            atom_span: self.since(atom_start),
        })
    }

    /// What stands before `::`, with the `::`, if that comes next.
    fn annotation(&mut self) -> Result<Option<Annotation>> {
        let (first, second) = (self.peek(), self.ahead(1));
        let annotation = match (first.text, second.text) {
            ("?::", _) => {
                self.advance();
                return Ok(Some(Annotation::Open));
            }
            ("?", "::") => {
                self.advance();
                Annotation::Open
            }
            ("[", _) => Annotation::Interval(Box::new(self.interval()?)),
            ("optimizable", "[" | "::") => {
                self.advance();
                Annotation::Optimizable(
                    self.sees("[")
                        .then(|| self.interval().map(Box::new))
                        .transpose()?,
                )
            }
            (_, ",") if first.class == Class::Number && self.ahead(2).class == Class::Number => {
                return Err(decimal_comma(second.span));
            }
            _ => {
                let found = self.attempt(|parser| {
                    let term = parser.term().ok()?;
                    (parser.sees("::")
                        || parser.sees("?::")
                        || parser.sees(":") && term.constant().is_some())
                    .then_some(term)
                });
                let Some(term) = found else { return Ok(None) };
                if self.eat("?::") {
                    return Ok(Some(term_annotation(Term::func("t", vec![term]))));
                }
                if self.sees(":") {
                    let fault =
                        Fault::new(self.peek().span, "a probability is followed by two colons");
                    return Err(fault.help(format!("write `{term}::`")));
                }
                term_annotation(term)
            }
        };
        self.expect("::")?;
        Ok(Some(annotation))
    }

    fn statistical(&mut self) -> Result<Kind> {
        self.expect("(")?;
        let atom = self.atom()?;
        self.expect("|")?;
        let condition = self.plain_literals()?;
        self.expect(")")?;
        Ok(Kind::Statistical(Box::new((
            atom,
            condition,
            self.interval()?,
        ))))
    }
}

fn term_annotation(term: Term) -> Annotation {
    match term {
        Term::Func(name, mut arguments) if name == "t" && !arguments.is_empty() => {
            let start = Some(arguments.remove(0)).filter(|start| !matches!(start, Term::Var(_)));
            Annotation::Learnable(start, arguments)
        }
        _ => Annotation::Probability(term),
    }
}

fn decimal_comma(span: Span) -> Fault {
    Fault::new(span, "a probability is written with a decimal point")
        .help("replace this comma with `.`")
}
