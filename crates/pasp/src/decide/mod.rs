//! Decisions under stochastic constraints.

mod aims;
mod evidence;
mod sums;

use pasp_circuit::Circuit;
use pasp_compile::{Compiler, Reward, Semantics};
use pasp_ground::Scope;
use pasp_optimize::decide::{Problem, Solution};
use pasp_program::{Grounding, Probability};
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

use self::aims::{Aims, utilities};
use self::evidence::Evidence;
use self::sums::Sums;
use crate::error::{Failure, require};
use crate::query::{Inconsistent, add_arguments};
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Diagnostic, Engine, Error, Program, Settings, Solver, Status};

/// How to decide.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DecideOptions {
    /// The most decisions that may be taken.
    pub budget: Option<usize>,
    /// Conjunctions that are observed, besides the program's own evidence.
    pub evidence: Vec<String>,
    /// Which probability of an atom counts, and which expected utility.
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
    /// Its lower expected utility, if `utility/2` gives the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    /// Its upper expected utility, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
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

impl Decided {
    /// Sets both expected utilities. The objective is that of `target`.
    fn set_utilities(&mut self, target: Bound, other: f64) {
        // Adding 0 turns -0 into 0.
        self.lower = self.objective;
        self.upper = Some(other + 0.0);
        if target == Bound::Upper {
            std::mem::swap(&mut self.lower, &mut self.upper);
        }
    }
}

impl Program {
    /// Chooses the program's decisions.
    pub fn decide(&self, options: &DecideOptions) -> Result<Decided, Error> {
        self.run(&options.settings, |program, task| {
            program.decide_in(task, options)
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
        add_arguments(task, &mut core, &[], &options.evidence)?;

        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        let variables = decisions_of(task, &grounding)?;
        let name_of = |&variable: &usize| grounding.program.variables[variable].name.to_string();
        let names: Vec<String> = variables.open.iter().map(name_of).collect();
        let rewards = utilities(&grounding)?;

        let mut compiler = task.compiler(&grounding.program, true)?;
        if needs_diagram {
            compiler = compiler.with_bdds_only();
        }
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let evidence = Evidence::new(task, &grounding, &variables, &mut compiler)?;
        require(
            !options.wants_model || evidence.probability.is_some(),
            "the decisions bear on the evidence, so the objective is a quotient and no one \
             mixed-integer program",
        )?;
        let utility = |compiler: &mut Compiler, bound: Bound| {
            let mut sums = Sums::new(&variables, &evidence);
            sums.add_utility(compiler, &rewards, bound, inconsistent.is_possible())?;
            Ok::<_, Failure>(sums)
        };

        // This is compiled now, since the search may use up the time.
        let mut opposite: Option<(Sums, Circuit)> = None;
        if bounds_may_differ(task, &mut compiler, &rewards) {
            let sums = utility(&mut compiler, options.target.opposite())?;
            let circuit = sums.circuit(task, &mut compiler)?;
            opposite = Some((sums, circuit));
        }

        let mut sums = utility(&mut compiler, options.target)?;
        aims.add_sums(&mut sums, &grounding, options.target)?;
        sums.constrain_disjunctions(&grounding.program);
        if let Some(budget) = options.budget {
            sums.constrain_count(&variables.open, None, budget);
        }
        let problem = sums.problem(task, &mut compiler)?;
        let solution = solve(task, &problem, &sums, options.solver)?;

        let mut decided = Decided {
            status: solution.status,
            objective: None,
            bound: None,
            lower: None,
            upper: None,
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
            if aims.is_utility() {
                let other = opposite.map(|(sums, circuit)| sums.value(&circuit, &best.decisions));
                decided.set_utilities(options.target, other.unwrap_or(best.objective));
            }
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

/// Whether the lower and the upper expected total of `rewards` may be two numbers.
fn bounds_may_differ(task: &Task, compiler: &mut Compiler, rewards: &[Reward]) -> bool {
    let is_open = |reward: &Reward| !compiler.is_determined(reward.literal);
    task.semantics == Semantics::Credal && rewards.iter().any(is_open)
}

/// Runs the deciding stage.
fn solve(
    task: &mut Task,
    problem: &Problem,
    sums: &Sums,
    solver: Solver,
) -> Result<Solution, Failure> {
    task.search_stage("deciding");
    let decisions = problem.circuit().variable_count();
    let nodes = problem.circuit().node_count();
    task.describe(
        nodes,
        format_args!("{decisions} decisions, {nodes} nodes that depend on them"),
    );

    let solution = match sums.denominator {
        Some(denominator) => {
            problem.solve_ratio(&sums.objective, denominator, solver, task.until)?
        }
        None => problem.solve(solver, task.until)?,
    };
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
