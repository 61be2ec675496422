//! Runs HiGHS with its interrupt callbacks, which the `highs` crate does not wrap.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use highs::{HighsStatus, Model, SolvedModel};
use highs_sys::{
    Highs_setCallback, Highs_startCallback, HighsCallbackDataIn, HighsCallbackDataOut, STATUS_OK,
    kHighsCallbackIpmInterrupt, kHighsCallbackMipInterrupt, kHighsCallbackSimplexInterrupt,
};

/// It is `Sync` because HiGHS may call it from its own threads.
type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Solves `model`, and gives up soon after `stop` turns true.
pub(super) fn solve_until(mut model: Model, stop: Stop) -> Result<SolvedModel, HighsStatus> {
    let highs = model.as_mut_ptr();
    let data = ptr::from_ref::<Stop>(&stop).cast_mut().cast();

    // SAFETY: `highs` is live, since `model` owns it. HiGHS only stores `data`, which stays valid
    // until this function returns. By then the instance is destroyed or has lost the callback.
    let status = unsafe { Highs_setCallback(highs, Some(poll), data) };
    assert_eq!(status, STATUS_OK, "HiGHS accepts any callback");

    for event in [
        kHighsCallbackSimplexInterrupt,
        kHighsCallbackIpmInterrupt,
        kHighsCallbackMipInterrupt,
    ] {
        // SAFETY: `highs` is live.
        let status = unsafe { Highs_startCallback(highs, event) };
        assert_eq!(status, STATUS_OK, "the callback is set");
    }

    let mut solved = model.try_solve()?;

    // SAFETY: `solved` owns the instance. Setting a callback turns off all events.
    unsafe { Highs_setCallback(solved.as_mut_ptr(), Some(poll), ptr::null_mut()) };
    Ok(solved)
}

/// # Safety
///
/// `data` must point to a live [`Stop`], and `reply` must be null or writable.
unsafe extern "C" fn poll(
    _event: c_int,
    _message: *const c_char,
    _progress: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    data: *mut c_void,
) {
    // SAFETY: HiGHS hands back the pointer from `solve_until`, which is still running.
    let stop = unsafe { *data.cast::<Stop>() };

    if !reply.is_null() && stop() {
        // SAFETY: HiGHS lends `reply` for this call.
        unsafe { (*reply).user_interrupt = 1 };
    }
}
