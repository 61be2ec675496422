//! Races variable orders and constructions against each other, since none wins everywhere.
//!
//! The first order gets a head start, in which most regions finish. After that the race goes in
//! rounds with a growing allowance of work, of which those who have come furthest get the most.
//! Work is counted in steps and not in time, so the winner does not depend on the machine or on
//! the thread count.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::entrant::{Entrant, Progress};
use super::{Bdds, Construction};
use crate::algebra::Edge;
use crate::formula::{Region, Sort};
use crate::order::{Order, Portfolio};
use crate::{Error, Stop};

#[derive(Clone, Copy)]
pub(crate) struct Race<'a> {
    /// Whether the smallest BDDs are worth more than the quickest.
    pub wants_small: bool,
    /// The sorts of variables that must come after all others.
    pub lowest: &'a [Sort],
    pub stop: Stop<'a>,
    /// Hears before each round about how many steps it will take, so that a rival can keep pace.
    pub before_round: &'a (dyn Fn(u64) + Sync),
}

/// The outcome of a race, from which the BDDs of any of the region's roots can be had.
#[derive(Clone)]
pub(crate) struct Winner {
    entrant: Entrant,
    /// The roots that it has built.
    roots: Vec<Edge>,
}

impl Winner {
    /// The BDDs of `part`, whose roots are among those of the region that was raced on.
    pub fn bdds(self, part: &Region, stop: Stop) -> Result<Bdds, Error> {
        let mut entrant = self.entrant;
        if self.roots != part.roots {
            entrant = entrant.turned_to(part);
        }

        let is_done = entrant.advance(part, u64::MAX, stop)?;
        debug_assert!(is_done);
        Ok(entrant.finish(part))
    }
}

impl Race<'_> {
    /// The BDDs of all roots.
    pub fn run(self, region: &Region) -> Result<Bdds, Error> {
        self.winner(region)?.bdds(region, self.stop)
    }

    pub fn winner(mut self, region: &Region) -> Result<Winner, Error> {
        let sample_roots = region.config().race_sample_roots;
        let sample;
        let course = if region.roots.len() > sample_roots {
            sample = region.part(region.sample(sample_roots));
            &sample
        } else {
            region
        };
        // On a small sample, the size stands for the work that the other roots will take.
        self.wants_small |= region.roots.len() > 4 * course.roots.len();

        let scale = (region.roots.len() / course.roots.len().max(1)).max(1) as u64;
        let mut entrants = self.until_one_finishes(course, scale)?;
        let entrant = if self.wants_small {
            self.smallest(entrants, course)?
        } else {
            entrants.swap_remove(0)
        };
        Ok(Winner {
            entrant,
            roots: course.roots.clone(),
        })
    }

    /// All entrants, with the one that finished first. Each step here stands for `scale` steps on
    /// all roots.
    fn until_one_finishes(self, region: &Region, scale: u64) -> Result<Vec<Entrant>, Error> {
        let config = region.config();
        let constructions = Construction::candidates(region);
        let mut portfolio = Portfolio::new(region);
        let for_gates = config
            .race_head_start_per_gate
            .saturating_mul(region.len() as u64);
        let mut allowance = config.race_head_start.saturating_add(for_gates);

        let order = self.arranged(portfolio.first(allowance), region);
        let mut first = Entrant::new(region, order, constructions[0]);
        let is_done = first.advance(region, allowance, self.stop)?;
        let is_tiny = first.work() < config.race_small_work / 10;
        let mut entrants = vec![first];
        if is_done && (is_tiny || !self.wants_small) {
            return Ok(entrants);
        }

        loop {
            (self.before_round)(allowance.saturating_mul(scale));
            if (self.stop)() {
                return Err(Error::Stopped);
            }

            for order in portfolio.more(allowance) {
                enter(
                    &mut entrants,
                    region,
                    &self.arranged(order, region),
                    &constructions,
                );
            }
            if let Some(winner) = self.round(&mut entrants, region, allowance)? {
                entrants.swap(0, winner);
                return Ok(entrants);
            }

            let growth = allowance.saturating_mul(config.race_growth_percent) / 100;
            allowance = allowance.saturating_add(growth.max(1));
        }
    }

    fn arranged(self, mut order: Order, region: &Region) -> Order {
        let is_low = |&leaf: &usize| {
            self.lowest
                .iter()
                .any(|&sort| region.formula.has_free(leaf, sort))
        };
        order.leaves.sort_by_key(is_low);
        order
    }

    /// Gives each entrant its share of `allowance`, and returns the best placed one that is done.
    fn round(
        self,
        entrants: &mut [Entrant],
        region: &Region,
        allowance: u64,
    ) -> Result<Option<usize>, Error> {
        let handicaps = handicaps(entrants, region);
        let mut field: Vec<(usize, &mut Entrant)> = entrants.iter_mut().enumerate().collect();
        field.sort_by_key(|&(index, _)| handicaps[index]);

        // The best place in the field that is done. Those behind it cannot win any more, and are
        // cut off at a moment that depends on timing, unless their sizes are still to be compared.
        let first_done = AtomicUsize::new(usize::MAX);
        let places = field.iter_mut().enumerate().par_bridge();
        places.try_for_each(|(place, (index, entrant))| {
            let share = allowance >> handicaps[*index];
            let is_beaten = || !self.wants_small && first_done.load(Ordering::Relaxed) < place;
            if !is_beaten() && entrant.advance_unless(region, share, self.stop, &is_beaten)? {
                first_done.fetch_min(place, Ordering::Relaxed);
            }
            Ok(())
        })?;
        Ok(field.get(first_done.into_inner()).map(|&(index, _)| index))
    }

    /// Lets the others do a little more work than the first, which is done, and returns the
    /// smallest.
    fn smallest(self, entrants: Vec<Entrant>, region: &Region) -> Result<Entrant, Error> {
        let limit = (entrants[0].work() * 3 / 2).saturating_add(region.config().race_small_work);
        let sized = entrants.into_par_iter().with_max_len(1).map(|mut entrant| {
            let is_done = entrant.advance(region, limit, self.stop)?;
            Ok(is_done.then(|| (entrant.size(region), entrant)))
        });

        let finished = sized
            .collect::<Result<Vec<_>, Error>>()?
            .into_iter()
            .flatten();
        let (_, smallest) = finished
            .min_by_key(|&(size, _)| size)
            .expect("the first is done");
        Ok(smallest)
    }
}

