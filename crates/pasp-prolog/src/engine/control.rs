//! The built-ins that steer resolution.
//!
//! A cut drops alternatives in all worlds at once. That is right only if the solution that it
//! commits to is one in all worlds, so a cut is refused where that solution has conditions.

use pasp_syntax::Fault;

use super::tabling::{Kind, Purpose};
use super::{Alternative, Context, Engine, Frame, Mode, Next};
use crate::Result;
use crate::builtins::{Call, Problem};
use crate::database::{Author, Procedure};
use crate::terms::{Cell, Functor, Id, Store};

/// `call/N` exists up to this arity.
const MOST_CALL_ARGUMENTS: usize = 9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Control {
    And,
    Or,
    /// `If -> Then`, without an else.
    If,
    Not,
    Cut,
    /// The cut after the condition of an if-then-else.
    Commit,
    /// Runs a goal that a cut follows.
    Ordered,
    Call,
    Between,
    /// `findall/3`.
    FindAll,
    /// As `findall/3`, with each answer once.
    FindDistinct,
    /// Lists the first arguments of the clauses for a goal.
    Labels,
    Choose,
    Answer,
}

impl Control {
    /// Each with its name and arity.
    pub fn all() -> impl Iterator<Item = (&'static str, usize, Self)> {
        let fixed = [
            (",", 2, Self::And),
            (";", 2, Self::Or),
            ("->", 2, Self::If),
            ("\\+", 1, Self::Not),
            ("not", 1, Self::Not),
            ("!", 0, Self::Cut),
            ("$commit", 0, Self::Commit),
            ("$ordered", 1, Self::Ordered),
            ("between", 3, Self::Between),
            ("findall", 3, Self::FindAll),
            ("all_or_none", 3, Self::FindDistinct),
            ("$labels", 2, Self::Labels),
            ("$choose", 4, Self::Choose),
            ("$answer", 1, Self::Answer),
        ];
        let calls = (1..=MOST_CALL_ARGUMENTS).map(|arity| ("call", arity, Self::Call));
        fixed.into_iter().chain(calls)
    }

    /// Whether `goal`, which is one of these, may have endless solutions that its parts do not show.
    pub fn is_opaque(self, store: &Store, goal: Id) -> bool {
        match self {
            Self::Call => store.arguments(goal).len() > 1,
            Self::Between => store.parts(store.arguments(goal)[1]).is_some(),
            _ => false,
        }
    }
}

