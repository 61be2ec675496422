//! Runs clingo once and records what it grounds.

use pasp_syntax::core::{Core, Role};
use pasp_syntax::{Fault, Joined, Number, Span};
use rustc_hash::FxHashSet;

use crate::arithmetic::{self, Problem};
use crate::assemble::assemble;
use crate::clingo::{Control, Listener, Symbol};
use crate::emit::Input;
use crate::padding::padded;
use crate::{Atom, Error, Family, Lit, Name, Program, Rule, messages, names};

/// How much of a program to ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All of it.
    Everything,
    /// What the mentioned atoms and the existence of answer sets depend on; perhaps more.
    Mentioned,
}

/// A ground program and what it was asked.
#[derive(Debug, Default)]
pub struct Grounding {
    /// The program.
    pub program: Program,
    /// The instances of the mentions, in the order of the mentions and then of their atoms.
    pub mentioned: Vec<Mentioned>,
    /// The learnable parameters, in the order of their statements.
    pub families: Vec<Family>,
    /// What looked like a slip.
    pub warnings: Vec<Fault>,
}

/// One ground instance of a mention.
#[derive(Clone, Debug)]
pub struct Mentioned {
    /// What it is for.
    pub role: Role,
    /// Its literals. An atom that cannot be derived is [`Atom::FALSE`].
    pub literals: Vec<Lit>,
    /// The name of each literal's atom.
    pub names: Vec<Name>,
    /// The reward, if it is a number.
    pub value: Option<Number>,
    /// Where it is written.
    pub span: Span,
}

impl Grounding {
    /// Each learnable parameter's family, and its place among that family's heads.
    pub fn parameters(&self) -> Vec<(&Family, usize)> {
        let mut parameters: Vec<_> = self
            .families
            .iter()
            .flat_map(|family| (0..family.heads.len()).map(move |at| (family, at)))
            .collect();
        parameters.sort_by_key(|(family, _)| family.first);
        parameters
    }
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
                symbol
                    .and_then(|symbol| Ok((symbol, Atom(backend.add_atom(Some(padded(symbol)?))?))))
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
    Lit::new(Atom(literal.unsigned_abs()), literal > 0)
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
        threshold: Option<(i64, &[i64])>,
    ) -> bool {
        let head: Vec<Atom> = head.iter().map(|&atom| Atom(atom)).collect();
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
            Some((i64::from(bound) - shift, &weights)),
        )
    }

    fn external(&mut self, atom: u32, value: Option<bool>) {
        self.record.externals.push((Atom(atom), value));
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
        let operands: Vec<Name> = arguments.iter().map(|&symbol| Name(symbol)).collect();
        self.fail(messages::problem(
            problem,
            &format!("the {function} of {}", Joined(&operands, " and ")),
            span,
        ));
        None
    }
}
