//! What every command runs in: its settings, its watchdog, and the way that it prints.

use std::io::{ErrorKind, Write};
use std::time::Instant;

use pasp::{Answers, Diagnostic, Monitor, Settings, Stage};
use serde::Serialize;

use crate::arguments::Common;
use crate::exit::{ANSWERED, BAD_INPUT, Failure, say};
use crate::table;
use crate::watchdog::Watchdog;

pub struct Context {
    pub monitor: Monitor,
    common: Common,
    start: Instant,
    watchdog: Watchdog,
}

/// Prints results in the form that the options ask for.
pub struct Printer {
    json: bool,
    /// The monitor whose stages go into the JSON, if they do.
    stats: Option<Monitor>,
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
        let monitor = Monitor::default();
        let start = Instant::now();
        Self {
            watchdog: Watchdog::start(monitor.clone(), start, common.timeout, common.max_memory),
            monitor,
            common,
            start,
        }
    }

    pub fn wants_json(&self) -> bool {
        self.common.json
    }

    /// The settings for a task that starts now.
    pub fn settings(&self) -> Settings {
        let common = &self.common;
        let mut settings = Settings::default();
        settings.engine = common.engine;
        settings.semantics = common.semantics.unwrap_or_default();
        settings.forces_semantics = common.semantics.is_some();
        settings.logic = common.logic;
        settings.seed = common.seed;
        settings.grounding = common.grounding;
        settings.compiler.order = common.order;
        settings.compiler.construction = common.construction;
        settings.threads = common.threads.map(usize::from);
        settings.timeout = common
            .timeout
            .map(|timeout| timeout.saturating_sub(self.start.elapsed()));
        settings.monitor = self.monitor.clone();
        settings
    }

    /// Ends the watch, and prints as [`Printer::report`] does.
    pub fn report<T: Serialize>(
        &self,
        result: &T,
        warnings: &[Diagnostic],
        readable: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        self.conclude().report(result, warnings, readable)
    }

    /// If the watchdog must end the process, it first has `show` print the latest estimate.
    pub fn rescue_estimate(
        &self,
        show: impl Fn(&Printer, Answers) -> Result<(), Failure> + Send + 'static,
    ) {
        let printer = self.printer();
        // The limit is the error to report, even if the estimate cannot be written.
        self.watchdog
            .rescue_estimate(move |estimate| _ = show(&printer, estimate));
    }

    /// Ends the watch, and gives the means to print a result.
    pub fn conclude(&self) -> Printer {
        self.watchdog.dismiss();
        self.printer()
    }

    fn printer(&self) -> Printer {
        Printer {
            json: self.common.json,
            stats: self.common.stats.then(|| self.monitor.clone()),
        }
    }

    /// Prints the statistics and any error, and gives the exit status.
    pub fn finish(self, result: Result<(), Failure>) -> u8 {
        self.watchdog.dismiss();
        if self.common.stats {
            let row = |stage: Stage| {
                vec![
                    stage.name.to_owned(),
                    format!("{:.4}", stage.seconds),
                    stage.detail,
                ]
            };
            let rows = self.monitor.stages().into_iter().map(row);
            let table = table::table(&["stage", "seconds", "size"], rows);
            say(format_args!("{}", table.trim_end()));
        }

        match result {
            Ok(()) => ANSWERED,
            Err(failure) => {
                say(format_args!("error: {}", failure.message));
                failure.status
            }
        }
    }
}

impl Printer {
    /// Prints the warnings, and then the result as JSON or as `readable` text.
    pub fn report<T: Serialize>(
        &self,
        result: &T,
        warnings: &[Diagnostic],
        readable: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        for warning in warnings {
            say(format_args!("warning: {warning}"));
        }
        if !self.json {
            return print(&readable());
        }

        let with_notes = WithNotes {
            result,
            warnings: warnings
                .iter()
                .map(|warning| warning.message.as_str())
                .collect(),
            stats: self.stats.as_ref().map(Monitor::stages),
        };
        let json =
            serde_json::to_string(&with_notes).map_err(|error| Failure::new(BAD_INPUT, error))?;
        print(&(json + "\n"))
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
