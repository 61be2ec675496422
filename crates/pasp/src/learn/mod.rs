//! Parameters from interpretations.
//!
//! The program is grounded once, with every observed atom. Each distinct interpretation is then
//! compiled to a function of the parameters, and `pasp-learn` searches those. Held-out data and
//! folds are other weights on the same functions.

mod examples;
mod interpretations;
mod intervals;
mod labels;
mod model;
mod report;

use pasp_ground::Scope;
use pasp_learn::{Config, Fit, Problem};
use pasp_program::Grounding;
use pasp_syntax::ast::GoalLiteral;
use pasp_syntax::core::{Core, Role};
use pasp_syntax::data::Data;
use pasp_syntax::{Fault, OpenMeans, Vocabulary};

pub use interpretations::Interpretations;
pub(crate) use labels::Lines;
pub use report::{HeldOut, Learned, Parameter, Uncertainty};

use crate::error::{Failure, require};
use crate::query::Inconsistent;
use crate::task::Task;
use crate::{Bound, Error, Inconsistency, LearnMethod, Program, Settings};
use examples::Examples;
use model::Parameters;

const DEFAULT_START: f64 = 0.5;
const MAX_RESTARTS: usize = 10_000;
const MAX_PSEUDOCOUNT: f64 = 1e12;
/// A program that loses this much mass to worlds without an answer set is notably biased.
const NOTABLE_LOSS: f64 = 0.01;

/// What to learn from, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LearnOptions {
    /// The interpretations; by default those in the file under `#learn`, or in the program.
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
    /// What is added to the count of every outcome. That none of the heads of a disjunction is
    /// chosen gets it only if the data needs that outcome.
    pub pseudocount: f64,
    /// Also finds each parameter's [`Uncertainty`].
    pub intervals: bool,
    /// What to do about worlds without an answer set. `Normalize` conditions the likelihood on
    /// there being one.
    pub inconsistent: Inconsistency,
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
        require(
            (0.0..=MAX_PSEUDOCOUNT).contains(&self.pseudocount),
            format!("`--pseudocount` must be from 0 to {MAX_PSEUDOCOUNT:e}"),
        )?;
        require(
            self.method != LearnMethod::EmConditional
                || self.inconsistent != Inconsistency::Normalize,
            "`--method em-conditional` has no update for `--inconsistent normalize`; every other \
             method has",
        )
    }
}

impl Program {
    /// Finds the parameters under which the interpretations are likeliest.
    pub fn learn(&self, options: &LearnOptions) -> Result<Learned, Error> {
        self.run(&options.settings, |program, task| {
            program.learn_in(task, options)
        })
    }

