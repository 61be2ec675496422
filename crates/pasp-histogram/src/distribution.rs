//! The distribution of the query's probability.

use rayon::prelude::*;

/// A distribution on the numbers from 0 to 1.
#[derive(Clone, Debug)]
pub struct Distribution(Form);

#[derive(Clone, Debug)]
enum Form {
    /// In increasing order.
    Samples(Vec<f64>),
    /// The query's value at the vertices of each simplex, and the simplex's share of the volume.
    Simplices(Vec<(Vec<f64>, f64)>),
}

/// The share of a simplex on which a linear function with these values at the vertices is at most `x`, by Varsi's
/// recurrence, which only ever takes weighted means.
fn share_below(values: &[f64], x: f64) -> f64 {
    let (below, above): (Vec<f64>, Vec<f64>) = values
        .iter()
        .map(|value| value - x)
        .partition(|&distance| distance <= 0.0);
    let mut shares = vec![0.0; above.len() + 1];
    shares[0] = 1.0;
    for low in below {
        for (at, high) in above.iter().enumerate() {
            shares[at + 1] = (high * shares[at + 1] - low * shares[at]) / (high - low);
        }
    }
    shares[above.len()]
}

impl Distribution {
    pub(crate) fn of_samples(mut samples: Vec<f64>) -> Self {
        samples.par_sort_unstable_by(f64::total_cmp);
        Self(Form::Samples(samples))
    }

    pub(crate) fn of_simplices(mut simplices: Vec<(Vec<f64>, f64)>) -> Self {
        let total: f64 = simplices.iter().map(|(_, volume)| volume).sum();
        simplices
            .iter_mut()
            .for_each(|(_, volume)| *volume /= total);
        Self(Form::Simplices(simplices))
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        match &self.0 {
            Form::Samples(samples) => mean(samples),
            Form::Simplices(simplices) => simplices
                .iter()
                .map(|(values, share)| share * mean(values))
                .sum(),
        }
    }

    /// The chance of a value of at most `x`.
    pub fn cumulative(&self, x: f64) -> f64 {
        match &self.0 {
            Form::Samples(samples) => {
                samples.partition_point(|&sample| sample <= x) as f64 / samples.len() as f64
            }
            Form::Simplices(simplices) => {
                let parts = simplices.par_chunks(1024).map(|chunk| {
                    chunk
                        .iter()
                        .map(|(values, share)| share * share_below(values, x))
                        .sum()
                });
                parts.collect::<Vec<f64>>().iter().sum::<f64>().min(1.0)
            }
        }
    }

    /// The least value whose cumulative chance reaches `level`.
    pub fn quantile(&self, level: f64) -> f64 {
        if let Form::Samples(samples) = &self.0 {
            return samples
                [((level * samples.len() as f64).ceil() as usize).clamp(1, samples.len()) - 1];
        }
        let halve = |[low, high]: [f64; 2], _| {
            if self.cumulative(low.midpoint(high)) < level {
                [low.midpoint(high), high]
            } else {
                [low, low.midpoint(high)]
            }
        };
        (0..32).fold([0.0, 1.0], halve)[1]
    }
}
