//! One variable order with one construction, as the race sees it.

use super::apply::Apply;
use super::frontier::Frontier;
use super::shannon::Shannon;
use super::{Bdds, Construction, Origin};
use crate::formula::Region;
use crate::order::Order;
use crate::{Error, Stop};

/// How well an entrant is doing. Only those with the same construction compare.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// Higher is better.
    pub score: f64,
    /// Among equal scores, lower is better.
    pub cost: u64,
}

#[derive(Clone)]
enum State {
    Apply(Box<Apply>),
    Shannon(Box<Shannon>),
    Frontier(Box<Frontier>),
}

#[derive(Clone)]
pub(super) struct Entrant {
    pub order: Order,
    pub construction: Construction,
    state: State,
}

impl Entrant {
    pub fn new(region: &Region, order: Order, construction: Construction) -> Self {
        let state = match construction {
            Construction::Apply => State::Apply(Box::new(Apply::new(region, order.clone()))),
            Construction::Shannon => State::Shannon(Box::new(Shannon::new(region, &order))),
            Construction::Frontier => State::Frontier(Box::new(Frontier::new(region, &order))),
        };
        Self {
            order,
            construction,
            state,
        }
    }

    /// The same order for another region with no new leaves, keeping what can be kept.
    pub fn turned_to(mut self, region: &Region) -> Self {
        if let State::Apply(apply) = &mut self.state {
            apply.start_over(region);
            return self;
        }
        Self::new(region, self.order, self.construction.or_fallback(region))
    }

    pub fn work(&self) -> u64 {
        match &self.state {
            State::Apply(apply) => apply.work(),
            State::Shannon(shannon) => shannon.work(),
            State::Frontier(frontier) => frontier.work(),
        }
    }

    pub fn progress(&self, region: &Region) -> Progress {
        match &self.state {
            State::Apply(apply) => apply.progress(region),
            State::Shannon(shannon) => shannon.progress(),
            State::Frontier(frontier) => frontier.progress(),
        }
    }

    fn is_full(&self) -> bool {
        match &self.state {
            State::Apply(apply) => apply.operations.manager.is_full(),
            State::Shannon(shannon) => shannon.is_full(),
            State::Frontier(frontier) => frontier.is_full(),
        }
    }

    /// Works until the total work is `limit`, and tells whether it is done.
    pub fn advance(&mut self, region: &Region, limit: u64, stop: Stop) -> Result<bool, Error> {
        self.advance_unless(region, limit, stop, &|| false)
    }

    /// Like [`Entrant::advance`], but gives up once it `is_beaten`.
    pub fn advance_unless(
        &mut self,
        region: &Region,
        limit: u64,
        stop: Stop,
        is_beaten: &dyn Fn() -> bool,
    ) -> Result<bool, Error> {
        let config = region.config();
        loop {
            // An operation that is cut off starts again from its top, so slices grow with the work.
            let slice = (self.work() / 16).clamp(config.poll_min_steps, config.poll_max_steps);
            let pause = limit.min(self.work().saturating_add(slice));
            let is_done = match &mut self.state {
                State::Apply(apply) => apply.advance(region, pause),
                State::Shannon(shannon) => shannon.advance(pause),
                State::Frontier(frontier) => frontier.advance(pause),
            };

            if stop() {
                return Err(Error::Stopped);
            }
            if self.is_full() {
                let reason = "the decision diagram has more than a billion nodes";
                return Err(Error::Exhausted(reason.to_owned()));
            }
            if is_done || self.work() >= limit || is_beaten() {
                return Ok(is_done);
            }
        }
    }

    /// The number of nodes, once it is done.
    pub fn size(&self, region: &Region) -> usize {
        match &self.state {
            State::Apply(apply) => {
                let roots = apply.bdds_of(&region.roots);
                apply.operations.manager.reachable(&roots).len()
            }
            State::Shannon(shannon) => shannon.bdds(region.config()).0.len(),
            State::Frontier(frontier) => frontier.bdds(region.config()).0.len(),
        }
    }

    /// The BDDs of a region that is done.
    pub fn finish(self, region: &Region) -> Bdds {
        let origin = Origin {
            order: self.order.heuristic,
            construction: self.construction,
            work: self.work(),
        };
        let (mut manager, roots) = match self.state {
            State::Apply(apply) => {
                let roots = apply.bdds_of(&region.roots);
                (apply.operations.manager, roots)
            }
            State::Shannon(mut shannon) => {
                shannon.freeze();
                shannon.bdds(region.config())
            }
            State::Frontier(frontier) => frontier.bdds(region.config()),
        };

        manager.freeze();
        Bdds {
            manager,
            leaves: self.order.leaves,
            roots,
            origin,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::algebra::Edge;
    use crate::formula::Sort;
    use crate::order::Portfolio;
    use crate::testing::{Pool, Rng, cases, table_of, variable_of};

    fn random_order(region: &Region, rng: &mut Rng) -> Order {
        let mut order = Portfolio::new(region).first(0);
        order.leaves.shuffle(rng);
        order
    }

    /// Builds `region` a few steps at a time, and compares each root with its truth table.
    fn check(entrant: &mut Entrant, region: &Region) {
        let mut steps = 20;
        while !entrant
            .advance(region, entrant.work() + steps, &|| false)
            .unwrap()
        {
            steps += 1;
        }

        let bdds = entrant.clone().finish(region);
        let leaves = bdds.leaves.iter().map(|&leaf| region.formula.gate(leaf));
        let variables: Vec<usize> = leaves.map(variable_of).collect();
        assert_eq!(bdds.roots.len(), region.roots.len());
        for (&bdd, &root) in bdds.roots.iter().zip(&region.roots) {
            assert_eq!(
                bdds.manager.table(bdd, &variables),
                table_of(region.formula, root)
            );
        }
    }

    #[test]
    fn every_construction_builds_conjunctions_in_any_order_and_in_small_steps() {
        for mut rng in cases(300) {
            let pool = Pool::of_conjunctions(&mut rng);
            let top = pool.top(2);
            let roots = vec![
                top[1],
                !top[0],
                top[1],
                pool.edges[0],
                Edge::FALSE,
                Edge::TRUE,
            ];
            let region = Region::whole(&pool.formula, roots);
            let order = random_order(&region, &mut rng);

            for &construction in Construction::ALL {
                let mut entrant = Entrant::new(&region, order.clone(), construction);
                check(&mut entrant, &region);

                let part = region.part(vec![top[0]]);
                check(&mut entrant.turned_to(&part), &part);
            }
        }
    }

    #[test]
    fn apply_builds_sums_fixpoints_and_quantifiers_in_small_steps() {
        for mut rng in cases(200) {
            let mut pool = Pool::of_all_gates(&mut rng);
            let mut roots = pool.top(3);
            let factors = pool.pick(3, &mut rng);
            roots.push(pool.formula.exists(Sort::Guess, factors));
            let region = Region::whole(&pool.formula, roots.clone());
            let order = random_order(&region, &mut rng);

            // One root alone leaves some members of the fixpoint unsolved.
            let part = region.part(vec![roots[1]]);
            let mut entrant = Entrant::new(&part, order, Construction::Apply);
            check(&mut entrant, &part);
            check(&mut entrant.turned_to(&region), &region);
        }
    }
}
