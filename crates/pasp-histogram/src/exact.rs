//! The exact distribution, from volumes.
//!
//! The distributions over the worlds are a simplex, with a vertex for each world. Each annotation
//! cuts it by a hyperplane. A simplex with an edge across the cut is split at the crossing point
//! into two, whose volumes are in the ratio of the edge's parts. This goes on until no simplex
//! crosses, and those on the wrong side are dropped. So the pieces always tile the part that
//! satisfies the annotations so far, and no determinant is ever needed.
//!
//! A vertex is known only by its values under the query and under the cuts that are still to come.
//! Simplices that agree on those are merged.
//!
//! For example, one atom `a` has a segment from `P(a) = 0` to 1. The cut `a : [0.25, 1]` splits it
//! into parts with volumes 1/4 and 3/4, and keeps the second.

use std::collections::BTreeMap;

use crate::distribution::Simplex;
use crate::polytope::Polytope;
use crate::{Config, Distribution, Error};

/// Values are kept in units of this, so that equal ones compare equal.
const UNIT: f64 = 1e-13;
/// A vertex within this many units of a cut lies on it.
const ON_CUT: i64 = 100;

/// The exact distribution of the query's probability.
pub(crate) fn distribution(
    polytope: &Polytope,
    config: &Config,
    stop: &dyn Fn() -> bool,
) -> Result<Distribution, Error> {
    let shapes = &polytope.shapes[..polytope.class_count];
    if shapes.iter().sum::<f64>() > config.max_vertices as f64 {
        return Err(Error::TooManyVertices(config.max_vertices));
    }

    // The first row is the total, which the simplex meets already.
    let rows = 1..polytope.system.row_count();
    let cuts = Vec::from_iter(rows.map(|row| Cut::of(polytope, row)));

    let mut whole = Vec::new();
    for (class, &worlds) in shapes.iter().enumerate() {
        let vertex = Vertex::of(polytope, class, &cuts);
        whole.extend(std::iter::repeat_n(vertex, worlds as usize));
    }

    let mut pieces = Pieces::new(config);
    pieces.volumes.insert(whole, 1.0);
    for cut in &cuts {
        pieces = pieces.cut(cut.keeps, stop)?;
    }

    let mut simplices = Vec::with_capacity(pieces.volumes.len());
    for (vertices, volume) in pieces.volumes {
        let values = vertices.iter().map(|vertex| vertex.query as f64 * UNIT);
        simplices.push(Simplex {
            values: values.collect(),
            volume,
        });
    }
    Ok(Distribution::of_simplices(simplices))
}

/// What a cut keeps.
#[derive(Clone, Copy, PartialEq)]
enum Keeps {
    HalfSpace,
    Hyperplane,
}

/// One equation of the polytope, without its slack.
struct Cut {
    row: usize,
    keeps: Keeps,
    /// 1 or -1, so that the kept side has positive heights.
    sign: f64,
}

impl Cut {
    fn of(polytope: &Polytope, row: usize) -> Self {
        let slacks = &polytope.system.columns[polytope.class_count..];
        let slack = slacks.iter().find(|column| column[row] != 0.0);

        let (keeps, sign) = match slack {
            Some(column) => (Keeps::HalfSpace, -column[row]),
            None => (Keeps::Hyperplane, 1.0),
        };
        Self { row, keeps, sign }
    }
}

/// A distribution over the worlds, as far as it still matters. Values are in units.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Vertex {
    /// The query's probability.
    query: i64,
    /// The height above each cut that is still to come, with the next one last.
    heights: Vec<i64>,
}

impl Vertex {
    /// The distribution with all its mass on a world of `class`.
    fn of(polytope: &Polytope, class: usize, cuts: &[Cut]) -> Self {
        let system = &polytope.system;
        let in_units = |value: f64| (value / UNIT).round() as i64;
        let height = |cut: &Cut| {
            in_units((system.columns[class][cut.row] - system.totals[cut.row]) * cut.sign)
        };

        Self {
            query: in_units(f64::from(polytope.query.contains(&class))),
            heights: cuts.iter().rev().map(height).collect(),
        }
    }

    /// The height above the next cut.
    fn height(&self) -> i64 {
        let &height = self.heights.last().expect("a cut is still to come");
        if height.abs() > ON_CUT { height } else { 0 }
    }

    fn is_on_cut(&self) -> bool {
        self.height() == 0
    }

    /// The point at `share` of the way to `other`.
    fn toward(&self, other: &Self, share: f64) -> Self {
        let between = |from: i64, to: i64| from + (share * (to - from) as f64).round() as i64;
        let heights = self.heights.iter().zip(&other.heights);

        Self {
            query: between(self.query, other.query),
            heights: heights.map(|(&from, &to)| between(from, to)).collect(),
        }
    }
}

/// Simplices that tile a polytope.
struct Pieces<'c> {
    /// The volume of all simplices with these vertices.
    volumes: BTreeMap<Vec<Vertex>, f64>,
    config: &'c Config,
}

