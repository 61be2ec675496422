//! The weights of the choices, as those of independent Boolean variables.
//!
//! Each variable of a chain is reweighted by the heaviest outcome that can follow it. Its better
//! value, its *favourite*, then has the weight 1. So a variable that a circuit leaves out costs
//! nothing, and neither do those after the first true one of a chain, which make no difference.
//!
//! Take the outcomes 0.2, 0.5 and 0.3, whose chain has 0.2 and 0.625 for true. The new weights are
//! `[0.4, 1]` and `[1, 0.6]`, and the common factor is 0.5.

use std::ops::Range;

use pasp_circuit::semiring::{Semiring, Wide};

use super::Chain;

/// The values of the variables that have one.
pub(super) type Partial = Vec<Option<bool>>;

pub(super) struct Prior {
    /// The weight of the state in which each variable has its favourite value.
    greatest: Wide,
    variables: Vec<Variable>,
    chains: Vec<Range<usize>>,
}

struct Variable {
    favourite: bool,
    /// The weight of the other value, from 0 to 1.
    penalty: f64,
    chain: usize,
}

impl Prior {
    pub fn new(chains: &[Chain]) -> Self {
        let mut prior = Self {
            greatest: Wide::ONE,
            variables: Vec::new(),
            chains: Vec::new(),
        };
        for (chain, weights) in chains.iter().enumerate() {
            let start = prior.variables.len();
            let mut heaviest = 1.0;
            for &[if_true, if_false] in weights.iter().rev() {
                let if_false = if_false * heaviest;
                heaviest = if_true.max(if_false);
                prior.variables.push(Variable {
                    favourite: if_true > if_false,
                    penalty: if_true.min(if_false) / heaviest,
                    chain,
                });
            }

            prior.variables[start..].reverse();
            prior.chains.push(start..prior.variables.len());
            prior.greatest = prior.greatest.times(heaviest.into());
        }
        prior
    }

    pub fn favourite(&self, variable: usize) -> bool {
        self.variables[variable].favourite
    }

    pub fn weight(&self, variable: usize, value: bool) -> f64 {
        let own = &self.variables[variable];
        if value == own.favourite {
            1.0
        } else {
            own.penalty
        }
    }

    /// The weight of the heaviest completion of `partial`.
    pub fn weight_of(&self, partial: &Partial) -> Wide {
        let mut weight = self.greatest;
        for (variable, own) in self.variables.iter().enumerate() {
            if partial[variable] == Some(!own.favourite) {
                weight = weight.times(own.penalty.into());
            }
        }
        weight
    }

    /// The values that all states with any weight have.
    pub fn certain_values(&self) -> Partial {
        let mut partial = vec![None; self.variables.len()];
        for (variable, own) in self.variables.iter().enumerate() {
            if own.penalty == 0.0 {
                self.assign(&mut partial, variable, own.favourite)
                    .expect("favourites agree");
            }
        }
        partial
    }

    /// Gives a variable a value, unless it has the other one.
    ///
    /// The variables after the first true one of a chain keep their favourites, so that each state
    /// is searched once. What follows from that is assigned too.
    #[must_use]
    pub fn assign(&self, partial: &mut Partial, variable: usize, value: bool) -> Option<()> {
        let mut set =
            |at: usize, value: bool| (*partial[at].get_or_insert(value) == value).then_some(());
        set(variable, value)?;

        let chain = &self.chains[self.variables[variable].chain];
        if value != self.favourite(variable) {
            for earlier in chain.start..variable {
                set(earlier, false)?;
            }
        }
        if value {
            for later in variable + 1..chain.end {
                set(later, self.favourite(later))?;
            }
        }
        Some(())
    }

    /// The outcome of each choice under `values`.
    pub fn outcomes(&self, values: &[bool]) -> Vec<usize> {
        let outcome = |chain: &Range<usize>| {
            values[chain.clone()]
                .iter()
                .take_while(|&&value| !value)
                .count()
        };
        self.chains.iter().map(outcome).collect()
    }

    /// The values that stand for `outcomes`.
    pub fn values(&self, outcomes: &[usize]) -> Partial {
        let mut values = Vec::with_capacity(self.variables.len());
        for (chain, &outcome) in self.chains.iter().zip(outcomes) {
            for (place, variable) in chain.clone().enumerate() {
                let is_idle = place > outcome;
                values.push(Some(if is_idle {
                    self.favourite(variable)
                } else {
                    place == outcome
                }));
            }
        }
        values
    }
}
