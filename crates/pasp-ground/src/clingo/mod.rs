//! A small safe layer over clingo's C interface. All of this crate's `unsafe` is here.
//!
//! Clingo's functions return false on failure and leave a thread-local message. They never keep a
//! pointer past the call, except for the callback data that [`Control`] owns. They may pass null for
//! an empty array.
//!
//! Clingo 5.6 reads its table of symbols after it has unlocked it, so two threads that make symbols
//! can get each other's. Every call that may make one therefore holds [`EXCLUSIVE`].
#![allow(unsafe_code)]

mod callbacks;
mod control;
mod symbol;

use std::ffi::{CStr, CString, c_char};

pub(crate) use callbacks::{ExternalValue, Listener, Reply, WeightedLiteral};
pub(crate) use control::{Backend, Control, Sealed, SymbolicAtom};
pub(crate) use symbol::{Symbol, Value};

use crate::Error;

/// Reentrant, since callbacks make symbols too.
static EXCLUSIVE: parking_lot::ReentrantMutex<()> = parking_lot::ReentrantMutex::new(());

/// Turns the status of a call into a result.
fn check(succeeded: bool) -> Result<(), Error> {
    if succeeded {
        return Ok(());
    }
    // SAFETY: the message is null or a C string that lives until this thread's next call.
    let message = unsafe { text(clingo_sys::clingo_error_message()) };
    Err(Error::Clingo(message.to_owned()))
}

/// Every name and string came from us as UTF-8, so only a message can be cut within a character.
///
/// # Safety
/// `pointer` is null or a C string that lives for `'a`.
unsafe fn text<'a>(pointer: *const c_char) -> &'a str {
    if pointer.is_null() {
        return "";
    }
    let bytes = unsafe { CStr::from_ptr(pointer) }.to_bytes();
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// # Safety
/// Unless `length` is 0, `pointer` has that many items that live for `'a`.
unsafe fn slice<'a, T>(pointer: *const T, length: usize) -> &'a [T] {
    if length == 0 {
        return &[];
    }
    unsafe { std::slice::from_raw_parts(pointer, length) }
}

fn c_string(text: &str) -> CString {
    CString::new(text).expect("the lexer lets no NUL through")
}
