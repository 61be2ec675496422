//! What the unit tests share.

use pasp_circuit::{Builder, NodeId};

use crate::{AnyModel, Config, Fit, Method, Model, Options, Problem};

/// Two facts `a` and `b` that share the parameter `p`, and the rows `a, b` and `not a`.
///
/// With weights `m` and `n`, the likelihood `p^2m * (1 - p)^n` is greatest at `2m / (2m + n)`.
pub fn two_coins() -> AnyModel {
    let [heads, tails] = NodeId::literals(0);
    let mut builder = Builder::new(1);
    let both = builder.product(heads, heads);
    AnyModel::Whole(Model {
        shards: vec![builder.finish(vec![both, tails])],
        groundings: vec![2],
    })
}

/// The defaults, for a search that nobody follows or stops.
pub fn options(method: Method, config: &Config) -> Options<'_> {
    Options {
        method,
        restarts: None,
        tolerance: None,
        max_iterations: None,
        seed: 0,
        config,
        progress: &|_, _| {},
        stop: &|| false,
    }
}

/// Maximizes the plain likelihood of `model`.
pub fn fit(model: &AnyModel, weightings: &[Vec<f64>], start: &[f64], options: Options) -> Vec<Fit> {
    let problem = Problem {
        model,
        credal: None,
        consistent: None,
        simplices: &[],
        start,
        pseudocount: 0.0,
    };
    problem.fit(weightings, options)
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() <= tolerance, "{got} is not {wanted}");
}
