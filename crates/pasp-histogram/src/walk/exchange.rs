//! The default walk's two moves, which together touch every class once.

use rand::Rng;
use rand_distr::{Distribution, Exp1, Gamma};

use super::Walker;

impl Walker<'_> {
    /// A Metropolis step along each axis. Where no equation but the total binds, that moves mass between two classes.
    pub(super) fn exchange(&mut self) {
        for axis in &self.frame.axes {
            let length = axis.scale * self.rng.random_range(-3.0..3.0);
            if self.gain(axis.moves.iter().copied(), length) > -self.rng.sample::<f64, _>(Exp1) {
                axis.moves
                    .iter()
                    .for_each(|&(variable, factor)| self.point[variable] += length * factor);
            }
        }
    }

    /// Shares out each group's mass afresh by its Dirichlet distribution, unless that breaks a loose inequality.
    pub(super) fn redraw_groups(&mut self) {
        let (polytope, loose) = (&self.frame.polytope, &self.frame.loose);
        let mut changes = vec![0.0; polytope.system.totals.len()];
        for group in &self.frame.groups {
            let (mut mass, mut drawn) = (0.0, 0.0);
            for &class in group {
                self.scratch[class] = Gamma::new(polytope.shapes[class], 1.0)
                    .map_or(1.0, |gamma| gamma.sample(&mut self.rng));
                (mass, drawn) = (mass + self.point[class], drawn + self.scratch[class]);
            }
            changes.fill(0.0);
            for &class in group {
                self.scratch[class] *= mass / drawn;
                let change = self.scratch[class] - self.point[class];
                changes
                    .iter_mut()
                    .zip(&polytope.system.columns[class])
                    .for_each(|(total, factor)| *total += factor * change);
            }
            loose.iter().for_each(|&(row, slack)| {
                self.scratch[slack] =
                    self.point[slack] - changes[row] * polytope.system.columns[slack][row]
            });
            let moved = || {
                group
                    .iter()
                    .copied()
                    .chain(loose.iter().map(|&(_, slack)| slack))
            };
            if moved().all(|variable| self.scratch[variable] > 0.0) {
                moved().for_each(|variable| self.point[variable] = self.scratch[variable]);
            }
        }
    }
}
