//! Interpretations drawn from a program.

use pasp_ground::{Scope, Solver};
use pasp_program::{Atom, Grounding, Lit};
use pasp_syntax::core::Role;
use pasp_syntax::{Fault, OpenMeans};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::refuse_evidence;
use crate::task::Task;
use crate::variables::Variables;
use crate::{Diagnostic, Error, Program, Settings};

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

/// The atoms to observe, in the order of their names.
fn observed(grounding: &Grounding, predicates: &[String]) -> Result<Vec<(Atom, String)>, Failure> {
    let program = &grounding.program;
    let mut is_fact = vec![false; program.atom_count()];
    program
        .rules()
        .filter(|rule| rule.body.is_empty() && !rule.is_choice && rule.head.len() == 1)
        .for_each(|rule| is_fact[rule.head[0].index()] = true);
    let mut named: Vec<_> = (0..is_fact.len())
        .filter(|&at| !is_fact[at])
        .filter_map(|at| Some((program.name(Atom::at(at))?, Atom::at(at))))
        .collect();
    named.sort_unstable();
    let is_of = |name: &pasp_program::Name, wanted: &str| {
        name.term()
            .signature()
            .is_some_and(|own| own.name == wanted || own.to_string() == wanted)
    };
    for wanted in predicates {
        require(
            named.iter().any(|&(name, _)| is_of(name, wanted)),
            format!("the program has no uncertain atom of `{wanted}` to observe"),
        )?;
    }
    named.retain(|&(name, _)| {
        predicates.is_empty() || predicates.iter().any(|wanted| is_of(name, wanted))
    });
    Ok(named
        .into_iter()
        .map(|(name, atom)| (atom, name.to_string()))
        .collect())
}

impl Program {
    /// Draws a world and then one of its answer sets, again and again. A world without one is drawn anew.
    pub fn sample(&self, options: &SampleOptions) -> Result<Sampled, Error> {
        Task::run(&self.document.sources, &options.settings, |task| {
            require(
                (0.0..=1.0).contains(&options.hide),
                "`--hide` must be a probability",
            )?;
            let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Learnable)?;
            core.retain_mentions(|role| role == Role::Evidence);
            refuse_evidence(&core, "sample")?;
            let grounding = task.ground(core, &vocabulary, Scope::Everything)?;
            let (variables, atoms) = (
                Variables::new(task, &grounding, |_| false)?,
                observed(&grounding, &options.observe)?,
            );

            task.stage("sampling");
            let mut solver = Solver::new(&grounding.program, Some(task.settings.seed))?;
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(task.settings.seed);
            let (mut interpretations, mut rejected, mut in_a_row) = (Vec::new(), 0usize, 0);
            while interpretations.len() < options.count.unwrap_or(100) {
                if task.is_stopped() {
                    return Err(Failure::Stopped);
                }
                let world: Vec<bool> = (0..grounding.program.variables.len())
                    .map(|at| rng.random::<f64>() < variables.chances(at, |_| 0.0)[0])
                    .collect();
                let (mut seen, mut values) = (0, Vec::new());
                solver.answer_sets(&world, |holds| {
                    seen += 1;
                    if rng.random_range(0..seen) == 0 {
                        values = atoms
                            .iter()
                            .map(|&(atom, _)| holds(Lit::new(atom, true)))
                            .collect();
                    }
                    seen < ANSWER_SETS
                })?;
                (rejected, in_a_row) = if seen == 0 {
                    (rejected + 1, in_a_row + 1)
                } else {
                    (rejected, 0)
                };
                if in_a_row == MAX_REJECTIONS {
                    return Err(Failure::NoAnswer(Fault::unlocated(format!(
                        "none of {MAX_REJECTIONS} worlds in a row has an answer set"
                    ))));
                }
                let mut sample = Sample::default();
                for ((_, name), value) in atoms
                    .iter()
                    .zip(values)
                    .filter(|_| !rng.random_bool(options.hide))
                {
                    if value {
                        &mut sample.positive
                    } else {
                        &mut sample.negative
                    }
                    .push(name.clone());
                }
                interpretations.extend((seen > 0).then_some(sample));
                task.describe(
                    interpretations.len(),
                    format_args!("{} interpretations", interpretations.len()),
                );
            }
            if rejected > 0 {
                task.warn(Fault::unlocated(format!(
                    "{rejected} worlds had no answer set, and were drawn anew"
                )));
            }
            Ok(Sampled {
                interpretations,
                warnings: task.warnings(),
            })
        })
    }
}
