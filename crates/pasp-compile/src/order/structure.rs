//! A region as a graph to lay out.
//!
//! Its vertices are the gates that are shared or wide, and the members of fixpoints. Each input of a vertex, with
//! the small private gates and leaves that hang from it, is a cell that ties some vertices together. In a
//! reachability program the vertices and cells are the nodes and edges of the user's graph.

use rustc_hash::FxHashMap;

use super::{Direction, Order};
use crate::diagram::Region;
use crate::formula::Gate;

/// A private gate with more inputs than this is a vertex.
const NARROW: usize = 4;
/// A cell takes in no more gates than this.
const CELL: usize = 12;

#[derive(Clone, Copy)]
enum Meaning {
    Gate,
    Leaf(usize),
    /// A fixpoint gate and the number of one of its members.
    Member(usize, usize),
}

#[derive(Default)]
pub(super) struct Cell {
    pub owner: usize,
    /// The vertices that it reads.
    pub inputs: Vec<usize>,
    /// The leaves that only it uses.
    leaves: Vec<usize>,
}

pub(crate) struct Structure {
    meanings: Vec<Meaning>,
    pub(super) roots: Vec<usize>,
    pub(super) cells: Vec<Cell>,
    /// For each vertex, the vertices that it reads, and those that it shares a cell with.
    pub(super) below: Vec<Vec<usize>>,
    pub(super) neighbours: Vec<Vec<usize>>,
}

/// The region with each fixpoint opened into its members and rules: what each part is, and its inputs.
fn unfold(region: &Region) -> (Vec<Meaning>, Vec<Vec<usize>>, Vec<usize>) {
    let (formula, cone) = (region.formula, &region.cone);
    let (mut meanings, mut inputs) = (Vec::new(), Vec::<Vec<usize>>::new());
    // The part of each gate; for a fixpoint, of its first member.
    let mut parts: Vec<usize> = Vec::with_capacity(cone.nodes.len());
    for (at, &node) in cone.nodes.iter().enumerate() {
        let edges = if cone.entered[at] {
            formula.inputs(node)
        } else {
            &[]
        };
        let part = |input: usize| {
            (!edges[input].is_constant()).then(|| parts[cone.at(edges[input].node())])
        };
        let first = meanings.len();
        match formula.gate(node) {
            Gate::Member(member) if cone.entered[at] => {
                parts.extend(part(0).map(|first| first + member as usize));
                continue;
            }
            Gate::Fixpoint(system) => {
                let system = formula.system(system);
                meanings.extend((0..system.members).map(|member| Meaning::Member(node, member)));
                inputs.resize(meanings.len(), Vec::new());
                for rule in &system.rules {
                    let given = rule
                        .threshold
                        .iter()
                        .flat_map(|(_, given)| given)
                        .map(|&(input, _)| input)
                        .chain([rule.condition]);
                    inputs[first + rule.head].push(meanings.len());
                    inputs.push(
                        given
                            .filter_map(part)
                            .chain(rule.members.iter().map(|&(member, _)| first + member))
                            .collect(),
                    );
                    meanings.push(Meaning::Gate);
                }
            }
            _ => {
                meanings.push(if region.is_leaf(at) {
                    Meaning::Leaf(node)
                } else {
                    Meaning::Gate
                });
                inputs.push((0..edges.len()).filter_map(part).collect());
            }
        }
        parts.push(first);
    }
    let roots = region
        .roots
        .iter()
        .map(|root| parts[cone.at(root.node())])
        .collect();
    (meanings, inputs, roots)
}

