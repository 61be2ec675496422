//! Abduction: the least assumptions under which a query is likeliest, or likely enough.

use pasp_circuit::Shape;
use pasp_ground::Scope;
use pasp_optimize::Config;
use pasp_optimize::decide::{MinimalSets, Problem, Sum};
use pasp_program::{Grounding, Probability};
use pasp_syntax::core::{Mark, Role};
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::{Inconsistent, Question, add_arguments, refuse_evidence};
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Diagnostic, Error, Program, Settings, Solver, Status};

/// The roots of the query's bounds.
const LOWER: usize = 0;
const UPPER: usize = 1;

/// What to explain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AbduceOptions {
    /// A conjunction such as `a, not b`; by default the program's one query.
    pub query: Option<String>,
    /// The bound that an explanation must reach; by default the greatest that any does.
    pub threshold: Option<f64>,
    /// Which probability of the query counts; by default the lower one.
    pub target: Bound,
    /// What every task can be told.
    pub settings: Settings,
}

impl Default for AbduceOptions {
    fn default() -> Self {
        Self {
            query: None,
            threshold: None,
            target: Bound::Lower,
            settings: Settings::default(),
        }
    }
}

/// A set of abducibles that explains the query, while none of its subsets does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The abducibles that are true. The others are false.
    pub atoms: Vec<String>,
    /// The lower probability of the query under them.
    pub lower: f64,
    /// Its upper probability.
    pub upper: f64,
}

/// The explanations of a query.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Abduced {
    /// `Optimal` if these are all, `Feasible` if the search was stopped, and `Infeasible` if there
    /// is none.
    pub status: Status,
    /// The best come first, and among equals the smallest.
    pub explanations: Vec<Explanation>,
    /// The mass of the worlds without an answer set, under the first explanation.
    pub inconsistent: f64,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Finds the sets of abducibles that explain a query.
    ///
    /// ```
    /// let program = pasp::Program::parse("abducible rain.  0.9::outside.  wet :- rain, outside.")?;
    /// let mut options = pasp::AbduceOptions::default();
    /// options.query = Some("wet".to_owned());
    /// let best = &program.abduce(&options)?.explanations[0];
    /// assert_eq!((&best.atoms[..], best.lower), (&["rain".to_owned()][..], 0.9));
    /// # Ok::<(), pasp::Error>(())
    /// ```
    pub fn abduce(&self, options: &AbduceOptions) -> Result<Abduced, Error> {
        self.run(&options.settings, |program, task| {
            program.abduce_in(task, options)
        })
    }

    fn abduce_in(&self, task: &mut Task, options: &AbduceOptions) -> Result<Abduced, Failure> {
        require(
            options
                .threshold
                .is_none_or(|threshold| (0.0..=1.0).contains(&threshold)),
            "`--threshold` must be a probability",
        )?;
        let mut grounding = self.ground_for_abduction(task, options)?;
        let goals = the_question(&grounding)?.goals(false);
        let variables = open_abducibles(task, &mut grounding)?;

        let mut compiler = task.compiler(&grounding.program, true)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let circuit = variables.specialize(&task.compile(&mut compiler, &goals)?);
        let abducible_of = |variable: usize| variables.role(variable).open();
        let shape = |goal| compiler.shape(goal, variables.open.len(), abducible_of);
        let shapes: Vec<Shape> = goals.iter().map(shape).collect();

        task.search_stage("abducing");
        let problem = |objective: &Sum| {
            Problem::new(
                circuit.clone(),
                shapes.clone(),
                objective,
                Config::default(),
            )
        };
        let MinimalSets { sets, is_complete } = search(task, options, problem)?;

        let explain = |set: Vec<bool>| {
            let bounds = circuit.evaluate(|at| [f64::from(set[at]), f64::from(!set[at])]);
            let assumed = variables
                .open
                .iter()
                .zip(&set)
                .filter(|&(_, &is_assumed)| is_assumed);
            let name = |(&variable, _): (&usize, _)| {
                grounding.program.variables[variable].name.to_string()
            };
            let explanation = Explanation {
                atoms: assumed.map(name).collect(),
                lower: bounds[LOWER].min(1.0),
                upper: bounds[UPPER].min(1.0),
            };
            (explanation, set)
        };
        let mut explained: Vec<(Explanation, Vec<bool>)> = sets.into_iter().map(explain).collect();
        explained.sort_by_cached_key(|(own, _)| own.rank(options.target));

        let mut abduced = Abduced {
            status: Status::Infeasible,
            explanations: Vec::new(),
            inconsistent: 0.0,
            warnings: Vec::new(),
        };
        if let Some((_, best)) = explained.first() {
            abduced.status = if is_complete {
                Status::Optimal
            } else {
                Status::Feasible
            };
            abduced.inconsistent = inconsistent.report(task, &grounding, |variable| {
                variables.chances(variable, |at| best[at].into())
            });
        }
        abduced.explanations = explained.into_iter().map(|(own, _)| own).collect();
        abduced.warnings = task.warnings();
        Ok(abduced)
    }

    fn ground_for_abduction(
        &self,
        task: &mut Task,
        options: &AbduceOptions,
    ) -> Result<Grounding, Failure> {
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        if !core.has_mark(Mark::Abducible) {
            let fault = Fault::unlocated("the program has nothing to assume");
            return Err(fault.help("mark an atom with `abducible a.`").into());
        }

        core.retain_mentions(|role| matches!(role, Role::Query(_) | Role::Evidence));
        add_arguments(task, &mut core, options.query.as_slice(), &[])?;
        refuse_evidence(&core, "abduce")?;
        task.ground(core, &vocabulary, Scope::Mentioned)
    }
}

