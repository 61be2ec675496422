//! Elimination orders, by the greedy min-fill and min-size heuristics.
//!
//! Two variables are neighbours if a factor has both. Eliminating one makes its neighbours a clique,
//! which with it is a bag of a tree decomposition. The greedy step takes the variable that adds the
//! fewest or the lightest edges, or that has the smallest bag. Later attempts disturb the scores.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::network::{Kind, Network, Var, Variable};

/// No table with more than 2 to the power of this many assignments can be built, however sparse.
const MAX_BAG_BITS: f32 = 44.0;

/// An elimination order.
pub(super) struct Order {
    pub variables: Vec<Var>,
    /// The estimated number of states, over all bags.
    pub cost: f64,
}

/// Why an attempt gives no order.
#[derive(Debug, PartialEq)]
pub(super) enum NoOrder {
    /// The order would cost too much, or has a bag that is too large.
    TooCostly,
    /// The search was cut short, and may find one with more work.
    OutOfWork,
}

/// About how many times a variable multiplies the states of a bag.
pub(super) fn weight(variable: Variable) -> f32 {
    match variable.kind {
        Kind::Value => variable.size as f32,
        // An atom is false, true and supported, or true and not yet supported.
        Kind::Support => 1.5,
        // It may also rest on others of the bag.
        Kind::Foundedness => 2.0,
    }
}

#[derive(Clone, Copy)]
enum Heuristic {
    WeightedFill,
    Fill,
    Size,
}

/// The primal graph of a network.
#[derive(Clone)]
pub(super) struct PrimalGraph {
    weights: Vec<f32>,
    /// The logarithms of the weights.
    bits: Vec<f32>,
    /// May still list eliminated variables.
    neighbours: Vec<Vec<u32>>,
    edges: FxHashSet<[u32; 2]>,
    /// The sum of the bits of each variable and its neighbours.
    bag_bits: Vec<f64>,
    is_maximized: Vec<bool>,
    is_eliminated: Vec<bool>,
    /// How many pairs of variables were looked at.
    work: u64,
}

impl PrimalGraph {
    pub fn of(network: &Network) -> Self {
        let count = network.variables.len();
        let weights: Vec<f32> = network.variables.iter().copied().map(weight).collect();
        let bits: Vec<f32> = weights.iter().map(|weight| weight.log2()).collect();
        let mut graph = Self {
            neighbours: vec![Vec::new(); count],
            edges: FxHashSet::default(),
            bag_bits: bits.iter().copied().map(f64::from).collect(),
            is_maximized: network
                .variables
                .iter()
                .map(|own| own.is_maximized)
                .collect(),
            is_eliminated: vec![false; count],
            work: 0,
            weights,
            bits,
        };

        for factor in &network.factors {
            for (at, first) in factor.variables().enumerate() {
                for second in factor.variables().take(at) {
                    graph.connect(first as u32, second as u32);
                }
            }
        }
        graph
    }

    /// The work of building the graph, which is one step for each pair of variables in each factor.
    pub fn size(&self) -> u64 {
        self.work
    }

    /// The order of an `attempt`, unless it would cost more than `limit`, or take more than about
    /// `max_work` to find. Adds the effort to `work`.
    pub fn order(
        &self,
        attempt: u64,
        limit: f64,
        max_work: u64,
        work: &mut u64,
    ) -> Result<Order, NoOrder> {
        const HEURISTICS: [Heuristic; 3] =
            [Heuristic::WeightedFill, Heuristic::Fill, Heuristic::Size];
        let mut search = Search {
            graph: self.clone(),
            heuristic: HEURISTICS[attempt as usize % HEURISTICS.len()],
            noise: (attempt >= HEURISTICS.len() as u64)
                .then(|| Xoshiro256PlusPlus::seed_from_u64(attempt)),
            queue: BinaryHeap::new(),
            keys: vec![None; self.weights.len()],
        };
        let order = search.run(limit, max_work);
        *work += search.graph.work;
        order
    }

    fn are_neighbours(&self, first: u32, second: u32) -> bool {
        self.edges.contains(&[first.min(second), first.max(second)])
    }

    /// Tells whether the edge is new.
    fn connect(&mut self, first: u32, second: u32) -> bool {
        self.work += 1;
        let is_new = self.edges.insert([first.min(second), first.max(second)]);
        if is_new {
            for (own, other) in [(first, second), (second, first)] {
                self.neighbours[own as usize].push(other);
                self.bag_bits[own as usize] += f64::from(self.bits[other as usize]);
            }
        }
        is_new
    }

    fn forget_eliminated_neighbours(&mut self, variable: u32) {
        self.neighbours[variable as usize].retain(|&other| !self.is_eliminated[other as usize]);
    }

    /// Returns the variables whose scores may have changed.
    fn eliminate(&mut self, variable: u32) -> Vec<u32> {
        self.forget_eliminated_neighbours(variable);
        self.is_eliminated[variable as usize] = true;
        let around = std::mem::take(&mut self.neighbours[variable as usize]);

        let mut affected = around.clone();
        for (at, &first) in around.iter().enumerate() {
            self.bag_bits[first as usize] -= f64::from(self.bits[variable as usize]);
            for &second in &around[..at] {
                if self.connect(first, second) {
                    self.add_common_neighbours(first, second, &mut affected);
                }
            }
        }
        affected.sort_unstable();
        affected.dedup();
        affected
    }

