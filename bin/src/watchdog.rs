//! A thread that enforces the limits, passes on Ctrl-C and shows progress.
//!
//! Tasks stop by themselves where they can. Clingo and HiGHS cannot always be asked, so the watchdog ends the process
//! when a task does not.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use pasp::Monitor;

use crate::exit::{LIMIT, say};

const TICK: Duration = Duration::from_millis(5);
/// A run shorter than this shows no progress.
const QUIET: Duration = Duration::from_millis(300);
/// How long a search gets to report its best answer.
const GRACE: Duration = Duration::from_secs(5);

#[derive(Default)]
struct State {
    is_dismissed: bool,
    bar: Option<ProgressBar>,
}

pub struct Watchdog(Arc<Mutex<State>>);

/// A field of a file such as `/proc/meminfo`, in bytes.
fn kilobytes(file: &str, field: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    Some(
        1024 * text
            .lines()
            .find_map(|line| line.strip_prefix(field))?
            .split_whitespace()
            .next()?
            .parse::<u64>()
            .ok()?,
    )
}

/// Most of the memory that the machine or the container has.
fn default_memory_limit() -> u64 {
    let container = std::fs::read_to_string("/sys/fs/cgroup/memory.max")
        .ok()
        .and_then(|text| text.trim().parse().ok());
    kilobytes("/proc/meminfo", "MemTotal:")
        .into_iter()
        .chain(container)
        .min()
        .unwrap_or(u64::MAX)
        / 10
        * 9
}

impl Watchdog {
    pub fn start(
        monitor: Monitor,
        start: Instant,
        timeout: Option<Duration>,
        max_memory: Option<u64>,
    ) -> Self {
        let (state, is_interrupted) = (
            Arc::new(Mutex::new(State::default())),
            Arc::new(AtomicBool::new(false)),
        );
        // A second Ctrl-C ends the process at once.
        _ = signal_hook::flag::register_conditional_default(
            signal_hook::consts::SIGINT,
            is_interrupted.clone(),
        );
        _ = signal_hook::flag::register(signal_hook::consts::SIGINT, is_interrupted.clone());
        let shared = state.clone();
        std::thread::spawn(move || {
            let (max_memory, mut overdue) = (max_memory.unwrap_or_else(default_memory_limit), None);
            loop {
                std::thread::sleep(TICK);
                let mut state = shared.lock().unwrap_or_else(PoisonError::into_inner);
                if state.is_dismissed {
                    return;
                }
                let stage = monitor.stages().pop();
                let (name, detail, is_search) =
                    stage.as_ref().map_or(("parsing", "", false), |stage| {
                        (stage.name, &stage.detail, stage.is_search)
                    });
                if is_interrupted.load(Ordering::Relaxed) {
                    monitor.interrupt();
                    overdue.get_or_insert((Instant::now(), "interrupted"));
                } else if timeout.is_some_and(|timeout| start.elapsed() >= timeout) {
                    overdue.get_or_insert((Instant::now(), "the time limit was reached"));
                }
                let mut reason = overdue
                    .filter(|(since, _)| !is_search || since.elapsed() > GRACE)
                    .map(|(_, reason)| reason.to_owned());
                if kilobytes("/proc/self/status", "VmRSS:").is_some_and(|used| used > max_memory) {
                    reason = Some(format!(
                        "the memory limit of {} MiB was reached",
                        max_memory >> 20
                    ));
                }
                if let Some(reason) = reason {
                    state.bar.take().inspect(ProgressBar::finish_and_clear);
                    say(format_args!("error: {reason} (while {name})"));
                    // Other threads are still inside clingo, so its static destructors must not run.
                    signal_hook::low_level::exit(LIMIT.into());
                }
                if start.elapsed() > QUIET && std::io::stderr().is_terminal() {
                    state
                        .bar
                        .get_or_insert_with(|| spinner(start))
                        .set_message(format!("{name} {detail}"));
                }
            }
        });
        Self(state)
    }

    /// Ends the watch, so that a result is never cut off while it is written.
    pub fn dismiss(&self) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.is_dismissed = true;
        state.bar.take().inspect(ProgressBar::finish_and_clear);
    }
}

fn spinner(start: Instant) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar = ProgressBar::new_spinner()
        .with_style(style)
        .with_elapsed(start.elapsed());
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
