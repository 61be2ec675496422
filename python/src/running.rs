//! Runs a long call without the GIL, and stops it at Ctrl-C.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pasp::{Error, Monitor};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raise;

/// The time between two looks at Python's signals.
const TICK: Duration = Duration::from_millis(20);
/// How long an interrupted call gets to end. Clingo cannot always be asked to, and is then left to
/// finish its step in the background.
const GRACE: Duration = Duration::from_secs(1);
/// Terms are parsed and dropped recursively, to a limited depth.
const STACK_BYTES: usize = 16 << 20;

/// Does `work`, which `monitor` can interrupt, on a thread of its own.
pub fn run<T: Send + 'static>(
    py: Python,
    monitor: &Monitor,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = channel();
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        // After an interrupt, nobody may be waiting for the result.
        .spawn(move || _ = sender.send(work()))?;

    let receiver = Mutex::new(receiver);
    let wait = |time: Duration| {
        py.detach(|| {
            receiver
                .lock()
                .expect("waiting does not panic")
                .recv_timeout(time)
        })
    };
    loop {
        match wait(TICK) {
            Ok(result) => return result.map_err(raise),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "pasp has a bug; see the message on standard error",
                ));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(interrupt) = py.check_signals() {
            monitor.interrupt();
            _ = wait(GRACE);
            return Err(interrupt);
        }
    }
}
