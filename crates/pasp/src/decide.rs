//! Decisions under stochastic constraints.

use pasp_circuit::Shape;
use pasp_compile::{Compiler, Goal};
use pasp_ground::Scope;
use pasp_optimize::Config;
use pasp_optimize::decide::{Problem, Solution, Sum};
use pasp_program::{Grounding, Probability};
use pasp_syntax::ast::Aim;
use pasp_syntax::core::{Core, Role};
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::{Inconsistent, refuse_evidence};
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Diagnostic, Engine, Error, Program, Settings, Solver, Status};

/// How to decide.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DecideOptions {
    /// The most decisions that may be taken.
    pub budget: Option<usize>,
    /// Which probability of an atom counts.
    pub target: Bound,
    /// The solver.
    pub solver: Solver,
    /// Whether to return the mixed-integer program too.
    pub wants_model: bool,
    /// What every task can be told.
    pub settings: Settings,
}

/// The best strategy found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Decided {
    /// How good it is known to be.
    pub status: Status,
    /// Its objective, unless the problem is infeasible.
    pub objective: Option<f64>,
    /// No strategy has a better objective than this.
    pub bound: Option<f64>,
    /// The decisions that are taken.
    pub decisions: Vec<String>,
    /// The mass of the worlds without an answer set under them.
    pub inconsistent: f64,
    /// The mixed-integer program in the LP format, if it was wanted.
    #[serde(skip)]
    pub model: Option<String>,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// A sum that must lie within bounds.
struct Bounded {
    sum: Sum,
    minimum: Option<f64>,
    maximum: Option<f64>,
}

/// The sums of a problem, over one list of goals.
#[derive(Default)]
struct Sums {
    goals: Vec<Goal>,
    /// To be made greatest.
    objective: Sum,
    constraints: Vec<Bounded>,
}

impl Sums {
    /// Adds `goal`, and returns its index.
    fn add_goal(&mut self, goal: Goal) -> usize {
        self.goals.push(goal);
        self.goals.len() - 1
    }

    fn add_budget(&mut self, budget: usize, variables: &Variables) {
        let mut sum = Sum::new();
        for &variable in &variables.open {
            sum.push((self.add_goal(Goal::Variable(variable)), 1.0));
        }

        self.constraints.push(Bounded {
            sum,
            minimum: None,
            maximum: Some(budget as f64),
        });
    }

    fn compile(
        &self,
        task: &Task,
        compiler: &mut Compiler,
        variables: &Variables,
    ) -> Result<Problem, Failure> {
        let circuit = variables.specialize(&task.compile(compiler, &self.goals)?);

        let decision_of = |variable: usize| variables.role(variable).open();
        let goals = self.goals.iter();
        let shapes: Vec<Shape> = goals
            .map(|goal| compiler.shape(goal, variables.open.len(), decision_of))
            .collect();

        let mut problem = Problem::new(circuit, shapes, &self.objective, Config::default());
        for constraint in &self.constraints {
            problem.constrain(&constraint.sum, constraint.minimum, constraint.maximum);
        }
        Ok(problem)
    }
}

/// Where the objective comes from: the first of these that the program has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// `#maximize` and `#minimize`.
    Sums,
    Utilities,
    Queries,
}

/// What a program's mentions are to its objective and its constraints.
struct Aims {
    /// The aim of each of the program's sums.
    sums: Vec<Aim<f64>>,
    source: Source,
}

impl Aims {
    fn of(core: &Core) -> Result<Self, Fault> {
        let sums: Vec<Aim<f64>> = core.sums.iter().map(|(aim, _)| *aim).collect();
        let roles = || core.mentioned().map(|mention| mention.role);

        let source = if sums.iter().any(|aim| !matches!(aim, Aim::Within { .. })) {
            Source::Sums
        } else if roles().any(|role| role == Role::Utility) {
            Source::Utilities
        } else if roles().any(|role| matches!(role, Role::Query(_))) {
            Source::Queries
        } else {
            return Err(Fault::unlocated("there is no objective").help(
                "write `#maximize { atom => reward :- body. }.`, `utility/2` facts or queries",
            ));
        };
        Ok(Self { sums, source })
    }

    /// Whether mentions with this role matter. Evidence does, so that it can be refused.
    fn needs(&self, role: Role) -> bool {
        match role {
            Role::Reward(_) | Role::Evidence => true,
            Role::Utility => self.source == Source::Utilities,
            Role::Query(_) => self.source == Source::Queries,
            _ => false,
        }
    }

    /// Whether every part of the objective is minimized, so that the solver sees it negated.
    fn minimizes(&self) -> bool {
        self.source == Source::Sums && !self.sums.contains(&Aim::Maximize)
    }

    /// A value of the solver's objective as one of the program's.
    fn reported(&self, value: f64) -> f64 {
        // Adding 0 turns -0 into 0.
        (if self.minimizes() { -value } else { value }) + 0.0
    }

