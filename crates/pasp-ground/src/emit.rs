//! Rules to the text that clingo reads.
//!
//! A probabilistic rule `P::h(X+1,a) :- body.` becomes
//!
//! ```text
//! { choice(key.., per.., P, X+1) } :- body.
//! h(A,a) :- choice(K.., L.., W, A), outcome0.
//! { outcome0 }.
//! ```
//!
//! After its key and its `per` values, the atom of a choice lists what each outcome in turn needs
//! computed: its probability unless that is a number, and its arguments that are no symbols.
//!
//! The braces leave each instance open as an external atom would, so clingo takes nothing as a
//! fact. [`crate::assemble`] then puts the random variables in the place of `outcome0`.

use std::fmt::{self, Write};

use pasp_syntax::ast::{Head, Literal};
use pasp_syntax::core::{Choice, Effect, Outcome, Rule, Weight};
use pasp_syntax::{Body, Conjunction, Joined, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::GroundingMode;
use crate::analysis::linear::has_several_values;
use crate::names::{Helper, encode, is_symbol};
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
    /// The predicates that have an [idle rule](Text::add_idle_rules), as the head of that.
    idle_heads: FxHashSet<String>,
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
            idle_heads: FxHashSet::default(),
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
                self.add_idle_rules(&head, span);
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
                let mention = encoded(mention_atom(index, atoms, value));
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

    /// Adds `p(A0) :- p(A0), never.` for each predicate of a disjunction that has a condition.
    ///
    /// In a recursion, clingo 5.6 shows a body the earlier atoms of a predicate only once some rule
    /// for that predicate has run. Such a disjunction runs only after its body has held. So without a
    /// rule that always runs, `p(2). p(L) : q(L) ; q(X) :- p(X).` would never see `p(2)`.
    fn add_idle_rules(&mut self, head: &Head, span: Span) {
        if !has_condition(head) {
            return;
        }

        for atom in head.atoms().into_iter().flat_map(Term::alternatives) {
            let mut pattern = atom.clone();
            let mut positions = 0..;
            pattern.for_arguments(&mut |argument| {
                *argument = numbered_variable(positions.next().expect("the range has no end"));
            });
            if self.idle_heads.insert(pattern.to_string()) {
                let never = encoded(Helper::Never.atom(1, Vec::new()));
                self.line(span, format_args!("{pattern} :- {pattern}, {never}."));
            }
        }
    }

    fn add_choice(&mut self, choice: Choice, body: &Body, span: Span) {
        // The rules that a body with a disjunction was split into share their helper predicate.
        let next = self.choices.len();
        let origin = (choice.statement, choice.copy);
        let number = *self.choice_numbers.entry(origin).or_insert(next);

        // Each outcome is matched in the choice's atom, so that its arithmetic is done once.
        let mut parts = [&choice.key[..], &choice.per].concat();
        let mut heads = Vec::new();
        for outcome in &choice.outcomes {
            parts.extend(computed_weight(outcome).cloned());
            let mut head = outcome.atom.clone();
            head.for_arguments(&mut |argument| {
                if !is_symbol(argument) {
                    parts.push(std::mem::replace(argument, numbered_variable(parts.len())));
                }
            });
            heads.push(head);
        }

        let variables = (0..parts.len()).map(numbered_variable).collect();
        let instance = encoded(Helper::Choice.atom(number, parts));
        self.line(span, format_args!("{{ {instance} }}{body}."));
        if number != next {
            return;
        }

        let pattern = encoded(Helper::Choice.atom(number, variables));
        for (outcome, mut head) in heads.into_iter().enumerate() {
            if self.mode == GroundingMode::Auto {
                padding::pad(&mut head);
            }
            let head = encoded(head);
            let marker = outcome_marker(outcome);
            self.line(span, format_args!("{head} :- {pattern}, {marker}."));
        }
        self.choices.push(WrittenChoice { choice, span });
    }

    fn line(&mut self, span: Span, text: fmt::Arguments) {
        writeln!(self.source, "{text}").expect("a string takes any text");
        self.lines.push(span);
    }
}

/// The probability of `outcome`, if only grounding can tell it.
pub(crate) fn computed_weight(outcome: &Outcome) -> Option<&Term> {
    match &outcome.weight {
        Weight::Given(term) if term.constant().is_none() => Some(term),
        _ => None,
    }
}

/// `mention(index, atoms, value)`.
pub(crate) fn mention_atom(index: usize, atoms: Vec<Term>, value: Term) -> Term {
    let parts = vec![Term::Int(index as i32), Term::tuple(atoms), value];
    Helper::Mention.atom(0, parts)
}

/// Whether a head is a disjunction with a condition. Clingo makes one of a call or an interval too.
fn has_condition(head: &Head) -> bool {
    let Head::Disjunction(literals) = head else {
        return false;
    };
    let is_call = |term: &Term| matches!(term, Term::Call(..));
    literals.iter().any(|literal| match literal {
        Literal::Conditional(..) => true,
        Literal::Atom(_, atom) if literals.len() > 1 => {
            atom.contains(&is_call) || has_several_values(atom)
        }
        _ => false,
    })
}

fn numbered_variable(position: usize) -> Term {
    Term::Var(format!("A{position}"))
}

fn outcome_marker(outcome: usize) -> Term {
    encoded(Helper::Outcome.atom(outcome, Vec::new()))
}

fn encoded(mut term: Term) -> Term {
    encode(&mut term);
    term
}
