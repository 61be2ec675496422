//! `findall`, also over goals that hold only in some worlds.
//!
//! The solutions are found once, each with its node. A world's list has those whose nodes hold in
//! it, so `findall` has a solution for each sublist, under the condition that it is that world's.
//!
//! The sublists are built from the last item to the first. Equal ones merge, so that counting n
//! uncertain solutions takes n² rules and not 2ⁿ. A sublist remembers what it has assumed of a node,
//! or of a choice, that is still to come, and so is never extended by a contradiction to that.

use pasp_program::Lit;
use rustc_hash::FxHashMap;

use super::tabling::{Kind, Purpose};
use super::{Answer, Engine, Frame, Next, TableId};
use crate::graph::{Graph, Meaning, Node};
use crate::terms::{Cell, Functor, Id};
use crate::{Error, Result};

/// The items from some place on that a set of worlds has.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sublist {
    list: Id,
    /// What holds in those worlds, as far as it bears on the earlier items.
    assumed: Vec<Lit>,
}

/// The first item that each node, and each choice, bears on.
#[derive(Default)]
struct FirstUses {
    nodes: FxHashMap<Node, usize>,
    choices: FxHashMap<u32, usize>,
}

impl FirstUses {
    fn of(graph: &Graph, items: &[Answer]) -> Self {
        let mut uses = Self::default();
        for (position, item) in items.iter().enumerate() {
            uses.nodes.entry(item.node).or_insert(position);
            if let Some(outcome) = graph.needed_outcome(item.node) {
                uses.choices.entry(outcome.instance).or_insert(position);
            }
        }
        uses
    }

    /// Whether `lit` bears on an item before `position`.
    fn matters_before(&self, graph: &Graph, lit: Lit, position: usize) -> bool {
        let outcome = graph
            .needed_outcome(lit.atom())
            .filter(|_| lit.is_positive());
        self.nodes[&lit.atom()] < position
            || outcome.is_some_and(|own| self.choices[&own.instance] < position)
    }
}

/// Whether `node` holds where `assumed` does, if that follows at sight.
fn known_truth(graph: &Graph, assumed: &[Lit], node: Node) -> Option<bool> {
    if graph.is_certain(node) {
        return Some(true);
    }
    let own = graph.needed_outcome(node);
    assumed.iter().find_map(|lit| {
        let outcomes = own.zip(graph.needed_outcome(lit.atom()));
        let excludes =
            outcomes.is_some_and(|(own, other)| own.instance == other.instance && own != other);
        if lit.atom() == node {
            Some(lit.is_positive())
        } else {
            (lit.is_positive() && excludes).then_some(false)
        }
    })
}

impl Engine<'_> {
    /// `findall(Template, Goal, List)`, where `kind` tells whether equal solutions count apart.
    pub(super) fn find_all(&mut self, kind: Kind, frame: Frame) -> Result<Next> {
        let parts = [0, 1].map(|position| self.heap.argument(frame.goal, position));
        let search = self.heap.compound(Functor::SOLVE, &parts);
        self.note_unbound(search, frame.context);

        let call = self.heap.freeze(search);
        let result = frame.with(self.heap.argument(frame.goal, 2));
        self.call_table(call, kind, Purpose::List, result)
    }

    /// Unifies the goal of `frame` with each list that the answers of `table` can make.
    pub(super) fn collect(&mut self, table: TableId, frame: Frame) -> Result<Next> {
        let lists = match self.lists.get(&table) {
            Some(&lists) => lists,
            None => {
                let answers = self.sublists(table, frame)?;
                let lists = self.tables.add_list(self.tables[table].call, answers);
                self.lists.insert(table, lists);
                lists
            }
        };
        let count = self.tables[lists].answers.len() as u32;
        Ok(self.try_answers(lists, 0..count, frame))
    }

    fn sublists(&mut self, table: TableId, frame: Frame) -> Result<Vec<Answer>> {
        let items = self.tables[table].answers.clone();
        let uses = FirstUses::of(&self.graph, &items);
        let empty = Sublist {
            list: Id::NIL,
            assumed: Vec::new(),
        };

        let mut sublists = vec![(empty, Graph::certain())];
        for (position, &item) in items.iter().enumerate().rev() {
            let matters = |graph: &Graph, lit: Lit| uses.matters_before(graph, lit, position);
            sublists = self.extended(sublists, item, matters);
            self.count_step(frame.context)?;

            let limit = self.options.config.lists;
            if sublists.len() > limit {
                let place = self.place_of(frame.context);
                let message = format!("a `findall` {place} has more than {limit} possible results");
                return Err(Error::Limit(message.into()));
            }
        }

        let answer = |(sublist, node): (Sublist, Node)| Answer {
            term: self.with_own_variables(sublist.list),
            node,
        };
        Ok(sublists.into_iter().map(answer).collect())
    }

    /// Each of `sublists` with `item` before it and without, as far as it can be so.
    fn extended(
        &mut self,
        sublists: Vec<(Sublist, Node)>,
        item: Answer,
        matters: impl Fn(&Graph, Lit) -> bool,
    ) -> Vec<(Sublist, Node)> {
        let mut places: FxHashMap<Sublist, usize> = FxHashMap::default();
        let mut extended: Vec<(Sublist, Vec<Vec<Lit>>)> = Vec::new();
        for (sublist, node) in sublists {
            let known = known_truth(&self.graph, &sublist.assumed, item.node);
            for holds in [true, false] {
                if known == Some(!holds) {
                    continue;
                }
                let mut next = sublist.clone();
                let mut body =
                    Vec::from_iter((node != Graph::certain()).then(|| Lit::new(node, true)));
                if holds {
                    next.list = self.heap.store.list(&[item.term], next.list);
                }
                if known.is_none() {
                    body.push(Lit::new(item.node, holds));
                    next.assumed.push(Lit::new(item.node, holds));
                }
                next.assumed.retain(|&lit| matters(&self.graph, lit));

                let place = *places.entry(next.clone()).or_insert(extended.len());
                if place == extended.len() {
                    extended.push((next, Vec::new()));
                }
                extended[place].1.push(body);
            }
        }

        let with_node = |(sublist, bodies): (Sublist, Vec<Vec<Lit>>)| {
            if let [body] = bodies.as_slice() {
                return (sublist, self.graph.conjunction(body));
            }
            let node = self.graph.add_node(Meaning::Derived);
            for body in &bodies {
                self.graph.add_rule(node, body);
            }
            (sublist, node)
        };
        extended.into_iter().map(with_node).collect()
    }

    /// `list`, whose items are patterns by themselves, with no variable in two of them.
    fn with_own_variables(&mut self, list: Id) -> Id {
        if self.heap.store.is_ground(list) {
            return list;
        }
        let patterns = self.heap.store.items(list).into_iter();
        let items: Vec<Cell> = patterns.map(|item| self.heap.thaw(item)).collect();
        let list = self.heap.list(&items);
        self.heap.freeze(list)
    }
}
