//! EM whose expected counts are credal conditional probabilities.
//!
//! The count of a fact `a` in a row `I` is `P(a | I)`, which needs the lower and upper probability
//! of `a, I` and of `not a, I`. These need no circuits of their own. Each world fixes `a`, so each
//! bound of `I` is linear in the probability `p` of `a`:
//!
//! ```text
//! bound(I) = p * by_true + (1 - p) * by_false + rest
//! ```
//!
//! The derivatives come from a backward pass, and `rest` is the mass on the paths that never look
//! at `a`. Then `bound(a, I) = p * (by_true + rest)`. A conditional is a ratio for one row, so each
//! row takes backward passes of its own.
//!
//! For example, let `U(I) = p + (1 - p) / 2` and `L(I) = p`, at `p = 1/2`. The upper `P(a | I)` is
//! `(1/2) / (1/2 + 0)`, and the upper `P(not a | I)` is `(1/4) / (1/4 + 1/2)`. The next `p` is
//! `1 / (1 + 1/3)`.

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_circuit::{Circuit, Evaluator, conditional};
use rayon::prelude::*;

use crate::em::Counts;
use crate::model::{take_rows, weighted_support};
use crate::objective::{Objective, Value};
use crate::run::{Limits, Run};
use crate::{inside, literal_weights};

/// A part of a bound that is no larger than this is rounding error.
const ROUNDING: f64 = 1e-13;

/// One of the two probabilities of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The upper probability.
    Upper,
    /// The lower probability.
    Lower,
}

impl Target {
    /// The index of this bound's root for a row of a shard.
    fn root(self, row: usize) -> usize {
        match self {
            Self::Upper => 2 * row,
            Self::Lower => 2 * row + 1,
        }
    }
}

/// Both bounds of each row, over the ground learnable facts.
#[derive(Clone, Debug)]
pub struct CredalModel {
    /// Circuits with two roots for each row: its upper and then its lower probability. Small ones
    /// are best.
    pub shards: Vec<Circuit>,
    /// The parameter of each variable.
    pub ties: Vec<usize>,
    /// Which bound is the likelihood.
    pub target: Target,
}

impl CredalModel {
    /// For each of the `parameters`, whether a bound of a row with some weight depends on it.
    pub(crate) fn informed(&self, mut weights: &[f64], parameters: usize) -> Vec<bool> {
        let mut informed = vec![false; parameters];
        for shard in &self.shards {
            let shard_weights = take_rows(&mut weights, shard.roots().len() / 2);
            for variable in weighted_support(shard, shard_weights) {
                informed[self.ties[variable]] = true;
            }
        }
        informed
    }
}

/// Iterates each of `runs`, which have one weighting, until it is over. Of `objective`, only the
/// pseudocounts are used.
pub(crate) fn maximize(
    model: &CredalModel,
    objective: Objective,
    runs: &mut [Run],
    limits: Limits,
) {
    debug_assert!(objective.consistent.is_none());

    let mut shards = Shard::all(model, runs[0].weights);
    for run in runs {
        run.poll_stop(limits);
        if !run.fit.stopped {
            iterate(model, objective, &mut shards, run, limits);
        }
    }
}

/// Alternates expectation and maximization until the run is over.
fn iterate(
    model: &CredalModel,
    objective: Objective,
    shards: &mut [Shard],
    run: &mut Run,
    limits: Limits,
) {
    // The update may lower the likelihood, so the last point need not be the best so far.
    let mut best_point = run.fit.parameters.clone();
    let mut best = Value::WORST;

    loop {
        let point = &run.fit.parameters;
        shards
            .par_iter_mut()
            .for_each(|shard| shard.evaluate(point));
        let total = shards.iter().fold(0.0, |sum, shard| sum + shard.total);
        let value = objective.value(point, total);
        if value.score > best.score {
            best = value;
            best_point.copy_from_slice(point);
        }

        run.step(value, limits);
        if run.is_over(limits) {
            break;
        }

        // This step is by far the longest, so it can be stopped between shards.
        let point = &run.fit.parameters;
        let is_complete = shards.par_iter_mut().all(|shard| {
            let may_go_on = !(limits.stop)();
            if may_go_on {
                shard.expect(point);
            }
            may_go_on
        });
        if !is_complete {
            run.fit.stopped = true;
            break;
        }

        update(model, objective, shards, run);
    }

    if run.fit.stopped && best.score > run.fit.score {
        run.fit.parameters = best_point;
        run.fit.set_value(best);
    }
}

