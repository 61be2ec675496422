//! The observed information, from differences of exact gradients.
//!
//! Each choice is *probed*: its shares are moved a little along each coordinate, and the gradient
//! of its block is read there. Two things keep the evaluations few and small:
//!
//! - A *round* probes one choice of every block at once. Complete rows of a Bayesian network make
//!   each choice a block, and so take one round.
//! - In a factored model, a round evaluates only the pieces that depend on its choices. The others
//!   would drop out of the differences.

use rayon::prelude::*;

use super::NoIntervals;
use super::chart::{Block, Chart, Choice};
use crate::objective::Scorer;
use crate::{AnyModel, IntervalConfig, Likelihood, Options};

/// How many points go through a model at once, unless its lanes are taken by pieces.
const LANES: usize = 4;
/// Below this, a share counts as nearer to 0. It is beside 1/2, so that rounding does not decide
/// for that common estimate.
const MIDDLE: f64 = 0.500_123;

/// What the log-likelihood does around the maximum, along the coordinates of one block.
#[derive(Default)]
pub(super) struct Information {
    /// Minus the second derivatives.
    pub matrix: Vec<Vec<f64>>,
    /// The first derivatives, which are 0 unless a bound holds the coordinate.
    pub slopes: Vec<f64>,
    /// Whether each coordinate is too close to 0 to be moved down.
    pub is_at_zero: Vec<bool>,
    /// For each head in turn, unless it is at 0 or 1.
    pub excursions: Vec<Option<Excursion>>,
    /// The width of each coordinate's difference.
    widths: Vec<f64>,
}

/// A long move of one head, halfway to 0 or to 1, whichever is nearer. The other outcomes keep their
/// proportions.
#[derive(Clone, Copy)]
pub(super) struct Excursion {
    /// The share that the head is moved to.
    pub share: f64,
    /// The derivative of the log-likelihood by that share, there.
    pub slope: f64,
}

/// The information of each block of `chart`.
pub(super) fn measure(chart: &Chart, options: Options) -> Result<Vec<Information>, NoIntervals> {
    let piece_weights = match chart.problem.model {
        AnyModel::Factored(model) => model.piece_weights(chart.weights),
        AnyModel::Whole(_) => Vec::new(),
    };

    let mut rounds: Vec<Vec<Probe>> = Vec::new();
    for (number, block) in chart.blocks.iter().enumerate() {
        rounds.resize_with(rounds.len().max(block.choices.len()), Vec::new);
        for (round, choice) in rounds.iter_mut().zip(&block.choices) {
            round.push(Probe::new(number, block, choice, &options.config.intervals));
        }
    }

    let parts: Vec<Vec<(usize, Information)>> = rounds
        .into_par_iter()
        .map(|round| run_round(chart, round, &piece_weights, options))
        .collect::<Result<_, _>>()?;

    let mut wholes = Vec::from_iter(chart.blocks.iter().map(|_| Information::default()));
    for (number, part) in parts.into_iter().flatten() {
        wholes[number].append(part);
    }

    let mut scorer = Scorer::new(chart.problem.likelihood(), [chart.weights], options.config);
    scorer.evaluate([&chart.point]);
    for (whole, block) in wholes.iter_mut().zip(&chart.blocks) {
        whole.slopes = block.gradient(&scorer, 0, &chart.point);
        whole.symmetrize();
    }
    Ok(wholes)
}

/// The rows of the information that each of `probes` gives, with the number of its block.
fn run_round(
    chart: &Chart,
    mut probes: Vec<Probe>,
    piece_weights: &[f64],
    options: Options,
) -> Result<Vec<(usize, Information)>, NoIntervals> {
    let objective = chart.problem.likelihood();
    let config = options.config;

    if let AnyModel::Factored(model) = objective.model {
        let mut weights = vec![0.0; piece_weights.len()];
        for &piece in probes.iter().flat_map(|probe| &probe.choice.pieces) {
            weights[piece] = piece_weights[piece];
        }
        let rows = Likelihood::of_pieces(model, &weights, config);
        let scorer = Scorer::of_rows(objective, rows, [chart.total_weight], config);
        visit(chart, &mut probes, scorer, options)?;
    } else {
        let scorer = Scorer::new(objective, [chart.weights; LANES], config);
        visit(chart, &mut probes, scorer, options)?;
    }

    let finish = |probe: Probe| (probe.block_number, probe.into_information());
    Ok(probes.into_iter().map(finish).collect())
}

