//! The built-in predicates that have at most one solution.

mod arithmetic;
mod functions;
mod lists;
mod terms;
mod text;
mod unsupported;

use pasp_syntax::prolog::{IS_TRUTH, REFUSAL, is_meta_argument};

pub(crate) use arithmetic::exact_value;
pub(crate) use functions::is_function;
pub(crate) use unsupported::unsupported;

use crate::terms::{Cell, Heap, Id, Shape, Store};

/// The output predicates succeed silently, with up to this many arguments.
const MOST_WRITTEN: usize = 10;

/// Why a built-in can neither succeed nor fail.
pub(crate) enum Problem {
    /// It needs the value of a variable.
    Unbound,
    /// Its arithmetic has no value.
    Undefined(String),
    /// What follows its name in a message about an argument.
    Argument(String),
    /// A whole message.
    Refused(String),
}

type Outcome<T = bool> = Result<T, Problem>;

/// A goal that calls a built-in.
pub(crate) struct Call<'a> {
    pub heap: &'a mut Heap,
    pub goal: Cell,
    /// Whether arithmetic is SWI-Prolog's, and not ProbLog's.
    pub is_cplint: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Builtin {
    pub run: fn(&mut Call) -> Outcome,
    /// Whether it can fail on unbound variables and then succeed on their values, or the reverse.
    pub sees_unbound: bool,
}

/// A name, an arity, and what it does.
type Entry = (&'static str, usize, fn(&mut Call) -> Outcome);

const BASICS: &[Entry] = &[
    ("true", 0, |_| Ok(true)),
    ("fail", 0, |_| Ok(false)),
    ("false", 0, |_| Ok(false)),
    ("nl", 0, |_| Ok(true)),
    ("tab", 1, |_| Ok(true)),
    ("print", 1, |_| Ok(true)),
    ("writeq", 1, |_| Ok(true)),
    ("format", 1, |_| Ok(true)),
    ("format", 2, |_| Ok(true)),
    ("print_message", 2, |_| Ok(true)),
    ("flush_output", 0, |_| Ok(true)),
    (REFUSAL, 1, |call| Err(Problem::Refused(call.text(0)?))),
    (IS_TRUTH, 2, is_truth),
];

/// Each built-in with its name and arity.
pub(crate) fn all() -> impl Iterator<Item = (&'static str, usize, Builtin)> {
    let writers = ["write", "writeln", "writenl", "debugprint"].into_iter();
    let writers = writers.flat_map(|name| {
        (1..=MOST_WRITTEN).map(move |arity| -> Entry { (name, arity, |_| Ok(true)) })
    });
    let logical = [BASICS, arithmetic::ALL, terms::LOGICAL, text::ALL];
    let logical = logical.into_iter().flatten().copied().chain(writers);
    let others = [terms::EXTRA_LOGICAL, lists::ALL]
        .into_iter()
        .flatten()
        .copied();

    let entries = (logical.map(|own| (own, false))).chain(others.map(|own| (own, true)));
    entries.map(|((name, arity, run), sees_unbound)| (name, arity, Builtin { run, sees_unbound }))
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|own| own == name)
}

/// Whether the built-in `name` makes no new term.
pub(crate) fn is_test(name: &str) -> bool {
    let names = "= \\= == \\== < > =< >= =:= =\\= @< @> @=< @>= true fail false not ! -> $ordered \
        var nonvar atom number integer atomic";
    is_among(names, name)
}

/// Whether an answer set program means much the same by a goal of this `name`, which may be one
/// that `is_undefined`.
pub(crate) fn is_portable(name: &str, is_undefined: bool) -> bool {
    let names = "= \\= == \\== < > =< >= =:= =\\= @< @> @=< @>= true fail false not is between";
    is_among(names, name) || is_undefined && !unsupported::is_known(name)
}

/// Whether a goal may succeed and leave a variable unbound on purpose.
pub(crate) fn may_leave_unbound(name: &str, arity: usize) -> bool {
    let is_meta = (0..arity).any(|position| is_meta_argument(name, arity, position));
    is_meta || !name.starts_with(char::is_alphabetic) || is_among("var nonvar length", name)
}

/// Whether `goal`, which calls no predicate of the user's, may call one that it does not spell.
pub(crate) fn takes_closure(store: &Store, goal: Id) -> bool {
    let names = "call apply cut maplist foldl include exclude partition";
    (store.functor_of(goal)).is_none_or(|functor| is_among(names, store.name(functor)))
}

/// Tests the second argument of `evidence/2`.
fn is_truth(call: &mut Call) -> Outcome {
    let truth = call.text(0)?;
    if !matches!(truth.as_str(), "true" | "false" | "none") {
        let message =
            format!("the second argument of `evidence` is `true` or `false`, not `{truth}`");
        return Err(Problem::Refused(message));
    }
    Ok(call.argument(0) == call.argument(1))
}

impl Call<'_> {
    fn argument(&self, position: usize) -> Cell {
        self.heap.argument(self.goal, position)
    }

    fn shape(&self, position: usize) -> Shape<'_> {
        self.heap.shape(self.argument(position))
    }

    fn is_bound(&self, position: usize) -> bool {
        !self.heap.is_variable(self.argument(position))
    }

    fn unify(&mut self, position: usize, value: Cell) -> Outcome {
        Ok(self.heap.unify(self.argument(position), value))
    }

    fn unify_integer(&mut self, position: usize, value: i64) -> Outcome {
        let value = self.heap.integer(value);
        self.unify(position, value)
    }

    fn unify_list(&mut self, position: usize, items: &[Cell]) -> Outcome {
        let list = self.heap.list(items);
        self.unify(position, list)
    }

    /// The problem that `term` is not what is `wanted`.
    fn mismatch(&mut self, wanted: &str, term: Cell) -> Problem {
        if self.heap.is_variable(term) {
            return Problem::Unbound;
        }
        let term = self.heap.spelled(term);
        Problem::Argument(format!("needs {wanted}, and `{term}` is not one"))
    }

    fn integer(&mut self, position: usize) -> Outcome<i64> {
        self.optional_integer(position)?.ok_or(Problem::Unbound)
    }

    /// An argument that is an integer or unbound.
    pub fn optional_integer(&mut self, position: usize) -> Outcome<Option<i64>> {
        match self.shape(position) {
            Shape::Integer(value) => Ok(Some(value)),
            Shape::Variable(_) => Ok(None),
            _ => Err(self.mismatch("an integer", self.argument(position))),
        }
    }

    /// The items of an argument that is a whole list.
    fn list(&mut self, position: usize) -> Outcome<Vec<Cell>> {
        match self.heap.items(self.argument(position)) {
            (items, Cell::Ground(Id::NIL)) => Ok(items),
            (_, Cell::Variable(_)) => Err(Problem::Unbound),
            _ => Err(self.mismatch("a list", self.argument(position))),
        }
    }
}
