//! Parameters from interpretations.

mod examples;
mod interpretations;
mod model;
mod report;

use pasp_ground::Scope;
use pasp_program::Probability;
use pasp_syntax::core::Role;
use pasp_syntax::{Fault, OpenMeans};

pub use interpretations::Interpretations;
pub use report::{HeldOut, Learned, Parameter};

use crate::error::{Failure, require};
use crate::query::Inconsistent;
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Error, LearnMethod, Program, Settings};
use examples::Examples;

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
    /// How many random starts to try besides that one; by default some with `Auto`, and otherwise none.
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

impl Program {
    /// Finds the parameters under which the interpretations are likeliest.
    pub fn learn(&self, options: &LearnOptions) -> Result<Learned, Error> {
        Task::run(&self.document.sources, &options.settings, |task| {
            self.learn_in(task, options)
        })
    }

    fn learn_in(&self, task: &mut Task, options: &LearnOptions) -> Result<Learned, Failure> {
        require(
            options.init.is_none_or(|init| (0.0..=1.0).contains(&init)),
            "`--init` must be a probability",
        )?;
        require(
            options.tolerance.is_none_or(|tolerance| tolerance >= 0.0),
            "`--tolerance` must be at least 0",
        )?;
        require(
            options
                .restarts
                .is_none_or(|restarts| restarts <= MAX_RESTARTS),
            format!("`--restarts` must be at most {MAX_RESTARTS}"),
        )?;
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Learnable)?;
        let data = interpretations::read(task, &self.document, &vocabulary, options.data.as_ref())?;
        core.retain_mentions(|role| role == Role::Evidence);
        for (index, (atom, span)) in data.atoms.iter().enumerate() {
            core.mention(
                Role::Listed(index),
                &[pasp_syntax::ast::GoalLiteral {
                    atom: atom.clone(),
                    positive: true,
                }],
                *span,
            );
        }
        let grounding = task.ground(core, &vocabulary, Scope::Mentioned)?;
        if grounding.families.is_empty() {
            return Err(Fault::unlocated("the program has nothing to learn")
                .help("mark a fact with `t(_)::a.` or `#learnable(a).`")
                .into());
        }
        let variables = Variables::new(task, &grounding, |probability| {
            matches!(probability, Probability::Learnable { .. })
        })?;
        let examples = Examples::new(task, data, &grounding, &vocabulary)?;
        let folds = examples.folds(options.folds, task.settings.seed)?;

        let start: Vec<f64> = grounding
            .parameters()
            .iter()
            .map(|&(family, at)| family.start(options.init.unwrap_or(0.5))[at])
            .collect();
        let ties = variables.open.iter().map(|&variable| {
            if let Probability::Learnable { parameter, .. } =
                grounding.program.variables[variable].probability
            {
                parameter
            } else {
                0
            }
        });
        let parameters = model::Parameters {
            variables: &variables,
            ties: ties.collect(),
            count: start.len(),
        };
        let mut compiler = task.compiler(&grounding.program, false)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let model = parameters.model(task, &mut compiler, &examples.events, options.target)?;
        let credal = (options.method == LearnMethod::EmConditional)
            .then(|| parameters.credal(&mut compiler, &examples.events, options.target))
            .transpose()?;

        task.search_stage("learning");
        let is_impossible: Vec<bool> = model.impossible().collect();
        let weightings = examples.weightings(&folds, &is_impossible);
        let (monitor, stop) = (&task.settings.monitor, task.until.stop);
        let watch = |iteration: usize, log_likelihood: f64| {
            monitor.describe(
                iteration,
                format_args!("iteration {iteration}, log-likelihood {log_likelihood:.6}"),
            );
            !stop()
        };
        let LearnOptions {
            method,
            restarts,
            tolerance,
            max_iterations,
            ..
        } = *options;
        let search = pasp_learn::Options {
            method,
            restarts,
            tolerance,
            max_iterations,
            seed: task.settings.seed,
            watch: &watch,
        };
        let fits = match &credal {
            Some(credal) => pasp_learn::fit_credal(credal, &weightings, &start, search),
            None => pasp_learn::fit(&model, &weightings, &start, search),
        };
        let (fit, stopped) = (
            &fits[0],
            task.is_stopped() && fits.iter().any(|fit| !fit.converged),
        );
        let iterations = fit.history.len().saturating_sub(1);
        task.describe(
            iterations,
            format_args!(
                "{iterations} iterations, {} parameters, {} distinct interpretations",
                start.len(),
                examples.events.len()
            ),
        );

        let impossible = examples.impossible(task, &is_impossible);
        let chances = |variable: usize| {
            variables.chances(variable, |number| fit.parameters[parameters.ties[number]])
        };
        let inconsistent = inconsistent.report(task, &grounding, chances);
        let held_out = |rows: &[usize], fit: &pasp_learn::Fit| {
            examples.held_out(rows, &model.log_probabilities(&fit.parameters))
        };
        let (parameters, program) = report::parameters(&self.document, &grounding.families, fit);
        Ok(Learned {
            parameters,
            log_likelihood: fit.log_likelihood,
            impossible,
            converged: fit.converged,
            iterations,
            interpretations: examples.train.len(),
            inconsistent,
            test: (!examples.test.is_empty()).then(|| held_out(&examples.test, fit)),
            folds: folds
                .iter()
                .zip(&fits[1..])
                .map(|(rows, fit)| held_out(rows, fit))
                .collect(),
            stopped,
            history: fit.history.clone(),
            program,
            warnings: task.warnings(),
        })
    }
}
