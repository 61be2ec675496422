//! Exact answers, from a circuit with a root for each goal of each question.

use std::borrow::Cow;

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_compile::{Engine, Goal, share_coins};
use pasp_syntax::Fault;

use super::intervals::{IntervalSearch, has_range, range, refuse_ranges};
use super::question::{Bounds, Question};
use super::sensitivity::{self, Differentiator};
use super::{Answers, Inconsistency, Inquiry, inconsistency};
use crate::error::Failure;
use crate::task::Task;
use crate::variables::Variables;

/// The root of the worlds without an answer set.
const INCONSISTENT: usize = 0;

pub(super) fn answers(task: &mut Task, inquiry: Inquiry) -> Result<Answers, Failure> {
    let Inquiry {
        grounding,
        questions,
        options,
    } = inquiry;
    let policy = options.inconsistent;
    if options.sensitivity {
        refuse_ranges(grounding, "`--sensitivity`")?;
    }
    let variables = Variables::new(task, grounding, has_range)?;

    // To normalize is to condition on there being an answer set.
    let is_conditional = policy == Inconsistency::Normalize;
    let mut goals = vec![Goal::Inconsistent];
    let mut roots = Vec::with_capacity(questions.len());
    for question in questions {
        roots.push(question.add_goals(is_conditional, &mut goals));
    }

    task.stage("compiling");
    // Twin rules with one coin would have one derivative.
    let shared = match task.settings.engine {
        Engine::Auto if !options.sensitivity => share_coins(&grounding.program, &goals),
        _ => None,
    };
    let (program, replacements) = match &shared {
        Some(shared) => (Cow::Borrowed(&shared.program), &shared.replacements[..]),
        None if options.sensitivity => (sensitivity::with_all_worlds(&grounding.program), &[][..]),
        None => (Cow::Borrowed(&grounding.program), &[][..]),
    };
    // The search over intervals evaluates the circuit many times.
    let compiler = task.compiler_within_stage(&program, !variables.open.is_empty())?;
    let monitor = &task.settings.monitor;
    let show_width = |width: Option<usize>| match width {
        Some(width) => monitor.describe(0, format_args!("(width {width})")),
        None => monitor.describe(0, format_args!("(very wide)")),
    };
    let mut compiler = compiler.with_width_listener(&show_width);
    let circuit = task.compile(&mut compiler, &goals)?;

    task.stage("evaluating");
    let stop = task.until.stop;
    let mut search = (!variables.open.is_empty())
        .then(|| IntervalSearch::new(grounding, &variables, &circuit, compiler, &goals, stop));
    // The middle of the intervals gives weight to every world that any of their points does.
    let middle =
        |variable: usize| variables.chances(variable, |_| range(grounding, variable).middle());
    let values = circuit.probabilities(middle);

    let inconsistent = match &mut search {
        Some(search) => search.greatest(INCONSISTENT)?,
        None => values[INCONSISTENT].to_f64(),
    };
    if values[INCONSISTENT] != Wide::ZERO {
        policy.apply(
            task,
            inconsistency::describe(grounding, &circuit, replacements, inconsistent, middle),
        )?;
    }

    let mut differentiator = options
        .sensitivity
        .then(|| Differentiator::new(&circuit, &grounding.program, &variables, &task.sources));
    let mut answers = Vec::with_capacity(questions.len());
    for (question, roots) in questions.iter().zip(roots) {
        let at_middle = question
            .bounds(roots, &values)
            .map_err(|fault| with_likely_cause(task, fault))?;
        warn_of_underflow(task, question, at_middle);

        let bounds = match &mut search {
            Some(search) => search.bounds(roots)?,
            None => at_middle.map(Wide::to_f64),
        };
        // Rounding can leave a sum of probabilities a hair above 1.
        let mut answer = question.answer([bounds.lower.min(1.0), bounds.upper.min(1.0)]);
        if let Some(differentiator) = &mut differentiator {
            if task.is_stopped() {
                return Err(Failure::Stopped);
            }
            answer.sensitivity = Some(differentiator.sensitivities(roots, &values));
        }
        answers.push(answer);
    }
    Ok(Answers::new(task, inquiry, answers, inconsistent.min(1.0)))
}

fn warn_of_underflow(task: &mut Task, question: &Question, bounds: Bounds<Wide>) {
    let underflows = |bound: Wide| bound != Wide::ZERO && bound.to_f64() < f64::MIN_POSITIVE;
    if underflows(bounds.lower) || underflows(bounds.upper) {
        let Bounds { lower, upper } = bounds.map(Wide::ln);
        let message = format!(
            "this is too small for a 64-bit float; the natural logarithms of its bounds are \
             {lower} and {upper}"
        );
        task.warn(Fault::new(question.span, message));
    }
}

/// An error takes the warnings with it, though the first, such as a misspelt predicate, may be its
/// cause.
pub(super) fn with_likely_cause(task: &Task, fault: Fault) -> Failure {
    let Some(warning) = task.warnings().into_iter().next() else {
        return Failure::NoAnswer(fault);
    };
    Failure::NoAnswer(fault.help(match warning.help {
        Some(help) => format!("{}; {help}", warning.message),
        None => warning.message,
    }))
}
