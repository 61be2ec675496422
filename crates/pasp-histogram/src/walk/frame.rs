//! Coordinates in which a walk stays on the polytope's equations, however flat they make it.
//!
//! As in the simplex method, one variable for each equation is basic and follows the others. The roomiest variables
//! are made basic, so that they seldom hold a move back.

use rustc_hash::FxHashMap;

use crate::center::center;
use crate::polytope::Polytope;

/// A free variable, and how the basic ones follow it.
pub(super) struct Axis {
    /// The variables that move, the free one first, each with its factor.
    pub moves: Vec<(usize, f64)>,
    /// About the standard deviation along this axis.
    pub scale: f64,
}

pub(crate) struct Frame {
    pub(super) polytope: Polytope,
    pub(super) center: Vec<f64>,
    pub(super) axes: Vec<Axis>,
    /// Each row whose slack is basic, with that slack.
    pub(super) loose: Vec<(usize, usize)>,
    /// Classes that differ only in the loose rows and the query.
    pub(super) groups: Vec<Vec<usize>>,
}

impl Frame {
    pub fn new(polytope: Polytope) -> Self {
        let center = center(&polytope);
        let rooms: Vec<f64> = center
            .iter()
            .zip(&polytope.shapes)
            .map(|(value, shape)| value / shape.sqrt())
            .collect();
        let mut by_room: Vec<usize> = (0..center.len()).collect();
        by_room.sort_by(|&a, &b| rooms[b].total_cmp(&rooms[a]));

        let mut tableau = polytope.system.columns.clone();
        let mut basics: Vec<Option<usize>> = vec![None; polytope.system.totals.len()];
        for variable in by_room {
            let column = tableau[variable].clone();
            let open =
                (0..column.len()).filter(|&row| basics[row].is_none() && column[row].abs() > 1e-7);
            let Some(pivot) = open.max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()))
            else {
                continue;
            };
            basics[pivot] = Some(variable);
            for other in tableau.iter_mut().filter(|other| other[pivot] != 0.0) {
                let factor = other[pivot] / column[pivot];
                other
                    .iter_mut()
                    .zip(&column)
                    .for_each(|(entry, own)| *entry -= factor * own);
                other[pivot] = factor;
            }
        }
        let axis = |variable: usize| {
            let followers = basics
                .iter()
                .zip(&tableau[variable])
                .filter_map(|(&basic, factor)| Some((basic?, -factor)));
            let moves: Vec<(usize, f64)> = std::iter::once((variable, 1.0))
                .chain(followers.filter(|(_, factor)| factor.abs() > 1e-9))
                .collect();
            Axis {
                scale: moves
                    .iter()
                    .map(|&(moved, factor)| (factor / rooms[moved]).powi(2))
                    .sum::<f64>()
                    .powf(-0.5),
                moves,
            }
        };
        let axes = (0..center.len())
            .filter(|&variable| !basics.contains(&Some(variable)))
            .map(axis)
            .collect();

        let columns = &polytope.system.columns;
        let slacks = basics
            .iter()
            .flatten()
            .filter(|&&variable| variable >= polytope.classes);
        let loose: Vec<(usize, usize)> = slacks
            .filter_map(|&slack| {
                Some((
                    columns[slack].iter().position(|&factor| factor != 0.0)?,
                    slack,
                ))
            })
            .collect();
        let tight: Vec<usize> = (0..basics.len())
            .filter(|&row| loose.iter().all(|other| other.0 != row))
            .collect();
        let mut groups: FxHashMap<Vec<bool>, Vec<usize>> = FxHashMap::default();
        (0..polytope.classes).for_each(|class| {
            groups
                .entry(
                    tight
                        .iter()
                        .map(|&row| columns[class][row] != 0.0)
                        .collect(),
                )
                .or_default()
                .push(class)
        });
        let mut groups: Vec<Vec<usize>> = groups
            .into_values()
            .filter(|group| group.len() > 1)
            .collect();
        groups.sort_unstable();
        Self {
            polytope,
            center,
            axes,
            loose,
            groups,
        }
    }

    /// The dimension of the polytope.
    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// How many steps in all dimensions at once lie between two samples.
    pub fn thinning(&self) -> usize {
        self.dimension().min(16)
    }

    /// About the arithmetic of one move along every axis.
    pub fn size(&self) -> usize {
        self.axes.iter().map(|axis| axis.moves.len()).sum::<usize>() + 8 * self.center.len()
    }
}
