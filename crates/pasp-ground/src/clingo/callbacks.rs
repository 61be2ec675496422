//! The functions that clingo calls back.
//!
//! Each gets as `data` the pointer to the listener that its `Control` owns. Clingo calls them one at
//! a time, on the thread that called it, while `Control` holds no reference to the listener. So each
//! may borrow it mutably.

use std::ffi::{c_char, c_int, c_void};

use clingo_sys::*;

use super::{Symbol, slice, text};

/// A literal and its weight.
pub(crate) type WeightedLiteral = clingo_weighted_literal_t;

/// The value of an external atom.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ExternalValue {
    True,
    False,
    Free,
    /// False for good.
    Release,
}

/// The answer to a call `@name(arguments)`.
pub(crate) enum Reply {
    Value(Symbol),
    /// Drops the instance.
    NoValue,
    /// Stops the grounding.
    Stop,
}

/// Hears what clingo finds. A method that returns false stops the grounding.
pub(crate) trait Listener {
    fn message(&mut self, _is_error: bool, _text: &str) {}

    fn rule(&mut self, _is_choice: bool, _head: &[u32], _body: &[i32]) -> bool {
        true
    }

    fn weight_rule(
        &mut self,
        _is_choice: bool,
        _head: &[u32],
        _bound: i32,
        _body: &[WeightedLiteral],
    ) -> bool {
        true
    }

    fn external(&mut self, _atom: u32, _value: ExternalValue) {}

    fn call(&mut self, _name: &str, _arguments: &[Symbol]) -> Reply {
        Reply::Stop
    }
}

impl Listener for () {}

pub(super) unsafe extern "C" fn log<L: Listener>(
    code: clingo_warning_t,
    message: *const c_char,
    data: *mut c_void,
) {
    let is_error = code as clingo_warning_e == clingo_warning_e_clingo_warning_runtime_error;
    unsafe { (*data.cast::<L>()).message(is_error, text(message)) }
}

pub(super) unsafe extern "C" fn rule<L: Listener>(
    is_choice: bool,
    head: *const clingo_atom_t,
    head_size: usize,
    body: *const clingo_literal_t,
    body_size: usize,
    data: *mut c_void,
) -> bool {
    unsafe { (*data.cast::<L>()).rule(is_choice, slice(head, head_size), slice(body, body_size)) }
}

pub(super) unsafe extern "C" fn weight_rule<L: Listener>(
    is_choice: bool,
    head: *const clingo_atom_t,
    head_size: usize,
    bound: clingo_weight_t,
    body: *const WeightedLiteral,
    body_size: usize,
    data: *mut c_void,
) -> bool {
    unsafe {
        (*data.cast::<L>()).weight_rule(
            is_choice,
            slice(head, head_size),
            bound,
            slice(body, body_size),
        )
    }
}

pub(super) unsafe extern "C" fn external<L: Listener>(
    atom: clingo_atom_t,
    kind: c_int,
    data: *mut c_void,
) -> bool {
    let kind = kind as clingo_external_type_e;
    let value = if kind == clingo_external_type_e_clingo_external_type_free {
        ExternalValue::Free
    } else if kind == clingo_external_type_e_clingo_external_type_true {
        ExternalValue::True
    } else if kind == clingo_external_type_e_clingo_external_type_release {
        ExternalValue::Release
    } else {
        ExternalValue::False
    };
    unsafe { (*data.cast::<L>()).external(atom, value) };
    true
}

pub(super) unsafe extern "C" fn call<L: Listener>(
    _location: *const clingo_location_t,
    name: *const c_char,
    arguments: *const clingo_symbol_t,
    arity: usize,
    data: *mut c_void,
    answer: clingo_symbol_callback_t,
    answer_data: *mut c_void,
) -> bool {
    match unsafe { (*data.cast::<L>()).call(text(name), slice(arguments.cast(), arity)) } {
        Reply::Value(symbol) => {
            answer.is_some_and(|answer| unsafe { answer(&symbol.0, 1, answer_data) })
        }
        Reply::NoValue => true,
        Reply::Stop => false,
    }
}