/// Enters `order` with each of `constructions` that suits it, unless that pair is running already.
fn enter(
    entrants: &mut Vec<Entrant>,
    region: &Region,
    order: &Order,
    constructions: &[Construction],
) {
    for &construction in constructions {
        let is_same = |other: &Entrant| {
            other.construction == construction && other.order.leaves == order.leaves
        };
        if construction.suits(order.direction) && !entrants.iter().any(is_same) {
            entrants.push(Entrant::new(region, order.clone(), construction));
        }
    }
}

/// How many times the share of each entrant is halved.
///
/// It grows with an entrant's rank among those of its construction. Shannon expansions are ranked
/// by a fair estimate of their whole work, so the best of them is trusted with the most.
fn handicaps(entrants: &[Entrant], region: &Region) -> Vec<u32> {
    let progress: Vec<Progress> = entrants.iter().map(|own| own.progress(region)).collect();
    let is_ahead = |a: usize, b: usize| {
        let wins_tie = (progress[a].cost, a) < (progress[b].cost, b);
        progress[a].score > progress[b].score || progress[a].score == progress[b].score && wins_tie
    };
    let has_shannon = entrants
        .iter()
        .any(|own| own.construction == Construction::Shannon);

    let mut handicaps = Vec::with_capacity(entrants.len());
    for (index, entrant) in entrants.iter().enumerate() {
        let is_peer = |&other: &usize| entrants[other].construction == entrant.construction;
        let peers = (0..entrants.len()).filter(is_peer);
        let rank = peers.filter(|&other| is_ahead(other, index)).count() as u32;

        let is_new = entrant.work() == 0;
        let handicap = match entrant.construction {
            _ if is_new && has_shannon => 3,
            _ if is_new => 0,
            Construction::Shannon => 3 * rank,
            Construction::Apply if has_shannon => 3 * rank / 2 + 2,
            Construction::Apply => 3 * rank / 2,
            Construction::Frontier => 2 * rank + 2,
        };
        handicaps.push(handicap.min(region.config().race_max_handicap));
    }
    handicaps
}
