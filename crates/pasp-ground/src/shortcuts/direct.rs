//! Keeps the rules that are ground already away from clingo, whose time is quadratic in the number
//! of its statements. They go straight into the ground program, and clingo is only told that their
//! heads may hold.
//!
//! **Sound if** clingo learns nothing wrong from their absence. It could in three ways:
//!
//! - It takes a predicate without rules to hold only facts, and then grounds `q :- p(X).` for just
//!   one `X`. So each hidden predicate that it tests is [declared](Rules::declarations).
//! - It translates an aggregate or a condition more simply if that is on no cycle. So no rule on
//!   such a cycle is hidden.
//! - It finds a head possible though the body may not be. That adds only instances that are never
//!   true, so no rule with a body is hidden where possible atoms are
//!   [enumerated](crate::analysis::predicates::Predicate::is_enumerated).
//!
//! Clingo also adds the constraint between `p` and `-p` only for atoms that it has parsed.

use std::hash::{Hash, Hasher};

use pasp_program::Atom;
use pasp_syntax::ast::{Aggregate, Head, Literal, Sign};
use pasp_syntax::core::{Choice, Effect, Rule, Weight};
use pasp_syntax::{Signature, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::padding::padded;
use crate::Error;
use crate::analysis::predicates::{Predicates, atoms_in, signatures};
use crate::clingo::{Control, Listener, Symbol};
use crate::emit::mention_atom;
use crate::names::{Helper, is_base_atom, is_symbol, symbol};

/// The rules that clingo does not see.
#[derive(Default)]
pub(crate) struct Rules {
    pub rules: Vec<Rule>,
    /// The instances of the mentions that have no body and no variable.
    pub mentions: Vec<Term>,
}

/// The atoms of the direct rules. A large table repeats few of them, so each is looked up once.
#[derive(Default)]
pub(crate) struct Atoms {
    /// The distinct ones.
    pub symbols: Vec<Symbol>,
    /// Clingo's atom for each of those that is a head.
    pub heads: Vec<Option<Atom>>,
    /// The index of the distinct one for each head and then each body literal, rule after rule.
    pub occurrences: Vec<usize>,
}

/// A term for which [`is_symbol`] holds, as the key of a table.
#[derive(PartialEq)]
struct Key<'a>(&'a Term);

impl Eq for Key<'_> {}

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.walk(&mut |term| match term {
            Term::Int(value) => value.hash(state),
            Term::Real(value) => value.to_f64().to_bits().hash(state),
            Term::Str(name) | Term::Func(name, _) => name.hash(state),
            _ => unreachable!("`{term}` is not a symbol"),
        });
    }
}

impl Rules {
    /// Takes out of `rules` those with one head or a choice whose atoms are all symbols, and the
    /// mentions of symbols.
    pub fn extract(rules: &mut Vec<Rule>, predicates: &Predicates) -> Self {
        let split = split_choices(rules);

        let is_direct = |rule: &mut Rule| {
            let can_hide = |head: &Term| {
                let predicate = predicates.of_atom(head);
                // Clingo must see the rules of a certain predicate to know its facts.
                is_symbol(head)
                    && predicate.is_uncertain
                    && !predicate.has_complement
                    && !predicate.has_nested_recursion
                    && (rule.body.is_empty() || !predicate.is_enumerated)
            };
            let has_direct_head = match &rule.effect {
                Effect::Derive(head) => {
                    !rule.body.is_empty() && head.as_atom().is_some_and(can_hide)
                }
                Effect::Choose(choice) => {
                    choice.per.is_empty()
                        && !split.contains(&origin(choice))
                        && choice
                            .outcomes
                            .iter()
                            .all(|outcome| can_hide(&outcome.atom) && is_known(&outcome.weight))
                }
                _ => false,
            };
            has_direct_head && rule.body.iter().all(is_ground_literal)
        };
        let mut direct = Self {
            rules: rules.extract_if(.., is_direct).collect(),
            mentions: Vec::new(),
        };

        // Nothing tests a mention, so clingo cannot miss it.
        for rule in rules.extract_if(.., |rule| is_ground_mention(rule)) {
            let Effect::Mention {
                index,
                atoms,
                value,
            } = rule.effect
            else {
                unreachable!("only mentions are taken");
            };
            direct.mentions.push(mention_atom(index, atoms, value));
        }
        direct
    }

