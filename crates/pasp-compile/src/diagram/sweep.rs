//! Builds diagrams from the top level down, with work that follows the size of the result.
//!
//! Combining finished diagrams can cost the product of their sizes, though the result is small. Here each gate
//! stands as a variable instead, just above the first leaf that it needs. A state is a small diagram over those: what
//! is left of a root under some values of the leaves above. Level by level, a gate is replaced by its definition and
//! a leaf splits each state in two. A pass back up then gives each state its diagram.

use std::cmp::Reverse;

use super::{Manager, Region};
use crate::algebra::Edge;
use crate::order::Order;

/// A private conjunction of at most this many inputs is written out in its user's definition.
const INLINED: usize = 3;

#[derive(Clone, Copy)]
enum Level {
    /// The leaf with this place in the order.
    Leaf(u32),
    /// A gate, with its definition over later levels.
    Defined(Edge),
}

#[derive(Clone)]
pub(super) struct Sweep {
    states: Manager,
    levels: Vec<Level>,
    /// The states that wait at each level, and whether each node was ever one.
    waiting: Vec<Vec<u32>>,
    is_state: Vec<bool>,
    level: usize,
    /// For each level, an estimate of the states above it.
    estimates: Vec<f64>,
    /// Each state that is done, with what it leads to if its variable is true and if it is false.
    trail: Vec<(u32, [Edge; 2])>,
    roots: Vec<Edge>,
}

/// A variable of the states, before it has a level.
struct Slot {
    /// The place in the order of the first leaf under it.
    first: u32,
    /// It is the conjunction of this input and of an earlier slot, if any. A leaf has no input.
    input: Option<Edge>,
    rest: Option<usize>,
}

impl Sweep {
    pub fn new(region: &Region, order: &Order) -> Self {
        let (formula, cone) = (region.formula, &region.cone);
        let mut uses = vec![0; cone.nodes.len()];
        let inputs_at = |at: usize| {
            if cone.entered[at] {
                formula.inputs(cone.nodes[at])
            } else {
                &[]
            }
        };
        (0..uses.len())
            .flat_map(inputs_at)
            .chain(&region.roots)
            .chain(&region.roots)
            .for_each(|input| uses[cone.at(input.node())] += 1);

        // A wide conjunction is a chain of slots, one for each input, so that its inputs are taken up one at a time.
        let mut slots: Vec<Slot> = (0..order.leaves.len() as u32)
            .map(|first| Slot {
                first,
                input: None,
                rest: None,
            })
            .collect();
        let (mut slot_of, mut firsts) = (vec![None; uses.len()], vec![u32::MAX; uses.len()]);
        for (at, place) in order
            .leaves
            .iter()
            .zip(0..)
            .filter_map(|(&leaf, place)| Some((cone.find(leaf)?, place)))
        {
            (slot_of[at], firsts[at]) = (Some(place as usize), place);
        }
        for at in (0..uses.len()).filter(|&at| cone.entered[at]) {
            let mut inputs: Vec<(u32, Edge)> = inputs_at(at)
                .iter()
                .map(|&input| (firsts[cone.at(input.node())], input))
                .collect();
            inputs.sort_unstable_by_key(|&input| Reverse(input));
            firsts[at] = inputs.last().map_or(u32::MAX, |input| input.0);
            if uses[at] > 1
                || inputs.len() > INLINED
                || inputs
                    .iter()
                    .any(|(_, input)| slot_of[cone.at(input.node())].is_none())
            {
                for (first, input) in inputs {
                    slots.push(Slot {
                        first,
                        input: Some(input),
                        rest: slot_of[at],
                    });
                    slot_of[at] = Some(slots.len() - 1);
                }
            }
        }
        let mut by_level: Vec<usize> = (0..slots.len()).collect();
        by_level.sort_unstable_by_key(|&slot| (slots[slot].first, Reverse(slot)));

        let mut states = Manager::new();
        states.limit = u64::MAX;
        let mut variables = vec![Edge::TRUE; slots.len()];
        by_level.iter().zip(0..).for_each(|(&slot, level)| {
            variables[slot] = states.decision(level, Edge::TRUE, Edge::FALSE)
        });
        let variable = |edge: Edge| {
            slot_of[cone.at(edge.node())].map(|slot| variables[slot].negated_if(edge.is_negated()))
        };
        let level = |&slot: &usize| {
            let Slot {
                input: Some(input),
                rest,
                ..
            } = slots[slot]
            else {
                return Level::Leaf(slots[slot].first);
            };
            let inlined = || {
                formula
                    .inputs(input.node())
                    .iter()
                    .filter_map(|&inner| variable(inner))
            };
            let own = variable(input).unwrap_or_else(|| {
                inlined()
                    .fold(Edge::TRUE, |all, part| states.and(all, part))
                    .negated_if(input.is_negated())
            });
            Level::Defined(states.and(own, rest.map_or(Edge::TRUE, |rest| variables[rest])))
        };
        let levels: Vec<Level> = by_level.iter().map(level).collect();
        let roots: Vec<Edge> = region
            .roots
            .iter()
            .map(|&root| variable(root).unwrap_or(root))
            .collect();
        let mut sweep = Self {
            estimates: estimates(&states, &levels, &roots),
            states,
            waiting: vec![Vec::new(); levels.len()],
            levels,
            is_state: Vec::new(),
            level: 0,
            trail: Vec::new(),
            roots,
        };
        sweep
            .roots
            .clone()
            .into_iter()
            .for_each(|root| sweep.enqueue(root));
        sweep
    }

