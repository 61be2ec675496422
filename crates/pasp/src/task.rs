//! What all tasks do alike: their threads, their limits, their messages, and the way from statements to a circuit.

use std::time::Instant;

use pasp_compile::{Compiled, Compiler, Engine};
use pasp_ground::Scope;
use pasp_optimize::StopCondition;
use pasp_program::Grounding;
use pasp_syntax::core::{Core, Effect};
use pasp_syntax::{Diagnostic, Fault, Sources, Span, Term, Vocabulary};

use crate::error::Failure;
use crate::{Error, Settings};

/// Diagrams and clingo's terms are walked recursively. Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
/// After this many warnings, the rest are only counted.
const MAX_WARNINGS: usize = 20;

/// A task in progress.
pub(crate) struct Task<'a> {
    pub settings: &'a Settings,
    pub until: StopCondition<'a>,
    /// The program's texts, and those of the task's own arguments.
    pub sources: Sources,
    warnings: Vec<Fault>,
}

impl<'a> Task<'a> {
    /// Runs `work` on threads of its own.
    pub fn run<T: Send>(
        sources: &Sources,
        settings: &Settings,
        work: impl FnOnce(&mut Task) -> Result<T, Failure> + Send,
    ) -> Result<T, Error> {
        let deadline = settings
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout));
        let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let stop = || settings.monitor.is_interrupted() || is_late();
        let mut task = Task {
            settings,
            until: StopCondition {
                stop: &stop,
                deadline,
            },
            sources: sources.clone(),
            warnings: Vec::new(),
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(settings.threads.unwrap_or(0))
            .stack_size(STACK_BYTES)
            .build();
        let result = pool
            .map_err(|error| Failure::Limit(format!("cannot start threads: {error}")))
            .and_then(|pool| pool.install(|| work(&mut task)));
        settings.monitor.end();
        let limit = |reason: String| Error::Limit {
            stage: settings
                .monitor
                .stages()
                .last()
                .map_or("starting", |stage| stage.name),
            reason,
        };
        result.map_err(|failure| match failure {
            Failure::Input(fault) => Error::Input(fault.locate(&task.sources)),
            Failure::NoAnswer(fault) => Error::NoAnswer(fault.locate(&task.sources)),
            Failure::Limit(reason) => limit(reason),
            Failure::Stopped => limit(
                if is_late() {
                    "the time limit was reached"
                } else {
                    "interrupted"
                }
                .to_owned(),
            ),
        })
    }

    /// Adds the text of an argument, such as a query, so that messages can point into it.
    pub fn argument(&mut self, name: &str, text: &str) -> Span {
        let file = self.sources.add(name, text);
        self.sources.whole(file)
    }

    pub fn is_stopped(&self) -> bool {
        (self.until.stop)()
    }

    pub fn warn(&mut self, warning: Fault) {
        self.warnings.push(warning);
    }

    /// The warnings so far, with their lines.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let more = self
            .warnings
            .len()
            .checked_sub(MAX_WARNINGS + 1)
            .map(|more| Fault::unlocated(format!("{} more warnings are not shown", more + 1)));
        self.warnings
            .iter()
            .take(MAX_WARNINGS)
            .cloned()
            .chain(more)
            .map(|fault| fault.locate(&self.sources))
            .collect()
    }

    pub fn stage(&self, name: &'static str) {
        self.settings.monitor.begin(name, false);
    }

    /// Begins a stage that answers with the best so far when it is stopped.
    pub fn search_stage(&self, name: &'static str) {
        self.settings.monitor.begin(name, true);
    }

    pub fn describe(&self, size: usize, detail: std::fmt::Arguments) {
        self.settings.monitor.describe(size, detail);
    }

    /// Grounds `core`, and warns of the predicates that it mentions but does not define.
    pub fn ground(
        &mut self,
        core: Core,
        vocabulary: &Vocabulary,
        scope: Scope,
    ) -> Result<Grounding, Failure> {
        let mut unknown = rustc_hash::FxHashSet::default();
        for rule in &core.rules {
            let Effect::Mention(_, atoms, _) = &rule.effect else {
                continue;
            };
            let predicates = atoms
                .iter()
                .flat_map(Term::alternatives)
                .filter_map(Term::signature);
            for predicate in predicates
                .filter(|&predicate| !vocabulary.is_defined(predicate) && unknown.insert(predicate))
            {
                self.warn(vocabulary.unknown(predicate, rule.span, ", so it is false"));
            }
        }
        drop(unknown);
        // Enumeration is there to check the rest, so it shares no shortcut with it.
        let mode = match self.settings.engine {
            Engine::Enumerate => pasp_ground::GroundingMode::Plain,
            _ => self.settings.grounding,
        };
        let mut grounding = pasp_ground::ground(core, scope, mode, self.until.stop)?;
        self.warnings.append(&mut grounding.warnings);
        let (rules, variables) = (
            grounding.program.rules().len(),
            grounding.program.variables.len(),
        );
        self.describe(rules, format_args!("{rules} rules, {variables} variables"));
        Ok(grounding)
    }

    /// Begins the compiling stage. With `wants_small`, a smaller circuit is worth a longer search.
    pub fn compiler<'p>(
        &self,
        program: &'p pasp_program::Program,
        wants_small: bool,
    ) -> Result<Compiler<'p>, Failure>
    where
        'a: 'p,
    {
        self.stage("compiling");
        let Settings {
            engine, semantics, ..
        } = *self.settings;
        Ok(Compiler::new(
            program,
            pasp_compile::Options {
                engine,
                semantics,
                wants_small,
                stop: self.until.stop,
            },
        )?)
    }

    /// Records what the compiling stage made: `nodes` in all, of which `compiled` is typical.
    pub fn describe_circuit(&self, nodes: usize, compiled: &Compiled) {
        let engine = match compiled.engine {
            Engine::XFirst => "x-first".to_owned(),
            other => format!("{other:?}").to_lowercase(),
        };
        self.describe(
            nodes,
            format_args!(
                "{nodes} nodes, engine {engine}, order {}",
                compiled.order.unwrap_or("not needed")
            ),
        );
    }

    /// Compiles `goals`, and records the circuit's size.
    pub fn compile(
        &self,
        compiler: &mut Compiler,
        goals: &[pasp_compile::Goal],
    ) -> Result<pasp_circuit::Circuit, Failure> {
        let compiled = compiler.compile(goals)?;
        self.describe_circuit(compiled.circuit.node_count(), &compiled);
        Ok(compiled.circuit)
    }

    /// Begins the grounding stage by lowering the program.
    pub fn lower<'d>(
        &self,
        document: &'d pasp_syntax::Document,
        open: pasp_syntax::OpenMeans,
    ) -> Result<(Core, Vocabulary<'d>), Failure> {
        self.stage("grounding");
        let vocabulary = Vocabulary::of(document);
        Ok((pasp_syntax::lower(document, &vocabulary, open)?, vocabulary))
    }
}
