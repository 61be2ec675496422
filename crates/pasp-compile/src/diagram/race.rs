//! Races variable orders and ways of building against each other, since none wins everywhere.
//!
//! The race goes in rounds with a growing allowance of work, of which those who have come furthest get the most.
//! Work is counted in steps and not in time, so the winner does not depend on the machine or on the thread count.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::entrant::{Entrant, Way};
use super::{Diagrams, Region};
use crate::algebra::Edge;
use crate::order::{Order, Structure};
use crate::{Error, Stop};

/// A region with more roots than this races on a sample of them.
const SAMPLE: usize = 24;
/// The work for each gate that the first order gets before any other is tried.
const HEAD_START: u64 = 12;
/// Work that is too little to matter.
const SMALL_WORK: u64 = 5000;

#[derive(Clone, Copy)]
pub(crate) struct Race<'a> {
    /// Whether the smallest diagrams are worth more than the quickest.
    pub wants_small: bool,
    /// Whether the random variables must come before all others.
    pub random_first: bool,
    pub stop: Stop<'a>,
}

/// The outcome of a race, from which the diagrams of any of the region's roots can be had.
#[derive(Clone)]
pub(crate) struct Winner {
    entrant: Entrant,
    /// The roots that it has built.
    roots: Vec<Edge>,
}

impl Winner {
    /// The diagrams of `part`, whose roots are among those of the region that was raced on.
    pub fn diagrams(self, part: &Region, stop: Stop) -> Result<Diagrams, Error> {
        let mut entrant = if self.roots == part.roots {
            self.entrant
        } else {
            self.entrant.turned_to(part)
        };
        entrant.advance(part, u64::MAX, stop, &|| false)?;
        Ok(entrant.finish(part))
    }
}

impl Race<'_> {
    /// The diagrams of all roots.
    pub fn run(self, region: &Region) -> Result<Diagrams, Error> {
        self.winner(region)?.diagrams(region, self.stop)
    }

    pub fn winner(self, region: &Region) -> Result<Winner, Error> {
        let sample = (region.roots.len() > SAMPLE).then(|| region.part(region.sample(SAMPLE)));
        let course = sample.as_ref().unwrap_or(region);
        // On a sample, the size stands for the work that the other roots will take.
        let wants_small = self.wants_small || region.roots.len() > 4 * course.roots.len();
        let mut entrants = self.race(course, wants_small)?;
        let entrant = if wants_small {
            self.smallest(entrants, course)?
        } else {
            entrants.swap_remove(0)
        };
        Ok(Winner {
            entrant,
            roots: course.roots.clone(),
        })
    }

    /// Lets the others do a little more work than the winner, who is first, and returns the smallest.
    fn smallest(self, entrants: Vec<Entrant>, region: &Region) -> Result<Entrant, Error> {
        let limit = entrants[0].work() * 3 / 2 + SMALL_WORK;
        let sized = entrants.into_par_iter().with_max_len(1).map(|mut entrant| {
            let is_done = entrant.advance(region, limit, self.stop, &|| false)?;
            Ok(is_done.then(|| (entrant.size(region), entrant)))
        });
        let sized = sized.collect::<Result<Vec<_>, Error>>()?;
        sized
            .into_iter()
            .flatten()
            .min_by_key(|(size, _)| *size)
            .map(|(_, entrant)| entrant)
            .ok_or(Error::Stopped)
    }

    /// All entrants, with the winner first.
    fn race(self, region: &Region, wants_small: bool) -> Result<Vec<Entrant>, Error> {
        let structure = Structure::of(region);
        let arranged = |mut order: Order| {
            order
                .leaves
                .sort_by_key(|&leaf| self.random_first && !region.formula.is_closed(leaf));
            order
        };
        let mut entrants = vec![Entrant::new(
            region,
            arranged(structure.first_order()),
            Way::Build,
        )];
        let mut allowance = HEAD_START * region.cone.nodes.len() as u64 + 2000;
        if entrants[0].advance(region, allowance, self.stop, &|| false)?
            && (!wants_small || entrants[0].work() < SMALL_WORK / 10)
        {
            return Ok(entrants);
        }
        let (ways, mut effort) = (Way::all_for(region), 0);
        loop {
            for order in structure
                .more_orders(&mut effort, allowance)
                .into_iter()
                .map(arranged)
            {
                for &way in ways.iter().filter(|&&way| way.suits(order.direction)) {
                    if entrants
                        .iter()
                        .all(|other| other.way != way || other.order != order)
                    {
                        entrants.push(Entrant::new(region, order.clone(), way));
                    }
                }
            }
            if let Some(winner) = self.round(&mut entrants, region, allowance, !wants_small)? {
                entrants.swap(0, winner);
                return Ok(entrants);
            }
            allowance += allowance / 2;
        }
    }

    /// Gives each entrant its share of `allowance`, and returns the best placed one that is done. If the losers
    /// `are_dropped`, they may be cut off at a moment that depends on timing.
    fn round(
        self,
        entrants: &mut [Entrant],
        region: &Region,
        allowance: u64,
        are_dropped: bool,
    ) -> Result<Option<usize>, Error> {
        let progress: Vec<(f64, u64)> = entrants
            .iter()
            .map(|entrant| entrant.progress(region))
            .collect();
        let is_ahead = |a: usize, b: usize| {
            progress[a].0 > progress[b].0
                || progress[a].0 == progress[b].0 && (progress[a].1, a) < (progress[b].1, b)
        };
        let rank = |own: usize| {
            (0..entrants.len())
                .filter(|&other| entrants[other].way == entrants[own].way && is_ahead(other, own))
                .count()
        };
        // Sweeps are ranked by a fair estimate, so the best one is trusted with the most. Each step of a handicap
        // halves the share.
        let has_sweeps = entrants.iter().any(|entrant| entrant.way == Way::Sweep);
        let handicap = |own: usize| match entrants[own].way {
            _ if entrants[own].work() == 0 => 3 * usize::from(has_sweeps),
            Way::Sweep => 3 * rank(own),
            Way::Build => 3 * rank(own) / 2 + 2 * usize::from(has_sweeps),
            Way::Simulation => 2 * rank(own) + 2,
        };
        let handicaps: Vec<usize> = (0..entrants.len())
            .map(|own| handicap(own).min(6))
            .collect();
        let mut field: Vec<(usize, &mut Entrant)> = entrants.iter_mut().enumerate().collect();
        field.sort_by_key(|(index, _)| handicaps[*index]);
        let first_done = AtomicUsize::new(usize::MAX);
        field
            .iter_mut()
            .enumerate()
            .par_bridge()
            .try_for_each(|(place, (index, entrant))| {
                let share = allowance >> handicaps[*index];
                let is_beaten = || are_dropped && first_done.load(Ordering::Relaxed) < place;
                if !is_beaten() && entrant.advance(region, share, self.stop, &is_beaten)? {
                    first_done.fetch_min(place, Ordering::Relaxed);
                }
                Ok(())
            })?;
        Ok(field.get(first_done.into_inner()).map(|(index, _)| *index))
    }
}
