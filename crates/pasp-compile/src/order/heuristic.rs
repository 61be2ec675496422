//! The heuristics that order variables.
//!
//! To add one, give it a variant of [`VariableOrder`], a place in [`VariableOrder::ALL`], a name,
//! and an arm of `propose` that lays out the vertices. It then runs in every race, can be forced,
//! and is covered by the tests.

use std::cell::OnceCell;

use super::Direction::{Downward, Undirected, Upward};
use super::{Hypergraph, Order};

/// A heuristic that orders the variables of a BDD, by laying out the gates that use them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableOrder {
    /// Each gate when a depth-first walk from the roots reaches it, shallow inputs first.
    DepthFirst,
    /// A search for a layout of small vertex separation, which is to say a narrow path
    /// decomposition: greedy starts, and then simulated annealing.
    Narrow,
    /// `Narrow`, reversed.
    NarrowBackwards,
    /// Each gate after all that read it, level by level.
    TopDown,
    /// Each gate after all that read it, one branch after another.
    Topological,
    /// Each gate after all that it reads, deep inputs first.
    InputsFirst,
    /// Each gate as soon after all that it reads as can be.
    BottomUp,
}

impl VariableOrder {
    /// All heuristics.
    pub const ALL: &'static [Self] = &[
        Self::DepthFirst,
        Self::Narrow,
        Self::NarrowBackwards,
        Self::TopDown,
        Self::Topological,
        Self::InputsFirst,
        Self::BottomUp,
    ];

    /// The one that gets the head start in a race.
    pub(super) const FIRST: Self = Self::DepthFirst;

    /// The name, in kebab case.
    pub fn name(self) -> &'static str {
        match self {
            Self::DepthFirst => "depth-first",
            Self::Narrow => "narrow",
            Self::NarrowBackwards => "narrow-backwards",
            Self::TopDown => "top-down",
            Self::Topological => "topological",
            Self::InputsFirst => "inputs-first",
            Self::BottomUp => "bottom-up",
        }
    }

    pub(super) fn propose(self, layouts: &Layouts) -> Order {
        let graph = layouts.graph;
        match self {
            Self::DepthFirst => graph.order(self, Downward, &graph.depth_first()),
            Self::Narrow => graph.order(self, Undirected, layouts.narrow()),
            Self::NarrowBackwards => graph.order(self, Undirected, layouts.narrow()).reversed(),
            Self::TopDown => graph.order(self, Downward, &graph.top_down()),
            Self::Topological => graph.order(self, Downward, &graph.topological()),
            Self::InputsFirst => graph.order(self, Upward, &graph.inputs_first()),
            Self::BottomUp => graph.order(self, Upward, &graph.bottom_up()),
        }
    }

    /// Whether it is worth asking again with more effort.
    pub(super) fn improves_with_effort(self) -> bool {
        matches!(self, Self::Narrow | Self::NarrowBackwards)
    }
}

/// A graph to lay out, with the searches that several heuristics share.
pub(super) struct Layouts<'g> {
    graph: &'g Hypergraph<'g>,
    /// About how many steps a search may take.
    effort: u64,
    narrow: OnceCell<Vec<usize>>,
}

impl<'g> Layouts<'g> {
    pub fn new(graph: &'g Hypergraph<'g>, effort: u64) -> Self {
        Self {
            graph,
            effort,
            narrow: OnceCell::new(),
        }
    }

    fn narrow(&self) -> &[usize] {
        self.narrow.get_or_init(|| self.graph.narrow(self.effort))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Gate, Region};
    use crate::testing::{Pool, cases};

    fn sorted(mut items: Vec<usize>) -> Vec<usize> {
        items.sort_unstable();
        items
    }

    #[test]
    fn every_order_has_each_leaf_and_each_member_once() {
        for mut rng in cases(50) {
            let pool = Pool::of_all_gates(&mut rng);
            let region = Region::whole(&pool.formula, pool.top(4));
            let leaves = (0..region.len()).filter(|&at| region.is_leaf(at));
            let leaves: Vec<usize> = leaves.map(|at| region.cone.nodes[at]).collect();
            let graph = Hypergraph::of(&region);
            let layouts = Layouts::new(&graph, 500);

            for heuristic in VariableOrder::ALL {
                let order = heuristic.propose(&layouts);
                assert_eq!(sorted(order.leaves), leaves);
                assert_eq!(order.members.len(), region.wanted.len());
                for (fixpoint, members) in order.members {
                    assert!(matches!(pool.formula.gate(fixpoint), Gate::Fixpoint(_)));
                    assert!(
                        sorted(members)
                            .into_iter()
                            .eq(0..region.wanted[&fixpoint].len())
                    );
                }
            }
        }
    }
}
