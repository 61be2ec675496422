//! Exit statuses, and the errors that lead to them.

use std::io::Write;

/// The problem was answered.
pub const ANSWERED: u8 = 0;
/// The problem has no answer.
pub const NO_ANSWER: u8 = 1;
/// The input or the usage is bad.
pub const BAD_INPUT: u8 = 2;
/// A limit was reached.
pub const LIMIT: u8 = 3;

/// Why a command fails.
pub struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    pub fn new(status: u8, message: impl ToString) -> Self {
        Self {
            status,
            message: message.to_string(),
        }
    }
}

impl From<pasp::Error> for Failure {
    fn from(error: pasp::Error) -> Self {
        match error {
            pasp::Error::NoAnswer(_) => Self::new(NO_ANSWER, error),
            pasp::Error::Limit { .. } => Self::new(LIMIT, error),
            _ => Self::new(BAD_INPUT, error),
        }
    }
}

/// Writes a line to standard error, which may be closed.
pub fn say(line: std::fmt::Arguments) {
    _ = writeln!(std::io::stderr(), "{line}");
}
