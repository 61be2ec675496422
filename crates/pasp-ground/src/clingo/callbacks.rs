//! The functions that clingo calls back.
//!
//! Each gets as `data` the pointer to the listener that its `Control` owns. Clingo calls them one at a time, on the
//! thread that called it, while `Control` holds no reference to the listener. So each may borrow it mutably.

use std::ffi::{c_char, c_int, c_void};

use clingo_sys::*;

use super::{Symbol, slice, text};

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
        _body: &[(i32, i32)],
    ) -> bool {
        true
    }

    /// An external atom's value, or `None` if it is free.
    fn external(&mut self, _atom: u32, _value: Option<bool>) {}

    /// Evaluates `@name(arguments)` on a line. `None` stops the grounding, and `Some(None)` drops the instance.
    fn call(&mut self, _line: usize, _name: &str, _arguments: &[Symbol]) -> Option<Option<Symbol>> {
        None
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
    body: *const clingo_weighted_literal_t,
    body_size: usize,
    data: *mut c_void,
) -> bool {
    let body: Vec<(i32, i32)> = unsafe { slice(body, body_size) }
        .iter()
        .map(|item| (item.literal, item.weight))
        .collect();
    unsafe { (*data.cast::<L>()).weight_rule(is_choice, slice(head, head_size), bound, &body) }
}

pub(super) unsafe extern "C" fn external<L: Listener>(
    atom: clingo_atom_t,
    kind: c_int,
    data: *mut c_void,
) -> bool {
    let is = |wanted: clingo_external_type_e| kind as clingo_external_type_e == wanted;
    let value = (!is(clingo_external_type_e_clingo_external_type_free))
        .then_some(is(clingo_external_type_e_clingo_external_type_true));
    unsafe { (*data.cast::<L>()).external(atom, value) };
    true
}

pub(super) unsafe extern "C" fn call<L: Listener>(
    location: *const clingo_location_t,
    name: *const c_char,
    arguments: *const clingo_symbol_t,
    arity: usize,
    data: *mut c_void,
    answer: clingo_symbol_callback_t,
    answer_data: *mut c_void,
) -> bool {
    let result = unsafe {
        (*data.cast::<L>()).call(
            (*location).begin_line,
            text(name),
            slice(arguments.cast(), arity),
        )
    };
    match (result, answer) {
        (Some(Some(symbol)), Some(answer)) => unsafe { answer(&symbol.0, 1, answer_data) },
        (result, _) => result.is_some(),
    }
}
