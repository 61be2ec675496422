//! Goal-directed grounding, by magic sets (Bancilhon, Maier, Sagiv and Ullman, 1986).
//!
//! A predicate that every caller gives the same arguments is *narrowed*: it gets a demand predicate
//! over those, and its rules fire only on demand. For the query `path(1,9)`:
//!
//! ```text
//! demand(1,9).
//! demand(Z,Y) :- demand(X,Y), edge(X,Z).
//! path(X,Y)   :- demand(X,Y), edge(X,Z), path(Z,Y).
//! ```
//!
//! Demand atoms guide the grounder alone. All that it finds possible are then taken as true, so the
//! ground program is a subset of the full one, with all the rules of each atom that it tests.
//!
//! **Sound if** the rules that are left out can neither make nor remove answer sets. No rule that is
//! kept tests their heads, so by the splitting theorem that holds if they are stratified and have
//! single heads: they then extend each answer set in exactly one way. [`may_narrow`] has the test.
//!
//! For an [open variable](crate::open) in a program that computes values, demand is no shortcut but
//! the meaning: there is no full grounding, and the variable ranges over what is asked for.

mod calls;

use pasp_syntax::ast::{Head, Literal, Sign};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Term, distinct_variables};
use rustc_hash::FxHashMap;

use crate::analysis::binding::{Bindings, is_assigned};
use crate::analysis::predicates::{Predicate, Predicates, atoms_in};
use crate::names::Helper;
use crate::open::{Domain, in_domain, open_variable};
use crate::{GroundingMode, Scope};
use calls::{Adornment, calls, is_matchable};

/// Which predicates are narrowed, and by which arguments.
pub(crate) struct Plan<'a> {
    predicates: &'a Predicates,
    /// For each predicate, the arguments that all callers give. With none, it is grounded whole.
    adornments: Vec<Adornment>,
}

/// Whether `predicate` may be grounded on demand. With `is_meaning`, open variables must be.
fn may_narrow(predicate: &Predicate, mode: GroundingMode, is_meaning: bool) -> bool {
    if !predicate.has_rules || predicate.branches || predicate.has_complement {
        return false;
    }
    if predicate.needs_caller && is_meaning {
        return true;
    }

    let is_sound = !predicate.is_unstratified && !predicate.is_reported && !predicate.is_enumerated;
    // Under uncertain demand, clingo would no longer know a certain predicate's atoms as facts.
    let is_worthwhile = predicate.needs_caller || !predicate.is_needed_whole;
    mode == GroundingMode::Auto && is_sound && is_worthwhile
}

impl<'a> Plan<'a> {
    /// `domain` is that of the open variables, if there are any.
    pub fn new(
        rules: &[Rule],
        predicates: &'a Predicates,
        scope: Scope,
        mode: GroundingMode,
        domain: Option<&Domain>,
    ) -> Self {
        // An open parameter or decision exists only for the instances that are asked for.
        let is_meaning = domain.is_some_and(|domain| domain.is_incomplete)
            || predicates
                .all()
                .any(|own| own.needs_caller && own.is_reported);
        let start = |predicate: &Predicate| {
            if scope == Scope::Mentioned && may_narrow(predicate, mode, is_meaning) {
                Adornment::ALL
            } else {
                Adornment::NONE
            }
        };
        let mut plan = Self {
            predicates,
            adornments: predicates.all().map(start).collect(),
        };
        if !plan.narrows() {
            return plan;
        }

        let callers: Vec<&Rule> = rules.iter().filter(|rule| is_caller(rule)).collect();
        plan.keep_matchable_arguments(&callers);
        while plan.keep_given_arguments(&callers) {}

        // Without recursion or open variables, the whole grounding costs no more than its demands.
        let mut narrowed = predicates
            .all()
            .zip(&plan.adornments)
            .filter(|(_, own)| !own.is_empty());
        if !narrowed.any(|(predicate, _)| predicate.is_recursive || predicate.needs_caller) {
            plan.adornments.fill(Adornment::NONE);
        }
        plan
    }

    /// Whether any predicate is narrowed.
    pub fn narrows(&self) -> bool {
        self.adornments
            .iter()
            .any(|adornment| !adornment.is_empty())
    }

    /// Whether the predicate of `atom` is narrowed by the argument at `position`.
    pub fn is_given(&self, atom: &Term, position: usize) -> bool {
        let number = self.predicates.number(atom);
        number.is_some_and(|number| self.adornments[number].has(position))
    }

