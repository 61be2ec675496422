//! Clingo's ground terms.
//!
//! A `Symbol` is only ever made by clingo, which interns symbols and never frees them. So a symbol
//! is valid on any thread, and its name and arguments live as long as the process.

use std::cmp::Ordering;
use std::ptr::null;

use clingo_sys::*;

use super::{EXCLUSIVE, c_string, check, slice, text};
use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Symbol(pub(super) clingo_symbol_t);

/// What a symbol is made of.
#[derive(Clone, Copy)]
pub(crate) enum Value {
    Infimum,
    Supremum,
    Int(i32),
    Str(&'static str),
    Function {
        name: &'static str,
        arguments: &'static [Symbol],
        positive: bool,
    },
}

impl Symbol {
    pub fn int(value: i32) -> Self {
        let mut symbol = 0;
        // SAFETY: writes to a local.
        unsafe { clingo_symbol_create_number(value, &mut symbol) };
        Self(symbol)
    }

    pub fn string(value: &str) -> Result<Self, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let mut symbol = 0;
        // SAFETY: clingo copies the string, and writes to a local.
        check(unsafe { clingo_symbol_create_string(c_string(value).as_ptr(), &mut symbol) })?;
        Ok(Self(symbol))
    }

    pub fn function(name: &str, arguments: &[Symbol], positive: bool) -> Result<Self, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let name = c_string(name);
        let mut symbol = 0;
        // SAFETY: clingo copies the name and the arguments, which have its own layout.
        check(unsafe {
            clingo_symbol_create_function(
                name.as_ptr(),
                arguments.as_ptr().cast(),
                arguments.len(),
                positive,
                &mut symbol,
            )
        })?;
        Ok(Self(symbol))
    }

    pub fn value(self) -> Value {
        // SAFETY: each accessor is called for its own type only, so none fails, and writes to a
        // local. See the module for the lifetimes.
        unsafe {
            let kind = clingo_symbol_type(self.0) as clingo_symbol_type_e;
            if kind == clingo_symbol_type_e_clingo_symbol_type_number {
                let mut number = 0;
                clingo_symbol_number(self.0, &mut number);
                Value::Int(number)
            } else if kind == clingo_symbol_type_e_clingo_symbol_type_function {
                let mut name = null();
                let mut arguments = null();
                let mut arity = 0;
                let mut positive = true;
                clingo_symbol_name(self.0, &mut name);
                clingo_symbol_arguments(self.0, &mut arguments, &mut arity);
                clingo_symbol_is_positive(self.0, &mut positive);
                Value::Function {
                    name: text(name),
                    arguments: slice(arguments.cast(), arity),
                    positive,
                }
            } else if kind == clingo_symbol_type_e_clingo_symbol_type_string {
                let mut content = null();
                clingo_symbol_string(self.0, &mut content);
                Value::Str(text(content))
            } else if kind == clingo_symbol_type_e_clingo_symbol_type_infimum {
                Value::Infimum
            } else {
                Value::Supremum
            }
        }
    }

    /// The index that a helper atom carries.
    pub fn index(self) -> usize {
        match self.value() {
            Value::Int(index @ 0..) => index as usize,
            _ => unreachable!("an index is a natural number"),
        }
    }

    /// The arguments of a function or tuple.
    pub fn arguments(self) -> &'static [Symbol] {
        if let Value::Function { arguments, .. } = self.value() {
            arguments
        } else {
            &[]
        }
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        // Symbols are interned, so only the same one is equal.
        if self == other {
            return Ordering::Equal;
        }
        // SAFETY: both are valid symbols.
        if unsafe { clingo_symbol_is_less_than(self.0, other.0) } {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
