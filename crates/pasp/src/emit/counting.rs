//! The forms for model counters: a CNF and a d-DNNF whose weighted model count is one bound.
//!
//! A counter returns a number whatever it is given. So wherever that number is not the answer to
//! the query, a warning says so, and in the CNF a comment too.

use std::fmt::Write;

use pasp_circuit::Role;
use pasp_circuit::format::{self, printable};
use pasp_compile::Goal;
use pasp_program::{Grounding, Probability, Variable};
use pasp_syntax::Fault;

use super::{Emitted, circuit_to_show, variable_names};
use crate::error::{Failure, require};
use crate::query::Question;
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Semantics};

/// DIMACS, with the type and the weights in comments as the model counting competition has them.
pub(super) fn cnf(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
    bound: Bound,
) -> Result<Emitted, Failure> {
    let count = Count::new(task, grounding, questions, bound)?;
    let dimacs = task.compiler(&grounding.program, false)?.cnf(&count.goal)?;
    let (header, clauses) = dimacs.split_once('\n').expect("DIMACS has a header");

    let mut text = format!("{header}\nc t wmc\n");
    _ = writeln!(text, "c the count is {}", printable(&count.meaning));
    text += clauses;

    let variables = grounding.program.variables.iter().zip(&count.weights);
    for ((variable, weights), number) in variables.zip(1..) {
        let name = printable(&variable.name.to_string());
        _ = writeln!(text, "c {number} is {}::{name}", variable.probability);
        match weights {
            Some([if_true, if_false]) => {
                _ = writeln!(text, "c p weight {number} {if_true:?} 0");
                _ = writeln!(text, "c p weight -{number} {if_false:?} 0");
            }
            None => {
                _ = writeln!(
                    text,
                    "c {number} has no single weight: add one before counting"
                )
            }
        }
    }
    Ok(Emitted::plain(text))
}

/// A smooth d-DNNF in c2d's format, which has no place for names, weights or comments.
pub(super) fn nnf(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
    bound: Bound,
) -> Result<Emitted, Failure> {
    let Count {
        goal, mut weights, ..
    } = Count::new(task, grounding, questions, bound)?;
    let circuit = circuit_to_show(task, grounding, &[goal])?;

    if circuit.variable_count() > weights.len() {
        let warning = Fault::unlocated(
            "this circuit has an inner level that counts answer sets, \
             so its weighted model count is not the bound",
        );
        task.warn(warning.help("evaluate it on two levels (2AMC), or use another engine"));
        weights.resize(circuit.variable_count(), None);
    }

    let smooth = circuit.smoothed();
    Ok(Emitted {
        variables: variable_names(grounding, &circuit),
        weights,
        ..Emitted::plain(format::nnf(&smooth, smooth.roots()[0]))
    })
}

/// A weighted model counting problem.
struct Count {
    /// The worlds to count.
    goal: Goal,
    /// The weights of each random variable's two literals, if it has a single probability.
    weights: Vec<Option<[f64; 2]>>,
    /// What the count is, in words.
    meaning: String,
}

impl Count {
    fn new(
        task: &mut Task,
        grounding: &Grounding,
        questions: &[Question],
        bound: Bound,
    ) -> Result<Self, Failure> {
        let [question] = questions else {
            let message = format!(
                "this format holds one query, and there are {}; pick one with `--query`",
                questions.len()
            );
            return Err(Fault::unlocated(message).into());
        };
        require(
            task.semantics == Semantics::Credal,
            "this format holds a bound of the credal semantics",
        )?;

        let meaning = meaning(question, bound);
        if !question.evidence.is_empty() {
            let warning = Fault::unlocated(format!("the weighted model count is {meaning}"));
            task.warn(warning.help(
                "a conditional bound is a quotient of two counts; `--emit equation` shows it",
            ));
        }

        Ok(Self {
            goal: Goal::new(bound, [&question.query[..], &question.evidence].concat()),
            weights: weights(task, grounding)?,
            meaning,
        })
    }
}

fn meaning(question: &Question, bound: Bound) -> String {
    let bound = if bound == Bound::Lower {
        "lower"
    } else {
        "upper"
    };
    let mut meaning = format!("the {bound} probability of `{}`", question.query_text);
    if !question.evidence.is_empty() {
        meaning += &format!(
            " jointly with the evidence `{}`, and not conditional on it",
            question.evidence_text()
        );
    }
    meaning
}

/// The weights that a query uses, where a learnable fact has its start value.
fn weights(task: &mut Task, grounding: &Grounding) -> Result<Vec<Option<[f64; 2]>>, Fault> {
    let all = &grounding.program.variables;
    let variables = Variables::new(task, grounding, |probability| {
        !matches!(
            probability,
            Probability::Fixed(_) | Probability::Learnable { .. }
        )
    })?;
    if let Some(&first) = variables.open.first() {
        task.warn(no_single_weight(&all[first], variables.open.len() - 1));
    }

    let weights = (0..all.len()).map(|variable| match variables.role(variable) {
        Role::Fixed(weights) => Some(weights),
        Role::Open(_) => None,
    });
    Ok(weights.collect())
}

/// The warning on `first` and on so many `others`.
fn no_single_weight(first: &Variable, others: usize) -> Fault {
    let kind = match first.probability {
        Probability::Interval { .. } => "an interval fact",
        Probability::Optimizable { .. } => "optimizable",
        Probability::Decision => "a decision",
        _ => unreachable!("the other variables have weights"),
    };
    let mut message = format!("`{}` is {kind}, so it has no single weight", first.name);
    if others > 0 {
        message += &format!(", like {others} more of the variables");
    }
    Fault::new(first.span, message).help("add the missing weights, or the count is no probability")
}
