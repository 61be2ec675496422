//! Random walks that keep the polytope's density.
//!
//! Every move stays on the equations, since it follows the axes of a [`Frame`], and keeps every
//! variable positive. Most are Metropolis steps: a symmetric proposal is accepted with the ratio of
//! the densities, that is, if the log density gains more than the logarithm of a uniform number.

mod classic;
mod exchange;
mod frame;

use rand::{Rng, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Config;
pub(crate) use frame::Frame;
use frame::Move;

/// A random walk through the distributions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Walk {
    /// Moves mass between a few classes at a time, and redraws groups of classes whole.
    #[default]
    Auto,
    /// Draws a direction, and then a point on the chord in that direction.
    HitAndRun,
    /// Draws a point in a ball around the present one.
    Ball,
}

impl Walk {
    /// How many steps lie between two samples. A classic walk moves along one line in each.
    pub(crate) fn steps_per_sample(self, frame: &Frame, config: &Config) -> usize {
        match self {
            Self::Auto => 1,
            Self::HitAndRun | Self::Ball => frame.dimension().min(config.max_thinning),
        }
    }
}

/// What a sample is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    /// The walk may adapt. That disturbs its density, so the sample must not count.
    Tuning,
    Sampling,
}

/// One walk in progress.
pub(crate) struct Walker<'f> {
    frame: &'f Frame,
    config: &'f Config,
    walk: Walk,
    point: Vec<f64>,
    /// The direction of a classic walk's step.
    direction: Vec<f64>,
    /// The proposed values of the variables that a redraw changes.
    proposal: Vec<f64>,
    /// The ball's radius.
    radius: f64,
    rng: Xoshiro256PlusPlus,
}

impl<'f> Walker<'f> {
    /// A walk from the center.
    pub fn new(frame: &'f Frame, walk: Walk, seed: u64, config: &'f Config) -> Self {
        let variables = frame.center.len();
        Self {
            frame,
            config,
            walk,
            point: frame.center.clone(),
            direction: vec![0.0; variables],
            proposal: vec![0.0; variables],
            radius: 1.0,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    /// Walks on, and returns the query's probability.
    pub fn sample(&mut self, phase: Phase) -> f64 {
        for _ in 0..self.walk.steps_per_sample(self.frame, self.config) {
            match self.walk {
                Walk::Auto => {
                    self.redraw_groups();
                    self.exchange();
                }
                Walk::HitAndRun => self.hit_and_run(),
                Walk::Ball => self.ball(phase),
            }
        }

        let query = &self.frame.polytope.query;
        query.iter().map(|&class| self.point[class]).sum()
    }

    /// Draws the gain that a move must beat: the logarithm of a uniform number.
    fn draw_threshold(&mut self) -> f64 {
        -self.rng.sample::<f64, _>(Exp1)
    }

    /// The change in the log density from making `moves` by `length`, which is minus infinity if
    /// that leaves the polytope.
    fn gain(&self, moves: impl Iterator<Item = Move>, length: f64) -> f64 {
        let mut gain = 0.0;
        for Move { variable, factor } in moves {
            let growth = length * factor / self.point[variable];
            if growth <= -1.0 {
                return f64::NEG_INFINITY;
            }

            let shape = self.frame.polytope.shapes[variable];
            if shape > 1.0 {
                gain += (shape - 1.0) * growth.ln_1p();
            }
        }
        gain
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{A, B, C, annotated, both, polytope};

    #[test]
    fn every_walk_moves_and_stays_inside_a_flat_polytope() {
        let facts = [
            annotated(A, 0.5, 0.5),
            annotated(both(A, B), 0.1, 0.3),
            annotated(C, 0.6, 1.0),
        ];
        let config = Config::default();
        let frame = Frame::new(polytope(&facts, &B, 4), &config);

        for walk in [Walk::Auto, Walk::HitAndRun, Walk::Ball] {
            let mut walker = Walker::new(&frame, walk, 0, &config);
            for _ in 0..1000 {
                walker.sample(Phase::Sampling);

                assert!(walker.point.iter().all(|&value| value > 0.0));
                assert!(frame.polytope.system.is_met_by(&walker.point, 1e-9));
            }
            assert_ne!(walker.point, frame.center);
        }
    }
}