impl Explanation {
    /// A key that sorts the best first. Bounds that differ only by rounding count as equal.
    fn rank(&self, target: Bound) -> impl Ord + use<> {
        let bound = if target == Bound::Lower {
            self.lower
        } else {
            self.upper
        };
        let rounded: f64 = format!("{bound:.11e}").parse().expect("a float reads back");
        (
            std::cmp::Reverse(rounded.to_bits()),
            self.atoms.len(),
            self.atoms.clone(),
        )
    }
}

fn the_question(grounding: &Grounding) -> Result<Question, Fault> {
    let mut questions = Question::all(grounding).into_iter();
    match (questions.next(), questions.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => {
            let help = "give one with `--query`, or write `query(atom).` in the program";
            Err(Fault::unlocated("there is no query to explain").help(help))
        }
        (Some(_), Some(second)) => {
            let message = format!(
                "`abduce` explains one query, and `{}` is a second",
                second.query_text
            );
            let help = "give one ground query with `--query`; it may be a conjunction";
            Err(Fault::new(second.span, message).help(help))
        }
    }
}

/// Turns the abducibles into decisions, and opens those alone.
fn open_abducibles(task: &mut Task, grounding: &mut Grounding) -> Result<Variables, Fault> {
    // This refuses the program's own decisions, while they can still be told apart.
    let closed = Variables::new(task, grounding, |_| false)?;
    for (index, variable) in grounding.program.variables.iter_mut().enumerate() {
        variable.probability = match variable.mark {
            Mark::Abducible => Probability::Decision,
            _ => Probability::Fixed(closed.fixed_chances(index)),
        };
    }
    Variables::new(task, grounding, |probability| {
        matches!(probability, Probability::Decision)
    })
}

/// The minimal sets that reach the threshold. `problem` makes a decision problem for an objective.
fn search(
    task: &mut Task,
    options: &AbduceOptions,
    problem: impl Fn(&Sum) -> Problem,
) -> Result<MinimalSets, Failure> {
    let root = if options.target == Bound::Lower {
        LOWER
    } else {
        UPPER
    };
    let bound: Sum = vec![(root, 1.0)];

    let mut best = None;
    let threshold = match options.threshold {
        Some(threshold) => threshold,
        None => {
            let solution = problem(&bound).solve(Solver::Search, task.until)?;
            let strategy = solution.best.as_ref().expect("nothing constrains the sets");
            let greatest = strategy.objective;
            best = Some(solution);
            // A set under which the query is impossible explains nothing.
            greatest.max(f64::MIN_POSITIVE)
        }
    };

    let mut reaching = problem(&Sum::new());
    reaching.constrain(&bound, Some(threshold), None);
    let mut found = reaching.minimal_sets(task.until);
    if let Some(solution) = best {
        found.is_complete &= solution.status == Status::Optimal;
        if found.sets.is_empty() {
            let strategy = solution.best.filter(|strategy| strategy.objective > 0.0);
            found
                .sets
                .extend(strategy.map(|strategy| strategy.decisions));
        }
    }

    if !found.is_complete {
        if found.sets.is_empty() {
            return Err(Failure::Stopped);
        }
        task.warn(Fault::unlocated(
            "abduction was stopped at a limit; there may be other, smaller or better explanations",
        ));
    }
    Ok(found)
}
