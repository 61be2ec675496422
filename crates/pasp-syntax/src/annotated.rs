//! Interval-annotated programs: `formula : [low, high] :- formula : [low, high], ... .`

use crate::core::check_range;
use crate::parser::Parser;
use crate::{Dialect, Fault, Result, Sources, Span};

const AND: [&str; 4] = ["&", "&&", "and", "∧"];
const OR: [&str; 4] = ["|", "||", "or", "∨"];
const NOT: [&str; 5] = ["~", "not", "¬", "!", "\\+"];

/// A propositional formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// The atom with this index in [`Program::atoms`].
    Atom(usize),
    /// A negation.
    Not(Box<Formula>),
    /// A conjunction; true when empty.
    And(Vec<Formula>),
    /// A disjunction; false when empty.
    Or(Vec<Formula>),
}

/// A formula whose probability lies in a range.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotated {
    /// The formula.
    pub formula: Formula,
    /// The least probability.
    pub low: f64,
    /// The greatest probability.
    pub high: f64,
}

/// A fact, or a rule whose head holds once its body is entailed.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The head.
    pub head: Annotated,
    /// The body.
    pub body: Vec<Annotated>,
    /// The text.
    pub span: Span,
}

/// An interval-annotated program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The names of the atoms.
    pub atoms: Vec<String>,
    /// The facts and rules.
    pub rules: Vec<Rule>,
}

impl Program {
    /// Adds the statements in `span`.
    pub fn add(&mut self, sources: &Sources, span: Span) -> Result<()> {
        let mut parser = Parser::new(sources, span, Dialect::Asp);
        while parser.begin_statement() {
            let start = parser.peek().span;
            let head = self.annotated(&mut parser)?;
            let has_body = parser.eat_neck() && !parser.sees(".");
            let separators = [",", "&", "and", "∧"];
            let body = if has_body {
                parser.separated(&separators, |parser| self.annotated(parser))?
            } else {
                Vec::new()
            };
            parser.full_stop()?;
            self.rules.push(Rule {
                head,
                body,
                span: parser.since(start),
            });
        }
        Ok(())
    }

    /// Parses a query, adding any atoms that are new.
    pub fn query(&mut self, sources: &Sources, span: Span) -> Result<Formula> {
        Parser::whole(sources, span, |parser| self.formula(parser))
    }

    /// The atom that `name` is likeliest a misspelling of.
    pub fn nearest_atom(&self, name: &str) -> Option<&String> {
        let distance = |atom: &&String| strsim::damerau_levenshtein(name, atom);
        self.atoms
            .iter()
            .min_by_key(distance)
            .filter(|atom| distance(atom) <= name.len() / 2)
    }

    fn annotated(&mut self, parser: &mut Parser) -> Result<Annotated> {
        let formula = self.formula(parser)?;
        if !parser.eat(":") || !parser.sees("[") {
            return Err(parser.unexpected("an interval such as `: [0.3, 0.9]`"));
        }
        let start = parser.peek().span;
        let [low, high] = parser.interval()?.map(|end| end.constant());
        let span = parser.since(start);
        let ends = low
            .zip(high)
            .ok_or_else(|| Fault::new(span, "the ends of an interval must be numbers"))?;
        let [low, high] = check_range(ends.into(), span)?.map(|end| end.to_f64());
        Ok(Annotated { formula, low, high })
    }

    fn formula(&mut self, parser: &mut Parser) -> Result<Formula> {
        let join = |mut parts: Vec<Formula>, join: fn(Vec<Formula>) -> Formula| {
            if parts.len() == 1 {
                parts.remove(0)
            } else {
                join(parts)
            }
        };
        let conjunction = |parser: &mut Parser| {
            Ok(join(
                parser.separated(&AND, |parser| self.operand(parser))?,
                Formula::And,
            ))
        };
        Ok(join(parser.separated(&OR, conjunction)?, Formula::Or))
    }

    fn operand(&mut self, parser: &mut Parser) -> Result<Formula> {
        if parser.eat_any(&NOT) {
            return Ok(Formula::Not(Box::new(
                parser.nested(|parser| self.operand(parser))?,
            )));
        }
        if parser.eat("(") {
            let inner = parser.nested(|parser| self.formula(parser))?;
            parser.expect(")")?;
            return Ok(inner);
        }
        let start = parser.peek().span;
        let atom = parser.atom()?;
        if !atom.is_value() {
            return Err(Fault::new(
                parser.since(start),
                "the atoms of an annotated program have no variables or operators",
            ));
        }
        let name = atom.to_string();
        Ok(Formula::Atom(
            self.atoms
                .iter()
                .position(|known| *known == name)
                .unwrap_or_else(|| {
                    self.atoms.push(name);
                    self.atoms.len() - 1
                }),
        ))
    }
}