    fn sums(
        &self,
        grounding: &Grounding,
        variables: &Variables,
        target: Bound,
    ) -> Result<Sums, Fault> {
        let mut sums = Sums::default();
        let mut by_aim = vec![Sum::new(); self.sums.len()];
        for mentioned in &grounding.mentioned {
            let Some(reward) = mentioned.value else {
                let message = format!("the reward of `{}` is not a number", mentioned.names[0]);
                return Err(Fault::new(mentioned.span, message));
            };

            let goal = sums.add_goal(variables.goal(target, &mentioned.literals));
            match mentioned.role {
                Role::Reward(aim) => by_aim[aim].push((goal, reward.to_f64())),
                _ => sums.objective.push((goal, reward.to_f64())),
            }
        }

        for (aim, sum) in self.sums.iter().zip(by_aim) {
            match *aim {
                Aim::Maximize => sums.objective.extend(sum),
                Aim::Minimize => {
                    let negated = sum.into_iter().map(|(goal, reward)| (goal, -reward));
                    sums.objective.extend(negated);
                }
                Aim::Within { minimum, maximum } => sums.constraints.push(Bounded {
                    sum,
                    minimum,
                    maximum,
                }),
            }
        }
        Ok(sums)
    }
}

impl Program {
    /// Chooses the program's decisions.
    pub fn decide(&self, options: &DecideOptions) -> Result<Decided, Error> {
        Task::run(&self.document.sources, &options.settings, |task| {
            self.decide_in(task, options)
        })
    }

    fn decide_in(&self, task: &mut Task, options: &DecideOptions) -> Result<Decided, Failure> {
        require(
            task.settings.engine != Engine::D4,
            "d4's circuits lack the single mixed path property that `decide` needs; \
             use another engine",
        )?;
        let needs_diagram = options.solver == Solver::Mip || options.wants_model;
        require(
            task.settings.engine != Engine::Tree || !needs_diagram,
            "the tree engine's circuits lack the single mixed path property that a mixed-integer \
             program needs; use another engine",
        )?;

        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        let aims = Aims::of(&core)?;
        core.retain_mentions(|role| aims.needs(role));
        refuse_evidence(&core, "decide")?;

        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        let variables = decisions_of(task, &grounding)?;
        let name_of = |&variable: &usize| grounding.program.variables[variable].name.to_string();
        let names: Vec<String> = variables.open.iter().map(name_of).collect();
        let mut sums = aims.sums(&grounding, &variables, options.target)?;
        if let Some(budget) = options.budget {
            sums.add_budget(budget, &variables);
        }

        let mut compiler = task.compiler(&grounding.program, true)?;
        if needs_diagram {
            compiler = compiler.with_bdds_only();
        }
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let problem = sums.compile(task, &mut compiler, &variables)?;
        let solution = solve(task, &problem, options.solver)?;

        let mut decided = Decided {
            status: solution.status,
            objective: None,
            bound: None,
            decisions: Vec::new(),
            inconsistent: 0.0,
            model: None,
            warnings: Vec::new(),
        };
        if options.wants_model {
            decided.model = Some(annotated_model(&problem, &names, &aims));
        }
        if let Some(best) = solution.best {
            let taken = (0..names.len()).filter(|&at| best.decisions[at]);
            decided.decisions = taken.map(|at| names[at].clone()).collect();
            decided.objective = Some(aims.reported(best.objective));
            decided.bound = Some(aims.reported(solution.bound));
            decided.inconsistent = inconsistent.report(task, &grounding, |variable| {
                variables.chances(variable, |at| best.decisions[at].into())
            });
        }
        decided.warnings = task.warnings();
        Ok(decided)
    }
}

/// The variables, with the decisions open.
fn decisions_of(task: &mut Task, grounding: &Grounding) -> Result<Variables, Fault> {
    let variables = Variables::new(task, grounding, |probability| {
        matches!(probability, Probability::Decision)
    })?;

    if variables.open.is_empty() {
        let fault = Fault::unlocated("the program has nothing to decide");
        return Err(fault.help("mark an atom with `?::a.`"));
    }
    Ok(variables)
}

/// Runs the deciding stage.
fn solve(task: &mut Task, problem: &Problem, solver: Solver) -> Result<Solution, Failure> {
    task.search_stage("deciding");
    let decisions = problem.circuit().variable_count();
    let nodes = problem.circuit().node_count();
    task.describe(
        nodes,
        format_args!("{decisions} decisions, {nodes} nodes that depend on them"),
    );

    let solution = problem.solve(solver, task.until)?;
    if solution.status == Status::Feasible {
        task.warn(Fault::unlocated(
            "deciding was stopped at a limit, and this is the best strategy so far",
        ));
    }
    Ok(solution)
}

/// The mixed-integer program, with comments that say what its columns and its objective are.
fn annotated_model(problem: &Problem, names: &[String], aims: &Aims) -> String {
    let mut text = String::new();
    for (column, name) in names.iter().enumerate() {
        text += &format!("\\ x{column} is {name}\n");
    }
    if aims.minimizes() {
        text += "\\ The objective is negated.\n";
    }
    text + &problem.to_lp()
}
