//! Finds what the data determines of heads that it cannot tell apart.
//!
//! Derivatives cannot say: where `a = b`, their sum and their product are flat in the same
//! direction. So the first head and each other one take a long step that keeps a candidate the same,
//! and the form is the candidate whose steps all keep the likelihood.

use super::chart::Chart;
use super::variances::Ridge;
use super::{Combination, Form, NoIntervals};
use crate::objective::Scorer;
use crate::{Options, Simplex};

/// A step multiplies or divides a probability by at most this.
const STRETCH: f64 = 1.5;
/// A step keeps the likelihood if it loses at most this part of what one head's step alone does.
const KEPT: f64 = 1e-5;

/// The combination of each of `ridges`, in the order of their first heads.
pub(super) fn name(
    chart: &Chart,
    mut ridges: Vec<&Ridge>,
    options: Options,
) -> Result<Vec<Combination>, NoIntervals> {
    let config = &options.config.intervals;
    let mut scorer = Scorer::new(chart.problem.likelihood(), [chart.weights], options.config);
    let mut walker = Walker {
        chart,
        height: scorer.value_at(&chart.point).score,
        scorer,
    };

    ridges.sort_by_key(|ridge| ridge.heads[0]);
    let mut combinations = Vec::new();
    for Ridge { heads, determined } in ridges {
        if (options.stop)() {
            return Err(NoIntervals::Stopped);
        }

        let is_tried = *determined == 1
            && heads.len() <= config.named_heads
            && combinations.len() < config.named_combinations;
        combinations.push(Combination {
            heads: heads.clone(),
            form: if is_tried {
                walker.form(heads)
            } else {
                Form::Other
            },
        });
    }
    Ok(combinations)
}

struct Walker<'c> {
    chart: &'c Chart<'c>,
    scorer: Scorer<'c, 1>,
    /// The log-likelihood at the maximum.
    height: f64,
}

impl<'c> Walker<'c> {
    fn form(&mut self, heads: &[usize]) -> Form {
        let (&first, others) = heads.split_first().expect("a ridge has heads");
        let mut candidates = Vec::new();

        let misses = others.iter().map(|&other| self.miss_of_sum([first, other]));
        candidates.push((misses.fold(0.0, f64::max), Form::Sum));

        for first_truth in [true, false] {
            let mut worst: f64 = 0.0;
            let mut truths = vec![first_truth];
            for &other in others {
                let [if_true, if_false] = [true, false]
                    .map(|truth| self.miss_of_product([first, other], [first_truth, truth]));
                worst = worst.max(if_true.min(if_false));
                truths.push(if_true <= if_false);
            }
            candidates.push((worst, Form::Product(truths)));
        }

        let kept = candidates.into_iter().filter(|(miss, _)| *miss <= KEPT);
        let best = kept.min_by(|(a, _), (b, _)| a.total_cmp(b));
        best.map_or(Form::Other, |(_, form)| form)
    }

    fn miss_of_sum(&mut self, heads: [usize; 2]) -> f64 {
        let values = heads.map(|head| self.probability(head));
        let [low, high] = by_size(values);

        let step = values[high].min(1.0 - values[low]) * (1.0 - 1.0 / STRETCH);
        self.miss(
            [heads[high], heads[low]],
            [values[high] - step, values[low] + step],
        )
    }

    fn miss_of_product(&mut self, heads: [usize; 2], truths: [bool; 2]) -> f64 {
        let signed = |value: f64, at: usize| if truths[at] { value } else { 1.0 - value };
        let factors = [0, 1].map(|at| signed(self.probability(heads[at]), at));
        let [low, high] = by_size(factors);

        let ratio = STRETCH.min(factors[low].powf(-0.5));
        let values = [
            signed(factors[high] / ratio, high),
            signed(factors[low] * ratio, low),
        ];
        self.miss([heads[high], heads[low]], values)
    }

    /// What it costs to give both `heads` these probabilities, for each unit of what the first one
    /// costs alone.
    fn miss(&mut self, heads: [usize; 2], values: [f64; 2]) -> f64 {
        let mut point = self.chart.point.clone();
        let mut losses = [0.0; 2];
        for at in 0..2 {
            if !self.set(&mut point, heads, at, values[at]) {
                return f64::INFINITY;
            }
            losses[at] = (self.height - self.scorer.value_at(&point).score).abs();
        }

        let noise = f64::EPSILON * self.height.abs();
        if losses[0].is_finite() && losses[0] * KEPT > noise {
            losses[1] / losses[0]
        } else {
            f64::INFINITY
        }
    }

    /// Gives `heads[at]` the probability `value`, if its choice has room. Two heads of one choice
    /// trade with its leftover, and otherwise the other outcomes keep their proportions.
    fn set(&self, point: &mut [f64], heads: [usize; 2], at: usize, value: f64) -> bool {
        let simplex = self.simplex(heads[at]);
        let outcome = heads[at] - simplex.parameters.start;
        let share = value / simplex.available;
        let mut shares = simplex.shares(point);

        if simplex.parameters.contains(&heads[1 - at]) {
            shares[simplex.head_count()] += shares[outcome] - share;
        } else {
            let scale = (1.0 - share) / (1.0 - shares[outcome]);
            for other in &mut shares {
                *other *= scale;
            }
        }
        shares[outcome] = share;

        let has_room = shares.iter().all(|&share| share >= 0.0);
        if has_room {
            simplex.set_shares(&shares, point);
        }
        has_room
    }

    fn simplex(&self, head: usize) -> &'c Simplex {
        let mut simplices = self.chart.problem.simplices.iter();
        simplices
            .find(|simplex| simplex.parameters.contains(&head))
            .expect("every parameter has a simplex")
    }

    fn probability(&self, head: usize) -> f64 {
        let simplex = self.simplex(head);
        simplex.available * simplex.shares(&self.chart.point)[head - simplex.parameters.start]
    }
}

/// The places of the smaller and of the larger of two `values`.
fn by_size(values: [f64; 2]) -> [usize; 2] {
    if values[0] <= values[1] {
        [0, 1]
    } else {
        [1, 0]
    }
}
