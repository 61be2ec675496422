//! Checks after grounding that no arithmetic went wrong unseen.
//!
//! Each check is a *witness rule*, grounded against the finished program: the body of a rule, with
//! a head that records what is to be checked. Its instances are read off and never solved.
//!
//! - Clingo evaluates a call as soon as its arguments are bound, so in `n(X), X > 0, P is 1/X` it
//!   may divide by 0 before it tests `X > 0`. That drops the instance and makes the site *suspect*.
//!   The witness rule has the rest of the body, `n(X), X > 0`, and an instance only if the call
//!   fails there too. Just that is an error.
//! - Clingo adds the weights of a `#sum` in 32 bits. The witness rule lists the tuples of each
//!   instance of the aggregate, and they are added here.

use std::collections::{BTreeMap, BTreeSet};

use pasp_syntax::ast::{AggregateFunction, Element, Head, Literal};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Fault, Term, distinct_variables};

use super::function::Problem;
use super::sites::{Evaluation, Sites};
use crate::analysis::binding::{Bindings, equation};
use crate::analysis::scopes::{Nested, element_terms_mut, global_variables, nested_parts};
use crate::clingo::{Control, Symbol, Value};
use crate::emit::Text;
use crate::names::Helper;
use crate::record::{FAILS, Recorder, Suspect};
use crate::{Error, GroundingMode, messages};

/// What an audit found.
pub(crate) enum Verdict {
    Sound,
    /// An operation in a rule of the program has no value.
    Faulty(Fault),
    /// The same, but only in a rule that derives demand, which lacks a part of the body.
    FaultyDemand(Fault),
}

/// Grounds the witness rules in `control`, which has grounded the program.
pub(crate) struct Audit<'a, 'r> {
    control: &'a mut Control<Recorder<'r>>,
    sites: &'a Sites,
    mode: GroundingMode,
    /// How many sets of witness rules were grounded.
    rounds: usize,
}

/// An instance of a witness rule's head.
struct Witness {
    /// The site or the aggregate.
    subject: usize,
    key: Symbol,
    values: &'static [Symbol],
}

impl<'a, 'r> Audit<'a, 'r> {
    pub fn new(
        control: &'a mut Control<Recorder<'r>>,
        sites: &'a Sites,
        mode: GroundingMode,
    ) -> Self {
        Self {
            control,
            sites,
            mode,
            rounds: 0,
        }
    }

    pub fn run(mut self) -> Result<Verdict, Error> {
        let failures = self.failures()?;
        let in_program = failures
            .iter()
            .find(|(site, _)| !self.sites.is_in_demand_rule(**site));
        if let Some((&site, suspect)) = in_program.or(failures.first_key_value()) {
            let fault = self.sites.fault(site, suspect.problem, &suspect.arguments);
            return Ok(match in_program {
                Some(_) => Verdict::Faulty(fault),
                None => Verdict::FaultyDemand(fault),
            });
        }
        Ok(self.wrapped_sum()?.map_or(Verdict::Sound, Verdict::Faulty))
    }

    /// The suspect sites that fail where the rest of their body can hold.
    fn failures(&mut self) -> Result<BTreeMap<usize, Suspect>, Error> {
        loop {
            let suspects = self.control.listener().suspects.clone();
            let sites: BTreeSet<usize> = suspects.keys().copied().collect();
            let mut failures = BTreeMap::new();
            let mut rules = Vec::new();
            for (site, suspect) in suspects {
                match self.call_witness(site, &sites) {
                    Some(rule) => rules.push(rule),
                    None => _ = failures.insert(site, suspect),
                }
            }

            for Witness {
                subject, values, ..
            } in self.ground(rules)?
            {
                if let Evaluation::Suspect(problem) = self.sites.evaluate(subject, values) {
                    let arguments = values.to_vec();
                    failures
                        .entry(subject)
                        .or_insert(Suspect { problem, arguments });
                }
            }

            // Without the suspect calls, others get further. One that fails only now may have
            // hidden a witness.
            if !failures.is_empty() || self.control.listener().suspects.len() == sites.len() {
                return Ok(failures);
            }
        }
    }