/// Sets each parameter to its share of the expected counts of its facts.
fn update(model: &CredalModel, objective: Objective, shards: &[Shard], run: &mut Run) {
    let parameters = 0..run.fit.parameters.len();
    let mut sums = Vec::from_iter(parameters.map(|parameter| objective.pseudocounts(parameter)));
    for shard in shards {
        for (&parameter, &counts) in model.ties.iter().zip(&shard.counts) {
            sums[parameter] += counts;
        }
    }

    for (parameter, value) in run.free_parameters() {
        let counts = sums[parameter];
        if counts.total() > 0.0 {
            *value = inside(counts.when_true / counts.total());
        }
    }
}

/// One bound of a row, split by the value of a fact.
#[derive(Clone, Copy, Default)]
struct Joint {
    with_fact: f64,
    without_fact: f64,
}

/// Both bounds of a row, split by the value of a fact. They are relative to the row's upper
/// probability, so that none underflows.
#[derive(Clone, Copy, Default)]
struct Joints {
    upper: Joint,
    lower: Joint,
}

impl Joints {
    /// The `target` bound of the fact, and of its negation, given the row.
    fn conditionals(self, target: Target) -> Counts {
        let Self { upper, lower } = self;
        let given_row = |own: f64, rival: f64| match target {
            Target::Upper => conditional::upper(own.into(), rival.into()).to_f64(),
            Target::Lower => conditional::lower(own.into(), rival.into()).to_f64(),
        };
        let (own, rival) = match target {
            Target::Upper => (upper, lower),
            Target::Lower => (lower, upper),
        };

        Counts {
            when_true: given_row(own.with_fact, rival.without_fact),
            when_false: given_row(own.without_fact, rival.with_fact),
        }
    }
}

/// One circuit's part of the log-likelihood and of the expected counts.
struct Shard<'m> {
    model: &'m CredalModel,
    circuit: &'m Circuit,
    /// The weight of each of this shard's rows.
    weights: &'m [f64],
    evaluator: Evaluator<'m, Wide>,
    /// The log-likelihood.
    total: f64,
    /// For each variable, how it splits the row in hand.
    joints: Vec<Joints>,
    /// For each variable, its expected counts.
    counts: Vec<Counts>,
}

impl<'m> Shard<'m> {
    fn all(model: &'m CredalModel, mut weights: &'m [f64]) -> Vec<Self> {
        let variables = model.ties.len();

        let mut shards = Vec::with_capacity(model.shards.len());
        for circuit in &model.shards {
            debug_assert_eq!(circuit.roots().len() % 2, 0);
            shards.push(Self {
                model,
                circuit,
                weights: take_rows(&mut weights, circuit.roots().len() / 2),
                evaluator: Evaluator::new(circuit),
                total: 0.0,
                joints: vec![Joints::default(); variables],
                counts: vec![Counts::default(); variables],
            });
        }
        shards
    }

    /// Finds both bounds of each row at `point`, and the log-likelihood.
    fn evaluate(&mut self, point: &[f64]) {
        let ties = &self.model.ties;
        self.evaluator
            .forward(|variable| literal_weights(point[ties[variable]]).map(Wide::from));

        self.total = 0.0;
        for (row, &weight) in self.weights.iter().enumerate() {
            if weight > 0.0 {
                self.total += weight * self.probability(row, self.model.target).ln();
            }
        }
    }

    fn probability(&self, row: usize, bound: Target) -> Wide {
        self.evaluator.value(self.circuit.roots()[bound.root(row)])
    }

    /// Finds the expected counts at `point`, which was the last to be evaluated.
    fn expect(&mut self, point: &[f64]) {
        self.counts.fill(Counts::default());

        for (row, &weight) in self.weights.iter().enumerate() {
            if weight == 0.0 {
                continue;
            }

            self.split(row, Target::Upper, point);
            self.split(row, Target::Lower, point);
            for (counts, joints) in self.counts.iter_mut().zip(&self.joints) {
                let conditionals = joints.conditionals(self.model.target);
                counts.when_true += weight * conditionals.when_true;
                counts.when_false += weight * conditionals.when_false;
            }
        }
    }

