//! Races variable orders against each other, since no one heuristic wins everywhere.
//!
//! The race goes in rounds with a growing allowance of work. The build that has come furthest gets the most.
//! Work is counted in steps and not in time, so the winner does not depend on the machine or on the thread count.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::build::Build;
use super::{Manager, Region};
use crate::algebra::Edge;
use crate::order::{Order, Structure};
use crate::{Error, Stop};

/// A region with more roots than this races on a sample of them.
const SAMPLE: usize = 24;
/// The work for each gate that the first order gets before any other is tried.
const HEAD_START: u64 = 30;
/// The work between two looks at whether to stop.
const SLICE: u64 = 1 << 20;

/// The diagrams of a region's roots.
pub(crate) struct Diagrams {
    pub manager: Manager,
    /// The gate at each level.
    pub leaves: Vec<usize>,
    pub roots: Vec<Edge>,
    /// The heuristic that won.
    pub order: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) struct Race<'a> {
    /// Whether the smallest diagrams are worth more than the quickest.
    pub wants_small: bool,
    /// Whether the random variables must come before all others.
    pub random_first: bool,
    pub stop: Stop<'a>,
}

impl Race<'_> {
    pub fn run(self, region: &Region) -> Result<Diagrams, Error> {
        let sample = (region.roots.len() > SAMPLE).then(|| region.part(region.sample(SAMPLE)));
        let mut winner = self.winner(sample.as_ref().unwrap_or(region), region.roots.len())?;
        if sample.is_some() {
            winner.widen();
            self.advance(&mut winner, region, u64::MAX, &|| false)?;
        }
        let roots = region.roots.iter().map(|&root| winner.diagram(root)).collect();
        let mut manager = winner.operations.manager;
        manager.freeze();
        Ok(Diagrams { manager, leaves: winner.order.leaves, roots, order: winner.order.name })
    }

    /// The best build of `region`, which stands for `roots` roots.
    fn winner(self, region: &Region, roots: usize) -> Result<Build, Error> {
        let structure = Structure::of(region);
        let start = |mut order: Order| {
            if self.random_first {
                order.leaves.sort_by_key(|&leaf| !region.formula.is_closed(leaf));
            }
            Build::new(order)
        };
        let mut first = start(structure.first_order());
        let mut allowance = HEAD_START * region.cone.nodes.len() as u64 + 2000;
        let wants_small = self.wants_small || roots > region.roots.len();
        if self.advance(&mut first, region, allowance, &|| false)?
            && (!wants_small || first.work() * (roots as u64) < 500 * region.roots.len() as u64)
        {
            return Ok(first);
        }
        let mut builds = vec![first];
        let mut effort = 0;
        for round in 0.. {
            for order in structure.more_orders(&mut effort, allowance) {
                let build = start(order);
                if builds.iter().all(|other| other.order != build.order) {
                    builds.push(build);
                }
            }
            if let Some(rank) = self.round(&mut builds, region, allowance, round == 0)? {
                if std::env::var_os("PASP_TRACE").is_some() {
                    builds.iter().for_each(|b| {
                        eprintln!(
                            "{} work {} nodes {} progress {:?}",
                            b.order.name,
                            b.work(),
                            b.operations.manager.len(),
                            b.progress(region)
                        )
                    });
                    eprintln!(
                        "winner {rank} of {} gates {} leaves",
                        region.cone.nodes.len(),
                        builds[0].order.leaves.len()
                    );
                }
                return if wants_small { self.smallest(builds, rank, region) } else { Ok(builds.swap_remove(rank)) };
            }
            builds.sort_by(|a, b| {
                let (a, b) = (a.progress(region), b.progress(region));
                b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
            });
            allowance += allowance / 2;
        }
        unreachable!("the rounds do not end")
    }

    /// Gives each build its share of `allowance`, and returns the first that is done.
    fn round(
        self,
        builds: &mut [Build],
        region: &Region,
        allowance: u64,
        is_even: bool,
    ) -> Result<Option<usize>, Error> {
        let first_done = AtomicUsize::new(usize::MAX);
        builds.iter_mut().enumerate().par_bridge().try_for_each(|(rank, build)| {
            let share = if is_even || build.work() == 0 { allowance } else { allowance >> rank.min(5) };
            let is_beaten = || first_done.load(Ordering::Relaxed) < rank;
            if self.advance(build, region, share, &is_beaten)? {
                first_done.fetch_min(rank, Ordering::Relaxed);
            }
            Ok(())
        })?;
        Ok(Some(first_done.into_inner()).filter(|&rank| rank != usize::MAX))
    }

    /// Gives the others a little more work than the winner took, and returns the one with the fewest nodes.
    fn smallest(self, builds: Vec<Build>, winner: usize, region: &Region) -> Result<Build, Error> {
        let limit = 2 * builds[winner].work();
        // The builds behind the winner were cut off at a moment that depends on timing, so they start again.
        let sized = builds.into_par_iter().enumerate().map(|(rank, build)| {
            let mut build = if rank > winner { Build::new(build.order) } else { build };
            let is_done = self.advance(&mut build, region, limit, &|| false)?;
            let size = |build: &Build| {
                build
                    .operations
                    .manager
                    .reachable(&region.roots.iter().map(|&root| build.diagram(root)).collect::<Vec<_>>())
                    .len()
            };
            Ok((if is_done { size(&build) } else { usize::MAX }, build))
        });
        let mut sized = sized.collect::<Result<Vec<_>, Error>>()?;
        if std::env::var_os("PASP_TRACE").is_some() {
            sized.iter().for_each(|(size, b)| eprintln!("  {} size {size}", b.order.name));
        }
        sized.sort_by_key(|(size, _)| *size);
        Ok(sized.swap_remove(0).1)
    }

    /// Works on `build` until its total work is `limit`, and tells whether it is done.
    fn advance(
        self,
        build: &mut Build,
        region: &Region,
        limit: u64,
        is_beaten: &dyn Fn() -> bool,
    ) -> Result<bool, Error> {
        loop {
            if (self.stop)() {
                return Err(Error::Stopped);
            }
            if build.operations.manager.is_full() {
                return Err(Error::Exhausted("the decision diagram has more than a billion nodes".to_owned()));
            }
            if build.advance(region, limit.min(build.work() + SLICE)) {
                return Ok(true);
            }
            if build.work() >= limit || is_beaten() {
                return Ok(false);
            }
        }
    }
}
