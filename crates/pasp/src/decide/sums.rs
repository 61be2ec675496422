//! The sums of a decision problem, and the circuit whose roots they weigh.

use std::sync::Arc;

use pasp_circuit::{Builder, Circuit, Shape, Trend};
use pasp_compile::{Bound, Compiler, Event, Goal, Reward};
use pasp_optimize::Config;
use pasp_optimize::decide::{Problem, Sum};
use pasp_program::{Lit, Program};

use super::evidence::Evidence;
use crate::error::Failure;
use crate::task::Task;
use crate::variables::Variables;

/// What a root stands for.
enum Root {
    Goal(Goal),
    /// The next root of [`Sums::circuits`].
    Compiled,
}

/// A sum that must lie within bounds.
struct Bounded {
    sum: Sum,
    minimum: Option<f64>,
    maximum: Option<f64>,
}

/// The sums of a problem, over one list of roots.
pub(super) struct Sums<'a> {
    variables: &'a Variables,
    evidence: &'a Evidence,
    roots: Vec<Root>,
    circuits: Vec<Circuit>,
    /// To be made greatest.
    pub objective: Sum,
    constraints: Vec<Bounded>,
    /// The root by which all probabilities are still to be divided: that of the evidence, if the
    /// decisions bear on it.
    pub denominator: Option<usize>,
}

impl<'a> Sums<'a> {
    pub fn new(variables: &'a Variables, evidence: &'a Evidence) -> Self {
        let mut sums = Self {
            variables,
            evidence,
            roots: Vec::new(),
            circuits: Vec::new(),
            objective: Sum::new(),
            constraints: Vec::new(),
            denominator: None,
        };
        if evidence.probability.is_none() {
            sums.denominator = Some(sums.add_root(Root::Goal(evidence.goal())));
        }
        sums
    }

    fn add_root(&mut self, root: Root) -> usize {
        self.roots.push(root);
        self.roots.len() - 1
    }

    /// The term for `reward` times a bound of `literals`, given the evidence. A decision stands for
    /// its own value, which the worlds without an answer set do not lower.
    pub fn term(&mut self, bound: Bound, literals: &[Lit], reward: f64) -> (usize, f64) {
        match self.variables.goal(bound, literals) {
            goal @ Goal::Variable(_) if self.denominator.is_none() => {
                (self.add_root(Root::Goal(goal)), reward)
            }
            _ => self.event_term(bound, literals, reward),
        }
    }

    fn event_term(&mut self, bound: Bound, literals: &[Lit], reward: f64) -> (usize, f64) {
        let goal = Goal::Event(Event {
            bound,
            evidence: Arc::clone(&self.evidence.literals),
            query: literals.to_vec(),
            is_negated: false,
        });
        (
            self.add_root(Root::Goal(goal)),
            self.evidence.conditional(reward),
        )
    }

    /// Adds a `bound` of the expected total of `rewards` to the objective. With `can_fail`, some
    /// worlds have no answer set, and earn nothing.
    pub fn add_utility(
        &mut self,
        compiler: &mut Compiler,
        rewards: &[Reward],
        bound: Bound,
        can_fail: bool,
    ) -> Result<(), Failure> {
        let literals: Vec<Lit> = rewards.iter().map(|reward| reward.literal).collect();
        for group in compiler.independent_groups(&literals) {
            let group: Vec<Reward> = group.into_iter().map(|at| rewards[at]).collect();
            if let [Reward { literal, value }] = group[..] {
                // The worst answer set misses a gain if any does, and has a loss if any does.
                let bound = match value < 0.0 && !compiler.is_determined(literal) {
                    true => bound.opposite(),
                    false => bound,
                };
                let term = match can_fail {
                    true => self.event_term(bound, &[literal], value),
                    false => self.term(bound, &[literal], value),
                };
                self.objective.push(term);
                continue;
            }

            let expected = compiler.expected_reward(&group, &self.evidence.literals, bound)?;
            for weight in expected.weights {
                let root = self.add_root(Root::Compiled);
                self.objective
                    .push((root, self.evidence.conditional(weight)));
            }
            self.circuits.push(expected.circuit);
        }
        Ok(())
    }

