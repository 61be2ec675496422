//! The two classic walks, which move in all dimensions at once. Both use the frame's scales, which round the polytope.

use rand::Rng;
use rand_distr::{Exp1, StandardNormal};

use super::Walker;

/// The share of proposals that the ball's radius is tuned to have accepted.
const ACCEPTANCE: f64 = 0.3;
/// After this many rejected points the chord has shrunk to nothing.
const MAX_SHRINKS: usize = 200;

impl Walker<'_> {
    /// Draws a direction, and returns its length in the frame's scales.
    fn draw_direction(&mut self) -> f64 {
        self.scratch.fill(0.0);
        let mut squares = 0.0;
        for axis in &self.frame.axes {
            let normal: f64 = self.rng.sample(StandardNormal);
            axis.moves.iter().for_each(|&(variable, factor)| {
                self.scratch[variable] += normal * axis.scale * factor
            });
            squares += normal * normal;
        }
        squares.sqrt()
    }

    /// Moves by `length` along the direction if the log density gains more than `needed`.
    fn try_move(&mut self, length: f64, needed: f64) -> bool {
        let is_accepted = self.gain(self.scratch.iter().copied().enumerate(), length) > needed;
        if is_accepted {
            self.point
                .iter_mut()
                .zip(&self.scratch)
                .for_each(|(value, factor)| *value += length * factor);
        }
        is_accepted
    }

    /// Draws a point on a random chord by slice sampling, whose first try is accepted if the density is flat.
    pub(super) fn hit_and_run(&mut self) {
        self.draw_direction();
        let mut chord = [f64::MIN, f64::MAX];
        for (value, &factor) in self
            .point
            .iter()
            .zip(&self.scratch)
            .filter(|(_, factor)| **factor != 0.0)
        {
            chord = if factor > 0.0 {
                [chord[0].max(-value / factor), chord[1]]
            } else {
                [chord[0], chord[1].min(-value / factor)]
            };
        }
        let needed = -self.rng.sample::<f64, _>(Exp1);
        for _ in 0..MAX_SHRINKS {
            let length = chord[0] + (chord[1] - chord[0]) * self.rng.random::<f64>();
            if self.try_move(length, needed) {
                return;
            }
            chord[usize::from(length > 0.0)] = length;
        }
    }

    pub(super) fn ball(&mut self, may_adapt: bool) {
        let distance = self.radius
            * self
                .rng
                .random::<f64>()
                .powf(1.0 / self.frame.dimension() as f64);
        let (length, needed) = (
            distance / self.draw_direction(),
            -self.rng.sample::<f64, _>(Exp1),
        );
        let is_accepted = self.try_move(length, needed);
        if may_adapt {
            self.radius *= (0.1 * (f64::from(is_accepted) - ACCEPTANCE)).exp();
        }
    }
}
