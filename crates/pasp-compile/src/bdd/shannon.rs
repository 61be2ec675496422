//! The top-down construction: Shannon expansion of the roots, one level at a time.
//!
//! Combining finished BDDs can cost the product of their sizes, though the result is small. Here
//! each gate stands as an auxiliary variable instead, just above the first leaf that it needs. A
//! *state* is a small BDD over leaves and such variables. The invariant is that a state, with its
//! variables replaced by their definitions, is a cofactor of a root by some values of the leaves
//! above. Level by level, a gate is replaced by its definition, and a leaf splits each state into
//! its two cofactors. Equal states merge. A pass back up then gives each state its BDD.
//!
//! For `r = g or c` and `g = a and b`, in the order `a, b, c`:
//!
//! ```text
//! level r:  r               becomes      g or c
//! level g:  g or c          becomes      (a and b) or c
//! level a:  (a and b) or c  splits into  b or c,  c
//! level b:  b or c          splits into  true,    c     which merges with the other c
//! ```

use std::cmp::Reverse;

use super::Manager;
use super::entrant::Progress;
use crate::Config;
use crate::algebra::Edge;
use crate::formula::Region;
use crate::order::{Order, assignments};

/// What the variable at a level of the states stands for.
#[derive(Clone, Copy)]
enum Level {
    /// The leaf with this place in the order.
    Leaf(u32),
    /// A gate, with its definition over later levels.
    Defined(Edge),
}

/// A variable of the states, before it has a level.
struct Variable {
    /// The place in the order of the first leaf under it.
    first: u32,
    /// A leaf has none.
    definition: Option<Link>,
}

/// The conjunction of an input and of the variable `rest`, if any. A gate is a chain of links, so
/// that its inputs are taken up one at a time.
#[derive(Clone, Copy)]
struct Link {
    input: Edge,
    rest: Option<usize>,
}

/// The variables of the states: the leaves in their order, and then links, each after its parts.
struct Variables {
    list: Vec<Variable>,
    /// For each position in the region, its variable. The constant has none, and neither has a
    /// gate that is written out in its user's definition.
    of_gate: Vec<Option<usize>>,
}

impl Variables {
    fn new(region: &Region, order: &Order) -> Self {
        let mut list = Vec::new();
        let mut of_gate = vec![None; region.len()];
        let mut firsts = vec![u32::MAX; region.len()];
        for (&leaf, place) in order.leaves.iter().zip(0..) {
            // The order may have been made for a larger region.
            if let Some(at) = region.cone.find(leaf) {
                of_gate[at] = Some(list.len());
                firsts[at] = place;
            }
            list.push(Variable {
                first: place,
                definition: None,
            });
        }

        let is_private = private_gates(region);
        for at in region.cone.inner() {
            // The chain starts from the input that is needed last.
            let mut inputs = region.inputs(at).to_vec();
            inputs.sort_by_cached_key(|&input| Reverse((firsts[region.position(input)], input)));
            let earliest = *inputs.last().expect("an inner gate has inputs");
            firsts[at] = firsts[region.position(earliest)];

            let is_inlined = is_private[at]
                && inputs.len() <= region.config().shannon_inlined_inputs
                && inputs
                    .iter()
                    .all(|&input| of_gate[region.position(input)].is_some());
            if is_inlined {
                continue;
            }
            for input in inputs {
                let rest = of_gate[at].replace(list.len());
                list.push(Variable {
                    first: firsts[region.position(input)],
                    definition: Some(Link { input, rest }),
                });
            }
        }
        Self { list, of_gate }
    }

    /// Gives each variable a level in `states`. Returns the levels and the states of the roots.
    fn define(&self, region: &Region, states: &mut Manager) -> (Vec<Level>, Vec<Edge>) {
        // Among the variables with the same first leaf, each must come before its parts.
        let mut by_level: Vec<usize> = (0..self.list.len()).collect();
        by_level.sort_unstable_by_key(|&variable| (self.list[variable].first, Reverse(variable)));
        let mut bdds = vec![Edge::TRUE; self.list.len()];
        for (&variable, level) in by_level.iter().zip(0..) {
            bdds[variable] = states.variable(level);
        }

        let mut levels = Vec::with_capacity(by_level.len());
        for variable in by_level {
            let Variable { first, definition } = self.list[variable];
            let Some(Link { input, rest }) = definition else {
                levels.push(Level::Leaf(first));
                continue;
            };
            let mut conjunction = self.state_of(input, region, &bdds, states);
            if let Some(rest) = rest {
                conjunction = states.and(conjunction, bdds[rest]);
            }
            levels.push(Level::Defined(conjunction));
        }

        let roots = region
            .roots
            .iter()
            .map(|&root| self.state_of(root, region, &bdds, states));
        (levels, roots.collect())
    }

    /// The variable of `edge`, or else the conjunction of its inputs, of which `true` has none.
    fn state_of(&self, edge: Edge, region: &Region, bdds: &[Edge], states: &mut Manager) -> Edge {
        let at = region.position(edge);
        if let Some(variable) = self.of_gate[at] {
            return bdds[variable].negated_if(edge.is_negated());
        }

        let mut all = Edge::TRUE;
        for &input in region.inputs(at) {
            let part = self.state_of(input, region, bdds, states);
            all = states.and(all, part);
        }
        all.negated_if(edge.is_negated())
    }
}

