//! What was learned.

use pasp_learn::{Fit, Precision};
use pasp_program::Family;
use pasp_syntax::rewrite::{Assignment, with_probabilities};
use pasp_syntax::{Document, Number};
use serde::Serialize;

use super::labels::Label;
use crate::{Diagnostic, Id};

/// A learned or optimized probability.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its head atom, as the program spells it.
    pub name: String,
    /// Text that tells a learned parameter from all others: its rule, with the values of its
    /// instance. An optimized one has its name.
    pub label: String,
    /// The line where it is written, from 1.
    pub line: usize,
    /// Its value.
    pub probability: f64,
    /// Whether the data, or the objective and constraints, bear on it. If not, its value comes
    /// from its start value, the pseudocounts, or what the other heads of its disjunction leave.
    pub informed: bool,
    /// How sure it is, if [intervals](crate::LearnOptions::intervals) were asked for.
    #[serde(flatten)]
    pub uncertainty: Option<Uncertainty>,
}

/// How sure a learned probability is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Uncertainty {
    /// Its standard error, if it is identified.
    pub standard_error: Option<f64>,
    /// The ends of its 95% interval.
    pub interval: [f64; 2],
    /// Whether the data determines it, and not just a combination of it with others.
    pub identified: bool,
}

impl Uncertainty {
    fn new(precision: Precision, probability: f64) -> Self {
        let [low, high] = precision.interval;
        Self {
            standard_error: precision.standard_error,
            // The two were rounded apart.
            interval: [low.min(probability), high.max(probability)],
            identified: precision.standard_error.is_some(),
        }
    }
}

/// How well parameters fit interpretations that they were not learned from.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// The log-likelihood, without the impossible interpretations.
    pub log_likelihood: f64,
    /// How many interpretations were held out.
    pub interpretations: usize,
    /// Those that have probability 0 under the parameters.
    pub impossible: Vec<Id>,
}

/// What was learned.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Learned {
    /// The parameters, in the order of the program.
    pub parameters: Vec<Parameter>,
    /// The log-likelihood of the training interpretations, without the impossible ones.
    pub log_likelihood: f64,
    /// The training interpretations that no parameters can explain.
    pub impossible: Vec<Id>,
    /// Whether the search met its tolerance.
    pub converged: bool,
    /// How many iterations the best start took. For the optimizers, an iteration is one
    /// evaluation.
    pub iterations: usize,
    /// How many training interpretations there are.
    pub interpretations: usize,
    /// The mass of the worlds without an answer set, under the learned parameters.
    pub inconsistent: f64,
    /// The fit on the interpretations under `#test`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<HeldOut>,
    /// The fit on each fold of parameters learned from the others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub folds: Vec<HeldOut>,
    /// Whether a timeout or an interruption ended the search, so that these are the best parameters
    /// so far.
    pub stopped: bool,
    /// The log-likelihood at the start and after each iteration.
    pub history: Vec<f64>,
    /// The program's text with the learned probabilities.
    #[serde(skip)]
    pub program: String,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// A fit in the program's own words.
pub(super) struct Written {
    pub parameters: Vec<Parameter>,
    /// The program's text with the learned probabilities.
    pub program: String,
}

/// Names the parameters of `fit`, and writes them into the program. `labels` and `precisions` are
/// in the order of the fit.
pub(super) fn write_out(
    document: &Document,
    families: &[Family],
    fit: &Fit,
    labels: &[Label],
    precisions: Option<&[Precision]>,
) -> Written {
    let mut parameters = Vec::new();
    let mut assignments = Vec::new();

    for family in families {
        let heads = family.heads.iter().zip(probabilities(family, fit));

        for (index, (learnable, probability)) in (family.first..).zip(heads) {
            let label = &labels[index];
            parameters.push(Parameter {
                name: label.name.clone(),
                label: label.text.clone(),
                line: label.line,
                probability,
                informed: fit.informed[index],
                uncertainty: precisions.map(|all| Uncertainty::new(all[index], probability)),
            });
            assignments.push(Assignment {
                statement: family.instance.statement,
                head: learnable.head,
                copy: None,
                binding: family.instance.binding.clone(),
                probability,
            });
        }
    }

    Written {
        parameters,
        program: with_probabilities(document, &assignments),
    }
}

/// Those of the heads of `family`. If they leave nothing over, neither do their decimals.
fn probabilities(family: &Family, fit: &Fit) -> Vec<f64> {
    /// Rounding loses no more than about one last digit for each head.
    const MOST_STEPS_PER_HEAD: usize = 4;

    let mut probabilities = family.probabilities(&fit.parameters);
    let count = probabilities.len();
    if !fit.parameters[family.first..][..count].contains(&1.0) {
        return probabilities;
    }

    let decimal = |value: f64| Number::parse(&value.to_string()).unwrap_or(Number::ZERO);
    let largest = (0..count).max_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b]));
    let largest = largest.expect("a family has heads");
    let mut missing = decimal(family.available);
    for head in (0..count).filter(|&head| head != largest) {
        missing = missing - decimal(probabilities[head]);
    }

    for _ in 0..MOST_STEPS_PER_HEAD * count {
        if decimal(probabilities[largest]) >= missing {
            break;
        }
        probabilities[largest] = probabilities[largest].next_up();
    }
    probabilities
}
