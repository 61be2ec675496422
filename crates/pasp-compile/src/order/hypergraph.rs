//! A region as a hypergraph to lay out.
//!
//! Its vertices are the roots, the gates and leaves that are shared or wide, and the members of
//! fixpoints. Each input of a vertex, with the small unshared gates and leaves that hang from it,
//! is a hyperedge that ties some vertices together. In a reachability program the vertices and
//! hyperedges are the nodes and edges of the user's graph.

use rustc_hash::FxHashMap;

use super::{Direction, Order, VariableOrder};
use crate::Config;
use crate::fixpoint::System;
use crate::formula::{Gate, Region};

/// What a part or a vertex stands for.
#[derive(Clone, Copy)]
enum Meaning {
    /// A gate, or a rule of a fixpoint.
    Gate,
    Leaf(usize),
    Member {
        fixpoint: usize,
        member: usize,
    },
}

struct Part {
    meaning: Meaning,
    inputs: Vec<usize>,
}

/// A region with each fixpoint opened into its members and rules. A member's inputs are its rules,
/// which come after it. All other parts come after their inputs.
struct Unfolded {
    parts: Vec<Part>,
    roots: Vec<usize>,
}

impl Unfolded {
    fn of(region: &Region) -> Self {
        let mut parts = Vec::new();
        // The part of each gate; for a fixpoint, of its first member.
        let mut part_of: Vec<usize> = Vec::with_capacity(region.len());
        for (at, &node) in region.cone.nodes.iter().enumerate() {
            let edges = region.inputs(at);
            // A constant ties nothing together.
            let input_part = |input: usize| {
                let edge = edges[input];
                (!edge.is_constant()).then(|| part_of[region.position(edge)])
            };

            let mut own = parts.len();
            match region.gate(at) {
                _ if region.is_leaf(at) => parts.push(Part {
                    meaning: Meaning::Leaf(node),
                    inputs: Vec::new(),
                }),
                Gate::Member(member) => own = part_of[region.position(edges[0])] + member as usize,
                Gate::Fixpoint(system) => {
                    unfold_fixpoint(&mut parts, node, region.formula.system(system), input_part);
                }
                _ => parts.push(Part {
                    meaning: Meaning::Gate,
                    inputs: (0..edges.len()).filter_map(input_part).collect(),
                }),
            }
            part_of.push(own);
        }

        let roots = region
            .roots
            .iter()
            .map(|&root| part_of[region.position(root)])
            .collect();
        Self { parts, roots }
    }

    /// The parts that become vertices. Any other joins the hyperedge of its one user.
    fn vertices(&self, config: &Config) -> Vec<usize> {
        let mut uses = vec![0usize; self.parts.len()];
        for &input in self.parts.iter().flat_map(|part| &part.inputs) {
            uses[input] += 1;
        }
        // The walks start from the roots, so those are vertices however few gates use them.
        let mut is_root = vec![false; self.parts.len()];
        for &root in &self.roots {
            is_root[root] = true;
        }

        // For each part, how much it adds to its user's hyperedge.
        let mut sizes = vec![1; self.parts.len()];
        let mut vertices = Vec::new();
        for (at, part) in self.parts.iter().enumerate() {
            let size = 1 + part.inputs.iter().map(|&input| sizes[input]).sum::<usize>();
            let is_private = uses[at] == 1 && !is_root[at];
            let is_small = part.inputs.len() <= config.hyperedge_max_inputs
                && size <= config.hyperedge_max_gates;
            if is_private && is_small && !matches!(part.meaning, Meaning::Member { .. }) {
                sizes[at] = size;
            } else {
                vertices.push(at);
            }
        }
        vertices
    }

    /// The hyperedge of one `input` of the vertex `owner`.
    fn hyperedge(&self, owner: usize, input: usize, vertex_of: &[Option<usize>]) -> Hyperedge {
        let mut edge = Hyperedge {
            owner,
            inputs: Vec::new(),
            leaves: Vec::new(),
        };
        let mut pending = vec![input];
        while let Some(part) = pending.pop() {
            match (vertex_of[part], self.parts[part].meaning) {
                (Some(vertex), _) => edge.inputs.push(vertex),
                (None, Meaning::Leaf(node)) => edge.leaves.push(node),
                (None, _) => pending.extend(&self.parts[part].inputs),
            }
        }
        edge
    }
}

/// Adds the members and the rules of a fixpoint gate, given the part of each of its inputs.
fn unfold_fixpoint(
    parts: &mut Vec<Part>,
    fixpoint: usize,
    system: &System,
    input_part: impl Fn(usize) -> Option<usize>,
) {
    let first_member = parts.len();
    parts.extend((0..system.members).map(|member| Part {
        meaning: Meaning::Member { fixpoint, member },
        inputs: Vec::new(),
    }));

    for rule in &system.rules {
        let summed = rule.sum.iter().flat_map(|sum| &sum.inputs);
        let given = summed.map(|input| input.index).chain([rule.condition]);
        let members = rule
            .members
            .iter()
            .map(|member| first_member + member.index);

        let own = parts.len();
        parts[first_member + rule.head].inputs.push(own);
        parts.push(Part {
            meaning: Meaning::Gate,
            inputs: given.filter_map(&input_part).chain(members).collect(),
        });
    }
}

