//! How the atoms of a ground program depend on each other.

use pasp_program::{Atom, Program, Rule};
use petgraph::graph::DiGraph;

pub(crate) struct Dependencies<'p> {
    program: &'p Program,
    /// For each atom, where its rules start in `rules`.
    starts: Vec<u32>,
    rules: Vec<u32>,
}

impl<'p> Dependencies<'p> {
    pub fn of(program: &'p Program) -> Self {
        let mut starts = vec![0u32; program.atom_count() + 1];
        program
            .rules()
            .flat_map(|rule| rule.head)
            .for_each(|head| starts[head.index()] += 1);
        (1..starts.len()).for_each(|atom| starts[atom] += starts[atom - 1]);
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
        let indices =
            &self.rules[self.starts[atom.index()] as usize..self.starts[atom.index() + 1] as usize];
        indices
            .iter()
            .map(|&index| self.program.rule(index as usize))
    }

    /// The strongly connected components, each after those that it depends on. The heads of a disjunction are in one.
    pub fn components(&self) -> Vec<Vec<Atom>> {
        let edges = self.program.rules().flat_map(|rule| {
            let uses = rule.head.iter().flat_map(move |head| {
                rule.body
                    .iter()
                    .map(|lit| (head.index(), lit.atom().index()))
            });
            let ring = rule
                .head
                .iter()
                .zip(rule.head.iter().cycle().skip(1))
                .filter(move |_| is_disjunction(rule));
            uses.chain(ring.map(|(head, next)| (head.index(), next.index())))
        });
        components(self.program.atom_count(), edges, Atom::at)
    }

    /// Whether a component is one atom that does not depend on itself.
    pub fn is_acyclic(&self, component: &[Atom]) -> bool {
        matches!(*component, [atom] if self.rules(atom).flat_map(|rule| rule.body).all(|lit| lit.atom() != atom))
    }
}

/// Whether a rule has several heads of which it derives at least one.
pub(crate) fn is_disjunction(rule: Rule) -> bool {
    !rule.is_choice && rule.head.iter().any(|&head| head != rule.head[0])
}

/// The strongly connected components of a graph, each after those that it has edges to.
pub(crate) fn components<T>(
    count: usize,
    edges: impl Iterator<Item = (usize, usize)>,
    name: impl Fn(usize) -> T,
) -> Vec<Vec<T>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    let members = |component: Vec<petgraph::graph::NodeIndex>| {
        component
            .into_iter()
            .map(|node| name(node.index()))
            .collect()
    };
    petgraph::algo::kosaraju_scc(&graph)
        .into_iter()
        .map(members)
        .collect()
}
