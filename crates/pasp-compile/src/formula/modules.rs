//! Finds the independent parts of a formula: gates whose variables occur nowhere else.
//!
//! One depth-first walk stamps every visit to a gate. A gate is a module when all visits to the gates under it fall
//! within its own first visit, as in the fault-tree algorithm of Dutuit and Rauzy.

use petgraph::unionfind::UnionFind;

use super::quantify::group_by;
use super::{Formula, Gate};
use crate::algebra::Edge;

/// A formula that holds only what its roots use, with its independent parts marked.
pub(crate) struct Modules {
    pub formula: Formula,
    pub roots: Vec<Edge>,
    /// For each gate, whether it can be compiled apart and then stand as one variable.
    pub is_module: Vec<bool>,
}

/// From the first to the last of some visits.
type Window = (u32, u32);

struct Visits {
    /// For each gate, its first visit from entry to exit.
    own: Vec<Window>,
    /// For each gate, all visits to it and to the gates under it.
    all: Vec<Window>,
}

fn hull(first: Window, second: Window) -> Window {
    (first.0.min(second.0), first.1.max(second.1))
}

fn is_inside(inner: Window, outer: Window) -> bool {
    outer.0 < inner.0 && inner.1 < outer.1
}

impl Visits {
    fn of(formula: &Formula, roots: &[Edge]) -> Self {
        let (mut own, mut all) = (vec![(0, 0); formula.len()], vec![(0, 0); formula.len()]);
        let mut pending: Vec<(usize, bool)> =
            roots.iter().map(|root| (root.node(), false)).collect();
        let mut clock = 0;
        while let Some((node, is_exit)) = pending.pop() {
            clock += 1;
            if is_exit {
                own[node].1 = clock;
            } else if own[node].0 == 0 {
                own[node].0 = clock;
                pending.push((node, true));
                pending.extend(
                    formula
                        .inputs(node)
                        .iter()
                        .map(|input| (input.node(), false)),
                );
            }
            all[node] = (own[node].0, clock);
        }
        for node in 0..formula.len() {
            all[node] = formula
                .inputs(node)
                .iter()
                .fold(all[node], |window, input| hull(window, all[input.node()]));
        }
        Self { own, all }
    }
}

impl Modules {
    /// A gate with any variable that `is_kept` is no module, so that those variables end up in one diagram.
    pub fn find(formula: &Formula, roots: &[Edge], is_kept: &dyn Fn(usize) -> bool) -> Self {
        let (flat, roots) = flatten(formula, roots);
        let (formula, roots) = regroup(&flat, &roots);
        let visits = Visits::of(&formula, &roots);
        let (mut has_kept, mut is_module) =
            (vec![false; formula.len()], vec![false; formula.len()]);
        for node in (1..formula.len()).filter(|&node| visits.own[node].0 != 0) {
            let mut inputs = formula.inputs(node).iter().map(|input| input.node());
            has_kept[node] = inputs.clone().any(|input| has_kept[input]);
            is_module[node] = match formula.gate(node) {
                Gate::Random(variable) => {
                    has_kept[node] = is_kept(variable as usize);
                    true
                }
                Gate::Fixpoint(_) => false,
                _ => {
                    formula.is_closed(node)
                        && !has_kept[node]
                        && inputs.all(|input| {
                            input == 0 || is_inside(visits.all[input], visits.own[node])
                        })
                }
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
        let roots: Vec<Edge> = self
            .roots
            .iter()
            .copied()
            .filter(|root| !root.is_constant() && !self.is_module[root.node()])
            .collect();
        let cone = self
            .formula
            .cone_within(&roots, |node| !self.is_module[node]);
        let mut sets = UnionFind::new(self.formula.len());
        for &node in cone.nodes.iter().filter(|&&node| !self.is_module[node]) {
            self.formula
                .inputs(node)
                .iter()
                .filter(|input| !input.is_constant())
                .for_each(|input| _ = sets.union(node, input.node()));
        }
        group_by(&roots, |root| sets.find_mut(root.node()))
    }
}

/// Copies the gates under `roots`, merging into each conjunction those that nothing else uses.
fn flatten(formula: &Formula, roots: &[Edge]) -> (Formula, Vec<Edge>) {
    // A gate is absorbed when its one use is as a plain input of a conjunction.
    let mut uses = vec![0u8; formula.len()];
    roots.iter().for_each(|root| uses[root.node()] = 2);
    for node in (0..formula.len()).rev() {
        for input in formula
            .inputs(node)
            .iter()
            .take(if uses[node] > 0 { usize::MAX } else { 0 })
        {
            let can_merge = formula.gate(node) == Gate::And
                && formula.gate(input.node()) == Gate::And
                && !input.is_negated();
            uses[input.node()] = if can_merge && uses[input.node()] == 0 {
                1
            } else {
                2
            };
        }
    }
    let (mut flat, mut images) = (formula.blank(), vec![Edge::TRUE; formula.len()]);
    for node in (0..formula.len()).filter(|&node| uses[node] == 2) {
        let (mut inputs, mut pending) = (
            Vec::new(),
            Vec::from_iter(formula.inputs(node).iter().rev().copied()),
        );
        while let Some(input) = pending.pop() {
            if uses[input.node()] == 1 {
                pending.extend(formula.inputs(input.node()))
            } else {
                inputs.push(image(&images, input))
            }
        }
        images[node] = flat.rebuild(formula.gate(node), inputs);
    }
    (
        flat,
        roots.iter().map(|&root| image(&images, root)).collect(),
    )
}

/// Gives a gate of its own to each group of a conjunction's inputs that is independent of everything else.
fn regroup(formula: &Formula, roots: &[Edge]) -> (Formula, Vec<Edge>) {
    let visits = Visits::of(formula, roots);
    let (mut grouped, mut images) = (formula.blank(), vec![Edge::TRUE; formula.len()]);
    for node in (0..formula.len()).filter(|&node| visits.own[node].0 != 0) {
        let mut inputs = formula.inputs(node).to_vec();
        if formula.gate(node) != Gate::And || inputs.len() <= 2 {
            inputs
                .iter_mut()
                .for_each(|input| *input = image(&images, *input));
            images[node] = grouped.rebuild(formula.gate(node), inputs);
            continue;
        }
        inputs.sort_by_key(|input| visits.all[input.node()]);
        let mut groups: Vec<(Window, bool, Vec<Edge>)> = Vec::new();
        for input in inputs {
            let (window, is_closed) = (visits.all[input.node()], formula.is_closed(input.node()));
            match groups.last_mut().filter(|group| window.0 < group.0.1) {
                Some(group) => {
                    (group.0, group.1) = (hull(group.0, window), group.1 && is_closed);
                    group.2.push(image(&images, input));
                }
                None => groups.push((window, is_closed, vec![image(&images, input)])),
            }
        }
        let (mut private, mut shared) = (Vec::new(), Vec::new());
        for (window, is_closed, members) in groups {
            if is_closed && is_inside(window, visits.own[node]) {
                private.push(grouped.and(members))
            } else {
                shared.extend(members)
            }
        }
        shared.push(grouped.and(private));
        images[node] = grouped.and(shared);
    }
    (
        grouped,
        roots.iter().map(|&root| image(&images, root)).collect(),
    )
}

fn image(images: &[Edge], edge: Edge) -> Edge {
    images[edge.node()].negated_if(edge.is_negated())
}
