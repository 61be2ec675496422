//! Runs a command under a time and a memory limit, and measures it.
//!
//! The calls to libc take plain numbers, and write only to locals and to the allocator's own state.
//! `rusage` is plain numbers too, so zeros are a valid one.
#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use libc::pid_t;

use crate::Result;
use crate::results::Status;

/// The time between two looks at the limits.
const POLL: Duration = Duration::from_millis(20);

/// What one run may use, with all its descendants.
#[derive(Clone, Copy)]
pub struct Limits {
    pub seconds: f64,
    pub mib: f64,
}

/// How one run went.
pub struct Measured {
    pub status: Status,
    pub seconds: f64,
    /// Those of all its threads, and of the children that it waited for.
    pub processor_seconds: f64,
    pub peak_mib: f64,
    pub output: String,
    pub errors: String,
}

impl Measured {
    /// A run that did not take place.
    pub const SKIPPED: Self = Self {
        status: Status::Skipped,
        seconds: 0.0,
        processor_seconds: 0.0,
        peak_mib: 0.0,
        output: String::new(),
        errors: String::new(),
    };
}

/// How a process has ended.
struct Ending {
    status: Status,
    elapsed: Duration,
    processor_seconds: f64,
    peak_mib: f64,
}

/// Runs the executable `words[0]` with the other words as its arguments.
pub fn measure(words: &[String], limits: Limits) -> Result<Measured> {
    // Unlike pipes, files never make the command wait for a reader.
    let output = tempfile::tempfile()?;
    let errors = tempfile::tempfile()?;
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?);

    forget_own_peak();
    let start = Instant::now();
    let child = command
        .spawn()
        .map_err(|error| format!("cannot run {}: {error}", words[0]))?;
    let ending = supervise(child.id() as pid_t, start, limits);

    Ok(Measured {
        status: ending.status,
        seconds: ending.elapsed.as_secs_f64(),
        processor_seconds: ending.processor_seconds,
        peak_mib: ending.peak_mib,
        output: read_back(output)?,
        errors: read_back(errors)?,
    })
}

/// Linux starts a child's peak memory at that of its parent, which a large case has driven up.
fn forget_own_peak() {
    const RESET_PEAK: &str = "5";

    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0)
    };
    // Where this fails, the peaks of small runs are too high, which is no reason to stop.
    let _ = fs::write("/proc/self/clear_refs", RESET_PEAK);
}

/// Waits for a child, and kills it with its descendants at a limit.
fn supervise(child: pid_t, start: Instant, limits: Limits) -> Ending {
    // Another thread does the waiting, so that the time is not rounded to the polling interval.
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(wait(child, start)));

    let mut peak_mib: f64 = 0.0;
    let mut reached = None;
    loop {
        if let Ok(ending) = receiver.recv_timeout(POLL) {
            return Ending {
                status: reached.unwrap_or(ending.status),
                peak_mib: peak_mib.max(ending.peak_mib),
                ..ending
            };
        }

        let processes = with_descendants(child);
        peak_mib = peak_mib.max(processes.iter().copied().filter_map(resident_mib).sum());
        if peak_mib > limits.mib {
            reached.get_or_insert(Status::Memory);
        } else if start.elapsed().as_secs_f64() > limits.seconds {
            reached.get_or_insert(Status::Timeout);
        }

        if reached.is_some() {
            for process in processes {
                unsafe { libc::kill(process, libc::SIGKILL) };
            }
        }
    }
}

/// Unlike `Child::wait`, `wait4` tells the peak memory, which polling may miss.
fn wait(child: pid_t, start: Instant) -> Ending {
    let mut status = -1;
    let mut usage = unsafe { std::mem::zeroed::<libc::rusage>() };
    unsafe { libc::wait4(child, &mut status, 0, &mut usage) };

    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ending {
        status: if status == 0 {
            Status::Ok
        } else {
            Status::Error
        },
        elapsed: start.elapsed(),
        processor_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mib: usage.ru_maxrss as f64 / 1024.0,
    }
}

/// A process and all its descendants.
fn with_descendants(process: pid_t) -> Vec<pid_t> {
    let mut processes = vec![process];
    let Ok(threads) = fs::read_dir(format!("/proc/{process}/task")) else {
        return processes;
    };

    for thread in threads.flatten() {
        // A thread that has just ended has no children.
        let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
        for child in children.split_whitespace().flat_map(str::parse) {
            processes.extend(with_descendants(child));
        }
    }
    processes
}

/// `None` if the process has ended.
fn resident_mib(process: pid_t) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let (_, rest) = status.split_once("VmRSS:")?;
    let kib: f64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024.0)
}

fn read_back(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_own_peak_is_not_charged_to_a_child() {
        drop(std::hint::black_box(vec![1_u8; 300 << 20]));
        let limits = Limits {
            seconds: 60.0,
            mib: 1000.0,
        };

        let run = measure(&["true".to_owned()], limits).unwrap();

        assert!(run.peak_mib < 200.0, "{}", run.peak_mib);
    }
}
