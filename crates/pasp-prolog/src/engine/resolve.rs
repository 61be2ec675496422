//! Calls of predicates.

use pasp_syntax::Fault;
use pasp_syntax::prolog::is_module;

use super::tabling::{Kind, Purpose};
use super::{Alternative, Engine, Frame, Mode, Next};
use crate::Result;
use crate::builtins::unsupported;
use crate::database::{Author, Candidates};
use crate::terms::{Cell, Functor, Id};

impl Engine<'_> {
    /// Tables the call, or resolves it in place. Both give the same solutions where both end.
    pub(super) fn call_predicate(&mut self, index: u32, frame: Frame) -> Result<Next> {
        let predicate = &self.database.predicates[index as usize];
        let traits = predicate.traits;
        let mode = frame.context.mode;

        let most_variables = if traits.is_intervened {
            u32::MAX
        } else if predicate.author == Author::Library || traits.is_table_of_facts {
            return Ok(self.resolve(index, frame));
        } else if mode == Mode::Ordered && (traits.computes || !traits.is_recursive) {
            // A table would find all solutions before it gave the first, and not in Prolog's order.
            // The order does not matter to a ground call, and a cycle in a graph has none.
            0
        } else {
            self.options.config.tabled_variables
        };
        let Some(call) = self.heap.freeze_within(frame.goal, most_variables) else {
            self.count_growth(index);
            return Ok(self.resolve(index, frame));
        };

        let kind = match mode {
            Mode::Proofs if !traits.is_linearized && !traits.is_intervened => Kind::Proofs,
            _ => Kind::Answers,
        };
        self.call_table(call, kind, Purpose::Solutions, frame)
    }

    /// Tries the clauses of a predicate on the goal of `frame`.
    pub(super) fn resolve(&mut self, index: u32, frame: Frame) -> Next {
        let clauses = &self.database.predicates[index as usize].clauses;
        let candidates = self.database.indexes.candidates(
            &mut self.heap,
            (index, clauses),
            frame.goal,
            self.options.config.scanned_clauses,
        );
        self.try_clauses(index, candidates, frame)
    }

    /// Enters the first of `candidates` whose head unifies, and leaves the others for later.
    pub(super) fn try_clauses(&mut self, index: u32, mut rest: Candidates, frame: Frame) -> Next {
        let before = self.heap.mark();
        let clause = loop {
            let number = self.database.indexes.next(&mut rest)?;
            let clause = self.database.predicates[index as usize].clauses[number];
            self.heap.rename();
            if self.heap.unify_arguments(clause.head, frame.goal) {
                break clause;
            }
            self.heap.restore(before);
        };

        let mut context = self.enclosed(frame.context);
        if !rest.is_empty() {
            self.push_choice_at(before, Alternative::Clauses(index, rest), frame);
        }
        if clause.body == Id::TRUE {
            return self.proceed_if(true, frame);
        }
        context.origin = clause.origin.unwrap_or(context.origin);
        Some(Frame {
            goal: self.heap.instantiate(clause.body),
            next: frame.next,
            context,
        })
    }

    /// A predicate without clauses is false, unless it may be another system's built-in.
    pub(super) fn call_undefined(&mut self, functor: Functor, frame: Frame) -> Result<Next> {
        if let Some(goal) = self.without_module(functor, frame.goal) {
            return Ok(Some(frame.with(goal)));
        }
        if self.undefined.contains(&functor) {
            return Ok(None);
        }

        let declarations = self.database.declarations;
        let predicate = self.heap.store.signature(functor);
        let span = self.span(frame);
        let is_dynamic = (declarations.dynamic.iter())
            .any(|(name, arity)| name == predicate.name && *arity == predicate.arity);
        if !is_dynamic {
            if let Some(fault) = unsupported(predicate, span) {
                return Err(fault.into());
            }
            if let Some(library) = declarations.missing_libraries.first() {
                let message = format!(
                    "nothing in the program defines `{predicate}`, and `library({library})` is not \
                     supported"
                );
                return Err(Fault::new(span, message).on(predicate.name).into());
            }
            if !declarations.unknown_fails {
                self.unknown.push((functor, frame.context.origin));
            }
        }
        self.undefined.insert(functor);
        Ok(None)
    }

    /// The goal of `lists:goal`.
    fn without_module(&self, functor: Functor, goal: Cell) -> Option<Cell> {
        let store = &self.heap.store;
        if &**store.name(functor) != ":" || store.arity(functor) != 2 {
            return None;
        }
        let module = self.heap.functor(self.heap.argument(goal, 0))?;
        is_module(store.name(module)).then(|| self.heap.argument(goal, 1))
    }
}
