//! The learning task, from the first search to the parameters that are reported.
//!
//! A pseudocount goes to every head, and to the falsity of a lone head. The leftover of a
//! disjunction gets one only if the data needs that outcome. So the first search gives it none.
//! What that search leaves over even after its [ties](crate::ties) are broken is needed, and the
//! search then goes on with a pseudocount for it.

use rayon::prelude::*;

use crate::em::Counts;
use crate::objective::Objective;
use crate::search::Search;
use crate::{AnyModel, Config, CredalModel, Fit, Likelihood, MARGIN, Options, Simplex, ties};

/// What is to be learned.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// The probability of each row.
    pub model: &'a AnyModel,
    /// The same rows for [`Method::EmConditional`](crate::Method::EmConditional), which needs it.
    pub credal: Option<&'a CredalModel>,
    /// A model of one row, that there is an answer set, if the rows are conditioned on that.
    pub consistent: Option<&'a AnyModel>,
    /// The choices that the parameters belong to.
    pub simplices: &'a [Simplex],
    /// The start value of each parameter.
    pub start: &'a [f64],
    /// What is added to the count of each outcome.
    pub pseudocount: f64,
}

impl<'a> Problem<'a> {
    /// Fits the model once for each of `weightings`, which give each row a weight, and 0 to the
    /// impossible ones. The first decides for all which outcomes get a pseudocount.
    pub fn fit(&self, weightings: &[Vec<f64>], options: Options) -> Vec<Fit> {
        debug_assert_eq!(self.start.len(), self.model.groundings().len());

        let mut fits = self.search(weightings, options);
        self.inform_the_crowded_out(&mut fits[0], &weightings[0], options.config);
        fits
    }

    fn search(&self, weightings: &[Vec<f64>], options: Options) -> Vec<Fit> {
        let search = Search::new(self, weightings, options);
        let disjunctions = self.simplices.iter().filter(|own| own.is_disjunction);
        let disjunctions = Vec::from_iter(disjunctions);
        if self.pseudocount == 0.0 {
            return fit_each(&search, weightings, &disjunctions);
        }

        let (first, others) = weightings.split_at(1);
        let mut pseudocounts = self.pseudocounts_of_heads();
        let mut fits = fit_each(&search.smoothed(&pseudocounts), first, &disjunctions);

        // A search that is cut short leaves its margin over.
        let is_needed = |simplex: &&Simplex| simplex.leftover(&fits[0].parameters) > 2.0 * MARGIN;
        let (needed, closed): (Vec<_>, Vec<_>) = disjunctions.into_iter().partition(is_needed);
        for simplex in &needed {
            self.count_leftover(simplex, &mut pseudocounts);
        }

        let search = search.smoothed(&pseudocounts);
        if !needed.is_empty() && !fits[0].stopped {
            let pinned = Vec::from_iter(closed.iter().map(|simplex| simplex.last()));
            let rest = search.resume(&fits[0], &fits[0].parameters, &first[0], &pinned);
            fits[0].continue_with(rest);
        }
        fits.extend(fit_each(&search, others, &closed));
        fits
    }

    /// If the data gives all to the earlier heads of a disjunction, it bears on the later ones too,
    /// though no row depends on their parameters.
    fn inform_the_crowded_out(&self, fit: &mut Fit, weights: &[f64], config: &Config) {
        let unsmoothed = (self.pseudocount > 0.0).then(|| {
            let mut likelihood = Likelihood::with_config(self.model, [weights], config);
            likelihood.evaluate([&fit.parameters]);
            likelihood
        });

        for simplex in self.simplices {
            let mut parameters = simplex.parameters.clone();
            let last_informed = parameters.rfind(|&parameter| fit.informed[parameter]);
            let Some(parameter) = last_informed.filter(|&own| own < simplex.last()) else {
                continue;
            };

            // Pseudocounts keep the parameter below 1, but no row goes past it.
            let takes_all = match &unsmoothed {
                Some(likelihood) => likelihood.derivatives(0, parameter).by_false == 0.0,
                None => fit.parameters[parameter] == 1.0,
            };
            if takes_all {
                fit.informed[parameter..simplex.parameters.end].fill(true);
            }
        }
    }

    /// The logarithm of each row's probability.
    pub fn log_probabilities(&self, parameters: &[f64], config: &Config) -> Vec<f64> {
        let mut logarithms = self.model.log_probabilities(parameters, config);
        if let Some(consistent) = self.consistent {
            let divisor = consistent.log_probabilities(parameters, config)[0];
            for logarithm in &mut logarithms {
                *logarithm -= divisor;
            }
        }
        logarithms
    }

    /// The log-likelihood, with no pseudocount.
    pub(crate) fn likelihood(&self) -> Objective<'a> {
        Objective {
            model: self.model,
            consistent: self.consistent,
            pseudocounts: None,
        }
    }

    /// The pseudocounts of each parameter, without the leftovers of disjunctions. A parameter is
    /// true for its own head, and false for each later outcome.
    fn pseudocounts_of_heads(&self) -> Vec<Counts> {
        let mut pseudocounts = vec![Counts::default(); self.start.len()];
        for simplex in self.simplices {
            for parameter in simplex.parameters.clone() {
                pseudocounts[parameter] = Counts {
                    when_true: self.pseudocount,
                    when_false: self.pseudocount * (simplex.last() - parameter) as f64,
                };
            }
            if !simplex.is_disjunction {
                self.count_leftover(simplex, &mut pseudocounts);
            }
        }
        pseudocounts
    }

    fn count_leftover(&self, simplex: &Simplex, pseudocounts: &mut [Counts]) {
        for counts in &mut pseudocounts[simplex.parameters.clone()] {
            counts.when_false += self.pseudocount;
        }
    }
}

/// The best fit for each weighting, with as little as possible left over in `disjunctions`.
fn fit_each(search: &Search, weightings: &[Vec<f64>], disjunctions: &[&Simplex]) -> Vec<Fit> {
    let mut fits = search.run(weightings);
    fits.par_iter_mut()
        .zip(weightings)
        .for_each(|(fit, weights)| ties::close(search, fit, weights, disjunctions));
    fits
}
