//! The extremes of a probability over a box of interval facts.
//!
//! A probability is linear in each fact, and a conditional one is a ratio of two such functions, so
//! the extremes lie at corners of the box. A fact in which the value is monotone goes straight to
//! its end. The rest are searched by branch and bound, with interval arithmetic for the bounds.
//!
//! For example, `a * (1 - b)` rises with `a` and falls with `b`, so it needs no search. In
//! `a * (1 - b) + (1 - a) * b` neither is monotone, but fixing `a` decides the sign of the
//! derivative by `b`, and two corners are left to compare.

use pasp_circuit::{Circuit, NodeId, Range, Ranges, Trend};

use crate::{Config, Error};

/// A root with its trend in each variable.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    /// The root.
    pub id: NodeId,
    /// Its trends.
    pub trends: &'a [Trend],
}

/// The values of `sides` at the corner of `limits` where the ratio of the first to the second is
/// greatest. `None` stands for 1. Corners where both are 0 do not count; if all are so, both
/// results are 0.
pub fn greatest_ratio(
    circuit: &Circuit,
    sides: [Option<Root>; 2],
    limits: &[Range],
    stop: &dyn Fn() -> bool,
) -> Result<[f64; 2], Error> {
    let [numerator, denominator] = sides;
    let mut search = Search {
        ranges: Ranges::new(circuit),
        numerator,
        denominator,
        best: None,
        least_gain: Config::default().rounding,
        stop,
    };
    search.branch(search.with_monotone_facts_fixed(limits))?;

    // An end of 0 or 1 can make both sides vanish, and monotonicity then says nothing.
    if search.best.is_none() && search.is_ratio() {
        search.branch(limits.to_vec())?;
    }

    Ok(match search.best {
        Some(best) => [best.numerator, best.denominator],
        None => [0.0; 2],
    })
}

/// A ratio whose denominator may be 0.
#[derive(Clone, Copy)]
struct Ratio {
    numerator: f64,
    denominator: f64,
}

struct Search<'a> {
    ranges: Ranges<'a>,
    numerator: Option<Root<'a>>,
    denominator: Option<Root<'a>>,
    best: Option<Ratio>,
    /// A corner counts as better only by this share, so that rounding cannot prolong the search.
    least_gain: f64,
    stop: &'a dyn Fn() -> bool,
}