impl<'c> Pieces<'c> {
    fn new(config: &'c Config) -> Self {
        Self {
            volumes: BTreeMap::new(),
            config,
        }
    }

    /// Makes the next cut.
    fn cut(mut self, mut keeps: Keeps, stop: &dyn Fn() -> bool) -> Result<Self, Error> {
        // An equation that earlier ones imply holds everywhere, and takes no dimension away.
        if self.volumes.keys().flatten().all(Vertex::is_on_cut) {
            keeps = Keeps::HalfSpace;
        }

        let mut kept = Self::new(self.config);
        while !self.volumes.is_empty() {
            for (vertices, volume) in std::mem::take(&mut self.volumes) {
                if stop() {
                    return Err(Error::Stopped);
                }

                let above = vertices.iter().position(|vertex| vertex.height() > 0);
                let below = vertices.iter().position(|vertex| vertex.height() < 0);
                match (above, below) {
                    (Some(above), Some(below)) => {
                        self.add_split(&vertices, volume, above, below)?
                    }
                    (Some(apex), None) if keeps == Keeps::Hyperplane => {
                        kept.add_facet(vertices, volume, apex)?;
                    }
                    (_, None) => kept.add_past_cut(vertices, volume)?,
                    (None, Some(_)) => {}
                }
            }
        }
        Ok(kept)
    }

    /// Adds the two parts of a simplex whose edge from `above` to `below` crosses the cut.
    fn add_split(
        &mut self,
        vertices: &[Vertex],
        volume: f64,
        above: usize,
        below: usize,
    ) -> Result<(), Error> {
        let height = vertices[above].height();
        let share = height as f64 / (height - vertices[below].height()) as f64;
        let crossing = vertices[above].toward(&vertices[below], share);
        debug_assert!(crossing.is_on_cut());

        for (replaced, part) in [(below, share), (above, 1.0 - share)] {
            let mut half = vertices.to_vec();
            half[replaced].clone_from(&crossing);
            self.add(half, volume * part)?;
        }
        Ok(())
    }

    /// Adds the facet opposite `apex` if all of it lies on the cut. Nothing less has any area.
    fn add_facet(
        &mut self,
        mut vertices: Vec<Vertex>,
        volume: f64,
        apex: usize,
    ) -> Result<(), Error> {
        let height = vertices.remove(apex).height() as f64 * UNIT;
        if !vertices.iter().all(Vertex::is_on_cut) {
            return Ok(());
        }

        // This is the area up to a factor that all simplices share.
        self.add_past_cut(vertices, volume / height)
    }

    /// Adds a simplex that is done with the cut.
    fn add_past_cut(&mut self, mut vertices: Vec<Vertex>, volume: f64) -> Result<(), Error> {
        for vertex in &mut vertices {
            vertex.heights.pop();
        }
        self.add(vertices, volume)
    }

    fn add(&mut self, mut vertices: Vec<Vertex>, volume: f64) -> Result<(), Error> {
        vertices.sort_unstable();
        *self.volumes.entry(vertices).or_default() += volume;

        if self.volumes.len() > self.config.max_simplices {
            return Err(Error::TooManySimplices(self.config.max_simplices));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{A, B, annotated, assert_near, polytope};
    use crate::{Annotated, Formula};

    /// The distribution over two atoms.
    fn exact(facts: &[Annotated], query: &Formula) -> Distribution {
        distribution(&polytope(facts, query, 2), &Config::default(), &|| false).unwrap()
    }

    #[test]
    fn an_interval_truncates_a_beta_distribution() {
        let beta = |x: f64| 3.0 * x.powi(2) - 2.0 * x.powi(3);

        let distribution = exact(&[annotated(A, 0.2, 0.6)], &A);

        for x in [0.2, 0.3, 0.5, 0.6] {
            let wanted = (beta(x) - beta(0.2)) / (beta(0.6) - beta(0.2));
            assert_near(distribution.cumulative(x), wanted, 1e-10);
        }
    }

    #[test]
    fn a_repeated_point_annotation_leaves_a_sum_of_two_uniforms() {
        // `a & b` and `~a & b` are each uniform up to 1/2.
        let distribution = exact(&[annotated(A, 0.5, 0.5), annotated(A, 0.5, 0.5)], &B);

        assert_near(distribution.cumulative(0.2), 2.0 * 0.2 * 0.2, 1e-10);
        assert_near(distribution.cumulative(0.9), 1.0 - 2.0 * 0.1 * 0.1, 1e-10);
    }

    #[test]
    fn limits_and_stops_are_reported() {
        let polytope = polytope(&[annotated(A, 0.2, 0.6)], &B, 2);
        let config = Config {
            max_simplices: 1,
            ..Config::default()
        };

        let limited = distribution(&polytope, &config, &|| false);
        let stopped = distribution(&polytope, &config, &|| true);

        assert_eq!(limited.unwrap_err(), Error::TooManySimplices(1));
        assert_eq!(stopped.unwrap_err(), Error::Stopped);
    }
}
