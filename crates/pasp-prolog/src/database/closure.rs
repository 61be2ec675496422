//! Makes a doubly recursive closure linear, which grounds and compiles far sooner.
//!
//! A part of the predicate, its *base*, takes over all other clauses:
//!
//! ```text
//! 0.3::p(a,b).                        0.3::base(a,b).
//! p(A,C) :- p(A,B), p(B,C).           p(A,C) :- base(A,C).
//!                                     p(A,C) :- p(A,B), base(B,C).
//! ```
//!
//! **Sound if** all of this holds:
//!
//! - The doubled clause is not probabilistic. Its three atoms agree in all other arguments, and the
//!   rest of its body has `A`, `B` and `C` only in disequations between them, after both halves.
//! - Nothing else in a clause of `p` depends on `p`, has a cut, or calls what is not known. The
//!   exception is `p(A,B) :- p(B,A).`, which moves to the base whole, since the closure of a
//!   symmetric relation is symmetric.
//! - No intervention is about `p`.
//!
//! Either program then derives `p(A,C)` just where the base has a path from `A` to `C`. A shortest
//! path repeats no node, so it passes the disequations, unless `A \= C` rules it out in both.

use rustc_hash::FxHashSet;

use super::load::has_cut;
use super::{Author, Clause, Database, conjuncts, open_arguments};
use crate::terms::{Functor, Id, Patterns, Store};

/// A clause `p(A,C) :- p(A,B), p(B,C).`
struct Closure {
    /// Its index among the clauses.
    clause: usize,
    goals: Vec<Id>,
    /// The positions of `A` and `C` among the arguments.
    ends: [usize; 2],
    /// The positions of `p(A,B)` and `p(B,C)` among the goals.
    halves: [usize; 2],
}

impl Database<'_> {
    /// Rewrites each closure for which that is sound, and tells whether there was one.
    pub(super) fn make_closures_linear(&mut self, store: &mut Store) -> bool {
        let mut found = false;
        for index in 0..self.predicates.len() {
            let predicate = &self.predicates[index];
            let traits = predicate.traits;
            if predicate.author != Author::User || !traits.is_recursive || traits.is_intervened {
                continue;
            }
            let mut clauses = predicate.clauses.iter().enumerate();
            let closure = clauses.find_map(|(number, clause)| Closure::of(store, clause, number));
            if let Some(closure) = closure.filter(|own| self.is_sound(store, index, own)) {
                self.make_linear(store, index, closure);
                found = true;
            }
        }
        found
    }

    fn is_sound(&self, store: &Store, index: usize, closure: &Closure) -> bool {
        let predicate = &self.predicates[index];
        let is_harmless = |body: Id| {
            let is_below = |goal: Id| {
                let callee = self.own_predicate(store, goal);
                callee.is_none_or(|own| {
                    self.predicates[own].traits.component != predicate.traits.component
                })
            };
            !has_cut(store, body)
                && self
                    .leaves(store, body)
                    .iter()
                    .all(|leaf| is_below(leaf.goal))
        };

        !self.may_call_unknown(store, index)
            && predicate
                .clauses
                .iter()
                .enumerate()
                .all(|(number, clause)| {
                    if number == closure.clause {
                        closure.side_goals().all(|(_, goal)| is_harmless(goal))
                    } else {
                        closure.is_symmetry(store, clause) || is_harmless(clause.body)
                    }
                })
    }

    /// Whether a predicate depends on a goal that is known only at run time, and so may be itself.
    fn may_call_unknown(&self, store: &Store, index: usize) -> bool {
        let mut seen = FxHashSet::from_iter([index]);
        let mut unseen = vec![index];
        while let Some(caller) = unseen.pop() {
            for clause in &self.predicates[caller].clauses {
                for leaf in self.leaves(store, clause.body) {
                    if let Some(callee) = self.own_predicate(store, leaf.goal) {
                        unseen.extend(seen.insert(callee).then_some(callee));
                    } else if crate::builtins::takes_closure(store, leaf.goal) {
                        return true;
                    }
                }
            }
        }
        false
    }

    fn make_linear(&mut self, store: &mut Store, index: usize, mut closure: Closure) {
        let step = if self.has_fewer_targets(store, index, closure.ends) {
            closure.halves[0]
        } else {
            closure.halves[1]
        };

        let functor = self.predicates[index].functor;
        let mut others = std::mem::take(&mut self.predicates[index].clauses);
        let mut linear = others.remove(closure.clause);
        let base = self.add_part(store, functor, "base", Vec::new());
        for clause in &mut others {
            if closure.is_symmetry(store, clause) {
                clause.body = with_functor(store, clause.body, base);
            }
        }
        self.predicate(base, Author::Rewrite).clauses = others;

        closure.goals[step] = with_functor(store, closure.goals[step], base);
        linear.body = store.conjunction(&closure.goals);
        let arguments = open_arguments(store, functor);
        let single_step = Clause {
            head: store.compound(functor, &arguments),
            body: store.compound(base, &arguments),
            ..linear
        };
        self.predicates[index].clauses = vec![single_step, linear];
        self.predicates[index].traits.is_linearized = true;
    }

    /// Whether the callers of a closure name fewer targets than sources. All paths are grounded for
    /// each value of the end that the recursive call keeps.
    fn has_fewer_targets(&self, store: &mut Store, index: usize, ends: [usize; 2]) -> bool {
        let mut calls = self.asked_goals(store);
        for (number, predicate) in self.predicates.iter().enumerate() {
            if number != index && predicate.author != Author::Library {
                calls.extend(predicate.clauses.iter().map(|clause| clause.body));
            }
        }
        let calls: Vec<Id> = (calls.iter())
            .flat_map(|&body| self.leaves(store, body))
            .map(|leaf| leaf.goal)
            .filter(|&goal| self.own_predicate(store, goal) == Some(index))
            .collect();

        let [sources, targets] = ends.map(|end| {
            let values = FxHashSet::from_iter(calls.iter().map(|&call| store.arguments(call)[end]));
            let are_known = values.iter().all(|&value| store.is_ground(value));
            if are_known { values.len() } else { usize::MAX }
        });
        targets < sources
    }

    /// The atoms that are mentioned.
    fn asked_goals(&self, store: &mut Store) -> Vec<Id> {
        let mut patterns = Patterns::new(store);
        let mut goals = Vec::new();
        for rule in self.rules {
            if let pasp_syntax::core::Effect::Mention { atoms, .. } = &rule.effect {
                goals.extend(patterns.of_all(atoms));
            }
        }
        goals
    }
}

