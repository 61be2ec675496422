//! Positive loops: the least fixpoint of rules whose heads support each other.
//!
//! If no rule has more than one atom of the loop in its body, the rules are linear equations over
//! the Boolean semiring, and *loop elimination* solves them as Gaussian elimination would
//! (Backhouse and Carré, *Regular Algebra Applied to Path-finding Problems*, 1975). A member is
//! eliminated by putting its equation in place of each use. A term in which a member supports
//! itself is dropped, and that is what makes the solution the least. The invariant is that the
//! equations keep their least solution and mention no member that is eliminated.
//!
//! ```text
//! p = a or (x and q)    eliminating q:  p = a or (x and b) or (x and y and p)
//! q = b or (y and p)    dropping p:     p = a or (x and b)
//! ```
//!
//! All other rules go through Kleene iteration, from all members false.

use std::collections::{BTreeMap, BTreeSet};

use crate::Config;
use crate::algebra::{Algebra, Edge};
use crate::running_sum::{Weighted, running_sum};

/// Monotone rules over some members, and over inputs that come from outside.
#[derive(Debug, Default)]
pub(crate) struct System {
    pub members: usize,
    pub rules: Vec<Support>,
}

/// A rule: the member `head` holds if the input `condition` does and the body does.
#[derive(Debug)]
pub(crate) struct Support {
    pub head: usize,
    pub condition: usize,
    /// The members in the body.
    pub members: Vec<Term>,
    /// What makes this a weight rule. Without it, all members of the body must hold.
    pub sum: Option<Sum>,
}

/// A member or an input, with its weight in a body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub index: usize,
    pub weight: i64,
}

/// A weight rule's body holds if its true members and its true `inputs` reach `bound`.
#[derive(Debug)]
pub(crate) struct Sum {
    pub bound: i64,
    pub inputs: Vec<Term>,
}

impl Support {
    pub fn is_linear(&self) -> bool {
        self.members.len() <= 1 && self.sum.is_none()
    }

    /// When the rule derives its head, if the members have these `values`.
    fn fires(&self, algebra: &mut impl Algebra, inputs: &[Edge], values: &[Edge]) -> Edge {
        let condition = inputs[self.condition];
        let Some(sum) = &self.sum else {
            let members = self.members.iter().map(|member| values[member.index]);
            return members.fold(condition, |body, member| algebra.conjoin(body, member));
        };

        let item = |edges: &[Edge], term: &Term| Weighted {
            edge: edges[term.index],
            weight: term.weight,
        };
        let members = self.members.iter().map(|member| item(values, member));
        let given = sum.inputs.iter().map(|input| item(inputs, input));
        let reached = running_sum(algebra, sum.bound, members.chain(given).collect());
        algebra.conjoin(condition, reached)
    }
}

impl System {
    /// The value of each member, of which only the `wanted` ones are meaningful. Members are
    /// solved for from the last in `order` to the first.
    pub fn solve(
        &self,
        algebra: &mut impl Algebra,
        inputs: &[Edge],
        order: &[usize],
        wanted: &[bool],
        config: &Config,
    ) -> Vec<Edge> {
        debug_assert_eq!(order.len(), self.members);
        if !self.rules.iter().all(Support::is_linear) {
            return self.iterate(algebra, inputs, order);
        }

        // A few wanted rows are cheaper to keep up to date than to solve for afterwards, through
        // all rows before them.
        let wanted_count = wanted.iter().filter(|&&is_wanted| is_wanted).count();
        let keeps_wanted = wanted_count <= config.loop_kept_rows;

        let mut equations = Equations::of(self, algebra, inputs);
        for (step, &pivot) in order.iter().rev().enumerate() {
            if algebra.is_exhausted() {
                return vec![Edge::ABANDONED; self.members];
            }
            algebra.report(step as f64 / order.len() as f64);
            if !(keeps_wanted && wanted[pivot]) {
                equations.retire(pivot);
            }
            equations.eliminate(algebra, pivot);
        }
        equations.substitute_back(algebra, order, wanted)
    }

