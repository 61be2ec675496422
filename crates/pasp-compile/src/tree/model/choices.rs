//! A chain of Boolean variables as the one many-valued choice that it encodes.

use std::ops::Range;

use pasp_circuit::{Builder, NodeId};
use pasp_program::{Probability, Program};
use rustc_hash::FxHashMap;

/// One way in which a choice can fall.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Outcome {
    pub choice: u32,
    /// The place of the first true variable in the chain, or the chain's length if none is true.
    pub place: u32,
}

/// What a variable's probability leaves possible.
#[derive(Clone, Copy, PartialEq)]
enum Can {
    BeEither,
    OnlyHold,
    OnlyFail,
}

/// The choices of a program. An outcome of probability 0 does not exist for them.
pub(crate) struct Choices {
    /// The first variable of each choice, and then the number of variables.
    starts: Vec<u32>,
    can: Vec<Can>,
}

impl Choices {
    pub fn of(program: &Program) -> Self {
        let mut starts = Vec::new();
        let mut can = Vec::with_capacity(program.variables.len());
        for (index, variable) in program.variables.iter().enumerate() {
            if variable.place == 0 {
                starts.push(index as u32);
            }
            can.push(match variable.probability {
                Probability::Fixed([0.0, _]) => Can::OnlyFail,
                Probability::Fixed([_, 0.0]) => Can::OnlyHold,
                _ => Can::BeEither,
            });
        }
        starts.push(can.len() as u32);
        Self { starts, can }
    }

    /// Choices of one variable each, so that the circuit of outcome 0 is that variable.
    pub fn of_leaves(count: usize) -> Self {
        Self {
            starts: (0..=count as u32).collect(),
            can: vec![Can::BeEither; count],
        }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn variable_count(&self) -> usize {
        self.can.len()
    }

    /// The variables of a choice.
    pub fn chain(&self, choice: u32) -> Range<usize> {
        self.starts[choice as usize] as usize..self.starts[choice as usize + 1] as usize
    }

    /// The outcomes that have a probability, in the order of their places.
    pub fn outcomes(&self, choice: u32) -> Vec<Outcome> {
        let chain = &self.can[self.chain(choice)];
        let mut outcomes = Vec::with_capacity(chain.len() + 1);
        for (place, &can) in (0..).zip(chain) {
            if can != Can::OnlyFail {
                outcomes.push(Outcome { choice, place });
            }
            if can == Can::OnlyHold {
                return outcomes;
            }
        }
        outcomes.push(Outcome {
            choice,
            place: chain.len() as u32,
        });
        outcomes
    }
}

/// The circuit of each outcome, made when it is first needed.
#[derive(Default)]
pub(crate) struct OutcomeCircuits {
    /// Where those of each choice start in `circuits`.
    starts: FxHashMap<u32, usize>,
    circuits: Vec<NodeId>,
}

impl OutcomeCircuits {
    pub fn get(&mut self, outcome: Outcome, choices: &Choices, builder: &mut Builder) -> NodeId {
        let start = *self
            .starts
            .entry(outcome.choice)
            .or_insert(self.circuits.len());
        if start == self.circuits.len() {
            let mut none_so_far = NodeId::ONE;
            for variable in choices.chain(outcome.choice) {
                let [holds, fails] = match choices.can[variable] {
                    Can::BeEither => NodeId::literals(variable),
                    Can::OnlyHold => [NodeId::ONE, NodeId::ZERO],
                    Can::OnlyFail => [NodeId::ZERO, NodeId::ONE],
                };
                self.circuits.push(builder.product(holds, none_so_far));
                none_so_far = builder.product(fails, none_so_far);
            }
            self.circuits.push(none_so_far);
        }
        self.circuits[start + outcome.place as usize]
    }
}
