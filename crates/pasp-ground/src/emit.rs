//! Rules to the text that clingo reads.
//!
//! A probabilistic rule `P::h :- body.` becomes
//!
//! ```text
//! { choice(Key, Per, (P,), (h,)) } :- body.
//! h :- choice(Key, Per, Probabilities, (h,)), outcome0.
//! { outcome0 }.
//! ```
//!
//! The braces leave each instance open as an external atom would, so clingo takes nothing as a
//! fact. [`crate::assemble`] then puts the random variables in the place of `outcome0`.

use std::fmt::{self, Write};

use pasp_syntax::ast::{Head, Literal, Sign};
use pasp_syntax::core::{Choice, Effect, Outcome, Rule, Weight};
use pasp_syntax::{Body, Conjunction, Joined, Span, Term};
use rustc_hash::FxHashMap;

use crate::GroundingMode;
use crate::names::{Helper, encode};
use crate::shortcuts::padding;

/// A program for clingo, with one rule on each line.
pub(crate) struct Text {
    pub source: String,
    /// The statement of each line.
    pub lines: Vec<Span>,
    mode: GroundingMode,
    /// The choices, by the number of their helper predicate.
    choices: Vec<WrittenChoice>,
    /// That number, by the statement and the copy of a choice.
    choice_numbers: FxHashMap<(usize, usize), usize>,
}

/// A choice that clingo grounds, and its statement.
pub(crate) struct WrittenChoice {
    pub choice: Choice,
    pub span: Span,
}

impl Text {
    pub fn new(mode: GroundingMode) -> Self {
        Self {
            source: String::new(),
            lines: Vec::new(),
            mode,
            choices: Vec::new(),
            choice_numbers: FxHashMap::default(),
        }
    }

    /// The arity that clingo sees for a predicate with this many arguments.
    pub fn arity(&self, arguments: usize) -> usize {
        arguments * padding::stride(self.mode)
    }

    pub fn add_rule(&mut self, mut rule: Rule) {
        if self.mode == GroundingMode::Auto {
            padding::pad_rule(&mut rule);
        }
        for literal in &mut rule.body {
            literal.terms_mut(&mut |_, term| encode(term));
        }
        let span = rule.span;
        let body = Body(&rule.body);

        match rule.effect {
            Effect::Derive(Head::Disjunction(literals)) if literals.is_empty() => {
                self.line(span, format_args!("#false{body}."));
            }
            Effect::Derive(mut head) => {
                head.terms_mut(&mut |_, term| encode(term));
                self.line(span, format_args!("{head}{body}."));
            }
            Effect::External { atom, value } => {
                let atom = encoded(atom);
                let condition = Conjunction(&rule.body);
                let value = value.name();
                self.line(
                    span,
                    format_args!("#external {atom} : {condition}. [{value}]"),
                );
            }
            Effect::Mention {
                index,
                atoms,
                value,
            } => {
                let parts = vec![Term::Int(index as i32), Term::tuple(atoms), value];
                let mention = encoded(Helper::Mention.atom(0, parts));
                self.line(span, format_args!("{mention}{body}."));
            }
            Effect::Choose(choice) => self.add_choice(choice, &body, span),
        }
    }

    /// Adds the last lines. Returns the choices, by the number of their helper predicate.
    pub fn finish(&mut self) -> Vec<WrittenChoice> {
        let choices = std::mem::take(&mut self.choices);
        if let Some(longest) = choices
            .iter()
            .max_by_key(|written| written.choice.outcomes.len())
        {
            let markers: Vec<Term> = (0..longest.choice.outcomes.len())
                .map(outcome_marker)
                .collect();
            self.line(
                longest.span,
                format_args!("{{ {} }}.", Joined(&markers, "; ")),
            );
        }
        // Clingo would spend time on the names of atoms to show.
        self.source += "#show.\n";
        choices
    }

    fn add_choice(&mut self, choice: Choice, body: &Body, span: Span) {
        // The rules that a body with a disjunction was split into share their helper predicate.
        let next = self.choices.len();
        let origin = (choice.statement, choice.copy);
        let number = *self.choice_numbers.entry(origin).or_insert(next);

        let mut probabilities = Vec::new();
        let mut atoms = Vec::new();
        for Outcome { atom, weight } in &choice.outcomes {
            atoms.push(atom.clone());
            probabilities.push(match weight {
                Weight::Given(term) => term.clone(),
                _ => Term::Int(0),
            });
        }
        let parts = [choice.key.clone(), choice.per.clone(), probabilities, atoms];
        let instance = encoded(Helper::Choice.atom(number, parts.map(Term::tuple).into()));
        self.line(span, format_args!("{{ {instance} }}{body}."));

        if number == next {
            for outcome in 0..choice.outcomes.len() {
                self.add_outcome(&choice, number, outcome, span);
            }
            self.choices.push(WrittenChoice { choice, span });
        }
    }

    /// Derives an outcome by matching it in the choice's atom, so that its arithmetic is done once.
    fn add_outcome(&mut self, choice: &Choice, number: usize, outcome: usize, span: Span) {
        let mut head = choice.outcomes[outcome].atom.clone();
        let mut position = 0;
        head.for_arguments(&mut |argument| {
            position += 1;
            if !argument.is_value() {
                *argument = Term::Var(format!("A{position}"));
            }
        });

        let mut atoms: Vec<Term> = (0..choice.outcomes.len())
            .map(|at| Term::Var(format!("H{at}")))
            .collect();
        atoms[outcome] = head.clone();
        let mut parts = ["Key", "Per", "Probabilities"]
            .map(|name| Term::Var(name.to_owned()))
            .to_vec();
        parts.push(Term::tuple(atoms));
        let body = [
            encoded(Helper::Choice.atom(number, parts)),
            outcome_marker(outcome),
        ]
        .map(|atom| Literal::Atom(Sign::Positive, atom));

        if self.mode == GroundingMode::Auto {
            padding::pad(&mut head);
        }
        self.line(span, format_args!("{}{}.", encoded(head), Body(&body)));
    }

    fn line(&mut self, span: Span, text: fmt::Arguments) {
        writeln!(self.source, "{text}").expect("a string takes any text");
        self.lines.push(span);
    }
}

fn outcome_marker(outcome: usize) -> Term {
    encoded(Helper::Outcome.atom(outcome, Vec::new()))
}

fn encoded(mut term: Term) -> Term {
    encode(&mut term);
    term
}
