//! One grounder and solver.
//!
//! `Control` owns both of its pointers and frees clingo's side first, so no callback outlives the listener. Every
//! other pointer passed here is to a local or a slice that outlives the call.

use std::ptr::{null, null_mut};

use clingo_sys::*;

use super::{EXCLUSIVE, Listener, Symbol, c_string, callbacks, check};
use crate::Error;

/// How many warnings clingo reports before it falls silent.
const MESSAGE_LIMIT: u32 = 50;

pub(crate) struct Control<L: Listener> {
    raw: *mut clingo_control_t,
    listener: *mut L,
}

/// Adds atoms and rules without any text.
pub(crate) struct Backend(*mut clingo_backend_t);

/// An answer set.
pub(crate) struct Model(*const clingo_model_t);

impl<L: Listener> Control<L> {
    pub fn new(options: &[&str], listener: L) -> Result<Self, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let options: Vec<_> = options.iter().map(|option| c_string(option)).collect();
        let pointers: Vec<_> = options.iter().map(|option| option.as_ptr()).collect();
        let mut control = Self {
            raw: null_mut(),
            listener: Box::into_raw(Box::new(listener)),
        };
        let (log, data) = (callbacks::log::<L>, control.listener.cast());
        check(unsafe {
            clingo_control_new(
                pointers.as_ptr(),
                pointers.len(),
                Some(log),
                data,
                MESSAGE_LIMIT,
                &mut control.raw,
            )
        })?;
        Ok(control)
    }

    pub fn listener(&mut self) -> &mut L {
        // SAFETY: clingo cannot run while `self` is borrowed.
        unsafe { &mut *self.listener }
    }

    /// Sends the ground rules to the listener, and not to the solver.
    pub fn divert(&mut self) -> Result<(), Error> {
        let observer = clingo_ground_program_observer_t {
            rule: Some(callbacks::rule::<L>),
            weight_rule: Some(callbacks::weight_rule::<L>),
            external: Some(callbacks::external::<L>),
            // SAFETY: every field is an optional function pointer, for which zero is `None`.
            ..unsafe { std::mem::zeroed() }
        };
        check(unsafe {
            clingo_control_register_observer(self.raw, &observer, true, self.listener.cast())
        })
    }

    pub fn with_backend<T>(
        &mut self,
        add: impl FnOnce(&mut Backend) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let mut backend = Backend(null_mut());
        check(unsafe {
            clingo_control_backend(self.raw, &mut backend.0) && clingo_backend_begin(backend.0)
        })?;
        let added = add(&mut backend);
        check(unsafe { clingo_backend_end(backend.0) }).and(added)
    }

    pub fn ground(&mut self, program: &str) -> Result<(), Error> {
        let _exclusive = EXCLUSIVE.lock();
        check(unsafe {
            clingo_control_add(
                self.raw,
                c"base".as_ptr(),
                null(),
                0,
                c_string(program).as_ptr(),
            )
        })?;
        let part = clingo_part_t {
            name: c"base".as_ptr(),
            params: null(),
            size: 0,
        };
        check(unsafe {
            clingo_control_ground(
                self.raw,
                &part,
                1,
                Some(callbacks::call::<L>),
                self.listener.cast(),
            )
        })
    }

    /// Every atom that has a symbol, with its number.
    pub fn atoms(&self) -> Result<Vec<(Symbol, u32)>, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let (mut atoms, mut at, mut valid, mut found) = (null(), 0, false, Vec::new());
        check(unsafe {
            clingo_control_symbolic_atoms(self.raw, &mut atoms)
                && clingo_symbolic_atoms_begin(atoms, null(), &mut at)
        })?;
        while check(unsafe { clingo_symbolic_atoms_is_valid(atoms, at, &mut valid) })
            .map(|()| valid)?
        {
            let (mut symbol, mut literal) = (0, 0);
            check(unsafe {
                clingo_symbolic_atoms_symbol(atoms, at, &mut symbol)
                    && clingo_symbolic_atoms_literal(atoms, at, &mut literal)
                    && clingo_symbolic_atoms_next(atoms, at, &mut at)
            })?;
            found.push((Symbol(symbol), literal.unsigned_abs()));
        }
        Ok(found)
    }

    /// Shows `visit` each answer set under `assumptions`, until it returns false.
    pub fn solve(
        &mut self,
        assumptions: &[i32],
        mut visit: impl FnMut(&Model) -> bool,
    ) -> Result<(), Error> {
        let _exclusive = EXCLUSIVE.lock();
        let (mode, mut handle, mut model) = (
            clingo_solve_mode_e_clingo_solve_mode_yield,
            null_mut(),
            Model(null()),
        );
        check(unsafe {
            clingo_control_solve(
                self.raw,
                mode,
                assumptions.as_ptr(),
                assumptions.len(),
                None,
                null_mut(),
                &mut handle,
            )
        })?;
        let searched = loop {
            let status = check(unsafe {
                clingo_solve_handle_resume(handle)
                    && clingo_solve_handle_model(handle, &mut model.0)
            });
            if status.is_err() || model.0.is_null() || !visit(&model) {
                break status;
            }
        };
        searched.and(check(unsafe { clingo_solve_handle_close(handle) }))
    }
}

impl<L: Listener> Drop for Control<L> {
    fn drop(&mut self) {
        // SAFETY: both pointers came from `new`, and clingo accepts null.
        unsafe {
            clingo_control_free(self.raw);
            drop(Box::from_raw(self.listener));
        }
    }
}

impl Backend {
    /// A new atom, or the one with this symbol. Grounding then counts that symbol as possibly true.
    pub fn add_atom(&mut self, mut symbol: Option<Symbol>) -> Result<u32, Error> {
        let (symbol, mut atom) = (
            symbol
                .as_mut()
                .map_or(null_mut(), |symbol| &raw mut symbol.0),
            0,
        );
        check(unsafe { clingo_backend_add_atom(self.0, symbol, &mut atom) })?;
        Ok(atom)
    }

    pub fn rule(&mut self, is_choice: bool, head: &[u32], body: &[i32]) -> Result<(), Error> {
        check(unsafe {
            clingo_backend_rule(
                self.0,
                is_choice,
                head.as_ptr(),
                head.len(),
                body.as_ptr(),
                body.len(),
            )
        })
    }

    pub fn weight_rule(
        &mut self,
        is_choice: bool,
        head: &[u32],
        bound: i32,
        body: &[(i32, i32)],
    ) -> Result<(), Error> {
        let body: Vec<_> = body
            .iter()
            .map(|&(literal, weight)| clingo_weighted_literal_t { literal, weight })
            .collect();
        check(unsafe {
            clingo_backend_weight_rule(
                self.0,
                is_choice,
                head.as_ptr(),
                head.len(),
                bound,
                body.as_ptr(),
                body.len(),
            )
        })
    }
}

impl Model {
    pub fn holds(&self, literal: i32) -> bool {
        let mut holds = false;
        // SAFETY: a model is only lent out while its solve handle rests on it.
        unsafe { clingo_model_is_true(self.0, literal, &mut holds) && holds }
    }
}
