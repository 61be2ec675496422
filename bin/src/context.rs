//! What every command runs in: its settings, its watchdog, and the way that it prints.

use std::io::{ErrorKind, Write};
use std::process::ExitCode;
use std::time::Instant;

use pasp::{Diagnostic, Monitor, Settings, Stage};
use serde::Serialize;

use crate::arguments::Common;
use crate::exit::{BAD_INPUT, Failure, say};
use crate::table;
use crate::watchdog::Watchdog;

pub struct Context {
    pub monitor: Monitor,
    common: Common,
    start: Instant,
    watchdog: Watchdog,
}

#[derive(Serialize)]
struct WithNotes<'a, T> {
    #[serde(flatten)]
    result: &'a T,
    warnings: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Vec<Stage>>,
}

impl Context {
    pub fn start(common: Common) -> Self {
        let (monitor, start) = (Monitor::default(), Instant::now());
        Self {
            watchdog: Watchdog::start(monitor.clone(), start, common.timeout, common.max_memory),
            monitor,
            common,
            start,
        }
    }

    /// The settings for a task that starts now.
    pub fn settings(&self) -> Settings {
        let (mut settings, common) = (Settings::default(), &self.common);
        (settings.engine, settings.semantics, settings.seed) =
            (common.engine, common.semantics, common.seed);
        settings.grounding = common.grounding;
        settings.threads = common.threads.map(usize::from);
        settings.timeout = common
            .timeout
            .map(|timeout| timeout.saturating_sub(self.start.elapsed()));
        settings.monitor = self.monitor.clone();
        settings
    }

    /// Prints the warnings, and then the result as JSON or as `readable` text.
    pub fn report<T: Serialize>(
        &self,
        result: &T,
        warnings: &[Diagnostic],
        readable: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        self.watchdog.dismiss();
        warnings
            .iter()
            .for_each(|warning| say(format_args!("warning: {warning}")));
        if !self.common.json {
            return print(&readable());
        }
        let stats = self.common.stats.then(|| self.monitor.stages());
        let json = serde_json::to_string(&WithNotes {
            result,
            warnings: warnings
                .iter()
                .map(|warning| &warning.message[..])
                .collect(),
            stats,
        });
        print(&(json.map_err(|error| Failure::new(BAD_INPUT, error))? + "\n"))
    }

    pub fn finish(self, result: Result<(), Failure>) -> ExitCode {
        self.watchdog.dismiss();
        if self.common.stats {
            let row = |stage: Stage| {
                vec![
                    stage.name.to_owned(),
                    format!("{:.4}", stage.seconds),
                    stage.detail,
                ]
            };
            say(format_args!(
                "{}",
                table::table(
                    &["stage", "seconds", "size"],
                    self.monitor.stages().into_iter().map(row)
                )
                .trim_end()
            ));
        }
        result.map_or_else(
            |failure| {
                say(format_args!("error: {}", failure.message));
                ExitCode::from(failure.status)
            },
            |()| ExitCode::SUCCESS,
        )
    }
}

/// Writes to standard output. A reader that has seen enough and gone is no error.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut output = std::io::stdout().lock();
    match output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::new(
            BAD_INPUT,
            format!("cannot write the result: {error}"),
        )),
        _ => Ok(()),
    }
}
