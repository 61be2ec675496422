//! Exact answers, with an estimate on the side in case compiling reaches a limit.
//!
//! A second thread sleeps through quick queries. After that it samples until the estimate is precise,
//! which is usually soon, and leaves it with the monitor. So the compiler keeps all its time, and the
//! estimate is there even if the compiler is slow to stop. After a limit other than time, all threads
//! finish the estimate.

use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

use super::estimate::{self, Run};
use super::{Answers, Inquiry, exact};
use crate::error::Failure;
use crate::task::Task;

/// Sampling begins after this time, or after this share of the time that is left.
const DELAY: Duration = Duration::from_millis(500);
const DELAY_SHARE: f64 = 0.25;
/// The time between two looks at whether compiling has been abandoned.
const TICK: Duration = Duration::from_millis(5);

/// How compiling has ended.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    /// With an answer, or with an error that no estimate would mend.
    Settled,
    AtALimit,
}

pub(super) fn answers(task: &mut Task, inquiry: Inquiry) -> Result<Answers, Failure> {
    if estimate::check(inquiry).is_err() {
        return exact::answers(task, inquiry);
    }
    let task = &*task;
    let monitor = &task.settings.monitor;
    let outcome = OnceLock::new();

    monitor.begin_fallback();
    let (result, run) = thread::scope(|scope| {
        // Without the thread, the estimate merely starts later.
        let side =
            thread::Builder::new().spawn_scoped(scope, || sample_aside(task, inquiry, &outcome));

        let result = compile(task, inquiry, &outcome);
        let run = side.ok().and_then(|side| {
            side.thread().unpark();
            side.join().expect("sampling does not panic")
        });
        (result, run)
    });
    let abandonment = monitor.end_fallback();

    let limit = match (result, abandonment) {
        (Err(Failure::Stopped), Some(reason)) => Failure::Resource(reason),
        (Err(limit), _) if is_limit(&limit) => limit,
        (result, _) => {
            monitor.set_estimate(None);
            return result;
        }
    };
    if run.is_none() && task.is_stopped() {
        return Err(limit);
    }

    let run = run.unwrap_or_else(|| Run::new(task.clone(), inquiry));
    match run.and_then(|mut run| run.sample(task.until.stop, || false)) {
        // Sampling has shown that there is no answer to wait for.
        Err(failure @ Failure::NoAnswer(_)) => Err(failure),
        _ => Err(limit),
    }
}

fn is_limit(failure: &Failure) -> bool {
    matches!(
        failure,
        Failure::Stopped | Failure::Limit(_) | Failure::Resource(_)
    )
}

/// The exact answers, unless the task is stopped or compiling is abandoned.
fn compile(task: &Task, inquiry: Inquiry, outcome: &OnceLock<Outcome>) -> Result<Answers, Failure> {
    let stop = || task.is_stopped() || task.settings.monitor.is_abandoned();
    let mut own = task.clone();
    own.until.stop = &stop;

    let result = exact::answers(&mut own, inquiry);
    outcome.get_or_init(|| match &result {
        Err(failure) if is_limit(failure) => Outcome::AtALimit,
        _ => Outcome::Settled,
    });
    result
}

/// Samples on one thread while compiling lasts. None if that has ended before the delay.
fn sample_aside<'a>(
    task: &Task<'a>,
    inquiry: Inquiry<'a>,
    outcome: &OnceLock<Outcome>,
) -> Option<Result<Run<'a>, Failure>> {
    let start = Instant::now();
    let delay = task.until.deadline.map_or(DELAY, |deadline| {
        DELAY.min(
            deadline
                .saturating_duration_since(start)
                .mul_f64(DELAY_SHARE),
        )
    });
    while outcome.get().is_none()
        && start.elapsed() < delay
        && !task.settings.monitor.is_abandoned()
    {
        thread::park_timeout(TICK);
    }
    if outcome.get().is_some() {
        return None;
    }

    let stop = || task.is_stopped() || outcome.get() == Some(&Outcome::Settled);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .ok()?;
    Some(pool.install(|| {
        let mut run = Run::new(task.clone(), inquiry)?;
        run.sample(&stop, || outcome.get().is_some())?;
        Ok(run)
    }))
}
