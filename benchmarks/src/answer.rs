//! What the tools have answered, as read from their output.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::Value;

use crate::case::{Case, Source, Task};
use crate::peer::{Peer, is_close, verdict};
use crate::process::Measured;
use crate::results::Verdict;

/// The stages of pasp that do what a peer's inference does.
const INFERENCE_STAGES: [&str; 2] = ["compiling", "evaluating"];

/// The bounds of one query.
#[derive(Deserialize)]
pub struct Marginal {
    query: String,
    lower: f64,
    upper: f64,
}

impl Marginal {
    pub fn bounds(&self) -> [f64; 2] {
        [self.lower, self.upper]
    }
}

/// What a tool's output says. The fields are those of a [`Row`](crate::results::Row).
#[derive(Default)]
pub struct Answer {
    pub result: Vec<f64>,
    pub query: String,
    pub circuit_nodes: Option<u64>,
    pub verdict: Option<Verdict>,
    pub inference_seconds: Option<f64>,
}

impl Answer {
    pub fn of_pasp(case: &Case, output: &str) -> Option<Self> {
        let json: Value = serde_json::from_str(output).ok()?;
        let stages = json["stats"].as_array()?;
        let stage = |name: &str| stages.iter().find(|stage| stage["name"] == name);

        let mut answer = Self {
            circuit_nodes: stage("compiling").and_then(|stage| stage["size"].as_u64()),
            ..Self::default()
        };
        let mut numbers = Vec::new();
        if case.task == Task::Query {
            let mut queries: Vec<&Value> = json["queries"].as_array()?.iter().collect();
            // All marginals of a large generated program would fill megabytes of a row.
            if let Source::Generated(generated) = &case.source {
                queries.retain(|query| query["query"] == generated.query.as_str());
            }
            if let Some(first) = queries.first() {
                answer.query = first["query"].as_str()?.to_owned();
            }
            for query in queries {
                numbers.extend([&query["lower"], &query["upper"]]);
            }

            let seconds = |name| stage(name)?["seconds"].as_f64();
            answer.inference_seconds = INFERENCE_STAGES.into_iter().map(seconds).sum();
        }

        numbers.extend([&json["log_likelihood"], &json["objective"], &json["mean"]]);
        answer.result = numbers.into_iter().filter_map(Value::as_f64).collect();
        Some(answer)
    }

    /// The answer of a peer that is compared on one query, or on the log-likelihood.
    pub fn of_peer(
        peer: &Peer,
        task: Task,
        query: &str,
        ours: &[f64],
        run: &Measured,
    ) -> Option<Self> {
        // aspmc logs its answers to standard error.
        let result = peer.result(task, query, &format!("{}\n{}", run.errors, run.output))?;
        Some(Self {
            verdict: verdict(task, &result, ours),
            result,
            ..Self::default()
        })
    }

    /// The answer of pyAgrum, which is compared on all marginals if pasp has any.
    pub fn of_pyagrum(query: &str, ours: Option<&[Marginal]>, output: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct Output {
            seconds: f64,
            marginals: HashMap<String, f64>,
        }

        let Output { seconds, marginals } = serde_json::from_str(output).ok()?;
        Some(Self {
            result: marginals
                .get(query)
                .map_or(Vec::new(), |&both| vec![both; 2]),
            verdict: ours.map(|ours| compare_marginals(marginals, ours)),
            inference_seconds: Some(seconds),
            ..Self::default()
        })
    }
}

/// All the answers in the output of `pasp query`.
pub fn pasp_marginals(output: &str) -> Option<Vec<Marginal>> {
    #[derive(Deserialize)]
    struct Output {
        queries: Vec<Marginal>,
    }

    let output: Output = serde_json::from_str(output).ok()?;
    Some(output.queries)
}

/// An atom that a tool does not list has the probability 0 for that tool.
fn compare_marginals(mut theirs: HashMap<String, f64>, ours: &[Marginal]) -> Verdict {
    for own in ours {
        let probability = theirs.get(&own.query).copied().unwrap_or(0.0);
        if !is_close(probability, own.lower) || !is_close(probability, own.upper) {
            return Verdict::Disagrees;
        }
    }

    for own in ours {
        theirs.remove(&own.query);
    }
    if theirs.into_values().all(|unlisted| is_close(unlisted, 0.0)) {
        Verdict::Agrees
    } else {
        Verdict::Disagrees
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_marginal_is_compared() {
        let ours = pasp_marginals(
            r#"{"queries": [{"query": "a", "lower": 0.25, "upper": 0.25},
                            {"query": "b", "lower": 0.5, "upper": 0.5}]}"#,
        );
        let agrees = |marginals: &str| {
            let output = format!(r#"{{"seconds": 1, "marginals": {{{marginals}}}}}"#);
            let answer = Answer::of_pyagrum("a", ours.as_deref(), &output).unwrap();
            answer.verdict.unwrap() == Verdict::Agrees
        };

        assert!(agrees(r#""b": 0.5, "a": 0.25, "c": 0"#));
        assert!(!agrees(r#""a": 0.25, "b": 0.501"#));
        assert!(!agrees(r#""a": 0.25"#));
        assert!(!agrees(r#""a": 0.25, "b": 0.5, "c": 0.1"#));
    }
}
