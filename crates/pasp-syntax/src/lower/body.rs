//! Bodies with Prolog's groups, to plain conjunctions.
//!
//! A disjunction is multiplied out, with a rule for each branch. A negated group becomes a
//! conditional literal for each branch: `#false : b` holds when no instance of `b` does, and the
//! variables that occur nowhere else are local to it, as they are to Prolog's `\+`.
//!
//! ```text
//! h :- (a ; b), \+ (c(X), d(X)).      becomes      h :- a, #false : c(X), d(X).
//!                                                  h :- b, #false : c(X), d(X).
//! ```

use super::Lowering;
use crate::ast::{Literal, Sign};
use crate::{Dialect, Result, Term};

/// Literals that hold together.
type Conjunction = Vec<Literal>;

impl Lowering<'_> {
    /// The plain bodies of which `body` is the disjunction.
    pub(super) fn plain_bodies(&self, body: &[Literal]) -> Result<Vec<Conjunction>> {
        let mut bodies = self.multiply_out(body)?;
        if self.dialect == Dialect::Prolog && !self.is_prolog_style() {
            for body in &mut bodies {
                localize_negations(body);
            }
        }
        Ok(bodies)
    }

    /// The disjunctive normal form of `body`.
    fn multiply_out(&self, body: &[Literal]) -> Result<Vec<Conjunction>> {
        let mut bodies = vec![Vec::with_capacity(body.len())];
        for literal in body {
            if let [only] = bodies.as_mut_slice()
                && !matches!(literal, Literal::Group(..))
            {
                only.push(self.plain_literal(literal)?);
                continue;
            }

            let options = match literal {
                Literal::Group(sign, branches) => self.group(*sign, branches)?,
                _ => vec![vec![self.plain_literal(literal)?]],
            };

            let limit = self.limits.bodies;
            if bodies.len() * options.len() > limit {
                let message =
                    format!("the disjunctions in this body stand for more than {limit} rules");
                return Err(self
                    .fault(message)
                    .help("give some of them a predicate of their own"));
            }
            bodies = product(bodies, &options);
        }
        Ok(bodies)
    }

    /// The disjunctive normal form of a group.
    fn group(&self, sign: Sign, branches: &[Conjunction]) -> Result<Vec<Conjunction>> {
        let mut bodies = Vec::new();
        for branch in branches {
            bodies.extend(self.multiply_out(branch)?);
        }
        if sign == Sign::Positive {
            return Ok(bodies);
        }

        // Clingo's conditions do not nest.
        let is_nested = |literal: &Literal| {
            matches!(literal, Literal::Aggregate(..) | Literal::Conditional(..))
        };
        if sign == Sign::NotNot || bodies.iter().flatten().any(is_nested) {
            let fault = self.fault("a negated group may hold only atoms and comparisons");
            return Err(fault.help("give the inner part a predicate of its own"));
        }
        Ok(vec![bodies.into_iter().map(none_of).collect()])
    }

    /// Lowers a literal that is not a group.
    pub(super) fn plain_literal(&self, literal: &Literal) -> Result<Literal> {
        let mut literal = literal.clone();
        literal.terms_mut(&mut |place, term| self.core.constants.apply_at(place, term));
        if !self.is_prolog_style() {
            self.builtins(&mut literal)?;
        }
        Ok(literal)
    }
}

/// Each of `bodies`, continued by each of `options`.
pub(crate) fn product(mut bodies: Vec<Conjunction>, options: &[Conjunction]) -> Vec<Conjunction> {
    // Extending in place keeps a long plain body from being copied once for each literal.
    if let [only] = options {
        for body in &mut bodies {
            body.extend_from_slice(only);
        }
        return bodies;
    }

    let mut longer = Vec::new();
    for body in &bodies {
        for option in options {
            longer.push([&body[..], option].concat());
        }
    }
    longer
}

/// In Prolog, a variable that occurs only under negations is local to each. One that the head has
/// too stays global, since clingo takes a variable of a conditional literal so.
fn localize_negations(body: &mut [Literal]) {
    let global: Vec<String> = body
        .iter()
        .filter(|literal| !matches!(literal, Literal::Atom(Sign::Not, _)))
        .flat_map(Literal::global_terms)
        .flat_map(Term::variables)
        .map(str::to_owned)
        .collect();
    let is_local = |name: &str| !global.iter().any(|other| other == name);

    for literal in body {
        if let Literal::Atom(Sign::Not, atom) = literal
            && atom.variables().into_iter().any(is_local)
        {
            *literal = none_of(vec![Literal::Atom(Sign::Positive, atom.clone())]);
        }
    }
}

/// The literal that holds when no instance of `body` does.
fn none_of(body: Conjunction) -> Literal {
    Literal::Conditional(Box::new(Literal::Bool(false)), body)
}
