//! Open variables: those of a head that its body does not bind, as in `0.2::keen(_).`
//!
//! Clingo would refuse such a rule as unsafe. Here each open variable gets a literal `domain(X)`,
//! which holds of the constants of the program. Where the program computes other values,
//! [demand](crate::shortcuts::demand) replaces that literal by the values that callers ask for.

use pasp_syntax::ast::{Element, Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{BinaryOp, Fault, Fresh, Place, Term};
use rustc_hash::FxHashSet;

use crate::analysis::binding::{Bindings, is_assigned, is_constructor, links, written_links};
use crate::analysis::inequalities::bounded_variables;
use crate::analysis::predicates::atoms_in;
use crate::analysis::scopes::nested_parts;
use crate::names::Helper;

/// Adds `domain(X)` to the body for each open variable. Tells whether there was any.
pub(crate) fn mark_open_variables(rules: &mut [Rule]) -> bool {
    let mut has_open = false;
    for rule in rules.iter_mut().filter(|rule| !rule.is_propositional()) {
        // `keen(_).` is `keen(X).`
        if let Effect::Derive(head) = &mut rule.effect
            && head.as_atom().is_some()
        {
            let mut fresh = Fresh::default();
            head.terms_mut(&mut |_, atom| fresh.name_anonymous(atom));
        }

        for variable in open_variables(rule) {
            rule.body.push(in_domain(Term::Var(variable)));
            has_open = true;
        }
    }
    has_open
}

/// The literal that lets `variable` range over the constants.
pub(crate) fn in_domain(variable: Term) -> Literal {
    Literal::Atom(Sign::Positive, Helper::Domain.atom(0, vec![variable]))
}

/// `X`, if `literal` is `domain(X)`.
pub(crate) fn open_variable(literal: &Literal) -> Option<&str> {
    let Literal::Atom(_, atom) = literal else {
        return None;
    };
    match atom.arguments() {
        [Term::Var(name)] if Helper::Domain.has(atom) => Some(name),
        _ => None,
    }
}

fn open_variables(rule: &Rule) -> Vec<String> {
    let heads = match &rule.effect {
        Effect::Derive(Head::Disjunction(literals)) => {
            literals.iter().flat_map(Literal::global_terms).collect()
        }
        Effect::Choose(_) => rule.defined(),
        _ => Vec::new(),
    };
    let mut candidates: Vec<&str> = heads.into_iter().flat_map(Term::variables).collect();
    candidates.retain(|&name| name != "_");
    if candidates.is_empty() {
        return Vec::new();
    }
    // In `p(Y, X) :- Y = X + 1.`, opening `X` binds `Y`.
    candidates.sort_by_key(|name| is_assigned(name, &rule.body));

    // A variable that clingo might bind is never open, so valid clingo keeps its meaning.
    let mut bindings = Bindings::default();
    for variable in bounded_variables(&rule.body).into_keys() {
        bindings.add(variable);
    }
    for literal in rule
        .body
        .iter()
        .filter(|literal| may_bound_by_cases(literal))
    {
        literal.terms(&mut |_, term| bindings.add_all(term));
    }

    let mut open = Vec::new();
    for name in candidates {
        // Prolog does not solve `S is T - 1` for `T`.
        if rule.strict {
            bindings.extend(&rule.body);
        } else {
            bindings.extend_by_solving(&rule.body);
        }
        if !bindings.has(name) {
            bindings.add(name);
            open.push(name.to_owned());
        }
    }
    open
}

/// Whether clingo splits a comparison into cases, each of which might bound a variable in a way
/// that [`bounded_variables`] does not follow.
fn may_bound_by_cases(literal: &Literal) -> bool {
    let links = written_links(literal);

    // The cases of `not A <= X <= B` bound `X` from opposite sides, which is of no use.
    let is_negated_chain = matches!(literal, Literal::Compare(Sign::Not, ..)) && links.len() > 1;
    let turns = links
        .windows(2)
        .any(|pair| pair[0].relation != pair[1].relation);
    is_negated_chain && turns
}

/// The values that open variables range over.
pub(crate) struct Domain {
    /// The ground terms that stand as arguments or are compared. An interval stands for its members.
    constants: Vec<Term>,
    /// Whether the program can also make values that it does not spell.
    pub is_incomplete: bool,
}

impl Domain {
    pub fn of(rules: &mut [Rule]) -> Self {
        let mut constants = Vec::new();
        let mut seen = FxHashSet::default();
        let mut add = |term: &Term| {
            term.walk(&mut |term| {
                if is_constant(term) && seen.insert(term.to_string()) {
                    constants.push(term.clone());
                }
            });
        };

        for rule in rules.iter_mut() {
            rule.terms_mut(&mut |place, atom| {
                if place != Place::Value {
                    for argument in atom.alternatives().iter().flat_map(Term::arguments) {
                        add(argument);
                    }
                }
            });
            let nested = nested_parts(rule);
            let elements = nested.iter().flat_map(|part| &part.elements);
            let local = elements.flat_map(Element::literals);
            for link in rule.body.iter().chain(local).flat_map(written_links) {
                add(link.left);
                add(link.right);
            }
        }
        Self {
            constants,
            is_incomplete: rules.iter().any(computes_values),
        }
    }

    /// Adds the facts of `domain/1` if a rule still needs them. Returns a warning if they may be
    /// too few.
    pub fn close(&self, rules: &mut Vec<Rule>) -> Option<Fault> {
        let mut first_use = None;
        for rule in rules.iter_mut() {
            if let Some(variable) = rule.body.iter().find_map(open_variable) {
                let spelling = if variable.contains('#') {
                    "_"
                } else {
                    variable
                };
                first_use.get_or_insert_with(|| (rule.span, spelling.to_owned()));
                // Not every constant is a number.
                rule.strict = false;
            }
        }
        let (span, variable) = first_use?;

        for constant in &self.constants {
            rules.push(Rule {
                effect: Effect::Derive(Head::atom(Helper::Domain.atom(0, vec![constant.clone()]))),
                body: Vec::new(),
                span,
                strict: false,
            });
        }

        let message = format!(
            "`{variable}` ranges over the constants that the program spells, not over values that \
             it computes"
        );
        self.is_incomplete.then(|| {
            Fault::new(span, message)
                .on(variable)
                .help("bind it in the body to say which values it takes")
        })
    }
}

fn is_constant(term: &Term) -> bool {
    match term {
        Term::Binary(BinaryOp::Range, ..) => term.is_ground(),
        Term::Pool(_) => false,
        _ => is_spelled(term),
    }
}

/// Whether the values of a term stand in it as they are.
fn is_spelled(term: &Term) -> bool {
    match term {
        Term::Binary(BinaryOp::Range, ..) => term.is_ground(),
        Term::Pool(members) => members.iter().all(is_spelled),
        _ if is_constructor(term) => term.children().all(is_constant) && !term.contains(&is_range),
        _ => term.is_value(),
    }
}

fn is_range(term: &Term) -> bool {
    matches!(term, Term::Binary(BinaryOp::Range, ..))
}

/// Whether `rule` can derive or ask for an atom with a value that the program does not spell.
fn computes_values(rule: &Rule) -> bool {
    let mut atoms = rule.defined();
    if let Effect::Mention {
        atoms: mentioned, ..
    } = &rule.effect
    {
        atoms.extend(mentioned);
    }
    atoms.extend(rule.tested().into_iter().flat_map(atoms_in));
    let mut arguments = atoms
        .into_iter()
        .flat_map(Term::alternatives)
        .flat_map(Term::arguments);

    let nested = nested_parts(rule);
    let mut elements = nested.iter().flat_map(|part| &part.elements);
    arguments.any(is_computed)
        || binds_computed_value(&rule.body)
        || elements.any(|element| binds_computed_value(&element.condition))
}

/// Whether an equation, an aggregate or a pair of bounds in `body` can make a value.
fn binds_computed_value(body: &[Literal]) -> bool {
    let computes = |literal: &Literal| match literal {
        Literal::Aggregate(..) => {
            let limits = literal.global_terms();
            let assigned = Bindings::default().pattern_positions(literal);
            assigned
                .into_iter()
                .any(|position| !limits[position].is_ground())
        }
        _ => links(literal).iter().any(|link| {
            link.relation == Relation::Equal && (is_computed(link.left) || is_computed(link.right))
        }),
    };
    let is_between_bounds = |variable: &str| !is_assigned(variable, body);
    body.iter().any(computes) || bounded_variables(body).into_keys().any(is_between_bounds)
}

fn is_computed(term: &Term) -> bool {
    !matches!(term, Term::Var(_)) && !is_spelled(term)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rule;

    #[test]
    fn only_what_clingo_cannot_bind_is_open() {
        for (text, open) in [
            ("p(X,Y) :- q(X).", "Y"),
            ("p(Y,X) :- Y = X+1.", "X"),
            ("p(X) :- X > 0.", "X"),
            ("p(X) :- not 1 <= X <= 3.", "X"),
            ("p(X) :- q(2*X+1).", ""),
            ("p(X) :- not X > 3, not X < 1.", ""),
            ("p(X) :- 10-X > 5, X > 0.", ""),
            ("p(X) :- 0 < X < 7/2.", ""),
        ] {
            assert_eq!(open_variables(&rule(text)).concat(), open, "{text}");
        }
    }
}
