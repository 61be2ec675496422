//! A thread that enforces the limits, passes on Ctrl-C and shows progress.
//!
//! Tasks stop by themselves where they can. Clingo cannot always be asked, so the watchdog ends the
//! process when a task does not. It does so at once, unless a search has begun: a search has a best
//! answer so far, and gets time to report it.
//!
//! A query may have an estimate, which the watchdog prints before it ends the process. If the estimate
//! is not finished at the memory limit, the compiler is asked to stop and free its memory, and the
//! query gets some room to finish.

mod memory;

pub use memory::spare_memory;

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use pasp::{Answers, Ending, Monitor, Stage};
use signal_hook::consts::SIGINT;

use crate::estimate;
use crate::exit::{LIMIT, say};

/// The stage in which a query makes an estimate on the side.
const COMPILING: &str = "compiling";

/// The pace and the patience of the watchdog.
struct Config {
    /// The time between two looks at the task.
    tick: Duration,
    /// The time between two looks at child processes, which take a file for each thread to find.
    child_tick: Duration,
    /// A run shorter than this shows no progress.
    quiet: Duration,
    /// How long a search gets to report its best answer.
    grace: Duration,
    /// How long a query that is compiling gets to bring its estimate up to date.
    estimate_grace: Duration,
    /// Interrupts within this time of the first count as one. Wrappers such as `timeout` send the
    /// signal to the process and again to its group.
    echo: Duration,
    /// How many bytes a query may take beyond the memory limit while it stops compiling.
    overdraft: u64,
    /// But with those, it never takes more than this percentage of the memory that there is.
    overdraft_percent: u64,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            tick: Duration::from_millis(5),
            child_tick: Duration::from_millis(40),
            quiet: Duration::from_millis(300),
            grace: Duration::from_secs(5),
            estimate_grace: Duration::from_millis(250),
            echo: Duration::from_millis(200),
            overdraft: 256 << 20,
            overdraft_percent: 97,
        }
    }
}

/// A handle on the watching thread.
pub struct Watchdog(Arc<Mutex<Shared>>);

/// The thread holds the lock on this while it ends the process, so a dismissal is never too late.
#[derive(Default)]
struct Shared {
    is_dismissed: bool,
    progress: Option<ProgressBar>,
    /// Prints the estimate of a query.
    rescue: Option<Box<dyn Fn(Answers) + Send>>,
}

impl Watchdog {
    /// Watches the task of `monitor`. The `timeout` counts from `start`, and `max_memory` is in
    /// bytes.
    pub fn start(
        monitor: Monitor,
        start: Instant,
        timeout: Option<Duration>,
        max_memory: Option<u64>,
    ) -> Self {
        let watch = Watch {
            config: Config::default(),
            monitor,
            start,
            timeout,
            ctrl_c: CtrlC::catch(),
            overdue: None,
            ceiling: None,
            child_memory: 0,
            children_seen: start,
        };

        let shared = Arc::new(Mutex::new(Shared::default()));
        let handle = Self(shared.clone());
        std::thread::spawn(move || watch.run(max_memory, &shared));
        handle
    }

    /// Before it ends the process, it will have `show` print the latest estimate, if there is one.
    pub fn rescue_estimate(&self, show: impl Fn(Answers) + Send + 'static) {
        lock(&self.0).rescue = Some(Box::new(show));
    }

    /// Ends the watch, so that a result is never cut off while it is written.
    pub fn dismiss(&self) {
        let mut shared = lock(&self.0);
        shared.is_dismissed = true;
        shared.clear_progress();
    }
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn show_progress(&mut self, start: Instant, message: String) {
        let progress = self.progress.get_or_insert_with(|| spinner(start));
        progress.set_message(message);
    }

    /// Prints what there is of a result and the `reason`, and ends the process.
    fn end_process(&mut self, reason: &str, stages: &[Stage], monitor: &Monitor) -> ! {
        self.clear_progress();
        let mut mark = "";
        if let (Some(show), Some(estimate)) = (&self.rescue, monitor.estimate()) {
            show(Answers::clone(&estimate));
            mark = estimate::MARK;
        }

        let stage = stage_name(stages);
        let growing = stages.last().and_then(|stage| stage.growing.as_ref());
        let place = growing.map_or(String::new(), |predicate| format!(" in {predicate}"));
        say(format_args!("error: {reason}{place} (while {stage}){mark}"));
        // Other threads are still inside clingo, so its static destructors must not run.
        // `pasp-d4` ends by itself, since its standard input closes.
        signal_hook::low_level::exit(LIMIT.into())
    }

    fn clear_progress(&mut self) {
        if let Some(progress) = self.progress.take() {
            progress.finish_and_clear();
        }
    }
}

fn spinner(start: Instant) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
        .expect("the template is well formed");
    let spinner = ProgressBar::new_spinner()
        .with_style(style)
        .with_elapsed(start.elapsed());
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}

fn stage_name(stages: &[Stage]) -> &'static str {
    stages.last().map_or("parsing", |stage| stage.name)
}

/// The first Ctrl-C asks the task to stop, and a second one ends the process at once.
#[derive(Default)]
struct CtrlC {
    is_pressed: Arc<AtomicBool>,
    is_fatal: Arc<AtomicBool>,
    first_seen: Option<Instant>,
}

