//! Prolog-style programs to a ground [`Program`](pasp_program::Program), by tabled resolution.
//!
//! Goals run from the queries down and from left to right, as in Prolog. But no world has been drawn
//! yet, so every random choice, and every negation of something uncertain, is taken as possibly
//! true. Each becomes a *condition* of the derivation that passes it, and each derivation of a
//! tabled goal becomes a ground rule.
//!
//! | Module | Job |
//! |---|---|
//! | [`terms`] | Hash-consed terms, and the heap on which they are unified |
//! | [`database`] | The clauses, their indexes, and what is known of them beforehand |
//! | [`builtins`] | The built-in predicates that have at most one solution |
//! | [`engine`] | Resolution, tabling, negation, the cut and `findall` |
//! | [`roots`] | Which goals are asked |
//! | [`graph`] | The ground rules as they are found, and their simplification |
//! | [`assemble`] | What the roots depend on, as a ground program |
//!
//! This crate is internal to pasp; the stable interface is the `pasp` crate.

mod assemble;
mod builtins;
mod config;
mod database;
mod engine;
mod graph;
mod roots;
mod terms;

use pasp_program::Grounding;
use pasp_syntax::core::Core;
use pasp_syntax::{Fault, Vocabulary};

pub use config::Config;

use database::Database;
use engine::Engine;
use roots::Roots;
use terms::Heap;

/// What to ground, and how.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Whether all predicates are wanted, and not just what the mentioned atoms depend on.
    pub wants_everything: bool,
    /// Whether to make closures linear, and to share the atoms of different calls. Neither changes
    /// an answer.
    pub takes_shortcuts: bool,
    /// The limits.
    pub config: &'a Config,
    /// Is asked now and then whether to give up.
    pub stop: &'a dyn Fn() -> bool,
    /// Is told now and then which predicate grows, so that the caller can name it at a limit.
    pub note_growth: &'a dyn Fn(String),
}

/// Why grounding failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The program is at fault.
    #[error("the program cannot be grounded: {0:?}")]
    Input(Box<Fault>),
    /// The program has no meaning from left to right, but may have one as an answer set program: it
    /// reaches a choice with an unbound variable, say, and uses no built-in that only Prolog has.
    #[error("the program cannot be grounded from left to right: {0:?}")]
    Unordered(Box<Fault>),
    /// A limit of the [`Config`] was reached, for the reason given.
    #[error("{0}")]
    Limit(Box<str>),
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Input(Box::new(fault))
    }
}

type Result<T> = std::result::Result<T, Error>;

/// Grounds `core`, which must be that of a Prolog-style program with this `vocabulary`.
pub fn ground(core: &Core, vocabulary: &Vocabulary, options: Options) -> Result<Grounding> {
    let style = core.prolog.as_ref().expect("the program is Prolog-style");
    let mut heap = Heap::default();
    let database = Database::new(core, style, &mut heap.store, options.takes_shortcuts)?;
    let mut engine = Engine::new(database, heap, options);

    let roots = Roots::find(&mut engine, core, style)?;
    for &(functor, origin) in &engine.unknown {
        let predicate = engine.heap.store.signature(functor);
        let span = engine.database.span(origin);
        engine
            .warnings
            .push(vocabulary.unknown(predicate, span, ", so it is false"));
    }

    let mut grounding = assemble::assemble(engine, core, roots)?;
    grounding.intervene()?;
    grounding.warnings.splice(0..0, core.warnings.clone());
    Ok(grounding)
}
