//! Statements, told apart by how they begin, and the heads of rules.

use super::Parser;
use super::body::{NOT, Position};
use crate::ast::{Alternative, Annotation, Head, Kind, Literal, Sign, Statistical};
use crate::lexer::Class;
use crate::{BinaryOp, Dialect, Fault, Result, Span, Term, UnaryOp};

impl Parser<'_> {
    /// The next statement, or `None` for one that does not affect probabilities.
    pub(super) fn statement(&mut self) -> Result<Option<Kind>> {
        if self.sees_directive() {
            return self.directive();
        }
        if self.sees(":-") && self.sees_prolog_directive() {
            return self.prolog_directive();
        }

        let start = self.progress;
        let kind = self
            .clause()
            .and_then(|kind| self.full_stop().map(|()| kind));
        kind.map(Some).map_err(|fault| {
            self.progress = start;
            self.foreign_statement().unwrap_or(fault)
        })
    }

    /// A statement that is no directive, up to its full stop.
    ///
    /// No word is reserved. Each keyword counts only in a form that clingo cannot read, so that
    /// `decision`, `abducible`, `map` and `prob_optimize` remain names of predicates.
    fn clause(&mut self) -> Result<Kind> {
        if self.eat_pair("?", "-") {
            if self.sees_optimization() {
                return self.optimization();
            }
            let query = self.conjunction()?;
            let evidence = Vec::new();
            return Ok(Kind::Query { query, evidence });
        }

        let first = self.peek();
        let word_follows = matches!(
            self.ahead(1).class,
            Class::Name | Class::Quoted | Class::Number
        );
        let annotation_follows =
            self.ahead(1).class == Class::Variable || self.ahead(1).text == "[";
        match first.text {
            ":-" => self.constraint(),
            ":~" => Err(Fault::new(first.span, "weak constraints are not supported")),
            "map" | "map_query" if word_follows || annotation_follows => self.map_choice(),
            "abducible" if word_follows => self.keyword_fact(Annotation::Abducible),
            "decision" if word_follows => self.keyword_fact(Annotation::Decision),
            _ if first.class == Class::Number && self.ahead(1).text == ":-" => {
                Ok(Kind::UncertainConstraint {
                    probability: self.term()?,
                    body: self.optional_body()?,
                })
            }
            "(" if self.statement_holds("[") && !self.statement_holds("::") => self.statistical(),
            _ if self.sees_optimization() => self.optimization(),
            _ if self.statement_holds("=>") => self.bounded_sum(),
            _ => self.rule(),
        }
    }

    /// `decision atom :- body` or `abducible atom :- body`.
    fn keyword_fact(&mut self, annotation: Annotation) -> Result<Kind> {
        let keyword = self.advance();
        Ok(Kind::Annotated {
            heads: vec![self.annotated_atom(annotation, keyword.span)?],
            body: self.optional_body()?,
            is_map: false,
        })
    }

    /// A probabilistic statement after PASTA's `map` or cplint's `map_query`.
    fn map_choice(&mut self) -> Result<Kind> {
        let keyword = self.advance();
        let Kind::Annotated { heads, body, .. } = self.rule()? else {
            let message = format!("`{}` marks a probabilistic statement", keyword.text);
            let help = format!("write it as `{} 0.4::a.`", keyword.text);
            return Err(Fault::new(self.since(keyword.span), message).help(help));
        };
        Ok(Kind::Annotated {
            heads,
            body,
            is_map: true,
        })
    }

    /// A statement that starts with `:-`.
    fn constraint(&mut self) -> Result<Kind> {
        if self.look_ahead(|parser| parser.eat(":-") && parser.sees_optimization()) {
            self.advance();
            return self.optimization();
        }
        Ok(Kind::Rule {
            head: Head::Disjunction(Vec::new()),
            body: self.optional_body()?,
        })
    }

    /// A fact or rule, with or without probabilities.
    fn rule(&mut self) -> Result<Kind> {
        let Some(first) = self.alternative()? else {
            let head = self.head()?;
            let body = self.optional_body()?;
            return Ok(Kind::Rule { head, body });
        };

        let mut heads = vec![first];
        while self.eat(";") {
            let span = self.peek().span;
            let Some(alternative) = self.alternative()? else {
                let fault = Fault::new(span, "this head has no probability");
                return Err(fault.help("give one to every head of the disjunction"));
            };
            heads.push(alternative);
        }
        let body = self.optional_body()?;
        Ok(Kind::Annotated {
            heads,
            body,
            is_map: false,
        })
    }

    /// A head without probabilities.
    fn head(&mut self) -> Result<Head> {
        let start = self.peek().span;
        // To clingo, `not a :- b.` is a constraint. It has no `\+`.
        let may_inhibit = self.sees("\\+") || self.dialect == Dialect::Prolog;
        let literals = self.separated(&[";", "|", ","], |parser| {
            parser.conditional_literal(Position::Head)
        })?;

        if may_inhibit && let [Literal::Atom(Sign::Not, atom)] = literals.as_slice() {
            return Ok(Head::atom(Term::Unary(
                UnaryOp::Not,
                Box::new(atom.clone()),
            )));
        }
        if let [Literal::Aggregate(Sign::Positive, aggregate)] = literals.as_slice() {
            return Ok(Head::Aggregate(aggregate.clone()));
        }
        if literals
            .iter()
            .any(|literal| matches!(literal, Literal::Aggregate(..)))
        {
            let message = "a choice or aggregate must be the whole head";
            return Err(Fault::new(self.since(start), message));
        }
        Ok(Head::Disjunction(literals))
    }

    /// An annotated atom, as ProbLog's `0.5::a` or an LPAD's `a:0.5`, if one comes next.
    fn alternative(&mut self) -> Result<Option<Alternative>> {
        let start = self.peek().span;
        if let Some(annotation) = self.annotation()? {
            if !self.sees_any(&NOT) {
                return self.annotated_atom(annotation, start).map(Some);
            }
            let negation = self.advance().span;
            let mut alternative = self.annotated_atom(annotation, start)?;
            alternative.atom = Term::Unary(UnaryOp::Not, Box::new(alternative.atom));
            alternative.atom_span = self.since(negation);
            return Ok(Some(alternative));
        }

        let alternative = self.attempt(Self::lpad_alternative);
        if alternative.is_some() && self.sees_decimal_comma() {
            return Err(decimal_comma(self.peek().span));
        }
        Ok(alternative)
    }

    /// `atom : probability`, unless what follows the colon is the condition of a clingo head.
    fn lpad_alternative(&mut self) -> Option<Alternative> {
        let start = self.peek().span;
        let atom = self.atom().ok()?;
        let atom_span = self.since(start);
        if !self.eat(":") || self.sees_any(&NOT) {
            return None;
        }

        // In the Prolog dialect, `a : t(_)` and `a : gaussian(0,1)` are annotations.
        let probability = self.term().ok()?;
        let is_atom = self.dialect == Dialect::Asp && probability.is_atom();
        if is_atom || self.relation().is_some() {
            return None;
        }

        Some(Alternative {
            annotation: term_annotation(probability),
            atom,
            span: self.since(start),
            atom_span,
        })
    }

    /// The atom that follows an `annotation`, which began at `start`.
    pub(super) fn annotated_atom(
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
        if self.eat("?::") || self.eat_pair("?", "::") {
            return Ok(Some(Annotation::Open));
        }
        if self.eat_shared_mark() {
            return Ok(Some(learnable(Term::Var("_".to_owned()), Vec::new())));
        }
        if self.peek().class == Class::Number
            && let Some(start) = self.attempt(Self::number_before_shared_mark)
        {
            return Ok(Some(learnable(start, Vec::new())));
        }
        if self.eat_pair("optimizable", "::") {
            return Ok(Some(Annotation::Optimizable(None)));
        }

        let annotation = if self.sees("[") {
            Annotation::Interval(Box::new(self.interval()?))
        } else if self.sees_pair("optimizable", "[") {
            self.advance();
            Annotation::Optimizable(Some(Box::new(self.interval()?)))
        } else {
            return self.term_before_colons();
        };
        self.expect("::")?;
        Ok(Some(annotation))
    }

    /// Takes dPASP's `*?::` or `?*::`. They mark a learnable probability that all instances of the
    /// rule share, as they always do here.
    fn eat_shared_mark(&mut self) -> bool {
        let reversed =
            |parser: &mut Self| (parser.eat_pair("?", "*") && parser.eat("::")).then_some(());
        self.eat_pair("*", "?::") || self.attempt(reversed).is_some()
    }

    /// The `0.5` of `0.5*?::` or the `1/2` of `1/2*?::`, with the mark.
    fn number_before_shared_mark(&mut self) -> Option<Term> {
        let mut number = self.operand().ok()?;
        if self.eat("/") {
            number = Term::binary(BinaryOp::Divide, number, self.operand().ok()?);
        }
        self.eat_shared_mark().then_some(number)
    }

    /// `term::` or dPASP's `term?::`, if that comes next.
    fn term_before_colons(&mut self) -> Result<Option<Annotation>> {
        let start = self.progress;
        let starts_with_number = self.peek().class == Class::Number;
        let Ok(term) = self.term() else {
            self.progress = start;
            return Ok(None);
        };

        if self.eat("::") {
            return Ok(Some(term_annotation(term)));
        }
        if self.eat("?::") {
            return Ok(Some(learnable(term, Vec::new())));
        }
        if self.sees(":") && term.constant().is_some() {
            let fault = Fault::new(self.peek().span, "a probability is followed by two colons");
            return Err(fault.help(format!("write `{term}::`")));
        }
        if starts_with_number && self.sees_decimal_comma() {
            return Err(decimal_comma(self.peek().span));
        }

        self.progress = start;
        Ok(None)
    }

    /// Whether the `,5` of `0,5` comes next.
    fn sees_decimal_comma(&mut self) -> bool {
        self.sees(",") && self.ahead(1).class == Class::Number
    }

    /// `(atom | condition)[low, high]`.
    fn statistical(&mut self) -> Result<Kind> {
        self.expect("(")?;
        let atom = self.atom()?;
        self.expect("|")?;
        let condition = self.plain_literals()?;
        self.expect(")")?;
        let share = self.interval()?;

        Ok(Kind::Statistical(Box::new(Statistical {
            atom,
            condition,
            share,
        })))
    }
}

/// ProbLog's `t(start, X, ..)` is learnable, and any other term is a probability.
pub(crate) fn term_annotation(term: Term) -> Annotation {
    match term {
        Term::Func(name, mut arguments) if name == "t" && !arguments.is_empty() => {
            let start = arguments.remove(0);
            learnable(start, arguments)
        }
        _ => Annotation::Probability(term),
    }
}

/// A learnable annotation. A variable in the place of the start value leaves it open.
fn learnable(start: Term, per: Vec<Term>) -> Annotation {
    let start = match start {
        Term::Var(_) => None,
        value => Some(value),
    };
    Annotation::Learnable { start, per }
}

fn decimal_comma(span: Span) -> Fault {
    Fault::new(span, "a probability is written with a decimal point")
        .help("replace this comma with `.`")
}
