//! Solves the mixed-integer program with HiGHS.
//!
//! HiGHS works to tolerances and gives no certificate. So its strategy is always evaluated on the
//! circuit, and its verdict and bound count only if the program is well scaled and the circuit
//! agrees with it. In any other case `search` goes on from the best strategy.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pasp_solvers::linear::{self, Ending, Model, Settings};

use super::form::Corner;
use super::{Outcome, Problem, Strategy, encoding, search};
use crate::StopCondition;

/// How often the stop condition is asked while HiGHS runs.
const POLL: Duration = Duration::from_millis(10);
/// HiGHS recurses over cliques and sub-problems. Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
/// By how much HiGHS may miss an integer or a row, and so the objective, whose largest gain is 1.
const TOLERANCE: f64 = 1e-8;
/// An objective below this share of the largest gain is too near to HiGHS's tolerance.
const LEAST_VISIBLE: f64 = 0.1;

pub(super) fn solve(problem: &Problem, start: Option<Strategy>, until: StopCondition) -> Outcome {
    let mut model = encoding::encode(problem);
    let is_well_scaled = spread(&model) <= problem.config.max_mip_spread;

    let gains = model.columns.iter().map(|column| column.gain.abs());
    let unit = gains.fold(f64::MIN_POSITIVE, f64::max);
    for column in &mut model.columns {
        column.gain /= unit;
    }

    let mut best = start;
    let mut corner = Corner::new(&problem.circuit);
    let mut offer = |values: &[f64]| {
        let columns = &values[..problem.circuit.variable_count()];
        let decisions: Vec<bool> = columns.iter().map(|&value| value > 0.5).collect();
        if let Some(found) = problem.judge(&decisions, &mut corner)
            && best
                .as_ref()
                .is_none_or(|best| found.objective >= best.objective)
        {
            best = Some(found);
        }
    };
    let outcome = run_highs(model, problem.config.mip_grace, until, &mut offer);

    let Some(outcome) = outcome.filter(|_| is_well_scaled) else {
        return search::solve(problem, best, until);
    };
    let bound = unit * outcome.bound;
    let is_confirmed = |best: &Strategy| {
        let is_visible = best.magnitude.max(problem.objective.least_term) >= LEAST_VISIBLE * unit;
        is_visible && (bound - best.objective).abs() <= TOLERANCE * unit
    };

    let open_bound = match (outcome.ending, &best) {
        (Ending::Optimal, Some(best)) if is_confirmed(best) => None,
        (Ending::Infeasible, None) => None,
        (Ending::Stopped, Some(best)) if bound >= best.objective => {
            Some((bound + TOLERANCE * unit).min(problem.objective.ceiling))
        }
        _ => return search::solve(problem, best, until),
    };
    Outcome { best, open_bound }
}

/// The greatest ratio between two coefficients of the objective or of one row.
fn spread(model: &Model) -> f64 {
    fn ratio(coefficients: impl Iterator<Item = f64> + Clone) -> f64 {
        let sizes = coefficients.map(f64::abs).filter(|&size| size > 0.0);
        sizes.clone().fold(0.0, f64::max) / sizes.fold(f64::INFINITY, f64::min)
    }

    let objective = ratio(model.columns.iter().map(|column| column.gain));
    let rows = model.rows.iter();
    rows.map(|row| ratio(row.terms.iter().map(|&(_, coefficient)| coefficient)))
        .fold(objective, f64::max)
}

/// What HiGHS's thread reports.
enum Report {
    Solution(Vec<f64>),
    End(Result<linear::Outcome, linear::Error>),
}

/// Shows each solution to `offer`. Returns the outcome, unless HiGHS fails or is slow to stop.
///
/// HiGHS does not ask whether to stop while it presolves, solves a relaxation or searches a
/// neighbourhood, which can take minutes. So it runs on a thread of its own. If that has not ended
/// within `grace` after a stop, it is left to end when it next asks.
fn run_highs(
    model: Model,
    grace: Duration,
    until: StopCondition,
    offer: &mut dyn FnMut(&[f64]),
) -> Option<linear::Outcome> {
    let (sender, reports) = mpsc::channel();
    let must_stop = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&must_stop);
    let deadline = until.deadline;

    let work = move || {
        // Sending fails only if nobody waits any more.
        let report = |report: Report| _ = sender.send(report);
        let settings = Settings {
            primal_tolerance: TOLERANCE / 10.0,
            integer_tolerance: TOLERANCE,
            stop: Some(&|| flag.load(Ordering::Relaxed)),
            on_solution: Some(&|values| report(Report::Solution(values.to_vec()))),
            deadline,
            ..Settings::default()
        };
        report(Report::End(model.maximize(&settings)));
    };
    let highs = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    let highs = highs.ok()?;

    let mut stopped_at = None;
    while stopped_at.is_none_or(|at: Instant| at.elapsed() < grace) {
        if stopped_at.is_none() && (until.stop)() {
            must_stop.store(true, Ordering::Relaxed);
            stopped_at = Some(Instant::now());
        }

        match reports.recv_timeout(POLL) {
            Ok(Report::Solution(values)) => offer(&values),
            Ok(Report::End(outcome)) => {
                highs.join().expect("the thread has done its work");
                let outcome = outcome.ok()?;
                if let Some(solution) = &outcome.solution {
                    offer(&solution.values);
                }
                return Some(outcome);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => unreachable!("HiGHS's thread reports its end"),
        }
    }
    None
}
