//! Variable orders from the structure of a region.
//!
//! A diagram is narrow where few gates connect the variables above a level to those below it. So each heuristic
//! lays the gates out on a line, and the variables take the places of the gates that use them.

mod anneal;
mod greedy;
mod structure;
mod walks;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use structure::Structure;

/// Which way an order runs through the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From the roots to their inputs.
    Downward,
    /// From the inputs to the roots.
    Upward,
    Either,
}

/// An order of a region's leaves, from the top of the diagram down.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub name: &'static str,
    pub direction: Direction,
    pub leaves: Vec<usize>,
    /// For a fixpoint gate, its members in the same order.
    pub members: FxHashMap<usize, Vec<usize>>,
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        self.leaves == other.leaves
    }
}

type Rng = Xoshiro256PlusPlus;

impl Order {
    fn reversed(&self, name: &'static str) -> Self {
        let mut reversed = Self {
            name,
            ..self.clone()
        };
        reversed
            .members
            .values_mut()
            .chain([&mut reversed.leaves])
            .for_each(|list| list.reverse());
        reversed
    }
}

impl Structure {
    /// The order to try before spending any time on others.
    pub fn first_order(&self) -> Order {
        self.order("depth-first", Direction::Downward, &self.depth_first())
    }

    /// Orders that are worth their search once a build may take `allowance` steps. `effort` is the allowance at the
    /// last search.
    pub fn more_orders(&self, effort: &mut u64, allowance: u64) -> Vec<Order> {
        if allowance < *effort * 8 || *effort > 1 << 23 {
            return Vec::new();
        }
        let is_first = std::mem::replace(effort, allowance) == 0;
        let narrow = self.narrow(allowance);
        let forwards = self.order("narrow", Direction::Either, &narrow);
        let backwards = forwards.reversed("narrow, backwards");
        let mut orders = vec![forwards, backwards];
        if is_first {
            orders.push(self.order("top-down", Direction::Downward, &self.top_down()));
            orders.push(self.order("topological", Direction::Downward, &self.topological()));
            orders.push(self.order("inputs first", Direction::Upward, &self.inputs_first()));
            orders.push(self.order("bottom-up", Direction::Upward, &self.bottom_up()));
        }
        orders
    }

    /// The narrowest layout that about `effort` steps of search find.
    fn narrow(&self, effort: u64) -> Vec<usize> {
        let size = self.size() as u64;
        let searches = (0..2).into_par_iter().map(|seed| {
            let mut rng = Rng::seed_from_u64(effort + seed);
            let starts = (effort / size / 40).clamp(1, 200);
            let layouts = (0..starts)
                .map(|start| self.greedy(start + seed == 0, &mut rng))
                .map(|layout| (self.cost(&layout), layout));
            let (_, best) = layouts
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default();
            self.anneal(best, effort, &mut rng)
        });
        let layouts: Vec<Vec<usize>> = searches.collect();
        layouts
            .into_iter()
            .min_by(|a, b| self.cost(a).total_cmp(&self.cost(b)))
            .unwrap_or_default()
    }
}
