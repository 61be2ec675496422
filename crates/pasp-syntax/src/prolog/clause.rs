//! Clauses, with the annotations that ProbLog and cplint put on their heads.

use super::reader::{Comma, Operand};
use super::token::Class;
use super::{ARGUMENT, CLAUSE, Reader, list_items};
use crate::ast::{Alternative, Annotation, Head, Interval, Kind, Literal, Sign};
use crate::continuous::Declaration;
use crate::parser::term_annotation;
use crate::{BinaryOp, Fault, Result, Span, Term, UnaryOp};

/// The greatest priority of the atom in cplint's `atom : probability`.
const BEFORE_COLON: u16 = 599;

/// The functions that cplint takes for a distribution in the place of a probability.
const DISTRIBUTIONS: &str = "uniform discrete finite gaussian normal dirichlet gamma beta poisson \
    binomial geometric exponential pascal multinomial negative_binomial uniform_dens user val";

/// The arithmetic that a probability after a colon may start with.
const FUNCTIONS: &str = "+ - * / ** ^ exp log sqrt min max abs float";

/// One head, which need not have an annotation.
struct Written {
    annotation: Option<Annotation>,
    atom: Term,
    span: Span,
    atom_span: Span,
}

impl Reader<'_> {
    /// A fact or a rule, up to its full stop.
    pub(super) fn clause(&mut self) -> Result<Kind> {
        let start = self.next.start;
        if self.next.class == Class::Number && self.second().text == ":-" {
            return Ok(Kind::UncertainConstraint {
                probability: arithmetic(self.term(0)?),
                body: self.optional_body()?,
            });
        }

        let is_map = self.eat_keyword("map_query") || self.eat_keyword("map");
        let mut heads = self.heads()?;
        if let [head] = heads.as_mut_slice()
            && head.annotation.is_none()
            && !is_map
        {
            let atom = std::mem::replace(&mut head.atom, Term::Int(0));
            return self.plain_clause(atom);
        }

        let heads = heads.into_iter().map(Written::annotated);
        let kind = Kind::Annotated {
            heads: heads.collect::<Result<_>>()?,
            body: self.optional_body()?,
            is_map,
        };
        if Declaration::of(&kind).is_some() {
            let message = "a program with lists or Prolog's terms has no continuous variables";
            return Err(Fault::new(self.since(start), message));
        }
        Ok(kind)
    }

    /// The rest of a clause without annotations, or of cplint's `atom => utility`.
    fn plain_clause(&mut self, mut atom: Term) -> Result<Kind> {
        if self.next.text == "-->" {
            self.advance();
            let message = "grammar rules are not supported";
            return Err(Fault::new(self.since(self.end - "-->".len()), message));
        }
        if self.eat("=>") {
            atom = Term::func("utility", vec![atom, self.term(ARGUMENT)?]);
        }
        Ok(Kind::Rule {
            head: Head::atom(atom),
            body: self.optional_body()?,
        })
    }

    /// Takes `word` if a head follows it. Elsewhere it is a name like any other.
    fn eat_keyword(&mut self, word: &str) -> bool {
        if self.next.text != word {
            return false;
        }
        let second = self.second();
        let head_follows = match second.class {
            Class::Name => !self.operators.knows(second.text),
            Class::Quoted | Class::Variable | Class::Number => true,
            _ => false,
        };
        head_follows && self.eat(word)
    }

    /// One head or a disjunction of them, which may stand in parentheses.
    fn heads(&mut self) -> Result<Vec<Written>> {
        let start = self.next.start;
        if self.eat("(") {
            if let Ok(heads) = self.bare_heads()
                && self.eat(")")
                && matches!(self.next.text, ":-" | "<-" | ".")
            {
                return Ok(heads);
            }
            self.seek(start);
        }
        self.bare_heads()
    }

    fn bare_heads(&mut self) -> Result<Vec<Written>> {
        let mut heads = vec![self.head()?];
        while self.eat(";") {
            heads.push(self.head()?);
        }
        Ok(heads)
    }

    /// `annotation::atom`, `atom:annotation` or just an atom.
    fn head(&mut self) -> Result<Written> {
        let start = self.next.start;
        if let Some(annotation) = self.keyword_annotation()? {
            return self.annotated_head(annotation, start);
        }

        let is_negated = self.eat_negation();
        let first = self.operation(BEFORE_COLON, Comma::Separates)?;
        let atom_span = self.since(start);
        if !is_negated && self.eat("::") {
            let annotation = self.annotation(first.term, atom_span)?;
            return self.annotated_head(annotation, start);
        }

        let mut atom = first;
        if self.eat(":") {
            let right = self.term(BEFORE_COLON + 1)?;
            if is_probability(&right) {
                let annotation = self.annotation(right, self.since(start))?;
                return Ok(Written {
                    annotation: Some(annotation),
                    atom: head_atom(atom.term, is_negated, atom_span)?,
                    span: self.since(start),
                    atom_span,
                });
            }
            // This is one of ProbLog's scopes.
            atom = Operand::leaf(Term::func(":", vec![atom.term, right]));
        }

        let atom = self.operation_from(atom, ARGUMENT, Comma::Separates)?;
        let span = self.since(start);
        Ok(Written {
            annotation: None,
            atom: head_atom(atom.term, is_negated, span)?,
            span,
            atom_span: span,
        })
    }

    /// The atom that follows an `annotation`, which began at `start`.
    fn annotated_head(&mut self, annotation: Annotation, start: usize) -> Result<Written> {
        let atom_start = self.next.start;
        let is_negated = self.eat_negation();
        let atom = self.term(ARGUMENT)?;
        let atom_span = self.since(atom_start);
        Ok(Written {
            annotation: Some(annotation),
            atom: head_atom(atom, is_negated, atom_span)?,
            span: self.since(start),
            atom_span,
        })
    }

    fn eat_negation(&mut self) -> bool {
        self.eat("\\+") || self.eat_keyword("not")
    }

    /// An annotation that is no term, with its `::`.
    fn keyword_annotation(&mut self) -> Result<Option<Annotation>> {
        let word = self.next.text;
        let annotation = match word {
            "decision" if self.eat_keyword("decision") => return Ok(Some(Annotation::Decision)),
            "abducible" if self.eat_keyword("abducible") => return Ok(Some(Annotation::Abducible)),
            "?" => {
                self.advance();
                Annotation::Open
            }
            "optimizable" if self.second().text == "::" => {
                self.advance();
                Annotation::Optimizable(None)
            }
            "optimizable" if self.second().text == "[" => {
                self.advance();
                let start = self.next.start;
                let ends = self.term(0)?;
                Annotation::Optimizable(Some(interval(&ends, self.since(start))?))
            }
            _ => return Ok(None),
        };
        self.expect("::")?;
        Ok(Some(annotation))
    }

    fn annotation(&self, term: Term, span: Span) -> Result<Annotation> {
        if list_items(&term).is_some() {
            return Ok(Annotation::Interval(interval(&term, span)?));
        }
        Ok(match term_annotation(term) {
            Annotation::Probability(term) => Annotation::Probability(arithmetic(term)),
            Annotation::Learnable { start, per } => Annotation::Learnable {
                start: start.map(arithmetic),
                per,
            },
            other => other,
        })
    }

    /// `:- body` or the `<- body` of older ProbLog, if there is one.
    pub(super) fn optional_body(&mut self) -> Result<Vec<Literal>> {
        if self.eat(":-") || self.eat("<-") || self.eat("←") {
            self.body()
        } else {
            Ok(Vec::new())
        }
    }

    /// The goals of a conjunction, or else the body as one goal.
    pub fn body(&mut self) -> Result<Vec<Literal>> {
        let start = self.next.start;
        let mut goals = vec![self.term(ARGUMENT)?];
        while self.eat(",") {
            goals.push(self.term(ARGUMENT)?);
        }

        let goes_on = self.next.class == Class::Name && self.next.text != "::";
        if goes_on {
            let first = Operand::leaf(self.conjunction(goals)?);
            goals = vec![self.operation_from(first, CLAUSE - 1, Comma::Joins)?.term];
        }

        for goal in goals.iter().flat_map(super::goals_of) {
            match goal.parts() {
                Some(("-", [_])) => return Err(classical_negation(self.since(start))),
                Some(("::", [_, _])) => {
                    let help = "is the full stop before this one missing?";
                    let fault = Fault::new(self.since(start), "a goal has no probability");
                    return Err(fault.on("::").help(help));
                }
                _ => {}
            }
        }
        if let Some(goal) = goals.iter().find(|goal| !is_callable(goal)) {
            let fault = Fault::new(self.since(start), format!("`{goal}` is not a goal"));
            return Err(fault.on(goal.to_string()));
        }

        let literal = |goal: Term| Literal::Atom(Sign::Positive, goal);
        Ok(goals.into_iter().map(literal).collect())
    }
}

