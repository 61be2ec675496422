//! The dependency graph of a ground program, and its strongly connected components.

use petgraph::graph::{DiGraph, NodeIndex};

use crate::{Atom, Lit, Program, Rule};

/// The rules of a program, indexed by their heads.
pub struct Dependencies<'p> {
    program: &'p Program,
    /// For each atom, where its rules start in `rules`.
    starts: Vec<u32>,
    rules: Vec<u32>,
}

impl<'p> Dependencies<'p> {
    /// Indexes the rules of `program`.
    pub fn of(program: &'p Program) -> Self {
        // A counting sort. Each entry first says where the atom's rules end, and moves down to
        // their start as they are filled in.
        let mut starts = vec![0u32; program.atom_count() + 1];
        for head in program.rules().flat_map(|rule| rule.head) {
            starts[head.index()] += 1;
        }
        for atom in 1..starts.len() {
            starts[atom] += starts[atom - 1];
        }

        let mut rules = vec![0; starts[program.atom_count()] as usize];
        for (index, rule) in program.rules().enumerate() {
            for head in rule.head {
                starts[head.index()] -= 1;
                rules[starts[head.index()] as usize] = index as u32;
            }
        }

        Self {
            program,
            starts,
            rules,
        }
    }

    /// The rules with `atom` in their head.
    pub fn rules(&self, atom: Atom) -> impl Iterator<Item = Rule<'p>> + Clone + '_ {
        let start = self.starts[atom.index()] as usize;
        let end = self.starts[atom.index() + 1] as usize;
        let indices = self.rules[start..end].iter();
        indices.map(|&index| self.program.rule(index as usize))
    }

    /// The literals in the bodies of the rules of `atom`.
    pub fn body_literals(&self, atom: Atom) -> impl Iterator<Item = Lit> + '_ {
        self.rules(atom).flat_map(|rule| rule.body).copied()
    }

    /// The strongly connected components, each after those that it depends on.
    pub fn components(&self) -> Vec<Vec<Atom>> {
        let mut graph = Graph::new(self.program.atom_count());
        for rule in self.program.rules() {
            for head in rule.head {
                for lit in rule.body {
                    graph.add_edge(head.index(), lit.atom().index());
                }
            }

            // Each head of a disjunction depends on the others. A ring is enough to join them.
            if is_disjunction(rule) {
                for (head, next) in rule.head.iter().zip(rule.head.iter().cycle().skip(1)) {
                    graph.add_edge(head.index(), next.index());
                }
            }
        }
        graph.components(Atom::at)
    }

    /// Whether a component is one atom that does not depend on itself.
    pub fn is_acyclic(&self, component: &[Atom]) -> bool {
        match *component {
            [atom] => self.body_literals(atom).all(|lit| lit.atom() != atom),
            _ => false,
        }
    }

    /// Whether a component is known to have an answer set whatever holds below it. `position` finds
    /// an atom in the `component`.
    ///
    /// Two conditions are enough. A program without negation or constraints has a minimal model.
    /// And a normal program with no cycle through an odd number of negations has an answer set
    /// (Fages, *Consistency of Clark's Completion and Existence of Stable Models*, 1994).
    pub fn is_total(&self, component: &[Atom], position: impl Fn(Atom) -> Option<usize>) -> bool {
        let mut rules = component.iter().flat_map(|&atom| self.rules(atom));
        if !rules.any(is_disjunction) {
            return !has_odd_cycle(component.len(), |at| {
                let literals = self.body_literals(component[at]);
                literals.filter_map(|lit| Some((position(lit.atom())?, lit.is_positive())))
            });
        }

        let mut literals = component.iter().flat_map(|&atom| self.body_literals(atom));
        literals.all(|lit| lit.is_positive() || position(lit.atom()).is_none())
    }
}

/// Whether a rule has several heads of which it derives at least one.
pub fn is_disjunction(rule: Rule) -> bool {
    !rule.is_choice && rule.head.iter().any(|&head| head != rule.head[0])
}

/// Whether a strongly connected graph has a cycle through an odd number of negations. `edges_from`
/// gives the vertex at the end of each edge, and whether the edge is positive.
///
/// There is none exactly when the vertices split into two sides such that the negations, and only
/// they, cross over.
pub fn has_odd_cycle<E>(vertices: usize, edges_from: impl Fn(usize) -> E) -> bool
where
    E: Iterator<Item = (usize, bool)>,
{
    let mut sides = vec![None; vertices];
    let mut pending = vec![(0, true)];
    while let Some((at, side)) = pending.pop() {
        match sides[at] {
            Some(earlier) if earlier == side => continue,
            Some(_) => return true,
            None => sides[at] = Some(side),
        }
        pending.extend(edges_from(at).map(|(next, is_positive)| (next, side == is_positive)));
    }
    false
}

/// A directed graph on numbered vertices.
pub struct Graph(DiGraph<(), ()>);

impl Graph {
    /// A graph without edges.
    pub fn new(vertices: usize) -> Self {
        let mut graph = DiGraph::with_capacity(vertices, 0);
        for _ in 0..vertices {
            graph.add_node(());
        }
        Self(graph)
    }

    /// Adds an edge.
    pub fn add_edge(&mut self, from: usize, to: usize) {
        self.0
            .add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }

    /// The strongly connected components, each after those that it has edges to.
    pub fn components<T>(&self, name: impl Fn(usize) -> T) -> Vec<Vec<T>> {
        let named = |component: Vec<NodeIndex>| {
            let vertices = component.into_iter();
            vertices.map(|vertex| name(vertex.index())).collect()
        };
        let components = petgraph::algo::kosaraju_scc(&self.0);
        components.into_iter().map(named).collect()
    }
}
