//! The native part of `pypasp`.
//!
//! It stays thin. Options come in as one dictionary, and results go out as the JSON that the
//! commands print. The Python part has the signatures, the documentation and the result classes.

mod arguments;
mod errors;
mod model;
mod program;
mod running;
mod tasks;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command `pasp`, and returns its exit status.
#[pyfunction]
fn run_pasp(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| pasp_cli::run_pasp(arguments))
}

/// Runs the command `pasp-learn`, and returns its exit status.
#[pyfunction]
fn run_pasp_learn(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| pasp_cli::run_pasp_learn(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<program::Program>()?;
    module.add_class::<program::AnnotatedProgram>()?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(run_pasp, module)?)?;
    module.add_function(wrap_pyfunction!(run_pasp_learn, module)?)
}
