//! Programs, and the tasks that they can be given by name.

use std::path::PathBuf;
use std::sync::Arc;

use pasp::{CompileOptions, Monitor, ReadOptions};
use pasp_cli::names::DIALECTS;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::Arguments;
use crate::errors::raise;
use crate::model::Model;
use crate::running::run;
use crate::tasks;

#[pyclass(frozen, module = "pypasp._native")]
pub struct Program(Arc<pasp::Program>);

fn read_options(arguments: Bound<PyDict>) -> PyResult<ReadOptions> {
    let arguments = Arguments(arguments);
    let mut options = ReadOptions::default();
    arguments.choose("dialect", DIALECTS, &mut options.dialect)?;
    arguments.set("constants", &mut options.constants)?;
    Ok(options)
}

#[pymethods]
impl Program {
    #[staticmethod]
    fn parse(py: Python, text: String, arguments: Bound<PyDict>) -> PyResult<Self> {
        let options = read_options(arguments)?;
        let program = run(py, &Monitor::default(), move || {
            pasp::Program::parse_with(&text, &options)
        })?;
        Ok(Self(Arc::new(program)))
    }

    #[staticmethod]
    fn read(py: Python, paths: Vec<PathBuf>, arguments: Bound<PyDict>) -> PyResult<Self> {
        let options = read_options(arguments)?;
        let program = run(py, &Monitor::default(), move || {
            pasp::Program::read(&paths, &options)
        })?;
        Ok(Self(Arc::new(program)))
    }

    fn intervene(&self, conjunction: &str) -> PyResult<Self> {
        let changed = pasp::Program::clone(&self.0).intervene(conjunction);
        Ok(Self(Arc::new(changed.map_err(raise)?)))
    }

    /// The result of a task, as JSON.
    fn run(&self, task: &str, arguments: Bound<PyDict>) -> PyResult<String> {
        let task = match task {
            "query" => tasks::query,
            "map" => tasks::map,
            "abduce" => tasks::abduce,
            "learn" => tasks::learn,
            "sample" => tasks::sample,
            "optimize" => tasks::optimize,
            "decide" => tasks::decide,
            "emit" => tasks::emit,
            _ => return Err(PyKeyError::new_err(task.to_owned())),
        };
        task(arguments.py(), Arc::clone(&self.0), Arguments(arguments))
    }

    fn compile(&self, py: Python, arguments: Bound<PyDict>) -> PyResult<Model> {
        let arguments = Arguments(arguments);
        let mut options = CompileOptions::default();
        arguments.set("queries", &mut options.queries)?;
        arguments.set("evidence", &mut options.evidence)?;
        arguments.set("observables", &mut options.observables)?;
        arguments.set("normalize", &mut options.normalizes)?;
        options.settings = arguments.into_settings()?;

        let program = Arc::clone(&self.0);
        let model = run(py, &options.settings.monitor.clone(), move || {
            program.compile(&options)
        })?;
        Ok(Model(Arc::new(model)))
    }
}

#[pyclass(frozen, module = "pypasp._native")]
pub struct AnnotatedProgram(Arc<pasp::AnnotatedProgram>);

#[pymethods]
impl AnnotatedProgram {
    #[staticmethod]
    fn parse(py: Python, text: String) -> PyResult<Self> {
        let program = run(py, &Monitor::default(), move || {
            pasp::AnnotatedProgram::parse(&text)
        })?;
        Ok(Self(Arc::new(program)))
    }

    #[staticmethod]
    fn read(py: Python, paths: Vec<PathBuf>) -> PyResult<Self> {
        let program = run(py, &Monitor::default(), move || {
            pasp::AnnotatedProgram::read(&paths)
        })?;
        Ok(Self(Arc::new(program)))
    }

    /// The histogram, as JSON.
    fn histogram(&self, py: Python, arguments: Bound<PyDict>) -> PyResult<String> {
        tasks::histogram(py, Arc::clone(&self.0), Arguments(arguments))
    }
}
