//! A program that is compiled once, and then evaluated for any probabilities and evidence.

mod batch;
mod bounds;
mod choices;
mod compile;
mod passes;

use std::ops::Range;

use pasp_circuit::Circuit;

use crate::{Diagnostic, Settings};
use bounds::QueryRoots;

pub use batch::{Batch, BatchBounds};
pub(crate) use choices::{by_outcomes, set_certain};

/// What a model answers.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Conjunctions such as `a, not b`. With none, the program's own queries are taken.
    pub queries: Vec<String>,
    /// Conjunctions that are observed in every row, besides the program's own evidence.
    pub evidence: Vec<String>,
    /// Atoms that each row may observe or not. One with variables stands for its instances.
    pub observables: Vec<String>,
    /// Whether to divide by the mass of the worlds that have answer sets.
    pub normalizes: bool,
    /// What every task can be told. The model keeps only the number of threads.
    pub settings: Settings,
}

/// A compiled program, whose probabilities are still open. Threads can share it.
///
/// ```
/// use pasp::{Batch, CompileOptions, Program};
///
/// let program = Program::parse("0.3::rain.  0.1::hose.  wet ; shade :- rain.  wet :- hose.  query(wet).")?;
/// let model = program.compile(&CompileOptions::default())?;
/// assert_eq!(model.parameters(), ["rain", "hose"]);
///
/// let batch = Batch::new(2, &[0.5, 0.5, 1.0, 0.25]);
/// let bounds = model.evaluate(&batch)?;
/// assert_eq!(bounds.lower, [0.5, 0.25]);
/// assert_eq!(bounds.upper, [0.75, 1.0]);
///
/// // The derivatives of each row's upper bound.
/// assert_eq!(model.gradient(&batch, &[0.0; 2], &[1.0; 2])?, [0.5, 0.5, 0.75, 0.0]);
/// # Ok::<(), pasp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    /// Its variables are one for each parameter, and then two for each observable.
    circuit: Circuit,
    roots: Vec<QueryRoots>,
    queries: Vec<String>,
    parameters: Vec<String>,
    probabilities: Vec<f64>,
    choices: Vec<Range<usize>>,
    observables: Vec<String>,
    warnings: Vec<Diagnostic>,
    threads: usize,
}

impl Model {
    /// The ground queries, each with any evidence of its own.
    pub fn queries(&self) -> &[String] {
        &self.queries
    }

    /// The name of each outcome of each ground choice, in the order of the program. Where several
    /// choices have one head, each name has its line too.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// The probability that the program gives each parameter. That of a range is its middle, and
    /// that of a decision is 0.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// The parameters of each choice. They sum to at most 1, and the rest is for none of them.
    pub fn choices(&self) -> &[Range<usize>] {
        &self.choices
    }

    /// The ground atoms that a row may observe.
    pub fn observables(&self) -> &[String] {
        &self.observables
    }

    /// The number of nodes that the evaluation of a row passes.
    pub fn size(&self) -> usize {
        self.circuit.node_count()
    }

    /// What the user should know of the program.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
