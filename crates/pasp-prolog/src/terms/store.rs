//! Hash-consed terms.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use pasp_syntax::prolog::{LIST, NIL};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A name with an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Functor(u32);

/// Declares the functors that every store has, in the order of their numbers.
macro_rules! known_functors {
    ($($constant:ident = $name:expr, $arity:literal;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "they number constants")]
        enum Known { $($constant),* }

        impl Functor {
            $(pub const $constant: Self = Self(Known::$constant as u32);)*
        }

        const KNOWN: &[(&str, usize)] = &[$(($name, $arity)),*];
    };
}

known_functors! {
    CONS = LIST, 2;
    AND = ",", 2;
    OR = ";", 2;
    IF = "->", 2;
    NOT = "\\+", 1;
    PAIR = "-", 2;
    ORDERED = "$ordered", 1;
    ANSWER = "$answer", 1;
    SOLVE = "$solve", 2;
    CHOOSE = "$choose", 4;
    INSTANCE = "$instance", 4;
}

impl Functor {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A term of a [`Store`]. An integer of 31 bits is its own id, and takes no room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u32);

impl Id {
    pub const NIL: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const CUT: Self = Self(2);
    pub const COMMIT: Self = Self(3);
    const SMALL: u32 = 1 << 31;

    fn small_integer(self) -> Option<i64> {
        (self.0 & Self::SMALL != 0).then_some(i64::from((self.0 << 1) as i32 >> 1))
    }
}

/// What a term is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    Integer(i64),
    Float(f64),
    Text(&'a str),
    Variable(u32),
    /// An atom has no arguments.
    Compound(Functor, &'a [Id]),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry {
    Integer(i64),
    /// The bits of a float.
    Float(u64),
    /// A string, as the name of a functor.
    Text(Functor),
    Variable(u32),
    Compound {
        functor: Functor,
        /// Where its arguments start.
        start: u32,
        is_ground: bool,
    },
}

/// Every term that has been kept.
pub(crate) struct Store {
    functors: Vec<(Arc<str>, usize)>,
    functor_numbers: HashTable<Functor>,
    entries: Vec<Entry>,
    arguments: Vec<Id>,
    /// The compound terms, each with its hash, so that growing the table touches no term.
    compounds: HashTable<(Id, u32)>,
    leaves: FxHashMap<Entry, Id>,
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Self {
            functors: Vec::new(),
            functor_numbers: HashTable::new(),
            entries: Vec::new(),
            arguments: Vec::new(),
            compounds: HashTable::new(),
            leaves: FxHashMap::default(),
        };
        for &(name, arity) in KNOWN {
            store.functor(name, arity);
        }
        for (name, id) in [
            (NIL, Id::NIL),
            ("true", Id::TRUE),
            ("!", Id::CUT),
            ("$commit", Id::COMMIT),
        ] {
            let made = store.atom(name);
            debug_assert_eq!(made, id);
        }
        store
    }
}