    /// The witness rule for a suspect site, if the rest of its body binds its arguments.
    ///
    /// Two calls that fail together must not excuse each other. So the later `suspects` are left
    /// out too, unless the arguments need them.
    fn call_witness(&self, site: usize, suspects: &BTreeSet<usize>) -> Option<Rule> {
        let mut rule = self.sites.rule(site).clone();
        let globals = global_variables(&rule);
        let mut body = rule.body.clone();
        let mut arguments = None;

        for mut part in nested_parts(&rule) {
            for mut element in std::mem::take(&mut part.elements) {
                rename_locals(&mut element, &globals);
                let mut found = None;
                element_terms_mut(&mut element, &mut |term| {
                    find_arguments(term, site, &mut found)
                });
                if found.is_some() {
                    body = body_within(&rule, &part, element);
                    arguments = found;
                }
            }
        }
        if arguments.is_none() {
            rule.terms_mut(&mut |_, term| find_arguments(term, site, &mut arguments));
        }
        let arguments = arguments.expect("a site stands in its rule");

        let with_later: Vec<usize> = suspects.range(site..).copied().collect();
        [with_later, vec![site]].into_iter().find_map(|left_out| {
            let mut body = evaluable_part(without_calls(&body, &left_out), &globals);
            let bindings = Bindings::of(&body);
            if !arguments.iter().all(|argument| bindings.covers(argument)) {
                return None;
            }

            let tested = [&[Term::Int(site as i32)], &arguments[..]].concat();
            body.push(equation(Term::Call(FAILS.to_owned(), tested), Term::Int(1)));
            Some(self.witness_rule(&rule, site, Vec::new(), arguments.clone(), body))
        })
    }

    /// The error for a `#sum` whose positive or negative weights add up to more than 32 bits.
    fn wrapped_sum(&mut self) -> Result<Option<Fault>, Error> {
        let mut spans = Vec::new();
        let mut rules = Vec::new();
        for rule in &self.sites.rules {
            for part in nested_parts(rule) {
                let is_sum = matches!(
                    part.function,
                    Some(AggregateFunction::Sum | AggregateFunction::SumPlus)
                );
                if is_sum && !has_small_sum(&part) {
                    rules.extend(self.sum_witnesses(rule, &part, spans.len()));
                    spans.push(rule.span);
                }
            }
        }

        let mut totals = BTreeMap::new();
        for Witness {
            subject,
            key,
            values,
        } in self.ground(rules)?
        {
            let Some(Value::Int(weight)) = values.first().map(|weight| weight.value()) else {
                continue;
            };
            let total = totals.entry((subject, key, weight > 0)).or_insert(0i64);
            *total += i64::from(weight).abs();
            if *total > i64::from(i32::MAX) {
                let operation = "the sum of the weights of an aggregate";
                return Ok(Some(messages::problem(
                    Problem::Overflow,
                    operation,
                    spans[subject],
                )));
            }
        }
        Ok(None)
    }

    /// A witness rule for each element of an aggregate. The key tells its instances apart.
    fn sum_witnesses(&self, rule: &Rule, part: &Nested, subject: usize) -> Vec<Rule> {
        let globals = global_variables(rule);
        let mut elements = part.elements.clone();
        let mut terms = Vec::new();
        for element in &mut elements {
            rename_locals(element, &globals);
            element_terms_mut(element, &mut |term| terms.push(term.clone()));
        }
        let mut key = distinct_variables(&terms);
        key.retain(|variable| globals.covers(variable));

        let witness = |element: Element| {
            let tuple = element.terms.clone();
            let body = evaluable_part(body_within(rule, part, element), &globals);
            self.witness_rule(rule, subject, key.clone(), tuple, body)
        };
        elements.into_iter().map(witness).collect()
    }

