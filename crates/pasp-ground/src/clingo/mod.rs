//! A small safe layer over clingo's C interface. All of this crate's `unsafe` is here.
//!
//! Clingo's functions return false on failure and leave a thread-local message. They never keep a pointer past the
//! call, except for the callback data that [`Control`] owns. They may pass null for an empty array.
//!
//! Clingo 5.6 reads its table of symbols after it has unlocked it, so two threads that make symbols can get each
//! other's. Every call that may make one therefore holds [`EXCLUSIVE`].
#![allow(unsafe_code)]

mod callbacks;
mod control;
mod symbol;

use std::ffi::{CStr, c_char};

pub(crate) use callbacks::Listener;
pub(crate) use control::Control;
pub(crate) use symbol::{Symbol, Value};

use crate::Error;

/// Reentrant, since callbacks make symbols too.
static EXCLUSIVE: parking_lot::ReentrantMutex<()> = parking_lot::ReentrantMutex::new(());

/// Turns the status of a call into a result.
fn check(succeeded: bool) -> Result<(), Error> {
    // SAFETY: the message is null or a C string that lives until this thread's next call.
    if succeeded {
        Ok(())
    } else {
        Err(Error::Clingo(
            unsafe { text(clingo_sys::clingo_error_message()) }.to_owned(),
        ))
    }
}

/// # Safety
/// `pointer` is null or a C string that lives for `'a`.
unsafe fn text<'a>(pointer: *const c_char) -> &'a str {
    if pointer.is_null() {
        ""
    } else {
        unsafe { CStr::from_ptr(pointer) }
            .to_str()
            .unwrap_or_default()
    }
}

/// # Safety
/// Unless `length` is 0, `pointer` has that many items that live for `'a`.
unsafe fn slice<'a, T>(pointer: *const T, length: usize) -> &'a [T] {
    if length == 0 {
        &[]
    } else {
        unsafe { std::slice::from_raw_parts(pointer, length) }
    }
}

/// The lexer lets no NUL through, so nothing is lost.
fn c_string(text: &str) -> std::ffi::CString {
    std::ffi::CString::new(text).unwrap_or_default()
}
