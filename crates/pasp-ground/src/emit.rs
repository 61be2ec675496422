//! Prepared rules to clingo's input.
//!
//! A probabilistic rule `P::h :- body` becomes `{ choice(key, per, P, h) } :- body.` and
//! `h :- choice(key, ..), outcome(0).` The braces and the marker only keep clingo from taking anything as a fact;
//! [`crate::assemble`] puts the random variables in their place.

use std::fmt::Write;

use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{Choice, Effect, Rule, Weight};
use pasp_syntax::{Body, Joined, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::{Helper, encode};
use crate::padding::{pad, pad_rule};
use crate::prepare::Prepared;

/// What clingo is given.
#[derive(Default)]
pub(crate) struct Input {
    pub text: String,
    /// For each line, its statement and whether its arithmetic is strict.
    pub lines: Vec<(Span, bool)>,
    /// The choices that need grounding, by the number of their helper predicate.
    pub choices: Vec<(Choice, Span)>,
    /// The rules that are ground already.
    pub direct: Vec<Rule>,
}

impl Input {
    pub fn new(Prepared { rules, direct }: Prepared) -> Self {
        let (mut input, mut numbers) = (
            Self {
                direct,
                ..Self::default()
            },
            FxHashMap::default(),
        );
        for mut rule in rules {
            let origin = (rule.span, rule.strict);
            pad_rule(&mut rule);
            rule.body
                .iter_mut()
                .for_each(|literal| literal.terms_mut(&mut |_, term| encode(term)));
            let body = Body(&rule.body);
            match rule.effect {
                Effect::Derive(mut head) => {
                    head.terms_mut(&mut |_, term| encode(term));
                    let is_empty = head == pasp_syntax::ast::Head::Disjunction(Vec::new());
                    input.line(
                        origin,
                        format_args!("{}{head}{body}.", if is_empty { "#false" } else { "" }),
                    );
                }
                Effect::External(atom, value) => {
                    input.line(
                        origin,
                        format_args!(
                            "#external {} : {}. [{value}]",
                            encoded(atom),
                            Joined(&rule.body, ", ")
                        ),
                    );
                }
                Effect::Mention(index, atoms, value) => {
                    let mention = Helper::Mention
                        .atom(0, vec![Term::Int(index as i32), Term::tuple(atoms), value]);
                    input.line(origin, format_args!("{}{body}.", encoded(mention)));
                }
                Effect::Choose(choice) => {
                    let number = *numbers
                        .entry((choice.statement, choice.copy))
                        .or_insert(input.choices.len());
                    input.choice(origin, number, &choice, &body);
                    if number == input.choices.len() {
                        input.outcomes(origin, number, &choice);
                        input.choices.push((choice, rule.span));
                    }
                }
            }
        }
        if let Some((choice, span)) = input
            .choices
            .iter()
            .max_by_key(|(choice, _)| choice.outcomes.len())
        {
            let markers: Vec<Term> = (0..choice.outcomes.len()).map(marker).collect();
            input.line(
                (*span, false),
                format_args!("{{ {} }}.", Joined(&markers, "; ")),
            );
        }
        input.declare_direct();
        // Clingo would spend time on the names of atoms to show.
        input.text += "#show.\n";
        input
    }

    /// Clingo takes a predicate without rules to hold only facts, and then grounds `q :- p(X).` for just one `X`.
    /// So each predicate of the direct rules gets a choice rule that never fires.
    fn declare_direct(&mut self) {
        let heads = self
            .direct
            .iter()
            .flat_map(|rule| rule.defined().into_iter().map(|atom| (atom, rule.span)));
        let predicates = heads.filter_map(|(atom, span)| {
            Some((
                atom.signature().filter(|predicate| predicate.arity > 0)?,
                span,
            ))
        });
        let mut seen = FxHashSet::default();
        let rules = predicates
            .filter(|(predicate, _)| seen.insert(*predicate))
            .map(|(predicate, span)| {
                let variables: Vec<Term> = (0..2 * predicate.arity)
                    .map(|at| Term::Var(format!("A{at}")))
                    .collect();
                (
                    encoded(Term::func(predicate.name, variables.clone())),
                    encoded(Helper::Never.atom(0, variables)),
                    span,
                )
            });
        for (head, body, span) in rules.collect::<Vec<_>>() {
            self.line((span, false), format_args!("{{ {head} }} :- {body}."));
        }
    }

    fn line(&mut self, origin: (Span, bool), text: std::fmt::Arguments) {
        _ = writeln!(self.text, "{text}");
        self.lines.push(origin);
    }

    fn choice(&mut self, origin: (Span, bool), number: usize, choice: &Choice, body: &Body) {
        let probability = |(_, weight): &(Term, Weight)| {
            if let Weight::Given(term) = weight {
                term.clone()
            } else {
                Term::Int(0)
            }
        };
        let atoms = choice
            .outcomes
            .iter()
            .map(|(atom, _)| atom.clone())
            .collect();
        let parts = [
            choice.key.clone(),
            choice.per.clone(),
            choice.outcomes.iter().map(probability).collect(),
            atoms,
        ];
        self.line(
            origin,
            format_args!(
                "{{ {} }}{body}.",
                encoded(Helper::Choice.atom(number, parts.map(Term::tuple).into()))
            ),
        );
    }

    /// Derives each outcome by matching it in the choice atom, so that its arithmetic is done once.
    fn outcomes(&mut self, origin: (Span, bool), number: usize, choice: &Choice) {
        let variable = |name: String| Term::Var(name);
        for (index, (atom, _)) in choice.outcomes.iter().enumerate() {
            let (mut pattern, mut count) = (atom.clone(), 0);
            pattern.for_arguments(&mut |argument| {
                count += 1;
                if !argument.is_value() {
                    *argument = variable(format!("A{count}"));
                }
            });
            let slot = |at: usize| {
                if at == index {
                    pattern.clone()
                } else {
                    variable(format!("H{at}"))
                }
            };
            let mut parts = ["Key", "Per", "Probabilities"]
                .map(|name| variable(name.to_owned()))
                .to_vec();
            parts.push(Term::tuple((0..choice.outcomes.len()).map(slot).collect()));
            let body = [encoded(Helper::Choice.atom(number, parts)), marker(index)]
                .map(|atom| Literal::Atom(Sign::Positive, atom));
            pad(&mut pattern);
            self.line(origin, format_args!("{}{}.", encoded(pattern), Body(&body)));
        }
    }
}

fn marker(outcome: usize) -> Term {
    encoded(Helper::Outcome.atom(outcome, Vec::new()))
}

fn encoded(mut term: Term) -> Term {
    encode(&mut term);
    term
}
