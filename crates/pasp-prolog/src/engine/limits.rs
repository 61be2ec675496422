//! Ends a derivation that has no end, and finds out which predicate is to blame.

use super::{Context, Engine};
use crate::database::Origin;
use crate::engine::TableId;
use crate::terms::Id;
use crate::{Error, Result};

/// How much the engine has done.
pub(super) struct Usage {
    steps: u64,
    /// The step at which to look at the limits next.
    next_check: u64,
    /// The step at which a probe is given up.
    last_step: u64,
    /// The calls and answers of each predicate that may have no end.
    sizes: Vec<usize>,
    /// Their sum, with the answers of goals that are no predicates.
    growth: usize,
}

impl Usage {
    pub fn new(predicate_count: usize) -> Self {
        Self {
            steps: 0,
            next_check: 0,
            last_step: u64::MAX,
            sizes: vec![0; predicate_count],
            growth: 0,
        }
    }
}

impl Engine<'_> {
    /// As [`Engine::solve_for`], or without a `template` as [`Engine::solve`], for a goal that
    /// nobody asked for. Where that may have no end, it gets few steps.
    pub fn probe(&mut self, template: Option<Id>, goal: Id, origin: Origin) -> Result<TableId> {
        if self
            .database
            .traits_of(&self.heap.store, goal)
            .may_be_endless
        {
            self.usage.last_step = self.usage.steps + self.options.config.probe_steps;
        }
        let growth = self.usage.growth;
        let table = match template {
            Some(template) => self.solve_for(template, goal, origin),
            None => self.solve(goal, origin),
        };

        self.usage.last_step = u64::MAX;
        if table.is_err() {
            self.usage.growth = growth;
        }
        table
    }

    /// Counts a call of a predicate.
    pub(super) fn count_growth(&mut self, predicate: u32) {
        let traits = self.database.predicates[predicate as usize].traits;
        if traits.may_be_endless {
            self.usage.sizes[predicate as usize] += 1;
            self.usage.growth += 1;
        }
    }

    /// Counts an answer of a predicate, or of another goal.
    pub(super) fn count_answer(&mut self, predicate: Option<usize>) {
        match predicate {
            Some(index) => self.count_growth(index as u32),
            None => self.usage.growth += 1,
        }
    }

    pub(super) fn count_step(&mut self, context: Context) -> Result<()> {
        self.usage.steps += 1;
        if self.usage.steps < self.usage.next_check {
            return Ok(());
        }
        self.usage.next_check = self.usage.steps + self.options.config.steps_between_checks;
        self.check_limits(context)
    }

    #[cold]
    fn check_limits(&self, context: Context) -> Result<()> {
        let config = self.options.config;
        let is_stopped = (self.options.stop)();
        let is_due = self.usage.steps % config.steps_between_notes < config.steps_between_checks;
        if (is_stopped || is_due)
            && let Some(predicate) = self.culprit(context)
        {
            (self.options.note_growth)(predicate);
        }
        if is_stopped {
            return Err(Error::Stopped);
        }

        let cells = self.heap.size() + 4 * self.frames.len() + 8 * self.choice_points.len();
        let excess = if self.tables.depth() > config.depth {
            format!("more than {} calls are nested", config.depth)
        } else if self.usage.growth > config.growth {
            format!("there are more than {} calls and answers", config.growth)
        } else if cells > config.cells {
            format!("one derivation takes more than {} cells", config.cells)
        } else if self.usage.steps > self.usage.last_step {
            format!("it takes more than {} steps", config.probe_steps)
        } else {
            return Ok(());
        };

        let subject = self.culprit(context).unwrap_or("a goal".to_owned());
        let message = format!("{subject} seems to grow without end: {excess}");
        Err(Error::Limit(message.into()))
    }

    /// The recursive predicate that has grown most, or else the one whose clause is running.
    fn culprit(&self, context: Context) -> Option<String> {
        let predicates = self.database.predicates.iter().zip(&self.usage.sizes);
        let largest = predicates
            .filter(|&(predicate, &size)| predicate.traits.is_recursive && size > 0)
            .max_by_key(|&(_, &size)| size);
        match largest {
            Some((predicate, _)) => Some(format!(
                "`{}`",
                self.heap.store.signature(predicate.functor)
            )),
            None => self.running_predicate(context),
        }
    }

    fn running_predicate(&self, context: Context) -> Option<String> {
        let rule = &self.database.rules[context.origin as usize];
        Some(format!("`{}`", rule.defined().first()?.signature()?))
    }

    /// Where a goal stands, in words.
    pub(super) fn place_of(&self, context: Context) -> String {
        match self.running_predicate(context) {
            Some(predicate) => format!("in {predicate}"),
            None => "in a query".to_owned(),
        }
    }
}
