//! What was learned.

use pasp_learn::Fit;
use pasp_program::Family;
use pasp_syntax::Document;
use pasp_syntax::ast::Kind;
use pasp_syntax::rewrite::{Assignment, with_probabilities};
use serde::Serialize;

use crate::{Diagnostic, Id};

/// A learned or optimized probability.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its head atom, as the program spells it.
    pub name: String,
    /// Its value.
    pub probability: f64,
    /// Whether the data, or the objective and constraints, bear on it. If not, it has its start
    /// value.
    pub informed: bool,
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

/// Names the parameters of `fit`, and writes them into the program.
pub(super) fn write_out(document: &Document, families: &[Family], fit: &Fit) -> Written {
    let mut parameters = Vec::new();
    let mut assignments = Vec::new();

    for family in families {
        let statement = family.instance.statement;
        let binding = &family.instance.binding;
        let Kind::Annotated { heads, .. } = &document.statements[statement].kind else {
            unreachable!("only an annotated statement has learnable heads");
        };

        let probabilities = family.probabilities(&fit.parameters);
        let informed = &fit.informed[family.first..];
        for (index, learnable) in family.heads.iter().enumerate() {
            let head = &heads[learnable.head];
            let name = if binding.is_empty() {
                document.sources.slice(head.atom_span).to_owned()
            } else {
                let mut atom = head.atom.clone();
                binding.substitute(&mut atom);
                atom.to_string()
            };

            parameters.push(Parameter {
                name,
                probability: probabilities[index],
                informed: informed[index],
            });
            assignments.push(Assignment {
                statement,
                head: learnable.head,
                copy: None,
                binding: binding.clone(),
                probability: probabilities[index],
            });
        }
    }

    Written {
        parameters,
        program: with_probabilities(document, &assignments),
    }
}