    fn witness_rule(
        &self,
        origin: &Rule,
        subject: usize,
        key: Vec<Term>,
        values: Vec<Term>,
        body: Vec<Literal>,
    ) -> Rule {
        let record = Term::tuple(vec![
            Term::Int(subject as i32),
            Term::tuple(key),
            Term::tuple(values),
        ]);
        Rule {
            effect: Effect::Derive(Head::atom(Helper::Witness.atom(self.rounds, vec![record]))),
            body,
            span: origin.span,
            strict: false,
        }
    }

    fn ground(&mut self, rules: Vec<Rule>) -> Result<Vec<Witness>, Error> {
        if rules.is_empty() {
            return Ok(Vec::new());
        }
        let mut text = Text::new(self.mode);
        for rule in rules {
            text.add_rule(rule);
        }
        let predicate = Helper::Witness.spelling(self.rounds);
        self.rounds += 1;

        let arity = text.arity(1);
        Recorder::ground(self.control, &predicate, text)?;
        let witness = |atom: Symbol| {
            let &[subject, key, values] = atom.arguments()[0].arguments() else {
                unreachable!("a witness has three parts");
            };
            Witness {
                subject: subject.index(),
                key,
                values: values.arguments(),
            }
        };
        let atoms = self.control.atoms_of(&predicate, arity)?;
        Ok(atoms.into_iter().map(|atom| witness(atom.symbol)).collect())
    }
}

/// Whether the tuples of an aggregate are written out, and their weights cannot wrap.
fn has_small_sum(part: &Nested) -> bool {
    let mut total = 0;
    for element in &part.elements {
        match element.terms.first() {
            _ if !element.terms.iter().all(Term::is_value) => return false,
            Some(Term::Int(weight)) => total += i64::from(*weight).abs(),
            _ => {}
        }
    }
    total <= i64::from(i32::MAX)
}

fn find_arguments(term: &Term, site: usize, found: &mut Option<Vec<Term>>) {
    term.walk(&mut |term| {
        if let Term::Call(name, arguments) = term
            && Sites::named(name) == Some(site)
        {
            *found = Some(arguments.clone());
        }
    });
}

/// Renames the local variables of `element`, so that they can be global beside other aggregates.
fn rename_locals(element: &mut Element, globals: &Bindings) {
    element_terms_mut(element, &mut |term| {
        term.rewrite(&mut |term| {
            if let Term::Var(name) = term
                && name != "_"
                && !globals.has(name)
            {
                name.push_str("#local");
            }
        });
    });
}

/// What holds within one element of `part`: the rest of the body, and the element's condition.
fn body_within(rule: &Rule, part: &Nested, element: Element) -> Vec<Literal> {
    let mut body = rule.body.clone();
    if let Some(position) = part.position {
        body.remove(position);
    }
    body.extend(element.condition);
    body
}

/// Starts the name of a variable that stands for the unknown value of a call.
const UNKNOWN: &str = "Unknown#";

/// `body` with an unknown in the place of each call at one of `sites`.
fn without_calls(body: &[Literal], sites: &[usize]) -> Vec<Literal> {
    let mut body = body.to_vec();
    for literal in &mut body {
        literal.terms_mut(&mut |_, term| {
            term.rewrite(&mut |term| {
                if let Term::Call(name, _) = term
                    && Sites::named(name).is_some_and(|site| sites.contains(&site))
                {
                    *term = Term::Var(format!("{UNKNOWN}{name}"));
                }
            });
        });
    }
    body
}

/// `body` without the literals that have a global variable or an unknown that it does not bind.
fn evaluable_part(mut body: Vec<Literal>, globals: &Bindings) -> Vec<Literal> {
    loop {
        let bindings = Bindings::of(&body);
        let before = body.len();
        body.retain(|literal| {
            let is_nested = matches!(literal, Literal::Aggregate(..) | Literal::Conditional(..));
            let is_local =
                |name: &str| is_nested && !globals.has(name) && !name.starts_with(UNKNOWN);
            let mut is_evaluable = true;
            literal.terms(&mut |_, term| {
                let mut names = term.variables().into_iter();
                is_evaluable &=
                    names.all(|name| name == "_" || bindings.has(name) || is_local(name));
            });
            is_evaluable
        });
        if body.len() == before {
            return body;
        }
    }
}