/// Reads the gradient at each stop of each of `probes`.
fn visit<const N: usize>(
    chart: &Chart,
    probes: &mut [Probe],
    mut scorer: Scorer<N>,
    options: Options,
) -> Result<(), NoIntervals> {
    let most_stops = probes.iter().map(|probe| probe.stops.len()).max();

    for first in (0..most_stops.unwrap_or(0)).step_by(N) {
        if (options.stop)() {
            return Err(NoIntervals::Stopped);
        }

        let points: [Vec<f64>; N] = std::array::from_fn(|lane| {
            let mut point = chart.point.clone();
            for probe in &*probes {
                if let Some(shares) = probe.stops.get(first + lane) {
                    probe.choice.simplex.set_shares(shares, &mut point);
                }
            }
            point
        });
        scorer.evaluate(points.each_ref().map(|point| &point[..]));

        for probe in &mut *probes {
            let remaining = probe.stops.len().saturating_sub(first);
            for (lane, point) in points.iter().enumerate().take(remaining) {
                let gradient = probe.block.gradient(&scorer, lane, point);
                probe.gradients.push(gradient);
            }
        }
    }
    Ok(())
}

/// The moves of one choice.
struct Probe<'c> {
    block_number: usize,
    block: &'c Block<'c>,
    choice: &'c Choice<'c>,
    /// The shares at which the gradient is read.
    stops: Vec<Vec<f64>>,
    /// The gradient at each stop that has been visited.
    gradients: Vec<Vec<f64>>,
    /// For each coordinate, the stops below and above the maximum.
    differences: Vec<[usize; 2]>,
    /// For each head, the stop of its excursion.
    excursions: Vec<Option<usize>>,
}

impl<'c> Probe<'c> {
    fn new(
        block_number: usize,
        block: &'c Block<'c>,
        choice: &'c Choice<'c>,
        config: &IntervalConfig,
    ) -> Self {
        let mut probe = Self {
            block_number,
            block,
            choice,
            stops: Vec::new(),
            gradients: Vec::new(),
            differences: Vec::new(),
            excursions: Vec::new(),
        };

        let mut maximum = None;
        for coordinate in &block.coordinates[choice.coordinates.clone()] {
            let stops = if coordinate.share < config.least_share {
                let below = *maximum.get_or_insert_with(|| probe.add_step(coordinate.outcome, 0.0));
                [
                    below,
                    probe.add_step(coordinate.outcome, config.forward_step),
                ]
            } else {
                // The second derivative may change as quickly as 1 over the share does.
                let step = config.central_step * coordinate.share.sqrt();
                [-step, step].map(|step| probe.add_step(coordinate.outcome, step))
            };
            probe.differences.push(stops);
        }

        for head in 0..choice.simplex.head_count() {
            let share = choice.shares[head];
            let is_inside = share.min(1.0 - share) >= config.least_share;
            let stop = is_inside.then(|| probe.add_excursion(head));
            probe.excursions.push(stop);
        }
        probe
    }

    fn add_step(&mut self, outcome: usize, step: f64) -> usize {
        let mut shares = self.choice.shares.clone();
        shares[outcome] += step;
        shares[self.choice.reference] -= step;
        self.stops.push(shares);
        self.stops.len() - 1
    }

    fn add_excursion(&mut self, head: usize) -> usize {
        let share = self.choice.shares[head];
        let target = share.midpoint(if share < MIDDLE { 0.0 } else { 1.0 });

        let others = self.choice.shares.iter();
        let mut shares = Vec::from_iter(others.map(|own| own * (1.0 - target) / (1.0 - share)));
        shares[head] = target;
        self.stops.push(shares);
        self.stops.len() - 1
    }

    /// The part of the block's information that belongs to this choice, without the slopes.
    fn into_information(self) -> Information {
        let own = self.choice.coordinates.clone();
        let coordinates = &self.block.coordinates[own.clone()];
        let mut information = Information::default();

        for (coordinate, &[below, above]) in coordinates.iter().zip(&self.differences) {
            let width =
                self.stops[above][coordinate.outcome] - self.stops[below][coordinate.outcome];
            let pairs = self.gradients[below].iter().zip(&self.gradients[above]);
            let row = pairs.map(|(below, above)| (below - above) / width);
            information.matrix.push(row.collect());
            information.widths.push(width);
            information
                .is_at_zero
                .push(self.stops[below] == self.choice.shares);
        }

        for (head, stop) in self.excursions.iter().enumerate() {
            information.excursions.push(stop.map(|stop| {
                let direction = self.block.toward_head(self.choice, head);
                let terms = self.gradients[stop][own.clone()].iter().zip(direction);
                Excursion {
                    share: self.stops[stop][head],
                    slope: terms.map(|(slope, rate)| slope * rate).sum(),
                }
            }));
        }
        information
    }
}

impl Information {
    fn append(&mut self, other: Self) {
        self.matrix.extend(other.matrix);
        self.is_at_zero.extend(other.is_at_zero);
        self.excursions.extend(other.excursions);
        self.widths.extend(other.widths);
    }

    /// Each entry was measured twice. The wider difference has the smaller rounding error.
    fn symmetrize(&mut self) {
        for row in 0..self.matrix.len() {
            for column in 0..row {
                let entry = if self.widths[row] > self.widths[column] {
                    self.matrix[row][column]
                } else {
                    self.matrix[column][row]
                };
                self.matrix[row][column] = entry;
                self.matrix[column][row] = entry;
            }
        }
    }
}