impl CtrlC {
    fn catch() -> Self {
        // If the handlers cannot be set, Ctrl-C simply ends the process.
        let ctrl_c = Self::default();
        _ = signal_hook::flag::register_conditional_default(SIGINT, ctrl_c.is_fatal.clone());
        _ = signal_hook::flag::register(SIGINT, ctrl_c.is_pressed.clone());
        ctrl_c
    }

    /// Whether it has been pressed. Once the `echo` of the first is over, the next is fatal.
    fn poll(&mut self, echo: Duration) -> bool {
        if !self.is_pressed.load(Ordering::Relaxed) {
            return false;
        }
        if self.first_seen.get_or_insert_with(Instant::now).elapsed() > echo {
            self.is_fatal.store(true, Ordering::Relaxed);
        }
        true
    }
}

/// Why the task should have stopped, and since when.
#[derive(Clone, Copy)]
struct Overdue {
    reason: &'static str,
    since: Instant,
}

/// What the thread knows.
struct Watch {
    config: Config,
    monitor: Monitor,
    start: Instant,
    timeout: Option<Duration>,
    ctrl_c: CtrlC,
    overdue: Option<Overdue>,
    /// Once a query has been asked to stop compiling, the memory at which it is ended after all.
    ceiling: Option<u64>,
    /// The memory that child processes had at the time `children_seen`.
    child_memory: u64,
    children_seen: Instant,
}

impl Watch {
    fn run(mut self, max_memory: Option<u64>, shared: &Mutex<Shared>) {
        let max_memory = max_memory.unwrap_or_else(memory::default_limit);
        loop {
            std::thread::sleep(self.config.tick);
            // This outlasts the dismissal, so that a write to a stuck pipe can be interrupted.
            let is_interrupted = self.ctrl_c.poll(self.config.echo);
            let mut shared = lock(shared);
            if shared.is_dismissed {
                continue;
            }

            if is_interrupted {
                self.monitor.interrupt();
                self.become_overdue("interrupted");
            } else if self.is_late() {
                self.become_overdue("the time limit was reached");
            }

            let stages = self.monitor.stages();
            let memory = self.used_memory();
            let is_estimating = shared.rescue.is_some() && self.is_estimating(&stages);
            let reason = self
                .lack_of_memory(memory, max_memory, is_estimating)
                .or_else(|| self.lack_of_time(&stages, is_estimating));
            if let Some(reason) = reason {
                shared.end_process(&reason, &stages, &self.monitor);
            }
            if self.start.elapsed() > self.config.quiet && std::io::stderr().is_terminal() {
                shared.show_progress(self.start, self.progress(&stages, memory));
            }
        }
    }

    /// The line that the terminal shows.
    fn progress(&self, stages: &[Stage], memory: u64) -> String {
        let name = stage_name(stages);
        let detail = stages.last().map_or("", |stage| &stage.detail);
        if name != COMPILING {
            return format!("{name} {detail}");
        }

        let mut line = format!("{name} {detail}").trim_end().to_owned();
        line += &format!(", {} MiB", memory >> 20);
        if let Some(estimate) = self.monitor.estimate() {
            line += &estimate::suggestion(&estimate);
        }
        line
    }

    /// Whether the task is compiling, and has no finished estimate.
    fn is_estimating(&self, stages: &[Stage]) -> bool {
        let estimate = self.monitor.estimate();
        let estimation = estimate
            .as_ref()
            .and_then(|answers| answers.estimation.as_ref());
        stage_name(stages) == COMPILING
            && estimation.is_none_or(|estimation| estimation.ending == Ending::Unfinished)
    }

    fn is_late(&self) -> bool {
        self.timeout
            .is_some_and(|timeout| self.start.elapsed() >= timeout)
    }

    fn become_overdue(&mut self, reason: &'static str) {
        let since = Instant::now();
        self.overdue.get_or_insert(Overdue { reason, since });
    }

    /// Why the process must end now, if it has `used` too much memory.
    fn lack_of_memory(&mut self, used: u64, limit: u64, is_estimating: bool) -> Option<String> {
        if used <= limit {
            return None;
        }
        let reason = format!("the memory limit of {} MiB was reached", limit >> 20);

        if is_estimating && self.ceiling.is_none() && self.monitor.abandon_compiling(&reason) {
            let most = memory::share(self.config.overdraft_percent);
            self.ceiling = Some(used.saturating_add(self.config.overdraft).min(most));
        }
        let is_spared = is_estimating && self.ceiling.is_some_and(|ceiling| used <= ceiling);
        (!is_spared).then_some(reason)
    }

    /// Why the process must end now, if the task should have stopped.
    fn lack_of_time(&self, stages: &[Stage], is_estimating: bool) -> Option<String> {
        let overdue = self.overdue?;

        // The stages after a search, which evaluate its answer, are spared as well.
        let grace = if stages.iter().any(|stage| stage.is_search) {
            self.config.grace
        } else if is_estimating {
            self.config.estimate_grace
        } else {
            Duration::ZERO
        };
        (overdue.since.elapsed() >= grace).then(|| overdue.reason.to_owned())
    }

    fn used_memory(&mut self) -> u64 {
        if self.children_seen.elapsed() >= self.config.child_tick {
            self.child_memory = memory::of_descendants();
            self.children_seen = Instant::now();
        }
        memory::own() + self.child_memory
    }
}
