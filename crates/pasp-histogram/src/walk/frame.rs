//! Coordinates in which a walk stays on the polytope's equations, however flat they make it.
//!
//! As in the simplex method, one variable for each independent equation is *basic* and follows the
//! others. Each other variable gives an axis. With only `x + y + z = 1` and `x` basic, the axes are
//! `(-1, 1, 0)` and `(-1, 0, 1)`. An orthonormal basis would do too, but each of its vectors would
//! move every variable.
//!
//! A variable's *room* is about its standard deviation. The roomiest variables are made basic, so
//! that they seldom hold a move back. An inequality whose slack is among them is *loose*.

use rustc_hash::FxHashMap;

use crate::Config;
use crate::center::center;
use crate::polytope::Polytope;

/// A smaller entry of the tableau is no pivot.
const LEAST_PIVOT: f64 = 1e-7;
/// A smaller entry of the tableau is rounding error.
const LEAST_FACTOR: f64 = 1e-9;
/// About the arithmetic that a step spends on each variable, apart from its moves.
const VARIABLE_COST: usize = 8;

/// How far a variable moves for each unit of a step.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub variable: usize,
    pub factor: f64,
}

/// A free variable, and how the basic ones follow it.
pub(super) struct Axis {
    /// The variables that move, the free one first.
    pub moves: Vec<Move>,
    /// About the standard deviation along this axis.
    pub scale: f64,
}

/// A row whose slack is basic.
#[derive(Clone, Copy)]
pub(super) struct LooseRow {
    pub row: usize,
    pub slack: usize,
}

/// A polytope, with all that the walks through it share.
pub(crate) struct Frame {
    pub(super) polytope: Polytope,
    pub(super) center: Vec<f64>,
    pub(super) axes: Vec<Axis>,
    pub(super) loose_rows: Vec<LooseRow>,
    /// Classes that differ only in the loose rows and the query.
    pub(super) groups: Vec<Vec<usize>>,
}

impl Frame {
    pub fn new(polytope: Polytope, config: &Config) -> Self {
        let center = center(&polytope, config);

        // A gamma variate's standard deviation is its mean over the root of its shape.
        let room = |(value, shape): (&f64, &f64)| value / shape.sqrt();
        let rooms = Vec::from_iter(center.iter().zip(&polytope.shapes).map(room));
        let mut by_room = Vec::from_iter(0..center.len());
        by_room.sort_by(|&a, &b| rooms[b].total_cmp(&rooms[a]));

        let mut tableau = Tableau::of(&polytope);
        for variable in by_room {
            tableau.try_to_make_basic(variable);
        }

        let free = (0..center.len()).filter(|&at| !tableau.basics.contains(&Some(at)));
        let axes = free.map(|at| tableau.axis(at, &rooms)).collect();
        let loose_rows = loose_rows(&polytope, &tableau);
        let groups = groups(&polytope, &loose_rows);

        Self {
            polytope,
            center,
            axes,
            loose_rows,
            groups,
        }
    }

    /// The dimension of the polytope.
    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// About the arithmetic of one step of any walk.
    pub fn step_cost(&self) -> usize {
        let moves: usize = self.axes.iter().map(|axis| axis.moves.len()).sum();
        moves + VARIABLE_COST * self.center.len()
    }
}

/// The equations, solved for the basic variables.
struct Tableau {
    /// Each variable's column, as a combination of those of the basic variables.
    columns: Vec<Vec<f64>>,
    /// The basic variable of each row. A row that depends on others never gets one.
    basics: Vec<Option<usize>>,
}

impl Tableau {
    fn of(polytope: &Polytope) -> Self {
        Self {
            columns: polytope.system.columns.clone(),
            basics: vec![None; polytope.system.row_count()],
        }
    }

    /// Pivots on `variable`, unless its column depends on those that are basic already.
    fn try_to_make_basic(&mut self, variable: usize) {
        let entering = self.columns[variable].clone();
        let size = |row: usize| entering[row].abs();
        let largest = (0..entering.len())
            .filter(|&row| self.basics[row].is_none() && size(row) > LEAST_PIVOT)
            .max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let Some(pivot) = largest else {
            return;
        };

        self.basics[pivot] = Some(variable);
        for column in &mut self.columns {
            if column[pivot] == 0.0 {
                continue;
            }

            let factor = column[pivot] / entering[pivot];
            for (entry, own) in column.iter_mut().zip(&entering) {
                *entry -= factor * own;
            }
            column[pivot] = factor;
        }
    }

    /// The axis of a variable that is not basic.
    fn axis(&self, free: usize, rooms: &[f64]) -> Axis {
        let mut moves = vec![Move {
            variable: free,
            factor: 1.0,
        }];
        for (&basic, &entry) in self.basics.iter().zip(&self.columns[free]) {
            if let Some(variable) = basic
                && entry.abs() > LEAST_FACTOR
            {
                moves.push(Move {
                    variable,
                    factor: -entry,
                });
            }
        }

        // The curvatures of the log density add up, and each is 1 over the square of a room.
        let curvature = |own: &Move| (own.factor / rooms[own.variable]).powi(2);
        let scale = moves.iter().map(curvature).sum::<f64>().powf(-0.5);
        Axis { moves, scale }
    }
}

fn loose_rows(polytope: &Polytope, tableau: &Tableau) -> Vec<LooseRow> {
    let mut loose_rows = Vec::new();
    for &variable in tableau.basics.iter().flatten() {
        if variable >= polytope.class_count {
            let column = &polytope.system.columns[variable];
            let row = column.iter().position(|&coefficient| coefficient != 0.0);
            loose_rows.push(LooseRow {
                row: row.expect("a slack belongs to a row"),
                slack: variable,
            });
        }
    }
    loose_rows
}

/// The sets of several classes that agree on every row that is not loose.
fn groups(polytope: &Polytope, loose_rows: &[LooseRow]) -> Vec<Vec<usize>> {
    let is_tight = |row: &usize| loose_rows.iter().all(|loose| loose.row != *row);
    let tight_rows = Vec::from_iter((0..polytope.system.row_count()).filter(is_tight));

    let mut by_truths: FxHashMap<Vec<bool>, Vec<usize>> = FxHashMap::default();
    for class in 0..polytope.class_count {
        let column = &polytope.system.columns[class];
        let truths = tight_rows.iter().map(|&row| column[row] != 0.0);
        by_truths.entry(truths.collect()).or_default().push(class);
    }

    let mut groups = Vec::from_iter(by_truths.into_values());
    groups.retain(|group| group.len() > 1);
    groups.sort_unstable();
    groups
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{A, B, annotated, polytope};

    #[test]
    fn a_repeated_equation_takes_one_dimension_and_splits_the_groups() {
        let facts = [annotated(A, 0.3, 0.3), annotated(A, 0.3, 0.3)];

        let frame = Frame::new(polytope(&facts, &B, 2), &Config::default());

        assert_eq!(frame.dimension(), 2);
        assert_eq!(frame.groups, [[0, 1], [2, 3]]);
    }

    #[test]
    fn an_interval_far_from_the_mass_is_loose() {
        let facts = [annotated(A, 0.1, 0.9)];

        let frame = Frame::new(polytope(&facts, &B, 10), &Config::default());

        assert_eq!(frame.dimension(), 3);
        assert_eq!(frame.loose_rows.len(), 2);
        assert_eq!(frame.groups, [[0, 1, 2, 3]]);
    }
}
