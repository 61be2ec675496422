//! The exact distribution, from volumes.
//!
//! The distributions over the worlds are a simplex. Each annotation cuts it, and the part that is kept is split into
//! simplices again by halving the edges that cross the cut. A vertex is known only by its values under the rows that
//! are still to come and under the query, so simplices that agree on those are merged.

use std::collections::BTreeMap;

use crate::polytope::Polytope;
use crate::{Distribution, Error};

/// The most worlds, or classes under that measure, that can have a probability.
const MAX_VERTICES: usize = 16;
const MAX_SIMPLICES: usize = 200_000;
/// Values are kept in units of this, so that equal ones compare equal.
const UNIT: f64 = 1e-13;
/// A vertex this close to a cut lies on it.
const ON_CUT: i64 = 100;

/// The query's value, and then the rows' values with the next cut last.
type Vertex = Vec<i64>;
/// Simplices, each with its vertices in order, and their volumes.
type Pieces = BTreeMap<Vec<Vertex>, f64>;

fn too_large(what: String) -> Error {
    Error::TooLarge(format!(
        "the exact algorithm takes at most {what}; leave out `--exact` to sample"
    ))
}

pub(crate) fn distribution(
    polytope: &Polytope,
    stop: &dyn Fn() -> bool,
) -> Result<Distribution, Error> {
    let (columns, totals) = (&polytope.system.columns, &polytope.system.totals);
    if polytope.shapes[..polytope.classes].iter().sum::<f64>() > MAX_VERTICES as f64 {
        return Err(too_large(format!(
            "{MAX_VERTICES} worlds, or classes with `--measure classes`"
        )));
    }
    // A row without a slack is an equation. Row 0 is the total, which the simplex meets already.
    let slack_sign = |row: usize| {
        columns[polytope.classes..]
            .iter()
            .map(|column| column[row])
            .sum::<f64>()
    };
    let vertex = |class: usize| {
        let excess = |row: usize| {
            (columns[class][row] - totals[row]) * if slack_sign(row) > 0.0 { -1.0 } else { 1.0 }
        };
        let values = std::iter::once(f64::from(polytope.query.contains(&class)))
            .chain((1..totals.len()).rev().map(excess));
        std::iter::repeat_n(
            values
                .map(|value| (value / UNIT).round() as i64)
                .collect::<Vertex>(),
            polytope.shapes[class] as usize,
        )
    };
    let mut pieces = Pieces::from([((0..polytope.classes).flat_map(vertex).collect(), 1.0)]);
    for row in 1..totals.len() {
        pieces = cut(pieces, slack_sign(row) == 0.0, stop)?;
    }
    let values = |vertices: &[Vertex]| {
        vertices
            .iter()
            .map(|vertex| vertex[0] as f64 * UNIT)
            .collect()
    };
    Ok(Distribution::of_simplices(
        pieces
            .iter()
            .map(|(vertices, &volume)| (values(vertices), volume))
            .collect(),
    ))
}

fn height(vertex: &Vertex) -> i64 {
    vertex
        .last()
        .copied()
        .filter(|height| height.abs() > ON_CUT)
        .unwrap_or(0)
}

/// Keeps what is above the next cut, or for an equation what is on it.
fn cut(mut pieces: Pieces, is_equation: bool, stop: &dyn Fn() -> bool) -> Result<Pieces, Error> {
    // An equation that earlier ones imply holds everywhere.
    let is_equation = is_equation && pieces.keys().flatten().any(|vertex| height(vertex) != 0);
    let mut kept = Pieces::new();
    let add = |pieces: &mut Pieces, mut vertices: Vec<Vertex>, volume: f64| {
        vertices.sort_unstable();
        *pieces.entry(vertices).or_default() += volume;
        if pieces.len() > MAX_SIMPLICES {
            Err(too_large(format!("{MAX_SIMPLICES} simplices")))
        } else {
            Ok(())
        }
    };
    while !pieces.is_empty() {
        for (mut vertices, mut volume) in std::mem::take(&mut pieces) {
            if stop() {
                return Err(Error::Stopped);
            }
            let Some(above) = vertices.iter().position(|vertex| height(vertex) > 0) else {
                if vertices.iter().all(|vertex| height(vertex) == 0) {
                    vertices.iter_mut().for_each(|vertex| _ = vertex.pop());
                    add(&mut kept, vertices, volume)?;
                }
                continue;
            };
            if let Some(below) = vertices.iter().position(|vertex| height(vertex) < 0) {
                let share = height(&vertices[above]) as f64
                    / (height(&vertices[above]) - height(&vertices[below])) as f64;
                let crossing: Vertex = vertices[above]
                    .iter()
                    .zip(&vertices[below])
                    .map(|(&from, &to)| from + (share * (to - from) as f64).round() as i64)
                    .collect();
                for (replaced, part) in [(below, share), (above, 1.0 - share)] {
                    let mut half = vertices.clone();
                    half[replaced].clone_from(&crossing);
                    add(&mut pieces, half, volume * part)?;
                }
                continue;
            }
            if is_equation {
                // Only a simplex with a whole facet on the cut has any area there: its volume over its height.
                volume /= height(&vertices.remove(above)) as f64 * UNIT;
                if vertices.iter().any(|vertex| height(vertex) != 0) {
                    continue;
                }
            }
            vertices.iter_mut().for_each(|vertex| _ = vertex.pop());
            add(&mut kept, vertices, volume)?;
        }
    }
    Ok(kept)
}
