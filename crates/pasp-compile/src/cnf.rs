//! The Tseitin encoding of a closed formula, in which the random variables define all others.
//!
//! First the formula is expanded to conjunctions alone: fixpoints are solved, which breaks their
//! cycles; weighted sums become running sums; and quantifiers go by Shannon expansion. Each
//! conjunction then gets a variable that is equivalent to it. So a world extends to at most one
//! model, and the weighted model count is the probability.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::Error;
use crate::algebra::{Algebra, Edge};
use crate::formula::{Formula, Gate, Region, Sort};
use crate::running_sum::{Weighted, running_sum};

/// Clauses, with literals numbered as in DIMACS.
pub(crate) struct Cnf {
    /// The program's variable for each of the first DIMACS variables.
    pub random: Vec<usize>,
    variables: usize,
    clauses: Vec<Vec<i64>>,
}

impl Cnf {
    pub fn of(formula: &Formula, root: Edge) -> Result<Self, Error> {
        debug_assert!(formula.is_closed(root.node()));
        let (plain, root) = expand(formula, root)?;

        let mut random = Vec::new();
        let mut leaves = Vec::new();
        let mut conjunctions = Vec::new();
        for node in plain.cone(&[root]).nodes {
            match plain.gate(node) {
                Gate::True => {}
                Gate::And => conjunctions.push(node),
                Gate::Random(variable) => {
                    leaves.push(node);
                    random.push(variable as usize);
                }
                gate => unreachable!("the expansion leaves no {gate:?}"),
            }
        }

        let numbered = leaves.iter().chain(&conjunctions).copied();
        let numbers: FxHashMap<usize, i64> = numbered.zip(1..).collect();
        let literal = |edge: Edge| {
            let number = numbers[&edge.node()];
            if edge.is_negated() { -number } else { number }
        };

        let mut clauses = match root {
            Edge::TRUE => Vec::new(),
            Edge::FALSE => vec![Vec::new()],
            _ => vec![vec![literal(root)]],
        };
        for node in conjunctions {
            // The gate implies each input, and the inputs together imply the gate.
            let gate = numbers[&node];
            let mut converse = Vec::new();
            for &input in plain.inputs(node) {
                clauses.push(vec![-gate, literal(input)]);
                converse.push(literal(!input));
            }
            converse.push(gate);
            clauses.push(converse);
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
            let old = literal.unsigned_abs() as usize - 1;
            let new = match self.random.get(old) {
                Some(&variable) => variable,
                None => old + unused,
            };
            *literal = literal.signum() * (new + 1) as i64;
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
        for clause in &self.clauses {
            for literal in clause {
                write!(f, "{literal} ")?;
            }
            writeln!(f, "0")?;
        }
        Ok(())
    }
}

/// An equivalent formula of conjunctions and random variables only, and its root.
fn expand(formula: &Formula, root: Edge) -> Result<(Formula, Edge), Error> {
    let config = formula.config();
    let Region { cone, wanted, .. } = Region::whole(formula, vec![root]);
    let mut plain = formula.blank();
    plain.limit = config.cnf_max_gates.saturating_add(formula.len());

    let mut images = Vec::with_capacity(cone.nodes.len());
    let mut solutions: FxHashMap<usize, Vec<Edge>> = FxHashMap::default();
    for &node in &cone.nodes {
        let inputs = cone.images(&images, formula.inputs(node));
        images.push(match formula.gate(node) {
            Gate::AtLeast(bound, weights) => {
                let items = Weighted::zip(inputs, formula.weights(weights));
                running_sum(&mut plain, bound, items)
            }
            Gate::Exists(sort) => eliminate(&mut plain, sort, inputs),
            Gate::Fixpoint(system) => {
                let system = formula.system(system);
                let wanted = &wanted[&node];
                let order = system.min_degree_order(wanted);
                solutions.insert(
                    node,
                    system.solve(&mut plain, &inputs, &order, wanted, config),
                );
                // Only its members have a value.
                Edge::TRUE
            }
            Gate::Member(member) => solutions[&formula.fixpoint_of(node)][member as usize],
            gate => plain.rebuild(gate, inputs),
        });

        if plain.is_exhausted() {
            return Err(Error::Unsupported(format!(
                "this program cannot be encoded as a CNF: its choices among answer sets, or its \
                 cycles, expand to over {} gates; use the diagram engine",
                config.cnf_max_gates
            )));
        }
    }
    Ok((plain, cone.image(&images, root)))
}

/// Bucket elimination of the variables of `sort` from a conjunction: the factors that have a
/// variable are replaced by the disjunction of their two cofactors.
fn eliminate(plain: &mut Formula, sort: Sort, mut factors: Vec<Edge>) -> Edge {
    while !plain.is_exhausted() {
        factors = plain.factors(factors, sort);
        let all = plain.open_cone(&factors, sort);
        let Some(variable) = plain.variables(&all, sort).last() else {
            break;
        };

        let mut has_variable: Vec<bool> = Vec::with_capacity(all.nodes.len());
        for (at, &node) in all.nodes.iter().enumerate() {
            let mut inputs = all.inputs(plain, at).iter();
            let inherits = inputs.any(|input| has_variable[all.at(input.node())]);
            has_variable.push(node == variable || inherits);
        }
        let (bucket, others) = factors
            .into_iter()
            .partition(|factor| has_variable[all.at(factor.node())]);

        let bucket = plain.and(bucket);
        let cone = plain.open_cone(&[bucket], sort);
        let variable = plain.gate(variable);
        let cofactors = [true, false].map(|value| plain.cofactor(&cone, bucket, variable, value));
        factors = others;
        factors.push(plain.or(cofactors.into()));
    }
    plain.and(factors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Pool, RANDOM, cases, table_of};

    /// Whether `world` extends to a model. Unit propagation must decide every other variable.
    fn accepts(cnf: &Cnf, world: usize) -> bool {
        let index = |literal: i64| literal.unsigned_abs() as usize - 1;
        let mut values = vec![None; cnf.variables];
        for (variable, value) in values.iter_mut().enumerate().take(RANDOM) {
            *value = Some(world >> variable & 1 == 1);
        }

        // The definitions come in topological order, after the clause of the root.
        for clause in cnf.clauses.iter().skip(1) {
            let is_open = |&&literal: &&i64| values[index(literal)] != Some(literal < 0);
            if let [&unit] = clause.iter().filter(is_open).collect::<Vec<_>>()[..] {
                values[index(unit)] = Some(unit > 0);
            }
        }

        let holds = |&literal: &i64| values[index(literal)].unwrap() == (literal > 0);
        cnf.clauses.iter().all(|clause| clause.iter().any(holds))
    }

    #[test]
    fn the_models_are_the_worlds_of_the_formula() {
        for mut rng in cases(200) {
            let mut pool = Pool::of_all_gates(&mut rng);
            let root = pool.formula.exists(Sort::Guess, pool.top(2));
            let table = table_of(&pool.formula, root);
            let cnf = Cnf::of(&pool.formula, root).unwrap().numbered(RANDOM);

            for world in 0..1 << RANDOM {
                assert_eq!(accepts(&cnf, world), table >> world & 1 == 1);
            }
        }
    }
}
