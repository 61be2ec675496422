//! From a program to a [`Model`].
//!
//! Each observable atom gets a choice of its own, with the outcomes "seen true" and "seen false".
//! That the atom does not contradict it becomes evidence for all queries. A row then observes the
//! atom by giving one outcome the probability 1, and leaves it open by giving both 0.

use std::sync::Arc;

use pasp_ground::Scope;
use pasp_program::{Atom, Grounding, Lit, Name, Probability, Variable};
use pasp_syntax::core::{Mark, Role};
use pasp_syntax::{Fault, OpenMeans, Span, parse_conjunction};
use rustc_hash::FxHashSet;

use super::bounds::QueryRoots;
use super::{CompileOptions, Model};
use crate::error::Failure;
use crate::query::{Inconsistent, Question, add_arguments};
use crate::task::Task;
use crate::variables::distinct_names;
use crate::{Error, Program};

/// A probability that leaves both values of a variable possible.
const ANY: [f64; 2] = [0.5, 0.5];

impl Program {
    /// Compiles the program once for all values of its probabilities.
    pub fn compile(&self, options: &CompileOptions) -> Result<Model, Error> {
        self.run(&options.settings, |program, task| {
            program.compile_in(task, options)
        })
    }

    fn compile_in(&self, task: &mut Task, options: &CompileOptions) -> Result<Model, Failure> {
        let mut grounding = self.ground_for_model(task, options)?;
        let mut questions = Question::all(&grounding);
        if questions.is_empty() {
            let help = "name one, or write `query(atom).` in the program";
            return Err(Fault::unlocated("there is no query that can be true")
                .help(help)
                .into());
        }

        let variables = &mut grounding.program.variables;
        let written: Vec<[f64; 2]> = variables.iter().map(written_chances).collect();
        let parameters = distinct_names(variables.iter(), &task.sources);
        let mut choices = Vec::new();
        let mut probabilities = Vec::with_capacity(written.len());
        for chain in variables.chunk_by_mut(|_, next| next.place > 0) {
            choices.push(probabilities.len()..probabilities.len() + chain.len());
            let mut rest = 1.0;
            for variable in chain {
                let [chance, otherwise] = written[probabilities.len()];
                probabilities.push(rest * chance);
                rest *= otherwise;
                variable.probability = Probability::Fixed(ANY);
            }
        }

        let has_evidence: Vec<bool> = questions
            .iter()
            .map(|own| !own.evidence.is_empty())
            .collect();
        let (observables, agreements) = add_observables(&mut grounding);
        add_evidence(&mut questions, &agreements);
        let mut goals = Vec::new();
        let mut roots = Vec::new();
        for (question, has_evidence) in questions.iter().zip(has_evidence) {
            roots.push(QueryRoots {
                first: goals.len(),
                is_always_conditional: has_evidence || options.normalizes,
            });
            goals.extend(question.goals(options.normalizes));
        }

        let mut compiler = task.compiler(&grounding.program, true)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let circuit = task.compile(&mut compiler, &goals)?;
        if !options.normalizes {
            inconsistent.report(task, &grounding, |variable| {
                written.get(variable).copied().unwrap_or(ANY)
            });
        }

        Ok(Model {
            circuit,
            roots,
            queries: questions.iter().map(Question::text).collect(),
            parameters,
            probabilities,
            choices,
            observables,
            warnings: task.warnings(),
            threads: rayon::current_num_threads(),
        })
    }

    fn ground_for_model(
        &self,
        task: &mut Task,
        options: &CompileOptions,
    ) -> Result<Grounding, Failure> {
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Learnable)?;
        core.retain_mentions(|role| matches!(role, Role::Query(_) | Role::Evidence));
        add_arguments(task, &mut core, &options.queries, &options.evidence)?;

        for (index, text) in options.observables.iter().enumerate() {
            let span = task.argument("observable", text);
            let literals = parse_conjunction(&task.sources, span)?;
            if !matches!(&literals[..], [only] if only.positive && !only.is_undefined) {
                return Err(Fault::new(span, "an observable is one atom").into());
            }
            core.mention(Role::Listed(index), &literals, span);
        }

        // The parameters must not depend on what the queries happen to need.
        task.ground(core, &vocabulary, Scope::Everything)
    }
}

fn written_chances(variable: &Variable) -> [f64; 2] {
    let chance = match variable.probability {
        Probability::Fixed(chances) => return chances,
        Probability::Learnable { start, .. } => start,
        Probability::Interval { low, high } | Probability::Optimizable { low, high, .. } => {
            low.midpoint(high)
        }
        Probability::Decision => 0.0,
    };
    [chance, 1.0 - chance]
}

/// Adds a choice for each observable. Returns their names, and the literals which say that each
/// agrees with its choice.
fn add_observables(grounding: &mut Grounding) -> (Vec<String>, Vec<Lit>) {
    let mut listed = grounding.mentioned.clone();
    let mut seen = FxHashSet::default();
    listed.retain(|own| matches!(own.role, Role::Listed(_)) && seen.insert(own.names[0].clone()));

    let mut agreements = Vec::new();
    for observable in &listed {
        let atom = observable.literals[0].atom();
        let is_true = grounding.literal(atom, true);
        let is_false = grounding.literal(atom, false);

        let program = &mut grounding.program;
        let [seen_true, seen_false] = [0, 1].map(|place| {
            Lit::new(
                add_variable(program, place, &observable.names[0], observable.span),
                true,
            )
        });
        let is_contradicted = program.add_atom();
        program.add_normal(is_contradicted, &[seen_true, !is_true]);
        program.add_normal(is_contradicted, &[!seen_true, seen_false, !is_false]);
        agreements.push(Lit::new(is_contradicted, false));
    }

    let names = listed.iter().map(|own| own.names[0].to_string());
    (names.collect(), agreements)
}

fn add_variable(
    program: &mut pasp_program::Program,
    place: usize,
    name: &Name,
    span: Span,
) -> Atom {
    let atom = program.add_atom();
    program.variables.push(Variable {
        atom,
        probability: Probability::Fixed(ANY),
        place,
        name: name.clone(),
        span,
        statement: usize::MAX,
        mark: Mark::None,
    });
    atom
}

/// Adds `more` to the evidence of each question. Neighbours that shared theirs still do.
fn add_evidence(questions: &mut [Question], more: &[Lit]) {
    for sharing in
        questions.chunk_by_mut(|first, next| Arc::ptr_eq(&first.evidence, &next.evidence))
    {
        let longer: Arc<[Lit]> = [&sharing[0].evidence, more].concat().into();
        for question in sharing {
            question.evidence = Arc::clone(&longer);
        }
    }
}
