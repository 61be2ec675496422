//! Random Bayesian networks and hidden Markov chains, as annotated disjunctions.

use rand::Rng as _;
use rand::seq::index;

use super::{Model, Rng};
use crate::case::Task;

/// Probabilities are whole multiples of one over this, so that they add up to exactly 1.
const SCALE: usize = 1000;
const MAX_PARENTS: usize = 3;
/// One variable in this many is evidence.
const EVIDENCE_PERIOD: usize = 5;
/// The numbers of hidden states and of visible symbols in a chain.
const STATES: usize = 3;
const SYMBOLS: usize = 3;

/// The probability of each value, times [`SCALE`]. None is 0.
struct Distribution(Vec<usize>);

impl Distribution {
    /// Cuts the unit interval at random places.
    fn random(values: usize, rng: &mut Rng) -> Self {
        let places = index::sample(rng, SCALE - 1, values - 1);
        let mut cuts: Vec<usize> = places.into_iter().map(|place| place + 1).collect();
        cuts.extend([0, SCALE]);
        cuts.sort_unstable();
        Self(cuts.windows(2).map(|pair| pair[1] - pair[0]).collect())
    }

    fn sample(&self, rng: &mut Rng) -> usize {
        let mut rest = rng.random_range(0..SCALE);
        for (value, &share) in self.0.iter().enumerate() {
            if rest < share {
                return value;
            }
            rest -= share;
        }
        unreachable!("the shares add up to the scale")
    }

    /// The annotated disjunction over the `atom` of each value.
    fn rule(&self, tables: Tables, atom: impl Fn(usize) -> String, body: &[String]) -> String {
        let mut heads = Vec::new();
        for (value, &share) in self.0.iter().enumerate() {
            heads.push(match tables {
                Tables::Given => format!("{}::{}", share as f64 / SCALE as f64, atom(value)),
                Tables::Learnable => format!("t(_)::{}", atom(value)),
            });
        }

        if body.is_empty() {
            format!("{}.\n", heads.join("; "))
        } else {
            format!("{} :- {}.\n", heads.join("; "), body.join(", "))
        }
    }
}

/// Whether a program states its probabilities.
#[derive(Clone, Copy)]
enum Tables {
    Given,
    Learnable,
}

/// The dimensions of a random network.
pub struct Shape {
    variables: usize,
    /// Parents are among this many preceding variables, which bounds the treewidth.
    width: usize,
    /// Each variable has from two to this many values.
    max_values: usize,
}

impl Shape {
    pub fn long(variables: usize) -> Self {
        Self {
            variables,
            width: 4,
            max_values: 3,
        }
    }

    pub fn wide(width: usize) -> Self {
        Self {
            variables: 200,
            width,
            max_values: 2,
        }
    }
}

struct Variable {
    values: usize,
    parents: Vec<usize>,
    /// A row for each combination of the parents' values. The last parent changes fastest.
    table: Vec<Distribution>,
}

/// A Bayesian network in which parents come before their children.
pub struct Network(Vec<Variable>);

impl Network {
    pub fn random(shape: &Shape, rng: &mut Rng) -> Self {
        let mut variables: Vec<Variable> = Vec::new();
        for child in 0..shape.variables {
            let candidates = shape.width.min(child);
            let gaps = index::sample(rng, candidates, MAX_PARENTS.min(candidates));
            let parents: Vec<usize> = gaps.into_iter().map(|gap| child - 1 - gap).collect();

            let values = rng.random_range(2..=shape.max_values);
            let rows: usize = parents
                .iter()
                .map(|&parent| variables[parent].values)
                .product();
            let table = (0..rows)
                .map(|_| Distribution::random(values, rng))
                .collect();
            variables.push(Variable {
                values,
                parents,
                table,
            });
        }
        Self(variables)
    }

    /// Asks for the marginal of each variable that is not evidence.
    pub fn marginals(&self, rng: &mut Rng) -> Model {
        let mut program = self.rules(Tables::Given);
        for (variable, value) in self.sample(rng).into_iter().enumerate() {
            if (variable + 1) % EVIDENCE_PERIOD == 0 {
                program += &format!("evidence({}).\n", network_atom(variable, value));
            } else {
                program += &format!("query(v{variable}(_)).\n");
            }
        }
        marginals_model(program.clone(), program, &network_atom(0, 0))
    }

    /// Learns the tables from `count` samples, which keep each value with the chance `observed`.
    pub fn learning(&self, count: usize, observed: f64, rng: &mut Rng) -> Model {
        let mut rows = String::new();
        for _ in 0..count {
            let mut atoms = Vec::new();
            for (variable, value) in self.sample(rng).into_iter().enumerate() {
                if rng.random_bool(observed) {
                    atoms.push(network_atom(variable, value));
                }
            }
            rows += &row(&atoms);
        }
        learning_model(self.rules(Tables::Learnable), rows)
    }

    /// A value for each variable.
    fn sample(&self, rng: &mut Rng) -> Vec<usize> {
        let mut values = Vec::new();
        for variable in &self.0 {
            let mut row = 0;
            for &parent in &variable.parents {
                row = row * self.0[parent].values + values[parent];
            }
            values.push(variable.table[row].sample(rng));
        }
        values
    }

    fn rules(&self, tables: Tables) -> String {
        let mut rules = String::new();
        for (child, variable) in self.0.iter().enumerate() {
            for (row, distribution) in variable.table.iter().enumerate() {
                let body = self.body(variable, row);
                rules += &distribution.rule(tables, |value| network_atom(child, value), &body);
            }
        }
        rules
    }

