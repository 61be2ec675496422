//! The engines, behind one [`Compiler`].
//!
//! An engine is a module with a function `compile`, which takes the [`Context`], the goals and, if
//! it wants one, the program's [`Translation`], and returns a [`Compiled`]. To add one, give it a
//! variant of [`Engine`] and an arm of [`Compiler::compile`].

mod d4;
mod diagram;
mod enumerate;
mod export;
mod transform;
mod x_first;

use std::sync::Arc;

use pasp_circuit::{Circuit, Shape, Trend, TwoLevel};
use pasp_program::Program;
use rayon::prelude::*;

use crate::bdd::Origin;
use crate::cnf::Cnf;
use crate::translate::{Encoding, Translation};
use crate::{Config, Construction, Error, Goal, Stop};

/// How a program is compiled. All engines give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// `Diagram`, or `XFirst` for the maximum-entropy semantics.
    #[default]
    Auto,
    /// Binary decision diagrams, with the answer sets quantified away and independent parts
    /// compiled apart.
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
    /// The circuit. With the `Diagram` engine, no product has two sides that both depend on
    /// decisions, unless one is a decision itself: the single mixed path property.
    pub circuit: Circuit,
    /// The engine that ran.
    pub engine: Engine,
    /// The [name](crate::VariableOrder::name) of the heuristic that ordered the costliest BDD, if
    /// there was one.
    pub order: Option<&'static str>,
    /// How that BDD was built.
    pub construction: Option<Construction>,
}

impl Compiled {
    fn new(circuit: Circuit, engine: Engine, costliest_bdd: Option<Origin>) -> Self {
        Self {
            circuit,
            engine,
            order: costliest_bdd.map(|origin| origin.order.name()),
            construction: costliest_bdd.map(|origin| origin.construction),
        }
    }
}

/// What every engine is given.
#[derive(Clone)]
struct Context<'a> {
    program: &'a Program,
    /// Its engine is not `Auto`.
    options: Options<'a>,
    config: Arc<Config>,
}

/// Compiles goals of one program.
#[derive(Clone)]
pub struct Compiler<'a> {
    context: Context<'a>,
    /// It is made when it is first needed, and grows with each goal.
    translation: Option<Translation>,
}

impl Engine {
    /// The engine that runs when this one is asked for.
    fn resolve(self, semantics: Semantics) -> Result<Self, Error> {
        match (self, semantics) {
            (Self::Auto, Semantics::Credal) => Ok(Self::Diagram),
            (Self::Auto, Semantics::MaxEnt) => Ok(Self::XFirst),
            (Self::Diagram | Self::D4, Semantics::MaxEnt) => Err(Error::Unsupported(
                "the maxent semantics counts answer sets, which needs the x-first or the enumerate \
                 engine"
                    .to_owned(),
            )),
            (engine, _) => Ok(engine),
        }
    }

    fn encoding(self) -> Encoding {
        match self {
            Self::XFirst => Encoding::Counting,
            _ => Encoding::Existence,
        }
    }
}

impl<'a> Compiler<'a> {
    /// A compiler for `program`, with the default configuration.
    pub fn new(program: &'a Program, mut options: Options<'a>) -> Result<Self, Error> {
        options.engine = options.engine.resolve(options.semantics)?;
        Ok(Self {
            context: Context {
                program,
                options,
                config: Arc::default(),
            },
            translation: None,
        })
    }

    /// The same compiler with another configuration.
    #[must_use]
    pub fn with_config(mut self, config: Config) -> Self {
        self.context.config = Arc::new(config.clamped());
        self.translation = None;
        self
    }

    /// Compiles `goals` to one circuit.
    pub fn compile(&mut self, goals: &[Goal]) -> Result<Compiled, Error> {
        let context = &self.context.clone();
        match context.options.engine {
            Engine::Auto => unreachable!("`new` resolves it"),
            Engine::Diagram => diagram::compile(context, self.translation(), goals),
            Engine::XFirst => x_first::compile(context, self.translation(), goals),
            Engine::D4 => d4::compile(context, self.translation(), goals),
            Engine::Enumerate => enumerate::compile(context, goals),
        }
    }

    /// Compiles each `size` of the `goals` to a circuit of their own, on all threads.
    pub fn compile_shards(&mut self, goals: &[Goal], size: usize) -> Result<Vec<Compiled>, Error> {
        let context = &self.context.clone();
        // Translating before the compiler is cloned does it once for all shards.
        let translation = self.translation();
        if context.options.engine == Engine::Diagram {
            return diagram::compile_shards(context, translation, goals, size);
        }

        let shards = goals.par_chunks(size);
        shards.map(|goals| self.clone().compile(goals)).collect()
    }

    /// The two-level circuit of `goals`, before its inner level is counted. The engine must be
    /// `XFirst`.
    pub fn two_level(&mut self, goals: &[Goal]) -> Result<TwoLevel, Error> {
        let context = &self.context.clone();
        debug_assert_eq!(context.options.engine, Engine::XFirst);
        let (two_level, _) = x_first::two_level(context, self.translation(), goals)?;
        Ok(two_level)
    }

    /// The worlds of `goal` as a DIMACS file. Its first variables are the program's, and define
    /// all others.
    pub fn cnf(&mut self, goal: &Goal) -> Result<String, Error> {
        let translation = self.translation();
        let root = translation.worlds(goal);
        let cnf = Cnf::of(&translation.formula, root)?;
        Ok(cnf
            .numbered(self.context.program.variables.len())
            .to_string())
    }

    /// How the probability of `goal` responds to the `count` variables to which `open` gives a
    /// number.
    pub fn shape(
        &mut self,
        goal: &Goal,
        count: usize,
        open: impl Fn(usize) -> Option<usize>,
    ) -> Shape {
        // A share of the answer sets is no set of worlds, so the formula proves nothing about it.
        if self.context.options.semantics == Semantics::MaxEnt {
            return Shape {
                trends: vec![Trend::BINATE; count],
                is_coverage: false,
            };
        }

        let translation = self.translation();
        let root = translation.worlds(goal);
        translation.formula.shape(root, count, open)
    }

    fn translation(&mut self) -> &mut Translation {
        let Context {
            program,
            options,
            config,
        } = &self.context;
        let translate = || Translation::new(program, options.engine.encoding(), config.clone());
        self.translation.get_or_insert_with(translate)
    }
}
