//! One variable order with one way of building, as the race sees it.

use super::build::Build;
use super::simulation::Simulation;
use super::sweep::Sweep;
use super::{Manager, Region};
use crate::algebra::Edge;
use crate::formula::Gate;
use crate::order::{Direction, Order};
use crate::{Error, Stop};

/// The least and the most work between two looks at whether to stop.
const SLICES: [u64; 2] = [1 << 16, 1 << 21];

/// The diagrams of a region's roots.
pub(crate) struct Diagrams {
    pub manager: Manager,
    /// The gate at each level.
    pub leaves: Vec<usize>,
    pub roots: Vec<Edge>,
    /// The heuristic that gave the order.
    pub order: &'static str,
}

/// A way of building diagrams.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Sweep,
    Build,
    Simulation,
}

impl Way {
    /// The ways that can build `region`. Only [`Build`] knows gates other than conjunctions.
    pub fn all_for(region: &Region) -> &'static [Way] {
        let mut gates = region
            .cone
            .nodes
            .iter()
            .zip(&region.cone.entered)
            .filter(|(_, is_entered)| **is_entered);
        match gates.all(|(&node, _)| region.formula.gate(node) == Gate::And) {
            true if Simulation::suits(region) => &[Self::Build, Self::Sweep, Self::Simulation],
            true => &[Self::Build, Self::Sweep],
            false => &[Self::Build],
        }
    }

    /// A sweep needs the variables near the roots first, and a simulation needs them last.
    pub fn suits(self, direction: Direction) -> bool {
        !matches!(
            (self, direction),
            (Self::Sweep, Direction::Upward) | (Self::Simulation, Direction::Downward)
        )
    }
}

#[derive(Clone)]
enum State {
    Build(Box<Build>),
    Sweep(Box<Sweep>),
    Simulation(Box<Simulation>),
}

#[derive(Clone)]
pub(super) struct Entrant {
    pub order: Order,
    pub way: Way,
    state: State,
}

impl Entrant {
    pub fn new(region: &Region, order: Order, way: Way) -> Self {
        let state = match way {
            Way::Build => State::Build(Box::new(Build::new(order.clone()))),
            Way::Sweep => State::Sweep(Box::new(Sweep::new(region, &order))),
            Way::Simulation => State::Simulation(Box::new(Simulation::new(region, &order))),
        };
        Self { order, way, state }
    }

    /// The same order for another region with no new leaves, keeping what is built.
    pub fn turned_to(mut self, region: &Region) -> Self {
        if let State::Build(build) = &mut self.state {
            build.start_over(region);
            return self;
        }
        let way = if Way::all_for(region).contains(&self.way) {
            self.way
        } else {
            Way::Build
        };
        Self::new(region, self.order, way)
    }

    pub fn work(&self) -> u64 {
        match &self.state {
            State::Build(build) => build.work(),
            State::Sweep(sweep) => sweep.work(),
            State::Simulation(simulation) => simulation.work(),
        }
    }

    /// How well it is doing, and then at what cost. Only entrants that build the same way compare.
    pub fn progress(&self, region: &Region) -> (f64, u64) {
        match &self.state {
            State::Build(build) => build.progress(region),
            State::Sweep(sweep) => (sweep.progress() / sweep.work().max(1) as f64, 0),
            State::Simulation(simulation) => (simulation.progress(), simulation.work()),
        }
    }

    /// Works until the total work is `limit` or it `is_beaten`, and tells whether it is done.
    pub fn advance(
        &mut self,
        region: &Region,
        limit: u64,
        stop: Stop,
        is_beaten: &dyn Fn() -> bool,
    ) -> Result<bool, Error> {
        loop {
            // An operation that is cut off starts again from its top, so slices grow with the work.
            let slice = limit.min(self.work() + (self.work() / 16).clamp(SLICES[0], SLICES[1]));
            let (is_done, is_full) = match &mut self.state {
                State::Build(build) => (
                    build.advance(region, slice),
                    build.operations.manager.is_full(),
                ),
                State::Sweep(sweep) => (sweep.advance(slice), sweep.is_full()),
                State::Simulation(simulation) => (simulation.advance(slice), simulation.is_full()),
            };
            if stop() {
                return Err(Error::Stopped);
            }
            if is_full {
                return Err(Error::Exhausted(
                    "the decision diagram has more than a billion nodes".to_owned(),
                ));
            }
            if is_done || self.work() >= limit || is_beaten() {
                return Ok(is_done);
            }
        }
    }

