//! Terms, in two forms.
//!
//! The [`Store`] keeps each distinct term once and for good, so that equal terms have equal [`Id`]s.
//! Clauses, calls and answers live there, with their variables numbered from 0: they are *patterns*.
//!
//! The [`Heap`] has the terms of the current derivation, whose variables can be bound and unbound
//! again. A ground part of a pattern is never copied to it, so passing on a list takes constant time.

mod convert;
mod heap;
mod order;
mod store;

pub(crate) use convert::{Names, Patterns};
pub(crate) use heap::{Cell, Heap, Mark, Shape};
pub(crate) use store::{Functor, Id, Store, View};
