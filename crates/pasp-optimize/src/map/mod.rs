//! Maximum a posteriori (MAP) inference: the outcomes of some choices whose weight, times the value
//! of a circuit under them, is greatest.
//!
//! - `prior` turns the choices into independent Boolean variables.
//! - `relaxation` bounds the best state from above, in one pass. The bound is exact if no sum over
//!   other variables stands above a branch on these, which is always so if there are no others.
//! - `search` closes the gap by branch and bound.

mod implied;
mod prior;
mod relaxation;
mod search;

use pasp_circuit::Circuit;
use pasp_circuit::semiring::Wide;

use crate::{Config, StopCondition};
use prior::Prior;

/// A choice, as the weights of true and false for each variable of its chain. Its outcome is the
/// place of the first true variable, or the length of the chain if none is true.
pub type Chain = Vec<[f64; 2]>;

/// An outcome for each choice.
#[derive(Clone, Debug)]
pub struct State {
    /// The outcomes.
    pub outcomes: Vec<usize>,
    /// The product of their weights and of the circuit's value.
    pub value: Wide,
}

/// The best states found.
#[derive(Clone, Debug)]
pub struct Ranking {
    /// The best comes first, and none has the value 0.
    pub states: Vec<State>,
    /// If the search was stopped: no state that it has not seen has a greater value.
    pub open_bound: Option<Wide>,
}

/// The `count` best states. The variables of `circuit` are those of the `chains`, one after
/// another, and its one root depends on them only through their outcomes.
pub fn best_states(
    circuit: &Circuit,
    chains: &[Chain],
    count: usize,
    config: &Config,
    until: StopCondition,
) -> Ranking {
    debug_assert_eq!(
        circuit.variable_count(),
        chains.iter().map(Vec::len).sum::<usize>()
    );
    search::run(circuit, &Prior::new(chains), count, config, until)
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::testing::{NEVER, assignments, cases, random_circuit};

    #[test]
    fn the_ranking_is_that_of_listing_all_states() {
        const COUNT: usize = 7;

        for mut rng in cases(200) {
            let circuit = random_circuit(&mut rng, COUNT, 1);
            let chances: Vec<f64> = (0..COUNT)
                .map(|_| f64::from(rng.random_range(0..=4)) / 4.0)
                .collect();
            let chains: Vec<Chain> = chances.iter().map(|&own| vec![[own, 1.0 - own]]).collect();
            let value = |state: Vec<bool>| {
                let weight = |at: usize| chains[at][0][usize::from(!state[at])];
                let given = circuit.evaluate(|at| [f64::from(state[at]), f64::from(!state[at])]);
                given[0] * (0..COUNT).map(weight).product::<f64>()
            };
            let mut wanted: Vec<f64> = assignments(COUNT)
                .map(value)
                .filter(|&value| value > 0.0)
                .collect();
            wanted.sort_by(|left, right| right.total_cmp(left));
            wanted.truncate(rng.random_range(1..6));

            let ranking = best_states(&circuit, &chains, wanted.len(), &Config::default(), NEVER);

            assert_eq!(ranking.states.len(), wanted.len());
            for (state, wanted) in ranking.states.iter().zip(wanted) {
                let own = value(state.outcomes.iter().map(|&outcome| outcome == 0).collect());
                assert!((state.value.to_f64() / wanted - 1.0).abs() < 1e-12);
                assert!((own / wanted - 1.0).abs() < 1e-12);
            }
        }
    }
}
