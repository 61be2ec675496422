//! Resolution, depth first and from left to right, with all stacks on the heap.
//!
//! The goals that remain form a chain of [`Frame`]s. A [`ChoicePoint`] records a state to go back
//! to and what to try there. Beside the bindings, a derivation gathers *conditions*: the literals
//! that must hold in a world for it to be a proof there. What is certain adds none.
//!
//! [`tabling`] explains how calls are shared and recursion ends.

mod choose;
mod collect;
mod control;
mod limits;
mod resolve;
mod tabling;

use pasp_program::Lit;
use pasp_syntax::{Fault, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use choose::Instance;
pub(crate) use control::Control;
pub(crate) use tabling::{Answer, TableId};

use crate::builtins::{Call, Problem};
use crate::database::{Candidates, Database, Origin, Procedure};
use crate::graph::{Graph, Node};
use crate::terms::{Cell, Functor, Heap, Mark};
use crate::{Error, Options, Result};
use choose::Instances;
use limits::Usage;
use tabling::{Purpose, Tables};

/// Which solutions of a goal matter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Each answer once, in any order.
    Answers,
    /// One for each proof, in Prolog's order, as `findall` needs them.
    Proofs,
    /// The first in Prolog's order, since a cut follows. There may be no last.
    Ordered,
}

/// What a goal has from the clause that it stands in.
#[derive(Clone, Copy)]
struct Context {
    /// The table whose answer is being derived.
    table: TableId,
    origin: Origin,
    /// How many choice points a cut leaves, or [`Context::LOST`].
    barrier: u32,
    /// How many conditions there were when the clause was entered.
    conditions: u32,
    mode: Mode,
}

impl Context {
    /// The barrier of a goal that had to wait, while its alternatives were tried.
    const LOST: u32 = u32::MAX;
}

/// A goal, and what follows it.
#[derive(Clone, Copy)]
struct Frame {
    goal: Cell,
    /// The index of the next frame, or [`Frame::LAST`].
    next: u32,
    context: Context,
}

impl Frame {
    const LAST: u32 = u32::MAX;

    /// Another goal in the same place.
    fn with(self, goal: Cell) -> Self {
        Self { goal, ..self }
    }
}

/// The goal to run next, or none if the derivation has failed.
type Next = Option<Frame>;

/// What to try for a frame after a failure.
#[derive(Clone, Copy)]
enum Alternative {
    /// Its goal.
    Goal,
    /// More clauses of a predicate.
    Clauses(u32, Candidates),
    /// More answers of a table.
    Answers { table: TableId, next: u32, end: u32 },
    /// More integers for its goal, which is a variable.
    Integers { next: i64, last: i64 },
    /// The clauses of a new table are used up, and its caller can go on.
    Completion(Purpose),
}

struct ChoicePoint {
    alternative: Alternative,
    frame: Frame,
    heap: Mark,
    frames: u32,
    conditions: u32,
}

pub(crate) struct Engine<'a> {
    pub database: Database<'a>,
    pub heap: Heap,
    pub graph: Graph,
    pub tables: Tables,
    pub instances: Instances,
    /// The nodes that were negated within their own derivation.
    pub negative_cycles: Vec<Node>,
    pub warnings: Vec<Fault>,
    /// The first call of each undefined predicate that may be a slip.
    pub unknown: Vec<(Functor, Origin)>,
    pub options: Options<'a>,
    frames: Vec<Frame>,
    choice_points: Vec<ChoicePoint>,
    conditions: Vec<Lit>,
    usage: Usage,
    /// For the table of each `findall`, that of its possible results.
    lists: FxHashMap<TableId, TableId>,
    /// The undefined predicates that have been called.
    undefined: FxHashSet<Functor>,
}

impl<'a> Engine<'a> {
    pub fn new(database: Database<'a>, heap: Heap, options: Options<'a>) -> Self {
        Self {
            usage: Usage::new(database.predicates.len()),
            database,
            heap,
            graph: Graph::default(),
            tables: Tables::default(),
            instances: Instances::default(),
            negative_cycles: Vec::new(),
            warnings: Vec::new(),
            unknown: Vec::new(),
            options,
            frames: Vec::new(),
            choice_points: Vec::new(),
            conditions: Vec::new(),
            lists: FxHashMap::default(),
            undefined: FxHashSet::default(),
        }
    }

    /// Runs until no alternative is left.
    fn run(&mut self, mut next: Next) -> Result<()> {
        loop {
            let frame = match next {
                Some(frame) => {
                    next = self.step(frame)?;
                    frame
                }
                None => {
                    let Some(point) = self.choice_points.pop() else {
                        return Ok(());
                    };
                    next = self.retry(&point)?;
                    point.frame
                }
            };
            if self.heap.met_cycle {
                return Err(self.error(frame, "a variable would be bound to a term that holds it"));
            }
            self.count_step(frame.context)?;
        }
    }

