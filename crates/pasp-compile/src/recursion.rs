//! Positive recursion: the least fixpoint of rules whose heads support each other.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Algebra, Edge};

/// The most wanted members whose rows elimination keeps up to date.
const KEPT_ROWS: usize = 4;

/// Monotone rules over some members, and over inputs that come from outside.
#[derive(Debug, Default)]
pub(crate) struct System {
    pub members: usize,
    pub rules: Vec<Support>,
}

/// `head` holds if the input `condition` does and the body does.
#[derive(Debug)]
pub(crate) struct Support {
    pub head: usize,
    pub condition: usize,
    /// Members with their weights.
    pub members: Vec<(usize, i64)>,
    /// For a weight rule, the bound and the inputs with their weights. Otherwise all members must hold.
    pub threshold: Option<(i64, Vec<(usize, i64)>)>,
}

impl System {
    /// The value of each `wanted` member. Members are solved for from the last in `order` to the first.
    pub fn solve(
        &self,
        algebra: &mut impl Algebra,
        inputs: &[Edge],
        order: &[usize],
        wanted: &[bool],
    ) -> Vec<Edge> {
        if self
            .rules
            .iter()
            .all(|rule| rule.members.len() <= 1 && rule.threshold.is_none())
        {
            self.eliminate(algebra, inputs, order, wanted)
        } else {
            self.iterate(algebra, inputs, order)
        }
    }

    /// An order in which elimination makes few new rules: fewest neighbours last.
    pub fn sparse_order(&self, wanted: &[bool]) -> Vec<usize> {
        let mut neighbours = vec![BTreeSet::new(); self.members];
        for (head, member) in self
            .rules
            .iter()
            .flat_map(|rule| rule.members.iter().map(|&(member, _)| (rule.head, member)))
        {
            if head != member {
                neighbours[head].insert(member);
                neighbours[member].insert(head);
            }
        }
        let key = |neighbours: &[BTreeSet<usize>], member: usize| {
            (wanted[member], neighbours[member].len(), member)
        };
        let mut queue: BTreeSet<_> = (0..self.members)
            .map(|member| key(&neighbours, member))
            .collect();
        let mut order = Vec::with_capacity(self.members);
        while let Some((_, _, member)) = queue.pop_first() {
            let around = std::mem::take(&mut neighbours[member]);
            for &other in &around {
                queue.remove(&key(&neighbours, other));
                neighbours[other].extend(around.iter().filter(|&&third| third != other));
                neighbours[other].remove(&member);
                queue.insert(key(&neighbours, other));
            }
            order.push(member);
        }
        order.reverse();
        order
    }

    /// Gaussian elimination, for rules with at most one member each.
    fn eliminate(
        &self,
        algebra: &mut impl Algebra,
        inputs: &[Edge],
        order: &[usize],
        wanted: &[bool],
    ) -> Vec<Edge> {
        // A row has the condition under which each member supports its own; the column `outside` needs no member.
        let outside = self.members;
        let mut rows: Vec<BTreeMap<usize, Edge>> = vec![BTreeMap::new(); self.members];
        let mut users: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); self.members + 1];
        let add = |algebra: &mut dyn Algebra,
                   row: &mut BTreeMap<usize, Edge>,
                   column: usize,
                   condition: Edge| {
            let entry = row.entry(column).or_insert(Edge::FALSE);
            *entry = algebra.either(*entry, condition);
        };
        for rule in &self.rules {
            let column = rule.members.first().map_or(outside, |&(member, _)| member);
            if column != rule.head && inputs[rule.condition] != Edge::FALSE {
                add(
                    algebra,
                    &mut rows[rule.head],
                    column,
                    inputs[rule.condition],
                );
                users[column].insert(rule.head);
            }
        }
        // A few wanted rows are cheaper to keep up to date than to solve for afterwards, through all rows before them.
        let keeps_wanted = wanted.iter().filter(|&&is_wanted| is_wanted).count() <= KEPT_ROWS;
        for (step, &pivot) in order.iter().rev().enumerate() {
            if algebra.is_exhausted() {
                break;
            }
            algebra.report(step as f64 / order.len() as f64);
            let row = rows[pivot].clone();
            if !(keeps_wanted && wanted[pivot]) {
                row.keys()
                    .for_each(|&column| _ = users[column].remove(&pivot));
            }
            for user in std::mem::take(&mut users[pivot]) {
                let through = rows[user].remove(&pivot).unwrap_or(Edge::FALSE);
                for (&column, &onward) in row.iter().filter(|&(&column, _)| column != user) {
                    let path = algebra.both(through, onward);
                    add(algebra, &mut rows[user], column, path);
                    users[column].insert(user);
                }
            }
        }
        // Each row now names only members before it in the order.
        let mut needed = [wanted, &[false]].concat();
        for &member in order.iter().rev() {
            if needed[member] {
                rows[member]
                    .keys()
                    .for_each(|&column| needed[column] = true);
            }
        }
        let mut values = [vec![Edge::FALSE; self.members], vec![Edge::TRUE]].concat();
        for &member in order.iter().filter(|&&member| needed[member]) {
            for (&column, &condition) in rows[member].iter().rev() {
                let path = algebra.both(condition, values[column]);
                values[member] = algebra.either(values[member], path);
            }
        }
        values
    }

    /// Applies the rules until nothing changes, which takes at most one round for each member.
    fn iterate(&self, algebra: &mut impl Algebra, inputs: &[Edge], order: &[usize]) -> Vec<Edge> {
        let mut rules_of = vec![Vec::new(); self.members];
        self.rules
            .iter()
            .for_each(|rule| rules_of[rule.head].push(rule));
        let (mut values, mut sweep) = (vec![Edge::FALSE; self.members], order.to_vec());
        for _ in 0..self.members {
            let before = values.clone();
            // Sweeping back and forth carries support both ways along the order.
            sweep.reverse();
            for rule in sweep.iter().flat_map(|&member| &rules_of[member]) {
                let members = rule
                    .members
                    .iter()
                    .map(|&(member, weight)| (values[member], weight));
                let body = match &rule.threshold {
                    None => members.fold(inputs[rule.condition], |body, (member, _)| {
                        algebra.both(body, member)
                    }),
                    Some((bound, given)) => {
                        let sum = algebra.running_sum(
                            *bound,
                            members
                                .chain(given.iter().map(|&(input, weight)| (inputs[input], weight)))
                                .collect(),
                        );
                        algebra.both(inputs[rule.condition], sum)
                    }
                };
                values[rule.head] = algebra.either(values[rule.head], body);
            }
            if values == before || algebra.is_exhausted() {
                break;
            }
        }
        values
    }
}
