//! Text to statements with spans, and statements to one small [`core`] that knows no dialect.
//!
//! A program passes through these steps:
//!
//! 1. [`Sources`] decodes the bytes of a file and keeps its text for messages.
//! 2. The lexer and the parser give the statements of the [`ast`], as they were written. The files of
//!    ProbLog and cplint have a reader of their own, in [`prolog`].
//! 3. A [`Document`] gathers the statements of all files, and follows `#include` and `#program`.
//! 4. [`lower`] turns every dialect into the [`core`]: clingo's rules, random choices, and mentions
//!    of the atoms that a task asks about.
//!
//! Beside that, [`data`] reads interpretations, [`annotated`] reads the language of histograms, and
//! [`rewrite`] writes a program back with new probabilities.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

pub mod annotated;
pub mod ast;
mod constants;
pub mod continuous;
pub mod core;
mod cplint;
pub mod data;
mod decode;
mod diagnostic;
mod instances;
mod lexer;
mod limits;
mod lines;
mod load;
mod lower;
mod number;
mod parser;
mod print;
mod probability;
pub mod prolog;
pub mod rewrite;
mod source;
mod style;
mod term;
mod visit;
mod vocabulary;

pub use diagnostic::{Diagnostic, Fault, Location};
pub use instances::{Binding, Fresh, distinct_variables};
pub use lexer::Dialect;
pub use limits::Limits;
pub use lines::Lines;
pub use load::Document;
pub use lower::{OpenMeans, lower};
pub use number::Number;
pub use parser::{parse_comparison, parse_conjunction, parse_expression};
pub use print::{Body, Conjunction, Joined};
pub use source::{FileId, Sources, Span, Spanned};
pub use term::{BinaryOp, Signature, Term, UnaryOp};
pub use visit::Place;
pub use vocabulary::Vocabulary;

/// The result of reading or checking text.
pub type Result<T> = std::result::Result<T, Fault>;
