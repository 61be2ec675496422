//! The search for a narrow layout: the best of some greedy ones, improved by simulated annealing.
//!
//! The cost of a layout estimates the size of its BDD: the sum over the places of 2 to the number
//! of open vertices. Unlike the vertex separation itself, it rewards any narrowing anywhere.

use rand::{Rng as _, SeedableRng};
use rayon::prelude::*;

use super::greedy::Start;
use super::{Hypergraph, Rng, assignments};

/// The independent runs of a search. It is not the thread count, so that results are the same on
/// any machine.
const RUNS: u64 = 2;
/// A move puts a vertex at most this far from a neighbour, or from where it was.
const REACH: usize = 3;

/// A layout with what is needed to swap two adjacent places in time that depends only on their
/// vertices.
struct Layout<'g> {
    graph: &'g Hypergraph<'g>,
    vertices: Vec<usize>,
    places: Vec<usize>,
    /// For each vertex, the one that closes it: the last among itself and its neighbours.
    closers: Vec<usize>,
    /// For each vertex, how many it closes.
    closes: Vec<usize>,
    /// For each place, how many vertices are open before it.
    open: Vec<usize>,
}

impl<'g> Layout<'g> {
    fn new(graph: &'g Hypergraph, vertices: Vec<usize>) -> Self {
        let places = graph.places(&vertices);
        let mut closers = Vec::with_capacity(vertices.len());
        let mut closes = vec![0; vertices.len()];
        for (vertex, neighbours) in graph.neighbours.iter().enumerate() {
            let mut closer = vertex;
            for &other in neighbours {
                if places[other] > places[closer] {
                    closer = other;
                }
            }
            closers.push(closer);
            closes[closer] += 1;
        }

        let mut open = vec![0];
        for (place, &vertex) in vertices.iter().enumerate() {
            open.push(open[place] + 1 - closes[vertex]);
        }

        Self {
            graph,
            vertices,
            places,
            closers,
            closes,
            open,
        }
    }

    fn cost(&self) -> f64 {
        self.open.iter().map(|&open| assignments(open)).sum()
    }

    /// Swaps `place` with the next, and returns the change in cost.
    fn swap(&mut self, place: usize) -> f64 {
        let first = self.vertices[place];
        let second = self.vertices[place + 1];
        // Whatever waited for both, and was closed by the second, is closed by the first instead.
        for &vertex in self.graph.neighbours[first].iter().chain([&first]) {
            if self.closers[vertex] == second {
                self.closers[vertex] = first;
                self.closes[first] += 1;
                self.closes[second] -= 1;
            }
        }
        self.vertices.swap(place, place + 1);
        self.places.swap(first, second);

        // Only the cut between the two changes.
        let before = self.open[place + 1];
        let after = self.open[place] + 1 - self.closes[second];
        self.open[place + 1] = after;
        assignments(after) - assignments(before)
    }

    /// Moves the vertex at `from` to `to`, and returns the change in cost.
    fn shift(&mut self, from: usize, to: usize) -> f64 {
        if from < to {
            (from..to).map(|place| self.swap(place)).sum()
        } else {
            (to..from).rev().map(|place| self.swap(place)).sum()
        }
    }

    /// A random place near `vertex`, or near one of its neighbours.
    fn random_target(&self, vertex: usize, rng: &mut Rng) -> usize {
        let neighbours = &self.graph.neighbours[vertex];
        let anchor = if neighbours.is_empty() || rng.random() {
            vertex
        } else {
            neighbours[rng.random_range(0..neighbours.len())]
        };
        let shifted = self.places[anchor] + rng.random_range(0..2 * REACH + 1);
        shifted.saturating_sub(REACH).min(self.vertices.len() - 1)
    }
}

impl Hypergraph<'_> {
    /// The narrowest layout that about `effort` steps of search find.
    pub(super) fn narrow(&self, effort: u64) -> Vec<usize> {
        let search = |run: u64| self.search(run, effort);
        let layouts: Vec<Vec<usize>> = (0..RUNS).into_par_iter().map(search).collect();
        self.cheapest(layouts.into_iter())
    }

    fn search(&self, run: u64, effort: u64) -> Vec<usize> {
        let mut rng = Rng::seed_from_u64(effort.wrapping_add(run));
        // The greedy layouts get a small part of the effort.
        let starts = (effort / self.size() as u64 / 40).clamp(1, self.config.greedy_max_starts);
        let best = self.cheapest((0..starts).map(|index| {
            let start = if run == 0 && index == 0 {
                Start::Root
            } else {
                Start::Random
            };
            self.greedy(start, &mut rng)
        }));
        self.anneal(best, effort, &mut rng)
    }

    fn cost(&self, layout: &[usize]) -> f64 {
        Layout::new(self, layout.to_vec()).cost()
    }

    fn cheapest(&self, layouts: impl Iterator<Item = Vec<usize>>) -> Vec<usize> {
        let costed = layouts.map(|layout| (self.cost(&layout), layout));
        let (_, layout) = costed
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there is a layout");
        layout
    }

    /// Moves vertices next to their neighbours for about `effort` steps.
    fn anneal(&self, start: Vec<usize>, effort: u64, rng: &mut Rng) -> Vec<usize> {
        let mut layout = Layout::new(self, start.clone());
        let mut cost = layout.cost();
        let mut spent = 0;
        while spent < effort {
            let vertex = rng.random_range(0..self.len());
            let from = layout.places[vertex];
            let to = layout.random_target(vertex, rng);

            // The temperature starts at twice the mean cost of a place, and falls to 0.
            let remaining = 1.0 - spent as f64 / effort as f64;
            let temperature = 2.0 * cost / self.len() as f64 * remaining.powi(2);
            let change = layout.shift(from, to);
            // The Metropolis rule: accept with probability exp(-change / temperature).
            if change <= -temperature * rng.random::<f64>().ln() {
                cost += change;
            } else {
                layout.shift(to, from);
            }

            // In units of about one step on a BDD.
            let degree = self.neighbours[vertex].len();
            spent += 2 + (from.abs_diff(to) * (4 + degree) / 8) as u64;
        }

        if layout.cost() < self.cost(&start) {
            layout.vertices
        } else {
            start
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::algebra::Edge;
    use crate::formula::{Formula, Region};
    use crate::testing::{Pool, cases};

    #[test]
    fn moves_report_the_true_change_in_cost() {
        for mut rng in cases(50) {
            let pool = Pool::of_all_gates(&mut rng);
            let graph = Hypergraph::of(&Region::whole(&pool.formula, pool.top(6)));
            let mut layout = Layout::new(&graph, (0..graph.len()).collect());
            let mut cost = layout.cost();

            for _ in 0..20 {
                let from = rng.random_range(0..graph.len());
                cost += layout.shift(from, rng.random_range(0..graph.len()));
                assert_eq!(cost, graph.cost(&layout.vertices));
            }
        }
    }

    #[test]
    fn the_search_finds_the_pathwidth_of_a_shuffled_path() {
        for mut rng in cases(10) {
            let mut formula = Formula::default();
            let mut path: Vec<Edge> = (0..30).map(|variable| formula.random(variable)).collect();
            path.shuffle(&mut rng);
            let links = path
                .windows(2)
                .map(|pair| formula.and(pair.to_vec()))
                .collect();
            let graph = Hypergraph::of(&Region::whole(&formula, links));

            let layout = Layout::new(&graph, graph.narrow(100_000));
            assert_eq!(layout.open.iter().max(), Some(&1));
        }
    }
}
