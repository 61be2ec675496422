//! Unifying, comparing, testing and building terms.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::{Call, Entry, Outcome, Problem};
use crate::terms::{Cell, Id, Shape};

/// How many arguments `functor/3` may give a term, and how many variables `length/2` a list.
pub(super) const MOST_PARTS: i64 = 10_000_000;

/// Those that mean the same whenever their variables are bound.
pub(super) const LOGICAL: &[Entry] = &[
    ("=", 2, |call| call.unify(0, call.argument(1))),
    ("functor", 3, functor),
    ("=..", 2, univ),
    ("dif", 2, dif),
];

/// Those that tell an unbound variable from its later value.
pub(super) const EXTRA_LOGICAL: &[Entry] = &[
    ("\\=", 2, |call| Ok(!call.can_unify())),
    ("==", 2, |call| Ok(call.term_order(0, 1).is_eq())),
    ("\\==", 2, |call| Ok(call.term_order(0, 1).is_ne())),
    ("@<", 2, |call| Ok(call.term_order(0, 1).is_lt())),
    ("@>", 2, |call| Ok(call.term_order(0, 1).is_gt())),
    ("@=<", 2, |call| Ok(call.term_order(0, 1).is_le())),
    ("@>=", 2, |call| Ok(call.term_order(0, 1).is_ge())),
    ("=@=", 2, |call| Ok(call.pattern(0) == call.pattern(1))),
    ("\\=@=", 2, |call| Ok(call.pattern(0) != call.pattern(1))),
    ("compare", 3, compare),
    ("var", 1, |call| Ok(!call.is_bound(0))),
    ("nonvar", 1, |call| Ok(call.is_bound(0))),
    ("integer", 1, |call| {
        Ok(matches!(call.shape(0), Shape::Integer(_)))
    }),
    ("float", 1, |call| {
        Ok(matches!(call.shape(0), Shape::Float(_)))
    }),
    ("string", 1, |call| {
        Ok(matches!(call.shape(0), Shape::Text(_)))
    }),
    ("number", 1, is_number),
    ("atom", 1, |call| Ok(call.arity(0) == Some(0))),
    ("compound", 1, |call| Ok(call.arity(0) > Some(0))),
    ("callable", 1, |call| Ok(call.arity(0).is_some())),
    ("atomic", 1, |call| {
        Ok(call.is_bound(0) && call.arity(0) <= Some(0))
    }),
    ("ground", 1, |call| {
        Ok(call.heap.is_ground(call.argument(0)))
    }),
    ("is_list", 1, is_list),
    ("$is_whole_list", 1, is_whole_list),
    ("copy_term", 2, copy_term),
    ("term_variables", 2, term_variables),
    ("subsumes_term", 2, subsumes_term),
];

impl Call<'_> {
    fn term_order(&self, left: usize, right: usize) -> Ordering {
        self.heap.compare(self.argument(left), self.argument(right))
    }

    fn pattern(&mut self, position: usize) -> Id {
        self.heap.freeze(self.argument(position))
    }

    /// That of an argument that is an atom or a compound term.
    fn arity(&self, position: usize) -> Option<usize> {
        let functor = self.heap.functor(self.argument(position))?;
        Some(self.heap.store.arity(functor))
    }

    /// Whether the two arguments unify. They are left as they are.
    fn can_unify(&mut self) -> bool {
        let before = self.heap.mark();
        let can = self.heap.unify(self.argument(0), self.argument(1));
        self.heap.restore(before);
        can
    }

    /// The name of a term as an atom. A number or a string is its own name.
    fn name_of(&mut self, term: Cell) -> Cell {
        let Some(functor) = self.heap.functor(term) else {
            return term;
        };
        let atom = self.heap.store.with_arity(functor, 0);
        self.heap.compound(atom, &[])
    }

    /// The term with the atom `name` and `arguments`.
    fn applied(&mut self, name: Cell, arguments: &[Cell]) -> Outcome<Cell> {
        match self.heap.functor(name) {
            Some(atom) if self.heap.store.arity(atom) == 0 => {
                let functor = self.heap.store.with_arity(atom, arguments.len());
                Ok(self.heap.compound(functor, arguments))
            }
            None if arguments.is_empty() && !self.heap.is_variable(name) => Ok(name),
            _ => Err(self.mismatch("an atom", name)),
        }
    }
}

