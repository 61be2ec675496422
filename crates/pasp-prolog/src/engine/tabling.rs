//! Tabling: SLG resolution (Chen and Warren, 1996) with local scheduling.
//!
//! Calls that differ only in the names of their variables share a *table* of answers. The first
//! such call runs the clauses, and each derivation that succeeds adds an answer and a ground rule
//! for it. The caller gets the answers once the table is *complete*.
//!
//! A call that meets a table which is not complete is in a recursion. It is *suspended*: its
//! remaining goals are kept, and are resumed for each answer that the table has or gets. Tables
//! that wait for each other complete together, when the oldest of them, the *leader*, has run out of
//! clauses and no suspended call has an answer left. Leaders are found as the roots of strongly
//! connected components are in Tarjan's algorithm.
//!
//! A negation never waits. It becomes a condition unless its goal is known to be certain or
//! impossible, so a cycle through negation reaches the ground program as it is.
//!
//! A table is *faithful* if each of its answers holds in just the worlds where a call of that very
//! atom would succeed. It need not be if its derivations asked what is unbound, as `X \== Y`,
//! `\+ p(X)` and the cut do. Only the answers of faithful tables may share atoms.

use std::ops::Range;

use pasp_program::Lit;
use pasp_syntax::Fault;
use rustc_hash::FxHashMap;

use super::{Alternative, Context, Engine, Frame, Mode, Next};
use crate::Result;
use crate::database::Origin;
use crate::graph::{Meaning, Node};
use crate::terms::{Cell, Functor, Id};

pub(crate) type TableId = u32;

/// What a table keeps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Each answer once.
    Answers,
    /// An answer for each proof. Where a call has endless proofs, it gives its answers instead.
    Proofs,
}

/// What a caller wants of a table.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// To go on with each answer.
    Solutions,
    /// To go on if there is none.
    Negation,
    /// To go on with the list of them.
    List,
    /// Nothing: it is the first goal.
    Root,
}

#[derive(Clone, Copy)]
pub(crate) struct Answer {
    pub term: Id,
    pub node: Node,
}

pub(crate) struct Table {
    /// A goal, whose instances are the answers, or `$solve(Template, Goal)`.
    pub call: Id,
    pub answers: Vec<Answer>,
    pub is_faithful: bool,
    pub(super) kind: Kind,
    /// The node of the one answer, where there can be no other.
    only: Option<Node>,
    /// Its place among the tables that are not complete.
    place: Option<u32>,
    /// Whether it was called within itself, if it is one of proofs.
    is_cyclic: bool,
    /// Whether the call has no variables.
    is_ground: bool,
}

impl Table {
    /// Whether its answers are those of a finished search, each once.
    pub fn has_all_answers(&self) -> bool {
        self.kind == Kind::Answers && self.place.is_none()
    }
}

/// A table whose clauses are being run.
struct Generator {
    table: TableId,
    place: u32,
    /// The place of the oldest table that it waits for.
    oldest: u32,
    /// How many suspended calls were ready before it started.
    ready: usize,
}

/// A table that is not complete.
struct Incomplete {
    table: TableId,
    /// The suspended calls of it that have seen all its answers.
    waiting: Vec<Suspended>,
}

/// A call that waits for the answers of a table.
struct Suspended {
    table: TableId,
    /// The list of the call and the goals after it.
    goals: Id,
    contexts: Vec<Context>,
    conditions: Vec<Lit>,
    /// How many answers it has had.
    seen: u32,
}

#[derive(Default)]
pub(crate) struct Tables {
    pub all: Vec<Table>,
    by_call: FxHashMap<(Id, Kind), TableId>,
    nodes: FxHashMap<(TableId, Id), Node>,
    generators: Vec<Generator>,
    incomplete: Vec<Incomplete>,
    /// The suspended calls that have answers to see.
    ready: Vec<Suspended>,
}

impl std::ops::Index<TableId> for Tables {
    type Output = Table;

    fn index(&self, table: TableId) -> &Table {
        &self.all[table as usize]
    }
}

impl Tables {
    pub(super) fn depth(&self) -> usize {
        self.generators.len()
    }

    pub(super) fn may_become_unfaithful(&self, table: TableId) -> bool {
        self[table].is_faithful && !self[table].is_ground
    }

