//! The files of ProbLog and cplint, read as Prolog reads them.
//!
//! The statements are those of the [`ast`](crate::ast), but their terms are data:
//!
//! - An operator is a function like any other, so `2-1` is `Func("-", [2, 1])`.
//! - A list is one function named [`LIST`], whose last argument is its tail. So a long list is
//!   wide and not deep. The empty list is the constant [`NIL`].
//! - A [`Term::Real`] is a float, also where its value is whole.
//! - Each literal of a body is a positive atom that holds one goal, which may be `\+ a` or `a ; b`.
//!
//! Whatever belongs to answer set programming, such as braces or `..`, is an error here. The
//! [`Document`](crate::Document) then hands the whole program to the other parser.

mod clause;
mod directive;
mod file;
mod goals;
mod operators;
pub(crate) mod print;
mod reader;
mod token;
mod written;

pub(crate) use file::read_file;
pub use file::read_library;
pub(crate) use goals::goals_of;
pub use goals::{is_meta_argument, is_module};
pub(crate) use operators::Operators;
pub(crate) use reader::{ARGUMENT, CLAUSE, Reader};
pub(crate) use written::clingo_instance;

use crate::{Fault, Term};

/// The name of a list that has items.
pub const LIST: &str = "[|]";
/// The empty list.
pub const NIL: &str = "[]";
/// The name of a goal that is an error once it is reached. Its argument is the message.
pub const REFUSAL: &str = "$refuse";
/// The name of the goal `(Value, Wanted)`, which tests the second argument of `evidence/2`.
pub const IS_TRUTH: &str = "$is_truth";

/// What the directives of a Prolog-style program say, and what was noticed while reading it.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// Whether it is written for cplint, whose arithmetic is SWI-Prolog's and not ProbLog's.
    pub is_cplint: bool,
    /// The names and arities of the predicates that are meant to be false where they lack clauses.
    pub dynamic: Vec<(String, usize)>,
    /// Whether all predicates are meant so.
    pub unknown_fails: bool,
    /// The libraries that it loads and that pasp does not have.
    pub missing_libraries: Vec<String>,
    /// Arguments such as `T+1`, whose author may expect them to be evaluated.
    pub unevaluated: Vec<Fault>,
    /// What else the user should know.
    pub(crate) warnings: Vec<Fault>,
    /// Whether something is valid Prolog, but more likely meant for clingo: a pool, say.
    pub(crate) is_doubtful: bool,
}

/// The items of a list that ends in `[]`.
fn list_items(term: &Term) -> Option<&[Term]> {
    match term.parts()? {
        (NIL, []) => Some(&[]),
        (LIST, [items @ .., tail]) if tail.as_name() == Some(NIL) => Some(items),
        _ => None,
    }
}

/// A goal that fails the task with `message` once it is reached.
fn refusal(message: String) -> Term {
    Term::func(REFUSAL, vec![Term::Str(message)])
}
