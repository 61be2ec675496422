//! Variable orders from the structure of a region.
//!
//! A BDD is narrow where few gates connect the variables above a level to those below it. So each
//! heuristic makes a *layout*, a linear arrangement of the vertices of the region's [`Hypergraph`],
//! and the variables take the places of the vertices that use them.
//!
//! At a place of a layout, a vertex is *open* if it lies before that place and has a neighbour that
//! does not. The most that are open at once is the layout's vertex separation, and the least
//! vertex separation of any layout is the pathwidth.
//!
//! `heuristic` lists the heuristics, and is the place to add one.

mod anneal;
mod greedy;
mod heuristic;
mod hypergraph;
mod walks;

use rustc_hash::FxHashMap;

pub use heuristic::VariableOrder;

use crate::formula::Region;
use heuristic::Layouts;
use hypergraph::Hypergraph;

type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Which way an order runs through the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From the roots to their inputs.
    Downward,
    /// From the inputs to the roots.
    Upward,
    Undirected,
}

/// An order of a region's leaves, from the top of the BDD down.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub heuristic: VariableOrder,
    pub direction: Direction,
    pub leaves: Vec<usize>,
    /// For a fixpoint gate, its members in the same order.
    pub members: FxHashMap<usize, Vec<usize>>,
}

impl Order {
    fn reversed(mut self) -> Self {
        self.leaves.reverse();
        for members in self.members.values_mut() {
            members.reverse();
        }
        self
    }
}

/// 2 to the power of `variables`, capped so that sums of it stay finite.
pub(crate) fn assignments(variables: usize) -> f64 {
    const EXPONENT_BIAS: u64 = 1023;
    const FRACTION_BITS: u32 = 52;
    f64::from_bits((EXPONENT_BIAS + variables.min(900) as u64) << FRACTION_BITS)
}

/// Proposes orders for one region, and searches harder as its BDDs turn out to be costly.
pub(crate) struct Portfolio<'c> {
    graph: Hypergraph<'c>,
    /// The allowance at the last search.
    searched: Option<u64>,
}

impl<'c> Portfolio<'c> {
    pub fn new(region: &Region<'c>) -> Self {
        Self {
            graph: Hypergraph::of(region),
            searched: None,
        }
    }

    /// The order to try before spending time on others, for a construction of `allowance` steps.
    pub fn first(&self, allowance: u64) -> Order {
        let heuristic = self.graph.config.order.unwrap_or(VariableOrder::FIRST);
        heuristic.propose(&Layouts::new(&self.graph, allowance))
    }

    /// The orders that are worth their search once a construction may take `allowance` steps.
    pub fn more(&mut self, allowance: u64) -> Vec<Order> {
        let config = self.graph.config;
        let mut heuristics = VariableOrder::ALL.to_vec();
        match config.order {
            Some(forced) => heuristics = vec![forced],
            None => heuristics.retain(|&heuristic| heuristic != VariableOrder::FIRST),
        }

        if let Some(searched) = self.searched {
            let is_due = allowance >= searched.saturating_mul(config.order_search_growth);
            if !is_due || searched > config.order_search_max_steps {
                return Vec::new();
            }
            heuristics.retain(|heuristic| heuristic.improves_with_effort());
        }
        self.searched = Some(allowance);

        let layouts = Layouts::new(&self.graph, allowance);
        heuristics
            .into_iter()
            .map(|heuristic| heuristic.propose(&layouts))
            .collect()
    }
}
