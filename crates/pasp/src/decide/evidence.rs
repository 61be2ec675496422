//! The evidence of a decision problem, on which all its probabilities are conditioned.
//!
//! Each world must determine it. A bound given the evidence is then the bound with the evidence,
//! divided by the one probability of that.

use std::sync::Arc;

use pasp_circuit::Leaf;
use pasp_circuit::semiring::{Semiring, Wide};
use pasp_compile::{Bound, Compiler, Goal, Semantics};
use pasp_program::{Grounding, Lit};
use pasp_syntax::Fault;
use pasp_syntax::core::Role;

use crate::error::Failure;
use crate::task::Task;
use crate::variables::Variables;

pub(super) struct Evidence {
    pub literals: Arc<[Lit]>,
    /// None if the decisions bear on it.
    pub probability: Option<f64>,
}

impl Evidence {
    pub fn new(
        task: &Task,
        grounding: &Grounding,
        variables: &Variables,
        compiler: &mut Compiler,
    ) -> Result<Self, Failure> {
        let observations = || {
            grounding
                .mentioned
                .iter()
                .filter(|own| own.role == Role::Evidence)
        };
        let mut literals = Vec::new();
        for observed in observations() {
            for (&lit, name) in observed.literals.iter().zip(&observed.names) {
                if task.semantics == Semantics::Credal && !compiler.is_determined(lit) {
                    let message = format!(
                        "the answer sets of a world may differ on `{name}`, and `decide` takes \
                         only evidence that each world determines"
                    );
                    return Err(Fault::new(observed.span, message).into());
                }
                literals.push(lit);
            }
        }

        let mut evidence = Self {
            literals: literals.into(),
            probability: Some(1.0),
        };
        let Some(first) = observations().next() else {
            return Ok(evidence);
        };

        let circuit = variables.specialize(&compiler.compile(&[evidence.goal()])?.circuit);
        let on_average = circuit.probabilities(|_| [0.5, 0.5])[0];
        if on_average == Wide::ZERO {
            let message = "the evidence is impossible, whatever is decided";
            return Err(Failure::NoAnswer(Fault::new(first.span, message)));
        }
        if on_average.to_f64() < Wide::NEEDED_BELOW {
            let reason = "the evidence is too improbable for the 64-bit floats of `decide`";
            return Err(Failure::Limit(reason.to_owned()));
        }

        let is_constant = matches!(circuit.leaf(circuit.roots()[0]), Some(Leaf::Constant(_)));
        evidence.probability = is_constant.then(|| on_average.to_f64());
        Ok(evidence)
    }

    /// The worlds where it holds.
    pub fn goal(&self) -> Goal {
        Goal::new(Bound::Upper, self.literals.to_vec())
    }

    /// The weight that turns a joint probability into `weight` times a conditional one, as far as
    /// the probability of the evidence is known.
    pub fn conditional(&self, weight: f64) -> f64 {
        weight / self.probability.unwrap_or(1.0)
    }
}
