//! Text to statements with spans, and statements to one small [`core`] that knows no dialect.
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

pub mod annotated;
pub mod ast;
pub mod core;
pub mod data;
mod decode;
mod diagnostic;
mod lexer;
mod load;
mod lower;
mod number;
mod parser;
mod print;
pub mod rewrite;
mod source;
mod term;
mod visit;

pub use diagnostic::{Diagnostic, Fault, Location};
pub use lexer::Dialect;
pub use load::Document;
pub use lower::{Fresh, OpenMeans, Vocabulary, distinct_variables, lower};
pub use number::Number;
pub use parser::{parse_comparison, parse_conjunction, parse_expression};
pub use print::{Body, Joined};
pub use source::{FileId, Sources, Span};
pub use term::{BinaryOp, Signature, Term, UnaryOp};
pub use visit::Place;

/// The result of reading or checking text.
pub type Result<T> = std::result::Result<T, Fault>;
