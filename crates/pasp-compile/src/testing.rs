//! Random formulas and their truth tables, for the unit tests.

use rand::seq::IndexedRandom;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::algebra::Edge;
use crate::fixpoint::{Sum, Support, System, Term};
use crate::formula::{Formula, Gate, Sort};
use crate::running_sum::Weighted;

pub type Rng = Xoshiro256PlusPlus;

/// A Boolean function: one bit for each row, where a row has one bit for each variable.
pub type Table = u128;

pub const VARIABLES: usize = 7;
/// The variables below this are random, and the others are guesses.
pub const RANDOM: usize = 4;

pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(Rng::seed_from_u64)
}

pub fn tabulate(holds: impl Fn(usize) -> bool) -> Table {
    (0..1 << VARIABLES)
        .map(|row| Table::from(holds(row)) << row)
        .sum()
}

pub fn variable_table(variable: usize) -> Table {
    tabulate(|row| row >> variable & 1 == 1)
}

/// "Some value of `variable` makes `table` true."
pub fn exists_table(table: Table, variable: usize) -> Table {
    tabulate(|row| (table >> row | table >> (row ^ 1 << variable)) & 1 == 1)
}

pub fn some_guess_table(table: Table) -> Table {
    (RANDOM..VARIABLES).fold(table, exists_table)
}

pub fn threshold_table(bound: i64, items: Vec<(Table, i64)>) -> Table {
    tabulate(|row| {
        let counted = items.iter().filter(|(table, _)| table >> row & 1 == 1);
        counted.map(|(_, weight)| weight).sum::<i64>() >= bound
    })
}

/// The members of `system`, by applying its rules until nothing changes.
pub fn least_fixpoint(system: &System, inputs: &[Table]) -> Vec<Table> {
    let mut values = vec![0; system.members];
    loop {
        let before = values.clone();
        for rule in &system.rules {
            let members = rule
                .members
                .iter()
                .map(|term| (before[term.index], term.weight));
            let body = match &rule.sum {
                None => members.fold(Table::MAX, |all, (table, _)| all & table),
                Some(sum) => {
                    let given = sum
                        .inputs
                        .iter()
                        .map(|term| (inputs[term.index], term.weight));
                    threshold_table(sum.bound, members.chain(given).collect())
                }
            };
            values[rule.head] |= inputs[rule.condition] & body;
        }
        if values == before {
            return values;
        }
    }
}

/// The variable that a leaf of a [`Pool`]'s formula stands for.
pub fn variable_of(gate: Gate) -> usize {
    match gate {
        Gate::Random(variable) => variable as usize,
        // A guess has the number of its node, and the constant is node 0.
        Gate::Variable(_, number) => number as usize - 1,
        _ => panic!("{gate:?} is no variable"),
    }
}

/// What `root` means, straight from the definition of each gate.
pub fn table_of(formula: &Formula, root: Edge) -> Table {
    let signed = |tables: &[Table], edge: Edge| {
        let table = tables[edge.node()];
        if edge.is_negated() { !table } else { table }
    };

    let mut tables = vec![0; formula.len()];
    for node in formula.cone(&[root]).nodes {
        let inputs_of = |node: usize| -> Vec<Table> {
            let inputs = formula.inputs(node).iter();
            inputs.map(|&input| signed(&tables, input)).collect()
        };
        let all = inputs_of(node)
            .iter()
            .fold(Table::MAX, |all, table| all & table);
        tables[node] = match formula.gate(node) {
            Gate::True | Gate::And | Gate::Fixpoint(_) => all,
            gate @ (Gate::Random(_) | Gate::Variable(..)) => variable_table(variable_of(gate)),
            Gate::Exists(_) => some_guess_table(all),
            Gate::AtLeast(bound, weights) => {
                let weights = formula.weights(weights).iter().copied();
                threshold_table(bound, inputs_of(node).into_iter().zip(weights).collect())
            }
            Gate::Member(member) => {
                let fixpoint = formula.fixpoint_of(node);
                let Gate::Fixpoint(system) = formula.gate(fixpoint) else {
                    panic!("a member reads a fixpoint");
                };
                least_fixpoint(formula.system(system), &inputs_of(fixpoint))[member as usize]
            }
        };
    }
    signed(&tables, root)
}

/// Random rules over some inputs. Half of the systems are linear.
pub fn random_system(inputs: usize, rng: &mut Rng) -> System {
    let terms = |count: usize, range: usize, rng: &mut Rng| -> Vec<Term> {
        let term = |_| Term {
            index: rng.random_range(0..range),
            weight: rng.random_range(1..4),
        };
        (0..count).map(term).collect()
    };

    let members = rng.random_range(2..8);
    let longest_body = if rng.random() { 1 } else { 3 };
    let mut rules = Vec::new();
    for _ in 0..3 * members {
        let mut sum = None;
        if longest_body > 1 && rng.random_bool(0.3) {
            sum = Some(Sum {
                bound: rng.random_range(1..6),
                inputs: terms(2, inputs, rng),
            });
        }
        rules.push(Support {
            head: rng.random_range(0..members),
            condition: rng.random_range(0..inputs),
            members: terms(rng.random_range(0..=longest_body), members, rng),
            sum,
        });
    }
    System { members, rules }
}

/// A random formula over all the variables.
pub struct Pool {
    pub formula: Formula,
    /// The variables, and then the gates. None is constant.
    pub edges: Vec<Edge>,
}

impl Pool {
    pub fn of_conjunctions(rng: &mut Rng) -> Self {
        let mut formula = Formula::default();
        let mut edges: Vec<Edge> = (0..RANDOM)
            .map(|variable| formula.random(variable))
            .collect();
        edges.extend((RANDOM..VARIABLES).map(|_| formula.fresh(Sort::Guess)));

        let mut pool = Self { formula, edges };
        while pool.edges.len() < 25 {
            let inputs = pool.pick(rng.random_range(2..5), rng);
            let gate = pool.formula.and(inputs);
            pool.add(gate);
        }
        pool
    }

    /// With sums and fixpoints as well.
    pub fn of_all_gates(rng: &mut Rng) -> Self {
        let mut pool = Self::of_conjunctions(rng);
        let items = Weighted::zip(pool.pick(4, rng), &[1, 2, 3, 4]);
        let sum = pool.formula.at_least(rng.random_range(3..8), items);
        pool.add(sum);

        let inputs = pool.pick(5, rng);
        let members = pool
            .formula
            .fixpoint(random_system(inputs.len(), rng), &inputs);
        pool.add(members[0]);

        let top = pool.formula.or(vec![sum, !members[1]]);
        pool.add(top);
        pool
    }

    fn add(&mut self, edge: Edge) {
        if !edge.is_constant() {
            self.edges.push(edge);
        }
    }

    /// Some of the edges, each negated or not.
    pub fn pick(&self, count: usize, rng: &mut Rng) -> Vec<Edge> {
        let chosen = self.edges.choose_multiple(rng, count);
        chosen.map(|edge| edge.negated_if(rng.random())).collect()
    }

    /// The newest `count` gates.
    pub fn top(&self, count: usize) -> Vec<Edge> {
        self.edges[self.edges.len() - count..].to_vec()
    }
}
