//! Prolog's habits in bodies: disjunction, negated groups, `is`, and the built-ins that have a finite grounding.

use super::Lowering;
use crate::ast::{Aggregate, Head, Literal, Relation, Sign};
use crate::{BinaryOp, Dialect, Fault, Number, Result, Term};

/// How many plain bodies the disjunctions of one body may stand for.
const MAX_BODIES: usize = 4096;

/// The functions that `is` evaluates, with their arities.
const FUNCTIONS: [(&str, usize); 13] = [
    ("min", 2),
    ("max", 2),
    ("abs", 1),
    ("sign", 1),
    ("exp", 1),
    ("log", 1),
    ("sqrt", 1),
    ("floor", 1),
    ("ceiling", 1),
    ("round", 1),
    ("integer", 1),
    ("truncate", 1),
    ("float", 1),
];

impl Lowering<'_> {
    /// The plain bodies of which `body` is the disjunction.
    pub(super) fn bodies(&self, body: &[Literal]) -> Result<Vec<Vec<Literal>>> {
        let mut bodies = self.expand(body)?;
        if self.dialect == Dialect::Prolog {
            bodies.iter_mut().for_each(|body| localize_negations(body));
        }
        Ok(bodies)
    }

    fn expand(&self, body: &[Literal]) -> Result<Vec<Vec<Literal>>> {
        let mut bodies = vec![Vec::new()];
        for literal in body {
            let options = self.options(literal)?;
            if options.len() * bodies.len() > MAX_BODIES {
                let message =
                    format!("the disjunctions in this body stand for more than {MAX_BODIES} rules");
                return Err(Fault::new(self.span, message)
                    .help("give some of them a predicate of their own"));
            }
            if let [only] = options.as_slice() {
                bodies
                    .iter_mut()
                    .for_each(|body| body.extend_from_slice(only));
            } else {
                bodies = bodies
                    .iter()
                    .flat_map(|body| {
                        options
                            .iter()
                            .map(move |option| [&body[..], option].concat())
                    })
                    .collect();
            }
        }
        Ok(bodies)
    }

    fn options(&self, literal: &Literal) -> Result<Vec<Vec<Literal>>> {
        let Literal::Group(sign, branches) = literal else {
            return Ok(vec![vec![self.plain_literal(literal)?]]);
        };
        let bodies = branches
            .iter()
            .map(|branch| self.expand(branch))
            .collect::<Result<Vec<_>>>()?
            .concat();
        if *sign == Sign::Positive {
            return Ok(bodies);
        }
        let is_plain = |literal: &Literal| {
            !matches!(literal, Literal::Aggregate(..) | Literal::Conditional(..))
        };
        if *sign == Sign::NotNot || !bodies.iter().flatten().all(is_plain) {
            let help = "give the inner part a predicate of its own";
            return Err(Fault::new(
                self.span,
                "a negated group may hold only atoms and comparisons",
            )
            .help(help));
        }
        Ok(vec![bodies.into_iter().map(none_of).collect()])
    }

    /// Lowers a literal that is not a group.
    pub(super) fn plain_literal(&self, literal: &Literal) -> Result<Literal> {
        let mut literal = literal.clone();
        literal.terms_mut(&mut |place, term| self.substitute(place, term));
        self.builtins(&mut literal)?;
        Ok(literal)
    }

    pub(super) fn conditions_in_head(&self, head: &mut Head) -> Result<()> {
        match head {
            Head::Disjunction(literals) => {
                literals.iter_mut().try_for_each(|literal| match literal {
                    Literal::Atom(..) => Ok(()),
                    _ => self.builtins(literal),
                })
            }
            Head::Aggregate(aggregate) => self.builtins_in_aggregate(aggregate),
        }
    }

    fn builtins_in_aggregate(&self, aggregate: &mut Aggregate) -> Result<()> {
        let mut literals = aggregate
            .elements
            .iter_mut()
            .flat_map(|element| element.literal.iter_mut().chain(&mut element.condition));
        literals.try_for_each(|literal| self.builtins(literal))
    }

    fn builtins(&self, literal: &mut Literal) -> Result<()> {
        match literal {
            Literal::Atom(sign, atom)
                if atom
                    .signature()
                    .is_some_and(|p| !p.negated && !self.vocabulary.is_defined(p)) =>
            {
                let Term::Func(name, arguments) = atom else {
                    return Ok(());
                };
                match (name.as_str(), arguments.as_slice()) {
                    ("true" | "fail" | "false", []) if self.dialect == Dialect::Prolog => {
                        *literal = Literal::Bool((name == "true") != (*sign == Sign::Not));
                    }
                    ("between", [low, high, value]) => *literal = between(*sign, low, high, value),
                    _ => {}
                }
            }
            Literal::Compare(_, first, rest) if rest.len() == 1 => {
                self.comparison(first, &mut rest[0])
            }
            Literal::Compare(_, _, rest)
                if rest
                    .iter()
                    .any(|(relation, _)| *relation as u8 > Relation::AtLeast as u8) =>
            {
                return Err(
                    Fault::new(self.span, "Prolog's comparisons cannot be chained")
                        .help("separate them with commas"),
                );
            }
            Literal::Conditional(inner, condition) => {
                std::iter::once(&mut **inner)
                    .chain(condition)
                    .try_for_each(|literal| self.builtins(literal))?;
            }
            Literal::Aggregate(_, aggregate) => self.builtins_in_aggregate(aggregate)?,
            _ => {}
        }
        Ok(())
    }

    fn comparison(&self, left: &mut Term, (relation, right): &mut (Relation, Term)) {
        use Relation::*;
        let is_order = matches!(relation, Less | AtMost | Greater | AtLeast);
        if matches!(relation, Is | SameNumber | OtherNumber)
            || is_order && self.dialect == Dialect::Prolog
        {
            (*left, *right) = (self.evaluated(left), self.evaluated(right));
        } else if matches!(relation, Before | NotAfter | After | NotBefore) {
            (*left, *right) = (
                Term::Call("compare".to_owned(), vec![left.clone(), right.clone()]),
                Term::Int(0),
            );
        }
        *relation = match *relation {
            Is | SameNumber => Equal,
            OtherNumber => Unequal,
            Before => Less,
            NotAfter => AtMost,
            After => Greater,
            NotBefore => AtLeast,
            plain => plain,
        };
    }

    /// `term` as Prolog's `is` reads it: with true division and arithmetic functions.
    pub(super) fn evaluated(&self, term: &Term) -> Term {
        let mut term = term.clone();
        self.core.constants.apply(&mut term);
        term.rewrite(&mut |term| match term {
            Term::Func(name, arguments)
                if FUNCTIONS.contains(&(name.as_str(), arguments.len())) =>
            {
                *term = Term::Call(name.clone(), std::mem::take(arguments));
            }
            Term::Func(name, arguments) if name == "pi" && arguments.is_empty() => {
                *term = Term::number(Number::float(std::f64::consts::PI));
            }
            Term::Binary(op, left, right) => {
                let is_literal = |term: &Term| matches!(term, Term::Int(_) | Term::Real(_));
                let is_whole = matches!((&**left, &**right), (Term::Int(_), Term::Int(_)))
                    && *op != BinaryOp::Divide;
                // Whole-number arithmetic is left to grounding, which refuses an overflow.
                match (is_literal(left) && is_literal(right) && !is_whole)
                    .then(|| term.constant())
                    .flatten()
                {
                    Some(value) => *term = Term::number(value),
                    None if matches!(term, Term::Binary(BinaryOp::Divide, ..)) => {
                        *term =
                            Term::Call("quotient".to_owned(), term.children().cloned().collect());
                    }
                    None if matches!(term, Term::Binary(BinaryOp::Power, ..)) => {
                        *term = Term::Call("power".to_owned(), term.children().cloned().collect());
                    }
                    None => {}
                }
            }
            _ => {}
        });
        term
    }
}