impl Engine<'_> {
    pub(super) fn control(&mut self, control: Control, frame: Frame) -> Result<Next> {
        let argument = |position: usize| self.heap.argument(frame.goal, position);
        Ok(match control {
            Control::And => {
                let goal = argument(0);
                let next = self.push_frame(frame.with(argument(1)));
                Some(Frame {
                    goal,
                    next,
                    ..frame
                })
            }
            Control::Or if self.heap.functor(argument(0)) == Some(Functor::IF) => {
                self.if_then_else(frame.with(argument(0)), Some(argument(1)))
            }
            Control::Or => {
                let first = argument(0);
                self.push_choice(Alternative::Goal, frame.with(argument(1)));
                Some(frame.with(first))
            }
            Control::If => self.if_then_else(frame, None),
            Control::Not => return self.negate(argument(0), frame),
            Control::Cut | Control::Commit => return self.cut(control, frame),
            Control::Ordered => {
                let mut ordered = frame.with(argument(0));
                ordered.context.mode = Mode::Ordered;
                Some(ordered)
            }
            Control::Call => return self.call(frame),
            Control::Between => return self.between(frame),
            Control::FindAll => return self.find_all(Kind::Proofs, frame),
            Control::FindDistinct => return self.find_all(Kind::Answers, frame),
            Control::Labels => self.labels(frame),
            Control::Choose => return self.choose(frame),
            Control::Answer => {
                self.add_answer(frame);
                None
            }
        })
    }

    /// Runs the goal `Condition -> Then` of `frame`.
    fn if_then_else(&mut self, frame: Frame, otherwise: Option<Cell>) -> Next {
        let condition = self.heap.argument(frame.goal, 0);
        self.note_unbound(condition, frame.context);
        let then = self.push_frame(frame.with(self.heap.argument(frame.goal, 1)));
        let commit = self.push_frame(Frame {
            goal: Cell::Ground(Id::COMMIT),
            next: then,
            context: self.enclosed(frame.context),
        });
        if let Some(otherwise) = otherwise {
            self.push_choice(Alternative::Goal, frame.with(otherwise));
        }

        Some(Frame {
            goal: condition,
            next: commit,
            context: Context {
                mode: Mode::Ordered,
                ..self.enclosed(frame.context)
            },
        })
    }

    fn cut(&mut self, control: Control, frame: Frame) -> Result<Next> {
        let Context {
            barrier,
            conditions,
            ..
        } = frame.context;
        let (what, sign) = match control {
            Control::Cut => ("a cut", "!"),
            _ => ("an if-then-else", "->"),
        };
        let refuse = |why: &str| {
            let fault = Fault::new(self.span(frame), format!("{what} cannot commit to {why}"));
            let help = "state the cases apart, as in `q :- a, b.  q :- \\+ a, c.`";
            Err(fault.on(sign).help(help).into())
        };

        if barrier == Context::LOST {
            return refuse("a goal that depends on the clause itself");
        }
        let drops_something = self.choice_points.len() > barrier as usize;
        if drops_something && self.conditions.len() > conditions as usize {
            return refuse("a goal that holds only in some worlds");
        }
        if control == Control::Cut {
            self.tables.note_unfaithful(frame.context.table);
        }
        self.choice_points.truncate(barrier as usize);
        Ok(self.proceed_if(true, frame))
    }

    fn negate(&mut self, goal: Cell, frame: Frame) -> Result<Next> {
        let pattern = self.heap.freeze(goal);
        let is_ground = self.heap.store.is_ground(pattern);
        if !is_ground {
            self.tables.note_unfaithful(frame.context.table);
        }

        let call = if is_ground && self.is_tabled(pattern) {
            pattern
        } else {
            self.heap
                .store
                .compound(Functor::SOLVE, &[Id::NIL, pattern])
        };
        self.call_table(call, Kind::Answers, Purpose::Negation, frame)
    }

    /// Whether `goal` calls a predicate of the program, and so can name a table.
    pub(super) fn is_tabled(&self, goal: Id) -> bool {
        self.database
            .own_predicate(&self.heap.store, goal)
            .is_some()
    }

    /// `call(Goal, Extra..)`.
    fn call(&mut self, frame: Frame) -> Result<Next> {
        let mut arguments: Vec<Cell> = self.heap.arguments(frame.goal).collect();
        let mut goal = arguments.remove(0);
        if let Some(functor) = self.heap.functor(goal)
            && !arguments.is_empty()
        {
            arguments.splice(0..0, self.heap.arguments(goal));
            let functor = self.heap.store.with_arity(functor, arguments.len());
            goal = self.heap.compound(functor, &arguments);
        }
        Ok(Some(Frame {
            goal,
            next: frame.next,
            context: self.enclosed(frame.context),
        }))
    }

    fn between(&mut self, frame: Frame) -> Result<Next> {
        let mut call = Call {
            heap: &mut self.heap,
            goal: frame.goal,
            is_cplint: self.database.declarations.is_cplint,
        };
        let mut read = || -> std::result::Result<_, Problem> {
            Ok((call.bound(0)?, call.bound(1)?, call.optional_integer(2)?))
        };
        let (first, last, given) = read().map_err(|problem| self.located(problem, frame))?;

        Ok(match given {
            Some(value) => self.proceed_if((first..=last).contains(&value), frame),
            None if first > last => None,
            None => self.try_integers(first, last, frame.with(self.heap.argument(frame.goal, 2))),
        })
    }

    pub(super) fn try_integers(&mut self, value: i64, last: i64, frame: Frame) -> Next {
        if value < last {
            let next = value + 1;
            self.push_choice(Alternative::Integers { next, last }, frame);
        }
        let value = self.heap.integer(value);
        let holds = self.heap.unify(frame.goal, value);
        self.proceed_if(holds, frame)
    }

    /// `$labels(Goal, Labels)`.
    fn labels(&mut self, frame: Frame) -> Next {
        let functor = self.heap.functor(self.heap.argument(frame.goal, 0))?;
        let Procedure::Predicate(index) = self.database.procedure(functor) else {
            // The call that follows reports the predicate.
            let anything = self.heap.variable();
            return self.unify_labels(&[anything], frame);
        };
        let predicate = &self.database.predicates[index as usize];
        let store = &self.heap.store;
        let mut labels: Vec<Cell> = (predicate.clauses.iter())
            .filter(|_| predicate.author == Author::User)
            .map(|clause| store.arguments(clause.head)[0])
            .filter(|&label| store.is_ground(label))
            .map(Cell::Ground)
            .collect();
        labels.sort_by(|&left, &right| self.heap.compare(left, right));
        labels.dedup();
        self.unify_labels(&labels, frame)
    }

    fn unify_labels(&mut self, labels: &[Cell], frame: Frame) -> Next {
        let list = self.heap.list(labels);
        let holds = self.heap.unify(self.heap.argument(frame.goal, 1), list);
        self.proceed_if(holds, frame)
    }

    /// Notes that the solutions of `goal` depend on which of its variables are bound.
    pub(super) fn note_unbound(&mut self, goal: Cell, context: Context) {
        if self.tables.may_become_unfaithful(context.table) && !self.heap.is_ground(goal) {
            self.tables.note_unfaithful(context.table);
        }
    }
}
