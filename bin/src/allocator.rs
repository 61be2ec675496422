//! The system allocator, with huge pages for large tables and a clean exit when memory runs out.
//!
//! Every call goes to [`System`] unchanged, so its contract carries over. `madvise` is only advice
//! on pages that the allocation owns, and the failure path allocates nothing.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::exit::LIMIT;

/// Diagrams are read at random, so their tables gain much from fewer and larger pages.
const HUGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4096;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// False while the process is not ours to end, as in Python.
static EXITS: AtomicBool = AtomicBool::new(false);

/// From now on, an allocation that fails ends the process with the status of a limit.
pub fn exit_when_exhausted() {
    EXITS.store(true, Ordering::Relaxed);
}

/// Passes on a `block` from the system, or ends a command if there is none.
fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        if !EXITS.load(Ordering::Relaxed) {
            return block;
        }
        const MESSAGE: &[u8] = b"error: the system has no more memory to give\n";
        unsafe { libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len()) };
        signal_hook::low_level::exit(LIMIT.into());
    }

    #[cfg(target_os = "linux")]
    if size >= HUGE_PAGE {
        // Advice on part of a mapping would split it, and it could then no longer grow in place.
        let offset = block.addr() % PAGE;
        let first_page = block.wrapping_sub(offset);
        unsafe { libc::madvise(first_page.cast(), size + offset, libc::MADV_HUGEPAGE) };
    }
    block
}

unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
