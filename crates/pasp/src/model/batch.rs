//! Evaluates a model on many rows: checks them, and shares them among lanes and threads.

use std::ops::Range;

use pasp_syntax::{Fault, Sources};

use super::Model;
use super::choices::ROUNDING;
use super::passes::{Impossible, Passes};
use crate::{Diagnostic, Error, LimitKind, Monitor};

/// How many rows go through the circuit at once.
const LANES: usize = 8;
/// A larger circuit takes one row at a time, since its lanes would fit no cache.
const MAX_SIZE_FOR_LANES: usize = 1 << 20;
/// A thread is worth starting for this many nodes, over all its rows.
const WORK_PER_THREAD: usize = 1 << 19;
/// The memory of the passes for each node: a value and a derivative, in each lane and in wide numbers.
const BYTES_PER_LANE: usize = 2 * size_of::<f64>();
const BYTES_PER_WIDE: usize = 2 * size_of::<pasp_circuit::semiring::Wide>();

/// Rows of probabilities and of evidence for a [`Model`]. Each table has its rows one after another,
/// or just one row, which then serves all.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// How many rows there are.
    pub rows: usize,
    /// The probability of each of the model's [parameters](Model::parameters). The outcomes of a
    /// choice may sum past 1 by 1e-5 for rounding, and then count as shares of their sum.
    pub weights: &'a [f64],
    /// What is seen of each of its [observables](Model::observables). It may be empty.
    pub evidence: &'a [Option<bool>],
    /// Whether the bounds are natural logarithms, which do not underflow.
    pub logarithms: bool,
    /// Can interrupt the call.
    pub monitor: Option<&'a Monitor>,
    /// The most bytes that the call may take, with its result.
    pub max_memory: Option<u64>,
}

/// The bounds of each query, row after row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BatchBounds {
    /// The lower probabilities.
    pub lower: Vec<f64>,
    /// The upper probabilities.
    pub upper: Vec<f64>,
}

impl<'a> Batch<'a> {
    /// This many `rows` of `weights`, with no evidence.
    pub fn new(rows: usize, weights: &'a [f64]) -> Self {
        Self {
            rows,
            weights,
            evidence: &[],
            logarithms: false,
            monitor: None,
            max_memory: None,
        }
    }

    pub(super) fn weights_of(&self, row: usize, model: &Model) -> &'a [f64] {
        row_of(self.weights, model.parameters.len(), row)
    }

    pub(super) fn evidence_of(&self, row: usize, model: &Model) -> &'a [Option<bool>] {
        row_of(self.evidence, model.observables.len(), row)
    }

    fn check(&self, model: &Model) -> Result<(), Error> {
        let has_shape = |length: usize, width: usize| {
            length == width || Some(length) == width.checked_mul(self.rows)
        };
        let width = model.parameters.len();
        if !has_shape(self.weights.len(), width) {
            return Err(bad_input(format!(
                "each of the {} rows needs {width} weights",
                self.rows
            )));
        }
        if !self.evidence.is_empty() && !has_shape(self.evidence.len(), model.observables.len()) {
            let width = model.observables.len();
            return Err(bad_input(format!(
                "each row of evidence needs {width} values"
            )));
        }

        for (row, weights) in self.weights.chunks(width.max(1)).enumerate() {
            for choice in &model.choices {
                check_choice(&weights[choice.clone()], &model.parameters[choice.clone()])
                    .map_err(|fault| bad_input(format!("in row {row}, {fault}")))?;
            }
        }
        Ok(())
    }
}

fn row_of<T>(table: &[T], width: usize, row: usize) -> &[T] {
    if table.len() <= width {
        table
    } else {
        &table[row * width..][..width]
    }
}

fn check_choice(weights: &[f64], names: &[String]) -> Result<(), String> {
    let range = 0.0..=1.0 + ROUNDING;
    if let Some(at) = weights.iter().position(|weight| !range.contains(weight)) {
        return Err(format!(
            "the weight {} of `{}` is not a probability",
            weights[at], names[at]
        ));
    }

    let total: f64 = weights.iter().sum();
    if !range.contains(&total) {
        let [first, last] = [&names[0], &names[names.len() - 1]];
        return Err(format!(
            "the outcomes from `{first}` to `{last}` sum to {total}, which is more than 1"
        ));
    }
    Ok(())
}