    /// For each hidden predicate that one of the `visible` rules tests, a choice that never fires.
    pub fn declarations(&self, visible: &[Rule]) -> Vec<Rule> {
        let literals = visible.iter().flat_map(Rule::tested);
        let mut tested: FxHashSet<Signature> =
            literals.flat_map(atoms_in).flat_map(signatures).collect();

        let mut declarations = Vec::new();
        for rule in &self.rules {
            if tested.is_empty() {
                break;
            }
            for predicate in rule.defined().into_iter().flat_map(signatures) {
                if tested.remove(&predicate) {
                    declarations.push(declaration(predicate, rule.span));
                }
            }
        }
        declarations
    }

    /// Tells clingo that the heads may hold.
    pub fn announce_heads(&self, control: &mut Control<impl Listener>) -> Result<Atoms, Error> {
        let mut terms = Vec::new();
        let mut indices = FxHashMap::default();
        let mut index = |atom| {
            *indices.entry(Key(atom)).or_insert_with(|| {
                terms.push(atom);
                terms.len() - 1
            })
        };

        let mut atoms = Atoms::default();
        let mut heads = Vec::new();
        for rule in &self.rules {
            for head in rule.defined() {
                let index = index(head);
                heads.push(index);
                atoms.occurrences.push(index);
            }
            for literal in &rule.body {
                literal.terms(&mut |_, atom| atoms.occurrences.push(index(atom)));
            }
        }

        atoms.symbols = terms.into_iter().map(symbol).collect::<Result<_, _>>()?;
        atoms.heads = vec![None; atoms.symbols.len()];
        control.with_backend(|backend| {
            for head in heads {
                if atoms.heads[head].is_none() {
                    let number = backend.add_atom(Some(padded(atoms.symbols[head])?))?;
                    atoms.heads[head] = Some(Atom::at(number as usize));
                }
            }
            Ok(atoms)
        })
    }
}

/// What tells one choice from another.
fn origin(choice: &Choice) -> (usize, usize) {
    (choice.statement, choice.copy)
}

/// The choices that several rules share, since a body with a disjunction was split into those.
fn split_choices(rules: &[Rule]) -> FxHashSet<(usize, usize)> {
    let mut split = FxHashSet::default();
    let mut last = None;
    for rule in rules {
        if let Effect::Choose(choice) = &rule.effect
            && last.replace(origin(choice)) == Some(origin(choice))
        {
            split.insert(origin(choice));
        }
    }
    split
}

/// Whether a weight needs no grounding.
fn is_known(weight: &Weight) -> bool {
    match weight {
        Weight::Given(term) => term.constant().is_some(),
        _ => true,
    }
}

/// Whether the atom of `literal` can be found by its name. That of a base has none.
fn is_ground_literal(literal: &Literal) -> bool {
    matches!(literal, Literal::Atom(Sign::Positive | Sign::Not, atom)
        if is_symbol(atom) && !is_base_atom(atom))
}

fn is_ground_mention(rule: &Rule) -> bool {
    let Effect::Mention { atoms, value, .. } = &rule.effect else {
        return false;
    };
    rule.body.is_empty() && atoms.iter().all(is_symbol) && is_symbol(value)
}

/// `{ p(A0, ..) } :- never(A0, ..).`
fn declaration(predicate: Signature, span: Span) -> Rule {
    let variables: Vec<Term> = (0..predicate.arity)
        .map(|at| Term::Var(format!("A{at}")))
        .collect();
    let atom = Term::func(predicate.name, variables.clone());
    let choice = Aggregate::free_choice(atom);
    Rule {
        effect: Effect::Derive(Head::Aggregate(Box::new(choice))),
        body: vec![Literal::Atom(
            Sign::Positive,
            Helper::Never.atom(0, variables),
        )],
        span,
        strict: false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::core;

    /// The heads of the rules that are hidden.
    fn hidden(text: &str) -> String {
        let mut core = core(text);
        let predicates = Predicates::of(&core.rules, &core.mentions);
        let direct = Rules::extract(&mut core.rules, &predicates);
        direct
            .rules
            .iter()
            .flat_map(Rule::defined)
            .map(Term::to_string)
            .collect()
    }

    #[test]
    fn ground_rules_over_uncertain_atoms_are_hidden() {
        assert_eq!(hidden("0.5::a. b :- a, not c. c :- b. d. e :- d."), "abc");
    }

    #[test]
    fn what_clingo_must_see_is_not() {
        assert_eq!(hidden("0.5::c. a :- b : d. d :- a, c. b :- d."), "c");
        assert_eq!(hidden("0.5::c. #external a. [true] a :- b. b :- c."), "c");
        assert_eq!(hidden("0.5::c. a :- c. -a :- c."), "c");
    }
}
