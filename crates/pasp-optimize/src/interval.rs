//! The extremes of a probability over a box of interval facts.
//!
//! A probability is linear in each fact, and a conditional one is a ratio of two such, so the extremes lie at
//! corners. A fact in which the value is monotone goes straight to its end; the rest are searched by branch and bound.

use pasp_circuit::{Circuit, NodeId, Range, Ranges, Trend};

use crate::Error;

/// A corner counts as better only by this share, which keeps rounding from prolonging the search.
const GAIN: f64 = 1e-12;

/// A root with its trend in each variable.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    /// The root.
    pub id: NodeId,
    /// Its trends.
    pub trends: &'a [Trend],
}

struct Search<'a> {
    ranges: Ranges<'a>,
    /// The search makes the ratio of the first to the second greatest. `None` is the constant 1.
    sides: [Option<Root<'a>>; 2],
    best: Option<[f64; 2]>,
    stop: &'a dyn Fn() -> bool,
}

/// The values of `sides` at the corner of `limits` where their ratio is greatest. `None` stands for 1. Corners where
/// both are 0 do not count; if all are so, both results are 0.
pub fn greatest_ratio(
    circuit: &Circuit,
    sides: [Option<Root>; 2],
    limits: &[Range],
    stop: &dyn Fn() -> bool,
) -> Result<[f64; 2], Error> {
    let mut search = Search {
        ranges: Ranges::new(circuit),
        sides,
        best: None,
        stop,
    };
    // An end of 0 or 1 can make both sides vanish, and monotonicity then says nothing about the ratio.
    let is_ratio = sides.iter().all(Option::is_some);
    let settled = |(variable, &range): (usize, &Range)| {
        let [above, below] =
            sides.map(|side| side.map_or_else(Trend::default, |root| root.trends[variable]));
        match above.plus(below.scaled(-1.0)) {
            Trend { falls: false, .. } => Range::point(range.high),
            Trend { rises: false, .. } => Range::point(range.low),
            _ => range,
        }
    };
    search.branch(limits.iter().enumerate().map(settled).collect())?;
    if search.best.is_none() && is_ratio {
        search.branch(limits.to_vec())?;
    }
    Ok(search.best.unwrap_or([0.0; 2]))
}

impl Search<'_> {
    fn beats_best(&self, [above, below]: [f64; 2]) -> bool {
        self.best.is_none_or(|best| {
            best[1] > 0.0
                && above > 0.0
                && (below == 0.0 || above / below > best[0] / best[1] * (1.0 + GAIN))
        })
    }

    fn branch(&mut self, mut limits: Vec<Range>) -> Result<(), Error> {
        loop {
            if (self.stop)() {
                return Err(Error::Stopped);
            }
            self.ranges.forward(|variable| limits[variable]);
            let [above, below] = self
                .sides
                .map(|side| side.map_or(Range::point(1.0), |root| self.ranges.value(root.id)));
            if above.high + below.high == 0.0 || !self.beats_best([above.high, below.low]) {
                return Ok(());
            }
            if limits.iter().all(|range| range.low == range.high) {
                self.best = Some([above.high, below.low]);
                return Ok(());
            }
            // A better corner is one where `above - ratio * below` is positive, so its slopes guide the search.
            let weights = self
                .best
                .unwrap_or([above.low + above.high, below.low + below.high]);
            let factors = if self.sides.iter().all(Option::is_some) {
                [weights[1], -weights[0]]
            } else {
                [1.0, -1.0]
            };
            self.ranges.backward(
                self.sides
                    .iter()
                    .zip(factors)
                    .filter_map(|(side, factor)| Some((side.as_ref()?.id, factor))),
            );
            let may_settle = self.sides.iter().any(Option::is_none);
            let (mut widest, mut has_settled) = (None, false);
            for (variable, range) in limits
                .iter_mut()
                .enumerate()
                .filter(|(_, range)| range.low < range.high)
            {
                let slope = self.ranges.slope(variable);
                if may_settle && (slope.low >= 0.0 || slope.high <= 0.0) {
                    (*range, has_settled) = (
                        Range::point(if slope.low >= 0.0 {
                            range.high
                        } else {
                            range.low
                        }),
                        true,
                    );
                }
                let reach = slope.high.max(-slope.low) * (range.high - range.low);
                if range.low < range.high && widest.is_none_or(|(_, _, widest)| reach > widest) {
                    widest = Some((variable, slope.low + slope.high >= 0.0, reach));
                }
            }
            let Some((variable, rises, _)) = widest.filter(|_| !has_settled) else {
                continue;
            };
            let Range { low, high } = limits[variable];
            let [first, second] = if rises { [high, low] } else { [low, high] };
            limits[variable] = Range::point(first);
            self.branch(limits.clone())?;
            limits[variable] = Range::point(second);
        }
    }
}
