//! Probabilities that make an objective least or greatest under constraints.

mod statement;

use pasp_circuit::NodeId;
use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_optimize::tune::{self, Constraint, Expression, Problem};
use pasp_program::{Grounding, Probability};
use pasp_syntax::ast::Relation;
use pasp_syntax::core::Role;
use pasp_syntax::rewrite::{Assignment, with_probabilities};
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::{Inconsistent, Question, add_arguments, range, refuse_evidence};
use crate::task::Task;
use crate::variables::Variables;
use crate::{
    Answer, Bound, Diagnostic, Error, OptimizeMethod, Parameter, Program, Settings, Status,
};
use statement::Statement;

const MAX_RESTARTS: usize = 100_000;

/// Arithmetic over probabilities, such as `edge(a,b) + 2 * lower(path(a,c))`, and what to do with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Make it least.
    Minimize(String),
    /// Make it greatest.
    Maximize(String),
}

/// What to optimize, besides what the program's `prob_optimize/4` says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Queries to report at the optimum, in place of the program's.
    pub queries: Vec<String>,
    /// The objective, in place of the program's. With neither, the sum of the optimizable facts is minimized.
    pub objective: Option<Objective>,
    /// More constraints, such as `path(a,e) > 0.6`.
    pub constraints: Vec<String>,
    /// Which probability a bare atom stands for.
    pub target: Bound,
    /// The local optimizer.
    pub method: OptimizeMethod,
    /// How many starts to try besides the first; by default as many as are quick.
    pub restarts: Option<usize>,
    /// What every task can be told.
    pub settings: Settings,
}

/// The best probabilities found; if the problem is infeasible, those that come nearest.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Optimized {
    /// How good they are known to be.
    pub status: Status,
    /// The objective.
    pub objective: f64,
    /// The probability of each optimizable fact.
    pub parameters: Vec<Parameter>,
    /// The queries under those.
    pub queries: Vec<Answer>,
    /// The mass of the worlds without an answer set under those.
    pub inconsistent: f64,
    /// The constraints that fail, each with the nearest value reached.
    #[serde(skip)]
    pub failing: Vec<Diagnostic>,
    /// The program's text with the chosen probabilities.
    #[serde(skip)]
    pub program: String,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Chooses the probabilities of the `optimizable` facts.
    pub fn optimize(&self, options: &OptimizeOptions) -> Result<Optimized, Error> {
        Task::run(&self.document.sources, &options.settings, |task| {
            self.optimize_in(task, options)
        })
    }

    fn optimize_in(
        &self,
        task: &mut Task,
        options: &OptimizeOptions,
    ) -> Result<Optimized, Failure> {
        require(
            options
                .restarts
                .is_none_or(|restarts| restarts <= MAX_RESTARTS),
            format!("`--restarts` must be at most {MAX_RESTARTS}"),
        )?;
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        core.retain_mentions(|role| matches!(role, Role::Query(_) | Role::Evidence));
        let statement = Statement::new(task, &mut core, &vocabulary, options)?;
        add_arguments(task, &mut core, &options.queries, &[])?;
        refuse_evidence(&core, "optimize")?;
        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        let variables = Variables::new(task, &grounding, |probability| {
            matches!(probability, Probability::Optimizable { .. })
        })?;
        if variables.open.is_empty() {
            return Err(Fault::unlocated("the program has nothing to optimize")
                .help("mark a fact with `optimizable [0.3, 0.8]::a.`")
                .into());
        }
        let questions = Question::all(&grounding);
        let mut goals: Vec<Goal> = questions
            .iter()
            .flat_map(|question| question.goals(false))
            .collect();
        let first_atom = goals.len();
        goals.extend(statement.goals(task, &grounding, &variables)?);
        let mut compiler = task.compiler(&grounding.program, false)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let circuit = variables.specialize(&task.compile(&mut compiler, &goals)?);

        task.search_stage("optimizing");
        let roots = circuit.roots().to_vec();
        let (objective, sides) = statement.expressions(&roots[first_atom..])?;
        let total = || {
            Expression::Sum(
                (0..variables.open.len())
                    .map(|at| (1.0, Expression::Probability(NodeId::literal(at, true))))
                    .collect(),
            )
        };
        let (sign, objective) = (statement.sign, objective.unwrap_or_else(total));
        let constraint =
            |(comparison, [left, right]): (&pasp_syntax::ast::Comparison, [Expression; 2])| {
                match comparison.relation {
                    Relation::Less | Relation::AtMost => Constraint::new(right, left, false),
                    relation => Constraint::new(left, right, relation == Relation::Equal),
                }
            };
        let problem = Problem {
            circuit,
            ranges: variables
                .open
                .iter()
                .map(|&variable| range(&grounding, variable))
                .collect(),
            objective: Expression::Sum(vec![(sign, objective.clone())]),
            constraints: statement
                .constraints
                .iter()
                .zip(sides.iter().cloned())
                .map(constraint)
                .collect(),
        };
        let solution = problem.solve(
            tune::Options {
                method: options.method,
                restarts: options.restarts,
                seed: task.settings.seed,
            },
            task.until,
        )?;
        if task.is_stopped() {
            task.warn(Fault::unlocated(
                "optimizing was stopped early, and this is the best point so far",
            ));
        }
        let values = &solution.parameters;
        let objective = problem.values(values, [&objective])[0];
        if !objective.is_finite() {
            return Err(Failure::NoAnswer(Fault::unlocated(
                "the objective is not a finite number at any point that was tried",
            )));
        }
        let failing = solution.failing.iter().map(|&at| {
            let (comparison, reached) = (&statement.constraints[at], problem.values(values, &sides[at]));
            let message = format!("no feasible point was found: this constraint fails, and the nearest reached has {} on its left and {} on its right", reached[0], reached[1]);
            Fault::new(comparison.span, message).locate(&task.sources)
        });
        let failing = failing.collect();
        let probabilities = problem
            .circuit
            .evaluate(|at| [values[at], 1.0 - values[at]]);
        let (parameters, program) = self.chosen(&grounding, &variables, &solution);
        Ok(Optimized {
            status: solution.status,
            objective,
            parameters,
            queries: questions
                .iter()
                .zip(probabilities.chunks(2))
                .map(|(question, pair)| question.answer([pair[0].min(1.0), pair[1].min(1.0)]))
                .collect(),
            inconsistent: inconsistent.report(task, &grounding, |variable| {
                variables.chances(variable, |at| values[at])
            }),
            failing,
            program,
            warnings: task.warnings(),
        })
    }

    /// The chosen probabilities by name, and the program with them.
    fn chosen(
        &self,
        grounding: &Grounding,
        variables: &Variables,
        solution: &tune::Solution,
    ) -> (Vec<Parameter>, String) {
        let (mut parameters, mut assignments) = (Vec::new(), Vec::new());
        for (at, variable) in variables
            .open
            .iter()
            .map(|&variable| &grounding.program.variables[variable])
            .enumerate()
        {
            let (Probability::Optimizable { instance, .. }, probability) =
                (&variable.probability, solution.parameters[at])
            else {
                continue;
            };
            parameters.push(Parameter {
                name: variable.name.to_string(),
                probability,
                informed: solution.is_used[at],
            });
            assignments.push(Assignment {
                statement: instance.statement,
                head: 0,
                copy: instance.copy,
                binding: instance.binding.clone(),
                probability,
            });
        }
        (parameters, with_probabilities(&self.document, &assignments))
    }
}
