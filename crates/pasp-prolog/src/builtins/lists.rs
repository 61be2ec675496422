//! Sorting, and the parts of the list library that are quicker in Rust.

use super::terms::MOST_PARTS;
use super::{Call, Entry, Outcome, Problem};
use crate::terms::{Cell, Functor};

pub(super) const ALL: &[Entry] = &[
    ("sort", 2, |call| sort(call, 0, Sorting::AS_SET)),
    ("msort", 2, |call| sort(call, 0, Sorting::ASCENDING)),
    ("keysort", 2, keysort),
    ("sort", 4, sort_as_told),
    ("numlist", 3, numlist),
    ("$skip_list", 3, skip_list),
    ("$variables", 2, variables),
];

#[derive(Clone, Copy)]
struct Sorting {
    /// The argument of each item that is compared, from 1; with 0, the whole item.
    key: usize,
    is_descending: bool,
    /// Whether only the first of the items with equal keys stays.
    is_distinct: bool,
}

impl Sorting {
    const ASCENDING: Self = Self {
        key: 0,
        is_descending: false,
        is_distinct: false,
    };
    const AS_SET: Self = Self {
        is_distinct: true,
        ..Self::ASCENDING
    };
    const BY_KEY: Self = Self {
        key: 1,
        ..Self::ASCENDING
    };
}

/// Unifies the argument after the list at `position` with that list in order.
fn sort(call: &mut Call, position: usize, sorting: Sorting) -> Outcome {
    let mut keyed = Vec::new();
    for item in call.list(position)? {
        let key = match sorting.key.checked_sub(1) {
            Some(place) => call.heap.arguments(item).nth(place),
            None => Some(item),
        };
        let key = key.ok_or_else(|| call.mismatch("a term with a key", item))?;
        keyed.push((key, item));
    }

    let heap = &*call.heap;
    if sorting.is_descending {
        keyed.sort_by(|left, right| heap.compare(right.0, left.0));
    } else {
        keyed.sort_by(|left, right| heap.compare(left.0, right.0));
    }
    if sorting.is_distinct {
        keyed.dedup_by(|later, first| heap.compare(later.0, first.0).is_eq());
    }
    let items: Vec<Cell> = keyed.into_iter().map(|(_, item)| item).collect();
    call.unify_list(position + 1, &items)
}

fn keysort(call: &mut Call) -> Outcome {
    for item in call.list(0)? {
        if call.heap.functor(item) != Some(Functor::PAIR) {
            return Err(call.mismatch("a pair `Key-Value`", item));
        }
    }
    sort(call, 0, Sorting::BY_KEY)
}

/// `sort(Key, Order, List, Sorted)`.
fn sort_as_told(call: &mut Call) -> Outcome {
    let key = usize::try_from(call.integer(0)?).unwrap_or(usize::MAX);
    let order = call.text(1)?;
    if !matches!(order.as_str(), "@<" | "@=<" | "@>" | "@>=") {
        return Err(call.mismatch("an order such as `@>=`", call.argument(1)));
    }
    let sorting = Sorting {
        key,
        is_descending: order.contains('>'),
        is_distinct: !order.contains('='),
    };
    sort(call, 2, sorting)
}

fn too_long() -> Problem {
    Problem::Refused(format!("a list has at most {MOST_PARTS} items"))
}

fn numlist(call: &mut Call) -> Outcome {
    let first = call.integer(0)?;
    let last = call.integer(1)?;
    if last.saturating_sub(first) >= MOST_PARTS {
        return Err(too_long());
    }
    let items: Vec<Cell> = (first..=last).map(|own| call.heap.integer(own)).collect();
    Ok(first <= last && call.unify_list(2, &items)?)
}

/// `$skip_list(List, Count, Tail)`: the list has that many items before that tail.
fn skip_list(call: &mut Call) -> Outcome {
    let (items, tail) = call.heap.items(call.argument(0));
    Ok(call.unify_integer(1, items.len() as i64)? && call.unify(2, tail)?)
}

/// `$variables(Count, List)`.
fn variables(call: &mut Call) -> Outcome {
    let count = call.integer(0)?;
    if count > MOST_PARTS {
        return Err(too_long());
    }
    let items: Vec<Cell> = (0..count).map(|_| call.heap.variable()).collect();
    Ok(count >= 0 && call.unify_list(1, &items)?)
}
