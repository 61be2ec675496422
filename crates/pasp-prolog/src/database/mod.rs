//! The clauses of a program, and what each functor means as a goal.

mod analysis;
mod choice;
mod closure;
mod index;
mod library;
mod load;

use pasp_syntax::Span;
use pasp_syntax::core::{Choice, Rule};
use pasp_syntax::prolog::Declarations;
use rustc_hash::FxHashMap;

pub(crate) use analysis::Traits;
pub(crate) use choice::ChoiceRule;
pub(crate) use index::Candidates;
pub(crate) use load::{body, require_prolog};

use crate::builtins::Builtin;
use crate::engine::Control;
use crate::terms::{Functor, Id, Store};
use index::Indexes;

/// The index of a rule of the core. Errors are located at it.
pub(crate) type Origin = u32;

/// `head :- body`, as patterns that share their variables.
#[derive(Clone, Copy)]
pub(crate) struct Clause {
    /// Only its arguments matter, so a clause can move to another predicate.
    pub head: Id,
    pub body: Id,
    /// A clause of the library has none, and its errors are located at its caller.
    pub origin: Option<Origin>,
}

/// Who wrote a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Author {
    User,
    /// It has clauses of a user's predicate, but its atoms have no names.
    Rewrite,
    Library,
}

pub(crate) struct Predicate {
    /// What it is called in messages.
    pub functor: Functor,
    pub author: Author,
    pub clauses: Vec<Clause>,
    pub traits: Traits,
}

/// What a goal with some functor does.
#[derive(Clone, Copy, Default)]
pub(crate) enum Procedure {
    #[default]
    Undefined,
    /// The index of a [`Predicate`].
    Predicate(u32),
    Control(Control),
    Builtin(Builtin),
}

pub(crate) struct Database<'a> {
    pub rules: &'a [Rule],
    pub declarations: &'a Declarations,
    pub predicates: Vec<Predicate>,
    pub choices: Vec<ChoiceRule<'a>>,
    /// The atoms that are made true or false, whatever their clauses say.
    pub interventions: FxHashMap<Id, bool>,
    /// Whether the program uses only those built-ins that an answer set program has too.
    pub is_portable: bool,
    pub indexes: Indexes,
    /// By the index of the functor.
    procedures: Vec<Procedure>,
}

impl Database<'_> {
    pub fn procedure(&self, functor: Functor) -> Procedure {
        let known = self.procedures.get(functor.index());
        known.copied().unwrap_or_default()
    }

    /// The index of the predicate that `goal` calls, unless that is the library's.
    pub fn own_predicate(&self, store: &Store, goal: Id) -> Option<usize> {
        match self.procedure(store.functor_of(goal)?) {
            Procedure::Predicate(index) => Some(index as usize),
            _ => None,
        }
        .filter(|&index| self.predicates[index].author != Author::Library)
    }

    pub fn span(&self, origin: Origin) -> Span {
        self.rules[origin as usize].span
    }

    pub fn choice(&self, index: u32) -> &Choice {
        &self.choices[index as usize].choice
    }

    fn define(&mut self, functor: Functor, procedure: Procedure) {
        if self.procedures.len() <= functor.index() {
            self.procedures
                .resize(functor.index() + 1, Procedure::Undefined);
        }
        self.procedures[functor.index()] = procedure;
    }

    /// The predicate of `functor`. A new one takes the place of a built-in.
    fn predicate(&mut self, functor: Functor, author: Author) -> &mut Predicate {
        if let Procedure::Predicate(index) = self.procedure(functor)
            && self.predicates[index as usize].author == author
        {
            return &mut self.predicates[index as usize];
        }

        let index = self.predicates.len();
        self.define(functor, Procedure::Predicate(index as u32));
        self.predicates.push(Predicate {
            functor,
            author,
            clauses: Vec::new(),
            traits: Traits::default(),
        });
        &mut self.predicates[index]
    }

    /// A predicate that holds `clauses` for that of `owner`, and plays a `role` in its definition.
    /// Returns the functor by which it is called.
    fn add_part(
        &mut self,
        store: &mut Store,
        owner: Functor,
        role: &str,
        clauses: Vec<Clause>,
    ) -> Functor {
        // No program can spell a NUL.
        let name = format!("\0{role} {}", store.name(owner));
        let functor = store.functor(&name, store.arity(owner));
        let part = self.predicate(functor, Author::Rewrite);
        part.functor = owner;
        part.clauses = clauses;
        functor
    }
}

/// The goals of a conjunction.
fn conjuncts(store: &Store, body: Id) -> Vec<Id> {
    let (mut goals, last) = store.chain(body, Functor::AND);
    goals.push(last);
    goals
}

/// A variable for each argument of `functor`.
pub(crate) fn open_arguments(store: &mut Store, functor: Functor) -> Vec<Id> {
    let arity = store.arity(functor) as u32;
    (0..arity).map(|number| store.variable(number)).collect()
}