impl Structure {
    pub fn of(region: &Region) -> Self {
        let (meanings, inputs, roots) = unfold(region);
        let mut uses = vec![0usize; meanings.len()];
        inputs
            .iter()
            .flatten()
            .chain(&roots)
            .chain(&roots)
            .for_each(|&part| uses[part] += 1);
        // A private gate joins the cell of its user while that stays small. Rules come after their members, and
        // have only older parts as inputs.
        let (mut weights, mut vertices, mut kept) = (
            vec![0; meanings.len()],
            vec![None; meanings.len()],
            Vec::new(),
        );
        for (part, meaning) in meanings.iter().enumerate() {
            let weight = 1 + inputs[part]
                .iter()
                .map(|&input| weights[input])
                .sum::<usize>();
            if uses[part] == 1
                && inputs[part].len() <= NARROW
                && weight <= CELL
                && !matches!(meaning, Meaning::Member(..))
            {
                weights[part] = weight;
            } else {
                (weights[part], vertices[part]) = (1, Some(kept.len()));
                kept.push(part);
            }
        }
        let mut structure = Self {
            meanings: kept.iter().map(|&part| meanings[part]).collect(),
            roots: roots.iter().filter_map(|&root| vertices[root]).collect(),
            cells: Vec::new(),
            below: vec![Vec::new(); kept.len()],
            neighbours: vec![Vec::new(); kept.len()],
        };
        for (owner, &part) in kept.iter().enumerate() {
            for &input in &inputs[part] {
                let (mut cell, mut pending) = (
                    Cell {
                        owner,
                        ..Cell::default()
                    },
                    vec![input],
                );
                while let Some(part) = pending.pop() {
                    match (vertices[part], meanings[part]) {
                        (Some(vertex), _) => cell.inputs.push(vertex),
                        (None, Meaning::Leaf(node)) => cell.leaves.push(node),
                        (None, _) => pending.extend(&inputs[part]),
                    }
                }
                structure.add(cell);
            }
        }
        for list in structure.below.iter_mut().chain(&mut structure.neighbours) {
            list.sort_unstable();
            list.dedup();
        }
        structure
    }

    fn add(&mut self, cell: Cell) {
        let tied = || cell.inputs.iter().copied().chain([cell.owner]);
        tied().for_each(|vertex| {
            self.neighbours[vertex].extend(tied().filter(|&other| other != vertex))
        });
        self.below[cell.owner].extend(&cell.inputs);
        self.cells.push(cell);
    }

    pub(super) fn len(&self) -> usize {
        self.meanings.len()
    }

    /// The cost of one pass over the graph.
    pub(super) fn size(&self) -> usize {
        self.len() + self.neighbours.iter().map(Vec::len).sum::<usize>()
    }

    /// The place of each vertex in `layout`.
    pub(super) fn places(&self, layout: &[usize]) -> Vec<usize> {
        let mut places = vec![0; self.len()];
        layout
            .iter()
            .enumerate()
            .for_each(|(place, &vertex)| places[vertex] = place);
        places
    }

    /// The order of a layout. If it has a direction, a cell goes with its owner, and otherwise with its last vertex.
    pub(super) fn order(
        &self,
        name: &'static str,
        direction: Direction,
        layout: &[usize],
    ) -> Order {
        let places = self.places(layout);
        let of_cell = |cell: &Cell| {
            let (own, inputs) = (
                places[cell.owner],
                cell.inputs.iter().map(|&vertex| places[vertex]),
            );
            let (first, last) = (
                inputs.clone().fold(own, usize::min),
                inputs.fold(own, usize::max),
            );
            match direction {
                Direction::Downward => [own, last],
                Direction::Upward => [own, first],
                Direction::Either => [last, first],
            }
        };
        let private = self
            .cells
            .iter()
            .flat_map(|cell| cell.leaves.iter().map(move |&leaf| (of_cell(cell), leaf)));
        let shared = self
            .meanings
            .iter()
            .zip(&places)
            .filter_map(|(meaning, &place)| {
                if let Meaning::Leaf(leaf) = *meaning {
                    Some(([place; 2], leaf))
                } else {
                    None
                }
            });
        let mut leaves: Vec<([usize; 2], usize)> = shared.chain(private).collect();
        leaves.sort_by_key(|&(key, _)| key);
        let leaves = leaves.into_iter().map(|(_, leaf)| leaf).collect();
        let mut members: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for &vertex in layout {
            if let Meaning::Member(fixpoint, member) = self.meanings[vertex] {
                members.entry(fixpoint).or_default().push(member);
            }
        }
        Order {
            name,
            direction,
            leaves,
            members,
        }
    }
}
