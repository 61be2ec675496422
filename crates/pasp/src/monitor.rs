//! Follows a running task from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Serialize;

use crate::Answers;

/// Follows a task, and can interrupt it. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_interrupted: AtomicBool,
    /// Whether [`Compiling::Abandoned`] holds, which is asked too often for a lock.
    is_abandoned: AtomicBool,
    log: Mutex<Log>,
}

#[derive(Debug, Default)]
struct Log {
    stages: Vec<Stage>,
    /// When the last stage began, if it is still running.
    since: Option<Instant>,
    estimate: Option<Arc<Answers>>,
    compiling: Compiling,
}

/// Whether a query could do without the circuit that it is compiling.
#[derive(Debug, Default)]
enum Compiling {
    #[default]
    Needed,
    Dispensable,
    /// For this reason.
    Abandoned(String),
}

/// One stage of a task.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stage {
    /// What it does, such as `grounding`.
    pub name: &'static str,
    /// How long it has run.
    pub seconds: f64,
    /// The size of what it has made, in its own unit: statements, rules, nodes, iterations or
    /// samples.
    pub size: usize,
    /// The same in words, with the methods that were chosen.
    pub detail: String,
    /// Whether it is a search, which answers with the best so far if it is interrupted.
    #[serde(skip)]
    pub is_search: bool,
    /// The predicate that grows most, while a Prolog-style program is grounded.
    #[serde(skip)]
    pub growing: Option<String>,
}

impl Log {
    fn begin(&mut self, name: &'static str) -> &mut Stage {
        self.update();
        self.since = Some(Instant::now());
        self.stages.push(Stage {
            name,
            seconds: 0.0,
            size: 0,
            detail: String::new(),
            is_search: false,
            growing: None,
        });
        self.stages.last_mut().expect("a stage was just added")
    }

    /// Brings the time of the running stage up to date.
    fn update(&mut self) {
        if let (Some(stage), Some(since)) = (self.stages.last_mut(), self.since) {
            stage.seconds = since.elapsed().as_secs_f64();
        }
    }
}

impl Monitor {
    /// Asks the task to stop, as at a timeout. Later tasks with this monitor stop at once.
    pub fn interrupt(&self) {
        self.0.is_interrupted.store(true, Ordering::Relaxed);
    }

    /// The stages so far. The last may still be running.
    pub fn stages(&self) -> Vec<Stage> {
        let mut log = self.log();
        log.update();
        log.stages.clone()
    }

    /// The latest estimate of a query that samples, while it runs and after it has reached a limit.
    /// See [`QueryOptions::fallback`](crate::QueryOptions::fallback).
    pub fn estimate(&self) -> Option<Arc<Answers>> {
        self.log().estimate.clone()
    }

    /// Asks a query with a [fallback](crate::QueryOptions::fallback) to stop compiling, as when memory
    /// runs short. It then finishes its estimate, and fails with `reason`. Tells whether such a query
    /// is running.
    pub fn abandon_compiling(&self, reason: &str) -> bool {
        let mut log = self.log();
        if matches!(log.compiling, Compiling::Needed) {
            return false;
        }
        log.compiling = Compiling::Abandoned(reason.to_owned());
        self.0.is_abandoned.store(true, Ordering::Relaxed);
        true
    }

    pub(crate) fn set_estimate(&self, estimate: Option<Answers>) {
        self.log().estimate = estimate.map(Arc::new);
    }

    /// Lets compiling be abandoned, until [`Monitor::end_fallback`].
    pub(crate) fn begin_fallback(&self) {
        self.log().compiling = Compiling::Dispensable;
    }

    /// Returns why compiling was abandoned, if it was.
    pub(crate) fn end_fallback(&self) -> Option<String> {
        let mut log = self.log();
        self.0.is_abandoned.store(false, Ordering::Relaxed);
        match std::mem::take(&mut log.compiling) {
            Compiling::Abandoned(reason) => Some(reason),
            _ => None,
        }
    }

    pub(crate) fn is_abandoned(&self) -> bool {
        self.0.is_abandoned.load(Ordering::Relaxed)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.0.is_interrupted.load(Ordering::Relaxed)
    }

    pub(crate) fn begin(&self, name: &'static str) {
        self.log().begin(name);
    }

    pub(crate) fn begin_search(&self, name: &'static str) {
        self.log().begin(name).is_search = true;
    }

    pub(crate) fn describe(&self, size: usize, detail: std::fmt::Arguments) {
        if let Some(stage) = self.log().stages.last_mut() {
            stage.size = size;
            stage.detail = detail.to_string();
            stage.growing = None;
        }
    }

    pub(crate) fn note_growth(&self, predicate: String) {
        if let Some(stage) = self.log().stages.last_mut() {
            stage.growing = Some(predicate);
        }
    }

    pub(crate) fn end(&self) {
        let mut log = self.log();
        log.update();
        log.since = None;
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.0.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