    /// An order in which elimination adds few terms, by the minimum-degree heuristic for
    /// treewidth. The wanted members are eliminated last.
    pub fn min_degree_order(&self, wanted: &[bool]) -> Vec<usize> {
        let mut neighbours = vec![BTreeSet::new(); self.members];
        for rule in &self.rules {
            for member in rule
                .members
                .iter()
                .filter(|member| member.index != rule.head)
            {
                neighbours[rule.head].insert(member.index);
                neighbours[member.index].insert(rule.head);
            }
        }

        let key = |neighbours: &[BTreeSet<usize>], member: usize| {
            (wanted[member], neighbours[member].len(), member)
        };
        let mut queue: BTreeSet<_> = (0..self.members).map(|at| key(&neighbours, at)).collect();
        let mut order = Vec::with_capacity(self.members);
        while let Some((_, _, member)) = queue.pop_first() {
            // Eliminating a member makes a clique of its neighbours.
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

    /// Applies the rules until nothing changes. In any one world, each round but the last derives
    /// a member, so one round for each member is enough even if `algebra` cannot tell.
    fn iterate(&self, algebra: &mut impl Algebra, inputs: &[Edge], order: &[usize]) -> Vec<Edge> {
        let mut rules_of = vec![Vec::new(); self.members];
        for rule in &self.rules {
            rules_of[rule.head].push(rule);
        }

        let mut values = vec![Edge::FALSE; self.members];
        let mut order = order.to_vec();
        for _ in 0..self.members {
            let before = values.clone();
            // Going back and forth carries support both ways along the order.
            order.reverse();
            for rule in order.iter().flat_map(|&member| &rules_of[member]) {
                let fires = rule.fires(algebra, inputs, &values);
                values[rule.head] = algebra.disjoin(values[rule.head], fires);
            }
            if values == before || algebra.is_exhausted() {
                break;
            }
        }
        values
    }
}

/// A linear system as a sparse matrix. It has a column for each member, and one more that stands
/// for `true`, with the support that needs no member.
struct Equations {
    /// For each member, the condition under which each column supports it.
    rows: Vec<BTreeMap<usize, Edge>>,
    /// For each column, the rows that have it and are still kept up to date.
    users: Vec<BTreeSet<usize>>,
}

impl Equations {
    fn of(system: &System, algebra: &mut impl Algebra, inputs: &[Edge]) -> Self {
        let mut equations = Self {
            rows: vec![BTreeMap::new(); system.members],
            users: vec![BTreeSet::new(); system.members + 1],
        };

        for rule in &system.rules {
            let column = match rule.members.first() {
                Some(member) => member.index,
                None => equations.true_column(),
            };
            let condition = inputs[rule.condition];
            if column != rule.head && condition != Edge::FALSE {
                equations.add(algebra, rule.head, column, condition);
            }
        }
        equations
    }

    fn true_column(&self) -> usize {
        self.rows.len()
    }

    fn add(&mut self, algebra: &mut impl Algebra, row: usize, column: usize, condition: Edge) {
        let entry = self.rows[row].entry(column).or_insert(Edge::FALSE);
        *entry = algebra.disjoin(*entry, condition);
        self.users[column].insert(row);
    }

    /// Leaves `row` as it is from here on.
    fn retire(&mut self, row: usize) {
        for &column in self.rows[row].keys() {
            self.users[column].remove(&row);
        }
    }

    /// Puts the row of `pivot` in place of its column.
    fn eliminate(&mut self, algebra: &mut impl Algebra, pivot: usize) {
        let row = self.rows[pivot].clone();
        for user in std::mem::take(&mut self.users[pivot]) {
            let through = self.rows[user]
                .remove(&pivot)
                .expect("a user has the column");
            for (&column, &onward) in &row {
                if column != user {
                    let path = algebra.conjoin(through, onward);
                    self.add(algebra, user, column, path);
                }
            }
        }
    }

    /// Solves for the `wanted` members, once each row names only members before it in `order`.
    fn substitute_back(
        &self,
        algebra: &mut impl Algebra,
        order: &[usize],
        wanted: &[bool],
    ) -> Vec<Edge> {
        let mut needed = wanted.to_vec();
        needed.resize(self.users.len(), false);
        for &member in order.iter().rev() {
            if needed[member] {
                for &column in self.rows[member].keys() {
                    needed[column] = true;
                }
            }
        }

        let mut values = vec![Edge::FALSE; self.users.len()];
        values[self.true_column()] = Edge::TRUE;
        for &member in order.iter().filter(|&&member| needed[member]) {
            for (&column, &condition) in self.rows[member].iter().rev() {
                let path = algebra.conjoin(condition, values[column]);
                values[member] = algebra.disjoin(values[member], path);
            }
        }

        values.truncate(self.rows.len());
        values
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::testing::{Pool, cases, least_fixpoint, random_system, table_of};

    #[test]
    fn solutions_are_the_least_fixpoint_in_any_order() {
        for mut rng in cases(300) {
            let mut pool = Pool::of_conjunctions(&mut rng);
            let inputs = pool.pick(8, &mut rng);
            let formula = &mut pool.formula;
            let system = random_system(inputs.len(), &mut rng);
            let tables: Vec<_> = inputs.iter().map(|&edge| table_of(formula, edge)).collect();
            let least = least_fixpoint(&system, &tables);

            let wanted: Vec<bool> = (0..system.members).map(|_| rng.random_bool(0.7)).collect();
            let mut order = system.min_degree_order(&wanted);
            if rng.random() {
                order.shuffle(&mut rng);
            }
            let values = system.solve(formula, &inputs, &order, &wanted, &Config::default());

            for member in (0..system.members).filter(|&member| wanted[member]) {
                assert_eq!(table_of(formula, values[member]), least[member]);
            }
        }
    }
}
