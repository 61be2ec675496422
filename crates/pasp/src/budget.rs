//! The memory budget of a task.
//!
//! Clingo and the solvers allocate behind Rust's back, so the budget is measured from outside: as
//! the growth of the process's resident memory, which Linux tells in `/proc`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// The time between two looks at the memory.
const TICK: Duration = Duration::from_millis(2);

/// Runs `work`, and sets `is_exceeded` once the process has grown by more than `budget` bytes.
pub(crate) fn watch<T>(
    budget: Option<u64>,
    is_exceeded: &AtomicBool,
    work: impl FnOnce() -> T,
) -> T {
    let Some(budget) = budget else {
        return work();
    };
    let limit = resident().saturating_add(budget);

    let (is_working, has_ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while has_ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if resident() > limit {
                    return is_exceeded.store(true, Ordering::Relaxed);
                }
            }
        });
        // Dropping the sender ends the watch, also in a panic.
        let _is_working = is_working;
        work()
    })
}

/// The resident memory of this process, or 0 where the system does not tell.
fn resident() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
    1024 * kibibytes.unwrap_or(0)
}
