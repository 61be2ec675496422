//! Draws a block of worlds, and decides which goals hold in some answer set of each.
//!
//! Four methods follow each other. Each is exact in what it decides, and leaves the rest *pending*.
//!
//! 1. [`propagate`] finds the atoms that are true in all answer sets or in none, in all lanes at
//!    once. For a stratified program that is all there is to do.
//! 2. [`guess`] builds answer sets, again in all lanes at once. Each proves the goals that it holds.
//! 3. [`search`] backtracks, with a course of its own in each lane. That can also refute a goal.
//! 4. [`solve`] asks clasp about the lanes that are left, one at a time.

mod assignment;
mod fixpoint;
mod guess;
mod propagate;
mod search;
mod solve;
#[cfg(test)]
mod tests;

use multiversion::multiversion;

use crate::bits::{Bits, LANES};
use crate::coins::Generator;
use crate::plan::{CONSISTENT, Plan};
use crate::tally::Tally;
use crate::{Config, Error, Stop};
use fixpoint::Agenda;
use guess::Guesser;
use propagate::WellFounded;
use search::Search;
use solve::Solver;

/// The room that one thread needs for its blocks.
pub(crate) struct Block {
    well_founded: WellFounded,
    agenda: Agenda,
    verdicts: Verdicts,
    /// These are made when they are first needed.
    guesser: Option<Guesser>,
    search: Option<Search>,
    solver: Option<Solver>,
}

/// For each goal, what is known of it in each lane. If it is in neither set, no answer set holds it.
struct Verdicts {
    proven: Vec<Bits>,
    pending: Vec<Bits>,
}

impl Verdicts {
    /// The lanes with any pending goal.
    #[inline(always)]
    fn pending_lanes(&self) -> Bits {
        let mut lanes = Bits::NONE;
        for &pending in &self.pending {
            lanes |= pending;
        }
        lanes
    }
}

/// What the blocks of a stream share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub plan: &'a Plan,
    pub config: &'a Config,
    pub costs: Costs,
    pub stop: Stop<'a>,
}

/// The work of each step, in the units of [`Config`].
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    pub propagation: u64,
    guess: u64,
    search_step: u64,
    solving: u64,
    /// The work that the search may spend for each lane that it has left.
    search_allowance: u64,
}

impl Costs {
    pub fn new(plan: &Plan, config: &Config) -> Self {
        let open = plan.rules.work(plan.open_atoms());
        let mut propagation = config.coin_work * plan.tosses.len() as u64;
        for component in plan.determined.iter().chain(&plan.open) {
            let passes = if component.is_recursive { 8 } else { 2 };
            propagation += passes * plan.rules.work(plan.members(component));
        }
        let mut search_step = 16 * (plan.open_atoms().len() + plan.goals.atoms.len()) as u64;
        for component in &plan.open {
            let passes = if component.is_recursive { 8 } else { 3 };
            search_step += passes * plan.rules.work(plan.members(component));
        }

        let solving = config.solver_work + config.solver_work_per_literal * open;
        Self {
            propagation: propagation + 16 * plan.goals.atoms.len() as u64,
            guess: 4 * config.max_sweeps as u64 * open,
            search_step,
            solving,
            search_allowance: solving * config.search_percent / 100,
        }
    }

    /// After how many steps the search ends, if it has these many `lanes` left.
    #[inline(always)]
    fn affordable_steps(&self, lanes: u64) -> u64 {
        lanes * self.search_allowance / self.search_step
    }
}

impl Block {
    pub fn new(plan: &Plan) -> Self {
        Self {
            well_founded: WellFounded::new(plan),
            agenda: Agenda::new(plan.atom_count),
            verdicts: Verdicts {
                proven: vec![Bits::NONE; plan.goals.atoms.len()],
                pending: vec![Bits::NONE; plan.goals.atoms.len()],
            },
            guesser: None,
            search: None,
            solver: None,
        }
    }

    /// About how many bytes a block takes.
    pub fn bytes(plan: &Plan) -> usize {
        let tables = if plan.open.is_empty() { 1 } else { 15 };
        tables * plan.atom_count * size_of::<Bits>()
    }

