//! The variance of each head of a block, and the heads that have none.
//!
//! The coordinates inside their bounds give the variances, by the inverse of their information.
//! Each other coordinate has a [direction](super::cholesky), which is one of three kinds:
//!
//! - *Flat*: the log-likelihood has neither slope nor curvature along it. The heads that it moves
//!   are not identified.
//! - *Held*: the coordinate is 0, and the log-likelihood falls as it grows. If it falls slowly, the
//!   heads that move along have that much more variance.
//! - *Released*: it is held here, but not at the end of some flat direction. If `q :- a, b.` never
//!   holds, `b = 0` is held only until the free `a` becomes 0.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::chart::{Block, Chart, Choice};
use super::cholesky::{Cholesky, Projection};
use super::information::Information;
use super::limits::{Bound, Spread};
use super::{NoIntervals, Precision};
use crate::{IntervalConfig, Options};

/// The greatest variance of anything between 0 and 1.
const GREATEST_VARIANCE: f64 = 0.25;
/// A slope that falls to this part of itself is gone, but for the errors of the differences.
const VANISHED: f64 = 1e-3;
/// Along a direction whose curvature is below this, the log-likelihood clearly rises.
const SADDLE_CURVATURE: f64 = -1.0;

/// What the information of a block says.
pub(super) struct Analysis {
    /// The identified heads, by their parameters, in terms of their shares.
    pub heads: Vec<(usize, Precision)>,
    pub ridges: Vec<Ridge>,
    pub is_saddle: bool,
}

/// Heads that some flat directions move together, and that are more than those.
pub(super) struct Ridge {
    /// Their parameters.
    pub heads: Vec<usize>,
    /// How many functions of them the data determines.
    pub determined: usize,
}

#[derive(Clone, Copy)]
enum Direction {
    Flat,
    Held(Bound),
    Released,
}

/// One head, as a linear function of the coordinates.
struct Head<'c> {
    choice: &'c Choice<'c>,
    outcome: usize,
    projection: Projection,
}

/// The information of a block, factored.
struct Surface<'c> {
    block: &'c Block<'c>,
    information: &'c Information,
    factor: Cholesky,
    /// That of each of the factor's remaining coordinates.
    directions: Vec<Direction>,
    config: &'c IntervalConfig,
}

impl Analysis {
    pub fn new(
        chart: &Chart,
        block: &Block,
        information: &Information,
        options: Options,
    ) -> Result<Self, NoIntervals> {
        let surface = Surface::new(chart, block, information, options)?;

        let mut outcomes = Vec::new();
        for choice in &block.choices {
            outcomes.extend((0..choice.simplex.head_count()).map(|outcome| (choice, outcome)));
        }
        let heads: Option<Vec<Head>> = outcomes
            .into_par_iter()
            .map(|(choice, outcome)| (!(options.stop)()).then(|| surface.head(choice, outcome)))
            .collect();
        let heads = heads.ok_or(NoIntervals::Stopped)?;

        let movements = surface.movements(&heads);
        let mut is_identified = vec![true; heads.len()];
        for &head in movements.iter().flatten() {
            is_identified[head] = false;
        }

        let identified = (0..heads.len()).filter(|&head| is_identified[head]);
        let precision = |head: usize| surface.precision(&heads[head], head);
        Ok(Self {
            heads: Vec::from_iter(identified.map(|own| (heads[own].parameter(), precision(own)))),
            ridges: ridges(&heads, &movements),
            is_saddle: surface.is_saddle(),
        })
    }
}

impl Head<'_> {
    fn parameter(&self) -> usize {
        self.choice.simplex.parameters.start + self.outcome
    }

    fn share(&self) -> f64 {
        self.choice.shares[self.outcome]
    }
}

impl<'c> Surface<'c> {
    fn new(
        chart: &Chart,
        block: &'c Block<'c>,
        information: &'c Information,
        options: Options<'c>,
    ) -> Result<Self, NoIntervals> {
        let config = &options.config.intervals;
        let least = config.least_curvature * chart.total_weight.min(1.0);
        let least = least.max(config.rounding * chart.total_weight);

        // A slope or a curvature below its threshold counts as none.
        let mut thresholds = Vec::new();
        let mut pivot_thresholds = Vec::new();
        let mut is_bounded = information.is_at_zero.clone();
        for (own, coordinate) in block.coordinates.iter().enumerate() {
            let curvature = information.matrix[own][own];
            let threshold = least.max(config.flat_share * curvature);
            // A step of Newton's method would pass the bound that the search is still approaching.
            is_bounded[own] |= -information.slopes[own] > least.max(coordinate.share * curvature);

            thresholds.push(threshold);
            pivot_thresholds.push(if is_bounded[own] {
                f64::INFINITY
            } else {
                threshold
            });
        }

        let mut surface = Self {
            block,
            information,
            factor: Cholesky::new(&information.matrix, &pivot_thresholds, options.stop)?,
            directions: Vec::new(),
            config,
        };
        let remaining = surface.factor.remaining.iter().copied();
        let inner = Vec::from_iter(remaining.clone().filter(|&own| !is_bounded[own]));
        let direction = |own: usize| match is_bounded[own] {
            true => surface.direction_from_bound(own, thresholds[own], &inner),
            false => Direction::Flat,
        };
        surface.directions = remaining.map(direction).collect();
        Ok(surface)
    }

    fn residual(&self, row: usize, column: usize) -> f64 {
        self.factor.residual(&self.information.matrix, row, column)
    }