/// In Prolog, a variable that occurs only under negations is local to each, unless the head has it too.
fn localize_negations(body: &mut [Literal]) {
    let unnegated = body
        .iter()
        .filter(|literal| !matches!(literal, Literal::Atom(Sign::Not, _)));
    let outer: Vec<String> = unnegated
        .flat_map(Literal::global_terms)
        .flat_map(Term::variables)
        .map(str::to_owned)
        .collect();
    for literal in body {
        if let Literal::Atom(Sign::Not, atom) = literal
            && atom
                .variables()
                .iter()
                .any(|name| !outer.iter().any(|other| other == name))
        {
            *literal = none_of(vec![Literal::Atom(Sign::Positive, atom.clone())]);
        }
    }
}

/// The literal that holds when no instance of `body` does.
fn none_of(body: Vec<Literal>) -> Literal {
    Literal::Conditional(Box::new(Literal::Bool(false)), body)
}

fn between(sign: Sign, low: &Term, high: &Term, value: &Term) -> Literal {
    if sign == Sign::Positive {
        Literal::Compare(
            sign,
            value.clone(),
            vec![(
                Relation::Equal,
                Term::binary(BinaryOp::Range, low.clone(), high.clone()),
            )],
        )
    } else {
        Literal::Compare(
            sign,
            low.clone(),
            vec![
                (Relation::AtMost, value.clone()),
                (Relation::AtMost, high.clone()),
            ],
        )
    }
}
