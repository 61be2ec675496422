//! Listens to clingo while it grounds, and records its output.

use std::collections::BTreeMap;

use pasp_program::{Atom, Lit, Program, Rule, Threshold};
use pasp_syntax::{Fault, Span};
use rustc_hash::FxHashSet;

use crate::arithmetic::function::Problem;
use crate::arithmetic::sites::{Evaluation, Sites};
use crate::clingo::{Control, ExternalValue, Listener, Reply, Symbol, WeightedLiteral};
use crate::emit::Text;
use crate::{Error, messages};

/// The function `fails(site, arguments..)` of witness rules: 1 if that call is suspect, else 0.
pub(crate) const FAILS: &str = "fails";

/// How many callbacks pass between two questions whether to stop.
const CALLBACKS_PER_STOP_CHECK: u32 = 1024;

/// Clingo's output.
#[derive(Default)]
pub(crate) struct Record {
    /// The rules, over clingo's numbers of atoms.
    pub program: Program,
    /// The declarations of external atoms, in their order.
    pub externals: Vec<(Atom, ExternalValue)>,
    pub warnings: Vec<Fault>,
}

/// A call that had no value.
#[derive(Clone)]
pub(crate) struct Suspect {
    pub problem: Problem,
    pub arguments: Vec<Symbol>,
}

pub(crate) struct Recorder<'a> {
    pub record: Record,
    /// The first call without a value at each site, for the audit.
    pub suspects: BTreeMap<usize, Suspect>,
    sites: &'a Sites,
    stop: &'a dyn Fn() -> bool,
    /// The statement of each line of the text that is being grounded.
    lines: Vec<Span>,
    /// The first error.
    failure: Option<Error>,
    warned: FxHashSet<Span>,
    callbacks: u32,
}

impl<'a> Recorder<'a> {
    pub fn new(sites: &'a Sites, stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            record: Record::default(),
            suspects: BTreeMap::new(),
            sites,
            stop,
            lines: Vec::new(),
            failure: None,
            warned: FxHashSet::default(),
            callbacks: 0,
        }
    }

    /// Grounds `text` as the program part with this name.
    pub fn ground(control: &mut Control<Self>, part: &str, text: Text) -> Result<(), Error> {
        control.listener().lines = text.lines;
        let grounded = control.ground(part, &text.source);
        // Clingo knows only that a callback failed, and not why.
        control.listener().failure.take().map_or(grounded, Err)
    }

    fn fail(&mut self, error: impl Into<Error>) {
        self.failure.get_or_insert(error.into());
    }

    /// Keeps the first warning about each statement.
    fn warn(&mut self, span: Span, warning: impl FnOnce() -> Fault) {
        if self.warned.insert(span) {
            self.record.warnings.push(warning());
        }
    }

    fn may_go_on(&mut self) -> bool {
        self.callbacks = (self.callbacks + 1) % CALLBACKS_PER_STOP_CHECK;
        if self.callbacks == 0 && (self.stop)() {
            self.fail(Error::Stopped);
        }
        self.failure.is_none()
    }

    fn add(
        &mut self,
        is_choice: bool,
        head: &[u32],
        body: &[Lit],
        threshold: Option<Threshold>,
    ) -> bool {
        let head: Vec<Atom> = head.iter().map(|&atom| Atom::at(atom as usize)).collect();
        self.record.program.add(Rule {
            is_choice,
            head: &head,
            body,
            threshold,
        });
        self.may_go_on()
    }
}

fn lit(literal: i32) -> Lit {
    Lit::new(Atom::at(literal.unsigned_abs() as usize), literal > 0)
}

impl Listener for Recorder<'_> {
    fn message(&mut self, is_error: bool, text: &str) {
        let line = messages::line_of(text).and_then(|line| line.checked_sub(1));
        let Some(&span) = line.and_then(|line| self.lines.get(line)) else {
            return;
        };
        if is_error {
            self.fail(messages::error(text, span));
        } else if let Some(warning) = messages::warning(text, span) {
            self.warn(span, || warning);
        }
    }

    fn rule(&mut self, is_choice: bool, head: &[u32], body: &[i32]) -> bool {
        let body: Vec<Lit> = body.iter().copied().map(lit).collect();
        self.add(is_choice, head, &body, None)
    }

    fn weight_rule(
        &mut self,
        is_choice: bool,
        head: &[u32],
        bound: i32,
        body: &[WeightedLiteral],
    ) -> bool {
        let mut bound = i64::from(bound);
        let mut literals = Vec::with_capacity(body.len());
        let mut weights = Vec::with_capacity(body.len());
        for item in body.iter().filter(|item| item.weight != 0) {
            // A negative weight on a literal is a positive one on its complement, with a higher bound.
            literals.push(lit(item.literal * item.weight.signum()));
            weights.push(i64::from(item.weight).abs());
            bound -= i64::from(item.weight.min(0));
        }

        if weights.iter().sum::<i64>() > i64::from(i32::MAX) {
            let message = "the weights of an aggregate sum to more than an integer of 32 bits";
            self.fail(Fault::unlocated(message).help("scale them down"));
        }
        self.add(
            is_choice,
            head,
            &literals,
            Some(Threshold {
                bound,
                weights: &weights,
            }),
        )
    }

    fn external(&mut self, atom: u32, value: ExternalValue) {
        self.record.externals.push((Atom::at(atom as usize), value));
    }

    fn call(&mut self, name: &str, arguments: &[Symbol]) -> Reply {
        if !self.may_go_on() {
            return Reply::Stop;
        }
        let Some(site) = Sites::named(name) else {
            debug_assert_eq!(name, FAILS);
            let evaluation = self.sites.evaluate(arguments[0].index(), &arguments[1..]);
            let fails = matches!(evaluation, Evaluation::Suspect(_));
            return Reply::Value(Symbol::int(fails.into()));
        };

        match self.sites.evaluate(site, arguments) {
            Evaluation::Value(value) => return Reply::Value(value),
            Evaluation::Skipped => {}
            Evaluation::Dropped => {
                let span = self.sites.rule(site).span;
                self.warn(span, || messages::dropped(span));
            }
            Evaluation::Suspect(problem) => {
                let suspect = || Suspect {
                    problem,
                    arguments: arguments.to_vec(),
                };
                self.suspects.entry(site).or_insert_with(suspect);
            }
        }
        Reply::NoValue
    }
}