    /// Makes the rules of narrowed predicates wait for demand, and adds the rules that derive it.
    pub fn apply(&self, mut rules: Vec<Rule>) -> Vec<Rule> {
        if !self.narrows() {
            return rules;
        }

        let mut rewritten = self.demands_for_constants(&rules);
        if !rewritten.is_empty() {
            // Not every constant is a number.
            for rule in &mut rules {
                rule.strict &= !rule
                    .defined()
                    .iter()
                    .any(|head| self.demand(head).is_some());
            }
        }

        for rule in rules {
            if is_caller(&rule) {
                for trigger in self.triggers(&rule) {
                    self.add_triggered(&rule, trigger, &mut rewritten);
                }
            } else {
                rewritten.push(rule);
            }
        }
        rewritten
    }

    /// A demand can only be matched against the arguments of a head that need no arithmetic.
    fn keep_matchable_arguments(&mut self, callers: &[&Rule]) {
        let nothing = Bindings::default();
        for head in callers.iter().flat_map(|rule| rule.defined()) {
            if let Some(number) = self.predicates.number(head) {
                let matchable = Adornment::of(head, |argument| is_matchable(argument, &nothing));
                self.adornments[number].keep(matchable);
            }
        }
    }

    /// Drops the arguments that some call does not give, and tells whether there were any. The
    /// callee's own calls may then give fewer.
    fn keep_given_arguments(&mut self, callers: &[&Rule]) -> bool {
        let mut changed = false;
        for rule in callers {
            for trigger in self.triggers(rule) {
                for call in calls(rule, trigger, self.predicates).calls {
                    if let Some(number) = self.predicates.number(call.atom) {
                        changed |= self.adornments[number].keep(call.given);
                    } else if call.atom.signature().is_none() {
                        // The atom of `query(X) :- ..` could be of any predicate.
                        self.adornments.fill(Adornment::NONE);
                        return false;
                    }
                }
            }
        }
        changed
    }

    /// The demand for `atom`, if its predicate is narrowed.
    fn demand(&self, atom: &Term) -> Option<Term> {
        let number = self.predicates.number(atom)?;
        let adornment = self.adornments[number];
        (!adornment.is_empty()).then(|| Helper::Demand.atom(number, adornment.select(atom)))
    }

    /// The demands, under each of which `rule` fires. A single `None` stands for "always".
    fn triggers(&self, rule: &Rule) -> Vec<Option<Literal>> {
        let trigger = |head: &Term| Some(Literal::Atom(Sign::Positive, self.demand(head)?));
        let triggers: Vec<Option<Literal>> = rule.defined().into_iter().map(trigger).collect();
        if triggers.is_empty() || triggers.contains(&None) || rule.is_ground() {
            vec![None]
        } else {
            triggers
        }
    }

    /// Adds `rule` under `trigger`, and a rule for the demand of each of its calls.
    fn add_triggered(&self, rule: &Rule, mut trigger: Option<Literal>, rules: &mut Vec<Rule>) {
        let order = calls(rule, trigger.clone(), self.predicates);
        let mut last_context: &[Literal] = &[];
        for call in &order.calls {
            if let Some(demand) = self.demand(call.atom) {
                last_context = &order.literals[..call.context];
                rules.push(helper_rule(demand, last_context.to_vec(), rule));
            }
        }

        // When a callee gains an atom, clingo might scan all demands for a match. One atom with all
        // the variables that are bound before the call (a supplementary predicate) gives it an index.
        if trigger.is_some() && last_context.len() > 1 {
            let variables = distinct_variables(last_context.iter().flat_map(Literal::global_terms));
            let supplementary = Helper::Demand.atom(self.adornments.len() + rules.len(), variables);
            rules.push(helper_rule(
                supplementary.clone(),
                last_context.to_vec(),
                rule,
            ));
            trigger = Some(Literal::Atom(Sign::Positive, supplementary));
        }

        let body = match trigger {
            Some(trigger) => without_needless_domains([&[trigger], &rule.body[..]].concat()),
            None => rule.body.clone(),
        };
        rules.push(Rule {
            body,
            ..rule.clone()
        });
    }

