//! Finds the *modules* of a formula: gates whose variables occur nowhere else.
//!
//! One depth-first walk stamps every visit to a gate with the time. A gate is a module when all
//! visits to the gates under it fall within its own first visit (Dutuit and Rauzy, *A Linear-Time
//! Algorithm to Find Modules of Fault Trees*, 1996). Conjunctions are first flattened and then
//! regrouped, so that in `a and b and x`, with only `x` shared, `a and b` becomes a module.
//! Regrouping is cautious: it misses an input that is visited between two visits to a shared one.

use petgraph::unionfind::UnionFind;

use super::{Formula, Gate, group_by};
use crate::algebra::Edge;

/// A formula that holds only what its roots use, with its modules marked.
pub(crate) struct Modules {
    pub formula: Formula,
    pub roots: Vec<Edge>,
    /// For each gate, whether it can be compiled apart and then stand as one variable.
    pub is_module: Vec<bool>,
}

/// From the first to the last of some visits. The clock starts at 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Window {
    first: u32,
    last: u32,
}

impl Window {
    fn hull(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
        }
    }

    fn is_inside(self, outer: Self) -> bool {
        outer.first < self.first && self.last < outer.last
    }
}

struct Visits {
    /// For each gate, its first visit from entry to exit.
    own: Vec<Window>,
    /// For each gate, all visits to it and to the gates under it.
    all: Vec<Window>,
}

#[derive(Clone, Copy)]
enum Visit {
    Enter(usize),
    Exit(usize),
}

impl Visits {
    fn of(formula: &Formula, roots: &[Edge]) -> Self {
        let mut visits = Self {
            own: vec![Window::default(); formula.len()],
            all: vec![Window::default(); formula.len()],
        };

        let enter = |edge: &Edge| Visit::Enter(edge.node());
        let mut pending: Vec<Visit> = roots.iter().map(enter).collect();
        let mut clock = 0;
        while let Some(visit) = pending.pop() {
            clock += 1;
            let (Visit::Enter(node) | Visit::Exit(node)) = visit;
            match visit {
                Visit::Enter(_) if visits.reached(node) => {}
                Visit::Enter(_) => {
                    visits.own[node].first = clock;
                    visits.all[node].first = clock;
                    pending.push(Visit::Exit(node));
                    pending.extend(formula.inputs(node).iter().map(enter));
                }
                Visit::Exit(_) => visits.own[node].last = clock,
            }
            visits.all[node].last = clock;
        }

        for node in 0..formula.len() {
            for input in formula.inputs(node) {
                visits.all[node] = visits.all[node].hull(visits.all[input.node()]);
            }
        }
        visits
    }

    fn reached(&self, node: usize) -> bool {
        self.own[node].first != 0
    }
}

impl Modules {
    /// A gate with any variable that `is_kept` is no module, so that those variables end up in one
    /// BDD.
    pub fn find(formula: &Formula, roots: &[Edge], is_kept: &dyn Fn(usize) -> bool) -> Self {
        let (flat, roots) = flatten(formula, roots);
        let (formula, roots) = regroup(&flat, &roots);
        let visits = Visits::of(&formula, &roots);

        let mut has_kept = vec![false; formula.len()];
        let mut is_module = vec![false; formula.len()];
        for node in (0..formula.len()).filter(|&node| visits.reached(node)) {
            let inputs = formula.inputs(node);
            let is_private = |input: &Edge| {
                input.is_constant() || visits.all[input.node()].is_inside(visits.own[node])
            };
            has_kept[node] = match formula.gate(node) {
                Gate::Random(variable) => is_kept(variable as usize),
                _ => inputs.iter().any(|input| has_kept[input.node()]),
            };
            is_module[node] = match formula.gate(node) {
                Gate::Random(_) => true,
                Gate::True | Gate::Fixpoint(_) => false,
                _ => formula.is_closed(node) && !has_kept[node] && inputs.iter().all(is_private),
            };
        }

        Self {
            formula,
            roots,
            is_module,
        }
    }

    /// The roots that are not modules, in groups that share no gate.
    pub fn entangled_roots(&self) -> Vec<Vec<Edge>> {
        let mut roots = self.roots.clone();
        roots.retain(|root| !root.is_constant() && !self.is_module[root.node()]);
        let cone = self
            .formula
            .cone_within(&roots, |node| !self.is_module[node]);

        let mut sets = UnionFind::new(self.formula.len());
        for at in cone.inner() {
            for input in cone.inputs(&self.formula, at) {
                if !input.is_constant() {
                    sets.union(cone.nodes[at], input.node());
                }
            }
        }
        group_by(&roots, |root| sets.find_mut(root.node()))
    }
}

/// A formula that is being copied gate by gate.
struct Rewrite {
    formula: Formula,
    /// What each gate of the original became.
    images: Vec<Edge>,
}

impl Rewrite {
    fn of(original: &Formula) -> Self {
        Self {
            formula: original.blank(),
            images: vec![Edge::TRUE; original.len()],
        }
    }

    fn image(&self, edge: Edge) -> Edge {
        self.images[edge.node()].negated_if(edge.is_negated())
    }

    fn images(&self, edges: &[Edge]) -> Vec<Edge> {
        edges.iter().map(|&edge| self.image(edge)).collect()
    }

    /// The copy and its roots.
    fn finish(self, roots: &[Edge]) -> (Formula, Vec<Edge>) {
        let roots = self.images(roots);
        (self.formula, roots)
    }
}

