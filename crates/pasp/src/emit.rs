//! The ground program, its CNF, its circuit and its equations, as text.

use std::fmt::Write;

use pasp_circuit::{Circuit, format};
use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_program::{Grounding, Probability};
use pasp_syntax::OpenMeans;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::Question;
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Diagnostic, Engine, Error, Program, Semantics, Settings};

/// What to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// Both bounds as polynomials in the facts whose probability is not fixed, for SymPy.
    #[default]
    Equation,
    /// The smooth circuit of one bound, in c2d's format.
    Nnf,
    /// The circuit of both bounds, for Graphviz.
    Dot,
    /// The worlds of one bound, as a weighted DIMACS file.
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
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Writes one of the forms that the program takes on its way to an answer.
    pub fn emit(&self, options: &EmitOptions) -> Result<Emitted, Error> {
        Task::run(&self.document.sources, &options.settings, |task| {
            let (text, variables) = self.emit_in(task, options)?;
            Ok(Emitted {
                text,
                variables,
                warnings: task.warnings(),
            })
        })
    }

    fn emit_in(
        &self,
        task: &mut Task,
        options: &EmitOptions,
    ) -> Result<(String, Vec<String>), Failure> {
        if options.emit == Emit::Ground && options.queries.is_empty() {
            let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
            core.retain_mentions(|_| false);
            return Ok((
                task.ground(core, &vocabulary, Scope::Everything)?
                    .program
                    .to_string(),
                Vec::new(),
            ));
        }
        let (grounding, questions) = self.questions(task, &options.queries, &options.evidence)?;
        let text = match options.emit {
            Emit::Ground => grounding.program.to_string(),
            Emit::Equation => equations(task, &grounding, &questions)?,
            Emit::Dot => {
                let goals: Vec<Goal> = questions
                    .iter()
                    .flat_map(|question| question.goals(false))
                    .collect();
                let (circuit, names) = named_circuit(task, &grounding, &goals)?;
                format::dot(&circuit, &root_names(&questions), &names)
            }
            Emit::Cnf | Emit::Nnf => {
                require(
                    questions.len() == 1,
                    format!(
                        "this format holds one query, and there are {}; pick one with `--query`",
                        questions.len()
                    ),
                )?;
                require(
                    task.settings.semantics == Semantics::Credal,
                    "this format holds a bound of the credal semantics",
                )?;
                let goal = Goal::new(
                    options.target,
                    [&questions[0].query[..], &questions[0].evidence].concat(),
                );
                if options.emit == Emit::Nnf {
                    let (circuit, names) = named_circuit(task, &grounding, &[goal])?;
                    let smooth = circuit.smoothed();
                    return Ok((format::nnf(&smooth, smooth.roots()[0]), names));
                }
                weighted(
                    &grounding,
                    task.compiler(&grounding.program, false)?.cnf(&goal)?,
                )
            }
        };
        Ok((text, Vec::new()))
    }
}

/// The circuit and the names of its variables. With the x-first engine, it keeps its inner level.
fn named_circuit(
    task: &Task,
    grounding: &Grounding,
    goals: &[Goal],
) -> Result<(Circuit, Vec<String>), Failure> {
    let mut compiler = task.compiler(&grounding.program, true)?;
    let circuit = if task.settings.engine == Engine::XFirst {
        compiler.two_level(goals)?.circuit
    } else {
        task.compile(&mut compiler, goals)?
    };
    let outer = grounding
        .program
        .variables
        .iter()
        .map(|variable| variable.name.to_string());
    let inner = (0..).map(|number| {
        if number == 0 {
            "<query holds>".to_owned()
        } else {
            format!("<guess {number}>")
        }
    });
    let names = outer.chain(inner).take(circuit.variable_count()).collect();
    Ok((circuit, names))
}

/// Adds the names and weights of the variables, as the model counting competition writes them.
fn weighted(grounding: &Grounding, mut cnf: String) -> String {
    for (variable, number) in grounding.program.variables.iter().zip(1..) {
        _ = writeln!(
            cnf,
            "c {number} is {}::{}",
            variable.probability, variable.name
        );
        if let Probability::Fixed([yes, no]) = variable.probability {
            _ = writeln!(
                cnf,
                "c p weight {number} {yes:?} 0\nc p weight -{number} {no:?} 0"
            );
        }
    }
    cnf
}

/// What tells the names of one question's roots from those of another.
fn suffix(questions: &[Question], index: usize) -> String {
    if questions.len() == 1 {
        String::new()
    } else {
        format!("_{}", index + 1)
    }
}

fn root_names(questions: &[Question]) -> Vec<String> {
    let names = |(index, question): (usize, &Question)| {
        let names: &[&str] = if question.evidence.is_empty() {
            &["lower", "upper"]
        } else {
            &["lower_and", "upper_and", "lower_not", "upper_not"]
        };
        names
            .iter()
            .map(move |name| format!("{name}{}", suffix(questions, index)))
    };
    questions.iter().enumerate().flat_map(names).collect()
}

fn equations(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
) -> Result<String, Failure> {
    let variables = Variables::new(task, grounding, |probability| {
        !matches!(probability, Probability::Fixed(_))
    })?;
    let goals: Vec<Goal> = questions
        .iter()
        .flat_map(|question| question.goals(false))
        .collect();
    let circuit =
        variables.specialize(&task.compile(&mut task.compiler(&grounding.program, true)?, &goals)?);

    // The variables of one learnable parameter share a symbol, which is named after the first.
    let (mut text, mut taken) = (String::new(), FxHashSet::default());
    let parameters = grounding.parameters();
    let mut of_parameter: Vec<Option<String>> = vec![None; parameters.len()];
    let mut symbol = |name: &pasp_program::Name| {
        let words: Vec<String> = name
            .to_string()
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect();
        let mut symbol = format!("p_{}", words.join("_"));
        while !taken.insert(symbol.clone()) {
            symbol.push('_');
        }
        _ = writeln!(text, "# {symbol} is the probability of {name}");
        symbol
    };
    let mut factors = Vec::new();
    for variable in variables
        .open
        .iter()
        .map(|&variable| &grounding.program.variables[variable])
    {
        let Probability::Learnable { parameter, .. } = variable.probability else {
            factors.push(symbol(&variable.name));
            continue;
        };
        let own = of_parameter[parameter]
            .get_or_insert_with(|| symbol(&variable.name))
            .clone();
        // In a disjunction, a variable is its head's share of what the earlier heads leave.
        let (family, _) = parameters[parameter];
        let earlier: String = of_parameter[family.first..parameter]
            .iter()
            .flatten()
            .map(|earlier| format!(" - {earlier}"))
            .collect();
        factors.push(if earlier.is_empty() && family.available == 1.0 {
            own
        } else {
            format!("({own}/({}{earlier}))", family.available)
        });
    }
    for (index, question) in questions.iter().enumerate() {
        let (end, given) = (
            suffix(questions, index),
            if question.evidence.is_empty() {
                ""
            } else {
                " given "
            },
        );
        _ = writeln!(
            text,
            "# lower{end} and upper{end} bound {}{given}{}",
            question.query_text, question.evidence_text
        );
    }
    text += &format::equations(&circuit, &root_names(questions), &factors);
    for end in (0..questions.len())
        .filter(|&index| !questions[index].evidence.is_empty())
        .map(|index| suffix(questions, index))
    {
        _ = writeln!(
            text,
            "lower{end} = lower_and{end}/(lower_and{end} + upper_not{end})"
        );
        _ = writeln!(
            text,
            "upper{end} = upper_and{end}/(upper_and{end} + lower_not{end})"
        );
    }
    Ok(text)
}
