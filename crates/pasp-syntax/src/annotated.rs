//! Interval-annotated programs: `formula : [low, high] :- formula : [low, high], ... .`
//!
//! This is the language of histograms. It is propositional, and shares only its atoms and numbers
//! with that of answer set programs.

use crate::ast::Interval;
use crate::parser::Parser;
use crate::probability::check_range;
use crate::{Dialect, Fault, Result, Sources, Span};

const AND: [&str; 4] = ["&", "&&", "and", "∧"];
const OR: [&str; 3] = ["|", "or", "∨"];
const NOT: [&str; 5] = ["~", "not", "¬", "!", "\\+"];
/// What may stand between the annotated formulas of a body.
const BODY_SEPARATORS: [&str; 4] = [",", "&", "and", "∧"];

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
            let rule = self.rule(&mut parser)?;
            self.rules.push(rule);
        }
        Ok(())
    }

    /// Parses a query, adding any atoms that are new.
    pub fn query(&mut self, sources: &Sources, span: Span) -> Result<Formula> {
        Parser::whole(sources, span, |parser| self.disjunction(parser))
    }

    /// The atom that `name` is likeliest a misspelling of.
    pub fn nearest_atom(&self, name: &str) -> Option<&String> {
        let distance = |atom: &str| strsim::damerau_levenshtein(name, atom);
        let nearest = self.atoms.iter().min_by_key(|atom| distance(atom))?;
        (distance(nearest) <= name.len() / 2).then_some(nearest)
    }

    fn rule(&mut self, parser: &mut Parser) -> Result<Rule> {
        let start = parser.peek().span;
        let head = self.annotated(parser)?;
        let mut body = Vec::new();
        if parser.eat_neck() && !parser.sees(".") {
            body = parser.separated(&BODY_SEPARATORS, |parser| self.annotated(parser))?;
        }
        parser.full_stop()?;

        let span = parser.since(start);
        Ok(Rule { head, body, span })
    }

    fn annotated(&mut self, parser: &mut Parser) -> Result<Annotated> {
        let formula = self.disjunction(parser)?;
        if !parser.eat(":") || !parser.sees("[") {
            return Err(parser.unexpected("an interval such as `: [0.3, 0.9]`"));
        }

        let start = parser.peek().span;
        let ends = parser.interval()?;
        let span = parser.since(start);
        let (Some(low), Some(high)) = (ends.low.constant(), ends.high.constant()) else {
            return Err(Fault::new(span, "the ends of an interval must be numbers"));
        };
        check_range(Interval { low, high }, span)?;

        Ok(Annotated {
            formula,
            low: low.to_f64(),
            high: high.to_f64(),
        })
    }

    fn disjunction(&mut self, parser: &mut Parser) -> Result<Formula> {
        let mut parts = vec![self.conjunction(parser)?];
        while parser.eat_pair("|", "|") || parser.eat_any(&OR) {
            parts.push(self.conjunction(parser)?);
        }
        Ok(joined(parts, Formula::Or))
    }

    fn conjunction(&mut self, parser: &mut Parser) -> Result<Formula> {
        let parts = parser.separated(&AND, |parser| self.operand(parser))?;
        Ok(joined(parts, Formula::And))
    }

    fn operand(&mut self, parser: &mut Parser) -> Result<Formula> {
        if parser.eat_any(&NOT) {
            let negated = parser.nested(|parser| self.operand(parser))?;
            return Ok(Formula::Not(Box::new(negated)));
        }
        if parser.eat("(") {
            let inner = parser.nested(|parser| self.disjunction(parser))?;
            parser.expect(")")?;
            return Ok(inner);
        }

        let start = parser.peek().span;
        let atom = parser.atom()?;
        if !atom.is_value() {
            let message = "the atoms of an annotated program have no variables or operators";
            return Err(Fault::new(parser.since(start), message));
        }
        Ok(Formula::Atom(self.intern(atom.to_string())))
    }

    /// The index of the atom `name`, which is added if it is new.
    fn intern(&mut self, name: String) -> usize {
        if let Some(index) = self.atoms.iter().position(|known| *known == name) {
            return index;
        }
        self.atoms.push(name);
        self.atoms.len() - 1
    }
}

/// `parts` under `connective`, or the only one.
fn joined(mut parts: Vec<Formula>, connective: fn(Vec<Formula>) -> Formula) -> Formula {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        connective(parts)
    }
}

#[cfg(test)]
mod tests {
    use super::Formula::{And, Atom, Not, Or};
    use super::*;

    #[test]
    fn negation_binds_tightest_and_disjunction_loosest() {
        let wanted = Or(vec![Atom(0), And(vec![Not(Box::new(Atom(1))), Atom(0)])]);
        for text in ["a | ~b & a", "a || !b && a", "a or (not b and a)"] {
            let mut sources = Sources::default();
            let file = sources.add("", text);
            let formula = Program::default().query(&sources, sources.whole(file));
            assert_eq!(formula.unwrap(), wanted, "{text}");
        }
    }
}