    fn enqueue(&mut self, state: Edge) {
        self.is_state.resize(self.states.len(), false);
        if !state.is_constant() && !std::mem::replace(&mut self.is_state[state.node()], true) {
            self.waiting[self.states.level(state) as usize].push(state.node() as u32);
        }
    }

    pub fn work(&self) -> u64 {
        self.states.work
    }

    pub fn is_full(&self) -> bool {
        self.states.is_full()
    }

    /// The share of the estimated work that is done.
    pub fn progress(&self) -> f64 {
        self.estimates[self.level] / self.estimates[self.levels.len()]
    }

    /// Works until the total work is `limit`, and tells whether all levels are done.
    pub fn advance(&mut self, limit: u64) -> bool {
        self.states.limit = limit;
        while let Some(&kind) = self.levels.get(self.level) {
            while let Some(&state) = self.waiting[self.level].last() {
                self.states.work += 1;
                let mut next = self
                    .states
                    .cofactors(Edge::to(state as usize), self.level as u32);
                if let Level::Defined(definition) = kind {
                    next = [self.states.choose(definition, next); 2];
                }
                if self.states.is_exhausted() {
                    return false;
                }
                self.waiting[self.level].pop();
                self.trail.push((state, next));
                next.into_iter().for_each(|state| self.enqueue(state));
            }
            self.waiting[self.level] = Vec::new();
            self.level += 1;
        }
        true
    }

    /// Frees what only further work would need.
    pub fn freeze(&mut self) {
        self.states.freeze();
    }

    /// The diagrams of the roots, once all levels are done.
    pub fn diagrams(&self) -> (Manager, Vec<Edge>) {
        let (mut manager, mut diagrams) = (Manager::new(), vec![Edge::TRUE; self.states.len()]);
        manager.work = self.states.work;
        let diagram =
            |diagrams: &[Edge], state: Edge| diagrams[state.node()].negated_if(state.is_negated());
        for &(state, next) in self.trail.iter().rev() {
            let [high, low] = next.map(|state| diagram(&diagrams, state));
            diagrams[state as usize] =
                match self.levels[self.states.level(Edge::to(state as usize)) as usize] {
                    Level::Leaf(place) => manager.decision(place, high, low),
                    Level::Defined(_) => high,
                };
        }
        (
            manager,
            self.roots
                .iter()
                .map(|&root| diagram(&diagrams, root))
                .collect(),
        )
    }
}

/// Running totals of 2 to the number of variables that the states of a level can hold.
fn estimates(states: &Manager, levels: &[Level], roots: &[Edge]) -> Vec<f64> {
    let (mut is_live, mut live) = (vec![false; levels.len()], 0i32);
    let mut wake = |edges: &[Edge]| {
        states
            .reachable(edges)
            .iter()
            .filter(|&&edge| !std::mem::replace(&mut is_live[states.level(edge) as usize], true))
            .count() as i32
    };
    live += wake(roots);
    let mut totals = vec![0.0];
    for (at, level) in levels.iter().enumerate() {
        totals.push(totals[at] + 2f64.powi(live.clamp(0, 900)));
        live += if let Level::Defined(definition) = *level {
            wake(&[definition]) - 1
        } else {
            -1
        };
    }
    totals
}