    /// Bounds a sum of [terms](Self::term).
    pub fn constrain(&mut self, sum: Sum, minimum: Option<f64>, maximum: Option<f64>) {
        let Some(denominator) = self.denominator else {
            self.constraints.push(Bounded {
                sum,
                minimum,
                maximum,
            });
            return;
        };

        // A quotient is compared with a limit by multiplying that with the denominator.
        let excess = |limit: f64| [&sum[..], &[(denominator, -limit)]].concat();
        self.constraints.extend(minimum.map(|limit| Bounded {
            sum: excess(limit),
            minimum: Some(0.0),
            maximum: None,
        }));
        self.constraints.extend(maximum.map(|limit| Bounded {
            sum: excess(limit),
            minimum: None,
            maximum: Some(0.0),
        }));
    }

    /// Bounds how many of some decision `variables` are taken.
    pub fn constrain_count(&mut self, variables: &[usize], minimum: Option<usize>, maximum: usize) {
        let term = |&variable: &usize| (self.add_root(Root::Goal(Goal::Variable(variable))), 1.0);
        let sum = variables.iter().map(term).collect();
        self.constraints.push(Bounded {
            sum,
            minimum: minimum.map(|count| count as f64),
            maximum: Some(maximum as f64),
        });
    }

    /// Has exactly one decision of each disjunction taken.
    pub fn constrain_disjunctions(&mut self, program: &Program) {
        let open = &self.variables.open;
        for chain in open.chunk_by(|_, &next| program.variables[next].place > 0) {
            if chain.len() > 1 {
                self.constrain_count(chain, Some(1), 1);
            }
        }
    }

    /// The circuit of all roots, over the decisions.
    pub fn circuit(&self, task: &Task, compiler: &mut Compiler) -> Result<Circuit, Failure> {
        let mut goals = Vec::new();
        for root in &self.roots {
            if let Root::Goal(goal) = root {
                goals.push(goal.clone());
            }
        }
        let of_goals = task.compile(compiler, &goals)?;
        if self.circuits.is_empty() {
            return Ok(self.variables.specialize(&of_goals));
        }

        let mut builder = Builder::new(of_goals.variable_count());
        let mut copy = |circuit: &Circuit| builder.add_circuit(circuit, |variable| variable);
        let mut goal_roots = copy(&of_goals).into_iter();
        let mut other_roots = self.circuits.iter().flat_map(copy);
        let next = |root: &Root| match root {
            Root::Goal(_) => goal_roots.next(),
            Root::Compiled => other_roots.next(),
        };
        let roots: Option<Vec<_>> = self.roots.iter().map(next).collect();
        let circuit = builder.finish(roots.expect("every root is compiled"));
        let nodes = circuit.node_count();
        task.describe(nodes, format_args!("{nodes} nodes, engine x-first"));
        Ok(self.variables.specialize(&circuit))
    }

    pub fn problem(&self, task: &Task, compiler: &mut Compiler) -> Result<Problem, Failure> {
        let circuit = self.circuit(task, compiler)?;

        let count = self.variables.open.len();
        let decision_of = |variable: usize| self.variables.role(variable).open();
        let shape = |root: &Root| match root {
            Root::Goal(goal) => compiler.shape(goal, count, decision_of),
            Root::Compiled => Shape {
                trends: vec![Trend::BINATE; count],
                is_coverage: false,
            },
        };
        let shapes = self.roots.iter().map(shape).collect();

        let mut problem = Problem::new(circuit, shapes, &self.objective, Config::default());
        for constraint in &self.constraints {
            problem.constrain(&constraint.sum, constraint.minimum, constraint.maximum);
        }
        Ok(problem)
    }

    /// The objective under some `decisions`, given the [circuit](Self::circuit).
    pub fn value(&self, circuit: &Circuit, decisions: &[bool]) -> f64 {
        let roots = circuit.evaluate(|at| [f64::from(decisions[at]), f64::from(!decisions[at])]);
        let total: f64 = self
            .objective
            .iter()
            .map(|&(root, reward)| reward * roots[root])
            .sum();
        total / self.denominator.map_or(1.0, |root| roots[root])
    }
}
