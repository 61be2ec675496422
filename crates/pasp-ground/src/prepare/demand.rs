//! Goal-directed grounding, by magic sets.
//!
//! A predicate that every caller gives the same arguments gets a demand predicate over those, and its rules fire
//! only on demand. Demand atoms guide the grounder alone: all that it finds possible are then taken as true, so the
//! ground program is a subset of the full one. That is sound for predicates that cannot make or remove answer sets.

use pasp_syntax::ast::{Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Place, Term, distinct_variables};

use super::binding::{Bound, links};
use super::predicates::{Predicate, Predicates};
use crate::Scope;
use crate::names::Helper;

/// Only this many leading arguments of a predicate can be demanded.
const MAX_ARITY: usize = u64::BITS as usize;

/// For each predicate, the arguments that all callers give, as bits. With none, it is grounded whole.
pub(super) struct Plan<'a> {
    predicates: &'a Predicates,
    given: Vec<u64>,
}

/// One use of a predicate in a rule.
struct Call<'r> {
    atom: &'r Term,
    given: u64,
    /// The literals that are matched before it.
    context: &'r [Literal],
}

fn may_narrow(predicate: &Predicate, scope: Scope, computes: bool) -> bool {
    // Callers are the only source of values for an open variable that arithmetic reaches.
    let must = predicate.is_open && (computes || !predicate.is_unstratified);
    let can = !predicate.is_unstratified && !predicate.is_reported && !predicate.is_needed_whole;
    scope == Scope::Mentioned
        && predicate.has_rules
        && !predicate.branches
        && !predicate.has_twin
        && (can || must)
}

