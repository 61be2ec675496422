//! Written terms to patterns, and patterns to the names of a ground program.

use pasp_program::Name;
use pasp_syntax::prolog::LIST;
use pasp_syntax::{Signature, Term, UnaryOp};
use rustc_hash::FxHashMap;

use super::{Cell, Functor, Heap, Id, Store, View};

/// Makes the patterns of one statement, in which equal names are the same variable.
pub(crate) struct Patterns<'a> {
    pub store: &'a mut Store,
    variables: FxHashMap<String, Id>,
    count: u32,
    /// Whether a term was one of clingo's that Prolog lacks, such as a pool in an option.
    pub met_foreign: bool,
    /// The arguments of the compound terms in the making.
    arguments: Vec<Id>,
}

impl<'a> Patterns<'a> {
    pub fn new(store: &'a mut Store) -> Self {
        Self {
            store,
            variables: FxHashMap::default(),
            count: 0,
            met_foreign: false,
            arguments: Vec::new(),
        }
    }

    /// Goes on to the next statement.
    pub fn forget(&mut self) {
        self.variables.clear();
        self.count = 0;
    }

    /// A variable that has no name.
    pub fn fresh(&mut self) -> Id {
        self.count += 1;
        self.store.variable(self.count - 1)
    }

    /// From here on, the variable `name` is another one.
    pub fn rename(&mut self, name: &str) {
        self.variables.remove(name);
    }

    pub fn of(&mut self, term: &Term) -> Id {
        match term {
            Term::Int(value) => self.store.integer((*value).into()),
            Term::Long(value) => self.store.integer(*value),
            Term::Real(value) => self.store.float(value.to_f64()),
            Term::Str(text) => self.store.text(text),
            Term::Var(name) if name == "_" => self.fresh(),
            Term::Var(name) => self.variable(name),
            Term::Func(name, parts) if name == LIST && !parts.is_empty() => {
                let mut items = self.of_all(parts);
                let tail = items.pop().expect("a list has a tail");
                self.store.list(&items, tail)
            }
            Term::Func(name, _) => self.function(name, term),
            Term::Unary(UnaryOp::Not, _) => self.function("\\+", term),
            Term::Unary(UnaryOp::Minus, _) => self.function("-", term),
            Term::Binary(op, ..) if op.is_prolog() => self.function(op.symbol().trim(), term),
            _ => {
                self.met_foreign = true;
                Id::NIL
            }
        }
    }

    pub fn of_all<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Id> {
        terms.into_iter().map(|term| self.of(term)).collect()
    }

    /// The list of `terms`.
    pub fn list<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Id {
        let items = self.of_all(terms);
        self.store.list(&items, Id::NIL)
    }

    fn variable(&mut self, name: &str) -> Id {
        if let Some(&known) = self.variables.get(name) {
            return known;
        }
        let variable = self.fresh();
        self.variables.insert(name.to_owned(), variable);
        variable
    }

    /// `name`, applied to the children of `term`.
    fn function(&mut self, name: &str, term: &Term) -> Id {
        let first = self.arguments.len();
        for child in term.children() {
            let argument = self.of(child);
            self.arguments.push(argument);
        }
        let id = self.store.function(name, &self.arguments[first..]);
        self.arguments.truncate(first);
        id
    }
}

/// The names of terms. They share their parts, as the terms do.
#[derive(Default)]
pub(crate) struct Names(FxHashMap<Id, Name>);

impl Names {
    pub fn of(&mut self, store: &Store, id: Id) -> Name {
        if let Some(name) = self.0.get(&id) {
            return name.clone();
        }

        let mut unnamed = vec![id];
        while let Some(&last) = unnamed.last() {
            let before = unnamed.len();
            let arguments = store.arguments(last).iter();
            unnamed.extend(arguments.filter(|argument| !self.0.contains_key(argument)));
            if unnamed.len() == before {
                let name = self.new_name(store, last);
                self.0.entry(last).or_insert(name);
                unnamed.pop();
            }
        }
        self.0[&id].clone()
    }

    pub fn of_all(&mut self, store: &Store, ids: &[Id]) -> Vec<Name> {
        ids.iter().map(|&id| self.of(store, id)).collect()
    }

    /// The name of a term whose arguments have theirs.
    fn new_name(&self, store: &Store, id: Id) -> Name {
        match store.view(id) {
            View::Integer(value) => Name::long(value),
            View::Float(value) => Name::float(value),
            View::Text(text) => Name::text(text),
            View::Variable(number) => Name::variable(number),
            View::Compound(functor, arguments) => {
                let arguments: Vec<Name> = arguments.iter().map(|id| self.0[id].clone()).collect();
                Name::function(store.name(functor).clone(), &arguments, false)
            }
        }
    }
}

impl Store {
    pub fn signature(&self, functor: Functor) -> Signature<'_> {
        Signature {
            name: self.name(functor),
            arity: self.arity(functor),
            negated: false,
        }
    }
}

impl Heap {
    /// `term` for a message, cut off if it is long.
    pub fn spelled(&mut self, term: Cell) -> String {
        const MOST_CHARACTERS: usize = 60;
        let id = self.freeze(term);
        let text = Names::default().of(&self.store, id).to_string();
        match text.char_indices().nth(MOST_CHARACTERS) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }
}
