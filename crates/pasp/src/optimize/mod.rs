//! Probabilities that make an objective least or greatest under constraints.

mod arithmetic;
mod statement;

use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_optimize::tune::{self, Problem, Solution};
use pasp_program::{Grounding, Probability};
use pasp_syntax::core::Role;
use pasp_syntax::rewrite::{Assignment, with_probabilities};
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

use crate::error::{Failure, require};
use crate::learn::Lines;
use crate::query::{Inconsistent, Question, add_arguments, range, refuse_evidence};
use crate::task::Task;
use crate::variables::Variables;
use crate::{
    Answer, Bound, Diagnostic, Error, OptimizeMethod, Parameter, Program, Settings, Status,
};
use statement::{Expressions, Sides, Statement};

const MAX_RESTARTS: usize = 100_000;

/// Arithmetic over probabilities, such as `edge(a,b) + 2 * lower(path(a,c))`, and its direction.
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
    /// The objective, in place of the program's. With neither, the sum of the optimizable facts is
    /// minimized.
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
        self.run(&options.settings, |program, task| {
            program.optimize_in(task, options)
        })
    }

    fn optimize_in(
        &self,
        task: &mut Task,
        options: &OptimizeOptions,
    ) -> Result<Optimized, Failure> {
        require(
            options.restarts.is_none_or(|count| count <= MAX_RESTARTS),
            format!("`--restarts` must be at most {MAX_RESTARTS}"),
        )?;
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        core.retain_mentions(|role| matches!(role, Role::Query(_) | Role::Evidence));
        let statement = Statement::new(task, &mut core, &vocabulary, options)?;
        add_arguments(task, &mut core, &options.queries, &[])?;
        refuse_evidence(&core, "optimize")?;

        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        let variables = parameters_of(task, &grounding)?;

        // The roots are the two bounds of each question, and then the statement's probabilities.
        let questions = Question::all(&grounding);
        let mut goals: Vec<Goal> = Vec::new();
        for question in &questions {
            goals.extend(question.goals(false));
        }
        let question_roots = goals.len();
        goals.extend(statement.goals(task, &grounding, &variables)?);

        let mut compiler = task.compiler(&grounding.program, false)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let circuit = variables.specialize(&task.compile(&mut compiler, &goals)?);

        task.search_stage("optimizing");
        let roots = &circuit.roots()[question_roots..];
        let expressions = statement.expressions(roots, variables.open.len())?;
        let open = variables.open.iter();
        let ranges = open.map(|&variable| range(&grounding, variable)).collect();
        let problem = expressions.problem(circuit, ranges);
        let solution = solve(task, &problem, options)?;

        let values = &solution.parameters;
        let objective = problem.value(&expressions.objective, values);
        if !objective.is_finite() {
            return Err(Failure::NoAnswer(Fault::unlocated(
                "the objective is not a finite number at any point that was tried",
            )));
        }

        let (parameters, program) = self.chosen(&grounding, &variables, &solution);
        Ok(Optimized {
            status: solution.status,
            objective,
            parameters,
            queries: answers(&questions, &problem, values),
            inconsistent: inconsistent.report(task, &grounding, |variable| {
                variables.chances(variable, |at| values[at])
            }),
            failing: failures(task, &expressions, &problem, &solution),
            program,
            warnings: task.warnings(),
        })
    }

    /// The chosen probabilities by name, and the program with them.
    fn chosen(
        &self,
        grounding: &Grounding,
        variables: &Variables,
        solution: &Solution,
    ) -> (Vec<Parameter>, String) {
        let mut lines = Lines::new(&self.document.sources);
        let mut parameters = Vec::new();
        let mut assignments = Vec::new();
        for (at, &variable) in variables.open.iter().enumerate() {
            let variable = &grounding.program.variables[variable];
            let Probability::Optimizable { instance, .. } = &variable.probability else {
                unreachable!("only optimizable facts are open");
            };

            let probability = solution.parameters[at];
            parameters.push(Parameter {
                name: variable.name.to_string(),
                label: variable.name.to_string(),
                line: lines.of(variable.span),
                probability,
                informed: solution.is_used[at],
                uncertainty: None,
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

/// The variables, with the optimizable facts open.
fn parameters_of(task: &mut Task, grounding: &Grounding) -> Result<Variables, Fault> {
    let variables = Variables::new(task, grounding, |probability| {
        matches!(probability, Probability::Optimizable { .. })
    })?;

    if variables.open.is_empty() {
        let fault = Fault::unlocated("the program has nothing to optimize");
        return Err(fault.help("mark a fact with `optimizable [0.3, 0.8]::a.`"));
    }
    Ok(variables)
}

fn solve(
    task: &mut Task,
    problem: &Problem,
    options: &OptimizeOptions,
) -> Result<Solution, Failure> {
    let options = tune::Options {
        method: options.method,
        restarts: options.restarts,
        seed: task.settings.seed,
        ..tune::Options::default()
    };
    let solution = problem.solve(&options, task.until)?;

    if solution.status != Status::Optimal && task.is_stopped() {
        task.warn(Fault::unlocated(
            "optimizing was stopped early, and this is the best point so far",
        ));
    }
    Ok(solution)
}

/// The answer to each question when the parameters have `values`.
fn answers(questions: &[Question], problem: &Problem, values: &[f64]) -> Vec<Answer> {
    let roots = problem
        .circuit
        .evaluate(|at| [values[at], 1.0 - values[at]]);
    let pairs = questions.iter().zip(roots.chunks(2));
    pairs
        .map(|(question, bounds)| question.answer([bounds[0].min(1.0), bounds[1].min(1.0)]))
        .collect()
}

/// A message for each constraint that fails.
fn failures(
    task: &Task,
    expressions: &Expressions,
    problem: &Problem,
    solution: &Solution,
) -> Vec<Diagnostic> {
    let mut failures = Vec::new();
    for &index in &solution.failing {
        let sides: &Sides = &expressions.constraints[index];
        let left = problem.value(&sides.left, &solution.parameters);
        let right = problem.value(&sides.right, &solution.parameters);
        let message = format!(
            "no feasible point was found: this constraint fails, and the nearest reached has \
             {left} on its left and {right} on its right"
        );
        failures.push(Fault::new(sides.span, message).locate(&task.sources));
    }
    failures
}