impl Written {
    fn annotated(self) -> Result<Alternative> {
        let Some(annotation) = self.annotation else {
            let fault = Fault::new(self.span, "this head has no probability");
            return Err(fault.help("give one to every head of the disjunction"));
        };
        Ok(Alternative {
            annotation,
            atom: self.atom,
            span: self.span,
            atom_span: self.atom_span,
        })
    }
}

fn is_callable(goal: &Term) -> bool {
    matches!(goal, Term::Func(..) | Term::Var(_))
}

/// `term` as the atom of a head, which inhibits that atom if it `is_negated`.
fn head_atom(term: Term, is_negated: bool, span: Span) -> Result<Term> {
    match term.parts() {
        Some(("-", [_])) => Err(classical_negation(span)),
        Some(("not", [inner])) if !is_negated => head_atom(inner.clone(), true, span),
        None | Some(("" | super::LIST, _)) => Err(Fault::new(span, "expected an atom")),
        Some((name, [_, _])) if is_control_or_comparison(name) => {
            Err(Fault::new(span, format!("`{name}` cannot be defined")))
        }
        Some(("\\+" | "not", [_])) => Err(Fault::new(span, "a head has at most one negation")),
        _ if is_negated => Ok(Term::Unary(UnaryOp::Not, Box::new(term))),
        _ => Ok(term),
    }
}