fn is_number(call: &mut Call) -> Outcome {
    Ok(matches!(call.shape(0), Shape::Integer(_) | Shape::Float(_)))
}

/// To ProbLog, a list may end in a variable.
fn is_list(call: &mut Call) -> Outcome {
    let (items, tail) = call.heap.items(call.argument(0));
    let is_partial = !items.is_empty() && call.heap.is_variable(tail);
    Ok(tail == Cell::Ground(Id::NIL) || is_partial && !call.is_cplint)
}

fn is_whole_list(call: &mut Call) -> Outcome {
    let (_, tail) = call.heap.items(call.argument(0));
    Ok(tail == Cell::Ground(Id::NIL))
}

/// Nothing here waits for bindings, so the terms must be known to be equal or different already.
fn dif(call: &mut Call) -> Outcome {
    if !call.can_unify() {
        Ok(true)
    } else if call.term_order(0, 1).is_eq() {
        Ok(false)
    } else {
        Err(Problem::Unbound)
    }
}

fn compare(call: &mut Call) -> Outcome {
    let sign = match call.term_order(1, 2) {
        Ordering::Less => "<",
        Ordering::Equal => "=",
        Ordering::Greater => ">",
    };
    let sign = call.heap.store.atom(sign);
    call.unify(0, Cell::Ground(sign))
}

fn functor(call: &mut Call) -> Outcome {
    if call.is_bound(0) {
        let name = call.name_of(call.argument(0));
        let arity = call.arity(0).unwrap_or(0);
        return Ok(call.unify(1, name)? && call.unify_integer(2, arity as i64)?);
    }

    let arity = call.integer(2)?;
    if !(0..=MOST_PARTS).contains(&arity) {
        return Err(Problem::Argument(format!(
            "needs an arity from 0 to {MOST_PARTS}"
        )));
    }
    let arguments: Vec<Cell> = (0..arity).map(|_| call.heap.variable()).collect();
    let term = call.applied(call.argument(1), &arguments)?;
    call.unify(0, term)
}

fn univ(call: &mut Call) -> Outcome {
    if call.is_bound(0) {
        let mut parts = vec![call.name_of(call.argument(0))];
        parts.extend(call.heap.arguments(call.argument(0)));
        return call.unify_list(1, &parts);
    }

    let parts = call.list(1)?;
    let Some((&name, arguments)) = parts.split_first() else {
        return Err(Problem::Argument(
            "needs a list that is not empty".to_owned(),
        ));
    };
    let term = call.applied(name, arguments)?;
    call.unify(0, term)
}

fn copy_term(call: &mut Call) -> Outcome {
    let pattern = call.pattern(0);
    let copy = call.heap.thaw(pattern);
    call.unify(1, copy)
}

fn term_variables(call: &mut Call) -> Outcome {
    let mut seen = FxHashSet::default();
    let mut variables = Vec::new();
    call.heap.any_variable(call.argument(0), |address| {
        variables.extend(seen.insert(address).then_some(Cell::Variable(address)));
        false
    });
    call.unify_list(1, &variables)
}

/// The general term subsumes the specific one if unifying them leaves the latter as it was.
fn subsumes_term(call: &mut Call) -> Outcome {
    let specific = call.pattern(1);
    let before = call.heap.mark();
    let subsumes = call.unify(0, call.argument(1))? && call.pattern(1) == specific;
    call.heap.restore(before);
    Ok(subsumes)
}
