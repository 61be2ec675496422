//! One grounder and solver.
//!
//! `Control` owns both of its pointers and frees clingo's side first, so no callback outlives the
//! listener. Every other pointer passed here is to a local or a slice that outlives the call.

use std::ptr::{null, null_mut};

use clingo_sys::*;

use super::{EXCLUSIVE, Listener, Symbol, WeightedLiteral, c_string, callbacks, check};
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

/// An atom that grounding found possible.
pub(crate) struct SymbolicAtom {
    pub symbol: Symbol,
    /// Its number in the ground rules, or 0 if it is in none.
    pub number: u32,
}

impl<L: Listener> Control<L> {
    pub fn new(options: &[&str], listener: L) -> Result<Self, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let options: Vec<_> = options.iter().map(|option| c_string(option)).collect();
        let pointers: Vec<_> = options.iter().map(|option| option.as_ptr()).collect();

        let mut control = Self {
            raw: null_mut(),
            listener: Box::into_raw(Box::new(listener)),
        };
        check(unsafe {
            clingo_control_new(
                pointers.as_ptr(),
                pointers.len(),
                Some(callbacks::log::<L>),
                control.listener.cast(),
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
        check(unsafe { clingo_control_backend(self.raw, &mut backend.0) })?;

        check(unsafe { clingo_backend_begin(backend.0) })?;
        let added = add(&mut backend);
        check(unsafe { clingo_backend_end(backend.0) }).and(added)
    }

    /// Grounds `program` as the part with this name, against the atoms of all earlier parts.
    pub fn ground(&mut self, part: &str, program: &str) -> Result<(), Error> {
        let _exclusive = EXCLUSIVE.lock();
        let name = c_string(part);
        let program = c_string(program);
        check(unsafe { clingo_control_add(self.raw, name.as_ptr(), null(), 0, program.as_ptr()) })?;

        let part = clingo_part_t {
            name: name.as_ptr(),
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

    /// Every atom that has a symbol.
    pub fn atoms(&self) -> Result<Vec<SymbolicAtom>, Error> {
        self.atoms_with(None)
    }

    /// The atoms of one predicate.
    pub fn atoms_of(&self, name: &str, arity: usize) -> Result<Vec<SymbolicAtom>, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let name = c_string(name);
        let mut signature = 0;
        check(unsafe {
            clingo_signature_create(name.as_ptr(), arity as u32, true, &mut signature)
        })?;
        self.atoms_with(Some(&signature))
    }

    fn atoms_with(
        &self,
        signature: Option<&clingo_signature_t>,
    ) -> Result<Vec<SymbolicAtom>, Error> {
        let _exclusive = EXCLUSIVE.lock();
        let signature = signature.map_or(null(), std::ptr::from_ref);
        let mut atoms = null();
        let mut cursor = 0;
        check(unsafe {
            clingo_control_symbolic_atoms(self.raw, &mut atoms)
                && clingo_symbolic_atoms_begin(atoms, signature, &mut cursor)
        })?;

        let mut found = Vec::new();
        loop {
            let mut is_valid = false;
            check(unsafe { clingo_symbolic_atoms_is_valid(atoms, cursor, &mut is_valid) })?;
            if !is_valid {
                return Ok(found);
            }

            let mut symbol = 0;
            let mut literal = 0;
            check(unsafe {
                clingo_symbolic_atoms_symbol(atoms, cursor, &mut symbol)
                    && clingo_symbolic_atoms_literal(atoms, cursor, &mut literal)
                    && clingo_symbolic_atoms_next(atoms, cursor, &mut cursor)
            })?;
            found.push(SymbolicAtom {
                symbol: Symbol(symbol),
                number: literal.unsigned_abs(),
            });
        }
    }

    /// Shows `visit` each answer set under `assumptions`, until it returns false.
    pub fn solve(
        &mut self,
        assumptions: &[i32],
        visit: impl FnMut(&Model) -> bool,
    ) -> Result<(), Error> {
        let _exclusive = EXCLUSIVE.lock();
        self.search(assumptions, visit).map(drop)
    }

    /// As [`Control::solve`], without the lock. Tells whether no answer set is left.
    fn search(
        &mut self,
        assumptions: &[i32],
        mut visit: impl FnMut(&Model) -> bool,
    ) -> Result<bool, Error> {
        let mode = clingo_solve_mode_e_clingo_solve_mode_yield;
        let mut search = null_mut();
        check(unsafe {
            clingo_control_solve(
                self.raw,
                mode,
                assumptions.as_ptr(),
                assumptions.len(),
                None,
                null_mut(),
                &mut search,
            )
        })?;

        let mut model = Model(null());
        let mut outcome = 0;
        let searched = loop {
            let status = check(unsafe {
                clingo_solve_handle_resume(search)
                    && clingo_solve_handle_model(search, &mut model.0)
            });
            if status.is_ok() && model.0.is_null() {
                break check(unsafe { clingo_solve_handle_get(search, &mut outcome) });
            }
            if status.is_err() || !visit(&model) {
                break status;
            }
        };
        searched.and(check(unsafe { clingo_solve_handle_close(search) }))?;
        Ok(outcome & clingo_solve_result_e_clingo_solve_result_exhausted != 0)
    }
}

/// A control that is only searched from now on. A search makes no symbol, so those of several
/// threads can run side by side.
pub(crate) struct Sealed(Control<()>);

// SAFETY: a control belongs to no thread, and its listener has no state.
unsafe impl Send for Sealed {}
// SAFETY: a shared reference to it allows nothing.
unsafe impl Sync for Sealed {}

impl Sealed {
    pub fn new(control: Control<()>) -> Self {
        Self(control)
    }

    /// Clasp otherwise assumes a new literal in each search and then makes it false, which costs a
    /// pass over all its clauses. Without that, what it concludes from having shown an answer set
    /// would last, unless some assumption of the caller's is a decision.
    pub fn drop_step_assumption(&mut self) -> Result<(), Error> {
        check(unsafe { clingo_control_set_enable_enumeration_assumption(self.0.raw, false) })
    }

    /// Shows `visit` each answer set under `assumptions`, until it returns false or the control
    /// reaches a limit. Tells whether no answer set is left.
    pub fn search(
        &mut self,
        assumptions: &[i32],
        visit: impl FnMut(&Model) -> bool,
    ) -> Result<bool, Error> {
        self.0.search(assumptions, visit)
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
        let symbol = symbol
            .as_mut()
            .map_or(null_mut(), |symbol| &raw mut symbol.0);
        let mut atom = 0;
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
        body: &[WeightedLiteral],
    ) -> Result<(), Error> {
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
        let succeeded = unsafe { clingo_model_is_true(self.0, literal, &mut holds) };
        assert!(succeeded, "a model has a value for every literal");
        holds
    }
}