/// For each position, whether just one gate uses it. A root is never private: it is where the
/// expansion starts, so it needs a variable even if no gate uses it.
fn private_gates(region: &Region) -> Vec<bool> {
    let mut uses = vec![0; region.len()];
    for &input in (0..region.len()).flat_map(|at| region.inputs(at)) {
        uses[region.position(input)] += 1;
    }

    let mut is_private: Vec<bool> = uses.into_iter().map(|count: u32| count == 1).collect();
    for &root in &region.roots {
        is_private[region.position(root)] = false;
    }
    is_private
}

/// A state that is done.
#[derive(Clone, Copy)]
struct Expanded {
    /// Its node.
    state: u32,
    /// What it leads to if its variable is true and if it is false. At a gate both are the same.
    next: [Edge; 2],
}

/// A top-down construction that goes on for as long as it is given work.
#[derive(Clone)]
pub(super) struct Shannon {
    states: Manager,
    levels: Vec<Level>,
    /// The present level.
    level: usize,
    /// The nodes of the states that wait at each level.
    waiting: Vec<Vec<u32>>,
    /// For each node, whether it was ever a state.
    is_state: Vec<bool>,
    /// For each level, an estimate of the states above it.
    estimates: Vec<f64>,
    /// The states that are done, each before those that it leads to.
    trail: Vec<Expanded>,
    roots: Vec<Edge>,
}

impl Shannon {
    pub fn new(region: &Region, order: &Order) -> Self {
        debug_assert!(region.has_only_conjunctions());
        let mut states = Manager::new(region.config());
        states.limit = u64::MAX;
        let (levels, roots) = Variables::new(region, order).define(region, &mut states);

        let mut shannon = Self {
            estimates: estimates(&states, &levels, &roots),
            states,
            waiting: vec![Vec::new(); levels.len()],
            levels,
            level: 0,
            is_state: Vec::new(),
            trail: Vec::new(),
            roots: roots.clone(),
        };
        for root in roots {
            shannon.enqueue(root);
        }
        shannon
    }

    fn enqueue(&mut self, state: Edge) {
        self.is_state.resize(self.states.len(), false);
        if !state.is_constant() && !self.is_state[state.node()] {
            self.is_state[state.node()] = true;
            self.waiting[self.states.level(state) as usize].push(state.node() as u32);
        }
    }

    pub fn work(&self) -> u64 {
        self.states.work
    }

    pub fn is_full(&self) -> bool {
        self.states.is_full()
    }

    /// The share of the estimated states that each step has dealt with. Its inverse predicts the
    /// whole work.
    pub fn progress(&self) -> Progress {
        let share = self.estimates[self.level] / self.estimates[self.levels.len()];
        Progress {
            score: share / self.work().max(1) as f64,
            cost: 0,
        }
    }

    /// Works until the total work is `limit`, and tells whether all levels are done.
    pub fn advance(&mut self, limit: u64) -> bool {
        self.states.limit = limit;
        while let Some(&kind) = self.levels.get(self.level) {
            while let Some(&state) = self.waiting[self.level].last() {
                self.states.work += 1;
                let [high, low] = self
                    .states
                    .cofactors(Edge::to(state as usize), self.level as u32);
                let next = match kind {
                    Level::Leaf(_) => [high, low],
                    Level::Defined(gate) => [self.states.if_then_else(gate, high, low); 2],
                };
                if self.states.is_exhausted() {
                    return false;
                }

                self.waiting[self.level].pop();
                self.trail.push(Expanded { state, next });
                for successor in next {
                    self.enqueue(successor);
                }
            }

            // Frees the list's memory.
            self.waiting[self.level] = Vec::new();
            self.level += 1;
        }
        true
    }

    /// Frees what only further work would need.
    pub fn freeze(&mut self) {
        self.states.freeze();
    }

    /// A manager and the BDDs of the roots in it, once all levels are done.
    pub fn bdds(&self, config: &Config) -> (Manager, Vec<Edge>) {
        debug_assert_eq!(self.level, self.levels.len());
        let mut manager = Manager::new(config);
        let mut bdds = vec![Edge::TRUE; self.states.len()];
        let bdd_of = |bdds: &[Edge], state: Edge| bdds[state.node()].negated_if(state.is_negated());

        for &Expanded { state, next } in self.trail.iter().rev() {
            let [high, low] = next.map(|successor| bdd_of(&bdds, successor));
            let level = self.states.level(Edge::to(state as usize));
            bdds[state as usize] = match self.levels[level as usize] {
                Level::Leaf(place) => manager.decision(place, high, low),
                Level::Defined(_) => high,
            };
        }

        let roots = self.roots.iter().map(|&root| bdd_of(&bdds, root)).collect();
        (manager, roots)
    }
}

/// Running totals of 2 to the number of *live* variables: those that a root or a definition above
/// has brought in, and whose own level is still to come.
fn estimates(states: &Manager, levels: &[Level], roots: &[Edge]) -> Vec<f64> {
    let mut was_live = vec![false; levels.len()];
    let mut bring_in = |bdds: &[Edge]| {
        let mut new = 0;
        for edge in states.reachable(bdds) {
            let level = states.level(edge) as usize;
            if !was_live[level] {
                was_live[level] = true;
                new += 1;
            }
        }
        new
    };

    // A variable that is never brought in is still counted out, so this can fall below 0.
    let mut live: isize = bring_in(roots);
    let mut totals = vec![0.0];
    for (at, level) in levels.iter().enumerate() {
        totals.push(totals[at] + assignments(live.max(0) as usize));
        if let Level::Defined(definition) = *level {
            live += bring_in(&[definition]);
        }
        live -= 1;
    }
    totals
}