    pub(super) fn note_unfaithful(&mut self, table: TableId) {
        let table = &mut self.all[table as usize];
        table.is_faithful = table.is_ground;
    }

    /// Adds a complete table that no call leads to.
    pub(super) fn add_list(&mut self, call: Id, answers: Vec<Answer>) -> TableId {
        self.all.push(Table {
            call,
            answers,
            is_faithful: false,
            kind: Kind::Proofs,
            only: None,
            place: None,
            is_cyclic: false,
            is_ground: false,
        });
        self.all.len() as TableId - 1
    }

    /// Notes that the current generator cannot complete before the table at `place`.
    fn wait_for(&mut self, place: u32) {
        let current = self.generators.last_mut().expect("a table is incomplete");
        current.oldest = current.oldest.min(place);
    }

    /// Completes the tables from `place` on.
    fn complete_from(&mut self, place: u32) {
        let members = &self.incomplete[place as usize..];
        let are_faithful = members.iter().all(|own| self[own.table].is_faithful);
        for Incomplete { table, .. } in self.incomplete.drain(place as usize..) {
            let table = &mut self.all[table as usize];
            table.place = None;
            table.is_faithful = are_faithful || table.is_ground;
        }
    }

    /// Forgets the tables that an error has left incomplete. No complete one depends on them.
    fn abandon(&mut self) {
        for Incomplete { table, .. } in self.incomplete.drain(..) {
            let table = &mut self.all[table as usize];
            self.by_call.remove(&(table.call, table.kind));
            table.answers = Vec::new();
        }
        self.generators.clear();
        self.ready.clear();
    }
}

