//! The default walk's two moves, which together touch every class once.
//!
//! A step along one axis moves only a few variables, so a sweep over all axes costs about as much
//! as one step of a classic walk. Small steps mix slowly among thousands of classes, though. So the
//! classes of a group, which no tight equation tells apart, are also redrawn all at once from their
//! exact distribution given their sum. That is a Gibbs step, unless it breaks a loose inequality
//! and is rejected.

use rand::Rng;
use rand_distr::{Distribution, Gamma};

use super::Walker;
use super::frame::{LooseRow, Move};

impl Walker<'_> {
    /// A Metropolis step along each axis. Where no equation but the total binds, that moves mass
    /// between two classes.
    pub(super) fn exchange(&mut self) {
        let reach = self.config.axis_reach;

        for axis in &self.frame.axes {
            let length = axis.scale * self.rng.random_range(-reach..reach);
            if self.gain(axis.moves.iter().copied(), length) > self.draw_threshold() {
                for &Move { variable, factor } in &axis.moves {
                    self.point[variable] += length * factor;
                }
            }
        }
    }

    /// Shares out each group's mass afresh, unless that breaks a loose inequality.
    pub(super) fn redraw_groups(&mut self) {
        let frame = self.frame;
        let mut row_changes = vec![0.0; frame.polytope.system.row_count()];

        for group in &frame.groups {
            self.propose_classes(group);
            self.propose_slacks(group, &mut row_changes);

            let slacks = frame.loose_rows.iter().map(|loose| &loose.slack);
            let moved = group.iter().chain(slacks);
            if moved.clone().all(|&variable| self.proposal[variable] > 0.0) {
                for &variable in moved {
                    self.point[variable] = self.proposal[variable];
                }
            }
        }
    }

    /// Draws from the group's Dirichlet distribution, by scaling gamma variates to its mass.
    fn propose_classes(&mut self, group: &[usize]) {
        let mut mass = 0.0;
        let mut drawn = 0.0;
        for &class in group {
            let shape = self.frame.polytope.shapes[class];
            let gamma = Gamma::new(shape, 1.0).expect("a shape is at least 1");
            self.proposal[class] = gamma.sample(&mut self.rng);

            mass += self.point[class];
            drawn += self.proposal[class];
        }

        for &class in group {
            self.proposal[class] *= mass / drawn;
        }
    }

    /// Lets the slacks of the loose rows make up for the classes that were proposed.
    fn propose_slacks(&mut self, group: &[usize], row_changes: &mut [f64]) {
        let columns = &self.frame.polytope.system.columns;

        row_changes.fill(0.0);
        for &class in group {
            let change = self.proposal[class] - self.point[class];
            for (row_change, coefficient) in row_changes.iter_mut().zip(&columns[class]) {
                *row_change += coefficient * change;
            }
        }

        // A slack's coefficient is 1 or -1, so multiplying by it is dividing by it.
        for &LooseRow { row, slack } in &self.frame.loose_rows {
            self.proposal[slack] = self.point[slack] - row_changes[row] * columns[slack][row];
        }
    }
}