    fn learn_in(&self, task: &mut Task, options: &LearnOptions) -> Result<Learned, Failure> {
        options.check()?;
        let config = Config::default();

        let (core, vocabulary) = task.lower(&self.document, OpenMeans::Learnable)?;
        let data = interpretations::read(task, &self.document, &vocabulary, options.data.as_ref())?;
        let grounding = ground(task, core, &vocabulary, &data)?;
        let default_start = options.init.unwrap_or(DEFAULT_START);
        let parameters = Parameters::new(task, &self.document, &grounding, default_start)?;
        let examples = Examples::new(task, data, &grounding, &vocabulary)?;
        let folds = examples.folds(options.folds, task.settings.seed)?;

        let mut compiler = task.compiler(&grounding.program, false)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let consistent = match options.inconsistent {
            Inconsistency::Normalize => parameters.consistent(&mut compiler)?,
            _ => None,
        };
        let events = &examples.events;
        let model = parameters.model(task, &mut compiler, events, options.target, &config)?;
        let credal = if options.method == LearnMethod::EmConditional {
            Some(parameters.credal(&mut compiler, events, options.target, &config)?)
        } else {
            None
        };

        let problem = Problem {
            model: &model,
            credal: credal.as_ref(),
            consistent: consistent.as_ref(),
            simplices: &parameters.simplices,
            start: &parameters.start,
            pseudocount: options.pseudocount,
        };

        task.search_stage("learning");
        let progress = |iteration: usize, log_likelihood: f64| {
            options.settings.monitor.describe(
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
            config: &config,
            progress: &progress,
            stop: task.until.stop,
        };
        let is_impossible = model.impossible();
        let weightings = examples.weightings(&folds, &is_impossible);
        let mut fits = problem.fit(&weightings, search);
        let (fit, fold_fits) = fits
            .split_first_mut()
            .expect("the whole data is a weighting");
        let iterations = describe_search(task, fit, events.len());

        let impossible = examples.impossible(task, &is_impossible);
        let chances = |variable| parameters.chances(variable, &fit.parameters);
        let inconsistent = report_loss(task, &inconsistent, &grounding, chances, options)?;

        let labels = labels::labels(&self.document, &grounding.families);
        let precisions = if options.intervals && !fit.stopped {
            intervals::find(task, &problem, fit, &weightings[0], search, &labels)
        } else {
            None
        };
        let families = &grounding.families;
        let written = report::write_out(
            &self.document,
            families,
            fit,
            &labels,
            precisions.as_deref(),
        );

        let held_out = |rows: &[usize], fit: &Fit| {
            examples.held_out(rows, &problem.log_probabilities(&fit.parameters, &config))
        };
        let test = match &examples.test[..] {
            [] => None,
            rows => Some(held_out(rows, fit)),
        };
        let folds = folds.iter().zip(&*fold_fits);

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
            stopped: fit.stopped || fold_fits.iter().any(|fit| fit.stopped),
            history: fit.history.clone(),
            program: written.program,
            warnings: task.warnings(),
        })
    }
}

/// Grounds what the evidence and the observed atoms depend on. The data's atoms are listed first,
/// and then the patterns of its columns of values.
fn ground(
    task: &mut Task,
    mut core: Core,
    vocabulary: &Vocabulary,
    data: &Data,
) -> Result<Grounding, Failure> {
    core.retain_mentions(|role| role == Role::Evidence);
    let atoms = data.atoms.iter().map(|atom| (&atom.value, atom.span));
    let patterns = data
        .value_columns
        .iter()
        .map(|own| (&own.pattern, own.span));
    for (index, (atom, span)) in atoms.chain(patterns).enumerate() {
        let literal = GoalLiteral::new(atom.clone(), true);
        core.mention(Role::Listed(index), &[literal], span);
    }

    let grounding = task.ground(core, vocabulary, Scope::Mentioned)?;
    if grounding.families.is_empty() {
        return Err(Fault::unlocated("the program has nothing to learn")
            .help("mark a fact with `t(_)::a.` or `#learnable(a).`")
            .into());
    }
    Ok(grounding)
}

/// The mass of the worlds without an answer set under the learned `chances`, with what the options
/// say should follow from it.
fn report_loss(
    task: &mut Task,
    inconsistent: &Inconsistent,
    grounding: &Grounding,
    chances: impl Fn(usize) -> [f64; 2],
    options: &LearnOptions,
) -> Result<f64, Failure> {
    let (mass, Some(description)) = inconsistent.find(grounding, chances) else {
        return Ok(0.0);
    };

    match options.inconsistent {
        Inconsistency::Error => return Err(Failure::NoAnswer(description)),
        Inconsistency::Normalize => {}
        Inconsistency::Warn => {
            task.warn(description.help("they count toward no probability"));
            if mass >= NOTABLE_LOSS {
                let message = format!(
                    "the learned program loses {:.1}% of its mass, and the estimates are biased \
                     toward losing little; `--inconsistent normalize` learns without that bias",
                    100.0 * mass
                );
                task.warn(Fault::unlocated(message));
            }
        }
    }
    Ok(mass)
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
