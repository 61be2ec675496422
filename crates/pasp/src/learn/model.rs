//! Compiles the events to circuits over the parameters, in shards that are built and evaluated side by side.

use pasp_compile::{Bound, Compiler, Goal};
use pasp_learn::{CredalModel, Model};
use pasp_program::Lit;
use rayon::prelude::*;

use crate::error::Failure;
use crate::task::Task;
use crate::variables::Variables;

/// Events share nodes only within a shard, so shards are large. Their number depends on the data alone, so that
/// results do not depend on the thread count.
const LEAST_SHARD: usize = 128;
const LARGE_SHARD: usize = 2000;
const MAX_SHARDS: usize = 16;
/// `em-conditional` passes over a whole shard for each of its rows.
const CREDAL_SHARD: usize = 16;

/// How the program's variables stand to the parameters.
pub(super) struct Parameters<'a> {
    pub variables: &'a Variables,
    /// The parameter of each open variable.
    pub ties: Vec<usize>,
    pub count: usize,
}

impl Parameters<'_> {
    pub fn model(
        &self,
        task: &Task,
        compiler: &mut Compiler,
        events: &[Vec<Lit>],
        target: Bound,
    ) -> Result<Model, Failure> {
        let count = if events.len() < 2 * LEAST_SHARD {
            1
        } else {
            events
                .len()
                .div_ceil(LARGE_SHARD)
                .next_multiple_of(2)
                .min(MAX_SHARDS)
        };
        let goals: Vec<Goal> = events
            .iter()
            .map(|event| Goal::new(target, event.clone()))
            .collect();
        let mut shards = compiler.compile_shards(&goals, events.len().div_ceil(count))?;
        let role = |variable: usize| match self.variables.role(variable) {
            pasp_circuit::Role::Open(open) => pasp_circuit::Role::Open(self.ties[open]),
            fixed => fixed,
        };
        shards
            .par_iter_mut()
            .for_each(|shard| shard.circuit = shard.circuit.specialize(self.count, role));
        task.describe_circuit(
            shards.iter().map(|shard| shard.circuit.node_count()).sum(),
            &shards[0],
        );
        let mut groundings = vec![0; self.count];
        self.ties
            .iter()
            .for_each(|&parameter| groundings[parameter] += 1);
        Ok(Model {
            shards: shards.into_iter().map(|shard| shard.circuit).collect(),
            groundings,
        })
    }

    pub fn credal(
        &self,
        compiler: &mut Compiler,
        events: &[Vec<Lit>],
        target: Bound,
    ) -> Result<CredalModel, Failure> {
        let goals = events.iter().flat_map(|event| {
            [Bound::Upper, Bound::Lower].map(|bound| Goal::new(bound, event.clone()))
        });
        let shards = compiler.compile_shards(&goals.collect::<Vec<_>>(), 2 * CREDAL_SHARD)?;
        let shards = shards
            .par_iter()
            .map(|shard| self.variables.specialize(&shard.circuit))
            .collect();
        Ok(CredalModel {
            shards,
            ties: self.ties.clone(),
            targets_upper: target == Bound::Upper,
        })
    }
}