/// A hash of 32 bits, in both halves of a word, as a [`HashTable`] needs it.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Store {
    pub fn functor(&mut self, name: &str, arity: usize) -> Functor {
        let functors = &mut self.functors;
        let hash = FxBuildHasher.hash_one((name, arity));
        let is_same = |own: &Functor| {
            let (own_name, own_arity) = &functors[own.index()];
            *own_arity == arity && **own_name == *name
        };
        if let Some(&functor) = self.functor_numbers.find(hash, is_same) {
            return functor;
        }

        let functor = Functor(functors.len() as u32);
        functors.push((name.into(), arity));
        self.functor_numbers.insert_unique(hash, functor, |own| {
            let (name, arity) = &functors[own.index()];
            FxBuildHasher.hash_one((&**name, *arity))
        });
        functor
    }

    pub fn name(&self, functor: Functor) -> &Arc<str> {
        &self.functors[functor.index()].0
    }

    pub fn arity(&self, functor: Functor) -> usize {
        self.functors[functor.index()].1
    }

    /// The functor with the same name and another arity.
    pub fn with_arity(&mut self, functor: Functor, arity: usize) -> Functor {
        let name = self.name(functor).clone();
        self.functor(&name, arity)
    }

    pub fn integer(&mut self, value: i64) -> Id {
        let small = Id(value as u32 | Id::SMALL);
        if small.small_integer() == Some(value) {
            small
        } else {
            self.leaf(Entry::Integer(value))
        }
    }

    pub fn float(&mut self, value: f64) -> Id {
        // Adding 0 turns -0 into 0.
        self.leaf(Entry::Float((value + 0.0).to_bits()))
    }

    pub fn text(&mut self, text: &str) -> Id {
        let functor = self.functor(text, 0);
        self.leaf(Entry::Text(functor))
    }

    pub fn variable(&mut self, number: u32) -> Id {
        self.leaf(Entry::Variable(number))
    }

    pub fn atom(&mut self, name: &str) -> Id {
        self.function(name, &[])
    }

    pub fn function(&mut self, name: &str, arguments: &[Id]) -> Id {
        let functor = self.functor(name, arguments.len());
        self.compound(functor, arguments)
    }

    pub fn compound(&mut self, functor: Functor, arguments: &[Id]) -> Id {
        debug_assert_eq!(self.arity(functor), arguments.len());
        let hash = FxBuildHasher.hash_one((functor, arguments)) as u32;
        let is_same = |&(own, own_hash): &(Id, u32)| {
            own_hash == hash && self.parts(own) == Some((functor, arguments))
        };
        if let Some(&(id, _)) = self.compounds.find(spread(hash), is_same) {
            return id;
        }

        let id = self.push(Entry::Compound {
            functor,
            start: self.arguments.len() as u32,
            is_ground: arguments.iter().all(|&argument| self.is_ground(argument)),
        });
        self.arguments.extend(arguments);
        self.compounds
            .insert_unique(spread(hash), (id, hash), |&(_, hash)| spread(hash));
        id
    }

    /// `items`, followed by `tail`.
    pub fn list(&mut self, items: &[Id], tail: Id) -> Id {
        let mut list = tail;
        for &item in items.iter().rev() {
            list = self.compound(Functor::CONS, &[item, list]);
        }
        list
    }

    /// The conjunction of `goals`.
    pub fn conjunction(&mut self, goals: &[Id]) -> Id {
        let join = |rest: Id, goal: Id| self.compound(Functor::AND, &[goal, rest]);
        goals.iter().copied().rev().reduce(join).unwrap_or(Id::TRUE)
    }

    /// The first arguments along a chain of `link`, which has two, and the term that ends the chain.
    pub fn chain(&self, mut id: Id, link: Functor) -> (Vec<Id>, Id) {
        let mut items = Vec::new();
        while let Some((functor, &[item, rest])) = self.parts(id)
            && functor == link
        {
            items.push(item);
            id = rest;
        }
        (items, id)
    }

    /// The items of a list.
    pub fn items(&self, list: Id) -> Vec<Id> {
        self.chain(list, Functor::CONS).0
    }

    fn leaf(&mut self, entry: Entry) -> Id {
        if let Some(&id) = self.leaves.get(&entry) {
            return id;
        }
        let id = self.push(entry);
        self.leaves.insert(entry, id);
        id
    }

    fn push(&mut self, entry: Entry) -> Id {
        let id = Id(self.entries.len() as u32);
        assert!(id.0 < Id::SMALL, "memory runs out before the ids do");
        self.entries.push(entry);
        id
    }

    pub fn view(&self, id: Id) -> View<'_> {
        if let Some(value) = id.small_integer() {
            return View::Integer(value);
        }
        match self.entries[id.0 as usize] {
            Entry::Integer(value) => View::Integer(value),
            Entry::Float(bits) => View::Float(f64::from_bits(bits)),
            Entry::Text(functor) => View::Text(self.name(functor)),
            Entry::Variable(number) => View::Variable(number),
            Entry::Compound { functor, start, .. } => {
                let arguments = &self.arguments[start as usize..][..self.arity(functor)];
                View::Compound(functor, arguments)
            }
        }
    }

    /// The functor and the arguments of an atom or a compound term.
    pub fn parts(&self, id: Id) -> Option<(Functor, &[Id])> {
        match self.view(id) {
            View::Compound(functor, arguments) => Some((functor, arguments)),
            _ => None,
        }
    }

    pub fn functor_of(&self, id: Id) -> Option<Functor> {
        Some(self.parts(id)?.0)
    }

    pub fn arguments(&self, id: Id) -> &[Id] {
        self.parts(id).map_or(&[], |(_, arguments)| arguments)
    }

    pub fn is_variable(&self, id: Id) -> bool {
        matches!(self.view(id), View::Variable(_))
    }

    pub fn is_ground(&self, id: Id) -> bool {
        if id.small_integer().is_some() {
            return true;
        }
        match self.entries[id.0 as usize] {
            Entry::Variable(_) => false,
            Entry::Compound { is_ground, .. } => is_ground,
            _ => true,
        }
    }

    /// The variables of a pattern, with repeats.
    pub fn variables(&self, pattern: Id) -> Vec<Id> {
        let mut variables = Vec::new();
        let mut unseen = vec![pattern];
        while let Some(id) = unseen.pop() {
            if self.is_variable(id) {
                variables.push(id);
            } else if !self.is_ground(id) {
                unseen.extend(self.arguments(id));
            }
        }
        variables
    }
}
