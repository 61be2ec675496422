//! What the clauses tell about each predicate before any goal runs.

use pasp_syntax::prolog::is_meta_argument;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::{Author, Clause, Database, Procedure, conjuncts};
use crate::builtins::{is_portable, is_test};
use crate::terms::{Functor, Id, Store};

#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    /// Whether it has only facts.
    pub is_table_of_facts: bool,
    /// Whether an intervention is about one of its atoms.
    pub is_intervened: bool,
    /// Whether it is a closure that was made linear, which changes the number of its proofs.
    pub is_linearized: bool,
    /// The number of its component: the predicates that call each other.
    pub component: usize,
    pub is_recursive: bool,
    /// Whether its component calls itself under a negation.
    pub has_negative_cycle: bool,
    /// Whether it depends on a choice or on a cycle through negation.
    pub is_uncertain: bool,
    /// Whether a clause of its component may make a term that the program does not spell.
    pub computes: bool,
    /// Whether it depends on a recursion that computes, and so may have no end.
    pub may_be_endless: bool,
}

/// A goal that holds no others.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub goal: Id,
    pub is_negated: bool,
}

impl Database<'_> {
    /// The goals in `body`.
    pub(super) fn leaves(&self, store: &Store, body: Id) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        let mut unseen = vec![Leaf {
            goal: body,
            is_negated: false,
        }];
        while let Some(leaf) = unseen.pop() {
            let is_own = self.own_predicate(store, leaf.goal).is_some();
            let Some((functor, arguments)) = store.parts(leaf.goal).filter(|_| !is_own) else {
                leaves.push(leaf);
                continue;
            };

            let name = &**store.name(functor);
            let is_negated = leaf.is_negated || matches!(name, "\\+" | "not" | "forall");
            for (position, &goal) in arguments.iter().enumerate() {
                if functor == Functor::ORDERED || is_meta_argument(name, arguments.len(), position)
                {
                    unseen.push(Leaf { goal, is_negated });
                }
            }
            if !matches!(functor, Functor::AND | Functor::OR | Functor::NOT) {
                leaves.push(leaf);
            }
        }
        leaves
    }

    /// The traits of a goal: those of the predicates that it calls, taken together.
    pub fn traits_of(&self, store: &Store, body: Id) -> Traits {
        let mut traits = Traits::default();
        for Leaf { goal, .. } in self.leaves(store, body) {
            if let Some(index) = self.own_predicate(store, goal) {
                traits.inherit(self.predicates[index].traits);
            } else {
                traits.may_be_endless |= self.is_opaque(store, goal);
            }
        }
        traits
    }

    /// Whether nothing is known of the solutions of `goal`, which calls no predicate of the user's.
    fn is_opaque(&self, store: &Store, goal: Id) -> bool {
        let Some(functor) = store.functor_of(goal) else {
            return true;
        };
        match self.procedure(functor) {
            Procedure::Predicate(_) => true,
            Procedure::Control(control) => control.is_opaque(store, goal),
            Procedure::Builtin(_) | Procedure::Undefined => false,
        }
    }

    pub(super) fn analyze(&mut self, store: &Store) {
        let mut graph = DiGraph::<(), bool>::new();
        for _ in &self.predicates {
            graph.add_node(());
        }
        for caller in 0..self.predicates.len() {
            if self.predicates[caller].author != Author::Library {
                for (callee, is_negated) in self.inspect(store, caller) {
                    graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), is_negated);
                }
            }
        }

        // Each component comes after those that it calls.
        for (number, members) in petgraph::algo::kosaraju_scc(&graph).iter().enumerate() {
            let inside: FxHashSet<NodeIndex> = members.iter().copied().collect();
            let mut shared = Traits::default();
            for &member in members {
                shared.computes |= self.predicates[member.index()].traits.computes;
                shared.inherit(self.predicates[member.index()].traits);
                for edge in graph.edges(member) {
                    let callee = petgraph::visit::EdgeRef::target(&edge);
                    shared.inherit(self.predicates[callee.index()].traits);
                    shared.is_recursive |= inside.contains(&callee);
                    shared.has_negative_cycle |= inside.contains(&callee) && *edge.weight();
                }
            }

            for member in members {
                let traits = &mut self.predicates[member.index()].traits;
                traits.component = number;
                traits.is_recursive = shared.is_recursive;
                traits.has_negative_cycle = shared.has_negative_cycle;
                traits.computes = shared.computes;
                traits.is_uncertain = shared.is_uncertain || shared.has_negative_cycle;
                traits.may_be_endless =
                    shared.may_be_endless || shared.is_recursive && shared.computes;
            }
        }
    }

    /// Sets the traits that a predicate's own clauses show. Returns the predicates that it calls,
    /// each with whether it does so under a negation.
    fn inspect(&mut self, store: &Store, index: usize) -> FxHashSet<(usize, bool)> {
        let predicate = &self.predicates[index];
        let mut traits = predicate.traits;
        let mut callees = FxHashSet::default();
        let builds = |atom: Id| {
            let is_open_compound = |&part: &Id| !store.is_ground(part) && !store.is_variable(part);
            store.arguments(atom).iter().any(is_open_compound)
        };

        traits.is_table_of_facts = predicate.clauses.iter().all(|own| own.body == Id::TRUE);
        for &Clause { head, body, .. } in &predicate.clauses {
            traits.computes |= builds(head);
            if body == Id::TRUE {
                continue;
            }
            for Leaf { goal, is_negated } in self.leaves(store, body) {
                let functor = store.functor_of(goal);
                if let Some(callee) = self.own_predicate(store, goal) {
                    callees.insert((callee, is_negated));
                    traits.computes |= builds(goal);
                } else if functor == Some(Functor::CHOOSE) {
                    traits.is_uncertain = true;
                } else {
                    let name = functor.map_or("call", |own| store.name(own));
                    let is_undefined = functor
                        .is_some_and(|own| matches!(self.procedure(own), Procedure::Undefined));
                    traits.computes |= !is_test(name) && (name != "=" || builds(goal));
                    traits.may_be_endless |= self.is_opaque(store, goal);
                    self.is_portable &= is_portable(name, is_undefined);
                }
            }
        }
        self.predicates[index].traits = traits;
        callees
    }

    /// Whether each clause of a predicate binds the variables of its negations by itself, so that
    /// a call without values for its arguments means what the ground calls do.
    pub fn negates_safely(&self, store: &Store, index: usize) -> bool {
        self.predicates[index].clauses.iter().all(|clause| {
            let mut unbound = store.variables(clause.head);
            self.binds_before_negating(store, clause.body, &mut unbound)
        })
    }

    /// Whether `body` negates none of the `unbound` variables. Takes out those that it binds.
    fn binds_before_negating(&self, store: &Store, body: Id, unbound: &mut Vec<Id>) -> bool {
        conjuncts(store, body)
            .into_iter()
            .all(|goal| match store.parts(goal) {
                Some((Functor::AND, _)) => self.binds_before_negating(store, goal, unbound),
                Some((Functor::OR, &[first, second])) => {
                    let mut in_second = unbound.clone();
                    let is_safe = self.binds_before_negating(store, first, unbound)
                        && self.binds_before_negating(store, second, &mut in_second);
                    in_second.retain(|variable| !unbound.contains(variable));
                    unbound.append(&mut in_second);
                    is_safe
                }
                _ => {
                    let leaves = self.leaves(store, goal);
                    let negated = leaves.iter().filter(|leaf| leaf.is_negated);
                    let is_safe = negated
                        .flat_map(|leaf| store.variables(leaf.goal))
                        .all(|variable| !unbound.contains(&variable));

                    let bound = store.variables(goal);
                    unbound.retain(|variable| !bound.contains(variable));
                    is_safe
                }
            })
    }
}

impl Traits {
    /// Takes over what a caller has from its `callee`.
    fn inherit(&mut self, callee: Traits) {
        self.is_uncertain |= callee.is_uncertain;
        self.may_be_endless |= callee.may_be_endless;
    }
}
