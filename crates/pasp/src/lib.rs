//! Exact inference and learning for probabilistic answer set programs under the credal semantics.
//!
//! Read a [`Program`], and then ask it something. Nothing here prints or exits the process.
//!
//! ```
//! let program = pasp::Program::parse("0.3::rain.  umbrella ; wet :- rain.")?;
//! let answer = program.probability("wet")?;
//! assert_eq!((answer.lower, answer.upper), (0.0, 0.3));
//! # Ok::<(), pasp::Error>(())
//! ```
//!
//! Each task takes a struct of options. Start from its default, and set the fields that matter:
//!
//! ```
//! use pasp::{Interpretations, LearnOptions, Program};
//!
//! let program = Program::parse("t(_)::heads.")?;
//! let mut options = LearnOptions::default();
//! options.data = Some(Interpretations::parse(r#"[{"true": ["heads"], "weight": 3}, {"false": ["heads"]}]"#));
//! let learned = program.learn(&options)?;
//! assert!((learned.parameters[0].probability - 0.75).abs() < 1e-9);
//! # Ok::<(), pasp::Error>(())
//! ```
//!
//! An [`Error`] says whose fault it is, and where:
//!
//! ```
//! let Err(pasp::Error::Input(diagnostic)) = pasp::Program::parse("a.\n0.5:b.") else { panic!() };
//! assert_eq!(diagnostic.location.unwrap().line, 2);
//! assert_eq!(diagnostic.help.unwrap(), "write `0.5::`");
//! ```

mod abduce;
mod budget;
mod decide;
mod emit;
mod error;
mod histogram;
mod learn;
mod map;
mod model;
mod monitor;
mod optimize;
mod program;
mod query;
mod sample;
mod settings;
mod task;
mod variables;

pub use abduce::{AbduceOptions, Abduced, Explanation};
pub use decide::{DecideOptions, Decided};
pub use emit::{Emit, EmitOptions, Emitted};
pub use error::{Error, LimitKind};
pub use histogram::{AnnotatedProgram, Bin, Histogram, HistogramOptions, Quantile, Sampling};
pub use learn::{HeldOut, Interpretations, LearnOptions, Learned, Parameter, Uncertainty};
pub use map::{MapOptions, State, States};
pub use model::{Batch, BatchBounds, CompileOptions, Model};
pub use monitor::{Monitor, Stage};
pub use optimize::{Objective, OptimizeOptions, Optimized};
pub use pasp_compile::{
    Assumption, Bound, Config as CompilerConfig, Construction, Engine, Semantics, VariableOrder,
};
pub use pasp_ground::GroundingMode;
pub use pasp_histogram::{Measure, Walk};
pub use pasp_learn::Method as LearnMethod;
pub use pasp_optimize::Status;
pub use pasp_optimize::decide::Solver;
pub use pasp_optimize::tune::Method as OptimizeMethod;
pub use pasp_syntax::ast::Logic;
pub use pasp_syntax::data::Id;
pub use pasp_syntax::{Diagnostic, Dialect, Location};
pub use program::{Program, ReadOptions};
pub use query::{
    Answer, Answers, Ending, Estimation, Inconsistency, Precision, QueryOptions, Sensitivity,
};
pub use sample::{Sample, SampleOptions, Sampled};
pub use settings::Settings;
