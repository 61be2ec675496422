//! Propagation of evidence and constraints, by generalized arc consistency.
//!
//! A value that some factor does not list is removed, and with it the tuples of other factors that
//! have it. A variable that is left with one value leaves all scopes, which cuts the network apart.

use std::collections::VecDeque;

use super::{Factor, Kind, Mark, Network, Value, Variable, Worlds};

/// For each variable, which of its values are still possible.
struct Domains {
    starts: Vec<usize>,
    is_possible: Vec<bool>,
}

impl Domains {
    fn full(variables: &[Variable]) -> Self {
        let mut starts = vec![0];
        for variable in variables {
            starts.push(starts[starts.len() - 1] + variable.size);
        }
        Self {
            is_possible: vec![true; starts[variables.len()]],
            starts,
        }
    }

    fn of(&self, variable: usize) -> &[bool] {
        &self.is_possible[self.starts[variable]..self.starts[variable + 1]]
    }

    fn drop_impossible_tuples(&self, factor: &mut Factor) {
        let starts: Vec<usize> = factor
            .scope
            .iter()
            .map(|&variable| self.starts[variable])
            .collect();
        factor.retain(|values| {
            starts
                .iter()
                .zip(values)
                .all(|(start, &value)| self.is_possible[start + value as usize])
        });
    }

    /// Keeps the values that `factor` lists at one place of its scope. Tells whether any went.
    fn narrow(&mut self, factor: &Factor, place: usize) -> bool {
        let variable = factor.scope[place];
        let domain = &mut self.is_possible[self.starts[variable]..self.starts[variable + 1]];
        let before = domain.iter().filter(|&&is_possible| is_possible).count();

        domain.fill(false);
        let mut after = 0;
        for (values, _) in factor.tuples() {
            after += usize::from(!std::mem::replace(
                &mut domain[values[place] as usize],
                true,
            ));
            if after == before {
                return false;
            }
        }
        true
    }
}

impl Network {
    /// Fails if some factor is left with no tuple.
    pub(super) fn propagate(&mut self) -> Option<()> {
        let domains = self.arc_consistent_domains()?;
        self.restrict_to(&domains);
        self.drop_met_duties();

        let variables = std::mem::take(&mut self.variables);
        self.factors
            .retain(|factor| !allows_everything(factor, &variables));
        self.renumber(&variables);
        Some(())
    }

    fn arc_consistent_domains(&mut self) -> Option<Domains> {
        let mut users = vec![Vec::new(); self.variables.len()];
        for (index, factor) in self.factors.iter().enumerate() {
            for &variable in &factor.scope {
                users[variable].push(index);
            }
        }

        let mut domains = Domains::full(&self.variables);
        let mut queue: VecDeque<usize> = (0..self.factors.len()).collect();
        let mut is_queued = vec![true; self.factors.len()];
        while let Some(index) = queue.pop_front() {
            let factor = &mut self.factors[index];
            domains.drop_impossible_tuples(factor);
            if factor.marks.is_empty() {
                return None;
            }

            for (place, &variable) in factor.scope.iter().enumerate() {
                // A world that violates a constraint is still a world.
                let is_exempt =
                    self.worlds == Worlds::All && factor.side != self.variables[variable].side;
                if !is_exempt && domains.narrow(factor, place) {
                    for &user in &users[variable] {
                        if !std::mem::replace(&mut is_queued[user], true) {
                            queue.push_back(user);
                        }
                    }
                }
            }
            is_queued[index] = false;
        }
        Some(domains)
    }

    /// Numbers the possible values from 0, and takes the variables with only one out of all scopes.
    fn restrict_to(&mut self, domains: &Domains) {
        let mut new_values: Vec<Value> = Vec::with_capacity(domains.is_possible.len());
        let mut is_changed = Vec::with_capacity(self.variables.len());
        for (index, variable) in self.variables.iter_mut().enumerate() {
            let mut size = 0;
            for &is_possible in domains.of(index) {
                new_values.push(size as Value);
                size += usize::from(is_possible);
            }
            is_changed.push(size < variable.size || size == 1);
            variable.size = size;
        }

        for probe in &mut self.probes {
            domains.drop_impossible_tuples(probe);
        }
        for factor in self.factors.iter_mut().chain(&mut self.probes) {
            if !factor.scope.iter().any(|&variable| is_changed[variable]) {
                continue;
            }
            let stays = |&variable: &usize| self.variables[variable].size > 1;
            let mut values = Vec::with_capacity(factor.values.len());
            for (&value, &variable) in factor.values.iter().zip(factor.scope.iter().cycle()) {
                if stays(&variable) {
                    values.push(new_values[domains.starts[variable] + value as usize]);
                }
            }
            factor.values = values;
            factor.scope.retain(stays);
        }
    }

    /// Drops the duty of each atom that one of its rules always finds false or supports.
    fn drop_met_duties(&mut self) {
        let mut is_met = vec![false; self.variables.len()];
        for factor in &self.factors {
            if let Some(derivation) = &factor.derivation {
                is_met[derivation.head] |= factor.marks.iter().all(|&mark| mark == Mark::Plain);
            }
        }

        for factor in &mut self.factors {
            let Some(derivation) = &mut factor.derivation else {
                continue;
            };
            debug_assert!(self.variables[derivation.head].kind != Kind::Value);
            if is_met[derivation.head] {
                factor.derivation = None;
                factor.marks.fill(Mark::Plain);
                continue;
            }

            let can_fire = factor.marks.contains(&Mark::Conditional);
            derivation.needs.retain(|&need| can_fire && !is_met[need]);
            if derivation.needs.is_empty() {
                for mark in factor
                    .marks
                    .iter_mut()
                    .filter(|mark| **mark == Mark::Conditional)
                {
                    *mark = Mark::Plain;
                }
            }
        }
    }
}

fn allows_everything(factor: &Factor, variables: &[Variable]) -> bool {
    let sizes = factor
        .scope
        .iter()
        .map(|&variable| variables[variable].size);
    let is_silent =
        factor.derivation.is_none() && factor.marks.iter().all(|&mark| mark == Mark::Plain);
    is_silent && factor.marks.len() == sizes.fold(1, usize::saturating_mul)
}
