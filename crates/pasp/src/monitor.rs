//! Follows a running task from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Serialize;

/// Follows a task, and can interrupt it. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_interrupted: AtomicBool,
    log: Mutex<Log>,
}

#[derive(Debug, Default)]
struct Log {
    stages: Vec<Stage>,
    /// When the last stage began, if it is still running.
    since: Option<Instant>,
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
