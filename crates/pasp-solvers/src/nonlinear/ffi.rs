//! The calls into NLopt's C library, which the `nlopt` crate builds and links.
//!
//! That crate's own wrapper cannot force a stop from within a callback: it needs `&mut` for that
//! while the search borrows it, and it hides the handle. A stop value is no substitute, since NLopt
//! tests it only at feasible points.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_uint, c_void};
use std::{iter, ptr, slice};

use nlopt::{FailState, SuccessState};

use super::{Constraint, Ending, Function, Search};

/// `nlopt_opt`.
type Handle = *mut c_void;
/// `nlopt_func`.
type Callback = unsafe extern "C" fn(c_uint, *const f64, *mut f64, *mut c_void) -> f64;

// As declared in nlopt.h. A negative result is a failure.
unsafe extern "C" {
    fn nlopt_create(algorithm: c_uint, dimension: c_uint) -> Handle;
    fn nlopt_destroy(opt: Handle);
    fn nlopt_optimize(opt: Handle, point: *mut f64, value: *mut f64) -> c_int;
    fn nlopt_force_stop(opt: Handle) -> c_int;
    fn nlopt_set_min_objective(opt: Handle, f: Callback, data: *mut c_void) -> c_int;
    fn nlopt_add_inequality_constraint(
        opt: Handle,
        f: Callback,
        data: *mut c_void,
        tolerance: f64,
    ) -> c_int;
    fn nlopt_add_equality_constraint(
        opt: Handle,
        f: Callback,
        data: *mut c_void,
        tolerance: f64,
    ) -> c_int;
    fn nlopt_set_lower_bounds(opt: Handle, bounds: *const f64) -> c_int;
    fn nlopt_set_upper_bounds(opt: Handle, bounds: *const f64) -> c_int;
    fn nlopt_set_xtol_abs1(opt: Handle, tolerance: f64) -> c_int;
    fn nlopt_set_ftol_abs(opt: Handle, tolerance: f64) -> c_int;
    fn nlopt_set_ftol_rel(opt: Handle, tolerance: f64) -> c_int;
    fn nlopt_set_maxeval(opt: Handle, count: c_int) -> c_int;
    fn nlopt_set_initial_step1(opt: Handle, step: f64) -> c_int;
    fn nlopt_set_vector_storage(opt: Handle, count: c_uint) -> c_int;
}

/// Evaluates a function, or says why the search must end.
type Evaluate<'a> = dyn FnMut(Function, &[f64], Option<&mut [f64]>) -> Result<f64, Ending> + 'a;

/// Owns a live NLopt object, and what its callbacks share.
struct Optimizer<'a> {
    handle: Handle,
    evaluate: RefCell<&'a mut Evaluate<'a>>,
    forced_ending: Cell<Option<Ending>>,
}

impl Drop for Optimizer<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { nlopt_destroy(self.handle) };
    }
}

/// The data that NLopt hands back to [`callback`].
struct Context<'a, 'b> {
    optimizer: &'b Optimizer<'a>,
    function: Function,
}

pub(super) fn minimize<'a>(
    search: &Search,
    point: &mut [f64],
    evaluate: &'a mut Evaluate<'a>,
) -> Ending {
    let dimension = c_uint::try_from(point.len()).expect("fewer than 2^32 coordinates");
    for bounds in [search.lower_bounds, search.upper_bounds] {
        assert!(bounds.is_none_or(|bounds| bounds.len() == point.len()));
    }

    // SAFETY: `Algorithm` has the values of `nlopt_algorithm`.
    let handle = unsafe { nlopt_create(search.algorithm as c_uint, dimension) };
    if handle.is_null() {
        return Ending::Failed;
    }
    let optimizer = Optimizer {
        handle,
        evaluate: RefCell::new(evaluate),
        forced_ending: Cell::new(None),
    };

    let constraints = (0..search.constraints.len()).map(Function::Constraint);
    let contexts: Vec<Context> = iter::once(Function::Objective)
        .chain(constraints)
        .map(|function| Context {
            optimizer: &optimizer,
            function,
        })
        .collect();

    // SAFETY: the handle is live, and `point` and the bounds have its dimension. The contexts
    // neither move nor change until `nlopt_optimize`, which alone calls back, has returned.
    let result = unsafe {
        if !configure(handle, search, &contexts) {
            return Ending::Failed;
        }
        nlopt_optimize(handle, point.as_mut_ptr(), &mut 0.0)
    };

    optimizer.forced_ending.get().unwrap_or(ending_of(result))
}

