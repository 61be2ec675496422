//! pasp's errors as the exceptions of `pypasp.errors`.

use pasp::{Diagnostic, Error};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The exception `class`, with the keyword arguments that `describe` sets.
fn exception(
    class: &str,
    text: String,
    describe: impl FnOnce(&Bound<PyDict>) -> PyResult<()>,
) -> PyErr {
    let create = |py: Python| {
        let details = PyDict::new(py);
        describe(&details)?;
        let class = py.import("pypasp.errors")?.getattr(class)?;
        Ok(PyErr::from_value(class.call((text,), Some(&details))?))
    };
    Python::attach(create).unwrap_or_else(|error| error)
}

fn located(class: &str, diagnostic: &Diagnostic) -> PyErr {
    exception(class, diagnostic.to_string(), |details| {
        details.set_item("message", &diagnostic.message)?;
        details.set_item("help", &diagnostic.help)?;
        if let Some(location) = &diagnostic.location {
            details.set_item("file", &location.file)?;
            details.set_item("line", location.line)?;
            details.set_item("column", location.column)?;
        }
        Ok(())
    })
}

pub fn raise(error: Error) -> PyErr {
    match &error {
        Error::Input(diagnostic) => located("InputError", diagnostic),
        Error::NoAnswer(diagnostic) => located("NoAnswerError", diagnostic),
        Error::Limit { kind, stage, .. } => exception("LimitError", error.to_string(), |details| {
            details.set_item("kind", format!("{kind:?}").to_lowercase())?;
            details.set_item("stage", stage)
        }),
        _ => exception("Error", error.to_string(), |_| Ok(())),
    }
}

/// The exception for an argument that is wrong.
pub fn bad_argument(text: String) -> PyErr {
    exception("InputError", text, |_| Ok(()))
}
