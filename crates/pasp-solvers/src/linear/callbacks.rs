//! Runs HiGHS with its callbacks, which the `highs` crate does not wrap.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::{ptr, slice};

use highs::{HighsStatus, Model, SolvedModel};
use highs_sys::{
    Highs_setCallback, Highs_startCallback, HighsCallbackDataIn, HighsCallbackDataOut, STATUS_OK,
    kHighsCallbackIpmInterrupt, kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt,
    kHighsCallbackSimplexInterrupt,
};

use super::Settings;

/// Solves `model`, and calls the closures of `settings` on the way. They are `Sync`, so HiGHS may
/// do that from its own threads.
pub(super) fn solve(mut model: Model, settings: &Settings) -> Result<SolvedModel, HighsStatus> {
    let mut events = Vec::new();
    if settings.stop.is_some() {
        events.push(kHighsCallbackSimplexInterrupt);
        events.push(kHighsCallbackIpmInterrupt);
        events.push(kHighsCallbackMipInterrupt);
    }
    if settings.on_solution.is_some() {
        events.push(kHighsCallbackMipImprovingSolution);
    }

    let highs = model.as_mut_ptr();
    let data = ptr::from_ref(settings).cast_mut().cast();
    // SAFETY: `highs` is live, since `model` owns it. HiGHS only stores `data`, which stays valid
    // until this function returns. By then the instance is destroyed or has no active event.
    let status = unsafe { Highs_setCallback(highs, Some(callback), data) };
    assert_eq!(status, STATUS_OK, "HiGHS accepts any callback");

    for event in events {
        // SAFETY: `highs` is live.
        let status = unsafe { Highs_startCallback(highs, event) };
        assert_eq!(status, STATUS_OK, "the callback is set");
    }

    let mut solved = model.try_solve()?;

    // SAFETY: `solved` owns the instance. Setting a callback turns off all events.
    unsafe { Highs_setCallback(solved.as_mut_ptr(), Some(callback), ptr::null_mut()) };
    Ok(solved)
}

/// # Safety
///
/// `data` must point to live [`Settings`], and the other arguments must come from HiGHS.
unsafe extern "C" fn callback(
    event: c_int,
    _message: *const c_char,
    progress: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    data: *mut c_void,
) {
    // SAFETY: HiGHS hands back the pointer from `solve`, which is still running.
    let settings = unsafe { &*data.cast::<Settings>() };

    if event == kHighsCallbackMipImprovingSolution {
        // SAFETY: HiGHS lends `progress` for this call.
        let progress = unsafe { &*progress };
        if let Some(on_solution) = settings.on_solution
            && let Ok(length @ 1..) = usize::try_from(progress.mip_solution_size)
        {
            // SAFETY: HiGHS lends that many values for this call.
            on_solution(unsafe { slice::from_raw_parts(progress.mip_solution, length) });
        }
    } else if settings.stop.is_some_and(|stop| stop()) {
        // SAFETY: HiGHS lends `reply` for this call.
        unsafe { (*reply).user_interrupt = 1 };
    }
}
