//! Worlds without an answer set.

use pasp_circuit::semiring::{Semiring, Wide};
use pasp_circuit::{Circuit, NodeId};
use pasp_compile::{Compiler, Goal, Replacement};
use pasp_program::Grounding;
use pasp_syntax::Fault;
use rustc_hash::FxHashMap;

use crate::error::Failure;
use crate::task::Task;

/// How many choices of a world are spelled out.
const SHOWN: usize = 12;

/// What to do about worlds without an answer set. Their mass is always reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inconsistency {
    /// Count them toward neither bound, and show one in a warning.
    #[default]
    Warn,
    /// Show one, and fail.
    Error,
    /// Divide by the mass of the other worlds.
    Normalize,
}

impl Inconsistency {
    /// Acts on the `description` of the worlds without an answer set.
    pub(super) fn apply(self, task: &mut Task, description: Fault) -> Result<(), Failure> {
        match self {
            Self::Warn => {
                let help = "they count toward neither bound; `--inconsistent normalize` divides by the rest, \
                            and `--logic lstable` or `--logic smproblog` gives them a meaning";
                task.warn(description.help(help));
                Ok(())
            }
            Self::Error => Err(Failure::NoAnswer(description)),
            Self::Normalize => Ok(()),
        }
    }
}

/// Reports `mass`, which is not 0, with a likely world from the first root of `circuit`. The
/// `replacements` were made in the program before it was compiled.
pub(super) fn describe(
    grounding: &Grounding,
    circuit: &Circuit,
    replacements: &[Replacement],
    mass: f64,
    chances: impl Fn(usize) -> [f64; 2],
) -> Fault {
    let mut world = circuit
        .witness(circuit.roots()[0], chances)
        .expect("worlds with a mass exist");
    let values: FxHashMap<usize, bool> = world.iter().copied().collect();
    for Replacement { dropped, kept } in replacements {
        world.extend(values.get(kept).map(|&value| (*dropped, value)));
    }

    let six_digits: f64 = format!("{mass:.5e}").parse().expect("a float reads back");
    with_example(grounding, world, &format!("{six_digits:?}"), "any")
}

/// Reports an estimate of their `mass`, with the values of the variables in a `world` that was drawn.
pub(super) fn describe_drawn(grounding: &Grounding, world: &[(usize, bool)], mass: f64) -> Fault {
    // The variables of a chain after its first true one choose nothing.
    let mut choices = Vec::new();
    let mut has_chosen = false;
    for &(variable, value) in world {
        has_chosen &= grounding.program.variables[variable].place > 0;
        if !has_chosen {
            choices.push((variable, value));
            has_chosen = value;
        }
    }

    let two_digits: f64 = format!("{mass:.1e}").parse().expect("a float reads back");
    with_example(grounding, choices, &format!("about {two_digits:?}"), "one")
}

/// Spells out the choices of a `world`, and says `which` of the worlds that make them are meant.
fn with_example(
    grounding: &Grounding,
    mut world: Vec<(usize, bool)>,
    mass: &str,
    which: &str,
) -> Fault {
    let variables = &grounding.program.variables;
    // What is true says more than what is false.
    world.sort_by_key(|&(_, value)| !value);
    let Some(&(first, _)) = world.first() else {
        return Fault::unlocated("no world has an answer set");
    };

    let mut shown = Vec::new();
    for &(variable, value) in world.iter().take(SHOWN) {
        let sign = if value { "" } else { "not " };
        shown.push(format!("{sign}{}", variables[variable].name));
    }
    if world.len() > SHOWN {
        shown.push(format!("and {} more", world.len() - SHOWN));
    }

    let message = format!(
        "worlds with a total probability of {mass} have no answer set, such as {which} that \
         chooses: {}",
        shown.join(", ")
    );
    Fault::new(variables[first].span, message)
}

/// The worlds without an answer set, for the tasks that report their mass at the parameters that
/// they find.
pub(crate) struct Inconsistent(Circuit);

impl Inconsistent {
    pub fn compile(compiler: &mut Compiler) -> Result<Self, Failure> {
        Ok(Self(compiler.compile(&[Goal::Inconsistent])?.circuit))
    }

    /// Whether there are any, for some values of the variables.
    pub fn is_possible(&self) -> bool {
        self.0.roots()[0] != NodeId::ZERO
    }

    /// Their mass, with a warning if there is any.
    pub fn report(
        &self,
        task: &mut Task,
        grounding: &Grounding,
        chances: impl Fn(usize) -> [f64; 2],
    ) -> f64 {
        let (mass, description) = self.find(grounding, chances);
        if let Some(description) = description {
            task.warn(description.help("they count toward no probability"));
        }
        mass
    }

    /// Their mass, with a description if there is any.
    pub fn find(
        &self,
        grounding: &Grounding,
        chances: impl Fn(usize) -> [f64; 2],
    ) -> (f64, Option<Fault>) {
        let mass = self.0.probabilities(&chances)[0];
        let description =
            (mass != Wide::ZERO).then(|| describe(grounding, &self.0, &[], mass.to_f64(), chances));
        (mass.to_f64().min(1.0), description)
    }
}
