//! Which atoms matter to the goals, which of them a world determines, and which are on loops.

use pasp_program::Atom;

use super::normal::{Normal, Rule};
use crate::dependencies::{Graph, has_odd_cycle};

/// A strongly connected component of the dependency graph.
pub(super) struct Component {
    pub atoms: Vec<Atom>,
    /// Whether it is one atom that does not depend on itself.
    pub is_acyclic: bool,
    /// Whether its atoms can differ between the answer sets of one world.
    pub is_open: bool,
    /// Whether it might leave a world without answer sets.
    pub can_fail: bool,
    /// Whether a goal, or the existence of answer sets, depends on it.
    pub is_relevant: bool,
}

pub(super) struct Strata {
    /// Each after those that it depends on.
    pub components: Vec<Component>,
    /// The component of each atom.
    component_of: Vec<u32>,
    /// For each atom of a cyclic component, the number of its component in the positive graph.
    loop_of: Vec<u32>,
}

impl Strata {
    pub fn of(normal: &Normal) -> Self {
        let mut graph = Graph::new(normal.rules.len());
        for (head, rules) in normal.rules.iter().enumerate() {
            for tested in distinct_atoms(rules) {
                graph.add_edge(head, tested.index());
            }
        }

        let mut strata = Self {
            components: Vec::new(),
            component_of: vec![0; normal.rules.len()],
            loop_of: vec![0; normal.rules.len()],
        };
        for atoms in graph.components(Atom::at) {
            strata.add(normal, atoms);
        }
        strata.mark_relevant(normal);
        strata
    }

    /// The place of an atom's component in the order.
    pub fn rank(&self, atom: Atom) -> usize {
        self.component_of[atom.index()] as usize
    }

    pub fn component(&self, atom: Atom) -> &Component {
        &self.components[self.rank(atom)]
    }

    /// Whether two atoms are the same or on one positive cycle.
    pub fn share_loop(&self, first: Atom, second: Atom) -> bool {
        self.rank(first) == self.rank(second)
            && self.loop_of[first.index()] == self.loop_of[second.index()]
    }

    fn add(&mut self, normal: &Normal, mut atoms: Vec<Atom>) {
        let rank = self.components.len();
        atoms.sort_unstable();
        for atom in &atoms {
            self.component_of[atom.index()] = rank as u32;
        }

        // The literals within the component, from the place of a head to that of the tested atom.
        let mut edges = Vec::new();
        let mut is_open = false;
        for (from, head) in atoms.iter().enumerate() {
            for rule in &normal.rules[head.index()] {
                is_open |= rule.is_choice;
                for literal in rule.literals() {
                    let Some(tested) = literal.atom() else {
                        continue;
                    };
                    match atoms.binary_search(&tested) {
                        Ok(to) => edges.push((from, to, literal.positive)),
                        Err(_) => is_open |= self.component(tested).is_open,
                    }
                }
            }
        }

        let has_negation = edges.iter().any(|&(_, _, positive)| !positive);
        if has_negation {
            self.find_loops(&atoms, &edges);
        }
        let edges_from = |from: usize| {
            let start = edges.partition_point(|edge| edge.0 < from);
            let own = edges[start..].iter().take_while(move |edge| edge.0 == from);
            own.map(|&(_, to, positive)| (to, positive))
        };
        self.components.push(Component {
            is_acyclic: edges.is_empty(),
            is_open: is_open || has_negation,
            can_fail: has_negation && has_odd_cycle(atoms.len(), edges_from),
            is_relevant: false,
            atoms,
        });
    }

    fn find_loops(&mut self, atoms: &[Atom], edges: &[(usize, usize, bool)]) {
        let mut graph = Graph::new(atoms.len());
        for &(from, to, positive) in edges {
            if positive {
                graph.add_edge(from, to);
            }
        }
        for (number, members) in (0..).zip(graph.components(|at| atoms[at])) {
            for member in members {
                self.loop_of[member.index()] = number;
            }
        }
    }

    /// The rest of the program extends every answer set of the relevant part, so it changes no bound.
    fn mark_relevant(&mut self, normal: &Normal) {
        let mut is_tested = normal.is_mentioned.clone();
        for atom in normal.constraints.iter().flat_map(Rule::atoms) {
            is_tested[atom.index()] = true;
        }

        for component in self.components.iter_mut().rev() {
            component.is_relevant =
                component.can_fail || component.atoms.iter().any(|atom| is_tested[atom.index()]);
            if component.is_relevant {
                let rules = component
                    .atoms
                    .iter()
                    .flat_map(|atom| &normal.rules[atom.index()]);
                for atom in rules.flat_map(Rule::atoms) {
                    is_tested[atom.index()] = true;
                }
            }
        }
    }
}

/// The atoms that some rules test, each once.
pub(super) fn distinct_atoms(rules: &[Rule]) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = rules.iter().flat_map(Rule::atoms).collect();
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}
