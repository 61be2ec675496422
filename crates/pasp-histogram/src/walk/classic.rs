//! The two classic walks, hit-and-run and the ball walk, which move in all dimensions at once.
//!
//! Both mix slowly in a long, thin body. So they measure each axis in the frame's scale, which
//! rounds the polytope.

use rand::Rng;
use rand_distr::StandardNormal;

use super::frame::Move;
use super::{Phase, Walker};

/// The lengths of the moves along a direction that stay in the polytope.
struct Chord {
    back: f64,
    ahead: f64,
}

impl Walker<'_> {
    /// Draws a point on a random chord by slice sampling (Neal, 2003).
    ///
    /// The chord shrinks toward the present point after each rejection. If the density is flat, the
    /// first try is accepted, and this is plain hit-and-run.
    pub(super) fn hit_and_run(&mut self) {
        self.draw_direction();
        let Chord {
            mut back,
            mut ahead,
        } = self.chord();
        let threshold = self.draw_threshold();

        for _ in 0..self.config.max_shrinks {
            let length = back + (ahead - back) * self.rng.random::<f64>();
            if self.try_move(length, threshold) {
                return;
            }

            if length > 0.0 {
                ahead = length;
            } else {
                back = length;
            }
        }
    }

    /// A Metropolis step to a uniform point in a ball around the present one.
    pub(super) fn ball(&mut self, phase: Phase) {
        // The volume within a distance grows with the distance to the power of the dimension.
        let exponent = 1.0 / self.frame.dimension() as f64;
        let distance = self.radius * self.rng.random::<f64>().powf(exponent);
        let length = distance / self.draw_direction();
        let threshold = self.draw_threshold();

        let is_accepted = self.try_move(length, threshold);

        if phase == Phase::Tuning {
            let surplus = f64::from(is_accepted) - self.config.ball_acceptance;
            self.radius *= (self.config.ball_adaptation * surplus).exp();
        }
    }

    /// Draws a direction, and returns its length in the frame's scales.
    fn draw_direction(&mut self) -> f64 {
        self.direction.fill(0.0);

        let mut squares = 0.0;
        for axis in &self.frame.axes {
            let normal: f64 = self.rng.sample(StandardNormal);
            for &Move { variable, factor } in &axis.moves {
                self.direction[variable] += normal * axis.scale * factor;
            }
            squares += normal * normal;
        }
        squares.sqrt()
    }

    /// The chord through the present point along the direction.
    fn chord(&self) -> Chord {
        let mut back = f64::MIN;
        let mut ahead = f64::MAX;
        for (value, &factor) in self.point.iter().zip(&self.direction) {
            if factor > 0.0 {
                back = back.max(-value / factor);
            } else if factor < 0.0 {
                ahead = ahead.min(-value / factor);
            }
        }
        Chord { back, ahead }
    }

    /// Moves by `length` along the direction if the log density gains more than `threshold`.
    fn try_move(&mut self, length: f64, threshold: f64) -> bool {
        let factors = self.direction.iter().enumerate();
        let moves = factors.map(|(variable, &factor)| Move { variable, factor });

        let is_accepted = self.gain(moves, length) > threshold;
        if is_accepted {
            for (value, factor) in self.point.iter_mut().zip(&self.direction) {
                *value += length * factor;
            }
        }
        is_accepted
    }
}