impl Closure {
    /// The closure that `clause` spells, if it has that form.
    fn of(store: &Store, clause: &Clause, number: usize) -> Option<Self> {
        if store.is_ground(clause.head) {
            return None;
        }
        let goals = conjuncts(store, clause.body);
        let is_recursive =
            |&at: &usize| store.functor_of(goals[at]) == store.functor_of(clause.head);
        let halves: Vec<usize> = (0..goals.len()).filter(is_recursive).collect();
        let mut halves: [usize; 2] = halves.try_into().ok()?;

        let mut ends = [
            only_difference(store, clause.head, goals[halves[1]])?,
            only_difference(store, clause.head, goals[halves[0]])?,
        ];
        if ends[0] > ends[1] {
            ends.reverse();
            halves.reverse();
        }
        let closure = Self {
            clause: number,
            goals,
            ends,
            halves,
        };
        closure
            .joins_any_paths(store, clause.head)
            .then_some(closure)
    }

    /// Whether `A`, `B` and `C` are three variables that only disequations restrict.
    fn joins_any_paths(&self, store: &Store, head: Id) -> bool {
        let [source, target] = self.ends;
        let [first, second] = self.halves.map(|at| store.arguments(self.goals[at]));
        let nodes = [first[source], first[target], second[target]];
        let is_chain = source != target && second[source] == nodes[1] && nodes[0] != nodes[2];
        if !is_chain || !nodes.iter().all(|&node| store.is_variable(node)) {
            return false;
        }

        let has_node = |term: Id| store.variables(term).iter().any(|own| nodes.contains(own));
        let is_harmless = |(at, goal): (usize, Id)| match store.parts(goal) {
            Some((Functor::CHOOSE, _)) => false,
            Some((functor, [left, right])) if matches!(&**store.name(functor), "\\=" | "\\==") => {
                let are_nodes = left != right && nodes.contains(left) && nodes.contains(right);
                are_nodes && self.halves.iter().all(|&half| half < at) || !has_node(goal)
            }
            _ => !has_node(goal),
        };
        let mut others = store.arguments(head).iter().enumerate();
        others.all(|(position, &argument)| self.ends.contains(&position) || !has_node(argument))
            && self.side_goals().all(is_harmless)
    }

    /// The goals but for the two halves, with their positions.
    fn side_goals(&self) -> impl Iterator<Item = (usize, Id)> {
        let goals = self.goals.iter().copied().enumerate();
        goals.filter(|(at, _)| !self.halves.contains(at))
    }

    /// Whether `clause` is `p(A,B) :- p(B,A).`, with a variable of its own for each other argument.
    fn is_symmetry(&self, store: &Store, clause: &Clause) -> bool {
        let mut mirrored = store.arguments(clause.head).to_vec();
        mirrored.swap(self.ends[0], self.ends[1]);
        store.functor_of(clause.body) == store.functor_of(clause.head)
            && store.arguments(clause.body) == mirrored
            && mirrored.iter().all(|&argument| store.is_variable(argument))
            && FxHashSet::from_iter(&mirrored).len() == mirrored.len()
    }
}

/// The position of the one argument in which two atoms differ.
fn only_difference(store: &Store, left: Id, right: Id) -> Option<usize> {
    let pairs = store.arguments(left).iter().zip(store.arguments(right));
    let mut differing = pairs.enumerate().filter(|(_, (left, right))| left != right);
    let (position, _) = differing.next()?;
    differing.next().is_none().then_some(position)
}

fn with_functor(store: &mut Store, atom: Id, functor: Functor) -> Id {
    let arguments = store.arguments(atom).to_vec();
    store.compound(functor, &arguments)
}