    /// The number of nodes, once it is done.
    pub fn size(&self, region: &Region) -> usize {
        match &self.state {
            State::Build(build) => build
                .operations
                .manager
                .reachable(&build.roots(region))
                .len(),
            State::Sweep(sweep) => sweep.diagrams().0.len(),
            State::Simulation(simulation) => simulation.diagrams().0.len(),
        }
    }

    /// The diagrams of a region that is done.
    pub fn finish(self, region: &Region) -> Diagrams {
        let (mut manager, roots) = match self.state {
            State::Build(build) => {
                let roots = build.roots(region);
                (build.operations.manager, roots)
            }
            State::Sweep(mut sweep) => {
                sweep.freeze();
                sweep.diagrams()
            }
            State::Simulation(simulation) => simulation.diagrams(),
        };
        manager.freeze();
        Diagrams {
            manager,
            leaves: self.order.leaves,
            roots,
            order: self.order.name,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::{IndexedRandom, SliceRandom};
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::formula::Formula;
    use crate::order::Structure;

    const LEAVES: usize = 7;

    #[test]
    fn every_way_builds_the_formula_in_any_order_and_in_small_steps() {
        for mut rng in (0..300).map(Xoshiro256PlusPlus::seed_from_u64) {
            // Each gate comes with its truth table.
            let (mut formula, mut gates) = (Formula::default(), Vec::<(Edge, u128)>::new());
            gates.extend((0..LEAVES).map(|leaf| {
                (
                    formula.random(leaf),
                    (0..128)
                        .map(|row: u128| (row >> leaf & 1) << row)
                        .sum::<u128>(),
                )
            }));
            while gates.len() < 25 {
                let count = rng.random_range(2..5);
                let chosen: Vec<(Edge, u128)> =
                    gates.choose_multiple(&mut rng, count).copied().collect();
                let inputs = chosen.into_iter().map(|(edge, table)| {
                    if rng.random() {
                        (!edge, !table)
                    } else {
                        (edge, table)
                    }
                });
                let (edges, tables): (Vec<Edge>, Vec<u128>) = inputs.unzip();
                gates.extend(
                    Some((
                        formula.and(edges),
                        tables.iter().fold(u128::MAX, |all, table| all & table),
                    ))
                    .filter(|gate| !gate.0.is_constant()),
                );
            }
            let roots = [
                gates[24],
                (!gates[23].0, !gates[23].1),
                gates[24],
                gates[0],
                (Edge::FALSE, 0),
                (Edge::TRUE, u128::MAX),
            ];
            let region = Region::new(&formula, roots.map(|root| root.0).into(), &|_| false);
            let mut order = Structure::of(&region).first_order();
            order.leaves.shuffle(&mut rng);
            for &way in Way::all_for(&region) {
                let mut entrant = Entrant::new(&region, order.clone(), way);
                while !entrant
                    .advance(&region, entrant.work() + 20, &|| false, &|| false)
                    .unwrap()
                {}
                let Diagrams {
                    manager,
                    leaves,
                    roots: diagrams,
                    ..
                } = entrant.finish(&region);
                let holds = |root: Edge, row: usize| {
                    let branch = |edge: Edge, (&leaf, level): (&usize, u32)| {
                        manager.cofactors(edge, level)[usize::from(row >> (leaf - 1) & 1 == 0)]
                    };
                    leaves.iter().zip(0..).fold(root, branch) == Edge::TRUE
                };
                for (diagram, (_, table)) in diagrams.into_iter().zip(roots) {
                    assert_eq!(
                        (0..128)
                            .map(|row| u128::from(holds(diagram, row)) << row)
                            .sum::<u128>(),
                        table
                    );
                }
            }
        }
    }
}
