//! Runs clingo once and records what it grounds.

use pasp_program::{Atom, Grounding, Lit, Name, Program, Rule, Threshold};
use pasp_syntax::core::Core;
use pasp_syntax::{Fault, Joined, Span};
use rustc_hash::FxHashSet;

use crate::arithmetic::{self, Problem};
use crate::assemble::assemble;
use crate::clingo::{Control, Listener, Symbol};
use crate::emit::Input;
use crate::padding::padded;
use crate::{Error, messages, names};

/// How much of a program to ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All of it.
    Everything,
    /// What the mentioned atoms and the existence of answer sets depend on; perhaps more.
    Mentioned,
}

/// Grounds `core`, asking `stop` now and then whether to give up.
pub fn ground(mut core: Core, scope: Scope, stop: &dyn Fn() -> bool) -> Result<Grounding, Error> {
    let input = Input::new(crate::prepare::prepare(&mut core, scope)?);
    let recorder = Recorder {
        lines: &input.lines,
        stop,
        record: Record::default(),
        failure: None,
        warned: FxHashSet::default(),
    };
    let mut control = Control::new(&["--warn=no-atom-undefined"], recorder)?;
    control.divert()?;
    let heads = control.with_backend(|backend| {
        let atoms = input
            .direct
            .iter()
            .flat_map(|rule| rule.defined())
            .map(names::symbol);
        atoms
            .map(|symbol| {
                symbol.and_then(|symbol| {
                    Ok((
                        symbol,
                        Atom::at(backend.add_atom(Some(padded(symbol)?))? as usize),
                    ))
                })
            })
            .collect::<Result<Vec<_>, _>>()
    })?;
    let grounded = control.ground(&input.text);
    control.listener().failure.take().map_or(grounded, Err)?;
    let mut record = std::mem::take(&mut control.listener().record);
    record.symbols = control.atoms()?;
    drop(control);
    assemble(core, &input, &heads, record)
}

/// Clingo's output.
#[derive(Default)]
pub(crate) struct Record {
    pub program: Program,
    /// Each external atom's value, or `None` if it is free.
    pub externals: Vec<(Atom, Option<bool>)>,
    pub symbols: Vec<(Symbol, u32)>,
    pub warnings: Vec<Fault>,
}

struct Recorder<'a> {
    lines: &'a [(Span, bool)],
    stop: &'a dyn Fn() -> bool,
    record: Record,
    /// The first error.
    failure: Option<Error>,
    warned: FxHashSet<Span>,
}

fn lit(literal: i32) -> Lit {
    Lit::new(Atom::at(literal.unsigned_abs() as usize), literal > 0)
}

impl Recorder<'_> {
    fn fail(&mut self, error: impl Into<Error>) {
        self.failure.get_or_insert(error.into());
    }

    fn warn(&mut self, span: Span, warning: Fault) {
        if self.warned.insert(span) {
            self.record.warnings.push(warning);
        }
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
        if self.record.program.rules().len().is_multiple_of(1024) && (self.stop)() {
            self.fail(Error::Stopped);
        }
        self.failure.is_none()
    }

    fn origin(&self, line: usize) -> Option<(Span, bool)> {
        self.lines.get(line.checked_sub(1)?).copied()
    }
}

impl Listener for Recorder<'_> {
    fn message(&mut self, is_error: bool, text: &str) {
        let Some((span, _)) = messages::line_of(text).and_then(|line| self.origin(line)) else {
            return;
        };
        match if is_error {
            Some(Err(messages::error(text, span)))
        } else {
            messages::remark(text, span)
        } {
            Some(Ok(warning)) => self.warn(span, warning),
            Some(Err(fault)) => self.fail(fault),
            None => {}
        }
    }

    fn rule(&mut self, is_choice: bool, head: &[u32], body: &[i32]) -> bool {
        self.add(
            is_choice,
            head,
            &body.iter().copied().map(lit).collect::<Vec<_>>(),
            None,
        )
    }

    fn weight_rule(
        &mut self,
        is_choice: bool,
        head: &[u32],
        bound: i32,
        body: &[(i32, i32)],
    ) -> bool {
        // A negative weight on a literal is a positive one on its complement, with a higher bound.
        let items = body.iter().filter(|(_, weight)| *weight != 0);
        let (lits, weights): (Vec<Lit>, Vec<i64>) = items
            .map(|&(literal, weight)| (lit(literal * weight.signum()), i64::from(weight).abs()))
            .unzip();
        let shift: i64 = body
            .iter()
            .map(|&(_, weight)| i64::from(weight.min(0)))
            .sum();
        if weights.iter().sum::<i64>() > i32::MAX.into() {
            self.fail(
                Fault::unlocated(
                    "the weights of an aggregate sum to more than an integer of 32 bits",
                )
                .help("scale them down"),
            );
        }
        self.add(
            is_choice,
            head,
            &lits,
            Some(Threshold {
                bound: i64::from(bound) - shift,
                weights: &weights,
            }),
        )
    }

    fn external(&mut self, atom: u32, value: Option<bool>) {
        self.record.externals.push((Atom::at(atom as usize), value));
    }

    fn call(
        &mut self,
        line: usize,
        function: &str,
        arguments: &[Symbol],
    ) -> Option<Option<Symbol>> {
        let problem = match arithmetic::call(function, arguments) {
            Ok(symbol) => return Some(Some(symbol)),
            Err(problem) => problem,
        };
        let (span, strict) = self.origin(line)?;
        if problem == Problem::Undefined && !strict && function != "quotient" {
            self.warn(span, messages::dropped(span));
            return Some(None);
        }
        let operands: Vec<Name> = arguments
            .iter()
            .map(|&symbol| names::name_of(symbol))
            .collect();
        self.fail(messages::problem(
            problem,
            &format!("the {function} of {}", Joined(&operands, " and ")),
            span,
        ));
        None
    }
}
