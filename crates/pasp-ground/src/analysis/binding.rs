//! Which variables a body binds.

use pasp_syntax::ast::{Aggregate, Guard, Literal, Relation, Sign};
use pasp_syntax::{Term, UnaryOp};

/// A set of bound variables. The anonymous `_` is never in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings(Vec<String>);

impl Bindings {
    /// What `body` binds by matching and assigning.
    pub fn of(body: &[Literal]) -> Self {
        let mut bindings = Self::default();
        bindings.extend(body);
        bindings
    }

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

    /// Adds all variables of `term`.
    pub fn add_all(&mut self, term: &Term) {
        for variable in term.variables() {
            self.add(variable);
        }
    }

    /// Adds the variables that matching `pattern` binds with no arithmetic.
    pub fn add_matched(&mut self, pattern: &Term) {
        match pattern {
            Term::Var(name) => self.add(name),
            // Each alternative makes a rule of its own, so only what all of them bind is certain.
            Term::Pool(alternatives) => {
                for variable in pattern.variables() {
                    let binds = |alternative: &Term| {
                        let mut own = Self::default();
                        own.add_matched(alternative);
                        own.has(variable)
                    };
                    if alternatives.iter().all(binds) {
                        self.add(variable);
                    }
                }
            }
            _ if is_constructor(pattern) => {
                for child in pattern.children() {
                    self.add_matched(child);
                }
            }
            _ => {}
        }
    }

    /// Adds what `body` binds by matching and assigning.
    pub fn extend(&mut self, body: &[Literal]) {
        self.extend_with(body, Self::add_matched);
    }

    /// Adds also what `body` might bind by solving an equation for a variable.
    pub fn extend_by_solving(&mut self, body: &[Literal]) {
        self.extend_with(body, Self::add_all);
    }

    fn extend_with(&mut self, body: &[Literal], add: fn(&mut Self, &Term)) {
        loop {
            let before = self.0.len();
            for literal in body {
                let terms = literal.global_terms();
                for position in self.pattern_positions(literal) {
                    add(self, terms[position]);
                }
            }
            if self.0.len() == before {
                return;
            }
        }
    }

    /// The positions, among the global terms of `literal`, of those that are matched against a
    /// value: a positive atom, a side of an equation whose other side is known, and a term that an
    /// aggregate is equated with.
    pub fn pattern_positions(&self, literal: &Literal) -> Vec<usize> {
        let mut positions = Vec::new();
        match literal {
            Literal::Atom(Sign::Positive, _) => positions.push(0),
            Literal::Aggregate(Sign::Positive, aggregate) => {
                for (position, guard) in aggregate.guards().enumerate() {
                    if guard.relation == Relation::Equal && !self.is_needed(guard, aggregate) {
                        positions.push(position);
                    }
                }
            }
            _ => {
                for (position, link) in links(literal).iter().enumerate() {
                    if link.relation == Relation::Equal && self.covers(link.right) {
                        positions.push(position);
                    }
                    if link.relation == Relation::Equal && self.covers(link.left) {
                        positions.push(position + 1);
                    }
                }
            }
        }
        positions
    }

    /// Whether the elements of `aggregate` need a variable that `guard` has yet to bind.
    fn is_needed(&self, guard: &Guard, aggregate: &Aggregate) -> bool {
        let mut unbound = guard.bound.variables();
        unbound.retain(|&name| name != "_" && !self.has(name));
        let is_unbound =
            |term: &Term| matches!(term, Term::Var(name) if unbound.contains(&&**name));

        let mut is_needed = false;
        for element in &aggregate.elements {
            is_needed |= element.terms.iter().any(|term| term.contains(&is_unbound));
            for literal in element.literals() {
                literal.terms(&mut |_, term| is_needed |= term.contains(&is_unbound));
            }
        }
        is_needed
    }
}

/// Whether `term` is a function or its classical negation, which is matched and not computed.
pub(crate) fn is_constructor(term: &Term) -> bool {
    match term {
        Term::Func(..) => true,
        Term::Unary(UnaryOp::Minus, inner) => matches!(**inner, Term::Func(..)),
        _ => false,
    }
}

/// One comparison of two terms.
#[derive(Clone, Copy)]
pub(crate) struct Link<'a> {
    pub left: &'a Term,
    pub relation: Relation,
    pub right: &'a Term,
}

/// The comparisons of a chain, whatever its sign.
pub(crate) fn written_links(literal: &Literal) -> Vec<Link<'_>> {
    let Literal::Compare(_, first, rest) = literal else {
        return Vec::new();
    };
    let mut left = first;
    let mut links = Vec::with_capacity(rest.len());
    for next in rest {
        links.push(Link {
            left,
            relation: next.relation,
            right: &next.term,
        });
        left = &next.term;
    }
    links
}

/// The comparisons that hold whenever `literal` does. Those of `not X > 3` are `X <= 3`, and a
/// negated chain has none.
pub(crate) fn links(literal: &Literal) -> Vec<Link<'_>> {
    let mut links = written_links(literal);
    if matches!(literal, Literal::Compare(Sign::Not, ..)) {
        match links.as_mut_slice() {
            [only] => only.relation = opposite(only.relation),
            _ => links.clear(),
        }
    }
    links
}

fn opposite(relation: Relation) -> Relation {
    match relation {
        Relation::Equal => Relation::Unequal,
        Relation::Unequal => Relation::Equal,
        Relation::Less => Relation::AtLeast,
        Relation::AtMost => Relation::Greater,
        Relation::Greater => Relation::AtMost,
        Relation::AtLeast => Relation::Less,
        _ => unreachable!("lowering leaves only clingo's relations"),
    }
}

/// Whether a relation is one of `<`, `<=`, `>` and `>=`.
pub(crate) fn is_order(relation: Relation) -> bool {
    !matches!(relation, Relation::Equal | Relation::Unequal)
}

/// Whether `body` equates `variable` with a term that is more than a variable, as in `Y = X + 1`.
pub(crate) fn is_assigned(variable: &str, body: &[Literal]) -> bool {
    let assigns = |target: &Term, value: &Term| {
        matches!(target, Term::Var(name) if name == variable) && !matches!(value, Term::Var(_))
    };
    body.iter().flat_map(links).any(|link| {
        link.relation == Relation::Equal
            && (assigns(link.left, link.right) || assigns(link.right, link.left))
    })
}

/// `left = right`.
pub(crate) fn equation(left: Term, right: Term) -> Literal {
    Literal::comparison(left, Relation::Equal, right)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rule;

    fn bound(text: &str) -> String {
        let mut names = Bindings::of(&rule(text).body).0;
        names.sort();
        names.concat()
    }

    #[test]
    fn matching_and_assigning_bind() {
        assert_eq!(bound(":- p(f(X),-g(Y),Z+1)."), "XY");
        assert_eq!(bound(":- Z = Y*2, (Y,_) = X, p(X)."), "XYZ");
        assert_eq!(bound(":- not X != 1, not Y = 1, not not p(Z)."), "X");
        assert_eq!(bound(":- p(X,Y;X,Z)."), "X");
        assert_eq!(bound(":- Y < #count { Z : p(Z) } = X."), "X");
        assert_eq!(bound(":- X = #count { Z : p(Z), Z < X }."), "");
    }
}
