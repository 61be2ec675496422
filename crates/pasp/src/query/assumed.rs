//! Answers in linear time, under an assumption that is not checked.

use pasp_program::{Grounding, Lit};
use pasp_syntax::Fault;

use super::{Answer, Question};
use crate::error::{Failure, require};
use crate::task::Task;
use crate::variables::Variables;
use crate::{Assumption, Logic};

/// How far rounding alone can take a probability above 1.
const ROUNDING: f64 = 1e-9;

pub(super) fn answers(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
    assumption: Assumption,
) -> Result<Vec<Answer>, Failure> {
    require(
        questions
            .iter()
            .all(|question| question.evidence.is_empty()),
        "`--assume` would take the evidence as independent of the query; leave one of them out",
    )?;
    require(
        task.logic == Logic::Stable,
        "`--assume` needs `--logic stable`",
    )?;
    let variables = Variables::new(task, grounding, |_| false)?;

    task.stage("evaluating");
    let weights: Vec<[f64; 2]> = (0..grounding.program.variables.len())
        .map(|variable| variables.fixed_chances(variable))
        .collect();
    let queries: Vec<Vec<Lit>> = questions
        .iter()
        .map(|question| question.query.clone())
        .collect();
    let values = pasp_compile::assume(&grounding.program, assumption, &weights, &queries)?;

    if values.iter().any(|&value| value > 1.0 + ROUNDING) {
        let message = "a probability is above 1, so the assumption does not hold for this program";
        task.warn(Fault::unlocated(message));
    }
    let answer = |(question, value): (&Question, f64)| question.answer([value, value]);
    Ok(questions.iter().zip(values).map(answer).collect())
}

pub(super) fn in_words(assumption: Assumption) -> &'static str {
    if assumption == Assumption::ExclusiveBodies {
        "the literals of a body are independent, and the bodies of an atom exclude each other"
    } else {
        "the literals of a body are independent, and so are the bodies of an atom"
    }
}