struct Hyperedge {
    /// The vertex whose input it is.
    owner: usize,
    /// The vertices that it reads.
    inputs: Vec<usize>,
    /// The leaves that only it uses.
    leaves: Vec<usize>,
}

impl Hyperedge {
    fn vertices(&self) -> impl Iterator<Item = usize> + '_ {
        self.inputs.iter().copied().chain([self.owner])
    }

    /// Where its leaves go. In a layout with a direction that is with its owner, and otherwise
    /// with its last vertex.
    fn position(&self, places: &[usize], direction: Direction) -> Position {
        let own = places[self.owner];
        let all = || self.vertices().map(|vertex| places[vertex]);
        let first = all().fold(own, usize::min);
        let last = all().fold(own, usize::max);
        match direction {
            Direction::Downward => Position {
                place: own,
                tie: last,
            },
            Direction::Upward => Position {
                place: own,
                tie: first,
            },
            Direction::Undirected => Position {
                place: last,
                tie: first,
            },
        }
    }
}

/// What the leaves are sorted by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    place: usize,
    /// The place of the hyperedge's other end.
    tie: usize,
}

pub(super) struct Hypergraph<'c> {
    pub config: &'c Config,
    meanings: Vec<Meaning>,
    edges: Vec<Hyperedge>,
    pub roots: Vec<usize>,
    /// For each vertex, the vertices that it reads.
    pub below: Vec<Vec<usize>>,
    /// For each vertex, those that it shares a hyperedge with.
    pub neighbours: Vec<Vec<usize>>,
}

impl<'c> Hypergraph<'c> {
    pub fn of(region: &Region<'c>) -> Self {
        let unfolded = Unfolded::of(region);
        let vertices = unfolded.vertices(region.config());
        let mut vertex_of = vec![None; unfolded.parts.len()];
        for (vertex, &part) in vertices.iter().enumerate() {
            vertex_of[part] = Some(vertex);
        }

        let root_vertex = |&root: &usize| vertex_of[root].expect("a root is a vertex");
        let mut graph = Self {
            config: region.config(),
            meanings: vertices
                .iter()
                .map(|&part| unfolded.parts[part].meaning)
                .collect(),
            edges: Vec::new(),
            roots: unfolded.roots.iter().map(root_vertex).collect(),
            below: vec![Vec::new(); vertices.len()],
            neighbours: vec![Vec::new(); vertices.len()],
        };
        for (owner, &part) in vertices.iter().enumerate() {
            for &input in &unfolded.parts[part].inputs {
                graph.add(unfolded.hyperedge(owner, input, &vertex_of));
            }
        }

        for list in graph.below.iter_mut().chain(&mut graph.neighbours) {
            list.sort_unstable();
            list.dedup();
        }
        graph
    }

    fn add(&mut self, edge: Hyperedge) {
        for vertex in edge.vertices() {
            self.neighbours[vertex].extend(edge.vertices().filter(|&other| other != vertex));
        }
        self.below[edge.owner].extend(&edge.inputs);
        self.edges.push(edge);
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.meanings.len()
    }

    /// The cost of one pass over the graph.
    pub fn size(&self) -> usize {
        self.len() + self.neighbours.iter().map(Vec::len).sum::<usize>()
    }

    /// The place of each vertex in `layout`.
    pub fn places(&self, layout: &[usize]) -> Vec<usize> {
        debug_assert_eq!(layout.len(), self.len());
        let mut places = vec![0; self.len()];
        for (place, &vertex) in layout.iter().enumerate() {
            places[vertex] = place;
        }
        places
    }

    /// The order of the leaves that follows a layout.
    pub fn order(&self, heuristic: VariableOrder, direction: Direction, layout: &[usize]) -> Order {
        let places = self.places(layout);
        let mut leaves: Vec<(Position, usize)> = Vec::new();
        for (&meaning, &place) in self.meanings.iter().zip(&places) {
            if let Meaning::Leaf(leaf) = meaning {
                leaves.push((Position { place, tie: place }, leaf));
            }
        }
        for edge in &self.edges {
            for &leaf in &edge.leaves {
                leaves.push((edge.position(&places, direction), leaf));
            }
        }
        leaves.sort_by_key(|&(position, _)| position);

        let mut members: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for &vertex in layout {
            if let Meaning::Member { fixpoint, member } = self.meanings[vertex] {
                members.entry(fixpoint).or_default().push(member);
            }
        }

        Order {
            heuristic,
            direction,
            leaves: leaves.into_iter().map(|(_, leaf)| leaf).collect(),
            members,
        }
    }
}