impl Search<'_> {
    fn is_ratio(&self) -> bool {
        self.numerator.is_some() && self.denominator.is_some()
    }

    fn with_monotone_facts_fixed(&self, limits: &[Range]) -> Vec<Range> {
        let mut limits = limits.to_vec();
        for (variable, range) in limits.iter_mut().enumerate() {
            let trend_of = |side: Option<Root>| match side {
                Some(root) => root.trends[variable],
                None => Trend::default(),
            };
            let trend = trend_of(self.numerator).plus(trend_of(self.denominator).scaled(-1.0));

            if !trend.falls {
                *range = Range::point(range.high);
            } else if !trend.rises {
                *range = Range::point(range.low);
            }
        }
        limits
    }

    fn beats_best(&self, ratio: Ratio) -> bool {
        let Some(best) = self.best else {
            return true;
        };
        if best.denominator == 0.0 || ratio.numerator == 0.0 {
            return false;
        }

        let to_beat = best.numerator / best.denominator * (1.0 + self.least_gain);
        ratio.denominator == 0.0 || ratio.numerator / ratio.denominator > to_beat
    }

    /// The range of a side at the last forward pass.
    fn range_of(&self, side: Option<Root>) -> Range {
        side.map_or(Range::point(1.0), |root| self.ranges.value(root.id))
    }

    /// Searches the corners of `limits`.
    fn branch(&mut self, mut limits: Vec<Range>) -> Result<(), Error> {
        loop {
            if (self.stop)() {
                return Err(Error::Stopped);
            }

            self.ranges.forward(|variable| limits[variable]);
            let numerator = self.range_of(self.numerator);
            let denominator = self.range_of(self.denominator);
            let bound = Ratio {
                numerator: numerator.high,
                denominator: denominator.low,
            };
            if numerator.high + denominator.high == 0.0 || !self.beats_best(bound) {
                return Ok(());
            }

            // At a corner the bound is exact.
            if limits.iter().all(|range| range.low == range.high) {
                self.best = Some(bound);
                return Ok(());
            }

            self.bound_slopes(numerator, denominator);
            if !self.is_ratio() && self.fix_by_slopes(&mut limits) {
                continue;
            }

            // The more promising end is searched first, and this loop goes on with the other.
            let variable = self.most_influential(&limits);
            let slope = self.ranges.slope(variable);
            let Range { low, high } = limits[variable];
            let rises = slope.low + slope.high >= 0.0;
            limits[variable] = Range::point(if rises { high } else { low });
            self.branch(limits.clone())?;
            limits[variable] = Range::point(if rises { low } else { high });
        }
    }

    /// Bounds the slopes of `numerator - best * denominator`, which is positive at better corners.
    fn bound_slopes(&mut self, numerator: Range, denominator: Range) {
        let reference = match self.best {
            _ if !self.is_ratio() => Ratio {
                numerator: 1.0,
                denominator: 1.0,
            },
            Some(best) => best,
            None => Ratio {
                numerator: numerator.low + numerator.high,
                denominator: denominator.low + denominator.high,
            },
        };

        let above = self.numerator.map(|root| (root.id, reference.denominator));
        let below = self.denominator.map(|root| (root.id, -reference.numerator));
        self.ranges.backward(above.into_iter().chain(below));
    }

    /// Fixes each variable whose slope has one sign in the box. Returns whether there was any.
    fn fix_by_slopes(&self, limits: &mut [Range]) -> bool {
        let mut has_fixed = false;
        for (variable, range) in limits.iter_mut().enumerate() {
            if range.low == range.high {
                continue;
            }

            let slope = self.ranges.slope(variable);
            if slope.low >= 0.0 {
                *range = Range::point(range.high);
                has_fixed = true;
            } else if slope.high <= 0.0 {
                *range = Range::point(range.low);
                has_fixed = true;
            }
        }
        has_fixed
    }

    /// The first of the open variables that can move the value most.
    fn most_influential(&self, limits: &[Range]) -> usize {
        let mut chosen = None;
        let mut widest = 0.0;
        for (variable, range) in limits.iter().enumerate() {
            if range.low == range.high {
                continue;
            }

            let slope = self.ranges.slope(variable);
            let reach = slope.high.max(-slope.low) * (range.high - range.low);
            if chosen.is_none() || reach > widest {
                chosen = Some(variable);
                widest = reach;
            }
        }
        chosen.expect("a box that is not a corner has an open variable")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assignments, cases, random_circuit};

    #[test]
    fn finds_the_best_corner() {
        let trends = [Trend {
            rises: true,
            falls: true,
        }; 4];
        let range = Range {
            low: 0.2,
            high: 0.9,
        };

        for mut rng in cases(30) {
            let circuit = random_circuit(&mut rng, 4, 2);
            let [first, second] = [0, 1].map(|root| Root {
                id: circuit.roots()[root],
                trends: &trends,
            });

            for denominator in [Some(second), None] {
                let ratios = assignments(4).map(|is_high| {
                    let values = circuit.evaluate(|at| {
                        let chance = if is_high[at] { range.high } else { range.low };
                        [chance, 1.0 - chance]
                    });
                    values[0] / denominator.map_or(1.0, |_| values[1])
                });
                let wanted = ratios.fold(0.0, f64::max);

                let sides = [Some(first), denominator];
                let got = greatest_ratio(&circuit, sides, &[range; 4], &|| false).unwrap();
                assert!((got[0] / got[1] - wanted).abs() < 1e-10);
            }
        }
    }
}
