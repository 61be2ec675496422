//! Bounds that range over the intervals of interval facts too.

use pasp_circuit::{Circuit, Range};
use pasp_compile::{Compiler, Goal, Stop};
use pasp_optimize::Error;
use pasp_optimize::interval::{Root, greatest_ratio};
use pasp_program::{Grounding, Probability};

use crate::variables::Variables;

/// The range of an interval fact or an optimizable one.
pub(crate) fn range(grounding: &Grounding, variable: usize) -> Range {
    match grounding.program.variables[variable].probability {
        Probability::Interval { low, high } | Probability::Optimizable { low, high, .. } => {
            Range { low, high }
        }
        _ => Range {
            low: 0.0,
            high: 1.0,
        },
    }
}

/// A circuit over the interval facts alone, and their box.
pub(super) struct Boxed<'a> {
    circuit: Circuit,
    limits: Vec<Range>,
    variables: &'a Variables,
    compiler: Compiler<'a>,
    goals: &'a [Goal],
    stop: Stop<'a>,
}

impl<'a> Boxed<'a> {
    /// `circuit` has a root for each of `goals`.
    pub fn new(
        grounding: &Grounding,
        variables: &'a Variables,
        circuit: &Circuit,
        compiler: Compiler<'a>,
        goals: &'a [Goal],
        stop: Stop<'a>,
    ) -> Self {
        let limits = variables
            .open
            .iter()
            .map(|&variable| range(grounding, variable))
            .collect();
        Self {
            circuit: variables.specialize(circuit),
            limits,
            variables,
            compiler,
            goals,
            stop,
        }
    }

    /// The greatest probability of a goal.
    pub fn greatest(&mut self, goal: usize) -> Result<f64, Error> {
        Ok(self.extreme([Some(goal), None])?[0])
    }

    /// The bounds of the question whose `count` goals begin at `first`.
    pub fn bounds(&mut self, first: usize, count: usize) -> Result<[f64; 2], Error> {
        if count == 2 {
            return Ok([
                self.extreme([None, Some(first)])?[1],
                self.greatest(first + 1)?,
            ]);
        }
        let [upper_of_not, lower] = self.extreme([Some(first + 3), Some(first)])?;
        let [upper, lower_of_not] = self.extreme([Some(first + 1), Some(first + 2)])?;
        let share = |own: f64, rival: f64, otherwise: f64| {
            if own + rival > 0.0 {
                own / (own + rival)
            } else {
                otherwise
            }
        };
        Ok([
            share(lower, upper_of_not, 1.0),
            share(upper, lower_of_not, 0.0),
        ])
    }

    /// The probabilities of two goals where their ratio is greatest; `None` stands for 1.
    fn extreme(&mut self, goals: [Option<usize>; 2]) -> Result<[f64; 2], Error> {
        let shapes = goals.map(|goal| {
            goal.map(|goal| {
                (
                    goal,
                    self.compiler
                        .shape(&self.goals[goal], self.limits.len(), |variable| {
                            self.variables.role(variable).open()
                        }),
                )
            })
        });
        let sides = shapes.each_ref().map(|side| {
            side.as_ref().map(|(goal, shape)| Root {
                id: self.circuit.roots()[*goal],
                trends: &shape.trends,
            })
        });
        greatest_ratio(&self.circuit, sides, &self.limits, self.stop)
    }
}
