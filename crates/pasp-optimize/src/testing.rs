//! What the unit tests share.

use pasp_circuit::{Builder, Circuit, NodeId};
use rand::{Rng as _, SeedableRng};

use crate::StopCondition;

pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

pub const NEVER: StopCondition = StopCondition {
    stop: &|| false,
    deadline: None,
};

/// A generator for each case of a property test.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(Rng::seed_from_u64)
}

/// The truth values of `count` variables, in all combinations.
pub fn assignments(count: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1 << count).map(move |bits| (0..count).map(|at| bits >> at & 1 == 1).collect())
}

/// A circuit whose roots are random decision trees, with random probabilities at their leaves.
pub fn random_circuit(rng: &mut Rng, variables: usize, roots: usize) -> Circuit {
    fn tree(rng: &mut Rng, builder: &mut Builder, variables: usize) -> NodeId {
        let Some(variable) = variables.checked_sub(1) else {
            return builder.constant(rng.random_range(0.05..0.95).into());
        };
        let branches = [(); 2].map(|()| tree(rng, builder, variable));
        let conditions = if rng.random_bool(0.8) {
            NodeId::literals(variable)
        } else {
            [0.25, 0.75].map(|chance: f64| builder.constant(chance.into()))
        };
        builder.decision(conditions, branches)
    }

    let mut builder = Builder::new(variables);
    let roots = (0..roots).map(|_| tree(rng, &mut builder, variables));
    let roots = roots.collect();
    builder.finish(roots)
}
