//! Random circuits with their truth tables, for the unit tests.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Builder, Circuit, NodeId};

pub const VARIABLES: usize = 4;
/// A world is a number with a bit for each variable.
pub const WORLDS: usize = 1 << VARIABLES;

/// A Boolean function, its circuit, and a probability for each variable.
pub struct Example {
    table: u16,
    pub circuit: Circuit,
    pub chances: [f64; VARIABLES],
}

/// The two constant functions, and some random ones.
pub fn examples() -> impl Iterator<Item = Example> {
    (0..100).map(|seed| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let table = match seed {
            0 => 0,
            1 => u16::MAX,
            _ => rng.random(),
        };

        let mut builder = Builder::new(VARIABLES);
        let root = decision_tree(&mut builder, table, 0, 0);
        Example {
            table,
            circuit: builder.finish(vec![root]),
            chances: std::array::from_fn(|_| rng.random_range(0.1..0.9)),
        }
    })
}

/// Decides the variables from `variable` on, where `world` has the values of those before it.
fn decision_tree(builder: &mut Builder, table: u16, variable: usize, world: usize) -> NodeId {
    if variable == VARIABLES {
        return builder.constant(f64::from(table >> world & 1).into());
    }

    let then = decision_tree(builder, table, variable + 1, world | 1 << variable);
    let otherwise = decision_tree(builder, table, variable + 1, world);
    if then == otherwise {
        return then;
    }
    builder.decision(NodeId::literals(variable), [then, otherwise])
}

pub fn weight_of(world: usize, chances: [f64; VARIABLES]) -> f64 {
    let factor = |variable: usize| match world >> variable & 1 {
        1 => chances[variable],
        _ => 1.0 - chances[variable],
    };
    (0..VARIABLES).map(factor).product()
}

#[track_caller]
pub fn assert_close(got: f64, wanted: f64) {
    assert!((got - wanted).abs() < 1e-10, "got {got}, wanted {wanted}");
}

impl Example {
    pub fn holds(&self, world: usize) -> bool {
        self.table >> world & 1 == 1
    }

    pub fn weights(&self, variable: usize) -> [f64; 2] {
        [self.chances[variable], 1.0 - self.chances[variable]]
    }

    pub fn probability(&self, chances: [f64; VARIABLES]) -> f64 {
        let models = (0..WORLDS).filter(|&world| self.holds(world));
        models.map(|world| weight_of(world, chances)).sum()
    }

    /// The derivative by one variable's probability, in which the probability is linear.
    pub fn slope(&self, variable: usize) -> f64 {
        let at = |chance: f64| {
            let mut chances = self.chances;
            chances[variable] = chance;
            self.probability(chances)
        };
        at(1.0) - at(0.0)
    }
}