    /// A cycle through negation can remove answer sets though nobody asks for it. Where such a
    /// component is narrowed for its open variables, all constants are demanded of it as well.
    ///
    /// That is left out where every negation is at a computed argument, as in a recursion over
    /// time, since from some constants that would never end.
    fn demands_for_constants(&self, rules: &[Rule]) -> Vec<Rule> {
        let mut seeds = FxHashMap::default();
        for rule in rules {
            for head in rule.defined() {
                let Some(Term::Func(name, given)) = self.demand(head) else {
                    continue;
                };
                if self.tests_own_component(rule, head) {
                    let variables: Vec<Term> = (0..given.len())
                        .map(|at| Term::Var(format!("A#{at}")))
                        .collect();
                    let body = variables.iter().cloned().map(in_domain).collect();
                    let demand = Term::Func(name.clone(), variables);
                    seeds
                        .entry(name)
                        .or_insert_with(|| helper_rule(demand, body, rule));
                }
            }
        }
        seeds.into_values().collect()
    }

    /// Whether `rule` tests the component of `head` other than positively, with no computed argument.
    fn tests_own_component(&self, rule: &Rule, head: &Term) -> bool {
        let component = self.predicates.of_atom(head).component;
        let is_computed = |term: &Term| match term {
            Term::Var(name) => {
                is_assigned(name, &rule.body) && !head.variables().contains(&name.as_str())
            }
            _ => matches!(term, Term::Call(..)),
        };

        rule.body
            .iter()
            .filter(|literal| !matches!(literal, Literal::Atom(Sign::Positive, _)))
            .flat_map(atoms_in)
            .flat_map(Term::alternatives)
            .any(|atom| {
                self.predicates.of_atom(atom).component == component && !atom.contains(&is_computed)
            })
    }
}

/// Whether a rule is more than a ground fact, which needs no demand and makes none.
fn is_caller(rule: &Rule) -> bool {
    matches!(rule.effect, Effect::Mention { .. })
        || !rule.tested().is_empty()
        || !rule.defined().iter().all(|atom| atom.is_ground())
}

/// `head :- body.` on behalf of `origin`.
fn helper_rule(head: Term, body: Vec<Literal>, origin: &Rule) -> Rule {
    Rule {
        effect: Effect::Derive(Head::atom(head)),
        body,
        span: origin.span,
        strict: false,
    }
}

/// `body` without `domain(X)` for each `X` that the rest of it binds.
fn without_needless_domains(body: Vec<Literal>) -> Vec<Literal> {
    let (domains, mut body): (Vec<Literal>, Vec<Literal>) = body
        .into_iter()
        .partition(|literal| open_variable(literal).is_some());
    for literal in domains {
        if open_variable(&literal).is_some_and(|variable| !Bindings::of(&body).has(variable)) {
            body.push(literal);
        }
    }
    body
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::core;

    const CLOSURE: &str = "0.5::e(1,2). p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y).";

    /// The arguments by which `p/2` is narrowed.
    fn given(rest: &str, mode: GroundingMode) -> String {
        let core = core(&format!("{CLOSURE} {rest}"));
        let predicates = Predicates::of(&core.rules, &core.mentions);
        let plan = Plan::new(&core.rules, &predicates, Scope::Mentioned, mode, None);

        let atom = Term::func(
            "p",
            ["X", "Y"].map(|name| Term::Var(name.to_owned())).into(),
        );
        plan.demand(&atom)
            .map(|demand| demand.variables().concat())
            .unwrap_or_default()
    }

    #[test]
    fn a_predicate_is_narrowed_by_what_all_callers_give() {
        assert_eq!(given("query(p(1,2)).", GroundingMode::Auto), "XY");
        assert_eq!(
            given("query(p(1,2)). query(p(1,_)).", GroundingMode::Auto),
            "X"
        );
        assert_eq!(given("query(p(1,2)). :- p(X,Y).", GroundingMode::Auto), "");
    }

    #[test]
    fn what_can_make_or_remove_answer_sets_is_grounded_whole() {
        for rule in [
            "p(X,X) :- e(X,_), not p(X,X).",
            "{ p(X,X) } :- e(X,_).",
            "-p(2,2).",
        ] {
            assert_eq!(
                given(&format!("query(p(1,2)). {rule}"), GroundingMode::Auto),
                ""
            );
        }
    }

    #[test]
    fn the_plain_grounding_narrows_nothing() {
        assert_eq!(given("query(p(1,2)).", GroundingMode::Plain), "");
    }
}
