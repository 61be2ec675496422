//! Improves a layout by simulated annealing on an estimate of the diagram's size.

use rand::Rng as _;

use super::{Rng, Structure};

/// The estimate for a place with `open` vertices.
fn width(open: usize) -> f64 {
    f64::from_bits((1023 + open.min(900) as u64) << 52)
}

/// A layout with what is needed to swap two neighbouring places in time that depends only on their vertices.
struct Layout<'s> {
    structure: &'s Structure,
    vertices: Vec<usize>,
    places: Vec<usize>,
    /// For each vertex, the one that closes it: the last among itself and its neighbours.
    closers: Vec<usize>,
    /// For each vertex, how many it closes.
    closes: Vec<usize>,
    /// For each place, how many vertices are open before it.
    open: Vec<usize>,
}

impl<'s> Layout<'s> {
    fn new(structure: &'s Structure, vertices: Vec<usize>) -> Self {
        let places = structure.places(&vertices);
        let closer = |vertex: usize| {
            structure.neighbours[vertex]
                .iter()
                .fold(vertex, |last, &other| {
                    if places[other] > places[last] {
                        other
                    } else {
                        last
                    }
                })
        };
        let closers: Vec<usize> = (0..vertices.len()).map(closer).collect();
        let (mut closes, mut open) = (vec![0; vertices.len()], vec![0]);
        closers.iter().for_each(|&closer| closes[closer] += 1);
        vertices
            .iter()
            .enumerate()
            .for_each(|(place, &vertex)| open.push(open[place] + 1 - closes[vertex]));
        Self {
            structure,
            vertices,
            places,
            closers,
            closes,
            open,
        }
    }

    fn cost(&self) -> f64 {
        self.open.iter().map(|&open| width(open)).sum()
    }

    /// Swaps `place` with the next, and returns the change in cost.
    fn swap(&mut self, place: usize) -> f64 {
        let (first, second) = (self.vertices[place], self.vertices[place + 1]);
        for &vertex in self.structure.neighbours[first].iter().chain([&first]) {
            if self.closers[vertex] == second {
                self.closers[vertex] = first;
                self.closes[first] += 1;
                self.closes[second] -= 1;
            }
        }
        self.vertices.swap(place, place + 1);
        self.places.swap(first, second);
        let open = self.open[place] + 1 - self.closes[second];
        width(open) - width(std::mem::replace(&mut self.open[place + 1], open))
    }

    /// Moves the vertex at `from` to `to`, and returns the change in cost.
    fn shift(&mut self, from: usize, to: usize) -> f64 {
        if from < to {
            (from..to).map(|place| self.swap(place)).sum()
        } else {
            (to..from).rev().map(|place| self.swap(place)).sum()
        }
    }
}

impl Structure {
    /// An estimate of the size of the diagram: the sum over the places of 2 to the number of open vertices.
    pub(super) fn cost(&self, layout: &[usize]) -> f64 {
        Layout::new(self, layout.to_vec()).cost()
    }

    /// Moves vertices next to their neighbours for about `effort` swaps.
    pub(super) fn anneal(&self, start: Vec<usize>, effort: u64, rng: &mut Rng) -> Vec<usize> {
        let mut layout = Layout::new(self, start.clone());
        let (mut cost, mut spent) = (layout.cost(), 0);
        while spent < effort {
            let vertex = rng.random_range(0..self.len());
            let (from, around) = (layout.places[vertex], &self.neighbours[vertex]);
            let near = if around.is_empty() || rng.random() {
                from
            } else {
                layout.places[around[rng.random_range(0..around.len())]]
            };
            let to = (near + rng.random_range(0..7))
                .saturating_sub(3)
                .min(self.len() - 1);
            let temperature =
                2.0 * cost / self.len() as f64 * (1.0 - spent as f64 / effort as f64).powi(2);
            let change = layout.shift(from, to);
            if change <= -temperature * rng.random::<f64>().ln() {
                cost += change
            } else {
                _ = layout.shift(to, from)
            }
            spent += 2 + (from.abs_diff(to) * (4 + around.len()) / 8) as u64;
        }
        if layout.cost() < self.cost(&start) {
            layout.vertices
        } else {
            start
        }
    }
}
