//! Runs a command under a time and a memory limit, and measures it.
//!
//! The two system calls take plain numbers and write only to locals.
#![allow(unsafe_code)]

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::Result;
use crate::results::Status;

const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub struct Limits {
    pub seconds: f64,
    pub mib: f64,
}

pub struct Measured {
    pub status: Status,
    pub seconds: f64,
    pub mib: f64,
    pub output: String,
    pub errors: String,
}

/// A process and all its descendants.
fn tree(pid: i32) -> Vec<i32> {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task"))
        .into_iter()
        .flatten()
        .flatten();
    let children: String = threads
        .filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    std::iter::once(pid)
        .chain(
            children
                .split_whitespace()
                .filter_map(|child| child.parse().ok())
                .flat_map(tree),
        )
        .collect()
}

fn resident_mib(pid: i32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:"))?
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}

/// Waits for a child, and returns whether it succeeded and its peak memory in MiB.
fn wait(pid: i32) -> (bool, f64) {
    let (mut status, mut usage) = (-1, unsafe { std::mem::zeroed::<libc::rusage>() });
    unsafe { libc::wait4(pid, &mut status, 0, &mut usage) };
    (status == 0, usage.ru_maxrss as f64 / 1024.0)
}

pub fn measure(words: &[String], limits: Limits) -> Result<Measured> {
    let files = [tempfile::tempfile()?, tempfile::tempfile()?];
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .stdin(Stdio::null())
        .stdout(files[0].try_clone()?)
        .stderr(files[1].try_clone()?);
    let start = Instant::now();
    let pid = command
        .spawn()
        .map_err(|error| format!("cannot run {}: {error}", words[0]))?
        .id() as i32;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send((wait(pid), start.elapsed())));
    let (mut peak, mut stopped) = (0f64, None);
    let ((succeeded, mib), elapsed) = loop {
        if let Ok(ended) = receiver.recv_timeout(POLL) {
            break ended;
        }
        let processes = tree(pid);
        peak = peak.max(processes.iter().copied().filter_map(resident_mib).sum());
        stopped = stopped
            .or((peak > limits.mib).then_some(Status::Memory))
            .or((start.elapsed().as_secs_f64() > limits.seconds).then_some(Status::Timeout));
        processes
            .iter()
            .filter(|_| stopped.is_some())
            .for_each(|&process| _ = unsafe { libc::kill(process, libc::SIGKILL) });
    };
    let [output, errors] = files.map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.read_to_end(&mut bytes))
            .map(|_| String::from_utf8_lossy(&bytes).into_owned())
    });
    let status = stopped.unwrap_or(if succeeded { Status::Ok } else { Status::Error });
    Ok(Measured {
        status,
        seconds: elapsed.as_secs_f64(),
        mib: peak.max(mib),
        output: output?,
        errors: errors?,
    })
}
