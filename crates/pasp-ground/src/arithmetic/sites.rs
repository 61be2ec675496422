//! Call sites. Each call gets a number for its name, so that a callback knows where it stands.

use pasp_syntax::ast::{Head, Literal};
use pasp_syntax::core::{Effect, Rule};
use pasp_syntax::{Fault, Joined, Term};

use super::function::{Function, Problem};
use crate::clingo::Symbol;
use crate::decode::Decoder;
use crate::messages;
use crate::names::Helper;

/// Starts the name of a call, before the number of its site.
const PREFIX: &str = "site";

/// The call sites of a program.
#[derive(Default)]
pub(crate) struct Sites {
    sites: Vec<Site>,
    /// The rules that have a call or an aggregate, which an audit may need.
    pub rules: Vec<Rule>,
}

struct Site {
    function: Function,
    /// An index into [`Sites::rules`].
    rule: usize,
}

/// What comes of a call.
pub(crate) enum Evaluation {
    Value(Symbol),
    /// The instance is dropped, and nothing is amiss.
    Skipped,
    /// The instance is dropped with a warning, as clingo does.
    Dropped,
    /// The program is at fault, unless the rest of the body rejects the instance anyway.
    Suspect(Problem),
}

impl Sites {
    /// Names each call of `rules` after its site.
    pub fn number(rules: &mut [Rule]) -> Self {
        let mut all = Self::default();
        for rule in rules {
            let before = all.sites.len();
            let index = all.rules.len();
            rule.terms_mut(&mut |_, term| {
                term.rewrite(&mut |term| {
                    if let Term::Call(name, _) = term {
                        let function = Function::named(name);
                        *name = format!("{PREFIX}{}", all.sites.len());
                        all.sites.push(Site {
                            function,
                            rule: index,
                        });
                    }
                });
            });

            if all.sites.len() > before || has_aggregate(rule) {
                all.rules.push(rule.clone());
            }
        }
        all
    }

    /// The site of the call with this name.
    pub fn named(name: &str) -> Option<usize> {
        name.strip_prefix(PREFIX)?.parse().ok()
    }

    /// The rule in which a site stands.
    pub fn rule(&self, site: usize) -> &Rule {
        &self.rules[self.sites[site].rule]
    }

    /// Whether a site is a copy, in a rule that only derives demand.
    pub fn is_in_demand_rule(&self, site: usize) -> bool {
        self.rule(site)
            .defined()
            .iter()
            .any(|head| Helper::Demand.has(head))
    }

    pub fn evaluate(&self, site: usize, arguments: &[Symbol]) -> Evaluation {
        let function = self.sites[site].function;
        match function.evaluate(arguments) {
            Ok(value) => Evaluation::Value(value),
            Err(Problem::Unsolvable) => Evaluation::Skipped,
            // The rule that the copy is from has the last word.
            Err(Problem::Undefined) if self.is_in_demand_rule(site) => Evaluation::Skipped,
            Err(Problem::Undefined)
                if !self.rule(site).strict && function != Function::Quotient =>
            {
                Evaluation::Dropped
            }
            Err(problem) => Evaluation::Suspect(problem),
        }
    }

    /// The error for a `problem` at a site.
    pub fn fault(&self, site: usize, problem: Problem, arguments: &[Symbol]) -> Fault {
        let operands = Decoder::default().names(arguments);
        let operation = match (self.sites[site].function, operands.as_slice()) {
            (Function::Solution, [value, factor, offset]) => {
                format!("the solution of {factor}*X + {offset} = {value}")
            }
            (function, _) => format!("the {} of {}", function.name(), Joined(&operands, " and ")),
        };
        messages::problem(problem, &operation, self.rule(site).span)
    }
}

fn has_aggregate(rule: &Rule) -> bool {
    matches!(rule.effect, Effect::Derive(Head::Aggregate(_)))
        || rule
            .body
            .iter()
            .any(|literal| matches!(literal, Literal::Aggregate(..)))
}
