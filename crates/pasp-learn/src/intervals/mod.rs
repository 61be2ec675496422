//! Standard errors and intervals from the observed information.
//!
//! 1. A copy of the fit is taken to the very maximum of the likelihood, without pseudocounts. So
//!    all that follows is about the data alone.
//! 2. The [`chart`] gives each choice coordinates on its simplex, and splits the choices into
//!    blocks that no term of the likelihood connects.
//! 3. The [`information`], which is minus the second derivatives, comes from differences of exact
//!    gradients.
//! 4. Its [`cholesky`] factor gives the [`variances`] of the heads, and shows the flat directions.
//! 5. The [`limits`] of an interval follow from a variance, and from how that changes toward 0 or 1.
//! 6. The [`forms`] of the combinations that flat directions keep are found by trying them.
//!
//! All of this is local. Another maximum that is as high, such as that with two hidden states
//! swapped, goes unnoticed.

mod chart;
mod cholesky;
mod forms;
mod information;
mod limits;
mod variances;

use rayon::prelude::*;

use crate::search::Search;
use crate::{Fit, Method, Options, Problem};
use chart::Chart;
use variances::Analysis;

/// How sure the parameters of a fit are.
#[derive(Clone, Debug)]
pub struct Intervals {
    /// That of the head of each parameter.
    pub heads: Vec<Precision>,
    /// The sets of heads that the data determines only together.
    pub combinations: Vec<Combination>,
    /// By how much the log-likelihood of the fit is below the maximum that all this is about.
    pub shortfall: f64,
    /// Whether that is no maximum, but a saddle point.
    pub is_saddle: bool,
}

/// How sure the probability of one head is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Precision {
    /// None if the data does not determine the probability.
    pub standard_error: Option<f64>,
    /// The ends of the 95% interval.
    pub interval: [f64; 2],
}

/// Heads that can change together without changing the likelihood.
#[derive(Clone, Debug)]
pub struct Combination {
    /// Their parameters.
    pub heads: Vec<usize>,
    /// What stays the same.
    pub form: Form,
}

/// What the data determines of some heads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// The sum of their probabilities.
    Sum,
    /// The product of the probabilities that each has this truth value.
    Product(Vec<bool>),
    /// Something else, or several things.
    Other,
}

/// Why there are no intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoIntervals {
    /// The caller asked to stop.
    Stopped,
    /// This many parameters depend on each other, which is more than the configuration allows.
    TooMany(usize),
}

impl Problem<'_> {
    /// How sure the parameters of `fit` are, which was fitted to these `weights`.
    pub fn intervals(
        &self,
        fit: &Fit,
        weights: &[f64],
        options: Options,
    ) -> Result<Intervals, NoIntervals> {
        let config = options.config;
        let summit = self.summit(fit, weights, options);
        if summit.stopped {
            return Err(NoIntervals::Stopped);
        }

        let chart = Chart::new(self, &summit, weights);
        let sizes = chart.blocks.iter().map(|block| block.coordinates.len());
        if let Some(size) = sizes
            .max()
            .filter(|&size| size > config.intervals.max_block)
        {
            return Err(NoIntervals::TooMany(size));
        }

        let analyses: Vec<Analysis> = information::measure(&chart, options)?
            .into_par_iter()
            .zip(&chart.blocks)
            .map(|(information, block)| Analysis::new(&chart, block, &information, options))
            .collect::<Result<_, _>>()?;

        let mut heads = vec![Precision::UNKNOWN; self.start.len()];
        for &(parameter, precision) in analyses.iter().flat_map(|own| &own.heads) {
            heads[parameter] = precision;
        }
        for simplex in self.simplices {
            let own = &mut heads[simplex.parameters.clone()];
            limits::fit_to_simplex(own, &simplex.shares(&fit.parameters), simplex.available);
        }

        let ridges = analyses.iter().flat_map(|own| &own.ridges);
        Ok(Intervals {
            heads,
            combinations: forms::name(&chart, ridges.collect(), options)?,
            shortfall: summit.log_likelihood - fit.log_likelihood,
            is_saddle: analyses.iter().any(|own| own.is_saddle),
        })
    }

    /// The maximum of the likelihood near `fit`.
    fn summit(&self, fit: &Fit, weights: &[f64], options: Options) -> Fit {
        let config = &options.config.intervals;
        let options = Options {
            method: Method::Auto,
            tolerance: Some(config.relative_tolerance * weights.iter().sum::<f64>()),
            max_iterations: Some(config.max_iterations),
            progress: &|_, _| {},
            ..options
        };
        Search::new(self, &[weights], options).resume(fit, &fit.parameters, weights, &[])
    }
}
