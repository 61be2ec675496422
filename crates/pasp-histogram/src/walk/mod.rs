//! Random walks that keep the polytope's density.

mod exchange;
mod frame;
mod whole;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) use frame::Frame;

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

/// One walk in progress.
pub(crate) struct Walker<'f> {
    frame: &'f Frame,
    walk: Walk,
    point: Vec<f64>,
    /// A direction or a proposal.
    scratch: Vec<f64>,
    /// The ball's radius.
    radius: f64,
    rng: Xoshiro256PlusPlus,
}

impl<'f> Walker<'f> {
    pub fn new(frame: &'f Frame, walk: Walk, seed: u64) -> Self {
        let point = frame.center.clone();
        Self {
            frame,
            walk,
            scratch: vec![0.0; point.len()],
            point,
            radius: 1.0,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    /// Walks on, and returns the query's probability. While it `may_adapt`, the samples do not count.
    pub fn sample(&mut self, may_adapt: bool) -> f64 {
        match self.walk {
            Walk::Auto => {
                self.redraw_groups();
                self.exchange();
            }
            Walk::HitAndRun => (0..self.frame.thinning()).for_each(|_| self.hit_and_run()),
            Walk::Ball => (0..self.frame.thinning()).for_each(|_| self.ball(may_adapt)),
        }
        self.frame
            .polytope
            .query
            .iter()
            .map(|&class| self.point[class])
            .sum()
    }

    /// The change in the log density when each variable of `direction` moves by `length` times its factor.
    fn gain(&self, direction: impl Iterator<Item = (usize, f64)>, length: f64) -> f64 {
        let mut gain = 0.0;
        for (variable, factor) in direction {
            let (share, shape) = (
                length * factor / self.point[variable],
                self.frame.polytope.shapes[variable],
            );
            if share <= -1.0 {
                return f64::NEG_INFINITY;
            }
            if shape > 1.0 {
                gain += (shape - 1.0) * share.ln_1p();
            }
        }
        gain
    }
}