/// What is computed for each row.
#[derive(Clone, Copy)]
enum Job<'a> {
    /// The lower and the upper bound of each query, in turn.
    Bounds,
    /// The derivative by each parameter, given the factor of each lower and each upper bound.
    Gradient([&'a [f64]; 2]),
}

impl Model {
    /// The bounds of each query in each row. Evidence that is impossible in a row is an error.
    pub fn evaluate(&self, batch: &Batch) -> Result<BatchBounds, Error> {
        let pairs = self.run(batch, Job::Bounds)?;
        let side = |side: usize| pairs.iter().skip(side).step_by(2).copied().collect();
        Ok(BatchBounds {
            lower: side(0),
            upper: side(1),
        })
    }

    /// The vector-Jacobian product of [`Model::evaluate`]: for each row, the derivative by each
    /// parameter of the sum of its bounds, each times its entry in `by_lower` or `by_upper`.
    ///
    /// An outcome's probability grows at the cost of "none of the outcomes". A bound that is 0 / 0,
    /// or the logarithm of 0, adds nothing.
    pub fn gradient(
        &self,
        batch: &Batch,
        by_lower: &[f64],
        by_upper: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let width = self.queries.len();
        for factors in [by_lower, by_upper] {
            if Some(factors.len()) != width.checked_mul(batch.rows) {
                return Err(bad_input(format!(
                    "each of the {} rows needs {width} factors for each bound",
                    batch.rows
                )));
            }
            if let Some(at) = factors.iter().position(|factor| !factor.is_finite()) {
                return Err(bad_input(format!(
                    "in row {}, a bound has the factor {}",
                    at / width,
                    factors[at]
                )));
            }
        }
        self.run(batch, Job::Gradient([by_lower, by_upper]))
    }

    fn run(&self, batch: &Batch, job: Job) -> Result<Vec<f64>, Error> {
        batch.check(self)?;
        let width = match job {
            Job::Bounds => 2 * self.queries.len(),
            Job::Gradient(_) => self.parameters.len(),
        };
        let length = width.saturating_mul(batch.rows);
        // The bounds are copied once, to part the lower ones from the upper.
        let copies = if matches!(job, Job::Bounds) { 2 } else { 1 };
        let plan = Plan::new(
            self,
            batch,
            length.saturating_mul(copies * size_of::<f64>()),
        )?;

        let mut results = Vec::new();
        results.try_reserve_exact(length).map_err(|_| no_room())?;
        results.resize(length, 0.0);
        let work = |first: usize, results: &mut [f64]| {
            let rows = first..first + results.len() / width;
            match plan.lanes {
                LANES => self.run_rows::<LANES>(batch, job, rows, results),
                _ => self.run_rows::<1>(batch, job, rows, results),
            }
        };

        if length > 0 && plan.threads == 1 {
            work(0, &mut results)?;
        } else if length > 0 {
            // A pool of threads would not survive a fork, as data loaders make them.
            let share = batch.rows.div_ceil(plan.threads);
            std::thread::scope(|scope| {
                let parts = results.chunks_mut(share * width).enumerate();
                let threads: Vec<_> = parts
                    .map(|(at, part)| scope.spawn(move || work(at * share, part)))
                    .collect();
                threads
                    .into_iter()
                    .try_for_each(|thread| thread.join().expect("a pass does not panic"))
            })?;
        }
        Ok(results)
    }

    fn run_rows<const N: usize>(
        &self,
        batch: &Batch,
        job: Job,
        rows: Range<usize>,
        results: &mut [f64],
    ) -> Result<(), Error> {
        let mut passes = Passes::<N>::new(self, batch);
        let mut results = results.chunks_exact_mut(results.len() / rows.len());
        for first in rows.clone().step_by(N) {
            if batch.monitor.is_some_and(Monitor::is_interrupted) {
                return Err(limit(LimitKind::Interrupted, "interrupted"));
            }
            let count = N.min(rows.end - first);
            passes
                .forward(first..first + count)
                .map_err(|Impossible(row)| {
                    Error::NoAnswer(unlocated(format!(
                        "in row {row}, the evidence is impossible: no answer set satisfies it"
                    )))
                })?;

            if let Job::Gradient(factors) = job {
                let width = self.queries.len();
                passes.backward(count, |lane, query| {
                    factors.map(|own| own[(first + lane) * width + query])
                });
            }
            for (lane, result) in (0..count).zip(&mut results) {
                match job {
                    Job::Gradient(_) => passes.gradient(lane, result),
                    Job::Bounds => {
                        for (pair, bounds) in result.chunks_exact_mut(2).zip(passes.bounds(lane)) {
                            pair.copy_from_slice(&bounds);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// How a batch is shared out.
#[derive(Clone, Copy)]
struct Plan {
    lanes: usize,
    threads: usize,
}

impl Plan {
    /// The quickest plan that leaves room for a result of this many bytes.
    fn new(model: &Model, batch: &Batch, result_bytes: usize) -> Result<Self, Error> {
        let size = model.circuit.size();
        let lanes = if batch.rows > 1 && size <= MAX_SIZE_FOR_LANES {
            LANES
        } else {
            1
        };
        let worthwhile = size.saturating_mul(batch.rows) / WORK_PER_THREAD;
        let threads = worthwhile
            .min(batch.rows.div_ceil(lanes))
            .clamp(1, model.threads);

        let fits = |plan: &Self| {
            let passes = plan.threads * size * (plan.lanes * BYTES_PER_LANE + BYTES_PER_WIDE);
            batch
                .max_memory
                .is_none_or(|budget| passes.saturating_add(result_bytes) as u64 <= budget)
        };
        let plans = [
            Self { lanes, threads },
            Self {
                lanes: 1,
                threads: 1,
            },
        ];
        plans.into_iter().find(fits).ok_or_else(no_room)
    }
}

fn unlocated(message: String) -> Diagnostic {
    Fault::unlocated(message).locate(&Sources::default())
}

fn bad_input(message: String) -> Error {
    Error::Input(unlocated(message))
}

fn no_room() -> Error {
    limit(
        LimitKind::Memory,
        "the batch needs more memory than it may take",
    )
}

fn limit(kind: LimitKind, reason: &str) -> Error {
    Error::Limit {
        kind,
        stage: "evaluating",
        reason: reason.to_owned(),
    }
}
