//! The engines, behind one [`Compiler`].

mod d4;
mod diagram;
mod enumerate;
mod x_first;

use pasp_circuit::semiring::{Counts, Semiring, Wide};
use pasp_circuit::{Circuit, Shape, TwoLevel};
use pasp_program::{Probability, Program};
use rayon::prelude::*;

use crate::algebra::Edge;
use crate::cnf::Cnf;
use crate::diagram::Race;
use crate::translate::{Encoding, Translation};
use crate::{Bound, Error, Goal, Stop};

/// How a program is compiled. All engines give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// `Diagram`, or `XFirst` for the maximum-entropy semantics.
    #[default]
    Auto,
    /// Decision diagrams, with the answer sets quantified away and independent parts compiled apart.
    Diagram,
    /// A two-level circuit that counts the answer sets of each world.
    XFirst,
    /// The d4 compiler, through the `pasp-d4` executable.
    D4,
    /// Clingo, world by world.
    Enumerate,
}

/// How a world's mass goes to its answer sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// In any way, which gives a lower and an upper probability.
    #[default]
    Credal,
    /// Evenly, which gives one probability.
    MaxEnt,
}

/// What to compile for.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The engine.
    pub engine: Engine,
    /// The semantics.
    pub semantics: Semantics,
    /// Whether the circuit will be evaluated so often that a smaller one is worth a longer search.
    pub wants_small: bool,
    /// Asked now and then whether to give up.
    pub stop: Stop<'a>,
}

/// A circuit over the program's variables, with a root for each goal.
#[derive(Debug)]
pub struct Compiled {
    /// The circuit. With the `Diagram` engine, no product has two sides that both depend on decisions, unless one
    /// is a decision itself: the single mixed path property.
    pub circuit: Circuit,
    /// The engine that ran.
    pub engine: Engine,
    /// The heuristic that ordered the largest diagram, if there was one.
    pub order: Option<&'static str>,
}

/// A translated program.
#[derive(Clone)]
pub struct Compiler<'a> {
    program: &'a Program,
    options: Options<'a>,
    translation: Translation,
}

/// The share of a world's mass that `goal` gets, from its counts of answer sets.
fn transform(goal: &Goal, semantics: Semantics) -> fn(Counts) -> Wide {
    fn indicator(holds: bool) -> Wide {
        if holds { Wide::ONE } else { Wide::ZERO }
    }
    match (goal, semantics) {
        (Goal::Inconsistent, _) => |counts| indicator(counts == Counts::ZERO),
        (_, Semantics::MaxEnt) => |counts| {
            if counts == Counts::ZERO {
                Wide::ZERO
            } else {
                counts.satisfying.over(counts.total())
            }
        },
        (
            Goal::Event {
                bound: Bound::Upper,
                ..
            },
            _,
        ) => |counts| indicator(counts.satisfying != Wide::ZERO),
        _ => |counts| indicator(counts.satisfying != Wide::ZERO && counts.violating == Wide::ZERO),
    }
}

impl<'a> Compiler<'a> {
    /// Translates `program`.
    pub fn new(program: &'a Program, mut options: Options<'a>) -> Result<Self, Error> {
        options.engine = match (options.engine, options.semantics) {
            (Engine::Auto, Semantics::Credal) => Engine::Diagram,
            (Engine::Auto, Semantics::MaxEnt) => Engine::XFirst,
            (Engine::Diagram | Engine::D4, Semantics::MaxEnt) => {
                return Err(Error::Unsupported(
                    "the maxent semantics counts answer sets, which needs the x-first or the enumerate engine"
                        .to_owned(),
                ));
            }
            (engine, _) => engine,
        };
        let encoding = if options.engine == Engine::XFirst {
            Encoding::Counting
        } else {
            Encoding::Existence
        };
        Ok(Self {
            program,
            options,
            translation: Translation::new(program, encoding),
        })
    }

    /// Compiles `goals` to one circuit.
    pub fn compile(&mut self, goals: &[Goal]) -> Result<Compiled, Error> {
        let (engine, mut order) = (self.options.engine, None);
        let circuit = match engine {
            Engine::Enumerate => enumerate::compile(self.program, goals, self.options)?,
            Engine::XFirst => self.x_first(goals, &mut order)?,
            Engine::D4 => self.d4(goals)?,
            Engine::Auto | Engine::Diagram => {
                return Ok(self.diagram(goals, usize::MAX)?.swap_remove(0));
            }
        };
        Ok(Compiled {
            circuit,
            engine,
            order,
        })
    }

    /// Compiles each `size` of the `goals` to a circuit of their own, on all threads.
    pub fn compile_shards(&mut self, goals: &[Goal], size: usize) -> Result<Vec<Compiled>, Error> {
        if self.options.engine == Engine::Diagram {
            return self.diagram(goals, size);
        }
        goals
            .par_chunks(size)
            .map(|goals| self.clone().compile(goals))
            .collect()
    }

    /// The two-level circuit of `goals`, before its inner level is counted. The engine must be `XFirst`.
    pub fn two_level(&mut self, goals: &[Goal]) -> Result<TwoLevel, Error> {
        self.flagged_circuit(goals, &mut None)
    }

    /// The worlds of `goal` as a DIMACS file. Its first variables are the program's, and define all others.
    pub fn cnf(&mut self, goal: &Goal) -> Result<String, Error> {
        let root = self.translation.worlds(goal);
        Ok(Cnf::of(&self.translation.formula, root)?
            .numbered(self.program.variables.len())
            .to_string())
    }

    /// How the probability of `goal` responds to the `count` variables to which `open` gives a number.
    pub fn shape(
        &mut self,
        goal: &Goal,
        count: usize,
        open: impl Fn(usize) -> Option<usize>,
    ) -> Shape {
        if self.options.semantics == Semantics::MaxEnt {
            return Shape {
                trends: vec![
                    pasp_circuit::Trend {
                        rises: true,
                        falls: true
                    };
                    count
                ],
                is_coverage: false,
            };
        }
        let root = self.translation.worlds(goal);
        self.translation.formula.shape(root, count, open)
    }

    fn roots(&mut self, goals: &[Goal]) -> Vec<Edge> {
        goals
            .iter()
            .map(|goal| self.translation.worlds(goal))
            .collect()
    }

    fn race(&self, random_first: bool) -> Race<'a> {
        Race {
            wants_small: self.options.wants_small,
            random_first,
            stop: self.options.stop,
        }
    }

    fn is_decision(&self, variable: usize) -> bool {
        matches!(
            self.program.variables[variable].probability,
            Probability::Decision
        )
    }
}
