//! Open atoms that exclude each other, such as the colours of a node, as one many-valued variable.
//!
//! Apart, a table that only tests them would follow all their assignments, and not just those that
//! their own rules allow.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::{Factor, Kind, Network, Side, Value, Var, Variable};

/// The most atoms that are fused.
const MAX_GROUP: usize = 8;

/// Where a Boolean variable went: it is true when `variable` has `value`.
#[derive(Clone, Copy)]
struct Member {
    variable: Var,
    value: Value,
}

impl Network {
    /// Tells whether there were any.
    pub(super) fn fuse_exclusive_atoms(&mut self) -> bool {
        let groups = self.exclusive_groups();
        if groups.is_empty() {
            return false;
        }

        let mut members = vec![None; self.variables.len()];
        for group in groups {
            let variable = self.variables.len();
            // The last value is that none of them is true.
            self.variables.push(Variable {
                size: group.len() + 1,
                side: Side::Open,
                kind: Kind::Value,
                is_maximized: false,
            });
            for (value, member) in (0..).zip(group) {
                members[member] = Some(Member { variable, value });
            }
        }
        for factor in self.factors.iter_mut().chain(&mut self.probes) {
            if factor
                .scope
                .iter()
                .any(|&variable| members[variable].is_some())
            {
                *factor = fused(factor, &members, &self.variables);
            }
        }
        true
    }

    /// Disjoint groups, each of them the open Boolean variables of a factor; the larger first.
    fn exclusive_groups(&self) -> Vec<Vec<Var>> {
        let mut exclusive = FxHashSet::default();
        let mut candidates = Vec::new();
        for factor in self
            .factors
            .iter()
            .filter(|factor| factor.side == Side::Open)
        {
            let is_atom = |&place: &usize| {
                let variable = self.variables[factor.scope[place]];
                variable.side == Side::Open && variable.size == 2
            };
            let places: Vec<usize> = (0..factor.scope.len()).filter(is_atom).collect();
            if !(2..=MAX_GROUP).contains(&places.len()) {
                continue;
            }

            for &first in &places {
                for &second in &places {
                    if !factor
                        .tuples()
                        .any(|(values, _)| values[first] == 1 && values[second] == 1)
                    {
                        exclusive.insert((factor.scope[first], factor.scope[second]));
                    }
                }
            }
            candidates.push(
                places
                    .into_iter()
                    .map(|place| factor.scope[place])
                    .collect::<Vec<Var>>(),
            );
        }

        candidates.sort_by_key(|group| Reverse(group.len()));
        let mut is_taken = vec![false; self.variables.len()];
        candidates.retain(|group| {
            let excludes_rest = |&own: &Var| {
                group
                    .iter()
                    .all(|&other| other == own || exclusive.contains(&(own, other)))
            };
            let is_group = group
                .iter()
                .all(|own| !is_taken[*own] && excludes_rest(own));
            for &member in group {
                is_taken[member] |= is_group;
            }
            is_group
        });
        candidates
    }
}

/// `factor` over the fused variables.
fn fused(factor: &Factor, members: &[Option<Member>], variables: &[Variable]) -> Factor {
    let target = |variable: Var| members[variable].map_or(variable, |member| member.variable);
    let mut scope: Vec<Var> = factor
        .scope
        .iter()
        .map(|&variable| target(variable))
        .collect();
    scope.sort_unstable();
    scope.dedup();

    let mut fused = Factor::new(scope.clone(), factor.side);
    fused.derivation = factor.derivation.clone();
    for (values, mark) in factor.tuples() {
        let agrees = |new: Var, new_value: Value| {
            factor
                .scope
                .iter()
                .zip(values)
                .all(|(&old, &value)| match members[old] {
                    _ if target(old) != new => true,
                    Some(member) => (new_value == member.value) == (value == 1),
                    None => new_value == value,
                })
        };

        let mut tuples = vec![Vec::new()];
        for &variable in &scope {
            let options =
                (0..variables[variable].size as Value).filter(|&value| agrees(variable, value));
            tuples = options
                .flat_map(|value| {
                    tuples
                        .iter()
                        .map(move |tuple| [&tuple[..], &[value]].concat())
                })
                .collect();
        }
        for tuple in tuples {
            fused.push(&tuple, mark);
        }
    }
    fused
}
