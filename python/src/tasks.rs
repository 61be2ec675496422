//! Each task, from keyword arguments to JSON. That has the keys that the command prints, whole
//! warnings, and what the command would write to files.

use std::path::PathBuf;
use std::sync::Arc;

use pasp::{
    AbduceOptions, AnnotatedProgram, DecideOptions, Diagnostic, EmitOptions, HistogramOptions,
    Interpretations, LearnOptions, MapOptions, Objective, OptimizeOptions, Program, QueryOptions,
    SampleOptions,
};
use pasp_cli::{names, plot};
use pyo3::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::arguments::Arguments;
use crate::errors::bad_argument;
use crate::running::run;

fn texts(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(ToString::to_string).collect()
}

/// The JSON of `result`, with its `warnings` and the members of `more`.
fn to_json(result: &impl Serialize, warnings: &[Diagnostic], more: Value) -> String {
    #[derive(Serialize)]
    struct Whole<'a, T> {
        #[serde(flatten)]
        result: &'a T,
        warnings: Vec<String>,
        #[serde(flatten)]
        more: Value,
    }

    let warnings = texts(warnings);
    serde_json::to_string(&Whole {
        result,
        warnings,
        more,
    })
    .expect("a result is valid JSON")
}

pub fn query(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = QueryOptions::default();
    arguments.set("queries", &mut options.queries)?;
    arguments.set("evidence", &mut options.evidence)?;
    arguments.choose("inconsistent", names::POLICIES, &mut options.inconsistent)?;
    arguments.choose("assume", names::ASSUMPTIONS, &mut options.assume)?;
    arguments.set("sensitivity", &mut options.sensitivity)?;
    arguments.set("approximate", &mut options.approximate)?;
    arguments.set("error", &mut options.precision.error)?;
    arguments.set("confidence", &mut options.precision.confidence)?;
    arguments.set("samples", &mut options.precision.samples)?;
    options.evidence_once = true;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let answers = program.query(&options)?;
        Ok(to_json(&answers, &answers.warnings, json!({})))
    })
}

pub fn map(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = MapOptions::default();
    arguments.set("evidence", &mut options.evidence)?;
    arguments.set("top", &mut options.top)?;
    arguments.choose("target", names::BOUNDS, &mut options.target)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let states = program.map(&options)?;
        Ok(to_json(&states, &states.warnings, json!({})))
    })
}

pub fn abduce(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = AbduceOptions::default();
    arguments.set("query", &mut options.query)?;
    arguments.set("threshold", &mut options.threshold)?;
    arguments.choose("target", names::BOUNDS, &mut options.target)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let abduced = program.abduce(&options)?;
        Ok(to_json(&abduced, &abduced.warnings, json!({})))
    })
}

pub fn learn(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let path: Option<PathBuf> = arguments.take("data_path")?;
    let text: Option<String> = arguments.take("data_text")?;
    let mut options = LearnOptions::default();
    arguments.choose("target", names::BOUNDS, &mut options.target)?;
    arguments.choose("method", names::LEARN_METHODS, &mut options.method)?;
    arguments.choose("inconsistent", names::POLICIES, &mut options.inconsistent)?;
    arguments.set("pseudocount", &mut options.pseudocount)?;
    arguments.set("intervals", &mut options.intervals)?;
    arguments.set("init", &mut options.init)?;
    arguments.set("restarts", &mut options.restarts)?;
    arguments.set("tolerance", &mut options.tolerance)?;
    arguments.set("max_iterations", &mut options.max_iterations)?;
    arguments.set("folds", &mut options.folds)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        options.data = match path {
            Some(path) => Some(Interpretations::read(path)?),
            None => text.as_deref().map(Interpretations::parse),
        };
        let learned = program.learn(&options)?;
        let more = json!({"program": learned.program, "svg": plot::learned(&learned).ok()});
        Ok(to_json(&learned, &learned.warnings, more))
    })
}

pub fn sample(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = SampleOptions::default();
    arguments.set("count", &mut options.count)?;
    arguments.set("observe", &mut options.observe)?;
    arguments.set("hide", &mut options.hide)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let sampled = program.sample(&options)?;
        Ok(to_json(&sampled, &sampled.warnings, json!({})))
    })
}

pub fn optimize(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = OptimizeOptions::default();
    options.objective = match (arguments.take("minimize")?, arguments.take("maximize")?) {
        (Some(_), Some(_)) => {
            return Err(bad_argument(
                "give `minimize` or `maximize`, not both".to_owned(),
            ));
        }
        (Some(expression), None) => Some(Objective::Minimize(expression)),
        (None, expression) => expression.map(Objective::Maximize),
    };
    arguments.set("queries", &mut options.queries)?;
    arguments.set("subject_to", &mut options.constraints)?;
    arguments.choose("target", names::BOUNDS, &mut options.target)?;
    arguments.choose("method", names::OPTIMIZE_METHODS, &mut options.method)?;
    arguments.set("restarts", &mut options.restarts)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let optimized = program.optimize(&options)?;
        let more = json!({"program": optimized.program, "failing": texts(&optimized.failing)});
        Ok(to_json(&optimized, &optimized.warnings, more))
    })
}

pub fn decide(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = DecideOptions::default();
    arguments.set("evidence", &mut options.evidence)?;
    arguments.set("budget", &mut options.budget)?;
    arguments.choose("target", names::BOUNDS, &mut options.target)?;
    arguments.choose("solver", names::SOLVERS, &mut options.solver)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let decided = program.decide(&options)?;
        Ok(to_json(&decided, &decided.warnings, json!({})))
    })
}

pub fn emit(py: Python, program: Arc<Program>, arguments: Arguments) -> PyResult<String> {
    let mut options = EmitOptions::default();
    arguments.choose("form", names::FORMS, &mut options.emit)?;
    arguments.set("queries", &mut options.queries)?;
    arguments.set("evidence", &mut options.evidence)?;
    arguments.choose("target", names::BOUNDS, &mut options.target)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let emitted = program.emit(&options)?;
        Ok(to_json(&emitted, &emitted.warnings, json!({})))
    })
}

pub fn histogram(
    py: Python,
    program: Arc<AnnotatedProgram>,
    arguments: Arguments,
) -> PyResult<String> {
    let mut options = HistogramOptions::default();
    arguments.set("query", &mut options.query)?;
    arguments.set("bins", &mut options.bins)?;
    arguments.set("samples", &mut options.samples)?;
    arguments.set("exact", &mut options.exact)?;
    arguments.set("between", &mut options.between)?;
    arguments.choose("walk", names::WALKS, &mut options.walk)?;
    arguments.choose("measure", names::MEASURES, &mut options.measure)?;
    options.settings = arguments.into_settings()?;

    run(py, &options.settings.monitor.clone(), move || {
        let histogram = program.histogram(&options)?;
        let more = json!({"svg": plot::histogram(&histogram).ok()});
        Ok(to_json(&histogram, &histogram.warnings, more))
    })
}
