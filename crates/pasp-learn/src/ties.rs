//! Among equally good fits, prefers one whose disjunctions leave nothing over.
//!
//! If only `a` is observed, `t(_)::a; t(_)::b.` fits as well with any part of the rest for `b`. To
//! *close* a disjunction is to give its leftover to its heads. This is an active-set method:
//!
//! 1. Close all disjunctions, but those whose leftover some row cannot do without.
//! 2. If that costs nothing, or nothing after a new search among the closed fits, keep it.
//! 3. Otherwise open those whose slope asks for a leftover, and try again.
//!
//! The first search is free to leave something over, so the preference never costs a better fit.

use crate::objective::Scorer;
use crate::search::Search;
use crate::{Fit, Simplex, inside};

/// Closes as many of `disjunctions` as it can without making `fit` worse.
pub(crate) fn close(search: &Search, fit: &mut Fit, weights: &[f64], disjunctions: &[&Simplex]) {
    // A given number of the paper's updates must give the paper's numbers.
    if search.method.is_from_the_paper() && !fit.converged {
        return;
    }

    let mut closing = Vec::new();
    let mut has_leftover = false;
    for &simplex in disjunctions {
        let mut parameters = simplex.parameters.clone();
        if parameters.any(|parameter| search.is_free(fit, parameter)) {
            closing.push(simplex);
            has_leftover |= simplex.leftover(&fit.parameters) > 0.0;
        } else {
            simplex.close(&mut fit.parameters);
        }
    }
    // Short of a maximum, there is no telling a tie from a slope.
    if !has_leftover || !fit.converged || fit.stopped {
        return;
    }

    let mut ties = Ties {
        search,
        scorer: Scorer::new(search.objective, [weights], search.config),
        weights,
        closing,
    };
    ties.spare_the_indispensable(fit);
    for _ in 0..search.config.tie_rounds {
        if ties.is_settled(fit) {
            return;
        }
    }
}

struct Ties<'s> {
    search: &'s Search<'s>,
    scorer: Scorer<'s, 1>,
    weights: &'s [f64],
    /// The disjunctions that are, or may be, closed.
    closing: Vec<&'s Simplex>,
}

impl Ties<'_> {
    fn closed(&self, fit: &Fit) -> Vec<f64> {
        let mut point = fit.parameters.clone();
        for simplex in &self.closing {
            simplex.close(&mut point);
        }
        point
    }

    /// Evaluates a point just inside of `point`, where every row has a derivative, and returns it.
    fn evaluate_near(&mut self, point: &[f64]) -> Vec<f64> {
        let near = Vec::from_iter(point.iter().copied().map(inside));
        self.scorer.evaluate([&near]);
        near
    }

    /// A row that needs a leftover keeps its expected count, however small the leftover is.
    fn spare_the_indispensable(&mut self, fit: &Fit) {
        let positive = self.weights.iter().copied().filter(|&weight| weight > 0.0);
        let lightest = positive.fold(f64::INFINITY, f64::min);
        let least_count = self.search.config.indispensable_share * lightest;

        let near = self.evaluate_near(&self.closed(fit));
        self.closing.retain(|simplex| {
            let counts = self.scorer.counts(0, simplex.last(), near[simplex.last()]);
            counts.when_false < least_count || simplex.leftover(&fit.parameters) == 0.0
        });
    }

    /// Tries to close the rest. Returns whether there is nothing more to try.
    fn is_settled(&mut self, fit: &mut Fit) -> bool {
        let tolerance = self.search.limits.tolerance;
        let margin = self.search.tie_margin(self.scorer.total_weights[0]);

        let point = self.closed(fit);
        let value = self.scorer.value_at(&point);
        if value.score >= fit.score - tolerance {
            fit.end_at(point, value);
            return true;
        }

        let pinned = Vec::from_iter(self.closing.iter().map(|simplex| simplex.last()));
        let rival = self.search.resume(fit, &point, self.weights, &pinned);
        if rival.stopped {
            fit.stopped = true;
            return true;
        }
        if rival.score >= fit.score - margin {
            let value = rival.value();
            fit.end_at(rival.parameters, value);
            return true;
        }

        let count = self.closing.len();
        self.spare_the_wanted(fit, &rival, margin / count as f64);
        self.closing.len() == count
    }

    /// Spares the disjunctions that would gain more than `margin` if `rival` opened them as far as
    /// `fit` does, to judge by their slopes.
    fn spare_the_wanted(&mut self, fit: &Fit, rival: &Fit, margin: f64) {
        let near = self.evaluate_near(&rival.parameters);
        let slope = |parameter: usize| self.scorer.slope(0, parameter, near[parameter]);

        let mut gains = Vec::new();
        for simplex in &self.closing {
            let mut slopes = vec![0.0; simplex.head_count() + 1];
            simplex.share_slopes(&near, slope, &mut slopes);
            let terms = slopes.iter().zip(simplex.shares(&near));
            let of_heads: f64 = terms.map(|(slope, share)| slope * share).sum();
            gains.push(-of_heads * simplex.leftover(&fit.parameters));
        }

        // A tie has a little slope too, since the search is not exact. The true gains come first.
        let greatest = gains.iter().copied().fold(0.0, f64::max);
        let least = margin.max(self.search.config.tie_gain_share * greatest);
        let mut gains = gains.into_iter();
        self.closing
            .retain(|_| gains.next().is_some_and(|gain| gain < least));
    }
}