fn is_control_or_comparison(name: &str) -> bool {
    let names = ", ; -> *-> :- :: = \\= == \\== < > =< >= =:= =\\=";
    !name.starts_with(char::is_alphabetic) && names.split(' ').any(|own| own == name)
}

fn classical_negation(span: Span) -> Fault {
    Fault::new(span, "Prolog has no classical negation").on("-")
}

/// Whether `term` annotates the atom before a colon.
fn is_probability(term: &Term) -> bool {
    let Some((name, arguments)) = term.parts() else {
        return true;
    };
    let mut names = DISTRIBUTIONS.split(' ').chain(FUNCTIONS.split(' '));
    !arguments.is_empty() && (name == "t" || names.any(|own| own == name))
}

fn interval(ends: &Term, span: Span) -> Result<Box<Interval<Term>>> {
    let Some([low, high]) = list_items(ends) else {
        return Err(Fault::new(span, "an interval has two ends").help("write it as `[0.2, 0.7]`"));
    };
    Ok(Box::new(Interval {
        low: arithmetic(low.clone()),
        high: arithmetic(high.clone()),
    }))
}

/// `term` with its outer sums, products and quotients in the form that [`Term::constant`] folds.
fn arithmetic(term: Term) -> Term {
    let op = match term.parts() {
        Some(("+", [_, _])) => BinaryOp::Add,
        Some(("-", [_, _])) => BinaryOp::Subtract,
        Some(("*", [_, _])) => BinaryOp::Multiply,
        Some(("/", [_, _])) => BinaryOp::Divide,
        _ => return term,
    };
    let Term::Func(_, operands) = term else {
        unreachable!("only a function has parts");
    };
    let [left, right] = operands.try_into().expect("there are two operands");
    Term::binary(op, arithmetic(left), arithmetic(right))
}
