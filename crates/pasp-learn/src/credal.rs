//! The EM update of Azzolini, Gentili and Riguzzi (2024, equations 4 and 5), whose expected counts are credal
//! conditional probabilities. Each is a ratio for one row, so each row takes backward passes of its own.

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_circuit::{Circuit, Evaluator};
use rayon::prelude::*;

use crate::fit::{PAPER_TOLERANCE, best};
use crate::run::Run;
use crate::{Fit, Options, inside};

/// Both bounds of each row, over the ground learnable facts.
#[derive(Clone, Debug)]
pub struct CredalModel {
    /// Circuits with two roots for each row: its upper and its lower probability. Small ones are best.
    pub shards: Vec<Circuit>,
    /// The parameter of each variable.
    pub ties: Vec<usize>,
    /// Whether the upper probability is the likelihood.
    pub targets_upper: bool,
}

struct Shard<'m> {
    circuit: &'m Circuit,
    weights: &'m [f64],
    evaluator: Evaluator<'m, Wide>,
    /// For each variable, the masses with it true and false, under the upper and under the lower bound.
    masses: Vec<[[f64; 2]; 2]>,
    counts: Vec<[f64; 2]>,
    total: f64,
}

impl Shard<'_> {
    fn expect(&mut self, model: &CredalModel, point: &[f64]) {
        let chances = |variable: usize| {
            [
                point[model.ties[variable]],
                1.0 - point[model.ties[variable]],
            ]
        };
        self.evaluator
            .forward(|variable| chances(variable).map(Wide::from));
        self.counts.fill([0.0; 2]);
        self.total = 0.0;
        let target = usize::from(!model.targets_upper);
        for (row, &weight) in self
            .weights
            .iter()
            .enumerate()
            .filter(|(_, weight)| **weight > 0.0)
        {
            let values =
                [0, 1].map(|bound| self.evaluator.value(self.circuit.roots()[2 * row + bound]));
            self.total += weight * values[target].ln();
            for (bound, value) in values.iter().enumerate() {
                // All masses are relative to the upper probability, so that none underflows.
                self.evaluator.backward(|root, _| {
                    if root == 2 * row + bound {
                        Wide::ONE.over(values[0])
                    } else {
                        Wide::ZERO
                    }
                });
                let whole = value.over(values[0]).to_f64();
                for (variable, masses) in self.masses.iter_mut().enumerate() {
                    let (chances, derivatives) =
                        (chances(variable), self.evaluator.derivatives(variable));
                    let decided = [0, 1].map(|side| chances[side] * derivatives[side].to_f64());
                    let undecided = Some(whole - decided[0] - decided[1])
                        .filter(|&rest| rest > 1e-13 * whole)
                        .unwrap_or(0.0);
                    masses[bound] = [0, 1].map(|side| decided[side] + chances[side] * undecided);
                }
            }
            for (counts, masses) in self.counts.iter_mut().zip(&self.masses) {
                for (side, count) in counts.iter_mut().enumerate() {
                    let (own, rival) = (masses[target][side], masses[1 - target][1 - side]);
                    *count += weight
                        * if own + rival > 0.0 {
                            own / (own + rival)
                        } else {
                            target as f64
                        };
                }
            }
        }
    }
}

/// Like [`fit`](crate::fit), for [`Method::EmConditional`](crate::Method::EmConditional).
pub fn fit_credal(
    model: &CredalModel,
    weightings: &[Vec<f64>],
    start: &[f64],
    options: Options,
) -> Vec<Fit> {
    let fit = |weights: &Vec<f64>| {
        let runs: Vec<Run> = options
            .starts(start, 0)
            .into_iter()
            .map(|point| iterate(model, weights, point, options))
            .collect();
        let mut fit = best(&runs, 0.0).fit.clone();
        (0..start.len())
            .filter(|&index| !fit.informed[index])
            .for_each(|index| fit.parameters[index] = start[index]);
        fit
    };
    weightings.iter().map(fit).collect()
}

fn iterate<'a>(
    model: &CredalModel,
    weights: &'a [f64],
    point: Vec<f64>,
    options: Options,
) -> Run<'a> {
    let (limits, variables, mut rest) =
        (options.limits(PAPER_TOLERANCE), model.ties.len(), weights);
    let mut counts = vec![[0.0; 2]; point.len()];
    let mut run = Run::new(weights, point, limits);
    run.fit.informed.fill(false);
    let mut shards = Vec::new();
    for circuit in &model.shards {
        let weights = rest
            .split_off(..circuit.roots().len() / 2)
            .unwrap_or_default();
        let rows = circuit
            .roots()
            .chunks(2)
            .zip(weights)
            .filter(|(_, weight)| **weight > 0.0);
        let roots: Vec<_> = rows.flat_map(|(roots, _)| roots).copied().collect();
        circuit
            .support(&roots)
            .into_iter()
            .for_each(|variable| run.fit.informed[model.ties[variable]] = true);
        let (masses, counts) = (vec![[[0.0; 2]; 2]; variables], vec![[0.0; 2]; variables]);
        shards.push(Shard {
            circuit,
            weights,
            evaluator: Evaluator::new(circuit),
            masses,
            counts,
            total: 0.0,
        });
    }
    loop {
        shards
            .par_iter_mut()
            .for_each(|shard| shard.expect(model, &run.fit.parameters));
        run.step(
            shards.iter().fold(0.0, |sum, shard| sum + shard.total),
            limits,
        );
        if run.is_over() {
            return run;
        }
        counts.fill([0.0; 2]);
        for (&parameter, [yes, no]) in shards
            .iter()
            .flat_map(|shard| model.ties.iter().zip(&shard.counts))
        {
            counts[parameter] = [counts[parameter][0] + yes, counts[parameter][1] + no];
        }
        for (parameter, &[yes, no]) in run
            .fit
            .parameters
            .iter_mut()
            .zip(&counts)
            .filter(|(_, [yes, no])| yes + no > 0.0)
        {
            *parameter = inside(yes / (yes + no));
        }
    }
}
