//! Interpretations drawn from a program.

use pasp_ground::{Scope, Solver};
use pasp_program::{Atom, Lit, Name};
use pasp_syntax::core::Role;
use pasp_syntax::{Fault, OpenMeans};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::refuse_evidence;
use crate::task::Task;
use crate::variables::Variables;
use crate::{Diagnostic, Error, Logic, Program, Settings};

const DEFAULT_COUNT: usize = 100;
/// An answer set is picked evenly among at most this many, which clingo finds in a random order.
const ANSWER_SETS: usize = 64;
/// After this many worlds in a row without an answer set, sampling gives up.
const MAX_REJECTIONS: usize = 100_000;

/// What to draw.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SampleOptions {
    /// How many interpretations; by default 100.
    pub count: Option<usize>,
    /// The predicates to observe, as `name` or `name/arity`; by default all. Facts are never listed.
    pub observe: Vec<String>,
    /// The chance that an atom is left unobserved.
    pub hide: f64,
    /// What every task can be told.
    pub settings: Settings,
}

/// One interpretation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sample {
    /// The atoms that are observed to be true.
    #[serde(rename = "true")]
    pub positive: Vec<String>,
    /// The atoms that are observed to be false.
    #[serde(rename = "false")]
    pub negative: Vec<String>,
}

/// Interpretations, which serialize to the JSON that learning reads.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sampled {
    /// The interpretations.
    pub interpretations: Vec<Sample>,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Draws a world and then one of its answer sets, again and again. A world without one is drawn
    /// anew.
    pub fn sample(&self, options: &SampleOptions) -> Result<Sampled, Error> {
        self.run(&options.settings, |program, task| {
            let interpretations = program.sample_in(task, options)?;
            Ok(Sampled {
                interpretations,
                warnings: task.warnings(),
            })
        })
    }

    fn sample_in(&self, task: &mut Task, options: &SampleOptions) -> Result<Vec<Sample>, Failure> {
        require(
            (0.0..=1.0).contains(&options.hide),
            "`--hide` must be a probability",
        )?;
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Learnable)?;
        core.retain_mentions(|role| role == Role::Evidence);
        refuse_evidence(&core, "sample")?;
        let grounding = task.ground(core, &vocabulary, Scope::Everything)?;
        require(
            task.logic == Logic::Stable,
            "an interpretation has no undefined atoms, so `sample` needs `--logic stable`",
        )?;
        let program = &grounding.program;
        let variables = Variables::new(task, &grounding, |_| false)?;
        let observed = observed(program, &options.observe)?;

        task.stage("sampling");
        let mut sampler = Sampler {
            solver: Solver::new(program, Some(task.settings.seed))?,
            rng: Xoshiro256PlusPlus::seed_from_u64(task.settings.seed),
            probabilities: (0..program.variables.len())
                .map(|at| variables.fixed_chances(at)[0])
                .collect(),
            observed,
            hide: options.hide,
            rejected: 0,
        };
        let mut samples = Vec::new();
        for count in 1..=options.count.unwrap_or(DEFAULT_COUNT) {
            samples.push(sampler.draw(task)?);
            task.describe(count, format_args!("{count} interpretations"));
        }

        if sampler.rejected > 0 {
            let message = format!(
                "{} worlds had no answer set, and were drawn anew",
                sampler.rejected
            );
            task.warn(Fault::unlocated(message));
        }
        Ok(samples)
    }
}

struct Sampler {
    solver: Solver,
    rng: Xoshiro256PlusPlus,
    /// That of each variable being true.
    probabilities: Vec<f64>,
    observed: Vec<(Atom, String)>,
    hide: f64,
    /// How many worlds had no answer set.
    rejected: usize,
}

impl Sampler {
    fn draw(&mut self, task: &Task) -> Result<Sample, Failure> {
        for _ in 0..MAX_REJECTIONS {
            if task.is_stopped() {
                return Err(Failure::Stopped);
            }
            match self.answer_set_of_a_world()? {
                Some(values) => return Ok(self.observe(values)),
                None => self.rejected += 1,
            }
        }
        let message = format!("none of {MAX_REJECTIONS} worlds in a row has an answer set");
        Err(Failure::NoAnswer(Fault::unlocated(message)))
    }

    /// The values of the observed atoms in a random answer set of a random world, if that has any.
    fn answer_set_of_a_world(&mut self) -> Result<Option<Vec<bool>>, Failure> {
        let draw = |&probability: &f64| self.rng.random::<f64>() < probability;
        let world: Vec<bool> = self.probabilities.iter().map(draw).collect();

        // Reservoir sampling: the nth answer set replaces the kept one with probability 1/n.
        let mut seen = 0;
        let mut kept = None;
        self.solver.answer_sets(&world, |holds| {
            seen += 1;
            if self.rng.random_range(0..seen) == 0 {
                let values = self
                    .observed
                    .iter()
                    .map(|&(atom, _)| holds(Lit::new(atom, true)));
                kept = Some(values.collect());
            }
            seen < ANSWER_SETS
        })?;
        Ok(kept)
    }

    fn observe(&mut self, values: Vec<bool>) -> Sample {
        let mut sample = Sample::default();
        for ((_, name), value) in self.observed.iter().zip(values) {
            if self.rng.random_bool(self.hide) {
                continue;
            }
            if value {
                sample.positive.push(name.clone());
            } else {
                sample.negative.push(name.clone());
            }
        }
        sample
    }
}

/// The atoms to observe with their spellings, in the order of their names.
fn observed(
    program: &pasp_program::Program,
    predicates: &[String],
) -> Result<Vec<(Atom, String)>, Failure> {
    let is_fact = program.facts();
    let mut named: Vec<(&Name, Atom)> = program
        .atoms()
        .filter(|atom| !is_fact[atom.index()])
        .filter_map(|atom| Some((program.name(atom)?, atom)))
        .collect();
    named.sort_unstable();

    for wanted in predicates {
        require(
            named.iter().any(|(name, _)| is_of(name, wanted)),
            format!("the program has no uncertain atom of `{wanted}` to observe"),
        )?;
    }
    if !predicates.is_empty() {
        named.retain(|(name, _)| predicates.iter().any(|wanted| is_of(name, wanted)));
    }
    Ok(named
        .into_iter()
        .map(|(name, atom)| (atom, name.to_string()))
        .collect())
}

/// Whether an atom is of the `predicate`, which is given as `name` or `name/arity`.
fn is_of(atom: &Name, predicate: &str) -> bool {
    let term = atom.term();
    term.signature()
        .is_some_and(|own| own.name == predicate || own.to_string() == predicate)
}
