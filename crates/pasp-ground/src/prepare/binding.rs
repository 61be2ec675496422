//! Which variables a body binds.

use pasp_syntax::ast::{Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Term, UnaryOp};

/// A set of variables.
#[derive(Clone, Debug, Default)]
pub(super) struct Bound(Vec<String>);

impl Bound {
    pub fn has(&self, variable: &str) -> bool {
        self.0.iter().any(|name| name == variable)
    }

    /// Whether all variables of `term` are in the set.
    pub fn covers(&self, term: &Term) -> bool {
        !term.contains(&|term| matches!(term, Term::Var(name) if !self.has(name)))
    }

    pub fn add(&mut self, variable: &str) {
        if variable != "_" && !self.has(variable) {
            self.0.push(variable.to_owned());
        }
    }

    /// Adds the variables that matching `pattern` binds with no arithmetic.
    pub fn add_matched(&mut self, pattern: &Term) {
        match pattern {
            Term::Var(name) => self.add(name),
            Term::Func(..) | Term::Pool(_) => {
                pattern.children().for_each(|child| self.add_matched(child))
            }
            Term::Unary(UnaryOp::Minus, atom) if atom.is_atom() => self.add_matched(atom),
            _ => {}
        }
    }

    fn add_all(&mut self, term: &Term) {
        term.variables()
            .into_iter()
            .for_each(|variable| self.add(variable));
    }

    /// Adds what `body` binds by matching and assigning. With `solving`, also what clingo binds by solving an
    /// equation for a variable.
    pub fn extend(&mut self, body: &[Literal], solving: bool) {
        let add = if solving {
            Self::add_all
        } else {
            Self::add_matched
        };
        loop {
            let before = self.0.len();
            for literal in body {
                match literal {
                    Literal::Atom(Sign::Positive, atom) => add(self, atom),
                    Literal::Aggregate(Sign::Positive, aggregate) => {
                        let guards = aggregate
                            .left
                            .iter()
                            .map(|(term, relation)| (relation, term))
                            .chain(aggregate.right.iter().map(|(r, t)| (r, t)));
                        guards
                            .filter(|(relation, _)| **relation == Relation::Equal)
                            .for_each(|(_, term)| add(self, term));
                    }
                    _ => {}
                }
                for (left, _, right) in links(literal).filter(|link| link.1 == Relation::Equal) {
                    for (known, other) in [(left, right), (right, left)] {
                        if self.covers(known) {
                            add(self, other);
                        }
                    }
                }
            }
            if self.0.len() == before {
                return;
            }
        }
    }
}

/// The single comparisons of a positive chain.
pub(super) fn links(literal: &Literal) -> impl Iterator<Item = (&Term, Relation, &Term)> {
    let chain = if let Literal::Compare(Sign::Positive, first, rest) = literal {
        Some((first, rest))
    } else {
        None
    };
    chain.into_iter().flat_map(|(first, rest)| {
        let lefts = std::iter::once(first).chain(rest.iter().map(|(_, term)| term));
        lefts
            .zip(rest)
            .map(|(left, (relation, right))| (left, *relation, right))
    })
}

/// The variables that inequalities hold between two numbers, as in `1 <= X <= 9`. Clingo binds those.
fn fenced(body: &[Literal]) -> Bound {
    let ordered =
        body.iter()
            .flat_map(links)
            .filter_map(|(left, relation, right)| match relation {
                Relation::Less | Relation::AtMost => Some((left, right)),
                Relation::Greater | Relation::AtLeast => Some((right, left)),
                _ => None,
            });
    let ordered: Vec<(&Term, &Term)> = ordered.collect();
    let (mut floored, mut capped) = (Bound::default(), Bound::default());
    for (small, large) in ordered.iter().cycle().take(ordered.len() * ordered.len()) {
        if floored.covers(small) {
            floored.add_all(large);
        }
        if capped.covers(large) {
            capped.add_all(small);
        }
    }
    floored.0.retain(|name| capped.has(name));
    floored
}

/// The variables of the head that must range over something, since the body does not bind them.
pub(super) fn open_variables(rule: &Rule) -> Vec<&str> {
    let heads = match &rule.effect {
        Effect::Derive(Head::Disjunction(literals)) => {
            literals.iter().flat_map(Literal::global_terms).collect()
        }
        Effect::Choose(_) => rule.defined(),
        _ => Vec::new(),
    };
    let mut candidates: Vec<&str> = heads
        .into_iter()
        .flat_map(Term::variables)
        .filter(|&name| name != "_")
        .collect();
    if candidates.is_empty() {
        return candidates;
    }
    // In `p(Y, X) :- Y = X + 1.`, opening `X` binds `Y`.
    let is_assigned = |name: &str| {
        let assigns = |target: &Term, value: &Term| {
            matches!(target, Term::Var(own) if own == name) && !matches!(value, Term::Var(_))
        };
        rule.body
            .iter()
            .flat_map(links)
            .any(|(left, relation, right)| {
                relation == Relation::Equal && (assigns(left, right) || assigns(right, left))
            })
    };
    candidates.sort_by_key(|name| is_assigned(name));
    let mut bound = fenced(&rule.body);
    candidates.retain(|name| {
        bound.extend(&rule.body, !rule.strict);
        let is_open = !bound.has(name);
        bound.add(name);
        is_open
    });
    candidates
}