    /// Draws `worlds`, which are at most [`LANES`], and adds them to `tally`. If it is stopped, it
    /// adds those before the first that it has not decided.
    pub fn draw(
        &mut self,
        context: Context,
        worlds: usize,
        generator: &mut Generator,
        tally: &mut Tally,
    ) -> Result<(), Error> {
        debug_assert!(worlds <= LANES);
        let plan = context.plan;
        let mut lanes = Bits::first(worlds);

        let well_founded = &mut self.well_founded;
        well_founded.draw(plan, context.config, generator, &mut self.agenda);
        well_founded.judge(plan, lanes, &mut self.verdicts);
        tally.work += context.costs.propagation;

        let result = self.decide_the_rest(context, generator, tally);
        if result.is_err() {
            let first_pending = self.verdicts.pending_lanes().lanes().next();
            lanes = Bits::first(first_pending.unwrap_or(worlds));
        }

        count(plan, &self.verdicts.proven, lanes, tally);
        if tally.inconsistent.hits > 0 && tally.inconsistent_world.is_none() {
            let inconsistent = lanes & !self.verdicts.proven[CONSISTENT];
            let lane = inconsistent.lanes().next();
            tally.inconsistent_world = lane.map(|lane| self.well_founded.world(plan, lane));
        }
        result
    }

    fn decide_the_rest(
        &mut self,
        context: Context,
        generator: &mut Generator,
        tally: &mut Tally,
    ) -> Result<(), Error> {
        let Context { plan, config, .. } = context;
        if plan.open.is_empty() || !self.verdicts.pending_lanes().any() {
            return Ok(());
        }

        // One answer set says nothing about the shares of all.
        if !plan.spreads_evenly && config.fruitless_guesses > 0 {
            let guesser = self.guesser.get_or_insert_with(|| Guesser::new(plan));
            let guesses = guesser.prove(
                context,
                &self.well_founded,
                generator,
                &mut self.agenda,
                &mut self.verdicts,
            );
            tally.work += guesses * context.costs.guess;
        }

        let steps = context
            .costs
            .affordable_steps(self.verdicts.pending_lanes().count());
        if !plan.spreads_evenly && !plan.may_have_head_cycles && steps > 0 {
            let search = self.search.get_or_insert_with(|| Search::new(plan));
            let steps = search.decide(
                context,
                &self.well_founded,
                &mut self.agenda,
                &mut self.verdicts,
            );
            tally.work += steps * context.costs.search_step;
        }

        for lane in self.verdicts.pending_lanes().lanes() {
            let solver = match &mut self.solver {
                Some(solver) => solver,
                empty => empty.insert(Solver::new(plan, config)?),
            };
            solver.assume(plan, &self.well_founded.sure, lane);
            if plan.spreads_evenly {
                solver.pick_evenly(context, lane, generator, &mut self.verdicts)?;
            } else {
                solver.decide(context, lane, &mut self.verdicts)?;
            }
            tally.solved += 1;
            tally.work += context.costs.solving;
        }
        Ok(())
    }
}

/// Adds the worlds in `lanes`, whose goals are decided.
///
/// Given the evidence `e`, the lower bound of `q` is `L(q,e) / (L(q,e) + U(not q,e))`. No world counts
/// toward both terms. So the worlds of either term are trials, and those of the first are hits. The
/// upper bound is `U(q,e) / (U(q,e) + L(not q,e))`, and is counted likewise.
#[multiversion(targets("x86_64+avx512f+popcnt", "x86_64+avx2+popcnt"))]
fn count(plan: &Plan, proven: &[Bits], lanes: Bits, tally: &mut Tally) {
    let worlds = lanes.count();
    let inconsistent = lanes & !proven[CONSISTENT];
    tally.inconsistent.add(inconsistent.count(), worlds);

    for (goals, [lower, upper]) in plan.goals.questions.iter().zip(&mut tally.bounds) {
        let with = lanes & proven[goals.with];
        let without = lanes & proven[goals.without];
        let refuted = goals.refuted.map_or(Bits::NONE, |goal| proven[goal]);
        let always_with = (with & !without & !refuted).count();
        let sometimes_with = with.count();

        if goals.is_conditional {
            let always_without = (without & !with & !refuted).count();
            lower.add(always_with, always_with + without.count());
            upper.add(sometimes_with, sometimes_with + always_without);
        } else {
            lower.add(always_with, worlds);
            upper.add(sometimes_with, worlds);
        }
    }
}
