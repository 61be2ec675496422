//! A closed formula as clauses, in which the random variables define all others.
//!
//! Fixpoints are unrolled, which breaks their cycles; weighted sums become running sums; and the quantifiers that
//! are left are expanded case by case. Each conjunction then gets a variable that is equivalent to it.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::Error;
use crate::algebra::{Algebra, Edge};
use crate::diagram::Region;
use crate::formula::{Formula, Gate, Sort};

/// How many gates the expansion may make.
const MAX_GATES: usize = 2_000_000;

pub(crate) struct Cnf {
    /// The program's variable for each of the first DIMACS variables.
    pub random: Vec<usize>,
    variables: usize,
    clauses: Vec<Vec<i64>>,
}

impl Cnf {
    pub fn of(formula: &Formula, root: Edge) -> Result<Self, Error> {
        let (plain, root) = expand(formula, root)?;
        let cone = plain.cone(&[root]);
        let random = |&node: &usize| {
            if let Gate::Random(variable) = plain.gate(node) {
                Some((node, variable as usize))
            } else {
                None
            }
        };
        let (leaves, random): (Vec<usize>, Vec<usize>) =
            cone.nodes.iter().filter_map(random).unzip();
        let gates = || {
            cone.nodes
                .iter()
                .copied()
                .filter(|&node| plain.gate(node) == Gate::And)
        };
        let numbers: FxHashMap<usize, i64> = leaves.into_iter().chain(gates()).zip(1..).collect();
        let literal = |edge: Edge| {
            if edge.is_negated() {
                -numbers[&edge.node()]
            } else {
                numbers[&edge.node()]
            }
        };
        let mut clauses = match root {
            Edge::TRUE => Vec::new(),
            Edge::FALSE => vec![Vec::new()],
            _ => vec![vec![literal(root)]],
        };
        for node in gates() {
            let inputs = plain.inputs(node).iter();
            clauses.extend(
                inputs
                    .clone()
                    .map(|&input| vec![-numbers[&node], literal(input)]),
            );
            clauses.push(
                inputs
                    .map(|&input| literal(!input))
                    .chain([numbers[&node]])
                    .collect(),
            );
        }
        Ok(Self {
            random,
            variables: numbers.len(),
            clauses,
        })
    }

    /// The value, if there is no variable.
    pub fn constant(&self) -> Option<bool> {
        (self.variables == 0).then_some(self.clauses.is_empty())
    }

    /// The same clauses, with the program's `count` variables first, used or not.
    pub fn numbered(mut self, count: usize) -> Self {
        let unused = count - self.random.len();
        for literal in self.clauses.iter_mut().flatten() {
            let index = literal.unsigned_abs() as usize - 1;
            *literal = literal.signum()
                * (self.random.get(index).copied().unwrap_or(index + unused) + 1) as i64;
        }
        Self {
            random: (0..count).collect(),
            variables: self.variables + unused,
            clauses: self.clauses,
        }
    }
}

impl fmt::Display for Cnf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "p cnf {} {}", self.variables, self.clauses.len())?;
        self.clauses.iter().try_for_each(|clause| {
            clause
                .iter()
                .try_for_each(|literal| write!(f, "{literal} "))
                .and_then(|()| writeln!(f, "0"))
        })
    }
}

/// An equivalent formula of conjunctions and random variables only.
fn expand(formula: &Formula, root: Edge) -> Result<(Formula, Edge), Error> {
    let Region { cone, wanted, .. } = Region::new(formula, vec![root], &|_| false);
    let (mut plain, mut images, mut members) = (
        formula.blank(),
        Vec::new(),
        FxHashMap::<usize, Vec<Edge>>::default(),
    );
    plain.limit = MAX_GATES + formula.len();
    for &node in &cone.nodes {
        let inputs: Vec<Edge> = formula
            .inputs(node)
            .iter()
            .map(|&input| cone.image(&images, input))
            .collect();
        images.push(match formula.gate(node) {
            Gate::AtLeast(bound, weights) => plain.running_sum(
                bound,
                inputs
                    .into_iter()
                    .zip(formula.weights(weights).iter().copied())
                    .collect(),
            ),
            Gate::Exists(sort) => eliminate(&mut plain, sort, inputs),
            Gate::Fixpoint(system) => {
                let (system, wanted) = (formula.system(system), &wanted[&node]);
                members.insert(
                    node,
                    system.solve(&mut plain, &inputs, &system.sparse_order(wanted), wanted),
                );
                Edge::TRUE
            }
            Gate::Member(member) => members[&formula.inputs(node)[0].node()][member as usize],
            gate => plain.rebuild(gate, inputs),
        });
        if plain.is_exhausted() {
            let why = "its choices among answer sets, or its cycles, expand to";
            return Err(Error::Unsupported(format!(
                "this program cannot be encoded as a CNF: {why} over {MAX_GATES} gates; use the diagram engine"
            )));
        }
    }
    Ok((plain, cone.image(&images, root)))
}

/// Removes the variables of `sort` from a conjunction, each by trying both its values in the factors that have it.
fn eliminate(plain: &mut Formula, sort: Sort, mut factors: Vec<Edge>) -> Edge {
    while !plain.is_exhausted() {
        factors = plain.factors(factors, sort);
        let all = plain.open_cone(&factors, sort);
        let Some(variable) = plain.variables(&all, sort).last() else {
            break;
        };
        let mut has = Vec::with_capacity(all.nodes.len());
        for (&node, &is_entered) in all.nodes.iter().zip(&all.entered) {
            has.push(
                node == variable
                    || is_entered
                        && plain
                            .inputs(node)
                            .iter()
                            .any(|input| has[all.at(input.node())]),
            );
        }
        let (with, without) = factors
            .into_iter()
            .partition(|factor| has[all.at(factor.node())]);
        let (bucket, own) = (plain.and(with), plain.gate(variable));
        let cone = plain.open_cone(&[bucket], sort);
        let cases = [true, false].map(|value| {
            plain.substitute(&cone, bucket, |_, gate| {
                (gate == own).then_some(Edge::constant(value))
            })
        });
        factors = without;
        factors.push(plain.or(cases.into()));
    }
    plain.and(factors)
}
