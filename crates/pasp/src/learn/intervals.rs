//! How sure the parameters are, and what the user should know about that.

use pasp_learn::{Combination, Fit, Form, NoIntervals, Options, Precision, Problem};
use pasp_syntax::Fault;

use super::labels::Label;
use crate::task::Task;

/// A fit whose log-likelihood is this far below the maximum is about half a standard error from it.
const NOTABLE_SHORTFALL: f64 = 0.1;
/// How many heads of a combination are listed.
const SHOWN_HEADS: usize = 12;

/// The precision of each parameter of `fit`, if it can be had. Marks `fit` if the search for it was
/// stopped.
pub(super) fn find(
    task: &mut Task,
    problem: &Problem,
    fit: &mut Fit,
    weights: &[f64],
    options: Options,
    labels: &[Label],
) -> Option<Vec<Precision>> {
    task.search_stage("intervals");
    let intervals = match problem.intervals(fit, weights, options) {
        Ok(intervals) => intervals,
        Err(NoIntervals::Stopped) => {
            fit.stopped = true;
            return None;
        }
        Err(NoIntervals::TooMany(count)) => {
            let most = options.config.intervals.max_block;
            task.warn(Fault::unlocated(format!(
                "there are no intervals, since {count} parameters depend on each other, and the \
                 limit is {most}"
            )));
            return None;
        }
    };

    let is_identified = |head: &&Precision| head.standard_error.is_some();
    let identified = intervals.heads.iter().filter(is_identified).count();
    task.describe(
        identified,
        format_args!("{identified} of {} parameters identified", labels.len()),
    );

    if intervals.is_saddle {
        let message = "the search ended at a saddle point, so other parameters fit better";
        task.warn(Fault::unlocated(message).help("try `--restarts 10`, or unequal start values"));
    }
    // Pseudocounts are meant to move the estimates.
    if intervals.shortfall > NOTABLE_SHORTFALL && problem.pseudocount == 0.0 {
        task.warn(Fault::unlocated(format!(
            "the intervals are those of a maximum whose log-likelihood is {:.2} above that of \
             these estimates",
            intervals.shortfall
        )));
    }
    for combination in &intervals.combinations {
        let span = labels[combination.heads[0]].span;
        let help = "other values fit as well; observe more atoms, or fix a probability";
        task.warn(Fault::new(span, describe(combination, labels)).help(help));
    }
    Some(intervals.heads)
}

fn describe(combination: &Combination, labels: &[Label]) -> String {
    let quoted = |&head: &usize| format!("`{}`", labels[head].text);
    let mut names = Vec::from_iter(combination.heads.iter().map(quoted));

    match &combination.form {
        Form::Sum => format!("only the sum of {} is determined", listed(&names)),
        Form::Product(truths) if !truths.contains(&true) => format!(
            "only the chance that at least one of {} holds is determined",
            listed(&names)
        ),
        Form::Product(truths) => {
            for (name, _) in names.iter_mut().zip(truths).filter(|(_, truth)| !**truth) {
                *name = format!("1 - {name}");
            }
            format!("only the product of {} is determined", listed(&names))
        }
        Form::Other => format!("only combinations of {} are determined", listed(&names)),
    }
}

/// Two or more `names` in a sentence.
fn listed(names: &[String]) -> String {
    if names.len() > SHOWN_HEADS {
        let shown = names[..SHOWN_HEADS].join(", ");
        return format!("{shown} and {} more", names.len() - SHOWN_HEADS);
    }

    let (last, others) = names.split_last().expect("a combination has heads");
    format!("{} and {last}", others.join(", "))
}
