//! Bounds that range over the intervals of interval facts too.

use pasp_circuit::{Circuit, Range, conditional};
use pasp_compile::{Compiler, Goal, Stop};
use pasp_optimize::Error;
use pasp_optimize::interval::{Root, greatest_ratio};
use pasp_program::{Grounding, Probability};
use pasp_syntax::Fault;

use super::question::{Bounds, Roots};
use crate::variables::Variables;

/// Whether a query ranges over the values of a probability.
pub(super) fn has_range(probability: &Probability) -> bool {
    matches!(
        probability,
        Probability::Interval { .. } | Probability::Optimizable { .. }
    )
}

/// Fails if a probability has a range, which `option` cannot work with.
pub(super) fn refuse_ranges(grounding: &Grounding, option: &str) -> Result<(), Fault> {
    let mut variables = grounding.program.variables.iter();
    let Some(variable) = variables.find(|variable| has_range(&variable.probability)) else {
        return Ok(());
    };
    let message = format!(
        "`{}` has a range of probabilities, and {option} needs a single one",
        variable.name
    );
    Err(Fault::new(variable.span, message).help(format!("give it one, or leave out {option}")))
}

/// The range of an interval fact or an optimizable one.
pub(crate) fn range(grounding: &Grounding, variable: usize) -> Range {
    match grounding.program.variables[variable].probability {
        Probability::Interval { low, high } | Probability::Optimizable { low, high, .. } => {
            Range { low, high }
        }
        _ => unreachable!("only these variables are opened to a range"),
    }
}

/// Searches the box that the interval facts span.
pub(super) struct IntervalSearch<'a> {
    /// Over the interval facts alone.
    circuit: Circuit,
    limits: Vec<Range>,
    variables: &'a Variables,
    compiler: Compiler<'a>,
    goals: &'a [Goal],
    stop: Stop<'a>,
}

impl<'a> IntervalSearch<'a> {
    /// `circuit` has a root for each of `goals`.
    pub fn new(
        grounding: &Grounding,
        variables: &'a Variables,
        circuit: &Circuit,
        compiler: Compiler<'a>,
        goals: &'a [Goal],
        stop: Stop<'a>,
    ) -> Self {
        Self {
            circuit: variables.specialize(circuit),
            limits: variables
                .open
                .iter()
                .map(|&variable| range(grounding, variable))
                .collect(),
            variables,
            compiler,
            goals,
            stop,
        }
    }

    /// The greatest probability of a goal.
    pub fn greatest(&mut self, goal: usize) -> Result<f64, Error> {
        let [probability, _] = self.at_greatest_ratio(Some(goal), None)?;
        Ok(probability)
    }

    /// The least lower and the greatest upper probability of a question.
    pub fn bounds(&mut self, Roots { with, without }: Roots) -> Result<Bounds<f64>, Error> {
        let Some(without) = without else {
            let [_, lower] = self.at_greatest_ratio(None, Some(with.lower))?;
            return Ok(Bounds {
                lower,
                upper: self.greatest(with.upper)?,
            });
        };

        // A conditional bound `x / (x + y)` rises with `x / y`.
        let [upper_without, lower_with] =
            self.at_greatest_ratio(Some(without.upper), Some(with.lower))?;
        let [upper_with, lower_without] =
            self.at_greatest_ratio(Some(with.upper), Some(without.lower))?;
        Ok(Bounds {
            lower: conditional::lower(lower_with.into(), upper_without.into()).to_f64(),
            upper: conditional::upper(upper_with.into(), lower_without.into()).to_f64(),
        })
    }

    /// The probabilities of two goals where their ratio is greatest; `None` stands for 1.
    fn at_greatest_ratio(
        &mut self,
        numerator: Option<usize>,
        denominator: Option<usize>,
    ) -> Result<[f64; 2], Error> {
        let mut with_shape = |goal: usize| {
            let number = |variable: usize| self.variables.role(variable).open();
            let shape = self
                .compiler
                .shape(&self.goals[goal], self.limits.len(), number);
            (self.circuit.roots()[goal], shape)
        };
        let sides = [
            numerator.map(&mut with_shape),
            denominator.map(&mut with_shape),
        ];

        let roots = sides.each_ref().map(|side| {
            side.as_ref().map(|(id, shape)| Root {
                id: *id,
                trends: &shape.trends,
            })
        });
        greatest_ratio(&self.circuit, roots, &self.limits, self.stop)
    }
}