    fn add_common_neighbours(&mut self, mut first: u32, mut second: u32, found: &mut Vec<u32>) {
        if self.bag_bits[first as usize] > self.bag_bits[second as usize] {
            std::mem::swap(&mut first, &mut second);
        }
        self.forget_eliminated_neighbours(first);
        let candidates = &self.neighbours[first as usize];
        self.work += candidates.len() as u64;
        found.extend(
            candidates
                .iter()
                .filter(|&&other| self.are_neighbours(other, second)),
        );
    }

    /// The sum of `cost` over the edges that eliminating `variable` would add.
    fn fill(&mut self, variable: u32, cost: impl Fn(f32, f32) -> f32) -> f32 {
        self.forget_eliminated_neighbours(variable);
        let around = &self.neighbours[variable as usize];
        self.work += (around.len() * around.len() / 2 + 4) as u64;

        let mut fill = 0.0;
        for (at, &first) in around.iter().enumerate() {
            for &second in &around[..at] {
                if !self.are_neighbours(first, second) {
                    fill += cost(self.weights[first as usize], self.weights[second as usize]);
                }
            }
        }
        fill
    }
}

/// Whether the variable is maximized, and the bits of two scores. Those are not negative, and so
/// compare as the scores do.
type Key = [u32; 3];

struct Search {
    graph: PrimalGraph,
    heuristic: Heuristic,
    noise: Option<Xoshiro256PlusPlus>,
    /// May hold keys that are out of date.
    queue: BinaryHeap<Reverse<(Key, u32)>>,
    /// The current key of each variable that can be eliminated.
    keys: Vec<Option<Key>>,
}

impl Search {
    fn run(&mut self, limit: f64, max_work: u64) -> Result<Order, NoOrder> {
        let count = self.keys.len();
        for variable in 0..count as u32 {
            self.update(variable);
        }

        let mut order = Order {
            variables: Vec::with_capacity(count),
            cost: 0.0,
        };
        while let Some(Reverse((key, variable))) = self.queue.pop() {
            if self.keys[variable as usize]
                .take_if(|current| *current == key)
                .is_none()
            {
                continue;
            }
            order.variables.push(variable as Var);
            order.cost += self.graph.bag_bits[variable as usize].exp2();
            if order.cost > limit {
                return Err(NoOrder::TooCostly);
            }
            if self.graph.work > max_work {
                return Err(NoOrder::OutOfWork);
            }
            for affected in self.graph.eliminate(variable) {
                self.update(affected);
            }
        }
        if order.variables.len() < count {
            return Err(NoOrder::TooCostly);
        }
        Ok(order)
    }

    fn update(&mut self, variable: u32) {
        let bits = self.graph.bag_bits[variable as usize].max(0.0) as f32;
        if bits > MAX_BAG_BITS {
            self.keys[variable as usize] = None;
            return;
        }

        let mut score = match self.heuristic {
            Heuristic::WeightedFill => self.graph.fill(variable, |a, b| a * b),
            Heuristic::Fill => self.graph.fill(variable, |_, _| 1.0),
            Heuristic::Size => bits.exp2(),
        };
        if let Some(noise) = &mut self.noise {
            score *= 1.0 + noise.random::<f32>();
        }

        let is_maximized = self.graph.is_maximized[variable as usize];
        let key = [is_maximized.into(), score.to_bits(), bits.to_bits()];
        if self.keys[variable as usize].replace(key) != Some(key) {
            self.queue.push(Reverse((key, variable)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::network::{Factor, Side, Worlds};

    fn graph(count: usize, edges: impl IntoIterator<Item = [Var; 2]>) -> PrimalGraph {
        let network = Network {
            variables: vec![
                Variable {
                    size: 2,
                    side: Side::Determined,
                    kind: Kind::Value,
                    is_maximized: false
                };
                count
            ],
            factors: edges
                .into_iter()
                .map(|edge| Factor::new(edge.into(), Side::Determined))
                .collect(),
            probes: Vec::new(),
            worlds: Worlds::Consistent,
        };
        PrimalGraph::of(&network)
    }

    fn cost(
        count: usize,
        edges: impl IntoIterator<Item = [Var; 2]>,
        attempt: u64,
    ) -> Result<f64, NoOrder> {
        let order = graph(count, edges).order(attempt, f64::INFINITY, u64::MAX, &mut 0)?;
        Ok(order.cost)
    }

    #[test]
    fn trees_and_cycles_get_their_treewidth() {
        for attempt in 0..3 {
            // 99 bags of two variables, and one of one.
            let tree = (1..100).map(|child| [child / 3, child]);
            assert_eq!(cost(100, tree, attempt), Ok(99.0 * 4.0 + 2.0));

            let cycle = (0..100).map(|at| [at, (at + 1) % 100]);
            assert_eq!(cost(100, cycle, attempt), Ok(98.0 * 8.0 + 4.0 + 2.0));
        }
    }

    #[test]
    fn a_large_clique_has_no_order() {
        let clique = (0..60).flat_map(|first| (0..first).map(move |second| [first, second]));
        assert_eq!(cost(60, clique, 0), Err(NoOrder::TooCostly));
    }

    #[test]
    fn a_search_keeps_to_its_work() {
        let clique = (0..40).flat_map(|first| (0..first).map(move |second| [first, second]));
        let graph = graph(40, clique);
        let [mut whole, mut part] = [0, 0];

        assert!(graph.order(0, f64::INFINITY, u64::MAX, &mut whole).is_ok());
        let cut_short = graph.order(0, f64::INFINITY, whole / 4, &mut part);

        assert_eq!(cut_short.err(), Some(NoOrder::OutOfWork));
        assert!(part < whole / 2);
    }
}
