//! What all tasks do alike: their threads, their limits, their messages, and the way from statements
//! to a circuit.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use pasp_circuit::Circuit;
use pasp_compile::{Compiled, Compiler, Engine, Goal, Semantics, apply_logic};
use pasp_ground::{GroundingMode, Scope};
use pasp_optimize::StopCondition;
use pasp_program::{Grounding, Probability, Program};
use pasp_syntax::core::{Core, Effect, Mark, Role};
use pasp_syntax::{Diagnostic, Document, Fault, OpenMeans, Sources, Span, Term, Vocabulary};
use rustc_hash::FxHashSet;

use crate::error::Failure;
use crate::{Error, LimitKind, Logic, Settings, budget};

/// Diagrams and clingo's terms are walked recursively. Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
/// After this many warnings, the rest are only counted.
const MAX_WARNINGS: usize = 20;

/// A task in progress.
#[derive(Clone)]
pub(crate) struct Task<'a> {
    pub settings: &'a Settings,
    pub until: StopCondition<'a>,
    /// The program's texts, and those of the task's own arguments.
    pub sources: Sources,
    /// These two follow the settings, and once it is grounded, the program's directive.
    pub logic: Logic,
    pub semantics: Semantics,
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
        let is_over_budget = AtomicBool::new(false);
        let stop = || {
            settings.monitor.is_interrupted()
                || is_over_budget.load(Ordering::Relaxed)
                || has_passed(deadline)
        };
        let mut task = Task {
            settings,
            until: StopCondition {
                stop: &stop,
                deadline,
            },
            sources: sources.clone(),
            logic: settings.logic.unwrap_or_default(),
            semantics: settings.semantics,
            warnings: Vec::new(),
        };

        // To rayon, 0 threads are one for each core.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(settings.threads.unwrap_or(0))
            .stack_size(STACK_BYTES)
            .build();
        let result = match pool {
            Ok(pool) => budget::watch(settings.max_memory, &is_over_budget, || {
                pool.install(|| work(&mut task))
            }),
            Err(error) => Err(Failure::Resource(format!("cannot start threads: {error}"))),
        };

        settings.monitor.end();
        result.map_err(|failure| task.located(failure, is_over_budget.load(Ordering::Relaxed)))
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

    /// Starts again with the program as an answer set program, with a warning that says why.
    pub fn restart(&mut self, why: Fault) {
        self.sources.forget_prolog();
        self.describe(0, format_args!("starting again through clingo"));
        self.warnings = vec![why];
    }

    /// The warnings so far, with their lines.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut shown: Vec<Fault> = self.warnings.iter().take(MAX_WARNINGS).cloned().collect();
        let hidden = self.warnings.len() - shown.len();
        if hidden > 0 {
            shown.push(Fault::unlocated(format!(
                "{hidden} more warnings are not shown"
            )));
        }
        shown
            .into_iter()
            .map(|fault| fault.locate(&self.sources))
            .collect()
    }

    pub fn stage(&self, name: &'static str) {
        self.settings.monitor.begin(name);
    }

    /// Begins a stage that answers with the best so far when it is stopped.
    pub fn search_stage(&self, name: &'static str) {
        self.settings.monitor.begin_search(name);
    }

    /// Records what the current stage has made.
    pub fn describe(&self, size: usize, detail: fmt::Arguments) {
        self.settings.monitor.describe(size, detail);
    }

    /// Begins the grounding stage by lowering the program.
    pub fn lower<'d>(
        &self,
        document: &'d Document,
        open: OpenMeans,
    ) -> Result<(Core, Vocabulary<'d>), Failure> {
        self.stage("grounding");
        let vocabulary = Vocabulary::of(document);
        let mut core = pasp_syntax::lower(document, &vocabulary, open)?;

        if let Some(span) = vocabulary.idle_intervention(document) {
            let fault = Fault::new(
                span,
                "this is a fact that no rule uses, and no intervention",
            );
            core.warnings.push(fault.help("intervene with `--do`"));
        }
        if let Some(style) = &mut core.prolog {
            let help = "compute the value with `is`, or read the file with `--dialect asp`";
            let unevaluated = style.declarations.unevaluated.drain(..);
            core.warnings
                .extend(unevaluated.map(|fault| fault.help(help)));
        }
        Ok((core, vocabulary))
    }

    /// Grounds `core`, and warns of the predicates that it mentions but does not define.
    pub fn ground(
        &mut self,
        core: Core,
        vocabulary: &Vocabulary,
        mut scope: Scope,
    ) -> Result<Grounding, Failure> {
        self.warn_of_unknown_mentions(&core, vocabulary);
        self.follow_directive(&core);

        // Enumeration is there to check the rest, so it shares no shortcut with it.
        let mut mode = match self.settings.engine {
            Engine::Enumerate => GroundingMode::Plain,
            _ => self.settings.grounding,
        };
        // The shortcuts keep answer sets, and promise nothing of partial models.
        if matches!(self.logic, Logic::Partial | Logic::LStable) {
            scope = Scope::Everything;
            mode = GroundingMode::Plain;
        }
        let mut grounding = if core.prolog.is_some() {
            let options = pasp_prolog::Options {
                wants_everything: scope == Scope::Everything,
                takes_shortcuts: mode == GroundingMode::Auto,
                config: &pasp_prolog::Config::default(),
                stop: self.until.stop,
                note_growth: &|predicate| self.settings.monitor.note_growth(predicate),
            };
            pasp_prolog::ground(&core, vocabulary, options)?
        } else {
            pasp_ground::ground(core, scope, mode, self.until.stop)?
        };
        self.warnings.append(&mut grounding.warnings);
        self.warn_of_undef(&grounding);
        apply_logic(&mut grounding, self.logic);
        // Abduction opens these again.
        for variable in &mut grounding.program.variables {
            if variable.mark == Mark::Abducible {
                variable.probability = Probability::Fixed([0.0, 1.0]);
            }
        }

        let rules = grounding.program.rules().len();
        let variables = grounding.program.variables.len();
        self.describe(rules, format_args!("{rules} rules, {variables} variables"));
        Ok(grounding)
    }

    /// Begins the compiling stage. With `wants_small`, a smaller circuit is worth a longer search.
    pub fn compiler<'p>(
        &self,
        program: &'p Program,
        wants_small: bool,
    ) -> Result<Compiler<'p>, Failure>
    where
        'a: 'p,
    {
        self.stage("compiling");
        self.compiler_within_stage(program, wants_small)
    }

    /// As [`Task::compiler`], where the stage has begun.
    pub fn compiler_within_stage<'p>(
        &self,
        program: &'p Program,
        wants_small: bool,
    ) -> Result<Compiler<'p>, Failure>
    where
        'a: 'p,
    {
        let options = pasp_compile::Options {
            engine: self.settings.engine,
            semantics: self.semantics,
            wants_small,
            stop: self.until.stop,
        };
        Ok(Compiler::new(program, options)?.with_config(self.settings.compiler.clone()))
    }

    /// Compiles `goals`, and records the circuit's size.
    pub fn compile(&self, compiler: &mut Compiler, goals: &[Goal]) -> Result<Circuit, Failure> {
        let compiled = compiler.compile(goals)?;
        self.describe_circuit(compiled.circuit.node_count(), &compiled);
        Ok(compiled.circuit)
    }

    /// Records what the compiling stage made: `nodes` in all, of which `compiled` is typical.
    pub fn describe_circuit(&self, nodes: usize, compiled: &Compiled) {
        let mut detail = format!("{nodes} nodes, engine {}", compiled.engine.name());
        if let Some(width) = compiled.width {
            detail += &format!(", width {width}");
        }
        if compiled.engine != Engine::Tree {
            detail += &format!(", order {}", compiled.order.unwrap_or("not needed"));
        }
        if let Some(construction) = compiled.construction {
            detail += &format!(", construction {}", construction.name());
        }
        self.describe(nodes, format_args!("{detail}"));
    }

    /// Takes from `#semantics` what the settings leave open.
    fn follow_directive(&mut self, core: &Core) {
        self.logic = self
            .settings
            .logic
            .or(core.semantics.logic)
            .unwrap_or_default();
        if core.semantics.is_maxent == Some(true) && !self.settings.forces_semantics {
            self.semantics = Semantics::MaxEnt;
        }
    }

    fn warn_of_undef(&mut self, grounding: &Grounding) {
        let mut mentioned = grounding.mentioned.iter();
        if self.logic == Logic::Stable
            && let Some(asking) = mentioned.find(|own| !own.undefined.is_empty())
        {
            let fault = Fault::new(asking.span, "no atom is undefined in an answer set");
            self.warn(
                fault
                    .on("undef")
                    .help("choose a logic, such as `--logic partial`"),
            );
        }
    }

    fn warn_of_unknown_mentions(&mut self, core: &Core, vocabulary: &Vocabulary) {
        let mut seen = FxHashSet::default();
        for rule in &core.rules {
            let Effect::Mention { index, atoms, .. } = &rule.effect else {
                continue;
            };
            let mention = &core.mentions[*index];
            // A Prolog-style program may ask for a built-in, which only its grounder knows.
            if core.prolog.is_some() && mention.role != Role::Intervention {
                continue;
            }
            let is_made_true = mention.role == Role::Intervention && mention.signs[0];
            let consequence = if is_made_true { "" } else { ", so it is false" };
            for predicate in atoms
                .iter()
                .flat_map(Term::alternatives)
                .filter_map(Term::signature)
            {
                if !vocabulary.is_defined(predicate) && seen.insert(predicate) {
                    self.warn(vocabulary.unknown(predicate, rule.span, consequence));
                }
            }
        }
    }

    /// Gives a failure its line, or its stage.
    fn located(&self, failure: Failure, is_over_budget: bool) -> Error {
        let last = self.settings.monitor.stages().pop();
        let limit = |kind: LimitKind, reason: &str| Error::Limit {
            kind,
            stage: last.as_ref().map_or("starting", |stage| stage.name),
            reason: reason.to_owned(),
        };
        let growing = last.as_ref().and_then(|stage| stage.growing.as_ref());
        let place = growing.map_or(String::new(), |predicate| format!(" in {predicate}"));
        match failure {
            Failure::Input(fault) | Failure::Unordered(fault) => {
                Error::Input(fault.locate(&self.sources))
            }
            Failure::NoAnswer(fault) => Error::NoAnswer(fault.locate(&self.sources)),
            Failure::Limit(reason) => limit(LimitKind::Size, &reason),
            Failure::Resource(reason) => limit(LimitKind::Resource, &reason),
            Failure::Stopped if is_over_budget => limit(
                LimitKind::Memory,
                &format!("the memory limit was reached{place}"),
            ),
            Failure::Stopped if has_passed(self.until.deadline) => limit(
                LimitKind::Time,
                &format!("the time limit was reached{place}"),
            ),
            Failure::Stopped => limit(LimitKind::Interrupted, "interrupted"),
        }
    }
}

fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
