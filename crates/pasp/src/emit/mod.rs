//! The ground program, its CNF, its circuit and its equations, as text.

mod counting;
mod equations;

use pasp_circuit::{Circuit, format};
use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_program::Grounding;
use pasp_syntax::OpenMeans;
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::Question;
use crate::task::Task;
use crate::{Bound, Diagnostic, Engine, Error, Logic, Program, Settings};

/// What to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// Both bounds as polynomials in the facts whose probability is not fixed, for SymPy.
    #[default]
    Equation,
    /// The smooth circuit of one bound, in c2d's format. Evidence is conjoined with the query.
    Nnf,
    /// The circuit of both bounds, for Graphviz.
    Dot,
    /// The worlds of one bound, as a weighted DIMACS file. Evidence is conjoined with the query.
    Cnf,
    /// The ground program.
    Ground,
}

/// What to write, and for which queries.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EmitOptions {
    /// What to write.
    pub emit: Emit,
    /// Conjunctions such as `a, not b`. With none, the program's own queries are taken.
    pub queries: Vec<String>,
    /// Conjunctions that are observed, besides the program's own evidence.
    pub evidence: Vec<String>,
    /// The bound, for the formats that have one root.
    pub target: Bound,
    /// What every task can be told.
    pub settings: Settings,
}

/// A compiled form of a program.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Emitted {
    /// The text.
    pub text: String,
    /// For `Nnf`, which cannot hold them: the names of the variables from 1 up.
    pub variables: Vec<String>,
    /// For `Nnf` too: the weights of each variable's positive and negative literal, if it has a
    /// single probability.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<Option<[f64; 2]>>,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Emitted {
    /// A form that needs nothing beside its text.
    fn plain(text: String) -> Self {
        Self {
            text,
            variables: Vec::new(),
            weights: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Program {
    /// Writes one of the forms that the program takes on its way to an answer.
    pub fn emit(&self, options: &EmitOptions) -> Result<Emitted, Error> {
        self.run(&options.settings, |program, task| {
            let mut emitted = program.emit_in(task, options)?;
            emitted.warnings = task.warnings();
            Ok(emitted)
        })
    }

    fn emit_in(&self, task: &mut Task, options: &EmitOptions) -> Result<Emitted, Failure> {
        if options.emit == Emit::Ground && options.queries.is_empty() {
            return self.whole_ground_program(task);
        }

        let (grounding, questions) = self.questions(task, &options.queries, &options.evidence)?;
        match options.emit {
            Emit::Ground => ground_program(task, &grounding),
            Emit::Equation => equations::equations(task, &grounding, &questions),
            Emit::Dot => drawing(task, &grounding, &questions),
            Emit::Cnf => counting::cnf(task, &grounding, &questions, options.target),
            Emit::Nnf => counting::nnf(task, &grounding, &questions, options.target),
        }
    }

    /// All ground rules, whatever the program's own queries need.
    fn whole_ground_program(&self, task: &mut Task) -> Result<Emitted, Failure> {
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        core.retain_mentions(|_| false);
        let grounding = task.ground(core, &vocabulary, Scope::Everything)?;
        ground_program(task, &grounding)
    }
}

fn ground_program(task: &Task, grounding: &Grounding) -> Result<Emitted, Failure> {
    require(
        task.logic == Logic::Stable,
        "the ground program is written for its answer sets; add `--logic stable`",
    )?;
    Ok(Emitted::plain(grounding.program.to_string()))
}

fn drawing(task: &Task, grounding: &Grounding, questions: &[Question]) -> Result<Emitted, Failure> {
    let roots = Roots::of(questions);
    let circuit = circuit_to_show(task, grounding, &roots.goals)?;
    let variables = variable_names(grounding, &circuit);
    Ok(Emitted::plain(format::dot(
        &circuit,
        &roots.names,
        &variables,
    )))
}

/// The circuit of `goals`. With the x-first engine, it keeps its inner level.
fn circuit_to_show(task: &Task, grounding: &Grounding, goals: &[Goal]) -> Result<Circuit, Failure> {
    let mut compiler = task.compiler(&grounding.program, true)?;
    if task.settings.engine == Engine::XFirst {
        Ok(compiler.two_level(goals)?.circuit)
    } else {
        task.compile(&mut compiler, goals)
    }
}

/// The names of the program's variables, and then of those of the circuit's inner level.
fn variable_names(grounding: &Grounding, circuit: &Circuit) -> Vec<String> {
    let outer = &grounding.program.variables;
    let mut names: Vec<String> = outer
        .iter()
        .map(|variable| variable.name.to_string())
        .collect();
    for inner in 0..circuit.variable_count() - outer.len() {
        names.push(match inner {
            0 => "<query holds>".to_owned(),
            _ => format!("<guess {inner}>"),
        });
    }
    names
}

/// The roots that give both bounds of each question.
#[derive(Default)]
struct Roots {
    goals: Vec<Goal>,
    names: Vec<String>,
}

impl Roots {
    /// With evidence, a question has the bounds of the evidence *and* the query, and those of the
    /// evidence and *not* the query.
    fn of(questions: &[Question]) -> Self {
        let mut roots = Self::default();
        for (index, question) in questions.iter().enumerate() {
            let stems: &[&str] = if question.evidence.is_empty() {
                &["lower", "upper"]
            } else {
                &["lower_and", "upper_and", "lower_not", "upper_not"]
            };
            let suffix = suffix(questions, index);
            roots
                .names
                .extend(stems.iter().map(|stem| format!("{stem}{suffix}")));
            roots.goals.extend(question.goals(false));
        }
        debug_assert_eq!(roots.goals.len(), roots.names.len());
        roots
    }
}

/// What tells the names of one question's roots from those of another.
fn suffix(questions: &[Question], index: usize) -> String {
    if questions.len() == 1 {
        String::new()
    } else {
        format!("_{}", index + 1)
    }
}
