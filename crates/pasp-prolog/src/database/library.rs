//! The built-ins and the library.
//!
//! A program may define any of them anew, and that must not change the others. So each also has its
//! name with a `$` before it, and the library calls only those.

use pasp_syntax::Term;
use pasp_syntax::ast::Kind;
use pasp_syntax::prolog::{is_meta_argument, read_library};

use super::load::{goal_of, with_order};
use super::{Author, Clause, Database, Procedure};
use crate::builtins;
use crate::engine::Control;
use crate::terms::{Id, Patterns, Store};

const LIBRARY: &str = include_str!("library.pl");

/// The name under which the library calls `name`. Operators cannot be defined anew.
fn private_name(name: &str) -> String {
    if name.starts_with(char::is_alphabetic) {
        format!("${name}")
    } else {
        name.to_owned()
    }
}

impl Database<'_> {
    pub(super) fn add_library(&mut self, store: &mut Store) {
        let controls =
            Control::all().map(|(name, arity, own)| (name, arity, Procedure::Control(own)));
        let builtins =
            builtins::all().map(|(name, arity, own)| (name, arity, Procedure::Builtin(own)));
        for (name, arity, procedure) in controls.chain(builtins) {
            self.define(store.functor(name, arity), procedure);
            self.define(store.functor(&private_name(name), arity), procedure);
        }

        let mut patterns = Patterns::new(store);
        for clause in read_library(LIBRARY) {
            let Kind::Rule { head, body } = &clause else {
                unreachable!("the library has only plain clauses");
            };
            let head = head.as_atom().expect("a clause has one head");
            patterns.forget();
            self.add_library_clause(&mut patterns, head, body.iter().map(goal_of));
        }
    }

    fn add_library_clause<'t>(
        &mut self,
        patterns: &mut Patterns,
        head: &Term,
        goals: impl Iterator<Item = &'t Term>,
    ) {
        let (name, arguments) = head.parts().expect("a head is an atom");
        let head = patterns.of(head);
        let goals: Vec<Id> = goals.map(|goal| private_goal(patterns, goal)).collect();

        let store = &mut *patterns.store;
        let body = store.conjunction(&goals);
        let clause = Clause {
            head,
            body: with_order(store, body),
            origin: None,
        };
        let private = store.functor(&private_name(name), arguments.len());
        self.predicate(private, Author::Library)
            .clauses
            .push(clause);
        self.define(
            store.functor(name, arguments.len()),
            self.procedure(private),
        );
    }
}

/// `goal`, calling only private names.
fn private_goal(patterns: &mut Patterns, goal: &Term) -> Id {
    let Some((name, arguments)) = goal.parts() else {
        return patterns.of(goal);
    };
    let mut parts = Vec::new();
    for (position, argument) in arguments.iter().enumerate() {
        parts.push(if is_meta_argument(name, arguments.len(), position) {
            private_goal(patterns, argument)
        } else {
            patterns.of(argument)
        });
    }
    patterns.store.function(&private_name(name), &parts)
}
