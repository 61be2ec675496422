//! One variable order with one way of building, as the race sees it.

use super::build::Build;
use super::sweep::Sweep;
use super::{Manager, Region};
use crate::algebra::Edge;
use crate::order::Order;
use crate::{Error, Stop};

/// The work between two looks at whether to stop.
const SLICE: u64 = 1 << 16;

/// The diagrams of a region's roots.
pub(crate) struct Diagrams {
    pub manager: Manager,
    /// The gate at each level.
    pub leaves: Vec<usize>,
    pub roots: Vec<Edge>,
    /// The heuristic that gave the order.
    pub order: &'static str,
}

#[derive(Clone)]
pub(super) enum Entrant {
    BottomUp(Box<Build>),
    TopDown(Box<Sweep>, Order),
}

impl Entrant {
    pub fn new(region: &Region, order: Order, is_top_down: bool) -> Self {
        if is_top_down {
            Self::TopDown(Box::new(Sweep::new(region, &order)), order)
        } else {
            Self::BottomUp(Box::new(Build::new(order)))
        }
    }

    /// The same order for another region with no new leaves, keeping what is built.
    pub fn turned_to(self, region: &Region) -> Self {
        match self {
            Self::BottomUp(mut build) => {
                build.start_over(region);
                Self::BottomUp(build)
            }
            Self::TopDown(_, order) => Self::new(region, order, true),
        }
    }

    /// The number of nodes, once it is done.
    pub fn size(&self, region: &Region) -> usize {
        match self {
            Self::BottomUp(build) => build.operations.manager.reachable(&build.roots(region)).len(),
            Self::TopDown(sweep, _) => sweep.diagrams().0.len(),
        }
    }

    pub fn is_top_down(&self) -> bool {
        matches!(self, Self::TopDown(..))
    }

    pub fn order(&self) -> &Order {
        match self {
            Self::BottomUp(build) => &build.order,
            Self::TopDown(_, order) => order,
        }
    }

    pub fn work(&self) -> u64 {
        match self {
            Self::BottomUp(build) => build.work(),
            Self::TopDown(sweep, _) => sweep.work(),
        }
    }

    /// How well it is doing, and then at what cost. Only entrants that build the same way compare.
    pub fn progress(&self, region: &Region) -> (f64, u64) {
        match self {
            Self::BottomUp(build) => build.progress(region),
            Self::TopDown(sweep, _) => (sweep.progress() / sweep.work().max(1) as f64, 0),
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
            let slice = limit.min(self.work() + SLICE.max(self.work() / 16).min(SLICE << 5));
            let (is_done, is_full) = match self {
                Self::BottomUp(build) => (build.advance(region, slice), build.operations.manager.is_full()),
                Self::TopDown(sweep, _) => (sweep.advance(slice), sweep.is_full()),
            };
            if stop() {
                return Err(Error::Stopped);
            }
            if is_full {
                return Err(Error::Exhausted("the decision diagram has more than a billion nodes".to_owned()));
            }
            if is_done || self.work() >= limit || is_beaten() {
                return Ok(is_done);
            }
        }
    }

    /// The diagrams of a region that is done.
    pub fn finish(self, region: &Region) -> Diagrams {
        let ((mut manager, roots), order) = match self {
            Self::BottomUp(build) => {
                let roots = build.roots(region);
                ((build.operations.manager, roots), build.order)
            }
            Self::TopDown(mut sweep, order) => {
                sweep.freeze();
                (sweep.diagrams(), order)
            }
        };
        manager.freeze();
        Diagrams { manager, leaves: order.leaves, roots, order: order.name }
    }
}
