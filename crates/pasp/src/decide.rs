//! Decisions under stochastic constraints.

use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_optimize::decide::{Problem, Sum};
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

/// The sums of a problem, over one list of goals.
#[derive(Default)]
struct Sums {
    goals: Vec<Goal>,
    /// To be made greatest.
    objective: Sum,
    constraints: Vec<(Sum, Option<f64>, Option<f64>)>,
}

/// What a program's mentions are to its objective.
struct Aims {
    sums: Vec<Aim<f64>>,
    /// The objective where no sum is one: the utilities, or else the queries.
    fallback: Option<fn(Role) -> bool>,
}

impl Aims {
    fn of(core: &Core) -> Result<Self, Fault> {
        let sums: Vec<Aim<f64>> = core.sums.iter().map(|(aim, _)| *aim).collect();
        if sums.iter().any(|aim| !matches!(aim, Aim::Within { .. })) {
            return Ok(Self {
                sums,
                fallback: None,
            });
        }
        let kinds: [fn(Role) -> bool; 2] = [
            |role| role == Role::Utility,
            |role| matches!(role, Role::Query(_)),
        ];
        let fallback = kinds
            .into_iter()
            .find(|is_of_kind| core.mentioned().any(|mention| is_of_kind(mention.role)));
        let missing = || {
            Fault::unlocated("there is no objective").help(
                "write `#maximize { atom => reward :- body. }.`, `utility/2` facts or queries",
            )
        };
        Ok(Self {
            sums,
            fallback: Some(fallback.ok_or_else(missing)?),
        })
    }

    fn needs(&self, role: Role) -> bool {
        matches!(role, Role::Reward(_) | Role::Evidence)
            || self.fallback.is_some_and(|is_objective| is_objective(role))
    }

    /// 1 if the objective is reported as maximized, and -1 if every part of it is minimized.
    fn sign(&self) -> f64 {
        if self.fallback.is_some() || self.sums.contains(&Aim::Maximize) {
            1.0
        } else {
            -1.0
        }
    }

    fn sums(
        &self,
        grounding: &Grounding,
        variables: &Variables,
        target: Bound,
    ) -> Result<Sums, Fault> {
        let (mut sums, mut of_aim) = (Sums::default(), vec![Sum::new(); self.sums.len()]);
        for mentioned in &grounding.mentioned {
            let reward = mentioned.value.ok_or_else(|| {
                Fault::new(
                    mentioned.span,
                    format!("the reward of `{}` is not a number", mentioned.names[0]),
                )
            })?;
            let sum = if let Role::Reward(aim) = mentioned.role {
                &mut of_aim[aim]
            } else {
                &mut sums.objective
            };
            sum.push((sums.goals.len(), reward.to_f64()));
            sums.goals.push(variables.goal(target, &mentioned.literals));
        }
        for (aim, sum) in self.sums.iter().zip(of_aim) {
            match *aim {
                Aim::Maximize => sums.objective.extend(sum),
                Aim::Minimize => sums
                    .objective
                    .extend(sum.into_iter().map(|(goal, reward)| (goal, -reward))),
                Aim::Within { minimum, maximum } => sums.constraints.push((sum, minimum, maximum)),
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
            "d4's circuits lack the single mixed path property that `decide` needs; use another engine",
        )?;
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        let aims = Aims::of(&core)?;
        core.retain_mentions(|role| aims.needs(role));
        refuse_evidence(&core, "decide")?;
        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        let variables = Variables::new(task, &grounding, |probability| {
            matches!(probability, Probability::Decision)
        })?;
        let decisions: Vec<_> = variables
            .open
            .iter()
            .map(|&variable| &grounding.program.variables[variable])
            .collect();
        if decisions.is_empty() {
            return Err(Fault::unlocated("the program has nothing to decide")
                .help("mark an atom with `?::a.`")
                .into());
        }
        let mut sums = aims.sums(&grounding, &variables, options.target)?;
        if let Some(budget) = options.budget {
            sums.constraints.push((
                (sums.goals.len()..)
                    .take(decisions.len())
                    .map(|goal| (goal, 1.0))
                    .collect(),
                None,
                Some(budget as f64),
            ));
            sums.goals.extend(
                variables
                    .open
                    .iter()
                    .map(|&variable| Goal::Variable(variable)),
            );
        }
        let mut compiler = task.compiler(&grounding.program, true)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let circuit = variables.specialize(&task.compile(&mut compiler, &sums.goals)?);
        let shapes = sums
            .goals
            .iter()
            .map(|goal| {
                compiler.shape(goal, decisions.len(), |variable| {
                    variables.role(variable).open()
                })
            })
            .collect();
        let mut problem = Problem::new(circuit, shapes, &sums.objective);
        sums.constraints
            .iter()
            .for_each(|(sum, minimum, maximum)| problem.constrain(sum, *minimum, *maximum));

        task.search_stage("deciding");
        let nodes = problem.circuit().node_count();
        task.describe(
            nodes,
            format_args!(
                "{} decisions, {nodes} nodes that depend on them",
                decisions.len()
            ),
        );
        let solution = problem.solve(options.solver, task.until)?;
        if solution.status == Status::Feasible {
            task.warn(Fault::unlocated(
                "deciding was stopped at a limit, and this is the best strategy so far",
            ));
        }
        let (taken, objective) = solution.best.unzip();
        let names = decisions
            .iter()
            .enumerate()
            .map(|(at, decision)| format!("\\ x{at} is {}\n", decision.name));
        let note = if aims.sign() < 0.0 {
            "\\ The objective is negated.\n"
        } else {
            ""
        };
        let chances =
            |taken: &Vec<bool>, variable: usize| variables.chances(variable, |at| taken[at].into());
        Ok(Decided {
            status: solution.status,
            objective: objective.map(|objective| aims.sign() * objective + 0.0),
            bound: objective.map(|_| aims.sign() * solution.bound + 0.0),
            decisions: decisions
                .iter()
                .zip(taken.iter().flatten())
                .filter(|(_, taken)| **taken)
                .map(|(decision, _)| decision.name.to_string())
                .collect(),
            inconsistent: taken.map_or(0.0, |taken| {
                inconsistent.report(task, &grounding, |variable| chances(&taken, variable))
            }),
            model: options
                .wants_model
                .then(|| names.collect::<String>() + note + &problem.to_lp()),
            warnings: task.warnings(),
        })
    }
}
