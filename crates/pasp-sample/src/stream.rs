//! One sequence of worlds, drawn on all threads.
//!
//! The sequence is cut into *batches*, each with a generator of its own. In a *round* the threads
//! draw some batches in any order. Then these are added one by one, in the order of the sequence,
//! until the estimates are good enough, and the rest are dropped. So neither the number of threads
//! nor the size of the rounds changes the result.
//!
//! At a stop, too, only an unbroken start of the sequence counts. Taking whichever worlds happen to
//! be finished would favour those that are quick to decide.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use crate::bits::LANES;
use crate::block::{Block, Context, Costs};
use crate::coins::Generator;
use crate::interval::Sequence;
use crate::plan::Plan;
use crate::tally::{Count, Tally};
use crate::{Config, Error, Problem, Stop, Target};

pub(crate) struct Stream {
    pub plan: Plan,
    /// The sum of the batches so far.
    pub tally: Tally,
    pub is_done: bool,
    config: Config,
    costs: Costs,
    target: Target,
    seed: u64,
    batch_worlds: u64,
    batches: u64,
    /// How many batches the next round should have.
    pace: u64,
    /// The count that last kept the stream going, which is the likeliest to do so again.
    laggard: usize,
    /// One for each thread.
    blocks: Vec<Block>,
}

/// A batch that a thread has drawn, or has begun to.
struct Batch {
    index: u64,
    tally: Tally,
    result: Result<(), Error>,
}

impl Stream {
    pub fn new(problem: Problem, target: Target, seed: u64, config: &Config) -> Self {
        let plan = Plan::new(problem);
        let costs = Costs::new(&plan, config);
        // Any block of an open program may take hundreds of calls of clasp.
        let batch_blocks = match plan.open.is_empty() {
            true => config.batch_work.div_ceil(costs.propagation).max(1),
            false => 1,
        };
        Self {
            tally: Tally::new(problem.questions.len()),
            is_done: false,
            plan,
            config: config.clone(),
            costs,
            target,
            seed,
            batch_worlds: batch_blocks * LANES as u64,
            batches: 0,
            pace: 1,
            laggard: 0,
            blocks: Vec::new(),
        }
    }

    /// Runs one round. After an error, the tally is still valid, but the stream cannot go on.
    pub fn advance(&mut self, stop: Stop) -> Result<(), Error> {
        debug_assert!(!self.is_done);
        let affordable = (self.config.max_block_bytes / Block::bytes(&self.plan)).max(1);
        let threads = rayon::current_num_threads().min(affordable);
        let round = self.pace.next_multiple_of(threads as u64);

        let start = Instant::now();
        let mut blocks = std::mem::take(&mut self.blocks);
        blocks.resize_with(threads, || Block::new(&self.plan));
        let batches = self.draw_round(&mut blocks, round, stop);
        self.blocks = blocks;

        // The last round is partly in vain, so none is more than a small part of the whole.
        let fitting = self.config.round_time.div_duration_f64(start.elapsed()) * round as f64;
        self.pace = (fitting as u64).clamp(1, 1 + (self.batches + round) / 4);

        for batch in batches {
            debug_assert_eq!(batch.index, self.batches);
            self.batches += 1;
            self.tally.add(batch.tally);
            batch.result?;

            self.is_done = self.has_enough();
            if self.is_done {
                self.blocks = Vec::new();
                break;
            }
        }
        Ok(())
    }

    /// The next `count` batches in their order, or at least those up to the first that fails.
    fn draw_round(&self, blocks: &mut [Block], count: u64, stop: Stop) -> Vec<Batch> {
        let next = AtomicU64::new(self.batches);
        let end = self.batches + count;
        let work = |block: &mut Block| {
            let mut batches = Vec::new();
            while let index = next.fetch_add(1, Ordering::Relaxed)
                && index < end
            {
                let mut tally = Tally::new(self.tally.bounds.len());
                let result = self.draw_batch(block, index, stop, &mut tally);
                if result.is_err() {
                    next.store(end, Ordering::Relaxed);
                }
                batches.push(Batch {
                    index,
                    tally,
                    result,
                });
            }
            batches
        };

        let threads = blocks.par_iter_mut().with_max_len(1);
        let mut batches: Vec<Batch> = threads.flat_map_iter(work).collect();
        batches.sort_unstable_by_key(|batch| batch.index);
        batches
    }

    fn draw_batch(
        &self,
        block: &mut Block,
        index: u64,
        stop: Stop,
        tally: &mut Tally,
    ) -> Result<(), Error> {
        if stop() {
            return Err(Error::Stopped);
        }
        let context = Context {
            plan: &self.plan,
            config: &self.config,
            costs: self.costs,
            stop,
        };
        // One world without an answer set is enough.
        if self.tally.inconsistent_world.is_some() {
            tally.inconsistent_world = Some(Vec::new());
        }

        let mut generator = Generator::new(self.seed, index);
        let start = index * self.batch_worlds;
        let end = (start + self.batch_worlds).min(self.target.max_worlds.unwrap_or(u64::MAX));
        for first in (start..end).step_by(LANES) {
            let worlds = (end - first).min(LANES as u64) as usize;
            block.draw(context, worlds, &mut generator, tally)?;
        }
        Ok(())
    }

    /// Whether few of the worlds so far were trials.
    pub fn is_rare(&self, count: Count) -> bool {
        count.trials < self.tally.worlds() / self.config.starvation
    }

    fn has_enough(&mut self) -> bool {
        let config = &self.config;
        let worlds = self.tally.worlds();
        if self.target.max_worlds.is_some_and(|most| worlds >= most) {
            return true;
        }

        let is_impatient = self.target.max_worlds.is_none()
            && self.tally.work >= config.patience_work
            && worlds >= config.patience_worlds;
        let is_hopeless = |count: Count| is_impatient && self.is_rare(count);

        // A program that cannot fail needs no count of its failures.
        let sequence = Sequence::new(self.target);
        let bounds = self.tally.bounds.as_flattened();
        let needed = bounds.len() + usize::from(self.plan.can_fail);
        let lags = |&index: &usize| {
            let count = bounds
                .get(index)
                .copied()
                .unwrap_or(self.tally.inconsistent);
            !is_hopeless(count) && !sequence.is_precise(count)
        };

        let laggard = (self.laggard..needed).chain(0..self.laggard).find(lags);
        self.laggard = laggard.unwrap_or(0);
        laggard.is_none()
    }
}