impl Engine<'_> {
    /// The complete table of `goal`. Errors without a better place are located at `origin`.
    pub fn solve(&mut self, goal: Id, origin: Origin) -> Result<TableId> {
        if self.is_tabled(goal) {
            self.solve_call(goal, origin)
        } else {
            self.solve_for(goal, goal, origin)
        }
    }

    /// The complete table of the instances of `template` for which `goal` holds.
    pub fn solve_for(&mut self, template: Id, goal: Id, origin: Origin) -> Result<TableId> {
        let call = self.heap.store.compound(Functor::SOLVE, &[template, goal]);
        self.solve_call(call, origin)
    }

    fn solve_call(&mut self, call: Id, origin: Origin) -> Result<TableId> {
        let start = self.heap.mark();
        let goal = self.heap.thaw(call);
        let call = self.heap.freeze(goal);
        let context = Context {
            table: 0,
            origin,
            barrier: 0,
            conditions: 0,
            mode: Mode::Answers,
        };
        let next = Frame::LAST;
        let frame = Frame {
            goal,
            next,
            context,
        };

        let first = self.call_table(call, Kind::Answers, Purpose::Root, frame);
        let outcome = first.and_then(|first| self.run(first));

        self.tables.abandon();
        self.choice_points.clear();
        self.frames.clear();
        self.conditions.clear();
        self.heap.restore(start);
        self.heap.met_cycle = false;
        outcome.map(|()| self.tables.by_call[&(call, Kind::Answers)])
    }

    /// Uses the table of `call` for the goal of `frame`. If there is none, it is filled first.
    pub(super) fn call_table(
        &mut self,
        call: Id,
        kind: Kind,
        purpose: Purpose,
        frame: Frame,
    ) -> Result<Next> {
        let table = self.tables.all.len() as TableId;
        let known = *self.tables.by_call.entry((call, kind)).or_insert(table);
        if known != table {
            return self.consume(known, purpose, frame);
        }

        self.push_choice(Alternative::Completion(purpose), frame);
        let predicate = self.database.own_predicate(&self.heap.store, call);
        let whole = self.heap.thaw(call);
        let (template, goal) = match predicate {
            Some(_) => (whole, whole),
            None => (self.heap.argument(whole, 0), self.heap.argument(whole, 1)),
        };
        self.add_table(call, kind, matches!(template, Cell::Ground(_)));

        let context = Context {
            table,
            mode: match kind {
                Kind::Answers => Mode::Answers,
                Kind::Proofs => Mode::Proofs,
            },
            ..self.enclosed(frame.context)
        };
        let answer = Frame {
            goal: self.heap.compound(Functor::ANSWER, &[template]),
            next: Frame::LAST,
            context,
        };
        let next = self.push_frame(answer);
        let first = Frame {
            goal,
            next,
            context,
        };
        Ok(match predicate {
            Some(index) => {
                self.count_growth(index as u32);
                self.resolve(index as u32, first)
            }
            None => Some(first),
        })
    }

    fn add_table(&mut self, call: Id, kind: Kind, has_one_answer: bool) {
        let table = self.tables.all.len() as TableId;
        let place = self.tables.incomplete.len() as u32;
        let has_node = has_one_answer && kind == Kind::Answers;
        self.tables.all.push(Table {
            call,
            answers: Vec::new(),
            is_faithful: true,
            kind,
            only: has_node.then(|| self.graph.add_node(Meaning::Derived)),
            place: Some(place),
            is_cyclic: false,
            is_ground: self.heap.store.is_ground(call),
        });
        self.tables.incomplete.push(Incomplete {
            table,
            waiting: Vec::new(),
        });
        self.tables.generators.push(Generator {
            table,
            place,
            oldest: place,
            ready: self.tables.ready.len(),
        });
    }

    /// `$answer(Template)`, which ends each derivation for a table.
    pub(super) fn add_answer(&mut self, frame: Frame) {
        let Context { table, barrier, .. } = frame.context;
        let term = self.heap.freeze(self.heap.argument(frame.goal, 0));
        if !self.heap.store.is_ground(term) {
            self.tables.note_unfaithful(table);
        }
        let Table {
            call, kind, only, ..
        } = self.tables[table];
        let predicate = self.database.own_predicate(&self.heap.store, call);
        if predicate.is_some() && self.database.interventions.get(&term) == Some(&false) {
            return;
        }

        let conditions = &self.conditions[frame.context.conditions as usize..];
        let unused = Node::at(self.graph.node_count());
        let (node, is_new) = match (kind, only) {
            (Kind::Proofs, _) => (self.graph.conjunction(conditions), true),
            (_, Some(node)) => (node, self.tables[table].answers.is_empty()),
            (_, None) => {
                let node = *self.tables.nodes.entry((table, term)).or_insert(unused);
                if node == unused {
                    self.graph.add_node(Meaning::Derived);
                }
                (node, node == unused)
            }
        };
        if kind == Kind::Answers {
            self.graph.add_rule(node, conditions);
        }

        // Nothing can be added to the one answer once it is certain.
        if only.is_some() && conditions.is_empty() && barrier != Context::LOST {
            self.choice_points.truncate(barrier as usize);
        }
        if is_new {
            let own = &mut self.tables.all[table as usize];
            own.answers.push(Answer { term, node });
            let place = own.place.expect("a complete table gets no answer");
            let waiting = &mut self.tables.incomplete[place as usize].waiting;
            self.tables.ready.append(waiting);
            self.count_answer(predicate);
        }
    }

    /// Goes on after the newest generator has run out of clauses, or a resumed call of answers.
    pub(super) fn complete(&mut self, purpose: Purpose, caller: Frame) -> Result<Next> {
        let generator = self
            .tables
            .generators
            .last()
            .expect("a generator is running");
        let &Generator {
            table,
            place,
            oldest,
            ready,
        } = generator;
        let is_leader = oldest == place;
        if is_leader && self.tables.ready.len() > ready {
            self.push_choice(Alternative::Completion(purpose), caller);
            return Ok(self.resume());
        }

        self.tables.generators.pop();
        if is_leader {
            self.tables.complete_from(place);
        } else {
            self.tables.wait_for(oldest);
        }
        self.consume(table, purpose, caller)
    }

    fn consume(&mut self, table: TableId, purpose: Purpose, frame: Frame) -> Result<Next> {
        let own = &self.tables[table];
        let is_certain = own.only.is_some_and(|node| self.graph.is_certain(node));
        let count = own.answers.len() as u32;
        match (purpose, own.place.filter(|_| !is_certain)) {
            (Purpose::Root, _) => Ok(None),
            (Purpose::Negation, place) => {
                let node = own.only.expect("a negation has one answer");
                if let Some(place) = place {
                    self.tables.wait_for(place);
                    self.negative_cycles.push(node);
                }
                if place.is_some() || count > 0 {
                    self.conditions.push(Lit::new(node, false));
                }
                Ok(self.proceed_if(!is_certain, frame))
            }
            (Purpose::List, None) => self.collect(table, frame),
            (Purpose::List, Some(_)) => Err(self.recursion_through_list(frame)),
            (Purpose::Solutions, None) if own.is_cyclic => {
                self.call_table(own.call, Kind::Answers, purpose, frame)
            }
            (Purpose::Solutions, None) => {
                if !own.is_faithful {
                    self.tables.note_unfaithful(frame.context.table);
                }
                Ok(self.try_answers(table, 0..count, frame))
            }
            (Purpose::Solutions, Some(place)) if own.kind == Kind::Proofs => {
                self.give_up_proofs(place, frame).map(|()| None)
            }
            (Purpose::Solutions, Some(place)) => {
                self.suspend(table, place, frame);
                Ok(None)
            }
        }
    }

    /// Marks the tables of proofs from `place` on, which form a cycle.
    fn give_up_proofs(&mut self, place: u32, frame: Frame) -> Result<()> {
        for position in place as usize..self.tables.incomplete.len() {
            let table = self.tables.incomplete[position].table;
            if self.tables[table].kind != Kind::Proofs || !self.is_tabled(self.tables[table].call) {
                return Err(self.recursion_through_list(frame));
            }
            self.tables.all[table as usize].is_cyclic = true;
        }
        Ok(())
    }

    fn recursion_through_list(&self, frame: Frame) -> crate::Error {
        let message = "the goal of a `findall` depends on that `findall` itself";
        Fault::new(self.span(frame), message).on("findall").into()
    }

    /// Goes on with the first of some answers that unifies, and leaves the others for later.
    pub(super) fn try_answers(
        &mut self,
        table: TableId,
        answers: Range<u32>,
        frame: Frame,
    ) -> Next {
        let Range { start, end } = answers;
        let &Answer { term, node } =
            self.tables[table].answers[..end as usize].get(start as usize)?;
        if start + 1 < end {
            let next = start + 1;
            self.push_choice(Alternative::Answers { table, next, end }, frame);
        }

        self.heap.rename();
        let holds = self.tables[table].is_ground || self.heap.unify_pattern(term, frame.goal);
        self.require(node);
        self.proceed_if(holds, frame)
    }

    fn suspend(&mut self, table: TableId, place: u32, call: Frame) {
        let following = |frame: &Frame| self.frames.get(frame.next as usize).copied();
        let frames: Vec<Frame> = std::iter::successors(Some(call), following).collect();
        let goals: Vec<Cell> = frames.iter().map(|frame| frame.goal).collect();
        let goals = self.heap.list(&goals);
        let first_condition = frames[frames.len() - 1].context.conditions as usize;

        let suspended = Suspended {
            table,
            goals: self.heap.freeze(goals),
            contexts: frames.iter().map(|frame| frame.context).collect(),
            conditions: self.conditions[first_condition..].to_vec(),
            seen: 0,
        };
        self.tables.wait_for(place);
        if self.tables[table].answers.is_empty() {
            self.tables.incomplete[place as usize]
                .waiting
                .push(suspended);
        } else {
            self.tables.ready.push(suspended);
        }
    }

    /// Gives a suspended call the answers that it has not seen.
    fn resume(&mut self) -> Next {
        let mut suspended = self.tables.ready.pop().expect("a call is ready");
        let list = self.heap.thaw(suspended.goals);
        let (goals, _) = self.heap.items(list);
        let mut next = Frame::LAST;
        for (&goal, &context) in goals.iter().zip(&suspended.contexts).rev() {
            let context = Context {
                barrier: Context::LOST,
                ..self.enclosed(context)
            };
            next = self.push_frame(Frame {
                goal,
                next,
                context,
            });
        }
        self.conditions.extend(&suspended.conditions);

        let table = suspended.table;
        let unseen = suspended.seen..self.tables[table].answers.len() as u32;
        suspended.seen = unseen.end;
        let place = self.tables[table].place.expect("its table is incomplete");
        self.tables.incomplete[place as usize]
            .waiting
            .push(suspended);
        self.try_answers(table, unseen, self.frames[next as usize])
    }
}
