//! Local searches from many starts, in parallel.

use pasp_solvers::nonlinear::Algorithm;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::local::{Local, Visited};
use super::point::Point;
use super::{Method, Options, Problem};
use crate::StopCondition;

pub(super) struct Multistart<'a> {
    pub problem: &'a Problem,
    /// The parameters to search.
    pub free: &'a [usize],
    /// Values for all parameters, which those that are not free keep.
    pub settled: &'a [f64],
    pub options: &'a Options,
    pub until: StopCondition<'a>,
}

impl<'a> Multistart<'a> {
    /// The best parameters found. They do not depend on the number of threads.
    pub fn solve(&self) -> Vec<f64> {
        if self.free.is_empty() {
            return self.settled.to_vec();
        }

        let algorithm = self.algorithm();
        let config = &self.options.config;
        let runs: Vec<Visited> = (0..=self.restarts(algorithm))
            .into_par_iter()
            .filter(|&index| index == 0 || !(self.until.stop)())
            .map(|index| {
                let start = self.start(index);
                Local::new(self.problem, start, self.free, config, self.until).descend(algorithm)
            })
            .collect();

        let best = runs
            .into_iter()
            .reduce(|best, run| if run.merit < best.merit { run } else { best });
        best.expect("the first start always runs").parameters
    }

    fn algorithm(&self) -> Algorithm {
        let is_large = self.free.len() > self.options.config.max_slsqp_parameters;
        match self.options.method {
            Method::Auto if is_large => Algorithm::Mma,
            Method::Auto | Method::Slsqp => Algorithm::Slsqp,
            Method::Mma => Algorithm::Mma,
            Method::Ccsaq => Algorithm::Ccsaq,
            Method::Cobyla => Algorithm::Cobyla,
        }
    }

    fn restarts(&self, algorithm: Algorithm) -> usize {
        if let Some(restarts) = self.options.restarts {
            return restarts;
        }

        // A step costs a few passes over the circuit, and the algorithm's own subproblem.
        let subproblem = match algorithm {
            Algorithm::Slsqp | Algorithm::Cobyla => self.free.len().saturating_pow(3),
            _ => 400 * self.free.len(),
        };
        let step = subproblem.saturating_add(4 * self.problem.circuit.node_count());

        let config = &self.options.config;
        (config.restart_effort / step).clamp(config.min_restarts, config.max_restarts)
    }

    /// The first start is the middle of the box, the second its top, and the others are random.
    /// One at which the problem is undefined gives way to a random point. The first start also
    /// tries the top before those, and after them the bottom, where products are very flat.
    fn start(&self, index: usize) -> Point<'a> {
        let seed = self.options.seed.wrapping_add(index as u64);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut point = Point::new(&self.problem.circuit, self.settled.to_vec(), self.free);

        let planned = match index {
            0 => self.coordinates(|| 0.5),
            1 => self.coordinates(|| 1.0),
            _ => self.random_coordinates(&mut rng),
        };
        point.move_to(&planned);

        let redraws = self.options.config.redraws;
        for redraw in 1..=redraws {
            if self.problem.is_defined_at(&point) || (self.until.stop)() {
                return point;
            }
            point.move_to(&match index {
                0 if redraw == 1 => self.coordinates(|| 1.0),
                0 if redraw == redraws => self.coordinates(|| 0.0),
                _ => self.random_coordinates(&mut rng),
            });
        }

        // The objective at least may be defined there, which is enough to report a failure.
        if !self.problem.is_defined_at(&point) {
            point.move_to(&planned);
        }
        point
    }

    /// Optima tend to have most parameters at one end, so each random start leans to either.
    fn random_coordinates(&self, rng: &mut impl Rng) -> Vec<f64> {
        let lean = rng.random_range(-1.5f64..1.5).exp();
        self.coordinates(|| rng.random::<f64>().powf(lean))
    }

    /// Puts each free parameter at a `share` of the way through its range.
    fn coordinates(&self, mut share: impl FnMut() -> f64) -> Vec<f64> {
        let ranges = self.free.iter().map(|&at| self.problem.ranges[at]);
        ranges
            .map(|range| (range.low + share() * (range.high - range.low)).min(range.high))
            .collect()
    }
}