    fn step(&mut self, frame: Frame) -> Result<Next> {
        let frame = frame.with(self.heap.resolve(frame.goal));
        let Some(functor) = self.heap.functor(frame.goal) else {
            return Err(self.not_a_goal(frame));
        };

        match self.database.procedure(functor) {
            Procedure::Predicate(index) => self.call_predicate(index, frame),
            Procedure::Control(control) => self.control(control, frame),
            Procedure::Builtin(builtin) => {
                if builtin.sees_unbound {
                    self.note_unbound(frame.goal, frame.context);
                }
                let mut call = Call {
                    heap: &mut self.heap,
                    goal: frame.goal,
                    is_cplint: self.database.declarations.is_cplint,
                };
                match (builtin.run)(&mut call) {
                    Ok(holds) => Ok(self.proceed_if(holds, frame)),
                    Err(problem) => Err(self.located(problem, frame)),
                }
            }
            Procedure::Undefined => self.call_undefined(functor, frame),
        }
    }

    /// Goes back to the state of `point`, and tries its alternative.
    fn retry(&mut self, point: &ChoicePoint) -> Result<Next> {
        self.heap.restore(point.heap);
        self.frames.truncate(point.frames as usize);
        self.conditions.truncate(point.conditions as usize);

        let frame = point.frame;
        Ok(match point.alternative {
            Alternative::Goal => Some(frame),
            Alternative::Clauses(predicate, rest) => self.try_clauses(predicate, rest, frame),
            Alternative::Answers { table, next, end } => self.try_answers(table, next..end, frame),
            Alternative::Integers { next, last } => self.try_integers(next, last, frame),
            Alternative::Completion(purpose) => return self.complete(purpose, frame),
        })
    }

    /// What follows `frame`, if its goal `holds`.
    fn proceed_if(&self, holds: bool, frame: Frame) -> Next {
        holds.then(|| self.frames[frame.next as usize])
    }

    /// Stores a frame, and returns its index.
    fn push_frame(&mut self, frame: Frame) -> u32 {
        self.frames.push(frame);
        self.frames.len() as u32 - 1
    }

    fn push_choice(&mut self, alternative: Alternative, frame: Frame) {
        self.push_choice_at(self.heap.mark(), alternative, frame);
    }

    /// As [`Engine::push_choice`], going back to an earlier state of the `heap`.
    fn push_choice_at(&mut self, heap: Mark, alternative: Alternative, frame: Frame) {
        self.choice_points.push(ChoicePoint {
            alternative,
            frame,
            heap,
            frames: self.frames.len() as u32,
            conditions: self.conditions.len() as u32,
        });
    }

    /// `context` for a goal whose cuts reach no further than itself.
    fn enclosed(&self, context: Context) -> Context {
        Context {
            barrier: self.choice_points.len() as u32,
            conditions: self.conditions.len() as u32,
            ..context
        }
    }

    /// Makes `node` a condition of the derivation.
    fn require(&mut self, node: Node) {
        if !self.graph.is_certain(node) {
            self.conditions.push(Lit::new(node, true));
        }
    }

    fn span(&self, frame: Frame) -> Span {
        self.database.span(frame.context.origin)
    }

    fn error(&self, frame: Frame, message: impl Into<String>) -> Error {
        Fault::new(self.span(frame), message).into()
    }

    /// The error for a `fault` that another order of the goals might not have.
    pub fn unordered(&self, fault: Fault) -> Error {
        if self.database.is_portable {
            Error::Unordered(Box::new(fault))
        } else {
            fault.into()
        }
    }

    /// Gives the `problem` of a built-in its place.
    fn located(&self, problem: Problem, frame: Frame) -> Error {
        let functor = self.heap.functor(frame.goal).expect("a goal has a functor");
        let name = self.heap.store.name(functor).trim_start_matches('$');
        let arity = self.heap.store.arity(functor);
        let fault = |message: String| Fault::new(self.span(frame), message).on(name);
        match problem {
            Problem::Unbound => {
                let fault = fault(format!(
                    "`{name}/{arity}` is reached with an unbound variable"
                ));
                self.unordered(fault.help("goals run from left to right, so bind it before"))
            }
            Problem::Undefined(message) => self.unordered(fault(message)),
            Problem::Argument(message) => fault(format!("`{name}/{arity}` {message}")).into(),
            Problem::Refused(message) => self.error(frame, message),
        }
    }

    fn not_a_goal(&mut self, frame: Frame) -> Error {
        if self.heap.is_variable(frame.goal) {
            return self.error(frame, "a goal is an unbound variable");
        }
        let goal = self.heap.spelled(frame.goal);
        self.error(frame, format!("`{goal}` is not a goal"))
    }
}