    /// Splits one bound of `row` by the value of each variable.
    fn split(&mut self, row: usize, bound: Target, point: &[f64]) {
        let unit = self.probability(row, Target::Upper);
        let whole = self.probability(row, bound).over(unit).to_f64();
        self.evaluator.backward(|root, _| {
            if root == bound.root(row) {
                Wide::ONE.over(unit)
            } else {
                Wide::ZERO
            }
        });

        for (variable, joints) in self.joints.iter_mut().enumerate() {
            let [chance_true, chance_false] = literal_weights(point[self.model.ties[variable]]);
            let [by_true, by_false] = self.evaluator.derivatives(variable).map(Wide::to_f64);
            let seen_true = chance_true * by_true;
            let seen_false = chance_false * by_false;

            // A conditional jumps where a mass becomes 0, so rounding error must not pass for mass.
            let rest = whole - seen_true - seen_false;
            let unseen = if rest > ROUNDING * whole { rest } else { 0.0 };

            let joint = Joint {
                with_fact: seen_true + chance_true * unseen,
                without_fact: seen_false + chance_false * unseen,
            };
            match bound {
                Target::Upper => joints.upper = joint,
                Target::Lower => joints.lower = joint,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use pasp_circuit::{Builder, NodeId};

    use super::*;
    use crate::testing::{assert_near, options};
    use crate::{AnyModel, Config, Fit, Method, Model, Options, Problem};

    /// Fits a model of one row and one parameter.
    fn fit_credal(credal: &CredalModel, start: f64, options: Options) -> Fit {
        let shard = &credal.shards[0];
        let mut builder = Builder::new(1);
        let roots = builder.add_circuit(shard, |variable| variable);
        let model = AnyModel::Whole(Model {
            shards: vec![builder.finish(vec![roots[credal.target.root(0)]])],
            groundings: vec![1],
        });

        let problem = Problem {
            model: &model,
            credal: Some(credal),
            consistent: None,
            simplices: &[],
            start: &[start],
            pseudocount: 0.0,
        };
        problem.fit(&[vec![1.0]], options).remove(0)
    }

    /// One row, with `U = p + (1 - p) / 2` and `L = p`.
    fn example(target: Target) -> CredalModel {
        let mut builder = Builder::new(1);
        let half = builder.constant(0.5.into());
        let upper = builder.decision(NodeId::literals(0), [NodeId::ONE, half]);
        CredalModel {
            shards: vec![builder.finish(vec![upper, NodeId::literal(0, true)])],
            ties: vec![0],
            target,
        }
    }

    #[test]
    fn one_update_is_the_share_of_the_credal_conditionals() {
        let config = Config::default();
        let options = Options {
            max_iterations: Some(1),
            ..options(Method::EmConditional, &config)
        };

        // The lower conditionals are 2/3 for the fact and 0 for its negation.
        for (target, wanted) in [(Target::Upper, 0.75), (Target::Lower, 1.0)] {
            let fit = fit_credal(&example(target), 0.5, options);
            assert_near(fit.parameters[0], wanted, 1e-11);
        }
    }

    #[test]
    fn a_stopped_search_returns_its_best_point_and_not_its_last() {
        // With `U = p + (1 - p) / 2` and `L = 0`, both upper conditionals are 1. So the update
        // goes to 1/2 from anywhere, also from a better point.
        let mut builder = Builder::new(1);
        let half = builder.constant(0.5.into());
        let upper = builder.decision(NodeId::literals(0), [NodeId::ONE, half]);
        let model = CredalModel {
            shards: vec![builder.finish(vec![upper, NodeId::ZERO])],
            ..example(Target::Upper)
        };

        let config = Config::default();
        let iterations = AtomicUsize::new(0);
        let options = Options {
            restarts: Some(100),
            progress: &|_, _| _ = iterations.fetch_add(1, Ordering::Relaxed),
            stop: &|| iterations.load(Ordering::Relaxed) >= 2,
            ..options(Method::EmConditional, &config)
        };

        let fit = fit_credal(&model, 0.9, options);

        assert!(fit.stopped && !fit.converged);
        assert_eq!(iterations.into_inner(), 2);
        assert_eq!(fit.parameters, [0.9]);
        assert_near(fit.log_likelihood, 0.95f64.ln(), 1e-12);
    }
}