    /// The kind of a coordinate at 0, given the `flat` ones inside.
    fn direction_from_bound(&self, own: usize, threshold: f64, flat: &[usize]) -> Direction {
        let descent = (-self.information.slopes[own]).max(0.0);
        let curvature = self.residual(own, own);
        if descent <= threshold && curvature <= threshold {
            return Direction::Flat;
        }

        let mut loss = 0.0;
        for &other in flat {
            let rate = self.residual(own, other);
            let coordinate = self.block.coordinates[other];
            loss += (rate * coordinate.share).max(-rate * coordinate.room);
        }
        if loss > threshold && descent - loss <= VANISHED * descent {
            return Direction::Released;
        }
        Direction::Held(Bound::new((descent - loss).max(0.0), curvature))
    }

    fn is_saddle(&self) -> bool {
        let mut directions = self.factor.remaining.iter().zip(&self.directions);
        directions.any(|(&own, direction)| {
            let noise = VANISHED * self.information.matrix[own][own].abs();
            matches!(direction, Direction::Flat)
                && self.residual(own, own) + noise < SADDLE_CURVATURE
        })
    }

    fn head(&self, choice: &'c Choice<'c>, outcome: usize) -> Head<'c> {
        let mut coefficients = vec![0.0; self.block.coordinates.len()];
        for own in choice.coordinates.clone() {
            if outcome == choice.reference {
                coefficients[own] = -1.0;
            } else if outcome == self.block.coordinates[own].outcome {
                coefficients[own] = 1.0;
            }
        }

        let mut projection = self.factor.project(&coefficients);
        // Nothing is known of how the other coordinates follow, where one is released.
        for (place, direction) in self.directions.iter().enumerate() {
            if matches!(direction, Direction::Released) {
                projection.loadings[place] = coefficients[self.factor.remaining[place]];
            }
        }
        Head {
            choice,
            outcome,
            projection,
        }
    }

    /// For each direction that is not held, the `heads` that it moves.
    fn movements(&self, heads: &[Head]) -> Vec<Vec<usize>> {
        let mut movements = Vec::new();
        for (place, direction) in self.directions.iter().enumerate() {
            if matches!(direction, Direction::Held(_)) {
                continue;
            }

            // No head can move by more than 1.
            let loading = |head: &Head| head.projection.loadings[place].abs();
            let greatest = heads.iter().map(loading).fold(0.0, f64::max);
            let is_moved = |&head: &usize| {
                let variance = heads[head].projection.variance.min(GREATEST_VARIANCE);
                loading(&heads[head]) > greatest * self.config.flat_movement * variance.sqrt()
            };
            movements.push((0..heads.len()).filter(is_moved).collect());
        }
        movements
    }

    /// That of the head with this `number` in the block, which is identified.
    fn precision(&self, head: &Head, number: usize) -> Precision {
        let Projection { variance, loadings } = &head.projection;
        let mut added = 0.0;
        let mut reach: f64 = 0.0;

        for (place, direction) in self.directions.iter().enumerate() {
            let Direction::Held(bound) = direction else {
                continue;
            };
            let is_own = head
                .choice
                .coordinates
                .contains(&self.factor.remaining[place]);
            if *variance == 0.0 && loadings[place] != 0.0 {
                reach = reach.max(bound.reach());
            }

            // An outcome that was never seen adds nothing to the variance of the others' counts.
            let in_proportion = if is_own { -head.share() } else { 0.0 };
            let loading = loadings[place] - bound.firmness() * in_proportion;
            let term = loading * loading * bound.variance().min(GREATEST_VARIANCE);
            if term > self.config.notable_variance * variance {
                added += term;
            }
        }

        if *variance == 0.0 {
            let is_largest = head.outcome == head.choice.reference;
            return Precision::at_bound(head.share(), reach, is_largest);
        }
        let spread = Spread {
            share: head.share(),
            variance: variance + added,
            own_curvature: self.own_curvature(head),
            excursion: self.information.excursions[number],
        };
        spread.precision()
    }

    /// The curvature toward a head, while the other outcomes keep their proportions.
    fn own_curvature(&self, head: &Head) -> f64 {
        let own = head.choice.coordinates.clone();
        let rates = self.block.toward_head(head.choice, head.outcome);

        let mut curvature = 0.0;
        for (row, row_rate) in self.information.matrix[own.clone()].iter().zip(&rates) {
            for (entry, column_rate) in row[own.clone()].iter().zip(&rates) {
                curvature += row_rate * entry * column_rate;
            }
        }
        curvature
    }
}

/// Joins the `movements` that share a head.
fn ridges(heads: &[Head], movements: &[Vec<usize>]) -> Vec<Ridge> {
    let mut connected = UnionFind::new(heads.len());
    for moved in movements {
        for &head in moved {
            connected.union(moved[0], head);
        }
    }

    let labels = connected.into_labeling();
    let mut members = vec![Vec::new(); heads.len()];
    for (head, &label) in heads.iter().zip(&labels) {
        members[label].push(head.parameter());
    }
    let mut direction_counts = vec![0; heads.len()];
    for &head in movements.iter().filter_map(|moved| moved.first()) {
        direction_counts[labels[head]] += 1;
    }

    let mut ridges = Vec::new();
    for (heads, directions) in members.into_iter().zip(direction_counts) {
        if 0 < directions && directions < heads.len() {
            let determined = heads.len() - directions;
            ridges.push(Ridge { heads, determined });
        }
    }
    ridges
}
