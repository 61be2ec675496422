//! A task that cannot finish says which limit it reached, and in which stage.

use std::time::Duration;

use pasp::{Engine, Error, LimitKind, Program, QueryOptions};

use crate::support::asking;

const ENDLESS: &str = "0.5::n(0). n(X+1) :- n(X). q :- n(_).";

#[track_caller]
fn limit(text: &str, options: &QueryOptions) -> (LimitKind, &'static str) {
    match Program::parse(text).unwrap().query(options) {
        Err(Error::Limit { kind, stage, .. }) => (kind, stage),
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_interrupt_from_another_thread_stops_a_running_task() {
    let options = asking(&["q"]);
    let monitor = options.settings.monitor.clone();

    let interrupter = std::thread::spawn(move || {
        while monitor.stages().is_empty() {
            std::thread::yield_now();
        }
        monitor.interrupt();
    });

    assert_eq!(
        limit(ENDLESS, &options),
        (LimitKind::Interrupted, "grounding")
    );
    interrupter.join().unwrap();
}

#[test]
fn a_timeout_is_told_from_an_interrupt() {
    let mut options = asking(&["q"]);
    options.settings.timeout = Some(Duration::from_millis(1));
    assert_eq!(limit(ENDLESS, &options), (LimitKind::Time, "grounding"));
}

#[test]
fn too_many_worlds_to_enumerate_are_a_limit_of_size() {
    let mut options = asking(&["q"]);
    options.settings.engine = Engine::Enumerate;
    assert_eq!(
        limit("0.5::p(1..30). q :- p(_).", &options),
        (LimitKind::Size, "compiling")
    );
}
