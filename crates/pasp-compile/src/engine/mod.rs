//! The engines, behind one [`Compiler`].
//!
//! An engine is a module with a function `compile`, which takes the [`Context`], the goals and, if
//! it wants one, the program's [`Translation`], and returns a [`Compiled`]. To add one, give it a
//! variant of [`Engine`] and an arm of [`Compiler::compile`].

mod d4;
mod diagram;
mod enumerate;
mod export;
mod parts;
mod rewards;
mod rows;
mod transform;
mod tree;
mod x_first;

use std::sync::Arc;

use pasp_circuit::{Circuit, Factored, Shape, Trend, TwoLevel};
use pasp_program::{Atom, Lit, Program};
use rayon::prelude::*;

pub use rewards::{ExpectedReward, Reward};

use crate::bdd::Origin;
use crate::cnf::Cnf;
use crate::translate::{Encoding, Translation};
use crate::{Bound, Config, Construction, Error, Goal, Stop};

/// How a program is compiled. All engines give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// For each independent part, the quicker of `Tree` and `Diagram`. Under the maximum-entropy
    /// semantics, `XFirst` takes the place of `Diagram`.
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
    /// Dynamic programming along a tree decomposition, for all goals at once.
    Tree,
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
    /// The width of the widest tree decomposition, if there was one: one less than the most
    /// variables in a bag.
    pub width: Option<usize>,
}

impl Compiled {
    fn new(circuit: Circuit, engine: Engine, costliest_bdd: Option<Origin>) -> Self {
        Self {
            circuit,
            engine,
            order: costliest_bdd.map(|origin| origin.order.name()),
            construction: costliest_bdd.map(|origin| origin.construction),
            width: None,
        }
    }
}

/// What every engine is given.
#[derive(Clone)]
struct Context<'a> {
    program: &'a Program,
    options: Options<'a>,
    config: Arc<Config>,
    /// See [`Race::before_round`](crate::bdd::Race::before_round).
    before_round: &'a (dyn Fn(u64) + Sync),
    /// See [`Compiler::with_width_listener`].
    on_width: &'a (dyn Fn(Option<usize>) + Sync),
}

/// Compiles goals of one program.
#[derive(Clone)]
pub struct Compiler<'a> {
    context: Context<'a>,
    /// It is made when it is first needed, and grows with each goal.
    translation: Option<Translation>,
}

impl Engine {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Diagram => "diagram",
            Self::XFirst => "x-first",
            Self::D4 => "d4",
            Self::Enumerate => "enumerate",
            Self::Tree => "tree",
        }
    }
}

impl Options<'_> {
    fn encoding(&self) -> Encoding {
        if self.engine == Engine::XFirst || self.semantics == Semantics::MaxEnt {
            Encoding::Counting
        } else {
            Encoding::Existence
        }
    }
}

impl<'a> Compiler<'a> {
    /// A compiler for `program`, with the default configuration.
    pub fn new(program: &'a Program, options: Options<'a>) -> Result<Self, Error> {
        if options.semantics == Semantics::MaxEnt
            && matches!(options.engine, Engine::Diagram | Engine::D4)
        {
            let message = "the maxent semantics counts answer sets, which needs the x-first or the \
                           enumerate engine";
            return Err(Error::Unsupported(message.to_owned()));
        }

        Ok(Self {
            context: Context {
                program,
                options,
                config: Arc::default(),
                before_round: &|_| {},
                on_width: &|_| {},
            },
            translation: None,
        })
    }

    /// The same compiler with another configuration.
    #[must_use]
    pub fn with_config(mut self, config: Config) -> Self {
        // These say how to build BDDs, so BDDs are what is wanted.
        if config.order.is_some() || config.construction.is_some() {
            self = self.with_bdds_only();
        }
        self.context.config = Arc::new(config.clamped());
        self.translation = None;
        self
    }

    /// The same compiler, which tells `listener` now and then the width of its best tree
    /// decomposition so far, or that all are too wide to finish.
    #[must_use]
    pub fn with_width_listener(mut self, listener: &'a (dyn Fn(Option<usize>) + Sync)) -> Self {
        self.context.on_width = listener;
        self
    }

    /// The same compiler, except that `Auto` never picks the tree engine.
    #[must_use]
    pub fn with_bdds_only(mut self) -> Self {
        let options = &mut self.context.options;
        options.engine = match (options.engine, options.semantics) {
            (Engine::Auto, Semantics::Credal) => Engine::Diagram,
            (Engine::Auto, Semantics::MaxEnt) => Engine::XFirst,
            (engine, _) => engine,
        };
        self
    }

    /// Compiles `goals` to one circuit.
    pub fn compile(&mut self, goals: &[Goal]) -> Result<Compiled, Error> {
        let context = &self.context.clone();
        match context.options.engine {
            Engine::Auto => self.choose_and_compile(goals),
            Engine::Tree => tree::compile(context, goals),
            Engine::Diagram => diagram::compile(context, self.translation(), goals),
            Engine::XFirst => x_first::compile(context, self.translation(), goals),
            Engine::D4 => d4::compile(context, self.translation(), goals),
            Engine::Enumerate => enumerate::compile(context, goals),
        }
    }

    /// Compiles `goals` for a search that maximizes over `atoms`. Where that is cheap, the circuit
    /// branches on them above all else, and the search then needs no more than one pass.
    pub fn compile_for_maximizing(
        &mut self,
        goals: &[Goal],
        atoms: &[Atom],
    ) -> Result<Compiled, Error> {
        if matches!(self.context.options.engine, Engine::Auto | Engine::Tree)
            && let Some(compiled) = tree::compile_constrained(&self.context, goals, atoms)?
        {
            return Ok(compiled);
        }
        self.compile(goals)
    }

    /// Compiles each `size` of the `goals` to a circuit of their own, on all threads.
    pub fn compile_shards(&mut self, goals: &[Goal], size: usize) -> Result<Vec<Compiled>, Error> {
        let context = &self.context.clone();
        // Translating before the compiler is cloned does it once for all shards.
        let translation = self.translation();
        let is_credal = context.options.semantics == Semantics::Credal;
        if is_credal && matches!(context.options.engine, Engine::Auto | Engine::Diagram) {
            return diagram::compile_shards(context, translation, goals, size);
        }

        let shards = goals.par_chunks(size);
        shards.map(|goals| self.clone().compile(goals)).collect()
    }

    /// A `bound` of each of many conjunctions, as products of pieces that they share. None if they
    /// are left to [`Compiler::compile_shards`].
    pub fn compile_rows(&self, rows: &[Vec<Lit>], bound: Bound) -> Result<Option<Factored>, Error> {
        rows::compile(&self.context, rows, bound)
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

    fn choose_and_compile(&mut self, goals: &[Goal]) -> Result<Compiled, Error> {
        // One compilation of the whole shares more, and so makes the smaller circuit.
        if !self.context.options.wants_small
            && let Some(compiled) = parts::compile(&self.context, goals)?
        {
            return Ok(compiled);
        }
        tree::contest(self, goals)
    }

    fn compile_to_bdds(&mut self, context: &Context, goals: &[Goal]) -> Result<Compiled, Error> {
        match context.options.semantics {
            Semantics::Credal => diagram::compile(context, self.translation(), goals),
            Semantics::MaxEnt => x_first::compile(context, self.translation(), goals),
        }
    }

    fn translation(&mut self) -> &mut Translation {
        let Context {
            program,
            options,
            config,
            ..
        } = &self.context;
        let translate = || Translation::new(program, options.encoding(), config.clone());
        self.translation.get_or_insert_with(translate)
    }
}