/// What flattening does with a gate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Unused,
    /// It is a conjunction whose one use is as a plain input of another.
    Absorbed,
    Copied,
}

fn fates(formula: &Formula, roots: &[Edge]) -> Vec<Fate> {
    let mut fates = vec![Fate::Unused; formula.len()];
    for root in roots {
        fates[root.node()] = Fate::Copied;
    }

    let is_conjunction = |node: usize| formula.gate(node) == Gate::And;
    for node in (0..formula.len()).rev() {
        if fates[node] == Fate::Unused {
            continue;
        }
        for input in formula.inputs(node) {
            let merges =
                is_conjunction(node) && is_conjunction(input.node()) && !input.is_negated();
            fates[input.node()] = match fates[input.node()] {
                Fate::Unused if merges => Fate::Absorbed,
                _ => Fate::Copied,
            };
        }
    }
    fates
}

/// Copies the gates under `roots`, merging into each conjunction those that nothing else uses.
fn flatten(formula: &Formula, roots: &[Edge]) -> (Formula, Vec<Edge>) {
    let fates = fates(formula, roots);
    let mut flat = Rewrite::of(formula);
    for node in (0..formula.len()).filter(|&node| fates[node] == Fate::Copied) {
        let mut inputs = Vec::new();
        // Reversed, so that the inputs of sums and fixpoints come off the stack in their order.
        let mut pending: Vec<Edge> = formula.inputs(node).iter().rev().copied().collect();
        while let Some(input) = pending.pop() {
            match fates[input.node()] {
                Fate::Absorbed => pending.extend(formula.inputs(input.node())),
                _ => inputs.push(flat.image(input)),
            }
        }
        flat.images[node] = flat.formula.rebuild(formula.gate(node), inputs);
    }
    flat.finish(roots)
}

/// Inputs of one conjunction whose visits overlap, so that they may share variables.
struct Group {
    window: Window,
    is_closed: bool,
    inputs: Vec<Edge>,
}

fn overlapping_inputs(formula: &Formula, node: usize, visits: &Visits) -> Vec<Group> {
    let mut inputs = formula.inputs(node).to_vec();
    inputs.sort_by_key(|input| visits.all[input.node()]);

    let mut groups: Vec<Group> = Vec::new();
    for input in inputs {
        let window = visits.all[input.node()];
        let is_closed = formula.is_closed(input.node());
        match groups.last_mut() {
            Some(group) if window.first < group.window.last => {
                group.window = group.window.hull(window);
                group.is_closed &= is_closed;
                group.inputs.push(input);
            }
            _ => groups.push(Group {
                window,
                is_closed,
                inputs: vec![input],
            }),
        }
    }
    groups
}

/// Gives a gate of its own to each group of a conjunction's inputs that is independent of
/// everything else.
fn regroup(formula: &Formula, roots: &[Edge]) -> (Formula, Vec<Edge>) {
    let visits = Visits::of(formula, roots);
    let mut grouped = Rewrite::of(formula);
    for node in (0..formula.len()).filter(|&node| visits.reached(node)) {
        if formula.gate(node) != Gate::And || formula.inputs(node).len() <= 2 {
            let inputs = grouped.images(formula.inputs(node));
            grouped.images[node] = grouped.formula.rebuild(formula.gate(node), inputs);
            continue;
        }

        let mut private = Vec::new();
        let mut shared = Vec::new();
        for group in overlapping_inputs(formula, node, &visits) {
            let inputs = grouped.images(&group.inputs);
            if group.is_closed && group.window.is_inside(visits.own[node]) {
                private.push(grouped.formula.and(inputs));
            } else {
                shared.extend(inputs);
            }
        }
        shared.push(grouped.formula.and(private));
        grouped.images[node] = grouped.formula.and(shared);
    }
    grouped.finish(roots)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Pool, cases, table_of};

    #[test]
    fn roots_keep_their_meaning_and_reach_into_a_module_only_through_it() {
        for mut rng in cases(200) {
            let pool = Pool::of_all_gates(&mut rng);
            let originals = pool.pick(2, &mut rng);
            let modules = Modules::find(&pool.formula, &originals, &|_| false);
            let Modules { formula, roots, .. } = &modules;
            for (&root, original) in roots.iter().zip(originals) {
                assert_eq!(table_of(formula, root), table_of(&pool.formula, original));
            }

            for module in (0..formula.len()).filter(|&node| modules.is_module[node]) {
                let outside = formula.cone_within(roots, |node| node != module);
                let inside = formula.cone(formula.inputs(module)).nodes;
                assert!(
                    inside
                        .iter()
                        .all(|&node| node == 0 || outside.find(node).is_none())
                );
            }
        }
    }

    #[test]
    fn the_private_inputs_of_a_conjunction_become_a_module() {
        let mut formula = Formula::default();
        let [a, b, shared] = [0, 1, 2].map(|variable| formula.random(variable));
        let roots = [formula.and(vec![a, b, shared]), shared];
        let modules = Modules::find(&formula, &roots, &|_| false);

        let root = modules.roots[0].node();
        let inputs = modules.formula.inputs(root);
        assert!(!modules.is_module[root]);
        assert_eq!(inputs.len(), 2);
        assert!(inputs.iter().all(|input| modules.is_module[input.node()]));
    }
}
