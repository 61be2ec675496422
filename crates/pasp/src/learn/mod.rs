//! Parameters from interpretations.
//!
//! The program is grounded once, with every observed atom. Each distinct interpretation is then
//! compiled to a function of the parameters, and `pasp-learn` searches those. Held-out data and
//! folds are other weights on the same functions.

mod examples;
mod interpretations;
mod model;
mod report;

use pasp_ground::Scope;
use pasp_learn::{AnyModel, Config, CredalModel, Fit};
use pasp_program::Grounding;
use pasp_syntax::ast::GoalLiteral;
use pasp_syntax::core::{Core, Role};
use pasp_syntax::data::Data;
use pasp_syntax::{Fault, OpenMeans, Vocabulary};

pub use interpretations::Interpretations;
pub use report::{HeldOut, Learned, Parameter};

use crate::error::{Failure, require};
use crate::query::Inconsistent;
use crate::task::Task;
use crate::{Bound, Error, LearnMethod, Program, Settings};
use examples::Examples;
use model::Parameters;

const DEFAULT_START: f64 = 0.5;
const MAX_RESTARTS: usize = 10_000;

/// What to learn from, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LearnOptions {
    /// The interpretations; by default those in the program.
    pub data: Option<Interpretations>,
    /// Which probability of an interpretation is its likelihood.
    pub target: Bound,
    /// How the likelihood is maximized.
    pub method: LearnMethod,
    /// The start value of a parameter that the program gives none; by default 0.5.
    pub init: Option<f64>,
    /// How many random starts to try besides that one; by default some with `Auto`, and otherwise
    /// none.
    pub restarts: Option<usize>,
    /// The change in log-likelihood at which a search has converged.
    pub tolerance: Option<f64>,
    /// The most iterations from one start; by default 10,000.
    pub max_iterations: Option<usize>,
    /// Also cross-validates with this many folds.
    pub folds: Option<usize>,
    /// What every task can be told.
    pub settings: Settings,
}

impl LearnOptions {
    fn check(&self) -> Result<(), Failure> {
        if let Some(init) = self.init {
            require(
                (0.0..=1.0).contains(&init),
                "`--init` must be a probability",
            )?;
        }
        if let Some(tolerance) = self.tolerance {
            require(tolerance >= 0.0, "`--tolerance` must be at least 0")?;
        }
        if let Some(restarts) = self.restarts {
            require(
                restarts <= MAX_RESTARTS,
                format!("`--restarts` must be at most {MAX_RESTARTS}"),
            )?;
        }
        Ok(())
    }
}

impl Program {
    /// Finds the parameters under which the interpretations are likeliest.
    pub fn learn(&self, options: &LearnOptions) -> Result<Learned, Error> {
        Task::run(&self.document.sources, &options.settings, |task| {
            self.learn_in(task, options)
        })
    }

    fn learn_in(&self, task: &mut Task, options: &LearnOptions) -> Result<Learned, Failure> {
        options.check()?;
        let config = Config::default();

        let (core, vocabulary) = task.lower(&self.document, OpenMeans::Learnable)?;
        let data = interpretations::read(task, &self.document, &vocabulary, options.data.as_ref())?;
        let grounding = ground(task, core, &vocabulary, &data)?;
        let parameters = Parameters::new(task, &grounding, options.init.unwrap_or(DEFAULT_START))?;
        let examples = Examples::new(task, data, &grounding, &vocabulary)?;
        let folds = examples.folds(options.folds, task.settings.seed)?;

        let mut compiler = task.compiler(&grounding.program, false)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let events = &examples.events;
        let model = parameters.model(task, &mut compiler, events, options.target, &config)?;
        let credal = if options.method == LearnMethod::EmConditional {
            Some(parameters.credal(&mut compiler, events, options.target, &config)?)
        } else {
            None
        };

        task.search_stage("learning");
        let is_impossible = model.impossible();
        let problem = Problem {
            model: &model,
            credal: credal.as_ref(),
            weightings: &examples.weightings(&folds, &is_impossible),
            start: &parameters.start,
        };
        let fits = problem.solve(task, options, &config);
        let (fit, fold_fits) = fits.split_first().expect("the whole data is a weighting");
        let iterations = describe_search(task, fit, events.len());

        let impossible = examples.impossible(task, &is_impossible);
        let inconsistent = inconsistent.report(task, &grounding, |variable| {
            parameters.chances(variable, &fit.parameters)
        });
        let held_out = |rows: &[usize], fit: &Fit| {
            examples.held_out(rows, &model.log_probabilities(&fit.parameters, &config))
        };
        let test = match &examples.test[..] {
            [] => None,
            rows => Some(held_out(rows, fit)),
        };
        let folds = folds.iter().zip(fold_fits);
        let written = report::write_out(&self.document, &grounding.families, fit);

        Ok(Learned {
            parameters: written.parameters,
            log_likelihood: fit.log_likelihood,
            impossible,
            converged: fit.converged,
            iterations,
            interpretations: examples.train.len(),
            inconsistent,
            test,
            folds: folds.map(|(rows, fit)| held_out(rows, fit)).collect(),
            stopped: fits.iter().any(|fit| fit.stopped),
            history: fit.history.clone(),
            program: written.program,
            warnings: task.warnings(),
        })
    }
}

/// Grounds what the evidence and the observed atoms depend on.
fn ground(
    task: &mut Task,
    mut core: Core,
    vocabulary: &Vocabulary,
    data: &Data,
) -> Result<Grounding, Failure> {
    core.retain_mentions(|role| role == Role::Evidence);
    for (index, atom) in data.atoms.iter().enumerate() {
        let literal = GoalLiteral::new(atom.value.clone(), true);
        core.mention(Role::Listed(index), &[literal], atom.span);
    }

    let grounding = task.ground(core, vocabulary, Scope::Mentioned)?;
    if grounding.families.is_empty() {
        return Err(Fault::unlocated("the program has nothing to learn")
            .help("mark a fact with `t(_)::a.` or `#learnable(a).`")
            .into());
    }
    Ok(grounding)
}

/// What the search works on.
struct Problem<'a> {
    model: &'a AnyModel,
    /// Takes the place of `model` for the method that needs it.
    credal: Option<&'a CredalModel>,
    weightings: &'a [Vec<f64>],
    start: &'a [f64],
}

impl Problem<'_> {
    /// The fit for each weighting.
    fn solve(&self, task: &Task, options: &LearnOptions, config: &Config) -> Vec<Fit> {
        let monitor = &task.settings.monitor;
        let progress = |iteration: usize, log_likelihood: f64| {
            monitor.describe(
                iteration,
                format_args!("iteration {iteration}, log-likelihood {log_likelihood:.6}"),
            );
        };
        let search = pasp_learn::Options {
            method: options.method,
            restarts: options.restarts,
            tolerance: options.tolerance,
            max_iterations: options.max_iterations,
            seed: task.settings.seed,
            config,
            progress: &progress,
            stop: task.until.stop,
        };

        match self.credal {
            Some(credal) => pasp_learn::fit_credal(credal, self.weightings, self.start, search),
            None => pasp_learn::fit(self.model, self.weightings, self.start, search),
        }
    }
}

/// Records the size of the search, and returns its number of iterations.
fn describe_search(task: &Task, fit: &Fit, events: usize) -> usize {
    // The history begins with the start.
    let iterations = fit.history.len() - 1;
    let parameters = fit.parameters.len();

    task.describe(
        iterations,
        format_args!(
            "{iterations} iterations, {parameters} parameters, {events} distinct interpretations"
        ),
    );
    iterations
}
