//! Coordinates around the maximum, and the blocks that they fall into.
//!
//! The largest outcome of each choice is its *reference*. Each other outcome is a *coordinate*,
//! which takes from the reference as it grows. Unlike the parameters, these stay regular where an
//! outcome has no share, and that is their only bound nearby.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use crate::objective::Scorer;
use crate::{AnyModel, Fit, MARGIN, Problem, Simplex};

/// The neighbourhood of a maximum.
pub(super) struct Chart<'a> {
    pub problem: &'a Problem<'a>,
    /// The weight of each row.
    pub weights: &'a [f64],
    pub total_weight: f64,
    /// The parameters at the maximum. Every outcome has some share.
    pub point: Vec<f64>,
    /// The choices that the data bears on.
    pub blocks: Vec<Block<'a>>,
}

/// Choices that share no term of the log-likelihood with any others.
#[derive(Default)]
pub(super) struct Block<'a> {
    pub choices: Vec<Choice<'a>>,
    pub coordinates: Vec<Coordinate>,
}

/// A simplex at the maximum.
pub(super) struct Choice<'a> {
    pub simplex: &'a Simplex,
    pub shares: Vec<f64>,
    pub reference: usize,
    /// Its coordinates among those of its block.
    pub coordinates: Range<usize>,
    /// The pieces that depend on it, if the model is factored.
    pub pieces: Vec<usize>,
}

/// An outcome that is no reference.
#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    /// Its place among the outcomes of its choice.
    pub outcome: usize,
    pub share: f64,
    /// The share of its reference, by which it can grow at most.
    pub room: f64,
}

impl<'a> Chart<'a> {
    pub fn new(problem: &'a Problem<'a>, summit: &Fit, weights: &'a [f64]) -> Self {
        let Connections { labels, pieces } = Connections::of(problem, weights);
        let mut point = summit.parameters.clone();
        let mut blocks = Vec::from_iter(problem.simplices.iter().map(|_| Block::default()));

        for ((simplex, label), pieces) in problem.simplices.iter().zip(labels).zip(pieces) {
            if summit.informed[simplex.parameters.clone()].contains(&true) {
                let mut shares = simplex.shares(&point);
                for share in &mut shares {
                    *share = share.max(MARGIN);
                }
                simplex.set_shares(&shares, &mut point);
                blocks[label].add(simplex, shares, pieces);
            }
        }
        blocks.retain(|block| !block.choices.is_empty());

        Self {
            problem,
            weights,
            total_weight: weights.iter().sum(),
            point,
            blocks,
        }
    }
}

impl<'a> Block<'a> {
    fn add(&mut self, simplex: &'a Simplex, shares: Vec<f64>, pieces: Vec<usize>) {
        let outcomes = 0..shares.len();
        let largest = outcomes
            .clone()
            .max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        let reference = largest.expect("a choice has outcomes");

        let first = self.coordinates.len();
        for outcome in outcomes.filter(|&outcome| outcome != reference) {
            self.coordinates.push(Coordinate {
                outcome,
                share: shares[outcome],
                room: shares[reference],
            });
        }
        self.choices.push(Choice {
            simplex,
            shares,
            reference,
            coordinates: first..self.coordinates.len(),
            pieces,
        });
    }

    /// The rate of each coordinate of `choice` as `head` grows, while the other outcomes keep their
    /// proportions.
    pub fn toward_head(&self, choice: &Choice, head: usize) -> Vec<f64> {
        let rate = |coordinate: &Coordinate| match coordinate.outcome == head {
            true => 1.0,
            false => -coordinate.share / (1.0 - choice.shares[head]),
        };
        let coordinates = &self.coordinates[choice.coordinates.clone()];
        coordinates.iter().map(rate).collect()
    }

    /// The slope along each coordinate at `point`, which `scorer` has just evaluated in `lane`.
    pub fn gradient<const N: usize>(
        &self,
        scorer: &Scorer<N>,
        lane: usize,
        point: &[f64],
    ) -> Vec<f64> {
        let slope = |parameter: usize| scorer.slope(lane, parameter, point[parameter]);
        let mut gradient = Vec::with_capacity(self.coordinates.len());
        let mut slopes = Vec::new();

        for choice in &self.choices {
            slopes.resize(choice.shares.len(), 0.0);
            choice.simplex.share_slopes(point, slope, &mut slopes);
            for coordinate in &self.coordinates[choice.coordinates.clone()] {
                gradient.push(slopes[coordinate.outcome] - slopes[choice.reference]);
            }
        }
        gradient
    }
}

/// How the terms of the log-likelihood connect the simplices.
struct Connections {
    /// For each simplex, one that stands for all that it is connected with.
    labels: Vec<usize>,
    /// For each simplex, the pieces with some weight that depend on it.
    pieces: Vec<Vec<usize>>,
}

impl Connections {
    fn of(problem: &Problem, weights: &[f64]) -> Self {
        let count = problem.simplices.len();
        let mut pieces = vec![Vec::new(); count];
        let AnyModel::Factored(model) = problem.model else {
            let labels = vec![0; count];
            return Self { labels, pieces };
        };

        let mut simplex_of = vec![0; problem.start.len()];
        for (index, simplex) in problem.simplices.iter().enumerate() {
            simplex_of[simplex.parameters.clone()].fill(index);
        }

        let mut connected = UnionFind::new(count);
        let piece_weights = model.piece_weights(weights);
        model.for_groups_of_pieces(
            |parameter| simplex_of[parameter],
            |piece, simplices| {
                if piece_weights[piece] > 0.0 {
                    for &simplex in simplices {
                        pieces[simplex].push(piece);
                        connected.union(simplices[0], simplex);
                    }
                }
            },
        );

        if let Some(consistent) = problem.consistent {
            let informed = consistent.informed(&[1.0]);
            let mut first = None;
            for (&simplex, _) in simplex_of.iter().zip(informed).filter(|&(_, own)| own) {
                connected.union(*first.get_or_insert(simplex), simplex);
            }
        }

        let labels = connected.into_labeling();
        Self { labels, pieces }
    }
}
