//! Best-first branch and bound on the [relaxation](super::relaxation).
//!
//! The flows of a branch's bound suggest a state, which is evaluated exactly. If it falls short of
//! the bound, the branch is split on the variable about which the flows disagree most. Before that
//! begins, each variable is *probed*: a value whose bound is too low is ruled out for good. The
//! circuit is then specialized to what is left, which is often a small part of it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_circuit::{Circuit, Role};

use super::prior::{Partial, Prior};
use super::relaxation::{Relaxation, Tracing};
use super::{Ranking, State};
use crate::{Config, StopCondition};

/// The completions of some values.
struct Branch {
    partial: Partial,
    bound: Wide,
    /// The variable to split on.
    variable: usize,
}

impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound
            .partial_cmp(&other.bound)
            .expect("a bound is a number")
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.bound == other.bound
    }
}

impl Eq for Branch {}

struct Search<'a> {
    prior: &'a Prior,
    config: &'a Config,
    relaxation: Relaxation,
    /// The best states so far, in order.
    states: Vec<State>,
    wanted: usize,
}

pub(super) fn run(
    circuit: &Circuit,
    prior: &Prior,
    wanted: usize,
    config: &Config,
    until: StopCondition,
) -> Ranking {
    let mut search = Search {
        prior,
        config,
        relaxation: Relaxation::new(circuit, config),
        states: Vec::new(),
        wanted,
    };

    let mut root = search.explore(prior.certain_values());
    while let Some(branch) = &root
        && wanted == 1
        && let Some(narrower) = search.probe(&branch.partial, until)
    {
        search.relaxation = Relaxation::new(&specialized(circuit, &narrower), config);
        root = search.explore(narrower);
    }

    let mut pending = BinaryHeap::from_iter(root);
    while !(until.stop)()
        && let Some(branch) = pending.pop()
        && search.is_promising(branch.bound)
    {
        for value in [true, false] {
            let mut partial = branch.partial.clone();
            if prior.assign(&mut partial, branch.variable, value).is_some() {
                pending.extend(search.explore(partial));
            }
        }
    }

    let bound = pending.peek().map(|branch| branch.bound);
    Ranking {
        open_bound: bound.filter(|&bound| search.is_promising(bound)),
        states: search.states,
    }
}

/// `circuit` with the values of `partial` folded in. The variables keep their numbers.
fn specialized(circuit: &Circuit, partial: &Partial) -> Circuit {
    circuit.specialize(partial.len(), |variable| match partial[variable] {
        Some(value) => Role::Fixed([f64::from(value), f64::from(!value)]),
        None => Role::Open(variable),
    })
}

impl Search<'_> {
    /// The most that a completion of `partial` can have; for a whole state, its value.
    fn bound(&mut self, partial: &Partial) -> Wide {
        let prior = self.prior;
        // The weights of the assigned values count also where the circuit leaves them out.
        let weights = partial
            .iter()
            .enumerate()
            .map(|(variable, value)| match *value {
                Some(value) => [f64::from(value), f64::from(!value)],
                None => [true, false].map(|value| prior.weight(variable, value)),
            });
        self.relaxation
            .bound(weights)
            .times(prior.weight_of(partial))
    }

    /// Whether a state with this value would beat one that is wanted, by more than rounding.
    fn is_promising(&self, value: Wide) -> bool {
        match self.states.get(self.wanted - 1) {
            Some(last) => value > last.value.times((1.0 + self.config.rounding).into()),
            None => value != Wide::ZERO,
        }
    }

    /// Tries the state that the flows suggest. Returns the branch, unless that settles it.
    fn explore(&mut self, partial: Partial) -> Option<Branch> {
        let bound = self.bound(&partial);
        if !self.is_promising(bound) {
            return None;
        }

        let variable = self.follow_flows(&partial, Tracing::AllTerms);
        // A compromise between flows may be impossible, and a stopped search needs some state.
        if self.states.is_empty() {
            self.bound(&partial);
            self.follow_flows(&partial, Tracing::GreatestTerm);
        }

        self.is_promising(bound).then_some(Branch {
            partial,
            bound,
            variable: variable?,
        })
    }

    /// Offers the state that the flows of the last bound suggest. Returns the free variable about
    /// which they disagree most.
    fn follow_flows(&mut self, partial: &Partial, tracing: Tracing) -> Option<usize> {
        self.relaxation.trace(tracing);
        let mut suggestion = Vec::with_capacity(partial.len());
        let mut most_disputed: Option<(f64, usize)> = None;
        for (variable, &value) in partial.iter().enumerate() {
            let favourite = self.prior.favourite(variable);
            let [with_favourite, with_other] = self.losses(variable);
            suggestion.push(value.unwrap_or(favourite == (with_favourite <= with_other)));

            let dispute = with_favourite.min(with_other);
            if value.is_none() && most_disputed.is_none_or(|(most, _)| dispute > most) {
                most_disputed = Some((dispute, variable));
            }
        }

        self.offer(self.prior.outcomes(&suggestion));
        most_disputed.map(|(_, variable)| variable)
    }

    /// About what share of the bound is lost if `variable` has its favourite value, and if it has
    /// the other.
    fn losses(&self, variable: usize) -> [f64; 2] {
        let favourite = self.prior.favourite(variable);
        let for_favourite = self.relaxation.flow(variable, favourite);
        let for_other = self.relaxation.flow(variable, !favourite);
        let indifferent = (1.0 - for_favourite - for_other).max(0.0);
        let penalty = self.prior.weight(variable, !favourite);
        [for_other, for_favourite + indifferent * (1.0 - penalty)]
    }

    /// Puts a state among the best, if it belongs there.
    fn offer(&mut self, outcomes: Vec<usize>) {
        if self.states.iter().any(|known| known.outcomes == outcomes) {
            return;
        }
        let value = self.bound(&self.prior.values(&outcomes));
        if value != Wide::ZERO {
            let rank = self.states.partition_point(|known| known.value >= value);
            self.states.insert(rank, State { outcomes, value });
            self.states.truncate(self.wanted);
        }
    }

    /// `partial` with more values, if probing rules out any.
    fn probe(&mut self, partial: &Partial, until: StopCondition) -> Option<Partial> {
        let mut narrower = partial.clone();
        for variable in 0..partial.len() {
            let favourite = self.prior.favourite(variable);
            for value in [!favourite, favourite] {
                if narrower[variable].is_some() || (until.stop)() {
                    break;
                }
                let mut trial = narrower.clone();
                let is_possible = self.prior.assign(&mut trial, variable, value).is_some();
                if !is_possible || self.explore(trial).is_none() {
                    let mut opposite = narrower.clone();
                    if self.prior.assign(&mut opposite, variable, !value).is_some() {
                        narrower = opposite;
                    }
                }
            }
        }
        (narrower != *partial).then_some(narrower)
    }
}