    /// The values of the parents that a row of a table is for.
    fn body(&self, variable: &Variable, mut row: usize) -> Vec<String> {
        let mut body = Vec::new();
        for &parent in variable.parents.iter().rev() {
            let values = self.0[parent].values;
            body.push(network_atom(parent, row % values));
            row /= values;
        }
        body
    }
}

fn network_atom(variable: usize, value: usize) -> String {
    format!("v{variable}({value})")
}

/// A hidden Markov model, whose steps all have the same tables.
pub struct Chain {
    steps: usize,
    start: Distribution,
    /// By state.
    transitions: Vec<Distribution>,
    /// By state.
    emissions: Vec<Distribution>,
}

impl Chain {
    pub fn random(steps: usize, rng: &mut Rng) -> Self {
        Self {
            steps,
            start: Distribution::random(STATES, rng),
            transitions: (0..STATES)
                .map(|_| Distribution::random(STATES, rng))
                .collect(),
            emissions: (0..STATES)
                .map(|_| Distribution::random(SYMBOLS, rng))
                .collect(),
        }
    }

    /// Smoothing: asks for the marginal of each state, given all symbols.
    pub fn marginals(&self, rng: &mut Rng) -> Model {
        let mut question = String::new();
        for atom in self.sample(rng) {
            question += &format!("evidence({atom}).\n");
        }
        question += "query(state(_,_)).\n";

        let program = self.rules(Tables::Given) + &question;
        marginals_model(program, self.ground_rules() + &question, "state(0,0)")
    }

    /// Learns the tables from `count` sequences of symbols.
    pub fn learning(&self, count: usize, rng: &mut Rng) -> Model {
        let rows = (0..count).map(|_| row(&self.sample(rng))).collect();
        learning_model(self.rules(Tables::Learnable), rows)
    }

    /// The visible atoms of one run.
    fn sample(&self, rng: &mut Rng) -> Vec<String> {
        let mut atoms = Vec::new();
        let mut state = self.start.sample(rng);
        for time in 0..self.steps {
            atoms.push(format!(
                "seen({time},{})",
                self.emissions[state].sample(rng)
            ));
            state = self.transitions[state].sample(rng);
        }
        atoms
    }

    fn rules(&self, tables: Tables) -> String {
        let mut rules = format!("time(0..{}).\n", self.steps - 1);
        rules += &self
            .start
            .rule(tables, |state| format!("state(0,{state})"), &[]);
        for (state, transition) in self.transitions.iter().enumerate() {
            let body = [format!("state(T,{state})"), "time(T+1)".to_owned()];
            rules += &transition.rule(tables, |next| format!("state(T+1,{next})"), &body);
        }
        rules + &self.emission_rules(tables, "T")
    }

    fn ground_rules(&self) -> String {
        let tables = Tables::Given;
        let mut rules = self
            .start
            .rule(tables, |state| format!("state(0,{state})"), &[]);
        for time in 1..self.steps {
            for (state, transition) in self.transitions.iter().enumerate() {
                let body = [format!("state({},{state})", time - 1)];
                rules += &transition.rule(tables, |next| format!("state({time},{next})"), &body);
            }
        }
        for time in 0..self.steps {
            rules += &self.emission_rules(tables, &time.to_string());
        }
        rules
    }

    fn emission_rules(&self, tables: Tables, time: &str) -> String {
        let mut rules = String::new();
        for (state, emission) in self.emissions.iter().enumerate() {
            let body = [format!("state({time},{state})")];
            rules += &emission.rule(tables, |symbol| format!("seen({time},{symbol})"), &body);
        }
        rules
    }
}

/// One interpretation as a line of JSON.
fn row(true_atoms: &[String]) -> String {
    format!("{}\n", serde_json::json!({ "true": true_atoms }))
}

fn marginals_model(program: String, network: String, query: &str) -> Model {
    Model {
        network: Some(network),
        has_queries: true,
        arguments: vec!["--evidence-once".to_owned()],
        ..Model::new(Task::Query, program, query)
    }
}

fn learning_model(rules: String, rows: String) -> Model {
    Model {
        rows: Some(rows),
        ..Model::new(Task::Learn, rules, "")
    }
}

#[cfg(test)]
mod tests {
    use pasp::{Program, QueryOptions};
    use rand::SeedableRng;

    use super::*;

    /// The probability of each query of a program, by its atom.
    fn marginals(program: &str) -> std::collections::BTreeMap<String, f64> {
        let program = Program::parse(program).unwrap();
        let answers = program.query(&QueryOptions::default()).unwrap().queries;
        answers
            .into_iter()
            .map(|answer| (answer.query, answer.upper))
            .collect()
    }

    #[test]
    fn samples_follow_the_rules() {
        const SAMPLES: usize = 20_000;
        let rng = &mut Rng::seed_from_u64(0);
        let network = Network::random(&Shape::long(6), rng);

        let exact = marginals(&(network.rules(Tables::Given) + "query(v5(0))."))["v5(0)"];
        let hits = (0..SAMPLES).filter(|_| network.sample(rng)[5] == 0).count();

        assert!((hits as f64 / SAMPLES as f64 - exact).abs() < 0.01);
    }

    #[test]
    fn a_chain_means_the_same_when_it_is_ground() {
        let rng = &mut Rng::seed_from_u64(0);
        let model = Chain::random(4, rng).marginals(rng);

        let lifted = marginals(&model.rules);
        let ground = marginals(&model.network.unwrap());

        assert_eq!(lifted.len(), 4 * STATES);
        assert_eq!(ground.len(), 4 * STATES);
        for (atom, probability) in lifted {
            assert!((ground[&atom] - probability).abs() < 1e-12, "{atom}");
        }
    }
}