impl<'a> Plan<'a> {
    pub fn new(rules: &[Rule], predicates: &'a Predicates, scope: Scope) -> Self {
        let computes = rules
            .iter()
            .flat_map(|rule| &rule.body)
            .flat_map(links)
            .any(|link| super::domain::computes(link.2));
        let given = predicates
            .all()
            .map(|predicate| {
                if may_narrow(predicate, scope, computes) {
                    u64::MAX
                } else {
                    0
                }
            })
            .collect();
        let mut plan = Self { predicates, given };
        let callers = || rules.iter().filter(|rule| is_caller(rule));
        // A demand can only be matched against the arguments of a head that need no arithmetic.
        let is_pattern = |term: &Term| term.is_ground() || is_matchable(term, &Bound::default());
        for head in callers().flat_map(Rule::defined) {
            if let Some(number) = head
                .signature()
                .and_then(|signature| predicates.number(signature))
            {
                plan.given[number] &= positions(head, is_pattern);
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for rule in callers() {
                let mut calls = Vec::new();
                for guard in plan.guards(rule) {
                    plan.calls(rule, guard, &mut |call| {
                        calls.push((
                            call.atom.signature().map(|p| predicates.number(p)),
                            call.given,
                        ))
                    });
                }
                for (callee, given) in calls {
                    // An atom that is a variable could be of any predicate.
                    let callees = callee.map_or(0..plan.given.len(), |number| {
                        number.map_or(0..0, |number| number..number + 1)
                    });
                    for own in &mut plan.given[callees] {
                        changed |= *own & !given != 0;
                        *own &= given;
                    }
                }
            }
        }
        let pays = predicates
            .all()
            .zip(&plan.given)
            .any(|(predicate, &given)| given != 0 && (predicate.is_recursive || predicate.is_open));
        if !pays {
            plan.given.fill(0);
        }
        plan
    }

    /// Guards the rules of narrowed predicates, and adds the rules that derive demand.
    pub fn apply(&self, rules: Vec<Rule>) -> Vec<Rule> {
        if self.given.iter().all(|&given| given == 0) {
            return rules;
        }
        let mut guarded = Vec::with_capacity(rules.len());
        for rule in rules {
            if !is_caller(&rule) {
                guarded.push(rule);
                continue;
            }
            for guard in self.guards(&rule) {
                let derive = |head: Term, body: &[Literal]| Rule {
                    effect: Effect::Derive(Head::atom(head)),
                    body: body.to_vec(),
                    span: rule.span,
                    strict: false,
                };
                let mut last_context = Vec::new();
                self.calls(&rule, guard.clone(), &mut |call| {
                    if let Some(demand) = self.demand(call.atom) {
                        guarded.push(derive(demand, call.context));
                        last_context = call.context.to_vec();
                    }
                });
                // When a callee gains an atom, clingo might scan all demands for a match. One atom that holds all
                // the variables bound before the call gives it an index to use instead.
                let guard = guard.map(|guard| {
                    if last_context.len() < 2 {
                        return guard;
                    }
                    let variables =
                        distinct_variables(last_context.iter().flat_map(Literal::global_terms));
                    let joined = Helper::Demand.atom(self.given.len() + guarded.len(), variables);
                    guarded.push(derive(joined.clone(), &last_context));
                    Literal::Atom(Sign::Positive, joined)
                });
                guarded.push(Rule {
                    body: guard.into_iter().chain(rule.body.iter().cloned()).collect(),
                    ..rule.clone()
                });
            }
        }
        guarded
    }

    /// The demand for `atom`, if its predicate is narrowed.
    fn demand(&self, atom: &Term) -> Option<Term> {
        let number = self
            .predicates
            .number(atom.signature()?)
            .filter(|&number| self.given[number] != 0)?;
        let given = atom
            .arguments()
            .iter()
            .take(MAX_ARITY)
            .enumerate()
            .filter(|(at, _)| self.given[number] >> at & 1 == 1);
        Some(Helper::Demand.atom(number, given.map(|(_, term)| term.clone()).collect()))
    }

    /// The demands under each of which `rule` fires; `None` is "always".
    fn guards(&self, rule: &Rule) -> Vec<Option<Literal>> {
        let guards = rule.defined().into_iter().map(|atom| {
            self.demand(atom)
                .map(|atom| Literal::Atom(Sign::Positive, atom))
        });
        let guards: Vec<Option<Literal>> = guards.collect();
        if guards.is_empty() || guards.contains(&None) || rule.is_ground() {
            vec![None]
        } else {
            guards
        }
    }

    /// Visits the calls of `rule`, passing bindings sideways from `guard` through the positive body.
    fn calls(&self, rule: &Rule, guard: Option<Literal>, visit: &mut dyn FnMut(Call)) {
        let about = |atom: &Term| {
            atom.signature()
                .map(|signature| self.predicates.get(signature))
                .unwrap_or_default()
        };
        let component = rule.defined().first().map(|head| about(head).component);
        let is_recursive = |atom: &Term| component == Some(about(atom).component);
        // `matched` has the variables that atoms bind, and `known` also those that are computed.
        let (mut context, mut matched) = (Vec::from_iter(guard), Bound::default());
        matched.extend(&context, false);
        let mut known = matched.clone();
        let mut call = |atom: &Term, matched: &Bound, known: &Bound, context: &[Literal]| {
            for atom in atom.alternatives() {
                // A recursive call with a computed argument could demand ever new values.
                let may_compute = !is_recursive(atom) || about(atom).is_open;
                let is_given = |term: &Term| {
                    if may_compute {
                        known.covers(term)
                    } else {
                        matches!(term, Term::Var(_)) && matched.covers(term) || term.is_ground()
                    }
                };
                visit(Call {
                    atom,
                    given: positions(atom, is_given),
                    context,
                });
            }
        };

        let mut waiting = rule.tested();
        waiting.truncate(rule.body.len());
        loop {
            let rank = |literal: &Literal| match literal {
                Literal::Compare(..) => is_evaluable(literal, &known).then_some(0),
                Literal::Atom(Sign::Positive, atom) if is_matchable(atom, &known) => {
                    let is_joined =
                        atom.is_ground() || atom.arguments().iter().any(|term| known.covers(term));
                    Some(if is_joined { 1 } else { 3 } + usize::from(is_recursive(atom)))
                }
                _ => None,
            };
            let Some((_, at)) = waiting
                .iter()
                .enumerate()
                .filter_map(|(at, literal)| Some((rank(literal)?, at)))
                .min()
            else {
                break;
            };
            let literal = waiting.remove(at);
            if let Literal::Atom(_, atom) = literal {
                call(atom, &matched, &known, &context);
                matched.add_matched(atom);
            }
            known.extend(std::slice::from_ref(literal), false);
            context.push(literal.clone());
        }
        for literal in waiting
            .into_iter()
            .chain(rule.tested().into_iter().skip(rule.body.len()))
        {
            literal.terms(&mut |place, atom| {
                if place != Place::Value {
                    call(atom, &matched, &known, &context);
                }
            });
        }
        if let Effect::Mention(_, atoms, _) = &rule.effect {
            atoms
                .iter()
                .for_each(|atom| call(atom, &matched, &known, &context));
        }
    }
}

/// The arguments of `atom` that pass `test`, as bits.
fn positions(atom: &Term, test: impl Fn(&Term) -> bool) -> u64 {
    atom.arguments()
        .iter()
        .take(MAX_ARITY)
        .enumerate()
        .fold(0, |bits, (at, term)| bits | u64::from(test(term)) << at)
}

/// Whether a rule is more than a ground fact, which needs no demand and makes none.
fn is_caller(rule: &Rule) -> bool {
    matches!(rule.effect, Effect::Mention(..))
        || !rule.tested().is_empty()
        || !rule.defined().iter().all(|atom| atom.is_ground())
}

/// Whether a comparison can be tested, or is an assignment whose value is known.
fn is_evaluable(comparison: &Literal, known: &Bound) -> bool {
    let assigns = |(left, relation, right): (&Term, Relation, &Term)| {
        relation == Relation::Equal
            && (known.covers(left) && is_matchable(right, known)
                || known.covers(right) && is_matchable(left, known))
    };
    let terms = comparison.global_terms();
    terms.iter().all(|term| known.covers(term))
        || terms.len() == 2 && links(comparison).any(assigns)
}

/// Whether matching `pattern` binds all its variables that are not yet known.
fn is_matchable(pattern: &Term, known: &Bound) -> bool {
    match pattern {
        Term::Var(_) => true,
        Term::Func(..) => pattern.children().all(|child| is_matchable(child, known)),
        _ => known.covers(pattern),
    }
}
