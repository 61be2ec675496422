//! The instances of random choices.

use pasp_syntax::Fault;
use pasp_syntax::core::Weight;
use rustc_hash::FxHashMap;

use super::{Engine, Frame, Next};
use crate::database::Origin;
use crate::graph::{Meaning, Node, Outcome};
use crate::terms::{Functor, Id, Shape};
use crate::{Error, Result};

/// One ground instance of a probabilistic rule. [`ChoiceRule`](crate::database::ChoiceRule)
/// explains its parts.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    /// The index of its rule among the choices.
    pub rule: u32,
    pub origin: Origin,
    pub key: Id,
    /// The term `$instance(Atoms, Weights, Per, Needed)`.
    pub values: Id,
    /// The node of its first outcome; the others follow.
    first: Node,
    outcomes: u32,
}

#[derive(Default)]
pub(crate) struct Instances {
    pub all: Vec<Instance>,
    by_key: FxHashMap<(u32, Id), u32>,
}

impl Engine<'_> {
    /// `$choose(Rule, Outcome, Key, Instance)`.
    pub(super) fn choose(&mut self, frame: Frame) -> Result<Next> {
        let [rule, outcome] = [0, 1].map(|position| {
            match self.heap.shape(self.heap.argument(frame.goal, position)) {
                Shape::Integer(number) => u32::try_from(number).unwrap_or(u32::MAX),
                _ => u32::MAX,
            }
        });
        let key = self.heap.freeze(self.heap.argument(frame.goal, 2));
        if !self.heap.store.is_ground(key) {
            self.tables.note_unfaithful(frame.context.table);
        }

        let index = match self.instances.by_key.get(&(rule, key)) {
            Some(&index) => index,
            None => self.add_instance(rule, key, frame)?,
        };
        let instance = self.instances.all[index as usize];
        if outcome >= instance.outcomes {
            return Err(self.private_goal(frame));
        }
        self.require(Node::at(instance.first.index() + outcome as usize));
        Ok(self.proceed_if(true, frame))
    }

    fn add_instance(&mut self, rule: u32, key: Id, frame: Frame) -> Result<u32> {
        let values = self.heap.freeze(self.heap.argument(frame.goal, 3));
        let store = &self.heap.store;
        let is_known = (rule as usize) < self.database.choices.len();
        let Some((Functor::INSTANCE, &[atoms, ..])) = store.parts(values).filter(|_| is_known)
        else {
            return Err(self.private_goal(frame));
        };

        // What is optimized is written back for each key, which must then be one that can be written.
        let mut outcomes = self.database.choice(rule).outcomes.iter();
        let needs_key = outcomes.any(|own| matches!(own.weight, Weight::Optimizable(_)));
        if !store.is_ground(values) || needs_key && !store.is_ground(key) {
            let message = "this probabilistic clause is reached with an unbound variable";
            let help = "bind its variables in the body, or before it is called";
            return Err(self.unordered(Fault::new(self.span(frame), message).help(help)));
        }

        let instance = self.instances.all.len() as u32;
        let first = Node::at(self.graph.node_count());
        let outcomes = store.items(atoms).len() as u32;
        for index in 0..outcomes {
            self.graph
                .add_node(Meaning::Chosen(Outcome { instance, index }));
        }
        self.instances.by_key.insert((rule, key), instance);
        self.instances.all.push(Instance {
            rule,
            origin: frame.context.origin,
            key,
            values,
            first,
            outcomes,
        });
        Ok(instance)
    }

    fn private_goal(&self, frame: Frame) -> Error {
        self.error(frame, "`$choose` is not for programs to call")
    }
}
