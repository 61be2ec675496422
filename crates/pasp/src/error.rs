//! Why a task has no result.

use pasp_syntax::{Diagnostic, Fault};

/// Why a task has no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program, the data or an option is wrong or unsupported.
    #[error("{0}")]
    Input(Diagnostic),
    /// The input is well formed, but the question has no answer: the evidence is impossible, say.
    #[error("{0}")]
    NoAnswer(Diagnostic),
    /// Time, memory or a stated size ran out.
    #[error("{reason} (while {stage})")]
    #[non_exhaustive]
    Limit {
        /// Which limit it was.
        kind: LimitKind,
        /// The stage that was running, such as `grounding`.
        stage: &'static str,
        /// What ran out.
        reason: String,
    },
}

/// Which limit a task reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LimitKind {
    /// [`Settings::timeout`](crate::Settings::timeout) passed.
    Time,
    /// [`Monitor::interrupt`](crate::Monitor::interrupt) was called.
    Interrupted,
    /// [`Settings::max_memory`](crate::Settings::max_memory), or that of a batch, was passed.
    Memory,
    /// The problem is larger than the chosen method takes.
    Size,
    /// A solver or the operating system failed, as they do when memory runs out.
    Resource,
}

/// An [`Error`] that does not know its line or its stage yet.
pub(crate) enum Failure {
    Input(Fault),
    /// An error of a Prolog-style program that it may not have as an answer set program.
    Unordered(Fault),
    NoAnswer(Fault),
    /// A limit of size.
    Limit(String),
    Resource(String),
    /// A limit of time or memory, or an interrupt; the task knows which.
    Stopped,
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Input(fault)
    }
}

impl From<pasp_ground::Error> for Failure {
    fn from(error: pasp_ground::Error) -> Self {
        match error {
            pasp_ground::Error::Input(fault) => Self::Input(fault),
            pasp_ground::Error::Stopped => Self::Stopped,
            pasp_ground::Error::Clingo(_) => Self::Resource(error.to_string()),
        }
    }
}

impl From<pasp_prolog::Error> for Failure {
    fn from(error: pasp_prolog::Error) -> Self {
        match error {
            pasp_prolog::Error::Input(fault) => Self::Input(*fault),
            pasp_prolog::Error::Unordered(fault) => Self::Unordered(*fault),
            pasp_prolog::Error::Limit(reason) => Self::Limit(reason.into()),
            pasp_prolog::Error::Stopped => Self::Stopped,
        }
    }
}

impl From<pasp_compile::Error> for Failure {
    fn from(error: pasp_compile::Error) -> Self {
        match error {
            pasp_compile::Error::Unsupported(message) => Self::Input(Fault::unlocated(message)),
            pasp_compile::Error::Stopped => Self::Stopped,
            pasp_compile::Error::Exhausted(reason) => Self::Limit(reason),
            pasp_compile::Error::Failed(reason) => Self::Resource(reason),
        }
    }
}

impl From<pasp_optimize::Error> for Failure {
    fn from(error: pasp_optimize::Error) -> Self {
        match error {
            pasp_optimize::Error::Stopped => Self::Stopped,
            pasp_optimize::Error::Solver(_) => Self::Resource(error.to_string()),
        }
    }
}

/// Fails with `message` unless an option `is_valid`.
pub(crate) fn require(is_valid: bool, message: impl Into<String>) -> Result<(), Failure> {
    if is_valid {
        Ok(())
    } else {
        Err(Fault::unlocated(message).into())
    }
}