/// Returns whether NLopt accepted all settings.
///
/// # Safety
///
/// `opt` must be live, and the bounds must have its dimension.
unsafe fn configure(opt: Handle, search: &Search, contexts: &[Context]) -> bool {
    let mut results = Vec::new();

    // SAFETY: NLopt copies the bounds, and only stores the pointers to the contexts.
    unsafe {
        for context in contexts {
            let data = ptr::from_ref(context).cast_mut().cast();
            results.push(match context.function {
                Function::Objective => nlopt_set_min_objective(opt, callback, data),
                Function::Constraint(index) => {
                    let add = match search.constraints[index] {
                        Constraint::AtMostZero => nlopt_add_inequality_constraint,
                        Constraint::Zero => nlopt_add_equality_constraint,
                    };
                    add(opt, callback, data, search.constraint_tolerance)
                }
            });
        }

        if let Some(bounds) = search.lower_bounds {
            results.push(nlopt_set_lower_bounds(opt, bounds.as_ptr()));
        }
        if let Some(bounds) = search.upper_bounds {
            results.push(nlopt_set_upper_bounds(opt, bounds.as_ptr()));
        }
        if let Some(step) = search.initial_step {
            results.push(nlopt_set_initial_step1(opt, step));
        }
        if let Some(count) = search.remembered_gradients {
            results.push(nlopt_set_vector_storage(opt, count));
        }
        if let Some(count) = search.max_evaluations {
            let count = c_int::try_from(count).unwrap_or(c_int::MAX);
            results.push(nlopt_set_maxeval(opt, count));
        }

        results.push(nlopt_set_xtol_abs1(opt, search.step_tolerance));
        results.push(nlopt_set_ftol_abs(opt, search.absolute_tolerance));
        results.push(nlopt_set_ftol_rel(opt, search.relative_tolerance));
    }

    results.iter().all(|&result| result > 0)
}

fn ending_of(result: c_int) -> Ending {
    if result == SuccessState::MaxEvalReached as c_int {
        Ending::Exhausted
    } else if result > 0 || result == FailState::RoundoffLimited as c_int {
        Ending::Converged
    } else {
        Ending::Failed
    }
}

/// # Safety
///
/// `data` must point to a live [`Context`]. `at`, and `gradient` unless it is null, must point to
/// separate arrays of `dimension` numbers.
unsafe extern "C" fn callback(
    dimension: c_uint,
    at: *const f64,
    gradient: *mut f64,
    data: *mut c_void,
) -> f64 {
    let dimension = dimension as usize;
    // SAFETY: NLopt hands back the pointer from `configure`, while `minimize` is running.
    let context = unsafe { &*data.cast::<Context>() };
    // SAFETY: NLopt lends the coordinates for this call.
    let at = unsafe { slice::from_raw_parts(at, dimension) };
    let gradient = if gradient.is_null() {
        None
    } else {
        // SAFETY: NLopt lends the buffer for this call. It may be uninitialized, so it is zeroed.
        unsafe {
            gradient.write_bytes(0, dimension);
            Some(slice::from_raw_parts_mut(gradient, dimension))
        }
    };

    // Some algorithms finish their line search before they notice a forced stop.
    let optimizer = context.optimizer;
    if optimizer.forced_ending.get().is_some() {
        return f64::INFINITY;
    }

    match optimizer.evaluate.borrow_mut()(context.function, at, gradient) {
        Ok(value) => value,
        Err(ending) => {
            optimizer.forced_ending.set(Some(ending));
            // SAFETY: the handle is live, and this call is meant to be made from a callback.
            unsafe { nlopt_force_stop(optimizer.handle) };
            f64::INFINITY
        }
    }
}
